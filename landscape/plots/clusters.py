"""Problems or cells by their features, as a heat map in which alike rows and alike columns stand together."""

from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd
import xarray as xr

from landscape.cubes.headlines import meaningful, metric_names, single_numbers
from landscape.cubes.pairing import cell_means
from landscape.cubes.records import record_of
from landscape.cubes.selection import axis_words, varied
from landscape.plots import style, ticks
from landscape.plots.means import Means
from landscape.plots.style import POINTS_AN_INCH

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

    from landscape.plots.page import Paper

FEWEST_ROWS = 3
MOST_ROWS = 200
_MIDDLE = 0.5  # the rank that stands in for a missing value while distances are taken
_MISSING_COLOUR = "0.85"
_TREE_POINTS = 36  # the depth of a dendrogram
_COLOUR_BAR_POINTS = 50
_MOST_LISTED = 6


def feature_names(cube: xr.Dataset) -> list[str]:
    """The variables that describe a landscape, as opposed to how it was measured."""
    return [name for name in meaningful(cube, single_numbers(cube)) if not record_of(cube, name).bookkeeping]


def _row_names(cube: xr.Dataset) -> list[str]:
    """A name for each cell, in the order of `cell_means`."""
    texts = [axis_words(cube, dim)[1] for dim in varied(cube)]
    return [", ".join(parts) for parts in pd.MultiIndex.from_product(texts)]


def ranks_of(features: pd.DataFrame) -> pd.DataFrame:
    """Each column's ranks, from 0 for its least value to 1 for its greatest. Columns that do not vary are dropped.

    Ranks make features of any unit comparable, and keep one extreme problem from deciding the picture.
    """
    varying = features.loc[:, features.nunique() > 1].dropna(how="all")
    return (varying.rank(method="dense") - 1) / (varying.nunique() - 1)


def can_cluster(cube: xr.Dataset) -> bool:
    """Whether there are enough cells, and two features that differ between them."""
    if not varied(cube):
        return False
    rows, columns = ranks_of(cell_means(cube, feature_names(cube))).shape
    return FEWEST_ROWS <= rows <= MOST_ROWS and columns >= 2


def _tree(rows: np.ndarray) -> dict[str, Any]:
    """SciPy's dendrogram of the rows, by average linkage of their Euclidean distances."""
    from scipy.cluster import hierarchy

    linkage = hierarchy.linkage(np.nan_to_num(rows, nan=_MIDDLE), "average", optimal_ordering=True)
    return hierarchy.dendrogram(linkage, no_plot=True)


def _draw_tree(ax: "Axes", tree: dict[str, Any], sideways: bool) -> None:
    from matplotlib.collections import LineCollection

    along = np.array(tree["icoord"]) / 10  # SciPy puts the leaves at 5, 15, 25 and so on
    distance = np.array(tree["dcoord"])
    leaves = len(tree["leaves"])
    furthest = 1.05 * distance.max() or 1
    if sideways:
        links = np.stack([distance, along], axis=-1)
        ax.set(xlim=(0, furthest), ylim=(leaves, 0))
    else:
        links = np.stack([along, distance], axis=-1)
        ax.set(xlim=(0, leaves), ylim=(0, furthest))
    ax.add_collection(LineCollection(list(links), colors="0.3", linewidths=0.6), autolim=False)
    ax.set_axis_off()


def _bounded(cube: xr.Dataset, names: Sequence[str]) -> pd.DataFrame:
    """For each cell and feature, whether only an upper bound is known."""
    with_intervals = [name for name in names if f"{name}_ci" in cube]
    bounds = cube.assign({name: Means(cube, name).at_most for name in with_intervals})
    return cell_means(bounds, with_intervals).notna().reindex(columns=names, fill_value=False)


def _notes(features: pd.DataFrame, ranks: pd.DataFrame, any_bounded: bool) -> list[str]:
    notes = []
    if ranks.isna().any(axis=None):
        notes.append("Grey: no value; the clustering takes the middle rank for it.")
    if any_bounded:
        notes.append("< Only an upper bound is known.")
    for what, dropped in (
        ("as they do not vary", features.columns.difference(ranks.columns, sort=False)),
        ("having no value", features.index.difference(ranks.index, sort=False)),
    ):
        if len(dropped):
            more = f" and {len(dropped) - _MOST_LISTED} more" if len(dropped) > _MOST_LISTED else ""
            notes.append(style.text(f"Left out, {what}: {', '.join(dropped[:_MOST_LISTED])}{more}."))
    return notes


def _draw_map(ax: "Axes", bar: "Axes", ranks: pd.DataFrame, bounded: pd.DataFrame, width_points: float) -> None:
    import seaborn

    ax.set_facecolor(_MISSING_COLOUR)
    seaborn.heatmap(
        ranks.to_numpy(),
        vmin=0,
        vmax=1,
        cmap="viridis",
        linewidths=0.4,
        xticklabels=False,
        yticklabels=False,
        cbar_ax=bar,
        cbar_kws={"label": "rank within the column"},
        ax=ax,
    )
    bar.set_yticks([0, 1], ["least", "greatest"], rotation=90)
    bar.get_yticklabels()[0].set_verticalalignment("bottom")
    bar.get_yticklabels()[1].set_verticalalignment("top")
    ax.set_yticks(np.arange(len(ranks)) + 0.5, [style.text(name) for name in ranks.index])
    ticks.names_across(ax, np.arange(ranks.shape[1]) + 0.5, list(ranks.columns), width_points, ordered=False)
    ax.tick_params(length=0)
    for row, column in np.argwhere(bounded.to_numpy()):
        ax.text(column + 0.5, row + 0.5, "<", ha="center", va="center", in_layout=False)


def clusters_figure(cube: xr.Dataset, metrics: Sequence[str] | None, paper: "Paper") -> "Figure":
    """A row for each cell and a column for each of the metrics, or for every feature, with the trees of both."""
    from landscape.plots.margins import Margins
    from landscape.plots.page import Page, styled

    names = metric_names(cube, metrics or feature_names(cube))
    row_names = _row_names(cube)
    features = cell_means(cube, names).set_axis(row_names)
    ranks = ranks_of(features)
    if len(ranks) < FEWEST_ROWS or ranks.shape[1] < 2:
        raise ValueError(f"clustering needs at least {FEWEST_ROWS} rows, and two features that differ between them")
    row_tree = _tree(ranks.to_numpy())
    column_tree = _tree(ranks.to_numpy().T)
    ranks = ranks.iloc[row_tree["leaves"], column_tree["leaves"]]
    bounded = _bounded(cube, names).set_axis(row_names).loc[ranks.index, ranks.columns]

    font_points = paper.font_points
    line_points = style.LINE_EM * font_points
    with styled(font_points):
        names_points = max(style.width_points(name, font_points) for name in ranks.index)
        beside_points = names_points + font_points + _TREE_POINTS + _COLOUR_BAR_POINTS
        on_screen_points = max(420, beside_points + 1.6 * line_points * ranks.shape[1])
        width_inches = paper.width_inches or on_screen_points / POINTS_AN_INCH
        map_width = max(POINTS_AN_INCH * width_inches - beside_points, 40)
        map_height = max(1.1 * line_points * len(ranks), 130)

        page = Page(figsize=(width_inches, 4))
        notes = [*_notes(features, ranks, bounded.any(axis=None)), ticks.unnamed_note(ranks.shape[1], map_width)]
        margins = Margins(page, font_points, [note for note in notes if note], {}, "")
        cells = page.add_gridspec(
            2, 3, width_ratios=[map_width, _TREE_POINTS, 8], height_ratios=[_TREE_POINTS, map_height]
        )
        ax = page.add_subplot(cells[1, 0])
        _draw_map(ax, page.add_subplot(cells[1, 2]), ranks, bounded, map_width)
        _draw_tree(page.add_subplot(cells[0, 0]), column_tree, sideways=False)
        _draw_tree(page.add_subplot(cells[1, 1]), row_tree, sideways=True)
        margins.enclose(_TREE_POINTS + map_height + ticks.x_labels_height_points(ax) + 2 * font_points)
    return page
