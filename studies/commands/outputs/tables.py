"""Tables as files, and wide tables in blocks of columns that each fit a terminal or a page."""

from pathlib import Path

import pandas as pd
from rich.cells import cell_len

from landscape.cubes.tables import table as formatted
from landscape.support.atomic import write_text

LONGEST_UNBROKEN = 36  # characters; longer text may be broken into lines
_BROKEN_WIDTH = 18  # characters, which such text gets at least

Column = list[str]  # the heading, and then a text for each row


def write_csv(table: pd.DataFrame, path: Path) -> None:
    """Write atomically, without the index. Text that a spreadsheet would run stays text."""
    write_text(path, formatted(table.reset_index(drop=True), "csv"))


def needed_width(column: Column) -> int:
    """The width at which no number of a column is broken. Its heading may break at spaces and underscores."""
    heading, *texts = column
    widths = map(cell_len, [*heading.replace("_", "_ ").split(), *texts])
    return max((width if width <= LONGEST_UNBROKEN else _BROKEN_WIDTH for width in widths), default=0)


def _naming_columns(columns: list[Column]) -> int:
    """How many of the first columns it takes to tell the rows apart; one if none do."""
    for count in range(1, len(columns)):
        names = list(zip(*columns[:count], strict=True))
        if len(set(names)) == len(names):
            return count
    return min(len(columns), 1)


def column_blocks(columns: list[Column], available: int, gap: int) -> list[list[int]]:
    """The columns' numbers, in blocks that fit so many characters. Each block repeats the columns that name a row."""
    widths = [needed_width(column) + gap for column in columns]
    leading = list(range(_naming_columns(columns)))
    while len(leading) > 1 and sum(widths[column] for column in leading) > available / 2:
        leading.pop()

    blocks = [[*leading]]
    for column in range(len(leading), len(columns)):
        block = blocks[-1]
        used = sum(widths[earlier] for earlier in block)
        if block != leading and used + widths[column] > available:
            blocks.append([*leading, column])
        else:
            block.append(column)
    return blocks
