"""Argument checks whose errors name the cause."""

import difflib
import math
import numbers
from collections.abc import Iterable

import numpy as np
from numpy.typing import DTypeLike


def whole(name: str, value: object, minimum: int = 1, maximum: int | None = None) -> int:
    """`value` as an int within the bounds."""
    if isinstance(value, bool) or not isinstance(value, numbers.Real) or value % 1 != 0:
        raise ValueError(f"{name} must be a whole number, got {value!r}")
    number = int(value)  # type: ignore[call-overload]
    if number < minimum:
        raise ValueError(f"{name} must be at least {minimum}, got {number}")
    if maximum is not None and number > maximum:
        raise ValueError(f"{name} is {number:,}, past the limit of {maximum:,}")
    return number


def real(
    name: str, value: object, minimum: float = -math.inf, maximum: float = math.inf, *, positive: bool = False
) -> float:
    """`value` as a finite float within the bounds."""
    if isinstance(value, bool) or not isinstance(value, numbers.Real) or not math.isfinite(value):
        raise ValueError(f"{name} must be a finite number, got {value!r}")
    number = float(value)
    if positive and number <= 0:
        raise ValueError(f"{name} must be positive, got {number:g}")
    if number < minimum and maximum == math.inf:
        raise ValueError(f"{name} must be at least {minimum:g}, got {number:g}")
    if not minimum <= number <= maximum:
        raise ValueError(f"{name} must be between {minimum:g} and {maximum:g}, got {number:g}")
    return number


def real_array(name: str, values: object) -> np.ndarray:
    """`values` as an array of real numbers, in their own dtype."""
    if np.ma.is_masked(values):
        raise ValueError(f"{name} has masked values")
    try:
        array = np.asarray(values)
    except ValueError as error:
        raise ValueError(f"{name} must be a rectangular array of numbers") from error
    if array.dtype.kind not in "biuf":
        raise ValueError(f"{name} must hold real numbers, got {array.dtype}")
    return array


def finite_array(name: str, values: object) -> np.ndarray:
    """`values` as a `real_array` without NaN or infinity."""
    array = real_array(name, values)
    if array.dtype.kind != "f" or np.isfinite(array).all():
        return array
    index = np.argwhere(~np.isfinite(array))[0].tolist()
    found = "NaN" if np.isnan(array[tuple(index)]) else "an infinite value"
    where = f" at index {index}" if index else ""
    raise ValueError(f"{name} must be finite, but holds {found}{where}")


def one_of(what: str, name: object, known: Iterable[str]) -> str:
    """`name`, if it is known; the error suggests the nearest spelling."""
    choices = list(known)
    if isinstance(name, str) and name in choices:
        return name
    nearest = difflib.get_close_matches(str(name), choices, n=1)
    if nearest:
        raise ValueError(f"unknown {what} {name!r}; did you mean {nearest[0]!r}?")
    listed = ", ".join(choices) or "nothing"
    raise ValueError(f"unknown {what} {name!r}; choose from {listed}")


def read_only(values: object, dtype: DTypeLike | None = None) -> np.ndarray:
    """A contiguous copy that cannot change after it was checked."""
    array = np.array(values, dtype=dtype, order="C")
    array.flags.writeable = False
    return array


class Usual(int):
    """A default that can be told from the same number given by the caller."""
