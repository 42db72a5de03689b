"""The calls that return the walks themselves."""

import numpy as np
import xarray as xr
from numpy.typing import ArrayLike

from landscape.measures.walks import WalkMeasure, WalkSettings
from landscape.problems.adapters import as_problem
from landscape.problems.spaces import Space
from landscape.support.limits import check_memory
from landscape.sweeps.run import run_measure
from landscape.walks.neighbours import NeighbourLike

_RECORDED = ("walks", "steps", "seed", "neighbour", "kind", "starts", "patience", "value")


def _walked(
    problem: object,
    space: Space | None,
    settings: WalkSettings,
    points: bool,
    workers: int | None,
    chunk_size: int | None,
) -> xr.Dataset:
    measure = WalkMeasure(as_problem(problem, space), settings, reduce=False, points=points)
    what, remedy = (
        ("point", "use fewer walks or steps") if points else ("series", "use analyze, which keeps only the metrics")
    )
    check_memory(f"keeping every {what}", measure.cost().result_bytes, remedy)
    given = {name: vars(settings)[name] for name in _RECORDED} | {"walks": measure.count}
    found = run_measure(problem, measure, given, workers=workers, chunk_size=chunk_size)
    if points:
        found["point"] = found["point"].astype(np.dtype(measure.problem.space.dtype), copy=False)
    return found


def sample(
    problem: object,
    *,
    space: Space | None = None,
    walks: int = WalkSettings.walks,
    steps: int = WalkSettings.steps,
    seed: int = WalkSettings.seed,
    neighbour: NeighbourLike | None = None,
    kind: str = WalkSettings.kind,
    starts: ArrayLike | None = None,
    patience: int = WalkSettings.patience,
    value: str | None = None,
    workers: int | None = None,
    chunk_size: int | None = None,
) -> xr.DataArray:
    """The values along walks on a problem. The defaults are those of Bremer and Lehnhoff (2021).

    Parameters
    ----------
    problem : Problem, Stepwise, callable, or a problem of ioh or pymoo
        What to walk on.
    space : Grid, Bits, Permutations or Box, optional
        The space of a plain function.
    walks : int
        The number of walks. For a simulator, the default is 30.
    steps : int
        The number of points of each walk, the start included.
    seed : int
        Fixes the result bit for bit.
    neighbour : neighbour, str or callable, optional
        The move: a neighbour such as `Swap()`, its name, or a function (point, rng). Each space has a default.
    kind : {"random", "adaptive", "feasibility_first", "neutral", "uniform", "latin_hypercube"}
        A "random" walk takes every move. An "adaptive" one takes the first that is better, and a "neutral" one the
        first that is equal. With "feasibility_first", better means less violation, and at equal violation a better
        value. "uniform" gives independent points and "latin_hypercube" a Latin hypercube in a box; neither uses
        `neighbour`.
    starts : array_like, "feasible" or "uniform_feasible", optional
        Points that the walks take in turn. On a stepwise problem, "feasible" is the schedule of a blind ant, and
        "uniform_feasible" is uniform over the feasible schedules. By default, starts are uniform over the space.
    patience : int
        The number of refused moves in a row after which a walk stays where it is.
    value : {"prefix", "repair", "objective", "violation"}, optional
        What is measured. A stepwise problem has "prefix" (Eq. 5, the default), the share of intervals before the first
        violation, and "repair", the share that keep their level while the schedule is repaired. A function has
        "objective" (the default) and "violation", which is 0 wherever a point is feasible.
    workers : int, optional
        The number of cores to use. The default is all of them.
    chunk_size : int, optional
        The number of walks in one task. Like `workers`, it does not change the result.

    Returns
    -------
    DataArray
        The values as (walk, step), with NaN where an evaluation failed. A constrained function's total violation
        comes as the coordinate `violation`.

    Examples
    --------
    >>> import landscape
    >>> climb = landscape.sample(sum, space=landscape.Bits(3), kind="adaptive", starts=[1, 1, 1], walks=1, steps=5)
    >>> climb.values.tolist()
    [[3.0, 2.0, 1.0, 0.0, 0.0]]
    """
    settings = WalkSettings(walks, steps, seed, neighbour, kind, starts, patience, value=value)
    found = _walked(problem, space, settings, False, workers, chunk_size)
    return found.set_coords([name for name in found if name != "value"])["value"].assign_attrs(found.attrs)


def trace(
    problem: object,
    *,
    space: Space | None = None,
    walks: int = 10,
    steps: int = WalkSettings.steps,
    seed: int = WalkSettings.seed,
    neighbour: NeighbourLike | None = None,
    kind: str = WalkSettings.kind,
    starts: ArrayLike | None = None,
    patience: int = WalkSettings.patience,
    value: str | None = None,
    workers: int | None = None,
    chunk_size: int | None = None,
) -> xr.Dataset:
    """The points that the walks of `sample` visit, with their values, to feed another library or a model.

    Parameters
    ----------
    problem, space, steps, seed, neighbour, kind, starts, patience, value, workers, chunk_size
        As for `sample`.
    walks : int
        The number of walks. The default is small, as every point is kept.

    Returns
    -------
    Dataset
        `point` (walk, step, element) and `value` (walk, step). A constrained function adds the total `violation`, and
        with several constraints `constraint_violation` (walk, step, constraint). Walks that refuse moves add
        `walk_length`, the step from which a walk only repeats its last point.

    Examples
    --------
    >>> import landscape
    >>> found = landscape.trace(sum, space=landscape.Bits(8), walks=2, steps=50)
    >>> found["point"].shape
    (2, 50, 8)
    >>> bool((found["point"].sum("element") == found["value"]).all())
    True
    """
    settings = WalkSettings(walks, steps, seed, neighbour, kind, starts, patience, value=value)
    return _walked(problem, space, settings, True, workers, chunk_size)
