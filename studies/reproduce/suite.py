"""The features of pymoo's 24 constrained g-problems, against how soon differential evolution becomes feasible."""

import math
from typing import Any

import numpy as np
import pandas as pd

import landscape
from landscape import plots
from landscape.support.progress import progress_bar
from studies.reproduce.section import Section
from studies.reproduce.verdicts import with_interval

_POPULATION = 50
_EFFORT = "evaluations until feasible"


def _problems(names: list[str]) -> dict[str, Any]:
    try:
        from pymoo.problems import get_problem
    except ImportError as error:
        raise ImportError('the study suite needs the package pymoo: run "pip install pymoo"') from error
    return {name: get_problem(name) for name in names}


def evaluations_until_feasible(problem: Any, budget: int, seed: int) -> float:
    """How many points pymoo's differential evolution evaluates until one is feasible; inf if the budget ends first."""
    from pymoo.algorithms.soo.nonconvex.de import DE

    search = DE(pop_size=_POPULATION)
    search.setup(problem, termination=("n_eval", budget), seed=seed)
    spent = 0
    while search.has_next():
        points = search.ask()
        search.evaluator.eval(problem, points)
        feasible = np.flatnonzero(points.get("feas"))
        if feasible.size:
            return float(spent + feasible[0] + 1)
        spent += len(points)
        search.tell(infills=points)
    return math.inf


def _median_efforts(section: Section, problems: dict[str, Any], runs: int, budget: int) -> pd.Series:
    medians = {}
    with progress_bar("differential evolution") as report:
        for done, (name, problem) in enumerate(problems.items(), 1):
            efforts = [evaluations_until_feasible(problem, budget, section.seed + run) for run in range(runs)]
            medians[name] = np.sort(efforts)[runs // 2]
            report(done, len(problems))
    return pd.Series(medians, name=_EFFORT)


def _share_text(row: pd.Series) -> str:
    if math.isnan(row["log10_share"]):
        return f"< {row['log10_share_ci_upper']:.2f}"
    return with_interval(row["log10_share"], row["log10_share_ci_lower"], row["log10_share_ci_upper"])


def _overview(problems: dict[str, Any], table: pd.DataFrame, efforts: pd.Series, budget: int) -> pd.DataFrame:
    """A row for each problem: its size, its share, two more features and the optimiser's effort."""
    rows = []
    for name, problem in problems.items():
        features = table.loc[name]
        row = {
            "problem": name,
            "variables": problem.n_var,
            "inequalities": problem.n_ieq_constr,
            "equalities": problem.n_eq_constr,
            "log₁₀ share": _share_text(features),
            "fitness–violation correlation": features["fitness_violation_correlation"],
            "boundary crossings": features["boundary_crossings"],
            _EFFORT: f"{efforts[name]:,.0f}" if math.isfinite(efforts[name]) else f"> {budget:,}",
        }
        rows.append(row)
    return pd.DataFrame(rows)


def suite(section: Section) -> None:
    """The g-problems: features against an optimiser's effort"""
    numbers = section.pick([4, 6, 8, 24], list(range(1, 25)))
    problems = _problems([f"g{number}" for number in numbers])
    sizes = section.pick({"walks": 3, "steps": 200, "points": 200}, {})
    table = section.stored("suite", landscape.features, problems, **sizes)
    runs = section.pick(1, 7, 31)
    budget = section.pick(500, 20_000, 200_000)
    efforts = _median_efforts(section, problems, runs, budget)

    section.notes.append(
        f"The constrained test problems of pymoo, with equalities met within 0.0001. The effort is the median, over "
        f"{runs} runs, of the evaluations until pymoo's differential evolution with a population of {_POPULATION} "
        f"meets a feasible point. It gives up after {budget:,}, and such problems rank last."
    )
    caption = "The optimiser's effort against the feasible share."
    with section.figure("suite", caption, 1, 1, size=(7, 4.2)) as axes:
        plots.against(table, "log10_share", efforts, ax=axes[0, 0])
    section.file("suite_features", table.reset_index())
    caption = "Shares with their 95% intervals; suite_features.csv has every feature."
    section.table("suite", caption, _overview(problems, table, efforts, budget))
    correlations = landscape.rank_correlations(table, against=efforts).drop(columns="scope")
    strongest_first = correlations.sort_values("spearman", key=abs, ascending=False)
    section.table("suite_correlations", "Each feature's rank correlation with the effort.", strongest_first)
