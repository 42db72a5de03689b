"""Catch a step that breaks the rules before any result rests on it.

A few whole schedules are built in plain Python, side by side and with dropped branches, as the solvers build them.
Every step taken must then come out the same in compiled code or, for an uncompiled step, in another order and along
each schedule alone.
"""

from collections.abc import Callable
from typing import NamedTuple, Protocol

import numpy as np

from landscape.problems.compiler import PYTHON, StepCompiler, try_levels
from landscape.problems.records import Record
from landscape.problems.spaces import Grid
from landscape.support.introspection import rebinds_first_argument
from landscape.support.streams import Purpose

MOST_INTERVALS = 10_000  # beyond these, only the last interval is tried
_STEPS = 192  # short horizons get several schedules; a day costs a few milliseconds
_MOST_SCHEDULES = 8
_REFUSALS_REPLAYED = 12
_IMPURE = (
    "step depends on something besides its arguments: {}. Keep all that changes in state, or wrap the object in "
    "landscape.Simulator"
)
_OTHER_WHEN_COMPILED = (
    "step gives other results once compiled: {}. Compiled arithmetic on whole numbers has 64 bits and no negative "
    "powers, so write 2.0 ** -level; and random parts belong in draw"
)


class Audited(Protocol):
    """What the audit needs of a stepwise problem."""

    space: Grid
    initial_state: np.ndarray
    data: Record
    compiler: StepCompiler

    def checked_step(self, state: np.ndarray, interval: int, level: int) -> int: ...

    def state_keys(self, states: np.ndarray) -> np.ndarray: ...


class Taken(NamedTuple):
    """One step that was taken."""

    before: np.ndarray
    interval: int
    level: int
    after: np.ndarray
    verdict: int
    schedule: list[int]  # shared by all steps of one schedule; its first `interval` levels led here

    @property
    def levels(self) -> list[int]:
        """The levels from the start up to and including this step."""
        return [*self.schedule[: self.interval], self.level]


def try_corners(problem: Audited, step: Callable[..., int]) -> None:
    """The cheap part, for when a problem is made: the extreme intervals and levels, twice each."""
    counts = problem.space.counts
    changed = False
    for interval in {0, int(counts.argmax()), counts.size - 1}:
        for level in (0, int(counts[interval]) - 1):
            state = _step_twice(problem, interval, level)
            changed |= (state != problem.initial_state).any()
    if not changed and rebinds_first_argument(step):
        raise ValueError("step must change the state in place, as in state[0] = ..., not assign to its name")


def _step_twice(problem: Audited, interval: int, level: int) -> np.ndarray:
    """The state after one step from the initial state, if a second try gives the same."""
    state = problem.initial_state.copy()
    again = problem.initial_state.copy()
    verdict = problem.compiler.checked_step(state, interval, level, problem.data, strict=True)
    verdict_again = problem.compiler.checked_step(again, interval, level, problem.data, strict=True)
    if verdict != verdict_again or not np.array_equal(state, again, equal_nan=True):
        raise ValueError(
            "step gives different results for the same input; put random parts in draw, and wrap an object "
            "that keeps its own state in landscape.Simulator"
        )
    return state


def try_past_violations(problem: Audited) -> None:
    """Step on past violations in plain Python, which checks the bounds of arrays where compiled code does not.

    The lowest and the highest levels throughout tend to drive the state furthest from its limits.
    """
    tops = problem.space.counts[:MOST_INTERVALS] - 1
    drawn = np.random.default_rng(int(Purpose.AUDIT)).integers(tops + 1)
    for schedule in (np.zeros_like(tops), tops, drawn):
        state = problem.initial_state.copy()
        for interval, level in enumerate(schedule.tolist()):
            try:
                with np.errstate(all="ignore"):
                    problem.checked_step(state, interval, level)
            except ValueError as error:
                if isinstance(error.__cause__, IndexError):
                    raise ValueError(f"states goes on past a violation, and there {error}") from error
                break  # compiled arithmetic gives NaN or infinity here, which the caller can see


def _candidate_levels(problem: Audited, fewest_schedules: int) -> list[list[list[int]]]:
    """For each schedule and interval, the levels to try: a random one, then both extremes in random order."""
    tops = problem.space.counts[:MOST_INTERVALS] - 1
    count = int(np.clip(_STEPS // tops.size, fewest_schedules, _MOST_SCHEDULES))
    rng = np.random.default_rng(int(Purpose.AUDIT))
    drawn = rng.integers(tops + 1, size=(count, tops.size))
    extreme = rng.integers(2, size=(count, tops.size)) * tops
    return np.stack([drawn, extreme, tops - extreme], axis=-1).tolist()


def _try_candidates(
    problem: Audited, state: np.ndarray, interval: int, levels: list[int], schedule: list[int], compiled: bool
) -> list[Taken]:
    """Step from one state with each level; for a compiled step, only until one is allowed."""
    past_dead_end = len(schedule) < interval
    tried = []
    for level in dict.fromkeys(levels):
        after = state.copy()
        try:
            verdict = problem.checked_step(after, interval, level)
        except ValueError as error:
            if past_dead_end and not isinstance(error.__cause__, IndexError):
                continue  # the state belongs to an earlier interval, which a step may reject
            raise
        tried.append(Taken(state, interval, level, after, verdict, schedule))
        if compiled and not verdict:
            break
    return tried


def take_steps(problem: Audited) -> list[Taken]:
    """The steps of a few schedules of an instance, each of which keeps to allowed levels where it finds one."""
    compiled = problem.compiler.mode != PYTHON
    candidates = _candidate_levels(problem, fewest_schedules=1 if compiled else 2)
    schedules: list[list[int]] = [[] for _ in candidates]
    states = dict.fromkeys(range(len(schedules)), problem.initial_state)
    taken = []
    for interval in range(len(candidates[0])):
        for number, state in list(states.items()):
            levels = candidates[number][interval]
            tried = _try_candidates(problem, state, interval, levels, schedules[number], compiled)
            taken += tried
            allowed = [step for step in tried if not step.verdict]
            if allowed:
                states[number] = allowed[0].after
                schedules[number].append(allowed[0].level)
            elif not compiled:  # compiled loops go on past a dead end, and check no bounds there either
                del states[number]
    return taken


def last_allowed_steps(taken: list[Taken]) -> list[Taken]:
    """For each schedule that got anywhere, the last of its steps that was allowed."""
    by_schedule = {id(step.schedule): step for step in taken if not step.verdict}
    return list(by_schedule.values())


def _holds_floats(field: object) -> bool:
    return isinstance(field, float) or (isinstance(field, np.ndarray) and field.dtype.kind == "f")


def _rounding_slack(problem: Audited, before: np.ndarray) -> np.ndarray:
    """How far rounding may move each entry in one step from the states `before`."""
    # Where terms cancel, rounding is as large as they are, and the state's own size says nothing of that.
    terms = [np.max(np.abs(field), initial=1) for field in problem.data if _holds_floats(field)]
    from_terms = np.fmin(1e-9 * max(terms, default=1), 1e-4)
    from_state = 1e-5 * np.nan_to_num(np.abs(before), posinf=0)
    return from_state + from_terms


def _first_difference(problem: Audited, taken: list[Taken], after: np.ndarray, verdicts: np.ndarray) -> str:
    """How a repetition of the steps differs; empty if only by rounding."""
    before = problem.state_keys(np.array([step.before for step in taken]))
    first = problem.state_keys(np.array([step.after for step in taken]))
    again = problem.state_keys(after)
    slack = _rounding_slack(problem, before)
    same_state = np.isclose(again, first, rtol=1e-5, atol=slack, equal_nan=True).all(axis=1)
    for row, step in enumerate(taken):
        if verdicts[row] != step.verdict:
            change = f"it returned {step.verdict}, and then {verdicts[row]}"
        elif not step.verdict and not same_state[row]:
            change = f"it gave the state {first[row].tolist()}, and then {again[row].tolist()}"
        else:
            continue
        return f"in interval {step.interval} at level {step.level}, {change}"
    return ""


def _difference_when_repeated(problem: Audited, taken: list[Taken]) -> str:
    """Take every step again by the loop that solvers use, from the last to the first."""
    taken = taken[::-1]
    before = np.array([step.before for step in taken])
    intervals = np.array([step.interval for step in taken])
    levels = np.array([[step.level] for step in taken])
    children = before.copy()
    edges = np.empty(levels.shape, np.int32)
    problem.compiler.loop(try_levels)(before, intervals, levels, problem.data, children, edges)
    child_rows = edges.ravel().clip(min=0)
    verdicts = -edges.ravel().clip(max=0)
    return _first_difference(problem, taken, children[child_rows], verdicts)


def _difference_when_alone(taken: list[Taken], run_alone: Callable[[list[int]], int]) -> str:
    """Run the schedules, and some of their refused branches, each alone from the start."""
    refused = [step for step in taken if step.verdict]
    stride = len(refused) // _REFUSALS_REPLAYED + 1
    for step in last_allowed_steps(taken) + refused[::stride]:
        expected = step.interval if step.verdict else step.interval + 1
        passed = run_alone(step.levels)
        if passed != expected:
            return (
                f"the schedule that starts {step.levels} kept {expected} of these intervals feasible when built "
                f"beside others, but {passed} alone"
            )
    return ""


def find_difference(problem: Audited, taken: list[Taken], run_alone: Callable[[list[int]], int]) -> str:
    """How uncompiled steps come out otherwise in another order or alone; empty if they do not.

    `run_alone(levels)` gives the number of intervals that the first levels of a schedule keep feasible.
    """
    with np.errstate(all="ignore"):
        return _difference_when_repeated(problem, taken) or _difference_when_alone(taken, run_alone)


def audit(problem: Audited) -> None:
    """Raise ValueError, naming the rule, if the step breaks one on a few schedules of this instance."""

    def run_alone(levels: list[int]) -> int:
        state = problem.initial_state.copy()
        for interval, level in enumerate(levels):
            if problem.checked_step(state, interval, level):
                return interval
        return len(levels)

    with np.errstate(all="ignore"):
        taken = take_steps(problem)
        if problem.compiler.mode == PYTHON:
            difference = find_difference(problem, taken, run_alone)
            complaint = _IMPURE
        else:
            difference = _difference_when_repeated(problem, taken)
            complaint = _OTHER_WHEN_COMPILED
    if difference:
        raise ValueError(complaint.format(difference))
