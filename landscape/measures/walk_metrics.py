"""Reduce a chunk of series to the variables of a cube."""

from collections.abc import Callable, Mapping

import numpy as np

from landscape.cubes.columns import Columns, concatenate
from landscape.measures.epsilon_ladder import onto_one_grid, spanning_rungs
from landscape.metrics import paired
from landscape.metrics.catalogue import RESULTS
from landscape.metrics.correlation import length_from, normalised, pool
from landscape.metrics.lag_sums import LagSums, lagged_sums
from landscape.metrics.series import as_rows
from landscape.metrics.token_counts import DENSITY_BASIN, ENTROPY, SLOPES, curves, neutral_runs
from landscape.walks.settings import Metric

_FEWEST_POINTS = 3
# The best half of both value and violation is a quarter of the plane, and the best fifth is 4%.
_IDEAL_ZONES = {"ideal_zone_25": 0.5, "ideal_zone_4": 0.2}


def by_walk(**values: np.ndarray) -> Columns:
    """Columns of one number a walk."""
    return {name: (("walk",), column) for name, column in values.items()}


def _of_one_walk(metrics: Callable[..., Columns], series: list[np.ndarray]) -> Columns:
    """`metrics` of one walk's series (step,), at the points where the first is not NaN."""
    kept = ~np.isnan(series[0])
    if kept.sum() >= _FEWEST_POINTS:
        return metrics(*(one[kept][None] for one in series))
    # The metrics of a flat walk show which columns there are, and their shapes.
    flat = metrics(*(np.zeros((1, one.size)) for one in series))
    return {name: (dimensions, np.full(column.shape, np.nan)) for name, (dimensions, column) in flat.items()}


def without_failures(metrics: Callable[..., Columns], *series: np.ndarray) -> Columns:
    """`metrics` of series (walk, step), without the points where the first is NaN. Too few points left give NaN."""
    has_failures = np.isnan(series[0]).any(axis=1)
    if not has_failures.any():
        return metrics(*series)

    # The complete walks are measured together. Each of the others has its own length, and is measured alone.
    parts = []
    if not has_failures.all():
        parts.append(metrics(*(one[~has_failures] for one in series)))
    for walk in np.flatnonzero(has_failures):
        parts.append(_of_one_walk(metrics, [one[walk] for one in series]))

    measured_order = np.argsort(has_failures, kind="stable")
    row_of_walk = np.argsort(measured_order)
    return {name: (dimensions, column[row_of_walk]) for name, (dimensions, column) in concatenate(parts).items()}


def _correlation_columns(values: np.ndarray, max_lag: int) -> Columns:
    """What follows from the lagged sums. Those with a leading underscore serve `finish_series` to pool the walks."""
    last_lag = min(max_lag, values.shape[1] - 1)
    sums = lagged_sums(values, last_lag)
    rho = normalised(sums.products)

    def over_lags(column: np.ndarray, past_the_end: float) -> tuple[tuple[str, ...], np.ndarray]:
        if last_lag < max_lag:  # failed points have shortened the walk
            column = np.pad(column, ((0, 0), (0, max_lag - last_lag)), constant_values=past_the_end)
        return ("walk", "lag"), column

    columns = by_walk(
        correlation_length=length_from(rho[:, 1]),
        correlation_time=sums.times,
        mean_value=sums.means,
        _exponents=sums.exponents,
    )
    columns["autocorrelation"] = over_lags(rho, np.nan)
    columns["_products"] = over_lags(sums.products, 0)
    columns["_paired"] = over_lags(sums.paired, 0)
    return columns


def _token_columns(values: np.ndarray, epsilons: np.ndarray) -> Columns:
    """What follows from counting rises, falls and flat moves."""
    moves = values.shape[1] - 1
    curve = curves(values, epsilons)
    neutral_pairs, longest_run = neutral_runs(values, np.zeros(1))[..., 0]
    over_epsilon = ("walk", "epsilon")
    return {
        "entropy": (over_epsilon, curve[ENTROPY]),
        "partial_information": (over_epsilon, curve[SLOPES] / moves),
        "number_of_optima": (over_epsilon, curve[SLOPES] // 2),
        "density_basin": (over_epsilon, curve[DENSITY_BASIN]),
        **by_walk(neutrality=neutral_pairs / (moves - 1), longest_neutral_run=longest_run),
    }


def series_columns(values: np.ndarray, epsilons: np.ndarray | None, max_lag: int) -> Columns:
    """The metrics that need nothing but the values (walk, step). `finish_series` completes them.

    Without `epsilons`, the grid follows the scale of the values.
    """
    values, _ = as_rows("measuring a walk", values, 2)
    columns: Columns = {}
    if epsilons is None:
        epsilons, columns = spanning_rungs(values)
    columns |= _correlation_columns(values, max_lag)
    columns |= _token_columns(values, epsilons)
    for name, result in RESULTS.items():
        if result.of_series is not None:
            columns[name] = (("walk",), np.asarray(result.of_series(values), float))
    return columns


def finish_series(columns: Columns, epsilons: np.ndarray | None, steps: int | np.ndarray) -> Columns:
    """Add what needs all walks. `steps` is the number of points, for all walks or for each."""
    _, products = columns.pop("_products")
    _, paired_sums = columns.pop("_paired")
    _, exponents = columns.pop("_exponents")
    _, means = columns["mean_value"]
    _, times = columns["correlation_time"]

    usable = ~np.isnan(means)
    if usable.any():
        sums = LagSums(
            means=means[usable],
            products=products[usable],
            paired=paired_sums[usable],
            exponents=exponents[usable].astype(int),
            times=times[usable],
        )
        rho = pool(sums, np.broadcast_to(steps, usable.shape)[usable])
    else:
        rho = np.full(products.shape[1], np.nan)

    if epsilons is None:
        epsilons = onto_one_grid(columns)
    return columns | {
        "pooled_autocorrelation": (("lag",), rho),
        "pooled_correlation_length": ((), np.asarray(length_from(rho[1]))),
        "epsilon": (("epsilon",), epsilons),
    }


def feasibility_columns(feasible: np.ndarray) -> Columns:
    """The metrics that only ask which points (walk, step) are feasible."""
    crosses_boundary = np.diff(feasible)
    return by_walk(feasibility_ratio=feasible.mean(axis=1), boundary_crossings=crosses_boundary.mean(axis=1))


def trade_off_columns(values: np.ndarray, violation: np.ndarray, maximize: bool) -> Columns:
    """The metrics of fitness against violation."""
    found = {}
    found["fitness_violation_correlation"] = paired.fitness_violation_correlation(values, violation, maximize=maximize)
    for name, share in _IDEAL_ZONES.items():
        found[name] = paired.ideal_zone(values, violation, share, by="rank", maximize=maximize)
        found[f"{name}_by_range"] = paired.ideal_zone(values, violation, share, by="range", maximize=maximize)
    return by_walk(**found)


def _own_value(name: str, metric: Metric, series: np.ndarray, walk: int) -> float:
    """A user's metric of one series, without its failed points."""
    series = series[~np.isnan(series)]
    if not series.size:
        return np.nan
    try:
        result = np.asarray(metric(series))
    except Exception as error:
        raise ValueError(f"the metric {name} raised {error!r} for walk {walk}") from error
    if result.size != 1 or result.dtype.kind not in "biuf":
        raise ValueError(f"the metric {name} must return one number, got {result.dtype} of shape {result.shape}")
    return float(result.item())


def own_columns(metrics: Mapping[str, Metric], values: np.ndarray, indices: range) -> Columns:
    """Users' metrics, each a function from one series to one number, for the walks with these numbers."""
    columns = {}
    for name, metric in metrics.items():
        found = [_own_value(name, metric, series, walk) for series, walk in zip(values, indices, strict=True)]
        columns[name] = np.array(found, float)
    return by_walk(**columns)
