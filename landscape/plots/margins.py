"""What stands around a figure's panels: legend, notes and colour bars. Importing this module imports Matplotlib."""

import math
from collections.abc import Mapping, Sequence

import numpy as np
from matplotlib import ticker
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.layout_engine import ConstrainedLayoutEngine

from landscape.plots import style, ticks
from landscape.plots.chart import Chart
from landscape.plots.locator import Uncrowded
from landscape.plots.page import Page
from landscape.plots.style import POINTS_AN_INCH


def balanced_columns(count: int, most: int) -> int:
    """The columns that hold `count` things in the fewest rows, with the fewest gaps: 4 for 7 things and at most 6."""
    rows = math.ceil(count / max(most, 1))
    return math.ceil(count / rows)


def key_text(name: str) -> str:
    """A legend would hide a key whose text starts with an underscore."""
    return f" {name}"


def add_colour_bar(chart: Chart, axes: list[Axes], height_points: float, font_points: float) -> None:
    """Put the chart's colour scale, if it has one, to the right of its axes."""
    if chart.scale is None:
        return
    slenderness = max(10, height_points / 7)
    bar = axes[0].figure.colorbar(chart.scale, ax=axes, aspect=slenderness, pad=0.03, fraction=0.1)
    bar.set_label(style.wrap(chart.scale_label, height_points, font_points))
    bar.outline.set_visible(False)  # type: ignore[operator]
    bar.ax.yaxis.set_major_locator(Uncrowded(ticker.MaxNLocator(5, steps=ticks.ROUND_STEPS), side_by_side=False))
    bar.ax.yaxis.set_major_formatter(ticks.number)


class Margins:
    """The legend above a page's panels and the notes below them.

    The page must have its width. It gets its height from `enclose`, once that of the panels is known.
    """

    def __init__(
        self, page: Page, font_points: float, notes: Sequence[str], keys: Mapping[str, Artist], key_title: str
    ) -> None:
        self._page = page
        self._font_points = font_points
        self._width_points = POINTS_AN_INCH * page.get_figwidth() - font_points
        self._notes = style.wrap("\n".join(notes), self._width_points, font_points)

        gap = 0.5 * font_points
        self._top_points = 0.0
        if keys:
            self._top_points = self._add_legend(keys, key_title) + gap
        self._foot_points = 0.0
        if self._notes:
            self._foot_points = style.height_points(self._notes, font_points) + gap
        self.height_points = self._top_points + self._foot_points

    def _legend_columns(self, names: list[str]) -> int:
        """As many as fit side by side."""
        size = self._font_points
        widths = np.array([style.width_points(name, size) + 3.6 * size for name in names])  # each with its key
        for columns in range(len(names), 1, -1):
            needed = sum(column.max() for column in np.array_split(widths, columns))
            if needed <= self._width_points:
                return balanced_columns(len(names), columns)
        return 1

    def _add_legend(self, keys: Mapping[str, Artist], title: str) -> float:
        """Add it, and give its height in points."""
        size = self._font_points
        names = [style.wrap(name, self._width_points - 4 * size, size) for name in keys]
        legend = self._page.legend(
            keys.values(),
            [key_text(name) for name in names],
            title=style.wrap(title, self._width_points, size) or None,
            loc="upper center",
            ncols=self._legend_columns(names),
            frameon=False,
            borderpad=0,
            borderaxespad=0.3,
            labelspacing=0.25,
            handlelength=2,
            handletextpad=0.2,
            columnspacing=1,
        )
        return legend.get_window_extent().height * POINTS_AN_INCH / self._page.dpi

    def enclose(self, inner_points: float) -> None:
        """Make the page high enough for panels that take so many points with their labels, and write the notes."""
        height = self.height_points + inner_points
        self._page.set_figheight(height / POINTS_AN_INCH)
        if self._notes:
            left = 0.5 * self._font_points / self._width_points
            bottom = 0.4 * self._font_points / height
            self._page.text(left, bottom, self._notes, va="bottom", color=style.NOTE_COLOUR)
        inside = (0, self._foot_points / height, 1, inner_points / height)
        self._page.set_layout_engine(ConstrainedLayoutEngine(w_pad=0.05, h_pad=0.04, wspace=0, hspace=0, rect=inside))
