"""Tell a value that is undefined from one that a cell does not have. A cube holds NaN for both."""

import xarray as xr

from landscape.cubes.records import is_built_in, record_of
from landscape.cubes.storage import swept


def _any_in_cell(values: xr.DataArray) -> xr.DataArray:
    parameters = swept(values)
    inner = [dim for dim in values.dims if dim not in parameters]
    return values.notnull().any(inner)


def _has_walks(cube: xr.Dataset) -> xr.DataArray:
    """For each cell, whether it holds walks. A cube that does not tell is taken to have them everywhere."""
    of_every_walk = [name for name in ("mean_value", "final_value") if name in cube]
    has_walks = xr.DataArray(not of_every_walk)
    for name in of_every_walk:
        has_walks = has_walks | _any_in_cell(cube[name])
    return has_walks


def _was_measured(cube: xr.Dataset, name: str) -> xr.DataArray:
    """For the cells without any value of a metric: whether it was measured there."""
    record = record_of(cube, name)
    if record.needs_a_schedule and "feasible" in cube and "objective" in cube:
        return _any_in_cell(cube["feasible"]) & ~_any_in_cell(cube["objective"])
    if record.measured_with in cube:
        return _any_in_cell(cube[record.measured_with])
    if record.measured_with or not is_built_in(cube, name):
        return _has_walks(cube)  # a user's metric is measured wherever there are walks
    # A metric of walks that has no value anywhere is in the cube only because it was measured.
    return xr.DataArray("walk" in cube[name].dims and bool(cube[name].isnull().all()))


def measured(cube: xr.Dataset, name: str, defined: xr.DataArray) -> xr.DataArray:
    """Where a variable was measured, given how many of its walks or runs are `defined`. The rest is padding."""
    present = defined > 0
    if present.all():
        return present
    # A cell with values at some ε, lag or constraint does not have the others.
    cell_is_empty = ~_any_in_cell(defined.where(present))
    undefined = cell_is_empty & _was_measured(cube, name)
    return (present | undefined).transpose(*defined.dims)
