"""The calls that make cubes: from one problem to a whole sweep."""

import os
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import xarray as xr

from landscape.support.progress import Progress
from landscape.sweeps.axes import Grid
from landscape.sweeps.plan import plan_problem, plan_sweep
from landscape.sweeps.run import run_plan
from landscape.sweeps.settings import Settings, takes_settings

Folder = str | os.PathLike[str]


@takes_settings()
def analyze(
    problem: object,
    *,
    workers: int | None = None,
    chunk_size: int | None = None,
    progress: Progress | None = None,
    **settings: Any,
) -> xr.Dataset:
    """Walk on one problem, and give every walk's metrics; on request also solver runs, the share and more.

    Parameters
    ----------
    problem : Problem, Stepwise, Simulator, callable, or a problem of ioh or pymoo
        A plain function also needs `space`.
    walks, steps, seed, space, neighbour, kind, starts, patience, value
        As for `sample`. `walks=0` leaves the walks out.
    epsilon : sequence of float, optional
        The sensitivities of the token metrics. The default is a grid from 0 that suits the values.
    max_lag : int, optional
        The longest lag of the autocorrelation; 50 by default.
    metrics : sequence or mapping
        More metrics: functions of one series, "fitness_distance_correlation" or "feasible_neighbours".
    keep_series : bool
        Also keep every value of every walk.
    solver : str or callable, optional
        "ant_colony", "cma_es", "exact", or your own function `(problem, objective, ...)` that returns a schedule.
        Run i meets the instance of walk i.
    solver_options : mapping
        Keywords for the solver.
    objective : Objective or callable, optional
        The solver's objective, or a function `(instance, rng)` that makes one for each run. By default it is the
        problem's own, or else the distance to a random feasible schedule.
    runs : int
        The number of solver runs.
    hardness : bool
        Add `hardness` for each run's instance and objective.
    feasible_share, optima_network : bool or mapping
        Add what the functions of these names measure on instance 0. A mapping gives their options.
    workers, chunk_size : int, optional
        The cores to use (all), and the walks or runs in one task. Neither changes the result.
    progress : callable, optional
        Called with the tasks done and their total, in place of the progress bar.

    Returns
    -------
    xarray.Dataset
        A cube, with a variable for each metric.

    Examples
    --------
    >>> import landscape, models
    >>> cube = landscape.analyze(models.CHP(intervals=24), walks=20)
    >>> cube["entropy"].dims
    ('walk', 'epsilon')
    """
    plan = plan_problem(problem, Settings.of(settings))
    return run_plan(plan, workers, chunk_size, progress)


@takes_settings()
def sweep(
    factory: object,
    grid: Grid | None = None,
    *,
    fixed: Mapping[str, object] | None = None,
    out: Folder | None = None,
    overwrite: bool = False,
    workers: int | None = None,
    chunk_size: int | None = None,
    progress: Progress | None = None,
    **settings: Any,
) -> xr.Dataset:
    """`analyze` every combination of parameters. Walk i has the same random numbers in all cells, so cells are paired.

    Parameters
    ----------
    factory : callable, problem, or a mapping of them
        Makes a problem from keywords, as `models.CHP` does. Several, by name, become the axis `problem`.
    grid : mapping
        The values of each axis; a mapping in place of a list gives them labels. An axis is a parameter of the factory,
        or `neighbour`, `steps`, `kind`, `value`, `solver` or a solver's option. A tuple of names moves together, as
        one axis named after the first; each of its values serves all of them, or is a tuple with one for each.
    fixed : mapping, optional
        Parameters that are the same in all cells. Of several factories, each gets those that it takes.
    out : path, optional
        A folder that keeps each cell as it finishes, and the cube. A later call computes only what is missing,
        after checking pieces of the stored cells by computing them again.
    overwrite : bool
        Replace other results in that folder, which is otherwise refused. A finished sweep is computed afresh.
    workers, chunk_size, progress, and all other keywords
        As for `analyze`.

    Returns
    -------
    xarray.Dataset
        A cube with a dimension for each axis.

    Raises
    ------
    SweepError
        If cells failed, once the others are done.

    Examples
    --------
    >>> import landscape, models
    >>> grid = {"levels": [3, 5], ("min_on_minutes", "min_off_minutes"): [0, 30]}
    >>> cube = landscape.sweep(models.CHP, grid, fixed={"intervals": 8}, walks=20)
    >>> cube["correlation_length"].dims
    ('levels', 'min_on_minutes', 'walk')
    """
    checked = Settings.of(settings)
    grid = grid or {}
    has_axis = bool(grid) or isinstance(factory, Mapping | list | tuple)
    if not isinstance(grid, Mapping) or not has_axis:
        raise ValueError('the sweep is empty: give a grid such as {"intervals": [16, 96]}')
    plan = plan_sweep(factory, grid, fixed or {}, checked)
    folder = None if out is None else Path(out)
    return run_plan(plan, workers, chunk_size, progress, folder, overwrite)


@takes_settings(without=("walks", "runs"))
def compare(
    factory: object,
    grid: Grid | None = None,
    *,
    instances: int = 30,
    fixed: Mapping[str, object] | None = None,
    out: Folder | None = None,
    overwrite: bool = False,
    workers: int | None = None,
    chunk_size: int | None = None,
    progress: Progress | None = None,
    **settings: Any,
) -> xr.Dataset:
    """Set landscape metrics against the ants' backtracking: a `sweep` with a walk and a colony run on each instance.

    Parameters
    ----------
    instances : int
        The instances of each cell. Each gets a walk, a run, and `hardness` for that run's objective.
    factory, grid, and all other keywords
        As for `sweep`, but `solver` is "ant_colony" and `hardness` is on unless you say otherwise.

    Returns
    -------
    xarray.Dataset
        A cube for `rank_correlations` and `plots.against_backtracks`.

    Examples
    --------
    >>> import landscape, models
    >>> fixed, short = {"intervals": 8, "min_on_minutes": 60}, {"iterations": 10}
    >>> cube = landscape.compare(models.CHP, {"levels": [3, 4]}, fixed=fixed, instances=4, solver_options=short)
    >>> cube["backtracks"].shape, cube["hardness"].shape
    ((2, 4), (2, 4))
    """
    if settings.keys() & {"walks", "runs"}:
        raise ValueError("compare makes one walk and one run on each instance: set instances, not walks or runs")
    joined = {"solver": "ant_colony", "hardness": True, **settings, "walks": instances, "runs": instances}
    return sweep(
        factory,
        grid,
        fixed=fixed,
        out=out,
        overwrite=overwrite,
        workers=workers,
        chunk_size=chunk_size,
        progress=progress,
        **joined,
    )
