"""Intervals and p-values for the mean of a sample. Samples lie along the last axis, and NaN is left out.

Student's interval assumes that the mean is normal, and it misses too often in three cases:

- **Skewed values.** A sample that lacks the long tail has both a low mean and a small spread. Where Cochran's rule
  (more than 25 × skewness² values) is not met, the interval is extended as far as Hall's (1992) reaches.
- **Equal values.** They say nothing of the spread, so there is no interval, rather than one of no width.
- **Very few values.** They cannot show whether they are skewed, and no rule mends that. Such intervals are `rough`.

Shares of hits need none of this, as their distribution is known.
"""

from typing import NamedTuple

import numpy as np

from landscape.support.binomial import share_interval

FEWEST_RELIABLE = 10
_VALUES_PER_SQUARED_SKEWNESS = 25
_ROUNDING = 1e-13  # a spread below this share of the mean comes from the arithmetic


class Moments(NamedTuple):
    """Of each sample. What has too few values is NaN."""

    defined: np.ndarray  # the number of values
    mean: np.ndarray
    std: np.ndarray
    skewness: np.ndarray
    varies: np.ndarray  # whether the values differ by more than rounding

    @property
    def rough(self) -> np.ndarray:
        """Whether there is an interval, but from too few values to hold its level."""
        return self.varies & (self.defined < FEWEST_RELIABLE)


def moments_of(samples: np.ndarray, rounding: np.ndarray | float = 0.0) -> Moments:
    """`rounding` is the spread up to which a sample's values count as equal, if that is more than their last digits."""
    present = ~np.isnan(samples)
    defined = np.count_nonzero(present, axis=-1)
    with np.errstate(invalid="ignore", divide="ignore", over="ignore"):
        mean = np.where(present, samples, 0).sum(axis=-1) / defined
        deviations = np.where(present, samples - np.expand_dims(mean, -1), 0)
        squares = (deviations**2).sum(axis=-1)
        std = np.sqrt(squares / np.where(defined > 1, defined - 1, np.nan))
        deviations /= np.expand_dims(np.sqrt(squares / defined), -1)
        skewness = (deviations**2 * deviations).sum(axis=-1) / defined
    varies = std > np.maximum(rounding, _ROUNDING * np.abs(mean))
    return Moments(np.asarray(defined), np.asarray(mean), std, skewness, varies)


def _skew_term(sample: Moments) -> np.ndarray:
    """The coefficient a of Hall's transformation, or NaN where Student's interval stands as it is."""
    is_skewed = sample.defined < _VALUES_PER_SQUARED_SKEWNESS * sample.skewness**2
    applies = is_skewed & (sample.defined >= FEWEST_RELIABLE)
    return np.where(applies, sample.skewness, np.nan) / (3 * np.sqrt(sample.defined))


def _without_skew(t: np.ndarray, a: np.ndarray) -> np.ndarray:
    """Hall's transformation of the t statistic, t + a t² + a² t³ / 3 + a / 2, whose distribution is symmetric."""
    return ((1 + a * t) ** 3 - 1) / (3 * a) + a / 2


def _with_skew(symmetric: np.ndarray, a: np.ndarray) -> np.ndarray:
    """The inverse of `_without_skew`."""
    return (np.cbrt(1 + 3 * a * (symmetric - a / 2)) - 1) / a


def _degrees_of_freedom(sample: Moments) -> np.ndarray:
    return np.maximum(sample.defined - 1, 1)


def mean_interval(sample: Moments, confidence: float) -> tuple[np.ndarray, np.ndarray]:
    """Student's interval, longer towards the tail where the values are skewed, and NaN where they are all equal."""
    from scipy.special import stdtrit

    critical = stdtrit(_degrees_of_freedom(sample), (1 + confidence) / 2)
    std = np.where(sample.varies, sample.std, np.nan)
    with np.errstate(invalid="ignore", divide="ignore"):
        a = _skew_term(sample)
        errors_below = np.fmax(critical, _with_skew(critical, a))
        errors_above = np.fmax(critical, -_with_skew(-critical, a))
        lower = sample.mean - errors_below * std / np.sqrt(sample.defined)
        upper = sample.mean + errors_above * std / np.sqrt(sample.defined)
    return lower, upper


def mean_p_value(sample: Moments) -> np.ndarray:
    """The two-sided p-value for a mean of 0. It is below 5% exactly where the 95% `mean_interval` excludes 0."""
    from scipy.special import stdtr

    with np.errstate(invalid="ignore", divide="ignore", over="ignore"):
        t = sample.mean / np.where(sample.varies, sample.std, np.nan) * np.sqrt(sample.defined)
        symmetric = _without_skew(t, _skew_term(sample))
    # The weaker evidence counts. If the two statistics differ in sign, there is none.
    evidence = np.fmin(np.abs(t), np.maximum(symmetric * np.sign(t), 0))
    return 2 * stdtr(_degrees_of_freedom(sample), -evidence)


def sign_p_value(rises: np.ndarray, falls: np.ndarray) -> np.ndarray:
    """The two-sided p-value for rises and falls being equally likely; NaN where there is neither."""
    from scipy.special import bdtr

    changes = rises + falls
    one_tail = bdtr(np.minimum(rises, falls), changes, 0.5)
    return np.where(changes > 0, np.minimum(2 * one_tail, 1), np.nan)


def hits_interval(hits: np.ndarray, trials: np.ndarray, confidence: float) -> tuple[np.ndarray, np.ndarray]:
    """Clopper and Pearson's interval of a share; NaN without a trial."""
    lower, upper = share_interval(hits, hits, trials, confidence)
    return np.where(trials > 0, lower, np.nan), np.where(trials > 0, upper, np.nan)


def paired_shares_interval(
    rises: np.ndarray, falls: np.ndarray, pairs: np.ndarray, confidence: float
) -> tuple[np.ndarray, np.ndarray]:
    """The interval of a difference of two shares, from the pairs in which 0 became 1 and those in which 1 became 0.

    The difference is the share of rises less that of falls. Each has its binomial interval, and their margins are
    added as those of two correlated errors (Zou and Donner's method of variance estimates recovery, 2008).
    """
    rise_lower, rise_upper = hits_interval(rises, pairs, confidence)
    fall_lower, fall_upper = hits_interval(falls, pairs, confidence)
    with np.errstate(invalid="ignore", divide="ignore"):
        rise = rises / pairs
        fall = falls / pairs
        # A pair that rises cannot fall. If every pair does one of the two, the shares are perfectly correlated.
        correlation = np.where(rises + falls == pairs, 1, np.sqrt(rise * fall / ((1 - rise) * (1 - fall))))

    def combined(first: np.ndarray, second: np.ndarray) -> np.ndarray:
        return np.sqrt(first**2 + second**2 + 2 * correlation * first * second)

    lower = rise - fall - combined(rise - rise_lower, fall_upper - fall)
    upper = rise - fall + combined(rise_upper - rise, fall - fall_lower)
    return lower, upper
