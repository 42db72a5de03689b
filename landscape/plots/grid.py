"""How many rows and columns of panels a figure gets, and how large they are."""

import math
from typing import NamedTuple

from landscape.plots import style, ticks
from landscape.plots.chart import Chart
from landscape.plots.margins import balanced_columns
from landscape.plots.page import Paper
from landscape.plots.style import POINTS_AN_INCH

PAGE_INCHES = 9.0  # the height that a journal's page holds, with a short caption
Y_AXIS_INCHES = 0.7  # with its labels
_GAP_INCHES = 0.1
_COLOUR_BAR_INCHES = 0.8
_LOWEST_PANEL_INCHES = 0.85
_HIGHEST_PANEL_INCHES = 2.6
_NARROWEST_SCREEN_INCHES = 6.4
_USUAL_SCREEN_INCHES = 13.0  # panels that must be wide go below one another beyond this
_WIDEST_PANEL_INCHES = 30.0


class Grid(NamedTuple):
    """Where the panels go, and about how wide each is."""

    rows: int
    columns: int
    width_inches: float  # of the figure
    panel_points: float
    titles_in_margins: bool = False  # each column has one title above it, and each row one at its right


def _colour_bar_inches(chart: Chart) -> float:
    return 0 if chart.scale is None else _COLOUR_BAR_INCHES


def _names_inches(chart: Chart, paper: Paper) -> float:
    """The width at which all names fit along the x axis."""
    inches = chart.names_across * ticks.UPRIGHT_EM * paper.font_points / POINTS_AN_INCH
    return min(inches, _WIDEST_PANEL_INCHES)


def _one_panel_each(charts: list[Chart], paper: Paper) -> Grid:
    """The charts side by side, each with its own y axis."""
    colour_bar = _colour_bar_inches(charts[0])
    for_names = _names_inches(charts[0], paper) + Y_AXIS_INCHES
    width = paper.width_inches
    if width is None:
        column_inches = max(4.2, for_names) + colour_bar
        most = 3 if for_names <= 4.2 else int(_USUAL_SCREEN_INCHES / column_inches)
    else:
        narrowest = 1.7 if len(charts) > 2 else 2.5
        column_inches = max(narrowest, for_names) + colour_bar
        most = min(int(width / column_inches), 3)
    if len(charts) == 4:  # a square, not three and one
        most = min(most, 2)

    columns = balanced_columns(len(charts), most)
    if width is None:
        width = max(_NARROWEST_SCREEN_INCHES, columns * column_inches)
    panel_inches = width / columns - Y_AXIS_INCHES - colour_bar
    return Grid(math.ceil(len(charts) / columns), columns, width, POINTS_AN_INCH * panel_inches)


def _several_panels_each(charts: list[Chart], paper: Paper) -> Grid:
    """The charts below one another, each in one or more rows of panels."""
    first = charts[0]
    beside = Y_AXIS_INCHES + _colour_bar_inches(first)
    gap = _GAP_INCHES if first.shares_y else _GAP_INCHES + 0.25
    narrowest = max(first.narrowest_inches, _names_inches(first, paper))
    width = paper.width_inches
    if width is None:
        most = min(5, int(_USUAL_SCREEN_INCHES / narrowest))
    else:
        most = int((width - beside + gap) / (narrowest + gap))

    # With several parameters, the last one's values become the columns if they fit.
    *other_dims, last_dim = first.panels[0].place
    last_values = len({panel.place[last_dim] for panel in first.panels})
    titles_in_margins = bool(other_dims) and last_values <= most
    if titles_in_margins:
        columns = last_values
        beside += 0.3
    else:
        columns = balanced_columns(len(first.panels), most)

    if width is None:
        column_inches = max(2.7 if columns < 4 else 2.3, narrowest + gap)
        width = max(_NARROWEST_SCREEN_INCHES, beside + columns * column_inches)
    rows = len(charts) * math.ceil(len(first.panels) / columns)
    panel_inches = (width - beside + gap) / columns - gap
    return Grid(rows, columns, width, POINTS_AN_INCH * panel_inches, titles_in_margins)


def grid_for(charts: list[Chart], paper: Paper) -> Grid:
    """The grid for charts that all have the same panels."""
    if len(charts[0].panels) == 1:
        return _one_panel_each(charts, paper)
    return _several_panels_each(charts, paper)


def panel_height_points(chart: Chart, grid: Grid, paper: Paper, around_points: float) -> float:
    """A panel's height. `around_points` is that of everything else: labels, titles, legend and notes."""
    nearly_square = min(grid.panel_points * 1.2, 95)  # a narrow panel needs no less
    height = max(grid.panel_points * chart.aspect, nearly_square)
    height = min(height, POINTS_AN_INCH * _HIGHEST_PANEL_INCHES)
    if paper.width_inches:
        on_the_page = (POINTS_AN_INCH * PAGE_INCHES - around_points) / grid.rows
        height = max(min(height, on_the_page), POINTS_AN_INCH * _LOWEST_PANEL_INCHES)
    for_names = chart.names_up * 1.1 * style.LINE_EM * paper.font_points
    return max(height, min(for_names, POINTS_AN_INCH * _WIDEST_PANEL_INCHES))
