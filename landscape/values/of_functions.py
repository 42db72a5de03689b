"""Built-in values of problems that are given as functions."""

from dataclasses import dataclass

import numpy as np

from landscape.problems.adapters import AnyProblem
from landscape.problems.function import Problem
from landscape.values.value import Evaluator, Found, Value


def objective_evaluator(problem: Problem) -> Evaluator:
    """Gives the objective as the value, and the violations if the problem is constrained."""

    def evaluate(points: np.ndarray, rng: np.random.Generator | None = None, disposable: bool = False) -> Found:
        outcome = problem.evaluate_all(points, rng, disposable=disposable)
        if outcome.violation is None or outcome.constraints is None:
            return {"value": outcome.values}
        return {"value": outcome.values, "violation": outcome.violation, "constraint_violation": outcome.constraints}

    return evaluate


@dataclass(frozen=True, kw_only=True)
class ObjectiveValue(Value):
    """What the function returns, whether or not the point is feasible."""

    def applies_to(self, problem: AnyProblem) -> bool:
        return isinstance(problem, Problem)

    def evaluator(self, instance: Problem) -> Evaluator:
        return objective_evaluator(instance)

    def maximizes(self, problem: AnyProblem) -> bool:
        return problem.maximize


@dataclass(frozen=True, kw_only=True)
class ViolationValue(Value):
    """The total violation: 0 wherever a point is feasible, and NaN where its evaluation failed."""

    def applies_to(self, problem: AnyProblem) -> bool:
        return isinstance(problem, Problem) and "violation" in problem.functions

    def evaluator(self, instance: Problem) -> Evaluator:
        evaluate_objective = objective_evaluator(instance)

        def evaluate(points: np.ndarray, rng: np.random.Generator | None = None, disposable: bool = False) -> Found:
            found = evaluate_objective(points, rng, disposable)
            found["objective"] = found["value"]
            failed = np.isnan(found["objective"])
            found["value"] = np.where(failed, np.nan, np.maximum(found["violation"], 0))
            return found

        return evaluate

    def maximizes(self, problem: AnyProblem) -> bool:
        return False
