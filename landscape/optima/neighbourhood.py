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
    first, last = np.triu_indices(size, 1)  # a row for each pair of positions
    first = first[:, None]
    last = last[:, None]
    position = np.arange(size)
    within = (first <= position) & (position <= last)
    if isinstance(neighbour, Swap):
        return np.select([position == first, position == last], [last, first], position)
    if isinstance(neighbour, Reverse):
        return np.where(within, first + last - position, position)
    first_put_last = np.select([position == last, within], [first, position + 1], position)
    last_put_first = np.select([position == first, within], [last, position - 1], position)
    differ = (last - first).ravel() > 1  # for adjacent positions, both are the same move
    return np.concatenate([first_put_last, last_put_first[differ]])


class Neighbourhood:
    """The moves of a neighbour on a grid or on permutations. Each can be undone by another.

    A row of `moves` is an element and how far it turns (CHANGE), a step for each element (SHIFT, WRAP), or a
    reordering (REORDER). A move may leave a point as it is, and two moves may lead to one point.
    """

    def __init__(self, space: Space, neighbour: object = None) -> None:
        if not isinstance(space, Grid | Permutations):
            raise ValueError(f"an optima network needs a Grid, Bits or Permutations, not a {type(space).__name__}")
        default = OneChange() if isinstance(space, Grid) else Swap()
        self.space = space
        self.neighbour = as_neighbour(default if neighbour is None else neighbour, space)
        size = space.dimension
        self.counts = space.counts if isinstance(space, Grid) else np.arange(size, 0, -1)
        self.dtype = np.int16 if isinstance(space, Grid) else np.int64
        if isinstance(self.neighbour, OneChange):
            self._check_memory(int((self.counts - 1).sum()))
            moves = [(element, turn) for element, count in enumerate(self.counts) for turn in range(1, count)]
            self.kind = CHANGE
            self.moves = np.array(moves, np.int64)
        elif isinstance(self.neighbour, PlusMinusOne):
            if size > _MOST_SHIFTED_ELEMENTS:
                raise ValueError(f"{self.neighbour} gives a point up to 3^{size} neighbours; use one_change")
            steps = [step for step in itertools.product((-1, 0, 1), repeat=size) if any(step)]
            self.kind = WRAP if self.neighbour.edge == "wrap" else SHIFT
            self.moves = np.array(steps, np.int64)
        elif isinstance(self.neighbour, Swap | Insert | Reverse):
            self._check_memory(size**2)
            self.kind = REORDER
            self.moves = _reorderings(self.neighbour, size).astype(np.int64)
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
            moves = self.moves
            if leading is not None:
                moves = moves[: np.searchsorted(moves[:, 0], leading)]
            elements, turns = moves.T
            points = np.repeat(point[None], len(moves) + 1, axis=0)
            new_levels = (point[elements] + turns) % self.counts[elements]
            points[np.arange(1, len(points)), elements] = new_levels
            return points
        if self.kind == REORDER:
            moved = point[self.moves]
        elif self.kind == WRAP:
            moved = (point + self.moves) % self.counts
        else:
            moved = np.clip(point + self.moves, 0, self.counts - 1)
        return np.concatenate([point[None], moved]).astype(self.dtype, copy=False)
