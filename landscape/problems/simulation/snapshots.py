"""Snapshots of a simulator, within a budget of memory."""

import gc
import sys
import types
import weakref
from typing import Any

import numpy as np

MOST_BYTES = 128 * 10**6
_LEAST_BYTES = 1000  # of one snapshot; what lies behind a native handle cannot be measured
_SHARED_BY_ALL = (type, types.ModuleType, types.FunctionType, types.BuiltinFunctionType)


def _reachable(root: object) -> dict[int, object]:
    """The data that an object consists of, by id."""
    found: dict[int, object] = {}
    waiting = [root]
    while waiting:
        item = waiting.pop()
        if id(item) in found or isinstance(item, _SHARED_BY_ALL):
            continue
        found[id(item)] = item
        waiting += gc.get_referents(item)
        if isinstance(item, np.ndarray):
            waiting.append(item.base)  # a view counts none of its numbers
    return found


def own_bytes(snapshot: object, other: object) -> int:
    """The memory of a snapshot, without what it shares with another."""
    shared = _reachable(other)
    parts = _reachable(snapshot)
    return sum(sys.getsizeof(parts[identity]) for identity in parts.keys() - shared.keys())


class Snapshots:
    """Snapshots by moment. Past the budget, the least recently used go; one also goes with its moment."""

    def __init__(self) -> None:
        self._by_moment: weakref.WeakKeyDictionary[Any, Any] = weakref.WeakKeyDictionary()
        self._added = 0
        self._bytes_each = _LEAST_BYTES

    def __contains__(self, moment: object) -> bool:
        return moment in self._by_moment

    def use(self, moment: object) -> Any:
        """The snapshot of a moment, which becomes the last to go."""
        if self._added * self._bytes_each < MOST_BYTES // 2:  # the order does not matter yet
            return self._by_moment[moment]
        snapshot = self._by_moment.pop(moment)
        self._by_moment[moment] = snapshot
        return snapshot

    def add(self, moment: object, snapshot: object) -> None:
        """Keep a snapshot. It stays at least until the next is added, however large it is."""
        self._added += 1
        if self._added.bit_count() == 1 and self._by_moment:  # ever more rarely, but an object with a log grows
            other = next(self._by_moment.values())
            self._bytes_each = max(self._bytes_each, own_bytes(snapshot, other))
        if (len(self._by_moment) + 1) * self._bytes_each > MOST_BYTES:
            self._drop_oldest_quarter()
        self._by_moment[moment] = snapshot

    def _drop_oldest_quarter(self) -> None:
        staying = 3 * (MOST_BYTES // self._bytes_each) // 4
        oldest_first = list(self._by_moment)
        for moment in oldest_first[: len(oldest_first) - staying]:
            del self._by_moment[moment]
