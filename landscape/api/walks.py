"""The calls that return the walks themselves."""

from typing import Any

import numpy as np
import xarray as xr

from landscape.measures.walks import WalkMeasure
from landscape.problems.adapters import as_problem
from landscape.problems.spaces import Space
from landscape.support.checks import one_of
from landscape.support.limits import check_memory
from landscape.sweeps.run import run_measure
from landscape.sweeps.settings import takes_settings
from landscape.walks.settings import SAMPLE_SETTINGS, WalkSettings


def _series(
    problem: object,
    space: Space | None,
    keywords: dict[str, Any],
    workers: int | None,
    chunk_size: int | None,
    with_points: bool,
) -> xr.Dataset:
    """The series of the walks that `keywords` describe, not reduced to metrics."""
    for name in keywords:
        one_of("setting", name, SAMPLE_SETTINGS)
    settings = WalkSettings(**keywords)
    measure = WalkMeasure(as_problem(problem, space), settings, reduce=False, points=with_points)
    result_bytes = measure.cost().result_bytes
    if with_points:
        check_memory("keeping every point", result_bytes, "use fewer walks or steps")
    else:
        check_memory("keeping every series", result_bytes, "use analyze, which keeps only the metrics")

    recorded = {name: getattr(settings, name) for name in SAMPLE_SETTINGS}
    recorded["walks"] = measure.count
    found = run_measure(problem, measure, recorded, workers=workers, chunk_size=chunk_size)
    if with_points:
        found["point"] = found["point"].astype(np.dtype(measure.problem.space.dtype), copy=False)
    return found


@takes_settings(only=SAMPLE_SETTINGS)
def sample(
    problem: object,
    *,
    space: Space | None = None,
    workers: int | None = None,
    chunk_size: int | None = None,
    **settings: Any,
) -> xr.DataArray:
    """The values along walks on a problem. The defaults are those of Bremer and Lehnhoff (2021).

    Parameters
    ----------
    problem : Problem, Stepwise, callable, or a problem of ioh or pymoo
        What to walk on.
    space : Grid, Bits, Permutations or Box, optional
        The space of a plain function.
    walks : int
        The number of walks. For a simulator, and for `value="distance"`, the default is 30.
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
    value : {"prefix", "repair", "distance", "objective", "violation"} or callable, optional
        What is measured at each point. A stepwise problem has three feasibility functions, each a share of its
        intervals: "prefix" (Eq. 5, the default) counts those before the first violation, "repair" those that keep
        their level while the schedule is repaired, and "distance" those that agree with the nearest feasible schedule.
        A function has "objective" (the default) and "violation", which is 0 wherever a point is feasible. Your own
        function `(instance, points)` returns a number for each row of `points`; higher is better.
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
    found = _series(problem, space, settings, workers, chunk_size, with_points=False)
    other_series = [name for name in found if name != "value"]
    return found.set_coords(other_series)["value"].assign_attrs(found.attrs)


@takes_settings(only=SAMPLE_SETTINGS)
def trace(
    problem: object,
    *,
    space: Space | None = None,
    walks: int = 10,
    workers: int | None = None,
    chunk_size: int | None = None,
    **settings: Any,
) -> xr.Dataset:
    """The points that the walks of `sample` visit, with their values, to feed another library or a model.

    Parameters
    ----------
    problem, space, workers, chunk_size, and all other keywords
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
    return _series(problem, space, {"walks": walks, **settings}, workers, chunk_size, with_points=True)
