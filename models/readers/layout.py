"""Where a table keeps its times, its names and its values."""

import re
from collections import Counter
from dataclasses import dataclass

from models.readers.stamps import CLOCK, COMPACT, SERIAL, STAMP, spell_out
from models.readers.table import SAMPLE_ROWS, Table
from models.readers.units import normalise_unit
from models.readers.values import is_missing, is_number, is_text

_TIME_NAME = re.compile(r"dat(e|um)|time|zeit|epoch|^(start|beginn?|von|from|t|ts)$", re.IGNORECASE)
_END_NAME = re.compile(r"(?<![a-z])(end(e|ing|time|date|zeit|datum)?|bis|until)(?![a-z])|(^|[ _])to$", re.IGNORECASE)
_BARE_RANGE = re.compile(r"(.* \d\d?:\d\d)-(\d\d?:\d\d)")


@dataclass(frozen=True)
class Layout:
    names: list[str]  # one a column, empty where the header has none
    units: list[str]  # the cells of the unit row, likewise
    rows: list[int]  # of data
    stamps: list[str]  # date and time of each of them
    time_name: str
    stamps_are_ends: bool
    other_columns: list[int]


def find_layout(table: Table) -> Layout:
    pattern, date_columns = _find_dates(table)
    first = _first_data_row(table, pattern, date_columns[0])
    # Numbers right under a header are data whose time is faulty, not names.
    if first > 1 and any(map(is_number, table.rows[first - 1])) and _is_header(table, first - 2, date_columns[0]):
        first -= 1
    sample = range(first, min(first + SAMPLE_ROWS, len(table.rows)))
    width = max(len(row) for row in table.rows[max(first - 2, 0) :])
    names, units = _header(table, first, date_columns[0], width)
    clock_columns = [
        column
        for column in range(width)
        if 2 * sum(bool(CLOCK.fullmatch(cell)) for cell in table.column(column, sample)) >= len(sample)
    ] or [column for column in range(width) if names[column].lower() in ("hour", "stunde")]

    def start_column(columns: list[int]) -> int:
        return min(columns, key=lambda column: bool(_END_NAME.search(names[column])))

    used = [start_column(date_columns)]
    dates = table.column(used[0], range(len(table.rows)))
    if pattern is not STAMP:
        dates = [spell_out(cell) for cell in dates]
    # Workbooks store a bare date as its midnight.
    if clock_columns and not any(
        ":" in dates[row].removesuffix(" 00:00:00") for row in sample if STAMP.match(dates[row])
    ):
        used.append(start_column(clock_columns))
        dates = _join(dates, table.column(used[1], range(len(dates))))

    last = len(dates) - 1
    while last > first and not (dates[last][:1].isdigit() or STAMP.fullmatch(dates[last])):  # totals and notes
        last -= 1
    heading = table.rows[max(first - 2, 0) : first]  # repeated where exports were joined
    rows = [row for row in range(first, last + 1) if table.rows[row] not in heading]
    stamps = _without_bare_ranges([dates[row] for row in rows])
    _check_widths(table, rows, names)
    ends = bool(_END_NAME.search(names[used[-1]])) or any(re.match(r"[^:]*[ T]24:00", stamp) for stamp in stamps)
    others = [column for column in range(width) if column not in date_columns + clock_columns]
    return Layout(names, units, rows, stamps, " ".join(f"{names[c]} {units[c]}" for c in used), ends, others)


def _find_dates(table: Table) -> tuple[re.Pattern[str], list[int]]:
    sample = table.rows[:SAMPLE_ROWS]
    for pattern in (STAMP, COMPACT, SERIAL):
        counts = Counter(column for row in sample for column, cell in enumerate(row) if pattern.fullmatch(cell))
        if pattern is SERIAL:  # any number could pass, so the header must speak of time
            named = {column for row in sample for column, cell in enumerate(row) if _TIME_NAME.search(cell)}
            counts = Counter({column: counts[column] for column in named if counts[column]})
        # A date in the title does not make a column of dates.
        most = max(counts.values(), default=0)
        if most > 2 or (most and not any(COMPACT.fullmatch(c) for c in sample[-1] if pattern is STAMP)):
            return pattern, sorted(column for column, count in counts.items() if 3 * count > 2 * most)
    raise ValueError("no rows with a date and time, such as 2024-01-31 13:00 or 31.01.2024 13:00, were found")


def _first_data_row(table: Table, pattern: re.Pattern[str], column: int) -> int:
    dated = [row for row in range(min(SAMPLE_ROWS, len(table.rows))) if pattern.fullmatch(table.cell(row, column))]
    for row in dated:
        # A title may hold a date too, alone or after a label; then the header is still to come.
        labels = [cell for cell in table.rows[row] if cell and cell != table.cell(row, column)]
        title = len(labels) < 2 and all(is_text(cell) and not re.search(r"\d", cell) for cell in labels)
        if not title or all(later in dated for later in range(row, min(row + 10, dated[-1]))):
            return row
    return dated[-1]


def _is_header(table: Table, row: int, date_column: int) -> bool:
    cells = table.rows[row]
    worded = not any(is_number(cell) or STAMP.fullmatch(cell) for cell in cells)
    return len(cells) > 1 and worded and bool(_TIME_NAME.search(table.cell(row, date_column)))


def _header(table: Table, first: int, date_column: int, width: int) -> tuple[list[str], list[str]]:
    blank = [""] * width
    upper, lower = ([*table.rows[row], *blank][:width] if row >= 0 else blank for row in (first - 2, first - 1))
    filled = [column for column in range(width) if lower[column] and column != date_column]
    if all(is_missing(lower[column]) for column in filled):  # a title, a note or a row of dashes
        return upper if first > 1 and _is_header(table, first - 2, date_column) else blank, blank
    marks_units = (upper[date_column] and is_missing(lower[date_column])) or any(
        normalise_unit(lower[column]) or re.fullmatch(r"\[.*\]|\(.*\)", lower[column]) for column in filled
    )
    if marks_units and all(upper[column] and not STAMP.fullmatch(upper[column]) for column in filled):
        return upper, lower
    return lower, blank


def _join(dates: list[str], clocks: list[str]) -> list[str]:
    stamps, date = [], ""
    for cell, clock in zip(dates, clocks, strict=True):
        clock += ":00" if clock.isdecimal() else ""
        # Merged cells give the date once a day.
        date = cell.removesuffix(" 00:00:00") or (date if CLOCK.fullmatch(clock) else "")
        stamps.append(f"{date} {clock or '(no time)'}" if date else "")
    return stamps


def _without_bare_ranges(stamps: list[str]) -> list[str]:
    """Cut 11:00-12:00 to its start. It looks like a time with an offset, but offsets hardly ever change."""
    matches = [_BARE_RANGE.fullmatch(stamp) for stamp in stamps]
    ends = {match[2] for match in matches if match}
    if len(ends) < min(len(stamps), 3):
        return stamps
    return [match[1] if match else stamp for match, stamp in zip(matches, stamps, strict=True)]


def _check_widths(table: Table, rows: list[int], names: list[str]) -> None:
    """Catch unquoted decimal commas between commas, which would lose their decimals."""
    named = max((column + 1 for column, name in enumerate(names) if name), default=0)
    if named and table.separator in (",", " "):
        for row in rows:
            if any(cell[:1].isdigit() for cell in table.rows[row][named:]):
                raise ValueError(
                    f"line {table.lines[row]} has {len(table.rows[row])} fields, but the header has {named}; "
                    f"quote cells that hold a {table.separator!r}, or separate the fields with ';'"
                )
