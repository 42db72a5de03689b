"""Whole figures of a cube, as the command draws them."""

from collections.abc import Callable, Sequence
from typing import TYPE_CHECKING, NamedTuple

import xarray as xr

from landscape.cubes.correlations import by_setting, paired_points
from landscape.cubes.headlines import headlines, metric_names
from landscape.cubes.selection import only_varied, select, varied
from landscape.plots.chart import Chart
from landscape.plots.clouds import fitness_cloud_chart, kept_series, series_name, violation_chart
from landscape.plots.curves import curve_chart, metric_chart
from landscape.plots.maps import flexibility_chart, heatmap_chart
from landscape.plots.solving import backtracks_chart, convergence_chart, survival_chart
from landscape.plots.trace import walk_chart
from landscape.support.checks import one_of

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_PREDICTORS = ("correlation_length", "entropy", "partial_information", "mean_value", "schedule_length", "hardness")


class Choices(NamedTuple):
    """What the user chose to see; None leaves it to the figure."""

    metrics: Sequence[str] | None = None
    x: str | None = None
    y: str | None = None
    lines: str | None = None
    band: str = "ci"


class Kind(NamedTuple):
    """A figure: whether a cube has the data for it, its charts, and what it shows."""

    applies: Callable[[xr.Dataset], bool]
    charts: Callable[[xr.Dataset, Choices], list[Chart]]
    caption: str


def has_values(cube: xr.Dataset, name: str) -> bool:
    """Whether the cube has the variable, and any value of it."""
    return name in cube.data_vars and bool(cube[name].notnull().any())


def is_joined(cube: xr.Dataset) -> bool:
    """Whether it holds walks and backtracks."""
    return "walk" in cube.dims and has_values(cube, "backtracks")


def _has_series(cube: xr.Dataset) -> bool:
    return series_name(cube) is not None


def scatter_charts(cube: xr.Dataset, names: Sequence[str] | None = None, per: str = "instance") -> list[Chart]:
    """Backtracks against these predictors, or the main ones."""
    if not names:
        points = paired_points(cube, per)
        names = [name for name in _PREDICTORS if name in points]
    return [backtracks_chart(part, name, per, ways) for ways, part in by_setting(cube) for name in names]


KINDS = {
    "metrics": Kind(
        lambda cube: bool(varied(cube) and headlines(cube)),
        lambda cube, c: [
            metric_chart(cube, name, c.x, c.lines, c.band, True) for name in metric_names(cube, c.metrics)
        ],
        "The mean of each metric in each cell.",
    ),
    "heatmap": Kind(
        lambda cube: len(varied(cube)) > 1 and bool(headlines(cube)),
        lambda cube, c: [
            heatmap_chart(cube, name, c.x, c.y, True) for name in c.metrics or metric_names(cube, None)[:1]
        ],
        "The mean in each cell, over two parameters.",
    ),
    "correlogram": Kind(
        lambda cube: "autocorrelation" in cube and "lag" in cube.dims,
        lambda cube, c: [curve_chart(cube, "autocorrelation", "lag", c.lines, c.band, True)],
        "The mean autocorrelation of the walks by lag. The more slowly it falls, the smoother the landscape is.",
    ),
    "epsilon_curves": Kind(
        lambda cube: "entropy" in cube and "epsilon" in cube.dims,
        lambda cube, c: [
            curve_chart(cube, name, "epsilon", c.lines, c.band, True)
            for name in c.metrics or [name for name in ("entropy", "partial_information") if name in cube]
        ],
        "The information metrics by the sensitivity ε. Changes of at most ε count as flat.",
    ),
    "walk": Kind(
        lambda cube: has_values(cube, "example_walk"),
        lambda cube, c: [walk_chart(cube)],
        "The start of one walk, with each step marked as a rise, a fall or flat.",
    ),
    "fitness_cloud": Kind(
        _has_series,
        lambda cube, c: [fitness_cloud_chart(kept_series(cube, {}), True)],
        "The fitness cloud: the value after each step against the value before it.",
    ),
    "value_against_violation": Kind(
        lambda cube: _has_series(cube) and "violation" in cube.variables,
        lambda cube, c: [violation_chart(kept_series(cube, {}), True)],
        "The value of the visited points against their constraint violation.",
    ),
    "convergence": Kind(
        lambda cube: has_values(cube, "convergence"),
        lambda cube, c: [convergence_chart(cube, c.lines, True)],
        "The best objective so far, with a line for each run.",
    ),
    "against_backtracks": Kind(
        is_joined,
        lambda cube, c: scatter_charts(cube, c.metrics),
        "The ants' backtracks against each predictor, with a point for each instance.",
    ),
    "survival": Kind(
        lambda cube: has_values(cube, "survival") and "violations" in cube,
        lambda cube, c: [survival_chart(cube, None, True)],
        "What becomes of the choices in each interval: they survive, or a constraint ends them.",
    ),
    "flexibility": Kind(
        lambda cube: has_values(cube, "flexibility"),
        lambda cube, c: [flexibility_chart(cube, None, True)],
        "The share of the feasible schedules that choose each level in each interval.",
    ),
}


def kinds_of(cube: xr.Dataset) -> list[str]:
    """The figures that the cube has the data for."""
    return [name for name, kind in KINDS.items() if kind.applies(cube)]


def figure(
    cube: xr.Dataset,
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
        The result of `sweep`, `analyze`, `compare` or `feasible_share`.
    which
        One of "metrics", "heatmap", "correlogram", "epsilon_curves", "walk", "fitness_cloud",
        "value_against_violation", "convergence", "against_backtracks", "survival" and "flexibility". These are the
        names of the command's files. The default is the first of them that the cube has the data for.
    metrics
        The metrics of "metrics", "heatmap", "epsilon_curves" or "against_backtracks". The default is the main ones.
    x, y, lines
        The parameters along the x axis, along a heat map's y axis, and with a line for each value.
    band
        `"ci"` for the 95% interval of the mean, `"std"` for one standard deviation, or `"quartiles"`.
    width
        `"single"` (3.5 inches), `"double"` (7 inches), or a length such as `"84mm"` or `"252pt"`. All text is then
        8 points. The default suits a screen, and grows with the panels.
    **selection
        The part of the cube to draw, such as `levels=3` or `intervals=[48, 96]`. For a parameter that has
        the name of a keyword above, use the cube's `sel` first.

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
    from landscape.plots import layout, page

    paper, part = page.paper(width), only_varied(select(cube, selection))
    possible = [which] if which and KINDS[one_of("figure", which, KINDS)].applies(part) else kinds_of(part)
    if not possible or (which and which not in possible):
        others = f"; it can give {', '.join(possible)}" * bool(possible)
        raise ValueError(f"this {'part of the ' * bool(selection)}cube has no data for {which or 'any figure'}{others}")
    names = [metrics] if isinstance(metrics, str) else metrics
    for name in names or ():
        one_of("variable", name, map(str, part.data_vars))
    return layout.in_panels(KINDS[which or possible[0]].charts(part, Choices(names, x, y, lines, band)), paper)
