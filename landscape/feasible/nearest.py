"""The fewest intervals that must change to make a schedule feasible, and a feasible schedule that is as near as that.

Feasible schedules are the paths through the state graph. Let an edge cost 0 if it has the schedule's own level and 1
otherwise. Then the distance is the cost of the cheapest path, which one pass from the last layer to the first finds:

    changes(state) = min over its edges of (the edge's cost + changes(the edge's target))

For example, let only 0-1-1 and 1-1-0 be feasible. For the schedule 0-0-1, the first path costs 0 + 1 + 0 and the second
1 + 1 + 1. So the distance is 1, and the nearest schedule is 0-1-1.

The edges are the same for all schedules, and only their costs differ. So one pass serves a batch of schedules, each in
one lane of the processor's vectors.
"""

from collections.abc import Iterator, Sequence

import numpy as np

from landscape.support.jit import carray, kernel, prefer_wide_vectors, stack_memory
from landscape.support.limits import check_memory

_LANES = 64  # the schedules in a batch
_NO_EDGE = -1


@kernel
def _step_back(edges: np.ndarray, own_levels: np.ndarray, after: np.ndarray, before: np.ndarray, most: int) -> None:
    """Fill `before` (state, lane) with the fewest changes from a layer to the end, given those of the layer `after` it.

    `own_levels` holds each schedule's level in this interval, and no count exceeds `most`.
    """
    prefer_wide_vectors()
    narrow = after.dtype.type  # without it, numba widens each sum to 64 bits, and fewer lanes fit in a vector
    fewest = carray(stack_memory(_LANES, after.dtype), _LANES)
    own_level = carray(stack_memory(_LANES, np.int16), _LANES)
    for lane in range(_LANES):
        own_level[lane] = own_levels[lane]

    for state in range(len(edges)):
        for lane in range(_LANES):
            fewest[lane] = most
        for level in range(edges.shape[1]):
            target = edges[state, level]
            if target < 0:
                continue
            for lane in range(_LANES):
                edge_cost = own_level[lane] != np.int16(level)
                by_this_edge = narrow(edge_cost + after[np.uint64(target), lane])
                fewest[lane] = min(fewest[lane], by_this_edge)
        for lane in range(_LANES):
            before[state, lane] = fewest[lane]


@kernel
def _follow_cheapest_edges(edges: np.ndarray, after: np.ndarray, states: np.ndarray, levels: np.ndarray) -> None:
    """Move each lane on from its state by a cheapest edge, and replace its own level by that edge's.

    Of equally cheap edges, the one closest to the own level is taken, and the lower one on a tie.
    """
    for lane in range(_LANES):
        state = states[lane]
        own_level = levels[lane]
        best_rank = (np.inf, np.inf)
        for level in range(edges.shape[1]):
            target = edges[state, level]
            if target < 0:
                continue
            changes = after[target, lane] + (level != own_level)
            rank = (float(changes), float(abs(level - own_level)))
            if rank < best_rank:
                best_rank = rank
                states[lane] = target
                levels[lane] = level


def _without_dead_ends(layers: Sequence[np.ndarray]) -> list[np.ndarray]:
    """The edges (state, level) of the states from which a schedule can be finished. All final states become one."""
    new_numbers = np.zeros(layers[-1].max(initial=0) + 1, np.int32)
    kept_layers = []
    for edges in reversed(layers):
        lookup = np.append(new_numbers, np.int32(_NO_EDGE))  # the last entry stands for every refusal
        targets = lookup[np.maximum(edges, -1)]
        can_finish = (targets != _NO_EDGE).any(axis=1)
        kept_layers.append(targets[can_finish])
        new_numbers = np.where(can_finish, np.cumsum(can_finish, dtype=np.int32) - 1, _NO_EDGE)
    return kept_layers[::-1]


class FeasiblePaths:
    """The paths through a state graph, for measuring how far schedules are from them.

    `layers` holds each interval's edges (state, level): the target's number, or a negative one for a refusal.
    """

    def __init__(self, layers: Sequence[np.ndarray]) -> None:
        self._layers = _without_dead_ends(layers)
        self._sizes = [*map(len, self._layers), 1]  # the states of each layer
        self._count_type = np.min_scalar_type(len(layers))
        self.exist = len(self._layers[0]) > 0

    def _count_changes(self, batch: np.ndarray, changes: list[np.ndarray]) -> None:
        """Fill each layer's `changes` (state, lane) for the levels (interval, lane), from the last layer back."""
        intervals = len(self._layers)
        changes[intervals][0] = 0
        for interval in reversed(range(intervals)):
            _step_back(self._layers[interval], batch[interval], changes[interval + 1], changes[interval], intervals)

    def distances(self, schedules: np.ndarray) -> np.ndarray:
        """For checked schedules (count, intervals), the fewest intervals to change; inf if nothing is feasible."""
        distances = np.full(len(schedules), np.inf)
        if not self.exist:
            return distances
        # A layer only needs the one after it, so two tables take turns.
        tables = np.empty((2, max(self._sizes), _LANES), self._count_type)
        changes = [tables[layer % 2] for layer in range(len(self._sizes))]
        for first, count, batch in _batches(schedules):
            self._count_changes(batch, changes)
            distances[first : first + count] = changes[0][0, :count]
        return distances

    def nearest(self, schedules: np.ndarray) -> np.ndarray:
        """For checked schedules (count, intervals), feasible ones that differ from them in the fewest intervals."""
        if not self.exist:
            raise ValueError("there is no nearest feasible schedule: this instance is proved infeasible")
        table_bytes = sum(self._sizes) * _LANES * self._count_type.itemsize
        check_memory("finding nearest schedules", table_bytes, "use fewer levels or intervals")
        table = np.empty((sum(self._sizes), _LANES), self._count_type)
        changes = np.split(table, np.cumsum(self._sizes[:-1]))

        nearest = np.empty(schedules.shape, np.int64)
        for first, count, batch in _batches(schedules):
            self._count_changes(batch, changes)
            states = np.zeros(_LANES, np.int32)
            for interval, edges in enumerate(self._layers):
                _follow_cheapest_edges(edges, changes[interval + 1], states, batch[interval])
            nearest[first : first + count] = batch.T[:count]
        return nearest


def _batches(schedules: np.ndarray) -> Iterator[tuple[int, int, np.ndarray]]:
    """Each batch's first row, its number of schedules, and its levels as (interval, lane). Spare lanes hold zeros."""
    for first in range(0, len(schedules), _LANES):
        part = schedules[first : first + _LANES]
        batch = np.zeros((schedules.shape[1], _LANES), np.int16)
        batch[:, : len(part)] = part.T
        yield first, len(part), batch
