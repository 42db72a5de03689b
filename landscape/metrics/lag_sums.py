"""The sums behind autocorrelation. The order of their additions is the same on every processor."""

import math
from typing import NamedTuple

import numpy as np

from landscape.metrics.series import rescaled
from landscape.support.jit import carray, inlined, kernel, prefer_wide_vectors, stack_memory

WINDOW_TIMES = 5  # Sokal's window is the first lag that is at least this many correlation times
_PARTIAL_SUMS = 32  # of a dot product
_STEPS_A_BLOCK = 8
_LAGS_A_VECTOR = 16
_SHORTEST_TIME = 1e-9  # what is less is a sum of 0, but for rounding


class LagSums(NamedTuple):
    """Of series (row, step). `products` and `paired` are (row, lag), for deviations in units of 2 ** `exponents`."""

    means: np.ndarray
    products: np.ndarray  # the sum of products of deviations that are a lag apart
    paired: np.ndarray  # the sum of the deviations in those pairs
    exponents: np.ndarray
    times: np.ndarray  # the integrated correlation time, if `timed`


@inlined
def _centre(rows: np.ndarray, row: int, deviations: np.ndarray, running_sums: np.ndarray) -> float:
    """Write one row's deviations from its mean and their running sums, and return the mean."""
    steps = rows.shape[1]
    origin = rows[row, 0]  # measuring from the first value makes a flat row exactly zero
    total = 0.0
    for step in range(steps):
        deviations[step] = rows[row, step] - origin
        total += deviations[step]
    mean = total / steps
    so_far = 0.0
    for step in range(steps):
        deviations[step] -= mean
        so_far += deviations[step]
        running_sums[step] = so_far
    return origin + mean


@inlined
def _sum_products(deviations: np.ndarray, steps: int, sums: np.ndarray) -> None:
    """For each lag, the sum of products of deviations that far apart. It is vectorised over the lags, not the steps."""
    for lag in range(sums.size):
        sums[lag] = 0.0
    for block in range((steps + _STEPS_A_BLOCK - 1) // _STEPS_A_BLOCK):
        x = deviations[_STEPS_A_BLOCK * block :]
        x0, x1, x2, x3, x4, x5, x6, x7 = x[0], x[1], x[2], x[3], x[4], x[5], x[6], x[7]  # they stay in registers
        for lag in range(sums.size):
            first_pair = x0 * x[lag] + x1 * x[lag + 1]
            second_pair = x2 * x[lag + 2] + x3 * x[lag + 3]
            third_pair = x4 * x[lag + 4] + x5 * x[lag + 5]
            fourth_pair = x6 * x[lag + 6] + x7 * x[lag + 7]
            sums[lag] += (first_pair + second_pair) + (third_pair + fourth_pair)


@inlined
def _dot(left: np.ndarray, right: np.ndarray, shift: np.int64, partial_sums: np.ndarray) -> float:
    """The sum of left[i] right[i + shift]. The size of `left` is a multiple of the number of partial sums."""
    for lane in range(_PARTIAL_SUMS):
        partial_sums[lane] = 0.0
    for block in range(left.size // _PARTIAL_SUMS):
        first = np.uint64(block * _PARTIAL_SUMS)
        for lane in range(_PARTIAL_SUMS):
            at = first + np.uint64(lane)
            partial_sums[lane] += left[at] * right[at + np.uint64(shift)]
    total = 0.0
    for lane in range(_PARTIAL_SUMS):
        total += partial_sums[lane]
    return total


@inlined
def _correlation_time(
    deviations: np.ndarray, running_sums: np.ndarray, steps: int, squares: float, partial_sums: np.ndarray
) -> float:
    """τ = 1 + 2 Σ ρ(s), summed up to the first window of at least `WINDOW_TIMES` τ.

    The products of a deviation with the next w ones add up to that deviation times a difference of two running sums.
    So τ up to any window is one dot product. A lag lowers τ by at most 2, so the search leaps over the windows that
    cannot be the first to fit, and tries about 11 ln τ of them instead of 5 τ.
    """
    blocks = (steps + _PARTIAL_SUMS - 1) // _PARTIAL_SUMS
    deviations = deviations[: blocks * _PARTIAL_SUMS]
    window = np.int64(0)
    time = squares / squares  # 1, or NaN for a flat row
    without_lags = _dot(deviations, running_sums, window, partial_sums)
    while window < WINDOW_TIMES * time and window < steps - 1:
        shortfall = WINDOW_TIMES * time - window
        window += 1 + int(shortfall / (2 * WINDOW_TIMES + 1))
        if window >= steps:
            window = np.int64(steps - 1)
        products = _dot(deviations, running_sums, window, partial_sums) - without_lags
        time = 1 + 2 * products / squares
    return time if time > _SHORTEST_TIME else np.nan


@kernel
def _sum_lags(rows: np.ndarray, timed: bool, scratch: tuple[np.ndarray, ...], found: tuple[np.ndarray, ...]) -> None:
    prefer_wide_vectors()
    deviations, running_sums, sums = scratch
    means, times, products, paired = found
    steps = rows.shape[1]
    partial_sums = carray(stack_memory(_PARTIAL_SUMS, np.float64), _PARTIAL_SUMS)
    for row in range(len(rows)):
        means[row] = _centre(rows, row, deviations, running_sums)
        _sum_products(deviations, steps, sums)
        for lag in range(products.shape[1]):
            products[row, lag] = sums[lag]
        # All deviations add up to 0, and with each lag one more at either end has no partner.
        for lag in range(1, products.shape[1]):
            paired[row, lag] = paired[row, lag - 1] - deviations[lag - 1] - deviations[steps - lag]
        if timed:
            times[row] = _correlation_time(deviations, running_sums, steps, sums[0], partial_sums)


def lagged_sums(rows: np.ndarray, max_lag: int, *, timed: bool = True) -> LagSums:
    """The sums of series (row, step) at lags 0 … `max_lag`, which must be below the number of steps."""
    rows, exponents = rescaled(np.require(rows, float, ["C", "W"]))
    count, steps = rows.shape
    lags = max_lag + 1
    means = np.empty(count)
    times = np.full(count, np.nan)
    products = np.empty((count, lags))
    paired = np.zeros((count, lags))

    # Zeros past the end of a row let the loops run over whole blocks.
    padded_lags = math.ceil(lags / _LAGS_A_VECTOR) * _LAGS_A_VECTOR
    deviations = np.zeros(steps + padded_lags + _PARTIAL_SUMS)
    running_sums = np.zeros(2 * steps + _PARTIAL_SUMS)
    sums = np.empty(padded_lags)
    _sum_lags(rows, timed, (deviations, running_sums, sums), (means, times, products, paired))
    return LagSums(np.ldexp(means, exponents), products, paired, exponents, times)
