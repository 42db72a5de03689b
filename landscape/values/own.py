"""A user's function `(instance, points)` as the value. It gives a number for each row, and higher is better."""

import functools
import inspect
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from landscape.problems.adapters import AnyProblem
from landscape.problems.function import Problem
from landscape.problems.overrides import partial_feasibility
from landscape.problems.stepwise import Stepwise
from landscape.support.streams import Purpose, stream_keys, uniform_levels
from landscape.values.of_functions import problem_results
from landscape.values.value import Evaluator, Found, Value

OwnFunction = Callable[[Any, np.ndarray], ArrayLike]
_PROBES = 16  # the schedules that show whether a function looks past a violation


@dataclass(frozen=True, kw_only=True)
class OwnValue(Value):
    """The function only says what the value is. Whether a point is feasible is still the problem's own verdict."""

    function: OwnFunction

    def applies_to(self, problem: AnyProblem) -> bool:
        return True

    def evaluator(self, instance: AnyProblem) -> Evaluator:
        if isinstance(instance, Stepwise):
            return self._schedule_evaluator(instance)
        return self._point_evaluator(instance)

    def _schedule_evaluator(self, instance: Stepwise) -> Evaluator:
        def evaluate(points: np.ndarray, rng: np.random.Generator | None = None, disposable: bool = False) -> Found:
            prefix = partial_feasibility(instance, points)
            return {"value": self._checked_call(instance, points), "feasible": prefix == 1, "prefix": prefix}

        return evaluate

    def _point_evaluator(self, problem: Problem) -> Evaluator:
        def evaluate(points: np.ndarray, rng: np.random.Generator | None = None, disposable: bool = False) -> Found:
            found, failed = problem_results(problem, points, rng, disposable=False)
            succeeded = ~failed
            found["value"] = np.full(len(points), np.nan)
            if succeeded.any():
                found["value"][succeeded] = self._checked_call(problem, points[succeeded])
            return found

        return evaluate

    def _checked_call(self, instance: AnyProblem, points: np.ndarray) -> np.ndarray:
        """The function's values as floats. It gets a copy of the points, which it may change."""
        subject = f"the value function {self.name}"
        try:
            values = np.asarray(self.function(instance, points.astype(instance.space.dtype)))
        except Exception as error:
            raise ValueError(f"{subject} raised {error!r} for a batch of shape {points.shape}") from error
        if values.shape != (len(points),) or values.dtype.kind not in "biuf":
            raise ValueError(
                f"{subject} must return one number for each row of a batch, but for the shape {points.shape} "
                f"it returned {values.dtype} of shape {values.shape}"
            )
        finite = np.isfinite(values)
        if not finite.all():
            row = finite.argmin()
            point = np.array2string(points[row], separator=", ", threshold=20)
            raise ValueError(f"{subject} returned {values[row]}, which is not finite, for {point}")
        return values.astype(float)

    def depends_on_intervals_from(self, problem: Stepwise, interval: int, seed: int) -> bool:
        """Found out by trial: random schedules that fail before the interval get other random levels from there on."""
        instance = problem.instance(seed, 0)
        keys = stream_keys(seed, Purpose.PROBE, range(2 * _PROBES))
        schedules, altered = np.split(uniform_levels(keys, problem.space.counts), 2)
        altered[:, :interval] = schedules[:, :interval]
        evaluate = self.evaluator(instance)
        found = evaluate(schedules)
        failed_before = np.rint(found["prefix"] * problem.intervals) < interval
        value_changed = found["value"] != evaluate(altered)["value"]
        return bool((failed_before & value_changed).any())


def own_value(function: OwnFunction, name: str | None = None) -> OwnValue:
    """The value that a user's function gives, under the function's name unless another is given."""
    name = name or _name_of(function)
    try:
        inspect.signature(function).bind("instance", "points")
    except TypeError as error:
        raise ValueError(f"the value function {name} must take (instance, points), but: {error}") from error
    except ValueError:  # a compiled function may not show its signature
        pass
    return OwnValue(name=name, label=name, description=f"given by {name}", compiled=False, function=function)


def _name_of(function: OwnFunction) -> str:
    while isinstance(function, functools.partial):
        function = function.func
    name = getattr(function, "__name__", type(function).__name__)
    return "an unnamed function" if name == "<lambda>" else name
