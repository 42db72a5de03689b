"""Tables without dates, whose rows are laid out from a start."""

import datetime as dt
import re
from collections.abc import Sequence
from dataclasses import replace

import numpy as np
import pandas as pd

from landscape.support.checks import real
from models.readers.cells import is_text
from models.readers.counters import counts_time, unit_minutes
from models.readers.layout import NO_DATES, Layout
from models.readers.number_tables import NoNumbersError, header_and_rows, is_label
from models.readers.selection import Choice
from models.readers.stamps import CLOCK, second_of_day
from models.readers.table import Table
from models.readers.text import ReadError
from models.readers.values import parse_numbers

_HINTS = {"start": "start to the time of the first row", "step_minutes": "step_minutes to the length of a row"}
_LONGEST_MINUTES = 200 * 365 * 1440


class UndatedError(ReadError):
    """The table has no dates, and the options in `needs` would supply them."""

    needs: Sequence[str] = ()


def _asking_for(needs: list[str]) -> UndatedError:
    hints = " and ".join(_HINTS[name] for name in needs)
    error = UndatedError(f"{NO_DATES}; if the file has none, set {hints}")
    error.needs = tuple(needs)
    return error


def undated_layout(table: Table, decimal: str | None, start: pd.Timestamp | None, remarks: list[str]) -> Layout:
    """The columns. Clock times get their dates from `start`; otherwise the layout has no stamps."""
    try:
        names, rows = header_and_rows(table, decimal)
    except NoNumbersError:
        raise ValueError(NO_DATES) from None
    first = rows[0]
    if first > 0 and table.rows[first - 1] == ["-"]:
        line = table.lines[first - 1]
        remarks.append(f"line {line}: the dash is taken for a unit; write NaN there if the first value is missing")
    columns = range(len(names))
    clock_columns = [c for c in columns if CLOCK.fullmatch(table.cell(first, c))]
    layout = Layout(
        table=table,
        names=names,
        units=[""] * len(names),
        rows=rows,
        stamps=[],
        time_name="",
        stamps_are_ends=False,
        other_columns=[c for c in columns if c not in clock_columns],
        twin_columns=[],
        notes=table.comments,
    )
    _refuse_unknown_dates(layout)
    if clock_columns:
        stamps = _with_dates(table.column(clock_columns[0], rows), start)
        are_ends = any(" 24:00" in stamp[:16] for stamp in stamps)
        return replace(layout, stamps=stamps, time_name=names[clock_columns[0]], stamps_are_ends=are_ends)
    if _first_column_counts(layout):
        return replace(layout, other_columns=layout.other_columns[1:])
    return layout


def _first_column_counts(layout: Layout) -> bool:
    if len(layout.names) == 1 or is_text(layout.table.cell(layout.rows[0], 0)):
        return False
    return counts_time(layout.names[0]) or is_label(layout.table, layout.rows, layout.names, 0)


def _refuse_unknown_dates(layout: Layout) -> None:
    """Dates in an unknown spelling must not be replaced by made-up ones."""
    table = layout.table
    for column in layout.other_columns:
        first = table.cell(layout.rows[0], column)
        last = table.cell(layout.rows[-1], column)
        if first != last and is_text(first) and re.search(r"\d\d\D{1,5}\d\d", first):
            raise ValueError(f"{NO_DATES}; line {table.lines[layout.rows[0]]} has {first[:40]!r}")


def _with_dates(clocks: list[str], start: pd.Timestamp | None) -> list[str]:
    """Each clock time with a date, which moves on a day whenever the clock starts again."""
    if start is None:
        raise _asking_for(["start"])
    date = start.date()
    second_before = 0.0
    stamps = []
    for clock in clocks:
        match = CLOCK.fullmatch(clock)
        second = (second_of_day(match) or 0) if match else 0
        if second < second_before - 3600:  # clocks that go back fall by less
            date += dt.timedelta(days=1)
        stamps.append(f"{date} {clock}")
        second_before = second
    return stamps


def undated_index(
    choice: Choice, start: pd.Timestamp | None, step_minutes: float | None, decimal: str | None
) -> pd.DatetimeIndex:
    """Equal steps from the start. A row that is left out would shift all later ones, so it is an error."""
    layout = choice.layout
    own_minutes = None
    if 0 not in layout.other_columns:
        own_minutes = _counted_minutes(choice, decimal)
    elif len(layout.names) == 1:
        _refuse_empty_lines(choice.lines)
    if step_minutes is None:
        step_minutes = own_minutes
    if start is None or step_minutes is None:
        given = {"start": start, "step_minutes": step_minutes}
        raise _asking_for([name for name, value in given.items() if value is None])
    count = len(choice.rows)
    step_minutes = real("step_minutes", step_minutes, 1e-6, _LONGEST_MINUTES / count)
    if own_minutes and not np.isclose(own_minutes, step_minutes, rtol=0.01):
        raise ValueError(f"the column {layout.names[0]!r} shows another step; set step_minutes to {own_minutes:g}")
    elapsed_ns = np.rint(np.arange(count) * step_minutes * 60e9).astype("i8")
    return start + pd.to_timedelta(elapsed_ns, unit="ns")


def _counted_minutes(choice: Choice, decimal: str | None) -> float | None:
    """Check that the first column counts in equal steps, and give their length if its name has a unit."""
    table = choice.layout.table
    minutes_per_count = unit_minutes(choice.layout.names[0])
    steps = np.diff(parse_numbers(table.column(0, choice.rows), table, decimal, choice.place))
    if minutes_per_count == 60:  # hours of the day start again
        steps = steps % 24
    is_even = (steps > 0) & np.isclose(steps, steps[:1], rtol=0.05)
    if not is_even.all():
        place = choice.place(int(is_even.argmin()) + 1)
        raise ValueError(f"{place}: the first column does not count on in equal steps")
    if not minutes_per_count or not steps.size:
        return None
    return float(f"{steps.mean() * minutes_per_count:.3g}")


def _refuse_empty_lines(lines: list[int]) -> None:
    strides = np.diff(lines)
    if len(set(strides)) > 1:
        empty = lines[np.argmax(strides > strides.min())] + 1
        raise ValueError(f"line {empty} is empty; write NaN there if a value is missing, or else remove the line")
