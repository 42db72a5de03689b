"""Run a sweep study into a folder."""

from landscape import SweepError
from landscape.sweeps.folder import CELLS_NAME, locked
from landscape.sweeps.plan import Plan
from landscape.sweeps.run import run_plan
from studies.commands.inputs.placement import Placement
from studies.commands.inputs.plan import plan_study
from studies.commands.inputs.study import Study, write_study
from studies.commands.outputs.figures import CubeFigures
from studies.commands.outputs.files import FROM_CUBE, refuse_foreign, refuse_to_overwrite
from studies.commands.outputs.results import present


def run(study: Study, placement: Placement, plan: Plan | None = None) -> None:
    """Compute what is missing, then write the cube, the tables, the figures and the report.

    Pass the study's `plan` if it has been made already.
    """
    if plan is None:
        plan = plan_study(study)
    out = placement.out
    figures = CubeFigures(placement.drawing_pool)
    with locked(out):
        if not (out / CELLS_NAME).is_dir():  # otherwise the stored cells decide
            refuse_to_overwrite(out, study, FROM_CUBE, placement.overwrite)
        refuse_foreign(out, FROM_CUBE, placement.overwrite)
        try:
            with placement.cluster():
                cube = run_plan(
                    plan,
                    workers=placement.workers,
                    out=out,
                    overwrite=placement.overwrite,
                    on_start=lambda: write_study(study, out),
                    on_cube=figures.begin,
                )
        except SweepError as error:
            if error.cube is not None:  # the other cells have results
                present(error.cube, out, figures)
            raise
        present(cube, out, figures)
