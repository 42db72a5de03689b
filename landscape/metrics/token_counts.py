"""Count token pairs and slope changes at every ε in one pass over a series.

The counts need only each move's rank, which `token_ranks.py` explains: a token is non-zero at the ε with index i
exactly if its rank is above i or below −i.
"""

import functools
import math
from collections.abc import Iterator

import numpy as np

from landscape.metrics.token_ranks import TOKENS_A_BLOCK, certain_change, ranks_of, rounding_of
from landscape.support.checks import read_only
from landscape.support.jit import carray, inlined, kernel, stack_memory

ENTROPY, DENSITY_BASIN, SLOPES = range(3)
_TOKENS_A_COUNT = 2**14  # what a 16-bit lane can count
_EPSILONS_A_PASS = 2**14  # what it can index
_LANES_A_VECTOR = 32
_TOKENS_IN_CACHE = 2**16
_LN_3 = np.log(3)
_LN_6 = np.log(6)
# The tally has these columns for each rank: pairs of non-zero tokens, and single ones, by their signs.
_DOWN_DOWN, _DOWN_UP, _UP_DOWN, _UP_UP, _DOWN, _UP = range(6)
_COLUMNS = 6


@functools.lru_cache(maxsize=4)
def _entropy_terms(pairs: int) -> np.ndarray:
    """−p ln p for each count 0 … `pairs`, where p is the count's share of the pairs."""
    shares = np.arange(1, pairs + 1) / pairs
    terms = -shares * np.log(shares) + 0.0  # adding 0 turns −0 into 0
    return read_only(np.concatenate([[0.0], terms]))


@inlined
def _tally_pairs(ranks: np.ndarray, row: int, pairs: int, tally: np.ndarray) -> None:
    """Count each pair under the rank up to which both its tokens are non-zero, and its first token under its own."""
    for move in range(pairs):
        first = ranks[row, move]
        second = ranks[row, move + 1]
        smaller = abs(first) if abs(first) < abs(second) else abs(second)
        pair_column = _DOWN_DOWN + 2 * (first > 0) + (second > 0)
        single_column = _DOWN + (first > 0)
        tally[np.uint64(_COLUMNS * smaller + pair_column)] += 1
        tally[np.uint64(_COLUMNS * abs(first) + single_column)] += 1


@kernel
def _entropies(ranks: np.ndarray, sizes: np.ndarray, terms: np.ndarray, tally: np.ndarray, found: np.ndarray) -> None:
    """H and h at each ε.

    Going from the largest ε to the smallest, tokens only ever turn from zero to non-zero. So running sums of the tally
    count the pairs without a zero, and those with one follow by subtraction.
    """
    pairs = terms.size - 1
    for row in range(len(ranks)):
        for place in range(_COLUMNS * (sizes[row] + 1)):
            tally[place] = 0
        _tally_pairs(ranks, row, pairs, tally)

        first_rank = ranks[row, 0]
        last_rank = ranks[row, pairs]
        down_down = down_up = up_down = up_up = down_first = up_first = 0
        for index in range(sizes[row] - 1, -1, -1):
            at = _COLUMNS * (index + 1)
            down_down += tally[at + _DOWN_DOWN]
            down_up += tally[at + _DOWN_UP]
            up_down += tally[at + _UP_DOWN]
            up_up += tally[at + _UP_UP]
            down_first += tally[at + _DOWN]
            up_first += tally[at + _UP]
            # The second tokens of the pairs are the first ones, less the series' first and plus its last.
            down_second = down_first - (first_rank < -index) + (last_rank < -index)
            up_second = up_first - (first_rank > index) + (last_rank > index)

            down_flat = down_first - down_down - down_up
            up_flat = up_first - up_down - up_up
            flat_down = down_second - down_down - up_down
            flat_up = up_second - down_up - up_up
            flat_flat = pairs - down_first - up_first - flat_down - flat_up

            unequal = terms[down_up] + terms[up_down] + terms[down_flat] + terms[up_flat]
            unequal = unequal + terms[flat_down] + terms[flat_up]
            equal = terms[down_down] + terms[up_up] + terms[flat_flat]
            found[ENTROPY, row, index] = unequal / _LN_6
            found[DENSITY_BASIN, row, index] = equal / _LN_3


@kernel
def _slopes(ranks: np.ndarray, indices: np.ndarray, last_signs: np.ndarray, changes: np.ndarray) -> None:
    """Add to `changes` how often the sign of the last non-zero token changes, with the epsilons as SIMD lanes.

    A sign is 1 for a fall, 2 for a rise, and 0 before the first of them. Lanes are stored once for a block of tokens.
    """
    sizes = carray(stack_memory(TOKENS_A_BLOCK, np.int16), TOKENS_A_BLOCK)
    signs = carray(stack_memory(TOKENS_A_BLOCK, np.int16), TOKENS_A_BLOCK)
    for row in range(len(ranks)):
        for block in range(ranks.shape[1] // TOKENS_A_BLOCK):
            for offset in range(TOKENS_A_BLOCK):
                rank = ranks[row, np.uint64(block * TOKENS_A_BLOCK + offset)]
                sizes[offset] = abs(rank)
                signs[offset] = 1 + (rank > 0)
            for lane in range(indices.size):
                index = indices[lane]
                sign = last_signs[row, lane]
                count = changes[row, lane]
                for offset in range(TOKENS_A_BLOCK):
                    own_sign = signs[offset]
                    new_sign = own_sign if sizes[offset] > index else sign
                    count = np.int16(count + (new_sign != sign))
                    sign = new_sign
                last_signs[row, lane] = sign
                changes[row, lane] = count


def _batches(rows: np.ndarray) -> Iterator[slice]:
    """Groups of rows whose tokens fit into the processor's cache."""
    size = max(1, _TOKENS_IN_CACHE // rows.shape[1])
    for first in range(0, len(rows), size):
        yield slice(first, first + size)


def _entropies_of(ranks: np.ndarray, sizes: np.ndarray, steps: int) -> np.ndarray:
    """H and h, as (2, row, epsilon)."""
    most_epsilons = sizes.max()
    found = np.zeros((2, len(ranks), most_epsilons))
    tally = np.empty(_COLUMNS * (most_epsilons + 1), np.int64)
    _entropies(ranks, sizes, _entropy_terms(steps - 2), tally, found)
    return found


def _slopes_of(ranks: np.ndarray, epsilon_count: int) -> np.ndarray:
    """μ, as (row, epsilon)."""
    lanes = math.ceil(epsilon_count / _LANES_A_VECTOR) * _LANES_A_VECTOR
    indices = np.arange(lanes, dtype=np.int16)
    last_signs = np.zeros((len(ranks), lanes), np.int16)
    slopes = np.zeros((len(ranks), epsilon_count))
    for first in range(0, ranks.shape[1], _TOKENS_A_COUNT):
        stretch = np.ascontiguousarray(ranks[:, first : first + _TOKENS_A_COUNT])
        changes = np.zeros_like(last_signs)
        _slopes(stretch, indices, last_signs, changes)
        slopes += changes[:, :epsilon_count]
    return slopes


def curves(rows: np.ndarray, epsilons: np.ndarray, *, entropies: bool = True, slopes: bool = True) -> np.ndarray:
    """H, h and μ, indexed by ENTROPY, DENSITY_BASIN and SLOPES, each (row, epsilon). Epsilons come in any order."""
    ascending, places = np.unique(epsilons, return_inverse=True)
    found = np.empty((3, len(rows), ascending.size))
    for first in range(0, ascending.size, _EPSILONS_A_PASS):
        group = slice(first, first + _EPSILONS_A_PASS)
        grid = np.abs(ascending[None, group], dtype=float)  # −0 has other bits than 0
        for batch in _batches(rows):
            ranks, sizes = ranks_of(rows[batch], grid)
            if entropies:
                found[:SLOPES, batch, group] = _entropies_of(ranks, sizes, rows.shape[1])
            if slopes:
                found[SLOPES, batch, group] = _slopes_of(ranks, int(sizes[0]))
    if np.array_equal(ascending, epsilons):
        return found
    return found[..., places]


def highest_entropy(rows: np.ndarray) -> np.ndarray:
    """The maximum of H over all ε. H only changes where ε equals a difference, so those are all there is to try."""
    highest = np.empty(len(rows))
    for batch in _batches(rows):
        series = rows[batch]
        grids = np.zeros(series.shape)  # each row gets 0 and the sizes of its own changes
        np.subtract(series[:, 1:], series[:, :-1], out=grids[:, 1:], dtype=np.float64)
        np.abs(grids, out=grids)
        grids.sort(axis=1)
        ranks, sizes = ranks_of(series, grids)
        entropy = _entropies_of(ranks, sizes, rows.shape[1])[ENTROPY]
        highest[batch] = entropy.max(axis=1)
    return highest


def largest_change(rows: np.ndarray) -> np.ndarray:
    """The smallest ε at which every token of a row is 0."""
    return np.abs(np.diff(rows)).max(axis=1)


@kernel
def _fill_tokens(rows: np.ndarray, epsilons: np.ndarray, rounding: float, tokens: np.ndarray) -> None:
    for row in range(len(rows)):
        for index in range(epsilons.size):
            for move in range(tokens.shape[1]):
                before = rows[row, move]
                after = rows[row, move + 1]
                sign = 1 if after > before else -1
                is_flat = certain_change(before, after, rounding) <= epsilons[index]
                tokens[row, move, index] = 0 if is_flat else sign


def token_rows(rows: np.ndarray, epsilons: np.ndarray) -> np.ndarray:
    """Eq. 8, as (row, move, epsilon)."""
    tokens = np.empty((len(rows), rows.shape[1] - 1, epsilons.size), np.int8)
    _fill_tokens(rows, epsilons, rounding_of(rows), tokens)
    return tokens


@kernel
def _count_neutral_runs(rows: np.ndarray, epsilons: np.ndarray, rounding: float, found: np.ndarray) -> None:
    for row in range(len(rows)):
        for index in range(epsilons.size):
            run = longest = pairs = 0
            for move in range(rows.shape[1] - 1):
                is_flat = certain_change(rows[row, move], rows[row, move + 1], rounding) <= epsilons[index]
                run = (run + 1) * is_flat  # a branch here could not be predicted
                longest = run if run > longest else longest
                pairs += run > 1
            found[0, row, index] = pairs
            found[1, row, index] = longest


def neutral_runs(rows: np.ndarray, epsilons: np.ndarray) -> np.ndarray:
    """The number of pairs of zero tokens and the longest run of them, as (2, row, epsilon)."""
    found = np.empty((2, len(rows), epsilons.size))
    _count_neutral_runs(rows, epsilons, rounding_of(rows), found)
    return found
