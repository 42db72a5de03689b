"""The experiments with the ant colony alone, of the paper's section 6."""

from collections.abc import Callable, Mapping
from typing import Any

import pandas as pd
import xarray as xr

import landscape
import models
from landscape import plots
from landscape.solvers import Objective
from studies.commands.outputs.schedules import draw_schedule, schedule_table
from studies.reproduce import claims, paper, scenarios
from studies.reproduce.section import REGIMES, Section

TARGET_NOTE = (
    "Each instance has a random initial temperature, and a random feasible schedule as its target, so the "
    "optimum is 0. "
    "The ants have no priority rule: only pheromone can lead them there."
)
STRONGEST: dict[str, Any] = {"priority": "objective", "local_search": True}
_BOTH_COLONIES = {"solver_options": {"paper": {}, "strongest": STRONGEST}}


def spread(values: xr.DataArray) -> str:
    """Mean ± standard deviation over the runs."""
    return f"{values.mean().item():.3g} ± {values.std(ddof=1).item():.2g}"


def colony_runs(section: Section, name: str, grid: Mapping[str, object], runs: int = 20, **settings: Any) -> xr.Dataset:
    """Runs of the paper's colony in both regimes."""
    options = {"iterations": section.pick(20, 1000), **settings.pop("solver_options", {})}
    return section.sweep(
        name, grid, walks=0, solver="ant_colony", solver_options=options, runs=section.pick(2, runs), **settings
    )


def fig5(section: Section) -> None:
    """Fig. 5: convergence"""
    cube = colony_runs(section, "fig5", {"variant": ["ant_system", "max_min"]}, runs=10, fixed={"levels": 4})
    section.notes.append(TARGET_NOTE)
    caption = "Fig. 5: load balancing at d = 96 with 4 levels, by the paper's ant system and by the max-min variant."
    with section.by_regime("fig5", caption, sharey=True) as columns:
        for regime, (ax,) in columns:
            plots.convergence(cube, regime=regime, ax=ax)
            ax.set_ylabel("distance to the target (kW)")


def _error_table(section: Section, cube: xr.Dataset, dim: str, printed: dict[int, tuple[float, float]]) -> None:
    """Our errors along one axis, beside the mean and deviation that the paper prints."""
    rows = []
    for value, (mean, deviation) in printed.items():
        errors = cube["mean_absolute_error"].sel({dim: value})
        ours = {regime: spread(errors.sel(regime=regime)) for regime in REGIMES}
        rows.append({dim: value, "paper": f"{mean:.3g} ± {deviation:.2g}", **ours})
    section.notes.append(TARGET_NOTE)
    caption = f"Mean absolute error in kW ± standard deviation, over {cube.sizes['run']} instances."
    section.table(section.name, caption, pd.DataFrame(rows))


def table1(section: Section) -> None:
    """Table 1: number of levels, at d = 32"""
    cube = colony_runs(section, "table1", {"levels": list(paper.TABLE_1_BY_LEVELS)}, fixed={"intervals": 32})
    _error_table(section, cube, "levels", paper.TABLE_1_BY_LEVELS)
    section.notes.append(
        "The paper does not say how its targets were made. Its errors at few levels suggest targets that those "
        "levels cannot reach."
    )


def table2(section: Section) -> None:
    """Table 2: number of ants, at d = 96 with 4 levels"""
    cube = colony_runs(section, "table2", {"ants": list(paper.TABLE_2_BY_ANTS)}, fixed={"levels": 4})
    _error_table(section, cube, "ants", paper.TABLE_2_BY_ANTS)


def fig7(section: Section) -> None:
    """Fig. 7: ten plants"""
    fixed = {"intervals": section.pick(8, 96)}
    cube = colony_runs(section, "fig7", _BOTH_COLONIES, runs=3, factory=scenarios.fleet, fixed=fixed)
    caption = "Fig. 7: ten different plants of 4 levels follow a joint, reachable target."
    with section.by_regime("fig7", caption, sharey=True) as columns:
        for regime, (ax,) in columns:
            plots.convergence(cube, regime=regime, ax=ax)
            ax.set(ylabel="distance to the target (kW)", ylim=(0, None))


def fig8(section: Section) -> None:
    """Fig. 8: prices"""
    section.notes.append(
        "Made-up price days, 4 levels, a store that starts at 52 °C; the strongest colony maximises profit."
    )
    days = {
        "fig8a": ("two price peaks", scenarios.two_peak_prices),
        "fig8b": ("cheap solar hours", scenarios.solar_prices),
    }
    iterations = section.pick(5, 1000)
    for name, (day, prices) in days.items():
        caption = f"Fig. {name.removeprefix('fig')}: {day}."
        with section.by_regime(name, caption, 3, size=(4.6, 1.9), sharex=True) as columns:
            for regime, axes in columns:
                plant = scenarios.plant(regime, levels=4, initial_temperature=52)
                goal = models.Profit(plant, prices(scenarios.hours_of(plant)))
                run = landscape.solvers.ant_colony(plant, goal, iterations=iterations, seed=section.seed, **STRONGEST)
                if run.stopped == "interrupted":
                    raise KeyboardInterrupt
                draw_schedule(plant, schedule_table(plant, goal, run.schedule), axes)


def fig9(section: Section) -> None:
    """Fig. 9: backtracking"""
    by_length = colony_runs(section, "fig9a", {"intervals": [32, 48, 64, 96, 128, 160, 192]}, runs=50)
    by_levels = colony_runs(section, "fig9b", {"levels": [2, 3, 4, 5, 6, 8, 10]}, runs=50)
    section.notes.append(
        TARGET_NOTE + " A colony that has learnt its target seldom backtracks, so the means are small."
    )
    caption = "Fig. 9: mean backtracks an ant, with the quartiles over runs. Left: 3 levels. Right: d = 96."
    with section.figure("fig9", caption, 1, 2) as axes:
        plots.metric(by_length, "backtracks", "intervals", band="quartiles", ax=axes[0, 0])
        plots.metric(by_levels, "backtracks", "levels", band="quartiles", ax=axes[0, 1])
    section.judge(claims.backtracking_grows, by_length)
    section.judge(claims.backtracking_is_subexponential, by_length)
    section.judge(claims.backtracking_falls, by_levels)


def _gaps_percent(section: Section, goal: Callable[..., Objective]) -> xr.DataArray:
    """How far each run of both colonies ends from the proved optimum; NaN without a proof, or if that is 0."""
    shared = {
        "fixed": {"regime": "constrained", "levels": 4, "intervals": section.pick(12, 96)},
        "objective": goal,
        "walks": 0,
        "runs": section.pick(2, 20),
    }
    name = f"gap_{goal.__name__}"
    exact = section.stored(f"{name}_exact", landscape.sweep, scenarios.plant, {"solver": ["exact"]}, **shared)
    colony = {"solver": "ant_colony", "solver_options": {"iterations": section.pick(5, 1000)}}
    ants = section.stored(f"{name}_ants", landscape.sweep, scenarios.plant, _BOTH_COLONIES, **shared, **colony)
    optimum = exact["objective"].where(exact["proved"] == 1).squeeze("solver", drop=True)
    scale = abs(optimum).where(abs(optimum) > 1e-9)
    return (100 * abs(ants["objective"] - optimum) / scale).round(3)


def gap(section: Section) -> None:
    """Distance to the exact optimum"""
    goals: dict[str, Callable[..., Objective]] = {
        "heavy target": scenarios.heavy_target,
        "profit": scenarios.profit_day,
        "cost (Eq. 17)": scenarios.cost_day,
        "price shortfall (Eq. 18)": scenarios.shortfall_day,
    }
    rows = []
    for name, goal in goals.items():
        for gaps in _gaps_percent(section, goal):
            row = {
                "objective": name,
                "solver": f"{gaps['solver_options'].item()} colony",
                "median gap (%)": gaps.median().item(),
                "worst gap (%)": gaps.max().item(),
                "instances": gaps.count().item(),
            }
            rows.append(row)
    section.notes.append(
        "Constrained plants with 4 levels. Gaps are to the optimum that the state graph proves; an instance whose "
        "optimum is 0 has no relative gap. Heavy targets ask for about twice the heat that the house takes."
    )
    section.table("gap", "Distance to the proved optimum.", pd.DataFrame(rows))
