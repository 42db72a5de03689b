"""Which of two points is better, and when they tie."""

from typing import NamedTuple

import numpy as np

from landscape.problems.adapters import AnyProblem
from landscape.problems.stepwise import Stepwise
from landscape.values.of_functions import ObjectiveValue, ViolationValue
from landscape.values.of_schedules import FeasibilityFunction
from landscape.values.value import Value

_ROUNDING = 32 * np.finfo(float).eps  # a sum that is taken in another order must not break a plateau


class Scores(NamedTuple):
    """Of some points. A point whose evaluation failed has the value NaN and the violation inf."""

    value: np.ndarray
    violation: np.ndarray  # 0 for a feasible point; an infeasible schedule has 1

    @property
    def feasible(self) -> np.ndarray:
        return self.violation == 0

    def of(self, points: np.ndarray) -> "Scores":
        return Scores(self.value[points], self.violation[points])


class PointRanker:
    """Evaluates the points of one instance, counts the evaluations, and ranks the points.

    Under a function's objective, less violation counts before a better value. Any other value ranks the points alone,
    since it is itself the user's way of weighing constraints.
    """

    def __init__(self, instance: AnyProblem, value: Value, decimals: int | None) -> None:
        self.evaluations = 0
        self.maximize = value.maximizes(instance)
        self.constrained = isinstance(instance, Stepwise) or instance.constrained
        self.violation_comes_first = self.constrained and isinstance(value, ObjectiveValue)
        self._evaluate = value.evaluator(instance)
        self._decimals = decimals

        self.best_possible_value: float | None = None
        self.stops_at_violation = False
        if isinstance(value, FeasibilityFunction):
            self.best_possible_value = 1.0
            self.stops_at_violation = value.stops_at_violation
            self._decimals = None  # its values are exact fractions
        elif isinstance(value, ViolationValue):
            self.best_possible_value = 0.0
        # Under a user's function, an infeasible point may tie with a feasible one, or beat it.
        self.feasible_is_better = self.violation_comes_first or self.best_possible_value is not None

    def scores(self, points: np.ndarray) -> Scores:
        self.evaluations += len(points)
        found = self._evaluate(points)
        value = found["value"]
        if "feasible" in found:
            violation = np.where(found["feasible"], 0.0, 1.0)
        elif "violation" in found:
            violation = np.maximum(found["violation"], 0)
        else:
            violation = np.zeros(len(points))
        if self._decimals is not None:
            value = value.round(self._decimals)
            if "violation" in found:
                violation = violation.round(self._decimals)
        return Scores(value, violation)

    def ranks(self, scores: Scores) -> np.ndarray:
        """Whole numbers that are lower for better points and equal for ties."""
        costs = -scores.value if self.maximize else scores.value
        ranks = _dense_ranks(costs)
        if self.violation_comes_first:
            ranks += len(ranks) * _dense_ranks(scores.violation)
        return ranks


def _dense_ranks(costs: np.ndarray) -> np.ndarray:
    """0 for the lowest cost, 1 for the next that is clearly higher, and so on. NaN and inf come last."""
    order = np.argsort(costs)
    ascending = np.fmin(costs[order], np.finfo(float).max)
    less_rounding = ascending - _ROUNDING * np.abs(ascending)
    is_clearly_higher = less_rounding[1:] > ascending[:-1]
    ranks = np.zeros(len(costs), np.int64)
    ranks[order[1:]] = np.cumsum(is_clearly_higher)
    return ranks
