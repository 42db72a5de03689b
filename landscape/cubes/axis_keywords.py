"""Let an axis have the name of a function's own parameter.

`difference(cube, "score", name=("a", "b"))` selects from the axis "name", although Python would give that keyword to
the parameter `name`. The decorator here renames such a keyword, so that it arrives in `**selection`.
"""

import functools
import inspect
import numbers
from collections.abc import Callable, Mapping
from typing import Any, ParamSpec, TypeVar

import numpy as np
import xarray as xr

from landscape.cubes.selection import AXIS_MARK, position

Parameters = ParamSpec("Parameters")
Returned = TypeVar("Returned")


def _selects(cube: xr.Dataset | xr.DataArray, parameter: inspect.Parameter, value: Any) -> bool:
    """Whether a value picks from the axis of the parameter's name, and cannot be meant for the parameter itself."""
    if isinstance(value, slice):
        return True
    could_be_own = value is None or isinstance(value, str) or isinstance(parameter.default, numbers.Number)
    if could_be_own and not np.ndim(value):
        return False
    try:
        for label in value if np.ndim(value) else [value]:
            position(cube, parameter.name, label)
    except ValueError:
        return False
    return True


def _marked(signature: inspect.Signature, arguments: tuple[Any, ...], keywords: Mapping[str, Any]) -> dict[str, Any]:
    """The keywords, with a mark on those that have a parameter's name but mean an axis."""
    names = list(signature.parameters)
    cube = arguments[0] if arguments else keywords.get(names[0])
    if not isinstance(cube, xr.Dataset | xr.DataArray):
        return dict(keywords)
    given_by_position = names[: len(arguments)]
    marked = {}
    for name, value in keywords.items():
        clashes = name in signature.parameters and name in cube.coords and cube[name].ndim == 1
        if clashes and (name in given_by_position or _selects(cube, signature.parameters[name], value)):
            marked[AXIS_MARK + name] = value
        else:
            marked[name] = value
    return marked


def axes_as_keywords(function: Callable[Parameters, Returned]) -> Callable[Parameters, Returned]:
    """For a function that takes a cube first, and hands its `**selection` to `select`."""
    signature = inspect.signature(function)

    @functools.wraps(function)
    def with_any_axis(*arguments: Parameters.args, **keywords: Parameters.kwargs) -> Returned:
        return function(*arguments, **_marked(signature, arguments, keywords))  # type: ignore[arg-type]

    return with_any_axis
