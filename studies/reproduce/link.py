"""What predicts the ants' backtracking."""

from collections.abc import Callable

import pandas as pd
import xarray as xr

import landscape
from landscape import Stepwise
from landscape.solvers import Objective, Run, ant_colony
from landscape.solvers.hardness import PILOT_SHARE
from studies.commands.outputs.figures import draw_scatter
from studies.reproduce import scenarios
from studies.reproduce.section import Section
from studies.reproduce.verdicts import with_interval

FIRST_NUMBER = 1000  # the estimate was designed on problems with lower numbers
_WALK_METRICS = {"correlation_length": "λ", "entropy": "H(0)", "partial_information": "M(0)", "mean_value": "mean f"}

# A kind of problem: its factory (number, intervals), and what makes its objective; None gives reachable targets.
FAMILIES: dict[str, tuple[Callable[[int, int], Stepwise], Callable[..., Objective] | None]] = {
    "plants, reachable targets": (scenarios.random_plant, None),
    "plants, profit": (scenarios.random_plant, scenarios.profit_day),
    "plants, a flat target": (scenarios.random_plant, scenarios.flat_target),
    "cars, cost": (scenarios.random_car, scenarios.cost_day),
    "pairs of plants, a flat target": (scenarios.random_pair, scenarios.flat_target),
}


def _other_ants(problem: Stepwise, objective: Objective, *, seed: int, instance: int, iterations: int) -> Run:
    """A run on the same instance and objective that shares no random numbers with the first."""
    return ant_colony(problem, objective, seed=seed + 1, instance=instance, iterations=iterations)


def _correlations(cube: xr.Dataset, scope: str = "overall") -> dict[str, str]:
    """Each predictor's rank correlation with the cells' mean backtracks, as text."""
    found = landscape.rank_correlations(cube, per="cell")
    rows = found[found["scope"] == scope].itertuples()
    return {row.metric: with_interval(row.spearman, row.ci_lower, row.ci_upper) for row in rows}


def _walk_rows(cube: xr.Dataset, repaired: xr.Dataset, scope: str = "overall") -> dict[str, str]:
    """The correlations of the walk metrics, under both feasibility functions."""
    cubes = {"Eq. 5": cube, "repair": repaired.assign(backtracks=cube["backtracks"])}
    rows = {}
    for function, walked in cubes.items():
        correlations = _correlations(walked, scope)
        for name, symbol in _WALK_METRICS.items():
            rows[f"{symbol}, {function}"] = correlations[name]
    return rows


def _compared(
    section: Section, name: str, factory: object, count: int, fixed: dict[str, int], **settings: object
) -> tuple[xr.Dataset, xr.Dataset]:
    """Walks, runs and hardness on `count` random problems; and their walks under repair."""
    grid = {"number": range(FIRST_NUMBER, FIRST_NUMBER + count)}
    instances = section.pick(2, 10, 20)
    shared = {"fixed": fixed, "steps": section.pick(50, 2000)}
    colony = {"solver_options": {"iterations": section.pick(20, 1000)}}
    cube = section.stored(name, landscape.compare, factory, grid, instances=instances, **colony, **shared, **settings)
    repaired = section.stored(
        f"{name}_repair", landscape.sweep, factory, grid, walks=instances, value="repair", **shared
    )
    return cube, repaired


def link(section: Section) -> None:
    """Landscape metrics against backtracking"""
    cube, repaired = _compared(section, "held_out_plants", scenarios.random_plant, section.pick(6, 100, 200), fixed={})
    section.notes.append(
        f"{cube.sizes['number']} random constrained plants of 32 to 192 intervals, with reachable targets. A point is "
        f"a plant's mean over {cube.sizes['run']} instances, each with one walk and one colony run. Schedule length "
        "alone is the baseline."
    )
    draw_scatter(cube, section.add_figure("link", "Mean backtracks of an ant against each predictor."), per="cell")
    columns = {}
    for scope in ("overall", "fixed length"):
        correlations = _correlations(cube, scope)
        columns[scope] = {name: correlations[name] for name in ("hardness", "schedule_length")}
        columns[scope] |= _walk_rows(cube, repaired, scope)
    caption = "Spearman's correlation with mean backtracks, with 95% intervals."
    section.table("link", caption, pd.DataFrame(columns).reset_index(names="predictor"))


def _family_column(section: Section, family: str, count: int, intervals: int) -> dict[str, str]:
    """How well `hardness`, further colony runs and the walk metrics predict backtracking on one kind of problem."""
    factory, objective = FAMILIES[family]
    name = "hardness_" + family.replace(",", "").replace(" ", "_")
    fixed = {"intervals": intervals}
    cube, repaired = _compared(section, name, factory, count, fixed, objective=objective)

    full_run = section.pick(20, 1000)
    other_runs = section.stored(
        f"{name}_other_runs",
        landscape.sweep,
        factory,
        {"number": cube["number"].values, "iterations": [round(PILOT_SHARE * full_run), full_run]},
        fixed=fixed,
        walks=0,
        solver=_other_ants,
        objective=objective,
        runs=cube.sizes["run"],
    )
    predictors = {
        "hardness": cube["hardness"],
        "a pilot run of 5% of the iterations": other_runs["backtracks"].isel(iterations=0, drop=True),
        "another full run": other_runs["backtracks"].isel(iterations=1, drop=True),
        "blind ants": cube["blind_backtracks"],
    }
    runs = cube[["backtracks", "schedule_length"]]
    column = {}
    for predictor, values in predictors.items():
        column[predictor] = _correlations(runs.assign(hardness=values))["hardness"]
    column |= _walk_rows(cube, repaired)

    backtracks = cube["backtracks"].mean("run")
    ratios = cube["hardness"].mean("run") / backtracks.where(backtracks > 0)
    column["hardness / backtracks, median"] = f"{ratios.median().item():.2g}"
    return column


def hardness(section: Section) -> None:
    """Hardness for other objectives and models"""
    count = section.pick(4, 40)
    intervals = section.pick(32, 96)
    families = section.pick(["cars, cost"], list(FAMILIES))
    columns = {family: _family_column(section, family, count, intervals) for family in families}
    section.notes.append(
        f"{count} random problems of each kind at d = {intervals}; a point is a problem's mean over its instances. "
        "The estimate has no fitted constants. Its design was chosen on other plants and cars; no pair of plants was "
        "looked at."
    )
    caption = "Spearman's correlation with mean backtracks, with 95% intervals; – where a predictor is constant."
    section.table("hardness", caption, pd.DataFrame(columns).reset_index(names="predictor"))
