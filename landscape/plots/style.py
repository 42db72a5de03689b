"""Colours, line styles and text that all plots share."""

import functools
import re
from typing import TYPE_CHECKING, NamedTuple

import numpy as np
import xarray as xr

from landscape.cubes.selection import epsilon_of, long_name

if TYPE_CHECKING:
    from matplotlib.lines import Line2D

POINTS_AN_INCH = 72
LINE_EM = 1.25  # the height of a line of text, in font sizes
NOTE_COLOUR = "0.25"
MARKERS = "os^Dv<>PX*"
DASHES = ((), (4, 1.5), (1, 1.2), (5, 1.2, 1, 1.2), (8, 3), (3, 1, 1, 1, 1, 1), (2, 3))
# Okabe and Ito's hues, which stay apart for colour-blind readers; wine and grey take the place of yellow and black.
_HUES = ("#0072b2", "#e69f00", "#009e73", "#d55e00", "#cc79a7", "#56b4e9", "#882255", "#777777")
BLUE, ORANGE, GREEN, RED = _HUES[:4]
_MOST_ORDERED_HUES = 4
_DIGIT_EM = 0.64

# What `wrap` keeps in one piece: the "= 15 min" of a title or "ε = 0", or a word with the space or underscore after it.
_VALUE_WITH_UNIT = r"(?:ε )?= \S{1,10}(?: [^\s=]{1,4}(?=,|$))?(?:,? |$)"
_WORD = r"[^ _]*[ _]?"
_PIECE = re.compile(f"{_VALUE_WITH_UNIT}|{_WORD}")


class Look(NamedTuple):
    """What tells one line from another."""

    colour: str
    marker: str = "o"
    dashes: tuple[float, ...] = ()

    def line(self, x: np.ndarray, y: np.ndarray, *, joined: bool = True, marked: bool = True) -> "Line2D":
        """A line of this look through the points."""
        from matplotlib.lines import Line2D

        marker = self.marker if marked else ""
        line = Line2D(x, y, color=self.colour, marker=marker, markersize=4, markeredgewidth=0.8, linewidth=1.1)
        if not joined:
            line.set_linestyle("none")
        elif self.dashes:
            line.set_linestyle((0, self.dashes))
        return line

    def key(self, *, joined: bool = True, marked: bool = True) -> "Line2D":
        """A line without points, for a legend."""
        return self.line(np.empty(0), np.empty(0), joined=joined, marked=marked)


def colours(count: int, ordered: bool = False) -> list[str]:
    """Colour-blind-safe colours: distinct hues for a few things, a ramp for many or ordered ones."""
    most_hues = _MOST_ORDERED_HUES if ordered else len(_HUES)
    if count <= most_hues:
        return list(_HUES[:count])
    from matplotlib import colormaps, colors

    ramp = colormaps["viridis"](np.linspace(0, 0.9, count))
    return [colors.to_hex(colour) for colour in ramp]


def text(value: object) -> str:
    """A value for a label; a dollar sign in it must not start a formula."""
    if isinstance(value, np.generic | np.ndarray):
        value = value.item()
    written = f"{value:.4g}" if isinstance(value, float) else str(value)
    return written.replace("$", r"\$")


def label(values: xr.DataArray) -> str:
    """Long name and unit."""
    return text(long_name(values))


def metric_label(cube: xr.Dataset, name: str) -> str:
    """Long name and unit, and between them the ε at which a curve is cut."""
    epsilon = epsilon_of(cube, name)
    if not epsilon:
        return label(cube[name])
    bare = long_name(cube[name], with_units=False)
    unit = long_name(cube[name]).removeprefix(bare)
    return text(f"{bare} at ε = {epsilon}{unit}")


@functools.lru_cache(maxsize=4096)
def _line_width_em(line: str, font_file: str) -> float:
    from matplotlib.font_manager import get_font

    font = get_font(font_file)
    font.set_size(100, 72)
    width = 0
    for character in line:
        glyph = font.load_glyph(font.get_char_index(ord(character)))
        width += glyph.horiAdvance
    # Matplotlib may stretch a font while hinting it, so widths are taken relative to that of a digit.
    return _DIGIT_EM * width / font.load_char(ord("0")).horiAdvance


@functools.lru_cache
def _default_font_file(*settings: tuple[str, ...]) -> str:
    """The file of Matplotlib's default font. The settings only say when to look again."""
    from matplotlib.font_manager import FontProperties, findfont

    return findfont(FontProperties())


def width_points(words: str, font_points: float) -> float:
    """How wide a text is in the default font."""
    from matplotlib import rcParams

    font_file = _default_font_file(tuple(rcParams["font.family"]), tuple(rcParams["font.sans-serif"]))
    return font_points * max(_line_width_em(line, font_file) for line in words.split("\n"))


def height_points(words: str, font_points: float) -> float:
    """How high a text is; an empty one has no height."""
    return len(words.splitlines()) * LINE_EM * font_points


def wrap(words: str, widest_points: float, font_points: float) -> str:
    """The text, broken at spaces or after underscores so that it fits. A short "= value unit" stays whole."""
    lines = []
    for paragraph in words.split("\n"):
        line = ""
        for piece in _PIECE.findall(paragraph):
            if line and width_points(line + piece.rstrip(), font_points) > widest_points:
                lines.append(line.rstrip())
                line = ""
            line += piece
        lines.append(line.rstrip())
    return "\n".join(lines)
