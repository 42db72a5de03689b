"""Whole figures of a cube, as the command draws them."""

from collections.abc import Callable, Sequence
from typing import TYPE_CHECKING, NamedTuple

import pandas as pd
import xarray as xr

from landscape.cubes.axis_keywords import axes_as_keywords
from landscape.cubes.correlations import by_setting, paired_points
from landscape.cubes.headlines import headlines, metric_names
from landscape.cubes.records import is_unordered_sample
from landscape.cubes.selection import only_varied, select, varied
from landscape.metrics.catalogue import RESULTS
from landscape.plots.chart import Chart
from landscape.plots.clouds import fitness_cloud_chart, kept_series, series_name, violation_chart
from landscape.plots.clusters import can_cluster, clusters_figure
from landscape.plots.curves import curve_chart, metric_chart
from landscape.plots.feature_table import as_cube
from landscape.plots.horizon import flexibility_chart, survival_chart
from landscape.plots.lines import is_ordered
from landscape.plots.maps import heatmap_chart
from landscape.plots.matrix import OUTCOMES, default_metrics, matrix_figure
from landscape.plots.solving import backtracks_chart, convergence_chart
from landscape.plots.spread import distribution_chart, has_spread
from landscape.plots.trace import walk_chart
from landscape.support.checks import one_of

if TYPE_CHECKING:
    from matplotlib.figure import Figure

    from landscape.plots.page import Paper

_FEWEST_OF_A_SUITE = 4  # problems, or other values without an order


class Choices(NamedTuple):
    """What the user chose to see; None leaves it to the figure."""

    metrics: Sequence[str] | None = None
    x: str | None = None
    y: str | None = None
    lines: str | None = None
    band: str = "ci"


Draw = Callable[[xr.Dataset, Choices, "Paper"], "Figure"]


class Kind(NamedTuple):
    """A kind of figure. The command draws it unasked if the cube has its data, and it is worth showing."""

    caption: str
    draw: Draw
    has_data: Callable[[xr.Dataset], bool]
    is_worth_showing: Callable[[xr.Dataset], bool] = lambda cube: True


def has_values(cube: xr.Dataset, name: str) -> bool:
    """Whether the cube has the variable, and any value of it."""
    return name in cube.data_vars and bool(cube[name].notnull().any())


def is_joined(cube: xr.Dataset) -> bool:
    """Whether it holds walks and backtracks."""
    return "walk" in cube.dims and has_values(cube, "backtracks")


def _has_real_walks(cube: xr.Dataset) -> bool:
    return not is_unordered_sample(cube)


def _is_a_suite(cube: xr.Dataset) -> bool:
    return any(not is_ordered(cube[dim]) and cube.sizes[dim] >= _FEWEST_OF_A_SUITE for dim in varied(cube))


def _headlines_with_spread(cube: xr.Dataset) -> list[str]:
    return [name for name in headlines(cube) if has_spread(cube, name)]


def _in_panels(make_charts: Callable[[xr.Dataset, Choices], list[Chart]]) -> Draw:
    """How to draw a figure that consists of these charts."""

    def draw(cube: xr.Dataset, choices: Choices, paper: "Paper") -> "Figure":
        from landscape.plots import layout

        return layout.in_panels(make_charts(cube, choices), paper)

    return draw


def _metric_charts(cube: xr.Dataset, choices: Choices) -> list[Chart]:
    names = metric_names(cube, choices.metrics)
    return [metric_chart(cube, name, choices.x, choices.lines, choices.band, in_panels=True) for name in names]


def _heatmap_charts(cube: xr.Dataset, choices: Choices) -> list[Chart]:
    names = choices.metrics or headlines(cube)[:1]
    return [heatmap_chart(cube, name, choices.x, choices.y, in_panels=True) for name in names]


def _correlogram_charts(cube: xr.Dataset, choices: Choices) -> list[Chart]:
    return [curve_chart(cube, "autocorrelation", "lag", choices.lines, choices.band, in_panels=True)]


def _epsilon_charts(cube: xr.Dataset, choices: Choices) -> list[Chart]:
    names = choices.metrics or [name for name in ("entropy", "partial_information") if name in cube]
    return [curve_chart(cube, name, "epsilon", choices.lines, choices.band, in_panels=True) for name in names]


def _distribution_charts(cube: xr.Dataset, choices: Choices) -> list[Chart]:
    names = choices.metrics or _headlines_with_spread(cube)[:1]
    return [distribution_chart(cube, name, choices.x, choices.lines, in_panels=True) for name in names]


def scatter_charts(cube: xr.Dataset, names: Sequence[str] | None = None, per: str = "instance") -> list[Chart]:
    """Backtracks against these predictors, or the main ones, for each way in which the cube was measured."""
    if not names:
        points = paired_points(cube, per)
        names = [name for name, result in RESULTS.items() if result.main_predictor and name in points]
    charts = []
    for settings, part in by_setting(cube):
        charts += [backtracks_chart(part, name, per, settings) for name in names]
    return charts


KINDS = {
    "metrics": Kind(
        "The mean of each metric in each cell.",
        _in_panels(_metric_charts),
        has_data=lambda cube: bool(varied(cube) and headlines(cube)),
    ),
    "heatmap": Kind(
        "The mean in each cell, over two parameters.",
        _in_panels(_heatmap_charts),
        has_data=lambda cube: len(varied(cube)) > 1 and bool(headlines(cube)),
    ),
    "correlogram": Kind(
        "The mean autocorrelation of the walks by lag. The more slowly it falls, the smoother the landscape is.",
        _in_panels(_correlogram_charts),
        has_data=lambda cube: "autocorrelation" in cube and "lag" in cube.dims,
        is_worth_showing=_has_real_walks,
    ),
    "epsilon_curves": Kind(
        "The information metrics by the sensitivity ε. Changes of at most ε count as flat.",
        _in_panels(_epsilon_charts),
        has_data=lambda cube: "entropy" in cube and "epsilon" in cube.dims,
        is_worth_showing=_has_real_walks,
    ),
    "walk": Kind(
        "The start of one walk, with each step marked as a rise, a fall or flat.",
        _in_panels(lambda cube, _: [walk_chart(cube)]),
        has_data=lambda cube: has_values(cube, "example_walk"),
        is_worth_showing=_has_real_walks,
    ),
    "fitness_cloud": Kind(
        "The fitness cloud: the value after each step against the value before it.",
        _in_panels(lambda cube, _: [fitness_cloud_chart(kept_series(cube, {}), in_panels=True)]),
        has_data=lambda cube: series_name(cube) is not None,
        is_worth_showing=_has_real_walks,
    ),
    "value_against_violation": Kind(
        "The value of the visited points against their constraint violation.",
        _in_panels(lambda cube, _: [violation_chart(kept_series(cube, {}), in_panels=True)]),
        has_data=lambda cube: series_name(cube) is not None and "violation" in cube.variables,
    ),
    "convergence": Kind(
        "The best objective so far, with a line for each run.",
        _in_panels(lambda cube, choices: [convergence_chart(cube, choices.lines, in_panels=True)]),
        has_data=lambda cube: has_values(cube, "convergence"),
    ),
    "against_backtracks": Kind(
        "The ants' backtracks against each predictor, with a point for each instance.",
        _in_panels(lambda cube, choices: scatter_charts(cube, choices.metrics)),
        has_data=is_joined,
    ),
    "survival": Kind(
        "What becomes of the choices in each interval: they stay feasible, or a constraint ends them.",
        _in_panels(lambda cube, _: [survival_chart(cube, hours=None, in_panels=True)]),
        has_data=lambda cube: has_values(cube, "survival") and "violations" in cube,
    ),
    "flexibility": Kind(
        "The share of the feasible schedules that choose each level in each interval.",
        _in_panels(lambda cube, _: [flexibility_chart(cube, hours=None, in_panels=True)]),
        has_data=lambda cube: has_values(cube, "flexibility"),
    ),
    "distribution": Kind(
        "The spread between the walks or runs. In a violin, the bar spans the quartiles and the dot is the median.",
        _in_panels(_distribution_charts),
        has_data=lambda cube: bool(_headlines_with_spread(cube)),
    ),
    "matrix": Kind(
        "The main metrics against one another.",
        lambda cube, choices, paper: matrix_figure(cube, choices.metrics, choices.lines, paper),
        has_data=lambda cube: len(default_metrics(cube)) > 1,
        is_worth_showing=lambda cube: _is_a_suite(cube) or any(has_values(cube, name) for name in OUTCOMES),
    ),
    "clusters": Kind(
        "Each feature's ranks, with alike rows and alike features next to each other. The trees show how alike.",
        lambda cube, choices, paper: clusters_figure(cube, choices.metrics, paper),
        has_data=can_cluster,
        is_worth_showing=_is_a_suite,
    ),
}
_DRAWN_FROM_CHOSEN_METRICS = ("distribution", "matrix")  # they then need no headline metrics


def kinds_of(cube: xr.Dataset) -> list[str]:
    """The figures that a report of this cube shows."""
    return [name for name, kind in KINDS.items() if kind.is_worth_showing(cube) and kind.has_data(cube)]


def _checked_kind(cube: xr.Dataset, which: str | None, choices: Choices, what: str) -> Kind:
    """The named kind of figure, or the first that suits the cube. `what` is how an error speaks of the cube."""
    if which:
        kind = KINDS[one_of("figure", which, KINDS)]
        if kind.has_data(cube) or (choices.metrics and which in _DRAWN_FROM_CHOSEN_METRICS):
            return kind
    possible = kinds_of(cube)
    if possible and not which:
        return KINDS[possible[0]]
    message = f"this {what} has no data for {which or 'any figure'}"
    if possible:
        message += f"; it can give {', '.join(possible)}"
    raise ValueError(message)


@axes_as_keywords
def figure(
    cube: xr.Dataset | pd.DataFrame,
    which: str | None = None,
    *,
    metrics: str | Sequence[str] | None = None,
    x: str | None = None,
    y: str | None = None,
    lines: str | None = None,
    band: str = "ci",
    width: str | None = None,
    **selection: object,
) -> "Figure":
    """Draw a whole figure of a cube, for the screen or for a journal.

    One parameter runs along the x axis, one gets the lines, and each further one gets panels. The legend stands above
    the panels, and notes stand below them. Of more than 24 panels for a metric, an even choice is drawn, with a note.

    Parameters
    ----------
    cube
        The result of `sweep`, `analyze`, `compare` or `feasible_share`, or a table from `features`.
    which
        One of "metrics", "heatmap", "correlogram", "epsilon_curves", "walk", "fitness_cloud",
        "value_against_violation", "convergence", "against_backtracks", "survival", "flexibility", "distribution" (the
        spread within each cell), "matrix" (each pair of metrics) and "clusters" (a clustered heat map of all
        features). These are the names of the command's files. The default is "clusters" for a table, and for a cube
        the first of them that it has the data for.
    metrics
        The metrics to draw, in the figures that have a choice. The default is the main ones.
    x, y, lines
        The parameters along the x axis, along a heat map's y axis, and with a line or colour for each value.
    band
        `"ci"` for the 95% interval of the mean, `"std"` for one standard deviation, or `"quartiles"`.
    width
        `"single"` (3.5 inches), `"double"` (7 inches), or a length such as `"84mm"` or `"252pt"`. All text is then
        8 points. The default suits a screen, and grows with the panels.
    **selection
        The part of the cube to draw, such as `levels=3` or `intervals=[48, 96]`. A parameter with the name of a
        keyword above takes a list.

    Returns
    -------
    matplotlib.figure.Figure
        Its `savefig` writes PDF with embedded TrueType fonts, SVG, or PNG at 300 dots an inch. It is not registered
        with pyplot, so there is nothing to close.

    Examples
    --------
    >>> import landscape
    >>> import xarray as xr
    >>> cube = xr.Dataset({"score": (("size", "walk"), [[1, 2, 3], [4, 5, 6]])}, {"size": [10, 20]})
    >>> figure = landscape.plots.figure(cube, "metrics", width="single")
    >>> float(figure.get_figwidth())
    3.5
    >>> figure.savefig("score.pdf")
    """
    from landscape.plots import page

    paper = page.paper(width)
    what = "cube"
    if isinstance(cube, pd.DataFrame):
        what = "table"
        cube = as_cube(cube)
    part = only_varied(select(cube, selection))
    if what == "table" and which is None and can_cluster(part):
        which = "clusters"

    names = [metrics] if isinstance(metrics, str) else metrics
    choices = Choices(names, x, y, lines, band)
    kind = _checked_kind(part, which, choices, f"part of the {what}" if selection else what)
    for name in names or ():
        one_of("variable", name, map(str, part.data_vars))
    return kind.draw(part, choices, paper)
