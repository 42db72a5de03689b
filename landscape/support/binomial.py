"""The interval of a share that was found by counting hits."""

import numpy as np
from numpy.typing import ArrayLike


def share_interval(
    fewest: ArrayLike, most: ArrayLike, trials: ArrayLike, confidence: float = 0.95
) -> tuple[np.ndarray, np.ndarray]:
    """Clopper and Pearson's interval, for a count of hits that lies between `fewest` and `most`."""
    from scipy.special import betaincinv

    fewest = np.asarray(fewest)
    most = np.asarray(most)
    trials = np.asarray(trials)
    tail = round((1 - confidence) / 2, 15)  # so that 0.95 gives 0.025 to the last bit
    lower = np.where(fewest > 0, betaincinv(fewest, trials - fewest + 1, tail), 0.0)
    upper = np.where(most < trials, betaincinv(most + 1, trials - most, 1 - tail), 1.0)
    return lower, upper
