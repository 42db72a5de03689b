"""Find a clock in a problem's state, which repair would leave behind.

Where no level is allowed, repair keeps the state and goes on to the next interval. That is right for a model that reads
the time from its argument `interval`. A model that counts time itself stays in the skipped interval instead.

A clock is a part of the state that every allowed step moves, to the same value whatever the level, and whatever
interval number the step is given.
"""

import numbers
import weakref
from typing import NamedTuple

import numpy as np

from landscape.problems.compiler import StepCompiler
from landscape.problems.simulation.moments import Stepper
from landscape.problems.simulation.parts import LENGTH, Parts, parts_of
from landscape.problems.stepwise import Stepwise
from landscape.support.warn import warn
from landscape.values.repair_step import repaired_step

_MOST_INTERVALS = 32  # in which clocks are looked for, and with whose numbers a dead end is tried
SKIPPED = 'value="repair" keeps the state as it was through an interval in which no level is allowed'
REMEDY = 'take the time from the argument interval, or choose another value than "repair"'

_examined: weakref.WeakSet[StepCompiler] = weakref.WeakSet()


class _Outcome(NamedTuple):
    """Of one step."""

    verdict: int | None  # None if the step raised
    parts: Parts


class _Evidence(NamedTuple):
    """What the steps from one state do."""

    before: Parts
    outcomes: list[_Outcome]  # of a few levels
    at_other_time: _Outcome  # of the first of them, when given the next interval's number


def _parts(instance: Stepwise, state: np.ndarray) -> Parts:
    step = instance.compiler.step
    if not isinstance(step, Stepper):
        return dict(zip(instance.state_names, state.tolist(), strict=True))
    moment = state[0]
    parts = parts_of(step.simulation(moment).borrow(moment))
    key = instance.state_keys(state[None])[0]
    for name, number in zip(instance.state_names, key.tolist(), strict=True):
        parts[f"the key's {name}"] = number
    return parts


def _try(instance: Stepwise, state: np.ndarray, interval: int, level: int) -> _Outcome:
    after = state.copy()
    top = int(instance.space.counts[interval]) - 1
    try:
        verdict = instance.checked_step(after, interval, min(level, top))
    except ValueError:  # the state may belong to another interval
        return _Outcome(None, {})
    parts = _parts(instance, after)
    return _Outcome(verdict, {name: value for name, value in parts.items() if value == value})  # without NaN


def _some_levels(instance: Stepwise, interval: int, first: int) -> list[int]:
    top = int(instance.space.counts[interval]) - 1
    return list(dict.fromkeys([first, 0, top // 2, top]))


def _follow_repair(instance: Stepwise, schedule: np.ndarray) -> tuple[list[_Evidence], tuple[np.ndarray, int] | None]:
    """Repair a schedule in plain Python. Gives evidence from its first intervals, and its first dead end."""
    state = instance.initial_state
    evidence = []
    dead_end = None
    for interval, own in enumerate(schedule[:-1].tolist()):
        if dead_end is not None and interval >= _MOST_INTERVALS:
            break
        repaired = repaired_step(instance, state, interval, own)
        after, taken = repaired or (state, own)
        if interval < _MOST_INTERVALS:
            levels = _some_levels(instance, interval, taken)
            outcomes = [_try(instance, state, interval, level) for level in levels]
            at_other_time = _try(instance, state, interval + 1, taken)
            evidence.append(_Evidence(_parts(instance, state), outcomes, at_other_time))
        if repaired is None and dead_end is None:
            dead_end = (state, interval)
        state = after
    return evidence, dead_end


def _is_clock(name: str, evidence: list[_Evidence]) -> bool:
    """Whether nothing contradicts that this part is a clock, and enough speaks for it.

    A step may refuse a level before it moves its clock. But a timer that holds a plant on looks the same while the
    plant must run, so such a part has to rise twice, and never fall.
    """
    moved_by_every_level = False
    rises = 0
    falls = 0
    for before, outcomes, at_other_time in evidence:
        old = before.get(name)
        values = [outcome.parts.get(name, old) for outcome in outcomes]
        allowed = [value for value, outcome in zip(values, outcomes, strict=True) if outcome.verdict == 0]
        new_values = {*values, at_other_time.parts.get(name, old)} - {old}
        if len(new_values) > 1 or old in allowed:
            return False
        moved_by_every_level |= old not in values
        if allowed and isinstance(old, numbers.Real) and isinstance(allowed[0], numbers.Real):
            rises += allowed[0] > old
            falls += allowed[0] < old
    return moved_by_every_level or (rises >= 2 and falls == 0)


def _ignores_interval(instance: Stepwise, state: np.ndarray, dead_interval: int) -> bool:
    """Whether a dead end stays one in the same way, whatever other interval number the step is given."""
    spread = np.linspace(0, instance.intervals - 1, _MOST_INTERVALS).astype(int).tolist()
    others = sorted({dead_interval + 1, *spread} - {dead_interval})
    for level in _some_levels(instance, dead_interval, 0):
        first = _try(instance, state, others[0], level)
        if first.verdict == 0:
            return False
        if any(_try(instance, state, interval, level) != first for interval in others[1:]):
            return False
    return True


def _may_hide_a_clock(instance: Stepwise) -> bool:
    """Whether this is a simulator whose state may lie outside its object, as in a native library."""
    step = instance.compiler.step
    return isinstance(step, Stepper) and step.model.copy is None


def check_clocks(instance: Stepwise, schedule: np.ndarray) -> None:
    """Given a schedule in which repair skips an interval, refuse or warn if the model counts time itself.

    One look settles this for all instances of a problem.
    """
    if instance.compiler in _examined:
        return
    with np.errstate(all="ignore"):
        evidence, dead_end = _follow_repair(instance, schedule)
        if dead_end is None:  # only compiled code met it, by rounding
            return
        names = dict.fromkeys(name for one in evidence for name in one.before)
        clocks = [name for name in names if _is_clock(name, evidence)]
        is_suspect = bool(clocks) or _may_hide_a_clock(instance)
        is_stuck = is_suspect and _ignores_interval(instance, *dead_end)

    counters = [name for name in clocks if not name.startswith(LENGTH)]  # a list that grows is mostly a log
    skipped = dead_end[1]
    if is_stuck and counters:
        raise ValueError(
            f"{SKIPPED}, here interval {skipped}. This model never gets past it, whatever interval it is given, so it "
            f"seems to keep its own clock, in {counters[0]}; {REMEDY}"
        )
    if is_stuck:  # as is a model without a clock in a lasting dead end
        where = f"in {clocks[0]}" if clocks else "where it cannot be seen"
        warn(
            f"{SKIPPED}, here interval {skipped}. This model never gets past it, whatever interval it is given. If "
            f"that is because it keeps its own clock, {where}, the values are wrong; {REMEDY}"
        )
    if counters:
        warn(
            f"{SKIPPED}, here interval {skipped}. So {counters[0]}, which counts the steps like a clock, falls "
            f"behind. If the model's future depends on it, the values are wrong; {REMEDY}"
        )
    if any(outcome.verdict == 0 for one in evidence for outcome in one.outcomes):
        _examined.add(instance.compiler)
