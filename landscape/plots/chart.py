"""One quantity, ready to be drawn: on given axes, or in a panel for each value of some parameters."""

import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, NamedTuple

import numpy as np
import xarray as xr

from landscape.cubes.selection import axis_words, only_varied, select
from landscape.plots import style
from landscape.support.checks import one_of

if TYPE_CHECKING:
    from matplotlib.artist import Artist
    from matplotlib.axes import Axes
    from matplotlib.cm import ScalarMappable

Place = Mapping[str, int]  # a position along each of some dimensions
MOST_PANELS = 24
_UNITS_LEFT_UNSAID = ("1", "intervals", "steps")


class Panel(NamedTuple):
    """The part of a cube that one axes shows."""

    place: Place
    title_parts: list[str]


@dataclass
class Chart:
    """How to draw a quantity, and what must stand around it.

    `draw(ax, place, width_points)` fills the panel at one of the places in `panels`; the axes will be about that wide.
    """

    draw: Callable[["Axes", Place, float], None]
    xlabel: str
    ylabel: str
    panels: list[Panel] = field(default_factory=lambda: [Panel({}, [])])
    keys: dict[str, "Artist"] = field(default_factory=dict)  # of the legend, by their text
    key_title: str = ""
    notes: list[str] = field(default_factory=list)
    left_out: str = ""  # the walks or runs for which this quantity is undefined
    scale: "ScalarMappable | None" = None  # of a colour bar
    scale_label: str = ""
    shares_y: bool = True
    narrowest_inches: float = 0.85
    aspect: float = 0.68  # height over width, of a wide panel
    # Values without an order, such as problems, must all be named, so the panel needs space for so many names.
    names_across: int = 0
    names_up: int = 0

    def with_panels(self, cube: xr.Dataset | xr.DataArray, dims: list[str]) -> "Chart":
        """Add a panel for each combination of the dimensions. Beyond MOST_PANELS, values are skipped with a note."""
        counts = {dim: cube.sizes[dim] for dim in dims}
        while math.prod(counts.values()) > MOST_PANELS:
            longest = max(counts, key=counts.__getitem__)
            counts[longest] -= 1

        kept = {}
        for dim, count in counts.items():
            size = cube.sizes[dim]
            kept[dim] = np.linspace(0, size - 1, count).round().astype(int)
            if count < size:
                self.notes.append(style.text(f"Shown are {count} of the {size} values of {dim}; select the others."))

        self.panels = []
        for index in np.ndindex(*counts.values()):
            place = {dim: int(kept[dim][at]) for dim, at in zip(dims, index, strict=True)}
            self.panels.append(Panel(place, place_words(cube, place)))
        return self


def place_words(cube: xr.Dataset | xr.DataArray, place: Place) -> list[str]:
    """Such as "number of levels = 3", for each dimension."""
    parts = []
    for dim, at in place.items():
        title, texts = axis_words(cube, dim, with_units=False)
        part = f"{title} = {texts[at]}"
        units = cube[dim].attrs.get("units", "1")
        is_tied = " / " in title
        if units not in _UNITS_LEFT_UNSAID and not is_tied:
            part += f" {units}"
        parts.append(style.text(part))
    return parts


def part_of(cube: xr.Dataset, name: str, selection: Mapping[str, object]) -> xr.Dataset:
    """The selected part of a cube that has the variable, without the parameters that have only one value."""
    cube = select(cube, selection)
    one_of("variable", name, map(str, cube.data_vars))
    return only_varied(cube)


def left_out_note(defined: np.ndarray, total: np.ndarray, what: str) -> str:
    """For how many walks or runs a value was undefined, from their numbers in each cell; nothing if for none."""
    missing = total - defined
    if not missing.any():
        return ""
    note = f"{missing.sum():,} of {total.sum():,} {what}"
    if total.size > 1 and total.max() > 1:
        worst = np.max(missing / np.maximum(total, 1))
        note += f" (up to {worst:.1%} of a cell)"
    return note
