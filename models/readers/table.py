"""From a text file or a workbook to rows of cells."""

import re
from collections.abc import Iterable
from dataclasses import dataclass
from pathlib import Path

from models.readers.archive import ZIP_MARK, unpack
from models.readers.coco import with_plain_headers
from models.readers.separators import SAMPLE_ROWS, find_separator, split
from models.readers.text import read_lines
from models.readers.workbook import read_sheet

_COMMENT = re.compile(r"#(\s|#|$|[a-z])")
_DECLARED_SEPARATOR = re.compile(r'"?sep=(.)"?[;,]*', re.IGNORECASE)


@dataclass(frozen=True)
class Table:
    """The rows that hold anything, with trimmed cells and no empty cells at their ends."""

    rows: list[list[str]]
    lines: list[int]  # of each row, as an editor or a spreadsheet numbers them
    separator: str | None = None
    guessed_encoding: bool = False
    comments: tuple[str, ...] = ()
    typical_year: bool = False  # the dates stand for those of any year

    def cell(self, row: int, column: int) -> str:
        cells = self.rows[row]
        return cells[column] if column < len(cells) else ""

    def column(self, column: int, rows: Iterable[int]) -> list[str]:
        return [self.cell(row, column) for row in rows]


def read_table(file: Path, *, encoding: str | None, decimal: str | None, sheet: str | int | None = None) -> Table:
    """The cells of a text file or a workbook, either of which may be in a zip archive."""
    if decimal not in (None, ".", ","):
        raise ValueError(f"decimal must be '.' or ',', not {decimal!r}")
    data = file.read_bytes()
    if data.startswith(ZIP_MARK):
        data, sheet = unpack(data, sheet)
    if data.startswith(ZIP_MARK):  # a workbook is a zip archive too
        inner_data, _ = unpack(data, None)
        if inner_data is not data:
            raise ValueError("this is an archive inside an archive; unpack it first")
        return Table(*_filled_rows(enumerate(read_sheet(data, sheet), 1)))
    if sheet is not None:
        raise ValueError("this is not a workbook; leave sheet out")
    return _text_table(data, encoding, decimal)


def _text_table(data: bytes, encoding: str | None, decimal: str | None) -> Table:
    text, guessed_encoding = read_lines(data, encoding)
    comments = [line.lstrip("# ") for line in text if _COMMENT.match(line)]
    text = with_plain_headers(_without_comments(text))
    if declared := _DECLARED_SEPARATOR.fullmatch(text[0]):
        separator = declared[1]
        text[0] = ""
    else:
        separator = find_separator(text, decimal)
    if separator is None:  # pandas marks a missing value of a lone column so; it is no empty line
        text = ["NaN" if line == '""' else line for line in text]
    rows, lines = _filled_rows(split(text, separator))
    return Table(rows, lines, separator, guessed_encoding, tuple(comments[:SAMPLE_ROWS]))


def _filled_rows(numbered_rows: Iterable[tuple[int, list[str]]]) -> tuple[list[list[str]], list[int]]:
    """The rows that hold anything, and their line numbers."""
    rows = []
    lines = []
    for line, row in numbered_rows:
        while row and not row[-1]:
            row.pop()
        if row:
            rows.append(row)
            lines.append(line)
    if not rows:
        raise ValueError("the file holds no data")
    return rows, lines


def _without_comments(text: list[str]) -> list[str]:
    """Blank the comments, but keep the words of one just above the table, which is where NumPy writes the header."""
    kept = ["" if _COMMENT.match(line) else line for line in text]
    first = next((i for i, line in enumerate(kept) if line.strip()), 0)
    if first > 0 and _COMMENT.match(text[first - 1]):
        words = text[first - 1].lstrip("# ")
        if words[:1].isalpha():
            kept[first - 1] = words
    return kept
