"""The audit of a simulator: can its snapshots stand in for running a schedule on a fresh object?

Verdicts and keys are compared as for any step. But an event that is rare may show in neither, so the audit also
watches the random generators outside the object, and looks inside it.
"""

import random
import sys
import types
from typing import Any

import numpy as np

from landscape.problems.audit import Audited, Taken, find_difference, last_allowed_steps, take_steps
from landscape.problems.simulation.model import Model
from landscape.problems.simulation.moments import IMPURE, Start, Stepper, leave_simulation
from landscape.problems.simulation.strategy import Strategy
from landscape.support.fingerprint import fingerprint
from landscape.support.introspection import closure_values, globals_read
from landscape.support.warn import warn

_SNAPSHOT_EVERY_STEP = Strategy(keeps_start=True, branch_spacing=1)
_GENERATORS = (np.random.Generator, np.random.RandomState, random.Random)


def audit_simulator(instance: Audited, stepper: Stepper) -> bool:
    """Raise ValueError if the simulator is not repeatable, warn if it may not be, and say if snapshots may be used."""
    start = instance.initial_state[0]
    usual_strategy = stepper.strategy
    try:
        trusted = stepper.model.has_snapshots
        stepper.strategy = _SNAPSHOT_EVERY_STEP if trusted else Strategy()
        outside = _OutsideGenerators(stepper.model, stepper.simulation(start).borrow(start))
        before = outside.digest()
        taken = take_steps(instance)
        if trusted and outside.digest() != before:  # no snapshot holds such a generator, but `make` may seed it
            trusted = False
            stepper.strategy = Strategy()
            taken = take_steps(instance)

        difference = find_difference(instance, taken, lambda levels: stepper.run_alone(start, levels)[1])
        if difference:
            raise ValueError(IMPURE.format(difference))
        ends = last_allowed_steps(taken)
        if not ends:
            _explain_refusal_of_all(stepper.model, start)
            return trusted
        longest = max(ends, key=lambda step: step.interval)
        return _look_inside(stepper, longest, outside, trusted)
    finally:
        stepper.strategy = usual_strategy


class _OutsideGenerators:
    """The global generators of NumPy and `random`, and those in variables near `advance` and the object's class."""

    def __init__(self, model: Model, it: object) -> None:
        module = sys.modules.get(type(it).__module__)
        nearby = list(vars(module).values()) if module else []
        nearby += vars(type(it)).values()
        if isinstance(model.advance, types.FunctionType):
            nearby += closure_values(model.advance)
            nearby += globals_read(model.advance).values()
        self.generators = [value for value in nearby if isinstance(value, _GENERATORS)]

    def digest(self) -> str:
        return fingerprint(np.random.get_state(), random.getstate(), self.generators)  # noqa: NPY002


def _contents(it: Any) -> str | None:
    """A digest of what the object holds; None if a part cannot be looked into, such as a native handle."""
    digest = fingerprint(vars(it) if hasattr(it, "__dict__") else it)
    return None if digest.opaque else digest


def _doubt(cause: str) -> None:
    warn(f"the simulator's results may be wrong: {cause}")


def _look_inside(stepper: Stepper, end: Taken, outside: _OutsideGenerators, trusted: bool) -> bool:
    """Compare what objects hold after the same levels. Says whether snapshots are still trusted."""
    moment = end.after[0]
    if trusted and _copies_share(stepper.model, moment.start, end.levels[0]):
        warn(
            "the simulator is replayed from the start for every branch, which is slower, because advancing a copy "
            'changes the original; pass a copy function that shares nothing that changes, or copy="replay"'
        )
        trusted = False

    alone = _contents(stepper.run_alone(moment.start, end.levels)[0])
    generators_after = outside.digest()
    again = _contents(stepper.run_alone(moment.start, end.levels)[0])
    if outside.digest() != generators_after:
        _doubt(
            "two fresh objects differ after the same intervals, because they draw from a global generator that make "
            "does not seed; whatever is random must come from the rng of make"
        )
    elif again != alone:
        _doubt("two fresh objects differ after the same intervals; whatever is random must come from the rng of make")
    elif trusted and alone is not None and _contents(_after_detours(stepper, end)) != alone:
        warn(
            "the simulator is replayed from the start for every branch, which is slower, because a copied or restored "
            "object differs from a fresh one after the same intervals; copy or save must hold all that changes"
        )
        trusted = False
    return trusted


def _copies_share(model: Model, start: Start, level: int) -> bool:
    """Whether advancing a copy changes the original."""
    if model.copy is None:
        return False
    leave_simulation()
    original = model.fresh(start.origin)
    before = _contents(original)
    model.run_interval(model.snapshot(original), 0, level, list)
    return _contents(original) != before


def _after_detours(stepper: Stepper, end: Taken) -> Any:
    """The object after the levels up to `end`, if each interval is first run once in vain and then taken back."""
    model = stepper.model
    levels = end.levels
    leave_simulation()
    it = model.fresh(end.after[0].start.origin)
    for interval, level in enumerate(levels):
        snapshot = model.snapshot(it)
        model.run_interval(it, interval, level, levels.copy)
        it = snapshot if model.copy else model.resume(it, snapshot)
        model.run_interval(it, interval, level, levels.copy)
    return it


def _explain_refusal_of_all(model: Model, start: Start) -> None:
    """Warn of two mistakes that make every level of the first interval look infeasible."""
    leave_simulation()
    it = model.fresh(start.origin)
    try:
        returned = model.advance(it, 0, 0)
    except Exception as error:
        _doubt(f"no level that was tried passed the first interval, in which advance raised {error!r}")
        return
    if isinstance(returned, bool | np.bool_):
        _doubt("no level that was tried passed the first interval; note that True from advance means a violation")
