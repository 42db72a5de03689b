"""The feasible share, where and why schedules end, and uniform samples of the feasible ones."""

from pathlib import Path

import numpy as np
import pandas as pd
import xarray as xr

import landscape
from landscape import Stepwise
from landscape.cubes.caveats import caveats
from landscape.cubes.methods import methods
from landscape.cubes.storage import CUBE_NAME
from landscape.support.checks import whole
from landscape.support.warn import warn
from landscape.sweeps.folder import locked, save_without_cells
from landscape.sweeps.plan import Plan
from studies.commands import sweep
from studies.commands.inputs.placement import Placement
from studies.commands.inputs.plan import plan_study, share_options
from studies.commands.inputs.problem import make_problem
from studies.commands.inputs.study import Study, holds, write_study
from studies.commands.outputs.figures import figure
from studies.commands.outputs.files import REPORT_NAME, figure_files, refuse_to_overwrite
from studies.commands.outputs.profile import draw_profile, hours_of_day, profile_rows, profile_table
from studies.commands.outputs.report import write_report
from studies.commands.outputs.schedules import drawn_parts
from studies.commands.outputs.tables import write_csv

SAMPLES_NAME = "samples.csv"
_PROFILE_NAME = "profile.csv"
_MADE_FROM_THE_SHARE = (_PROFILE_NAME, SAMPLES_NAME, REPORT_NAME, *figure_files("profile", "flexibility"))


def _samples(problem: object, study: Study) -> pd.DataFrame:
    """A row for each solution, with the level of each interval or the value of each variable."""
    budget = {name: study[name] for name in ("max_states", "evaluations") if name in study}
    solutions = landscape.feasible_sample(problem, study["samples"], seed=study.get("seed", 0), **budget)
    return pd.DataFrame(solutions).add_prefix("interval_" if isinstance(problem, Stepwise) else "x_")


def _samples_of_cells(plan: Plan, study: Study) -> list[pd.DataFrame]:
    """For each cell that has any, its samples after the values of its axes."""
    tables = []
    for cell in plan.cells:
        if cell.error:
            continue
        try:
            samples = _samples(cell.measures[0].problem, study)
        except ValueError as error:
            warn(f"the cell {cell.name} gets no samples: {error}")
            continue
        labels = {name: plan.axes[name][index] for name, index in zip(plan.axes, cell.place, strict=True)}
        tables.append(pd.concat([pd.DataFrame(labels, samples.index), samples], axis=1).convert_dtypes())
    return tables


def _run_cells(study: Study, placement: Placement) -> None:
    """Write a sweep's files, and the samples of all its cells."""
    plan = plan_study(study)
    samples = _samples_of_cells(plan, study) if "samples" in study else []
    samples_path = placement.out / SAMPLES_NAME
    with locked(placement.out):
        if samples and samples_path.exists() and not holds(placement.out, study):
            refuse_to_overwrite(placement.out, study, (SAMPLES_NAME,), placement.overwrite)
        sweep.run(study, placement, plan)
        if samples:
            write_csv(pd.concat(samples), samples_path)


def _summary(found: xr.Dataset) -> str:
    """The share in one line."""
    share = found["log10_share"].item()
    if share == -np.inf:
        return "no schedule is feasible (proved)"
    if np.isnan(share):
        return "no feasible schedule was found, which is no proof that there is none"
    count = found["log10_count"].item()
    lower, upper = found["log10_share_ci"].values
    how = "exact" if found["share_is_exact"] else f"estimated; 95% interval {lower:.3f} to {upper:.3f}"
    return f"log10 of the feasible share: {share:.3f} ({how}); log10 of the number of feasible schedules: {count:.3f}"


def _map_caption(found: xr.Dataset) -> str:
    caption = "The share of the feasible schedules that choose each level."
    if found["share_is_exact"]:
        return caption
    return (
        f"{caption} Estimated from guided schedules, with an effective share of {found['effective_share'].item():.0%}; "
        f"the widest 95% interval is ±{found['flexibility_error'].max().item():.3f}."
    )


def _draw(problem: Stepwise, found: xr.Dataset, out: Path) -> list[tuple[str, Path]]:
    """Save the figures. Returns each one's caption and file."""
    with figure(out / "profile", profile_rows(problem), size=(7.5, 2.1), sharex=True) as axes:
        draw_profile(problem, found, axes[:, 0])
    drawn = [("Where and why schedules end.", out / "profile.png")]
    if "flexibility" in found and found["flexibility"].notnull().any():
        with figure(out / "flexibility", size=(7.5, 2.8)) as axes:
            landscape.plots.flexibility(found, hours=hours_of_day(problem), ax=axes[0, 0])
        drawn.append((_map_caption(found), out / "flexibility.png"))
    return drawn


def _run_one(made: Stepwise, study: Study, placement: Placement) -> None:
    """Write the share, the profile, the flexibility map and the samples of one stepwise problem."""
    out = placement.out
    seed = study.get("seed", 0)
    problem = made.instance(seed)
    with locked(out):
        refuse_to_overwrite(out, study, (CUBE_NAME, *_MADE_FROM_THE_SHARE), placement.overwrite)
        samples = _samples(problem, study) if "samples" in study else None
        with placement.cluster():
            found = landscape.feasible_share(problem, seed=seed, workers=placement.workers, **share_options(study))

        write_study(study, out)
        for name in _MADE_FROM_THE_SHARE:  # those of an earlier study must not stay beside this one
            (out / name).unlink(missing_ok=True)
        save_without_cells(found, out)
        write_csv(profile_table(found), out / _PROFILE_NAME)
        if samples is not None:
            write_csv(samples, out / SAMPLES_NAME)
        summary = [_summary(found), *drawn_parts(made, problem)]
        title = f"The feasible share of {found.attrs['problem']}"
        figures = _draw(problem, found, out)
        write_report(out, title, summary=summary, figures=figures, warnings=caveats(found), methods=methods(found))
    print(*summary, f"Results are in {out}; open report.html there", sep="\n")


def run(study: Study, placement: Placement) -> None:
    """Lists of values, and function problems, give a sweep's files; one stepwise problem gives its profile."""
    whole("samples", study.get("samples", 1))
    has_several_cells = study.get("sweep") or isinstance(study.get("problem"), list)
    made = None if has_several_cells else make_problem(study)
    if isinstance(made, Stepwise):
        _run_one(made, study, placement)
    else:
        _run_cells(study, placement)
