"""Walks against hand-written loops, and distances against the exact solver."""

from collections.abc import Callable, Iterator
from functools import partial
from typing import Any

import numba
import numpy as np

import landscape
import models
from landscape.problems.audit import audit
from landscape.values.functions import VALUES
from studies.benchmarks import numpy_walks
from studies.benchmarks.numpy_walks import STEPS, WALKS
from studies.benchmarks.timing import Row, agree, agree_in_mean, faster, race
from studies.reproduce import scenarios

_INTERVALS = 96
_LEVELS = 3


def _sample(problem: object, **settings: Any) -> np.ndarray:
    return landscape.sample(problem, walks=WALKS, steps=STEPS, workers=1, **settings).to_numpy()


def _race_walks(
    work: str, ours: Callable[[], np.ndarray], theirs: Callable[[], np.ndarray], rounds: int = 5
) -> tuple[float, float]:
    """The seconds of both. Their random numbers differ, so their series (walk, step) must only agree in the mean."""
    our_seconds, their_seconds, found, expected = race(ours, theirs, rounds=rounds)
    agree_in_mean(work, found.mean(axis=1), expected.mean(axis=1))
    return our_seconds, their_seconds


def _race_on_plant(work: str, regime: str, value: object, by_hand: Callable[..., np.ndarray]) -> tuple[float, float]:
    """The seconds of `sample` and of a NumPy loop, once both give the same values along one walk."""
    plant = scenarios.plant(regime)
    temperatures = numpy_walks.start_temperatures(plant)
    first = landscape.trace(plant, walks=1, steps=STEPS, value=value).isel(walk=0)
    agree(work, first["value"], by_hand(plant, temperatures[:1].repeat(STEPS), first["point"].to_numpy()))
    rival = partial(numpy_walks.plus_minus_one, partial(by_hand, plant, temperatures), _INTERVALS, _LEVELS)
    return _race_walks(work, partial(_sample, plant, value=value), rival, rounds=3)


def _built_in_rows() -> Iterator[Row]:
    for regime in scenarios.REGIMES:
        work = f"sample, {regime}"
        ours, theirs = _race_on_plant(work, regime, "prefix", numpy_walks.feasibility)
        yield faster(work, ours, "NumPy", theirs)

    work = "sample, repair"
    ours, theirs = _race_on_plant(work, "store only", "repair", numpy_walks.repair)
    yield faster(work, ours, "NumPy", theirs)


def kelvin_hours(plant: models.CHP, schedules: np.ndarray) -> np.ndarray:
    """The tutorial's feasibility function."""
    celsius = plant.states(schedules)["temperature"][:, 1:]
    outside = celsius - celsius.clip(plant.min_temperature, plant.max_temperature)
    return -abs(outside).sum(axis=1) * plant.interval_minutes / 60


def _own_function_row() -> Row:
    work = "sample, a user's kelvin-hours"
    ours, theirs = _race_on_plant(work, "store only", kelvin_hours, numpy_walks.kelvin_hours)
    return Row(work, ours, "NumPy", theirs, f"{ours / theirs:.3g}× as long")


def _distance_row() -> Row:
    """One schedule's share of a walk's distances, the building of the graph included, against one exact solution."""
    work = "a distance, 4 levels, constrained"
    plant = models.CHP(levels=4, initial_temperature=60, **scenarios.REGIMES["constrained"])
    schedules = plant.space.uniform(np.random.default_rng(0), STEPS)
    one_for_each_change = landscape.solvers.Objective(1.0 * (np.arange(4) != schedules[0][:, None]))

    def distances() -> np.ndarray:
        evaluate = VALUES["distance"].evaluator(plant)
        return (1 - evaluate(schedules)["value"]) * plant.intervals

    ours, theirs, found, run = race(distances, partial(landscape.solvers.exact, plant, one_for_each_change))
    agree(work, found[0], np.count_nonzero(run.schedule != schedules[0]))
    return faster(work, ours / len(schedules), "solvers.exact", theirs)


def _overhead_rows() -> Iterator[Row]:
    plant = scenarios.plant("store only")
    ours, theirs, *_ = race(partial(audit, plant), partial(landscape.analyze, plant, workers=1))
    yield Row("the audit of a step", ours, "one cell", theirs, f"{ours / theirs:.1%} of it")

    ours, theirs, *_ = race(partial(_sample, models.Battery()), partial(_sample, models.CHP()))
    yield faster("sample, battery", ours, "the plant", theirs)

    grid = {"intervals": [16, 32, 64, 96, 144, 192], "levels": [3, 5, 10, 30]}
    sweep = partial(landscape.sweep, models.CHP, grid)
    ours, theirs, on_two, on_one = race(partial(sweep, workers=2), partial(sweep, workers=1))
    agree("two cores", on_two["entropy"], on_one["entropy"], 0)
    yield faster("sweep of 24 cells, two cores", ours, "one core", theirs)


def _total(points: np.ndarray) -> np.ndarray:
    return points.sum(axis=-1)


@numba.njit
def _compiled_total(bits: np.ndarray) -> int:
    return bits.sum()


@numba.njit
def _numba_bit_flips(rng: np.random.Generator, dimension: int) -> np.ndarray:
    values = np.empty((WALKS, STEPS))
    for walk in range(WALKS):
        bits = rng.integers(0, 2, dimension)
        flips = rng.integers(0, dimension, STEPS)
        for step in range(STEPS):
            values[walk, step] = _compiled_total(bits)
            bits[flips[step]] ^= 1
    return values


def _function_rows() -> Iterator[Row]:
    grid = landscape.Grid(_INTERVALS, _LEVELS)
    bits = landscape.Bits(_INTERVALS)
    for work, space, rival in (
        ("a plain sum, Eq. 6", grid, partial(numpy_walks.plus_minus_one, _total, _INTERVALS, _LEVELS)),
        ("a plain sum, one bit flip", bits, partial(numpy_walks.bit_flips, _total, _INTERVALS)),
    ):
        ours, theirs = _race_walks(work, partial(_sample, _total, space=space), rival)
        yield faster(work, ours, "NumPy loop", theirs)

    work = "a sum compiled by numba, one bit flip"
    compiled = landscape.Problem(_compiled_total, bits)
    ours, theirs = _race_walks(
        work, partial(_sample, compiled), lambda: _numba_bit_flips(np.random.default_rng(0), _INTERVALS)
    )
    yield Row(work, ours, "numba loop", theirs, f"{ours / theirs:.3g}× as long")


def rows() -> Iterator[Row]:
    """The rows of the group "walks"."""
    yield from _built_in_rows()
    yield _own_function_row()
    yield _distance_row()
    yield from _overhead_rows()
    yield from _function_rows()
