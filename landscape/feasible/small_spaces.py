"""Number the points of a finite space, so that all of them can be evaluated in batches."""

import math
from collections.abc import Iterator

import numpy as np

from landscape.problems.spaces import Box, Grid, Permutations, Space

_BATCH_ELEMENTS = 2**18
_MOST_NUMBERED = 2**62


def _choices(space: Space) -> np.ndarray | None:
    """How many values each element can take, given those before it; None if some element is a real number."""
    if isinstance(space, Grid):
        return space.counts
    if isinstance(space, Permutations):
        return np.arange(space.dimension, 0, -1)
    if isinstance(space, Box) and np.all(space.integer | (space.lower == space.upper)):
        return space.upper - space.lower + 1
    return None


def log10_size(space: Space) -> float:
    """log₁₀ of the number of points, which is inf for a space with real elements."""
    choices = _choices(space)
    return math.inf if choices is None else float(np.log10(choices).sum())


def size_within(space: Space, most: int) -> int | None:
    """The number of points, if it is at most `most`."""
    choices = _choices(space)
    if choices is None or log10_size(space) > math.log10(_MOST_NUMBERED):
        return None
    size = math.prod(int(count) for count in choices)
    return size if size <= most else None


def batch_size(space: Space) -> int:
    """The points to evaluate in one call. It is fixed, as a function's rounding may depend on it."""
    return max(1, _BATCH_ELEMENTS // space.dimension)


def numbered_points(space: Space, numbers: range) -> Iterator[np.ndarray]:
    """Batches of the points with these numbers, which run from 0 to the size of the space."""
    choices = np.asarray(_choices(space), np.int64)
    for first in numbers[:: batch_size(space)]:
        rest = np.arange(first, min(first + batch_size(space), numbers.stop))
        digits = np.empty((rest.size, space.dimension), np.int64)
        for element in reversed(range(space.dimension)):
            rest, digits[:, element] = np.divmod(rest, choices[element])
        yield _from_digits(space, digits)


def _from_digits(space: Space, digits: np.ndarray) -> np.ndarray:
    if isinstance(space, Box):
        return space.lower + digits
    if isinstance(space, Permutations):
        # Each digit is its element's rank among the elements from there on, so digits 1, 1, 0 stand for 1, 2, 0.
        for element in reversed(range(space.dimension - 1)):
            later = digits[:, element + 1 :]
            later += later >= digits[:, [element]]
    return digits
