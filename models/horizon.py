"""A model's record of its parameters, and its schedule length, given as a number of intervals or as hours."""

from typing import Any

from landscape.support.checks import Usual, real
from landscape.support.limits import limited

USUAL_INTERVALS = Usual(96)


def arguments(local_variables: dict[str, Any]) -> dict[str, Any]:
    """What a constructor was called with, from its `locals()` before it has made any other variable."""
    return {name: value for name, value in local_variables.items() if name not in ("self", "__class__")}


def settle_intervals(parameters: dict[str, Any]) -> int:
    """`intervals`, or as many as fill `horizon_hours`. In that case `parameters["intervals"]` is set to None."""
    intervals = parameters["intervals"]
    hours = parameters["horizon_hours"]
    if hours is None:
        return limited("intervals", intervals, 1, 400)
    if intervals is not None and not isinstance(intervals, Usual):
        raise ValueError("give either intervals or horizon_hours, not both")
    parameters["intervals"] = None
    minutes = real("interval_minutes", parameters["interval_minutes"], positive=True)
    count = 60 * real("horizon_hours", hours, 0, 10**7, positive=True) / minutes
    if abs(count - round(count)) > 1e-9 * count:
        raise ValueError(f"{hours} hours are {count:.6g} intervals of {minutes:g} minutes, not a whole number")
    return round(count)
