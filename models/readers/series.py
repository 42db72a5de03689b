"""One column of a file as a time series."""

import datetime as dt
from collections.abc import Mapping
from typing import Literal

import numpy as np
import pandas as pd

from models.readers.date_parts import with_whole_dates
from models.readers.dated import TimeOptions, dated_series
from models.readers.layout import find_layouts
from models.readers.publishers import recognise
from models.readers.resampling import in_zone, parse_start
from models.readers.selection import Choice, choose
from models.readers.stated_units import stated_unit
from models.readers.table import read_table
from models.readers.text import FilePath, check_legible, check_switch, reading, warn_of_remarks
from models.readers.totals import differences, looks_like_a_total
from models.readers.undated import undated_index, undated_layout
from models.readers.units import UNITS_OF, normalise_unit
from models.readers.values import parse_numbers
from models.readers.where import parse_where
from models.readers.zones import parse_zone


def read_series(
    path: FilePath,
    column: str | None = None,
    *,
    unit: str | None = None,
    timezone: str | None = None,
    dayfirst: bool | None = None,
    decimal: str | None = None,
    encoding: str | None = None,
    sheet: str | int | None = None,
    stamps: Literal["start", "end"] | None = None,
    start: str | dt.date | None = None,
    step_minutes: float | None = None,
    time_column: str | None = None,
    where: Mapping[str, str | float] | str | None = None,
    cumulative: bool = False,
) -> pd.Series:
    """Read a time series, such as prices, weather or a meter's export, from a text, xlsx or zip file.

    The options settle what the file leaves open. Where one is needed, an error or a warning names it.

    Parameters
    ----------
    path : str or path
        The file. Its kind is found from its content.
    column : str, optional
        The start of the name of the column with the values.
    unit : str, optional
        Such as "kW", "kWh" or "EUR/MWh". It overrides the file's.
    timezone : str, optional
        The zone of the file's times, such as "Europe/Berlin" or "UTC+01:00". If the file states its own, the times
        are converted to this one.
    dayfirst : bool, optional
        Whether 03/04/24 is in April.
    decimal : {".", ","}, optional
        The decimal mark.
    encoding : str, optional
        The code page of a text file without a byte-order mark.
    sheet : str or int, optional
        The name of a workbook's sheet or its position from 0, or the name of a file in a zip archive.
    stamps : {"start", "end"}, optional
        Whether a row's time starts or ends its interval. By default it is the start, unless the file shows otherwise.
    start : str or date, optional
        For a file without dates, when its first row begins. For a typical weather year, the year to lay it on.
    step_minutes : float, optional
        For a file without times, the length of a row.
    time_column : str, optional
        The start of the name of the column with the times, if there are several.
    where : dict or str, optional
        Keep only the rows with these cells, as ``{"OBIS": "1.8.0"}`` or ``"OBIS=1.8.0"``.
    cumulative : bool, default False
        The values are a running total; return what is added from each reading to the next.

    Returns
    -------
    pandas.Series
        The values in the file's unit, NaN where missing, on a sorted index of interval starts. ``attrs["unit"]`` is
        the unit or None. ``attrs["typical_year"]`` is set for a weather year that stands for any year, and
        ``attrs["undated"]`` if the times come from `start` and `step_minutes`.

    Examples
    --------
    >>> from pathlib import Path
    >>> import models
    >>> _ = Path("meter.csv").write_text("time (UTC),heat (kWh)\\n2024-01-15 01:00,1.5\\n2024-01-15 02:00,2.5\\n")
    >>> heat = models.read_series("meter.csv", stamps="end")
    >>> str(heat.index[0]), heat.tolist(), heat.attrs["unit"]
    ('2024-01-15 00:00:00+00:00', [1.5, 2.5], 'kWh')
    """
    with reading(path) as file:
        if unit is not None and normalise_unit(unit) is None:
            known = ", ".join(name for names in UNITS_OF.values() for name in names)
            raise ValueError(f"unknown unit {unit!r}; set unit to one of {known}")
        if stamps not in (None, "start", "end"):
            raise ValueError(f"set stamps to 'start' or 'end', not {stamps!r}")
        check_switch(dayfirst=dayfirst, cumulative=cumulative)
        options = TimeOptions(
            zone=None if timezone is None else parse_zone(timezone),
            dayfirst=dayfirst,
            stamps=stamps,
            start=None if start is None else parse_start(start),
            cumulative=cumulative,
            where=parse_where(where),
        )

        table = with_whole_dates(read_table(file, encoding=encoding, decimal=decimal, sheet=sheet))
        blocks = find_layouts(table, time_column)
        has_dates = bool(blocks)
        if not has_dates:
            blocks = [[undated_layout(table, decimal, options.start, options.remarks)]]
        choice = choose(blocks, column, options.where)
        if table.guessed_encoding:
            check_legible(f"{choice.name} {choice.layout.units[choice.column]}".strip())
        values = _values(choice, decimal)
        unit = normalise_unit(unit) if unit else stated_unit(choice)

        if choice.layout.stamps:
            series = dated_series(choice, values, options)
            start_is_unused = start is not None and has_dates and "typical_year" not in series.attrs
            if start_is_unused or step_minutes is not None:
                options.remarks.append("the file has times of its own, so start and step_minutes do not move them")
        else:
            first_time = options.start
            if first_time is not None and options.zone:
                first_time = in_zone(first_time, options.zone)
            series = pd.Series(values, undated_index(choice, first_time, step_minutes, decimal))
            series.attrs["undated"] = True

        attrs = {"unit": unit, **series.attrs}
        if cumulative:
            falls = series.index[series.diff() < 0]
            if len(falls):
                options.remarks.append(f"the total falls at {falls[0]}, so the value before counts as missing")
            series = differences(series, unit)
        elif looks_like_a_total(series, unit):
            options.remarks.append("the values only ever rise; if they are a running total, set cumulative to true")
        series.name = choice.name
        series.attrs = attrs
    warn_of_remarks(file, options.remarks)
    return series


def _values(choice: Choice, decimal: str | None) -> np.ndarray:
    """The chosen cells as finite numbers, NaN where missing."""
    table = choice.layout.table
    conventions = recognise(choice.layout)
    cells = table.column(choice.column, choice.rows)
    values = parse_numbers(cells, table, decimal, choice.place, conventions.decimal)
    infinite = np.flatnonzero(np.isinf(values))
    if infinite.size:
        raise ValueError(f"{choice.place(infinite[0])}: {cells[infinite[0]]!r} is not a finite number")
    values[values == conventions.missing_value] = np.nan
    return values
