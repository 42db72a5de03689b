"""An ensemble of walks on one problem, as a measure of a sweep."""

import functools
import math
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from typing import TypeAlias

import numpy as np
from numpy.typing import ArrayLike

from landscape.cubes.columns import Columns
from landscape.measures import walk_metrics
from landscape.measures.measure import Cost, Measure
from landscape.measures.walk_metrics import Metric, by_walk, without_failures
from landscape.metrics.information import SHARE_EPSILONS, WIDE_EPSILONS, check_epsilon
from landscape.metrics.paired import pearson
from landscape.problems.adapters import AnyProblem, as_stepwise
from landscape.problems.budgets import USUAL_SIZES, default_sizes
from landscape.problems.function import Problem, constraint_names
from landscape.problems.spaces import Box, Space
from landscape.problems.stepwise import Stepwise
from landscape.support.checks import Usual, one_of, whole
from landscape.support.labels import LABELS, RESERVED
from landscape.support.limits import check_memory, limited
from landscape.support.streams import Purpose, check_seed, stream_keys
from landscape.values.functions import VALUES, value_of
from landscape.walks.designs import Independent, LatinHypercube
from landscape.walks.loop import KINDS, Walker, Walks, run_walks
from landscape.walks.neighbours import Neighbour, NeighbourLike, OneChange, OwnMove, as_neighbour
from landscape.walks.starts import as_starts

Metrics: TypeAlias = str | Metric | Iterable[str | Metric] | Mapping[str, Metric]
EXTRA_METRICS = ("fitness_distance_correlation", "feasible_neighbours")
SWEEPABLE = ("neighbour", "steps", "kind", "value")  # the settings that may be axes of a sweep
NEIGHBOURS_TRIED = 500
EXAMPLE_STEPS = 200
_NAMED_WITH_VALUE = ("correlation_length", "pooled_correlation_length", "correlation_time")
_SERIES = {"value": (), "violation": (), "point": ("element",), "constraint_violation": ("constraint",)}
_OWN = "_own_"  # marks users' metrics until the cell is finished
_CHUNK_POINTS = 2**18  # 2 MB of series: they stay in cache, and Dask's overhead stays under a percent or two


@dataclass(frozen=True)
class WalkSettings:
    """The keywords of `analyze` and `sweep` that describe the walks, as the user gave them."""

    walks: int = Usual(USUAL_SIZES.walks)
    steps: int = 2000
    seed: int = 0
    neighbour: NeighbourLike | None = None
    kind: str = "random"
    starts: ArrayLike | None = None
    patience: int = 1000
    epsilon: ArrayLike | None = None
    max_lag: int | None = None
    metrics: Metrics = ()
    keep_series: bool = False
    value: str | None = None


def _split_metrics(metrics: Metrics) -> tuple[tuple[str, ...], dict[str, Metric]]:
    """The names of built-in extras, and users' functions by name."""
    if isinstance(metrics, str) or callable(metrics):
        metrics = [metrics]
    items = metrics.items() if isinstance(metrics, Mapping) else [(getattr(m, "__name__", m), m) for m in metrics]
    extras, own = [], {}
    for name, metric in items:
        if not callable(metric):
            extras.append(one_of("extra metric", metric, EXTRA_METRICS))
        elif not str(name).isidentifier() or str(name)[0] == "_" or name in RESERVED or name in own:
            raise ValueError(f"the metric name {name!r} is taken or unusable; pass metrics={{'a_name': function}}")
        else:
            own[str(name)] = metric
    return tuple(extras), own


def _move(settings: WalkSettings, space: Space, steps: int) -> Neighbour:
    neighbour = as_neighbour(settings.neighbour, space)  # checked even where the kind has no use for it
    if settings.kind != "latin_hypercube":
        return Independent() if settings.kind == "uniform" else neighbour
    if not isinstance(space, Box):
        raise ValueError(f'kind="latin_hypercube" needs a Box, not {type(space).__name__}; use kind="uniform"')
    check_memory("a Latin hypercube", 24 * steps * space.dimension, "use fewer steps")
    return LatinHypercube(steps)


class WalkMeasure(Measure):
    """Checked settings for one problem. With `reduce` off, only the series come back, and with `points` those too."""

    problem: AnyProblem

    def __init__(self, problem: AnyProblem, settings: WalkSettings, reduce: bool = True, points: bool = False) -> None:
        self.problem, self.reduce = problem, reduce
        self.keep_series = bool(settings.keep_series) or not reduce
        walks = default_sizes(problem).walks if isinstance(settings.walks, Usual) else settings.walks
        self.count = limited("walks", walks, 1, bytes_each=1000)
        steps = limited("steps", settings.steps, 3 if reduce else 1, bytes_each=80)
        self.extras, self.own = _split_metrics(settings.metrics)
        if "feasible_neighbours" in self.extras:
            as_stepwise(problem, "the metric feasible_neighbours")
        has_optima = isinstance(problem, Problem) and problem.optima is not None
        distances = reduce and (has_optima or "fitness_distance_correlation" in self.extras)
        if distances and not has_optima:
            check_memory("keeping a walk's points", 24 * steps * problem.space.dimension, "use fewer steps")
        kind, neighbour = one_of("kind of walk", settings.kind, KINDS), _move(settings, problem.space, steps)
        self.walker = Walker(
            steps=steps,
            seed=check_seed(settings.seed),
            neighbour=neighbour,
            value=value_of(problem, settings.value),
            kind=kind,
            starts=as_starts(settings.starts, problem, neighbour),
            patience=whole("patience", settings.patience),
            with_distances=distances,
            with_points=points,
        )
        epsilon = SHARE_EPSILONS if settings.epsilon is None and isinstance(problem, Stepwise) else settings.epsilon
        self.epsilons = None if epsilon is None else np.unique(check_epsilon(epsilon))
        self.max_lag = min(50, steps - 1) if settings.max_lag is None else whole("max_lag", settings.max_lag)
        if self.max_lag >= steps:
            raise ValueError(f"walks of {steps} steps are too short for max_lag={self.max_lag}")

    @property
    def _takes_every_move(self) -> bool:
        """As the metrics of series assume."""
        return KINDS[self.walker.kind] is None

    @property
    def releases_gil(self) -> bool:
        built_in = not self.own and not isinstance(self.walker.neighbour, OwnMove) and self._takes_every_move
        return isinstance(self.problem, Stepwise) and self.problem.compiled and built_in

    @property
    def _numbers_a_point(self) -> int:
        return 1 + self.walker.with_points * self.problem.space.dimension

    def cost(self) -> Cost:
        epsilons = len(WIDE_EPSILONS if self.epsilons is None else self.epsilons)
        numbers = self.reduce * (self.max_lag + 4 * epsilons + 10)
        numbers += self.keep_series * self.walker.steps * self._numbers_a_point
        return Cost(self.count * self.walker.steps, 8 * self.count * numbers)

    def chunk_size(self, workers: int) -> int:
        shares = workers * (1 if self.releases_gil else 8)
        points = max(self.walker.steps * self._numbers_a_point, self.problem.space.dimension // 4)
        return max(1, min(_CHUNK_POINTS // points, math.ceil(self.count / shares)))

    def labels(self) -> dict[str, tuple[str, str]]:
        subject = VALUES[self.walker.value]
        symbol = " f" if isinstance(self.problem, Stepwise) else ""
        prefixes = {"value": "", "example_walk": "", "mean_value": "mean ", "final_value": "final "}
        labels = {name: (f"{prefix}{subject}{symbol}", "1") for name, prefix in prefixes.items()}
        labels |= {name: (f"{LABELS[name][0]} of {subject}", LABELS[name][1]) for name in _NAMED_WITH_VALUE}
        for name in self.own.keys() & LABELS.keys():
            labels |= {f"{name}_": labels.get(name, LABELS[name]), name: (name.replace("_", " "), "1")}
        return labels

    def compute(self, indices: range) -> Columns:
        walks = run_walks(self.problem, self.walker, indices)
        columns = self._reduced(walks, indices) if self.reduce else {}
        if self.keep_series:
            kept = (name for name in _SERIES if name in walks.series)
            columns |= {name: (("walk", "step", *_SERIES[name]), walks.series[name]) for name in kept}
        if self.walker.with_points and not self._takes_every_move:
            columns |= by_walk(walk_length=walks.moves)
        return columns

    def finish(self, columns: Columns) -> Columns:
        if isinstance(self.problem, Problem):
            _name_constraints(self.problem, columns)
        if not self.reduce:
            return columns
        columns["example_walk"] = ("example_step",), columns.pop("_example")[1][0]
        if self._takes_every_move:
            steps = self.walker.steps - columns["failed_points"][1] if "failed_points" in columns else self.walker.steps
            columns = walk_metrics.finish_series(columns, self.epsilons, steps)
        if isinstance(self.problem, Stepwise):
            length = self.problem.intervals
            seen = length if self.walker.value == "repair" else min(columns["reach"][1].max() + 1, length)
            columns |= {"schedule_length": ((), np.asarray(length)), "intervals_seen": ((), np.asarray(seen))}
        for name in self.own:  # a user's metric keeps its name; a result of the same name gives way
            if name in columns:
                columns[f"{name}_"] = columns[name]
            columns[name] = columns.pop(_OWN + name)
        return columns

    def _reduced(self, walks: Walks, indices: range) -> Columns:
        values = walks.series["value"]
        objective = walks.series.get("objective", values)
        if self._takes_every_move:
            of_series = functools.partial(walk_metrics.series_columns, epsilons=self.epsilons, max_lag=self.max_lag)
            columns = without_failures(of_series, values)
        else:
            columns = by_walk(walk_length=walks.moves, final_value=values[:, -1].copy())
        if isinstance(self.problem, Stepwise):
            columns |= self._of_schedules(self.problem, walks, indices)
        elif self.problem.constrained:
            columns |= self._of_constraints(self.problem, walks, objective)
        columns["_example"] = ("walk", "example_step"), values[: int(indices.start == 0), :EXAMPLE_STEPS].copy()
        if self.walker.with_distances:
            visited = ~np.isnan(objective) & (np.arange(self.walker.steps) <= walks.moves[:, None])
            pairs = zip(objective, walks.series["distance"], visited, strict=True)
            correlations = [pearson(value[at], distance[at]) if at.any() else np.nan for value, distance, at in pairs]
            columns |= by_walk(fitness_distance_correlation=np.array(correlations))
        own = walk_metrics.own_columns(self.own, values, indices)
        return columns | {_OWN + name: column for name, column in own.items()}

    def _of_schedules(self, problem: Stepwise, walks: Walks, indices: range) -> Columns:
        values = walks.series["value"]
        columns = by_walk(reach=np.rint(values.max(axis=1) * problem.intervals))
        if self._takes_every_move:
            columns |= walk_metrics.feasibility_columns(values == 1)
        if "feasible_neighbours" in self.extras:  # among the schedules that differ from the start in one interval
            keys, shares = stream_keys(self.walker.seed, Purpose.NEIGHBOURS, indices), []
            for index, start, key in zip(indices, walks.starts, keys, strict=True):
                neighbours = OneChange().mover(problem.space, key)(start, NEIGHBOURS_TRIED, False)
                shares.append(np.mean(problem.instance(self.walker.seed, index).evaluate(neighbours) == 1))
            columns |= by_walk(feasible_neighbours=np.array(shares))
        return columns

    def _of_constraints(self, problem: Problem, walks: Walks, objective: np.ndarray) -> Columns:
        violation, columns = walks.series["violation"], {}
        if problem.on_failure == "infeasible":
            columns = by_walk(failed_points=walks.failures, failed_share=walks.failures / walks.evaluations)
        if self._takes_every_move:
            columns |= walk_metrics.feasibility_columns(violation <= 0)
        if "violation" not in problem.functions or walks.met is None:
            return columns
        if not self._takes_every_move:
            last = violation[:, -1]
            return columns | by_walk(final_violation=np.where(np.isinf(last), np.nan, np.maximum(last, 0)))
        trade_off = functools.partial(walk_metrics.trade_off_columns, maximize=problem.maximize)
        columns["constraint_feasibility_ratio"] = ("walk", "constraint"), walks.met
        return columns | without_failures(trade_off, objective, violation)


def _name_constraints(problem: Problem, columns: Columns) -> None:
    """Label what is given by constraint, or drop it if there is one nameless constraint, which the total describes."""
    # A chunk in which everything failed did not learn the number of constraints, and was padded with NaN.
    for name, failed in (("constraint_feasibility_ratio", 0.0), ("constraint_violation", np.inf)):
        if name in columns:
            dimensions, values = columns.pop(name)
            if (names := constraint_names(problem, values.shape[-1])) is not None:
                columns[name] = dimensions, np.where(np.isnan(values), failed, values)
                columns["constraint"] = ("constraint",), names
