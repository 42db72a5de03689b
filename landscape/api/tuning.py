"""Tune a solver's options over a Halton sequence."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import xarray as xr

from landscape.api.sweeps import Folder, sweep
from landscape.measures.runs import Solver
from landscape.metrics.labels import describe
from landscape.problems.stepwise import Stepwise
from landscape.support.checks import real
from landscape.support.limits import limited
from landscape.support.progress import Progress
from landscape.support.streams import check_seed
from landscape.sweeps.settings import takes_settings


@takes_settings(without=("walks",))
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
    **settings: Any,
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
    if not ranges:
        raise ValueError('ranges is empty: give one such as {"rho": (0.1, 0.9)}')
    points = _halton_points(ranges, trials, logarithmic, seed)
    options_by_trial = {}
    for trial, point in enumerate(points.tolist()):
        options_by_trial[trial] = dict(zip(ranges, point, strict=True))
    cube = sweep(
        problem,
        {"solver_options": options_by_trial},
        out=out,
        overwrite=overwrite,
        workers=workers,
        chunk_size=chunk_size,
        progress=progress,
        walks=0,
        solver=solver,
        seed=seed,
        **settings,
    )
    cube = cube.rename(solver_options="trial")
    cube["trial"].attrs = describe("trial")
    for name, values in zip(ranges, points.T, strict=True):
        cube.coords[name] = ("trial", values, describe(name))
    return cube


def _halton_points(ranges: Mapping[str, tuple[float, float]], trials: int, logarithmic: bool, seed: int) -> np.ndarray:
    """An array (trial, option) that is spread evenly over the ranges."""
    from scipy.stats import qmc

    bounds = []
    for name, ends in ranges.items():
        bounds.append([real(name, end, positive=logarithmic) for end in ends])
    lower, upper = np.array(bounds).T
    sequence = qmc.Halton(len(ranges), rng=np.random.default_rng(check_seed(seed)))
    in_unit_cube = sequence.random(limited("cells", trials))
    if logarithmic:
        return np.exp(qmc.scale(in_unit_cube, np.log(lower), np.log(upper)))
    return qmc.scale(in_unit_cube, lower, upper)
