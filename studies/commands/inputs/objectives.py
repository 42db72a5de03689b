"""The objective that a study's [solver] table names."""

import numpy as np
from numpy.typing import ArrayLike

import models
from landscape import Stepwise
from landscape.solvers import Objective
from landscape.support.checks import one_of
from studies.commands.inputs.study import Study
from studies.commands.inputs.values import resolved

OBJECTIVES: dict[str, type[models.LoadBalancing | models.Profit | models.Cost | models.PriceShortfall]] = {
    "load_balancing": models.LoadBalancing,
    "profit": models.Profit,
    "cost": models.Cost,
    "price_shortfall": models.PriceShortfall,
}


class Goal:
    """Makes the named objective for a problem. `values` is its target or its prices."""

    def __init__(self, name: str, values: ArrayLike, options: dict[str, float]) -> None:
        self.kind = name
        self.units = OBJECTIVES[name].units
        self.values = values
        self.options = options
        self.__name__ = f"{name} at {values:g}" if isinstance(values, int | float) else name

    def __call__(self, problem: Stepwise, rng: np.random.Generator | None) -> Objective:
        return OBJECTIVES[self.kind](problem, self.values, **self.options)


def take_goal(solver: Study) -> tuple[Goal | None, ArrayLike | None]:
    """Take the objective's keys out of the table; give what makes it, and its target or prices."""
    name = solver.pop("objective", None)
    given: Study = {key: solver.pop(key) for key in ("target", "prices") if key in solver}
    if name is None and not given:
        return None, None
    if name is None:
        name = "profit" if "prices" in given else "load_balancing"
    one_of("objective", name, OBJECTIVES)
    needed = "target" if name == "load_balancing" else "prices"
    if list(given) != [needed]:
        raise ValueError(f"the objective {name} needs {needed}, and only that")

    options = {}
    if name == "profit" and "running_cost" in solver:
        options["running_cost"] = solver.pop("running_cost")
    values = resolved(given[needed])
    return Goal(name, values, options), values
