"""Several plants as one stepwise problem.

The schedule holds the first plant's intervals, then the second's, and so on. A choice is then one level, not one of
levels^plants tuples, and backtracking out of a plant's dead end does not have to run through other plants' choices.
"""

from collections.abc import Sequence

import numpy as np
from numpy.typing import ArrayLike

from landscape import Stepwise
from landscape.problems.records import Record
from landscape.support.checks import read_only
from models.chp import physics
from models.chp.physics import detailed_step as detailed_plant_step
from models.chp.physics import step as plant_step
from models.chp.plant import CHP
from models.timing import joint_start, per_interval

# The state begins with that of the plant being planned. Under a limit, the joint feed-in of each interval follows.
_ENTRIES = len(physics.STATE)
_DETAILED_ENTRIES = len(physics.STATE_WITH_HOLD)
_FEED_IN = len(physics.CONSTRAINTS) + 1
_DETAILED_FEED_IN = len(physics.CONSTRAINTS_WITH_HOLD) + 1


def step(state: np.ndarray, position: int, level: int, fleet: Record) -> int:
    """One interval of one plant; `position` counts through the first plant's intervals, then the second's."""
    unit, interval = divmod(position, fleet.horizon)
    if interval == 0:
        _begin_plant(state, _ENTRIES, fleet.temperatures[unit])
    violation = plant_step(state[:_ENTRIES], interval, level, fleet.plants[unit])
    if violation:
        return violation
    return 0 if _feed_in(state, _ENTRIES, interval, fleet) else _FEED_IN


def detailed_step(state: np.ndarray, position: int, level: int, fleet: Record) -> int:
    """`step` for a fleet in which any plant needs `physics.detailed_step`."""
    unit, interval = divmod(position, fleet.horizon)
    if interval == 0:
        _begin_plant(state, _DETAILED_ENTRIES, fleet.temperatures[unit])
    violation = detailed_plant_step(state[:_DETAILED_ENTRIES], interval, level, fleet.plants[unit])
    if violation:
        return violation
    return 0 if _feed_in(state, _DETAILED_ENTRIES, interval, fleet) else _DETAILED_FEED_IN


def _begin_plant(state: np.ndarray, plant_entries: int, temperature: float) -> None:
    """The next plant is off, and free to start."""
    for entry in range(plant_entries):
        state[entry] = 0.0
    state[physics.TEMPERATURE] = temperature


def _feed_in(state: np.ndarray, plant_entries: int, interval: int, fleet: Record) -> bool:
    """Add the plant's power to the interval's joint feed-in, and say whether that keeps the limit."""
    if len(state) == plant_entries:  # there is no limit
        return True
    state[plant_entries + interval] += state[physics.POWER]
    return state[plant_entries + interval] <= fleet.limit_kw[interval]


class Fleet(Stepwise):
    """Several CHP plants as one problem. Its schedule lists the first plant's intervals, then the second's, and so on.

    Objectives act on the joint power, and `power_kw(schedule)` gives each plant's.

    Parameters
    ----------
    plants : sequence of CHP
        They must share their intervals.
    feed_in_limit_kw : float, array or Series, optional
        A cap on the joint power, for all intervals or for each.

    Examples
    --------
    >>> import models
    >>> fleet = models.Fleet([models.CHP(intervals=2, initial_temperature=60)] * 2, feed_in_limit_kw=6)
    >>> print(fleet.explain([2, 2, 1, 2]))
    violates feed_in_limit in interval 3
    """

    def __init__(self, plants: Sequence[CHP], feed_in_limit_kw: ArrayLike | None = None) -> None:
        self.plants = tuple(plants)
        if not self.plants or not all(isinstance(plant, CHP) for plant in self.plants):
            raise ValueError("a fleet needs one or more CHP plants")
        if len({(plant.horizon, plant.interval_minutes) for plant in self.plants}) > 1:
            raise ValueError("the plants of a fleet must share intervals and interval_minutes")
        self.horizon = self.plants[0].horizon
        self.interval_minutes = self.plants[0].interval_minutes
        self.start = joint_start([plant.start for plant in self.plants], self.plants, feed_in_limit_kw)
        self._feed_in_limit_kw = feed_in_limit_kw  # so that an objective's series can be set against its zone
        limit_kw = np.empty(0)
        if feed_in_limit_kw is not None:
            timing = (self.start, self.horizon, self.interval_minutes)
            limit_kw = per_interval("feed_in_limit_kw", feed_in_limit_kw, "power", *timing) + physics.SLACK

        # A plant with fewer levels repeats its highest in the table; those columns are never chosen.
        levels = [plant.levels for plant in self.plants]
        rows = [np.pad(plant.level_power_kw, (0, max(levels) - plant.levels), "edge") for plant in self.plants]
        self.power_table = read_only(np.repeat(rows, self.horizon, axis=0))

        detailed = any(physics.is_detailed(plant.data) for plant in self.plants)
        plant_entries = physics.STATE_WITH_HOLD if detailed else physics.STATE
        plant_constraints = physics.CONSTRAINTS_WITH_HOLD if detailed else physics.CONSTRAINTS
        feed_in_entries = [f"feed_in_kw_{interval}" for interval in range(limit_kw.size)]
        plants_data = _joined([(plant.initial_state, plant.data) for plant in self.plants])
        super().__init__(
            detailed_step if detailed else step,
            dict.fromkeys([*plant_entries, *feed_in_entries], 0.0),
            intervals=len(self.plants) * self.horizon,
            levels=np.repeat(levels, self.horizon),
            data={"horizon": self.horizon, "limit_kw": limit_kw, **plants_data},
            constraints=(*plant_constraints, "feed_in_limit"),
            draw=self._random_parts,
        )

    def _random_parts(self, rng: np.random.Generator) -> dict[str, object]:
        return _joined([plant.draw(rng) for plant in self.plants])

    def state_keys(self, states: np.ndarray) -> np.ndarray:
        """Without ramp limits and hold times, the future only asks whether a plant runs, not at which power."""
        if any(physics.remembers_power(plant.data) for plant in self.plants):
            return states
        return physics.without_power(states)

    def power_kw(self, schedule: ArrayLike) -> np.ndarray:
        """The electrical power of a schedule, as (plant, interval)."""
        levels = self.space.check(schedule, "schedule")
        power_kw = self.power_table[np.arange(self.intervals), levels]
        return power_kw.reshape(*levels.shape[:-1], -1, self.horizon)


def _joined(instances: list[tuple[np.ndarray, Record]]) -> dict[str, object]:
    """The plants' initial states and data as fields of the fleet's data."""
    return {
        "temperatures": [state[physics.TEMPERATURE] for state, _ in instances],
        "plants": tuple(data for _, data in instances),
    }
