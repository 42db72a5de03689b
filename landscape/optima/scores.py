"""Which of two points is better, and when they tie."""

from typing import NamedTuple

import numpy as np

from landscape.problems.adapters import AnyProblem
from landscape.problems.stepwise import Stepwise

_ROUNDING = 32 * np.finfo(float).eps  # a sum that is taken in another order must not break a plateau


class Scores(NamedTuple):
    """Of some points. A point whose evaluation failed has the value NaN and the violation inf."""

    value: np.ndarray
    violation: np.ndarray  # 0 where the problem has no constraints


def _dense_ranks(costs: np.ndarray) -> np.ndarray:
    order = np.argsort(costs)
    ascending, ranks = np.fmin(costs[order], np.finfo(float).max), np.zeros(len(costs), np.int64)
    ranks[order[1:]] = np.cumsum(ascending[:-1] < ascending[1:] - _ROUNDING * np.abs(ascending[1:]))
    return ranks


class Scorer:
    """Evaluates the points of one instance and ranks them: less violation first, then the better value."""

    def __init__(self, problem: AnyProblem, decimals: int | None) -> None:
        self.problem, self.decimals, self.evaluations = problem, decimals, 0
        self.stepwise = isinstance(problem, Stepwise)
        self.has_violation = not isinstance(problem, Stepwise) and problem.constrained
        self.constrained = self.stepwise or self.has_violation

    def __call__(self, points: np.ndarray) -> Scores:
        self.evaluations += len(points)
        if isinstance(self.problem, Stepwise):
            return Scores(self.problem.evaluate(points), np.zeros(len(points)))
        value, total, _ = self.problem.evaluate_all(points)
        violation = np.zeros(len(points)) if total is None else np.maximum(total, 0)
        if self.decimals is not None:
            value, violation = value.round(self.decimals), violation.round(self.decimals)
        return Scores(value, violation)

    def ranks(self, scores: Scores) -> np.ndarray:
        """Whole numbers that are lower for better points and equal for ties."""
        ranks = _dense_ranks(-scores.value if self.problem.maximize else scores.value)
        return ranks + len(ranks) * _dense_ranks(scores.violation) if self.has_violation else ranks

    def feasible(self, scores: Scores) -> np.ndarray:
        """Whether each point meets all constraints."""
        return scores.value == 1 if self.stepwise else scores.violation == 0
