"""Ants build feasible schedules one interval at a time, with chronological backtracking."""

import math
import time
from typing import NamedTuple

import numpy as np
from numba.extending import register_jitable

from landscape.problems.compiler import STATE_SIZE, step
from landscape.problems.records import Record
from landscape.problems.stepwise import Stepwise
from landscape.solvers.pheromone import Pheromone
from landscape.solvers.results import NoFeasibleSchedule, dead_end
from landscape.support.jit import inlined
from landscape.support.limits import check_memory
from landscape.support.streams import new_stream, next_uniform

MAX_BACKTRACKS = 100_000
_SCOUTS = 5

# What `_construct` returns in place of the number of ants that arrived.
_PROVED_INFEASIBLE = -1
_PAUSED = -2

# It pauses after so many backtracks, so that Python can look at the clock and at Ctrl-C.
_COMPILED_PAUSE = 50_000
_UNCOMPILED_PAUSE = 10
_ANT, _INTERVAL, _TAKEN_BACK, _ARRIVED = range(4)  # the entries of `_Trails.bookmark`

# As `inlined`, but an uncompiled loop calls it as plain Python, and so has nothing more to compile.
_helper = register_jitable(forceinline=True, _nrt=False)


class _Trails(NamedTuple):
    """The arrays that `_construct` works in."""

    schedules: np.ndarray  # (ant, interval); those of the ants that arrived come first
    backtracks: np.ndarray  # (ant)
    by_interval: np.ndarray  # choices taken back, summed over all calls
    deepest: np.ndarray  # the longest prefix that met a dead end, then in the last place its length
    states: np.ndarray  # before each interval
    weights: np.ndarray  # (interval, level) of Eq. 15; 0 once a level is ruled out
    sifted: np.ndarray  # whether all infeasible levels of an interval are ruled out
    bookmark: np.ndarray  # where a call paused; zeros if it did not


@inlined
def _choose(weights: np.ndarray, interval: int, count: int, greedy: bool, chance: float) -> int:
    """A level drawn in proportion to its weight, if `greedy` among the heaviest only; −1 if none is left.

    Weights are multiplied by comparisons, because a branch on a coin would be mispredicted every other time.
    """
    heaviest = 0.0
    for level in range(count):
        heaviest = max(heaviest, weights[interval, level])
    least_weight = heaviest * greedy
    total = 0.0
    for level in range(count):
        total += weights[interval, level] * (weights[interval, level] >= least_weight)
    if total == 0:
        return -1

    point = chance * total
    cumulative = 0.0
    chosen = 0
    for level in range(count - 1):
        cumulative += weights[interval, level] * (weights[interval, level] >= least_weight)
        chosen += cumulative <= point
    return chosen


@_helper
def _weigh_levels(
    weights: np.ndarray,
    interval: int,
    count: int,
    level_before: int,
    priority: np.ndarray,
    edges: tuple[np.ndarray, ...],
) -> None:
    """Fill an interval's weights with the product of priority and pheromone (Eq. 15)."""
    edge_count, edge_before, edge_level, _, edge_weight = edges
    for level in range(count):
        weights[interval, level] = priority[interval, level]
    for slot in range(edge_count[interval]):
        if edge_before[interval, slot] == level_before:
            weights[interval, np.uint16(edge_level[interval, slot])] *= edge_weight[interval, slot]


@_helper
def _note_dead_end(deepest: np.ndarray, schedules: np.ndarray, row: int, interval: int) -> None:
    if interval > deepest[-1]:
        for earlier in range(interval):
            deepest[earlier] = schedules[row, earlier]
        deepest[-1] = interval


def _construct(
    initial_state: np.ndarray,
    data: Record,
    counts: np.ndarray,
    priority: np.ndarray,
    edges: tuple[np.ndarray, ...],
    gamma: float,
    max_backtracks: int,
    until_pause: int,
    stream: np.ndarray,
    trails: tuple[np.ndarray, ...],
) -> int:
    """Send each ant on a depth-first search, and return how many arrived. After a pause, go on from the bookmark.

    A level that was tried gets the weight 0. So an ant that comes back to an interval picks among the rest, and goes
    further back when none is left. It chooses first and asks the model afterwards. That has the same law as choosing
    among the feasible levels, and mostly takes one question.
    """
    schedules, backtracks, by_interval, deepest, states, weights, sifted, bookmark = trails
    state = np.empty(STATE_SIZE, initial_state.dtype)
    for entry in range(STATE_SIZE):
        states[0, entry] = initial_state[entry]
    first_ant = bookmark[_ANT]
    interval = bookmark[_INTERVAL]
    taken_back = bookmark[_TAKEN_BACK]
    arrived = bookmark[_ARRIVED]
    came_back = taken_back > 0  # a pause always follows a backtrack
    for entry in range(bookmark.size):
        bookmark[entry] = 0

    for ant in range(first_ant, backtracks.size):
        while interval < counts.size:
            if not came_back:
                level_before = schedules[arrived, interval - 1] if interval else 0
                _weigh_levels(weights, interval, counts[interval], level_before, priority, edges)
                sifted[interval] = False

            greedy = next_uniform(stream) < gamma
            while True:
                chosen = _choose(weights, interval, counts[interval], greedy, next_uniform(stream))
                if chosen < 0:
                    break
                weights[interval, chosen] = 0.0
                for entry in range(STATE_SIZE):
                    state[entry] = states[interval, entry]
                if not step(state, interval, chosen, data):
                    break
                if sifted[interval]:
                    continue
                # After one refusal more are likely, so all levels are asked at once.
                sifted[interval] = True
                for level in range(counts[interval]):
                    if weights[interval, level] > 0:
                        for entry in range(STATE_SIZE):
                            state[entry] = states[interval, entry]
                        if step(state, interval, level, data):
                            weights[interval, level] = 0.0

            came_back = chosen < 0
            if not came_back:
                schedules[arrived, interval] = chosen
                interval += 1
                for entry in range(STATE_SIZE):
                    states[interval, entry] = state[entry]
                continue

            _note_dead_end(deepest, schedules, arrived, interval)
            if interval == 0:
                return _PROVED_INFEASIBLE
            if taken_back == max_backtracks:
                break
            interval -= 1
            taken_back += 1
            by_interval[interval] += 1
            until_pause -= 1
            if until_pause == 0:
                bookmark[_ANT] = ant
                bookmark[_INTERVAL] = interval
                bookmark[_TAKEN_BACK] = taken_back
                bookmark[_ARRIVED] = arrived
                return _PAUSED

        backtracks[ant] = taken_back
        arrived += interval == counts.size
        interval = 0
        taken_back = 0
        came_back = False
    return arrived


class Ants:
    """A team of ants on one instance, with the memory they reuse."""

    def __init__(self, problem: Stepwise, count: int, key: np.uint64, max_backtracks: int = MAX_BACKTRACKS) -> None:
        self.problem = problem
        self.stream = new_stream(key)
        self.max_backtracks = max_backtracks
        self.deadline = math.inf  # by `time.monotonic`; an ant that backtracks past it is called off
        self.called_off = 0  # ants that the deadline stopped, or kept from starting

        intervals = problem.intervals
        levels = int(problem.space.counts.max())
        state_size = problem.initial_state.size
        size_bytes = intervals * (24 * levels + 2 * count + 8 * state_size)
        check_memory("the colony", size_bytes, "use fewer intervals, levels or ants")
        self.trails = _Trails(
            schedules=np.zeros((count, intervals), np.int16),
            backtracks=np.zeros(count, np.int64),
            by_interval=np.zeros(intervals, np.int64),
            deepest=np.zeros(intervals + 1, np.int64),
            states=np.empty((intervals + 1, state_size), problem.initial_state.dtype),
            weights=np.empty((intervals, levels)),
            sifted=np.empty(intervals, np.bool_),
            bookmark=np.zeros(4, np.int64),
        )
        self._loop = problem.compiler.loop(_construct)
        self._pause = _COMPILED_PAUSE if problem.compiled else _UNCOMPILED_PAUSE

    def warm_up(self) -> None:
        """Send one ant of another team that never backtracks, so that compiling does not count against a deadline."""
        Ants(self.problem, 1, self.stream[0], max_backtracks=0).construct_blindly()

    def construct(self, priority: np.ndarray, pheromone: Pheromone, gamma: float) -> np.ndarray:
        """The schedules of the ants that arrived, valid until the next call. `priority` is ν to the power β."""
        problem = self.problem
        while True:
            arrived = self._loop(
                problem.initial_state,
                problem.data,
                problem.space.counts,
                priority,
                tuple(pheromone.edges),  # numba finds the type of a plain tuple faster
                gamma,
                self.max_backtracks,
                self._pause,
                self.stream,
                tuple(self.trails),
            )
            if arrived >= 0:
                return self.trails.schedules[:arrived]
            if arrived == _PROVED_INFEASIBLE:
                raise self.failure(proved=True)
            if time.monotonic() >= self.deadline:
                return self._call_off()

    def _call_off(self) -> np.ndarray:
        """End a paused search, and give the schedules of the ants that had arrived."""
        trails = self.trails
        ant, _, taken_back, arrived = trails.bookmark.tolist()
        trails.bookmark[:] = 0
        trails.backtracks[ant] = taken_back
        trails.backtracks[ant + 1 :] = 0
        self.called_off = trails.backtracks.size - ant
        return trails.schedules[:arrived]

    def construct_blindly(self) -> np.ndarray:
        """As `construct`, choosing uniformly among the feasible levels."""
        even = np.ones(self.trails.weights.shape)
        return self.construct(even, Pheromone(self.problem.intervals, 1.0), 0.0)

    def scout(self) -> np.ndarray:
        """A last resort: ants that each stay as near to one level as they can, from the lowest level to the highest.

        Random choices can use up a shared resource, such as a feed-in limit, too early for backtracking to repair.
        """
        intervals, levels = self.trails.weights.shape
        scout = Ants(self.problem, 1, self.stream[0], self.max_backtracks)
        scout.deadline = self.deadline
        for preferred in np.linspace(0, levels - 1, min(levels, _SCOUTS)).round():
            distance = np.abs(np.arange(levels) - preferred + 0.25)  # of two equally near, the lower goes first
            priority = np.tile(1 / (1 + distance), (intervals, 1))
            found = scout.construct(priority, Pheromone(intervals, 1.0), 1.0)
            if len(found) or scout.called_off:
                break
        return found

    def failure(self, proved: bool = False) -> NoFeasibleSchedule:
        """The error that says why nothing was found."""
        deepest = self.trails.deepest
        prefix = deepest[: deepest[-1]]
        return dead_end(self.problem, prefix, proved, self.max_backtracks, out_of_time=self.called_off > 0)


def feasible_schedule(problem: Stepwise, key: np.uint64, attempts: int = 10) -> np.ndarray:
    """A random feasible schedule of an instance. It is one ant's, so not uniform over all feasible schedules."""
    ants = Ants(problem, 1, key)
    for _ in range(attempts):
        found = ants.construct_blindly()
        if len(found):
            return found[0].copy()
    found = ants.scout()
    if len(found):
        return found[0]
    raise ants.failure()
