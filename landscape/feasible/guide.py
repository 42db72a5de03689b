"""Draw feasible schedules nearly uniformly where there is no state graph, and weight them to make up the difference.

On the graph, a uniform schedule chooses each level in proportion to the completions that it leaves. A *guide*
estimates those numbers for any state:

1. Going forward, it keeps one real state for each node of a grid over the states of each layer.
2. Going backward, it adds up the estimates for each kept state's children, which it interpolates between the nodes.

Schedules are then built with the true step, choosing by the estimates. Each gets a weight: its chance among all
schedules over the chance with which it was built. The mean weight is an unbiased estimate of the feasible share
however poor the guide is, because no allowed level ever has the chance 0. With a perfect guide all weights are equal.
"""

import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from landscape.feasible.graph import uniform_at
from landscape.feasible.layers import branch, keys_of, log_sum, refuse_nan
from landscape.feasible.node_grid import GridMaker, Interpolant, Nodes
from landscape.feasible.trials import MOST_LEVELS, Stretches, stretches
from landscape.problems.budgets import state_budget
from landscape.problems.stepwise import Stepwise
from landscape.support.jit import kernel
from landscape.support.progress import progress_bar
from landscape.support.streams import Purpose, generator, stream_keys

_UNGUIDED_CHOICES = 0.02  # in a whole schedule, on average; they find what the guide takes for impossible
_GOLDEN_RATIO = (5**0.5 - 1) / 2  # its multiples fill [0, 1) most evenly
_ASTRAY_BELOW = 0.1  # of the mean weight
_GOOD_ENOUGH = 0.93  # an effective share at which no finer guide is tried
_CHEAP_LAYERS = 128  # of the coarsest size; a guide with as many nodes in all is cheap
_MOST_GUIDE_BYTES = 250 * 10**6
_BATCH_BYTES = 30 * 10**6
_LARGEST_BATCH = 2048  # so that a layer's children stay in the processor's cache


class _Kept(NamedTuple):
    """The states that stand for a layer, one for each node, and the levels that they try."""

    nodes: Nodes
    states: np.ndarray
    tries: Stretches
    chances: np.ndarray  # a uniform number for each state, which picks its level of each stretch


class Weighted(NamedTuple):
    """Schedules with the logarithms of their weights; −inf for one that ran into a dead end."""

    schedules: np.ndarray
    log_weights: np.ndarray


def effective_share(log_weights: np.ndarray) -> float:
    """Kish's effective sample size over the real one: 1 for equal weights, and near 0 if a few carry all."""
    log_total = log_sum(log_weights)
    if log_total == -np.inf:
        return 0.0
    return float(np.exp(2 * log_total - log_sum(2 * log_weights)) / log_weights.size)


def share_led_astray(log_weights: np.ndarray) -> float:
    """The share of the schedules that ran into a dead end, or nearly so. At least one must be feasible.

    A guide that takes dead ends for ways on also takes ways on for dead ends, which no spread of the weights shows. So
    this is also a guess at how much of the feasible set the guide may hide.
    """
    log_mean = log_sum(log_weights) - math.log(log_weights.size)
    return float(np.mean(log_weights < log_mean + math.log(_ASTRAY_BELOW)))


@kernel
def uniforms_at(keys: np.ndarray, counter: int) -> np.ndarray:
    """Number `counter` of each of these random streams."""
    numbers = np.empty(keys.size)
    for row in range(keys.size):
        numbers[row] = uniform_at(keys[row], counter)
    return numbers


@kernel
def _sum_children(edges: np.ndarray, completions: np.ndarray, shares: np.ndarray) -> np.ndarray:
    """For each state, the sum of its children's `completions`, each times its share of the levels."""
    sums = np.zeros(len(edges))
    for state in range(len(edges)):
        for trial in range(edges.shape[1]):
            if edges[state, trial] >= 0:
                sums[state] += shares[trial] * completions[edges[state, trial]]
    return sums


@kernel
def _choose(
    edges: np.ndarray,
    completions: np.ndarray,
    shares: np.ndarray,
    unguided: float,
    chances: np.ndarray,
    tried_levels: np.ndarray,
    interval: int,
    alive: np.ndarray,
    drawn: Weighted,
    child_rows: np.ndarray,
) -> int:
    """Choose a level for each of the schedules `alive`, by its uniform number in `chances`, and update `drawn`.

    The part `unguided` of the probability is spread evenly over the allowed levels, and the rest by `completions`.
    The schedules that go on move to the front of `alive`, with their children in `child_rows`. Returns their number.
    """
    schedules, log_weights = drawn
    going_on = 0
    for state in range(len(edges)):
        schedule = alive[state]
        allowed = 0.0
        promised = 0.0
        for trial in range(edges.shape[1]):
            if edges[state, trial] >= 0:
                allowed += shares[trial]
                promised += shares[trial] * completions[edges[state, trial]]
        if allowed == 0:
            log_weights[schedule] = -np.inf
            continue

        # A trial's probability is its share times a `boost`, so the weight grows by 1 / boost.
        is_guided = promised > 1e-300
        even_boost = (unguided if is_guided else 1.0) / allowed
        boost_a_completion = (1 - unguided) / promised if is_guided else 0.0
        chance_left = chances[state]
        chosen = 0
        boost = 1.0
        for trial in range(edges.shape[1]):
            if edges[state, trial] < 0:
                continue
            chosen = trial
            boost = even_boost + boost_a_completion * completions[edges[state, trial]]
            chance_left -= shares[trial] * boost
            if chance_left < 0:
                break

        schedules[schedule, interval] = tried_levels[state if len(tried_levels) > 1 else 0, chosen]
        log_weights[schedule] -= np.log(boost)
        alive[going_on] = schedule
        child_rows[going_on] = edges[state, chosen]
        going_on += 1
    return going_on


def _levels_to_try(tries: Stretches, chances: np.ndarray) -> np.ndarray:
    """One row of all levels, or for each state a row with one level of each stretch."""
    return tries.first_levels[None] if tries.is_every_level else tries.balanced_levels_at(chances)


def _go_forward(problem: Stepwise, starts: np.ndarray, size: int, rng: np.random.Generator) -> Iterator[_Kept]:
    """The states that are kept before each interval."""
    tries_every_level = problem.space.counts.max() <= MOST_LEVELS
    maker = GridMaker(size, has_every_state=len(starts) == 1 and tries_every_level)
    states = starts
    keys = keys_of(problem, starts)
    for interval, levels in enumerate(problem.space.counts.tolist()):
        nodes = maker.nodes_over(keys)
        refuse_nan(nodes.keys)
        affordable_tries = MOST_LEVELS * max(size // max(nodes.rows.size, 1), 1)
        tries = stretches(levels, min(affordable_tries, levels))
        kept = _Kept(nodes, states.take(nodes.rows, axis=0), tries, rng.random(nodes.rows.size))
        yield kept
        states, keys, _ = branch(problem, kept.states, interval, _levels_to_try(tries, kept.chances))


class Guide:
    """Estimates, up to a factor for each layer, in how many ways a state can be completed."""

    def __init__(self, problem: Stepwise, starts: np.ndarray, size: int, key: np.uint64) -> None:
        """With about `size` nodes a layer, for schedules that begin in or between the states `starts`."""
        self.problem = problem
        self._layers: dict[int, Interpolant] = {}  # by interval: the estimates before it, relative to the largest
        with progress_bar("Guide") as report:
            kept = []
            for layer in _go_forward(problem, starts, size, generator(key)):
                kept.append(layer)
                report(len(kept), 2 * problem.intervals)
            for interval in reversed(range(problem.intervals)):
                self._layers[interval] = self._estimates_before(interval, kept.pop())
                report(2 * problem.intervals - interval, 2 * problem.intervals)

    def _estimates_before(self, interval: int, kept: _Kept) -> Interpolant:
        # The children are made again, since keeping them all would take many times the memory.
        children = branch(self.problem, kept.states, interval, _levels_to_try(kept.tries, kept.chances))
        sums = _sum_children(children.edges, self.completions(children.keys, interval + 1), kept.tries.shares)
        if not sums.any():  # the kept states have lost the way, so the guide knows nothing here
            return Interpolant(kept.nodes, np.ones_like(sums))
        return Interpolant(kept.nodes, sums / sums.max())

    def completions(self, keys: np.ndarray, interval: int) -> np.ndarray:
        """The estimates for states with these keys before an interval."""
        if interval == self.problem.intervals:
            return np.ones(len(keys))
        return self._layers[interval](keys)

    @property
    def batch_size(self) -> int:
        """How many schedules to build at once."""
        tried = min(int(self.problem.space.counts.max()), MOST_LEVELS)
        bytes_a_schedule = 2 * self.problem.intervals + 16 * tried * self.problem.initial_state.size
        return int(np.clip(_BATCH_BYTES // bytes_a_schedule, 64, _LARGEST_BATCH))

    def draw(self, starts: np.ndarray, keys: np.ndarray, evenly: bool = False) -> Weighted:
        """One schedule for each key of a random stream, from its row of `starts` or from the only one.

        With `evenly`, schedules in similar states get random numbers that lie far apart (randomised quasi-Monte
        Carlo). Each keeps its law, and means over them are more precise, but they are not independent.
        """
        starts = np.broadcast_to(starts, (keys.size, starts.shape[1]))
        drawn = Weighted(np.zeros((keys.size, self.problem.intervals), np.int16), np.zeros(keys.size))
        for first in range(0, keys.size, self.batch_size):
            rows = np.arange(first, min(first + self.batch_size, keys.size))
            self._build(starts[rows], keys, rows, drawn, evenly)
        return drawn

    def _build(self, states: np.ndarray, keys: np.ndarray, alive: np.ndarray, drawn: Weighted, evenly: bool) -> None:
        """Fill in the rows `alive` of `drawn`, one interval after another."""
        unguided = _UNGUIDED_CHOICES / self.problem.intervals
        child_rows = np.empty(alive.size, np.int64)
        for interval, levels in enumerate(self.problem.space.counts.tolist()):
            tries = stretches(levels)
            own_keys = keys.take(alive)
            tried_levels = _levels_to_try(tries, uniforms_at(own_keys, 2 * interval))
            children = branch(self.problem, states, interval, tried_levels)
            completions = self.completions(children.keys, interval + 1)
            chances = uniforms_at(own_keys, 2 * interval + 1)
            if evenly:
                order = self._layers[interval].order(keys_of(self.problem, states))
                chances[order] = (chances[0] + _GOLDEN_RATIO * np.arange(alive.size)) % 1
            shares = tries.shares
            going_on = _choose(
                children.edges, completions, shares, unguided, chances, tried_levels, interval, alive, drawn, child_rows
            )
            if not going_on:
                return
            alive = alive[:going_on]
            states = children.states.take(child_rows[:going_on], axis=0)
        refuse_nan(keys_of(self.problem, states))

    def log_excess(self, starts: np.ndarray, log_weights: np.ndarray) -> np.ndarray:
        """Weights over what the guide expects from their starts, which makes those of unlike starts comparable."""
        expected = self.completions(keys_of(self.problem, starts), 0)
        with np.errstate(divide="ignore", invalid="ignore"):
            return np.where(expected > 0, log_weights - np.log(expected), -np.inf)


class TestedGuide(NamedTuple):
    """A guide, with what a pilot sample showed of it."""

    guide: Guide
    log_excess: np.ndarray  # of the pilot's schedules
    effective_share: float


def _affordable_sizes(problem: Stepwise) -> list[int]:
    """The nodes a layer of the guides to try, from coarse to fine."""
    sizes = state_budget(problem).guide_nodes
    if not problem.state_names:  # a simulator without a key has one node, however many it may have
        return [1]
    bytes_a_node = 80 + 16 * problem.initial_state.size
    most = max(_MOST_GUIDE_BYTES // (bytes_a_node * problem.intervals), 8)
    # Over a short horizon a fine guide costs little, so the coarser ones are left out.
    first = max([sizes[0]] + [size for size in sizes if size * problem.intervals <= sizes[0] * _CHEAP_LAYERS])
    return sorted({min(size, most) for size in sizes if size >= first})


def tested_guide(problem: Stepwise, starts: np.ndarray, seed: int) -> TestedGuide:
    """The best of ever finer guides, which are made until one is good enough or a finer one no longer helps."""
    guide_key, *pilot_keys = stream_keys(seed, Purpose.GUIDE, range(1 + state_budget(problem).pilot_schedules))
    pilot_starts = starts[np.arange(len(pilot_keys)) % len(starts)]
    tried: list[TestedGuide] = []
    for nodes in _affordable_sizes(problem):
        guide = Guide(problem, starts, nodes, guide_key)
        pilot = guide.draw(pilot_starts, np.array(pilot_keys))
        log_excess = guide.log_excess(pilot_starts, pilot.log_weights)
        share = effective_share(log_excess)
        has_stalled = bool(tried) and 0.5 < share < tried[-1].effective_share + 0.02
        tried.append(TestedGuide(guide, log_excess, share))
        if share >= _GOOD_ENOUGH or has_stalled:
            break
    return max(reversed(tried), key=lambda tested: tested.effective_share)
