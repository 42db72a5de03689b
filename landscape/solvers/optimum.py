"""The optimum of an objective that adds up over intervals, by dynamic programming over states."""

import numpy as np

from landscape.feasible.boxes import Boxes
from landscape.feasible.graph import StateGraph, affordable_graph, cheapest_path
from landscape.feasible.grouping import Groups
from landscape.feasible.layers import branch, refuse_nan
from landscape.problems.adapters import as_stepwise
from landscape.problems.budgets import state_budget
from landscape.problems.stepwise import Stepwise
from landscape.solvers.colony import ant_colony
from landscape.solvers.objective import Objective, ScaledObjective
from landscape.solvers.results import Run, dead_end, verified
from landscape.support.progress import progress_bar

_MOST_BOXES = 16_384


def additive_costs(problem: Stepwise, objective: object) -> np.ndarray | None:
    """What each (interval, level) adds to a cost that is lowest at the optimum; None if the objective is no sum."""
    tabular = ScaledObjective(problem, objective).tabular
    if not tabular or tabular.target.size not in (0, problem.intervals):
        return None
    return tabular.level_costs()


def _cheapest_of_each(totals: np.ndarray, boxes: Groups) -> np.ndarray:
    """For each box, the row with the lowest total."""
    lowest = np.full(boxes.size, np.inf)
    np.minimum.at(lowest, boxes.of_row, totals)
    leaders = np.flatnonzero(totals == lowest[boxes.of_row])
    rows = np.empty(boxes.size, np.int64)
    rows[boxes.of_row[leaders]] = leaders
    return rows


def best_of_boxes(problem: Stepwise, costs: np.ndarray, size: int) -> np.ndarray | None:
    """The cheapest schedule found by keeping the cheapest state of each of about `size` boxes; None if all die out."""
    states = problem.initial_state[None].copy()
    totals = np.zeros(1)
    boxes = Boxes(size)
    trail = []  # for each interval: the parent of each state that was kept, and the level that led from there
    with progress_bar("Searching") as report:
        for interval in range(problem.intervals):
            children = branch(problem, states, interval)
            if not len(children.states):
                return None
            parents, levels = np.nonzero(children.edges >= 0)
            totals = totals[parents] + costs[interval, levels]
            boxed = boxes.assign(children.keys)
            kept = totals.argsort(kind="stable")[:size] if boxed is None else _cheapest_of_each(totals, boxed)
            refuse_nan(children.keys[kept])
            states = children.states[kept]
            totals = totals[kept]
            trail.append((parents[kept].astype(np.int32), levels[kept].astype(np.int16)))
            report(interval + 1, problem.intervals)

    row = totals.argmin()
    backwards = []
    for parents, levels in reversed(trail):
        backwards.append(levels[row])
        row = parents[row]
    return np.array(backwards[::-1], np.int64)


def _affordable_boxes(problem: Stepwise) -> int:
    """How many boxes a search can keep within its budget. Long states make every step dearer."""
    edges_a_box = int(problem.space.counts.sum())
    cost_an_edge = 1 + problem.initial_state.size // 8
    affordable = state_budget(problem).box_edges // (edges_a_box * cost_an_edge)
    return int(np.clip(affordable, 4, _MOST_BOXES))


def _as_run(problem: Stepwise, objective: object, schedule: np.ndarray, proved: bool) -> Run:
    """The solver's result for a schedule, checked with the problem's own step."""
    values = ScaledObjective(problem, objective).evaluate(schedule.astype(np.int16)[None])
    value = float(values[0])
    stopped_by = "proved" if proved else "states"
    return verified(Run(schedule, value, problem, stopped_by, 0, np.array([value]), proved=proved))


def optimum_on(graph: StateGraph, objective: object, costs: np.ndarray) -> Run:
    """The proved optimum, for the `additive_costs` of the objective. Raises if nothing is feasible."""
    schedule = cheapest_path(graph, costs)
    if schedule.size < graph.problem.intervals:
        raise dead_end(graph.problem, schedule, proved=True)
    return _as_run(graph.problem, objective, schedule, proved=True)


def exact(
    problem: Stepwise,
    objective: Objective | None = None,
    *,
    seed: int = 0,
    instance: int = 0,
    max_states: int | None = None,
) -> Run:
    """The proved optimum of an objective that adds up over intervals, such as a profit or the distance to a target.

    It is the shortest path through the `state_graph`. If that is past its budget, only the best state of each small
    box of states is kept, which gives a feasible schedule without a proof.

    Parameters
    ----------
    problem : Stepwise or Simulator
    objective : Objective, optional
        By default the problem's own.
    seed, instance : int
        They fix the problem's random parts.
    max_states : int, optional
        The budget of the graph, as for `state_graph`.

    Returns
    -------
    Run
        `run.proved` says whether its schedule is the optimum.

    Raises
    ------
    NoFeasibleSchedule
        If none was found; its `proved` says whether there is none.

    Examples
    --------
    >>> import landscape, models
    >>> battery = models.Battery(intervals=4, interval_minutes=60, efficiency=1, initial_charge_kwh=0)
    >>> run = landscape.solvers.exact(battery, models.Profit(battery, [0.1, 0.2, 0.5, 0.4]))
    >>> run.schedule.tolist(), round(run.objective, 2), run.proved
    ([0, 0, 2, 2], 2.4, True)
    """
    problem = as_stepwise(problem, "the exact solver").instance(seed, instance)
    costs = additive_costs(problem, objective)
    if costs is None:
        raise ValueError(
            "the exact solver needs an Objective that adds up over intervals, which a function or a fleet's joint "
            "target does not; use ant_colony"
        )
    graph = affordable_graph(problem, max_states)
    if graph is not None:
        return optimum_on(graph, objective, costs)
    schedule = best_of_boxes(problem, costs, _affordable_boxes(problem))
    if schedule is None:  # every state that was kept was doomed, but ants can go back
        by_ants = ant_colony(
            problem, objective, seed=seed, instance=instance, iterations=20, priority="objective", local_search=True
        )
        schedule = by_ants.schedule
    return _as_run(problem, objective, schedule, proved=False)
