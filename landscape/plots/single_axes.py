"""Place one chart on axes of any figure. Importing this module imports Matplotlib."""

import math

from matplotlib.axes import Axes

from landscape.plots import style, ticks
from landscape.plots.chart import Chart
from landscape.plots.margins import add_colour_bar, key_text

_SMALL = 0.83  # Matplotlib's font size "small"
_NOTES = 0.75  # the font size of the notes, relative to that of the labels
_MOST_FOR_THE_LEGEND = 0.6  # of the axes' width


def _add_legend(ax: Axes, chart: Chart, font_points: float) -> float:
    """Put the legend to the right of the axes, and give the share of their width that it takes."""
    points_a_pixel = style.POINTS_AN_INCH / ax.figure.dpi
    small = font_points * _SMALL
    column_points = max(ax.bbox.height * points_a_pixel, 140)
    legend = ax.legend(
        chart.keys.values(),
        [key_text(style.wrap(name, 8 * font_points, small)) for name in chart.keys],
        title=style.wrap(chart.key_title, 6 * font_points, small),
        loc="upper left",
        bbox_to_anchor=(1, 1),
        ncols=math.ceil(len(chart.keys) * 1.4 * font_points / column_points),
        fontsize="small",
        title_fontsize="small",
        frameon=False,
        borderpad=0,
        labelspacing=0.3,
    )
    legend_points = legend.get_window_extent().width * points_a_pixel + font_points
    share = min(_MOST_FOR_THE_LEGEND, legend_points / (ax.bbox.width * points_a_pixel))
    if ax.figure.figure.get_layout_engine() is None:  # nothing else would make space for it
        box = ax.get_position()
        ax.set_position((box.x0, box.y0, box.width * (1 - share), box.height))
    return share


def _notes(chart: Chart, width_points: float) -> list[str]:
    notes = [", ".join(chart.panels[0].title_parts)]
    if chart.left_out:
        notes.append(f"undefined, left out: {chart.left_out}")
    notes += chart.notes
    notes.append(ticks.unnamed_note(chart.names_across, width_points))
    return [note for note in notes if note]


def draw_on(ax: Axes, chart: Chart) -> None:
    """Draw the chart's one panel. The legend stands to the right of the axes, and the notes above them."""
    font_points = float(ax.xaxis.label.get_fontsize())
    points_a_pixel = style.POINTS_AN_INCH / ax.figure.dpi
    width_points = ax.bbox.width * points_a_pixel
    if chart.keys:
        width_points *= 1 - _add_legend(ax, chart, font_points)
    width_points *= 0.8 if chart.scale else 0.95  # a colour bar, or just the labels, will take the rest

    chart.draw(ax, chart.panels[0].place, width_points)
    height_points = ax.bbox.height * points_a_pixel
    ylabel = style.wrap(chart.ylabel, max(height_points, 12 * font_points), font_points)
    ax.set(xlabel=chart.xlabel, ylabel=ylabel)
    add_colour_bar(chart, [ax], height_points, font_points)

    notes = _notes(chart, width_points)
    if notes:
        size = font_points * _NOTES
        title = style.wrap("\n".join(notes), width_points, size)
        ax.set_title(title, loc="right", fontsize=size, color=style.NOTE_COLOUR)
