"""Pieces of the sentences in caveats, notes and the methods paragraph."""

from collections.abc import Sequence

import numpy as np
import xarray as xr

from landscape.cubes.selection import value_texts

_CELLS_NAMED = 3
_VALUES_NAMED = 6  # of one axis, in a block of cells
_ITEMS_LISTED = 12


def as_sentence(clause: str) -> str:
    """With a capital letter and a full stop."""
    return f"{clause[0].upper()}{clause[1:]}."


def listed(items: Sequence[str]) -> str:
    """As in "a, b and c". Of a long list, only the number and the ends are given."""
    if len(items) > _ITEMS_LISTED:
        return f"{len(items)} values from {items[0]} to {items[-1]}"
    if len(items) > 1:
        return f"{', '.join(items[:-1])} and {items[-1]}"
    return "".join(items)


def _as_block(cells: xr.DataArray) -> str | None:
    """As in "levels=3,4 with intervals=96", if the marked cells are all combinations of a few values."""
    marks = cells.to_numpy()
    used = [np.unique(positions) for positions in np.nonzero(marks)]
    if not marks[np.ix_(*used)].all() or max(map(len, used)) > _VALUES_NAMED:
        return None
    restrictions = []
    for dim, positions in zip(cells.dims, used, strict=True):
        texts = value_texts(cells[dim])
        if len(positions) < len(texts):
            chosen = ",".join(texts[position] for position in positions)
            restrictions.append(f"{dim}={chosen}")
    return " with ".join(restrictions)


def _one_by_one(cells: xr.DataArray) -> str:
    """The first few marked cells, and the number of the others."""
    texts = {dim: value_texts(cells[dim]) for dim in cells.dims}
    places = np.argwhere(cells.to_numpy())
    names = []
    for place in places[:_CELLS_NAMED]:
        values = [f"{dim}={texts[dim][position]}" for dim, position in zip(cells.dims, place, strict=True)]
        names.append(", ".join(values))
    if len(places) > _CELLS_NAMED:
        names.append(f"{len(places) - _CELLS_NAMED} more")
    return "; ".join(names)


def in_cells(cells: xr.DataArray) -> str:
    """The marked cells as words that follow a verb, such as " in 2 of 6 cells (levels=3)". One cell needs none."""
    if cells.size == 1:
        return ""
    if cells.all():
        return f" in all {cells.size} cells"
    names = _as_block(cells) or _one_by_one(cells)
    return f" in {int(cells.sum())} of {cells.size} cells ({names})"


def span(values: xr.DataArray, form: str) -> str:
    """The one value that all cells have, or "smallest to largest". NaN is left out."""
    smallest = format(float(values.min()), form)
    largest = format(float(values.max()), form)
    return smallest if smallest == largest else f"{smallest} to {largest}"
