"""A column of values on the times that stand beside it."""

import datetime as dt
import re
from contextlib import suppress
from dataclasses import dataclass, field, replace

import numpy as np
import pandas as pd

from models.readers.publishers import Conventions, recognise
from models.readers.selection import Choice, where_hint
from models.readers.stamps import parse_stamps
from models.readers.stated_zones import Stated, stated_zone
from models.readers.table import SAMPLE_ROWS
from models.readers.timeline import (
    MOMENT,
    RepeatedTimeError,
    Rows,
    ends_to_starts,
    padded_rows,
    place,
    short_of_the_end,
    sign_of_ends,
    sorted_and_unique,
)
from models.readers.totals import are_added_since_last
from models.readers.typical_year import in_year, is_patchwork, repeated, year_for
from models.readers.values import parse_numbers
from models.readers.where import Where
from models.readers.zones import BERLIN, standard_time

_SET_STAMPS = "set stamps to 'end' if each time ends its interval, or else to 'start'"
_READING_TIME = re.compile(r"ablese|reading|read[ _]?(at|time|date)", re.IGNORECASE)


@dataclass(frozen=True)
class TimeOptions:
    """The options that bear on the times, and the warnings gathered on the way."""

    zone: dt.tzinfo | None
    dayfirst: bool | None
    stamps: str | None
    start: pd.Timestamp | None
    cumulative: bool
    where: Where
    remarks: list[str] = field(default_factory=list)


def dated_series(choice: Choice, values: np.ndarray, options: TimeOptions) -> pd.Series:
    """The values on a sorted index of interval starts; for a running total, on the instants of its readings."""
    conventions = recognise(choice.layout)
    rows, stated = _rows_and_zone(choice, values, conventions, options)
    are_ends = choice.layout.stamps_are_ends if options.stamps is None else options.stamps == "end"
    if are_ends:
        rows = replace(rows, wall=rows.wall + short_of_the_end(rows.wall))

    padding = padded_rows(rows, options.zone or stated.zone or BERLIN, are_ends)
    if padding.any():
        first_line = rows.lines[padding].min()
        options.remarks.append(f"left out the zeros from line {first_line} on that pad the hour which the clocks skip")
        rows = rows.select(~padding)

    within = rows.wall - MOMENT if are_ends else rows.wall  # 24:00 belongs to its own day
    is_typical_year = choice.layout.table.typical_year or is_patchwork(within)
    if is_typical_year:
        year = year_for(within)
        rows = replace(rows, wall=in_year(within, year) + (rows.wall - within))
        if stated.zone and stated.loose:  # the clock changes of one year fit no other
            stated = Stated(standard_time(stated.zone))

    series = _on_instants(choice, rows, stated, are_ends, options)
    if are_ends and not options.cumulative:  # a reading belongs to its instant
        series = ends_to_starts(series)
    if is_typical_year:
        series = repeated(series, [year if options.start is None else options.start.year])
        series.attrs["typical_year"] = True
    shown_zone = options.zone or stated.shown or conventions.shown_zone
    if shown_zone and series.index.tz:
        return series.tz_convert(shown_zone)
    return series


def _rows_and_zone(
    choice: Choice, values: np.ndarray, conventions: Conventions, options: TimeOptions
) -> tuple[Rows, Stated]:
    """The rows with their times as written, oldest first, and the zone that the file or its publisher states."""
    lines = np.array(choice.lines)
    dayfirst = conventions.dayfirst if options.dayfirst is None else options.dayfirst
    wall, offsets_minutes = parse_stamps(choice.stamps, lines, dayfirst)
    stated, offsets_minutes = stated_zone(choice.layout, choice.rows, wall.asi8, offsets_minutes, dayfirst)
    if conventions.zone and (stated.zone is None or stated.loose):
        stated = Stated(conventions.zone)
    if stated.doubt and options.zone is None:
        options.remarks.append(f"{stated.doubt}; set timezone to that of the rows")
    rows = Rows(wall, offsets_minutes, values, lines)
    steps_ns = np.diff(wall.asi8)
    if (steps_ns < 0).sum() > (steps_ns > 0).sum():  # newest first, so a repeated hour has winter time first
        rows = rows.select(slice(None, None, -1))
    return rows, stated


def _on_instants(choice: Choice, rows: Rows, stated: Stated, are_ends: bool, options: TimeOptions) -> pd.Series:
    """One value for each instant. Errors and remarks name the option that would settle a doubt."""
    index, old_clock_index = place(rows, stated, options.zone)
    may_be_ends = False
    if old_clock_index is not None:
        if are_ends or options.cumulative:
            index = old_clock_index
        else:
            may_be_ends = True
    try:
        series = sorted_and_unique(index, rows)
    except ValueError as error:
        if may_be_ends:
            cause = str(error).partition(";")[0]
            raise ValueError(f"{cause}, which fits times that are ends; set stamps to 'end'") from None
        if isinstance(error, RepeatedTimeError):
            if hint := where_hint(choice, options.where):
                raise ValueError(f"{error}; {hint}") from None
            if index.tz is None:
                raise ValueError(f"{error}; if the clocks went back then, set timezone to the file's zone") from None
        raise
    if not (are_ends or options.stamps or options.cumulative):
        if may_be_ends:
            options.remarks.append(f"the rows at a clock change are written like ends; {_SET_STAMPS}")
        elif sign := sign_of_ends(rows.wall) or _sign_of_readings(choice, rows):
            options.remarks.append(f"{sign}; {_SET_STAMPS}")
    return series


def _sign_of_readings(choice: Choice, rows: Rows) -> str | None:
    """What suggests that each value is what a meter has counted since its last reading."""
    layout = choice.layout
    row_of_line = dict(zip(choice.lines, choice.rows, strict=True))
    sample = [row_of_line[line] for line in rows.lines[:SAMPLE_ROWS]]
    for column in layout.other_columns:
        if column == choice.column:
            continue
        with suppress(ValueError):  # a column of text
            readings = parse_numbers(layout.table.column(column, sample), layout.table, None, str)
            if are_added_since_last(rows.values[:SAMPLE_ROWS], readings):
                return f"each value is what {layout.names[column]!r} has gained since the row before"
    if _READING_TIME.search(layout.time_name) and np.isnan(rows.values[0]):
        return "the times are those of readings, and the first has no value"
    return None
