"""A table of features as a cube, so that it is drawn by the same code as a sweep's result."""

import pandas as pd
import xarray as xr

from landscape.metrics.labels import INNER_DIMENSIONS, describe

_BOUNDS = {"lower": "_ci_lower", "upper": "_ci_upper"}  # what the names of an interval's columns end in


def _with_named_index(table: pd.DataFrame) -> pd.DataFrame:
    """The table with a name for each level of its index that a cube takes for a parameter's."""
    names = []
    for level, given in enumerate(table.index.names):
        fallback = "problem" if table.index.nlevels == 1 else f"index {level}"
        name = str(given or fallback)
        is_taken = name in INNER_DIMENSIONS or name in table.columns
        names.append(f"{name}_" if is_taken else name)
    return table.rename_axis(names)


def as_cube(table: pd.DataFrame) -> xr.Dataset:
    """A variable for each numeric column, and a dimension for each level of the index.

    The columns NAME_ci_lower and NAME_ci_upper become the variable NAME_ci, as a cube holds an interval.
    """
    for what, labels in (("row", table.index), ("column", table.columns)):
        if labels.has_duplicates:
            raise ValueError(f"the table has the {what} {labels[labels.duplicated()][0]!r} twice")
    numbers = table.select_dtypes(["number", "bool"]).astype(float).rename(columns=str)
    if numbers.empty:
        raise ValueError("the table has no numbers to draw")
    cube = _with_named_index(numbers).to_xarray()

    for name in numbers.columns:
        columns = [name + ending for ending in _BOUNDS.values()]
        if all(column in cube for column in columns):
            interval = cube[columns].to_dataarray("ci_bound").assign_coords(ci_bound=list(_BOUNDS))
            cube = cube.drop_vars(columns).assign({f"{name}_ci": interval})
    for variable_name, variable in cube.variables.items():
        variable.attrs = describe(str(variable_name))
    return cube
