"""Where and why schedules end, as a table and as a figure."""

import numpy as np
import pandas as pd
import xarray as xr

import models
from landscape import Stepwise, plots
from landscape.plots.style import BLUE, RED


def profile_table(found: xr.Dataset) -> pd.DataFrame:
    """A row for each interval, from the result of `feasible_share`."""
    rates = found[["survival", "dead_end_rate"]].to_dataframe()
    ended = found["violations"].to_pandas().add_prefix("ended_by_")
    return rates.join(ended).reset_index()


def hours_of_day(problem: Stepwise) -> np.ndarray | None:
    """The middle of each interval of a plant, in hours from its first midnight."""
    if not isinstance(problem, models.CHP):
        return None
    start_hours = problem.start.hour + problem.start.minute / 60
    middles = np.arange(problem.intervals) + 0.5
    return start_hours + middles * problem.interval_minutes / 60


def profile_rows(problem: Stepwise) -> int:
    """How many axes `draw_profile` fills."""
    return 3 if isinstance(problem, models.CHP) else 2


def draw_profile(problem: Stepwise, found: xr.Dataset, axes: np.ndarray) -> None:
    """Survival, dead ends and, for a plant, the heat demand, on one axes each."""
    hours = hours_of_day(problem)
    x = found["interval"].to_numpy() if hours is None else hours
    if isinstance(problem, models.CHP):
        axes[2].step(x, problem.heat_demand_kw, where="mid", color=RED)
        axes[2].set(ylabel="heat demand (kW)", ylim=(0, None))

    plots.survival(found, hours=hours, ax=axes[0])
    axes[0].set_xlabel("")

    dead_ends = found["dead_end_rate"]
    highest = np.fmax(dead_ends.max(), 1e-3)
    axes[1].step(x, dead_ends, where="mid", color=BLUE, clip_on=False, zorder=3)  # zero shows on the axis
    axes[1].set(ylabel="dead-end rate", ylim=(0, highest * 1.1))
    axes[-1].set_xlabel("interval" if hours is None else "time of day (h)")
