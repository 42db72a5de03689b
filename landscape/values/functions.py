"""The built-in values by name, and the way from what a user gives as `value=` to a `Value`."""

import numpy as np

from landscape.problems.adapters import AnyProblem
from landscape.problems.overrides import overrides
from landscape.problems.stepwise import Stepwise
from landscape.support.checks import one_of
from landscape.support.warn import warn
from landscape.values import of_schedules
from landscape.values.of_functions import ObjectiveValue, ViolationValue
from landscape.values.of_schedules import FeasibilityFunction
from landscape.values.own import own_value
from landscape.values.value import Value, ValueLike

# A problem's default is the first that applies to it.
_BUILT_IN = (
    FeasibilityFunction(
        name="prefix",
        label="partial feasibility",
        description="partial feasibility, the share of the horizon before the first violation",
        for_instance=of_schedules.prefix_share,
        stops_at_violation=True,
        counts_passed_intervals=True,
    ),
    FeasibilityFunction(
        name="repair",
        label="repair feasibility",
        description="the share of intervals that keep their level when the schedule is repaired",
        for_instance=of_schedules.unrepaired_share,
        counts_passed_intervals=True,
    ),
    FeasibilityFunction(
        name="distance",
        label="distance feasibility",
        description="the share of intervals in which the schedule agrees with the nearest feasible one",
        for_instance=of_schedules.unchanged_share,
        costly=True,
    ),
    ObjectiveValue(name="objective", label="objective", description=""),
    ViolationValue(name="violation", label="violation", description="its constraint violation"),
)
VALUES: dict[str, Value] = {value.name: value for value in _BUILT_IN}


def as_value(problem: AnyProblem, given: ValueLike | None) -> Value:
    """The problem's value from a name, a user's function (instance, points), or None for its default."""
    if given is None:
        return _default_value(problem)
    if callable(given):
        return own_value(given)
    value = given if isinstance(given, Value) else VALUES[one_of("value", given, VALUES)]
    if not value.applies_to(problem):
        raise ValueError(f"{_kind_of(problem)} has no value={value.name!r}; {_choices(problem)}")
    return value


def _choices(problem: AnyProblem) -> str:
    names = [repr(value.name) for value in _offered_by(problem)]
    own = "pass a function (instance, points) as value="
    return f"choose {' or '.join(names)}, or {own}" if names else own


def _offered_by(problem: AnyProblem) -> list[Value]:
    return [value for value in VALUES.values() if value.applies_to(problem)]


def _kind_of(problem: AnyProblem) -> str:
    if isinstance(problem, Stepwise):
        return "a stepwise problem"
    if problem.objectives:
        return f"a problem with {len(problem.objectives)} objectives"
    if "violation" in problem.functions:
        return "a problem given as a function"
    return "a function without a violation"


def _default_value(problem: AnyProblem) -> Value:
    """What a call of the problem gives. A stepwise subclass's own `evaluate` counts as a user's function."""
    class_name = type(problem).__name__
    if isinstance(problem, Stepwise) and overrides(problem, "evaluate"):
        return own_value(_overriding_evaluate, name=f"{class_name}.evaluate")
    for method in ("evaluate", "__call__"):
        is_used = method == "evaluate" and method not in vars(problem)  # by `outcome_of`
        if overrides(problem, method) and not is_used:
            warn(f"{class_name} overrides {method}, which is not used here; to measure it, pass a function as value=")
    offered = _offered_by(problem)
    if not offered:
        raise ValueError(f"{_kind_of(problem)} and no violation has no single value; {_choices(problem)}")
    return offered[0]


def _overriding_evaluate(instance: Stepwise, schedules: np.ndarray) -> np.ndarray:
    return instance.evaluate(schedules.astype(np.int16))
