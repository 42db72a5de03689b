"""The option `where`, which keeps only the rows with certain cells."""

import re
from collections.abc import Mapping, Sequence

from models.readers.names import choose_name, distinct_names, listed
from models.readers.table import Table

Where = dict[str, str]  # the cell that a row must have, by the name of its column


def parse_where(where: Mapping[str, str | float] | str | None) -> Where:
    """The conditions in a mapping, or in a text such as "area=DK1,kind=price"."""
    if where is None:
        return {}
    if isinstance(where, str) and "=" in where:
        conditions = re.split(r",(?=[^,=]+=)", where)  # a comma that no name follows is part of a value
        where = dict(condition.split("=", 1) for condition in conditions if "=" in condition)
    if not isinstance(where, Mapping):
        raise ValueError(f"set where to a column and its value, such as 'area=DK1', not {where!r}")
    return {str(name).strip(): str(value).strip() for name, value in where.items()}


def matching(table: Table, names: Sequence[str], rows: Sequence[int], where: Where) -> tuple[Sequence[int], list[int]]:
    """The positions among `rows` that meet every condition, and the columns of the conditions."""
    columns = [choose_name(distinct_names(names), name, option="the name in where") for name in where]
    positions: Sequence[int] = range(len(rows))
    for column, (name, value) in zip(columns, where.items(), strict=True):
        cells = {i: table.cell(rows[i], column) for i in positions}
        positions = [i for i, cell in cells.items() if cell == value]
        if not positions:
            positions = [i for i, cell in cells.items() if _loosely(cell) == _loosely(value)]
        if not positions:
            known = listed(f"{name}={cell}" for cell in dict.fromkeys(cells.values()))
            raise ValueError(f"no row has {name}={value}; set where to one of {known}")
    return positions, columns


def _loosely(cell: str) -> str:
    """In lower case, and 3.0 as 3."""
    return re.sub(r"^(\d+)[.,]0+$", r"\1", cell).casefold()
