"""Group states that never coincide into small boxes, without knowing what their entries mean.

Each entry's range is cut into the same number of parts, and that number follows how many boxes are occupied. So a
counter or a flag, which has few values, gets a box for each, and a temperature gets what is left.
"""

import math

import numpy as np

from landscape.feasible.grouping import EMPTY, FULL, MIX, Groups, table_capacity
from landscape.support.jit import inlined, kernel

FINEST_PARTS = 2.0**24


@inlined
def finite_range(keys: np.ndarray, entry: int) -> tuple[float, float]:
    """The lowest and the highest finite value of one entry."""
    lowest, highest = np.inf, -np.inf
    for row in range(len(keys)):
        value = keys[row, entry]
        if -np.inf < value < lowest:
            lowest = value
        if highest < value < np.inf:
            highest = value
    return lowest, highest


@kernel
def _assign(keys: np.ndarray, parts: float, capacity: int, boxes: np.ndarray) -> int:
    """Fill in each row's box. Returns the number of boxes, or FULL if it is past `capacity`, a power of two."""
    entries = keys.shape[1]
    origin = np.empty(entries)
    parts_a_unit = np.zeros(entries)
    for entry in range(entries):
        lowest, highest = finite_range(keys, entry)
        origin[entry] = lowest
        if highest > lowest:
            parts_a_unit[entry] = (parts - 1e-6) / (highest - lowest)

    # A hash table, in which a box is known by a code of its parts.
    last_slot = 4 * capacity - 1
    slots = np.full(4 * capacity, EMPTY, np.int32)
    codes = np.empty(capacity, np.uint64)
    count = 0
    for row in range(len(keys)):
        code = np.uint64(0)
        for entry in range(entries):
            position = (keys[row, entry] - origin[entry]) * parts_a_unit[entry]
            part = np.int64(position) + 1 if abs(position) <= parts else 0  # part 0 is for infinite values
            code = (code + np.uint64(part)) * MIX
        slot = np.int64(code >> np.uint64(33)) & last_slot
        while slots[slot] != EMPTY and codes[slots[slot]] != code:
            slot = (slot + 1) & last_slot
        if slots[slot] == EMPTY:
            if count == capacity:
                return FULL
            slots[slot] = count
            codes[count] = code
            count += 1
        boxes[row] = slots[slot]
    return count


class Boxes:
    """Keeps about `wanted` boxes occupied from one interval to the next."""

    def __init__(self, wanted: int) -> None:
        self.wanted = wanted
        self.parts = float(max(wanted, 2))
        self.coarsest = math.inf  # the fewest parts of an entry's range so far; 1 once even two were too many

    def assign(self, keys: np.ndarray) -> Groups | None:
        """The boxes of the rows of `keys`. None if even the coarsest are too many."""
        if keys.shape[1]:
            boxes = self._finest_that_fit(keys)
            if boxes is not None:
                return boxes
        if len(keys) <= self.wanted:  # without keys, too, a few states can each have a box
            return Groups(np.arange(len(keys), dtype=np.int32), len(keys))
        self.coarsest = 1
        return None

    def _finest_that_fit(self, keys: np.ndarray) -> Groups | None:
        of_row = np.empty(len(keys), np.int32)
        capacity = table_capacity(self.wanted)
        count = _assign(keys, self.parts, capacity, of_row)
        while count == FULL:
            if self.parts == 2:
                return None
            self.parts = max(self.parts / 2, 2)
            count = _assign(keys, self.parts, capacity, of_row)
        self.coarsest = min(self.coarsest, self.parts)

        # The boxes grow as a power of the parts, so only a root of the shortfall is made up for the next interval.
        shortfall = min(self.wanted / max(count, 1), 4)
        change = shortfall ** (1 / min(keys.shape[1] + 1, 4))
        self.parts = min(max(self.parts * change, 2), FINEST_PARTS)
        return Groups(of_row, count)
