"""Exact answers about the feasible set, read from the state graph."""

import functools
import math
from typing import NamedTuple

import numpy as np
import xarray as xr
from numpy.typing import ArrayLike

from landscape.feasible.layers import Profile, Weights, branch, flow
from landscape.feasible.merging import TooManyStates, merged_layers
from landscape.feasible.nearest import FeasiblePaths
from landscape.metrics.labels import describe
from landscape.problems.adapters import as_stepwise
from landscape.problems.budgets import state_budget
from landscape.problems.overrides import partial_feasibility
from landscape.problems.stepwise import Stepwise
from landscape.support.checks import whole
from landscape.support.jit import inlined, kernel
from landscape.support.limits import check_memory
from landscape.support.streams import Purpose, random_word, stream_keys


class _Forward(NamedTuple):
    log_shares: list[np.ndarray]  # by layer: of the feasible prefixes that end in each state
    profile: Profile


class _Backward(NamedTuple):
    log_completions: list[np.ndarray]  # by layer: of the feasible ways from each state to the end
    flexibility: np.ndarray


@inlined
def uniform_at(key: np.uint64, counter: int) -> float:
    """Number `counter` of the random stream `key`, in [0, 1)."""
    return np.int64(random_word(key, counter) >> np.uint64(11)) * 2.0**-53


@kernel
def _gather(
    edges: np.ndarray, before: np.ndarray, after: np.ndarray, as_logs: bool, by_state: np.ndarray, by_level: np.ndarray
) -> None:
    """Add up the weights of each state's targets, and for each level the products of the weights at its edges' ends."""
    for state in range(len(edges)):
        total = by_state[state]
        for level in range(edges.shape[1]):
            target = edges[state, level]
            if target < 0:
                continue
            if as_logs:
                total = np.logaddexp(total, after[target])
                by_level[level] = np.logaddexp(by_level[level], before[state] + after[target])
            else:
                total += after[target]
                by_level[level] += before[state] * after[target]
        by_state[state] = total


def _step_back(edges: np.ndarray, log_shares: np.ndarray, log_completions: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The log completions before a layer, from those after it; and the share of feasible schedules by level."""
    before = Weights.of(log_shares)
    after = Weights.of(log_completions, before.as_logs)
    if after.as_logs:
        before = Weights.of(log_shares, as_logs=True)
    by_state = after.empty_sums(edges.shape[0])
    by_level = after.empty_sums(edges.shape[1])
    _gather(edges, before.values, after.values, after.as_logs, by_state, by_level)
    with np.errstate(invalid="ignore"):  # NaN if nothing is feasible
        if after.as_logs:
            by_level = np.exp(by_level - by_level.max())
        return after.logs_of(by_state), by_level / by_level.sum()


@kernel
def _descend(
    edges: np.ndarray, before: np.ndarray, after: np.ndarray, keys: np.ndarray, interval: int, states: np.ndarray
) -> np.ndarray:
    """Draw a level for each sample, in proportion to the completions that it leaves, and move `states` on.

    `before` and `after` are the log completions of the states at the two ends of `edges`.
    """
    levels = np.empty(keys.size, np.int16)
    for row in range(keys.size):
        state = states[row]
        chance_left = uniform_at(keys[row], interval)
        for level in range(edges.shape[1]):
            target = edges[state, level]
            if target < 0 or after[target] == -np.inf:
                continue
            levels[row] = level
            states[row] = target
            chance_left -= np.exp(after[target] - before[state])
            if chance_left < 0:
                break
    return levels


def sample_keys(count: int, intervals: int, seed: int) -> np.ndarray:
    """The key of a random stream for each of `count` schedules, if they fit into memory."""
    check_memory("the sample", 10 * whole("count", count) * intervals, "draw fewer schedules")
    return stream_keys(seed, Purpose.SAMPLES, range(count))


class StateGraph:
    """All feasible schedules of one instance, folded into layers of states. `state_graph` makes it."""

    def __init__(self, problem: Stepwise, max_states: int, max_edges: float = math.inf) -> None:
        layers = merged_layers(problem, max_states, max_edges)
        self.problem = problem
        self.tolerance = layers.tolerance
        self.edges = layers.edges  # for each interval, as `layers` describes them
        self.sizes = [*map(len, layers.edges), layers.final_states]  # the states before each interval, and at the end
        self.states = sum(self.sizes)

    def __repr__(self) -> str:
        return f"StateGraph({self.states:,} states, log10_count={self.log10_count:.6g})"

    @functools.cached_property
    def _forward(self) -> _Forward:
        log_shares = [np.zeros(1)]
        profile = Profile.empty(self.problem)
        for interval, edges in enumerate(self.edges):
            logs = log_shares[-1]
            if len(edges):
                shares = np.full(edges.shape[1], 1 / edges.shape[1])
                logs, _ = flow(edges, logs, shares, self.sizes[interval + 1], profile, interval)
            log_shares.append(logs)
        return _Forward(log_shares, profile)

    @functools.cached_property
    def _backward(self) -> _Backward:
        log_completions = [np.zeros(self.sizes[-1])]
        flexibility = np.zeros((self.problem.intervals, self.problem.space.counts.max()))
        for interval in reversed(range(self.problem.intervals)):
            logs, shares = _step_back(self.edges[interval], self._forward.log_shares[interval], log_completions[-1])
            log_completions.append(logs)
            flexibility[interval, : shares.size] = shares
        return _Backward(log_completions[::-1], flexibility)

    @property
    def log10_share(self) -> float:
        return float(np.nansum(self._forward.profile.log_survival)) / math.log(10)

    @property
    def log10_count(self) -> float:
        (from_the_start,) = self._backward.log_completions[0]
        return float(from_the_start) / math.log(10)

    @property
    def flexibility(self) -> xr.DataArray:
        shares = self._backward.flexibility.copy()
        coords = {}
        for dim, size in zip(("interval", "level"), shares.shape, strict=True):
            coords[dim] = (dim, np.arange(size), describe(dim))
        return xr.DataArray(shares, coords, tuple(coords), "flexibility", describe("flexibility"))

    @functools.cached_property
    def doomed(self) -> list[dict[str, np.ndarray]]:
        # The graph keeps no states, so one member of each is made again, along the first edge that leads to it.
        problem = self.problem
        states = problem.initial_state[None]
        by_interval = []
        for interval, edges in enumerate(self.edges):
            is_doomed = self._backward.log_completions[interval] == -np.inf
            keys = problem.state_keys(states[is_doomed])
            by_interval.append(dict(zip(problem.state_names, keys.T, strict=True)))

            targets, first_edges = np.unique(edges, return_index=True)
            parents, levels = np.divmod(first_edges[targets >= 0], edges.shape[1])
            states = branch(problem, states[parents], interval, levels[:, None]).states
        return by_interval

    @functools.cached_property
    def blind_backtracks_by_interval(self) -> np.ndarray:
        # An ant at a state with k ways on tries a doomed level before all of them with the chance 1 / (k + 1), and
        # then visits every prefix below it. Each such visit is one choice taken back.
        log_completions = self._backward.log_completions
        backtracks = np.zeros(self.problem.intervals)
        if all(logs.min(initial=0) > -np.inf for logs in log_completions):
            return backtracks
        visits: np.ndarray = np.ones(1)  # the mean number of times that the ant comes to each state
        for interval, edges in enumerate(self.edges):
            parents, levels = np.nonzero(edges >= 0)
            targets = edges[parents, levels]
            is_doomed = log_completions[interval + 1] == -np.inf
            ways_on = np.bincount(parents, ~is_doomed[targets], len(edges))
            rivals = np.where(is_doomed[targets], ways_on[parents] + 1, ways_on[parents])
            visits = np.bincount(targets, visits[parents] / rivals, is_doomed.size)
            backtracks[interval] = visits[is_doomed].sum()
        return backtracks

    @property
    def blind_backtracks(self) -> float:
        return float(self.blind_backtracks_by_interval.sum())

    @functools.cached_property
    def _paths(self) -> FeasiblePaths:
        return FeasiblePaths(self.edges)

    def nearest(self, schedules: ArrayLike) -> np.ndarray:
        """For a schedule or a batch (..., intervals), feasible ones that differ from them in the fewest intervals."""
        checked = self.problem.space.check(schedules, "schedule")
        nearest = self._paths.nearest(checked.reshape(-1, self.problem.intervals))
        return nearest.reshape(checked.shape).astype(np.int64)

    def sample(self, count: int, *, seed: int = 0) -> np.ndarray:
        """`count` independent schedules (count, intervals), uniform over the feasible ones."""
        return self.sample_with(sample_keys(count, self.problem.intervals, seed)).astype(np.int64)

    def sample_with(self, keys: np.ndarray) -> np.ndarray:
        """One uniform feasible schedule, as int16, for each key of a random stream."""
        if not self.sizes[-1]:
            raise ValueError("there is no feasible schedule to draw: this instance is proved infeasible")
        log_completions = self._backward.log_completions
        states = np.zeros(keys.size, np.int32)
        schedules = np.empty((keys.size, self.problem.intervals), np.int16)
        for interval, edges in enumerate(self.edges):
            before, after = log_completions[interval : interval + 2]
            schedules[:, interval] = _descend(edges, before, after, keys, interval, states)
        if (partial_feasibility(self.problem, schedules) < 1).any():
            raise ValueError(
                "a schedule of the state graph is infeasible when run alone, so the step, advance or key is faulty"
            )
        return schedules


def profile_of(graph: StateGraph) -> Profile:
    """What becomes of the choices after a uniform feasible prefix."""
    return graph._forward.profile


def cheapest_path(graph: StateGraph, costs: np.ndarray) -> np.ndarray:
    """The cheapest schedule for `costs` (interval, level); or, if none is feasible, the cheapest longest prefix."""
    longest = np.count_nonzero(graph.sizes) - 1
    cost_of_refusals = np.full(len(graph.problem.constraints), np.inf)  # negative edges index them from the end
    cost_to_go = np.zeros(graph.sizes[longest])
    best_levels = {}
    for interval in reversed(range(longest)):
        edges = graph.edges[interval]
        totals = np.append(cost_to_go, cost_of_refusals)[edges]
        totals += costs[interval, : edges.shape[1]]
        best_levels[interval] = totals.argmin(axis=1).astype(np.int16)
        cost_to_go = totals[np.arange(len(edges)), best_levels[interval]]

    state = 0
    schedule = np.empty(longest, np.int64)
    for interval in range(longest):
        schedule[interval] = best_levels[interval][state]
        state = graph.edges[interval][state, schedule[interval]]
    return schedule


def affordable_graph(instance: Stepwise, max_states: int | None = None) -> StateGraph | None:
    """The graph, or None if it has more than `max_states` states or, by default, more than a usual budget."""
    if max_states is None:
        max_states = state_budget(instance).states
    if whole("max_states", max_states, 0) == 0:
        return None
    try:
        return StateGraph(instance, max_states)
    except TooManyStates:
        return None


def cheap_graph(instance: Stepwise, max_states: int | None = None) -> StateGraph | None:
    """The graph if it takes a fraction of a second, or else None; most are given up after a few intervals.

    With `max_states`, that alone decides.
    """
    if max_states is not None:
        return affordable_graph(instance, max_states)
    budget = state_budget(instance)
    try:
        return StateGraph(instance, budget.states, budget.cheap_edges)
    except TooManyStates:
        return None


def state_graph(problem: Stepwise, *, seed: int = 0, instance: int = 0, max_states: int | None = None) -> StateGraph:
    """Fold all schedules of one instance into a graph of states, which gives exact answers about the feasible ones.

    Schedules that reach the same state share their future, so dynamic programming over the merged states replaces
    the enumeration of levels^intervals schedules. States merge if they agree to about 12 significant digits, whatever
    their unit, unless the step is found to tell them apart. Different whole numbers never merge.

    Parameters
    ----------
    problem : Stepwise or Simulator
        A simulator needs a `key`.
    seed, instance : int
        They fix the problem's random parts.
    max_states : int, optional
        The budget: by default 5,000,000 states for a compiled step, 200,000 for an uncompiled one, and 20,000 for a
        simulator. A graph also never takes more than 900 MB.

    Returns
    -------
    StateGraph
        With these attributes:

        - `log10_count`, `log10_share`: of the feasible schedules; −inf if there is none.
        - `sample(count, seed=0)`: schedules (count, intervals), uniform over the feasible ones.
        - `nearest(schedules)`: for each row, a feasible schedule with the fewest changed intervals.
        - `flexibility`: a DataArray (interval, level) of the share of feasible schedules that make this choice.
        - `doomed`: for each interval, by name, the states that a feasible prefix reaches before it and from which no
          schedule can be finished.
        - `blind_backtracks`, `blind_backtracks_by_interval`: the exact mean number of choices taken back by an ant
          that picks uniformly among the allowed levels and never gives up.
        - `states`, `tolerance`: the graph's size, and the relative difference within which states merged.

    Raises
    ------
    TooManyStates
        Past the budget.

    Examples
    --------
    >>> import landscape, models
    >>> graph = landscape.state_graph(models.CHP(levels=4, initial_temperature=60))
    >>> graph.sample(5).shape, graph.flexibility.dims
    ((5, 96), ('interval', 'level'))
    >>> round(landscape.state_graph(models.CHP(levels=30, initial_temperature=60)).log10_share, 2)
    -25.08
    """
    fixed = as_stepwise(problem, "the state graph").instance(seed, instance)
    if max_states is None:
        max_states = state_budget(fixed).states
    return StateGraph(fixed, whole("max_states", max_states, 0))
