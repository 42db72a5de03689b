"""Reduce a cube of features to a table with one row for each problem or cell."""

from collections.abc import Iterator

import pandas as pd
import xarray as xr

from landscape.cubes.caveats import caveats
from landscape.cubes.methods import methods
from landscape.cubes.records import built_in
from landscape.cubes.storage import swept
from landscape.cubes.summary import statistics
from landscape.metrics.features import OF_UNIFORM_SAMPLES, OF_WALKS

RECIPE = "feature_recipe"  # the attribute of the cube that says how its uniform samples were drawn


def _features(cube: xr.Dataset) -> Iterator[xr.DataArray]:
    """Each feature as one number for a walk or sample, named like its column."""
    for name in (*OF_UNIFORM_SAMPLES, *OF_WALKS):
        values = built_in(cube, name)
        if values is None:
            continue
        if "epsilon" in values.dims:
            values = values.isel(epsilon=0, drop=True)
        parts = [dim for dim in values.dims if dim not in (*swept(cube), "walk")]
        if parts:  # constraints or objectives, whose number differs from problem to problem
            yield values.min(parts).rename(f"{values.name}_min")
            yield values.max(parts).rename(f"{values.name}_max")
        else:
            yield values


def _columns(name: str, found: xr.Dataset, with_interval: bool) -> dict[str, xr.DataArray]:
    columns = {name: found["mean"]}
    if with_interval:
        columns[f"{name}_ci_lower"] = found["ci_lower"]
        columns[f"{name}_ci_upper"] = found["ci_upper"]
    return columns


def feature_table(cube: xr.Dataset, intervals: bool = False) -> pd.DataFrame:
    """The mean of each feature in each cell. The share always has its interval, as that may be all there is."""
    columns: dict[str, xr.DataArray] = {}
    share = built_in(cube, "log10_share")
    if share is not None:
        name = str(share.name)
        columns |= _columns(name, statistics(cube, name), with_interval=True)
    for values in _features(cube):
        name = str(values.name)
        columns |= _columns(name, statistics(values.to_dataset(), name), intervals)

    table = xr.Dataset(columns).reset_coords(drop=True).to_dataframe(dim_order=swept(cube))
    table.attrs["caveats"] = caveats(cube)
    table.attrs["methods"] = f"{methods(cube)} {cube.attrs.get(RECIPE, '')}".strip()
    return table
