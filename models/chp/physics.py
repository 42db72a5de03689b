"""The plant's physics and constraints: the one place where they stand.

`step` is the plant of the paper. `detailed_step` adds to it what real plants have, so that a plant without those
details does not pay for them. A state has only the leading entries of `STATE` that the plant's constraints need.
"""

import numpy as np

from landscape.problems.records import Record

CONSTRAINTS = ("min_temperature", "max_temperature", "min_on_time", "min_off_time", "ramp")
CONSTRAINTS_WITH_HOLD = (*CONSTRAINTS, "hold_time")
TOO_COLD, TOO_HOT, MIN_ON, MIN_OFF, RAMP, HOLD = range(1, 7)

# The last two count the intervals until the plant may start or stop, and until it may leave its level.
STATE = ("temperature", "power_kw", "locked_intervals")
STATE_WITH_HOLD = (*STATE, "held_intervals")
TEMPERATURE, POWER, LOCKED, HELD = range(4)

WATER_KWH_PER_KG_K = 4.186 / 3600
SLACK = 1e-9  # limits are inclusive, whatever rounding does


def _power_kw(level: int, plant: Record) -> float:
    return plant.lowest_kw + (level - 1) * plant.level_step_kw if level > 0 else 0.0


def step(state: np.ndarray, interval: int, level: int, plant: Record) -> int:
    """Run the plant at `level` for one interval, and return 0 or the number of the constraint that it violates."""
    power_kw = _power_kw(level, plant)
    state[TEMPERATURE] += power_kw * plant.kelvin_per_kw - plant.cooling_kelvin[interval]
    if len(state) > POWER:
        running = level > 0
        was_running = state[POWER] > 0
        if running != was_running:
            if state[LOCKED] > 0:
                return MIN_ON if was_running else MIN_OFF
            state[LOCKED] = plant.min_on_intervals if running else plant.min_off_intervals
        elif abs(power_kw - state[POWER]) > plant.ramp_kw:
            return RAMP
        state[POWER] = power_kw
        state[LOCKED] = max(state[LOCKED] - 1, 0.0)
    if state[TEMPERATURE] < plant.coldest:
        return TOO_COLD
    if state[TEMPERATURE] > plant.hottest:
        return TOO_HOT
    return 0


def detailed_step(state: np.ndarray, interval: int, level: int, plant: Record) -> int:
    """`step` with a loss to the room, heat that is not proportional to power, and a least time at each level."""
    state[TEMPERATURE] -= plant.loss_share * (state[TEMPERATURE] - plant.room_temperature)
    if level > 0:
        state[TEMPERATURE] += plant.running_kelvin
    left_early = False
    if len(state) > HELD:
        if _power_kw(level, plant) != state[POWER]:
            left_early = state[HELD] > 0
            state[HELD] = plant.hold_intervals
        state[HELD] = max(state[HELD] - 1, 0.0)
    violation = step(state, interval, level, plant)
    return HOLD if left_early else violation


def is_detailed(plant: Record) -> bool:
    """Whether the plant needs `detailed_step`."""
    return plant.loss_share != 0 or plant.running_kelvin != 0 or plant.hold_intervals > 1


def remembers_power(plant: Record) -> bool:
    """Whether the future depends on the power at which the plant runs, and not only on whether it runs."""
    return plant.ramp_kw < np.inf or plant.hold_intervals > 1


def without_power(states: np.ndarray) -> np.ndarray:
    """A copy of states (count, entry) in which the power is 1 for a running plant."""
    keys = states.copy()
    keys[:, POWER] = states[:, POWER] > 0
    return keys
