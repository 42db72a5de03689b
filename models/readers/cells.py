"""What one cell holds: a number, a sign for a missing value, or text."""

import re

_MISSING = re.compile(r"|[-–—?.]|--+|nan?|n/[ae]|n\.\s?[aev]\.?|k\.\s?a\.?|null|none|<na>|#[\w/]+[!?]?", re.IGNORECASE)
_INFINITE = re.compile(r"[-+]?inf(inity)?", re.IGNORECASE)
_TO_ASCII = str.maketrans({"−": "-", "–": "-", "\xa0": " ", "\u202f": " ", "\u2009": " ", "’": "'"})


class StoredNumber(str):
    """A cell that a workbook holds as a number, so that its decimal mark is beyond doubt."""

    __slots__ = ()


def _number_pattern(decimal: str, thousands: str) -> re.Pattern[str]:
    whole = rf"\d+|[1-9]\d{{0,2}}(?:[{thousands} ']\d{{3}})+"
    return re.compile(rf"[-+]?(?:(?:{whole})(?:[{decimal}]\d*)?|[{decimal}]\d+)(?:[eE][-+]?\d+)?")


_NUMBER = {".": _number_pattern(".", ","), ",": _number_pattern(",", ".")}
_TO_PYTHON = {
    ".": str.maketrans("", "", ", '"),
    ",": str.maketrans(",", ".", ". '"),
}


def is_missing(cell: str) -> bool:
    return bool(_MISSING.fullmatch(cell))


def is_number(cell: str) -> bool:
    return bool(decimal_marks(cell) or _INFINITE.fullmatch(cell))


def is_text(cell: str) -> bool:
    return not (is_missing(cell) or is_number(cell))


def decimal_marks(cell: str) -> list[str]:
    """The decimal marks under which the cell is a number: one for 1.5, both for 1.500, and none for text."""
    plain = cell.translate(_TO_ASCII)
    return [decimal for decimal, pattern in _NUMBER.items() if pattern.fullmatch(plain)]


def as_number(cell: str, decimal: str) -> float | None:
    """The cell's number under this decimal mark, NaN if it is missing, or None if it is neither."""
    if isinstance(cell, StoredNumber) or _INFINITE.fullmatch(cell):
        return float(cell)
    plain = cell.translate(_TO_ASCII)
    if _NUMBER[decimal].fullmatch(plain):
        return float(plain.translate(_TO_PYTHON[decimal]))
    return float("nan") if is_missing(cell) else None
