"""Plots of cubes. `figure` draws a whole figure; each of the others takes `ax=` and returns it.

Keywords such as `levels=3` select from the cube first. A parameter that has the name of one of the function's own
keywords takes a list, as in `x=[3]`. Matplotlib and seaborn are imported at the first call that needs them, and
Matplotlib's settings are left alone.
"""

from landscape.plots.clouds import fitness_cloud, value_against_violation
from landscape.plots.curves import correlogram, epsilon_curve, metric
from landscape.plots.figures import figure
from landscape.plots.horizon import flexibility, survival
from landscape.plots.maps import heatmap
from landscape.plots.performance import against
from landscape.plots.solving import against_backtracks, convergence
from landscape.plots.spread import distribution
from landscape.plots.trace import walk

__all__ = [
    "against",
    "against_backtracks",
    "convergence",
    "correlogram",
    "distribution",
    "epsilon_curve",
    "figure",
    "fitness_cloud",
    "flexibility",
    "heatmap",
    "metric",
    "survival",
    "value_against_violation",
    "walk",
]
