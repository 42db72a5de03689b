"""The estimate of a feasible share and its 95% interval, from two independent routes. All in natural logarithms."""

import math
from typing import NamedTuple

import numpy as np

from landscape.feasible.layers import log_sum

LOW_EFFECTIVE_SHARE = 0.1  # below it, the weights are too uneven for their spread to tell the error
_BEYOND_DOUBT = 0.999  # the level of the populations' interval when it is set against the guided one


class Estimate(NamedTuple):
    """All NaN if nothing feasible was found."""

    value: float
    lower: float
    upper: float


NOTHING_FOUND = Estimate(np.nan, np.nan, np.nan)  # which proves nothing


def counted_estimate(log_share: float) -> Estimate:
    """Even a count is only as exact as a sum of logarithms."""
    return Estimate(log_share, log_share * (1 + 1e-13), log_share * (1 - 1e-13))


def estimate_of_populations(logs: np.ndarray, particles: int, level: float = 0.95) -> Estimate:
    """The mean of the populations' unbiased estimates, from their logarithms.

    Student's interval, carried over by the delta method, suits estimates that agree. Where a few carry the mean, it
    is probably too low; Cox's interval for the mean of a log-normal law allows for that. The wider of the two holds.
    """
    from scipy.special import stdtrit

    count = logs.size
    alive = logs[logs > -np.inf]
    if not alive.size:
        return NOTHING_FOUND
    mean = log_sum(logs) - math.log(count)
    if alive.size == 1:
        return Estimate(mean, -np.inf, 0.0)

    quantile = (1 + level) / 2
    student_margin = stdtrit(count - 1, quantile) * np.exp(logs - mean).std(ddof=1) / math.sqrt(count)
    variance = alive.var(ddof=1)
    cox_centre = alive.mean() + variance / 2 + math.log(alive.size / count)
    cox_variance = variance / alive.size + variance**2 / (2 * alive.size - 2)
    cox_margin = stdtrit(alive.size - 1, quantile) * math.sqrt(cox_variance)
    unseen = 3 / (count * particles)  # populations can agree exactly and all miss so rare a part (the rule of three)
    lower = min(mean - student_margin, cox_centre - cox_margin) - unseen
    upper = max(mean + student_margin, cox_centre + cox_margin) + unseen
    return Estimate(mean, lower, min(upper, 0.0))


def _spanning(value: float, first: Estimate, second: Estimate) -> Estimate:
    return Estimate(value, np.fmin(first.lower, second.lower), np.fmax(first.upper, second.upper))


def combined_estimate(guided: Estimate, effective_share: float, logs: np.ndarray, particles: int) -> Estimate:
    """The better of the guided estimate and that of the populations, whose own estimates are `logs`.

    Both routes are unbiased, and go wrong by missing a part of the feasible set, so by being too low. Populations
    below a guided estimate therefore mean little, while populations above it may have found what the guide missed.
    """
    by_populations = estimate_of_populations(logs, particles)
    left_nothing_to_chance = np.allclose(logs, logs[0], rtol=0, atol=1e-9)
    if left_nothing_to_chance and guided.lower <= by_populations.upper:
        return by_populations
    if effective_share < LOW_EFFECTIVE_SHARE:
        value = guided.value if np.isnan(by_populations.value) else by_populations.value
        return _spanning(value, guided, by_populations)
    if by_populations.lower > guided.upper:
        return _spanning(guided.value, guided, by_populations)
    return guided


def disagreement(guided: Estimate, logs: np.ndarray, particles: int) -> float:
    """By how much the populations lie above the guided estimate beyond doubt; mostly 0."""
    strict = estimate_of_populations(logs, particles, _BEYOND_DOUBT)
    return float(np.fmax(strict.lower - guided.upper, 0.0))
