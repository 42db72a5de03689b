"""What a cube says about the feasibility of the points that walks visited, whatever their value is."""

import functools

import numpy as np

from landscape.cubes.columns import Columns
from landscape.measures import walk_metrics
from landscape.measures.objectives import objective_columns
from landscape.measures.walk_metrics import by_walk, without_failures
from landscape.problems.function import Problem, constraint_names
from landscape.problems.overrides import partial_feasibility
from landscape.problems.stepwise import Stepwise
from landscape.support.streams import Purpose, stream_keys
from landscape.walks.loop import Walks
from landscape.walks.neighbours import OneChange
from landscape.walks.walker import Walker

_NEIGHBOURS_TRIED = 500


def _of_feasible_points(feasible: np.ndarray, walker: Walker) -> Columns:
    """From whether each point (walk, step) is feasible. Of a walk that refuses moves, only the end counts."""
    if walker.rule is None:
        return walk_metrics.feasibility_columns(feasible)
    return by_walk(ended_feasible=feasible[:, -1].astype(float))


def of_schedules(problem: Stepwise, walker: Walker, walks: Walks) -> Columns:
    """How far each walk got, and how often it was feasible."""
    passed_share = walks.series.get("prefix", walks.series["value"])
    reach = np.rint(passed_share.max(axis=1) * problem.intervals)
    return by_walk(reach=reach) | _of_feasible_points(passed_share == 1, walker)


def of_horizon(problem: Stepwise, walker: Walker, reach: np.ndarray) -> Columns:
    """The number of intervals, and how many of them had a say in the values of a cell's walks."""
    seen = min(int(reach.max()) + 1, problem.intervals)  # the interval of the violation was seen too
    if seen < problem.intervals and walker.value.depends_on_intervals_from(problem, seen, walker.seed):
        seen = problem.intervals
    return {"schedule_length": ((), np.asarray(problem.intervals)), "intervals_seen": ((), np.asarray(seen))}


def feasible_neighbours(problem: Stepwise, walker: Walker, walks: Walks, indices: range) -> Columns:
    """The feasible share of the schedules that differ from each walk's start in one interval."""
    keys = stream_keys(walker.seed, Purpose.NEIGHBOURS, indices)
    shares = []
    for index, start, key in zip(indices, walks.starts, keys, strict=True):
        move = OneChange().mover(problem.space, key)
        neighbours = move(start, _NEIGHBOURS_TRIED, False)
        instance = problem.instance(walker.seed, index)
        shares.append(np.mean(partial_feasibility(instance, neighbours) == 1))
    return by_walk(feasible_neighbours=np.array(shares))


def of_constraints(problem: Problem, walker: Walker, walks: Walks) -> Columns:
    """The failures and violations along walks on a constrained function."""
    violation = walks.series["violation"]
    columns = _of_feasible_points(violation <= 0, walker)
    if problem.on_failure == "infeasible":
        columns |= by_walk(failed_points=walks.failures, failed_share=walks.failures / walks.evaluations)
    if "violation" not in problem.functions or walks.met is None:
        return columns

    if walker.rule is not None:
        last = violation[:, -1]
        failed = np.isinf(last)
        return columns | by_walk(final_violation=np.where(failed, np.nan, np.maximum(last, 0)))
    columns["constraint_feasibility_ratio"] = ("walk", "constraint"), walks.met
    if problem.objectives:
        return columns | objective_columns(walks.series["objectives"], violation, problem.maximize)
    objective = walks.series.get("objective", walks.series["value"])
    trade_off = functools.partial(walk_metrics.trade_off_columns, maximize=problem.maximize)
    return columns | without_failures(trade_off, objective, violation)


def name_constraints(problem: Problem, columns: Columns) -> None:
    """Label what is given by constraint, or drop it if there is one nameless constraint, which the total describes."""
    # A chunk in which everything failed did not learn the number of constraints, and was padded with NaN.
    where_failed = {"constraint_feasibility_ratio": 0.0, "constraint_violation": np.inf}
    for name, filling in where_failed.items():
        if name not in columns:
            continue
        dimensions, values = columns.pop(name)
        names = constraint_names(problem, values.shape[-1])
        if names is not None:
            columns[name] = dimensions, np.where(np.isnan(values), filling, values)
            columns["constraint"] = ("constraint",), names
