"""Means with bands, against a parameter, the lag or ε."""

from typing import TYPE_CHECKING

import numpy as np
import xarray as xr

from landscape.cubes.axis_keywords import axes_as_keywords
from landscape.cubes.footnotes import footnotes
from landscape.cubes.storage import swept
from landscape.cubes.summary import BLIND
from landscape.plots import style, ticks
from landscape.plots.chart import Chart, Place, part_of
from landscape.plots.lines import Along, lines_and_panels, longest
from landscape.plots.means import ARROW_NOTE, Means, draw_arrows, values_at
from landscape.plots.show import show
from landscape.plots.style import Look
from landscape.support.checks import one_of

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_MARKS_ON_A_CURVE = 6


def _draw_means(
    ax: "Axes", x: np.ndarray, mean: np.ndarray, blind: np.ndarray, marked: np.ndarray, look: Look, joined: bool
) -> None:
    """One line, with markers at the `marked` points. Those of blind cells are open."""
    line = look.line(x, mean, joined=joined)
    line.set_markevery(np.flatnonzero(marked & ~blind).tolist())
    ax.add_line(line)
    is_open = marked & blind
    if is_open.any():
        rings = ax.scatter(x[is_open], mean[is_open], 16, "white", marker=look.marker, gid="blind")
        rings.set(edgecolor=look.colour, linewidth=0.8, zorder=2.1)


def _draw_band(ax: "Axes", x: np.ndarray, lower: np.ndarray, upper: np.ndarray, colour: str, joined: bool) -> None:
    """A band along a line. Points that are not joined, or that stand between two gaps, get bars."""
    gets_a_bar = np.isfinite(lower) & np.isfinite(upper)
    if joined:
        ax.fill_between(x, lower, upper, color=colour, alpha=0.2, linewidth=0)
        padded = np.pad(gets_a_bar, 1)
        has_a_neighbour = padded[:-2] | padded[2:]
        gets_a_bar &= ~has_a_neighbour
    if gets_a_bar.any():
        ax.vlines(x[gets_a_bar], lower[gets_a_bar], upper[gets_a_bar], color=colour, linewidth=1)


def _draw_line(
    ax: "Axes", means: Means, place: Place, order: np.ndarray, x: np.ndarray, marked: slice, look: Look, joined: bool
) -> None:
    """The means at a place, in this order, with their band and bounds."""
    mean = values_at(means.mean, place, order)
    has_a_marker = np.zeros(x.size, bool)
    has_a_marker[marked] = True
    _draw_means(ax, x, mean, values_at(means.blind, place, order), has_a_marker, look, joined)
    lower = np.where(np.isnan(mean), np.nan, values_at(means.lower, place, order))
    _draw_band(ax, x, lower, values_at(means.upper, place, order), look.colour, joined)

    at_most = values_at(means.at_most, place, order)
    is_at_most = ~np.isnan(at_most)
    draw_arrows(ax, x[is_at_most], at_most[is_at_most], "down", look.colour)
    is_at_least = values_at(means.is_at_least, place, order)
    draw_arrows(ax, x[is_at_least], mean[is_at_least], "up", look.colour)


def _notes(cube: xr.Dataset, name: str, means: Means) -> list[str]:
    notes = []
    if means.blind.any():
        notes.append(f"Open markers: {BLIND}.")
    if means.has_bounds():
        notes.append(ARROW_NOTE)
    notes += footnotes(cube, name)
    notes += means.band_notes
    infinite = int(np.isinf(means.mean.values).sum())
    if infinite and not name.startswith("log10_"):  # there, a footnote says that nothing is feasible
        notes.append(f"Not drawn, as {style.label(cube[name])} is infinite there: {infinite} of the cells.")
    return notes


def choose_x(cube: xr.Dataset, parameters: list[str], x: str | None, lines: str | None) -> str:
    """The parameter along the x axis: the given one, or that with most values which does not get the lines."""
    if x:
        return one_of("parameter", x, parameters)
    free = [dim for dim in parameters if dim != lines]
    if not free:
        raise ValueError("no parameter of this cube has more than one value to plot against")
    return longest(cube, free)


def metric_chart(cube: xr.Dataset, name: str, x: str | None, lines: str | None, band: str, in_panels: bool) -> Chart:
    """A metric against a parameter, from a cube whose parameters all vary."""
    ylabel = style.metric_label(cube, name)
    cube = cube.isel(epsilon=0, missing_dims="ignore")
    parameters = swept(cube[name])
    x = choose_x(cube, parameters, x, lines)
    # A dimension within the cells, such as the constraint or the quantile, gets the lines before any parameter does.
    inner = [str(dim) for dim in cube[name].dims if dim not in (*parameters, "walk", "run")]
    if inner and not lines:
        lines = inner[0]
    others = [dim for dim in (*inner, *parameters) if dim != x]
    drawn, panel_dims = lines_and_panels(cube, others, lines, in_panels)
    looks = drawn.looks()
    along = Along.of(cube, x)
    means = Means(cube, name, band)

    def draw(ax: "Axes", place: Place, width_points: float) -> None:
        spacing = 0 if along.ordered else min(0.2, 0.7 / len(looks))  # points that are not joined stand side by side
        for number, (line_place, look) in enumerate(looks):
            shifted = along.places + (number - (len(looks) - 1) / 2) * spacing
            _draw_line(ax, means, {**place, **line_place}, along.order, shifted, slice(None), look, along.ordered)
        along.set_ticks(ax, width_points)
        if means.has_bounds():
            ax.margins(y=0.15)  # for the arrows
        ax.autoscale_view()

    chart = Chart(draw, along.title, ylabel, notes=_notes(cube, name, means), names_across=along.names_needed)
    chart.keys, chart.key_title = drawn.legend(joined=along.ordered)
    chart.left_out = means.left_out()
    return chart.with_panels(cube, panel_dims)


def _changing(curves: np.ndarray) -> list[int]:
    """The first position, and the stretch in which any of the curves (curve, position) changes. NaN pads them."""
    ends = []
    for curve in curves:
        known = np.flatnonzero(~np.isnan(curve))
        changes = np.flatnonzero(np.diff(curve[known]))
        ends += [*known[changes], *known[changes + 1]]
    if not ends:
        return list(range(curves.shape[1]))
    return sorted({0, *range(min(ends), max(ends) + 1)})


def curve_chart(cube: xr.Dataset, name: str, dim: str, lines: str | None, band: str, in_panels: bool) -> Chart:
    """A curve over the lag or ε for each cell."""
    if dim not in cube[name].dims:
        raise ValueError(f"{name} is not a curve over {dim}")
    means = Means(cube, name, band)
    along = Along.of(cube, dim)
    order, places = along.order, along.places
    if dim == "epsilon":
        curves = means.mean.transpose(..., dim).values.reshape(-1, order.size)
        shown = _changing(curves[:, order])
        order, places = order[shown], places[shown]
    drawn, panel_dims = lines_and_panels(cube, swept(cube[name]), lines, in_panels)
    looks = drawn.looks()

    def draw(ax: "Axes", place: Place, width_points: float) -> None:
        for number, (line_place, look) in enumerate(looks):
            cell = {**place, **line_place}
            measured = values_at(means.total, cell, order) > 0  # a curve goes on across the ε of other cells
            step = max(1, int(measured.sum()) // _MARKS_ON_A_CURVE)
            marked = slice(number * step // len(looks), None, step)  # the lines take turns
            _draw_line(ax, means, cell, order[measured], places[measured], marked, look, joined=True)
        if dim == "lag":
            ax.axhline(0, color="0.5", linewidth=0.6, zorder=1)
            ticks.round_ticks(ax.xaxis, whole=True)
        else:
            ticks.ticks_from_zero(ax.xaxis, places)
        ax.autoscale_view()

    chart = Chart(draw, along.title, style.label(cube[name]), notes=_notes(cube, name, means))
    chart.keys, chart.key_title = drawn.legend()
    chart.left_out = means.left_out(curve_over=dim)
    return chart.with_panels(cube, panel_dims)


@axes_as_keywords
def metric(
    cube: xr.Dataset,
    name: str,
    x: str | None = None,
    *,
    band: str = "ci",
    ax: "Axes | None" = None,
    **selection: object,
) -> "Axes":
    """Plot a metric's mean against a parameter.

    Values without an order, such as problems, are not joined. Open markers show cells whose walks never saw the end of
    the horizon, an arrow shows a bound, and a note counts the walks for which the metric is undefined.

    Parameters
    ----------
    cube
        The result of a sweep.
    name
        The metric. A curve over ε is taken at the smallest ε unless `epsilon` is selected.
    x
        The parameter along the x axis. The default is the one with most values. The next one gets the lines.
    band
        `"ci"` for the 95% interval of the mean, `"std"` for one standard deviation, or `"quartiles"`.
    ax
        Axes to draw on; further parameters then get dashes and markers. Without axes, they get panels in a new figure.
    **selection
        The part of the cube to draw, such as `levels=3` or `intervals=[48, 96]`.

    Returns
    -------
    matplotlib.axes.Axes
        The axes, or the first of the panels.

    Examples
    --------
    >>> import landscape
    >>> import xarray as xr
    >>> cube = xr.Dataset({"score": (("size", "walk"), [[1, 2, 3], [4, 5, 6]])}, {"size": [10, 20]})
    >>> landscape.plots.metric(cube, "score").lines[0].get_ydata()
    array([2., 5.])
    """
    part = part_of(cube, name, selection)
    return show(metric_chart(part, name, x, None, band, in_panels=ax is None), ax)


@axes_as_keywords
def correlogram(cube: xr.Dataset, *, band: str = "ci", ax: "Axes | None" = None, **selection: object) -> "Axes":
    """Plot the mean autocorrelation by lag, with a line for each cell.

    Parameters
    ----------
    cube
        The result of `analyze` or `sweep`, with random walks.
    band, ax
        As for `metric`.
    **selection
        The part of the cube to draw, such as `levels=3` or `lag=slice(15)`.

    Returns
    -------
    matplotlib.axes.Axes
        The axes, or the first of the panels.

    Examples
    --------
    >>> import landscape
    >>> import xarray as xr
    >>> cube = xr.Dataset({"autocorrelation": (("walk", "lag"), [[1, 0.4], [1, 0.6]])}, {"lag": [0, 1]})
    >>> landscape.plots.correlogram(cube).lines[0].get_ydata()
    array([1. , 0.5])
    """
    part = part_of(cube, "autocorrelation", selection)
    return show(curve_chart(part, "autocorrelation", "lag", None, band, in_panels=ax is None), ax)


@axes_as_keywords
def epsilon_curve(
    cube: xr.Dataset,
    name: str = "entropy",
    *,
    band: str = "ci",
    ax: "Axes | None" = None,
    **selection: object,
) -> "Axes":
    """Plot H(ε), M(ε) or another curve over ε, with a line for each cell.

    Each cell is drawn on its own grid of ε. The ends where nothing changes are cut off.

    Parameters
    ----------
    cube
        The result of `analyze` or `sweep`, with random walks.
    name
        A metric that depends on ε.
    band, ax
        As for `metric`.
    **selection
        The part of the cube to draw, such as `levels=3`.

    Returns
    -------
    matplotlib.axes.Axes
        The axes, or the first of the panels.

    Examples
    --------
    >>> import landscape
    >>> import xarray as xr
    >>> cube = xr.Dataset({"entropy": (("walk", "epsilon"), [[0.4, 0], [0.6, 0]])}, {"epsilon": [0, 0.1]})
    >>> landscape.plots.epsilon_curve(cube).lines[0].get_ydata()
    array([0.5, 0. ])
    """
    part = part_of(cube, name, selection)
    return show(curve_chart(part, name, "epsilon", None, band, in_panels=ax is None), ax)
