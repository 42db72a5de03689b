"""Rank correlations of landscape metrics with backtracking."""

import json
from collections.abc import Iterator

import numpy as np
import pandas as pd
import xarray as xr

from landscape.cubes.headlines import own_metrics
from landscape.cubes.selection import varied
from landscape.cubes.storage import swept
from landscape.metrics.catalogue import RESULTS
from landscape.support.checks import one_of, whole
from landscape.support.streams import check_seed

_WAYS = ("value", "neighbour", "kind", "steps", "solver")
PREDICTORS = [name for name, result in RESULTS.items() if result.predictor]


def by_setting(cube: xr.Dataset) -> Iterator[tuple[dict[str, object], xr.Dataset]]:
    """The cube's parts that were measured in one way each. Those of other ways hold the same instances again."""
    recorded = json.loads(cube.attrs.get("settings", "{}"))  # a setting that is not recorded was swept
    dims = [dim for dim in varied(cube) if dim in _WAYS and recorded and dim not in recorded]
    for place in np.ndindex(*(cube.sizes[dim] for dim in dims)):
        part = cube.isel(dict(zip(dims, place, strict=True)))
        yield {dim: part[dim].item() for dim in dims}, part


def paired_points(cube: xr.Dataset, per: str = "instance") -> dict[str, np.ndarray]:
    """Backtracks and each predictor as (cell, instance), or as (cell, 1) means. Curves are taken at the smallest ε."""
    if "backtracks" not in cube:
        raise ValueError("the cube holds no backtracks; make it with compare")
    count, parameters = min(cube.sizes["run"], cube.sizes.get("walk", 2**62)), swept(cube)
    one_of("per", per, ("instance", "cell"))
    points = {}
    for name in ("backtracks", *(name for name in (*PREDICTORS, *own_metrics(cube)) if name in cube)):
        values = cube[name].isel(epsilon=0, missing_dims="ignore")
        data = values.transpose(*parameters, ...).to_numpy().reshape(cube["schedule_length"].size, -1)
        data = np.broadcast_to(data[:, :count], (len(data), count))
        if per == "cell":
            with np.errstate(invalid="ignore"):
                data = np.nansum(data, axis=1, keepdims=True) / np.sum(~np.isnan(data), axis=1, keepdims=True)
        points[str(name)] = data
    return points


def _ranks(values: np.ndarray, times: np.ndarray) -> np.ndarray:
    """Ranks about 0, scaled to a range of 1, in samples (sample, point) that hold each point so many times."""
    order = values.argsort()
    _, firsts, places = np.unique(values[order], return_index=True, return_inverse=True)
    ties = np.add.reduceat(times[:, order], firsts, axis=1)
    total = np.maximum(ties.sum(axis=1, keepdims=True), 1)
    return ((ties.cumsum(axis=1) - ties / 2) / total - 0.5)[:, places[order.argsort()]]


def _spearman(x: np.ndarray, y: np.ndarray, groups: np.ndarray, times: np.ndarray) -> np.ndarray:
    """For each sample. Ranks are taken within each group, so that what differs between groups drops out."""
    keep, sums = ~(np.isnan(x) | np.isnan(y)), np.zeros((3, len(times)))
    for group in np.unique(groups[keep]):
        own = keep & (groups == group)
        a, b = _ranks(x[own], times[:, own]), _ranks(y[own], times[:, own])
        sums += [(times[:, own] * product).sum(axis=1) for product in (a * b, a * a, b * b)]
    with np.errstate(invalid="ignore"):
        return np.where(times[:, keep].sum(axis=1) >= 3, sums[0] / np.sqrt(sums[1] * sums[2]), np.nan)


def _correlations(cube: xr.Dataset, per: str, resamples: int, seed: int) -> pd.DataFrame:
    points = paired_points(cube, per)
    backtracks, axis = points.pop("backtracks"), int(per == "instance")
    size = backtracks.shape[axis]
    picks = np.random.default_rng(check_seed(seed)).integers(size, size=(whole("resamples", resamples, 10), size))
    drawn = np.array([np.ones(size), *(np.bincount(pick, minlength=size) for pick in picks)])  # first, the data itself
    batches = np.array_split(drawn, min(len(drawn), 1 + len(drawn) * backtracks.size // 2**21))
    units, rows = np.indices(backtracks.shape)[axis].ravel(), []
    for name, values in points.items():
        for scope, groups in (("overall", np.zeros_like(values)), ("fixed length", points["schedule_length"])):
            arrays = values.ravel(), backtracks.ravel(), groups.ravel()
            estimate, *again = np.concatenate([_spearman(*arrays, batch[:, units]) for batch in batches])
            lower, upper = (np.nan, np.nan) if np.isnan(again).all() else np.nanquantile(again, [0.025, 0.975])
            rows.append((name, scope, estimate, lower, upper, np.sum(~np.isnan(values + backtracks)), values.size))
    return pd.DataFrame(rows, columns=["metric", "scope", "spearman", "ci_lower", "ci_upper", "defined", "total"])


def rank_correlations(cube: xr.Dataset, *, per: str = "instance", resamples: int = 500, seed: int = 0) -> pd.DataFrame:
    """Correlate each predictor with the ants' backtracks, by Spearman's ranks.

    An axis of `value`, `neighbour`, `kind`, `steps` or `solver` is not pooled: each of its values gets its own rows.

    Parameters
    ----------
    cube
        The result of `compare`.
    per
        A point is one `"instance"` of a cell, or a `"cell"`'s mean.
    resamples
        The size of the bootstrap for the 95% interval. It resamples instance numbers, which all cells share, or cells.
    seed
        Fixes the resamples.

    Returns
    -------
    pandas.DataFrame
        Two rows for each `metric`. The `scope` "overall" ranks all points together, and "fixed length" ranks them
        within each schedule length. Then come `spearman`, `ci_lower`, `ci_upper`, and the number of points that are
        `defined` out of the `total`.

    Examples
    --------
    >>> import landscape
    >>> import xarray as xr
    >>> cube = xr.Dataset({"backtracks": ("run", [0, 2, 5, 9]), "hardness": ("run", [1, 3, 2, 8])})
    >>> cube["schedule_length"] = 24
    >>> landscape.rank_correlations(cube, resamples=20)[["metric", "scope", "spearman"]].head(1)
         metric    scope  spearman
    0  hardness  overall       0.8
    """
    tables = [(ways, _correlations(part, per, resamples, seed)) for ways, part in by_setting(cube)]
    return pd.concat([table.assign(**ways)[[*ways, *table]] for ways, table in tables], ignore_index=True)
