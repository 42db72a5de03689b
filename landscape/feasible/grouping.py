"""Group the rows of an array that are equal, or equal once rounded, with a hash table."""

from typing import NamedTuple

import numpy as np

from landscape.support.jit import inlined, kernel

FULL = -1  # what a kernel returns when its table is too small
EMPTY = -1  # a free slot of a table
MIX = np.uint64(0x9E3779B97F4A7C15)  # an odd multiplier that spreads nearby numbers over a table
_WITHOUT_SIGN = 2**63 - 1
_UNROUNDED_FROM = int(np.float64(2.0**39).view(np.int64))  # so that different whole numbers never round alike


class Groups(NamedTuple):
    """Groups are numbered in the order of their first rows."""

    of_row: np.ndarray
    size: int  # the number of groups


def table_capacity(expected: int) -> int:
    """A power of two with space to spare for so many groups."""
    return 2 ** (expected * 3 // 2).bit_length()


@inlined
def _rounded(bits: int, dropped_bits: int) -> int:
    """The bits of a float, rounded to a multiple of 2^dropped_bits. −0 becomes 0."""
    magnitude = bits & _WITHOUT_SIGN
    if magnitude == 0:
        return 0
    if magnitude >= _UNROUNDED_FROM:
        return bits
    half = (1 << dropped_bits) >> 1
    return (bits + half) >> dropped_bits << dropped_bits


@kernel
def _group(bits: np.ndarray, dropped_bits: int, capacity: int, of_row: np.ndarray) -> int:
    """Fill in each row's group. Returns the number of groups, or FULL if it is past `capacity`, a power of two."""
    entries = bits.shape[1]
    last_slot = 2 * capacity - 1
    slots = np.full(2 * capacity, EMPTY, np.int32)
    rounded = np.empty((capacity + 1, entries), np.int64)  # of each group, and after them of the row at hand
    groups = 0
    for row in range(len(bits)):
        code = np.uint64(0)
        for entry in range(entries):
            value = _rounded(bits[row, entry], dropped_bits)
            rounded[groups, entry] = value
            code = (code ^ np.uint64(value)) * MIX
            code ^= code >> np.uint64(32)

        # Search from the code's slot on, until the row's group or a free slot turns up.
        slot = np.int64((code * MIX) >> np.uint64(33)) & last_slot
        while slots[slot] != EMPTY:
            same = True
            for entry in range(entries):
                same &= rounded[slots[slot], entry] == rounded[groups, entry]
            if same:
                break
            slot = (slot + 1) & last_slot

        if slots[slot] == EMPTY:
            if groups == capacity:
                return FULL
            slots[slot] = groups
            groups += 1
        of_row[row] = slots[slot]
    return groups


def group_rows(keys: np.ndarray, dropped_bits: int, expected: int, most: float = np.inf) -> Groups | None:
    """Group the rows that are equal without their last `dropped_bits` binary digits. None past `most` groups."""
    of_row = np.empty(len(keys), np.int32)
    capacity = table_capacity(expected)
    while True:
        size = _group(keys.view(np.int64), dropped_bits, capacity, of_row)
        if size != FULL:
            return Groups(of_row, size) if size <= most else None
        if capacity > most:
            return None
        capacity *= 2
