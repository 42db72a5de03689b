"""Solve one instance; leave its schedule and a figure."""

import inspect
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

import models
from landscape import Stepwise
from landscape.adapters import as_stepwise
from landscape.checks import one_of, real
from landscape.plots.style import colours, text
from landscape.solvers import Objective
from landscape.sweeps.folder import locked
from landscape.sweeps.solver_measure import SOLVERS, option_names
from models.timing import as_time, in_zone_of
from studies.commands.sweep import How
from studies.figures import figure
from studies.goals import take_goal
from studies.outputs import figure_files, refuse_to_overwrite
from studies.plugins import find_factory
from studies.study import Study, value_of, write_study
from studies.tables import write_csv

_SOLVERS: dict[str, Any] = {**SOLVERS, "exact": models.exact_optimum}


def _one_day(fixed: dict[str, Any], series: list[pd.Series], parameters: Any) -> dict[str, Any]:
    """A start in the files' time zone, and a horizon of one day by the clock: 23, 24 or 25 hours."""
    start = in_zone_of(as_time(fixed["start"]) if "start" in fixed else series[0].index[0], series)
    found: dict[str, Any] = {"start": start}
    if "intervals" not in fixed and {"intervals", "interval_minutes"} <= parameters.keys():
        minutes = fixed.get("interval_minutes", parameters["interval_minutes"].default)
        end = (start.tz_localize(None) + pd.Timedelta(days=1)).tz_localize(start.tz, True, "shift_forward")
        found["intervals"] = max(
            1, int((end - start).total_seconds() / 60 / real("interval_minutes", minutes, positive=True) + 1e-9)
        )
    return found


def make_problem(study: Study, goal_series: Any = None) -> Stepwise:
    """The one problem that a study without a sweep states."""
    factory = find_factory(study.get("problem", "chp"))
    parameters = inspect.signature(factory).parameters
    fixed = {name: value_of(value) for name, value in study.get("fixed", {}).items()}
    if not any(one.kind is one.VAR_KEYWORD for one in parameters.values()):
        for name in fixed:
            one_of("parameter", name, parameters)
    series = [value for value in (goal_series, *fixed.values()) if isinstance(value, pd.Series)]
    if series and "start" in parameters:
        fixed |= _one_day(fixed, series, parameters)
    return as_stepwise(factory(**fixed), f"the command {study['command']}")


def schedule_table(problem: Any, goal: Any, schedule: np.ndarray) -> pd.DataFrame:
    """A row for each interval, with the states at its end; a fleet has columns for each plant."""
    horizon = getattr(problem, "horizon", problem.intervals)
    columns: dict[str, Any] = {"interval": np.arange(horizon)}
    if getattr(problem, "start", None) is not None:
        offsets = pd.to_timedelta(np.arange(horizon) * problem.interval_minutes, unit="min").round("ms")
        columns["time"] = [time.isoformat() for time in as_time(problem.start) + offsets]
    name, first_state = next(iter(problem.explain(schedule).states.items()))
    by_unit = {
        "level": schedule,
        name: np.pad(first_state[1:], (0, schedule.size + 1 - first_state.size), constant_values=np.nan),
    }
    if hasattr(problem, "power_table"):
        columns["power_kw"] = problem.power_table[np.arange(schedule.size), schedule].reshape(-1, horizon).sum(axis=0)
    if getattr(goal, "target", np.empty(0)).size == horizon:
        columns["target_kw"] = goal.target
    if hasattr(goal, "prices"):
        columns["price_eur_per_kwh"] = goal.prices
    if hasattr(problem, "heat_demand_kw"):
        columns["heat_demand_kw"] = problem.heat_demand_kw
    for name, values in by_unit.items():
        rows = values.reshape(-1, horizon)
        columns |= {name: rows[0]} if len(rows) == 1 else {f"{name}_{unit + 1}": row for unit, row in enumerate(rows)}
    return pd.DataFrame(columns).round(9)


def draw_schedule(problem: Any, table: pd.DataFrame, axes: Any) -> None:
    """Power (with the target), prices if there are any, and the first state entry, on one axes each."""
    timed, (blue, orange, green) = hasattr(problem, "interval_minutes"), colours(3)
    edges = np.arange(len(table) + 1) * (problem.interval_minutes / 60 if timed else 1)
    main = "power_kw" if "power_kw" in table else "level"
    axes[0].stairs(table[main], edges, fill=True, color=blue, alpha=0.75, label="schedule")
    axes[0].set_ylabel("electrical power (kW)" if main == "power_kw" else "level")
    if "target_kw" in table:
        axes[0].stairs(table["target_kw"], edges, baseline=None, color=orange, linewidth=1.5, label="target")
        axes[0].legend(ncols=2, loc="lower right", bbox_to_anchor=(1, 1), frameon=False)
    if "price_eur_per_kwh" in table:
        axes[1].stairs(table["price_eur_per_kwh"] * 1000, edges, baseline=None, color=orange, linewidth=1.5)
        axes[1].set_ylabel("price (EUR/MWh)")
    state = problem.state_names[0]
    axes[-1].plot(edges[1:], table[[name for name in table if name.startswith(state)]], color=green)
    axes[-1].set_ylabel("store temperature (°C)" if isinstance(problem, models.CHP | models.Fleet) else text(state))
    for limit in ("min_temperature", "max_temperature"):
        if hasattr(problem, limit):
            axes[-1].axhline(getattr(problem, limit), color="0.5", linestyle="--", linewidth=0.8)
    since = f" from {table['time'].iloc[0][:16].replace('T', ' ')}" if "time" in table else ""
    axes[-1].set(xlabel=f"time{since} (h)" if timed else "interval", xlim=(0, edges[-1]))


def _report(result: Any, goal: Any, out: Path) -> None:
    units = "" if getattr(goal, "units", "1") == "1" else f" {goal.units}"
    print(f"{type(goal).__name__}: {result.objective:.6g}{units} over {result.schedule.size} intervals")
    if isinstance(goal, Objective) and goal.target.size:
        print(f"mean absolute error: {goal.mean_absolute_error(result.schedule):.4g}{units}")
    if hasattr(result, "bound"):
        print(
            "proved optimal" if result.proved else f"out of time; no schedule is better than {result.bound:.6g}{units}"
        )
    else:
        print(f"stopped by: {result.stopped}, after {result.evaluations:,} evaluations")
    if getattr(result.problem, "parameters", {}).get("initial_temperature", 0) is None:
        print(f"initial temperature, drawn from the seed: {result.problem.initial_state[0]:.2f} °C")
    print(f"Results are in {out}")


def run(study: Study, how: How) -> None:
    """The ant colony runs at its strongest unless the study says otherwise."""
    options = dict(study.get("solver", {}))
    name = one_of("solver", options.pop("name", "ant_colony"), _SOLVERS)
    make_goal, series = take_goal(options)
    for option in options:
        one_of("solver option", option, option_names(_SOLVERS[name]))
    problem = make_problem(study, series)
    if (goal := make_goal(problem) if make_goal else getattr(problem, "objective", None)) is None:
        raise ValueError("there is nothing to optimise: give a target or prices")
    if name == "ant_colony":
        options = {"priority": "objective" if isinstance(goal, Objective) else "none", "local_search": True, **options}
    with locked(how.out):
        refuse_to_overwrite(how.out, study, ("schedule.csv", *figure_files("schedule")), how.overwrite)
        result = _SOLVERS[name](problem, goal, seed=study.get("seed", 0), **options)
        if not (explanation := result.problem.explain(result.schedule)).feasible:
            raise ValueError(f"{name} found no feasible schedule; its best {explanation}")
        table = schedule_table(result.problem, goal, result.schedule)
        write_study(study, how.out)
        write_csv(table, how.out / "schedule.csv")
        with figure(how.out / "schedule", 2 + hasattr(goal, "prices"), size=(7.5, 2.1), sharex=True) as axes:
            draw_schedule(result.problem, table, axes[:, 0])
    _report(result, goal, how.out)
