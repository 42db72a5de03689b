"""In a table without dates: which rows are the header and the data, and which columns only label the rows."""

import re
from bisect import bisect
from collections.abc import Sequence
from dataclasses import dataclass, field
from itertools import groupby
from typing import NamedTuple

import numpy as np

from models.readers.cells import is_number, is_text
from models.readers.counters import INDEX_NAME, count_on
from models.readers.separators import DECIMAL_COMMA_NUMBER
from models.readers.table import SAMPLE_ROWS, Table
from models.readers.values import parse_numbers
from models.readers.where import Where, matching

WALK = r"(walk|run|chain|lauf|seed|trial|rep(lica(te)?|etition)?)"
EVALUATION = r"(function |f )?eval(uation)?"
STEP = rf"(step|schritt|iter(ation)?|{EVALUATION}|generation|t|time|zeit)"
SET_SKIP_MISSING = "to leave such values out, set skip_missing to true"

_NUMBERED = r"s?([ _.-]?(id|no|nr|number|index))?\.?"  # what may follow those words in a column's name
_CORNER = re.compile(f"|({WALK}|{STEP}){_NUMBERED}|{INDEX_NAME.pattern}")  # what may stand above the index
_TOTAL = re.compile(r"(total|sum|summe|gesamt|mean|average|mittel(wert)?):?", re.IGNORECASE)
_MISTYPED_NUMBER = re.compile(r"^\W*\d|\d[.,]\d")
_SURE_COUNT = 20  # so many rows do not count on by chance


class NoNumbersError(ValueError):
    """The table has no row of numbers."""


@dataclass(frozen=True)
class Request:
    """The options for a table of walks or points, and the warnings gathered on the way."""

    column: str | None
    walks_in: str | None
    decimal: str | None
    where: Where
    skip_missing: bool
    remarks: list[str] = field(default_factory=list)


class Body(NamedTuple):
    """The part of a table that holds walks or points."""

    names: list[str]
    rows: list[int]  # those that meet the request's `where`
    blocks: list[list[int]]  # the same rows, apart for each repeat of the header
    value_columns: list[int]  # neither labels nor counters, nor named in `where`
    walk_column: int | None
    step_column: int | None


def find_body(table: Table, request: Request) -> Body:
    names, rows = header_and_rows(table, request.decimal)
    # A log may write its header again before each run.
    header = table.rows[rows[0] - 1] if any(map(is_text, names)) else None
    repeats = [row for row in rows if table.rows[row] == header]
    rows = sorted(set(rows) - set(repeats))
    positions, where_columns = matching(table, names, rows, request.where)
    rows = [rows[i] for i in positions]
    blocks = [list(block) for _, block in groupby(rows, lambda row: bisect(repeats, row))]

    walk_column = column_named(names, WALK)
    step_column = column_named(names, STEP)
    columns = [c for c in range(len(names)) if c not in (walk_column, step_column, *where_columns)]
    if len(columns) > 1:
        columns = [c for c in columns if not is_label(table, rows, names, c)]
    return Body(names, rows, blocks, columns, walk_column, step_column)


def column_named(names: list[str], words: str) -> int | None:
    """The first column whose name is one of the words, also as "runs" or "run_id"."""
    for column, name in enumerate(names):
        if re.fullmatch(words + _NUMBERED, name, re.IGNORECASE):
            return column
    return None


def header_and_rows(table: Table, decimal: str | None) -> tuple[list[str], list[int]]:
    """A name for each column, empty where there is none, and the rows of data."""
    first = _first_row_of_numbers(table)
    if first + 1 < len(table.rows) and _is_numbered_header(table, first):
        first += 1
    while first > 0 and _is_faulty_data(table, first - 1):
        first -= 1
    rows = list(range(first, len(table.rows)))
    if len(rows) > 1 and _TOTAL.fullmatch(table.rows[-1][0]):
        rows.pop()
    names = _names(table, rows)
    if table.separator == "," and decimal is None and not any(names):
        _check_commas_separate(table, rows)
    return names, rows


def _numeric_columns(table: Table) -> list[int]:
    """The columns with numbers near the end. Only the others may hold text in a row of data."""
    last_rows = table.rows[-3:]
    return sorted({c for row in last_rows for c, cell in enumerate(row) if is_number(cell)})


def _first_row_of_numbers(table: Table) -> int:
    numeric = _numeric_columns(table)
    for row in range(min(len(table.rows), SAMPLE_ROWS)):
        cells = [table.cell(row, c) for c in numeric]
        numbers = sum(map(is_number, cells))
        words = sum(map(is_text, cells))
        # A word among the numbers is a fault to report, but a label before one number is a title.
        is_title = 0 in numeric and is_text(cells[0]) and len(table.rows[row]) == 2
        if numbers >= max(words, 1) and not is_title:
            return row
    raise NoNumbersError("no rows of numbers were found")


def _is_faulty_data(table: Table, row: int) -> bool:
    """Whether a row above the first numbers holds only marks for missing values, or mistyped numbers."""
    cells = table.rows[row]
    if any(map(_is_words, cells)):
        return _is_labelled_data(table, row)
    if row == 0 and any(map(is_text, cells[1:])):
        return False
    return not (_is_dashes_for_units(table, row) or _is_numbered_header(table, row))


def _is_words(cell: str) -> bool:
    return is_text(cell) and not _MISTYPED_NUMBER.search(cell)


def _is_labelled_data(table: Table, row: int) -> bool:
    """Whether a row right under the header has its words only where the rows of data have their labels."""
    if row == 0 or any(cell.startswith(("[", "(")) for cell in table.rows[row]):  # units
        return False
    numeric = _numeric_columns(table)
    has_header = all(_is_words(table.cell(row - 1, c)) for c in numeric)
    return has_header and not any(_is_words(table.cell(row, c)) for c in numeric)


def _is_dashes_for_units(table: Table, row: int) -> bool:
    """Whether the row says that the columns have no units."""
    cells = table.rows[row]
    if len(cells) > 1:
        return set(cells) <= {"", "-"}
    # A lone dash under the name is a missing value instead if later rows have dashes too.
    if cells != ["-"] or row == 0 or table.rows.count(cells) > 1:
        return False
    above = table.rows[row - 1]
    return len(above) == 1 and is_text(above[0])


def _names(table: Table, rows: list[int]) -> list[str]:
    width = max(len(table.rows[row]) for row in rows)
    widths = sorted(map(len, table.rows))
    least_width = min(widths[len(widths) // 2], width)
    above = table.rows[max(rows[0] - 2, 0) : rows[0]]
    headings = [cells for cells in above if len(cells) >= least_width]
    # Of two rows of headings, the names are the one with more cells that are not units, or else the lower one.
    headings.sort(key=lambda cells: sum(cell[:1] not in "[(-" for cell in cells))
    names = headings[-1] if headings else []
    if table.separator == " " and len(names) != width:  # a sentence
        names = []
    if table.separator:
        width = max(width, len(names))
    return (names + [""] * width)[:width]


def _is_numbered_header(table: Table, row: int) -> bool:
    """Recognise the 0, 1, 2, … that pandas writes above columns without names."""
    cells = table.rows[row]
    if len(cells) > 1 and (not cells[0] or is_text(cells[0])):
        return bool(_CORNER.fullmatch(cells[0].lower())) and count_on(cells[1:])
    if row > 0 or not count_on(cells):
        return False
    if _beyond_chance(cells):
        return True
    below = table.rows[1:SAMPLE_ROWS]
    return all(map(_are_fractions, below)) and (len(cells) > 1 or len(below) >= _SURE_COUNT)


def _beyond_chance(counter: Sequence[str]) -> bool:
    return len(counter) >= (4 if counter[0] == "0" else 10)  # programs count from 0, small examples from 1


def _are_fractions(cells: Sequence[str]) -> bool:
    return all(re.search(r"[.,e]", cell) for cell in cells)


def _check_commas_separate(table: Table, rows: list[int]) -> None:
    """Refuse lines such as 4,5 that no header shows to be two numbers, unless in a long, bare list with an index."""
    pairs = [row for row in rows if len(table.rows[row]) > 1]
    lines = (",".join(table.rows[row]) for row in rows)
    if not pairs or not all(map(DECIMAL_COMMA_NUMBER.fullmatch, lines)):
        return
    is_long_and_bare = rows[0] == 0 and len(rows) >= _SURE_COUNT
    if is_long_and_bare and count_on(table.column(0, rows)):
        return
    line = ",".join(table.rows[pairs[0]])
    raise ValueError(
        f"line {table.lines[pairs[0]]}: {line!r} may be one number or two; set decimal to ',' for one or '.' for two"
    )


def is_label(table: Table, rows: list[int], names: list[str], column: int) -> bool:
    """Whether the column names or counts the rows, and holds no values."""
    if INDEX_NAME.fullmatch(names[column]):
        return True
    cells = table.column(column, rows)
    if not any(map(is_number, cells)):
        return not names[column] or any(map(is_text, cells))  # otherwise it is a walk whose values are missing
    if column > 0 or names[0] or not count_on(cells):
        return False
    # A few rows may count by chance, unless they are the only whole numbers.
    rests = [table.rows[row][1:] for row in rows]
    only_whole_numbers = len(rows) > 1 and all(map(_are_fractions, rests))
    return any(names) or only_whole_numbers or _beyond_chance(cells)


def are_sequences(cells: Sequence[str]) -> bool:
    """Whether the cells are strings of one length, of bits such as 0101 or of capital letters such as ACGT."""
    lengths = {len(cell) for cell in cells}
    if len(lengths) > 1 or min(lengths) < 2 or len(set(cells)) < 3:
        return False
    if all(re.fullmatch("[01]+", cell) for cell in cells):
        return any(cell.startswith("0") for cell in cells)  # 100, 101 and 110 may be numbers
    return all(re.fullmatch("[A-Z*-]+", cell) for cell in cells)  # * and - are a stop and a gap


def cell_values(
    table: Table, cells: list[tuple[int, int]], request: Request, minus_infinity: float = -np.inf
) -> np.ndarray:
    """The numbers at these (row, column) places. They are finite, unless missing ones are to be skipped.

    A cell that holds −inf counts as `minus_infinity`.
    """

    def place(i: int) -> str:
        row, column = cells[i]
        return f"line {table.lines[row]}, column {column + 1}"

    texts = [table.cell(row, column) for row, column in cells]
    values = parse_numbers(texts, table, request.decimal, place)
    values[values == -np.inf] = minus_infinity
    missing = np.flatnonzero(~np.isfinite(values))
    if missing.size and not request.skip_missing:
        text = texts[missing[0]]
        problem = f"{text!r} is not a finite number" if text else "a value is missing"
        raise ValueError(f"{place(missing[0])}: {problem}; {SET_SKIP_MISSING}")
    return values
