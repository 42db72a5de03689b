"""Uniform feasible schedules: from the state graph where that is cheap, and otherwise from a guide, by rejection.

A guided schedule is accepted with a chance in proportion to its weight, which undoes the guide's preferences exactly,
as long as no weight is above the bound that counts as certain. The bound is the largest weight of a pilot sample.
"""

import math
from typing import NamedTuple, Protocol

import numpy as np

from landscape.feasible.graph import affordable_graph, cheap_graph
from landscape.feasible.guide import TestedGuide, share_led_astray, tested_guide, uniforms_at
from landscape.feasible.layers import log_sum
from landscape.problems.budgets import state_budget
from landscape.problems.overrides import partial_feasibility
from landscape.problems.stepwise import Stepwise
from landscape.support.jit import kernel
from landscape.support.streams import random_word
from landscape.support.warn import warn

_FEWEST_EFFECTIVE = 0.5  # share of the pilot's schedules
_HIGHEST_BOUND = 32  # times the mean weight of the pilot's feasible schedules; a higher one takes too many attempts
_PATIENCE = 200  # times the mean number of attempts for a schedule
_MOST_CUT_OFF = 0.05  # of the weight; so much of it above the bound is warned of
_MOST_ASTRAY = 0.1  # of the pilot's schedules
_FEWEST_TO_JUDGE = 100  # attempts


class Sampler(Protocol):
    """Draws uniformly from the feasible schedules of one instance."""

    def sample_with(self, keys: np.ndarray) -> np.ndarray:
        """One schedule, as int16, for each key of a random stream. It depends on that key alone."""


class _Accepted(NamedTuple):
    schedules: np.ndarray
    missing: np.ndarray  # the rows for which every attempt was rejected


@kernel
def _attempt_keys(keys: np.ndarray, first_attempt: int, attempts: int) -> np.ndarray:
    """The keys (row, attempt) of the streams of some attempts."""
    attempt_keys = np.empty((keys.size, attempts), np.uint64)
    for row in range(keys.size):
        for attempt in range(attempts):
            attempt_keys[row, attempt] = random_word(keys[row], first_attempt + attempt)
    return attempt_keys


def _fits(tested: TestedGuide) -> bool:
    """Whether a guide is good enough for samples, which have no weights to make up for what it misses."""
    return tested.effective_share >= _FEWEST_EFFECTIVE and share_led_astray(tested.log_excess) <= _MOST_ASTRAY


class GuidedSampler:
    """Rejection sampling with a guide whose pilot found a feasible schedule."""

    def __init__(self, tested: TestedGuide) -> None:
        self.guide = tested.guide
        self.effective_share = tested.effective_share
        self.fits = _fits(tested)
        log_total = log_sum(tested.log_excess)
        feasible = np.isfinite(tested.log_excess).sum()
        self.log_bound = min(tested.log_excess.max(), log_total + math.log(_HIGHEST_BOUND / feasible))
        self.mean_attempts = math.ceil(math.exp(self.log_bound - log_total) * tested.log_excess.size)

    def accept(self, starts: np.ndarray, keys: np.ndarray) -> _Accepted:
        """For each start and key, the first attempt that is accepted, however many are made side by side."""
        intervals = self.guide.problem.intervals
        schedules = np.zeros((keys.size, intervals), np.int16)
        missing = np.arange(keys.size)
        chances_seen = []
        attempts_made = 0
        most_attempts = _PATIENCE * self.mean_attempts
        while missing.size and attempts_made < most_attempts:
            # The last few rows make several attempts at once, since a round has a cost of its own.
            worthwhile = self.guide.batch_size // (4 * missing.size) if self.guide.problem.compiled else 1
            attempts = int(np.clip(worthwhile, 1, min(4 * self.mean_attempts, most_attempts - attempts_made)))
            attempt_keys = _attempt_keys(keys[missing], attempts_made, attempts).ravel()
            attempt_starts = np.repeat(starts[missing], attempts, axis=0)
            drawn = self.guide.draw(attempt_starts, attempt_keys)
            attempts_made += attempts

            log_chances = self.guide.log_excess(attempt_starts, drawn.log_weights) - self.log_bound
            chances = np.exp(np.minimum(log_chances, 100))
            chances_seen.append(chances)
            is_accepted = (uniforms_at(attempt_keys, 2 * intervals) < chances).reshape(-1, attempts)
            (done,) = is_accepted.any(axis=1).nonzero()
            first_accepted = is_accepted[done].argmax(axis=1)
            schedules[missing[done]] = drawn.schedules[done * attempts + first_accepted]
            missing = np.delete(missing, done)
        self._warn_if_uneven(np.concatenate(chances_seen))
        return _Accepted(schedules, missing)

    def _warn_if_uneven(self, chances: np.ndarray) -> None:
        """A chance above 1 is cut off, so such schedules come up too seldom."""
        cut_off = np.maximum(chances - 1, 0).sum()
        is_cut_off = chances.size >= _FEWEST_TO_JUDGE and cut_off > _MOST_CUT_OFF * chances.sum()
        if is_cut_off or not self.fits:
            warn(
                "the schedules are feasible, but may not be uniform: there is no affordable state graph, and the guide "
                f"fits poorly (effective share {self.effective_share:.1%}); use a state of fewer entries, or raise "
                "max_states"
            )

    def sample_with(self, keys: np.ndarray) -> np.ndarray:
        """One schedule from the instance's own start, as int16, for each key of a random stream."""
        problem = self.guide.problem
        accepted = self.accept(np.repeat(problem.initial_state[None], keys.size, axis=0), keys)
        if accepted.missing.size:
            raise _none_found()
        if (partial_feasibility(problem, accepted.schedules) < 1).any():
            raise ValueError("a guided schedule is infeasible when run alone, so the step, or advance, is faulty")
        return accepted.schedules


def _none_found() -> ValueError:
    return ValueError(
        "guided sampling found too few feasible schedules, which is no proof that there are none; raise max_states for "
        "a state graph, or let the ants find schedules that are not uniform"
    )


def uniform_sampler(instance: Stepwise, seed: int, max_states: int | None = None) -> Sampler:
    """A cheap graph, or one within `max_states`; else a guide; and in place of a poor guide, a dear graph."""
    graph = cheap_graph(instance, max_states)
    if graph is not None:
        return graph
    tested = tested_guide(instance, instance.initial_state[None], seed)
    if not _fits(tested) and max_states is None:
        graph = affordable_graph(instance)
        if graph is not None:
            return graph
    if tested.effective_share == 0:
        raise _none_found()
    return GuidedSampler(tested)


class InstanceSampler:
    """Draws one uniform feasible schedule for each of many instances of a problem, sharing what they have in common."""

    def __init__(self, problem: Stepwise, seed: int) -> None:
        self.problem = problem
        self.seed = seed
        is_random = problem.instance(seed, 0) is not problem
        self._for_all = None if is_random else uniform_sampler(problem, seed)
        self._for_any_start = self._shared_guide() if is_random else None

    def _starts(self, indices: range) -> np.ndarray | None:
        """The initial states of these instances; None if the instances differ in their data, too."""
        starts = []
        for start, data in self.problem.draws(self.seed, indices):
            if data is not self.problem.data:
                return None
            starts.append(start)
        return np.array(starts)

    def _shared_guide(self) -> GuidedSampler | None:
        """One guide for all instances, made for the first ones, if only their starts differ and it suits them."""
        starts = self._starts(range(state_budget(self.problem).pilot_schedules))
        if starts is None:
            return None
        tested = tested_guide(self.problem, starts, self.seed)
        return GuidedSampler(tested) if _fits(tested) else None

    def _alone(self, index: int, key: np.uint64) -> np.ndarray:
        sampler = uniform_sampler(self.problem.instance(self.seed, index), self.seed)
        return sampler.sample_with(np.array([key]))[0]

    def sample(self, indices: range, keys: np.ndarray) -> np.ndarray:
        """A schedule for each of these instances, from its key of a random stream."""
        if self._for_all is not None:
            return self._for_all.sample_with(keys)
        starts = self._starts(indices)
        if self._for_any_start is None or starts is None:
            return np.array([self._alone(index, key) for index, key in zip(indices, keys, strict=True)])
        schedules, missing = self._for_any_start.accept(starts, keys)
        for row in missing:
            schedules[row] = self._alone(indices[row], keys[row])
        return schedules
