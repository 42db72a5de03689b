"""Set the features of problems or cells beside a performance that the user measured."""

from collections.abc import Mapping, Sequence
from typing import Any, TypeAlias

import pandas as pd
import xarray as xr

from landscape.cubes.headlines import built_in_numbers, meaningful, own_metrics
from landscape.cubes.records import record_of
from landscape.cubes.selection import only_varied, select, varied
from landscape.cubes.summary import replicate_dimension
from landscape.cubes.wording import listed
from landscape.support.checks import one_of
from landscape.support.warn import warn

Performance: TypeAlias = pd.Series | xr.DataArray | Mapping[Any, float] | str


def cell_means(cube: xr.Dataset, names: Sequence[str]) -> pd.DataFrame:
    """A row for each cell and a column for each metric, with its mean. Curves are taken at the smallest ε."""
    parameters = varied(cube)
    if not parameters:
        raise ValueError("the cube has only one cell, so there is nothing to set against a performance")
    part = only_varied(select(cube, {})).isel(epsilon=0, missing_dims="ignore")
    sizes = {dim: part.sizes[dim] for dim in parameters}
    columns = {}
    for name in names:
        replicate = replicate_dimension(part[name])
        means = part[name].mean(replicate) if replicate else part[name]
        columns[name] = means.variable.set_dims(sizes).values.ravel()
    index = pd.MultiIndex.from_product([part[dim].values for dim in parameters], names=parameters)
    return pd.DataFrame(columns, index if len(parameters) > 1 else index.get_level_values(0), dtype=float)


def _features(source: xr.Dataset | pd.DataFrame) -> pd.DataFrame:
    """The numeric columns of a table, or the means of what a cube says about its landscapes."""
    if isinstance(source, xr.Dataset):
        names = meaningful(source, [*built_in_numbers(source), *own_metrics(source)])
        return cell_means(source, [name for name in names if not record_of(source, name).bookkeeping])
    if not isinstance(source, pd.DataFrame):
        raise ValueError(f"expected a cube or a DataFrame of features, got {type(source).__name__}")
    if source.columns.has_duplicates:
        raise ValueError(f"the table has the column {source.columns[source.columns.duplicated()][0]} twice")
    return source.select_dtypes(["number", "bool"]).astype(float)


def _as_series(against: Performance) -> pd.Series:
    """A performance as floats with labels."""
    if isinstance(against, xr.DataArray):
        replicate = replicate_dimension(against)
        against = (against.mean(replicate) if replicate else against).to_series()
    if not isinstance(against, pd.Series | Mapping):
        raise ValueError(
            "against must be a pandas Series or a dict that labels each number with its problem or cell, "
            f"got {type(against).__name__}"
        )
    try:
        return pd.Series(against).astype(float)
    except (TypeError, ValueError) as error:
        raise ValueError(f"against must hold one number for each problem or cell: {error}") from error


def _with_levels_of(index: pd.Index, performance: pd.Series, source: xr.Dataset | pd.DataFrame) -> pd.Series:
    """The performance with the same parameters in its index as `index`, and in the same order."""
    if isinstance(source, xr.Dataset):  # a parameter that has one value in the cube selects from the performance
        for name in performance.index.names:
            is_single = name in source.coords and source[name].size == 1
            if is_single and performance.index.nlevels > 1:
                kept = performance.index.get_level_values(name) == source[name].item()
                performance = performance[kept].droplevel(name)

    given = performance.index
    if given.nlevels != index.nlevels:
        raise ValueError(
            f"the rows are labelled by {listed([str(name) for name in index.names])}, but the index of against has "
            f"{given.nlevels} of these; give a number for each row, or select one value of the other parameters"
        )
    if given.nlevels > 1 and None not in index.names and set(given.names) == set(index.names):
        return performance.reorder_levels(index.names)
    return performance


def _some(labels: pd.Index) -> str:
    first_few = ", ".join(map(repr, labels[:3].tolist()))
    return f"{first_few}, …" if len(labels) > 3 else first_few


def aligned(source: xr.Dataset | pd.DataFrame, against: Performance) -> tuple[pd.DataFrame, pd.Series]:
    """The features with a row for each problem or cell, and the performance of each row. Rows are matched by label.

    `against` may also name one of the features, which is then no longer among them.
    """
    features = _features(source)
    if isinstance(against, str):
        one_of("column", against, map(str, features.columns))
        return features.drop(columns=against), features[against]

    performance = _with_levels_of(features.index, _as_series(against), source)
    for what, index in (("the table", features.index), ("against", performance.index)):
        if index.has_duplicates:
            raise ValueError(
                f"{what} has several rows for {_some(index[index.duplicated()].unique())}; reduce them to one, "
                "as with .groupby(level=0).median()"
            )
    unmatched = features.index[~features.index.isin(performance.index)]
    if len(unmatched) == len(features):
        raise ValueError(f"against is labelled {_some(performance.index)}, but the rows are {_some(features.index)}")
    if len(unmatched):
        warn(
            f"against has no value for {len(unmatched)} of {len(features)} rows ({_some(unmatched)}); they are left out"
        )
    return features, performance.reindex(features.index)
