"""What the value of a point is: the quantity whose landscape a walk measures."""

from collections.abc import Callable

import numpy as np

from landscape.problems.adapters import AnyProblem
from landscape.problems.stepwise import Stepwise
from landscape.support.checks import one_of
from landscape.support.streams import generator
from landscape.values.repair import repair_feasibility

# By point: "value", and for a constrained function "violation" and "constraint_violation". "objective" is there too
# if it is not the value.
Found = dict[str, np.ndarray]

# name: what labels call it
VALUES = {
    "prefix": "partial feasibility",
    "repair": "repair feasibility",
    "objective": "objective",
    "violation": "violation",
}


def value_of(problem: AnyProblem, value: str | None) -> str:
    """The name of the value, if the problem has it; None stands for the problem's default."""
    if isinstance(problem, Stepwise):
        kind, offered = "a stepwise problem", ["prefix", "repair"]
    elif "violation" in problem.functions:
        kind, offered = "a problem given as a function", ["objective", "violation"]
    else:
        kind, offered = "a function without a violation", ["objective"]
    if value is not None and one_of("value", value, VALUES) not in offered:
        raise ValueError(f"{kind} has no value={value!r}; choose {' or '.join(map(repr, offered))}")
    return value or offered[0]


def evaluator(problem: AnyProblem, value: str, noise_key: np.uint64, disposable: bool) -> Callable[[np.ndarray], Found]:
    """What one walk finds at checked points (count, dimension). A function may change them if `disposable`."""
    if isinstance(problem, Stepwise):
        return lambda points: {
            "value": repair_feasibility(problem, points) if value == "repair" else problem.evaluate(points)
        }
    rng = generator(noise_key) if problem.noisy else None

    def evaluate(points: np.ndarray) -> Found:
        values, violation, constraints = problem.evaluate_all(points, rng, disposable=disposable)
        if violation is None or constraints is None:
            return {"value": values}
        found = {"value": values, "violation": violation, "constraint_violation": constraints}
        if value == "violation":
            found |= {"objective": values, "value": np.where(np.isnan(values), np.nan, np.maximum(violation, 0))}
        return found

    return evaluate
