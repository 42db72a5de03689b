"""Put the columns of finished cells into one Dataset."""

import json
import math
from collections.abc import Iterable, Mapping
from typing import Any

import numpy as np
import xarray as xr

from landscape.cubes.columns import Columns
from landscape.metrics.labels import INNER_DIMENSIONS, WITHIN_CELL, describe
from landscape.support.fingerprint import fingerprint
from landscape.support.version import FORMAT_VERSION, __version__

_MOST_VALUES_LISTED = 1000


def _plain_sequence(values: Any) -> object:
    """A short, plain sequence as a list, and any other by its digest."""
    is_table = getattr(values, "ndim", 1) > 1
    has_labels = hasattr(values, "attrs")
    if len(values) > _MOST_VALUES_LISTED or is_table or has_labels:
        return f"{len(values)} values, digest {fingerprint(values)}"
    return [_plain(item) for item in values]


def _plain_object(value: object) -> str:
    """A name that is the same in every process. A function's comes with the digest of its code."""
    text = getattr(value, "__name__", None) or str(value)
    if " at 0x" in text:
        text = type(value).__name__
    if callable(value):
        return f"{text}, digest {fingerprint(value)}"
    return text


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
    is_array = getattr(value, "shape", ()) != ()
    if is_array or isinstance(value, list | tuple):
        return _plain_sequence(value)
    return _plain_object(value)


def as_json(record: Mapping[str, object]) -> str:
    """A record as the text of an attribute."""
    return json.dumps(_plain(record), ensure_ascii=False, sort_keys=True)


def attributes(problem_name: str, parameters: Mapping[str, object], settings: Mapping[str, Any]) -> dict[str, object]:
    """A cube's attributes, in types that netCDF keeps."""
    found: dict[str, object] = {
        "format_version": FORMAT_VERSION,
        "package_version": __version__,
        "problem": problem_name,
    }
    if "seed" in settings:
        found["seed"] = int(settings["seed"])
    found["parameters"] = as_json(parameters)
    found["settings"] = as_json(settings)
    return found


class _Layout:
    """The variables that any cell has, and dimensions that are large enough for them all.

    A dimension either has labels, as the constraints do, or is only counted, as the walks are. If one cell has the
    constraints (hot, cold) and another (cold, ramp), the cube has (hot, cold, ramp), and the second cell's values go to
    the positions 1 and 2. Along a counted dimension every cell starts at 0.
    """

    def __init__(self, cells: Iterable[Columns]) -> None:
        self.dimensions: dict[str, tuple[str, ...]] = {}  # of each variable
        self.sizes: dict[str, int] = {}  # the largest in any cell
        self.positions: dict[str, dict[Any, int]] = {}  # of each label, for the dimensions that have labels
        for columns in cells:
            for name, (dims, values) in columns.items():
                self._add(name, dims, values)
        if "epsilon" in self.positions:  # cells may bring different grids
            ascending = sorted(self.positions["epsilon"])
            self.positions["epsilon"] = {label: position for position, label in enumerate(ascending)}

    def _add(self, name: str, dims: tuple[str, ...], values: np.ndarray) -> None:
        if dims == (name,):
            positions = self.positions.setdefault(name, {})
            for label in values.tolist():
                positions.setdefault(label, len(positions))
        else:
            self.dimensions[name] = dims
            for dim, size in zip(dims, values.shape, strict=True):
                self.sizes[dim] = max(size, self.sizes.get(dim, 0))

    def coordinate(self, dim: str) -> np.ndarray:
        """The labels of a dimension, or else its numbers."""
        if dim in self.positions:
            return np.array(list(self.positions[dim]))
        return np.arange(self.sizes[dim])

    def index(self, columns: Columns, dims: tuple[str, ...], shape: tuple[int, ...]) -> tuple[Any, ...]:
        """Where an array of a cell goes, within that cell's part of the cube."""
        along_each: list[Any] = []
        in_order = True
        for dim, size in zip(dims, shape, strict=True):
            if dim in columns:
                _, labels = columns[dim]
                positions = [self.positions[dim][label] for label in labels.tolist()]
                in_order = in_order and positions == list(range(size))
                along_each.append(positions)
            else:
                along_each.append(range(size))
        if in_order:
            return tuple(slice(size) for size in shape)  # far faster than lists of positions
        return np.ix_(*along_each)


def _gathered(name: str, cells: Mapping[tuple[int, ...], Columns], shape: list[int], layout: _Layout) -> np.ndarray:
    """One variable of all cells, which are along dimensions of this shape. It is taken out of the cells."""
    if not shape:  # the one cell's array serves as it is
        _, values = cells[()].pop(name)
        return values.astype(float, copy=False)
    dims = layout.dimensions[name]
    inner_shape = [len(layout.coordinate(dim)) for dim in dims]
    data = np.full(shape + inner_shape, np.nan)
    for place, columns in cells.items():
        if name in columns:
            _, values = columns.pop(name)
            data[place + layout.index(columns, dims, values.shape)] = values
    return data


def assemble(
    axes: Mapping[str, np.ndarray], cells: Mapping[tuple[int, ...], Columns], labels: Mapping[str, tuple[str, ...]]
) -> xr.Dataset:
    """The cube. What a cell lacks is NaN. The cells are emptied on the way, so the data is never held twice."""
    layout = _Layout(cells[place] for place in sorted(cells))
    shape = [len(values) for values in axes.values()]

    def in_cube(name: str) -> str:
        """A parameter keeps its name; a result of the same name gives way."""
        return f"{name}_" if name in axes else name

    variables = {}
    for name in sorted(layout.dimensions):
        dims = (*axes, *map(in_cube, layout.dimensions[name]))
        variables[in_cube(name)] = (dims, _gathered(name, cells, shape, layout), describe(name, labels))

    coords: dict[str, Any] = {dim: (dim, values, describe(dim, labels)) for dim, values in axes.items()}
    for dim in layout.sizes:
        attrs: dict[str, object] = dict(describe(dim, labels))
        if in_cube(dim) not in INNER_DIMENSIONS:
            attrs[WITHIN_CELL] = 1
        coords[in_cube(dim)] = (in_cube(dim), layout.coordinate(dim), attrs)
    return xr.Dataset(variables, coords)
