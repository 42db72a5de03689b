"""The problem of a study that sweeps nothing."""

import copy
import inspect
from collections.abc import Mapping

import pandas as pd

from landscape import Stepwise
from landscape.support.checks import one_of, real
from landscape.support.introspection import takes_any_keyword
from models.timing import Start, as_time, in_zone_of
from studies.commands.inputs.plan import fixed_of
from studies.commands.inputs.plugins import find_factory
from studies.commands.inputs.study import Study


def _lacks_real_dates(series: pd.Series) -> bool:
    return "typical_year" in series.attrs or "undated" in series.attrs


def start_among(series: list[pd.Series], given: Start | None) -> pd.Timestamp:
    """The given start, or else the first time of the first file with real dates; in the files' time zone."""
    series = sorted(series, key=_lacks_real_dates)
    start = series[0].index[0] if given is None else as_time(given)
    return in_zone_of(start, series)


def _one_day(start: pd.Timestamp, fixed: Study, parameters: Mapping[str, inspect.Parameter]) -> dict[str, int]:
    """A horizon of one day by the clock, 23, 24 or 25 hours, unless the study states its own."""
    if "intervals" in fixed or "horizon_hours" in fixed:
        return {}
    if "intervals" not in parameters or "interval_minutes" not in parameters:
        return {}
    given_minutes = fixed.get("interval_minutes", parameters["interval_minutes"].default)
    interval_minutes = real("interval_minutes", given_minutes, positive=True)

    end_on_the_clock = start.tz_localize(None) + pd.Timedelta(days=1)
    end = end_on_the_clock.tz_localize(start.tz, ambiguous=True, nonexistent="shift_forward")
    day_minutes = (end - start).total_seconds() / 60
    intervals = int(day_minutes / interval_minutes + 1e-9)  # rounding must not lose the last interval
    return {"intervals": max(1, intervals)}


def make_problem(study: Study, goal_series: object = None) -> object:
    """The one problem that a study without a sweep states. `goal_series` is its target or its prices."""
    factory = find_factory(study.get("problem", "chp"))
    parameters = inspect.signature(factory).parameters
    takes_any = takes_any_keyword(factory)
    fixed = fixed_of(study)
    series = [value for value in (goal_series, *fixed.values()) if isinstance(value, pd.Series)]

    given_start = fixed.get("start")
    if series and "start" in parameters:
        fixed["start"] = start_among(series, given_start)
        fixed |= _one_day(fixed["start"], fixed, parameters)
    elif series and not takes_any:  # the start only says which part of the files is meant
        fixed.pop("start", None)
    if not takes_any:
        for name in fixed:
            one_of("parameter", name, parameters)

    problem = factory(**fixed)
    if series and isinstance(problem, Stepwise) and getattr(problem, "start", None) is None:
        problem = copy.copy(problem)
        vars(problem)["start"] = start_among(series, given_start)
    elif given_start is not None and "start" not in fixed:
        raise ValueError("the problem sets its own start; leave start out, or make it a parameter of the factory")
    return problem
