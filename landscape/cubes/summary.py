"""Means over walks or runs, with their spread and confidence."""

import numpy as np
import pandas as pd
import xarray as xr

from landscape.cubes.headlines import headlines, single_numbers  # noqa: F401
from landscape.cubes.padding import measured
from landscape.cubes.storage import swept
from landscape.cubes.walk_caveats import blind_cells
from landscape.support.checks import one_of, real

_SUMMARISED_DIMENSIONS = ("epsilon", "lag")
# Curves and series that are too long for a table, and bounds that belong to another variable.
_UNSUMMARISED_DIMENSIONS = {"step", "example_step", "iteration", "interval", "quantile", "ci_bound", "element"}
COLUMNS = ("mean", "std", "ci_lower", "ci_upper", "defined", "total")
BLIND = "no walk saw the end of the horizon"


def replicate_dimension(values: xr.DataArray) -> str | None:
    """The dimension `walk` or `run`, if the variable has one."""
    return next((dim for dim in ("walk", "run") if dim in values.dims), None)


def blind_for(cube: xr.Dataset, name: str) -> xr.DataArray | None:
    """For each cell, whether a variable comes from walks that never saw the end of the horizon, if that is known."""
    from_walks = {"walk", "lag", "example_step"} & set(cube[name].dims) or name.startswith("pooled_")
    return blind_cells(cube) if from_walks else None


def blind_marks(cube: xr.Dataset, name: str) -> xr.Variable | bool:
    """`blind_for` without coordinates, and False where it is not known."""
    return False if (blind := blind_for(cube, name)) is None else blind.variable


def _over_replicates(values: xr.DataArray, confidence: float) -> xr.Dataset:
    from scipy.special import stdtrit

    level = (1 + real("confidence", confidence, 0, 1)) / 2
    if (replicate := replicate_dimension(values)) is None:
        values, replicate = values.expand_dims("walk"), "walk"
    values = values.transpose(..., replicate)
    data = values.to_numpy().astype(float, copy=False)
    present = ~np.isnan(data)
    defined = np.count_nonzero(present, axis=-1)
    with np.errstate(invalid="ignore", divide="ignore"):
        mean = np.where(present, data, 0).sum(axis=-1) / defined
        squares = np.where(present, data - np.expand_dims(mean, -1), 0) ** 2
        std = np.sqrt(squares.sum(axis=-1) / np.where(defined > 1, defined - 1, np.nan))
        margin = stdtrit(np.maximum(defined - 1, 1), level) * std / np.sqrt(defined)
    columns = mean, std, mean - margin, mean + margin, defined, np.full(np.shape(mean), data.shape[-1])
    dims = values.dims[:-1]
    coords = {name: coord for name, coord in values.coords.items() if replicate not in coord.dims}
    return xr.Dataset({name: (dims, column) for name, column in zip(COLUMNS, columns, strict=True)}, coords)


def statistics(cube: xr.Dataset, name: str, confidence: float = 0.95) -> xr.Dataset:
    """COLUMNS of a variable, over the walks or runs for which it is defined. Padding has a total of 0.

    The interval is Student's, for the mean, unless the cube holds the variable's own.
    """
    found = _over_replicates(cube[one_of("variable", name, map(str, cube.data_vars))], confidence)
    found["total"] = found["total"].variable * measured(cube, name, found["defined"]).variable
    if (own_interval := cube.get(f"{name}_ci")) is not None and "ci_bound" in own_interval.dims:
        for bound in ("lower", "upper"):
            found[f"ci_{bound}"] = own_interval.sel(ci_bound=bound).variable
    return found


def as_rows(found: xr.Dataset, name: str) -> pd.DataFrame:
    """A row for each element of one metric's statistics, with a column for each dimension."""
    found = found.reset_coords(drop=True).expand_dims(metric=[name])
    return found.to_dataframe(list(found["mean"].dims)).reset_index()


def summarize(cube: xr.Dataset, confidence: float = 0.95) -> pd.DataFrame:
    """Summarise every metric of every cell over its walks or runs.

    Parameters
    ----------
    cube
        The result of `sweep`, `analyze`, `compare` or `feasible_share`.
    confidence
        The level of Student's interval of the mean. A variable with an interval of its own, such as `log10_share`,
        keeps that one, which is at 95%.

    Returns
    -------
    pandas.DataFrame
        A row for each cell and metric, and for each ε, lag or constraint that the metric depends on. After the
        parameters come `metric`, `mean`, `std`, `ci_lower`, `ci_upper`, and the number of walks or runs for which the
        metric is `defined` out of the `total`. The total is 0 where a cell does not have that metric, ε or lag. If the
        cube records how far its walks reach, `blind` marks rows from walks that never saw the end of the horizon.

    Examples
    --------
    >>> import landscape
    >>> import xarray as xr
    >>> cube = xr.Dataset({"score": (("size", "walk"), [[1, 2, 6], [4, float("nan"), 6]])}, {"size": [10, 20]})
    >>> landscape.summarize(cube)[["size", "metric", "mean", "defined", "total"]]
       size metric  mean  defined  total
    0    10  score   3.0        3      3
    1    20  score   5.0        2      3
    """
    parameters, tables, inner = swept(cube), [], dict.fromkeys(_SUMMARISED_DIMENSIONS)
    marked = "blind" not in parameters and blind_cells(cube) is not None
    for name in map(str, cube.data_vars):
        if _UNSUMMARISED_DIMENSIONS.isdisjoint(cube[name].dims) and name != "schedule_length":
            found = statistics(cube, name, confidence)
            inner |= {str(dim): None for dim in found["mean"].dims if dim not in parameters}
            if marked:
                found["blind"] = blind_marks(cube, name)
            tables.append(as_rows(found, name))
    if not tables:
        raise ValueError("the cube holds no metric to summarise")
    table = pd.concat(tables, ignore_index=True)
    return table[[*parameters, "metric", *(dim for dim in inner if dim in table), *COLUMNS, *["blind"] * marked]]
