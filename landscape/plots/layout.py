"""Place charts in the panels of a whole figure. Importing this module imports Matplotlib."""

import math

import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes

from landscape.plots import style, ticks
from landscape.plots.chart import Chart
from landscape.plots.grid import Grid, grid_for, panel_height_points
from landscape.plots.margins import Margins, add_colour_bar
from landscape.plots.page import Page, Paper, styled

_PADDING_POINTS = 16  # ticks and gaps, above and below each row of panels
_TALLEST_REPEATED_EM = 4  # taller names stand below the last row only


def _have_one_x(charts: list[Chart]) -> bool:
    return len({chart.xlabel for chart in charts}) == 1


def _notes(charts: list[Chart], grid: Grid) -> list[str]:
    """Each note once, and then what each chart left out."""
    notes = [note for chart in charts for note in chart.notes]
    notes.append(ticks.unnamed_note(charts[0].names_across, grid.panel_points))
    for chart in charts:
        if chart.left_out:
            varying_label = chart.ylabel if _have_one_x(charts) else chart.xlabel
            quantity, _, _ = (chart.scale_label or varying_label).partition(" (")  # without its unit
            notes.append(f"Left out, having no {quantity}: {chart.left_out}.")
    return [note for note in dict.fromkeys(notes) if note]


def _margins(page: Page, charts: list[Chart], grid: Grid, font_points: float) -> Margins:
    keys: dict[str, Artist] = {}
    for chart in charts:
        keys |= chart.keys
    title = next((chart.key_title for chart in charts if chart.keys), "")
    return Margins(page, font_points, _notes(charts, grid), keys, title)


def _draw_panels(page: Page, charts: list[Chart], grid: Grid, font_points: float) -> list[list[Axes]]:
    """Draw each chart's panels, with their titles and x labels. Gives the axes by chart.

    The grid's slots are numbered row by row. A chart of several panels takes whole rows, so its last slots may stay
    empty.
    """
    cells = page.add_gridspec(grid.rows, grid.columns)
    panels = len(charts[0].panels)
    slots = 1 if panels == 1 else grid.columns * math.ceil(panels / grid.columns)  # of each chart
    one_title_a_column = grid.titles_in_margins or slots == grid.columns

    axes_by_chart = []
    for number, chart in enumerate(charts):
        axes: list[Axes] = []
        for index, panel in enumerate(chart.panels):
            slot = number * slots + index
            row, column = divmod(slot, grid.columns)
            first = axes[0] if axes and chart.shares_y else None
            ax = page.add_subplot(cells[row, column], sharey=first)
            ax.tick_params(labelsize=font_points, labelleft=first is None or column == 0)
            chart.draw(ax, panel.place, grid.panel_points)
            axes.append(ax)

            below = slot + grid.columns
            is_lowest = below >= len(charts) * slots or below % slots >= panels
            if is_lowest or not _have_one_x(charts):
                ax.set_xlabel(style.wrap(chart.xlabel, grid.panel_points, font_points))
            elif ticks.x_labels_height_points(ax) > _TALLEST_REPEATED_EM * font_points:
                ax.tick_params(labelbottom=False)

            title_parts = panel.title_parts[-1:] if grid.titles_in_margins else panel.title_parts
            if title_parts and (row == 0 or not one_title_a_column):
                ax.set_title(style.wrap("\n".join(title_parts), grid.panel_points, font_points))
        axes_by_chart.append(axes)
    return axes_by_chart


def _labels_height_points(axes: list[Axes], grid: Grid, font_points: float) -> float:
    """The height of all that stands above and below the panels."""
    above = np.zeros(grid.rows)
    below = np.zeros(grid.rows)
    for ax in axes:
        row = ax.get_subplotspec().rowspan.start  # type: ignore[union-attr]
        title = style.height_points(ax.get_title(), font_points)
        labels = ticks.x_labels_height_points(ax) + style.height_points(ax.get_xlabel(), font_points)
        above[row] = max(above[row], title)
        below[row] = max(below[row], labels)
    return float(above.sum() + below.sum()) + _PADDING_POINTS * grid.rows


def _label_rows(chart: Chart, axes: list[Axes], grid: Grid, height_points: float, font_points: float) -> None:
    """Add what is written upright, and so is wrapped to a panel's height: y labels, rows' titles and the colour bar."""
    longest = height_points + font_points
    for index, (ax, panel) in enumerate(zip(axes, chart.panels, strict=True)):
        column = index % grid.columns
        if column == 0:
            ax.set_ylabel(style.wrap(chart.ylabel, longest, font_points))
        if grid.titles_in_margins and column == grid.columns - 1:
            title = style.wrap("\n".join(panel.title_parts[:-1]), longest, font_points)
            ax.annotate(title, (1, 0.5), (4, 0), "axes fraction", "offset points", rotation=270, va="center")
    rows = math.ceil(len(axes) / grid.columns)
    add_colour_bar(chart, axes, height_points * rows + font_points, font_points)


def in_panels(charts: list[Chart], paper: Paper, page: Page | None = None) -> Page:
    """A whole figure: the legend on top, the charts' panels, and the notes at the foot.

    The width is known first. It decides how text wraps, and so how high the figure must be.
    """
    grid = grid_for(charts, paper)
    font_points = paper.font_points
    with styled(font_points):
        page = page or Page()
        page.set_size_inches(grid.width_inches, grid.rows * 2)  # the height is provisional
        margins = _margins(page, charts, grid, font_points)
        axes_by_chart = _draw_panels(page, charts, grid, font_points)
        all_axes = list(page.axes)

        labels_points = _labels_height_points(all_axes, grid, font_points)
        height_points = panel_height_points(charts[0], grid, paper, margins.height_points + labels_points)
        for chart, axes in zip(charts, axes_by_chart, strict=True):
            _label_rows(chart, axes, grid, height_points, font_points)
        margins.enclose(labels_points + grid.rows * height_points)
        page.align_ylabels(all_axes)
    return page
