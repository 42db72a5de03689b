"""Take a simulator's object apart into named values that can be compared."""

import numbers
import types
from collections import deque
from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np

from landscape.support.fingerprint import fingerprint

Parts = dict[str, Any]
LENGTH = "the length of "  # how the name of a container's length begins
_DEEPEST = 6
_MOST_ITEMS = 32  # of a container whose items count one by one
_MOST_PARTS = 2000
_CODE = (type, types.ModuleType, types.FunctionType, types.MethodType, types.BuiltinFunctionType)


def _is_container(value: object) -> bool:
    if isinstance(value, np.ndarray):
        return value.ndim > 0
    return isinstance(value, Mapping | list | tuple | deque)


def _members(name: str, value: Any) -> Iterator[tuple[str, Any]]:
    """The items of a small container, or the attributes of an object, with their names."""
    if not _is_container(value):
        for attribute, member in vars(value).items():
            yield f"{name}.{attribute}", member
    elif len(value) <= _MOST_ITEMS:
        items = value.items() if isinstance(value, Mapping) else enumerate(value)
        for index, item in items:
            yield f"{name}[{index!r}]", item


def _has_attributes(value: object) -> bool:
    return bool(getattr(value, "__dict__", None))


def parts_of(it: object) -> Parts:
    """The numbers in an object, the lengths of its containers, and a digest of each other thing, nearest first."""
    parts: Parts = {}
    waiting = deque([("it", it, 0)])
    while waiting and len(parts) < _MOST_PARTS:
        name, value, depth = waiting.popleft()
        if isinstance(value, _CODE) or depth > _DEEPEST:
            continue
        if isinstance(value, numbers.Real):
            parts[name] = value
        elif _is_container(value) or _has_attributes(value):
            if _is_container(value):
                parts[LENGTH + name] = len(value)  # type: ignore[arg-type]
            waiting += [(member_name, member, depth + 1) for member_name, member in _members(name, value)]
        else:
            parts[name] = fingerprint(value)
    return parts
