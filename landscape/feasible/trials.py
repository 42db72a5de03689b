"""Which levels a state tries, where there are too many to try them all.

The levels are cut into stretches, and one level of each is drawn to stand for the whole stretch. Weighting it by the
stretch's width keeps every sum over the levels unbiased.
"""

import functools
from typing import NamedTuple

import numpy as np

MOST_LEVELS = 32  # up to here, every state tries every level


class Stretches(NamedTuple):
    """Runs of neighbouring levels."""

    first_levels: np.ndarray
    widths: np.ndarray
    shares: np.ndarray  # of all levels
    is_every_level: bool

    def levels_at(self, chances: np.ndarray) -> np.ndarray:
        """The levels (state, stretch) to try, from one uniform number for each state.

        One number for all of a state's stretches is as unbiased as one for each.
        """
        return self.first_levels + (chances[:, None] * self.widths).astype(np.int64)

    def balanced_levels_at(self, chances: np.ndarray) -> np.ndarray:
        """The same with every second stretch mirrored, so that the errors of neighbours cancel along a slope."""
        levels = self.levels_at(chances)
        first_plus_last = 2 * self.first_levels + self.widths - 1
        levels[:, 1::2] = first_plus_last[1::2] - levels[:, 1::2]
        return levels


@functools.lru_cache(maxsize=64)
def stretches(levels: int, count: int = MOST_LEVELS) -> Stretches:
    """About `count` stretches. They narrow towards the lowest and the highest level, which lead to extreme states."""
    if levels <= max(count, MOST_LEVELS):
        bounds = np.arange(levels + 1)
    else:
        inner_shares = (1 - np.cos(np.linspace(0, np.pi, count - 1))) / 2
        inner_bounds = np.rint(1 + inner_shares * (levels - 2)).astype(int)
        bounds = np.unique([0, *inner_bounds, levels])
    widths = np.diff(bounds)
    return Stretches(bounds[:-1], widths, widths / levels, is_every_level=len(bounds) > levels)
