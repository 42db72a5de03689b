"""Repair feasibility: the share of intervals that keep their own level while a schedule is repaired.

Where the step refuses a level, the nearest that it allows is taken, the lower on a tie. If it allows none, the state
stays as it was.
"""

import numpy as np

from landscape.problems.compiler import LANE_STATES, LANES, NAN_STATE, STATE_SIZE, step
from landscape.problems.records import Record
from landscape.problems.stepwise import Stepwise
from landscape.support.jit import carray, prefer_wide_vectors, stack_memory

_TOGETHER = 128  # schedules that try other levels until the last of them has found one


def count_kept(
    schedules: np.ndarray, initial_state: np.ndarray, data: Record, counts: np.ndarray, kept: np.ndarray
) -> None:
    """Fill `kept` with the number of intervals in which each schedule keeps its level. It also runs uncompiled."""
    state, trial = np.empty(STATE_SIZE, initial_state.dtype), np.empty(STATE_SIZE, initial_state.dtype)
    for row in range(len(schedules)):
        for entry in range(STATE_SIZE):
            state[entry] = initial_state[entry]
        kept[row] = 0
        for interval in range(counts.size):
            for attempt in range(2 * counts[interval]):
                level = np.int64(schedules[row, interval]) + (-(attempt + 1) // 2 if attempt % 2 else attempt // 2)
                if not 0 <= level < counts[interval]:
                    continue
                for entry in range(STATE_SIZE):
                    trial[entry] = state[entry]
                if not step(trial, interval, level, data):
                    for entry in range(STATE_SIZE):
                        state[entry] = trial[entry]
                    kept[row] += attempt == 0
                    break
        for entry in range(STATE_SIZE):
            if state[entry] != state[entry]:
                raise ValueError(NAN_STATE)


def count_kept_in_lanes(
    schedules: np.ndarray, initial_state: np.ndarray, data: Record, counts: np.ndarray, kept: np.ndarray
) -> None:
    """The same as `count_kept`, with schedules as SIMD lanes. They come as words of four 16-bit levels."""
    prefer_wide_vectors()
    state = carray(stack_memory(STATE_SIZE, np.float64), STATE_SIZE)
    states = carray(stack_memory(LANE_STATES, np.float64), LANE_STATES)
    words = carray(stack_memory(_TOGETHER, np.int64), _TOGETHER)
    settled = carray(stack_memory(_TOGETHER, np.int64), _TOGETHER)
    own = carray(stack_memory(_TOGETHER, np.int64), _TOGETHER)
    rows = carray(stack_memory(_TOGETHER, np.int64), _TOGETHER)
    lanes, nans = _TOGETHER if _TOGETHER < LANES else LANES, 0
    for first in range(0, len(schedules), lanes):
        for lane in range(lanes):
            # A fixed number of lanes unrolls; those past the end repeat the last schedule.
            own[lane], rows[lane] = 0, first + lane if first + lane < len(schedules) else len(schedules) - 1
            for entry in range(STATE_SIZE):
                states[entry * lanes + lane] = initial_state[entry]
        for interval in range(counts.size):
            top, shift, done = counts[interval] - 1, 16 * (interval & 3), 0
            if shift == 0:
                for lane in range(lanes):
                    words[lane] = schedules[np.uint64(rows[lane]), interval >> 2]
            for lane in range(lanes):
                for entry in range(STATE_SIZE):
                    state[entry] = states[entry * lanes + lane]
                passed = step(state, interval, words[lane] >> shift & 0xFFFF, data) == 0
                for entry in range(STATE_SIZE):
                    states[entry * lanes + lane] = state[entry] if passed else states[entry * lanes + lane]
                settled[lane] = passed
                own[lane] += passed
                done += passed
            for attempt in range(1, top + 1):
                if done == lanes:
                    break
                # Down and up in turn; once one side has run out, the levels of the other follow in order.
                reach = (attempt + 1) >> 1
                offset = -reach if attempt & 1 else reach
                for lane in range(lanes):
                    level = words[lane] >> shift & 0xFFFF
                    level = attempt if level < reach else top - attempt if top - level < reach else level + offset
                    for entry in range(STATE_SIZE):
                        state[entry] = states[entry * lanes + lane]
                    violation = step(state, interval, level, data)
                    passed = (np.int64(violation) | (violation != np.int64(violation)) | settled[lane]) == 0
                    for entry in range(STATE_SIZE):
                        states[entry * lanes + lane] = state[entry] if passed else states[entry * lanes + lane]
                    settled[lane] += passed
                    done += passed
        for lane in range(lanes):
            kept[rows[lane]] = own[lane]
            for entry in range(STATE_SIZE):
                nans += states[entry * lanes + lane] != states[entry * lanes + lane]
    if nans:
        raise ValueError(NAN_STATE)


def repair_feasibility(instance: Stepwise, schedules: np.ndarray) -> np.ndarray:
    """The value of checked int16 schedules (count, intervals)."""
    loop, kept, given = count_kept, np.empty(len(schedules)), np.ascontiguousarray(schedules, "<i2")
    if instance.compiled:
        padded = np.pad(given, ((0, 0), (0, -instance.intervals % 4))) if instance.intervals % 4 else given
        loop, given = count_kept_in_lanes, padded.view("<i8")
    instance.compiler.loop(loop)(given, instance.initial_state, instance.data, instance.space.counts, kept)
    return kept / instance.intervals
