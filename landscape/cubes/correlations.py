"""Rank correlations of landscape metrics with backtracking, or with any measured performance."""

from collections.abc import Iterator, Mapping

import numpy as np
import pandas as pd
import xarray as xr

from landscape.cubes.headlines import built_in_numbers, meaningful, own_metrics
from landscape.cubes.intervals import moments_of
from landscape.cubes.pairing import Performance, aligned
from landscape.cubes.records import record_of, recorded
from landscape.cubes.selection import varied
from landscape.cubes.spearman import Correlation, Points, spearman
from landscape.cubes.storage import swept
from landscape.metrics.catalogue import RESULTS
from landscape.support.checks import one_of, whole
from landscape.support.streams import check_seed

_WAYS = ("value", "neighbour", "kind", "steps", "solver")  # of measuring the same instances
_BOUNDS = ("_ci_lower", "_ci_upper")


def by_setting(cube: xr.Dataset) -> Iterator[tuple[dict[str, object], xr.Dataset]]:
    """The cube's parts that were measured in one way each. Those of other ways hold the same instances again."""
    fixed = recorded(cube, "settings")
    # An axis with the name of a setting that is recorded as fixed is a parameter of the problem.
    dims = [dim for dim in varied(cube) if dim in _WAYS and fixed and dim not in fixed]
    for place in np.ndindex(*(cube.sizes[dim] for dim in dims)):
        part = cube.isel(dict(zip(dims, place, strict=True)))
        ways = {dim: part[dim].item() for dim in dims}
        yield ways, part


def paired_points(cube: xr.Dataset, per: str = "instance") -> dict[str, np.ndarray]:
    """Backtracks and each predictor as (cell, instance), or as (cell, 1) means. Curves are taken at the smallest ε."""
    if not isinstance(cube, xr.Dataset) or "backtracks" not in cube or "schedule_length" not in cube:
        raise ValueError(
            "there are no backtracks of ants to correlate with; make the cube with compare, or pass your own "
            "performance as against="
        )
    one_of("per", per, ("instance", "cell"))
    parameters = swept(cube)
    cells = cube["schedule_length"].size
    instances = min(cube.sizes[dim] for dim in ("run", "walk") if dim in cube.dims)
    predictors = [name for name in built_in_numbers(cube) if record_of(cube, name).predictor]

    points = {}
    for name in ("backtracks", *meaningful(cube, predictors), *own_metrics(cube)):
        values = cube[name].isel(epsilon=0, missing_dims="ignore")
        by_cell = values.transpose(*parameters, ...).to_numpy().reshape(cells, -1).astype(float)
        by_instance = np.broadcast_to(by_cell[:, :instances], (cells, instances))
        points[name] = moments_of(by_instance).mean[:, None] if per == "cell" else by_instance
    return points


def _correlations(
    predictors: Mapping[str, np.ndarray], performance: np.ndarray, resamples: int, seed: int
) -> pd.DataFrame:
    """A row for each predictor and scope. All arrays are (cell, instance)."""
    groups_by_scope = {"overall": np.zeros(len(performance))}
    if "schedule_length" in predictors:
        groups_by_scope["fixed length"] = predictors["schedule_length"][:, 0]
    rows = []
    for name, values in predictors.items():
        for scope, groups in groups_by_scope.items():
            points = Points(values, performance, groups)
            rows.append((name, scope, *spearman(points, resamples, seed), points.defined.sum(), values.size))
    return pd.DataFrame(rows, columns=["metric", "scope", *Correlation._fields, "defined", "total"])


def _is_feature(column: object) -> bool:
    """Whether a table's column describes the landscape, and not how another column was found."""
    if str(column).endswith(_BOUNDS):
        return False
    return column not in RESULTS or not RESULTS[str(column)].bookkeeping


def _of_one_setting(
    source: xr.Dataset | pd.DataFrame, against: Performance | None, per: str, resamples: int, seed: int
) -> pd.DataFrame:
    if against is None:
        points = paired_points(source, per)  # type: ignore[arg-type]
        backtracks = points.pop("backtracks")
        return _correlations(points, backtracks, resamples, seed)
    features, performance = aligned(source, against)
    predictors = {name: values.to_numpy()[:, None] for name, values in features.items() if _is_feature(name)}
    if not predictors:
        raise ValueError("there is no numeric feature to correlate")
    return _correlations(predictors, performance.to_numpy()[:, None], resamples, seed)


def rank_correlations(
    cube: xr.Dataset | pd.DataFrame,
    *,
    against: Performance | None = None,
    per: str = "instance",
    resamples: int = 500,
    seed: int = 0,
) -> pd.DataFrame:
    """Correlate each metric with the ants' backtracks, or with a performance of your own, by Spearman's ranks.

    The 95% interval allows for other instances and for other cells. So it is wide if a few cells decide the ranking,
    and all of −1 to 1 if three do. An axis of `value`, `neighbour`, `kind`, `steps` or `solver` is not pooled: each of
    its values gets its own rows.

    Parameters
    ----------
    cube
        The result of `compare`. With `against`, any cube of several cells, or a table such as that of `features`.
    against
        A number for each problem or cell: a Series (or dict, or DataArray) with the labels of the table's rows or the
        cube's cells, or the name of a column. Give `inf` to an optimiser that never succeeded, so that it ranks last;
        rows with NaN are left out.
    per
        A point is one `"instance"` of a cell, or a `"cell"`'s mean. With `against` it is always a cell or row.
    resamples
        The size of the bootstraps, of which one resamples the cells and one the instance numbers.
    seed
        Fixes the resamples.

    Returns
    -------
    pandas.DataFrame
        Rows for each `metric`. The `scope` "overall" ranks all points together. For stepwise problems, "fixed length"
        ranks them within each schedule length. Then come `spearman`, `ci_lower`, `ci_upper`, and the number of points
        that are `defined` out of the `total`.

    Examples
    --------
    >>> import landscape
    >>> import pandas as pd
    >>> table = pd.DataFrame({"log10_share": [-1, -2, -4, -7, -9]}, index=["a", "b", "c", "d", "e"])
    >>> evaluations = pd.Series({"a": 10, "b": 300, "c": 200, "d": 5000, "e": float("inf")})
    >>> landscape.rank_correlations(table, against=evaluations)[["metric", "spearman", "ci_upper"]].round(2)
            metric  spearman  ci_upper
    0  log10_share      -0.9      0.17
    """
    one_of("per", per, ("instance", "cell"))
    resamples = whole("resamples", resamples, 10)
    seed = check_seed(seed)
    if not isinstance(cube, xr.Dataset):
        return _of_one_setting(cube, against, per, resamples, seed)
    tables = []
    for ways, part in by_setting(cube):
        table = _of_one_setting(part, against, per, resamples, seed)
        tables.append(table.assign(**ways)[[*ways, *table]])
    return pd.concat(tables, ignore_index=True)
