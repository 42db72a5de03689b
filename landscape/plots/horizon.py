"""Plots along a schedule's horizon: where choices end, and which levels the feasible schedules take."""

from typing import TYPE_CHECKING, cast

import numpy as np
import xarray as xr
from numpy.typing import ArrayLike

from landscape.cubes.axis_keywords import axes_as_keywords
from landscape.cubes.selection import select
from landscape.cubes.storage import swept
from landscape.plots import style, ticks
from landscape.plots.chart import Chart, Place, part_of
from landscape.plots.maps import colour_scale
from landscape.plots.show import show
from landscape.support.checks import finite_array

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.colors import Normalize

_WHY_NO_MAP = "no feasible schedule is known, or the share was estimated without a map"


def _time_axis(intervals: np.ndarray, hours: ArrayLike | None) -> tuple[np.ndarray, str]:
    """Where each interval stands along the x axis, and the axis's label."""
    if hours is None:
        return intervals, "interval"
    times = finite_array("hours", hours)
    if times.shape != intervals.shape:
        raise ValueError(
            f"hours must give one time for each of the {intervals.size} intervals, got shape {times.shape}"
        )
    return times, "time (h)"


def survival_chart(cube: xr.Dataset, hours: ArrayLike | None, in_panels: bool) -> Chart:
    """What becomes of the choices in each interval."""
    from matplotlib.patches import Patch

    ended = cube["violations"].transpose(..., "constraint", "interval")
    parameters = swept(ended)
    if parameters and not in_panels:
        raise ValueError(f"on given axes, survival draws one cell; select a value of {parameters[0]}")
    x, xlabel = _time_axis(ended["interval"].to_numpy(), hours)

    active = np.flatnonzero((ended > 0).any([*parameters, "interval"]))
    constraint_colours = style.colours(ended.sizes["constraint"])
    colours = {"none: still feasible": "0.88"}
    for constraint in active:
        name = style.text(ended["constraint"].values[constraint]).replace("_", " ")
        colours[name] = constraint_colours[constraint]

    def draw(ax: "Axes", place: Place, width_points: float) -> None:
        feasible = cube["survival"].variable.isel(place).values
        layers = np.nan_to_num([feasible, *ended.variable.isel(place).values[active]])
        ax.stackplot(x, *layers, colors=list(colours.values()), step="mid", linewidth=0)
        ax.set_ylim(0, 1)
        ax.margins(x=0)
        ticks.round_ticks(ax.xaxis, whole=hours is None)

    chart = Chart(draw, xlabel, "share of choices,\nby what ends them", narrowest_inches=1.3, aspect=0.4)
    chart.keys = {name: Patch(color=colour, linewidth=0) for name, colour in colours.items()}
    return chart.with_panels(cube, parameters)


def _flexibility_notes(cube: xr.Dataset, shares: xr.DataArray) -> list[str]:
    notes = []
    error = float(cube["flexibility_error"].fillna(0).max()) if "flexibility_error" in cube else 0
    if (shares == 0).any():
        notes.append(f"White: no {'sampled' if error else 'feasible'} schedule takes that level.")
    if error:
        notes.append(f"Estimated from samples: the widest 95% interval of a share is ± {error:.2g}.")
    if shares.isnull().all(shares.dims[-2:]).any():
        notes.append(f"No map: {_WHY_NO_MAP}.")
    return notes


def flexibility_chart(cube: xr.Dataset, hours: ArrayLike | None, in_panels: bool) -> Chart:
    """The share of the feasible schedules that choose each level in each interval."""
    shares = cube["flexibility"]
    level = "level_" if "level_" in shares.dims else "level"  # a parameter named level keeps its name
    if not {"interval", level} <= set(shares.dims):
        raise ValueError(f"flexibility needs the dimensions interval and level, got {shares.dims}")
    shares = shares.transpose(..., level, "interval")
    parameters = [str(dim) for dim in shares.dims[:-2]]
    if parameters and not in_panels:
        raise ValueError(f"on given axes, flexibility draws one cell; select a value of {parameters[0]}")
    if shares.isnull().all():
        raise ValueError(f"there is no flexibility map: {_WHY_NO_MAP}")
    x, xlabel = _time_axis(np.arange(shares.sizes["interval"]), hours)
    half_interval = np.diff(x).min() / 2 if x.size > 1 else 0.5
    scale = colour_scale(0, float(shares.max()))

    def draw(ax: "Axes", place: Place, width_points: float) -> None:
        values = shares.variable.isel(place).values
        known = ~np.isnan(values)  # NaN pads a cell with fewer levels or intervals than others
        if not known.any():
            ax.text(0.5, 0.5, "no map", ha="center", va="center", transform=ax.transAxes, color="0.4")
            ax.set(xticks=[], yticks=[])
            return
        levels = np.flatnonzero(known.any(axis=1))
        intervals = np.flatnonzero(known.any(axis=0))
        # Zero is set apart from the smallest share: such a level cannot be offered at all.
        values = np.ma.masked_equal(values[np.ix_(levels, intervals)], 0)
        x_edges = np.append(x[intervals] - half_interval, x[intervals[-1]] + half_interval)
        y_edges = np.arange(levels.size + 1) - 0.5
        ax.pcolormesh(x_edges, y_edges, values, cmap=scale.cmap, norm=cast("Normalize", scale.norm), rasterized=True)
        ticks.round_ticks(ax.xaxis, whole=hours is None)
        ticks.round_ticks(ax.yaxis, whole=True)
        ax.grid(False)

    chart = Chart(draw, xlabel, "level", shares_y=False, narrowest_inches=1.6, aspect=0.4)
    chart.notes = _flexibility_notes(cube, shares)
    chart.scale = scale
    chart.scale_label = "share of feasible schedules"
    return chart.with_panels(shares, parameters)


@axes_as_keywords
def survival(
    found: xr.Dataset, *, hours: ArrayLike | None = None, ax: "Axes | None" = None, **selection: object
) -> "Axes":
    """Plot what becomes of the choices in each interval: they stay feasible, or a constraint ends them.

    Parameters
    ----------
    found
        The result of `feasible_share`, or of a sweep with `feasible_share=True`.
    hours
        The time of each interval, for a time axis.
    ax
        Axes to draw one cell on. Without axes, each cell gets a panel in a new figure.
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
    >>> found = xr.Dataset({"survival": ("interval", [1, 0.5])}, {"constraint": ["too_hot"]})
    >>> found["violations"] = ("interval", "constraint"), [[0], [0.5]]
    >>> landscape.plots.survival(found).get_xlabel()
    'interval'
    """
    part = part_of(found, "violations", selection)
    return show(survival_chart(part, hours, in_panels=ax is None), ax)


@axes_as_keywords
def flexibility(
    found: xr.DataArray | xr.Dataset, *, hours: ArrayLike | None = None, ax: "Axes | None" = None, **selection: object
) -> "Axes":
    """Plot the share of the feasible schedules that choose each level in each interval.

    Parameters
    ----------
    found
        The `flexibility` of a state graph, or a cube with that variable, such as that of `feasible_share`.
    hours
        The time of the middle of each interval, for a time axis.
    ax
        Axes to draw one cell on. Without axes, each cell gets a panel in a new figure.
    **selection
        The part of a cube to draw, such as `levels=3`.

    Returns
    -------
    matplotlib.axes.Axes
        The axes, or the first of the panels. Levels that no feasible schedule takes are white. For an estimated map,
        a note gives its error.

    Examples
    --------
    >>> import landscape
    >>> import xarray as xr
    >>> shares = xr.DataArray([[0.5, 0.5], [1, 0], [0.2, 0.8]], dims=("interval", "level"))
    >>> landscape.plots.flexibility(shares, hours=[0.5, 1.5, 2.5]).get_xlabel()
    'time (h)'
    """
    cube = found.to_dataset(name="flexibility") if isinstance(found, xr.DataArray) else found
    if isinstance(cube, xr.Dataset) and "flexibility" not in cube:
        raise ValueError("the cube has no flexibility map; it comes with the feasible share of a stepwise problem")
    part = select(cube, selection)
    of_the_map = part["flexibility"].dims[-2:]
    part = part.squeeze([dim for dim in swept(part) if part.sizes[dim] == 1 and dim not in of_the_map])
    return show(flexibility_chart(part, hours, in_panels=ax is None), ax)
