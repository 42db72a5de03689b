"""How the failure of a cell reaches the user."""

from collections.abc import Mapping

import pandas as pd
import xarray as xr


class SweepError(ValueError):
    """Some cells of a sweep failed; the others were computed all the same.

    Attributes
    ----------
    errors : dict
        Each failed cell's exception, by the cell's name.
    cube : xarray.Dataset or None
        The cube with the other cells, if there are any.
    table : pandas.DataFrame or None
        From `features`: the table, with NaN in the rows that failed.

    Examples
    --------
    >>> import landscape, models
    >>> try:
    ...     landscape.sweep(models.Battery, {"levels": [1, 3]}, walks=5)
    ... except landscape.SweepError as error:
    ...     print(list(error.errors), error.cube.sizes["levels"])
    ['levels=1'] 2
    """

    def __init__(
        self, message: str, errors: Mapping[str, Exception] | None = None, cube: xr.Dataset | None = None
    ) -> None:
        super().__init__(message)
        self.errors = errors
        self.cube = cube
        self.table: pd.DataFrame | None = None


def describe_error(error: BaseException) -> str:
    """An error on one line. Its class is named, unless it is one that this package uses for bad input."""
    text = " ".join(str(error).split())
    if isinstance(error, ValueError | OSError | ImportError):
        return text
    return f"{type(error).__name__}: {text}"
