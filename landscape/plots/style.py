"""Colours, line styles and text that all plots share."""

import functools
import re
from typing import TYPE_CHECKING, NamedTuple

import numpy as np
import xarray as xr

from landscape.cubes.selection import epsilon_of, long_name

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.lines import Line2D

LINE_EM = 1.25  # the height of a line of text
MARKERS = "os^Dv<>PX*"
DASHES = ((), (4, 1.5), (1, 1.2), (5, 1.2, 1, 1.2), (8, 3), (3, 1, 1, 1, 1, 1), (2, 3))
# Okabe and Ito's hues, which stay apart for colour-blind readers; wine and grey take the place of yellow and black.
_HUES = ("#0072b2", "#e69f00", "#009e73", "#d55e00", "#cc79a7", "#56b4e9", "#882255", "#777777")
BLUE, ORANGE, GREEN, RED = _HUES[:4]


class Look(NamedTuple):
    """What tells one line from another."""

    colour: str
    marker: str = "o"
    dashes: tuple[float, ...] = ()

    def line(self, x: np.ndarray, y: np.ndarray, *, joined: bool = True, marked: bool = True) -> "Line2D":
        from matplotlib.lines import Line2D

        line = Line2D(x, y, color=self.colour, marker=self.marker if marked else "", markersize=4, linewidth=1.1)
        line.set_linestyle(((0, self.dashes) if self.dashes else "-") if joined else "none")
        line.set_markeredgewidth(0.8)
        return line


def axes(ax: "Axes | None") -> "Axes":
    """The given axes, or those of a new figure."""
    if ax is None:
        from landscape.plots.page import pyplot_page

        ax = pyplot_page().subplots()
    return ax


def colours(count: int, ordered: bool = False) -> list[str]:
    """Colour-blind-safe: distinct hues for a few things, a ramp for many or ordered ones."""
    if count <= (4 if ordered else len(_HUES)):
        return list(_HUES[:count])
    from matplotlib import colormaps, colors

    return [colors.to_hex(colour) for colour in colormaps["viridis"](np.linspace(0, 0.9, count))]


def text(value: object) -> str:
    """A value for a label; a dollar sign in it must not start a formula."""
    value = value.item() if isinstance(value, np.generic | np.ndarray) else value
    return (f"{value:.4g}" if isinstance(value, float) else str(value)).replace("$", r"\$")


def label(values: xr.DataArray) -> str:
    """Long name and unit."""
    return text(long_name(values))


def metric_label(cube: xr.Dataset, name: str) -> str:
    """Long name and unit, and the ε at which a curve is cut."""
    bare = long_name(cube[name], with_units=False)
    at = f" at ε = {epsilon}" if (epsilon := epsilon_of(cube, name)) else ""
    return text(bare + at + long_name(cube[name]).removeprefix(bare))


@functools.lru_cache(maxsize=4096)
def _line_width_em(line: str, font_file: str) -> float:
    from matplotlib.font_manager import get_font

    font = get_font(font_file)
    font.set_size(100, 72)
    glyphs = (font.load_glyph(font.get_char_index(ord(character))) for character in line)
    # Matplotlib may stretch a font while hinting it, so widths are taken relative to that of a digit.
    return 0.64 * sum(glyph.horiAdvance for glyph in glyphs) / font.load_char(ord("0")).horiAdvance


@functools.lru_cache
def _default_font(*settings: tuple[str, ...]) -> str:
    """Its file. The settings only say when to look again."""
    from matplotlib.font_manager import FontProperties, findfont

    return findfont(FontProperties())


def width_points(words: str, size_points: float) -> float:
    """How wide a text is in the default font."""
    from matplotlib import rcParams

    font_file = _default_font(tuple(rcParams["font.family"]), tuple(rcParams["font.sans-serif"]))
    return size_points * max(_line_width_em(line, font_file) for line in words.split("\n"))


def wrap(words: str, room_points: float, size_points: float) -> str:
    """The text, broken at spaces or after underscores so that it fits. A short "= value unit" stays whole."""
    lines = []
    for paragraph in words.split("\n"):
        lines.append("")
        for word in re.findall(r"= \S{1,10}(?: [^\s=]{1,4}(?=,|$))?(?:,? |$)|[^ _]*[ _]?", paragraph):
            if lines[-1] and width_points(lines[-1] + word.rstrip(), size_points) > room_points:
                lines.append("")
            lines[-1] += word
    return "\n".join(line.rstrip() for line in lines)
