"""From cells to numbers: decimal marks, thousands marks and signs for a missing value."""

import re
from collections.abc import Callable, Iterable, Sequence
from itertools import chain

import numpy as np

from models.readers.table import SAMPLE_ROWS, Table
from models.readers.workbook import StoredNumber

_MISSING = re.compile(r"|[-–—?.]|--+|nan?|n/[ae]|n\.\s?[aev]\.?|k\.\s?a\.?|null|none|<na>|#[\w/]+[!?]?", re.IGNORECASE)
_INFINITE = re.compile(r"[-+]?inf(inity)?", re.IGNORECASE)
_PLAIN = str.maketrans({"−": "-", "–": "-", "\xa0": " ", "\u202f": " ", "\u2009": " ", "’": "'"})
_NUMBER = {
    decimal: re.compile(
        rf"[-+]?(?:(?:\d+|[1-9]\d{{0,2}}(?:[{thousands} ']\d{{3}})+)"
        rf"(?:[{decimal}]\d*)?|[{decimal}]\d+)(?:[eE][-+]?\d+)?"
    )
    for decimal, thousands in (".,", ",.")
}


def is_missing(cell: str) -> bool:
    return bool(_MISSING.fullmatch(cell))


def is_number(cell: str) -> bool:
    return bool(_marks(cell) or _INFINITE.fullmatch(cell))


def is_text(cell: str) -> bool:
    return not (is_missing(cell) or is_number(cell))


def _marks(cell: str) -> list[str]:
    """The decimal marks under which the cell is a number."""
    cell = cell.translate(_PLAIN)
    return [decimal for decimal, pattern in _NUMBER.items() if pattern.fullmatch(cell)]


def _shown_mark(cells: Iterable[str]) -> str | None:
    marks = (_marks(cell) for cell in cells if not isinstance(cell, StoredNumber))
    return next((fitting[0] for fitting in marks if len(fitting) == 1), None)


def parse_numbers(
    cells: Sequence[str], table: Table, decimal: str | None, place: Callable[[int], str], usual: str | None = None
) -> np.ndarray:
    """Return floats, NaN where missing. `usual` is the publisher's decimal mark, for files that do not show it."""
    decimal = decimal or _shown_mark(cells) or _shown_mark(chain.from_iterable(table.rows[-SAMPLE_ROWS:])) or usual
    if decimal is None:
        for i, cell in enumerate(cells):
            # No program that separates with commas or spaces writes points between thousands.
            doubtful = "," in cell or ("." in cell and table.separator not in (",", " "))
            if doubtful and not isinstance(cell, StoredNumber) and _marks(cell):
                raise ValueError(
                    f"{place(i)}: the mark in {cell!r} may be a decimal or a thousands mark; set decimal to '.' or ','"
                )
        decimal = "."
    if decimal == "." and not any("_" in cell for cell in cells):  # Python reads 1_0 as 10
        try:
            return np.array(cells, dtype=float)
        except ValueError:
            pass
    python_style = str.maketrans({",": None, ".": None, " ": None, "'": None, decimal: "."})
    values = np.empty(len(cells))
    for i, cell in enumerate(cells):
        plain = cell.translate(_PLAIN)
        if isinstance(cell, StoredNumber) or _INFINITE.fullmatch(cell):
            values[i] = float(cell)
        elif _NUMBER[decimal].fullmatch(plain):
            values[i] = float(plain.translate(python_style))
        elif is_missing(cell):
            values[i] = np.nan
        else:
            hint = f" with the decimal mark {decimal!r}; correct it or set decimal" if _marks(cell) else ""
            raise ValueError(f"{place(i)}: {cell[:40]!r} is not a number{hint}")
    return values
