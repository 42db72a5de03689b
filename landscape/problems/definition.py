"""What another library's problem says about itself, in the terms of `Problem`."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from landscape.problems.calls import Function
from landscape.problems.spaces import Box, Grid, Space

EQUALITY_TOLERANCE = 1e-4  # that of pymoo, and of the g-problems' definition


@dataclass(frozen=True)
class Definition:
    """`function` takes a batch. It returns the values, or the tuple (values, violations) if `constrained`."""

    function: Function
    space: Space
    constrained: bool
    maximize: bool = False
    optima: list[np.ndarray] | None = None
    constraints: Sequence[str] | None = None
    objectives: Sequence[str] | None = None
    has_equalities: bool = False


def objective_names(count: int) -> list[str] | None:
    """F0, F1 and so on, or None for a single objective."""
    if count == 1:
        return None
    return [f"F{number}" for number in range(count)]


def _extent(space: Space) -> tuple[np.ndarray | int, np.ndarray | int]:
    """The least and the greatest value of each element."""
    if isinstance(space, Box):
        return space.lower, space.upper
    if isinstance(space, Grid):
        return 0, space.counts - 1
    return 0, space.dimension - 1


def integer_offset(space: Space, lower: np.ndarray | int, upper: np.ndarray | int, library: str) -> np.ndarray | int:
    """What to add to the points of a user's space so that they keep to the bounds of another library's problem."""
    lower, upper = np.asarray(lower), np.asarray(upper)
    if lower.size not in (1, space.dimension):
        raise ValueError(f"the {library} problem has {lower.size} variables, but the space has {space.dimension}")
    least, greatest = _extent(space)
    if np.all(lower <= least) and np.all(greatest <= upper):
        return 0
    has_a_level_for_each_whole_number = np.all(greatest == upper - lower) and not np.any(lower % 1)
    if has_a_level_for_each_whole_number and not isinstance(space, Box):
        return lower.astype(int)
    raise ValueError(
        f"{space} reaches outside the bounds of the {library} problem, {lower.min():g} to {upper.max():g}; "
        "leave space= out, or give a Grid with one level for each whole number within them"
    )
