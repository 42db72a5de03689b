"""The pilot run, which finds the limits that lead to a feasible point, and the moves that suit each limit."""

import math
from typing import NamedTuple

import numpy as np

from landscape.feasible.splitting.chains import Points, Run, Sampler
from landscape.feasible.splitting.moves import Moves, first_moves

PASSING_SHARE = 0.2  # the least work for a given error, if points were independent
MOST_STEPS = 256  # of one run of the pilot's chains
_FEWEST_STEPS = 10
TUNING_STEPS = 4
_FEWEST_ACCEPTED = 4  # moves of a chain within one limit
_TRIES_ON_A_PLATEAU = 5
_ATTEMPTS = 4
# A pilot is stuck in a local minimum if this many limits in a row fell by less than this share in all.
_STUCK_LEVELS = 8
_STUCK_FALL = 0.003


class Level(NamedTuple):
    """The step from one limit to the next."""

    limit: float
    next_limit: float
    moves: Moves
    steps: int  # that the pilot's chains took
    passing_share: float
    relative_variance: float  # of one chain's hits, in that many steps
    evaluated_share: float  # of the proposals; one that leaves the space costs no evaluation


class Pilot(NamedTuple):
    """The levels from the whole space downward, and points within the last limit."""

    levels: list[Level]
    points: Points

    @property
    def last_limit(self) -> float:
        return self.levels[-1].next_limit if self.levels else math.inf

    @property
    def log_share(self) -> float:
        """A rough natural logarithm of the share of the space that lies within the last limit."""
        return sum(math.log(level.passing_share) for level in self.levels)


def best_pilot(sampler: Sampler, chains: int, spare: int) -> Pilot:
    """The first pilot that reaches the limit 0, or else the one that came nearest. `spare` evaluations are left."""
    best = _descend(sampler, chains, spare)
    for _ in range(_ATTEMPTS - 1):
        if best.last_limit == 0 or sampler.evaluations_left < spare + chains:
            break
        best = min(best, _descend(sampler, chains, spare), key=lambda pilot: pilot.last_limit)
    return best


def _descend(sampler: Sampler, chains: int, spare: int) -> Pilot:
    """Lower the limit until it is 0, or the chains are stuck, or only `spare` evaluations are left."""
    pilot = Pilot([], sampler.uniform(chains))
    moves = first_moves(sampler.problem.space, pilot.points.coordinates)
    while pilot.last_limit > 0 and not _is_stuck(pilot.levels) and not moves.lost_in_rounding:
        found = _next_level(sampler, pilot.points, moves, pilot.last_limit, spare)
        if found is None:
            break
        level, run = found
        moves = level.moves
        points = run.kept_hits.take(sampler.resampled(run.hits, chains))
        pilot = Pilot([*pilot.levels, level], points)
    return pilot


def _is_stuck(levels: list[Level]) -> bool:
    if len(levels) < _STUCK_LEVELS:
        return False
    return levels[-1].next_limit > (1 - _STUCK_FALL) * levels[-_STUCK_LEVELS].limit


def _next_level(sampler: Sampler, points: Points, moves: Moves, limit: float, spare: int) -> tuple[Level, Run] | None:
    """The level that starts at `limit`, and the run that measured it; None if no chain gets below the limit."""
    chains = len(points.violations)
    for attempt in range(_TRIES_ON_A_PLATEAU):
        affordable_steps = (sampler.evaluations_left - spare) // chains - 2 * TUNING_STEPS
        if affordable_steps < 1:
            return None
        points, moves, acceptance = tuned(sampler, points, moves, limit)
        next_limit = _limit_below(limit, points.violations)
        steps = min(mixing_steps(acceptance, points) * 2**attempt, MOST_STEPS, affordable_steps)
        evaluations_before = sampler.evaluations
        run = sampler.run(points, moves, limit, next_limit, steps)
        if run.hits.any():
            mean_hits = run.hits.mean()
            level = Level(
                limit,
                next_limit,
                moves,
                steps,
                passing_share=mean_hits / steps,
                relative_variance=run.hits.var() / mean_hits**2,
                evaluated_share=(sampler.evaluations - evaluations_before) / (steps * chains),
            )
            return level, run
        points = run.ends
    return None


def tuned(sampler: Sampler, points: Points, moves: Moves, limit: float) -> tuple[Points, Moves, float]:
    """After two short runs within the limit: the points, the moves tuned to it, and the share that was accepted."""
    for _ in range(2):
        run = sampler.run(points, moves, limit, -math.inf, TUNING_STEPS)
        points = run.ends
        moves = moves.tuned(run.tried, run.accepted, points.coordinates)
    return points, moves, (run.accepted.sum() + 1) / (run.tried.sum() + 1)


def mixing_steps(acceptance: float, points: Points) -> int:
    """The steps in which a chain makes enough moves to forget its violation, and to change many of its elements."""
    dimension = points.coordinates.shape[1]
    wanted_moves = max(_FEWEST_ACCEPTED, dimension / 8)
    return min(max(math.ceil(wanted_moves / acceptance), _FEWEST_STEPS), MOST_STEPS)


def _limit_below(limit: float, violations: np.ndarray) -> float:
    """A lower limit that about `PASSING_SHARE` of the points meet.

    Where most points share one violation, as they do with whole numbers, the limit goes just below that plateau,
    however few points are left. With violations 0, 3, 3, 3, 3, 3, 3 it is 0; with 3, 3, 3 it is 2.999….
    """
    candidate = np.quantile(violations, PASSING_SHARE, method="inverted_cdf")
    is_on_a_plateau = np.mean(violations <= candidate) > 0.5
    if candidate == 0 or (candidate < limit and not is_on_a_plateau):
        return float(candidate)
    lower = violations[violations < candidate]
    return float(lower.max() if lower.size else np.nextafter(candidate, 0))
