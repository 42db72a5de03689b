"""All neighbours of a point, where a walk draws only one."""

import itertools
import math

import numpy as np

from landscape.problems.spaces import Grid, Permutations, Space
from landscape.support.limits import check_memory
from landscape.walks.neighbours import Insert, Neighbour, OneChange, PlusMinusOne, Reverse, Swap, as_neighbour

CHANGE, SHIFT, WRAP, REORDER = range(4)
_BYTES_AN_ELEMENT = 40  # of a batch of neighbours, with the copies that evaluating it makes
_MOST_SHIFTED_ELEMENTS = 10


def _reorderings(neighbour: Neighbour, size: int) -> np.ndarray:
    """For each distinct move, the position that each element comes from."""
    first, last = (ends[:, None] for ends in np.triu_indices(size, 1))
    at = np.arange(size)
    within = (first <= at) & (at <= last)
    if isinstance(neighbour, Swap):
        return np.where(at == first, last, np.where(at == last, first, at))
    if isinstance(neighbour, Reverse):
        return np.where(within, first + last - at, at)
    forwards, backwards = np.where(at == last, first, at + within), np.where(at == first, last, at - within)
    return np.concatenate([forwards, backwards[(last - first)[:, 0] > 1]])


class Neighbourhood:
    """The moves of a neighbour on a grid or on permutations. Each can be undone by another.

    A row of `moves` is an element and how far it turns (CHANGE), a step for each element (SHIFT, WRAP), or a
    reordering (REORDER). A move may leave a point as it is, and two moves may lead to one point.
    """

    def __init__(self, space: Space, neighbour: object = None) -> None:
        if not isinstance(space, Grid | Permutations):
            raise ValueError(f"an optima network needs a Grid, Bits or Permutations, not a {type(space).__name__}")
        default = OneChange() if isinstance(space, Grid) else Swap()
        self.space, self.neighbour = space, as_neighbour(default if neighbour is None else neighbour, space)
        size = space.dimension
        self.counts = space.counts if isinstance(space, Grid) else np.arange(size, 0, -1)
        self.dtype = np.int16 if isinstance(space, Grid) else np.int64
        if isinstance(self.neighbour, OneChange):
            self._check_memory(int((self.counts - 1).sum()))
            moves = [(element, turn) for element, count in enumerate(self.counts) for turn in range(1, count)]
            self.kind, self.moves = CHANGE, np.array(moves, np.int64)
        elif isinstance(self.neighbour, PlusMinusOne):
            if size > _MOST_SHIFTED_ELEMENTS:
                raise ValueError(f"{self.neighbour} gives a point up to 3^{size} neighbours; use one_change")
            steps = [step for step in itertools.product((-1, 0, 1), repeat=size) if any(step)]
            self.kind, self.moves = WRAP if self.neighbour.edge == "wrap" else SHIFT, np.array(steps, np.int64)
        elif isinstance(self.neighbour, Swap | Insert | Reverse):
            self._check_memory(size**2)
            self.kind, self.moves = REORDER, _reorderings(self.neighbour, size).astype(np.int64)
        else:
            raise ValueError(
                f"an optima network must list all neighbours of a point, which it cannot for {self.neighbour}; "
                "use one_change, plus_minus_one, swap, insert or reverse"
            )
        self.size = math.prod(self.counts.tolist())

    def _check_memory(self, moves: int) -> None:
        size_bytes = _BYTES_AN_ELEMENT * moves * self.space.dimension
        check_memory("listing the neighbours of one point", size_bytes, "use a smaller problem")

    def around(self, point: np.ndarray, leading: int | None = None) -> np.ndarray:
        """The point itself, then its neighbours. With `leading`, CHANGE moves only that many first elements."""
        if self.kind == CHANGE:
            elements, turns = self.moves[: None if leading is None else np.searchsorted(self.moves[:, 0], leading)].T
            points = np.repeat(point[None], len(elements) + 1, axis=0)
            points[np.arange(1, len(points)), elements] = (point[elements] + turns) % self.counts[elements]
            return points
        if self.kind == REORDER:
            moved = point[self.moves]
        else:
            moved = point + self.moves
            moved = moved % self.counts if self.kind == WRAP else np.clip(moved, 0, self.counts - 1)
        return np.concatenate([point[None], moved]).astype(self.dtype, copy=False)
