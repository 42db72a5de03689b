"""The optimum with a bound: from the state graph where that proves it, and for a plant else from a linear program."""

import math
from dataclasses import dataclass

import numpy as np

from landscape import Stepwise
from landscape.solvers import NoFeasibleSchedule, Objective, exact
from landscape.support.checks import real
from models.chp.linear_program import Solved, fits_in_memory, solve_linear_program
from models.chp.plant import CHP


@dataclass(frozen=True)
class Optimum:
    """The best schedule found. No schedule is better than `bound`; `proved` says that the gap was closed."""

    schedule: np.ndarray
    objective: float
    bound: float
    proved: bool
    problem: Stepwise  # the instance that was solved


def exact_optimum(
    plant: Stepwise,
    objective: Objective,
    *,
    seconds: float = 60,
    gap: float = 1e-6,
    seed: int = 0,
    instance: int = 0,
    max_states: int | None = None,
) -> Optimum:
    """The best schedule, and a bound that no schedule beats.

    It is that of `landscape.solvers.exact` where the state graph proves it. Past the graph's budget, a CHP plant is
    also given to HiGHS as a mixed-integer linear program, and the better of the two schedules is returned.

    Parameters
    ----------
    plant : Stepwise
        A plant, or any other stepwise problem.
    objective : Objective
        One that adds up over intervals, such as `LoadBalancing` or `Profit`.
    seconds, gap : float
        HiGHS stops after this time, or once this relative gap is closed.
    seed, instance : int
        They fix the problem's random parts.
    max_states : int, optional
        The budget of the graph, as for `landscape.state_graph`.

    Returns
    -------
    Optimum
        With `schedule`, `objective`, `bound`, `proved`, and `problem`, the instance that was solved.

    Examples
    --------
    >>> import models
    >>> plant = models.CHP(intervals=4, initial_temperature=60)
    >>> best = models.exact_optimum(plant, models.Profit(plant, [0.3, -0.1, -0.1, 0.2]))
    >>> best.schedule.tolist(), round(best.bound, 4), best.proved
    ([2, 0, 0, 2], 0.5875, True)
    """
    seconds = real("seconds", seconds, positive=True)
    gap = real("gap", gap, 0)
    if not isinstance(plant, Stepwise) or not isinstance(objective, Objective):
        raise ValueError("exact_optimum takes a stepwise problem and an Objective, such as LoadBalancing or Profit")
    plant = plant.instance(seed, instance)
    schedules = []
    failure = None
    try:
        run = exact(plant, objective, seed=seed, max_states=max_states)
        if run.proved:
            return Optimum(run.schedule, run.objective, run.objective, True, plant)
        schedules.append(run.schedule)
    except NoFeasibleSchedule as error:
        if error.proved:
            raise
        failure = error

    costs = objective.level_costs()
    solved = Solved(schedule=None, bound=-math.inf, closed=False)
    if isinstance(plant, CHP) and fits_in_memory(plant):
        solved = solve_linear_program(plant, costs, seconds, gap)
    if solved.schedule is not None:
        schedules.append(solved.schedule)
    if failure and not schedules:
        if solved.closed:
            raise NoFeasibleSchedule("no feasible schedule: proved infeasible", True)
        raise failure

    best = min(schedules, key=lambda levels: costs[np.arange(levels.size), levels].sum())
    cost_without_constraints = costs.min(axis=1).sum()
    bound = _as_objective(max(solved.bound, cost_without_constraints), objective)
    proved = solved.closed and solved.schedule is not None
    return Optimum(best, float(objective(best)), bound, proved, plant)


def _as_objective(cost: float, objective: Objective) -> float:
    """The objective's value for a sum of its level costs."""
    if objective.target.size:  # the costs are squared distances
        return math.sqrt(cost)
    return float(-cost if objective.maximize else cost)
