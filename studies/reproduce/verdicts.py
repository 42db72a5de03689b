"""An effect with its interval, and what it says of a claim."""

import math
import warnings
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np

RESAMPLES = 1000
FEWEST_REPLICATES = 10  # below this, a bootstrap interval is far too narrow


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
        return "fails" if self.upper <= self.above or self.lower >= self.below else "undecided"

    @property
    def needs(self) -> str:
        return f"> {self.above:g}" if self.below == math.inf else f"< {self.below:g}"


def bootstrap(statistic: Callable[..., Any], *samples: np.ndarray) -> tuple[float, float, float]:
    """The statistic and its 95% interval, which is NaN if the statistic is often undefined.

    The last axis of each sample runs over walks or runs. Those of one number share their random parts in all cells,
    so they are resampled together.
    """
    count = samples[0].shape[-1]
    picks = np.random.default_rng(0).integers(count, size=(RESAMPLES, count))
    with warnings.catch_warnings(), np.errstate(all="ignore"):
        warnings.simplefilter("ignore", RuntimeWarning)  # nothing defined
        effect = float(statistic(*samples))
        again = np.array([statistic(*(sample[..., pick] for sample in samples)) for pick in picks], float)
    if count < FEWEST_REPLICATES or not math.isfinite(effect) or np.isfinite(again).mean() < 0.975:
        return effect if math.isfinite(effect) else math.nan, math.nan, math.nan
    lower, upper = np.quantile(again[np.isfinite(again)], [0.025, 0.975])
    return effect, float(lower), float(upper)
