"""One walk with its tokens."""

from typing import TYPE_CHECKING, Any

import numpy as np
import xarray as xr

from landscape.cubes.storage import swept
from landscape.metrics.information import tokens
from landscape.plots import style

if TYPE_CHECKING:
    from matplotlib.axes import Axes


def walk(series: Any, epsilon: float = 0.0, *, steps: int = 100, ax: "Axes | None" = None, **selection: Any) -> "Axes":
    """The first `steps` of one series, each point marked by its token. A cube gives the example walk of one cell."""
    ax = style.axes(ax)
    if isinstance(series, xr.Dataset):
        series = style.select(series, "example_walk", selection)
        # The cell whose walk varies most shows the most, unless one is selected.
        if parameters := swept(series):
            series = series.isel((np.abs(series.diff("example_step")) > 0).sum("example_step").argmax(parameters))
            cell = ", ".join(f"{style.text(dim)} = {style.text(series[dim].values)}" for dim in parameters)
            ax.set_title(cell, loc="right", fontsize="small")
        series = series.dropna("example_step")
    if np.ndim(series) != 1:
        raise ValueError(f"walk draws one series, got shape {np.shape(series)}; select one walk")
    values = np.asarray(series)[:steps]
    found = tokens(values, epsilon)
    ax.plot(values, color="0.6", linewidth=0.8, zorder=1)
    marks = zip((1, 0, -1), "^ov", ("1: rise", "0: flat", "−1: fall"), style.colours(3), strict=True)
    for token, marker, meaning, colour in marks:
        at = np.flatnonzero(found == token) + 1
        ax.scatter(at, values[at], marker=marker, color=colour, s=18, label=meaning)
    ax.set(xlabel="step of the walk", ylabel=style.label(series) if isinstance(series, xr.DataArray) else "value")
    ax.legend(
        title=f"token at ε = {epsilon:g}",
        fontsize="small",
        title_fontsize="small",
        loc="upper left",
        bbox_to_anchor=(1, 1),
    )
    return ax
