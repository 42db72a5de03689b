"""An effect with its interval, and what it says of a claim."""

import math
import warnings
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np

from landscape.cubes.intervals import FEWEST_RELIABLE, mean_interval, moments_of

RESAMPLES = 1000


@dataclass(frozen=True)
class Finding:
    """The claim is that the effect lies strictly between `above` and `below`."""

    claim: str
    measure: str
    effect: float
    lower: float
    upper: float
    above: float = -math.inf
    below: float = math.inf

    @property
    def verdict(self) -> str:
        """It holds if the whole 95% interval agrees, and fails if none of it does."""
        if self.lower > self.above and self.upper < self.below:
            return "holds"
        if self.upper <= self.above or self.lower >= self.below:
            return "fails"
        return "undecided"

    @property
    def needs(self) -> str:
        """The condition on the effect, as text."""
        return f"> {self.above:g}" if self.below == math.inf else f"< {self.below:g}"


def mean_effect(values: np.ndarray) -> tuple[float, float, float]:
    """The mean and its 95% interval, which allows for skew. It is NaN if the values are few or all equal."""
    sample = moments_of(values)
    if sample.rough:
        return float(sample.mean), math.nan, math.nan
    lower, upper = mean_interval(sample, 0.95)
    return float(sample.mean), float(lower), float(upper)


def _tail_share(count: int) -> float:
    """The share of the resamples to cut off at each end, for a 95% interval from `count` walks or runs.

    Resamples spread less than new samples would, so cutting 2.5% gives too narrow an interval. This is the share at
    which normal data get Student's interval (the expanded percentile interval).
    """
    from scipy.special import ndtr, stdtrit

    widening = math.sqrt(count / (count - 1))
    return float(ndtr(widening * stdtrit(count - 1, 0.025)))


def bootstrap(statistic: Callable[..., Any], *samples: np.ndarray) -> tuple[float, float, float]:
    """The statistic and its 95% interval.

    The last axis of each sample runs over walks or runs. Those of one number share their random parts in all cells,
    so they are resampled together. The interval is NaN where the data cannot give one: if they are few, if the
    statistic is often undefined, or if it never varies.
    """
    count = samples[0].shape[-1]
    with warnings.catch_warnings(), np.errstate(all="ignore"):
        warnings.simplefilter("ignore", RuntimeWarning)  # nothing defined
        effect = float(statistic(*samples))
        if not math.isfinite(effect):
            return math.nan, math.nan, math.nan
        if count < FEWEST_RELIABLE:
            return effect, math.nan, math.nan
        resampled = np.empty(RESAMPLES)
        picks = np.random.default_rng(0).integers(count, size=(RESAMPLES, count))
        for number, pick in enumerate(picks):
            resampled[number] = statistic(*(sample[..., pick] for sample in samples))

    defined = resampled[np.isfinite(resampled)]
    if defined.size < 0.975 * RESAMPLES or np.ptp(defined) == 0:
        return effect, math.nan, math.nan
    tail = _tail_share(count)
    lower, upper = np.quantile(defined, [tail, 1 - tail])
    return effect, float(lower), float(upper)


def with_interval(value: float, lower: float, upper: float, spec: str = ".2f") -> str:
    """A value and its interval for a table; a dash stands for what is undefined."""
    if math.isnan(value):
        return "–"
    interval = "–" if math.isnan(lower) else f"{lower:z{spec}}, {upper:z{spec}}"
    return f"{value:z{spec}} [{interval}]".replace("-", "−")  # a spreadsheet would take a leading hyphen for a formula
