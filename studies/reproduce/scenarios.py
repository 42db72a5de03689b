"""The plants and objectives of the studies. Price days and targets are made up, not measured."""

import functools
from typing import Any, ClassVar

import numpy as np

import models
from landscape import Stepwise
from landscape.problems.protocols import Powered

REGIMES: dict[str, dict[str, Any]] = {"store only": {}, "constrained": {"min_on_minutes": 60, "min_off_minutes": 60}}

# The heat and the holding time are those of a public configuration of the same 4.7 kW unit.
REAL_PHYSICS = {
    "loss_kw_per_kelvin": 0.002,
    "min_power_kw": 1.5,
    "min_heat_kw": 4.7,
    "rated_heat_kw": 12.5,
    "hold_minutes": 60,
}


class _Plants:
    """Factories of the default plant, with its labels."""

    labels: ClassVar = models.CHP.labels | {"load": ("load: mean heat demand / rated heat", "1")}
    __name__ = "plant"

    def __call__(self, regime: str, load: float | None = None, **parameters: Any) -> models.CHP:
        """The plant in one of the two regimes. `load` scales its house to that share of the rated heat on its day."""
        if load is not None:
            scale = load / default_load()
            for name in ("annual_heating_kwh", "annual_hot_water_kwh"):
                parameters[name] = scale * _default_plant().parameters[name]
        return models.CHP(**REGIMES[regime], **parameters)


plant = _Plants()


@functools.cache
def _default_plant() -> models.CHP:
    return models.CHP()


def default_load() -> float:
    """The default house's mean heat demand on the default day, over the plant's rated heat."""
    return float(_default_plant().heat_demand_kw.mean() / _default_plant().parameters["rated_heat_kw"])


def fleet(regime: str, intervals: int = 96, plants: int = 10) -> models.Fleet:
    """Plants of four levels whose stores and houses differ in size."""
    sizes = np.linspace(0.8, 1.2, plants)
    given = [{"store_kg": 1500 * size, "annual_heating_kwh": 15_000 * (2 - size)} for size in sizes]
    return models.Fleet([plant(regime, intervals=intervals, levels=4, **own) for own in given])


def random_plant(number: int, intervals: int | None = None) -> models.CHP:
    """A constrained plant; its parameters follow from its number."""
    rng = np.random.default_rng(number)
    drawn = int(rng.choice([32, 64, 96, 144, 192]))
    return models.CHP(
        intervals=intervals or drawn,
        levels=int(rng.integers(2, 9)),
        min_on_minutes=15 * int(rng.integers(2, 9)),
        min_off_minutes=15 * int(rng.integers(2, 9)),
        store_kg=float(rng.uniform(600, 2500)),
        annual_heating_kwh=float(rng.uniform(8_000, 25_000)),
        start=f"2010-{rng.choice([1, 2, 3, 11, 12]):02d}-{rng.integers(1, 27):02d}",
    )


def random_car(number: int, intervals: int = 96) -> models.Car:
    """A car whose trips take 15 to 35% of what it can charge before the first; all else follows from its number."""
    rng = np.random.default_rng(number)
    power_kw = float(rng.uniform(2.3, 7.4))
    first_hour = int(rng.integers(5, 9))
    return models.Car(
        intervals,
        levels=int(rng.integers(2, 6)),
        capacity_kwh=60,
        power_kw=power_kw,
        trip_kwh=power_kw * first_hour * float(rng.uniform(0.15, 0.35)),
        first_departure_hour=first_hour,
        second_departure_hour=first_hour + int(rng.integers(9, 13)),
    )


def random_pair(number: int, intervals: int = 96) -> models.Fleet:
    """Two random plants that share the schedule's intervals between them."""
    return models.Fleet([random_plant(2 * number + unit, intervals // 2) for unit in (0, 1)])


def _bump(hours: np.ndarray, centre: float, width: float) -> np.ndarray:
    return np.exp(-0.5 * ((hours % 24 - centre) / width) ** 2)


def hours_of(model: Stepwise) -> np.ndarray:
    """The middle of each interval, in hours from the start."""
    if not isinstance(model, Powered):
        raise ValueError("prices and targets need a model with a power for each level")
    return (np.arange(model.horizon) + 0.5) * model.interval_minutes / 60


def two_peak_prices(hours: np.ndarray) -> np.ndarray:
    """EUR/kWh with a morning and an evening peak."""
    return 0.06 + 0.08 * _bump(hours, 8, 1.5) + 0.11 * _bump(hours, 19, 2)


def solar_prices(hours: np.ndarray) -> np.ndarray:
    """EUR/kWh that fall below zero around noon."""
    return 0.11 - 0.13 * _bump(hours, 13, 3)


def heavy_target(model: Stepwise, rng: np.random.Generator) -> models.LoadBalancing:
    """A smooth target of 2.5 to 3.5 kW on average: about twice the heat that the house takes."""
    waves_a_day = rng.integers(1, 4)
    phase = rng.random()
    mean_kw = rng.uniform(2.5, 3.5)
    amplitude_kw = rng.uniform(0.6, 1.2)
    wave = np.sin(2 * np.pi * (hours_of(model) * waves_a_day / 24 + phase))
    return models.LoadBalancing(model, mean_kw + amplitude_kw * wave)


def flat_target(model: Stepwise, rng: np.random.Generator) -> models.LoadBalancing:
    """A constant target of 1 to 3.5 kW."""
    return models.LoadBalancing(model, rng.uniform(1, 3.5))


def _price_day(model: Stepwise, rng: np.random.Generator) -> np.ndarray:
    """EUR/kWh for each interval: a random blend of the two price days, with noise that changes every hour."""
    hours = hours_of(model)
    sunny = rng.random()
    hourly_noise = rng.normal(0, 0.005, int(hours[-1]) + 1)
    noise = hourly_noise[hours.astype(int)]
    return sunny * solar_prices(hours) + (1 - sunny) * two_peak_prices(hours) + noise


def profit_day(model: Stepwise, rng: np.random.Generator) -> models.Profit:
    """Profit on a random blend of the two price days."""
    return models.Profit(model, _price_day(model, rng))


def cost_day(model: Stepwise, rng: np.random.Generator) -> models.Cost:
    """Eq. 17 on such a day."""
    return models.Cost(model, _price_day(model, rng))


def shortfall_day(model: Stepwise, rng: np.random.Generator) -> models.PriceShortfall:
    """Eq. 18 on such a day."""
    return models.PriceShortfall(model, _price_day(model, rng))
