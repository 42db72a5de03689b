"""The axes of a sweep: what each value of a grid sets, and how it is labelled."""

import numbers
from collections.abc import Iterable, Mapping, Sized
from dataclasses import dataclass

import numpy as np

from landscape.cubes.summary import COLUMNS
from landscape.metrics.labels import RESERVED
from landscape.support.limits import limited

Grid = Mapping[str, object] | Mapping[tuple[str, ...], object] | Mapping[str | tuple[str, ...], object]


@dataclass(frozen=True)
class Axis:
    """One dimension of a cube, named after the first of the parameters that it sets."""

    labels: np.ndarray
    values: dict[str, list[object]]  # by parameter

    @property
    def name(self) -> str:
        return next(iter(self.values))

    def at(self, index: int) -> dict[str, object]:
        """The value of each parameter at this place of the axis."""
        return {name: values[index] for name, values in self.values.items()}

    def tied(self) -> dict[str, np.ndarray]:
        """The labels of the parameters that move with the first."""
        return {name: _labels(values) for name, values in self.values.items() if name != self.name}

    def meanings(self) -> dict[str, object]:
        """What the labels stand for, where they are not the values themselves."""
        meanings = {}
        for label, value in zip(self.labels.tolist(), self.values[self.name], strict=True):
            is_its_own_label = isinstance(value, str | numbers.Real) and value == label
            if not is_its_own_label:
                meanings[str(label)] = value
        return meanings


def _label(value: object, position: int) -> str:
    """A value's name or text, or its position if it has none that is short and lasting."""
    is_array = getattr(value, "shape", ()) != ()
    if is_array or isinstance(value, list | tuple | Mapping):
        return f"#{position}"
    text = getattr(value, "__name__", None) or str(value)
    if text == "<lambda>" or " at 0x" in text:
        return f"#{position}"
    return text


def _labels(values: list[object]) -> np.ndarray:
    if all(isinstance(value, numbers.Real) for value in values):
        return np.array(values)
    return np.array([_label(value, position) for position, value in enumerate(values)])


def _parameter_names(key: str | tuple[str, ...]) -> tuple[str, ...]:
    """The checked names in a key of the grid."""
    names = (key,) if isinstance(key, str) else key
    if not isinstance(names, tuple) or not names or not all(isinstance(name, str) for name in names):
        raise ValueError(f"a key of the grid is a parameter's name, or a tuple of names that move together: {key!r}")
    taken = {*RESERVED, *COLUMNS, "metric"} - {"value"}
    for name in names:
        if name in taken or "/" in name:
            raise ValueError(f"the parameter {name!r} has the name of a result, or one that netCDF refuses; rename it")
    return names


def _one_for_each(names: tuple[str, ...], value: object) -> tuple[object, ...]:
    """A value for each of the tied parameters; anything but a tuple or list serves them all."""
    if len(names) == 1 or not isinstance(value, tuple | list):
        return (value,) * len(names)
    if len(value) != len(names):
        raise ValueError(f"{' and '.join(names)} need one value for all, or one each, got {value}")
    return tuple(value)


def make_axis(key: str | tuple[str, ...], given: object) -> Axis:
    """The axis of one entry of a grid. A mapping gives its values their labels."""
    names = _parameter_names(key)
    if isinstance(given, str) or not isinstance(given, Iterable):
        given = [given]
    if isinstance(given, Sized):
        limited("cells", len(given), 0, bytes_each=10**6)

    entries = given.values() if isinstance(given, Mapping) else given
    rows = [_one_for_each(names, entry) for entry in entries]
    if not rows:
        raise ValueError(f"the sweep is empty: {names[0]} has no values")
    values = {}
    for name, column in zip(names, zip(*rows, strict=True), strict=True):
        values[name] = [value.item() if isinstance(value, np.generic) else value for value in column]

    labelled = list(given) if isinstance(given, Mapping) else [row[0] for row in rows]
    labels = _labels(labelled)
    if len(set(labels.tolist())) < len(labels):
        remedy = "; put first a parameter that differs in every step" if len(names) > 1 else ""
        raise ValueError(f"{names[0]} lists a value twice: {labels.tolist()}{remedy}")
    return Axis(labels, values)
