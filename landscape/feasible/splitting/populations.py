"""Independent populations pass through the pilot's levels, and each gives an unbiased estimate of the share."""

import math
from typing import NamedTuple

import numpy as np

from landscape.feasible.splitting.chains import Points, Sampler
from landscape.feasible.splitting.pilot import Level, Pilot, best_pilot

POPULATIONS = 16  # in one round
WANTED_MARGIN = 0.08 * math.log(10)  # half of the 95% interval of the share's natural logarithm
WIDEST_SURE_INTERVAL = 0.26  # in log₁₀; within it, an error of 0.15 is very unlikely
MOST_MEMORY = 0.5  # past this, chains end with much the violation that they started with
FEWEST_EVALUATIONS = 4096
_MOST_ROUNDS = 12
_MOST_CHAINS = 64  # of one population
_MOST_ELEMENTS = 2**22  # of all chains' points
_PILOT_PART = 0.5  # of the budget, at most
_PLANNED_PART = 0.95  # of the rest, as the cost of a round is not known exactly
_VARIANCE_ALLOWANCE = 1.5  # the pilot sees each level alone, but a chain's luck lasts for several


class Splitting(NamedTuple):
    """All that a splitting found."""

    pilot: Pilot
    log_shares: np.ndarray  # of each population; −inf if it died out
    memory: float  # the highest correlation, at any level, of the chains' first and last violations
    points: Points  # feasible, if any population or the pilot found some
    log_weights: np.ndarray  # that make those points uniform

    @property
    def has_estimate(self) -> bool:
        return bool(np.any(self.log_shares > -np.inf))

    @property
    def estimate(self) -> tuple[float, float]:
        """The natural logarithm of the share, and the half-width of its 95% interval.

        Rounds stop as soon as their margin is the wanted one or less, which favours populations that agree by luck.
        So the margin is never said to be less than the wanted one.
        """
        log_share, margin = mean_and_margin(self.log_shares)
        return log_share, max(margin, WANTED_MARGIN)

    @property
    def is_sure(self) -> bool:
        """Whether the populations agree, and their chains mixed."""
        if not self.has_estimate:
            return False
        _, margin = self.estimate
        return 2 * margin / math.log(10) <= WIDEST_SURE_INTERVAL and self.memory <= MOST_MEMORY

    def drawn(self, sampler: Sampler, count: int) -> Points:
        """`count` of the feasible points in random order, each as often as its weight says."""
        weights = np.exp(self.log_weights - self.log_weights.max())
        rows = sampler.resampled(weights, count)
        return self.points.take(sampler.rng.permutation(rows))


class _Round(NamedTuple):
    log_shares: np.ndarray
    memory: float
    points: Points
    log_weights: np.ndarray


def split(sampler: Sampler) -> Splitting:
    """Run the pilot, and then rounds of populations until the error is small enough or the budget is spent."""
    chains = _chains_of_a_population(sampler)
    spare = math.ceil((1 - _PILOT_PART) * sampler.budget)
    pilot = best_pilot(sampler, POPULATIONS * chains // 2, spare)

    rounds = _rounds(sampler, pilot, chains) if pilot.last_limit == 0 else []
    log_shares = _log_shares(rounds)
    if not np.any(log_shares > -np.inf):
        feasible = pilot.points.take(np.flatnonzero(pilot.points.violations == 0))
        return Splitting(pilot, log_shares, math.nan, feasible, np.zeros(len(feasible.violations)))
    coordinates = np.concatenate([one.points.coordinates for one in rounds])
    return Splitting(
        pilot,
        log_shares,
        max(one.memory for one in rounds),
        Points(coordinates, np.zeros(len(coordinates))),
        np.concatenate([one.log_weights for one in rounds]),
    )


def mean_and_margin(log_shares: np.ndarray) -> tuple[float, float]:
    """The logarithm of the populations' mean share, and the half-width of its 95% interval (Student's).

    The shares' relative spread understates the error where a few populations carry the mean. The spread of their
    logarithms is then the larger one, and is used instead.
    """
    from scipy.special import stdtrit

    count = log_shares.size
    relative_shares = np.exp(log_shares - log_shares.max())
    log_mean = log_shares.max() + math.log(relative_shares.mean())
    spread = relative_shares.std(ddof=1) / relative_shares.mean()
    alive = log_shares[log_shares > -np.inf]
    if alive.size > 1:
        spread = max(spread, alive.std(ddof=1))
    return float(log_mean), float(stdtrit(count - 1, 0.975) * spread / math.sqrt(count))


def _log_shares(rounds: list[_Round]) -> np.ndarray:
    return np.ravel([one.log_shares for one in rounds])


def _rounds(sampler: Sampler, pilot: Pilot, chains: int) -> list[_Round]:
    """The last round may have to be shorter than the first. If it were much shorter, it would only add noise."""
    rounds: list[_Round] = []
    fewest_steps = 1.0
    while len(rounds) < _MOST_ROUNDS:
        steps = _planned_steps(pilot, POPULATIONS * chains, sampler.evaluations_left)
        if sum(steps) < fewest_steps:
            break
        fewest_steps = max(fewest_steps, sum(steps) / 2)
        finished = _one_round(sampler, pilot.levels, steps, chains)
        if finished is None:
            break
        rounds.append(finished)
        log_shares = _log_shares(rounds)
        if np.any(log_shares > -np.inf) and mean_and_margin(log_shares)[1] <= WANTED_MARGIN:
            break
    return rounds


def _chains_of_a_population(sampler: Sampler) -> int:
    """Many chains keep separate regions alive, and make large batches. A small budget needs few, or they are short."""
    affordable = sampler.budget // (POPULATIONS * 1024)
    within_memory = _MOST_ELEMENTS // (POPULATIONS * sampler.problem.space.dimension)
    return max(2, min(_MOST_CHAINS, affordable, within_memory))


def _planned_steps(pilot: Pilot, chains: int, budget: int) -> list[int]:
    """The chains' length at each level, for the wanted error at the least cost, and within the budget; or no lengths.

    A level whose chains take n steps adds about c / (n · chains) to the variance, where c is the pilot's relative
    variance times its steps. The sum is least, for its cost, if each n is proportional to √c.
    """
    pilot_steps = np.array([level.steps for level in pilot.levels])
    relative_variances = np.array([level.relative_variance for level in pilot.levels])
    difficulties = np.sqrt(_VARIANCE_ALLOWANCE * relative_variances * pilot_steps)
    wanted_variance = (WANTED_MARGIN / 2) ** 2
    steps = np.maximum(difficulties * difficulties.sum() / (chains * wanted_variance), pilot_steps)

    # The evaluations of one chain. Some are kept for its uniform start, for rounding up, and for the last level.
    affordable = _PLANNED_PART * budget / chains - 1 - len(steps)
    if affordable <= 0:
        return []
    expected = steps @ np.array([level.evaluated_share for level in pilot.levels]) + steps.max()
    return np.ceil(steps * min(1, affordable / expected)).astype(int).tolist()


def _one_round(sampler: Sampler, levels: list[Level], steps: list[int], chains: int) -> _Round | None:
    """Take `POPULATIONS` populations through all levels. They share each batch of evaluations, and nothing else.

    Every step of every chain counts towards the share that passes, not only its last. The next level's chains start
    from the hits that the chains kept, each in proportion to its chain's number of hits. The result is None
    if the budget runs out.
    """
    log_shares = np.zeros(POPULATIONS)
    alive = np.arange(POPULATIONS)
    points = sampler.uniform(POPULATIONS * chains)
    memory = 0.0
    for level, level_steps in zip(levels, steps, strict=True):
        if level_steps * len(points.violations) > sampler.evaluations_left:
            return None
        run = sampler.run(points, level.moves, level.limit, level.next_limit, level_steps)
        if math.isfinite(level.limit):  # the first points are independent, so their chains need not mix
            memory = max(memory, _correlation(points.violations, run.ends.violations))
        hits = run.hits.reshape(alive.size, chains)
        with np.errstate(divide="ignore"):
            log_shares[alive] += np.log(hits.mean(axis=1) / level_steps)

        still_alive = np.flatnonzero(hits.any(axis=1))
        rows = [place * chains + sampler.resampled(hits[place], chains) for place in still_alive]
        points = run.kept_hits.take(np.array(rows, int).ravel())
        alive = alive[still_alive]
        if not alive.size:
            break
    return _Round(log_shares, memory, points, np.repeat(log_shares[alive], chains))


def _correlation(first: np.ndarray, last: np.ndarray) -> float:
    """Of the chains' violations. Where all are equal, there is nothing to remember."""
    if np.ptp(first) == 0 or np.ptp(last) == 0:
        return 0.0
    largest = max(first.max(), last.max())  # their squares could overflow or vanish
    return float(np.corrcoef(first / largest, last / largest)[0, 1])
