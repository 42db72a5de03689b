"""The metrics against NumPy, orivex and statsmodels, on the plant's series."""

from collections.abc import Iterator
from functools import partial

import numpy as np

import landscape
import models
from studies.benchmarks.timing import Row, agree, faster, race


def _entropy(tokens: np.ndarray) -> np.ndarray:
    """H of each row of tokens −1, 0 and 1."""
    pairs = 3 * tokens[:, :-1] + tokens[:, 1:]
    unequal_pairs = (-3, -2, -1, 1, 2, 3)
    counts = np.array([np.count_nonzero(pairs == code, axis=1) for code in unequal_pairs])
    shares = counts / pairs.shape[1]
    logs = np.log(np.where(shares > 0, shares, 1))
    return -(shares * logs).sum(axis=0) / np.log(6)


def _partial_information(tokens: np.ndarray) -> np.ndarray:
    """M of each row. The tokens that are not 0 of all rows are laid end to end, and their slopes are counted."""
    moving = tokens != 0
    counts = np.count_nonzero(moving, axis=1)
    row_starts = (np.cumsum(counts) - counts)[counts > 0]
    begins_slope = np.diff(tokens[moving], prepend=np.int8(0)) != 0
    begins_slope[row_starts] = True
    slopes = np.zeros(len(tokens))
    slopes[counts > 0] = np.add.reduceat(begins_slope, row_starts, dtype=np.int64)
    return slopes / tokens.shape[1]


def numpy_curves(series: np.ndarray, epsilons: np.ndarray) -> np.ndarray:
    """H and M as (2, walk, epsilon), vectorised over the walks."""
    changes = np.diff(series)
    sizes = np.abs(changes)
    signs = np.sign(changes).astype(np.int8)
    curves = np.empty((2, len(series), epsilons.size))
    for index, epsilon in enumerate(epsilons):
        tokens = signs * (sizes > epsilon + 1e-12)
        curves[0, :, index] = _entropy(tokens)
        curves[1, :, index] = _partial_information(tokens)
    return curves


def our_curves(series: np.ndarray, epsilons: np.ndarray) -> np.ndarray:
    """The same by the two public calls."""
    return np.array([landscape.entropy(series, epsilons), landscape.partial_information(series, epsilons)])


def orivex_features(series: np.ndarray) -> np.ndarray:
    """The highest H and M(0) of each series, from whole H and M curves. At x = 0, 1, 2, … its tour is our walk."""
    import orivex

    x = np.arange(series.shape[1], dtype=float)[:, None]
    found = []
    for values in series:
        sample = orivex.LandscapeSample(x, values, [0], x[-1])
        features = orivex.compute(sample, ["ic.h_max", "ic.m0", "ic.eps_ratio"], y_normalization=None).values
        found.append([features["ic.h_max"].value, features["ic.m0"].value])
    return np.array(found)


def rows() -> Iterator[Row]:
    """The metrics of one cell's 1000 walks."""
    try:
        from orivex.features.information_content import EPSILON
        from statsmodels.tsa.stattools import acf
    except ImportError as error:
        raise ImportError('the rivals are missing: run "pip install orivex statsmodels"') from error

    series = landscape.sample(models.CHP()).to_numpy()
    epsilons = np.linspace(0, 0.5, 32)
    ours, theirs, found, expected = race(partial(our_curves, series, epsilons), partial(numpy_curves, series, epsilons))
    agree("H and M", found, expected)
    yield faster("H and M at 32 ε", ours, "NumPy", theirs)

    ours, theirs, found, expected = race(
        partial(our_curves, series, EPSILON), partial(orivex_features, series), rounds=1
    )
    tokens = series.shape[1] - 1
    highest_entropy = found[0].max(axis=1)
    slopes = found[1, :, 0] * tokens
    turning_share = (slopes - 1) / (tokens - 1)  # orivex counts the turns between slopes
    agree("orivex", [highest_entropy, turning_share], expected.T)
    yield faster("H and M at 1001 ε", ours, "orivex, which also builds a tour", theirs)

    ours, theirs, found, expected = race(
        lambda: landscape.autocorrelation(series), lambda: [acf(f, nlags=50) for f in series]
    )
    agree("autocorrelation", found, expected)
    yield faster("autocorrelation to lag 50", ours, "statsmodels", theirs)
