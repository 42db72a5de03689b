"""Built-in values of problems that are given as functions."""

from dataclasses import dataclass

import numpy as np

from landscape.problems.adapters import AnyProblem
from landscape.problems.function import Problem, outcome_of
from landscape.values.value import Evaluator, Found, Value


def problem_results(
    problem: Problem, points: np.ndarray, rng: np.random.Generator | None, disposable: bool
) -> tuple[Found, np.ndarray]:
    """All that the problem itself gives at the points, which is yet without a "value", and where it failed."""
    outcome = outcome_of(problem, points, rng, disposable)
    found = {"objectives" if problem.objectives else "objective": outcome.values}
    if outcome.violation is not None and outcome.constraints is not None:
        found["violation"] = outcome.violation
        found["constraint_violation"] = outcome.constraints
    return found, outcome.failed


@dataclass(frozen=True, kw_only=True)
class ObjectiveValue(Value):
    """What the function returns, whether or not the point is feasible."""

    def applies_to(self, problem: AnyProblem) -> bool:
        return isinstance(problem, Problem) and not problem.objectives

    def evaluator(self, instance: Problem) -> Evaluator:
        def evaluate(points: np.ndarray, rng: np.random.Generator | None = None, disposable: bool = False) -> Found:
            found, _ = problem_results(instance, points, rng, disposable)
            found["value"] = found.pop("objective")
            return found

        return evaluate

    def maximizes(self, problem: AnyProblem) -> bool:
        return problem.maximize


@dataclass(frozen=True, kw_only=True)
class ViolationValue(Value):
    """The total violation: 0 wherever a point is feasible, and NaN where its evaluation failed."""

    def applies_to(self, problem: AnyProblem) -> bool:
        return isinstance(problem, Problem) and "violation" in problem.functions

    def evaluator(self, instance: Problem) -> Evaluator:
        def evaluate(points: np.ndarray, rng: np.random.Generator | None = None, disposable: bool = False) -> Found:
            found, failed = problem_results(instance, points, rng, disposable)
            found["value"] = np.where(failed, np.nan, np.maximum(found["violation"], 0))
            return found

        return evaluate

    def maximizes(self, problem: AnyProblem) -> bool:
        return False
