"""Run a sweep study into a folder."""

from collections.abc import Callable

import xarray as xr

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

CubeUser = Callable[[xr.Dataset], None]


def run_into_folder(
    plan: Plan, study: Study, placement: Placement, write_outputs: CubeUser, on_cube: CubeUser | None = None
) -> None:
    """Compute the cells that the folder lacks, and call `write_outputs` with the cube, even if some cells failed.

    `on_cube` is called earlier, before the cube is stored.
    """
    out = placement.out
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
                    on_cube=on_cube,
                )
        except SweepError as error:
            if error.cube is not None:
                write_outputs(error.cube)
            raise
        write_outputs(cube)


def run(study: Study, placement: Placement, plan: Plan | None = None) -> None:
    """Compute what is missing, then write the cube, the tables, the figures and the report.

    Pass the study's `plan` if it has been made already.
    """
    if plan is None:
        plan = plan_study(study)
    figures = CubeFigures(placement.drawing_pool)
    run_into_folder(plan, study, placement, lambda cube: present(cube, placement.out, figures), on_cube=figures.begin)
