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
def _count_changes(
    edges: np.ndarray, first_states: np.ndarray, first_rows: np.ndarray, batch: np.ndarray, changes: np.ndarray
) -> None:
    """Fill `changes` (row, lane) with the fewest changes from each state to the end, for `batch` (interval, lane).

    The states of a layer begin at `first_states[layer]` in `edges`, and at `first_rows[layer]` in `changes`.
    """
    prefer_wide_vectors()
    intervals = len(batch)
    levels = edges.shape[1]
    narrow = changes.dtype.type  # without it, numba widens each sum to 64 bits, and fewer lanes fit in a vector
    fewest = carray(stack_memory(_LANES, changes.dtype), _LANES)
    edge_costs = np.empty((levels, _LANES), changes.dtype)

    for lane in range(_LANES):
        changes[first_rows[intervals], lane] = 0
    for interval in range(intervals - 1, -1, -1):
        for level in range(levels):
            for lane in range(_LANES):
                edge_costs[level, lane] = batch[interval, lane] != level
        for state in range(first_states[interval + 1] - first_states[interval]):
            for lane in range(_LANES):
                fewest[lane] = intervals
            for level in range(levels):
                target = edges[first_states[interval] + state, level]
                if target == _NO_EDGE:
                    continue
                target_row = np.uint64(first_rows[interval + 1] + target)
                for lane in range(_LANES):
                    by_this_edge = narrow(edge_costs[level, lane] + changes[target_row, lane])
                    fewest[lane] = min(fewest[lane], by_this_edge)
            row = np.uint64(first_rows[interval] + state)
            for lane in range(_LANES):
                changes[row, lane] = fewest[lane]


@kernel
def _follow_cheapest_paths(
    edges: np.ndarray, first_states: np.ndarray, changes: np.ndarray, schedules: np.ndarray
) -> None:
    """Replace each of a batch's `schedules` by a cheapest path. `changes` has a row for every state.

    Of equally cheap ways on, the level closest to the schedule's own is taken, and the lower one on a tie.
    """
    levels = edges.shape[1]
    for lane in range(len(schedules)):
        state = 0
        for interval in range(schedules.shape[1]):
            own_level = schedules[lane, interval]
            smallest_gap = levels
            next_state = state
            for level in range(levels):
                if edges[state, level] == _NO_EDGE:
                    continue
                target = first_states[interval + 1] + edges[state, level]
                gap = abs(level - own_level)
                by_this_edge = np.int64(changes[target, lane]) + (gap > 0)
                if by_this_edge == changes[state, lane] and gap < smallest_gap:
                    smallest_gap = gap
                    next_state = target
                    schedules[lane, interval] = level
            state = next_state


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
    """The paths through a state graph, laid out for measuring how far schedules are from them.

    `layers` holds each interval's edges (state, level): the target's number, or a negative one for a refusal.
    """

    def __init__(self, layers: Sequence[np.ndarray]) -> None:
        layers = _without_dead_ends(layers)
        self.intervals = len(layers)
        self.exist = len(layers[0]) > 0
        layer_sizes = [len(edges) for edges in layers]
        self._widest_layer = max(1, *layer_sizes)
        self._first_states = np.cumsum([0, *layer_sizes])
        self._count_type = np.min_scalar_type(self.intervals)

        most_levels = max(edges.shape[1] for edges in layers)
        self._edges = np.full((sum(layer_sizes), most_levels), _NO_EDGE, np.int32)
        for first, edges in zip(self._first_states, layers, strict=False):
            self._edges[first : first + len(edges), : edges.shape[1]] = edges

    def distances(self, schedules: np.ndarray) -> np.ndarray:
        """For checked schedules (count, intervals), the fewest intervals to change; inf if nothing is feasible."""
        distances = np.full(len(schedules), np.inf)
        if not self.exist:
            return distances
        # A layer only needs the one after it, so two blocks of rows take turns.
        first_rows = np.arange(self.intervals + 1) % 2 * self._widest_layer
        changes = np.empty((2 * self._widest_layer, _LANES), self._count_type)
        for rows, batch in _batches(schedules):
            _count_changes(self._edges, self._first_states, first_rows, batch, changes)
            distances[rows] = changes[0, : rows.stop - rows.start]
        return distances

    def nearest(self, schedules: np.ndarray) -> np.ndarray:
        """For checked schedules (count, intervals), feasible ones that differ from them in the fewest intervals."""
        if not self.exist:
            raise ValueError("there is no nearest feasible schedule: this instance is proved infeasible")
        states = len(self._edges) + 1
        table_bytes = states * _LANES * self._count_type.itemsize
        check_memory("finding nearest schedules", table_bytes, "use fewer levels or intervals")
        changes = np.empty((states, _LANES), self._count_type)
        nearest = np.array(schedules, np.int64, order="C")
        for rows, batch in _batches(schedules):
            _count_changes(self._edges, self._first_states, self._first_states, batch, changes)
            _follow_cheapest_paths(self._edges, self._first_states, changes, nearest[rows])
        return nearest


def _batches(schedules: np.ndarray) -> Iterator[tuple[slice, np.ndarray]]:
    """The rows of each batch, and its levels as (interval, lane). Spare lanes hold zeros."""
    for first in range(0, len(schedules), _LANES):
        part = schedules[first : first + _LANES]
        batch = np.zeros((schedules.shape[1], _LANES), np.int16)
        batch[:, : len(part)] = part.T
        yield slice(first, first + len(part)), batch
