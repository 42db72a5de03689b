"""Which column and which rows of a file are the series."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import filterfalse, islice

from models.readers.cells import is_missing, is_number
from models.readers.layout import Layout
from models.readers.names import choose_name, distinct_names, fitting_names, listed
from models.readers.publishers import recognise
from models.readers.stated_zones import ZONE_COLUMN
from models.readers.table import SAMPLE_ROWS
from models.readers.where import Where, matching


@dataclass(frozen=True)
class Choice:
    """One column of a table, and those of its rows that belong to the series."""

    name: str
    layout: Layout
    column: int
    positions: Sequence[int]  # among the layout's rows

    @cached_property
    def rows(self) -> list[int]:
        return [self.layout.rows[position] for position in self.positions]

    @cached_property
    def lines(self) -> list[int]:
        return [self.layout.table.lines[row] for row in self.rows]

    @property
    def stamps(self) -> list[str]:
        return [self.layout.stamps[position] for position in self.positions]

    def place(self, i: int) -> str:
        """Where the i-th chosen row stands, for a message."""
        return f"line {self.lines[i]}"


def choose(blocks: list[list[Layout]], column: str | None, where: Where) -> Choice:
    """The choice from the first block of tables that has one; else the first block's error."""
    errors = []
    for block in blocks:
        try:
            return _choose(block, column, where)
        except ValueError as error:
            if column is None or "several" in str(error):
                raise
            errors.append(error)
    raise errors[0]


def _choose(block: list[Layout], column: str | None, where: Where) -> Choice:
    choices = [choice for layout in block for choice in _choices(layout, where)]
    likely = [choice for choice in choices if _holds_values(choice.layout, choice.column)]
    if column is not None:
        fitting = fitting_names([choice.name for choice in choices], column)
        if len(fitting) == 1:
            return choices[fitting[0]]
        # "Price" should find the prices, not also an empty "Price note".
        among = likely or choices
        names = [choice.name for choice in among]
        return among[choose_name(names, column, block[0].table.guessed_encoding)]

    if len(choices) == 1:
        return choices[0]
    main_column = recognise(block[0]).main_column
    likely = [choice for choice in likely if choice.name == main_column] or likely
    if not likely:
        raise ValueError("no column beside the times holds numbers")
    if len(likely) > 1:
        raise ValueError(f"several columns hold values; set column to one of {listed(c.name for c in likely)}")
    return likely[0]


def _choices(layout: Layout, where: Where) -> list[Choice]:
    """Every series that the table could give."""
    names = distinct_names(layout.names)
    kept, where_columns = matching(layout.table, layout.names, layout.rows, where)
    columns = [c for c in layout.other_columns if c not in where_columns]
    choices = []
    for auction, positions in _auctions(layout, kept).items():
        choices += [Choice(auction + names[c], layout, c, positions) for c in columns]
    return choices


def _auctions(layout: Layout, positions: Sequence[int]) -> dict[str, Sequence[int]]:
    """Separate the rows of an ENTSO-E export that interleaves the prices of several auctions."""
    names = [name.lower() for name in layout.names]
    if "sequence" not in names:
        return {"": positions}
    labels = layout.table.column(names.index("sequence"), layout.rows)
    auction_of = {}
    for i in positions:
        match = re.search(r"Sequence \d+", labels[i])
        auction_of[i] = f"{match[0]} " if match else ""  # a row that names none belongs to all
    auctions = sorted(set(auction_of.values()) - {""})
    if len(auctions) < 2:
        return {"": positions}
    return {auction: [i for i in positions if auction_of[i] in (auction, "")] for auction in auctions}


def _holds_values(layout: Layout, column: int) -> bool:
    name = layout.names[column]
    if re.fullmatch(recognise(layout).bookkeeping, name, re.IGNORECASE) or ZONE_COLUMN.fullmatch(name):
        return False
    cells = (layout.table.cell(row, column) for row in layout.rows)
    filled = list(islice(filterfalse(is_missing, cells), SAMPLE_ROWS))
    is_unnamed_index = column == 0 and not name and any(layout.names) and all(map(str.isdigit, filled))
    return not is_unnamed_index and any(map(is_number, filled))


def where_hint(choice: Choice, where: Where) -> str | None:
    """If a column of labels tells apart rows of equal time, the values of `where` that would choose among them."""
    layout = choice.layout
    stamps = choice.stamps
    times = len(set(stamps))
    ranked = []
    for column in set(layout.other_columns) - {choice.column}:
        labels = layout.table.column(column, choice.rows)
        kinds = len(set(labels))
        told_apart = len(set(zip(stamps, labels, strict=True))) - times
        are_numbers = is_number(labels[0])
        are_values = are_numbers and 2 * kinds > len(labels)
        if 5 * told_apart >= times and not are_values:
            # Best is text that tells most rows apart with the fewest labels.
            ranked.append((are_numbers, -told_apart, kinds, column))
    if not ranked:
        return None
    *_, column = min(ranked)
    given = "".join(f"{name}={value}," for name, value in where.items())
    name = distinct_names(layout.names)[column]
    distinct_labels = dict.fromkeys(layout.table.column(column, choice.rows))
    conditions = [f"{given}{name}={label}" for label in distinct_labels]
    return f"set where to one of {listed(conditions)}"
