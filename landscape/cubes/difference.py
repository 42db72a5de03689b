"""Paired comparisons of cells."""

import itertools
from typing import Any, Literal

import numpy as np
import pandas as pd
import xarray as xr

from landscape.cubes import intervals
from landscape.cubes.axis_keywords import axes_as_keywords
from landscape.cubes.footnotes import incomparable
from landscape.cubes.selection import axis_of, position, select, unmarked, varied
from landscape.cubes.storage import swept
from landscape.cubes.summary import ROUGH, blind_for, is_share_of_runs, looks_like_hits, replicate_dimension, statistics
from landscape.support.checks import one_of, real
from landscape.support.limits import check_memory
from landscape.support.warn import warn

_ROUNDING = 1e-10  # relative; a long correlation length magnifies the rounding of ρ(1)
_WORKING_COPIES = 8  # of the compared values


def _compared_axis(cube: xr.Dataset, along: str | None, selection: dict[str, Any]) -> str:
    """The axis that was named, else the one with several selected values, else the one that still varies."""
    if along is not None:
        return one_of("parameter", along, swept(cube))
    selected = {axis_of(cube, name): wanted for name, wanted in selection.items()}
    listed = [dim for dim in swept(cube) if np.ndim(selected.get(dim, 0)) and len(selected[dim]) > 1]
    unfixed = [dim for dim in varied(cube) if dim not in selected or isinstance(selected[dim], slice)]
    candidates = listed or unfixed
    if not candidates:
        raise ValueError("there is nothing to compare: no parameter has two values")
    if len(candidates) > 1:
        raise ValueError(f"say along which parameter to compare: {' or '.join(candidates)}")
    return candidates[0]


def _compared_part(cube: xr.Dataset, axis: str, selection: dict[str, Any]) -> xr.Dataset:
    """The selected part. Single values stay as dimensions, so that each row of the result says where it stands."""
    as_lists = {}
    for name, wanted in selection.items():
        is_single = not isinstance(wanted, slice) and not np.ndim(wanted)
        as_lists[name] = [wanted] if is_single else wanted
    part = select(cube, as_lists)
    if "epsilon" in part.dims and "epsilon" not in selection:
        part = part.isel(epsilon=[0])

    labels = part[axis].values.tolist()
    distinct = {position(part, axis, label) for label in labels}
    if len(labels) < 2 or len(distinct) < len(labels):
        raise ValueError(f"a comparison needs two or more different values of {axis}, got {labels}")
    return part


def _pairs(count: int, pairs: str) -> tuple[list[int], list[int]]:
    """The positions of the first and of the second cell of each comparison."""
    one_of("pairs", pairs, ("successive", "first", "all"))
    if pairs == "successive":
        chosen = list(itertools.pairwise(range(count)))
    elif pairs == "first":
        chosen = [(0, other) for other in range(1, count)]
    else:
        chosen = list(itertools.combinations(range(count), 2))
    return [first for first, _ in chosen], [second for _, second in chosen]


def _adjusted(p_values: np.ndarray, correction: str) -> np.ndarray:
    """Holm's or Benjamini and Hochberg's adjustment, among the p-values that are defined."""
    adjusted = p_values.copy()
    tested = np.flatnonzero(~np.isnan(p_values))
    if correction == "fdr" and tested.size:
        from scipy.stats import false_discovery_control  # slow to import

        adjusted[tested] = false_discovery_control(p_values[tested])
    elif correction == "holm":
        # The smallest of m p-values is multiplied by m, the next by m − 1, and none may fall below an earlier one.
        ascending = tested[np.argsort(p_values[tested])]
        scaled = p_values[ascending] * np.arange(tested.size, 0, -1)
        adjusted[ascending] = np.minimum(np.maximum.accumulate(scaled), 1)
    return adjusted


def _paired_tests(
    part: xr.Dataset, name: str, first: np.ndarray, second: np.ndarray, confidence: float
) -> dict[str, np.ndarray]:
    """Compare the samples (comparison, walk or run) of the variable `name`, and warn of tests that may mislead."""
    # The same walks on a longer horizon differ in their last bits, and a test would find patterns in those.
    with np.errstate(invalid="ignore"):
        change = second - first
    rounding = _ROUNDING * np.abs(first)
    only_rounding = ~(np.abs(change) > rounding).any(axis=-1, keepdims=True)
    change = np.where(only_rounding & ~np.isnan(change), 0, change)

    sample = intervals.moments_of(change, np.fmin.reduce(rounding, axis=-1))
    lower, upper = intervals.mean_interval(sample, confidence)
    rises = np.count_nonzero(change > 0, axis=-1)
    falls = np.count_nonzero(change < 0, axis=-1)

    surely_shares = is_share_of_runs(part, name)
    are_shares = surely_shares | looks_like_hits(part, name, np.concatenate([first, second], axis=-1))
    share_lower, share_upper = intervals.paired_shares_interval(rises, falls, sample.defined, confidence)
    by_signs = (are_shares | ~sample.varies) & (sample.defined > 1)

    too_few = (sample.varies | are_shares) & (sample.defined < intervals.FEWEST_RELIABLE)
    if too_few.any() and not surely_shares:
        warn(f"intervals {ROUGH}, and their p-values too small; use more walks or runs")
    all_alike = by_signs & ~are_shares & (rises + falls > 0)
    if all_alike.any():
        warn(
            f"all pairs differ by the same amount in {all_alike.sum()} of {all_alike.size} comparisons, so there is "
            "no interval, and the p-value is the sign test's, which would overlook rare differences of another size"
        )
    return {
        "mean": sample.mean,
        "ci_lower": np.where(are_shares, share_lower, lower),
        "ci_upper": np.where(are_shares, share_upper, upper),
        "p_value": np.where(by_signs, intervals.sign_p_value(rises, falls), intervals.mean_p_value(sample)),
        "defined": sample.defined,
    }


@axes_as_keywords
def difference(
    cube: xr.Dataset,
    name: str,
    *,
    along: str | None = None,
    pairs: Literal["successive", "first", "all"] = "successive",
    correction: Literal["holm", "fdr", "none"] = "holm",
    confidence: float = 0.95,
    **selection: object,
) -> pd.DataFrame:
    """Compare cells walk by walk.

    Walk (or run) number i has the same random numbers in every cell, so the interval of a difference is often far
    narrower than those of the two cells suggest. A pair is left out if the metric is undefined for either walk.

    The test is Student's paired t-test, made more cautious where the differences are skewed. There is a warning if it
    rests on fewer than 10 pairs. Shares, such as that of feasible runs, get the sign test and a binomial interval.
    Differences that are all equal get the sign test, no interval and a warning.

    Parameters
    ----------
    cube
        The result of `sweep` or `compare`.
    name
        A metric with a value for each walk or run. A curve over ε is taken at the smallest ε unless `epsilon` is given.
    along
        The parameter whose values are compared. It can be omitted if only one parameter is given several values
        below, or if only one is left that has several.
    pairs
        Compare each value with the one before it (`"successive"`), with the `"first"`, or with `"all"` others.
    correction
        How `p_adjusted` allows for all the rows of the result. `"holm"` (Holm, 1979) limits the chance of any false
        finding, and `"fdr"` (Benjamini and Hochberg, 1995) the expected share of false findings.
    confidence
        The level of each row's interval, which is not widened for the number of rows.
    **selection
        Values of parameters. `intervals=(48, 96)` compares these two, and `levels=3` keeps one slice. Parameters that
        are not named get a row for each of their values. One with the name of a keyword above takes a list.

    Returns
    -------
    pandas.DataFrame
        A row for each comparison. `mean` is the second minus the first, with `ci_lower`, `ci_upper`, the two-sided
        `p_value`, and `p_adjusted`. `defined` of the `total` pairs were used. The p-value is NaN with fewer than two
        pairs, or if every pair is equal to ten digits, which makes the difference 0. If the cube records how far its
        walks reach, `blind` marks the rows in which either cell's walks never saw the end of the horizon.

    Examples
    --------
    >>> import landscape
    >>> import xarray as xr
    >>> scores = [[1, 5, 9, 4, 7, 2, 8, 3, 6, 5], [2, 7, 12, 4, 8, 4, 7, 5, 6, 8]]
    >>> cube = xr.Dataset({"score": (("size", "walk"), scores)}, {"size": [10, 20]})
    >>> landscape.difference(cube, "score", size=(10, 20))[["mean", "ci_lower", "ci_upper", "p_value"]].round(3)
       mean  ci_lower  ci_upper  p_value
    0   1.3     0.343     2.257    0.013
    """
    one_of("correction", correction, ("holm", "fdr", "none"))
    confidence = real("confidence", confidence, 0, 1)
    cube = select(cube, {})
    replicate = replicate_dimension(cube[one_of("variable", name, map(str, cube.data_vars))])
    if replicate is None:
        raise ValueError(f"{name} has no value for each walk or run, so there are no pairs to compare")
    selection = unmarked(selection)
    axis = _compared_axis(cube, along, selection)
    part = _compared_part(cube, axis, selection)
    firsts, seconds = _pairs(part.sizes[axis], pairs)
    for doubt in incomparable(part, name):
        warn(doubt)

    # The result has a row for each pair of cells along the axis, at each place along the other dimensions.
    others = [str(dim) for dim in part[name].dims if dim not in (axis, replicate)]
    sizes = {dim: part.sizes[dim] for dim in (*others, axis)}
    bytes_a_pair = part[name].nbytes // part.sizes[axis]
    check_memory("the differences", _WORKING_COPIES * bytes_a_pair * len(firsts), "compare fewer pairs")

    def in_rows(values: xr.DataArray, positions: list[int]) -> np.ndarray:
        """The values of each row's first or second cell, as (row,) or as (row, walk or run)."""
        inner = {replicate: part.sizes[replicate]} if replicate in values.dims else {}
        chosen = values.variable.set_dims(sizes | inner).isel({axis: positions})
        return chosen.values.reshape(-1, *inner.values())

    values = part[name].astype(float)
    found = _paired_tests(part, name, in_rows(values, firsts), in_rows(values, seconds), confidence)
    totals = statistics(part, name)["total"]
    found["p_adjusted"] = _adjusted(found["p_value"], correction)
    found["defined"] = found.pop("defined")  # it stands after the p-values
    found["total"] = np.minimum(in_rows(totals, firsts), in_rows(totals, seconds))
    blind = blind_for(part, name)
    if blind is not None:
        found["blind"] = in_rows(blind, firsts) | in_rows(blind, seconds)

    table = pd.DataFrame({dim: in_rows(part[dim], firsts) for dim in others})
    table[f"{axis}_first"] = in_rows(part[axis], firsts)
    table[f"{axis}_second"] = in_rows(part[axis], seconds)
    table.insert(0, "metric", name)
    for column, results in found.items():  # a parameter keeps its name; a column of the same name gives way
        table[f"{column}_" if column in others else column] = results
    return table
