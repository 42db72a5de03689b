"""Dates that are spread over several columns, rewritten as a date and a clock time."""

import re
from dataclasses import replace

from models.readers.stamps import COMPACT, STAMP
from models.readers.table import SAMPLE_ROWS, Table

_PARTS = {
    "year": "year|jahr|yyyy|yy|yr",
    "month": "month|monat|mm|mo",
    "day": "day|tag|dd|dy",
    "hour": "hour|stunde|hh|hr",
    "minute": "minute|min|mi",
    "second": "second|sekunde|sec|ss",
}
_UNIX_TIME = re.compile(r"1\d{9}(\d{3})?")
_RULE = re.compile(r"[*=]+")  # a line under the header
_EPW_HEADER_ROWS = 8
_EPW_NAMES = ["date", "ending", "dry-bulb temperature (°C)", "dew-point temperature (°C)"]


def with_whole_dates(table: Table) -> Table:
    """The table itself, unless its dates come in parts."""
    last_heading = table.rows[:_EPW_HEADER_ROWS][-1]
    if table.rows[0][0] == "LOCATION" and last_heading[0] == "DATA PERIODS":
        return _epw(table)
    for header, names in enumerate(table.rows[:SAMPLE_ROWS]):
        columns = _part_columns(names)
        if "month" in columns and "day" in columns:
            below = [cell for row in table.rows[header + 1 : header + 4] for cell in row]
            return table if any(map(_is_whole_date, below)) else _joined(table, header, columns)
    return table


def _is_whole_date(cell: str) -> bool:
    return any(pattern.fullmatch(cell) for pattern in (STAMP, COMPACT, _UNIX_TIME))


def _part_columns(names: list[str]) -> dict[str, int]:
    """The column of each part of a date that the names mention."""
    columns: dict[str, int] = {}
    for column, name in enumerate(names):
        for part, pattern in _PARTS.items():
            if re.fullmatch(rf"({pattern})( ?[\[(].*|[ _](utc|ending))?", name, re.IGNORECASE):
                columns.setdefault(part, column)
    if "hour" not in columns:  # then "min" is a minimum
        columns.pop("minute", None)
        columns.pop("second", None)
    return columns


def _joined(table: Table, header: int, columns: dict[str, int]) -> Table:
    """The table with a column of dates and one of clock times in place of their parts."""
    below = range(header + 1, len(table.rows))
    body = [row for row in below if not _RULE.fullmatch(table.cell(row, 0))]
    parts = {}
    for part, column in columns.items():
        parts[part] = [cell.removesuffix(".0") for cell in table.column(column, body)]
    dates = _dates(parts)
    clocks = _clocks(parts)
    width = max(len(table.rows[row]) for row in (header, *body))
    kept_columns = [c for c in range(width) if c not in columns.values()]

    def rewritten(row: int, date: str, clock: str) -> list[str]:
        times = [date, clock] if clocks else [date]
        return times + [table.cell(row, c) for c in kept_columns]

    clock_name = table.cell(header, columns.get("hour", 0))
    has_only_hours = columns.keys().isdisjoint({"year", "minute", "second"})
    if has_only_hours and clocks[:1] == ["01:00"] and "00:00" not in clocks:
        clock_name += " ending"  # hours that are numbered from 1
    new_header = rewritten(header, "date", clock_name)
    rows = [*table.rows[:header], new_header]
    for i, row in enumerate(body):
        month = parts["month"][i]
        day = parts["day"][i]
        if table.rows[row] == table.rows[header]:
            rows.append(new_header)
        elif month[:1].isdigit() or day[:1].isdigit():
            rows.append(rewritten(row, dates[i], clocks[i] if clocks else ""))
        elif len(table.rows[row]) > 2:  # units or totals
            rows.append(rewritten(row, "", ""))
        else:  # a note
            rows.append(table.rows[row])
    lines = table.lines[: header + 1] + [table.lines[row] for row in body]
    return replace(table, rows=rows, lines=lines, typical_year="year" not in columns)


def _dates(parts: dict[str, list[str]]) -> list[str]:
    """Each row's date in ISO order. Without a column of years, it is in a year that has all the days."""
    days = [f"{month:0>2}-{day:0>2}" for month, day in zip(parts["month"], parts["day"], strict=True)]
    if "year" not in parts:
        year = "2000" if "02-29" in days else "2001"
        return [f"{year}-{day}" for day in days]
    return [f"{_with_century(year)}-{day}" for year, day in zip(parts["year"], days, strict=True)]


def _with_century(year: str) -> str:
    if len(year) != 2:
        return year
    return f"19{year}" if year >= "69" else f"20{year}"


def _clocks(parts: dict[str, list[str]]) -> list[str]:
    """Each row's clock time; none if there are no hours."""
    clock_parts = [parts[part] for part in ("hour", "minute", "second") if part in parts]
    clocks = []
    for cells in zip(*clock_parts, strict=True):
        padded = (*cells, "0")[:3]
        clocks.append(":".join(f"{cell:0>2}" for cell in padded))
    return clocks


def _epw(table: Table) -> Table:
    """EnergyPlus weather has fixed columns and no names. Hour 1 ends at 01:00; its minute 15 ends at 00:15."""
    rows = [_EPW_NAMES]
    for row in range(_EPW_HEADER_ROWS, len(table.rows)):
        year, month, day, hour, minute, _, dry_bulb, dew_point = (table.cell(row, column) for column in range(8))
        if not (hour.isdecimal() and minute.isdecimal()):
            raise ValueError(f"line {table.lines[row]}: the hour and the minute must be whole numbers")
        minutes_since_midnight = 60 * (int(hour) - 1) + (int(minute) or 60)
        end_hour, end_minute = divmod(minutes_since_midnight, 60)
        rows.append([f"{year}-{month}-{day}", f"{end_hour}:{end_minute:02}", dry_bulb, dew_point])
    zone = f"utc_offset: {table.cell(0, 8)}"
    return replace(table, rows=rows, lines=table.lines[_EPW_HEADER_ROWS - 1 :], comments=(zone,), typical_year=True)
