"""Count token pairs and slope changes at every ε in one pass over a series.

A token is non-zero for the first few of the sorted epsilons and zero for the rest; that number is its *reach*. Each
count is then a sum of ranges of ε, collected as differences and added up at the end.
"""

import functools
from typing import Any

import numpy as np

from landscape.checks import read_only
from landscape.jit import inlined, kernel

ENTROPY, DENSITY_BASIN, SLOPES = range(3)


def rounding_of(rows: np.ndarray) -> float:
    """The relative error that rounding can put into a difference and the ε it is compared with."""
    return 2 * float(np.finfo(rows.dtype).eps)


@inlined
def certain_change(before: Any, after: Any, rounding: float) -> float:
    """The part of |after − before| that rounding cannot explain."""
    return abs(np.float64(after) - np.float64(before)) - rounding * abs(before) - rounding * abs(after)


@functools.lru_cache(maxsize=4)
def _entropy_terms(pairs: int) -> np.ndarray:
    shares = np.arange(1, pairs + 1) / pairs
    return read_only(np.concatenate([[0.0], -shares * np.log(shares) + 0.0]))


@inlined
def _reach_of(changes: np.ndarray, epsilons: np.ndarray, reach: np.ndarray) -> None:
    """How many epsilons lie below each change: a bisection of all changes together, which has no branches."""
    reach[:] = 0
    span = epsilons.size
    while span > 1:
        half = span // 2
        for token in range(changes.size):
            reach[token] += half * (epsilons[np.uint64(reach[token] + half - 1)] < changes[token])
        span -= half
    for token in range(changes.size):
        reach[token] += epsilons[np.uint64(reach[token])] < changes[token]


@inlined
def _count_pairs(reach: np.ndarray, up: np.ndarray, deltas: np.ndarray) -> None:
    """Columns 0–3: both tokens non-zero; 4–5: only the first; 6–7: only the second."""
    for token in range(reach.size - 1):
        first, second = reach[token], reach[token + 1]
        shorter, longer = np.uint64(min(first, second)), np.uint64(max(first, second))
        alone = np.uint64(4 + up[token] if first > second else 6 + up[token + 1])
        deltas[shorter, np.uint64(2 * up[token] + up[token + 1])] += 1
        deltas[longer, alone] += 1
        deltas[shorter, alone] -= 1


@inlined
def _count_slopes(reach: np.ndarray, up: np.ndarray, deltas: np.ndarray) -> None:
    """Column 8: a token starts a slope wherever it is non-zero and the non-zero token before it has the other sign.

    The last non-zero token at each ε is on a stack of falling reach. Runs of one sign merge, so signs alternate on it
    and only the top's is kept. The stack lives in column 9.
    """
    depth, top_up = 0, -1
    for token in range(reach.size):
        height = reach[token]
        if height == 0:
            continue
        covered = 0
        while depth and covered < height:
            limit = deltas[depth - 1, 9]
            if top_up != up[token]:
                deltas[min(limit, height), 8] += 1
                deltas[covered, 8] -= 1
            covered = limit
            if limit > height:
                break
            depth, top_up = depth - 1, 1 - top_up
        if covered < height:
            deltas[height, 8] += 1
            deltas[covered, 8] -= 1
        if depth == 0 or top_up != up[token]:
            deltas[depth, 9], depth, top_up = height, depth + 1, up[token]


@kernel
def _curves(rows: np.ndarray, epsilons: np.ndarray, rounding: float, terms: np.ndarray, slopes: bool) -> np.ndarray:
    tokens = rows.shape[1] - 1
    curves = np.empty((3, len(rows), epsilons.size))
    changes, reach, up = np.empty(tokens), np.empty(tokens, np.int64), np.empty(tokens, np.int64)
    deltas, counts = np.empty((epsilons.size + 1, 10), np.int64), np.empty(9, np.int64)
    for row in range(len(rows)):
        for token in range(tokens):
            changes[token] = certain_change(rows[row, token], rows[row, token + 1], rounding)
            up[token] = rows[row, token + 1] > rows[row, token]
        _reach_of(changes, epsilons, reach)
        deltas[:], counts[:] = 0, 0
        _count_pairs(reach, up, deltas)
        if slopes:
            _count_slopes(reach, up, deltas)
        for index in range(epsilons.size - 1, -1, -1):
            for column in range(9):
                counts[column] += deltas[index + 1, column]
            unequal = counts[1] + counts[2] + counts[4] + counts[5] + counts[6] + counts[7]
            both_zero = tokens - 1 - unequal - counts[0] - counts[3]
            rugged = terms[counts[1]] + terms[counts[2]]
            for column in range(4, 8):
                rugged += terms[counts[column]]
            curves[ENTROPY, row, index] = rugged / np.log(6)
            curves[DENSITY_BASIN, row, index] = (terms[counts[0]] + terms[counts[3]] + terms[both_zero]) / np.log(3)
            curves[SLOPES, row, index] = counts[8]
    return curves


def curves(rows: np.ndarray, epsilons: np.ndarray, slopes: bool = True) -> np.ndarray:
    """H, h and μ, indexed by ENTROPY, DENSITY_BASIN and SLOPES, each (row, epsilon). Epsilons come in any order."""
    ascending, places = np.unique(epsilons, return_inverse=True)
    result = _curves(rows, ascending, rounding_of(rows), _entropy_terms(rows.shape[1] - 2), slopes)
    return result if np.array_equal(ascending, epsilons) else result[..., places]


@kernel
def _highest_entropy(rows: np.ndarray, ascending_changes: np.ndarray, rounding: float, terms: np.ndarray) -> np.ndarray:
    highest, epsilons = np.empty(len(rows)), np.zeros(rows.shape[1])
    for row in range(len(rows)):
        distinct = 1
        for change in ascending_changes[row]:
            epsilons[distinct] = change
            distinct += change > epsilons[distinct - 1]
        highest[row] = _curves(rows[row : row + 1], epsilons[:distinct], rounding, terms, False)[ENTROPY].max()
    return highest


def highest_entropy(rows: np.ndarray) -> np.ndarray:
    """The maximum of H over all ε. H only changes where ε equals a difference, so those are all there is to try."""
    changes = np.abs(np.subtract(rows[:, 1:], rows[:, :-1], dtype=np.float64))
    changes.sort(axis=1)
    return _highest_entropy(rows, changes, rounding_of(rows), _entropy_terms(rows.shape[1] - 2))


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
def neutral_runs(rows: np.ndarray, epsilons: np.ndarray, rounding: float) -> np.ndarray:
    """The number of pairs of zero tokens and the longest run of them, as (2, row, epsilon)."""
    result = np.empty((2, len(rows), epsilons.size))
    for row in range(len(rows)):
        for index in range(epsilons.size):
            run = longest = pairs = 0
            for token in range(rows.shape[1] - 1):
                run = (run + 1) * (certain_change(rows[row, token], rows[row, token + 1], rounding) <= epsilons[index])
                longest, pairs = max(longest, run), pairs + (run > 1)
            result[0, row, index], result[1, row, index] = pairs, longest
    return result
