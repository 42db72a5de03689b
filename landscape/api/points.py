"""The metrics of a sample that the user already has."""

from collections import Counter
from typing import NamedTuple

import numpy as np
import pandas as pd
import xarray as xr
from numpy.typing import ArrayLike

from landscape.cubes.assemble import assemble, attributes
from landscape.cubes.columns import Columns
from landscape.metrics import categories, information, paired, samples
from landscape.metrics.distances import nearest_distances, nearest_neighbour_tour, survey
from landscape.support.checks import finite_array, real, real_array, whole
from landscape.support.limits import check_memory
from landscape.support.progress import progress_bar

MOST_POINTS = 1_000_000  # the time grows with the square of their number
_COPIES_OF_X = 8


class _Coordinates(NamedTuple):
    points: np.ndarray
    optima: np.ndarray | None
    is_category: np.ndarray  # for each column
    dimension: int  # as the user counts it, although a category may take several columns


def _numbers(name: str, given: ArrayLike) -> np.ndarray:
    """Floats, with NaN for what is missing."""
    if isinstance(given, pd.Series | pd.DataFrame):
        for column, dtype in pd.DataFrame(given).dtypes.items():
            if dtype.kind not in "biuf":
                raise ValueError(
                    f"{name} must hold numbers, but its column {column!r} holds {dtype}; encode or drop it"
                )
        return given.to_numpy(float, na_value=np.nan)
    return real_array(name, given).astype(float, copy=False)


def _table(name: str, given: ArrayLike, rows: int | None = None) -> np.ndarray:
    """(point, column), from one column or several."""
    array = _numbers(name, given)
    if array.ndim not in (1, 2) or not array.size:
        raise ValueError(f"{name} must have a row for each point and at least one column, got shape {array.shape}")
    if rows not in (None, len(array)):
        raise ValueError(f"X has {rows:,} rows, but {name} has {len(array):,}")
    return array.reshape(len(array), -1)


def _coordinates(X: ArrayLike, optima: ArrayLike | None) -> _Coordinates:
    """The points and the optima as floats."""
    table = _text_table(X)
    if table is None:
        return _plain_coordinates(X, optima)
    count = len(table)
    if optima is not None:  # they are encoded together with the points, so that a letter means the same in both
        table = _with_optima(table, optima)
    table = categories.split_sequences(table)
    numbers, is_category = categories.encoded(table, _COPIES_OF_X)
    targets = None if optima is None else finite_array("optima", numbers[count:])
    return _Coordinates(numbers[:count], targets, is_category, table.shape[1])


def _plain_coordinates(X: ArrayLike, optima: ArrayLike | None) -> _Coordinates:
    points = _table("X", X)
    dimension = points.shape[1]
    targets = None
    if optima is not None:
        targets = np.atleast_2d(finite_array("optima", _numbers("optima", optima)))
        if targets.shape[1:] != (dimension,) or not targets.size:
            raise ValueError(f"optima must be rows of {dimension} numbers, as X has, got shape {targets.shape}")
    return _Coordinates(points, targets, np.zeros(dimension, bool), dimension)


def _with_optima(table: pd.DataFrame, optima: ArrayLike) -> pd.DataFrame:
    """The table of points with the optima as its last rows."""
    width = len(table.columns)
    rows = np.array(optima, dtype=object, ndmin=1)
    fits = width == 1 or rows.shape[-1] == width
    if not rows.size or not fits:
        raise ValueError(f"optima must be rows of {width} entries, as X has, got shape {rows.shape}")
    known = pd.DataFrame(rows.reshape(-1, width), columns=table.columns)
    joined = pd.concat([table, known.infer_objects()], ignore_index=True)
    declared = table.select_dtypes("category").columns
    return joined.astype(dict.fromkeys(declared, "category"))


def _text_table(X: ArrayLike) -> pd.DataFrame | None:
    """The points as a table, if some of their coordinates are text or categories."""
    if not isinstance(X, pd.Series | pd.DataFrame):
        try:
            X = np.asarray(X)
        except ValueError:  # rows of unequal length, which are reported with the numbers
            return None
        if X.dtype.kind not in "UO" or X.ndim not in (1, 2):
            return None
    table = pd.DataFrame(X).infer_objects()
    return table if table.size and categories.has_text(table) else None


def _scaling(points: np.ndarray, is_category: np.ndarray, normalize: bool) -> tuple[np.ndarray, np.ndarray, float]:
    """The origin and the width to measure each column by, and the length that then counts as 1."""
    widths = np.ptp(points, axis=0)
    if normalize:
        is_scaled = (widths > 0) & ~is_category
        return points.min(axis=0), np.where(is_scaled, widths, 1), 1.0
    # A power of two changes no digit, and keeps the squares of very large or small coordinates in range.
    _, exponent = np.frexp(widths.max())
    unit = 2.0**exponent
    return np.zeros_like(widths), np.full_like(widths, unit), unit


def _values_and_violations(y: ArrayLike, violation: ArrayLike | None, count: int) -> tuple[np.ndarray, np.ndarray]:
    """The values (point) and violations (point, constraint). Only an infeasible point's value may be NaN."""
    table = _table("y", y, count)
    if table.shape[1] > 1:
        raise ValueError(f"y must hold one value for each point, got shape {table.shape}")
    values = table[:, 0]
    violations = np.zeros((count, 1)) if violation is None else _table("violation", violation, count)
    has_failed = np.isnan(values) & (violations > 0).any(axis=1)
    complaint = "y is missing or infinite, which only NaN at an infeasible point may be,"
    _refuse_rows(~has_failed & ~np.isfinite(values), complaint)
    _refuse_rows(~has_failed & ~np.isfinite(_total(violations)), "violation is missing or infinite")
    return values, violations


def _total(violations: np.ndarray) -> np.ndarray:
    return np.maximum(violations, 0).sum(axis=1)


def _refuse_reordered(**given: ArrayLike | None) -> None:
    """Rows are paired by position, which would be silently wrong after sorting only one of the tables."""
    indexes = {name: one.index for name, one in given.items() if isinstance(one, pd.Series | pd.DataFrame)}
    if not indexes:
        return
    first_name, *other_names = indexes
    first = indexes[first_name]
    for name in other_names:
        if not indexes[name].equals(first) and Counter(indexes[name]) == Counter(first):
            raise ValueError(f"{first_name} and {name} have the same index in different orders; sort them alike")


def _refuse_rows(bad: np.ndarray, complaint: str) -> None:
    if bad.any():
        raise ValueError(f"{complaint} in {bad.sum():,} of the rows, first in row {bad.argmax()} (counted from 0)")


def _scalars(**values: float) -> Columns:
    return {name: ((), np.asarray(value)) for name, value in values.items()}


def _information_columns(values: np.ndarray, lengths: np.ndarray, epsilon: ArrayLike | None) -> Columns:
    """Of the values along the tour, whose moves have these lengths."""
    with np.errstate(all="ignore"):
        slopes = np.diff(values) / lengths
    if not np.isfinite(slopes).all():
        raise ValueError("the slope between two neighbouring points is too steep for a float; round X, or scale y")
    epsilons = samples.slope_epsilons(slopes) if epsilon is None else np.unique(information.check_epsilon(epsilon))
    series, epsilon_ranks = samples.slope_series(values, lengths, epsilons)
    columns: Columns = {"epsilon": (("epsilon",), epsilons)}
    for metric in (information.entropy, information.partial_information, information.density_basin):
        columns[metric.__name__] = (("epsilon",), metric(series, epsilon_ranks))
    return columns | _scalars(
        first_entropic_measure=information.first_entropic_measure(series),
        information_stability=np.abs(slopes).max(),
        neutrality=information.neutrality(series),
    )


def _constraint_columns(
    points: np.ndarray, costs: np.ndarray, total: np.ndarray, feasible_on_tour: np.ndarray
) -> Columns:
    return _scalars(
        boundary_crossings=np.diff(feasible_on_tour).mean(),
        fitness_violation_correlation=paired.fitness_violation_correlation(costs, total),
        violation_distance_correlation=samples.violation_distance_correlation(points, total),
        ideal_zone_25=paired.ideal_zone(costs, total, 0.5),
        ideal_zone_4=paired.ideal_zone(costs, total, 0.2),
    )


def _feasibility_columns(violations: np.ndarray, given: ArrayLike) -> Columns:
    """The shares of points that meet the constraints, which are named as they were `given`."""
    if isinstance(given, pd.DataFrame):
        names = [str(name) for name in given.columns]
    else:
        names = [f"constraint_{number}" for number in range(violations.shape[1])]
    met = violations <= 0
    columns = _scalars(feasibility_ratio=met.all(axis=1).mean())
    if len(names) > 1:
        if len(set(names)) < len(names):
            raise ValueError(f"violation has two columns of one name: {names}")
        columns["constraint"] = ("constraint",), np.array(names)
        columns["constraint_feasibility_ratio"] = ("constraint",), met.mean(axis=0)
    return columns


def analyze_points(
    X: ArrayLike,
    y: ArrayLike,
    violation: ArrayLike | None = None,
    *,
    maximize: bool = False,
    epsilon: ArrayLike | None = None,
    best_share: float = 0.1,
    optima: ArrayLike | None = None,
    normalize: bool = False,
) -> xr.Dataset:
    """Measure a landscape from points that are already evaluated.

    Information content is taken from the slopes along a nearest-neighbour tour, as in flacco's family of packages
    (after Muñoz, Kirley and Halgamuge, 2015). Dispersion is pflacco's ``disp.ratio_mean``. Distances are Euclidean,
    and nothing is random or approximated. The time grows with the square of the number of points.

    Parameters
    ----------
    X : array or DataFrame of shape (points, dimensions)
        Up to a million points, at least three of them distinct. The tour visits a repeated point once, with the mean
        of its values; the other metrics count every row. A column may hold letters or words, of which unequal ones
        lie 1 apart. Strings of one length, such as "ACGT" or "0101", may stand for whole points.
    y : array or Series of shape (points,)
        Their values. A point that violates a constraint may have NaN, and then counts only in the feasibility ratios.
    violation : array or DataFrame of shape (points,) or (points, constraints), optional
        A constraint is met at 0 or less. A point's total violation is the sum of its positive entries.
    maximize : bool
        Whether higher values are better.
    epsilon : float or sequence of float, optional
        The slopes up to which a move counts as flat. By default they are 0 and steps of 1-2-5 that span the slopes.
    best_share : float
        The share of the points whose dispersion is compared with that of all. Ties are included.
    optima : array of shape (optima, dimensions), optional
        Known best points, written as those of `X`, for the fitness–distance correlation. By default they are the
        points of the best value.
    normalize : bool
        Whether to scale each column of numbers to the range 0 to 1 first. Use it when their units differ.

    Returns
    -------
    xarray.Dataset
        A cube with ``entropy``, ``partial_information`` and ``density_basin`` by ``epsilon``, and with
        ``first_entropic_measure``, ``information_stability``, ``neutrality``, ``mean_value``, ``dispersion`` and
        ``fitness_distance_correlation``. A violation adds ``feasibility_ratio``, ``boundary_crossings``,
        ``fitness_violation_correlation``, ``violation_distance_correlation``, ``ideal_zone_25`` and ``ideal_zone_4``,
        and several constraints add ``constraint_feasibility_ratio``. What the sample leaves undefined is NaN.

    Examples
    --------
    >>> import landscape
    >>> import numpy as np
    >>> X = np.random.default_rng(0).uniform(-1, 1, (500, 2))
    >>> cube = landscape.analyze_points(X, (X**2).sum(axis=1), violation=X[:, 0])
    >>> bool(cube["dispersion"] < 0.5), bool(cube["fitness_distance_correlation"] > 0.9)
    (True, True)
    """
    best_share = real("best_share", best_share, 0, 1, positive=True)
    if epsilon is not None:
        information.check_epsilon(epsilon)
    _refuse_reordered(X=X, y=y, violation=violation)
    points, targets, is_category, dimension = _coordinates(X, optima)
    count = whole("the number of points", len(points), 3, MOST_POINTS)
    check_memory("the sample", _COPIES_OF_X * points.nbytes, "use fewer points")
    _refuse_rows(~np.isfinite(points).all(axis=1), "X is missing or infinite")
    values, violations = _values_and_violations(y, violation, count)
    columns = {} if violation is None else _feasibility_columns(violations, violation)

    # From here on, only the points with a value count.
    origin, widths, unit = _scaling(points, is_category, normalize)
    has_value = ~np.isnan(values)
    points = (points[has_value] - origin) / widths
    values = values[has_value]
    costs = -values if maximize else values
    sample = samples.distinct(points)
    if len(sample.points) < 3:
        raise ValueError(f"the sample needs at least 3 distinct points with a value, but has {len(sample.points)}")

    with progress_bar("Measuring distances") as report:
        pairs = survey(sample.points, sample.counts, report)
    tour = nearest_neighbour_tour(sample.points, pairs.neighbours)
    moves = np.diff(sample.points[tour], axis=0)
    lengths = unit * np.linalg.norm(moves, axis=1)
    columns |= _information_columns(sample.mean(values)[tour], lengths, epsilon)
    if targets is None:
        best_rows = costs == costs.min()
        best_points = sample.points[np.unique(sample.of_row[best_rows])]
    else:
        best_points = (targets - origin) / widths
    distances_to_best = nearest_distances(points, best_points)
    columns |= _scalars(
        mean_value=values.mean(),
        dispersion=samples.dispersion(sample, costs, best_share, pairs.mean_distance),
        fitness_distance_correlation=paired.fitness_distance_correlation(values, distances_to_best),
    )
    if violation is not None:
        total = _total(violations[has_value])
        columns |= _constraint_columns(points, costs, total, feasible_on_tour=sample.mean(total)[tour] <= 0)

    cube = assemble({}, {(): columns}, {"epsilon": ("sensitivity ε to the slope", "1")})
    recorded_optima = np.asarray(optima).astype(str) if is_category.any() and optima is not None else targets
    settings = {
        "maximize": bool(maximize),
        "best_share": best_share,
        "optima": recorded_optima,
        "normalize": bool(normalize),
    }
    sizes = {"points": count, "distinct_points": len(sample.points), "points_without_value": count - len(points)}
    return cube.assign_attrs(attributes("sample", {"dimension": dimension}, settings) | sizes)
