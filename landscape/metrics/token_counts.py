"""Count token pairs and slope changes at every ε in one pass over a series.

A token is non-zero for the first few of the sorted epsilons and zero for the rest; that number is its *reach*, and
with its sign it is all that the counts need.

The kernels neither allocate nor call NumPy: what numba compiles for those would take seconds.
"""

import functools
from collections.abc import Iterator

import numpy as np

from landscape.support.checks import read_only
from landscape.support.jit import carray, inlined, kernel, stack_memory

ENTROPY, DENSITY_BASIN, SLOPES = range(3)
_BLOCK = 8  # tokens between two stores of the lanes
_TOKENS_A_COUNT = _EPSILONS_A_PASS = 2**14  # what the 16-bit lanes can count and index
_TOKENS_IN_CACHE = 2**16
_MOST_BINS = 8192
_LN_3, _LN_6 = np.log(3), np.log(6)


def rounding_of(rows: np.ndarray) -> float:
    """The relative error that rounding can put into a difference and the ε it is compared with."""
    return 2 * float(np.finfo(rows.dtype).eps)


@inlined
def certain_change(before: float, after: float, rounding: float) -> float:
    """The part of |after − before| that rounding cannot explain."""
    return abs(np.float64(after) - np.float64(before)) - rounding * abs(before) - rounding * abs(after)


@functools.lru_cache(maxsize=4)
def _entropy_terms(pairs: int) -> np.ndarray:
    shares = np.arange(1, pairs + 1) / pairs
    return read_only(np.concatenate([[0.0], -shares * np.log(shares) + 0.0]))


@kernel
def _signed_reach(
    rows: np.ndarray, grids: np.ndarray, rounding: float, scratch: np.ndarray, sizes: np.ndarray, reach: np.ndarray
) -> None:
    """Each token's reach, negative for a fall, and in `sizes` each row's number of distinct epsilons.

    `grids` holds ascending epsilons, for all rows or for each, as their bits. Positive floats sort as their bits do,
    so bins of equal width in bits are a guide to linear and logarithmic grids alike.
    """
    epsilons, below, bits = scratch[0], scratch[1], scratch[2]  # `below` counts the epsilons below each bin
    changes, tokens = bits.view(np.float64), rows.shape[1] - 1
    size = origin = shift = last_bin = np.int64(0)
    for row in range(len(rows)):
        if row < len(grids):
            size = np.int64(0)
            for index in range(grids.shape[1]):
                epsilons[size] = grids[row, index]
                size += index == 0 or grids[row, index] != grids[row, index - 1]
            epsilons[size] = 2**63 - 1  # ends every search
            origin, shift = epsilons[np.int64(epsilons[0] == 0 and size > 1)], np.int64(0)
            while (epsilons[size - 1] - origin) >> shift > (32 * size if 32 * size < _MOST_BINS else _MOST_BINS):
                shift += 1
            origin -= 1 << shift  # bin 0 takes all below the first positive ε
            last_bin, bin_ = (epsilons[size - 1] - origin) >> shift, np.int64(1)
            for index in range(size):
                while bin_ <= (epsilons[index] - origin) >> shift:
                    below[bin_], bin_ = index, bin_ + 1
            below[last_bin + 1] = size
        sizes[row] = size

        for token in range(tokens):
            change = certain_change(rows[row, token], rows[row, token + 1], rounding)
            changes[token] = change if change > 0 else 0.0
        for token in range(tokens):
            bin_ = (bits[token] - origin) >> shift
            bin_ = np.int64(0) if bin_ < 0 else last_bin if bin_ > last_bin else bin_
            low = below[np.uint64(bin_)]
            low += epsilons[np.uint64(low)] < bits[token]
            if epsilons[np.uint64(low)] < bits[token]:  # several epsilons in one bin
                high = below[bin_ + 1]
                while low < high:
                    middle = (low + high) >> 1
                    low, high = (middle + 1, high) if epsilons[middle] < bits[token] else (low, middle)
            reach[row, token] = low
        for token in range(tokens):
            reach[row, token] = reach[row, token] if rows[row, token + 1] > rows[row, token] else -reach[row, token]


@kernel
def _entropies(reach: np.ndarray, sizes: np.ndarray, terms: np.ndarray, tally: np.ndarray, found: np.ndarray) -> None:
    """H and h. Tallied by reach are pairs of non-zero tokens (columns 0–3) and single ones (4–5), by their signs."""
    pairs = terms.size - 1
    for row in range(len(reach)):
        for place in range(6 * (sizes[row] + 1)):
            tally[place] = 0
        for token in range(pairs):
            first, second = reach[row, token], reach[row, token + 1]
            shorter = abs(first) if abs(first) < abs(second) else abs(second)
            tally[np.uint64(6 * shorter + 2 * (first > 0) + (second > 0))] += 1
            tally[np.uint64(6 * abs(first) + 4 + (first > 0))] += 1
        down_down = down_up = up_down = up_up = down = up = 0
        first, last = reach[row, 0], reach[row, pairs]
        for index in range(sizes[row] - 1, -1, -1):
            at = 6 * (index + 1)
            down_down, down_up = down_down + tally[at], down_up + tally[at + 1]
            up_down, up_up = up_down + tally[at + 2], up_up + tally[at + 3]
            down, up = down + tally[at + 4], up + tally[at + 5]
            down_flat, up_flat = down - down_down - down_up, up - up_down - up_up
            # The second tokens of the pairs are the first ones, less the series' first and plus its last.
            flat_down = down - (first < -index) + (last < -index) - down_down - up_down
            flat_up = up - (first > index) + (last > index) - down_up - up_up
            unequal = (
                terms[down_up] + terms[up_down] + terms[down_flat] + terms[up_flat] + terms[flat_down] + terms[flat_up]
            )
            equal = terms[down_down] + terms[up_up] + terms[pairs - down - up - flat_down - flat_up]
            found[ENTROPY, row, index], found[DENSITY_BASIN, row, index] = unequal / _LN_6, equal / _LN_3


@kernel
def _slopes(reach: np.ndarray, indices: np.ndarray, last: np.ndarray, changes: np.ndarray) -> None:
    """Add to `changes` how often the `last` non-zero token changes, with the epsilons as SIMD lanes."""
    sizes, signs = carray(stack_memory(_BLOCK, np.int16), _BLOCK), carray(stack_memory(_BLOCK, np.int16), _BLOCK)
    for row in range(len(reach)):
        for block in range(reach.shape[1] // _BLOCK):
            for offset in range(_BLOCK):
                token = reach[row, np.uint64(block * _BLOCK + offset)]
                sizes[offset], signs[offset] = abs(token), 1 + (token > 0)
            for lane in range(indices.size):
                index, sign, count = indices[lane], last[row, lane], changes[row, lane]
                for offset in range(_BLOCK):
                    own = signs[offset]
                    now = own if sizes[offset] > index else sign
                    sign, count = now, np.int16(count + (now != sign))
                last[row, lane], changes[row, lane] = sign, count


def _blocks(rows: np.ndarray) -> Iterator[slice]:
    size = max(1, _TOKENS_IN_CACHE // rows.shape[1])
    return (slice(first, first + size) for first in range(0, len(rows), size))


def _reach_of(rows: np.ndarray, grids: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """What `_signed_reach` gives, with the tokens padded by zeros to whole blocks."""
    reach = np.zeros((len(rows), -((1 - rows.shape[1]) // _BLOCK) * _BLOCK), np.int32)
    sizes, scratch = (
        np.empty(len(rows), np.int64),
        np.empty((3, max(rows.shape[1], grids.shape[1], _MOST_BINS) + 3), np.int64),
    )
    scratch[1, 0] = 0
    _signed_reach(np.require(rows, float, ["C", "W"]), grids.view(np.int64), rounding_of(rows), scratch, sizes, reach)
    return reach, sizes


def _entropies_of(reach: np.ndarray, sizes: np.ndarray, steps: int) -> np.ndarray:
    found = np.zeros((2, len(reach), sizes.max()))
    _entropies(reach, sizes, _entropy_terms(steps - 2), np.empty(6 * (sizes.max() + 1), np.int64), found)
    return found


def _slopes_of(reach: np.ndarray, size: int) -> np.ndarray:
    indices = np.arange((size + 31) & ~31, dtype=np.int16)
    last, slopes = np.zeros((len(reach), indices.size), np.int16), np.zeros((len(reach), size))
    for first in range(0, reach.shape[1], _TOKENS_A_COUNT):
        changes = np.zeros_like(last)
        _slopes(np.ascontiguousarray(reach[:, first : first + _TOKENS_A_COUNT]), indices, last, changes)
        slopes += changes[:, :size]
    return slopes


def curves(rows: np.ndarray, epsilons: np.ndarray, *, entropies: bool = True, slopes: bool = True) -> np.ndarray:
    """H, h and μ, indexed by ENTROPY, DENSITY_BASIN and SLOPES, each (row, epsilon). Epsilons come in any order."""
    ascending, places = np.unique(epsilons, return_inverse=True)
    found = np.empty((3, len(rows), ascending.size))
    for first in range(0, ascending.size, _EPSILONS_A_PASS):
        group = slice(first, first + _EPSILONS_A_PASS)
        for block in _blocks(rows):
            reach, sizes = _reach_of(rows[block], np.abs(ascending[None, group], dtype=float))
            if entropies:
                found[:SLOPES, block, group] = _entropies_of(reach, sizes, rows.shape[1])
            if slopes:
                found[SLOPES, block, group] = _slopes_of(reach, int(sizes[0]))
    return found if np.array_equal(ascending, epsilons) else found[..., places]


def highest_entropy(rows: np.ndarray) -> np.ndarray:
    """The maximum of H over all ε. H only changes where ε equals a difference, so those are all there is to try."""
    highest = np.empty(len(rows))
    for block in _blocks(rows):
        grids = np.zeros(rows[block].shape)
        np.subtract(rows[block, 1:], rows[block, :-1], out=grids[:, 1:], dtype=np.float64)
        np.abs(grids, out=grids).sort(axis=1)
        highest[block] = _entropies_of(*_reach_of(rows[block], grids), rows.shape[1])[ENTROPY].max(axis=1)
    return highest


def largest_change(rows: np.ndarray) -> np.ndarray:
    """The smallest ε at which every token of a row is 0."""
    return np.abs(np.diff(rows)).max(axis=1)


@kernel
def token_rows(rows: np.ndarray, epsilons: np.ndarray, rounding: float) -> np.ndarray:
    """Eq. 8, as (row, token, epsilon)."""
    tokens = np.empty((len(rows), rows.shape[1] - 1, epsilons.size), np.int8)
    for row in range(len(rows)):
        for index in range(epsilons.size):
            for token in range(tokens.shape[1]):
                before, after = rows[row, token], rows[row, token + 1]
                counts = certain_change(before, after, rounding) > epsilons[index]
                tokens[row, token, index] = counts * (1 if after > before else -1)
    return tokens


@kernel
def _neutral_runs(rows: np.ndarray, epsilons: np.ndarray, rounding: float, found: np.ndarray) -> None:
    for row in range(len(rows)):
        for index in range(epsilons.size):
            run = longest = pairs = 0
            for token in range(rows.shape[1] - 1):
                run = (run + 1) * (certain_change(rows[row, token], rows[row, token + 1], rounding) <= epsilons[index])
                longest, pairs = run if run > longest else longest, pairs + (run > 1)
            found[0, row, index], found[1, row, index] = pairs, longest


def neutral_runs(rows: np.ndarray, epsilons: np.ndarray, rounding: float) -> np.ndarray:
    """The number of pairs of zero tokens and the longest run of them, as (2, row, epsilon)."""
    _neutral_runs(rows, epsilons, rounding, found := np.empty((2, len(rows), epsilons.size)))
    return found
