"""Put the columns of finished cells into one Dataset."""

import json
import math
from collections.abc import Mapping
from typing import Any

import numpy as np
import xarray as xr

from landscape.cubes.columns import Columns
from landscape.metrics.labels import INNER_DIMENSIONS, WITHIN_CELL, describe
from landscape.support.fingerprint import fingerprint
from landscape.support.version import FORMAT_VERSION, __version__


def _plain(value: Any) -> object:
    """A value as JSON can hold it. Large data is named by its digest."""
    if isinstance(value, np.generic):
        value = value.item()
    if isinstance(value, float) and not math.isfinite(value):
        return str(value)
    if value is None or isinstance(value, bool | int | float | str):
        return value
    if isinstance(value, Mapping):
        return {str(name): _plain(item) for name, item in value.items()}
    if isinstance(value, list | tuple) or getattr(value, "shape", ()) != ():
        if len(value) > 1000 or getattr(value, "ndim", 1) > 1 or hasattr(value, "attrs"):
            return f"{len(value)} values, digest {fingerprint(value)}"
        return [_plain(item) for item in value]
    text = getattr(value, "__name__", None) or str(value)
    text = type(value).__name__ if " at 0x" in text else text
    return f"{text}, digest {fingerprint(value)}" if callable(value) else text


def as_json(record: Mapping[str, object]) -> str:
    """A record as the text of an attribute."""
    return json.dumps(_plain(record), ensure_ascii=False, sort_keys=True)


def attributes(problem_name: str, parameters: Mapping[str, object], settings: Mapping[str, Any]) -> dict[str, object]:
    """A cube's attributes, in types that netCDF keeps."""
    return {
        "format_version": FORMAT_VERSION,
        "package_version": __version__,
        "problem": problem_name,
        **({"seed": int(settings["seed"])} if "seed" in settings else {}),
        "parameters": as_json(parameters),
        "settings": as_json(settings),
    }


def assemble(
    axes: Mapping[str, np.ndarray], cells: Mapping[tuple[int, ...], Columns], labels: Mapping[str, tuple[str, str]]
) -> xr.Dataset:
    """The cube. What a cell lacks is NaN. The cells are emptied on the way, so the data is never held twice."""
    places = sorted(cells)
    dimensions: dict[str, tuple[str, ...]] = {}
    sizes: dict[str, int] = {}
    indexes: dict[str, dict[Any, int]] = {}
    for columns in (cells[place] for place in places):
        for name, (dims, values) in columns.items():
            if dims == (name,):
                index = indexes.setdefault(name, {})
                for label in values.tolist():
                    index.setdefault(label, len(index))
            else:
                dimensions[name] = dims
                sizes |= {dim: max(size, sizes.get(dim, 0)) for dim, size in zip(dims, values.shape, strict=True)}
    if "epsilon" in indexes:  # cells may bring different grids
        indexes["epsilon"] = {label: place for place, label in enumerate(sorted(indexes["epsilon"]))}
    coordinates = {
        dim: np.array(list(indexes[dim])) if dim in indexes else np.arange(size) for dim, size in sizes.items()
    }
    # A parameter keeps its name; a result of the same name gives way.
    names = {name: f"{name}_" if name in axes else name for name in (*dimensions, *sizes)}

    variables = {}
    for name in sorted(dimensions):
        dims = dimensions[name]
        if not axes:  # the one cell's array serves as it is
            variables[name] = (dims, cells[()].pop(name)[1].astype(float, copy=False), describe(name, labels))
            continue
        data = np.full([*map(len, axes.values()), *(len(coordinates[dim]) for dim in dims)], np.nan)
        for place in places:
            if name in (columns := cells[place]):
                values = columns.pop(name)[1]
                within = [
                    [indexes[dim][label] for label in columns[dim][1].tolist()] if dim in columns else range(size)
                    for dim, size in zip(dims, values.shape, strict=True)
                ]
                in_order = all(isinstance(at, range) or at == list(range(len(at))) for at in within)
                data[(*place, *(map(slice, values.shape) if in_order else np.ix_(*within)))] = values
        variables[names[name]] = ((*axes, *(names[dim] for dim in dims)), data, describe(name, labels))
    coords: dict[str, Any] = {dim: (dim, values, describe(dim, labels)) for dim, values in axes.items()}
    for dim, values in coordinates.items():
        mark = {} if names[dim] in INNER_DIMENSIONS else {WITHIN_CELL: 1}
        coords[names[dim]] = names[dim], values, describe(dim, labels) | mark
    return xr.Dataset(variables, coords)
