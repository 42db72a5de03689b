"""What a cube says of itself: which of its variables are built-in results, and how it was measured."""

import json
from typing import Any

import xarray as xr

from landscape.metrics.catalogue import RESULTS, Result
from landscape.metrics.labels import RESERVED

_UNKNOWN = Result("")


def is_built_in(cube: xr.Dataset, variable: str) -> bool:
    """Whether a variable is one of the catalogue's results, and not a user's metric.

    A result gives way to a user's parameter or metric of its name, and gets a trailing underscore. A user's metric can
    also have the name of a result that this cube lacks; it then has a value for each walk, and another label.
    """
    name = variable.removesuffix("_")
    if name not in RESULTS or f"{variable}_" in cube.data_vars:
        return False
    if variable in RESERVED or "walk" not in cube[variable].dims:
        return True
    label = RESULTS[name].label
    return bool(cube[variable].attrs.get("long_name", label).startswith(label))


def record_of(cube: xr.Dataset, variable: str) -> Result:
    """The catalogue's record of a variable. A user's metric gets one with the defaults."""
    if is_built_in(cube, variable):
        return RESULTS[variable.removesuffix("_")]
    return _UNKNOWN


def built_in(cube: xr.Dataset, name: str) -> xr.DataArray | None:
    """The built-in result of this name, also where it gave way to a user's name; None if the cube lacks it."""
    for variable in (f"{name}_", name):
        if variable in cube.data_vars and is_built_in(cube, variable):
            return cube[variable]
    return None


def recorded(cube: xr.Dataset, attribute: str) -> dict[str, Any]:
    """The cube's fixed "settings" or "parameters", or its "axis_values", which say what labels stand for."""
    return dict(json.loads(cube.attrs.get(attribute, "{}")))


def setting(cube: xr.Dataset, name: str) -> xr.DataArray:
    """A setting of the walks, whether it was fixed or swept. It holds None if the cube does not record it."""
    settings = recorded(cube, "settings")
    if name not in settings and name in cube.coords:
        return cube[name]
    value = settings.get(name)
    return xr.DataArray(str(value) if isinstance(value, list | dict) else value)


def steps_of(cube: xr.Dataset) -> xr.DataArray:
    """The number of points of a walk, or NaN where an axis hides it behind labels of its own."""
    steps = setting(cube, "steps")
    return steps if steps.dtype.kind in "iuf" else xr.DataArray(float("nan"))


def unordered_cells(cube: xr.Dataset) -> xr.DataArray:
    """For each cell, whether its "walks" are samples of the whole space, in which successive points are unrelated."""
    return setting(cube, "kind").astype(str).isin(["uniform", "latin_hypercube"])


def is_unordered_sample(cube: xr.Dataset) -> bool:
    """Whether no cell holds a real walk, so that λ, H, M and their figures say nothing."""
    return bool(unordered_cells(cube).all())


def independent_points(cube: xr.Dataset) -> xr.DataArray:
    """For each cell, the points of a walk if they are independent draws on one problem, and else NaN."""
    independent = (setting(cube, "kind") == "uniform") & (setting(cube, "starts").astype(str) == "None")
    if "schedule_length" in cube:  # each walk of a stepwise problem has its own instance
        independent = independent & cube["schedule_length"].isnull()
    return steps_of(cube).where(independent)
