"""Run a sweep study into a folder."""

from typing import Any

from landscape import SweepError
from landscape.limits import format_bytes
from landscape.sweeps.folder import CELLS_NAME, locked
from landscape.sweeps.plan import Plan, Settings, plan_sweep
from landscape.sweeps.run import failure, run_plan
from studies.goals import take_goal
from studies.how import How
from studies.outputs import FROM_CUBE, refuse_to_overwrite
from studies.plugins import find_factory
from studies.study import SWEEP_SETTINGS, Study, axis_of, value_of, write_study
from studies.terminal import progress_bar


def plan_study(study: Study) -> Plan:
    """The cells of a sweep study."""
    settings: dict[str, Any] = {key: study[key] for key in SWEEP_SETTINGS if key in study}
    if "solver" in study:
        solver = dict(study["solver"])
        settings |= {"solver": solver.pop("name", "ant_colony"), "runs": solver.pop("runs", Settings.runs)}
        settings |= {"objective": take_goal(solver)[0], "solver_options": solver}
    grid = {name: axis_of(name, values) for name, values in study.get("sweep", {}).items()}
    fixed = {name: value_of(value) for name, value in study.get("fixed", {}).items()}
    plan = plan_sweep(find_factory(study.get("problem", "chp")), grid, fixed, Settings.of(settings))
    if all(cell.error for cell in plan.cells):
        raise failure(plan, None)
    return plan


def dry_run(study: Study) -> None:
    """Print the size of the work, and fail for cells that could not be made."""
    plan = plan_study(study)
    cost = plan.cost()
    print(
        f"cells: {len(plan.cells):,}\nevaluations: {cost.evaluations:,}\ncube size: about "
        f"{format_bytes(cost.result_bytes)}"
    )
    if any(cell.error for cell in plan.cells):
        raise failure(plan, None)


def run(study: Study, how: How) -> None:
    """Compute what is missing, then write the cube, the tables and the figures."""
    plan, failed = plan_study(study), None
    with locked(how.out):
        if not (how.out / CELLS_NAME).is_dir():  # otherwise the stored cells decide
            refuse_to_overwrite(how.out, study, FROM_CUBE, how.overwrite)
        try:
            with how.cluster(), progress_bar("Sweeping") as progress:
                cube = run_plan(
                    plan, how.workers, None, progress, how.out, how.overwrite, lambda: write_study(study, how.out)
                )
        except SweepError as error:
            if error.cube is None:
                raise
            cube, failed = error.cube, error
        from studies.commands.results import present  # plotting is slow to import, and errors should come first

        present(cube, how.out)
    if failed:
        raise failed
