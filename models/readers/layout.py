"""Where a table with dates keeps its times and its values.

A file is a stack of blocks, each under a header of its own. In a block, several tables may stand side by side, each
with its own column of dates:

    time;price;time;load        the first block, with two tables: columns 0 to 1, and columns 2 to 3
    2024-01-15 00:00;50;2024-01-15 00:00;3
    time;temperature            the second block, since this header names none of the first one's quantities
    2024-01-15 00:00;4.5

Each table becomes a `Layout`. The top block is read first, then the top block of what is left, and so on.
"""

import re
from dataclasses import dataclass, replace
from itertools import pairwise

from models.readers.cells import is_number
from models.readers.headers import TIME_NAME, find_dates, first_data_row, names_and_units, notes_around
from models.readers.names import choose_name, distinct_names
from models.readers.stamps import CLOCK, HOUR_RANGE, STAMP, spell_out
from models.readers.table import SAMPLE_ROWS, Table

NO_DATES = "no rows with a date and time, such as 2024-01-31 13:00 or 31.01.2024 13:00, were found"

_END_NAME = re.compile(r"(?<![a-z])(end(e|ing|time|date|zeit|datum)?|bis|until)(?![a-z])|(^|[ _])to$", re.IGNORECASE)
_EVENT_NAME = re.compile(r"updat|creat|modif|insert|export|max|min(?!ute)|peak", re.IGNORECASE)  # times, but no axis
_HOUR_NAME = re.compile(r"(hour|stunde)([ _]?ending)?( ?[\[(].*)?", re.IGNORECASE)
_BARE_RANGE = re.compile(r"(.* \d\d?:\d\d)-(\d\d?:\d\d)")
_END_OF_DAY = re.compile(r"[^:]*[ T]24:00")
_MIDNIGHT = " 00:00:00"  # workbooks store a bare date with this time


@dataclass(frozen=True)
class Layout:
    """One column of times, and the columns that belong to it."""

    table: Table
    names: list[str]  # one a column, empty where the header has none
    units: list[str]  # the cells of the unit row, likewise
    rows: list[int]  # of data
    stamps: list[str]  # date and time of each of them
    time_name: str
    stamps_are_ends: bool
    other_columns: list[int]
    twin_columns: list[int]  # further dates, which may be the same times in another zone
    notes: tuple[str, ...]  # comments, and the lines above and below the table


def find_layouts(table: Table, time_column: str | None) -> list[list[Layout]]:
    """The tables of each block, the longest block first. Empty if the file has no dates."""
    blocks: list[list[Layout]] = []
    while found := find_dates(table, time_column):
        block = _TopBlock(table, *found)
        if time_column is None:
            blocks.append([block.layout(span) for span in block.spans()])
        else:
            # Values are sought in the chosen column's own table first, and then in the whole block.
            own = block.layout_of(time_column)
            blocks.append([own])
            blocks.append([replace(own, other_columns=block.value_columns)])
        below = slice(block.end, None)
        table = replace(table, rows=table.rows[below], lines=table.lines[below], comments=block.notes)
    return sorted(blocks, key=lambda layouts: len(layouts[0].rows), reverse=True)


class _TopBlock:
    """The rows under a table's first header, and which of their columns hold dates, clock times and values."""

    def __init__(self, table: Table, pattern: re.Pattern[str], dated_columns: list[int]) -> None:
        self.table = table
        self.pattern = pattern
        first = first_data_row(table, pattern, dated_columns[0])
        self.names, self.units = names_and_units(table, first, dated_columns[0])
        self.notes = notes_around(table, first, pattern)
        self.end = self._next_header(first, dated_columns[0])
        heading = table.rows[max(first - 2, 0) : first]  # repeated where exports were joined
        self.rows = [row for row in range(first, self.end) if table.rows[row] not in heading]
        self.sample = self.rows[:SAMPLE_ROWS]

        columns = range(len(self.names))
        self.date_columns = [c for c in columns if c in dated_columns or self._holds_named_dates(c)]
        self.clock_columns = [c for c in columns if self._holds(c, CLOCK, HOUR_RANGE)]
        if not self.clock_columns:
            undated = [c for c in columns if c not in self.date_columns]
            self.clock_columns = [c for c in undated if _HOUR_NAME.fullmatch(self.names[c])]
        self.time_columns = sorted(self.date_columns + self.clock_columns)
        self.value_columns = [c for c in columns if c not in self.time_columns]

    def _next_header(self, first: int, date_column: int) -> int:
        """The row of the next header that names other quantities, or else the end of the table."""
        table = self.table
        date_name = self.names[date_column]
        number_columns = [c for c, cell in enumerate(table.rows[first]) if is_number(cell)]
        quantities = {self.names[c] for c in number_columns if c != date_column}
        if date_name and quantities:
            for row in range(first + 1, len(table.rows)):
                if table.cell(row, date_column) == date_name and quantities.isdisjoint(table.rows[row]):
                    return row
        return len(table.rows)

    def _holds_named_dates(self, column: int) -> bool:
        return bool(TIME_NAME.search(self.names[column])) and self._holds(column, self.pattern)

    def _holds(self, column: int, *patterns: re.Pattern[str]) -> bool:
        """Whether at least half of the column fits one of the patterns."""
        filled = [cell for cell in self.table.column(column, self.sample) if cell]
        fitting = [cell for cell in filled if any(pattern.fullmatch(cell) for pattern in patterns)]
        # A shorter table at the side fills few rows, so a column that is named like times is judged by those.
        judged = filled if TIME_NAME.search(self.names[column]) else self.sample
        return bool(fitting) and 2 * len(fitting) >= len(judged)

    def spans(self) -> list[range]:
        """The columns of each of the tables that stand side by side."""
        firsts = [column for before, column in pairwise(self.time_columns) if self._opens_a_table(column, before)]
        edges = [0, *firsts, len(self.names)]
        return [range(left, right) for left, right in pairwise(edges)]

    def _opens_a_table(self, column: int, time_column_before: int) -> bool:
        """Dates open a table of their own if they are named like an axis, and stand to the right of numbers."""
        if column not in self.date_columns[1:]:
            return False
        name = self.names[column]
        if name != self.names[self.date_columns[0]] and not TIME_NAME.search(name):
            return False
        if _END_NAME.search(name) or _EVENT_NAME.search(name):
            return False
        between = range(time_column_before + 1, column)
        return any(is_number(self.table.cell(row, other)) for other in between for row in self.sample)

    def layout_of(self, time_column: str) -> Layout:
        """The table of the column of times that the user named."""
        names = distinct_names(self.names)
        position = choose_name([names[c] for c in self.time_columns], time_column, option="time_column")
        chosen = self.time_columns[position]
        span = next(span for span in self.spans() if chosen in span)
        return self.layout(span, chosen)

    def layout(self, span: range, chosen: int | None = None) -> Layout:
        """The table in these columns. Its times are those of the `chosen` column, or else its first starts."""
        date_column = self._preferred(self.date_columns, span, chosen)[0]
        clock_columns = self._preferred(self.clock_columns, span, chosen)
        stamps, used_columns = self._stamps(date_column, clock_columns)
        rows = self.rows[: len(stamps)]
        _check_widths(self.table, rows, self.names)
        is_named_end = self._is_end(used_columns[-1])
        return Layout(
            table=self.table,
            names=self.names,
            units=self.units,
            rows=rows,
            stamps=stamps,
            time_name=" ".join(f"{self.names[c]} {self.units[c]}" for c in used_columns).strip(),
            stamps_are_ends=is_named_end or any(map(_END_OF_DAY.match, stamps)),
            other_columns=[c for c in self.value_columns if c in span],
            twin_columns=[c for c in self.date_columns if c != date_column and not self._is_end(c)],
            notes=self.notes,
        )

    def _is_end(self, column: int) -> bool:
        return bool(_END_NAME.search(self.names[column]))

    def _preferred(self, columns: list[int], span: range, chosen: int | None) -> list[int]:
        """Those of the columns that lie in the span: the chosen one first, and then starts before ends."""
        within = [c for c in columns if c in span]
        return sorted(within, key=lambda c: (c != chosen, self._is_end(c)))

    def _stamps(self, date_column: int, clock_columns: list[int]) -> tuple[list[str], list[int]]:
        """Each row's date and time as one text, and the columns that it was made from."""
        stamps = self.table.column(date_column, self.rows)
        if self.pattern is not STAMP:
            stamps = [spell_out(cell) for cell in stamps]
        used_columns = [date_column]
        if clock_columns and not any(map(_has_clock_time, stamps[:SAMPLE_ROWS])):
            used_columns.append(clock_columns[0])
            stamps = _joined(stamps, self.table.column(clock_columns[0], self.rows))
        while len(stamps) > 1 and _is_total_or_note(stamps[-1]):
            stamps.pop()
        return _without_bare_ranges(stamps), used_columns


def _is_total_or_note(stamp: str) -> bool:
    """Text that begins with a digit is a faulty date instead, which must be reported."""
    return not (stamp[:1].isdigit() or STAMP.fullmatch(stamp))


def _has_clock_time(date: str) -> bool:
    return bool(STAMP.match(date)) and ":" in date.removesuffix(_MIDNIGHT)


def _joined(dates: list[str], clocks: list[str]) -> list[str]:
    """Each date with its clock time; empty for a row without a date."""
    stamps = []
    date_above = ""
    for cell, clock in zip(dates, clocks, strict=True):
        if hour_range := HOUR_RANGE.fullmatch(clock):
            clock = hour_range[1]
        if clock.isdecimal():
            clock += ":00"
        date = cell.removesuffix(_MIDNIGHT)
        if not date and CLOCK.fullmatch(clock):  # merged cells give the date once a day
            date = date_above
        stamps.append(f"{date} {clock or '(no time)'}" if date else "")
        date_above = date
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
    if not any(names) or table.separator not in (",", " "):
        return
    named_width = max(number for number, name in enumerate(names, 1) if name)
    for row in rows:
        unnamed_cells = table.rows[row][named_width:]
        if any(cell[:1].isdigit() for cell in unnamed_cells):
            raise ValueError(
                f"line {table.lines[row]} has {len(table.rows[row])} fields, but the header has {named_width}; "
                f"quote cells that hold a {table.separator!r}, or separate the fields with ';'"
            )
