"""A feature of problems or cells against a performance that the user measured on them."""

from typing import TYPE_CHECKING

import numpy as np
import pandas as pd
import xarray as xr

from landscape.cubes.pairing import Performance, aligned, cell_means
from landscape.cubes.selection import only_varied, select
from landscape.plots import style, ticks
from landscape.plots.chart import Chart, Place
from landscape.plots.feature_table import as_cube
from landscape.plots.means import ARROW_NOTE, Means, draw_arrows
from landscape.plots.show import show
from landscape.support.checks import one_of

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_MOST_LABELS = 100
_MOST_LISTED = 5
_BEYOND = 0.15  # of the finite values' range: how far outside it infinite values are drawn


def _row_name(label: object) -> str:
    parts = label if isinstance(label, tuple) else [label]
    return ", ".join(style.text(part) for part in parts)


def _bounds(source: xr.Dataset | pd.DataFrame, name: str) -> pd.DataFrame:
    """For each row, the upper bound `at_most` where there is no value, and whether its value `is_at_least`."""
    if isinstance(source, pd.DataFrame):
        upper = source.get(f"{name}_ci_upper", pd.Series(np.nan, source.index)).astype(float)
        is_bound = source[name].isna() & np.isfinite(upper)
        return pd.DataFrame({"at_most": upper.where(is_bound), "is_at_least": False})
    cube = only_varied(select(source, {})).isel(epsilon=0, missing_dims="ignore")
    means = Means(cube, name)
    bounds = cube.assign(at_most_=means.at_most, is_at_least_=means.is_at_least)
    return cell_means(bounds, ["at_most_", "is_at_least_"]).set_axis(["at_most", "is_at_least"], axis=1)


def _mark_infinity(ax: "Axes", along: str, place: float, sign: str) -> None:
    """Write the sign at the far end of its line, where no tick label stands."""
    size = ticks.font_points_of(ax.xaxis)
    if along == "x":
        ax.text(place, 0.01, sign, transform=ax.get_xaxis_transform(), ha="left", va="bottom", size=size)
    else:
        ax.text(1.005, place, sign, transform=ax.get_yaxis_transform(), ha="left", va="center", size=size)


def _with_infinities(ax: "Axes", values: np.ndarray, along: str) -> np.ndarray:
    """Where to draw the values along the axis "x" or "y". Infinite ones get a dotted line beyond all others."""
    axis = ax.xaxis if along == "x" else ax.yaxis
    ticks.ticks_from_zero(axis, values[np.isfinite(values)])
    if np.isfinite(values).all():
        return values
    scale = axis.get_transform()
    finite = scale.transform(values[np.isfinite(values)])
    low, high = (finite.min(), finite.max()) if finite.size else (0, 0)
    gap = _BEYOND * (high - low) or 1
    places = scale.inverted().transform(np.array([low - gap, high + gap]))

    values = values.copy()
    for infinity, place, sign in zip((-np.inf, np.inf), places, ("−∞", "∞"), strict=True):
        if infinity in values:
            values[values == infinity] = place
            draw_line = ax.axvline if along == "x" else ax.axhline
            draw_line(place, color="0.6", linewidth=0.6, linestyle=":", zorder=0)
            _mark_infinity(ax, along, place, sign)
    return values


def against_chart(source: xr.Dataset | pd.DataFrame, name: str, performance: Performance) -> Chart:
    """A labelled point for each row of a table, or cell of a cube."""
    features, measured = aligned(source, performance)
    one_of("feature", name, [column for column in features if isinstance(column, str)])
    cube = as_cube(source) if isinstance(source, pd.DataFrame) else source
    bounds = _bounds(source, name)

    is_at_most = bounds["at_most"].notna().to_numpy()
    all_x = np.where(is_at_most, bounds["at_most"], features[name])
    all_y = measured.to_numpy()
    known = ~np.isnan(all_x) & ~np.isnan(all_y)
    if not known.any():
        raise ValueError(f"no row has both {name} and a performance")
    is_at_most = is_at_most[known]
    is_at_least = (bounds["is_at_least"] == 1).to_numpy()[known]
    row_names = np.array([_row_name(label) for label in features.index])

    def draw(ax: "Axes", place: Place, width_points: float) -> None:
        from landscape.plots.point_labels import PointLabels

        x = _with_infinities(ax, all_x[known], "x")
        y = _with_infinities(ax, all_y[known], "y")
        is_value = ~is_at_most & ~is_at_least
        ax.scatter(x[is_value], y[is_value], 16, style.BLUE, linewidth=0, zorder=2)
        draw_arrows(ax, x[is_at_most], y[is_at_most], "left", style.RED)
        draw_arrows(ax, x[is_at_least], y[is_at_least], "right", style.RED)
        ax.margins(0.08)
        if x.size <= _MOST_LABELS:
            PointLabels(ax, np.column_stack([x, y]), row_names[known].tolist(), 0.85 * ticks.font_points_of(ax.xaxis))

    ylabel = "performance" if measured.name is None else style.text(measured.name)
    chart = Chart(draw, style.metric_label(cube, name), ylabel, aspect=0.75)
    if is_at_most.any() or is_at_least.any():
        chart.notes.append(ARROW_NOTE)
    if not known.all():
        missing = row_names[~known]
        listed = "; ".join(missing) if missing.size <= _MOST_LISTED else f"{missing.size} of {known.size} rows"
        chart.notes.append(f"Left out, as a value is undefined: {listed}.")
    if known.sum() > _MOST_LABELS:
        chart.notes.append(f"More than {_MOST_LABELS} points are not labelled.")
    return chart


def against(
    source: xr.Dataset | pd.DataFrame, name: str, performance: Performance, *, ax: "Axes | None" = None
) -> "Axes":
    """Plot a measured performance against a feature, with a labelled point for each problem or cell.

    A feature that is only bounded is drawn as an arrow. Infinite values, such as the effort of a search that never
    became feasible, stand on a dotted line beyond all others. Values of 0 and more that span a factor of 30 get a
    logarithmic scale.

    Parameters
    ----------
    source
        A table from `features`, or a cube, whose cells' means are drawn.
    name
        The feature along the x axis, such as `"log10_share"`.
    performance
        A pandas Series or a dict with a number for each row of the table or cell of the cube, or the name of one of
        their columns. Rows are matched by label, as in `rank_correlations`. A Series' name labels the y axis.
    ax
        Axes to draw on. The default is a new figure.

    Returns
    -------
    matplotlib.axes.Axes
        The axes.

    Examples
    --------
    >>> import landscape
    >>> import pandas as pd
    >>> table = pd.DataFrame({"log10_share": [-1.0, -4.0, -9.0]}, index=["easy", "medium", "hard"])
    >>> effort = pd.Series({"easy": 12, "hard": 9000, "medium": 400}, name="evaluations until feasible")
    >>> [text.get_text() for text in landscape.plots.against(table, "log10_share", effort).texts]
    ['easy', 'medium', 'hard']
    """
    return show(against_chart(source, name, performance), ax)
