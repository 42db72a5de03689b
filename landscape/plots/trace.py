"""One walk with its tokens."""

from typing import TYPE_CHECKING

import numpy as np
import xarray as xr
from numpy.typing import ArrayLike

from landscape.cubes.axis_keywords import axes_as_keywords
from landscape.cubes.storage import swept
from landscape.cubes.summary import BLIND, blind_for
from landscape.metrics.information import tokens
from landscape.plots import style, ticks
from landscape.plots.chart import Chart, Panel, Place, part_of, place_words
from landscape.plots.show import show
from landscape.plots.style import BLUE, GREEN, ORANGE, Look

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_TOKENS = {1: ("1: rise", Look(BLUE, "^")), 0: ("0: flat", Look(ORANGE, "o")), -1: ("−1: fall", Look(GREEN, "v"))}


def _series_chart(series: ArrayLike, epsilon: float, steps: int) -> Chart:
    if np.ndim(series) != 1:
        raise ValueError(f"walk draws one series, got shape {np.shape(series)}; select one walk")
    values = np.asarray(series)[:steps]
    found = tokens(values, epsilon)

    def draw(ax: "Axes", place: Place, width_points: float) -> None:
        ax.plot(values, color="0.6", linewidth=0.8, zorder=1)
        area = min(18, width_points / 20)
        for token, (_, look) in _TOKENS.items():
            at = np.flatnonzero(found == token) + 1  # a token marks the end of its step
            ax.scatter(at, values[at], area, look.colour, marker=look.marker, linewidth=0.4)
        ticks.round_ticks(ax.xaxis, whole=True)

    ylabel = style.label(series) if isinstance(series, xr.DataArray) and series.name else "value"
    keys = {name: look.key(joined=False) for name, look in _TOKENS.values()}
    return Chart(draw, "step of the walk", ylabel, keys=dict(keys), key_title=f"token at ε = {epsilon:g}", aspect=0.35)


def _liveliest_cell(examples: xr.DataArray) -> Place:
    """The cell whose example walk changes most often, since it shows the most."""
    parameters = swept(examples)
    changes = abs(examples.diff("example_step")) > 0
    counts = changes.sum("example_step").transpose(*parameters).to_numpy()
    index = np.unravel_index(counts.argmax(), counts.shape)
    return dict(zip(parameters, map(int, index), strict=True))


def walk_chart(source: ArrayLike | xr.Dataset, epsilon: float = 0.0, steps: int = 100) -> Chart:
    """The start of a series, or of one of a cube's example walks."""
    if not isinstance(source, xr.Dataset):
        return _series_chart(source, epsilon, steps)
    place = _liveliest_cell(source["example_walk"])
    chart = _series_chart(source["example_walk"].isel(place).dropna("example_step"), epsilon, steps)
    if place:
        chart.panels = [Panel({}, [", ".join(place_words(source, place))])]
    blind = blind_for(source, "example_walk")
    if blind is not None and blind.isel(place, missing_dims="ignore"):
        chart.notes.append(f"In this cell, {BLIND}.")
    return chart


@axes_as_keywords
def walk(
    series: ArrayLike | xr.Dataset,
    epsilon: float = 0.0,
    *,
    steps: int = 100,
    ax: "Axes | None" = None,
    **selection: object,
) -> "Axes":
    """Plot the start of one walk, with each point marked by its token: a rise, a fall or flat.

    Parameters
    ----------
    series
        The values along one walk, or a cube. A cube gives the example walk of the cell in which it varies most.
    epsilon
        Changes of at most this size are flat.
    steps
        How many points to draw.
    ax
        Axes to draw on. The default is a new figure.
    **selection
        The cell of a cube to draw, such as `levels=3`.

    Returns
    -------
    matplotlib.axes.Axes
        The axes.

    Examples
    --------
    >>> import landscape
    >>> landscape.plots.walk([0, 1, 0, 1, 1]).get_legend().get_title().get_text()
    'token at ε = 0'
    """
    source = part_of(series, "example_walk", selection) if isinstance(series, xr.Dataset) else series
    return show(walk_chart(source, epsilon, steps), ax)
