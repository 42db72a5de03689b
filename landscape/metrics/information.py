"""Measures of the token string (Eqs. 8–10). A sequence of epsilons adds a last axis to any of them."""

import itertools
from collections.abc import Callable

import numpy as np
import xarray as xr
from numpy.typing import ArrayLike, DTypeLike

from landscape.metrics.series import Measured, Series, along_steps, series_length, step_dimension
from landscape.metrics.token_counts import (
    DENSITY_BASIN,
    ENTROPY,
    SLOPES,
    curves,
    highest_entropy,
    largest_change,
    neutral_runs,
    token_rows,
)
from landscape.support.checks import finite_array

SHARE_EPSILONS = (0.0, 0.005, 0.01, 0.02, 0.03, 0.05, 0.075, 0.1, 0.15, 0.2, 0.3, 0.4, 0.5, 0.75, 1.0)


def one_two_five(powers: range) -> list[float]:
    """1, 2 and 5 times each power of ten. They are read from text, as a product would not be the nearest float."""
    return [float(f"{digit}e{power}") for power, digit in itertools.product(powers, (1, 2, 5))]


WIDE_EPSILONS = (0.0, *one_two_five(range(-6, 7)))


def check_epsilon(epsilon: ArrayLike) -> np.ndarray:
    """One ε or a sequence of them, as floats."""
    values = finite_array("epsilon", epsilon).astype(float)
    if values.ndim > 1 or not values.size:
        raise ValueError(f"epsilon must be a number or a non-empty sequence, got shape {values.shape}")
    if (values < 0).any():
        raise ValueError(f"epsilon must not be negative, got {values.min():g}")
    return values


def _by_epsilon(
    name: str,
    function: Callable[[np.ndarray, np.ndarray], np.ndarray],
    f: Series,
    epsilon: ArrayLike,
    needed: int,
    dtype: DTypeLike = np.float64,
    axes: dict[str, np.ndarray] | None = None,
) -> Measured:
    """Apply `function`, which maps series (row, step) and epsilons to (row, *axes, epsilon), to series of any kind."""
    epsilons = check_epsilon(epsilon)
    axes = dict(axes or {})
    if epsilons.ndim:
        axes["epsilon"] = epsilons
    return along_steps(name, lambda rows: function(rows, epsilons.ravel()), [f], needed, axes, dtype)


def tokens(f: Series, epsilon: ArrayLike = 0.0) -> Measured:
    """Each move as −1 for a fall by more than ε, 1 for such a rise, and else 0 (Bremer and Lehnhoff 2021, Eq. 8).

    Parameters
    ----------
    f : array_like or DataArray
        Values along walks. The dimension `step`, or else the last axis, runs along a walk.
    epsilon : float or sequence of float
        The largest change that counts as flat. A sequence adds a last axis to the result.

    Returns
    -------
    ndarray or DataArray
        The tokens as int8, one fewer than there are points.

    Examples
    --------
    >>> import landscape
    >>> landscape.tokens([0, 2, 1, 1], epsilon=1).tolist()
    [1, 0, 0]
    """
    # A token is labelled with the step that it leads to.
    if isinstance(f, xr.DataArray):
        dimension = step_dimension(f)
        axes = {dimension: f[dimension].values[1:]}
    else:
        axes = {"step": np.arange(1, series_length("tokens", f))}

    def of_rows(rows: np.ndarray, epsilons: np.ndarray) -> np.ndarray:
        return token_rows(rows, epsilons)

    return _by_epsilon("tokens", of_rows, f, epsilon, 2, np.int8, axes)


def token_string(f: Series, epsilon: float = 0.0) -> str:
    """The `tokens` of one series as text.

    Parameters
    ----------
    f : array_like or DataArray
        The values along one walk.
    epsilon : float
        The largest change that counts as flat.

    Returns
    -------
    str
        "-" for each fall, "0" for each flat move and "+" for each rise.

    Examples
    --------
    >>> import landscape
    >>> landscape.token_string([0, 1, 0, 1, 1])
    '+-+0'
    """
    found = np.asarray(tokens(f, epsilon))
    if found.ndim != 1:
        raise ValueError("token_string takes one series and one epsilon")
    return "".join("-0+"[token + 1] for token in found)


def entropy(f: Series, epsilon: ArrayLike = 0.0) -> Measured:
    """The information content H(ε): the entropy of pairs of unequal tokens (Bremer and Lehnhoff 2021, Eq. 9).

    Parameters
    ----------
    f : array_like or DataArray
        Values along walks. The dimension `step`, or else the last axis, runs along a walk.
    epsilon : float or sequence of float
        The largest change that counts as flat. A sequence adds a last axis to the result.

    Returns
    -------
    float, ndarray or DataArray
        H for each walk: 0 if it never changes between rising, falling and flat, and at most 1.

    Examples
    --------
    >>> import landscape
    >>> round(float(landscape.entropy([0, 1, 0, 1, 1])), 4)
    0.6131
    """

    def of_rows(rows: np.ndarray, epsilons: np.ndarray) -> np.ndarray:
        return curves(rows, epsilons, slopes=False)[ENTROPY]

    return _by_epsilon("entropy", of_rows, f, epsilon, 3)


def density_basin(f: Series, epsilon: ArrayLike = 0.0) -> Measured:
    """The density-basin information h(ε): the entropy of pairs of equal tokens, the counterpart of `entropy`.

    Parameters
    ----------
    f : array_like or DataArray
        Values along walks. The dimension `step`, or else the last axis, runs along a walk.
    epsilon : float or sequence of float
        The largest change that counts as flat. A sequence adds a last axis to the result.

    Returns
    -------
    float, ndarray or DataArray
        h for each walk, from 0 to 1. It is high where long rises, long falls and plateaus all occur.

    Examples
    --------
    >>> import landscape
    >>> round(float(landscape.density_basin([0, 1, 2, 1, 0])), 4)
    0.6667
    """

    def of_rows(rows: np.ndarray, epsilons: np.ndarray) -> np.ndarray:
        return curves(rows, epsilons, slopes=False)[DENSITY_BASIN]

    return _by_epsilon("density_basin", of_rows, f, epsilon, 3)


def partial_information(f: Series, epsilon: ArrayLike = 0.0) -> Measured:
    """The partial information M(ε): slopes per move (Bremer and Lehnhoff 2021, Eq. 10).

    The number of slopes, μ, is the number of tokens left after dropping zeros and then repeats.

    Parameters
    ----------
    f : array_like or DataArray
        Values along walks. The dimension `step`, or else the last axis, runs along a walk.
    epsilon : float or sequence of float
        The largest change that counts as flat. A sequence adds a last axis to the result.

    Returns
    -------
    float, ndarray or DataArray
        M for each walk: 0 if it is flat, and 1 if it turns at every step.

    Examples
    --------
    >>> import landscape
    >>> landscape.partial_information([0, 1, 0, 1, 1], [0, 1]).tolist()
    [0.75, 0.0]
    """

    def of_rows(rows: np.ndarray, epsilons: np.ndarray) -> np.ndarray:
        moves = rows.shape[1] - 1
        return curves(rows, epsilons, entropies=False)[SLOPES] / moves

    return _by_epsilon("partial_information", of_rows, f, epsilon, 2)


def number_of_optima(f: Series, epsilon: ArrayLike = 0.0) -> Measured:
    """The optima along a walk, ⌊μ / 2⌋, where μ is the number of slopes of `partial_information`.

    Parameters
    ----------
    f : array_like or DataArray
        Values along walks. The dimension `step`, or else the last axis, runs along a walk.
    epsilon : float or sequence of float
        The largest change that counts as flat. A sequence adds a last axis to the result.

    Returns
    -------
    int, ndarray or DataArray
        The count for each walk. These are turning points of the series, not local optima of the landscape.

    Examples
    --------
    >>> import landscape
    >>> int(landscape.number_of_optima([0, 1, 0, 1, 0]))
    2
    """

    def of_rows(rows: np.ndarray, epsilons: np.ndarray) -> np.ndarray:
        return curves(rows, epsilons, entropies=False)[SLOPES] // 2

    return _by_epsilon("number_of_optima", of_rows, f, epsilon, 2, np.int64)


def information_stability(f: Series) -> Measured:
    """The smallest ε at which every token is 0, which is the largest change (Bremer and Lehnhoff 2021).

    Parameters
    ----------
    f : array_like or DataArray
        Values along walks. The dimension `step`, or else the last axis, runs along a walk.

    Returns
    -------
    float, ndarray or DataArray
        That ε for each walk, in the unit of the values.

    Examples
    --------
    >>> import landscape
    >>> float(landscape.information_stability([0, 1, 4, 2]))
    3.0
    """
    return along_steps("information_stability", largest_change, [f], 2)


def first_entropic_measure(f: Series) -> Measured:
    """Malan's measure of ruggedness: the maximum of `entropy` over all ε ≥ 0, here exactly and not on a grid.

    Parameters
    ----------
    f : array_like or DataArray
        Values along walks. The dimension `step`, or else the last axis, runs along a walk.

    Returns
    -------
    float, ndarray or DataArray
        The maximum for each walk, from 0 to 1.

    Examples
    --------
    >>> import landscape
    >>> round(float(landscape.first_entropic_measure([0, 1, 4, 5, 8])), 4)
    0.3552
    """
    return along_steps("first_entropic_measure", highest_entropy, [f], 3)


def neutrality(f: Series, epsilon: ArrayLike = 0.0) -> Measured:
    """The share of triples of successive points whose two tokens are both 0.

    Parameters
    ----------
    f : array_like or DataArray
        Values along walks. The dimension `step`, or else the last axis, runs along a walk.
    epsilon : float or sequence of float
        The largest change that counts as flat. A sequence adds a last axis to the result.

    Returns
    -------
    float, ndarray or DataArray
        The share for each walk.

    Examples
    --------
    >>> import landscape
    >>> float(landscape.neutrality([1, 1, 1, 2]))
    0.5
    """

    def of_rows(rows: np.ndarray, epsilons: np.ndarray) -> np.ndarray:
        neutral_triples, _ = neutral_runs(rows, epsilons)
        return neutral_triples / (rows.shape[1] - 2)

    return _by_epsilon("neutrality", of_rows, f, epsilon, 3)


def longest_neutral_run(f: Series, epsilon: ArrayLike = 0.0) -> Measured:
    """The most successive moves whose token is 0.

    Parameters
    ----------
    f : array_like or DataArray
        Values along walks. The dimension `step`, or else the last axis, runs along a walk.
    epsilon : float or sequence of float
        The largest change that counts as flat. A sequence adds a last axis to the result.

    Returns
    -------
    int, ndarray or DataArray
        The number of moves for each walk.

    Examples
    --------
    >>> import landscape
    >>> int(landscape.longest_neutral_run([1, 1, 1, 2, 2]))
    2
    """

    def of_rows(rows: np.ndarray, epsilons: np.ndarray) -> np.ndarray:
        _, longest = neutral_runs(rows, epsilons)
        return longest

    return _by_epsilon("longest_neutral_run", of_rows, f, epsilon, 2, np.int64)
