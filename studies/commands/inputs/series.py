"""The time series that a study names."""

import functools
import inspect
import warnings
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import pandas as pd

import models
from landscape.support.checks import one_of, real
from landscape.support.warn import warn
from models.readers.durations import usual_step_ns
from models.readers.where import parse_where

_, *_READER_OPTIONS = inspect.signature(models.read_series).parameters
READER_KEYS = ("file", *_READER_OPTIONS, "scale")


def read_input(table: Mapping[str, object]) -> pd.Series:
    """The series that a table such as {file = "prices.csv", column = "DE"} names. A line says how it was read."""
    series, remarks = read_quietly(table)
    for remark in remarks:
        warn(str(remark.message), remark.category)
    print(f"read {Path(str(table['file'])).name}: {_described(series)}")
    return series


def read_quietly(table: Mapping[str, object]) -> tuple[pd.Series, list[warnings.WarningMessage]]:
    """The table's series, and the reader's warnings, which are not shown."""
    options: dict[str, Any] = {one_of("reader option", key, READER_KEYS): value for key, value in table.items()}
    if "file" not in options:
        raise ValueError(f"the series {table} needs a file")
    scale = real("scale", options.pop("scale", 1.0))
    path = Path(str(options.pop("file"))).expanduser()
    where = parse_where(options.pop("where", None))
    for name, value in options.items():
        if isinstance(value, list | dict):
            raise ValueError(f"the reader option {name} takes one value, got {value!r}")
    status = path.stat()
    version = (status.st_ino, status.st_size, status.st_mtime_ns)
    series, remarks = _read_once(path, version, tuple(where.items()), **options)
    scaled = series * scale
    scaled.attrs = series.attrs
    return scaled, remarks


@functools.lru_cache(maxsize=16)
def _read_once(
    path: Path, version: tuple[int, ...], where: tuple[tuple[str, str], ...], **options: Any
) -> tuple[pd.Series, list[warnings.WarningMessage]]:
    """A command asks for a series first to see whether it has dates, and then to use it. `version` tells edits."""
    with warnings.catch_warnings(record=True) as remarks:
        warnings.simplefilter("always", UserWarning)
        series = models.read_series(path, where=dict(where), **options)
    return series, remarks


def _described(series: pd.Series) -> str:
    parts = [
        f"column {series.name!r}",
        f"unit {series.attrs['unit'] or 'unknown'}",
        f"zone {series.index.tz or 'unknown'}",
    ]
    if len(series) > 1:
        parts.append(f"step {usual_step_ns(series.index.asi8) / 60e9:g} min")
    first = series.first_valid_index()
    if first is not None:
        parts.append(f"first value {series[first]:.10g} at {first:%Y-%m-%d %H:%M}")
    text = ", ".join(parts)
    if "undated" in series.attrs:
        text += " (the file has no times)"
    if "typical_year" in series.attrs:
        text += " (a typical year, for any start)"
    return text
