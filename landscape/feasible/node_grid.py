"""A sparse grid over the states of one layer, on whose nodes a function of the state is stored and interpolated.

Each entry's range is cut into equal parts, whose ends are the nodes. Only nodes that some state lies nearest to exist;
a hash table finds them, and each keeps the one state that lies nearest. An entry that holds small whole numbers, such
as a counter or a flag, gets a node for each, so nothing is interpolated along it.

    temperature 50 to 70 in 4 parts, and a flag    nodes (50, 0), (55, 0), ... (70, 1)
    the state (56, 1)                              lies between the nodes (55, 1) and (60, 1)
    if these keep (54, 1) and (59, 1)              its value is 3/5 of the first one's and 2/5 of the second one's
"""

import functools
from typing import NamedTuple

import numpy as np

from landscape.feasible.boxes import finite_range
from landscape.feasible.grouping import EMPTY, FULL, MIX, table_capacity
from landscape.support.jit import inlined, kernel
from landscape.support.streams import random_word

_WIDEST_COUNTER = 256
_MOST_INTERPOLATED = 4  # entries; along any others the nearest node counts
_UNBOUNDED_PARTS = 2.0**40


class NodeGrid(NamedTuple):
    """A state lies at (key − origin) × scale, and the nodes at whole numbers."""

    origin: np.ndarray
    scale: np.ndarray
    last: np.ndarray  # the position of the last node along each entry
    strides: np.ndarray  # a node's code is the sum of its positions times these random numbers
    between: np.ndarray  # the entries along which states lie between nodes, and are interpolated
    codes: np.ndarray  # of each node
    slots: np.ndarray  # the hash table: the number of a node, or EMPTY


@inlined
def _slot_of(code: np.uint64, codes: np.ndarray, slots: np.ndarray) -> np.int64:
    """Where the table holds the node with this code, or the free slot where it belongs."""
    last_slot = slots.size - 1
    slot = np.int64((code * MIX) >> np.uint64(33)) & last_slot
    while slots[slot] != EMPTY and codes[slots[slot]] != code:
        slot = (slot + 1) & last_slot
    return slot


@inlined
def _position(value: float, origin: float, scale: float, last: float) -> float:
    """Where a value lies along an entry. One beyond the grid counts as on its edge."""
    position = (value - origin) * scale
    if position > last:
        return last
    return position if position > 0 else 0.0


@kernel
def _axes(keys: np.ndarray, parts: float, whole_counters: bool) -> tuple[np.ndarray, ...]:
    """The `origin`, `scale`, `last`, `strides` and `between` of a grid that spans `keys`."""
    entries = keys.shape[1]
    origin = np.zeros(entries)
    scale = np.zeros(entries)
    last = np.zeros(entries)
    strides = np.empty(entries, np.uint64)
    between = np.empty(_MOST_INTERPOLATED, np.int64)
    interpolated = 0
    for entry in range(entries):
        strides[entry] = random_word(0, entry)
        lowest, highest = finite_range(keys, entry)
        if highest <= lowest:
            continue
        is_whole = True
        for row in range(len(keys)):
            is_whole &= keys[row, entry] == np.floor(keys[row, entry])
        span = highest - lowest
        widest_whole = max(parts, _WIDEST_COUNTER) if whole_counters else parts
        is_counter = is_whole and span <= widest_whole
        origin[entry] = lowest
        last[entry] = span if is_counter else parts
        scale[entry] = last[entry] / span
        if not is_counter and interpolated < _MOST_INTERPOLATED:
            between[interpolated] = entry
            interpolated += 1
    return origin, scale, last, strides, between[:interpolated]


@kernel
def _occupy(keys: np.ndarray, grid: NodeGrid, nearest_rows: np.ndarray) -> int:
    """Enter the node nearest to each key into an empty grid, and note the row that lies nearest to each node.

    Returns the number of nodes, or FULL if the grid has no space for them.
    """
    origin, scale, last, strides, _, codes, slots = grid
    distances = np.full(codes.size, np.inf)
    count = 0
    for row in range(len(keys)):
        code = np.uint64(0)
        distance = 0.0
        for entry in range(keys.shape[1]):
            position = _position(keys[row, entry], origin[entry], scale[entry], last[entry])
            nearest = np.int64(position + 0.5)
            code += np.uint64(nearest) * strides[entry]
            distance += (position - nearest) ** 2
        slot = _slot_of(code, codes, slots)
        if slots[slot] == EMPTY:
            if count == codes.size:
                return FULL
            slots[slot] = count
            codes[count] = code
            count += 1
        node = slots[slot]
        if distance < distances[node]:
            distances[node] = distance
            nearest_rows[node] = row
    return count


@kernel
def _interpolate(grid: NodeGrid, node_keys: np.ndarray, values: np.ndarray, keys: np.ndarray) -> np.ndarray:
    """For each key, the mean of the `values` at the nodes around it; NaN if there is no such node.

    Each is weighted by the inverse distance to the state that it keeps. Along one entry, that is a straight line.
    """
    origin, scale, last, strides, between, codes, slots = grid
    rounding = np.full(keys.shape[1], 0.5)  # to the nearest node, or along an interpolated entry to the one below
    offsets = np.zeros(1 << between.size, np.uint64)  # of the corners' codes from that of the lowest corner
    for axis in range(between.size):
        rounding[between[axis]] = 0.0
        for corner in range(1 << axis):  # each corner so far splits into one below and one above
            offsets[(1 << axis) + corner] = offsets[corner] + strides[between[axis]]

    lowest_corners = np.zeros(len(keys), np.uint64)
    for entry in range(keys.shape[1]):
        for row in range(len(keys)):
            position = _position(keys[row, entry], origin[entry], scale[entry], last[entry])
            lowest_corners[row] += np.uint64(np.int64(position + rounding[entry])) * strides[entry]

    found = np.empty(len(keys))
    for row in range(len(keys)):
        total = 0.0
        total_weight = 0.0
        for corner in range(offsets.size):
            node = slots[_slot_of(lowest_corners[row] + offsets[corner], codes, slots)]
            if node == EMPTY:
                continue
            distance = 1e-12  # a state that a node keeps gets that node's value, and nothing is divided by 0
            for axis in range(between.size):
                entry = between[axis]
                distance += abs(keys[row, entry] - node_keys[node, entry]) * scale[entry]
            weight = 1 / distance
            total += weight * values[node]
            total_weight += weight
        found[row] = total / total_weight if total_weight > 0 else np.nan
    return found


class Nodes(NamedTuple):
    """A grid, with the states that its nodes keep."""

    grid: NodeGrid
    rows: np.ndarray  # of the keys that the grid was made for
    keys: np.ndarray
    parts: float
    whole_counters: bool


def _nodes_over(keys: np.ndarray, parts: float, whole_counters: bool, most: int) -> Nodes | None:
    """The nodes that these keys lie nearest to. None if they are more than `most`."""
    most = min(most, len(keys))
    slots = np.full(2 * table_capacity(most), EMPTY, np.int32)
    origin, scale, last, strides, between = _axes(keys, np.floor(parts), whole_counters)
    grid = NodeGrid(origin, scale, last, strides, between, np.empty(most, np.uint64), slots)
    rows = np.empty(most, np.int64)
    count = _occupy(keys, grid, rows)
    if count == FULL:
        return None
    return Nodes(grid, rows[:count], keys.take(rows[:count], axis=0), parts, whole_counters)


class Interpolant:
    """A function of the state, from its values at the nodes. Where the grid has a hole, a coarser one fills in."""

    def __init__(self, nodes: Nodes, values: np.ndarray) -> None:
        self.nodes = nodes
        self.values = values

    @functools.cached_property
    def _coarser(self) -> "Interpolant | None":
        parts = min(self.nodes.parts, self.values.size) / 4
        if parts < 1:
            return None
        coarser = _nodes_over(self.nodes.keys, parts, self.nodes.whole_counters, most=self.values.size)
        assert coarser is not None  # there cannot be more nodes than keys
        return Interpolant(coarser, self.values.take(coarser.rows))

    @functools.cached_property
    def _place_values(self) -> np.ndarray:
        """What a unit of each entry counts if the nodes are numbered like digits, with counters as the leading ones."""
        grid = self.nodes.grid
        interpolated = grid.between.tolist()
        counters = [entry for entry in range(grid.scale.size) if entry not in interpolated]
        place_values = np.empty(grid.scale.size)
        place_value = 1.0
        for entry in interpolated + counters:
            place_values[entry] = place_value * grid.scale[entry]
            place_value = min(place_value * (grid.last[entry] + 1), 1e100)
        return place_values

    def order(self, keys: np.ndarray) -> np.ndarray:
        """The rows of `keys`, sorted so that similar states stand side by side."""
        numbers = np.einsum("ij,j->i", keys - self.nodes.grid.origin, self._place_values)
        return np.argsort(numbers, kind="stable")

    def __call__(self, keys: np.ndarray) -> np.ndarray:
        if not self.values.size:
            return np.ones(len(keys))
        found = _interpolate(self.nodes.grid, self.nodes.keys, self.values, keys)
        (in_holes,) = np.isnan(found).nonzero()
        if in_holes.size:
            found[in_holes] = self.values.mean() if self._coarser is None else self._coarser(keys[in_holes])
        return found


class GridMaker:
    """Makes the grids of one layer after another, each as fine as about `wanted` nodes allow."""

    def __init__(self, wanted: int, has_every_state: bool) -> None:
        self.wanted = wanted
        self.has_every_state = has_every_state  # while they are few, each state that can be reached gets its own node
        self.whole_counters = True
        self.parts = float(wanted)

    def nodes_over(self, keys: np.ndarray) -> Nodes:
        """The nodes of the next layer, whose states have these keys."""
        if self.has_every_state:
            made = _nodes_over(keys, _UNBOUNDED_PARTS, True, 2 * self.wanted)
            if made is not None:
                return made
            self.has_every_state = False

        made = _nodes_over(keys, self.parts, self.whole_counters, 2 * self.wanted)
        while made is None:
            self._coarsen()
            made = _nodes_over(keys, self.parts, self.whole_counters, 2 * self.wanted)

        # The nodes grow as a power of the parts, so only a root of the shortfall is made up for the next layer.
        shortfall = min(self.wanted / max(made.rows.size, 1), 4)
        change = shortfall ** (1 / min(keys.shape[1] + 1, 4))
        self.parts = min(max(self.parts * change, 1), self.wanted)
        return made

    def _coarsen(self) -> None:
        """Halve the parts. If one is too many, let counters share nodes; in the end there is one node for all."""
        if self.parts >= 2:
            self.parts /= 2
        elif self.whole_counters:
            self.whole_counters = False
            self.parts = float(self.wanted)
        else:
            self.parts = 0.0
