"""The long names and units of what cubes hold: results, their dimensions, and parameters."""

from collections.abc import Mapping
from typing import NamedTuple

from landscape.metrics.catalogue import RESULTS


class Label(NamedTuple):
    """The netCDF attributes of a variable. A plain pair (long name, unit) serves as well."""

    long_name: str
    units: str = "1"
    subject: str = ""  # what was measured, for notes and the methods paragraph to quote


# Dimensions within a cell. Any further one carries the attribute WITHIN_CELL; all others are swept parameters.
_INNER_DIMENSIONS = {
    "walk": ("walk", "1"),
    "step": ("step of the walk", "1"),
    "example_step": ("step of the walk", "1"),
    "lag": ("lag", "steps"),
    "epsilon": ("sensitivity ε", "1"),
    "run": ("solver run", "1"),
    "iteration": ("iteration", "1"),
    "interval": ("interval", "1"),
    "quantile": ("quantile", "1"),
    "constraint": ("constraint", "1"),
    "ci_bound": ("bound of the interval", "1"),
}
INNER_DIMENSIONS = frozenset(_INNER_DIMENSIONS)
WITHIN_CELL = "within_cell"
_FURTHER_DIMENSIONS = {
    "level": ("level", "1"),
    "element": ("element of the point", "1"),
    "objective_name": ("objective", "1"),
}

LABELS = {name: (result.label, result.unit) for name, result in RESULTS.items()}
LABELS |= _INNER_DIMENSIONS | _FURTHER_DIMENSIONS

# Users' parameters and metrics may not take these names. The list never grows, as programs may use any other name.
_RESERVED = """
    autocorrelation backtrack_quantiles backtracks backtracks_by_interval blind_backtracks boundary_crossings
    branching ci_bound constraint convergence correlation_length dead_end_rate density_basin died_out entropy
    epsilon evaluations example_step example_walk feasibility_ratio feasible feasible_neighbours final_value
    first_entropic_measure fitness_distance_correlation fitness_violation_correlation gave_up hardness ideal_zone_25
    ideal_zone_4 information_stability interval iteration lag log10_share log10_share_ci longest_neutral_run
    mean_absolute_error mean_value neutrality number_of_optima objective partial_feasibility partial_information
    pooled_autocorrelation pooled_correlation_length quantile run schedule_length step survival tokens value
    violation violations walk walk_length
"""
RESERVED = frozenset(_RESERVED.split())

_PARAMETER_LABELS = {"intervals": ("schedule length d", "intervals"), "levels": ("number of levels", "1")}
_AXIS_LABELS = _INNER_DIMENSIONS | _FURTHER_DIMENSIONS | _PARAMETER_LABELS
_UNIT_SUFFIXES = {"_kw_per_minute": "kW/min", "_minutes": "min", "_kw": "kW", "_kwh": "kWh", "_kg": "kg"}


def _label_from_name(name: str) -> Label:
    """The name in words. A unit at its end, as in `store_kg`, becomes the unit."""
    for suffix, units in _UNIT_SUFFIXES.items():
        if name.endswith(suffix):
            return Label(name.removesuffix(suffix).replace("_", " "), units)
    return Label(name.replace("_", " "))


def describe(name: str, labels: Mapping[str, tuple[str, ...]] | None = None) -> dict[str, str]:
    """The netCDF attributes for a name: from `labels`, else from the built-in ones, else from the name itself."""
    if labels and name in labels:
        label = Label(*labels[name])
    elif name in RESULTS:
        label = Label(RESULTS[name].label, RESULTS[name].unit)
    elif name in _AXIS_LABELS:
        label = Label(*_AXIS_LABELS[name])
    else:
        label = _label_from_name(name)
    attributes = {"long_name": label.long_name, "units": label.units}
    if label.subject:
        attributes["subject"] = label.subject
    return attributes
