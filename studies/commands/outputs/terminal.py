"""What the command shows: tables to read."""

import re

import pandas as pd
from rich import box
from rich.cells import cell_len
from rich.console import Console
from rich.table import Table
from rich.text import Text

from landscape.cubes.overview import shown
from studies.commands.outputs.tables import Column, column_blocks, needed_width

MOST_ROWS = 40
_WIDTH_OF_A_FILE = 200  # characters, where the output is no terminal
_GAP = 2  # characters between two columns


def _widths(columns: list[Column], available: int) -> list[int]:
    """What each column needs, and as much more as there is space for, so that few texts are broken."""
    widths = [needed_width(column) for column in columns]
    spare = max(available - sum(widths) - _GAP * len(columns), 0)
    for number, column in enumerate(columns):
        more = min(max(map(cell_len, column)) - widths[number], spare)
        widths[number] += more
        spare -= more
    return widths


def _wrapped(heading: str, width: int) -> str:
    """The heading, broken at spaces or after underscores."""
    lines = [""]
    for word in re.findall(r"[^ _]*[ _]?", heading):
        if lines[-1] and cell_len(lines[-1] + word.rstrip()) > width:
            lines.append("")
        lines[-1] += word
    return "\n".join(line.rstrip() for line in lines)


def _as_rich_table(columns: list[Column], available: int) -> Table:
    """Every text is a `Text`, or Rich would read a user's brackets as markup."""
    table = Table(box=box.SIMPLE_HEAD, padding=(0, 1, 0, 0))
    for column, width in zip(columns, _widths(columns, available), strict=True):
        table.add_column(Text(_wrapped(column[0], width)), justify="right", overflow="fold", width=max(width, 1))
    _, *rows = zip(*columns, strict=True)
    for row in rows:
        table.add_row(*map(Text, row))
    return table


def print_table(table: pd.DataFrame, caption: str = "", most_rows: int = MOST_ROWS) -> None:
    """Print a table with no cell cut short. If it is too wide, its columns come in blocks, one below the other."""
    console = Console()
    if not console.is_terminal:
        console = Console(width=_WIDTH_OF_A_FILE)
    available = console.width - 1  # the table's left edge takes one
    columns = [[str(name), *map(shown, values)] for name, values in table.head(most_rows).items()]
    if columns:
        for block in column_blocks(columns, available, _GAP):
            console.print(_as_rich_table([columns[number] for number in block], available))

    if len(table) > most_rows:
        caption = f"{len(table) - most_rows} more rows are in the files. {caption}"
    if caption:
        print(caption)
