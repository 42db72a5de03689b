"""The `data` that a step function receives, in a form that numba types the same way in every process."""

import functools
from collections import namedtuple
from collections.abc import Mapping
from typing import Any

import numpy as np

from landscape.support.checks import read_only

Record = Any  # a named tuple whose fields differ from step to step, as numba needs it
_PREFIX = "Data"
_SEPARATOR = "·"  # legal in a class name, and in no sensible field name


@functools.cache
def _record_class(fields: tuple[str, ...]) -> Any:
    """The named tuple with these fields. Its name lists them."""
    name = _SEPARATOR.join((_PREFIX, *fields))
    return namedtuple(name, fields, module=__name__)  # type: ignore[misc]


def __getattr__(name: str) -> Any:
    """Rebuild a class from its name, so that pickle and numba's disk cache can refer to it."""
    prefix, *fields = name.split(_SEPARATOR)
    if prefix != _PREFIX:
        raise AttributeError(name)
    return _record_class(tuple(fields))


def frozen(value: Any) -> Any:
    """Lists and arrays of numbers as read-only arrays; anything else as it is.

    Narrow integers are widened, as compiled arithmetic widens them: in Python they would overflow.
    """
    if isinstance(value, np.integer):
        return int(value)
    if not isinstance(value, list | np.ndarray) and not hasattr(value, "to_numpy"):
        return value
    try:
        array = read_only(value)
    except ValueError:  # ragged
        return value
    if array.dtype.kind not in "biuf":
        return value
    if array.dtype.kind in "iu" and array.itemsize < 8:
        array = read_only(array, np.int64)
    return array if array.ndim else array.item()


def as_record(data: Mapping[str, Any] | None) -> Record:
    """A named tuple of the mapping's frozen values."""
    if data is not None and not isinstance(data, Mapping):
        raise ValueError(f"data must be a mapping of names to numbers and arrays, got {type(data).__name__}")
    data = data or {"nothing": 0}  # numba cannot type a named tuple without fields
    record_class = _record_class(tuple(data))
    return record_class(*map(frozen, data.values()))
