"""Describe each move of a series by one number that gives its token at every ε.

A move's *rank* is the number of the epsilons that are below its change, with a minus sign for a fall. With the epsilons
0, 0.1 and 0.5, a fall by 0.3 has the rank −2: its token is −1 for the first two epsilons, and 0 for the third.

The kernels here and in `token_counts.py` neither allocate nor call NumPy, not even `min` or `max`: what numba compiles
for those would take seconds. An index is cast to uint64 where that spares the check for a negative one.
"""

import math

import numpy as np

from landscape.support.jit import inlined, kernel

TOKENS_A_BLOCK = 8  # rows of ranks are padded with zeros to whole blocks
_BINS_AN_EPSILON = 32
_MOST_BINS = 8192
_ABOVE_ALL = 2**63 - 1


def rounding_of(rows: np.ndarray) -> float:
    """The relative error that rounding can put into a difference and the ε it is compared with."""
    return 2 * float(np.finfo(rows.dtype).eps)


@inlined
def certain_change(before: float, after: float, rounding: float) -> float:
    """The part of |after − before| that rounding cannot explain."""
    return abs(np.float64(after) - np.float64(before)) - rounding * abs(before) - rounding * abs(after)


@inlined
def _copy_distinct(grids: np.ndarray, row: int, epsilons: np.ndarray) -> np.int64:
    """Copy one ascending grid without its repeats, and return how many epsilons that leaves."""
    size = np.int64(0)
    for index in range(grids.shape[1]):
        epsilons[size] = grids[row, index]
        size += index == 0 or grids[row, index] != grids[row, index - 1]
    epsilons[size] = _ABOVE_ALL  # ends every search
    return size


@inlined
def _fill_bins(epsilons: np.ndarray, size: np.int64, below: np.ndarray) -> tuple[np.int64, np.int64, np.int64]:
    """Count the epsilons `below` each bin. Return origin, shift and the last bin; x is in bin (x − origin) >> shift."""
    starts_with_zero = epsilons[0] == 0 and size > 1
    smallest = epsilons[1] if starts_with_zero else epsilons[0]
    largest = epsilons[size - 1]
    bins = _BINS_AN_EPSILON * int(size)
    if bins > _MOST_BINS:
        bins = _MOST_BINS
    shift = np.int64(0)
    while (largest - smallest) >> shift > bins:
        shift += 1
    origin = smallest - (1 << shift)  # bin 0 takes all below the smallest positive ε
    last_bin = (largest - origin) >> shift

    below[0] = 0
    next_bin = np.int64(1)
    for index in range(size):
        while next_bin <= (epsilons[index] - origin) >> shift:
            below[next_bin] = index
            next_bin += 1
    below[last_bin + 1] = size
    return origin, shift, last_bin


@inlined
def _count_below(change: np.int64, its_bin: np.int64, epsilons: np.ndarray, below: np.ndarray) -> np.int64:
    """The number of epsilons below a change. Most bins hold at most one, which takes no branch."""
    low = below[np.uint64(its_bin)]
    low += epsilons[np.uint64(low)] < change
    if epsilons[np.uint64(low)] < change:  # several epsilons in one bin: bisect
        high = below[its_bin + 1]
        while low < high:
            middle = (low + high) >> 1
            if epsilons[middle] < change:
                low = middle + 1
            else:
                high = middle
    return low


@kernel
def _fill_ranks(
    rows: np.ndarray, grids: np.ndarray, rounding: float, scratch: np.ndarray, sizes: np.ndarray, ranks: np.ndarray
) -> None:
    """Each move's rank, and in `sizes` each row's number of distinct epsilons.

    `grids` holds ascending epsilons, for all rows or for each, as their bits. Positive floats sort as their bits do,
    so bins of equal width in bits are a guide to linear and logarithmic grids alike.
    """
    epsilons = scratch[0]
    below = scratch[1]
    change_bits = scratch[2]
    changes = change_bits.view(np.float64)
    moves = rows.shape[1] - 1
    size = origin = shift = last_bin = np.int64(0)
    for row in range(len(rows)):
        if row < len(grids):
            size = _copy_distinct(grids, row, epsilons)
            origin, shift, last_bin = _fill_bins(epsilons, size, below)
        sizes[row] = size

        # Three loops, as the first and the last can be vectorised.
        for move in range(moves):
            change = certain_change(rows[row, move], rows[row, move + 1], rounding)
            changes[move] = change if change > 0 else 0.0
        for move in range(moves):
            its_bin = (change_bits[move] - origin) >> shift
            its_bin = last_bin if its_bin > last_bin else its_bin
            its_bin = np.int64(0) if its_bin < 0 else its_bin
            ranks[row, move] = _count_below(change_bits[move], its_bin, epsilons, below)
        for move in range(moves):
            rises = rows[row, move + 1] > rows[row, move]
            ranks[row, move] = ranks[row, move] if rises else -ranks[row, move]


def ranks_of(rows: np.ndarray, grids: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The ranks (row, move) of series (row, step), and each row's number of distinct epsilons.

    `grids` holds ascending epsilons: one row of them for all series, or one for each.
    """
    count, steps = rows.shape
    blocks = math.ceil((steps - 1) / TOKENS_A_BLOCK)
    ranks = np.zeros((count, blocks * TOKENS_A_BLOCK), np.int32)
    sizes = np.empty(count, np.int64)
    longest_list = max(steps, grids.shape[1], _MOST_BINS) + 3  # with the bins at both ends
    scratch = np.empty((3, longest_list), np.int64)
    as_doubles = np.require(rows, float, ["C", "W"])
    _fill_ranks(as_doubles, grids.view(np.int64), rounding_of(rows), scratch, sizes, ranks)
    return ranks, sizes
