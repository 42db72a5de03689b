"""Plots of solver runs."""

from collections.abc import Mapping
from typing import TYPE_CHECKING

import numpy as np
import xarray as xr

from landscape.cubes.axis_keywords import axes_as_keywords
from landscape.cubes.correlations import by_setting, paired_points
from landscape.cubes.storage import swept
from landscape.plots import style, ticks
from landscape.plots.chart import Chart, Place, left_out_note, part_of
from landscape.plots.lines import Lines, lines_and_panels
from landscape.plots.show import show
from landscape.support.checks import one_of

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_MOST_RUNS = 20


def convergence_chart(cube: xr.Dataset, lines: str | None, in_panels: bool) -> Chart:
    """The best objective by iteration, with a thin line for each run."""
    best = cube["convergence"]
    iterations = best["iteration"].to_numpy() + 1
    drawn, panel_dims = lines_and_panels(cube, swept(best), lines, in_panels)

    def draw(ax: "Axes", place: Place, width_points: float) -> None:
        for line_place, look in drawn.looks():
            runs = best.variable.isel({**place, **line_place}).transpose("run", "iteration").values
            for run in runs[:_MOST_RUNS]:
                line = look.line(iterations, run, marked=False)
                line.set(linewidth=0.8, alpha=0.7)
                ax.add_line(line)
        ticks.round_ticks(ax.xaxis, whole=True)
        ax.autoscale_view()

    chart = Chart(draw, "iteration", style.label(best))
    chart.keys, chart.key_title = drawn.legend(marked=False)
    if cube.sizes["run"] > _MOST_RUNS:
        chart.notes.append(f"The first {_MOST_RUNS} of {cube.sizes['run']} runs.")
    return chart.with_panels(cube, panel_dims)


def backtracks_chart(cube: xr.Dataset, name: str, per: str, settings: Mapping[str, object] | None = None) -> Chart:
    """Backtracks against one predictor. `settings` are those to which the cube was cut."""
    points = paired_points(cube, per)
    x = points[one_of("predictor", name, points)]
    y = points["backtracks"]
    lengths = points["schedule_length"]
    distinct_lengths = np.unique(lengths[~np.isnan(lengths)])
    axis = xr.Variable("length", distinct_lengths.astype(int), {"long_name": "schedule length d"})
    by_length = Lines(xr.Dataset(coords={"length": axis}), ["length"])

    def draw(ax: "Axes", place: Place, width_points: float) -> None:
        for length, (_, look) in zip(distinct_lengths, by_length.looks(), strict=True):
            chosen = lengths == length
            ax.scatter(x[chosen], y[chosen], 14, look.colour, marker=look.marker, alpha=0.75, linewidth=0)
        ticks.ticks_from_zero(ax.yaxis, y)
        if name == "hardness":  # an estimate of the backtracks gets a scale like theirs
            ticks.ticks_from_zero(ax.xaxis, x)
        else:
            ticks.round_ticks(ax.xaxis)
        ax.autoscale_view()

    chart = Chart(draw, style.metric_label(cube, name), style.label(cube["backtracks"]))
    for setting, value in (settings or {}).items():
        chart.xlabel += f", {setting} = {style.text(value)}"
    pooled_settings, _ = next(by_setting(cube))
    if pooled_settings:
        pooled = " and ".join(pooled_settings)
        chart.notes.append(f"The points of every {pooled} are drawn together; select one to tell them apart.")
    if distinct_lengths.size > 1:
        chart.keys, chart.key_title = by_length.legend(joined=False)
    defined = np.count_nonzero(~np.isnan(x + y))
    chart.left_out = left_out_note(np.array(defined), np.array(x.size), f"{per}s")
    return chart


@axes_as_keywords
def convergence(cube: xr.Dataset, *, ax: "Axes | None" = None, **selection: object) -> "Axes":
    """Plot the best objective by iteration, with a thin line for each of up to 20 runs and a colour for each cell.

    Parameters
    ----------
    cube
        The result of `compare`, or of a sweep with a `solver`.
    ax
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
    >>> cube = xr.Dataset({"convergence": (("run", "iteration"), [[5, 3, 3], [4, 4, 2]])})
    >>> len(landscape.plots.convergence(cube).lines)
    2
    """
    part = part_of(cube, "convergence", selection)
    return show(convergence_chart(part, None, in_panels=ax is None), ax)


def against_backtracks(cube: xr.Dataset, name: str, *, per: str = "instance", ax: "Axes | None" = None) -> "Axes":
    """Plot the ants' backtracks against one predictor, coloured by schedule length.

    Parameters
    ----------
    cube
        The result of `compare`.
    name
        The predictor, such as `"hardness"` or `"correlation_length"`.
    per
        A point is one `"instance"` of a cell, or a `"cell"`'s mean.
    ax
        Axes to draw on. The default is a new figure.

    Returns
    -------
    matplotlib.axes.Axes
        The axes.

    Examples
    --------
    >>> import landscape
    >>> import xarray as xr
    >>> cube = xr.Dataset({"backtracks": ("run", [0, 2, 5]), "hardness": ("run", [1, 3, 4]), "schedule_length": 24})
    >>> landscape.plots.against_backtracks(cube, "hardness").get_xlabel()
    'hardness'
    """
    return show(backtracks_chart(cube, name, per), ax)
