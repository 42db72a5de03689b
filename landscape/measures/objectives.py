"""The results that describe a function problem's objectives and constraints."""

import numpy as np

from landscape.cubes.columns import Columns
from landscape.metrics.dominance import is_nondominated
from landscape.metrics.paired import fitness_violation_correlation, ideal_zone
from landscape.problems.function import Problem

_FEWEST_POINTS = 3
# name: the best part of each quantity that makes the zone, and how that part is cut
_IDEAL_ZONES = {
    "objective_ideal_zone_25": (0.5, "rank"),
    "objective_ideal_zone_25_by_range": (0.5, "range"),
    "objective_ideal_zone_4": (0.2, "rank"),
    "objective_ideal_zone_4_by_range": (0.2, "range"),
}


def objective_columns(objectives: np.ndarray, violation: np.ndarray, maximize: bool) -> Columns:
    """The metrics of several objectives (walk, step, objective) against the violation (walk, step).

    Failed points are left out, and a walk with too few others has NaN.
    """
    walks, _, objective_count = objectives.shape
    columns: Columns = {}
    for name in ("objective_violation_correlation", *_IDEAL_ZONES):
        columns[name] = ("walk", "objective_name"), np.full((walks, objective_count), np.nan)
    for name in ("nondominated_share", "nondominated_feasible_share"):
        columns[name] = ("walk",), np.full(walks, np.nan)

    costs = -objectives if maximize else objectives
    for walk in range(walks):
        evaluated = ~np.isnan(costs[walk, :, 0])
        if evaluated.sum() < _FEWEST_POINTS:
            continue
        for name, result in _of_one_walk(costs[walk, evaluated], violation[walk, evaluated]).items():
            _, column = columns[name]
            column[walk] = result
    return columns


def _of_one_walk(costs: np.ndarray, violation: np.ndarray) -> dict[str, object]:
    """The metrics of points with these costs (point, objective), of which lower is better."""
    series = costs.T
    violations = np.broadcast_to(violation, series.shape)
    nondominated = is_nondominated(costs)
    results: dict[str, object] = {
        "objective_violation_correlation": fitness_violation_correlation(series, violations),
        "nondominated_share": nondominated.mean(),
        "nondominated_feasible_share": np.mean(violation[nondominated] <= 0),
    }
    for name, (share, by) in _IDEAL_ZONES.items():
        results[name] = ideal_zone(series, violations, share, by=by)
    return results


def problem_columns(problem: Problem) -> Columns:
    """What a cube of walks records of the problem itself: its `constraint_record`, and the objectives' names."""
    columns = constraint_record(problem)
    if problem.objectives:
        columns["objective_name"] = ("objective_name",), np.array(problem.objectives)
    return columns


def constraint_record(problem: Problem) -> Columns:
    """The tolerance of the equalities, and whether the constraints were scaled, as far as either applies."""
    columns: Columns = {}
    if problem.equality_tolerance is not None:
        columns["equality_tolerance"] = (), np.asarray(problem.equality_tolerance)
    if problem.constraint_scales is not None:
        columns["constraints_scaled"] = (), np.asarray(1.0)
    return columns
