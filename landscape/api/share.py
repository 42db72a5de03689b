"""The feasible share of one problem, and uniform samples of its feasible set."""

import numpy as np
import xarray as xr

from landscape.cubes.assemble import assemble, attributes
from landscape.cubes.share_caveats import share_caveats
from landscape.feasible.function_sample import feasible_points
from landscape.feasible.graph import sample_keys
from landscape.feasible.uniform import uniform_sampler
from landscape.measures.share import ShareMeasure, refuse_evaluations, share_measure
from landscape.problems.adapters import as_problem
from landscape.problems.protocols import parameters_of
from landscape.problems.stepwise import Stepwise
from landscape.sweeps.factories import name_of
from landscape.sweeps.run import run_measure


def feasible_share(
    problem: object,
    *,
    seed: int = 0,
    instance: int = 0,
    particles: int | None = None,
    populations: int | None = None,
    max_states: int | None = None,
    evaluations: int | None = None,
    workers: int | None = None,
) -> xr.Dataset:
    """The share of all solutions that is feasible, however small, and where and why the other schedules end.

    For a stepwise problem it is counted exactly on the `state_graph` where that is cheap. Elsewhere it is estimated
    in two independent ways: by guided sampling, and by populations of stratified samples (Chen, 1992). For a function
    with a violation it is counted in a small space, taken from uniform points if enough of them are feasible, and
    otherwise estimated by multilevel splitting. A warning says if an estimate may be unsure.

    Parameters
    ----------
    problem : Stepwise, Simulator or Problem
    seed, instance : int
        They fix the problem's random parts; `seed` also fixes an estimate.
    particles, populations : int, optional
        The size and number of the independent populations of an estimate: for a compiled step 4 of 2048 by default,
        and of 4096 beyond 200 intervals. Their product is twice the number of guided schedules or, for a function, the
        number of uniform points.
    max_states : int, optional
        Count on a graph of up to this many states, or a function's space of up to this many points, even if that
        takes long. 0 always estimates.
    evaluations : int, optional
        For a function: the most evaluations in all. By default `particles` × `populations` if you give either,
        which leaves nothing for a rare share, and otherwise 256 times as many.
    workers : int, optional
        Cores to use; all by default. It never changes the result.

    Returns
    -------
    xarray.Dataset
        `log10_share` with its 95% interval `log10_share_ci`; the attribute `status` starts with "exact" or
        "estimated". The share is −inf if it is proved that nothing is feasible, and NaN if an estimate found
        nothing. A stepwise problem also has:

        - `log10_count` and, by interval, `survival`, `dead_end_rate` and `violations`.
        - `flexibility` (interval, level): the share of the feasible schedules that make each choice, and
          `flexibility_error`, the half-width of its 95% interval. A simulator needs a `key` for them.
        - `effective_share`, if they are estimated: near 1 where guided sampling is as good as uniform sampling.

    Examples
    --------
    >>> import landscape, models
    >>> found = landscape.feasible_share(models.CHP(levels=4, initial_temperature=60))
    >>> print(found.attrs["status"], round(found["log10_share"].item(), 3))
    exact -3.593
    """
    checked = as_problem(problem)
    measure = share_measure(checked, seed, instance, particles, populations, max_states, evaluations)
    settings = {"seed": seed, "instance": instance, "particles": measure.particles, "populations": measure.populations}
    if isinstance(measure, ShareMeasure):
        graph = measure.graph()  # tried first, so that an estimate can then use all workers
        if graph is not None:
            found = assemble({}, {(): measure.finish(measure.counted(graph))}, {})
            return found.assign_attrs(attributes(name_of(problem), parameters_of(problem), settings), status="exact")
        measure = share_measure(checked, seed, instance, particles, populations, max_states=0)
    else:
        settings["evaluations"] = measure.evaluations
    found = run_measure(problem, measure, settings, workers)
    how = "exact" if found["share_is_exact"] else "estimated"
    return found.assign_attrs(status="; ".join([how, *share_caveats(found)]))


def feasible_sample(
    problem: object,
    count: int,
    *,
    seed: int = 0,
    instance: int = 0,
    max_states: int | None = None,
    evaluations: int | None = None,
) -> np.ndarray:
    """Solutions drawn uniformly from the feasible ones, however rare those are.

    A stepwise problem's schedules come from its `state_graph` where that is cheap, and are then exactly uniform.
    Elsewhere they come from guided sampling with rejection, and a warning says if they may not be uniform. Either way
    they are independent of each other, and each is feasible by the problem's own step.

    A function's points come from the same search as its `feasible_share`.

    Parameters
    ----------
    problem : Stepwise, Simulator or Problem
    count : int
        How many to draw.
    seed, instance : int
        They fix the problem's random parts, as in `problem(schedules, seed=seed, instance=instance)`; `seed` also
        fixes the sample.
    max_states : int, optional
        For a stepwise problem: draw from a graph of up to this many states, even if that takes long. 0 switches the
        graph off.
    evaluations : int, optional
        For a function: the most evaluations of the search.

    Returns
    -------
    numpy.ndarray
        A row for each solution: (count, dimension).

    Raises
    ------
    ValueError
        If nothing feasible was found. The message says whether that is proved.

    Examples
    --------
    >>> import landscape, models
    >>> plant = models.CHP(intervals=24, initial_temperature=60, loss_kw_per_kelvin=0.002)
    >>> schedules = landscape.feasible_sample(plant, 100, seed=0)
    >>> print(schedules.shape, plant(schedules).min())
    (100, 24) 1.0
    """
    checked = as_problem(problem)
    if not isinstance(checked, Stepwise):
        return feasible_points(checked, count, seed, evaluations)
    refuse_evaluations(evaluations)
    fixed = checked.instance(seed, instance)
    keys = sample_keys(count, fixed.intervals, seed)
    return uniform_sampler(fixed, seed, max_states).sample_with(keys).astype(np.int64)
