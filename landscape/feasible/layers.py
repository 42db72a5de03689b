"""From the states before an interval to those after it: branching, and the flow of weight along the edges.

A layer's edges are an array (state, level). An entry is the number of the state that the level leads to, or minus the
number of the constraint that refuses it. Weights are kept as logarithms, since they can differ by more than a float
holds; while they do not, the kernels add them as plain numbers, which is several times faster.
"""

from typing import NamedTuple

import numpy as np

from landscape.problems.compiler import NAN_STATE, checked_verdict, try_levels
from landscape.problems.stepwise import Stepwise
from landscape.support.jit import kernel

_WIDEST_PLAIN = 300.0  # in natural logarithms; the product of two such weights still is a float


class Branches(NamedTuple):
    """The states that allowed levels lead to, none of them merged yet."""

    states: np.ndarray  # (child, entry), in the order of the edges
    keys: np.ndarray  # (child, entry): the numbers on which each child's future depends
    edges: np.ndarray  # (parent, level): a row of `states`, or minus the number of a constraint


class Weights(NamedTuple):
    """Weights in the form that the kernels add fastest."""

    values: np.ndarray  # plain numbers relative to the largest; or, if `as_logs`, logarithms
    log_scale: float  # the logarithm of the weight that a plain 1 stands for
    as_logs: bool

    @classmethod
    def of(cls, logs: np.ndarray, as_logs: bool = False) -> "Weights":
        """From logarithms. They stay logarithms if that is asked for, or if plain numbers cannot hold their range."""
        highest = logs.max(initial=-np.inf)
        lowest = logs.min(initial=np.inf)
        if lowest == -np.inf:
            lowest = logs[logs > -np.inf].min(initial=np.inf)
        if as_logs or highest == -np.inf or highest - lowest > _WIDEST_PLAIN:
            return cls(logs, 0.0, True)
        return cls(np.exp(logs - highest), float(highest), False)

    def empty_sums(self, size: int) -> np.ndarray:
        """Sums of no weights yet, in the same form."""
        return np.full(size, -np.inf if self.as_logs else 0.0)

    def logs_of(self, sums: np.ndarray) -> np.ndarray:
        """The logarithms of sums of these weights."""
        if self.as_logs:
            return sums
        with np.errstate(divide="ignore"):
            return np.log(sums) + self.log_scale


class Profile(NamedTuple):
    """What becomes of the choices after a uniform feasible prefix, by interval; NaN where there is no such prefix."""

    log_survival: np.ndarray  # of the share of choices that stay feasible; the sum is that of the feasible share
    dead_ends: np.ndarray  # the share of prefixes that no level extends
    violations: np.ndarray  # (interval, constraint): the share of choices that each constraint ends

    @classmethod
    def empty(cls, problem: Stepwise) -> "Profile":
        return cls(
            log_survival=np.full(problem.intervals, np.nan),
            dead_ends=np.full(problem.intervals, np.nan),
            violations=np.full((problem.intervals, len(problem.constraints)), np.nan),
        )


def log_sum(logs: np.ndarray) -> float:
    """The logarithm of a sum, from those of its terms."""
    highest = logs.max(initial=-np.inf)
    if highest == -np.inf:
        return -np.inf
    return float(highest + np.log(np.exp(logs - highest).sum()))


def keys_of(problem: Stepwise, states: np.ndarray) -> np.ndarray:
    """The keys of states, laid out as the kernels need them."""
    return np.ascontiguousarray(problem.state_keys(states), float)


def branch(problem: Stepwise, states: np.ndarray, interval: int, levels: np.ndarray | None = None) -> Branches:
    """Step from every state with every level, or with `levels`: one row for all states, or a row for each."""
    if levels is None:
        levels = np.arange(problem.space.counts[interval])[None]
    trials = levels.shape[1]
    children = np.empty((len(states) * trials, states.shape[1]), states.dtype)
    edges = np.empty((len(states), trials), np.int32)
    step_all = problem.compiler.loop(try_levels)
    allowed = step_all(states, np.array([interval]), levels, problem.data, children, edges)
    highest_verdict = -int(edges.min(initial=0))
    checked_verdict(highest_verdict, len(problem.constraints))
    children = children[:allowed]
    return Branches(children, keys_of(problem, children), edges)


def redirected(edges: np.ndarray, groups: np.ndarray) -> np.ndarray:
    """The edges, each leading to the group of the child that it led to. Refusals stay as they are."""
    refusals = np.arange(edges.min(initial=0), 0, dtype=np.int32)
    return np.append(groups, refusals).take(edges)  # an index of −k counts from the end, where −k stands


def refuse_nan(keys: np.ndarray) -> None:
    """Raise if a key is NaN: it passes every comparison, so it would count as feasible."""
    if np.isnan(keys).any():
        raise ValueError(NAN_STATE)


@kernel
def _flow(
    edges: np.ndarray, weights: np.ndarray, as_logs: bool, shares: np.ndarray, sums: np.ndarray, stuck: np.ndarray
) -> None:
    """Add each state's weight to the `sums` of its targets. Refusals are negative, so they add up at the end."""
    for state in range(len(edges)):
        highest_target = -1
        for level in range(edges.shape[1]):
            target = edges[state, level]
            highest_target = max(highest_target, target)
            if as_logs:
                sums[target] = np.logaddexp(sums[target], weights[state] + np.log(shares[level]))
            else:
                sums[target] += weights[state] * shares[level]
        stuck[state] = highest_target < 0


def flow(
    edges: np.ndarray, logs: np.ndarray, shares: np.ndarray, targets: int, profile: Profile, interval: int
) -> tuple[np.ndarray, np.ndarray]:
    """Pass the states' weights on to their `targets`, and fill in the profile's row for this interval.

    `logs` are the logarithms of weights that add up to 1, and each column of `edges` carries its part of `shares`.
    Returns the logarithms of the targets' weights, which add up to 1 again, and which states had no way on.
    """
    weights = Weights.of(logs)
    constraints = profile.violations.shape[1]
    sums = weights.empty_sums(targets + constraints)
    stuck = np.empty(len(edges), np.bool_)
    _flow(edges, weights.values, weights.as_logs, shares, sums, stuck)

    log_sums = weights.logs_of(sums)
    log_arrived = log_sums[:targets]
    log_refused = log_sums[targets:][::-1]
    log_survival = min(log_sum(log_arrived), 0.0)
    profile.log_survival[interval] = log_survival
    profile.violations[interval] = np.exp(log_refused)
    profile.dead_ends[interval] = np.exp(logs[stuck]).sum()
    return log_arrived - log_survival, stuck
