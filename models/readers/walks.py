"""Walks that were recorded elsewhere."""

from collections.abc import Mapping
from pathlib import Path

import numpy as np

from models.readers.names import choose_name, listed
from models.readers.number_tables import SET_SKIP_MISSING, Request
from models.readers.table import read_table
from models.readers.text import FilePath, check_size, check_switch, first_bytes, reading, warn_of_remarks
from models.readers.walk_tables import walks_of_table
from models.readers.where import parse_where

_NPY_MARK = b"\x93NUMPY"
_NETCDF_3_MARKS = (b"CDF\x01", b"CDF\x02", b"CDF\x05")
_NETCDF_4_MARK = b"\x89HDF"


def read_walks(
    path: FilePath,
    column: str | None = None,
    *,
    walks_in: str | None = None,
    decimal: str | None = None,
    encoding: str | None = None,
    sheet: str | int | None = None,
    where: Mapping[str, str | float] | str | None = None,
    skip_missing: bool = False,
) -> np.ndarray | list[np.ndarray]:
    """Read one walk or many, or the runs in an optimiser's log, from a text, xlsx, zip, .npy or netCDF file.

    Parameters
    ----------
    path : str or path
        The file. Its kind is found from its content.
    column : str, optional
        The start of the name of a table's column, or of a netCDF variable.
    walks_in : {"rows", "columns"}, optional
        For a table or matrix that does not show which way its walks run.
    decimal : {".", ","}, optional
        The decimal mark.
    encoding : str, optional
        The code page of a text file without a byte-order mark.
    sheet : str or int, optional
        The name of a workbook's sheet or its position from 0, or the name of a file in a zip archive.
    where : dict or str, optional
        Keep only the rows with these cells, as ``{"state": "COMPLETE"}`` or ``"state=COMPLETE"``.
    skip_missing : bool, default False
        Leave out missing and infinite values, such as those of failed trials, instead of refusing them. The values
        on either side then count as neighbours.

    Returns
    -------
    numpy.ndarray or list of numpy.ndarray
        Floats of shape (walk, step). If the walks differ in length, a list with an array for each.

    Examples
    --------
    >>> from pathlib import Path
    >>> from models.readers import read_walks
    >>> _ = Path("trials.csv").write_text("number,value,depth\\n0,0.5,4\\n1,,9\\n2,0.7,3\\n")
    >>> read_walks("trials.csv", "value", skip_missing=True).tolist()
    [[0.5, 0.7]]
    """
    with reading(path) as file:
        request = Request(column, walks_in, decimal, parse_where(where), skip_missing)
        walks, _ = named_walks(file, request, encoding, sheet)
    warn_of_remarks(file, request.remarks)
    return walks


def named_walks(
    file: Path, request: Request, encoding: str | None, sheet: str | int | None
) -> tuple[np.ndarray | list[np.ndarray], list[str]]:
    """Return the walks, and the names of the columns or the variable that they come from."""
    if request.walks_in not in (None, "rows", "columns"):
        raise ValueError(f"set walks_in to rows or columns, not {request.walks_in!r}")
    check_switch(skip_missing=request.skip_missing)
    mark = first_bytes(file)
    is_npy = mark.startswith(_NPY_MARK) or file.suffix.lower() == ".npy"
    is_netcdf = mark.startswith((_NETCDF_4_MARK, *_NETCDF_3_MARKS))
    if (is_npy or is_netcdf) and request.where:
        raise ValueError("this is not a table; leave where out")

    walks: np.ndarray | list[np.ndarray]
    names: list[str]
    if is_npy:
        if request.column is not None:
            raise ValueError("a .npy file has no names; leave column out")
        walks = _as_walks(_read_npy(file), request.walks_in, request)
        names = []
    elif is_netcdf:
        engine = "scipy" if mark.startswith(_NETCDF_3_MARKS) else "h5netcdf"
        array, has_steps, name = _read_netcdf(file, request.column, engine)
        walks = _as_walks(array, "rows" if has_steps else request.walks_in, request)
        names = [name]
    else:
        table = read_table(file, encoding=encoding, decimal=request.decimal, sheet=sheet)
        walks, names = walks_of_table(table, request)

    if request.skip_missing:
        finite_parts = [walk[np.isfinite(walk)] for walk in walks]
        walks = [walk for walk in finite_parts if walk.size]
        if not walks:
            raise ValueError("every value is missing")
    if len({len(walk) for walk in walks}) == 1:
        walks = np.asarray(walks)
    return walks, names


def _read_npy(file: Path) -> np.ndarray:
    try:
        # Mapping never unpickles, and allocates nothing for a header that promises more than the file holds.
        return np.lib.format.open_memmap(file, mode="r")
    except Exception as error:  # the header is Python syntax, and fails in as many ways
        raise ValueError(f"this is not a complete .npy file of plain numbers ({error})") from None


def _read_netcdf(file: Path, column: str | None, engine: str) -> tuple[np.ndarray, bool, str]:
    """The variable's values, whether it has a dimension "step" (which is then the last), and its name."""
    import xarray as xr

    try:
        dataset = xr.open_dataset(file, engine=engine, decode_times=False, decode_timedelta=False)
    except Exception as error:  # each engine has errors of its own
        raise ValueError(f"this is not a readable netCDF file ({error})") from None
    with dataset:
        names = [str(name) for name, data in dataset.data_vars.items() if data.ndim and data.dtype.kind in "biuf"]
        if not names:
            raise ValueError("no variable holds a series of numbers")
        if column is not None:
            name = names[choose_name(names, column)]
        else:
            likely = [name for name in names if "step" in dataset[name].dims] or names
            if len(likely) > 1:
                raise ValueError(f"several variables hold numbers; set column to one of {listed(likely)}")
            name = likely[0]
        data = dataset[name]
        check_size(data.nbytes, f"unpacked, {name!r}")
        has_steps = "step" in data.dims
        if has_steps:
            data = data.transpose(..., "step")
        return data.to_numpy(), has_steps, name


def _as_walks(array: np.ndarray, walks_in: str | None, request: Request) -> np.ndarray:
    """Floats of shape (walk, step). The steps run along the last axis, unless `walks_in` is "columns"."""
    if array.dtype.kind not in "biuf" or array.ndim == 0 or array.size == 0:
        raise ValueError(f"expected a series of real numbers, found {array.dtype} of shape {array.shape}")
    if array.ndim == 2:
        if walks_in == "columns" or (walks_in is None and array.shape[1] == 1):
            array = array.T
        elif walks_in is None and _may_run_down_columns(array):
            rows, columns = array.shape
            request.remarks.append(
                f"this is read as {rows:,} walks of {columns:,} steps, but may be {columns:,} walks of {rows:,}; "
                "set walks_in to rows or columns"
            )
    walks = np.array(array, dtype=float, order="C").reshape(-1, array.shape[-1])
    if not (request.skip_missing or np.isfinite(walks).all()):
        walk, step = np.argwhere(~np.isfinite(walks))[0]
        place = f"walk {walk}, step {step} (counted from 0)"
        raise ValueError(f"{place} is {walks[walk, step]}, not a finite number; {SET_SKIP_MISSING}")
    return walks


def _may_run_down_columns(matrix: np.ndarray) -> bool:
    """Whether the matrix is taller than wide, and its values are not clearly closer along its rows, as steps are."""
    if len(matrix) <= matrix.shape[1]:
        return False
    corner = np.nan_to_num(matrix[:1000, :1000].astype(float), posinf=0, neginf=0)
    change_along_rows = np.abs(np.diff(corner, axis=1)).mean()
    change_down_columns = np.abs(np.diff(corner, axis=0)).mean()
    return change_along_rows > 0.9 * change_down_columns
