"""The CHP plant as a stepwise problem: its parameters, checked and turned into the step's data."""

import math
from typing import ClassVar

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from landscape import Stepwise
from landscape.problems.records import Record, as_record
from landscape.support.checks import one_of, read_only, real, whole
from landscape.support.limits import limited
from models.chp import physics, vdi
from models.chp.demand import Horizon, heating_from_temperature_kw
from models.horizon import USUAL_INTERVALS, arguments, settle_intervals
from models.timing import Start, as_time, in_zone_of, interval_starts, per_interval

MAX_HORIZON_MINUTES = 100 * 365 * 1440


class CHP(Stepwise):
    """A step-controlled combined heat and power (CHP) plant that heats a house through a water store.

    It follows Bremer and Lehnhoff (2021). Call it on a schedule for its partial feasibility. Temperatures are in °C.

    Parameters
    ----------
    intervals, interval_minutes, horizon_hours
        The horizon: a number of intervals, or hours in its place.
    levels : int
        Level 0 is off; the others are equidistant from `min_power_kw` to `rated_power_kw`.
    initial_temperature : float, optional
        Of the store. Without it, each instance draws one between the limits.
    min_on_minutes, min_off_minutes : float
        How long the plant must stay on after a start, and off after a stop.
    heat_demand_kw : float, array or Series, optional
        Replaces the house's whole demand. A Series is cut from `start` on.
    ramp_kw_per_minute : float
        The fastest change between running levels.
    min_power_kw, rated_power_kw, rated_heat_kw : float
        The engine. Without `min_heat_kw`, its heat is proportional to its electrical power.
    store_kg, min_temperature, max_temperature, standby_loss_kwh_per_day : float
        The store.
    start : str or timestamp
        When the first interval begins. It picks the day of the house's year.
    hot_water : {"fixed", "random"}
        Whether hot water follows the standard profile, or comes in random draws that differ between instances.
    annual_heating_kwh, annual_hot_water_kwh, persons, climate_region
        The house, by VDI 4655.
    outdoor_temperature : float, array or Series, optional
        Replaces the house's heating by one that follows this temperature.
    loss_kw_per_kelvin, room_temperature : float
        A loss of the store for each kelvin above the room in which it stands, on top of the standby loss.
    min_heat_kw : float, optional
        The heat at `min_power_kw`. From there it rises in a straight line to `rated_heat_kw`.
    hold_minutes : float
        How long any level, off included, must be held once the plant has changed to it.

    Attributes
    ----------
    heat_demand_kw, level_power_kw : numpy.ndarray
        The demand in each interval, and the power of each level. `power_kw(schedule)` gives a schedule's.
    times : pandas.DatetimeIndex
        When each interval begins.

    Examples
    --------
    >>> import models
    >>> plant = models.CHP(intervals=4, interval_minutes=60, initial_temperature=60, heat_demand_kw=4)
    >>> print(plant([2, 2, 2, 0]), plant.explain([2, 2, 2, 0]))
    0.5 violates max_temperature in interval 2
    """

    labels: ClassVar = {
        "interval_minutes": ("interval length", "min"),
        "horizon_hours": ("horizon", "h"),
        "levels": ("number of power levels", "1"),
        "min_on_minutes": ("minimum on time", "min"),
        "min_off_minutes": ("minimum off time", "min"),
        "initial_temperature": ("initial temperature", "°C"),
        "min_temperature": ("lowest store temperature", "°C"),
        "max_temperature": ("highest store temperature", "°C"),
        "standby_loss_kwh_per_day": ("standby loss", "kWh/d"),
        "loss_kw_per_kelvin": ("loss to the room", "kW/K"),
        "min_heat_kw": ("heat at the lowest power", "kW"),
        "hold_minutes": ("minimum time at a level", "min"),
    }

    def __init__(
        self,
        intervals: int = USUAL_INTERVALS,
        interval_minutes: float = 15,
        levels: int = 3,
        initial_temperature: float | None = None,
        min_on_minutes: float = 0,
        min_off_minutes: float = 0,
        heat_demand_kw: ArrayLike | None = None,
        *,
        ramp_kw_per_minute: float = math.inf,
        min_power_kw: float = 1.3,
        rated_power_kw: float = 4.7,
        rated_heat_kw: float = 12.6,
        store_kg: float = 1500,
        min_temperature: float = 50,
        max_temperature: float = 70,
        standby_loss_kwh_per_day: float = 1.5,
        start: Start = "2010-01-15",
        hot_water: str = "fixed",
        annual_heating_kwh: float = 15_000,
        annual_hot_water_kwh: float = 2_000,
        persons: int = 3,
        climate_region: int = 3,
        outdoor_temperature: ArrayLike | None = None,
        horizon_hours: float | None = None,
        loss_kw_per_kelvin: float = 0,
        room_temperature: float = 20,
        min_heat_kw: float | None = None,
        hold_minutes: float = 0,
    ) -> None:
        self.parameters = arguments(locals())
        self.horizon = limited("intervals", settle_intervals(self.parameters), 1, 400)
        self.levels = limited("levels", levels, 2)
        self.interval_minutes = real("interval_minutes", interval_minutes, positive=True)
        real("the horizon in minutes", self.horizon * self.interval_minutes, 0, MAX_HORIZON_MINUTES)
        self.start = as_time(start)
        if self.start.tz is None:
            self.start = in_zone_of(self.start, (heat_demand_kw, outdoor_temperature))

        self.min_temperature = real("min_temperature", min_temperature)
        self.max_temperature = real("max_temperature", max_temperature, self.min_temperature)
        self._random_start = initial_temperature is None
        if initial_temperature is None:
            initial_temperature = self.min_temperature  # each instance replaces it
        temperature = real("initial_temperature", initial_temperature, self.min_temperature, self.max_temperature)

        store_kwh_per_kelvin = real("store_kg", store_kg, positive=True) * physics.WATER_KWH_PER_KG_K
        self._kelvin_per_heat_kw = self.interval_minutes / 60 / store_kwh_per_kelvin  # over one interval
        self._standby_kw = real("standby_loss_kwh_per_day", standby_loss_kwh_per_day, 0) / 24
        self._random_water: tuple[Horizon, np.ndarray] | None = None

        data = self._engine_data() | self._store_data() | self._switching_data()
        record = as_record(data)
        if record.hold_intervals > 1 and self.levels > 2 and record.level_step_kw == 0:
            raise ValueError("hold_minutes needs levels that differ in power; give levels=2, or a lower min_power_kw")
        running_kw = record.lowest_kw + np.arange(self.levels - 1) * record.level_step_kw
        self.level_power_kw = read_only([0.0, *running_kw])
        state = dict.fromkeys(_state_names(record), 0.0)
        state["temperature"] = temperature
        super().__init__(
            physics.detailed_step if physics.is_detailed(record) else physics.step,
            state,
            intervals=self.horizon,
            levels=self.levels,
            data=data,
            constraints=physics.CONSTRAINTS_WITH_HOLD if record.hold_intervals > 1 else physics.CONSTRAINTS,
            draw=self._random_parts if self._random_start or self._random_water else None,
        )

    @property
    def heat_demand_kw(self) -> np.ndarray:
        """The demand in each interval. Random hot water is only included in an `instance()`."""
        return self.data.cooling_kelvin / self._kelvin_per_heat_kw - self._standby_kw

    @property
    def power_table(self) -> np.ndarray:
        """Electrical power in kW by (interval, level), for the objectives."""
        return np.broadcast_to(self.level_power_kw, (self.horizon, self.levels))

    @property
    def times(self) -> pd.DatetimeIndex:
        """When each interval begins."""
        return interval_starts(self.start, self.horizon, self.interval_minutes)

    def power_kw(self, schedule: ArrayLike) -> np.ndarray:
        """The electrical power of a schedule, or of a batch."""
        return self.level_power_kw[self.space.check(schedule, "schedule")]

    def state_keys(self, states: np.ndarray) -> np.ndarray:
        """Without a ramp limit or a hold time, the future only asks whether the plant runs, not at which power."""
        has_power = states.shape[1] > physics.POWER
        if has_power and not physics.remembers_power(self.data):
            return physics.without_power(states)
        return states

    def __repr__(self) -> str:
        return f"CHP(intervals={self.horizon}, interval_minutes={self.interval_minutes:g}, levels={self.levels}, ...)"

    def _engine_data(self) -> dict[str, object]:
        """The levels' power, and by how many kelvin a running plant heats the store in an interval.

        That is `running_kelvin + power_kw * kelvin_per_kw`, the line through the engine's lowest and rated heat.
        """
        given = self.parameters
        rated_kw = real("rated_power_kw", given["rated_power_kw"], positive=True)
        min_kw = real("min_power_kw", given["min_power_kw"], 0, rated_kw, positive=True)
        rated_heat_kw = real("rated_heat_kw", given["rated_heat_kw"], positive=True)
        kelvin_per_kw = self._kelvin_per_heat_kw * rated_heat_kw / rated_kw
        running_kelvin = 0.0
        if given["min_heat_kw"] is not None:
            min_heat_kw = real("min_heat_kw", given["min_heat_kw"], 0, rated_heat_kw)
            if min_kw == rated_kw and min_heat_kw != rated_heat_kw:
                raise ValueError("min_power_kw equals rated_power_kw, so min_heat_kw cannot differ from rated_heat_kw")
            if min_kw < rated_kw:
                heat_per_power = (rated_heat_kw - min_heat_kw) / (rated_kw - min_kw)
                kelvin_per_kw = self._kelvin_per_heat_kw * heat_per_power
                running_kelvin = self._kelvin_per_heat_kw * (min_heat_kw - min_kw * heat_per_power)
        lowest_kw = min_kw if self.levels > 2 else rated_kw
        return {
            "lowest_kw": lowest_kw,
            "level_step_kw": (rated_kw - lowest_kw) / max(self.levels - 2, 1),
            "kelvin_per_kw": kelvin_per_kw,
            "running_kelvin": running_kelvin,
        }

    def _store_data(self) -> dict[str, object]:
        """The store's limits, and what cools it. `loss_share` is the part of its lead over the room that it loses."""
        loss_kw_per_kelvin = real("loss_kw_per_kelvin", self.parameters["loss_kw_per_kelvin"], 0)
        loss_share = loss_kw_per_kelvin * self._kelvin_per_heat_kw
        if loss_share >= 1:
            raise ValueError(
                f"loss_kw_per_kelvin={loss_kw_per_kelvin:g} cools the store to the room's temperature within one "
                "interval; if it is in watts per kelvin, divide it by 1000"
            )
        return {
            "cooling_kelvin": (self._fixed_demand_kw() + self._standby_kw) * self._kelvin_per_heat_kw,
            "loss_share": loss_share,
            "room_temperature": real("room_temperature", self.parameters["room_temperature"]),
            "coldest": self.min_temperature - physics.SLACK,
            "hottest": self.max_temperature + physics.SLACK,
        }

    def _switching_data(self) -> dict[str, object]:
        """How soon, and how far, the level may change."""
        ramp_kw_per_minute = self.parameters["ramp_kw_per_minute"]
        if ramp_kw_per_minute != math.inf:
            ramp_kw_per_minute = real("ramp_kw_per_minute", ramp_kw_per_minute, 0)
        return {
            "min_on_intervals": self._whole_intervals("min_on_minutes"),
            "min_off_intervals": self._whole_intervals("min_off_minutes"),
            "hold_intervals": self._whole_intervals("hold_minutes"),
            "ramp_kw": ramp_kw_per_minute * self.interval_minutes + physics.SLACK,
        }

    def _whole_intervals(self, name: str) -> float:
        """The parameter `name`, which is in minutes, rounded up to whole intervals."""
        intervals = real(name, self.parameters[name], 0) / self.interval_minutes
        return float(math.ceil(intervals - 1e-9))

    def _series(self, name: str, quantity: str) -> np.ndarray:
        """The parameter `name` as one value for each interval."""
        values = self.parameters[name]
        most_kw = self.parameters["rated_heat_kw"]
        return per_interval(name, values, quantity, self.start, self.horizon, self.interval_minutes, most_kw=most_kw)

    def _fixed_demand_kw(self) -> np.ndarray:
        """The heat demand that all instances share. Random hot water is left to `_random_parts`."""
        given = self.parameters
        random_water = one_of("hot_water", given["hot_water"], ("fixed", "random")) == "random"
        if given["heat_demand_kw"] is None:
            return self._house_demand_kw(random_water)
        if random_water or given["outdoor_temperature"] is not None:
            raise ValueError("heat_demand_kw is the whole demand: drop outdoor_temperature and random hot_water")
        demand_kw = self._series("heat_demand_kw", "power")
        if (demand_kw < 0).any():
            raise ValueError(f"heat_demand_kw is negative in interval {np.argmax(demand_kw < 0)}")
        return demand_kw

    def _house_demand_kw(self, random_water: bool) -> np.ndarray:
        given = self.parameters
        heating_kwh = real("annual_heating_kwh", given["annual_heating_kwh"], 0)
        water_kwh = real("annual_hot_water_kwh", given["annual_hot_water_kwh"], 0)
        region = whole("climate_region", given["climate_region"], 1, 15)
        persons = whole("persons", given["persons"], 1, 12)
        shares = vdi.year_shares(region, persons)
        horizon = Horizon(self.start, self.horizon, self.interval_minutes)
        if given["outdoor_temperature"] is None:
            heating_kw = heating_kwh * horizon.mean_power_kw(shares[vdi.HEATING])
        else:
            outdoor = self._series("outdoor_temperature", "temperature")
            heating_kw = heating_from_temperature_kw(outdoor, heating_kwh, region)
        if random_water:
            daily_shares = shares[vdi.HOT_WATER].sum(axis=1)
            self._random_water = (horizon, water_kwh * daily_shares[horizon.days])
            return heating_kw
        return heating_kw + water_kwh * horizon.mean_power_kw(shares[vdi.HOT_WATER])

    def _random_parts(self, rng: np.random.Generator) -> dict[str, object]:
        # The temperature is drawn first and always, so that plants which differ in one random part share the other.
        temperature = self.min_temperature + rng.random() * (self.max_temperature - self.min_temperature)
        parts: dict[str, object] = {}
        if self._random_start:
            parts["temperature"] = temperature
        if self._random_water:
            horizon, daily_kwh = self._random_water
            draws_kw = horizon.random_draws_kw(daily_kwh, rng)
            parts["cooling_kelvin"] = self.data.cooling_kelvin + draws_kw * self._kelvin_per_heat_kw
        return parts


def _state_names(plant: Record) -> tuple[str, ...]:
    """The entries of the state that the plant's constraints need. Each one more makes walks and the graph slower."""
    if plant.hold_intervals > 1:
        return physics.STATE_WITH_HOLD
    has_run_times = max(plant.min_on_intervals, plant.min_off_intervals) > 1
    if has_run_times or physics.remembers_power(plant):
        return physics.STATE
    return ("temperature",)
