"""Lines that tell cells apart, and the axis that they run along."""

import itertools
import math
from typing import TYPE_CHECKING, NamedTuple

import numpy as np
import xarray as xr

from landscape.cubes.selection import axis_words, moments
from landscape.plots import style, ticks
from landscape.plots.chart import Place
from landscape.plots.style import DASHES, MARKERS, Look
from landscape.support.checks import one_of

if TYPE_CHECKING:
    from matplotlib.artist import Artist
    from matplotlib.axes import Axes

_MOST_KEYS = 20  # of an ordered parameter; beyond that the legend skips some
_MOST_TOLD_BY_COLOUR = 8
_SECONDS_A_DAY = 86400


def is_ordered(axis: xr.DataArray) -> bool:
    """Whether there is anything between two of its values, as there is for numbers and dates."""
    return axis.dtype.kind in "iuf" or moments(axis) is not None


def longest(cube: xr.Dataset, dims: list[str]) -> str:
    """The dimension with most values."""
    return max(dims, key=cube.sizes.__getitem__)


class Along(NamedTuple):
    """A parameter as an axis of a plot. `order` picks its values in the order of `places` and `names`."""

    title: str
    order: np.ndarray
    places: np.ndarray
    names: list[str]
    ordered: bool
    numeric: bool  # whether the places are the values themselves

    @classmethod
    def of(cls, cube: xr.Dataset, dim: str) -> "Along":
        """Numbers and dates are sorted and drawn to scale; anything else keeps its order, evenly spaced."""
        title, names = axis_words(cube, dim)
        values = cube[dim].to_numpy()
        times = moments(cube[dim])
        if times:
            on_the_clock = np.array([time.replace(tzinfo=None) for time in times], "datetime64[s]")
            values = on_the_clock.astype(float) / _SECONDS_A_DAY

        evenly = np.arange(values.size)
        if values.dtype.kind not in "iuf":
            return cls(style.text(title), evenly, evenly, names, ordered=False, numeric=False)
        order = np.argsort(values, kind="stable")
        to_scale = bool(np.isfinite(values).all()) and np.unique(values).size == values.size
        places = values[order] if to_scale else evenly
        sorted_names = [names[at] for at in order]
        return cls(style.text(title), order, places, sorted_names, ordered=True, numeric=to_scale and not times)

    @property
    def names_needed(self) -> int:
        """How many names must all be shown."""
        return 0 if self.ordered else len(self.names)

    def set_ticks(self, ax: "Axes", width_points: float) -> None:
        """Make this the x axis."""
        if self.numeric:
            ticks.value_ticks(ax, self.places, self.names)
        else:
            ticks.names_across(ax, self.places, self.names, width_points, self.ordered)
        if not self.ordered:
            ax.set_xlim(-0.5, self.places.size - 0.5)


def _nth_pattern(number: int, colour: str) -> Look:
    """The two cycles have no common factor, so a pair of marker and dashes comes back only after 70 lines."""
    return Look(colour, MARKERS[number % len(MARKERS)], DASHES[number % len(DASHES)])


class Lines:
    """A look for each combination of some dimensions: colours for the first, and dashes and markers for the others."""

    def __init__(self, cube: xr.Dataset, dims: list[str]) -> None:
        self.cube = cube
        self.dims = dims
        self._coloured = self._looks_of_the_first()
        self._patterned = self._looks_of_the_others()

    def _looks_of_the_first(self) -> list[tuple[Place, Look]]:
        if not self.dims:
            return [({}, Look(style.BLUE))]
        first = self.dims[0]
        count = self.cube.sizes[first]
        looks: list[tuple[Place, Look]] = []
        for number, colour in enumerate(style.colours(count, is_ordered(self.cube[first]))):
            look = _nth_pattern(number, colour)
            if len(self.dims) > 1:  # markers and dashes stand for the other dimensions
                look = Look(colour, marker="")
            elif count <= _MOST_TOLD_BY_COLOUR:
                look = Look(colour, look.marker)
            looks.append(({first: number}, look))
        return looks

    def _looks_of_the_others(self) -> list[tuple[Place, Look]]:
        others = self.dims[1:]
        if not others:
            return []
        looks: list[tuple[Place, Look]] = []
        for number, index in enumerate(np.ndindex(*(self.cube.sizes[dim] for dim in others))):
            place = dict(zip(others, index, strict=True))
            looks.append((place, _nth_pattern(number, "0.2")))
        return looks

    def looks(self) -> list[tuple[Place, Look]]:
        """The place and the look of each line."""
        if not self._patterned:
            return self._coloured
        looks: list[tuple[Place, Look]] = []
        for (first, coloured), (others, patterned) in itertools.product(self._coloured, self._patterned):
            looks.append(({**first, **others}, patterned._replace(colour=coloured.colour)))
        return looks

    def legend(self, *, joined: bool = True, marked: bool = True) -> tuple[dict[str, "Artist"], str]:
        """The keys by their text, and the title."""
        if not self.dims:
            return {}, ""
        first = self.dims[0]
        title, names = axis_words(self.cube, first)
        step = math.ceil(len(names) / _MOST_KEYS) if is_ordered(self.cube[first]) else 1

        keys: dict[str, Artist] = {}
        for place, look in self._coloured[::step]:
            keys[style.text(names[place[first]])] = look.key(joined=joined or not look.marker, marked=marked)
        for place, look in self._patterned:
            parts = [f"{dim} = {axis_words(self.cube, dim)[1][at]}" for dim, at in place.items()]
            keys[style.text(", ".join(parts))] = look.key(joined=joined, marked=marked)
        return keys, style.text(title)


def lines_and_panels(cube: xr.Dataset, dims: list[str], lines: str | None, in_panels: bool) -> tuple[Lines, list[str]]:
    """The lines of a panel, and the dimensions that get panels. By default, the one with most values gets colours."""
    if not dims and lines is None:
        return Lines(cube, []), []
    first = one_of("parameter", lines, dims) if lines else longest(cube, dims)
    others = [dim for dim in dims if dim != first]
    if in_panels:
        return Lines(cube, [first]), others
    return Lines(cube, [first, *others]), []
