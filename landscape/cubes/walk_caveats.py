"""Where a cube's walks cannot support its numbers."""

from collections.abc import Iterator

import xarray as xr

from landscape.cubes.records import built_in, setting, steps_of
from landscape.cubes.wording import in_cells
from landscape.metrics.correlation import STEPS_PER_TIME, too_short, typical_time

_TOLERATED_FAILURES = 0.02  # leaving out this share of points shortens λ by at most about as much


def walk_caveats(cube: xr.Dataset) -> list[str]:
    """A sentence for each weakness of the walks, with the cells that have it and its remedy."""
    sentences: list[str] = []
    for check in (_blindness, _shortness, mixed_values, _failures, infeasible_ends, _inexact_distances):
        sentences += check(cube)
    return sentences


def blind_cells(cube: xr.Dataset) -> xr.DataArray | None:
    """For each cell, whether its walks never saw the end of the horizon; None for a cube that does not record it."""
    seen = built_in(cube, "intervals_seen")
    if seen is None or "schedule_length" not in cube:
        return None
    return seen < cube["schedule_length"]


def _of_each_walk(cube: xr.Dataset, name: str) -> xr.DataArray | None:
    """A built-in result, unless the cube lacks it or was cut down to one walk."""
    values = built_in(cube, name)
    return values if values is not None and "walk" in values.dims else None


def _blindness(cube: xr.Dataset) -> Iterator[str]:
    blind = blind_cells(cube)
    seen = built_in(cube, "intervals_seen")
    if blind is not None and seen is not None and blind.any():
        yield (
            f"the walks never saw the end of the horizon{in_cells(blind)}: no point got past interval "
            f'{seen.where(blind).max():.0f}, so the metrics say nothing of later intervals; use value="repair"'
        )


def _shortness(cube: xr.Dataset) -> Iterator[str]:
    lengths = _of_each_walk(cube, "correlation_length")
    if lengths is None:
        return
    times = _of_each_walk(cube, "correlation_time")
    if times is None:  # a stored cube may hold λ alone
        times = lengths
    time = xr.apply_ufunc(typical_time, times.compute(), lengths.compute(), input_core_dims=[["walk"], ["walk"]])
    steps = steps_of(cube)
    short = time * STEPS_PER_TIME > steps
    if short.any():
        yield too_short(float(time.where(short).max()), int(steps.where(short).max()), in_cells(short))


def mixed_values(cube: xr.Dataset) -> Iterator[str]:
    """A sentence if cells of functions and of schedules stand side by side."""
    seen = built_in(cube, "intervals_seen")
    if seen is None or "example_walk" not in cube:
        return
    example = cube["example_walk"]
    has_walks = example.notnull().any(set(example.dims) - set(seen.dims))
    of_functions = seen.isnull() & has_walks
    if of_functions.any() and seen.notnull().any():
        yield (
            f"the metrics describe a function's values{in_cells(of_functions)} and a schedule's feasibility in the "
            "others; compare only cells of one kind"
        )


def _failures(cube: xr.Dataset) -> Iterator[str]:
    failed = _of_each_walk(cube, "failed_share")
    if failed is None:
        return
    mean_failed = failed.mean("walk")
    many = mean_failed > _TOLERATED_FAILURES
    if many.any():
        yield (
            f"up to {mean_failed.max():.0%} of the evaluations failed{in_cells(many)}: the metrics describe "
            "only the other points, and λ and τ may come out low; narrow the space to where the function works"
        )


def infeasible_ends(cube: xr.Dataset) -> Iterator[str]:
    """An infeasible point can have a better objective than the optimum."""
    violation = _of_each_walk(cube, "final_violation")
    if violation is None:
        return
    follows_objective = setting(cube, "value").astype(str).isin(["None", "objective"])
    ended_outside = (violation > 0) & follows_objective
    in_cell = ended_outside.any("walk")
    is_adaptive = setting(cube, "kind") == "adaptive"

    heedless = in_cell & is_adaptive
    if heedless.any():
        yield (
            f"adaptive walks ended on infeasible points{in_cells(heedless)}, as they follow the objective alone; "
            'use kind="feasibility_first"'
        )
    stuck = in_cell & ~is_adaptive
    if stuck.any():
        count = int((ended_outside & stuck).sum())
        yield (
            f"{count} of the walks ended on infeasible points{in_cells(stuck)}, so their final value is no optimum and "
            'can be better than the best feasible one; use more steps and patience, or starts="feasible"'
        )


def _inexact_distances(cube: xr.Dataset) -> Iterator[str]:
    exact = built_in(cube, "distance_is_exact")
    if exact is not None and (exact == 0).any():
        yield (
            f"the problem has no affordable state graph{in_cells(exact == 0)}, so the fitness–distance correlation "
            "uses the distance to each walk's best point"
        )
