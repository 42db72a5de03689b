"""The feasible share and the flexibility map from weighted schedules of a guide, with their errors.

The errors are those of independent schedules. These are spread more evenly than that, so the true ones are smaller.
"""

import math
from typing import NamedTuple

import numpy as np

from landscape.feasible.guide import Weighted, effective_share, share_led_astray, tested_guide
from landscape.feasible.layers import log_sum
from landscape.problems.stepwise import Stepwise
from landscape.support.jit import kernel
from landscape.support.streams import Purpose, stream_keys

_NORMAL_95 = 1.96


class GuidedShare(NamedTuple):
    """All NaN, with an effective share of 0, if no schedule was feasible."""

    log_share: float
    lower: float  # of its 95% interval
    upper: float
    effective_share: float
    flexibility: np.ndarray  # (interval, level)
    flexibility_error: np.ndarray  # the half-width of its 95% interval


@kernel
def _tally(schedules: np.ndarray, weights: np.ndarray, sums: np.ndarray, squares: np.ndarray) -> None:
    for row in range(len(schedules)):
        for interval in range(schedules.shape[1]):
            sums[interval, schedules[row, interval]] += weights[row]
            squares[interval, schedules[row, interval]] += weights[row] ** 2


class _ChoiceTally:
    """The sums of the weights, and of their squares, of the schedules that make each choice (interval, level)."""

    def __init__(self, problem: Stepwise) -> None:
        self.sums = np.zeros((problem.intervals, problem.space.counts.max()))
        self.squares = np.zeros_like(self.sums)
        self.log_unit = -np.inf  # weights are counted relative to the largest so far

    def add(self, drawn: Weighted) -> None:
        log_unit = max(self.log_unit, drawn.log_weights.max())
        if log_unit == -np.inf:
            return
        shrink = math.exp(self.log_unit - log_unit)
        self.sums *= shrink
        self.squares *= shrink**2
        self.log_unit = log_unit
        _tally(drawn.schedules, np.exp(drawn.log_weights - log_unit), self.sums, self.squares)

    def shares_and_errors(self, hidden: float) -> tuple[np.ndarray, np.ndarray]:
        """Each choice's weighted share, and the half-width of its 95% interval if a share may be `hidden`."""
        total = self.sums[0].sum()
        total_squares = self.squares[0].sum()
        shares = self.sums / total
        # The delta method for a ratio of sums: the sum of (weight × (made the choice − share))², over the total².
        variances = (self.squares * (1 - shares) ** 2 + (total_squares - self.squares) * shares**2) / total**2
        unseen = 3 * total_squares / total**2  # a choice so rare may not have been made at all (the rule of three)
        shift = hidden * np.maximum(shares, 1 - shares)  # if all hidden schedules made the choice, or none
        errors = _NORMAL_95 * np.sqrt(np.maximum(variances, 0)) + unseen + shift
        return shares, np.minimum(errors, 1)


def _log_mean_weight(log_weights: np.ndarray, hidden: float) -> tuple[float, float, float]:
    """The logarithm of the mean weight, and the ends of its 95% interval.

    Weights are skewed, so the normal interval is widened by what one more schedule as heavy as the heaviest would add,
    and by a part so rare that no schedule may have met it (the rule of three). The upper end also allows for the
    share of the feasible set that may be `hidden` from the guide.
    """
    count = log_weights.size
    log_mean = log_sum(log_weights) - math.log(count)
    relative = np.exp(log_weights - log_mean)
    margin = (_NORMAL_95 * relative.std(ddof=1) * math.sqrt(count) + relative.max() + 3) / count
    upper = log_mean + margin - math.log(1 - hidden)
    return min(log_mean, 0.0), min(log_mean - margin, 0.0), min(upper, 0.0)


def guided_share(problem: Stepwise, count: int, seed: int) -> GuidedShare:
    """Estimate from `count` schedules, which are independent of those that tested the guide."""
    start = problem.initial_state[None]
    guide = tested_guide(problem, start, seed).guide
    keys = stream_keys(seed, Purpose.SAMPLES, range(count))
    tally = _ChoiceTally(problem)
    log_weights = np.empty(count)
    for first in range(0, count, guide.batch_size):
        batch = slice(first, first + guide.batch_size)
        drawn = guide.draw(start, keys[batch], evenly=True)
        log_weights[batch] = drawn.log_weights
        tally.add(drawn)

    if log_weights.max() == -np.inf:
        unknown = np.full_like(tally.sums, np.nan)
        return GuidedShare(np.nan, np.nan, np.nan, 0.0, unknown, unknown.copy())
    hidden = share_led_astray(log_weights)
    log_share, lower, upper = _log_mean_weight(log_weights, hidden)
    flexibility, error = tally.shares_and_errors(hidden)
    return GuidedShare(log_share, lower, upper, effective_share(log_weights), flexibility, error)
