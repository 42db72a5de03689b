"""In a table with dates: where the data begins, and the names, units and notes around it."""

import re
from collections import Counter
from itertools import pairwise, takewhile

from models.readers.cells import is_missing, is_number, is_text
from models.readers.stamps import COMPACT, SERIAL, STAMP
from models.readers.table import SAMPLE_ROWS, Table
from models.readers.units import normalise_unit

TIME_NAME = re.compile(r"dat(e|um)|time|zeit|epoch|utc$|^(start|beginn?|von|from|t|ts)$", re.IGNORECASE)


def find_dates(table: Table, time_column: str | None) -> tuple[re.Pattern[str], list[int]] | None:
    """The pattern in which the top of the table writes its dates, and the columns that hold them."""
    sample = table.rows[:SAMPLE_ROWS]
    cells = [(column, cell) for row in sample for column, cell in enumerate(row)]
    for pattern in (STAMP, COMPACT, SERIAL):
        dated = [column for column, cell in cells if pattern.fullmatch(cell)]
        if pattern is SERIAL:  # any number could pass, so the header must speak of time
            named = {column for column, cell in cells if TIME_NAME.search(cell) or cell == time_column}
            dated = [column for column in dated if column in named]
        counts = Counter(dated)
        most = max(counts.values(), default=0)
        if most == 0 or (most <= 2 and _ends_without(pattern, sample)):  # a date in the title makes no column
            continue
        well_filled = [column for column, count in counts.items() if 3 * count > 2 * most]
        return pattern, sorted(well_filled)
    return None


def _ends_without(pattern: re.Pattern[str], rows: list[list[str]]) -> bool:
    """Whether the last rows are data without dates of this pattern."""
    if pattern is STAMP and any(map(COMPACT.fullmatch, rows[-1])):
        return True
    last_cells = [cell for row in rows[-3:] for cell in row]
    return all(is_number(cell) and not pattern.fullmatch(cell) for cell in last_cells)


def first_data_row(table: Table, pattern: re.Pattern[str], date_column: int) -> int:
    """The row under the title and the header."""
    first = _first_dated_row(table, pattern, date_column)
    # Numbers right under a header are data whose time is faulty, not names.
    has_numbers_above = first > 1 and _has_numbers(table.rows[first - 1])
    if has_numbers_above and _is_header(table, first - 2, date_column):
        return first - 1
    return first


def _has_numbers(cells: list[str]) -> bool:
    return any(map(is_number, cells))


def _first_dated_row(table: Table, pattern: re.Pattern[str], column: int) -> int:
    """A title may hold a date too, alone or after a label. Such a row is data only if dated rows follow on it."""
    sample = range(min(SAMPLE_ROWS, len(table.rows)))
    dated = [row for row in sample if pattern.fullmatch(table.cell(row, column))]
    for row in dated:
        date = table.cell(row, column)
        others = [cell for cell in table.rows[row] if cell and cell != date]
        may_be_title = len(others) < 2 and all(map(_is_words, others))
        following = range(row, min(row + 10, dated[-1]))
        if not may_be_title or all(later in dated for later in following):
            return row
    return dated[-1]


def _is_words(cell: str) -> bool:
    return is_text(cell) and not re.search(r"\d", cell)


def _is_header(table: Table, row: int, date_column: int) -> bool:
    cells = table.rows[row]
    if len(cells) < 2 or _has_numbers(cells) or any(map(STAMP.fullmatch, cells)):
        return False
    return bool(TIME_NAME.search(table.cell(row, date_column)))


def names_and_units(table: Table, first: int, date_column: int) -> tuple[list[str], list[str]]:
    """A name and a unit for each column, from the two rows above row `first`; empty where there is none."""
    width = max(len(row) for row in table.rows[max(first - 2, 0) :])
    blank = [""] * width
    upper = _padded_row(table, first - 2, width)
    lower = _padded_row(table, first - 1, width)
    filled = [column for column in range(width) if lower[column] and column != date_column]

    if all(is_missing(lower[column]) for column in filled):  # a title, a note or a row of dashes
        has_header = first > 1 and _is_header(table, first - 2, date_column)
        return (upper if has_header else blank), blank
    only_upper_names_dates = upper[date_column] and is_missing(lower[date_column])
    lower_has_units = any(_looks_like_a_unit(lower[column]) for column in filled)
    upper_has_names = all(upper[column] and not STAMP.fullmatch(upper[column]) for column in filled)
    if (only_upper_names_dates or lower_has_units) and upper_has_names:
        return upper, lower
    return lower, blank


def _padded_row(table: Table, row: int, width: int) -> list[str]:
    if row < 0:
        return [""] * width
    return [table.cell(row, column) for column in range(width)]


def _looks_like_a_unit(cell: str) -> bool:
    return bool(normalise_unit(cell) or re.fullmatch(r"\[.*\]|\(.*\)", cell))


def notes_around(table: Table, first: int, pattern: re.Pattern[str]) -> tuple[str, ...]:
    """The comments, and the lines above the header and below the data."""
    has_header = first > 0 and len(table.rows[first - 1]) > 1
    above = table.rows[: first - 1] if has_header else table.rows[:first]
    from_the_end = table.rows[:-SAMPLE_ROWS:-1]
    below = list(takewhile(lambda row: not any(map(pattern.fullmatch, row)), from_the_end))
    glue = " " if table.separator == " " else ", "
    notes = [glue.join(row) for row in above + below]
    for keys, cells in pairwise(above):  # a row of keys above a row of values
        if len(keys) == len(cells) > 1 and _has_numbers(cells) and not _has_numbers(keys):
            notes += [f"{key}: {cell}" for key, cell in zip(keys, cells, strict=True)]
    return (*table.comments, *notes)
