"""Walks that were recorded elsewhere."""

from pathlib import Path

import numpy as np

from models.readers.table import choose_name, listed, read_table
from models.readers.text import FilePath, check_size, first_bytes, reading
from models.readers.walk_tables import walks_of_table


def read_walks(
    path: FilePath,
    column: str | None = None,
    *,
    walks_in: str | None = None,
    decimal: str | None = None,
    encoding: str | None = None,
    sheet: str | int | None = None,
) -> np.ndarray:
    """Read one walk or many from a CSV, text, xlsx, .npy or netCDF file, as floats of shape (walk, step).

    Args:
        column: The start of the name of a table's column, or of a netCDF variable.
        walks_in: "rows" or "columns", for a table or matrix that does not show which way its walks run.
        decimal: The decimal mark, "." or ",".
        encoding: The code page of a text file without a byte-order mark.
        sheet: The name of a workbook's sheet, or its position from 0.
    """
    with reading(path) as file:
        if walks_in not in (None, "rows", "columns"):
            raise ValueError(f"set walks_in to rows or columns, not {walks_in!r}")
        magic = first_bytes(file)
        if magic.startswith(b"\x93NUMPY") or file.suffix.lower() == ".npy":
            if column is not None:
                raise ValueError("a .npy file has no names; leave column out")
            return _as_walks(_read_npy(file), walks_in)
        if magic.startswith((b"\x89HDF", b"CDF\x01", b"CDF\x02", b"CDF\x05")):
            array, has_steps = _read_netcdf(file, column, "scipy" if magic.startswith(b"CDF") else "h5netcdf")
            return _as_walks(array, "rows" if has_steps else walks_in)
        return walks_of_table(
            read_table(file, encoding=encoding, decimal=decimal, sheet=sheet), column, walks_in, decimal
        )


def _read_npy(file: Path) -> np.ndarray:
    try:
        # Mapping never unpickles, and allocates nothing for a header that promises more than the file holds.
        return np.lib.format.open_memmap(file, mode="r")
    except Exception as error:  # the header is Python syntax, and fails in as many ways
        raise ValueError(f"this is not a complete .npy file of plain numbers ({error})") from None


def _read_netcdf(file: Path, column: str | None, engine: str) -> tuple[np.ndarray, bool]:
    import xarray as xr

    try:
        dataset = xr.open_dataset(file, engine=engine, decode_times=False, decode_timedelta=False)
    except Exception as error:  # each engine has errors of its own
        raise ValueError(f"this is not a readable netCDF file ({error})") from None
    with dataset:
        names = [str(name) for name, data in dataset.data_vars.items() if data.ndim and data.dtype.kind in "biuf"]
        if not names:
            raise ValueError("no variable holds a series of numbers")
        if column is None:
            names = [name for name in names if "step" in dataset[name].dims] or names
            if len(names) > 1:
                raise ValueError(f"several variables hold numbers; set column to one of {listed(names)}")
        data = dataset[names[0 if column is None else choose_name(names, column)]]
        check_size(data.nbytes, f"unpacked, {data.name!r}")
        has_steps = "step" in data.dims
        return (data.transpose(..., "step") if has_steps else data).to_numpy(), has_steps


def _as_walks(array: np.ndarray, walks_in: str | None) -> np.ndarray:
    if array.dtype.kind not in "biuf" or array.ndim == 0 or array.size == 0:
        raise ValueError(f"expected a series of real numbers, found {array.dtype} of shape {array.shape}")
    if array.ndim == 2 and (walks_in == "columns" or (walks_in is None and array.shape[1] == 1)):
        array = array.T
    walks = np.array(array, dtype=float, order="C").reshape(-1, array.shape[-1])
    for walk, step in np.argwhere(~np.isfinite(walks))[:1]:
        raise ValueError(f"walk {walk}, step {step} (counted from 0) is {walks[walk, step]}, not a finite number")
    return walks
