"""A schedule as a table and as a figure."""

from typing import TYPE_CHECKING

import numpy as np
import pandas as pd

import models
from landscape import Stepwise
from landscape.plots.style import BLUE, GREEN, ORANGE, text
from landscape.problems.protocols import Powered
from landscape.solvers import Objective
from models.timing import interval_starts

if TYPE_CHECKING:
    from matplotlib.axes import Axes

PRICED = models.Cost | models.PriceShortfall | models.Profit
_ANOTHER_INSTANCE = 2**20


def drawn_parts(problem: Stepwise, instance: Stepwise) -> list[str]:
    """A line for each entry of the initial state that was drawn at random: the result holds for that start only."""
    other = problem.instance(0, _ANOTHER_INSTANCE)
    entries, other_entries = instance.state_keys(np.array([instance.initial_state, other.initial_state]))
    lines = []
    for name, value, other_value in zip(instance.state_names, entries, other_entries, strict=True):
        if value != other_value:
            lines.append(f"initial {name}, drawn from the seed: {value:.4g}")
    return lines


def _by_unit(name: str, values: np.ndarray, horizon: int) -> dict[str, np.ndarray]:
    """One column, or one for each plant of a fleet, whose schedules follow one another."""
    rows = values.reshape(-1, horizon)
    if len(rows) == 1:
        return {name: rows[0]}
    return {f"{name}_{unit}": row for unit, row in enumerate(rows, start=1)}


def schedule_table(problem: Stepwise, goal: object, schedule: np.ndarray) -> pd.DataFrame:
    """A row for each interval, with the first entry of the state at its end; a fleet has columns for each plant."""
    horizon = problem.horizon if isinstance(problem, Powered) else problem.intervals
    columns: dict[str, object] = {"interval": np.arange(horizon)}
    if isinstance(problem, Powered):
        start = getattr(problem, "start", None)
        if start is not None:
            times = interval_starts(start, horizon, problem.interval_minutes)
            columns["time"] = [time.isoformat() for time in times]
        power_kw = problem.power_table[np.arange(schedule.size), schedule]
        columns["power_kw"] = power_kw.reshape(-1, horizon).sum(axis=0)
    if isinstance(goal, Objective) and goal.target.size == horizon:
        columns["target_kw"] = goal.target
    if isinstance(goal, PRICED):
        columns["price_eur_per_kwh"] = goal.prices
    if isinstance(problem, models.CHP):
        columns["heat_demand_kw"] = problem.heat_demand_kw

    columns |= _by_unit("level", schedule, horizon)
    states = problem.explain(schedule).states
    if states:
        first_entry = next(iter(states))
        columns |= _by_unit(first_entry, states[first_entry][1:], horizon)
    return pd.DataFrame(columns).round(9)


def schedule_rows(problem: Stepwise, table: pd.DataFrame) -> int:
    """How many axes `draw_schedule` fills."""
    rows = 1
    if "price_eur_per_kwh" in table:
        rows += 1
    if problem.state_names:
        rows += 1
    return rows


def _draw_power(table: pd.DataFrame, edges: np.ndarray, ax: "Axes") -> None:
    """The power with its target, or the levels if the problem has no power."""
    column = "power_kw" if "power_kw" in table else "level"
    ax.stairs(table[column], edges, fill=True, color=BLUE, alpha=0.75, label="schedule")
    ax.set_ylabel("electrical power (kW)" if column == "power_kw" else "level")
    if "target_kw" in table:
        ax.stairs(table["target_kw"], edges, baseline=None, color=ORANGE, linewidth=1.5, label="target")
        ax.legend(ncols=2, loc="lower right", bbox_to_anchor=(1, 1), frameon=False)


def _draw_state(problem: Stepwise, table: pd.DataFrame, edges: np.ndarray, ax: "Axes") -> None:
    """The first entry of the state, and a plant's limits for it."""
    entry = problem.state_names[0]
    columns = [name for name in table if name.startswith(entry)]
    ax.plot(edges[1:], table[columns], color=GREEN)
    if isinstance(problem, models.CHP | models.Fleet):
        ax.set_ylabel("store temperature (°C)")
    else:
        ax.set_ylabel(text(entry))
    if isinstance(problem, models.CHP):
        for limit in (problem.min_temperature, problem.max_temperature):
            ax.axhline(limit, color="0.5", linestyle="--", linewidth=0.8)


def _time_label(table: pd.DataFrame) -> str:
    if "time" not in table:
        return "time (h)"
    return f"time from {pd.Timestamp(table['time'].iloc[0]):%Y-%m-%d %H:%M} (h)"


def draw_schedule(problem: Stepwise, table: pd.DataFrame, axes: np.ndarray) -> None:
    """Power (with the target), prices if there are any, and the first state entry, on one axes each."""
    edges = np.arange(len(table) + 1.0)
    xlabel = "interval"
    if isinstance(problem, Powered):
        edges *= problem.interval_minutes / 60
        xlabel = _time_label(table)

    _draw_power(table, edges, axes[0])
    if "price_eur_per_kwh" in table:
        eur_per_mwh = table["price_eur_per_kwh"] * 1000
        axes[1].stairs(eur_per_mwh, edges, baseline=None, color=ORANGE, linewidth=1.5)
        axes[1].set_ylabel("price (EUR/MWh)")
    if problem.state_names:
        _draw_state(problem, table, edges, axes[-1])
    axes[-1].set(xlabel=xlabel, xlim=(0, edges[-1]))
