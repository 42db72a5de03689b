"""Carry out a plan: skip stored cells, run the others' chunks, and assemble the cube."""

import contextlib
from collections.abc import Callable, Mapping
from pathlib import Path

import xarray as xr

from landscape.cubes.assemble import assemble, attributes
from landscape.cubes.caveats import warn_of_caveats
from landscape.cubes.columns import Columns
from landscape.measures.measure import Measure
from landscape.metrics.labels import describe
from landscape.problems.protocols import parameters_of
from landscape.problems.stepwise import Stepwise
from landscape.support.checks import whole
from landscape.support.progress import Progress, progress_bar
from landscape.sweeps.chunks import Collector
from landscape.sweeps.execute import run_tasks, worker_count
from landscape.sweeps.factories import name_of
from landscape.sweeps.failures import SweepError, describe_error
from landscape.sweeps.folder import locked
from landscape.sweeps.plan import Cell, Place, Plan, common_labels
from landscape.sweeps.resume import SweepFolder


def run_plan(
    plan: Plan,
    workers: int | None = None,
    chunk_size: int | None = None,
    progress: Progress | None = None,
    out: Path | None = None,
    overwrite: bool = False,
    on_start: Callable[[], None] | None = None,
    on_cube: Callable[[xr.Dataset], None] | None = None,
) -> xr.Dataset:
    """The plan's cube. `on_start` is called once `out` is known to be safe, and `on_cube` before the cube is stored."""
    workers = worker_count(workers)
    if chunk_size is not None:
        chunk_size = whole("chunk_size", chunk_size)
    if not plan.sound_cells():
        raise failure(plan, None)

    with contextlib.ExitStack() as stack:
        folder = None
        results: dict[Place, Columns] = {}
        if out is not None:
            stack.enter_context(locked(out))
            folder = SweepFolder(out, plan.sound_cells())
            results = folder.open(overwrite, workers, progress)
            if on_start:
                on_start()

        missing = [cell for cell in plan.sound_cells() if cell.place not in results]
        results |= _compute(missing, workers, chunk_size, progress, folder)
        if not results:
            raise failure(plan, None)
        cube = _cube_of(plan, results)
        if on_cube:
            on_cube(cube)
        if folder:
            folder.store.finish(cube)

    if any(cell.error for cell in plan.cells):
        raise failure(plan, cube)
    warn_of_caveats(cube)
    return cube


def run_measure(
    source: object,
    measure: Measure,
    settings: Mapping[str, object],
    workers: int | None = None,
    chunk_size: int | None = None,
) -> xr.Dataset:
    """The cube of one measure of the problem `source`."""
    name = name_of(source)
    cell = Cell(place=(), name=name, measures=[measure])
    plan = Plan(axes={}, cells=[cell], attributes=attributes(name, parameters_of(source), settings), labels={})
    return run_plan(plan, workers, chunk_size)


def _prepare_step(cell: Cell) -> None:
    """Compile and audit a cell's step here, so that this happens and is warned of once, not in each worker."""
    problem = cell.measures[0].problem
    if isinstance(problem, Stepwise):
        try:
            _ = problem.compiled
        except ValueError as error:
            cell.error = error


def _compute(
    cells: list[Cell], workers: int, chunk_size: int | None, progress: Progress | None, folder: SweepFolder | None
) -> dict[Place, Columns]:
    """The results of those of the cells that do not fail. Each is stored as soon as it is whole."""
    results = {}

    def finished(cell: Cell, columns: Columns, piece_digests: list[str]) -> None:
        results[cell.place] = columns
        if folder:
            folder.write(cell, columns, piece_digests)

    for cell in cells:
        _prepare_step(cell)
    sound = [cell for cell in cells if cell.error is None]
    with progress_bar("Measuring", progress) as report:
        collector = Collector(sound, workers, chunk_size, folder is not None, finished, report)
        run_tasks(collector.tasks(), collector.total, collector.measures, collector.deliver, workers)
    return results


def _cube_of(plan: Plan, results: dict[Place, Columns]) -> xr.Dataset:
    labels = common_labels([cell.labels() for cell in plan.sound_cells()])
    cube = assemble(plan.axes, results, labels | plan.labels).assign_attrs(plan.attributes)
    for name, (axis, values) in plan.tied.items():
        if name in cube.variables:  # a result gives way to a parameter of its name
            cube = cube.rename({name: f"{name}_"})
        cube = cube.assign_coords({name: (axis, values, describe(name, plan.labels))})
    failed = [cell.name for cell in plan.cells if cell.error]
    if failed:
        cube.attrs["failed_cells"] = "\n".join(failed)
    return cube


def failure(plan: Plan, cube: xr.Dataset | None) -> Exception:
    """The error for a plan with failed cells."""
    errors = {cell.name: cell.error for cell in plan.cells if cell.error}
    name, first = next(iter(errors.items()))
    if not plan.axes:
        return first
    message = f"{len(errors)} of {len(plan.cells)} cells failed, first the cell {name}: {describe_error(first)}"
    error = SweepError(message, errors, cube)
    error.__cause__ = first
    return error
