"""The spread of a metric between the walks or runs of each cell, drawn by seaborn."""

from typing import TYPE_CHECKING

import numpy as np
import xarray as xr
from numpy.typing import ArrayLike

from landscape.cubes.axis_keywords import axes_as_keywords
from landscape.cubes.footnotes import footnotes
from landscape.cubes.headlines import metric_names
from landscape.cubes.overview import DAGGER
from landscape.cubes.storage import swept
from landscape.cubes.summary import BLIND, replicate_dimension
from landscape.plots import style, ticks
from landscape.plots.chart import Chart, Place, part_of
from landscape.plots.curves import choose_x
from landscape.plots.lines import Along, is_ordered, longest
from landscape.plots.means import Means
from landscape.plots.show import show
from landscape.support.checks import one_of

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_FEWEST_FOR_A_VIOLIN = 30  # fewer values are drawn one by one
_GROUP_WIDTH = 0.8  # of the cells at one place of the x axis
_MOST_COLOURS = 8  # a parameter with more values gets panels
_NARROWEST_CELL_INCHES = 0.14
_LOGARITHMIC_FROM = 10  # the ratio of the greatest mean of a cell to the least


def has_spread(cube: xr.Dataset, name: str) -> bool:
    """Whether a variable has several values in each cell, and any that are finite."""
    replicate = replicate_dimension(cube[name])
    return replicate is not None and cube.sizes[replicate] > 1 and bool(np.isfinite(cube[name].values).any())


def _percent(share: float) -> str:
    """Rounding must not hide that some values are missing, nor that some are left."""
    if 0 < share < 0.01:
        return "<1%"
    if 0.99 < share < 1:
        return ">99%"
    return f"{share:.0%}"


def _cell_text(defined: int, total: int, blind: bool) -> str:
    """The undefined share, if there is one, and the mark of a blind cell."""
    text = _percent(1 - defined / total) if defined < total else ""
    return text + DAGGER if blind else text


def _cell_x(place: ArrayLike, group: ArrayLike, groups: int) -> np.ndarray:
    """Where a cell stands: the groups at one place of the x axis are spread evenly around it."""
    from_the_middle = np.asarray(group) - (groups - 1) / 2
    return np.asarray(place) + from_the_middle * _GROUP_WIDTH / groups


def _write_above_cells(ax: "Axes", texts: np.ndarray, colours: list[str], width_points: float) -> None:
    """Write `texts` (place, colour) along the top, upright and then smaller if they would touch."""
    size = ticks.font_points_of(ax.xaxis)
    places, groups = texts.shape
    cell_points = _GROUP_WIDTH / groups * width_points / places
    widest = max(style.width_points(text, size) for text in texts.flat)
    upright = widest > cell_points
    if upright:
        size = min(size, cell_points / 1.1)
    for (place, group), text in np.ndenumerate(texts):
        if text:
            ax.text(
                float(_cell_x(place, group, groups)),
                1,
                text,
                transform=ax.get_xaxis_transform(),
                ha="center",
                va="top",
                rotation=90 if upright else 0,
                size=size,
                color=colours[group],
                in_layout=False,
            )


def _draw_points(ax: "Axes", values: np.ndarray, colours: list[str]) -> None:
    """Each finite value of `values` (place, colour, replicate). Seaborn's strip plot would use the global generator."""
    import seaborn

    place, group, _ = np.nonzero(np.isfinite(values))
    x = _cell_x(place, group, len(colours))
    y = values[np.isfinite(values)]
    seaborn.scatterplot(
        x=x, y=y, hue=group, palette=dict(enumerate(colours)), s=14, alpha=0.6, linewidth=0, legend=False, ax=ax
    )


def _draw_violins(ax: "Axes", values: np.ndarray, colours: list[str]) -> None:
    """A violin for each cell of `values` (place, colour, replicate), with its quartiles."""
    import seaborn

    finite = np.isfinite(values)
    place, group, _ = np.nonzero(finite)
    seaborn.violinplot(
        x=place,
        y=values[finite],
        hue=group,
        order=range(values.shape[0]),
        hue_order=range(len(colours)),
        palette=colours,
        dodge=True,
        width=_GROUP_WIDTH,
        cut=0,  # it ends at the least and the greatest value, since many metrics have hard limits
        density_norm="width",
        gridsize=50,
        inner=None,
        linewidth=0.4,
        saturation=1,
        legend=False,
        ax=ax,
    )

    has_values = finite.any(axis=2)
    cells = np.where(finite, values, np.nan)[has_values]
    lower, median, upper = np.nanquantile(cells, [0.25, 0.5, 0.75], axis=1)
    place, group = np.nonzero(has_values)
    x = _cell_x(place, group, len(colours))
    ax.vlines(x, lower, upper, color="black", linewidth=1.4, gid="quartiles")
    ax.scatter(x, median, 7, "white", edgecolors="black", linewidths=0.5, zorder=3, gid="medians")


def _histogram_chart(cube: xr.Dataset, name: str, label: str) -> Chart:
    """The values of a single cell."""
    values = cube[name].to_numpy().astype(float)
    means = Means(cube, name)

    def draw(ax: "Axes", place: Place, width_points: float) -> None:
        import seaborn

        finite = values[np.isfinite(values)]
        seaborn.histplot(x=finite, bins="sturges" if finite.size < 200 else 30, color=style.BLUE, linewidth=0.4, ax=ax)
        ticks.round_ticks(ax.xaxis)
        ticks.round_ticks(ax.yaxis, whole=True)

    chart = Chart(draw, label, f"{means.replicate}s", aspect=0.5)
    undefined = int(means.total - means.defined)
    if undefined:
        share = _percent(undefined / values.size)
        chart.notes.append(f"Undefined for {undefined:,} of {values.size:,} {means.replicate}s ({share}).")
    if means.blind:
        chart.notes.append(f"{BLIND.capitalize()}.")
    return chart


def _needs_a_log_scale(values: np.ndarray, means: np.ndarray) -> bool:
    """Whether all values are positive, and the cells so unlike that a linear axis would flatten the lower ones."""
    means = means[np.isfinite(means)]
    return means.size > 0 and not (values <= 0).any() and means.max() > _LOGARITHMIC_FROM * means.min()


def _leave_space_above(ax: "Axes", values: np.ndarray) -> None:
    """Set the y limits so that the texts above the cells cover no value."""
    finite = values[np.isfinite(values)]
    if not finite.size:
        return
    scale = ax.yaxis.get_transform()
    low, high = scale.transform(np.array([finite.min(), finite.max()], float))
    span = (high - low) or 1
    bottom, top = scale.inverted().transform(np.array([low - 0.04 * span, high + 0.3 * span]))
    ax.set_ylim(bottom, top)


def _choose_colours(cube: xr.Dataset, others: list[str], lines: str | None) -> str | None:
    """The parameter whose values stand side by side, each in its colour."""
    if lines:
        return one_of("parameter", lines, others)
    few_enough = [dim for dim in others if cube.sizes[dim] <= _MOST_COLOURS]
    return longest(cube, few_enough) if few_enough else None


def _cells_chart(cube: xr.Dataset, name: str, label: str, x: str, lines: str | None, in_panels: bool) -> Chart:
    """The values of each cell, along the parameter `x`."""
    from matplotlib.patches import Patch

    others = [dim for dim in swept(cube[name]) if dim != x]
    coloured = _choose_colours(cube, others, lines)
    panel_dims = [dim for dim in others if dim != coloured]
    if panel_dims and not in_panels:
        raise ValueError(f"on given axes, a distribution has no panels; select a value of {panel_dims[0]}")

    along = Along.of(cube, x)
    order = {x: along.order}
    colours = [style.BLUE]
    if coloured:
        beside = Along.of(cube, coloured)
        order[coloured] = beside.order
        colours = style.colours(beside.order.size, is_ordered(cube[coloured]))
    means = Means(cube, name)
    any_text = bool((means.defined < means.total).any() or means.blind.any())
    logarithmic = _needs_a_log_scale(cube[name].values, means.mean.values)

    def by_cell(variable: xr.Variable, place: Place) -> np.ndarray:
        """As (place along x, colour, replicate)."""
        values = variable.isel({**place, **order}).transpose(*order, ...).values
        return values.reshape(along.order.size, len(colours), -1)

    def draw(ax: "Axes", place: Place, width_points: float) -> None:
        if logarithmic:
            ax.set_yscale("log")  # seaborn then estimates the densities of the logarithms
        values = by_cell(cube[name].variable, place).astype(float)
        if np.isfinite(values).any():
            draw_cells = _draw_points if values.shape[2] < _FEWEST_FOR_A_VIOLIN else _draw_violins
            draw_cells(ax, values, colours)
        ticks.names_across(ax, np.arange(along.order.size), along.names, width_points, along.ordered)
        ax.set_xlim(-0.5, along.order.size - 0.5)
        if logarithmic:
            ticks.log_ticks(ax.yaxis)
        else:
            ticks.round_ticks(ax.yaxis)
        if any_text:
            counts = [by_cell(variable, place)[..., 0] for variable in (means.defined, means.total, means.blind)]
            _write_above_cells(ax, np.vectorize(_cell_text, otypes=[object])(*counts), colours, width_points)
            _leave_space_above(ax, cube[name].values)

    chart = Chart(draw, along.title, label, names_across=along.names_needed, aspect=0.5)
    chart.narrowest_inches = max(1.5, _NARROWEST_CELL_INCHES * along.order.size * len(colours))
    if coloured:
        chart.key_title = beside.title
        for text, colour in zip(beside.names, colours, strict=True):
            chart.keys[style.text(text)] = Patch(color=colour, linewidth=0)
    if (means.defined < means.total).any():
        chart.notes.append(f"Above a cell: the share of its {means.replicate}s for which the value is undefined.")
    if means.blind.any():
        chart.notes.append(f"{DAGGER} {BLIND.capitalize()}.")
    return chart.with_panels(cube, panel_dims)


def distribution_chart(cube: xr.Dataset, name: str, x: str | None, lines: str | None, in_panels: bool) -> Chart:
    """The walks' or runs' values of a metric, from a cube whose parameters all vary."""
    metric_names(cube, name)
    if replicate_dimension(cube[name]) is None:
        raise ValueError(f"{name} has one value for each cell, and so no distribution; draw it with plots.metric")
    label = style.metric_label(cube, name)
    cube = cube.isel(epsilon=0, missing_dims="ignore")
    parameters = swept(cube[name])
    if parameters or x:
        chart = _cells_chart(cube, name, label, choose_x(cube, parameters, x, lines), lines, in_panels)
    else:
        chart = _histogram_chart(cube, name, label)
    infinite = int(np.isinf(cube[name].values).sum())
    if infinite:
        chart.notes.append(f"Not drawn: {infinite:,} infinite values.")
    chart.notes += footnotes(cube, name)
    return chart


@axes_as_keywords
def distribution(
    cube: xr.Dataset,
    name: str,
    x: str | None = None,
    *,
    lines: str | None = None,
    ax: "Axes | None" = None,
    **selection: object,
) -> "Axes":
    """Plot how a metric varies between the walks or runs of each cell, and for how many it is undefined.

    Each cell gets a violin, with a bar from the lower to the upper quartile and a dot at the median. With fewer than
    30 walks or runs, their values are drawn one by one. A single cell gets a histogram. The share for which the metric
    is undefined stands above each cell that has any. Positive values whose cells' means span a factor of 10 get a
    logarithmic scale.

    Parameters
    ----------
    cube
        The result of `sweep`, `analyze` or `compare`.
    name
        A metric with a value for each walk or run. A curve over ε is taken at the smallest ε unless `epsilon` is
        selected.
    x
        The parameter along the x axis. The default is the one with most values.
    lines
        The parameter whose values stand side by side, each in its colour.
    ax
        Axes to draw on. Without axes, further parameters get panels in a new figure.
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
    >>> scores = [[1, 2, 3, 4], [4, 5, 6, float("nan")]]
    >>> cube = xr.Dataset({"score": (("size", "walk"), scores)}, {"size": [10, 20]})
    >>> [text.get_text() for text in landscape.plots.distribution(cube, "score").texts]
    ['25%']
    """
    part = part_of(cube, name, selection)
    return show(distribution_chart(part, name, x, lines, in_panels=ax is None), ax)
