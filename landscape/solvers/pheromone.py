"""Pheromone on the edges (interval, level before, level), kept sparsely.

Evaporation takes an edge back to the common level within a few iterations, and it is then forgotten. So memory follows
the number of recent deposits, not the square of the number of levels.
"""

from typing import NamedTuple

import numpy as np

from landscape.support.jit import kernel

_FIRST_CAPACITY = 8


class Edges(NamedTuple):
    """For each interval, the first `count` slots are in use."""

    count: np.ndarray  # type: ignore[assignment]
    before: np.ndarray
    level: np.ndarray
    tau: np.ndarray
    weight: np.ndarray  # (tau / common level) ** alpha


@kernel
def _update(
    edges: tuple[np.ndarray, ...],
    schedules: np.ndarray,
    deposits: np.ndarray,
    rho: float,
    alpha: float,
    old: float,
    common: float,
) -> int:
    """Evaporate and deposit, as the common level goes from `old` to `common`. Returns the most slots in use."""
    counts, befores, levels, taus, weights = edges
    left_of_common = old * (1 - rho)
    fullest = 0
    for interval in range(counts.size):
        count = counts[interval]
        for slot in range(count):
            taus[interval, slot] *= 1 - rho

        for ant in range(deposits.size):
            before = schedules[ant, interval - 1] if interval else 0
            level = schedules[ant, interval]
            slot = 0
            while slot < count and (befores[interval, slot] != before or levels[interval, slot] != level):
                slot += 1
            if slot == count:  # the edge was not stored
                befores[interval, slot] = before
                levels[interval, slot] = level
                taus[interval, slot] = left_of_common
                count += 1
            taus[interval, slot] += rho * deposits[ant]

        kept = 0
        for slot in range(count):
            tau = taus[interval, slot]
            if tau > common:
                befores[interval, kept] = befores[interval, slot]
                levels[interval, kept] = levels[interval, slot]
                taus[interval, kept] = tau
                weights[interval, kept] = (tau / common) ** alpha
                kept += 1
        counts[interval] = kept
        fullest = max(fullest, kept)
    return fullest


class Pheromone:
    """Edges that are not stored hold `common`. The first interval's edges start from level 0."""

    def __init__(self, intervals: int, common: float, rho: float = 0.0, alpha: float = 0.0) -> None:
        self.common = common
        self.rho = rho
        self.alpha = alpha
        shape = (intervals, _FIRST_CAPACITY)
        self.edges = Edges(
            count=np.zeros(intervals, np.int64),
            before=np.zeros(shape, np.int16),
            level=np.zeros(shape, np.int16),
            tau=np.zeros(shape),
            weight=np.zeros(shape),
        )
        self._fullest = 0

    def update(self, schedules: np.ndarray, deposits: np.ndarray, minimum: float) -> None:
        """Eq. 16: evaporate everywhere, deposit along each schedule, and keep every edge at `minimum` or above."""
        needed_slots = self._fullest + deposits.size
        if needed_slots > self.edges.tau.shape[1]:
            widened = [np.pad(slots, ((0, 0), (0, needed_slots))) for slots in self.edges[1:]]
            self.edges = Edges(self.edges.count, *widened)
        old = self.common
        self.common = max(minimum, old * (1 - self.rho))
        self._fullest = _update(tuple(self.edges), schedules, deposits, self.rho, self.alpha, old, self.common)
