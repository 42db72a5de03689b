"""Parts of a cube, and the words for its axes."""

import datetime
import re
from collections.abc import Mapping
from typing import Any, TypeVar

import numpy as np
import pandas as pd
import xarray as xr

from landscape.cubes.records import record_of
from landscape.cubes.storage import swept
from landscape.support.checks import one_of

Labelled = TypeVar("Labelled", xr.Dataset, xr.DataArray)
_ISO_DATE = re.compile(r"\d{4}-\d\d-\d\d([ T]\d\d:\d\d(:\d\d)?([+-]\d\d:\d\d|Z)?)?")
_MOST_TIED_NAMED = 2
AXIS_MARK = "axis:"  # before a keyword that would otherwise go to a function's own parameter; see axis_keywords.py


def varied(cube: xr.Dataset | xr.DataArray) -> list[str]:
    """The parameters with more than one value."""
    return [dim for dim in swept(cube) if cube.sizes[dim] > 1]


def only_varied(cube: Labelled) -> Labelled:
    """Without the dimensions of parameters that have one value."""
    return cube.squeeze([dim for dim in swept(cube) if cube.sizes[dim] == 1])


def moments(axis: xr.DataArray) -> list[datetime.datetime] | None:
    """The values of an axis of dates, which a cube keeps as text; None for any other axis."""
    values = np.atleast_1d(axis.values)
    if values.dtype.kind == "M":
        return list(pd.DatetimeIndex(values).to_pydatetime())
    if values.dtype.kind not in "UOT":
        return None
    texts = [str(value) for value in values]
    if not all(_ISO_DATE.fullmatch(text) for text in texts):
        return None
    try:
        return [datetime.datetime.fromisoformat(text) for text in texts]
    except ValueError:  # such as month 13
        return None


def _distinct(values: np.ndarray, forms: list[str]) -> list[str]:
    """The values in the first of the formats that tells them apart."""
    for form in forms:
        texts = [format(value, form) for value in values]
        if len(set(texts)) == len(set(values)):
            return texts
    return [str(value) for value in values]


def value_texts(axis: xr.DataArray) -> list[str]:
    """Each value of a coordinate as a reader would write it: dates without a midnight, numbers without noise."""
    times = moments(axis)
    if times:
        all_at_midnight = all(time.time() == datetime.time() for time in times)
        form = "%Y-%m-%d" if all_at_midnight else "%Y-%m-%d %H:%M"
        return _distinct(np.array(times), [form])
    values = np.atleast_1d(axis.values)
    if values.dtype.kind == "f":
        fit_four_digits = (np.abs(values) < 1e4).all()
        return _distinct(values, [".4g", ".8g"] if fit_four_digits else [".8g"])
    return [str(value) for value in values]


def long_name(values: xr.DataArray, with_units: bool = True) -> str:
    """The long name, and the unit if there is one."""
    name = str(values.attrs.get("long_name", values.name))
    units = str(values.attrs.get("units", "1"))
    if with_units and units not in ("1", ""):
        return f"{name} ({units})"
    return name


def epsilon_of(cube: xr.Dataset, name: str) -> str:
    """The selected or smallest ε, for a variable that depends on ε; otherwise nothing."""
    # Once one ε is selected, xarray hangs it on every variable, so only the record tells.
    was_selected = record_of(cube, name).over_epsilon and "epsilon" in cube.coords
    if was_selected or "epsilon" in cube[name].dims:
        return value_texts(cube["epsilon"])[0]
    return ""


def tied_to(cube: xr.Dataset | xr.DataArray, dim: str) -> list[str]:
    """The parameters that move together with an axis."""
    along_axis = [str(name) for name, coordinate in cube.coords.items() if coordinate.dims == (dim,)]
    return [name for name in along_axis if name != dim]


def axis_words(cube: xr.Dataset | xr.DataArray, dim: str, with_units: bool = True) -> tuple[str, list[str]]:
    """The title of an axis and the text of each value. Tied parameters are named too, if there are one or two."""
    tied = tied_to(cube, dim)
    names = [dim, *tied] if len(tied) <= _MOST_TIED_NAMED else [dim]
    titles = [long_name(cube[name], with_units) for name in names]
    columns = [value_texts(cube[name]) for name in names]
    if all(column == columns[0] for column in columns):
        return " and ".join(titles), columns[0]
    texts = [" / ".join(row) for row in zip(*columns, strict=True)]
    return " / ".join(titles), texts


def position(cube: xr.Dataset | xr.DataArray, dim: str, value: object) -> int:
    """Where a value lies along an axis. It may be given as it is shown, or for a date in any of its forms."""
    if isinstance(value, np.ndarray | xr.DataArray):
        value = value.item()
    known: list[object] = cube[dim].values.tolist()
    if value in known:
        return known.index(value)

    shown = value_texts(cube[dim])
    for texts in ([str(label) for label in known], shown):
        if str(value) in texts:
            return texts.index(str(value))

    times = moments(cube[dim])
    if times and isinstance(value, datetime.date | np.datetime64):
        on_the_clock = [time.replace(tzinfo=None) for time in times]
        moment = pd.Timestamp(value).tz_localize(None)
        if moment in on_the_clock:
            return on_the_clock.index(moment)
    raise ValueError(f"the cube has no {dim}={value}; it has {', '.join(shown)}")


def axis_of(cube: xr.Dataset, name: str) -> str:
    """The dimension along which a parameter moves: its own, or the one that it is tied to."""
    for dim in swept(cube):
        if name in tied_to(cube, dim):
            return dim
    return one_of("dimension", name, map(str, cube.dims))


def unmarked(selection: Mapping[str, Any]) -> dict[str, Any]:
    """A selection under the plain names of its axes."""
    return {name.removeprefix(AXIS_MARK): wanted for name, wanted in selection.items()}


def select(cube: xr.Dataset, selection: Mapping[str, Any]) -> xr.Dataset:
    """The part with these values: for each dimension one value, several, or a slice."""
    if not isinstance(cube, xr.Dataset):
        raise ValueError(f"expected a cube, which is an xarray Dataset, got {type(cube).__name__}")
    if "epsilon" in cube.indexes and not cube.indexes["epsilon"].is_monotonic_increasing:
        cube = cube.sortby("epsilon")  # a stored cube may hold the grids of its cells one after the other
    for name, wanted in unmarked(selection).items():
        dim = axis_of(cube, name)
        if isinstance(wanted, slice):
            one_of("axis for a slice", name, [dim])
            cube = cube.sel({dim: wanted})
        elif np.ndim(wanted):
            cube = cube.isel({dim: [position(cube, name, value) for value in wanted]})
        else:
            cube = cube.isel({dim: position(cube, name, wanted)})
        if cube.sizes.get(dim) == 0:
            raise ValueError(f"{dim}={wanted} selects nothing")
    return cube
