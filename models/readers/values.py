"""From a column's cells to numbers, with the decimal mark that the file shows."""

from collections.abc import Callable, Iterable, Sequence
from contextlib import suppress
from itertools import chain

import numpy as np

from models.readers.cells import StoredNumber, as_number, decimal_marks
from models.readers.table import SAMPLE_ROWS, Table


def parse_numbers(
    cells: Sequence[str], table: Table, decimal: str | None, place: Callable[[int], str], usual: str | None = None
) -> np.ndarray:
    """The cells as floats, NaN where missing.

    `place(i)` says where cell i stands, for errors. `usual` is the publisher's decimal mark, for files that do not
    show theirs.
    """
    last_cells = chain.from_iterable(table.rows[-SAMPLE_ROWS:])
    decimal = decimal or _shown_mark(cells) or _shown_mark(last_cells) or usual
    if decimal is None:
        _refuse_doubtful_marks(cells, table.separator, place)
        decimal = "."
    if decimal == "." and not any("_" in cell for cell in cells):  # Python reads 1_0 as 10
        with suppress(ValueError):
            return np.array(cells, dtype=float)  # the fast way, for plain numbers
    values = np.empty(len(cells))
    for i, cell in enumerate(cells):
        number = as_number(cell, decimal)
        if number is None:
            hint = f" with the decimal mark {decimal!r}; correct it or set decimal" if decimal_marks(cell) else ""
            raise ValueError(f"{place(i)}: {cell[:40]!r} is not a number{hint}")
        values[i] = number
    return values


def _shown_mark(cells: Iterable[str]) -> str | None:
    """The decimal mark of the first cell that is a number under only one."""
    for cell in cells:
        marks = decimal_marks(cell)
        if len(marks) == 1 and not isinstance(cell, StoredNumber):
            return marks[0]
    return None


def _refuse_doubtful_marks(cells: Sequence[str], separator: str | None, place: Callable[[int], str]) -> None:
    # No program that separates with commas or spaces writes points between thousands.
    points_are_doubtful = separator not in (",", " ")
    for i, cell in enumerate(cells):
        doubtful = "," in cell or ("." in cell and points_are_doubtful)
        if doubtful and not isinstance(cell, StoredNumber) and decimal_marks(cell):
            raise ValueError(
                f"{place(i)}: the mark in {cell!r} may be a decimal or a thousands mark; set decimal to '.' or ','"
            )
