"""Colour maps: a metric over two parameters, and the flexibility of a problem."""

from typing import TYPE_CHECKING, cast

import numpy as np
import xarray as xr
from numpy.typing import ArrayLike

from landscape.cubes.footnotes import footnotes
from landscape.cubes.headlines import metric_names
from landscape.cubes.overview import DAGGER, UNDEFINED, shown
from landscape.cubes.selection import select
from landscape.cubes.storage import swept
from landscape.cubes.summary import BLIND, blind_marks, replicate_dimension, statistics
from landscape.plots import style
from landscape.plots.chart import Chart, Place, left_out_note, part_of, place_words, show
from landscape.plots.lines import Along
from landscape.support.checks import finite_array, one_of

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.cm import ScalarMappable
    from matplotlib.colors import Normalize


def _scale(low: float, high: float, colours: str) -> "ScalarMappable":
    from matplotlib import cm, colormaps
    from matplotlib.colors import Normalize

    spread = 0 if high > low else abs(low) / 10 or 1
    return cm.ScalarMappable(Normalize(low - spread, high + spread), colormaps[colours].with_extremes(bad="white"))


def _annotate(ax: "Axes", means: np.ndarray, blind: np.ndarray, scale: "ScalarMappable", room_points: float) -> None:
    """Each cell's number where they all fit, and a dagger in blind cells in any case."""
    size = float(ax.xaxis.label.get_fontsize())
    daggers = np.where(blind, DAGGER, "")
    texts = np.char.add(np.vectorize(shown, otypes=[str])(means), daggers) if means.size <= 64 else daggers
    if max(style.width_points(text, size) for text in texts.flat) > 0.95 * room_points / means.shape[1]:
        texts = np.char.add(np.where(np.isnan(means), UNDEFINED, ""), daggers)
    for (row, column), text in np.ndenumerate(texts):
        if text:
            dark = np.isfinite(means[row, column]) and means[row, column] < np.interp(0.55, [0, 1], scale.get_clim())
            words = ax.text(column, row, text, ha="center", va="center", color="white" if dark else "black", size=size)
            words.set_in_layout(False)


def heatmap_chart(cube: xr.Dataset, name: str, x: str | None, y: str | None, in_panels: bool) -> Chart:
    """A metric over two parameters, from a cube whose parameters all vary."""
    if len(parameters := swept(cube[name])) < 2:
        raise ValueError("a heat map needs two parameters with more than one value")
    x = one_of("parameter", x, parameters) if x else next(dim for dim in parameters if dim != y)
    y = one_of("parameter", y, [dim for dim in parameters if dim != x]) if y else next(d for d in parameters if d != x)
    others, notes = [dim for dim in parameters if dim not in (x, y)], []
    inner = [str(dim) for dim in cube[name].dims if dim not in (*parameters, "walk", "run", "epsilon")]
    if cut := dict.fromkeys(inner if in_panels else [*others, *inner], 0):
        notes.append(f"Only the slice at {', '.join(place_words(cube, cut))}.")
        cube, others = cube.isel(cut), [dim for dim in others if dim not in cut]
    label = style.metric_label(cube, metric_names(cube, name)[0])
    cube, across, up = cube.isel(epsilon=0, missing_dims="ignore"), Along.of(cube, x), Along.of(cube, y)
    found = statistics(cube, name)
    marks = xr.zeros_like(found["mean"], bool).variable | blind_marks(cube, name)
    finite = found["mean"].to_numpy()[np.isfinite(found["mean"].to_numpy())]
    scale = _scale(finite.min(), finite.max(), "viridis") if finite.size else _scale(0, 1, "viridis")

    def draw(ax: "Axes", place: Place, room_points: float) -> None:
        from landscape.plots import ticks

        order = {**place, x: across.order, y: up.order}
        means, unseen = (array.isel(order).transpose(y, x).values for array in (found["mean"].variable, marks))
        edges = [np.arange(count + 1) - 0.5 for count in means.shape]
        ax.pcolormesh(edges[1], edges[0], means, cmap=scale.cmap, norm=cast("Normalize", scale.norm))
        _annotate(ax, means, unseen, scale, room_points)
        for axis, along in ((ax.xaxis, across), (ax.yaxis, up)):
            ticks.named_ticks(axis, np.arange(along.order.size), along.names, room_points)
        ax.grid(False)
        ax.spines[:].set_visible(False)

    notes += [f"{DAGGER} {BLIND.capitalize()}."] * bool(marks.any()) + footnotes(cube, name)
    chart = Chart(draw, across.title, up.title, notes=notes, scale=scale, scale_label=label, aspect=0.6)
    chart.narrowest_inches = min(2.0, max(1.0, 0.45 * across.order.size))
    chart.left_out = left_out_note(found["defined"], found["total"], f"{replicate_dimension(cube[name]) or 'cell'}s")
    return chart.with_panels(cube, others)


def time_axis(intervals: int, hours: ArrayLike | None) -> tuple[np.ndarray, str]:
    """Where each interval stands along the x axis, and the axis's label."""
    if hours is None:
        return np.arange(intervals), "interval"
    if (times := finite_array("hours", hours)).shape != (intervals,):
        raise ValueError(f"hours must give one time for each of the {intervals} intervals, got shape {times.shape}")
    return times, "time (h)"


def flexibility_chart(cube: xr.Dataset, hours: ArrayLike | None, in_panels: bool) -> Chart:
    """The share of the feasible schedules that choose each level in each interval."""
    shares = cube["flexibility"]
    level = "level_" if "level_" in shares.dims else "level"  # a parameter named level keeps its name
    if not {"interval", level} <= set(shares.dims):
        raise ValueError(f"flexibility needs the dimensions interval and level, got {shares.dims}")
    shares = shares.transpose(..., level, "interval")
    if (parameters := list(map(str, shares.dims[:-2]))) and not in_panels:
        raise ValueError(f"on given axes, flexibility draws one cell; select a value of {parameters[0]}")
    if shares.isnull().all():
        raise ValueError("there is no flexibility map: the share was only estimated, or no schedule is feasible")
    x, xlabel = time_axis(shares.sizes["interval"], hours)
    # Zero is set apart from the smallest share: such a level cannot be offered at all.
    scale = _scale(0, float(shares.max()), "viridis")

    def draw(ax: "Axes", place: Place, room_points: float) -> None:
        from landscape.plots import ticks

        values = shares.variable.isel(place).values
        levels, intervals = (np.flatnonzero(~np.isnan(values).all(axis)) for axis in (1, 0))
        if not levels.size:
            ax.text(0.5, 0.5, "no map", ha="center", va="center", transform=ax.transAxes, color="0.4")
            ax.set(xticks=[], yticks=[])
            return
        values = np.ma.masked_equal(values[np.ix_(levels, intervals)], 0)
        half = np.diff(x).min() / 2 if x.size > 1 else 0.5
        edges = np.append(x[intervals] - half, x[intervals[-1]] + half), np.arange(levels.size + 1) - 0.5
        ax.pcolormesh(*edges, values, cmap=scale.cmap, norm=cast("Normalize", scale.norm), rasterized=True)
        ticks.round_ticks(ax.xaxis, whole=hours is None)
        ticks.round_ticks(ax.yaxis, whole=True)
        ax.grid(False)

    notes = ["White: no feasible schedule takes that level."] * bool((shares == 0).any())
    if shares.isnull().all([level, "interval"]).any():
        notes.append("No map: the share was only estimated, or no schedule is feasible.")
    chart = Chart(draw, xlabel, "level", notes=notes, scale=scale, scale_label="share of feasible schedules")
    chart.shares_y, chart.narrowest_inches, chart.aspect = False, 1.6, 0.4
    return chart.with_panels(shares, parameters)


def heatmap(
    cube: xr.Dataset,
    name: str,
    x: str | None = None,
    y: str | None = None,
    *,
    ax: "Axes | None" = None,
    **selection: object,
) -> "Axes":
    """Plot a metric's mean in each cell of two parameters.

    A dagger marks cells whose walks never saw the end of the horizon.

    Parameters
    ----------
    cube
        The result of a sweep over at least two parameters.
    name
        The metric. A curve over ε is taken at the smallest ε unless `epsilon` is selected.
    x, y
        The parameters along the axes. The defaults are the first two.
    ax
        Axes to draw on; further parameters are then cut at their first value, which a note states. Without axes, they
        get panels with one colour scale in a new figure.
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
    >>> cube = xr.Dataset({"score": (("size", "depth"), [[1, 2], [3, 4]])}, {"size": [10, 20], "depth": [1, 2]})
    >>> [text.get_text() for text in landscape.plots.heatmap(cube, "score").texts]
    ['1', '3', '2', '4']
    """
    part = part_of(cube, name, selection)
    return show(lambda in_panels: heatmap_chart(part, name, x, y, in_panels), ax)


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
        The axes, or the first of the panels. Levels that no feasible schedule takes are white.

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
        raise ValueError("the cube has no flexibility map; only a feasible share that was counted exactly has one")
    part = select(cube, selection)
    part = part.squeeze(
        [dim for dim in swept(part) if part.sizes[dim] == 1 and dim not in part["flexibility"].dims[-2:]]
    )
    return show(lambda in_panels: flexibility_chart(part, hours, in_panels), ax)
