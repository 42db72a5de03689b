"""Means over walks or runs, with their spread and confidence."""

from collections.abc import Sequence

import numpy as np
import pandas as pd
import xarray as xr

from landscape.cubes.intervals import FEWEST_RELIABLE, Moments, hits_interval, mean_interval, moments_of
from landscape.cubes.padding import measured
from landscape.cubes.records import independent_points, is_built_in, record_of
from landscape.cubes.storage import swept
from landscape.cubes.walk_caveats import blind_cells
from landscape.cubes.wording import as_sentence, listed
from landscape.support.checks import one_of, real
from landscape.support.warn import warn

_SUMMARISED_DIMENSIONS = ("epsilon", "lag")
# Curves and series that are too long for a table, and bounds that belong to another variable.
_UNSUMMARISED_DIMENSIONS = {"step", "example_step", "iteration", "interval", "quantile", "ci_bound", "element"}
_WALK_DIMENSIONS = {"walk", "lag", "example_step"}
_METRICS_NAMED = 3
COLUMNS = ("mean", "std", "ci_lower", "ci_upper", "defined", "total")
BLIND = "no walk saw the end of the horizon"
ROUGH = f"from fewer than {FEWEST_RELIABLE} values are too narrow unless the values are close to normal"


def replicate_dimension(values: xr.DataArray) -> str | None:
    """The dimension `walk` or `run`, if the variable has one."""
    for dim in ("walk", "run"):
        if dim in values.dims:
            return dim
    return None


def blind_for(cube: xr.Dataset, name: str) -> xr.DataArray | None:
    """For each cell, whether a variable comes from walks that never saw the end of the horizon, if that is known."""
    if name.startswith("pooled_") or _WALK_DIMENSIONS.intersection(cube[name].dims):
        return blind_cells(cube)
    return None


def blind_marks(cube: xr.Dataset, name: str) -> xr.Variable | bool:
    """`blind_for` without coordinates, and False where it is not known."""
    blind = blind_for(cube, name)
    return False if blind is None else blind.variable


def is_share_of_runs(cube: xr.Dataset, name: str) -> bool:
    """Whether a variable is known to be 0 or 1 for each walk or run."""
    return record_of(cube, name).share_of_runs or cube[name].dtype == bool


def looks_like_hits(cube: xr.Dataset, name: str, samples: np.ndarray) -> np.ndarray:
    """For each sample of a user's metric, whether it holds both 0 and 1, while no sample holds anything else."""
    if is_built_in(cube, name):
        return np.zeros(samples.shape[:-1], bool)
    zeros = samples == 0
    ones = samples == 1
    nothing_else = (zeros | ones | np.isnan(samples)).all()
    return nothing_else & zeros.any(axis=-1) & ones.any(axis=-1)


def _trials_of_each(cube: xr.Dataset, name: str, values: xr.DataArray) -> np.ndarray:
    """For each sample, the independent trials behind each of its values if they are shares, and else NaN."""
    shape = values.shape[:-1]
    if is_share_of_runs(cube, name):
        return np.ones(shape)
    if record_of(cube, name).share_of_points:
        sizes = dict(zip(values.dims[:-1], shape, strict=True))
        return independent_points(cube).variable.set_dims(sizes).values
    return np.where(looks_like_hits(cube, name, values.to_numpy()), 1, np.nan)


def _interval(
    cube: xr.Dataset, name: str, values: xr.DataArray, sample: Moments, confidence: float
) -> dict[str, np.ndarray]:
    """The bounds for samples along the last axis of `values`, and whether they are rough."""
    lower, upper = mean_interval(sample, confidence)
    trials = _trials_of_each(cube, name, values) * sample.defined
    is_share = ~np.isnan(trials)
    if is_share.any():
        hits = np.rint(sample.mean * trials)
        share_lower, share_upper = hits_interval(hits, trials, confidence)
        lower = np.where(is_share, share_lower, lower)
        upper = np.where(is_share, share_upper, upper)
    # A few zeros and ones of a user's metric may also be counts that happen to be small.
    surely_share = is_share & (is_built_in(cube, name) or is_share_of_runs(cube, name))
    return {"ci_lower": lower, "ci_upper": upper, "rough_": sample.rough & ~surely_share}


def statistics(cube: xr.Dataset, name: str, confidence: float = 0.95) -> xr.Dataset:
    """COLUMNS of a variable over the walks or runs for which it is defined, and whether its interval is `rough_`.

    Padding has a total of 0. `intervals.py` explains the interval; a variable with `<name>_ci` keeps that one.
    """
    confidence = real("confidence", confidence, 0, 1)
    values = cube[one_of("variable", name, map(str, cube.data_vars))]
    replicate = replicate_dimension(values)
    has_replicates = replicate is not None
    if replicate is None:
        replicate = "walk"
        values = values.expand_dims(replicate)
    values = values.transpose(..., replicate).astype(float, copy=False)

    sample = moments_of(values.to_numpy())
    columns = {"mean": sample.mean, "std": sample.std, "defined": sample.defined}
    columns |= _interval(cube, name, values, sample, confidence)
    if not has_replicates:  # it may be a mean of several walks, which is no count of hits
        columns["ci_lower"] = columns["ci_upper"] = np.full(sample.mean.shape, np.nan)
    coords = {key: coord for key, coord in values.coords.items() if replicate not in coord.dims}
    found = xr.Dataset({key: (values.dims[:-1], column) for key, column in columns.items()}, coords)
    found["total"] = values.sizes[replicate] * measured(cube, name, found["defined"]).variable

    own_interval = cube.get(f"{name}_ci")
    if own_interval is not None and "ci_bound" in own_interval.dims:
        found["ci_lower"] = own_interval.sel(ci_bound="lower").variable
        found["ci_upper"] = own_interval.sel(ci_bound="upper").variable
    return found


def interval_notes(found: xr.Dataset) -> list[str]:
    """What must stand beside the intervals of these `statistics`, as whole sentences."""
    return [as_sentence(f"intervals {ROUGH}")] if found["rough_"].any() else []


def warn_of_rough(names: Sequence[str]) -> None:
    """Say that some intervals of these metrics are rough, where no note can."""
    if not names:
        return
    if len(names) > _METRICS_NAMED:
        names = [*names[: _METRICS_NAMED - 1], f"{len(names) - _METRICS_NAMED + 1} more metrics"]
    warn(f"intervals {ROUGH}, which concerns {listed(names)}; use more walks or runs")


def _as_rows(found: xr.Dataset, name: str) -> pd.DataFrame:
    """A row for each element of one metric's statistics, with a column for each dimension."""
    found = found.reset_coords(drop=True).expand_dims(metric=[name])
    return found.to_dataframe(list(found["mean"].dims)).reset_index()


def summary_rows(cube: xr.Dataset, confidence: float = 0.95) -> tuple[pd.DataFrame, list[str]]:
    """The table of `summarize`, and the metrics that have rough intervals."""
    parameters = swept(cube)
    marks_blind = "blind" not in parameters and blind_cells(cube) is not None
    inner_dimensions = list(_SUMMARISED_DIMENSIONS)
    tables = []
    rough = []
    for name in map(str, cube.data_vars):
        if name == "schedule_length" or _UNSUMMARISED_DIMENSIONS.intersection(cube[name].dims):
            continue
        found = statistics(cube, name, confidence)
        known = [*parameters, *inner_dimensions]
        inner_dimensions += [str(dim) for dim in found["mean"].dims if dim not in known]
        if found["rough_"].any():
            rough.append(name)
        if marks_blind:
            found["blind"] = blind_marks(cube, name)
        tables.append(_as_rows(found, name))
    if not tables:
        raise ValueError("the cube holds no metric to summarise")

    table = pd.concat(tables, ignore_index=True)
    columns = [*parameters, "metric", *(dim for dim in inner_dimensions if dim in table), *COLUMNS]
    if marks_blind:
        columns.append("blind")
    return table[columns], rough


def summarize(cube: xr.Dataset, confidence: float = 0.95) -> pd.DataFrame:
    """Summarise every metric of every cell over its walks or runs.

    A share, such as that of feasible runs, gets Clopper and Pearson's binomial interval. Any other mean gets Student's,
    extended towards the long tail where the values are skewed. Values that are all equal get none. There is a warning
    if an interval of a mean rests on fewer than 10 values.

    Parameters
    ----------
    cube
        The result of `sweep`, `analyze`, `compare` or `feasible_share`.
    confidence
        The level of the intervals. A variable with an interval of its own, such as `log10_share`, keeps that one,
        which is at 95%.

    Returns
    -------
    pandas.DataFrame
        A row for each cell and metric, and for each ε, lag or constraint that the metric depends on. After the
        parameters come `metric`, `mean`, `std`, `ci_lower`, `ci_upper`, and the number of walks or runs for which the
        metric is `defined` out of the `total`. The total is 0 where a cell does not have that metric, ε or lag. If the
        cube records how far its walks reach, `blind` marks rows from walks that never saw the end of the horizon.

    Examples
    --------
    >>> import landscape
    >>> import xarray as xr
    >>> cube = xr.Dataset({"feasible": (("size", "run"), [[1, 1, 1, 1, 1], [1, 0, 1, 1, 1]])}, {"size": [10, 20]})
    >>> landscape.summarize(cube)[["size", "metric", "mean", "ci_lower", "ci_upper", "defined"]].round(2)
       size    metric  mean  ci_lower  ci_upper  defined
    0    10  feasible   1.0      0.48      1.00        5
    1    20  feasible   0.8      0.28      0.99        5
    """
    table, rough = summary_rows(cube, confidence)
    warn_of_rough(rough)
    return table
