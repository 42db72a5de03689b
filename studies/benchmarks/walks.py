"""Sampling against NumPy code that is vectorised over the walks."""

from collections.abc import Callable, Iterator
from functools import partial

import numba
import numpy as np

import landscape
import models
from landscape.api.walks import trace
from landscape.problems.audit import audit
from studies.benchmarks.timing import Row, agree, agree_in_mean, faster, race
from studies.reproduce import scenarios

WALKS, STEPS = 1000, 2000


def numpy_feasibility(plant: models.CHP, temperatures: np.ndarray, levels: np.ndarray) -> np.ndarray:
    """Partial feasibility of (walk, interval) levels by a cumulative sum. It knows no ramp, and one on/off time."""
    data = plant.data
    store = (plant.level_power_kw * data.kelvin_per_kw).take(levels)
    store -= data.cooling_kelvin
    store[:, 0] += temperatures
    np.cumsum(store, axis=1, out=store)
    violated = (store < data.coldest) | (store > data.hottest)
    if data.min_on_intervals > 1:
        switched = np.diff(levels > 0, axis=1, prepend=False)
        for gap in range(1, int(data.min_on_intervals)):
            violated[:, gap:] |= switched[:, gap:] & switched[:, :-gap]
    return np.where(violated.any(axis=1), violated.argmax(axis=1), plant.intervals) / plant.intervals


def numpy_repair(plant: models.CHP, temperatures: np.ndarray, levels: np.ndarray) -> np.ndarray:
    """Repair feasibility of (walk, interval) levels, for a plant with nothing but its store.

    More power only heats, so the allowed levels are a range, and the nearest one is found by clipping.
    """
    data, store, kept = plant.data, temperatures.copy(), np.zeros(len(levels), int)
    heating = plant.level_power_kw * data.kelvin_per_kw
    for own, cooling in zip(np.ascontiguousarray(levels.T), data.cooling_kelvin, strict=True):
        after = store + (heating - cooling)[:, None]
        lowest, highest = (after < data.coldest).sum(axis=0), (after <= data.hottest).sum(axis=0) - 1
        level, possible = np.minimum(np.maximum(own, lowest), highest), lowest <= highest
        store += possible * (heating.take(level) - cooling)
        kept += possible & (level == own)
    return kept / plant.intervals


def numpy_walks(function: Callable[[np.ndarray], np.ndarray], dimension: int, levels: int) -> np.ndarray:
    """Eq. 6."""
    rng, values = np.random.default_rng(0), np.empty((WALKS, STEPS))
    points = rng.integers(levels, size=(WALKS, dimension), dtype=np.int8)
    for step in range(STEPS):
        values[:, step] = function(points)
        points += rng.integers(-1, 2, size=points.shape, dtype=np.int8)
        np.clip(points, 0, levels - 1, out=points)
    return values


def _numpy_bit_flips(function: Callable[[np.ndarray], np.ndarray], dimension: int) -> np.ndarray:
    rng, values, rows = np.random.default_rng(0), np.empty((WALKS, STEPS)), np.arange(WALKS)
    points = rng.integers(2, size=(WALKS, dimension))
    for step in range(STEPS):
        values[:, step] = function(points)
        points[rows, rng.integers(dimension, size=WALKS)] ^= 1
    return values


def _total(points: np.ndarray) -> np.ndarray:
    return points.sum(axis=-1)


@numba.njit
def _compiled_total(bits: np.ndarray) -> int:
    return bits.sum()


@numba.njit
def _numba_bit_flips(rng: np.random.Generator, dimension: int) -> np.ndarray:
    values = np.empty((WALKS, STEPS))
    for walk in range(WALKS):
        bits, flips = rng.integers(0, 2, dimension), rng.integers(0, dimension, STEPS)
        for step in range(STEPS):
            values[walk, step] = _compiled_total(bits)
            bits[flips[step]] ^= 1
    return values


def rows() -> Iterator[Row]:
    sample = partial(landscape.sample, walks=WALKS, steps=STEPS, workers=1)
    for regime in scenarios.REGIMES:
        plant, work = scenarios.plant(regime), f"sample, {regime}"
        temperatures = np.array([state[0] for state, _ in plant.draws(0, range(WALKS))])
        schedules = np.random.default_rng(0).integers(3, size=(WALKS, 96))
        agree(work, plant(schedules), numpy_feasibility(plant, temperatures[:1].repeat(WALKS), schedules))
        rival = partial(numpy_walks, partial(numpy_feasibility, plant, temperatures), 96, 3)
        ours, theirs, found, expected = race(partial(sample, plant), rival)
        agree_in_mean(work, found.values.mean(axis=1), expected.mean(axis=1))
        yield faster(work, ours, "NumPy", theirs)

    plant, work = scenarios.plant("store only"), "sample, repair"
    temperatures = np.array([state[0] for state, _ in plant.draws(0, range(WALKS))])
    first = trace(plant, walks=1, value="repair").isel(walk=0)
    agree(work, first["value"], numpy_repair(plant, temperatures[:1].repeat(STEPS), first["point"].to_numpy()))
    rival = partial(numpy_walks, partial(numpy_repair, plant, temperatures), 96, 3)
    ours, theirs, found, expected = race(partial(sample, plant, value="repair"), rival, rounds=2)
    agree_in_mean(work, found.values.mean(axis=1), expected.mean(axis=1))
    yield faster(work, ours, "NumPy", theirs)

    ours, theirs, *_ = race(partial(audit, plant), partial(landscape.analyze, plant, workers=1))
    yield Row("the audit of a step", ours, "one cell", theirs, f"{ours / theirs:.1%} of it")

    ours, theirs, *_ = race(partial(sample, models.Battery()), partial(sample, models.CHP()))
    yield faster("sample, battery", ours, "the plant", theirs)

    grid = {"intervals": [16, 32, 64, 96, 144, 192], "levels": [3, 5, 10, 30]}
    ours, theirs, two, one = race(*(partial(landscape.sweep, models.CHP, grid, workers=count) for count in (2, 1)))
    agree("two cores", two["entropy"], one["entropy"], 0)
    yield faster("sweep of 24 cells, two cores", ours, "one core", theirs)

    for work, space, rival in (
        ("a plain sum, Eq. 6", landscape.Grid(96, 3), partial(numpy_walks, _total, 96, 3)),
        ("a plain sum, one bit flip", landscape.Bits(96), partial(_numpy_bit_flips, _total, 96)),
    ):
        ours, theirs, found, expected = race(partial(sample, _total, space=space), rival)
        agree_in_mean(work, found.values.mean(axis=1), expected.mean(axis=1))
        yield faster(work, ours, "NumPy loop", theirs)

    work, compiled = "a sum compiled by numba, one bit flip", landscape.Problem(_compiled_total, landscape.Bits(96))
    ours, theirs, found, expected = race(
        partial(sample, compiled), lambda: _numba_bit_flips(np.random.default_rng(0), 96)
    )
    agree_in_mean(work, found.values.mean(axis=1), expected.mean(axis=1))
    yield Row(work, ours, "numba loop", theirs, f"{ours / theirs:.3g}× as long")
