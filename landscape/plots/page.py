"""Figures of a stated width, whose files embed TrueType fonts. Importing this module imports Matplotlib."""

import contextlib
import io
import re
from collections.abc import Iterator
from typing import Any, NamedTuple, cast

import matplotlib
from matplotlib.figure import Figure


class Paper(NamedTuple):
    """The size of a figure and of its text. Without a width, the figure grows with its panels."""

    width_inches: float | None
    font_points: float


SCREEN = Paper(None, 9)
_PRINT_FONT_POINTS = 8
_COLUMNS_INCHES = {"single": 3.5, "double": 7.0}
_UNITS_INCHES = {"mm": 1 / 25.4, "cm": 1 / 2.54, "in": 1.0, "pt": 1 / 72.27}  # TeX's point, as \the\columnwidth has it

_FONT_SIZES = (
    "font.size",
    "axes.labelsize",
    "axes.titlesize",
    "xtick.labelsize",
    "ytick.labelsize",
    "legend.fontsize",
    "legend.title_fontsize",
)
_STYLE = {
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.grid": False,
    "axes.formatter.useoffset": False,
    "axes.linewidth": 0.6,
    "axes.labelpad": 3,
    "axes.titlepad": 4,
    "axes.titley": 1.0,  # a fixed place saves measuring every axes again at each drawing
    "xtick.major.width": 0.6,
    "ytick.major.width": 0.6,
    "xtick.major.size": 2.5,
    "ytick.major.size": 2.5,
    "xtick.major.pad": 2.5,
    "ytick.major.pad": 2.5,
}


def paper(width: str | None) -> Paper:
    """The paper for "single", "double", a length such as "84mm", or None for the screen."""
    if width is None:
        return SCREEN
    length = re.fullmatch(r"(\d+\.?\d*) ?(mm|cm|in|pt)", str(width))
    if length:
        number, unit = length.groups()
        inches = float(number) * _UNITS_INCHES[unit]
    else:
        inches = _COLUMNS_INCHES.get(str(width), 0)
    if not 2.5 <= inches <= 20:
        raise ValueError(f"width must be single, double, or a length from 64mm to 500mm such as 84mm; got {width!r}")
    return Paper(inches, _PRINT_FONT_POINTS)


@contextlib.contextmanager
def styled(font_points: float) -> Iterator[None]:
    """Matplotlib's settings while a figure is made: one size for all text, and no frame."""
    settings: Any = _STYLE | dict.fromkeys(_FONT_SIZES, font_points)
    with matplotlib.rc_context(settings):
        yield


class Page(Figure):
    """A figure whose files are fit for a journal, whatever Matplotlib's settings are."""

    def savefig(self, fname: Any, **options: Any) -> None:  # the arguments are Matplotlib's
        """As Matplotlib's, with TrueType fonts, and at 300 dots an inch unless told otherwise."""
        options.setdefault("dpi", 300)
        with matplotlib.rc_context({"pdf.fonttype": 42, "ps.fonttype": 42, "svg.hashsalt": "landscape"}):
            super().savefig(fname, **options)

    def _repr_png_(self) -> bytes:
        """Notebooks show this, also before pyplot is imported."""
        image = io.BytesIO()
        self.savefig(image, format="png", dpi=110)
        return image.getvalue()


def pyplot_page() -> Page:
    """A figure that `pyplot.show` and notebooks know of."""
    import matplotlib.pyplot as plt

    return cast(Page, plt.figure(figsize=(6.2, 3.8), layout="constrained", FigureClass=Page))


def fix_layout(figure: Figure) -> None:
    """Lay the figure out now, and not again whenever it is saved."""
    engine = figure.get_layout_engine()
    if engine is None:
        return
    for ax in figure.axes:
        for axis in (ax.xaxis, ax.yaxis):
            if not axis.label.get_text():
                axis.set_label_coords(0.5, 0.5)  # or every drawing would measure the ticks to place an empty label
    engine.execute(figure)
    # Switching the engine off by name would leave a placeholder, for which saving still draws everything twice.
    with matplotlib.rc_context({"figure.autolayout": False, "figure.constrained_layout.use": False}):
        figure.set_layout_engine(None)
