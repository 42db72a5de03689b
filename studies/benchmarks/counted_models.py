"""Unlike stepwise models whose feasible share is known without the estimators, for testing their intervals."""

import math
from collections import Counter
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

import landscape
import models
from landscape.problems.records import Record
from studies.benchmarks.accuracy import counted_log10_share


class Counted(NamedTuple):
    """A model, and bounds on the log₁₀ of its feasible share. They are equal where it was counted."""

    name: str
    problem: landscape.Stepwise
    lowest: float
    highest: float


def _heat_pump_step(state: np.ndarray, interval: int, level: int, house: Record) -> int:
    tank, room = state[0], state[1]
    outdoor = house.outdoor[interval]
    efficiency = 0.45 * (tank + 273.15) / (tank - outdoor)
    radiator_kw = 0.2 * (tank - room)
    state[0] += (level * house.kw_a_level * efficiency - radiator_kw) * 0.25 / 0.9
    state[1] += (radiator_kw - 0.22 * (room - outdoor)) * 0.25 / 3.0
    if not 35 <= state[0] <= 55:
        return 1
    return 0 if 19.5 <= state[1] <= 22 else 2


def heat_pump(intervals: int = 96) -> landscape.Stepwise:
    """A heat pump fills a tank that heats a room. Its efficiency falls as the tank warms."""
    data = {"outdoor": -4 * np.cos(2 * np.pi * (np.arange(intervals) - 16) / 96), "kw_a_level": 1.25}
    start = {"tank": 45.0, "room": 21.0}
    return landscape.Stepwise(_heat_pump_step, start, intervals=intervals, levels=3, data=data, constraints=list(start))


def _quota_step(state: np.ndarray, interval: int, level: int, plant: Record) -> int:
    state[0] = 0.9 * state[0] + plant.heating[0, interval, level]
    state[1] = 0.8 * state[1] + plant.heating[1, interval, level]
    if level == 2:
        state[2] += 1
    return 1 if interval == plant.last and state[2] < plant.quota else 0


def quota(intervals: int = 96, least: int = 60) -> Counted:
    """Two temperatures that never bind, and a least number of intervals at full load: a binomial tail."""
    data = {"heating": np.random.default_rng(1).random((2, intervals, 3)), "last": intervals - 1, "quota": least}
    problem = landscape.Stepwise(_quota_step, [0, 0, 0], intervals=intervals, levels=3, data=data)
    count = sum(math.comb(intervals, full) * 2 ** (intervals - full) for full in range(least, intervals + 1))
    return _from_count("two temperatures and a quota", problem, count)


def _tour_step(state: np.ndarray, interval: int, level: int, tour: Record) -> int:
    visited = int(state[2])
    if (visited >> level) & 1:
        return 1
    state[1] = max(state[1] + tour.minutes[int(state[0]), level], tour.opens[level])
    state[0] = level
    state[2] = visited | (1 << level)
    return 2 if state[1] > tour.closes[level] else 0


def tour(stops: int, window_minutes: int) -> Counted:
    """Stops with time windows around the arrivals of one random tour. The last place is the depot."""
    rng = np.random.default_rng(0)
    places = rng.uniform(0, 30, (stops + 1, 2))
    minutes = np.ceil(np.linalg.norm(places[:, None] - places, axis=2))
    arrivals = np.cumsum(minutes[np.arange(-1, stops - 1), np.arange(stops)])
    opens = np.maximum(arrivals - rng.integers(window_minutes, size=stops), 0)
    closes = arrivals + rng.integers(window_minutes, size=stops)
    data = {"minutes": minutes, "opens": opens, "closes": closes}
    shape = {"intervals": stops, "levels": stops, "constraints": ["revisit", "late"]}
    problem = landscape.Stepwise(_tour_step, [stops, 0, 0], data=data, **shape)  # type: ignore[arg-type]

    ways = Counter({(stops, 0.0, frozenset(range(stops))): 1})
    for _ in range(stops):
        before, ways = ways, Counter()
        for (here, time, left), count in before.items():
            if any(time > closes[stop] for stop in left):  # that one can no longer be served
                continue
            for stop in left:
                arrival = max(time + minutes[here, stop], opens[stop])
                if arrival <= closes[stop]:
                    ways[stop, arrival, left - {stop}] += count
    return _from_count(f"tour of {stops} stops with time windows", problem, ways.total())


def _queen_step(state: np.ndarray, column: int, row: int, board: Record) -> int:
    rows, rising, falling = int(state[0]), int(state[1]), int(state[2])
    queen = 1 << row
    state[0] = rows | queen
    state[1] = ((rising | queen) << 1) & board.all_rows
    state[2] = (falling | queen) >> 1
    return 1 if (rows | rising | falling) & queen else 0


def queens() -> Counted:
    """Twelve queens, which have 14,200 solutions (OEIS A000170)."""
    problem = landscape.Stepwise(_queen_step, [0, 0, 0], intervals=12, levels=12, data={"all_rows": 2**12 - 1})
    return _from_count("12 queens", problem, 14_200)


def _store_step(state: np.ndarray, interval: int, level: int, store: Record) -> int:
    state[0] = store.kept * state[0] + store.gain[interval, level]
    return 0 if store.lowest[interval] <= state[0] <= store.highest[interval] else 1


def store(name: str, kept: float, gain: np.ndarray, lowest: np.ndarray, highest: np.ndarray) -> Counted:
    """One number, from 0, that decays and gains by `gain` (interval, level), and must stay within its limits.

    Its share is bracketed on a fine grid, backward: a cell is worth at least the least of the cells that it can land
    in, and at most the most.
    """
    data = {"kept": kept, "gain": gain, "lowest": lowest, "highest": highest}
    problem = landscape.Stepwise(_store_step, [0], intervals=len(gain), levels=gain.shape[1], data=data)
    walls, width = np.linspace(min(lowest.min(), 0) - 1e-3, max(highest.max(), 0) + 1e-3, 2**20 + 1, retstep=True)
    bounds = []
    for is_upper, pick in ((False, np.minimum), (True, np.maximum)):
        shares = np.ones(len(walls) - 1)
        for interval in reversed(range(len(gain))):
            near_ends, far_ends = (walls[1:], walls[:-1]) if is_upper else (walls[:-1], walls[1:])
            counts = (near_ends >= lowest[interval]) & (far_ends <= highest[interval])
            padded = np.pad(np.where(counts, shares, 0), 1)
            shares = np.zeros_like(shares)
            for step in gain[interval]:
                landing = padded.take(((kept * walls + step - walls[0]) / width + 1).astype(int), mode="clip")
                shares += pick(landing[:-1], landing[1:]) / gain.shape[1]
        bounds.append(math.log10(shares[np.searchsorted(walls, 0) - 1]))
    return Counted(name, problem, *bounds)


def _stores() -> Iterator[Counted]:
    rng = np.random.default_rng(0)
    day = np.ones(96)
    yield store("fridge", 0.96, np.outer(day, [0.6, -1.1]), -2 * day, 2 * day)
    demand = 0.5 + 0.2 * np.sin(np.arange(96) / 8) + rng.exponential(0.09, 96)
    heating = np.array([0, 0.5, 1.15, 1.8])
    yield store("lossy store, 4 levels", 0.9997, heating - demand[:, None], -10 * day, 10 * day)
    lowest = np.append(-day[:47] * 8, 3.0)
    highest = np.append(day[:47] * 8, 3.05)
    yield store("store that must end in a narrow band", 0.99, np.outer(day[:48], [-1, 0.07, 0.9]), lowest, highest)
    weights = np.outer(rng.uniform(1, 10, 60), [0, 1])
    yield store("knapsack of 60 real weights", 1.0, weights, -day[:60], day[:60] * 0.15 * weights.sum())


def _from_count(name: str, problem: landscape.Stepwise, count: int) -> Counted:
    log10_share = math.log10(count) - float(np.log10(problem.space.counts).sum())
    return Counted(name, problem, log10_share, log10_share)


def _by_plain_sampling(name: str, problem: landscape.Stepwise) -> Counted:
    """Within three standard errors of the share among 40 million uniform schedules."""
    rng = np.random.default_rng(0)
    shape = (10**6, problem.intervals)
    hits = sum(np.sum(problem.evaluate(rng.integers(3, size=shape, dtype=np.int16)) == 1) for _ in range(40))
    error = 3 * math.sqrt(hits * (1 - hits / 4e7))
    return Counted(name, problem, math.log10((hits - error) / 4e7), math.log10((hits + error) / 4e7))


def counted_models() -> Iterator[Counted]:
    """All of them; finding their shares takes about half a minute."""
    for levels, locked_minutes, start in ((4, 60, "2010-01-15"), (30, 0, "2010-07-15"), (100, 0, "2010-01-15")):
        plant = models.CHP(96, 15, levels, 60, locked_minutes, locked_minutes, start=start)
        log10_share = counted_log10_share(plant.heat_demand_kw, levels, locked_minutes // 15)
        yield Counted(f"plant, {levels} levels, locked for {locked_minutes} min", plant, log10_share, log10_share)
    yield from _stores()
    yield _by_plain_sampling("heat pump with a tank and a room, 32 intervals", heat_pump(32))
    yield quota()
    yield tour(10, 60)
    yield tour(14, 80)
    yield tour(20, 50)
    yield queens()
