"""Estimate the feasible share by stratified sampling of the tree of schedules (Chen, 1992).

A population holds one state for each box of states, with the weight of all the prefixes in that box. The state is
drawn in proportion to weight, which keeps the estimate unbiased. Resampling by weight alone would lose the rare states
on which the future may depend, such as the cold stores; a box keeps them however rare they are. A heavy box gets
several states, so that boxes which fit badly do no worse than resampling.
"""

from typing import NamedTuple

import numpy as np

from landscape.feasible.boxes import Boxes
from landscape.feasible.grouping import Groups
from landscape.feasible.layers import Profile, Weights, branch, flow, redirected, refuse_nan
from landscape.feasible.trials import stretches
from landscape.problems.stepwise import Stepwise
from landscape.support.jit import kernel
from landscape.support.streams import generator

_TRIES_A_PARTICLE = 16  # where there are too many levels to try them all
_NEGLIGIBLE_WEIGHT = 1e-12
_ENTRIES_AT_ONCE = 2**20


class Population(NamedTuple):
    """What one population met on its way."""

    profile: Profile
    coarsest: float  # the fewest parts into which the range of a state's entry was cut


@kernel
def _count_points(
    edges: np.ndarray,
    weights: np.ndarray,
    as_logs: bool,
    shares: np.ndarray,
    scales: np.ndarray,
    points: np.ndarray,
    ends: np.ndarray,
    next_points: np.ndarray,
) -> np.ndarray:
    """Lay the edges into each box end to end, as long as their weights, and count the `points` that fall on each.

    Box b owns the points from `next_points[b]` up to `ends[b]`; point k lies between k and k + 1. `scales` stretch each
    box's edges to cover its points.
    """
    hits = np.zeros(edges.shape, np.int32)
    covered = next_points.astype(np.float64)
    for state in range(len(edges)):
        for trial in range(edges.shape[1]):
            box = edges[state, trial]
            if box < 0 or next_points[box] == ends[box]:
                continue
            length = np.exp(weights[state] + scales[box]) if as_logs else weights[state] * scales[box]
            covered[box] += length * shares[trial]
            while next_points[box] < ends[box] and points[next_points[box]] < covered[box]:
                next_points[box] += 1
                hits[state, trial] += 1
    return hits


def _draw_edges(
    edges: np.ndarray, logs: np.ndarray, shares: np.ndarray, box_logs: np.ndarray, size: int, rng: np.random.Generator
) -> tuple[np.ndarray, np.ndarray]:
    """Draw about `size` edges: one into each box, and more into heavy boxes, stratified and in proportion to weight.

    Returns their places in the flattened `edges`, and the logarithm of the weight that each carries on.
    """
    draws_by_weight = max(size - box_logs.size, size // 4)
    draws = 1 + (np.exp(box_logs) * draws_by_weight).astype(np.int64)
    log_of_a_draw = box_logs - np.log(draws)
    ends = np.cumsum(draws)
    points = np.arange(ends[-1]) + rng.random(ends[-1])

    weights = Weights.of(logs)
    scales = -log_of_a_draw if weights.as_logs else np.exp(weights.log_scale - log_of_a_draw)
    hits = _count_points(edges, weights.values, weights.as_logs, shares, scales, points, ends, ends - draws)
    drawn = np.flatnonzero(hits != 0)
    return drawn, log_of_a_draw.take(edges.take(drawn)) + np.log(hits.take(drawn))


def _dead_end_weight(problem: Stepwise, states: np.ndarray, logs: np.ndarray, interval: int) -> float:
    """The weight of those of these states that no level at all extends."""
    rows = np.flatnonzero(logs > np.log(_NEGLIGIBLE_WEIGHT))
    entries = rows.size * int(problem.space.counts[interval]) * states.shape[1]
    weight = 0.0
    for batch in np.array_split(rows, 1 + entries // _ENTRIES_AT_ONCE):
        if batch.size:
            is_stuck = branch(problem, states[batch], interval).edges.max(axis=1) < 0
            weight += np.exp(logs[batch[is_stuck]]).sum()
    return float(weight)


def run_population(problem: Stepwise, size: int, key: np.uint64) -> Population:
    """Take one population of about `size` states through all intervals of an instance."""
    rng = generator(key)
    boxes = Boxes(size)
    profile = Profile.empty(problem)
    states = problem.initial_state[None].copy()
    logs = np.zeros(1)  # of the states' weights, which add up to 1
    for interval, levels in enumerate(problem.space.counts.tolist()):
        affordable_tries = _TRIES_A_PARTICLE * max(size // len(states), 1)
        tries = stretches(levels, min(affordable_tries, levels))
        tried_levels = None if tries.is_every_level else tries.levels_at(rng.random(len(states)))
        children = branch(problem, states, interval, tried_levels)

        boxed = boxes.assign(children.keys)
        if boxed is None:  # one box for all, which is plain resampling
            boxed = Groups(np.zeros(len(children.keys), np.int32), 1)
        edges = redirected(children.edges, boxed.of_row)
        box_logs, stuck = flow(edges, logs, tries.shares, boxed.size, profile, interval)
        if not tries.is_every_level:
            profile.dead_ends[interval] = _dead_end_weight(problem, states[stuck], logs[stuck], interval)
        if not boxed.size:
            break

        drawn, logs = _draw_edges(edges, logs - profile.log_survival[interval], tries.shares, box_logs, size, rng)
        rows = children.edges.take(drawn)
        refuse_nan(children.keys.take(rows, axis=0))
        states = children.states.take(rows, axis=0)
    return Population(profile, boxes.coarsest)
