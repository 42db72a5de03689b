"""Estimate the colony's backtracking from a short run whose learning is sped up.

An objective drives the ants to the edge of the constraints, and that is where they backtrack. A plain pilot run may end
before its colony gets there. So each iteration's best schedule is moved a little further downhill before it deposits,
and the pilot passes through the stages of a whole run. Nothing here is fitted.
"""

import math
from typing import NamedTuple

import numpy as np

from landscape.problems.adapters import as_stepwise
from landscape.problems.budgets import default_sizes
from landscape.problems.compiler import STATE_SIZE, step
from landscape.problems.records import Record
from landscape.problems.stepwise import Stepwise
from landscape.solvers.colony import ANTS
from landscape.solvers.construction import Ants
from landscape.solvers.goals import GoalOrMaker, goal_of
from landscape.solvers.learning import NOTHING_YET, Learning, Parameters
from landscape.solvers.local_search import LocalSearch
from landscape.solvers.objective import ScaledObjective
from landscape.solvers.results import NoFeasibleSchedule
from landscape.support.checks import whole
from landscape.support.progress import progress_bar
from landscape.support.streams import Purpose, stream_keys

PILOT_SHARE = 0.05  # of a default run's iterations
FEWEST_ITERATIONS = 5
_PILOT, _BLIND_ANTS = range(2)  # an instance's two random streams


def pilot_iterations(problem: Stepwise) -> int:
    """The length of the sped-up run."""
    return max(round(PILOT_SHARE * default_sizes(problem).iterations), FEWEST_ITERATIONS)


def _key(seed: int, instance: int, use: int) -> np.uint64:
    stream = 2 * whole("instance", instance, 0) + use
    return stream_keys(seed, Purpose.PROBE, [stream])[0]


def _pilot_backtracks(problem: Stepwise, objective: ScaledObjective, key: np.uint64) -> float:
    """The mean backtracks of an ant in the sped-up run."""
    ants = Ants(problem, ANTS, key)
    learning = Learning(problem, Parameters(), ANTS, has_floor=objective.tabular is not None)
    search = LocalSearch(problem, objective, ants.stream)
    even = np.ones(ants.trails.weights.shape)
    iterations = pilot_iterations(problem)
    best = NOTHING_YET
    backtracks = 0
    with progress_bar("Hardness") as report:
        for done in range(1, iterations + 1):
            schedules = ants.construct(even, learning.pheromone, Parameters.gamma)
            backtracks += ants.trails.backtracks.sum()
            if len(schedules):
                values = objective.evaluate(schedules)
                leader = (objective.sign * values).argmin()
                values[leader] = search.nudge(schedules[leader], values[leader])
                costs = objective.costs(values)
                if costs[leader] < best.cost:
                    best = best._replace(cost=costs[leader])
                learning.update(schedules, costs, best)
            elif best is NOTHING_YET:  # every ant gave up, and there is nothing to learn from
                break
            report(done, iterations)
    return float(backtracks / (done * ANTS))


def hardness(problem: Stepwise, objective: GoalOrMaker | None = None, *, seed: int = 0, instance: int = 0) -> float:
    """Estimate how often an ant backtracks in a default `ant_colony` run, for under a tenth of that run's time.

    It runs a twentieth of the iterations, and speeds up the colony's learning by a little local search. Use it to
    rank problems; its size is only right within a factor of a few.

    Parameters
    ----------
    problem : Stepwise or Simulator
    objective : Objective or callable, optional
        The run's objective, or a function `(instance, rng)` that makes it. By default it is the problem's own, or
        else the distance to a random feasible schedule, as in `compare`.
    seed, instance : int
        They fix the estimate and the problem's random parts.

    Returns
    -------
    float
        Mean backtracks for each ant; NaN if no feasible schedule is known.

    Examples
    --------
    >>> import landscape, models
    >>> plant = models.CHP(min_on_minutes=60, min_off_minutes=60)
    >>> free = models.CHP()
    >>> landscape.hardness(plant, models.Profit(plant, 0.1)) > landscape.hardness(free, models.Profit(free, 0.1))
    True
    """
    problem = as_stepwise(problem, "hardness").instance(seed, instance)
    try:
        goal = goal_of(objective, problem, seed, instance)
        return _pilot_backtracks(problem, ScaledObjective(problem, goal), _key(seed, instance, _PILOT))
    except NoFeasibleSchedule:
        return math.nan


class Blind(NamedTuple):
    """What ants meet that choose uniformly among the allowed levels; NaN if nothing is feasible."""

    blind_backtracks: float
    branching: float  # allowed levels along their schedules, as a geometric mean over the intervals


def _count_allowed(
    schedules: np.ndarray, initial_state: np.ndarray, data: Record, counts: np.ndarray, allowed: np.ndarray
) -> None:
    """Add to `allowed` (interval) the number of levels that the step allows along each feasible schedule."""
    state = np.empty(STATE_SIZE, initial_state.dtype)
    trial = np.empty(STATE_SIZE, initial_state.dtype)
    for row in range(len(schedules)):
        for entry in range(STATE_SIZE):
            state[entry] = initial_state[entry]
        for interval in range(counts.size):
            for level in range(counts[interval]):
                for entry in range(STATE_SIZE):
                    trial[entry] = state[entry]
                allowed[interval] += not step(trial, interval, level, data)
            step(state, interval, np.int64(schedules[row, interval]), data)


def blind_ants(problem: Stepwise, seed: int, instance: int) -> Blind:
    """Send a fifth as many blind ants as `hardness` sends in all."""
    problem = problem.instance(seed, instance)
    ants = Ants(problem, 2 * pilot_iterations(problem), _key(seed, instance, _BLIND_ANTS))
    try:
        schedules = ants.construct_blindly()[:ANTS]
    except NoFeasibleSchedule:
        return Blind(math.nan, math.nan)
    backtracks = float(ants.trails.backtracks.mean())
    if not len(schedules):
        return Blind(backtracks, math.nan)

    allowed = np.zeros(problem.intervals)
    loop = problem.compiler.loop(_count_allowed)
    loop(schedules, problem.initial_state, problem.data, problem.space.counts, allowed)
    mean_log = np.log(allowed / len(schedules)).mean()
    return Blind(backtracks, float(np.exp(mean_log)))
