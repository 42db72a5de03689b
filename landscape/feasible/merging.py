"""Build the layers of the state graph: schedules that reach the same state share their future.

In floating point, 0.1 + 0.2 is not 0.3. To keep the graph small, such states merge all the same: keys count as equal
if they agree in 41 binary digits (about 12 decimal ones). But the step may tell them apart, as `sum > 0.3` does.

So each merged state is stepped on as several *probes*: the corners of the smallest box around its members.

    members  (0.3, 0.6000000000000001)  (0.30000000000000004, 0.6)
    probes   these two, and also  (0.3, 0.6)  (0.30000000000000004, 0.6000000000000001)

Sums, products and comparisons with a limit are monotone, so what the step does to all corners, it does to every member
between them. If two probes of a state ever fare differently, rounding matters to this problem, and the graph is built
again from states that are equal to the bit. `graph_checks` looks for what corners cannot show.
"""

from typing import NamedTuple

import numpy as np

from landscape.feasible.graph_checks import Examples, holds_for_every_member, holds_when_run_alone
from landscape.feasible.grouping import Groups, group_rows
from landscape.feasible.layers import Branches, branch, keys_of, redirected, refuse_nan
from landscape.problems.simulator import Simulator
from landscape.problems.stepwise import Stepwise
from landscape.support.jit import kernel
from landscape.support.progress import progress_bar

DROPPED_BITS = 12
MOST_BYTES = 900 * 10**6
_EDGES_A_STATE = 4  # a state costs about as much time as this many edges
_MOST_ROUNDED_ENTRIES = 5  # a box has 2^entries corners
_WIDEST_BOX = 2.0**-30  # of an entry's largest magnitude; probes further apart took different branches of the step


class TooManyStates(ValueError):
    """The state graph of this problem is past its budget, because too few of its states coincide.

    `feasible_share`, `feasible_sample` and `solvers.exact` do not raise it: they go on with an estimate, or without a
    proof.

    Examples
    --------
    >>> import landscape, models
    >>> try:
    ...     landscape.state_graph(models.Fridge(), max_states=1000)
    ... except landscape.TooManyStates as error:
    ...     print(error)
    the state graph is past its budget of 1,000 states ...
    """


class Layers(NamedTuple):
    """A whole graph."""

    edges: list[np.ndarray]  # for each interval: (state, level)
    final_states: int
    tolerance: float  # the relative difference within which states merged


class _Bounds(NamedTuple):
    """The box around each merged state, and the children that lie on its walls."""

    values: np.ndarray  # (state, entry, lowest or highest)
    rows: np.ndarray  # the same: a child that has this value
    widest: np.ndarray  # by entry, over all states
    largest: np.ndarray  # by entry: the largest finite magnitude


class _Budget:
    """Keeps count of a growing graph, and raises `TooManyStates` as soon as it is past a limit."""

    def __init__(self, problem: Stepwise, max_states: int, max_edges: float, hint: str) -> None:
        self.problem = problem
        self.max_states = max_states
        self.max_edges = max_edges
        self.hint = hint
        self.levels_ahead = np.cumsum(problem.space.counts[::-1])[::-1].tolist()
        self.states = 1
        self.edges = 0

    def admit_layer(self, interval: int, probes: np.ndarray) -> None:
        """Count the edges of a layer before they are made."""
        probes_a_state, states, entries = probes.shape
        intervals_ahead = self.problem.intervals - interval
        work_ahead = states * (self.levels_ahead[interval] + _EDGES_A_STATE * intervals_ahead)  # if no layer shrinks
        if self.edges + work_ahead * probes_a_state // 2 > self.max_edges:
            raise self.refusal(f"{self.max_edges:,} edges", interval)

        new_edges = states * int(self.problem.space.counts[interval])
        self.edges += new_edges
        graph_bytes = 4 * self.edges + 24 * self.states
        children_bytes = new_edges * probes_a_state * (16 * entries + 12)
        table_bytes = 4 * min(new_edges, self.max_states) * (8 * entries + 32)
        if graph_bytes + children_bytes + min(table_bytes, MOST_BYTES // 3) > MOST_BYTES:
            raise self.refusal(f"{MOST_BYTES // 10**6} MB", interval)

    def merge(self, interval: int, keys: np.ndarray, dropped_bits: int, expected: int) -> Groups:
        """Group children into the states of the next layer, and count those."""
        groups = group_rows(keys, dropped_bits, expected, most=self.max_states - self.states)
        if groups is None:
            raise self.refusal(f"{self.max_states:,} states", interval)
        self.states += groups.size
        return groups

    def refusal(self, limit: str, interval: int) -> TooManyStates:
        return TooManyStates(
            f"the state graph is past its budget of {limit} in interval {interval} of {self.problem.intervals}"
            f"{self.hint}; feasible_share, feasible_sample and solvers.exact also work without it"
        )


@kernel
def _find_bounds(keys: np.ndarray, of_row: np.ndarray, states: int) -> tuple[np.ndarray, ...]:
    """The fields of `_Bounds`. `keys` holds the children of the first probes, then those of the second, and so on."""
    entries = keys.shape[1]
    values = np.empty((states, entries, 2))
    rows = np.zeros((states, entries, 2), np.int32)
    values[:, :, 0] = np.inf
    values[:, :, 1] = -np.inf
    for first_row in range(0, len(keys), max(of_row.size, 1)):
        for child in range(of_row.size):
            state = of_row[child]
            row = first_row + child
            for entry in range(entries):
                value = keys[row, entry]
                if value < values[state, entry, 0] or np.isnan(value):  # a NaN is kept, to be refused
                    values[state, entry, 0] = value
                    rows[state, entry, 0] = row
                if value >= values[state, entry, 1]:
                    values[state, entry, 1] = value
                    rows[state, entry, 1] = row

    widest = np.zeros(entries)
    largest = np.zeros(entries)
    for state in range(states):
        for entry in range(entries):
            lowest, highest = values[state, entry, 0], values[state, entry, 1]
            if lowest == np.inf:  # nothing is lower than that, so no row was noted
                rows[state, entry, 0] = rows[state, entry, 1]
            if lowest < highest:
                widest[entry] = max(widest[entry], highest - lowest)
            if np.isfinite(highest):
                largest[entry] = max(largest[entry], abs(highest))
    return values, rows, widest, largest


@kernel
def _probes_agree(edges: np.ndarray, states: int) -> bool:
    """Whether each level is allowed for all probes of a state, or refused for all by the same constraint."""
    agree = True
    for first_row in range(states, len(edges), max(states, 1)):
        for state in range(states):
            for level in range(edges.shape[1]):
                agree &= min(edges[state, level], 0) == min(edges[first_row + state, level], 0)
    return agree


def _end_members(children: Branches, bounds: _Bounds, entry: int) -> np.ndarray:
    """Each state's members that are lowest and highest in one entry, as probes (2, state, entry).

    Where the members are equal these are the first and the last, which tests whether the key holds all that matters.
    """
    return children.states.take(bounds.rows[:, entry].T, axis=0)


def _corners(problem: Stepwise, children: Branches, bounds: _Bounds, varying: np.ndarray) -> np.ndarray | None:
    """The corners of each state's box, as probes (corner, state, entry). None if they cannot be made."""
    if varying.size == 1:
        return _end_members(children, bounds, varying[0])
    keys_are_entries = children.states.dtype == float and children.states.shape == children.keys.shape
    if varying.size > _MOST_ROUNDED_ENTRIES or not keys_are_entries:
        return None

    members = children.states.take(bounds.rows[:, 0, 0], axis=0)
    corners = np.repeat(members[None], 2**varying.size, axis=0)
    wanted_keys = np.repeat(bounds.values[None, :, :, 0], len(corners), axis=0)
    for bit, entry in enumerate(varying):
        walls = (np.arange(len(corners)) >> bit) & 1  # a corner's number says which wall it takes in each entry
        corners[:, :, entry] = bounds.values[:, entry, walls].T
        wanted_keys[:, :, entry] = corners[:, :, entry]
    found_keys = keys_of(problem, corners.reshape(-1, corners.shape[2]))
    return corners if np.array_equal(found_keys.ravel(), wanted_keys.ravel()) else None


def _build(problem: Stepwise, dropped_bits: int, budget: _Budget) -> tuple[Layers, Examples] | None:
    """The graph, and examples of the entries that were rounded. None if probes of one state fare differently.

    Each round steps from all probes with all levels, merges the children, and picks the probes of the new states.
    """
    probes = np.repeat(problem.initial_state[None, None], 2, axis=0)  # (probe, state, entry)
    layers = []
    magnitudes: np.ndarray | float = 0.0
    examples: Examples = {}
    with progress_bar("State graph") as report:
        for interval in range(problem.intervals):
            budget.admit_layer(interval, probes)
            probes_a_state, states, entries = probes.shape
            children = branch(problem, probes.reshape(-1, entries), interval)
            if not _probes_agree(children.edges, states):
                return None

            of_first_probes = children.keys[: len(children.keys) // probes_a_state]
            groups = budget.merge(interval, of_first_probes, dropped_bits, expected=states)
            layers.append(redirected(children.edges[:states], groups.of_row))

            bounds = _Bounds(*_find_bounds(children.keys, groups.of_row, groups.size))
            refuse_nan(bounds.values)
            magnitudes = np.maximum(magnitudes, bounds.largest)
            (varying,) = bounds.widest.nonzero()
            if varying.size == 0 or dropped_bits == 0:
                probes = _end_members(children, bounds, int(bounds.widest.argmax()))
            else:
                corners = _corners(problem, children, bounds, varying)
                too_wide = bounds.widest > np.minimum(_WIDEST_BOX * magnitudes, 0.5)
                if corners is None or too_wide.any():
                    return None
                probes = corners
                for entry in varying.tolist():
                    examples.setdefault(entry, []).append(bounds.values.item(-1, entry, 0))
            report(interval + 1, problem.intervals)

    tolerance = 2.0 ** (dropped_bits - 52) if dropped_bits else 0.0
    return Layers(layers, probes.shape[1], tolerance), examples


def _sound_layers(problem: Stepwise, dropped_bits: int, budget: _Budget) -> Layers | None:
    """The graph, unless its probes or one of the checks contradict it."""
    built = _build(problem, dropped_bits, budget)
    if built is None:
        return None
    layers, examples = built
    if not holds_for_every_member(problem, layers.edges, examples):
        return None
    if isinstance(problem, Simulator) and not holds_when_run_alone(problem, layers.edges):
        return None
    return layers


def merged_layers(problem: Stepwise, max_states: int, max_edges: float) -> Layers:
    """The state graph of one instance: with rounding if that changes nothing, and otherwise without."""
    if not problem.state_names:
        raise TooManyStates("the states of a Simulator can only be merged if it has a key; pass key=")
    layers = _sound_layers(problem, DROPPED_BITS, _Budget(problem, max_states, max_edges, hint=""))
    if layers is None:
        hint = (
            ". Its states had to be equal to the bit, since rounding may decide; if they meet a limit exactly, give "
            "the limit a little slack"
        )
        layers = _sound_layers(problem, 0, _Budget(problem, max_states, max_edges, hint))
    if layers is None:
        raise ValueError("states with the same key have different futures; the key must hold all that changes")
    return layers
