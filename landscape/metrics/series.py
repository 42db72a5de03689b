"""What all metrics share: input checks, batching over leading axes, and the DataArray layer."""

from collections.abc import Callable, Sequence
from typing import Any, TypeAlias

import numpy as np
import xarray as xr
from numpy.typing import ArrayLike, DTypeLike

from landscape.metrics.labels import describe
from landscape.support.checks import finite_array

Series: TypeAlias = ArrayLike | xr.DataArray
# A DataArray, an array or a number, as the input's kind and shape decide. A union would make every caller narrow it.
Measured: TypeAlias = Any
_SAFE_EXPONENT = 100  # fourth powers of numbers within 2 ** ±100, and of their differences, stay finite and precise


def rescaled(rows: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Rows of extreme magnitude divided by a power of two, which is exact, and each row's exponent."""
    largest = np.maximum(rows.max(axis=-1, initial=0), -rows.min(axis=-1, initial=0))
    _, exponents = np.frexp(largest)
    exponents = np.where(np.abs(exponents) > _SAFE_EXPONENT, exponents, 0)
    if exponents.any():
        rows = np.ldexp(rows, -exponents[..., None])
    return rows, exponents


def _check_length(name: str, length: int, needed: int) -> None:
    if length < needed:
        raise ValueError(f"the series is too short: {name} needs at least {needed} points, got {length}")


def as_rows(name: str, series: Series, needed: int) -> tuple[np.ndarray, tuple[int, ...]]:
    """A checked series as floats (row, step), and its leading shape. float32 stays, as it rounds more coarsely."""
    array = finite_array("the series", series)
    steps = array.shape[-1] if array.ndim else 1
    _check_length(name, steps, needed)
    dtype = np.float32 if array.dtype == np.float32 else np.float64
    rows = np.ascontiguousarray(array.reshape(-1, array.shape[-1]), dtype)
    return rows, array.shape[:-1]


def step_dimension(series: xr.DataArray) -> str:
    """The dimension that runs along the walk."""
    if not series.ndim:
        raise ValueError("the series is too short: it is a single number")
    return "step" if "step" in series.dims else str(series.dims[-1])


def series_length(name: str, series: Series) -> int:
    """The number of points of each walk. The values of a DataArray are not looked at, as they may be lazy."""
    if isinstance(series, xr.DataArray):
        return series.sizes[step_dimension(series)]
    rows, _ = as_rows(name, series, 2)
    return rows.shape[1]


def named(result: xr.DataArray, name: str) -> xr.DataArray:
    """With the metric's name and attributes in place of the series'."""
    return result.drop_attrs(deep=False).rename(name).assign_attrs(describe(name))


def along_steps(
    name: str,
    function: Callable[..., np.ndarray],
    series: Sequence[Series],
    needed: int,
    new_axes: dict[str, np.ndarray] | None = None,
    dtype: DTypeLike = np.float64,
) -> Measured:
    """Apply `function`, which maps (row, step) arrays to (row, *new_axes), to series of any kind and shape."""
    axes = new_axes or {}
    sizes = {axis: len(values) for axis, values in axes.items()}

    def on_arrays(*arrays: Series) -> np.ndarray:
        all_rows, leading_shapes = zip(*(as_rows(name, array, needed) for array in arrays), strict=True)
        if len(set(leading_shapes)) > 1 or len({rows.shape for rows in all_rows}) > 1:
            raise ValueError(f"{name} needs series of one shape, got {[np.shape(array) for array in arrays]}")
        result = function(*all_rows).reshape((*leading_shapes[0], *sizes.values()))
        return result.astype(dtype, copy=False)[()]  # one series gives a number, not an array

    labelled = [one for one in series if isinstance(one, xr.DataArray)]
    if not labelled:
        return on_arrays(*series)
    dimension = step_dimension(labelled[0])
    _check_length(name, labelled[0].sizes[dimension], needed)
    result = xr.apply_ufunc(
        on_arrays,
        *series,
        input_core_dims=[[dimension]] * len(series),
        output_core_dims=[list(axes)],
        exclude_dims={dimension},
        dask="parallelized",
        output_dtypes=[dtype],
        dask_gufunc_kwargs={"allow_rechunk": True, "output_sizes": sizes},
        keep_attrs=True,  # those of the coordinates matter
    )
    coordinates = {axis: (axis, values, describe(axis)) for axis, values in axes.items()}
    return named(result.assign_coords(coordinates), name)
