"""Measures of constraint violation, and of fitness against violation or distance. Feasible means violation ≤ 0."""

import numpy as np
import xarray as xr

from landscape.metrics.series import Measured, Series, along_steps, rescaled
from landscape.support.checks import one_of, real, real_array


def _deviations(values: np.ndarray) -> np.ndarray:
    """From the mean along the last axis, in a unit that keeps their squares finite."""
    values, _ = rescaled(np.asarray(values, float))
    values = values - values[..., :1]  # so that a constant series becomes exactly zero
    return values - values.mean(axis=-1, keepdims=True)


def pearson(x: np.ndarray, y: np.ndarray) -> np.ndarray:
    """The correlation along the last axis; NaN where either is constant."""
    x = _deviations(x)
    y = _deviations(y)
    products = (x * y).sum(axis=-1)
    squares = (x * x).sum(axis=-1) * (y * y).sum(axis=-1)
    with np.errstate(invalid="ignore"):
        return products / np.sqrt(squares)


def ranks(values: np.ndarray) -> np.ndarray:
    """Ranks along the last axis, scaled into (0, 1); ties share their mean rank."""
    from scipy.stats import rankdata  # slow to import

    return (rankdata(values, axis=-1) - 0.5) / values.shape[-1]


def _clipped(violation: Series, highest: float = np.inf) -> Series:
    """The violation between 0 and `highest`. So −inf is a met constraint, and a finite `highest` admits inf as well."""
    if not isinstance(violation, xr.DataArray):
        violation = real_array("the series", violation)
    return violation.clip(0, highest) if violation.dtype.kind == "f" else violation


def _feasibility_ratio(violation: np.ndarray) -> np.ndarray:
    return (violation <= 0).mean(axis=1)


def _boundary_crossings(violation: np.ndarray) -> np.ndarray:
    return np.diff(violation <= 0).mean(axis=1)


def feasibility_ratio(violation: Series) -> Measured:
    """The share of points that are feasible (FsR of Malan, Oberholzer and Engelbrecht 2015).

    Parameters
    ----------
    violation : array_like or DataArray
        The violation along walks. A point is feasible at 0 or less.

    Returns
    -------
    float, ndarray or DataArray
        The share for each walk.

    Examples
    --------
    >>> import landscape
    >>> float(landscape.feasibility_ratio([0, 2, 0, -1, 3]))
    0.6
    """
    return along_steps("feasibility_ratio", _feasibility_ratio, [_clipped(violation, 1)], 1)


def boundary_crossings(violation: Series) -> Measured:
    """The share of moves that enter or leave the feasible region (RFB× of Malan, Oberholzer and Engelbrecht 2015).

    Parameters
    ----------
    violation : array_like or DataArray
        The violation along walks. A point is feasible at 0 or less.

    Returns
    -------
    float, ndarray or DataArray
        The share for each walk.

    Examples
    --------
    >>> import landscape
    >>> float(landscape.boundary_crossings([0, 2, 0, -1, 3]))
    0.75
    """
    return along_steps("boundary_crossings", _boundary_crossings, [_clipped(violation, 1)], 2)


def fitness_violation_correlation(f: Series, violation: Series, *, maximize: bool = False) -> Measured:
    """Spearman's correlation of value and violation (FVC of Malan, Oberholzer and Engelbrecht 2015).

    Parameters
    ----------
    f : array_like or DataArray
        Values along walks. The dimension `step`, or else the last axis, runs along a walk.
    violation : array_like or DataArray
        The violation along walks. A point is feasible at 0 or less.
    maximize : bool
        Whether higher values are better.

    Returns
    -------
    float, ndarray or DataArray
        For each walk; positive where better points also violate less, and NaN if either series is constant.

    Examples
    --------
    >>> import landscape
    >>> round(float(landscape.fitness_violation_correlation([1, 2, 3], [0, 5, 9])), 6)
    1.0
    """

    def of_rows(values: np.ndarray, excess: np.ndarray) -> np.ndarray:
        costs = -values if maximize else values
        return pearson(ranks(costs), ranks(np.maximum(excess, 0)))

    return along_steps("fitness_violation_correlation", of_rows, [f, _clipped(violation)], 2)


def ideal_zone(
    f: Series, violation: Series, share: float = 0.5, *, by: str = "rank", maximize: bool = False
) -> Measured:
    """The share of points in the best part of both value and violation (Malan, Oberholzer and Engelbrecht 2015).

    Parameters
    ----------
    f : array_like or DataArray
        Values along walks. The dimension `step`, or else the last axis, runs along a walk.
    violation : array_like or DataArray
        The violation along walks. A point is feasible at 0 or less.
    share : float
        The size of the best part of each. 0.5 and 0.2 give the 25% and 4% ideal zones.
    by : {"rank", "range"}
        By "rank" the cut is that quantile of the walk's values, ties included. By "range" it is that part of the way
        from the best value to the worst.
    maximize : bool
        Whether higher values are better.

    Returns
    -------
    float, ndarray or DataArray
        The share for each walk.

    Examples
    --------
    >>> import landscape
    >>> float(landscape.ideal_zone([1, 2, 3, 100], [0, 3, 1, 2], by="range"))
    0.5
    """
    share = real("share", share, 0, 1)
    one_of("by", by, ("rank", "range"))

    def is_good(costs: np.ndarray) -> np.ndarray:
        if by == "rank":
            cut = np.quantile(costs, share, axis=1, keepdims=True, method="inverted_cdf")
        else:
            cut = costs.min(axis=1, keepdims=True) + share * np.ptp(costs, axis=1, keepdims=True)
        return costs <= cut

    def of_rows(values: np.ndarray, excess: np.ndarray) -> np.ndarray:
        costs = -values if maximize else values
        in_zone = is_good(costs) & is_good(np.maximum(excess, 0))
        return in_zone.mean(axis=1)

    return along_steps("ideal_zone", of_rows, [f, _clipped(violation)], 2)


def fitness_distance_correlation(f: Series, distance: Series) -> Measured:
    """Pearson's correlation of value and distance to the optimum.

    Parameters
    ----------
    f : array_like or DataArray
        Values along walks. The dimension `step`, or else the last axis, runs along a walk.
    distance : array_like or DataArray
        The distance of each point to the nearest optimum.

    Returns
    -------
    float, ndarray or DataArray
        For each walk. Near 1 is easy when minimising, and near −1 when maximising.

    Examples
    --------
    >>> import landscape
    >>> round(float(landscape.fitness_distance_correlation([0, 2, 4], [0, 1, 2])), 6)
    1.0
    """
    return along_steps("fitness_distance_correlation", pearson, [f, distance], 2)
