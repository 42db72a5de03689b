"""Autocorrelation (Eq. 7), correlation length and correlation time."""

import math
import warnings
from collections.abc import Callable

import numpy as np
import xarray as xr

from landscape.metrics.labels import describe
from landscape.metrics.lag_sums import WINDOW_TIMES, LagSums, lagged_sums
from landscape.metrics.series import (
    Measured,
    Series,
    along_steps,
    as_rows,
    named,
    rescaled,
    series_length,
    step_dimension,
)
from landscape.support.checks import whole
from landscape.support.warn import warn

STEPS_PER_TIME = 50  # as emcee asks for; a walk's variance is then low by 2%
_POINTS_A_TRANSFORM = 2**20


def normalised(products: np.ndarray) -> np.ndarray:
    """ρ from lagged products; NaN where the series is flat."""
    with np.errstate(invalid="ignore"):
        return products / products[..., :1]


def pool(sums: LagSums, steps: int | np.ndarray) -> np.ndarray:
    """ρ about the mean of all walks, which have `steps` points. Each lag is averaged over its own number of pairs.

    A walk's sums are about its own mean. If that lies c above the common mean, a product of deviations a b becomes
    (a + c)(b + c) = a b + c (a + b) + c², and `sums` holds the totals of both a b and a + b.
    """
    steps = np.broadcast_to(steps, sums.means.shape)

    # Each walk has its own power of two as a unit. That of the largest walk that varies serves for all.
    of_varying_walks = sums.exponents[sums.products[:, 0] > 0]
    unit = int(of_varying_walks.max() if of_varying_walks.size else sums.exponents.max())
    shifts = (sums.exponents - unit)[:, None]
    products = np.ldexp(sums.products, 2 * shifts)
    paired = np.ldexp(sums.paired, shifts)
    means = np.ldexp(sums.means, -unit)

    from_first = means - means[0]  # so that equal means give exactly zero
    weights = steps if np.ptp(steps) else None
    offsets = (from_first - np.average(from_first, weights=weights))[:, None]
    lags = np.arange(products.shape[1])
    pairs = np.maximum(steps[:, None] - lags, 0)
    totals = products + offsets * paired + pairs * offsets**2
    with np.errstate(invalid="ignore", divide="ignore"):
        return normalised(totals.sum(axis=0) / pairs.mean(axis=0))


def length_from(rho: np.ndarray) -> np.ndarray:
    """λ = −1 / ln ρ(1), or NaN unless 0 < ρ(1) < 1."""
    decays = (rho > 0) & (rho < 1)
    return -1 / np.log(np.where(decays, rho, np.nan))


def typical_time(times: np.ndarray, lengths: np.ndarray) -> np.ndarray:
    """The median τ along the last axis, or 0 if there is none. λ stands in where a walk is too short to show more."""
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", RuntimeWarning)  # all undefined
        median = np.nanmedian(np.fmax(times, lengths), axis=-1)
    return np.nan_to_num(median)


def too_short(time: float, steps: int, where: str = "") -> str:
    """The caveat for walks with fewer than `STEPS_PER_TIME` steps for each step of their correlation `time`."""
    needed = time * STEPS_PER_TIME
    second_digit = 10 ** max(int(np.log10(needed)) - 1, 0)
    advised = int(np.ceil(needed / second_digit)) * second_digit
    return (
        f"walks of {steps} steps are too short{where}: the correlation time reaches {time:.3g} steps or more, so it "
        f"and λ come out low; use steps={advised} or more"
    )


def _warn_if_short(time: float, steps: int) -> None:
    if time * STEPS_PER_TIME > steps:
        warn(too_short(time, steps))


def _lengths_and_times(rows: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """λ and τ of each row. Both decide whether the rows are too short for either."""
    sums = lagged_sums(rows, 1)
    rho = normalised(sums.products)
    lengths = length_from(rho[:, 1])
    _warn_if_short(float(typical_time(sums.times, lengths)), rows.shape[1])
    return lengths, sums.times


def _of_ensemble(
    name: str, function: Callable[[np.ndarray], np.ndarray], f: Series, needed: int, lags: int | None = None
) -> Measured:
    """Apply `function` to all walks (row, step) at once; it gives one number, or one for each of `lags`."""

    def on_array(ensemble: Series) -> np.ndarray:
        rows, _ = as_rows(name, ensemble, needed)
        return np.asarray(function(rows))[()]

    if not isinstance(f, xr.DataArray):
        return on_array(f)
    step = step_dimension(f)
    sizes = {} if lags is None else {"lag": lags}
    pooled_dims = ["walk"] if "walk" in f.dims else [dim for dim in f.dims if dim != step]
    result = xr.apply_ufunc(
        on_array,
        f,
        input_core_dims=[[*pooled_dims, step]],
        output_core_dims=[list(sizes)],
        vectorize=True,
        dask="parallelized",
        output_dtypes=[float],
        dask_gufunc_kwargs={"allow_rechunk": True, "output_sizes": sizes},
        keep_attrs=True,
    )
    if lags is not None:
        result = result.assign_coords(lag=("lag", np.arange(lags), describe("lag")))
    return named(result, name)


def _pooled_rho(rows: np.ndarray, max_lag: int) -> np.ndarray:
    return pool(lagged_sums(rows, max_lag, timed=False), rows.shape[1])


def _pooled_length(rows: np.ndarray) -> np.ndarray:
    return length_from(_pooled_rho(rows, 1)[1])


def _rho_at_all_lags(deviations: np.ndarray) -> np.ndarray:
    """The pooled ρ of series (row, step) about 0, by the Fourier transform."""
    steps = deviations.shape[1]
    padded_steps = 1 << (2 * steps - 1).bit_length()  # at least twice as long, so that no product wraps around
    blocks = math.ceil(deviations.size / _POINTS_A_TRANSFORM)
    power = 0.0
    for block in np.array_split(deviations, blocks):
        spectra = np.fft.rfft(block, padded_steps)
        power += (np.abs(spectra) ** 2).sum(axis=0)
    products = np.fft.irfft(power)[:steps]
    pairs = steps - np.arange(steps)
    return normalised(products / pairs)


def _pooled_time(rows: np.ndarray) -> np.ndarray:
    """τ of all rows together, summed up to the first lag that is at least `WINDOW_TIMES` times that sum."""
    steps = rows.shape[1]
    in_one_unit, _ = rescaled(rows.astype(float).ravel())
    deviations = in_one_unit.reshape(rows.shape)
    deviations -= deviations[0, 0]  # so that flat walks become exactly zero
    deviations -= deviations.mean()

    time_by_window = 2 * np.cumsum(_rho_at_all_lags(deviations)) - 1
    fitting = time_by_window[np.arange(steps) >= WINDOW_TIMES * time_by_window]
    if not fitting.size:
        if deviations.any():
            warn(
                f"the pooled correlation does not die out within {steps} steps: the walks are too short, "
                "or they differ in their means, as on different instances"
            )
        return np.asarray(np.nan)
    time = fitting[0]
    _warn_if_short(time, rows.size)
    return time if time > 0 else np.asarray(np.nan)


def autocorrelation(f: Series, max_lag: int = 50, *, pooled: bool = False) -> Measured:
    """The correlation ρ(s) of values that are s steps apart (Bremer and Lehnhoff 2021, Eq. 7).

    Parameters
    ----------
    f : array_like or DataArray
        Values along walks. The dimension `step`, or else the last axis, runs along a walk.
    max_lag : int
        The largest lag, which must be below the number of points.
    pooled : bool
        Whether to give one curve for all walks, taken about their common mean.

    Returns
    -------
    ndarray or DataArray
        ρ at the lags 0 … `max_lag`, on a last axis. It is NaN for a flat series.

    Examples
    --------
    >>> import landscape
    >>> landscape.autocorrelation([1, 2, 3, 4], max_lag=2).tolist()
    [1.0, 0.25, -0.3]
    """
    max_lag = whole("max_lag", max_lag, 0, 10**7)
    length = series_length("autocorrelation", f)
    if length <= max_lag:
        raise ValueError(f"the series is too short: max_lag={max_lag} needs {max_lag + 1} points, got {length}")
    if pooled:
        return _of_ensemble("pooled_autocorrelation", lambda rows: _pooled_rho(rows, max_lag), f, 2, max_lag + 1)

    def of_rows(rows: np.ndarray) -> np.ndarray:
        return normalised(lagged_sums(rows, max_lag, timed=False).products)

    return along_steps("autocorrelation", of_rows, [f], 2, {"lag": np.arange(max_lag + 1)})


def correlation_length(f: Series, *, pooled: bool = False) -> Measured:
    """λ = −1 / ln ρ(1): the steps in which the correlation would fall to 1/e if it went on as it begins.

    It follows Bremer and Lehnhoff (2021). There is a warning if the walks are shorter than 50 correlation times.

    Parameters
    ----------
    f : array_like or DataArray
        Values along walks. The dimension `step`, or else the last axis, runs along a walk.
    pooled : bool
        Whether to give one value for all walks, taken about their common mean.

    Returns
    -------
    float, ndarray or DataArray
        λ in steps for each walk. It is NaN unless 0 < ρ(1) < 1.

    Examples
    --------
    >>> import landscape
    >>> round(float(landscape.correlation_length([0, 0, 0, 0, 1, 1, 1, 1] * 100)), 2)
    1.45
    """
    if pooled:
        return _of_ensemble("pooled_correlation_length", _pooled_length, f, 2)
    return along_steps("correlation_length", lambda rows: _lengths_and_times(rows)[0], [f], 3)


def correlation_time(f: Series, *, pooled: bool = False) -> Measured:
    """τ = 1 + 2 Σ ρ(s): the steps that a walk needs for one independent value.

    The sum ends at the first lag that is at least 5 τ. This is Sokal's automatic window, as in emcee's
    `integrated_time`. Unlike λ, τ sees a slow tail of the correlation. There is a warning if the walks are shorter
    than 50 τ, since τ then comes out low.

    Parameters
    ----------
    f : array_like or DataArray
        Values along walks. The dimension `step`, or else the last axis, runs along a walk.
    pooled : bool
        Whether to give one value for all walks, from their autocorrelation about their common mean. Each walk then
        needs only 5 τ steps, but differences between instances count as correlation.

    Returns
    -------
    float, ndarray or DataArray
        τ in steps for each walk. It is NaN for a flat series, and for one that alternates so strongly that the sum is
        not positive.

    Examples
    --------
    >>> import landscape
    >>> import numpy as np
    >>> each_four_times = np.random.default_rng(0).random(50_000).repeat(4)
    >>> round(landscape.correlation_time(each_four_times))
    4
    """
    if pooled:
        return _of_ensemble("pooled_correlation_time", _pooled_time, f, 3)
    return along_steps("correlation_time", lambda rows: _lengths_and_times(rows)[1], [f], 3)
