"""Scatter plots of the points that walks visited."""

import math
from collections.abc import Mapping
from typing import TYPE_CHECKING

import numpy as np
import xarray as xr

from landscape.cubes.axis_keywords import axes_as_keywords
from landscape.cubes.selection import only_varied, select
from landscape.cubes.storage import swept
from landscape.plots import style, ticks
from landscape.plots.chart import Chart, Place
from landscape.plots.show import show
from landscape.plots.style import BLUE, ORANGE, Look

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_MOST_POINTS = 5000
_BINS = 30  # of the line of means


def series_name(cube: xr.Dataset) -> str | None:
    """The variable with the walks' values, if they were kept. It gives way to an axis called value."""
    for name in ("value_", "value"):
        if name in cube.data_vars and "step" in cube[name].dims:
            return name
    return None


def kept_series(source: xr.DataArray | xr.Dataset, selection: Mapping[str, object]) -> xr.DataArray:
    """The values (..., step) from `sample`, `trace` or a cube, with the violation as a coordinate if there is one."""
    if isinstance(source, xr.DataArray):
        source = source.to_dataset(name="value_")
    cube = select(source, selection)
    name = series_name(cube)
    if name is None:
        raise ValueError("there are no series here; use sample or trace, or set keep_series in analyze or sweep")
    values = cube[name].rename("value")
    if "violation" in cube.data_vars:
        violation = cube["violation"]
        constraint_dims = [dim for dim in violation.dims if dim not in values.dims]
        if constraint_dims:
            violation = violation.clip(min=0).sum(constraint_dims, skipna=False)
        values = values.assign_coords(violation=violation.variable)
    return only_varied(values).transpose(..., "step")


def some_of(count: int, most: int) -> np.ndarray:
    """The points to draw: all, or a fixed random choice, which no period in the data can distort."""
    chosen = np.random.default_rng(0).choice(count, min(count, most), replace=False)
    return np.sort(chosen)


def _finite_pairs(x: np.ndarray, y: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    finite = np.isfinite(x) & np.isfinite(y)
    return x[finite].astype(float), y[finite].astype(float)


def _scatter(ax: "Axes", x: np.ndarray, y: np.ndarray, look: Look) -> None:
    alpha = float(np.clip(300 / max(x.size, 1), 0.2, 0.8))
    ax.scatter(x, y, 7, look.colour, marker=look.marker, alpha=alpha, linewidth=0, rasterized=True)


def _binned_means(x: np.ndarray, y: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The mean x and the mean y in each bin of x that holds any points."""
    inner_edges = np.linspace(x.min(), x.max(), _BINS + 1)[1:-1]
    bins = np.digitize(x, inner_edges)
    counts = np.bincount(bins)
    filled = counts > 0
    mean_x = np.bincount(bins, x)[filled] / counts[filled]
    mean_y = np.bincount(bins, y)[filled] / counts[filled]
    return mean_x, mean_y


def _with_a_panel_a_cell(chart: Chart, values: xr.DataArray, in_panels: bool) -> Chart:
    parameters = swept(values)
    if parameters and not in_panels:
        raise ValueError(f"on given axes, a cloud shows one cell; select a value of {parameters[0]}")
    cells = math.prod(values.sizes[dim] for dim in parameters)
    points = values.size // cells
    if points > _MOST_POINTS:
        whose = "each cell’s " if parameters else ""
        chart.notes.append(f"A random {_MOST_POINTS:,} of {whose}{points:,} points.")
    chart.shares_y = False
    chart.narrowest_inches = 1.1
    chart.aspect = 0.8
    return chart.with_panels(values, parameters)


def fitness_cloud_chart(values: xr.DataArray, in_panels: bool) -> Chart:
    """Each value against the one before it."""
    step_look = Look(BLUE)
    mean_look = Look(ORANGE)
    diagonal_look = Look("0.4", dashes=(4, 2))

    def draw(ax: "Axes", place: Place, width_points: float) -> None:
        series = values.variable.isel(place).values
        before, after = _finite_pairs(series[..., :-1], series[..., 1:])
        if before.size:
            shown = some_of(before.size, _MOST_POINTS)
            _scatter(ax, before[shown], after[shown], step_look)
            means = mean_look.line(*_binned_means(before, after), marked=False)
            means.set_linewidth(1.6)
            ax.add_line(means)
            ends = np.array([before.min(), before.max()])
            ax.add_line(diagonal_look.line(ends, ends, marked=False))
        ticks.round_ticks(ax.xaxis)

    chart = Chart(draw, style.label(values), f"next {style.label(values)}")
    chart.keys = {
        "one step": step_look.key(joined=False),
        "mean of all steps": mean_look.key(marked=False),
        "no change": diagonal_look.key(marked=False),
    }
    return _with_a_panel_a_cell(chart, values, in_panels)


def violation_chart(values: xr.DataArray, in_panels: bool) -> Chart:
    """Each value against its point's violation."""
    if "violation" not in values.coords:
        raise ValueError("these series have no violation; give the problem one, as in Problem(f, space, violation=g)")
    feasible_look = Look(BLUE)
    infeasible_look = Look(ORANGE, "s")

    def draw(ax: "Axes", place: Place, width_points: float) -> None:
        cell = values.isel(place)
        violation = cell["violation"].variable.set_dims(cell.sizes).values
        violation = np.where(np.isneginf(violation), 0, violation)  # a constraint that is met without limit
        x, y = _finite_pairs(violation, cell.values)
        shown = some_of(x.size, _MOST_POINTS)
        x, y = x[shown], y[shown]
        feasible = x <= 0
        _scatter(ax, x[~feasible], y[~feasible], infeasible_look)
        _scatter(ax, x[feasible], y[feasible], feasible_look)
        ticks.round_ticks(ax.xaxis)

    chart = Chart(draw, "constraint violation", style.label(values))
    chart.keys = {"feasible": feasible_look.key(joined=False), "infeasible": infeasible_look.key(joined=False)}
    return _with_a_panel_a_cell(chart, values, in_panels)


@axes_as_keywords
def fitness_cloud(series: xr.DataArray | xr.Dataset, *, ax: "Axes | None" = None, **selection: object) -> "Axes":
    """Plot the fitness cloud: the value after each step of the walks against the value before it.

    A cloud close to the diagonal shows a smooth landscape. At most 5000 steps are drawn, and the line of means is
    taken from all of them.

    Parameters
    ----------
    series
        The result of `sample` or `trace`, or a cube made with `keep_series=True`.
    ax
        Axes to draw one cell on. Without axes, each cell gets a panel in a new figure.
    **selection
        The part to draw, such as `levels=3` or `walk=0`.

    Returns
    -------
    matplotlib.axes.Axes
        The axes, or the first of the panels.

    Examples
    --------
    >>> import landscape
    >>> import xarray as xr
    >>> series = xr.DataArray([[0, 1, 3], [5, 4, 4]], dims=("walk", "step"))
    >>> landscape.plots.fitness_cloud(series).collections[0].get_offsets().tolist()
    [[0.0, 1.0], [1.0, 3.0], [5.0, 4.0], [4.0, 4.0]]
    """
    values = kept_series(series, selection)
    return show(fitness_cloud_chart(values, in_panels=ax is None), ax)


@axes_as_keywords
def value_against_violation(
    series: xr.DataArray | xr.Dataset, *, ax: "Axes | None" = None, **selection: object
) -> "Axes":
    """Plot the value of the visited points against their constraint violation.

    It shows whether good values lie inside the feasible region or draw a search out of it. At most 5000 points are
    drawn.

    Parameters
    ----------
    series
        The result of `sample` or `trace`, or a cube made with `keep_series=True`, for a problem with a violation.
    ax
        Axes to draw one cell on. Without axes, each cell gets a panel in a new figure.
    **selection
        The part to draw, such as `walk=0`.

    Returns
    -------
    matplotlib.axes.Axes
        The axes, or the first of the panels.

    Examples
    --------
    >>> import landscape
    >>> import xarray as xr
    >>> series = xr.Dataset({"value": (("walk", "step"), [[3, 2, 1]]), "violation": (("walk", "step"), [[0, 0, 4]])})
    >>> landscape.plots.value_against_violation(series).get_xlabel()
    'constraint violation'
    """
    values = kept_series(series, selection)
    return show(violation_chart(values, in_panels=ax is None), ax)
