"""Solve one instance; leave its schedule, a figure and a report."""

from collections.abc import Callable
from pathlib import Path
from typing import Any

import pandas as pd

import models
from landscape import Stepwise, __version__
from landscape.feasible.graph import cheap_graph
from landscape.measures.runs import SOLVERS, HasUnits, option_names, solve_checked
from landscape.problems.adapters import as_stepwise
from landscape.solvers import Objective, Run
from landscape.solvers.objective import given_or_own
from landscape.solvers.optimum import additive_costs, optimum_on
from landscape.support.checks import one_of
from landscape.sweeps.factories import name_of
from landscape.sweeps.folder import locked
from models.optimum import Optimum
from studies.commands.inputs.objectives import take_goal
from studies.commands.inputs.placement import Placement
from studies.commands.inputs.plugins import find_function, names_a_file
from studies.commands.inputs.problem import make_problem
from studies.commands.inputs.study import Study, write_study
from studies.commands.outputs.figures import figure
from studies.commands.outputs.files import REPORT_NAME, figure_files, refuse_to_overwrite
from studies.commands.outputs.report import write_report
from studies.commands.outputs.schedules import draw_schedule, drawn_parts, schedule_rows, schedule_table
from studies.commands.outputs.tables import write_csv

_SOLVERS: dict[str, Callable[..., object]] = {**SOLVERS, "exact": models.exact_optimum}
_FILES = ("schedule.csv", REPORT_NAME, *figure_files("schedule"))


def _gap(run: Run, goal: object, units: str) -> str | None:
    """How far a run is from the optimum, where finding that out is cheap."""
    costs = additive_costs(run.problem, goal)
    if costs is None:
        return None
    graph = cheap_graph(run.problem)
    if not graph:
        return None
    best = optimum_on(graph, goal, costs).objective
    gap = round(abs(run.objective - best), 10)
    line = f"gap to the proved optimum of {best:.6g}{units}: {gap:.3g}{units}"
    if abs(best) > 1e-9:
        line += f" ({gap / abs(best):.2%})"
    if gap > 0:
        line += "; --solver exact gives it"
    return line


def _summary(result: Run | Optimum, goal: object) -> list[str]:
    """The lines that the terminal and the report open with."""
    units = ""
    if isinstance(goal, HasUnits) and goal.units != "1":
        units = f" {goal.units}"
    lines = [f"{name_of(goal)}: {result.objective:.6g}{units} over {result.schedule.size} intervals"]
    if isinstance(goal, Objective) and goal.target.size:
        lines.append(f"mean absolute error: {goal.mean_absolute_error(result.schedule):.4g}{units}")

    if isinstance(result, Optimum):
        if result.proved:
            return [*lines, "proved optimal"]
        return [*lines, f"not proved; no schedule is better than {result.bound:.6g}{units}"]
    if result.stopped:
        lines.append(f"stopped by: {result.stopped}, after {result.evaluations:,} evaluations")
    gap = _gap(result, goal, units)
    if gap:
        lines.append(gap)
    return lines


def _find_solver(name: str) -> Callable[..., object]:
    if names_a_file(name):
        return find_function(name)  # type: ignore[return-value]
    return _SOLVERS[one_of("solver", name, _SOLVERS)]


def _solve(solver: Callable[..., object], problem: Stepwise, goal: Any, seed: int, options: Study) -> Run | Optimum:
    """The solver's result, if its schedule is feasible."""
    result: Run | Optimum
    if solver is models.exact_optimum:
        result = models.exact_optimum(problem, goal, seed=seed, **options)
    else:
        result = solve_checked(solver, problem, goal, seed, 0, options)
    explanation = problem.explain(result.schedule)
    if not explanation.feasible:
        raise ValueError(f"{name_of(solver)} found no feasible schedule; its best {explanation}")
    return result


def _methods(problem: Stepwise, goal: object, solver: object, settings: Study) -> str:
    listed = ", ".join(f"{name} = {value}" for name, value in settings.items())
    return (
        f"We optimised the objective {name_of(goal)} over {problem.intervals} intervals with the solver "
        f"{name_of(solver)} ({listed}), using feasibility-landscape {__version__}."
    )


def _write_results(problem: Stepwise, table: pd.DataFrame, summary: list[str], methods: str, out: Path) -> None:
    write_csv(table, out / "schedule.csv")
    with figure(out / "schedule", schedule_rows(problem, table), size=(7.5, 2.1), sharex=True) as axes:
        draw_schedule(problem, table, axes[:, 0])
    write_report(
        out,
        f"A schedule for {name_of(problem)}",
        summary=summary,
        figures=[("The schedule.", out / "schedule.png")],
        tables=[("The schedule by interval; states are those at its end.", table)],
        methods=methods,
    )


def run(study: Study, placement: Placement) -> None:
    """Solve the study's problem. The ant colony runs at its strongest unless the study says otherwise."""
    out = placement.out
    seed = study.get("seed", 0)
    options = dict(study.get("solver", {}))
    solver_name = options.pop("name", "ant_colony")
    solver = _find_solver(solver_name)
    make_goal, goal_series = take_goal(options)
    for option in options:
        one_of("solver option", option, option_names(solver))

    declared = as_stepwise(make_problem(study, goal_series), "the command solve")
    problem = declared.instance(seed)
    named_goal = make_goal(problem, None) if make_goal else None
    goal = given_or_own(named_goal, problem)
    if goal is None:
        raise ValueError("there is nothing to optimise: give a target or prices")
    if solver_name == "ant_colony":
        priority = "objective" if isinstance(goal, Objective) else "none"
        options = {"priority": priority, "local_search": True, **options}

    with locked(out):
        refuse_to_overwrite(out, study, _FILES, placement.overwrite)
        result = _solve(solver, problem, goal, seed, options)
        table = schedule_table(problem, goal, result.schedule)
        summary = _summary(result, goal) + drawn_parts(declared, problem)
        methods = _methods(problem, goal, solver, {**options, "seed": seed})
        write_study(study, out)
        _write_results(problem, table, summary, methods, out)
    print(*summary, f"Results are in {out}; open report.html there", sep="\n")
