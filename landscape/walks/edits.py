"""Write out the points of a walk whose moves each edit one or two positions."""

import numpy as np

from landscape.support.jit import kernel, prefer_wide_vectors

SWAP, INSERT, REVERSE = range(3)


@kernel
def change(
    current: np.ndarray, elements: np.ndarray, shifts: np.ndarray, counts: np.ndarray, chain: bool, points: np.ndarray
) -> None:
    """Fill `points`, each with one element shifted round its levels. `current` follows the walk if `chain`.

    One shift may stand for all.
    """
    prefer_wide_vectors()
    for row in range(len(points)):
        for other in range(current.size):
            points[row, other] = current[other]
        element = np.uint64(elements[row])
        shift = shifts[row if shifts.size > 1 else 0]
        level = current[element] + shift
        if level >= counts[element]:
            level -= counts[element]
        points[row, element] = level
        if chain:
            current[element] = level


@kernel
def reorder(
    start: np.ndarray, kind: int, firsts: np.ndarray, seconds: np.ndarray, chain: bool, points: np.ndarray
) -> None:
    """Fill `points`, each with the edit `kind` at two positions: of the point before if `chain`, else of `start`."""
    for row in range(len(points)):
        before = points[row - 1] if chain and row > 0 else start
        point = points[row]
        for element in range(start.size):
            point[element] = before[element]
        first = firsts[row]
        second = seconds[row]
        if kind == SWAP:
            point[first] = before[second]
            point[second] = before[first]
        elif kind == INSERT:
            direction = 1 if second > first else -1
            for element in range(first, second, direction):
                point[element] = before[element + direction]
            point[second] = before[first]
        else:
            for element in range(min(first, second), max(first, second) + 1):
                point[element] = before[first + second - element]
