"""Cubes on disk."""

import os
from pathlib import Path

import xarray as xr

from landscape.metrics.labels import INNER_DIMENSIONS, WITHIN_CELL
from landscape.support.atomic import prepared, replacing
from landscape.support.limits import check_memory
from landscape.support.version import FORMAT_VERSION

CUBE_NAME = "cube.nc"


def swept(cube: xr.Dataset | xr.DataArray) -> list[str]:
    """The dimensions that are parameters, in the order of the sweep."""
    arrays = list(cube.data_vars.values()) if isinstance(cube, xr.Dataset) else [cube]
    dims: dict[str, None] = {}  # a set that keeps its order
    for array in arrays:
        dims |= dict.fromkeys(map(str, array.dims))
    return [dim for dim in dims if dim not in INNER_DIMENSIONS and WITHIN_CELL not in cube[dim].attrs]


def save(cube: xr.Dataset | xr.DataArray, path: str | os.PathLike[str], *, overwrite: bool = False) -> None:
    """Write a cube, or the series of `sample`, as netCDF-4. The file is either whole or absent.

    Parameters
    ----------
    cube : xarray.Dataset or xarray.DataArray
    path : path
        The file to write; its folder is made if need be.
    overwrite : bool
        Replace an existing file, which is otherwise refused.

    Examples
    --------
    >>> import landscape, models
    >>> landscape.save(landscape.analyze(models.CHP(intervals=24), walks=5), "plant.nc")
    """
    if isinstance(cube, xr.DataArray):
        cube = cube.to_dataset(name=cube.name or "value", promote_attrs=True)
    cube = cube.assign_attrs({"format_version": FORMAT_VERSION} | cube.attrs)
    with replacing(prepared(path, overwrite)) as partial:
        if hasattr(os, "posix_fallocate"):  # HDF5 can crash the process on a full disk, so find that out first
            with partial.open("wb") as file:
                os.posix_fallocate(file.fileno(), 0, cube.nbytes + 2**20)
        cube.to_netcdf(partial, engine="h5netcdf")


def load(path: str | os.PathLike[str]) -> xr.Dataset:
    """Read a cube of this or any earlier release into memory.

    Parameters
    ----------
    path : path
        A cube's file, or a result folder.

    Returns
    -------
    xarray.Dataset

    Examples
    --------
    >>> import landscape, models
    >>> cube = landscape.sweep(models.CHP, {"intervals": [8, 16]}, walks=5, out="stored")
    >>> landscape.load("stored").identical(cube)
    True
    """
    path = Path(path)
    if path.is_dir():
        path /= CUBE_NAME
    if not path.is_file():
        raise FileNotFoundError(f"there is no cube at {path}")
    try:
        opened = xr.open_dataset(path, engine="h5netcdf", decode_timedelta=False)
    except (OSError, ValueError) as error:
        raise ValueError(f"{path} is not a netCDF-4 file, or is damaged") from error
    with opened:
        if "format_version" not in opened.attrs:
            raise ValueError(f"{path} is not a cube: it has no format_version")
        version = opened.attrs["format_version"]
        if version != FORMAT_VERSION:
            raise ValueError(f"{path} has format version {version}, this release reads {FORMAT_VERSION}; upgrade")
        check_memory(f"loading {path}", opened.nbytes, "open it lazily with xarray.open_dataset")
        return opened.load().drop_encoding()
