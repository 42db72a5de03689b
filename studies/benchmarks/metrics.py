"""The metrics against NumPy, orivex and statsmodels, on the plant's series."""

from collections.abc import Iterator
from functools import partial

import numpy as np

import landscape
import models
from studies.benchmarks.timing import Row, agree, faster, race


def numpy_curves(series: np.ndarray, epsilons: np.ndarray) -> np.ndarray:
    """H and M as (2, walk, epsilon), vectorised over the walks."""
    changes, found = np.diff(series), np.empty((2, len(series), epsilons.size))
    sizes, signs = np.abs(changes), np.sign(changes).astype(np.int8)
    for index, epsilon in enumerate(epsilons):
        tokens = signs * (sizes > epsilon + 1e-12)
        pairs = 3 * tokens[:, :-1] + tokens[:, 1:]
        shares = np.array([np.count_nonzero(pairs == code, axis=1) for code in (-3, -2, -1, 1, 2, 3)]) / pairs.shape[1]
        found[0, :, index] = -(shares * np.log(np.where(shares > 0, shares, 1))).sum(axis=0) / np.log(6)
        moving = tokens != 0
        kept, counts = tokens[moving], np.count_nonzero(moving, axis=1)
        firsts = (np.cumsum(counts) - counts)[counts > 0]
        begins_slope = np.diff(kept, prepend=np.int8(0)) != 0
        begins_slope[firsts] = True
        found[1, :, index] = 0
        found[1, counts > 0, index] = np.add.reduceat(begins_slope, firsts, dtype=np.int64) / tokens.shape[1]
    return found


def our_curves(series: np.ndarray, epsilons: np.ndarray) -> np.ndarray:
    """The same by the two public calls."""
    return np.array([landscape.entropy(series, epsilons), landscape.partial_information(series, epsilons)])


def orivex_features(series: np.ndarray) -> np.ndarray:
    """The highest H and M(0) of each series, from whole H and M curves. At x = 0, 1, 2, … its tour is our walk."""
    import orivex

    x, names = np.arange(series.shape[1], dtype=float)[:, None], ["ic.h_max", "ic.m0", "ic.eps_ratio"]
    samples = (orivex.LandscapeSample(x, values, [0], x[-1]) for values in series)
    results = (orivex.compute(sample, names, y_normalization=None).values for sample in samples)
    return np.array([[result[name].value for name in names[:2]] for result in results])


def rows() -> Iterator[Row]:
    try:
        from orivex.features.information_content import EPSILON
        from statsmodels.tsa.stattools import acf
    except ImportError as error:
        raise ImportError('the rivals are missing: run "pip install orivex statsmodels"') from error

    series, epsilons = landscape.sample(models.CHP()).to_numpy(), np.linspace(0, 0.5, 32)
    ours, theirs, found, expected = race(*(partial(curves, series, epsilons) for curves in (our_curves, numpy_curves)))
    agree("H and M", found, expected)
    yield faster("H and M at 32 ε", ours, "NumPy", theirs)

    ours, theirs, found, expected = race(
        partial(our_curves, series, EPSILON), partial(orivex_features, series), rounds=1
    )
    tokens = series.shape[1] - 1
    agree("orivex", [found[0].max(axis=1), (found[1, :, 0] * tokens - 1) / (tokens - 1)], expected.T)
    yield faster("H and M at 1001 ε", ours, "orivex, which also builds a tour", theirs)

    ours, theirs, found, expected = race(
        lambda: landscape.autocorrelation(series), lambda: [acf(f, nlags=50) for f in series]
    )
    agree("autocorrelation", found, expected)
    yield faster("autocorrelation to lag 50", ours, "statsmodels", theirs)
