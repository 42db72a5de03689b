"""One column of a file as a time series."""

import datetime as dt
import re
from collections.abc import Sequence
from contextlib import suppress
from typing import NamedTuple

import numpy as np
import pandas as pd

from models.readers.layout import Layout, find_layout
from models.readers.publishers import Conventions, recognise
from models.readers.resampling import row_durations_ns
from models.readers.stamps import parse_stamps
from models.readers.table import SAMPLE_ROWS, Table, choose_name, listed, read_table
from models.readers.text import FilePath, check_legible, reading
from models.readers.units import UNITS_OF, find_unit, normalise_unit
from models.readers.values import is_missing, is_number, parse_numbers
from models.readers.zones import BERLIN, check_exists, follows_german_clock, localise, parse_zone, zone_of_offsets


class _Choice(NamedTuple):
    name: str
    column: int
    positions: Sequence[int]  # among the data rows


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
) -> pd.Series:
    """Read a time series from a CSV or xlsx file, such as an export of SMARD, ENTSO-E, Energy-Charts or DWD.

    The result holds the values as written, NaN where missing, on a sorted index of interval starts.
    ``attrs["unit"]`` is their unit or None. The options settle what the file leaves open; where one is needed,
    the ValueError names it.

    Args:
        column: The start of the column's name.
        unit: Such as "kW", "kWh" or "EUR/MWh"; overrides the header.
        timezone: The zone of the file's times. If the file states its own, the times are converted to this one.
        dayfirst: Whether 03/04/24 is in April.
        decimal: The decimal mark, "." or ",".
        encoding: The code page of a text file without a byte-order mark.
        sheet: The name of a workbook's sheet, or its position from 0.
    """
    with reading(path) as file:
        if unit is not None and normalise_unit(unit) is None:
            known = ", ".join(name for names in UNITS_OF.values() for name in names)
            raise ValueError(f"unknown unit {unit!r}; set unit to one of {known}")
        if dayfirst not in (None, True, False):
            raise ValueError(f"set dayfirst to true or false, not {dayfirst!r}")
        zone = None if timezone is None else parse_zone(timezone)
        table = read_table(file, encoding=encoding, decimal=decimal, sheet=sheet)
        layout = find_layout(table)
        conventions = recognise(layout.names, layout.time_name, table.rows[layout.rows[0]])
        choice = _choose(table, layout, conventions, column)
        if table.guessed_encoding:
            check_legible(f"{choice.name} {layout.units[choice.column]}".strip())

        rows = [layout.rows[position] for position in choice.positions]
        lines = np.array([table.lines[row] for row in rows])
        stamps = [layout.stamps[position] for position in choice.positions]
        wall, offsets_minutes = parse_stamps(stamps, lines, conventions.dayfirst if dayfirst is None else dayfirst)
        cells = table.column(choice.column, rows)
        values = parse_numbers(cells, table, decimal, lambda i: f"line {lines[i]}", conventions.decimal)
        for i in np.flatnonzero(np.isinf(values))[:1]:
            raise ValueError(f"line {lines[i]}: {cells[i]!r} is not a finite number")
        values[values == conventions.missing_value] = np.nan

        steps_ns = np.diff(wall.asi8)
        if (steps_ns < 0).sum() > (steps_ns > 0).sum():  # newest first, so a repeated hour has winter time first
            wall, offsets_minutes, values, lines = wall[::-1], offsets_minutes[::-1], values[::-1], lines[::-1]
        index = _place_in_time(wall, offsets_minutes, ~np.isnan(values), lines, conventions, zone)
        series = _sorted_and_unique(index, values, lines).rename(choice.name)
        if layout.stamps_are_ends:
            series.index -= pd.to_timedelta(row_durations_ns(-series.index.asi8[::-1])[::-1], unit="ns")
        series.attrs["unit"] = normalise_unit(unit) if unit else _unit(layout, choice.column, conventions)
        return series


def _choose(table: Table, layout: Layout, conventions: Conventions, column: str | None) -> _Choice:
    choices = []
    for label, positions in _auctions(table, layout).items():
        for c in layout.other_columns:
            name = layout.names[c]
            if not name or layout.names.count(name) > 1:
                name = f"column {c + 1} {name}".strip()
            choices.append(_Choice(label + name, c, positions))
    likely = [choice for choice in choices if _holds_values(table, layout, conventions, choice.column)]
    if column is not None:
        # "Price" should find the prices, not also an empty "Price note".
        with suppress(ValueError):
            return choices[choose_name([choice.name for choice in choices], column)]
        among = likely or choices
        return among[choose_name([choice.name for choice in among], column, table.guessed_encoding)]
    likely = likely or [choice for choice in choices if len(choices) == 1]
    if not likely:
        raise ValueError("no column beside the times holds numbers")
    if len(likely) > 1:
        raise ValueError(f"several columns hold values; set column to one of {listed(c.name for c in likely)}")
    return likely[0]


def _auctions(table: Table, layout: Layout) -> dict[str, Sequence[int]]:
    """Separate the rows of an ENTSO-E export that interleaves the prices of several auctions."""
    names = [name.lower() for name in layout.names]
    if "sequence" in names:
        labels = table.column(names.index("sequence"), layout.rows)
        numbers = [match[1] if (match := re.search(r"Sequence (\d+)", label)) else "" for label in labels]
        if len(auctions := sorted(set(numbers) - {""})) > 1:
            return {f"Sequence {a} ": [i for i, number in enumerate(numbers) if number in (a, "")] for a in auctions}
    return {"": range(len(layout.rows))}


def _holds_values(table: Table, layout: Layout, conventions: Conventions, column: int) -> bool:
    if re.fullmatch(conventions.bookkeeping, layout.names[column], re.IGNORECASE):
        return False
    filled = []
    for row in layout.rows:
        if not is_missing(cell := table.cell(row, column)):
            filled.append(cell)
        if len(filled) == SAMPLE_ROWS:
            break
    unnamed_index = column == 0 and any(layout.names) and not layout.names[0] and all(map(str.isdigit, filled))
    return not unnamed_index and any(map(is_number, filled))


def _unit(layout: Layout, column: int, conventions: Conventions) -> str | None:
    name = layout.names[column]
    implied = (unit for names, unit in conventions.units.items() if re.fullmatch(names, name, re.IGNORECASE))
    return find_unit(layout.units[column]) or next(implied, None) or find_unit(name)


def _place_in_time(
    wall: pd.DatetimeIndex,
    offsets_minutes: np.ndarray,
    has_value: np.ndarray,
    lines: np.ndarray,
    conventions: Conventions,
    asked: dt.tzinfo | None,
) -> pd.DatetimeIndex:
    zone = conventions.zone or asked
    if zone is None and not np.isnan(offsets_minutes).all():
        zone = BERLIN if conventions.loose_zone is BERLIN else zone_of_offsets(wall, offsets_minutes)
    elif zone is None:
        german = follows_german_clock(wall, has_value)
        zone = BERLIN if german else conventions.loose_zone
        if german is False and zone is BERLIN:
            zone = parse_zone("UTC+01:00")
    if zone is None:
        return wall
    index = localise(wall, offsets_minutes, zone)
    check_exists(index, wall, has_value, lines)
    return index.tz_convert(asked or conventions.shown_zone or zone)


def _sorted_and_unique(index: pd.DatetimeIndex, values: np.ndarray, lines: np.ndarray) -> pd.Series:
    rows = pd.DataFrame({"time": index, "value": values, "line": lines}).dropna(subset="time")
    # Overlapping exports repeat whole rows. Early on a Sunday, the repeat may be an unknown zone's clock change.
    doubtful = (rows["time"].dt.day_of_week == 6) & (rows["time"].dt.hour < 4) & (index.tz is None)
    repeats = rows.duplicated(["time", "value"])
    rows = rows[~repeats | (doubtful & ~(repeats & ~doubtful).any())]
    for time in rows["time"][rows["time"].duplicated()][:1]:
        first, second = sorted(rows["line"][rows["time"] == time])[:2]
        hint = "; if the clocks went back then, set timezone" if index.tz is None else ""
        raise ValueError(f"lines {first} and {second} both give a value for {time}{hint}")
    return pd.Series(rows["value"].to_numpy(), pd.DatetimeIndex(rows["time"]).rename(None)).sort_index()
