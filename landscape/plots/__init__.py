"""Plots of cubes. Each takes `ax=` and returns it; keywords such as `levels=3` select from the cube first.

Matplotlib and seaborn are imported at the first call, and their settings are left alone.
"""

from landscape.plots.curves import correlogram, epsilon_curve, metric
from landscape.plots.maps import heatmap
from landscape.plots.solving import against_backtracks, convergence, survival
from landscape.plots.trace import walk

__all__ = [
    "against_backtracks",
    "convergence",
    "correlogram",
    "epsilon_curve",
    "heatmap",
    "metric",
    "survival",
    "walk",
]
