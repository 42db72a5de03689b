"""The metrics of a sample that the user already has."""

from collections import Counter

import numpy as np
import pandas as pd
import xarray as xr
from numpy.typing import ArrayLike

from landscape.cubes.assemble import assemble, attributes
from landscape.cubes.columns import Columns
from landscape.metrics import information, paired, samples
from landscape.metrics.distances import nearest_distances, nearest_neighbour_tour, survey
from landscape.support.checks import finite_array, real, real_array, whole
from landscape.support.limits import check_memory
from landscape.support.progress import progress_bar

MOST_POINTS = 1_000_000  # the time grows with the square of their number
_COPIES_OF_X = 8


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


def _refuse_reordered(**given: ArrayLike | None) -> None:
    """Rows are paired by position, which would be silently wrong after sorting only one of the tables."""
    indexes = [(name, one.index) for name, one in given.items() if isinstance(one, pd.Series | pd.DataFrame)]
    for name, index in indexes[1:]:
        if not index.equals(indexes[0][1]) and Counter(index) == Counter(indexes[0][1]):
            raise ValueError(f"{indexes[0][0]} and {name} have the same index in different orders; sort them alike")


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
    series, levels = samples.slope_series(values, lengths, epsilons)
    curves = information.entropy, information.partial_information, information.density_basin
    return {
        "epsilon": (("epsilon",), epsilons),
        **{curve.__name__: (("epsilon",), curve(series, levels)) for curve in curves},
        **_scalars(
            first_entropic_measure=information.first_entropic_measure(series),
            information_stability=np.abs(slopes).max(),
            neutrality=information.neutrality(series),
        ),
    }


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


def _feasibility_columns(violations: np.ndarray, names: list[str]) -> Columns:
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
        of its values; the other metrics count every row.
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
        Known best points, for the fitness–distance correlation. By default they are the points of the best value.
    normalize : bool
        Whether to scale each column of `X` to the range 0 to 1 first. Use it when the columns have different units.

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
    points = _table("X", X)
    count, dimension = whole("the number of points", len(points), 3, MOST_POINTS), points.shape[1]
    check_memory("the sample", _COPIES_OF_X * points.nbytes, "use fewer points")
    _refuse_rows(~np.isfinite(points).all(axis=1), "X is missing or infinite")
    if (table := _table("y", y, count)).shape[1] > 1:
        raise ValueError(f"y must hold one value for each point, got shape {table.shape}")
    values = table[:, 0]
    violations = np.zeros((count, 1)) if violation is None else _table("violation", violation, count)
    total = np.maximum(violations, 0).sum(axis=1)
    valued = ~(np.isnan(values) & (violations > 0).any(axis=1))
    _refuse_rows(
        valued & ~np.isfinite(values), "y is missing or infinite, which only NaN at an infeasible point may be,"
    )
    _refuse_rows(valued & ~np.isfinite(total), "violation is missing or infinite")
    targets = None if optima is None else np.atleast_2d(finite_array("optima", _numbers("optima", optima)))
    if targets is not None and (targets.shape[1:] != (dimension,) or not targets.size):
        raise ValueError(f"optima must be rows of {dimension} numbers, as X has, got shape {targets.shape}")

    columns: Columns = {}
    if violation is not None:
        numbered = [f"constraint_{number}" for number in range(violations.shape[1])]
        names = violation.columns if isinstance(violation, pd.DataFrame) else numbered
        columns |= _feasibility_columns(violations, [str(name) for name in names])
    # A power of two changes no digit, and keeps the squares of very large or small coordinates in range.
    unit = 1.0 if normalize else 2.0 ** np.frexp(np.ptp(points, axis=0).max())[1]
    origin, width = (points.min(axis=0), np.ptp(points, axis=0)) if normalize else (0.0, np.asarray(unit))
    width = np.where(width > 0, width, 1)
    points, values, total = (points[valued] - origin) / width, values[valued], total[valued]
    costs, sample = -values if maximize else values, samples.distinct(points)
    if len(sample.points) < 3:
        raise ValueError(f"the sample needs at least 3 distinct points with a value, but has {len(sample.points)}")

    with progress_bar("Measuring distances") as report:
        pairs = survey(sample.points, sample.counts, report)
    tour = nearest_neighbour_tour(sample.points, pairs.neighbours)
    lengths = unit * np.linalg.norm(np.diff(sample.points[tour], axis=0), axis=1)
    best = (
        sample.points[np.unique(sample.of_row[costs == costs.min()])] if targets is None else (targets - origin) / width
    )
    columns |= _information_columns(sample.mean(values)[tour], lengths, epsilon) | _scalars(
        mean_value=values.mean(),
        dispersion=samples.dispersion(sample, costs, best_share, pairs.mean_distance),
        fitness_distance_correlation=paired.fitness_distance_correlation(values, nearest_distances(points, best)),
    )
    if violation is not None:
        columns |= _constraint_columns(points, costs, total, sample.mean(total)[tour] <= 0)

    sizes = {"points": count, "distinct_points": len(sample.points), "points_without_value": count - len(points)}
    settings = {"maximize": bool(maximize), "best_share": best_share, "optima": targets, "normalize": bool(normalize)}
    labels = {"epsilon": ("sensitivity ε to the slope", "1")}
    return assemble({}, {(): columns}, labels).assign_attrs(
        attributes("sample", {"dimension": dimension}, settings) | sizes
    )
