"""The feasible share against an independent count, on the plants where estimating it is hardest."""

import itertools
import math

import numpy as np
import pandas as pd

import landscape
import models
from studies.reproduce import scenarios

SEEDS = 3
STARTS = {"winter": "2010-01-15", "summer": "2010-07-15"}


def _after_a_choice(ways: np.ndarray) -> np.ndarray:
    """The ways (off or on, intervals since the switch − 1, units made) after staying or, if unlocked, switching."""
    chosen = np.zeros_like(ways)
    for on in (0, 1):
        chosen[on, 1:] = ways[on, :-1]
        chosen[on, -1] += ways[on, -1]
        chosen[on, 0] += ways[1 - on, -1]
    return chosen


def counted_log10_share(demand_kw: np.ndarray, levels: int, locked_intervals: int) -> float:
    """The default plant's share from 60 °C, counted without its step.

    Every level's heat is a whole number of some small unit, so the units made so far fix the store's temperature. The
    ways to each such number are counted in a window that moves along with the store's limits.
    """
    spaces = max(levels - 2, 1)  # between the running levels, from 1.3 to 4.7 kW
    powers = [47] if levels == 2 else [13 * spaces + 34 * level for level in range(levels - 1)]  # in 0.1 kW / spaces
    common = math.gcd(*powers)
    units_by_level = [power // common for power in powers]
    kelvin_per_heat_kw = 900 / (1500 * 4.186)  # a quarter of an hour, and 1500 kg of water
    kelvin_per_unit = common * 0.1 / spaces * 12.6 / 4.7 * kelvin_per_heat_kw
    cooled_kelvin = np.cumsum(demand_kw + 1.5 / 24) * kelvin_per_heat_kw

    window = int(20 / kelvin_per_unit) + 2 + 2 * units_by_level[-1]
    ways = np.zeros((2, max(locked_intervals, 1), window))
    ways[0, -1, 0] = 1  # off, unlocked, and nothing made
    window_start = 0
    log10_share = 0.0
    for cooled in cooled_kelvin:
        off, on = _after_a_choice(ways)
        heated = sum(np.roll(on, units, axis=1) for units in units_by_level)
        ways = np.stack([off, heated])
        kelvin_from_start = (window_start + np.arange(window)) * kelvin_per_unit - cooled
        ways[:, :, np.abs(kelvin_from_start) > 10 + 1e-9] = 0

        first_occupied = int(ways.any(axis=(0, 1)).argmax())
        window_start += first_occupied
        total = ways.sum()
        ways = np.roll(ways, -first_occupied, axis=2) / total
        log10_share += math.log10(total / levels)
    return log10_share


def _errors(plant: models.CHP) -> dict[str, object]:
    """The default call's error and, over seeds, the estimate's with the graph switched off."""
    counted = counted_log10_share(plant.heat_demand_kw, plant.levels, int(plant.data.min_on_intervals))
    found = landscape.feasible_share(plant)
    estimates = [landscape.feasible_share(plant, seed=seed, max_states=0) for seed in range(SEEDS)]
    lower, upper = np.transpose([one["log10_share_ci"] for one in estimates])
    return {
        "counted": counted,
        "status": found.attrs["status"],
        "error": abs(found["log10_share"].item() - counted),
        "worst estimate": max(abs(one["log10_share"].item() - counted) for one in estimates),
        f"covered of {SEEDS}": np.sum((lower <= counted) & (counted <= upper)),
    }


def table() -> pd.DataFrame:
    """A row for each plant."""
    rows = []
    for levels, intervals, season, regime in itertools.product((2, 4, 10, 30), (96, 672), STARTS, scenarios.REGIMES):
        plant = scenarios.plant(
            regime, levels=levels, intervals=intervals, start=STARTS[season], initial_temperature=60
        )
        rows.append({"levels": levels, "d": intervals, "season": season, "regime": regime} | _errors(plant))
    return pd.DataFrame(rows)
