"""Priority rules: the ν of Eq. 15, as a table (interval, level)."""

from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from landscape.problems.stepwise import Stepwise
from landscape.solvers.objective import Objective
from landscape.support.checks import finite_array, one_of

Priority = str | ArrayLike | Callable[[Stepwise, Any], ArrayLike]


def _by_objective(_problem: Stepwise, objective: object) -> np.ndarray:
    """1 for an interval's cheapest level, falling to about 1/10 for a level that costs as much extra as any does."""
    if not isinstance(objective, Objective):
        raise ValueError(
            'priority="objective" needs an Objective with a table; for a function, pass a rule of your own'
        )
    costs = objective.level_costs()
    extra = costs - costs.min(axis=1, keepdims=True)
    relative_extra = np.round(extra / (extra.max() or 1.0), 9)  # rounded, so that the unit cannot matter
    return 1 / (1 + 9 * relative_extra)


RULES = {
    "none": lambda problem, objective: 1.0,
    "highest": lambda problem, objective: np.arange(1.0, problem.space.counts.max() + 1),
    "objective": _by_objective,
}


def priority_weights(priority: Priority, problem: Stepwise, objective: object, beta: float) -> np.ndarray:
    """ν to the power β, from a rule's name, a function (problem, objective) that gives a table, or a table."""
    rule = RULES[one_of("priority", priority, RULES)] if isinstance(priority, str) else priority
    given = rule(problem, objective) if callable(rule) else rule
    table = finite_array("priority", given)
    shape = (problem.intervals, int(problem.space.counts.max()))
    if table.shape not in (shape, shape[1:], ()) or (table <= 0).any():
        raise ValueError(f"priority must be positive, of shape {shape} or {shape[1:]}; got shape {table.shape}")
    relative = np.broadcast_to(table / table.max(), shape)
    return np.maximum(relative**beta, 1e-100, order="C")  # a weight of 0 would rule a level out
