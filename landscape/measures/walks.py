"""An ensemble of walks on one problem, as a measure of a sweep."""

import functools
import math
from collections.abc import Mapping
from typing import ClassVar

import numpy as np

from landscape.cubes.columns import Columns
from landscape.measures import share_grid, walk_feasibility, walk_metrics
from landscape.measures.measure import Cost, Measure
from landscape.measures.objectives import problem_columns
from landscape.measures.walk_metrics import by_walk, without_failures
from landscape.metrics.catalogue import RESULTS
from landscape.metrics.information import SHARE_EPSILONS, WIDE_EPSILONS, check_epsilon
from landscape.metrics.labels import LABELS, RESERVED
from landscape.metrics.paired import pearson
from landscape.problems.adapters import AnyProblem, as_stepwise
from landscape.problems.budgets import default_sizes
from landscape.problems.function import Problem
from landscape.problems.stepwise import Stepwise
from landscape.support.checks import Usual, one_of, whole
from landscape.support.limits import check_memory, limited
from landscape.values.of_schedules import FeasibilityFunction
from landscape.values.value import Value
from landscape.walks.loop import Walks, run_walks
from landscape.walks.neighbours import OwnMove
from landscape.walks.settings import Metric, Metrics, WalkSettings
from landscape.walks.walker import Walker

EXTRA_METRICS = ("fitness_distance_correlation", "feasible_neighbours")
EXAMPLE_STEPS = 200
_COSTLY_WALKS = 30  # the default where each point needs a pass through the state graph
_USUAL_MAX_LAG = 50
# The series that a cube may keep, with their dimensions after walk and step.
_SERIES = {"value": (), "violation": (), "point": ("element",), "constraint_violation": ("constraint",)}
_OWN = "_own_"  # marks users' metrics until the cell is finished
_CHUNK_POINTS = 2**18  # 2 MB of series: they stay in cache, and Dask's overhead stays under a percent or two


def _split_metrics(metrics: Metrics) -> tuple[tuple[str, ...], dict[str, Metric]]:
    """The names of built-in extras, and users' functions by name."""
    if isinstance(metrics, str) or callable(metrics):
        metrics = [metrics]
    if isinstance(metrics, Mapping):
        named = list(metrics.items())
    else:
        named = [(getattr(metric, "__name__", metric), metric) for metric in metrics]

    extras = []
    own = {}
    for given_name, metric in named:
        if not callable(metric):
            extras.append(one_of("extra metric", metric, EXTRA_METRICS))
            continue
        name = str(given_name)
        usable = name.isidentifier() and not name.startswith("_")
        if not usable or name in RESERVED or name in own:
            raise ValueError(f"the metric name {name!r} is taken or unusable; pass metrics={{'a_name': function}}")
        own[name] = metric
    return tuple(extras), own


class WalkMeasure(Measure):
    """Walks on one problem, reduced to their metrics.

    With `reduce` off, only the series of values come back, and with `points` also the points.
    """

    problem: AnyProblem
    revision: ClassVar[int] = 2

    def __init__(self, problem: AnyProblem, settings: WalkSettings, reduce: bool = True, points: bool = False) -> None:
        self.problem = problem
        self.reduce = reduce
        self.keep_series = bool(settings.keep_series) or not reduce
        self.extras, self.own = _split_metrics(settings.metrics)
        if "feasible_neighbours" in self.extras:
            as_stepwise(problem, "the metric feasible_neighbours")

        steps = limited("steps", settings.steps, 3 if reduce else 1, bytes_each=80)
        has_optima = isinstance(problem, Problem) and problem.optima is not None
        with_distances = reduce and (has_optima or "fitness_distance_correlation" in self.extras)
        if with_distances and not has_optima:
            check_memory("keeping a walk's points", 24 * steps * problem.space.dimension, "use fewer steps")
        self.walker = Walker(problem, settings, with_points=points, with_distances=with_distances)

        walks = self._usual_walks() if isinstance(settings.walks, Usual) else settings.walks
        self.count = limited("walks", walks, 1, bytes_each=1000)

        epsilon = settings.epsilon
        if epsilon is None and isinstance(self.walker.value, FeasibilityFunction):
            epsilon = SHARE_EPSILONS
        self.epsilons = None if epsilon is None else np.unique(check_epsilon(epsilon))

        if settings.max_lag is None:
            self.max_lag = min(_USUAL_MAX_LAG, steps - 1)
        else:
            self.max_lag = whole("max_lag", settings.max_lag)
        if self.max_lag >= steps:
            raise ValueError(f"walks of {steps} steps are too short for max_lag={self.max_lag}")

    def _usual_walks(self) -> int:
        usual = default_sizes(self.problem).walks
        distances_by_graph = self.walker.with_distances and isinstance(self.problem, Stepwise)
        if self.walker.value.costly or distances_by_graph:
            return min(usual, _COSTLY_WALKS)
        return usual

    @property
    def value(self) -> Value:
        return self.walker.value

    @property
    def _takes_every_move(self) -> bool:
        """As the metrics of series assume."""
        return self.walker.rule is None

    @property
    def _may_be_shares(self) -> bool:
        """Whether only the values will show which ε grid suits a user's feasibility function."""
        return self.epsilons is None and isinstance(self.problem, Stepwise)

    @property
    def releases_gil(self) -> bool:
        calls_users_code = self.own or isinstance(self.walker.neighbour, OwnMove) or not self.walker.value.compiled
        return super().releases_gil and self._takes_every_move and not calls_users_code

    @property
    def _numbers_a_point(self) -> int:
        """How many numbers the series hold for each point."""
        return 1 + self.problem.space.dimension if self.walker.with_points else 1

    def cost(self) -> Cost:
        numbers_a_walk = 0
        if self.reduce:
            epsilons = WIDE_EPSILONS if self.epsilons is None else self.epsilons
            numbers_a_walk += self.max_lag + 4 * len(epsilons) + 10
        if self.keep_series:
            numbers_a_walk += self.walker.steps * self._numbers_a_point
        return Cost(evaluations=self.count * self.walker.steps, result_bytes=8 * self.count * numbers_a_walk)

    def chunk_size(self, workers: int) -> int:
        chunks_a_worker = 1 if self.releases_gil else 8
        even_share = math.ceil(self.count / (workers * chunks_a_worker))
        numbers_a_walk = max(self.walker.steps * self._numbers_a_point, self.problem.space.dimension // 4)
        return max(1, min(_CHUNK_POINTS // numbers_a_walk, even_share))

    def labels(self) -> dict[str, tuple[str, ...]]:
        subject = self.walker.value.label
        quantity = f"{subject} f" if isinstance(self.walker.value, FeasibilityFunction) else subject
        labels: dict[str, tuple[str, ...]] = {
            "value": (quantity, "1"),
            "example_walk": (quantity, "1"),
            "mean_value": (f"mean {quantity}", "1"),
            "final_value": (f"final {quantity}", "1"),
        }
        for name, result in RESULTS.items():
            if result.names_value:
                labels[name] = (f"{result.label} of {subject}", result.unit)
        for name in self.own.keys() & LABELS.keys():  # as in `finish`
            labels[f"{name}_"] = labels.get(name, LABELS[name])
            labels[name] = (name.replace("_", " "), "1")
        return labels

    def compute(self, indices: range) -> Columns:
        walks = run_walks(self.problem, self.walker, indices)
        columns = self._reduced(walks, indices) if self.reduce else {}
        if self.keep_series:
            for name, further_dimensions in _SERIES.items():
                if name in walks.series:
                    columns[name] = ("walk", "step", *further_dimensions), walks.series[name]
        if self.walker.with_points and not self._takes_every_move:
            columns |= by_walk(walk_length=walks.moves)
        return columns

    def _reduced(self, walks: Walks, indices: range) -> Columns:
        """The metrics of each walk."""
        values = walks.series["value"]
        if self._takes_every_move:
            of_series = functools.partial(walk_metrics.series_columns, epsilons=self.epsilons, max_lag=self.max_lag)
            columns = without_failures(of_series, values)
            if self._may_be_shares:
                columns |= share_grid.spare_curves(values, self.max_lag)
        else:
            columns = by_walk(walk_length=walks.moves, final_value=values[:, -1].copy())

        if isinstance(self.problem, Stepwise):
            columns |= walk_feasibility.of_schedules(self.problem, self.walker, walks)
            if "feasible_neighbours" in self.extras:
                columns |= walk_feasibility.feasible_neighbours(self.problem, self.walker, walks, indices)
        elif self.problem.constrained:
            columns |= walk_feasibility.of_constraints(self.problem, self.walker, walks)
        if self.walker.with_distances:
            columns |= self._of_distances(walks)

        examples = 1 if indices.start == 0 else 0  # only the very first walk is shown
        columns["_example"] = ("walk", "example_step"), values[:examples, :EXAMPLE_STEPS].copy()
        for name, column in walk_metrics.own_columns(self.own, values, indices).items():
            columns[_OWN + name] = column
        return columns

    def _of_distances(self, walks: Walks) -> Columns:
        fitness = walks.series.get("objective", walks.series["value"])
        distances = walks.series["distance"]
        visited = np.arange(self.walker.steps) <= walks.moves[:, None]
        usable = visited & ~np.isnan(fitness) & np.isfinite(distances)
        correlations = np.full(len(fitness), np.nan)
        for row in np.flatnonzero(usable.any(axis=1)):
            correlations[row] = pearson(fitness[row, usable[row]], distances[row, usable[row]])
        columns = by_walk(fitness_distance_correlation=correlations)
        if isinstance(self.problem, Stepwise):
            columns |= by_walk(_guessed_distances=walks.guessed_distances)
        return columns

    def finish(self, columns: Columns) -> Columns:
        if isinstance(self.problem, Problem):
            walk_feasibility.name_constraints(self.problem, columns)
        if not self.reduce:
            return columns

        _, examples = columns.pop("_example")
        columns["example_walk"] = ("example_step",), examples[0]
        if self._takes_every_move:
            evaluated_points: int | np.ndarray = self.walker.steps
            if "failed_points" in columns:
                evaluated_points = self.walker.steps - columns["failed_points"][1]
            epsilons = share_grid.choose_curves(columns) if self._may_be_shares else self.epsilons
            columns = walk_metrics.finish_series(columns, epsilons, evaluated_points)
        if isinstance(self.problem, Stepwise):
            _, reach = columns["reach"]
            columns |= walk_feasibility.of_horizon(self.problem, self.walker, reach)
        else:
            columns |= problem_columns(self.problem)
        if "_guessed_distances" in columns:
            _, guessed = columns.pop("_guessed_distances")
            columns["distance_is_exact"] = (), np.asarray(not guessed.any())

        for name in self.own:  # a user's metric keeps its name; a result of the same name gives way
            if name in columns:
                columns[f"{name}_"] = columns[name]
            columns[name] = columns.pop(_OWN + name)
        return columns
