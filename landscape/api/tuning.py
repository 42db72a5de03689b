"""Tune a solver's options over a Halton sequence."""

from collections.abc import Mapping
from typing import Unpack

import numpy as np
import xarray as xr

from landscape.api.sweeps import Folder, sweep
from landscape.measures.runs import Solver
from landscape.problems.stepwise import Stepwise
from landscape.support.checks import real
from landscape.support.labels import describe
from landscape.support.limits import limited
from landscape.support.progress import Progress
from landscape.support.streams import check_seed
from landscape.sweeps.settings import TuneKeywords, naming_keywords


@naming_keywords
def tune(
    problem: Stepwise,
    ranges: Mapping[str, tuple[float, float]],
    *,
    trials: int = 100,
    solver: str | Solver = "ant_colony",
    logarithmic: bool = False,
    seed: int = 0,
    out: Folder | None = None,
    overwrite: bool = False,
    workers: int | None = None,
    chunk_size: int | None = None,
    progress: Progress | None = None,
    **settings: Unpack[TuneKeywords],
) -> xr.Dataset:
    """Try a solver's options at the points of a scrambled Halton sequence, all on the same instances.

    Parameters
    ----------
    problem : Stepwise or Simulator
    ranges : mapping
        The lowest and highest value of each option.
    trials : int
        The number of points.
    logarithmic : bool
        Spread the points evenly in the options' logarithms.
    solver, seed, runs, objective, and all other keywords
        As for `sweep`.

    Returns
    -------
    xarray.Dataset
        A cube over `trial`, with each option as a coordinate.

    Examples
    --------
    >>> import landscape, models
    >>> plant, short = models.CHP(intervals=8), {"iterations": 10}
    >>> landscape.tune(plant, {"rho": (0.1, 0.9)}, trials=3, runs=2, solver_options=short)["objective"].dims
    ('trial', 'run')
    """
    from scipy.stats import qmc

    if not ranges:
        raise ValueError('ranges is empty: give one such as {"rho": (0.1, 0.9)}')
    bounds = np.array([[real(name, end, positive=logarithmic) for end in ends] for name, ends in ranges.items()]).T
    unit = qmc.Halton(len(ranges), rng=np.random.default_rng(check_seed(seed))).random(limited("cells", trials))
    points = np.exp(qmc.scale(unit, *np.log(bounds))) if logarithmic else qmc.scale(unit, *bounds)
    grid = {"solver_options": {trial: dict(zip(ranges, row.tolist(), strict=True)) for trial, row in enumerate(points)}}
    cube = sweep(
        problem,
        grid,
        out=out,
        overwrite=overwrite,
        workers=workers,
        chunk_size=chunk_size,
        progress=progress,
        walks=0,
        solver=solver,
        seed=seed,
        **settings,
    ).rename(solver_options="trial")
    cube["trial"].attrs = describe("trial")
    return cube.assign_coords({name: ("trial", points[:, at], describe(name)) for at, name in enumerate(ranges)})
