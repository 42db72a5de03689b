"""The unit that a file states for a column: in its header, in a column of units, or in the notes."""

import re

from models.readers.cells import is_missing, is_number
from models.readers.layout import Layout
from models.readers.names import listed
from models.readers.publishers import recognise
from models.readers.selection import Choice
from models.readers.table import SAMPLE_ROWS
from models.readers.units import KWH_PER_PRICE_UNIT, find_unit, normalise_unit

_UNIT_COLUMN = re.compile(r"einheit|(?<![a-z])(units?|uom)(?![a-z])", re.IGNORECASE)


def stated_unit(choice: Choice) -> str | None:
    """What stands nearer to the values wins."""
    layout = choice.layout
    name = layout.names[choice.column]
    unit_cell = layout.units[choice.column]
    if unit := find_unit(unit_cell) or _publishers_unit(layout, name) or find_unit(name):
        return unit
    if re.search(r"[\[(/]", name + unit_cell):  # an unknown unit of its own
        return None
    return _in_a_column(choice) or _in_notes(layout, name)


def _publishers_unit(layout: Layout, name: str) -> str | None:
    for names, unit in recognise(layout).units.items():
        if re.fullmatch(names, name, re.IGNORECASE):
            return unit
    return None


def _in_a_column(choice: Choice) -> str | None:
    column = _unit_column(choice)
    if column is None:
        return None
    cells = dict.fromkeys(choice.layout.table.column(column, choice.rows))
    stated = [cell for cell in cells if not is_missing(cell)]
    units = {normalise_unit(cell) for cell in stated}
    if len(units) > 1:
        conditions = listed(f"{choice.layout.names[column]}={cell}" for cell in stated)
        raise ValueError(f"the rows have different units; set where to one of {conditions}")
    return units.pop() if units else None


def _unit_column(choice: Choice) -> int | None:
    """A column of units belongs to the numbers next on its left, or to those on its right if there are none."""
    layout = choice.layout
    sample = choice.rows[:SAMPLE_ROWS]
    unit_columns = [c for c in layout.other_columns if _UNIT_COLUMN.search(layout.names[c])]
    if not unit_columns:
        return None
    bookkeeping = re.compile(recognise(layout).bookkeeping, re.IGNORECASE)
    candidates = [c for c in layout.other_columns if not bookkeeping.fullmatch(layout.names[c])]
    number_columns = [c for c in candidates if any(map(is_number, layout.table.column(c, sample)))]
    for column in unit_columns:
        if column in number_columns:  # the number of a generating unit, say
            continue
        on_its_left = [c for c in number_columns if c < column]
        owners = on_its_left[-1:] or number_columns[:1]
        if choice.column in owners:
            return column
    return None


def _in_notes(layout: Layout, name: str) -> str | None:
    notes = "\n".join(layout.notes)
    about_the_column = re.search(rf"(?<!\w){re.escape(name)}( in [^,\n]*|: .*)", notes)
    if name and about_the_column:
        return find_unit(about_the_column[1])
    # A title may speak of other columns, but only a price can be mistaken for a price.
    mentioned = {normalise_unit(words) for words in re.findall(r"\bin ([^\s,]+/[^\s,]+)", notes)}
    if len(mentioned) == 1 and mentioned <= KWH_PER_PRICE_UNIT.keys():
        return mentioned.pop()
    return None
