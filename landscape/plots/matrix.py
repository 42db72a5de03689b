"""Metrics against one another and against backtracks: a scatter plot for each pair, drawn by seaborn."""

import math
from collections.abc import Sequence
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd
import xarray as xr

from landscape.cubes.headlines import headlines, metric_names
from landscape.cubes.overview import UNDEFINED
from landscape.cubes.records import record_of
from landscape.cubes.selection import axis_words, epsilon_of, long_name
from landscape.cubes.storage import swept
from landscape.cubes.summary import replicate_dimension
from landscape.plots import style, ticks
from landscape.plots.clouds import some_of
from landscape.plots.clusters import feature_names
from landscape.plots.lines import is_ordered, longest
from landscape.plots.style import POINTS_AN_INCH, Look
from landscape.support.checks import one_of

if TYPE_CHECKING:
    from matplotlib.artist import Artist
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

    from landscape.plots.page import Paper

OUTCOMES = ("log10_share", "backtracks")  # how hard a problem is; they fill the last rows
_MOST_BY_DEFAULT = 4  # metrics, beside the outcomes
_MOST_METRICS = 10
_MOST_POINTS = 600
_MOST_COLOURS = 8
_FEWEST_POINTS = 3
_SCREEN_PANEL_INCHES = 1.9
_AXIS_INCHES = 0.55  # for the ticks and labels at the left and at the bottom
_COUNTS_FROM_ZERO = ("backtracks", "hardness")  # they span many powers of ten


def _varies(values: xr.DataArray) -> bool:
    data = values.variable.isel(epsilon=0, missing_dims="ignore").values
    finite = data[np.isfinite(data)]
    return finite.size >= _FEWEST_POINTS and finite.min() < finite.max()


def default_metrics(cube: xr.Dataset) -> list[str]:
    """The first few headline metrics that vary, and then the outcomes."""
    candidates = headlines(cube)
    if "walk" not in cube.dims and "run" not in cube.dims:  # a table, whose columns may all be the user's own
        candidates = list(dict.fromkeys([*candidates, *feature_names(cube)]))
    varying = [name for name in candidates if _varies(cube[name])]
    others = [name for name in varying if name not in OUTCOMES]
    outcomes = [name for name in OUTCOMES if name in varying]
    return others[:_MOST_BY_DEFAULT] + outcomes


def points_of(cube: xr.Dataset, names: Sequence[str]) -> pd.DataFrame:
    """A column for each metric, and a row for each instance of each cell; the index holds their positions.

    Walk i and run i are on the same instance, so they share a row. A metric of the whole cell repeats in its rows.
    """
    cube = cube.isel(epsilon=0, missing_dims="ignore")
    replicates = {replicate_dimension(cube[name]) for name in names} - {None}
    instances = min((cube.sizes[dim] for dim in replicates), default=1)
    parameters = swept(cube)
    sizes = {dim: cube.sizes[dim] for dim in parameters}

    columns = {}
    for name in names:
        replicate = replicate_dimension(cube[name]) or "walk"
        values = cube[name].variable.isel({replicate: slice(instances)}, missing_dims="ignore")
        columns[name] = values.set_dims({**sizes, replicate: instances}).values.ravel()
    positions = [range(size) for size in (*sizes.values(), instances)]
    return pd.DataFrame(columns, pd.MultiIndex.from_product(positions, names=[*parameters, None]), dtype=float)


def _choose_colours(cube: xr.Dataset, lines: str | None) -> str | None:
    """The parameter whose values get the colours."""
    if lines:
        return one_of("parameter", lines, swept(cube))
    few_enough = [dim for dim in swept(cube) if cube.sizes[dim] <= _MOST_COLOURS]
    return longest(cube, few_enough) if few_enough else None


def _label(cube: xr.Dataset, name: str, width_points: float, font_points: float) -> str:
    """The metric's long name, or its symbol where that would take more than two lines."""
    label = style.wrap(style.metric_label(cube, name), width_points, font_points)
    if label.count("\n") < 2:
        return label
    short = record_of(cube, name).symbol or long_name(cube[name], with_units=False)
    epsilon = epsilon_of(cube, name)
    if epsilon:
        short += f"({epsilon})"
    return style.wrap(style.text(short), width_points, font_points)


def _draw_pair(ax: "Axes", x: pd.Series, y: pd.Series, groups: np.ndarray, colours: list[str]) -> None:
    import seaborn

    finite = (np.isfinite(x) & np.isfinite(y)).to_numpy()
    if finite.any():
        seaborn.scatterplot(
            x=x.to_numpy()[finite],
            y=y.to_numpy()[finite],
            hue=groups[finite],
            palette=dict(enumerate(colours)),
            s=6 if len(x) > 100 else 16,
            alpha=0.7,
            linewidth=0,
            rasterized=True,  # a PDF is slow to write and to show with thousands of translucent dots
            legend=False,
            ax=ax,
        )


def _notes(points: pd.DataFrame, what: str) -> list[str]:
    notes = [f"Above each panel: Spearman's rank correlation over all {len(points):,} {what}."]
    if len(points) > _MOST_POINTS:
        notes.append(f"A random {_MOST_POINTS} of them are drawn.")
    missing = (~np.isfinite(points)).sum()
    counts = [f"{name} for {count:,}" for name, count in missing.items() if count]
    if counts:
        notes.append(style.text(f"Not drawn where undefined, infinite or only bounded: {', '.join(counts)}."))
    return notes


def _draw_panels(page: "Figure", points: pd.DataFrame, groups: np.ndarray, colours: list[str]) -> np.ndarray:
    """The lower triangle of the matrix, with each pair's correlation as its title. Gives the axes (row, column)."""
    names = list(points.columns)
    size = len(names) - 1
    correlations = points.rank().corr(method="spearman", min_periods=_FEWEST_POINTS)  # ranks, to keep infinities
    shown = some_of(len(points), _MOST_POINTS)
    shown = np.random.default_rng(0).permutation(shown)  # or the last colour would cover the others
    sample = points.iloc[shown]

    cells = page.add_gridspec(size, size)
    axes = np.full((size, size), None)
    for row, column in np.transpose(np.tril_indices(size)).tolist():
        x_name = names[column]
        y_name = names[row + 1]
        ax = page.add_subplot(cells[row, column], sharex=axes[column, column], sharey=axes[row, 0])
        axes[row, column] = ax
        _draw_pair(ax, sample[x_name], sample[y_name], groups[shown], colours)
        correlation = correlations.loc[y_name, x_name]
        ax.set_title(UNDEFINED if np.isnan(correlation) else f"{correlation:z.2f}".replace("-", "−"), pad=2)
        ax.tick_params(labelleft=column == 0, labelbottom=row == size - 1)

    for index in range(size):
        for axis, name in ((axes[-1, index].xaxis, names[index]), (axes[index, 0].yaxis, names[index + 1])):
            if name in _COUNTS_FROM_ZERO:
                ticks.ticks_from_zero(axis, sample[name].to_numpy())
                axis.axes.autoscale()
            else:
                ticks.round_ticks(axis)
    return axes


def matrix_figure(cube: xr.Dataset, metrics: Sequence[str] | None, lines: str | None, paper: "Paper") -> "Figure":
    """A panel for each pair of the metrics, or of the main ones."""
    from landscape.plots.margins import Margins
    from landscape.plots.page import Page, styled

    names = list(dict.fromkeys(metric_names(cube, metrics or default_metrics(cube))))
    if not 2 <= len(names) <= _MOST_METRICS:
        raise ValueError(f"a matrix takes 2 to {_MOST_METRICS} metrics, got {len(names)}")
    points = points_of(cube, names)
    cells = math.prod(cube.sizes[dim] for dim in swept(cube))
    coloured = _choose_colours(cube, lines)

    groups = np.zeros(len(points), int)
    colours = [style.BLUE]
    keys: dict[str, Artist] = {}
    key_title = ""
    if coloured:
        groups = points.index.get_level_values(coloured).to_numpy()
        colours = style.colours(cube.sizes[coloured], is_ordered(cube[coloured]))
        key_title, key_names = axis_words(cube, coloured)
        for key_name, colour in zip(key_names, colours, strict=True):
            keys[style.text(key_name)] = Look(colour).key(joined=False)

    size = len(names) - 1
    width_inches = paper.width_inches or max(4.5, _AXIS_INCHES + size * _SCREEN_PANEL_INCHES)
    panel_points = POINTS_AN_INCH * (width_inches - _AXIS_INCHES) / size
    font_points = paper.font_points
    with styled(font_points):
        page = Page(figsize=(width_inches, width_inches))
        notes = _notes(points, "instances" if len(points) > cells else "cells")
        margins = Margins(page, font_points, notes, keys, style.text(key_title))
        axes = _draw_panels(page, points, groups, colours)
        for index in range(size):
            axes[-1, index].set_xlabel(_label(cube, names[index], 0.85 * panel_points, font_points))
            axes[index, 0].set_ylabel(_label(cube, names[index + 1], 0.85 * panel_points, font_points))
        page.align_ylabels(axes[:, 0])
        row_points = min(panel_points, max(0.85 * panel_points, 80), 220)
        margins.enclose(size * row_points + POINTS_AN_INCH * _AXIS_INCHES)
    return page
