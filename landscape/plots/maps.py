"""A metric over two parameters, as a heat map."""

from typing import TYPE_CHECKING, cast

import numpy as np
import xarray as xr

from landscape.cubes.axis_keywords import axes_as_keywords
from landscape.cubes.footnotes import footnotes
from landscape.cubes.headlines import metric_names
from landscape.cubes.overview import DAGGER, UNDEFINED, shown
from landscape.cubes.storage import swept
from landscape.cubes.summary import BLIND
from landscape.plots import style, ticks
from landscape.plots.chart import Chart, Place, part_of, place_words
from landscape.plots.lines import Along
from landscape.plots.means import Means
from landscape.plots.show import show
from landscape.support.checks import one_of

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.cm import ScalarMappable
    from matplotlib.colors import Normalize

_MOST_NUMBERS = 64  # cells into which their numbers are written
_DARK_BELOW = 0.55  # of the colour scale; text is white there


def colour_scale(low: float, high: float) -> "ScalarMappable":
    """Viridis from `low` to `high`, and white where there is no value."""
    from matplotlib import cm, colormaps
    from matplotlib.colors import Normalize

    if high <= low:
        spread = abs(low) / 10 or 1
        low, high = low - spread, high + spread
    return cm.ScalarMappable(Normalize(low, high), colormaps["viridis"].with_extremes(bad="white"))


def _cell_text(mean: float, at_most: float, is_at_least: bool, blind: bool, with_number: bool) -> str:
    """What is written into a cell. Without its number, the signs of a bound, a gap or a blind cell remain."""
    sign = ""
    if not np.isnan(at_most):
        sign = "<"
        mean = at_most
    elif np.isnan(mean):
        sign = UNDEFINED
    elif is_at_least:
        sign = "≥"
    number = shown(mean) if with_number and not np.isnan(mean) else ""
    return sign + number + (DAGGER if blind else "")


def _write_into_cells(ax: "Axes", arrays: list[np.ndarray], scale: "ScalarMappable", width_points: float) -> None:
    """Each cell's number if they all fit. `arrays` are the first four arguments of `_cell_text`, by (row, column)."""
    size = float(ax.xaxis.label.get_fontsize())
    means = arrays[0]
    cell_texts = np.vectorize(_cell_text, otypes=[object])
    texts = cell_texts(*arrays, with_number=means.size <= _MOST_NUMBERS)
    widest = max(style.width_points(text, size) for text in texts.flat)
    if widest > 0.95 * width_points / means.shape[1]:
        texts = cell_texts(*arrays, with_number=False)

    is_dark = np.isfinite(means) & (means < np.interp(_DARK_BELOW, [0, 1], scale.get_clim()))
    for (row, column), text in np.ndenumerate(texts):
        if text:
            colour = "white" if is_dark[row, column] else "black"
            ax.text(column, row, text, ha="center", va="center", color=colour, size=size, in_layout=False)


def _choose_axes(parameters: list[str], x: str | None, y: str | None) -> tuple[str, str]:
    """The given parameters, or else the first ones."""
    if len(parameters) < 2:
        raise ValueError("a heat map needs two parameters with more than one value")
    if not x:
        x = next(dim for dim in parameters if dim != y)
    one_of("parameter", x, parameters)
    others = [dim for dim in parameters if dim != x]
    return x, one_of("parameter", y or others[0], others)


def heatmap_chart(cube: xr.Dataset, name: str, x: str | None, y: str | None, in_panels: bool) -> Chart:
    """A metric over two parameters, from a cube whose parameters all vary."""
    parameters = swept(cube[name])
    x_dim, y_dim = _choose_axes(parameters, x, y)
    panel_dims = [dim for dim in parameters if dim not in (x_dim, y_dim)]
    cut_dims = [str(dim) for dim in cube[name].dims if dim not in (*parameters, "walk", "run", "epsilon")]
    if not in_panels:
        cut_dims = panel_dims + cut_dims
        panel_dims = []
    notes = []
    if cut_dims:
        first_values = dict.fromkeys(cut_dims, 0)
        notes.append(f"Only the slice at {', '.join(place_words(cube, first_values))}.")
        cube = cube.isel(first_values)

    label = style.metric_label(cube, metric_names(cube, name)[0])
    cube = cube.isel(epsilon=0, missing_dims="ignore")
    across = Along.of(cube, x_dim)
    up = Along.of(cube, y_dim)
    means = Means(cube, name)
    finite = means.mean.values[np.isfinite(means.mean.values)]
    scale = colour_scale(finite.min(), finite.max()) if finite.size else colour_scale(0, 1)

    def draw(ax: "Axes", place: Place, width_points: float) -> None:
        order = {**place, x_dim: across.order, y_dim: up.order}
        variables = (means.mean, means.at_most, means.is_at_least, means.blind)
        arrays = [variable.isel(order).transpose(y_dim, x_dim).values for variable in variables]
        x_edges = np.arange(across.order.size + 1) - 0.5
        y_edges = np.arange(up.order.size + 1) - 0.5
        ax.pcolormesh(x_edges, y_edges, arrays[0], cmap=scale.cmap, norm=cast("Normalize", scale.norm))
        _write_into_cells(ax, arrays, scale, width_points)
        ticks.names_across(ax, np.arange(across.order.size), across.names, width_points, across.ordered)
        ticks.names_up(ax, up.names, up.ordered)
        ax.grid(False)
        ax.spines[:].set_visible(False)

    if means.blind.any():
        notes.append(f"{DAGGER} {BLIND.capitalize()}.")
    if means.has_bounds():
        notes.append("< and ≥ mark bounds.")
    notes += footnotes(cube, name)
    chart = Chart(draw, across.title, up.title, notes=notes, scale=scale, scale_label=label, aspect=0.6)
    chart.narrowest_inches = float(np.clip(0.45 * across.order.size, 1, 2))
    chart.names_across = across.names_needed
    chart.names_up = up.names_needed
    chart.left_out = means.left_out()
    return chart.with_panels(cube, panel_dims)


@axes_as_keywords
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
    return show(heatmap_chart(part, name, x, y, in_panels=ax is None), ax)
