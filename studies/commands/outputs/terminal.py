"""What the command shows: tables to read."""

import pandas as pd
from rich import box
from rich.cells import cell_len
from rich.console import Console
from rich.table import Table
from rich.text import Text

from landscape.cubes.overview import shown

MOST_ROWS = 40
_WIDTH_OF_A_FILE = 200  # characters, where the output is no terminal
_GAP = 2  # characters between two columns
_LONGEST_UNBROKEN = 30  # characters; longer text may be broken into lines


def _needed_width(heading: str, texts: list[str]) -> int:
    """The width at which no number of a column is broken. Its heading may be broken between words."""
    widest = max(map(cell_len, [*heading.split(), *texts]), default=0)
    return min(widest, _LONGEST_UNBROKEN) + _GAP


def _blocks(widths: list[int], repeated: int, available: int) -> list[list[int]]:
    """The columns in blocks that each fit the available width. Each block starts with the first `repeated` ones."""
    leading = list(range(repeated))
    blocks = [[*leading]]
    for column in range(repeated, len(widths)):
        block = blocks[-1]
        used = sum(widths[earlier] for earlier in block)
        if len(block) > repeated and used + widths[column] + _GAP > available:
            blocks.append([*leading, column])
        else:
            block.append(column)
    return blocks


def _naming_columns(columns: list[list[str]]) -> int:
    """How many of the first columns it takes to tell the rows apart."""
    for count in range(1, len(columns)):
        names = list(zip(*columns[:count], strict=True))
        if len(set(names)) == len(names):
            return count
    return min(len(columns), 1)


def print_table(table: pd.DataFrame, caption: str = "", most_rows: int = MOST_ROWS) -> None:
    """Print a table in full. If it is too wide, its columns come in blocks, one below the other."""
    console = Console()
    if not console.is_terminal:
        console = Console(width=_WIDTH_OF_A_FILE)
    headings = [str(name) for name in table.columns]
    columns = [[shown(value) for value in values] for _, values in table.head(most_rows).items()]
    widths = list(map(_needed_width, headings, columns))

    for block in _blocks(widths, _naming_columns(columns), console.width):
        drawn = Table(box=box.SIMPLE_HEAD, pad_edge=False, collapse_padding=True)
        for column in block:
            heading = Text(headings[column])  # Text keeps Rich from reading users' brackets as markup
            drawn.add_column(heading, justify="right", overflow="fold")
        if sum(max(widths[column], cell_len(headings[column]) + _GAP) for column in block) + _GAP > console.width:
            for column, drawn_column in zip(block, drawn.columns, strict=True):
                drawn_column.width = widths[column] - _GAP
        for row in zip(*(columns[column] for column in block), strict=True):
            drawn.add_row(*map(Text, row))
        console.print(drawn)

    if len(table) > most_rows:
        caption = f"{len(table) - most_rows} more rows are in the files. {caption}"
    if caption:
        print(caption)
