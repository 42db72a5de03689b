"""Repair feasibility: the share of intervals that keep their own level while a schedule is repaired.

Where the step refuses a level, the nearest that it allows is taken, the lower on a tie. If it allows none, the interval
is skipped, and the state stays as it was. `clocks.py` catches the models for which that is wrong.
"""

import numpy as np

from landscape.problems.compiler import LANE_STATES, LANES, NAN_STATE, STATE_SIZE, step
from landscape.problems.records import Record
from landscape.problems.stepwise import Stepwise
from landscape.support.jit import carray, inlined, prefer_wide_vectors, stack_memory
from landscape.values.clocks import REMEDY, SKIPPED, check_clocks
from landscape.values.repair_step import nth_nearest, repaired_step

_TOGETHER = 128  # schedules that try other levels until the last of them has found one
_LEVELS_A_WORD = 4
_LEVEL_BITS = 16
_compiled_nth_nearest = inlined(nth_nearest)


def _count_in_lanes(
    schedules: np.ndarray,
    initial_state: np.ndarray,
    data: Record,
    counts: np.ndarray,
    kept: np.ndarray,
    skips: np.ndarray,
) -> None:
    """Count for each schedule the intervals that keep their level, and those before the last that are skipped.

    The schedules are SIMD lanes, and come as words of four 16-bit levels.
    In each interval all lanes try their own level, and then other levels in step with one another. A lane that has
    found an allowed level is settled: it goes on trying, as that is cheaper than a branch, but keeps its state.
    """
    prefer_wide_vectors()
    state = carray(stack_memory(STATE_SIZE, np.float64), STATE_SIZE)
    states = carray(stack_memory(LANE_STATES, np.float64), LANE_STATES)
    words = carray(stack_memory(_TOGETHER, np.int64), _TOGETHER)
    settled = carray(stack_memory(_TOGETHER, np.int64), _TOGETHER)
    lane_kept = carray(stack_memory(_TOGETHER, np.int64), _TOGETHER)
    lane_skips = carray(stack_memory(_TOGETHER, np.int64), _TOGETHER)
    rows = carray(stack_memory(_TOGETHER, np.int64), _TOGETHER)
    lanes = _TOGETHER if _TOGETHER < LANES else LANES
    nans = 0
    for first in range(0, len(schedules), lanes):
        for lane in range(lanes):
            # A fixed number of lanes unrolls; those past the end repeat the last schedule.
            rows[lane] = min(first + lane, len(schedules) - 1)
            lane_kept[lane] = 0
            lane_skips[lane] = 0
            for entry in range(STATE_SIZE):
                states[entry * lanes + lane] = initial_state[entry]

        for interval in range(counts.size):
            top = counts[interval] - 1
            shift = _LEVEL_BITS * (interval & 3)
            if shift == 0:
                for lane in range(lanes):
                    words[lane] = schedules[np.uint64(rows[lane]), interval >> 2]

            settled_lanes = 0
            for lane in range(lanes):
                for entry in range(STATE_SIZE):
                    state[entry] = states[entry * lanes + lane]
                own = (words[lane] >> shift) & 0xFFFF
                passed = step(state, interval, own, data) == 0
                for entry in range(STATE_SIZE):
                    states[entry * lanes + lane] = state[entry] if passed else states[entry * lanes + lane]
                settled[lane] = passed
                lane_kept[lane] += passed
                settled_lanes += passed

            for attempt in range(1, top + 1):
                if settled_lanes == lanes:
                    break
                for lane in range(lanes):
                    for entry in range(STATE_SIZE):
                        state[entry] = states[entry * lanes + lane]
                    own = (words[lane] >> shift) & 0xFFFF
                    violation = step(state, interval, _compiled_nth_nearest(own, attempt, top), data)
                    is_fraction = violation != np.int64(violation)
                    passed = (np.int64(violation) | is_fraction | settled[lane]) == 0  # one test, so no branch
                    for entry in range(STATE_SIZE):
                        states[entry * lanes + lane] = state[entry] if passed else states[entry * lanes + lane]
                    settled[lane] += passed
                    settled_lanes += passed

            if settled_lanes < lanes and interval < counts.size - 1:
                for lane in range(lanes):
                    lane_skips[lane] += 1 - settled[lane]

        for lane in range(lanes):
            kept[rows[lane]] = lane_kept[lane]
            skips[rows[lane]] = lane_skips[lane]
            for entry in range(STATE_SIZE):
                nans += np.isnan(states[entry * lanes + lane])
    if nans:
        raise ValueError(NAN_STATE)


def _as_words(schedules: np.ndarray) -> np.ndarray:
    levels = np.ascontiguousarray(schedules, "<i2")
    missing = -levels.shape[1] % _LEVELS_A_WORD
    if missing:
        levels = np.pad(levels, ((0, 0), (0, missing)))
    return levels.view("<i8")


def count_in_python(instance: Stepwise, schedule: np.ndarray) -> tuple[int, int]:
    """The two counts of `_count_in_lanes` for one schedule, without compiled code."""
    state = instance.initial_state
    kept = 0
    skips = 0
    for interval, own in enumerate(schedule.tolist()):
        try:
            repaired = repaired_step(instance, state, interval, own)
        except ValueError as error:
            if not skips:
                raise
            raise ValueError(
                f"{SKIPPED}, which a model with its own clock cannot follow; {REMEDY}. After such an interval, {error}"
            ) from error
        if repaired is not None:
            state, level = repaired
            kept += level == own
        elif interval < instance.intervals - 1:
            skips += 1
    if (state != state).any():
        raise ValueError(NAN_STATE)
    return kept, skips


def repair_feasibility(instance: Stepwise, schedules: np.ndarray) -> np.ndarray:
    """The value of checked int16 schedules (count, intervals)."""
    kept = np.empty(len(schedules))
    skips = np.empty(len(schedules), np.int64)
    if instance.compiled:
        loop = instance.compiler.loop(_count_in_lanes)
        loop(_as_words(schedules), instance.initial_state, instance.data, instance.space.counts, kept, skips)
    else:
        for row, schedule in enumerate(schedules):
            kept[row], skips[row] = count_in_python(instance, schedule)
    if skips.any():
        check_clocks(instance, schedules[skips.argmax()])
    return kept / instance.intervals
