"""Tuning, and the ants against CMA-ES."""

from collections.abc import Mapping
from functools import partial
from typing import Any

import pandas as pd
import xarray as xr

import landscape
from landscape import plots
from studies.reproduce import claims, paper, scenarios
from studies.reproduce.colony import TARGET_NOTE, colony_runs, spread
from studies.reproduce.section import REGIMES, Section
from studies.reproduce.verdicts import with_interval

ANT_RANGES = {"alpha": (0, 2), "beta": (0, 2), "gamma": (0, 1), "kappa": (0, 1), "rho": (0, 1), "mu": (0.01, 1)}
CMA_RANGES = {"prefix_weight": (0.01, 10), "range_weight": (0.1, 30), "sigma": (0.05, 0.6), "population_factor": (1, 6)}
_ERROR_COLUMN = "mean absolute error (kW)"


def _tuned(section: Section, solver: str, regime: str, levels: int, ranges: Any, **settings: Any) -> xr.Dataset:
    """Means by trial, best first. The next seed is used, so no instance recurs in the comparisons."""
    plant = scenarios.plant(regime, levels=levels, intervals=section.pick(12, 96))
    name = f"tuning_{solver}_{regime.replace(' ', '_')}"
    cube = section.stored(name, landscape.tune, plant, ranges, solver=solver, seed=section.seed + 1, **settings)
    means = cube[["feasible", "mean_absolute_error"]].mean("run")
    return means.sortby([-means["feasible"], means["mean_absolute_error"]])


def _cma_options(section: Section, regime: str) -> dict[str, float]:
    """The best options of CMA-ES that tuning finds in this regime."""
    tune = partial(
        _tuned,
        section,
        "cma_es",
        regime,
        levels=5,
        ranges=CMA_RANGES,
        logarithmic=True,
        solver_options={"evaluations": section.pick(200, 20_000)},
        trials=section.pick(2, 24, 100),
        runs=section.pick(1, 3, 10),
    )
    best = section.once(f"CMA-ES, {regime}", tune).isel(trial=0)
    return {name: best[name].item() for name in CMA_RANGES}


def cma_runs(
    section: Section, name: str, grid: Mapping[str, Any], options: Mapping[str, Any], **settings: Any
) -> xr.Dataset:
    """CMA-ES in the regimes of the grid, or else in both. Each regime's tuned options are added to `options`."""
    others = {parameter: values for parameter, values in grid.items() if parameter != "regime"}
    cubes = []
    for regime in grid.get("regime", REGIMES):
        cube = section.stored(
            f"{name}_cma_{regime.replace(' ', '_')}",
            landscape.sweep,
            scenarios.plant,
            {"regime": [regime], **others},
            walks=0,
            solver="cma_es",
            solver_options={**options, **_cma_options(section, regime)},
            **settings,
        )
        cubes.append(cube.drop_dims("iteration"))  # its length differs with the tuned population
    return xr.concat(cubes, "regime")


def tuning(section: Section) -> None:
    """Tuning over a Halton sequence"""
    section.smaller("100 trials of 5 runs, not 1000 of 20")
    section.notes.append(
        f"{TARGET_NOTE} So β has no effect. The best of many trials is flattered by luck; the defaults stay the "
        "paper's."
    )
    papers_error_kw, _ = paper.TABLE_2_BY_ANTS[10]
    rows: list[dict[str, Any]] = [{"setting": "paper", **paper.TUNED, _ERROR_COLUMN: papers_error_kw}]
    for regime in REGIMES:
        trials = _tuned(
            section,
            "ant_colony",
            regime,
            levels=4,
            ranges=ANT_RANGES,
            solver_options={"iterations": section.pick(10, 1000)},
            trials=section.pick(3, 100, 1000),
            runs=section.pick(1, 5, 20),
        )
        best_three = trials.to_dataframe().head(3).to_dict("records")
        for rank, trial in enumerate(best_three, 1):
            options = {name: trial[name] for name in ANT_RANGES}
            rows.append({"setting": f"{regime}, rank {rank}", **options, _ERROR_COLUMN: trial["mean_absolute_error"]})
    section.table("tuning_ants", "The colony's best trials.", pd.DataFrame(rows))

    rows = [{"regime": regime, **_cma_options(section, regime)} for regime in REGIMES]
    caption = "The options of CMA-ES, tuned at d = 96 with 5 levels and 20,000 evaluations."
    section.table("tuning_cma", caption, pd.DataFrame(rows))


def _race(section: Section, name: str, papers_budget: int, evaluations: int, runs: int) -> dict[str, xr.Dataset]:
    """Both solvers on the schedule lengths that the paper gives for this budget."""
    grid = {"intervals": list(paper.TABLE_3[papers_budget])}
    fixed = {"levels": 5}
    iterations = evaluations // 10  # of ten ants
    ants = colony_runs(section, f"{name}_ants", grid, runs, fixed=fixed, solver_options={"iterations": iterations})
    rival = cma_runs(section, name, grid, {"evaluations": evaluations}, fixed=fixed, runs=ants.sizes["run"])
    return {"ant colony": ants, "CMA-ES": rival}


def _draw_race(section: Section, name: str, evaluations: int, cubes: Mapping[str, xr.Dataset]) -> None:
    objectives = [cube[["objective"]] for cube in cubes.values()]
    together = xr.concat(objectives, pd.Index(list(cubes), name="solver"))
    caption = (
        f"Fig. {name.removeprefix('fig')}: {evaluations:,} evaluations; means and quartiles, infeasible results of "
        "CMA-ES included."
    )
    with section.by_regime(name, caption, sharey=True) as columns:
        for regime, (ax,) in columns:
            plots.metric(together, "objective", "intervals", band="quartiles", regime=regime, ax=ax)
            ax.set_ylabel("distance to the target (kW)")


def _table3_rows(rival: xr.Dataset, papers_budget: int, evaluations: int) -> list[dict[str, object]]:
    """How feasible the results of CMA-ES are, beside the paper's figures."""
    percent = 100 * rival[["feasible", "partial_feasibility"]].mean("run")
    other_budget = "" if evaluations == papers_budget else f" at {papers_budget:,}"
    rows = []
    for length, (schedules, intervals) in paper.TABLE_3[papers_budget].items():
        row = {"evaluations": f"{evaluations:,}", "d": length, "paper": f"{schedules:g} / {intervals:g}{other_budget}"}
        for regime in REGIMES:
            cell = percent.sel(regime=regime, intervals=length)
            row[regime] = f"{cell['feasible'].item():.3g} / {cell['partial_feasibility'].item():.3g}"
        rows.append(row)
    return rows


def _small_race(section: Section) -> dict[str, xr.Dataset]:
    """The runs of Fig. 6a, by solver."""
    race = partial(_race, section, "fig6a", 20_000, section.pick(200, 20_000), runs=25)
    return section.once("fig6a", race)


def fig6(section: Section) -> None:
    """Fig. 6 and Table 3: the ants against CMA-ES"""
    section.notes.append(
        f"{TARGET_NOTE} Five levels. CMA-ES is tuned on other instances, restarts, and keeps its best feasible "
        "schedule. Since the target is feasible, the objective itself leads towards feasibility."
    )
    section.smaller("the larger budget is 60,000 evaluations on 3 instances, not 10⁶ on 25")
    small_budget = section.pick(200, 20_000)
    small = _small_race(section)
    _draw_race(section, "fig6a", small_budget, small)
    section.judge(claims.ants_beat_cma, small["ant colony"], small["CMA-ES"])

    large_budget = section.pick(400, 60_000, 10**6)
    large = _race(section, "fig6b", 10**6, large_budget, runs=section.pick(2, 3, 25))
    _draw_race(section, "fig6b", large_budget, large)

    rows = _table3_rows(small["CMA-ES"], 20_000, small_budget)
    rows += _table3_rows(large["CMA-ES"], 10**6, large_budget)
    caption = "Table 3: feasible schedules / feasible intervals of CMA-ES, in percent."
    section.table("table3", caption, pd.DataFrame(rows))


def decoder(section: Section) -> None:
    """CMA-ES through the decoder, against the ants"""
    runs = section.pick(2, 10, 25)
    cubes = {solver: cube.isel(run=slice(runs)) for solver, cube in _small_race(section).items()}
    lengths = section.pick([16], list(paper.TABLE_3[20_000]))
    options = {"evaluations": section.pick(200, 20_000), "decoder": True}
    decoded = cma_runs(section, "decoder", {"intervals": lengths}, options, fixed={"levels": 5}, runs=runs)
    section.notes.append(
        "The instances and the budget are those of Fig. 6a. The decoder replaces each candidate by a nearest feasible "
        "schedule, so CMA-ES needs no penalty; it keeps the options that were tuned without a decoder. Decoding is "
        "not counted as evaluations, but it needs the state graph, on which solvers.exact would prove the optimum."
    )
    section.smaller("10 instances for each length, not 25")

    error_rows = []
    win_rows = []
    for regime in REGIMES:
        own = decoded.sel(regime=regime)
        others = {solver: cube.sel(regime=regime, intervals=lengths) for solver, cube in cubes.items()}
        contenders = others | {"CMA-ES, decoder": own}
        for length in lengths:
            errors = {
                name: spread(cube["mean_absolute_error"].sel(intervals=length)) for name, cube in contenders.items()
            }
            error_rows.append({"regime": regime, "d": length, **errors})
        wins = {f"against {name}": with_interval(*claims.wins_minus_losses(own, cube)) for name, cube in others.items()}
        win_rows.append({"regime": regime, **wins})
    section.table("decoder", "Mean absolute error in kW ± standard deviation.", pd.DataFrame(error_rows))
    caption = "Share of instances that the decoder wins minus the share that it loses, with its 95% interval."
    section.table("decoder_wins", caption, pd.DataFrame(win_rows))


def many_levels(section: Section) -> None:
    """CMA-ES with 100 and 1000 levels, at d = 48"""
    section.smaller("60,000 evaluations on 3 instances, not 10⁶ on 20")
    grid = {"levels": list(paper.MANY_LEVELS)}
    evaluations = section.pick(200, 60_000, 10**6)
    cube = cma_runs(
        section, "many_levels", grid, {"evaluations": evaluations}, fixed={"intervals": 48}, runs=section.pick(2, 3, 20)
    )
    rows = []
    for levels, (error, share) in paper.MANY_LEVELS.items():
        rows.append((levels, "paper (error in its own unit)", error, share))
        for regime in REGIMES:
            cell = cube.sel(regime=regime, levels=levels)
            feasible_percent = 100 * cell["partial_feasibility"]
            rows.append((levels, regime, spread(cell["mean_absolute_error"]), spread(feasible_percent)))
    caption = "Our error is the mean absolute error in kW; the paper's is normalised in an unstated way."
    table = pd.DataFrame(rows, columns=["levels", "source", "error", "feasible intervals (%)"])
    section.table("many_levels", caption, table)
