"""A metric's mean in each cell, with all that must be drawn beside it: band, bounds and marks."""

import warnings
from typing import TYPE_CHECKING

import numpy as np
import xarray as xr

from landscape.cubes.footnotes import lower_bounds
from landscape.cubes.summary import blind_marks, interval_notes, replicate_dimension, statistics
from landscape.plots.chart import Place, left_out_note
from landscape.support.checks import one_of

if TYPE_CHECKING:
    from matplotlib.axes import Axes

BANDS = ("ci", "std", "quartiles")
ARROW_NOTE = "An arrow starts at a bound, and points to where the true value lies."
# Markers of an arrow that starts at its point, with a bar there.
_ARROW_UP = np.array([(-0.3, 0), (0.3, 0), (0, 0), (0, 1), (-0.25, 0.65), (0, 1), (0.25, 0.65), (0, 1), (0, 0)])
_ARROWS = {"up": _ARROW_UP, "down": -_ARROW_UP, "right": _ARROW_UP[:, ::-1], "left": -_ARROW_UP[:, ::-1]}


def draw_arrows(ax: "Axes", x: np.ndarray, y: np.ndarray, direction: str, colour: str) -> None:
    """Draw bounds: the true values lie from these points in a direction "up", "down", "left" or "right"."""
    if len(x):
        arrow = _ARROWS[direction].tolist()
        ax.scatter(x, y, 300, "none", marker=arrow, edgecolors=colour, linewidths=0.9, clip_on=False, gid="bound")


class Means:
    """The statistics of one variable. Each attribute has the variable's dimensions, without `walk` or `run`.

    They are kept apart, not in a Dataset, so that their names cannot clash with those of a user's axes.
    """

    def __init__(self, cube: xr.Dataset, name: str, band: str = "ci") -> None:
        one_of("band", band, BANDS)
        found = statistics(cube, name)
        self.replicate = replicate_dimension(cube[name])
        self.mean = found["mean"].variable
        self.defined = found["defined"].variable
        self.total = found["total"].variable
        self.lower = found["ci_lower"].variable
        self.upper = found["ci_upper"].variable

        nowhere = xr.zeros_like(self.mean, bool)
        self.blind = nowhere | blind_marks(cube, name)
        # A share of which nothing was found has no value, but its interval has an upper end.
        self.at_most = self.upper.where(self.mean.isnull() & np.isfinite(self.upper))
        sampled = lower_bounds(cube, name)
        self.is_at_least = nowhere if sampled is None else nowhere | sampled.variable
        self.band_notes = interval_notes(found) if band == "ci" else []

        if band == "std" and self.replicate:
            self.lower = self.mean - found["std"].variable
            self.upper = self.mean + found["std"].variable
        if band == "quartiles" and self.replicate:
            with warnings.catch_warnings():
                warnings.simplefilter("ignore", RuntimeWarning)  # cells without a value
                self.lower = cube[name].variable.quantile(0.25, self.replicate)
                self.upper = cube[name].variable.quantile(0.75, self.replicate)

    def has_bounds(self) -> bool:
        """Whether any cell has a bound in place of a value."""
        return bool(self.at_most.notnull().any() or self.is_at_least.any())

    def left_out(self, curve_over: str | None = None) -> str:
        """For how many walks, runs or cells there is nothing to draw. Of a curve, a cell counts once, at its worst."""
        total = self.total
        missing = (total - self.defined).where(self.at_most.isnull(), 0)
        if curve_over:
            total = total.max(curve_over)
            missing = missing.max(curve_over)
        return left_out_note((total - missing).values, total.values, f"{self.replicate or 'cell'}s")


def values_at(variable: xr.Variable, place: Place, order: np.ndarray) -> np.ndarray:
    """The values along the one dimension that the place leaves, in this order."""
    return variable.isel(place, missing_dims="ignore").values[order]
