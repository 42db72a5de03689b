"""Measure how hard it is to find feasible solutions of a constrained problem."""

from landscape import plots, solvers
from landscape.api.features import features
from landscape.api.networks import optima_network
from landscape.api.points import analyze_points
from landscape.api.share import feasible_sample, feasible_share
from landscape.api.sweeps import analyze, compare, sweep
from landscape.api.tuning import tune
from landscape.api.walks import sample, trace
from landscape.cubes.combining import combine
from landscape.cubes.correlations import rank_correlations
from landscape.cubes.difference import difference
from landscape.cubes.storage import load, save
from landscape.cubes.summary import summarize
from landscape.cubes.tables import table
from landscape.feasible.graph import state_graph
from landscape.feasible.merging import TooManyStates
from landscape.metrics.correlation import autocorrelation, correlation_length, correlation_time
from landscape.metrics.information import (
    density_basin,
    entropy,
    first_entropic_measure,
    information_stability,
    longest_neutral_run,
    neutrality,
    number_of_optima,
    partial_information,
    token_string,
    tokens,
)
from landscape.metrics.paired import (
    boundary_crossings,
    feasibility_ratio,
    fitness_distance_correlation,
    fitness_violation_correlation,
    ideal_zone,
)
from landscape.problems.function import Problem
from landscape.problems.simulator import Simulator
from landscape.problems.spaces import Bits, Box, Grid, Permutations
from landscape.problems.stepwise import Stepwise
from landscape.solvers.hardness import hardness
from landscape.support.version import __version__
from landscape.sweeps.failures import SweepError
from landscape.walks.neighbours import Insert, OneChange, PlusMinusOne, ProgressiveStep, RandomStep, Reverse, Swap

__all__ = [
    "Bits",
    "Box",
    "Grid",
    "Insert",
    "OneChange",
    "Permutations",
    "PlusMinusOne",
    "Problem",
    "ProgressiveStep",
    "RandomStep",
    "Reverse",
    "Simulator",
    "Stepwise",
    "Swap",
    "SweepError",
    "TooManyStates",
    "__version__",
    "analyze",
    "analyze_points",
    "autocorrelation",
    "boundary_crossings",
    "combine",
    "compare",
    "correlation_length",
    "correlation_time",
    "density_basin",
    "difference",
    "entropy",
    "feasibility_ratio",
    "feasible_sample",
    "feasible_share",
    "features",
    "first_entropic_measure",
    "fitness_distance_correlation",
    "fitness_violation_correlation",
    "hardness",
    "ideal_zone",
    "information_stability",
    "load",
    "longest_neutral_run",
    "neutrality",
    "number_of_optima",
    "optima_network",
    "partial_information",
    "plots",
    "rank_correlations",
    "sample",
    "save",
    "solvers",
    "state_graph",
    "summarize",
    "sweep",
    "table",
    "token_string",
    "tokens",
    "trace",
    "tune",
]
