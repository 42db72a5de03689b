"""Samples as walks: moves whose next point does not depend on the last."""

from dataclasses import dataclass

import numpy as np

from landscape.problems.spaces import Box, Space
from landscape.support.streams import generator
from landscape.walks.neighbours import Mover, Neighbour


@dataclass(frozen=True)
class Independent(Neighbour[Space]):
    """Every point is uniform over the space."""

    def mover(self, space: Space, key: np.uint64) -> Mover:
        rng = generator(key)
        return lambda point, count, chain: space.uniform(rng, count)


@dataclass(frozen=True)
class LatinHypercube(Neighbour[Box]):
    """With the start, `points` points: one in each of as many equal slices of every coordinate's range."""

    points: int
    fits = Box

    def mover(self, space: Box, key: np.uint64) -> Mover:
        rng = generator(key)
        remaining: np.ndarray | None = None

        def move(point: np.ndarray, count: int, chain: bool) -> np.ndarray:
            nonlocal remaining
            if remaining is None:
                remaining = self._other_slices(space, point, rng)
            slices = remaining[:count]
            remaining = remaining[count:]
            within_slices = rng.random(slices.shape)
            return space.from_unit((slices + within_slices) / self.points)

        return move

    def _other_slices(self, space: Box, start: np.ndarray, rng: np.random.Generator) -> np.ndarray:
        """For each coordinate, the numbers of the slices that the start is not in, shuffled: (point, coordinate)."""
        # A whole number stands for a range that may span several slices, so it takes a random place in that range.
        jitter = np.where(space.integer, rng.uniform(-0.5, 0.5, start.size), 0.0)
        shares = space.to_unit(start + jitter)
        taken = np.minimum(np.floor(shares * self.points), self.points - 1)
        numbers = np.arange(self.points - 1)[:, None]
        others = np.where(numbers < taken, numbers, numbers + 1)
        return rng.permuted(others, axis=0)
