"""Walks as a careful user would write them by hand: NumPy code that is vectorised over the walks."""

from collections.abc import Callable

import numpy as np

import models

WALKS = 1000
STEPS = 2000

OfPoints = Callable[[np.ndarray], np.ndarray]


def start_temperatures(plant: models.CHP) -> np.ndarray:
    """Those of the instances that this package's walks meet."""
    return np.array([state[0] for state, _ in plant.draws(0, range(WALKS))])


def _store_temperatures(plant: models.CHP, temperatures: np.ndarray, levels: np.ndarray) -> np.ndarray:
    """After each interval of (walk, interval) levels, by a cumulative sum."""
    heating = plant.level_power_kw * plant.data.kelvin_per_kw
    changes = heating.take(levels)
    changes -= plant.data.cooling_kelvin
    changes[:, 0] += temperatures
    return np.cumsum(changes, axis=1, out=changes)


def feasibility(plant: models.CHP, temperatures: np.ndarray, levels: np.ndarray) -> np.ndarray:
    """Partial feasibility of (walk, interval) levels. It knows no ramp, and one time for both on and off."""
    data = plant.data
    store = _store_temperatures(plant, temperatures, levels)
    violated = (store < data.coldest) | (store > data.hottest)
    if data.min_on_intervals > 1:
        switched = np.diff(levels > 0, axis=1, prepend=False)
        for gap in range(1, int(data.min_on_intervals)):
            violated[:, gap:] |= switched[:, gap:] & switched[:, :-gap]
    passed = np.where(violated.any(axis=1), violated.argmax(axis=1), plant.intervals)
    return passed / plant.intervals


def repair(plant: models.CHP, temperatures: np.ndarray, levels: np.ndarray) -> np.ndarray:
    """Repair feasibility of (walk, interval) levels, for a plant with nothing but its store.

    More power only heats, so the allowed levels are a range, and the nearest one is found by clipping.
    """
    data = plant.data
    store = temperatures.copy()
    kept = np.zeros(len(levels), int)
    heating = plant.level_power_kw * data.kelvin_per_kw
    for own_level, cooling in zip(np.ascontiguousarray(levels.T), data.cooling_kelvin, strict=True):
        after = store + (heating - cooling)[:, None]
        lowest = (after < data.coldest).sum(axis=0)
        highest = (after <= data.hottest).sum(axis=0) - 1
        possible = lowest <= highest
        level = np.minimum(np.maximum(own_level, lowest), highest)
        store += possible * (heating.take(level) - cooling)
        kept += possible & (level == own_level)
    return kept / plant.intervals


def kelvin_hours(plant: models.CHP, temperatures: np.ndarray, levels: np.ndarray) -> np.ndarray:
    """Minus the kelvin-hours outside the store's limits, for (walk, interval) levels."""
    store = _store_temperatures(plant, temperatures, levels)
    store -= store.clip(plant.min_temperature, plant.max_temperature)
    return -np.abs(store, out=store).sum(axis=1) * plant.interval_minutes / 60


def plus_minus_one(function: OfPoints, dimension: int, levels: int) -> np.ndarray:
    """The values (walk, step) along walks by Eq. 6."""
    rng = np.random.default_rng(0)
    values = np.empty((WALKS, STEPS))
    points = rng.integers(levels, size=(WALKS, dimension), dtype=np.int8)
    for step in range(STEPS):
        values[:, step] = function(points)
        points += rng.integers(-1, 2, size=points.shape, dtype=np.int8)
        np.clip(points, 0, levels - 1, out=points)
    return values


def bit_flips(function: OfPoints, dimension: int) -> np.ndarray:
    """The values (walk, step) along walks that flip one bit at a time."""
    rng = np.random.default_rng(0)
    values = np.empty((WALKS, STEPS))
    rows = np.arange(WALKS)
    points = rng.integers(2, size=(WALKS, dimension))
    for step in range(STEPS):
        values[:, step] = function(points)
        points[rows, rng.integers(dimension, size=WALKS)] ^= 1
    return values
