"""An electric car that must be charged by two departures a day."""

import numpy as np

import landscape
from landscape.problems.records import Record
from landscape.support.checks import real
from models.horizon import USUAL_INTERVALS, arguments, settle_intervals
from models.timing import Start

NOT_READY, FULL = 1, 2


def step(state: np.ndarray, interval: int, level: int, car: Record) -> int:
    state[0] += level * car.kwh_per_level * car.at_home[interval]
    if state[0] > car.capacity_kwh + 1e-9:
        return FULL
    state[0] -= car.trip_kwh[interval]
    return NOT_READY if state[0] < -1e-9 else 0


class Car(landscape.Stepwise):
    """An electric car that must hold the energy of each trip when it leaves, twice a day.

    A missed charge only shows at the departure, long after the choice, so ants must go back far. While the car is
    away, no level has any effect or draws power.

    Parameters
    ----------
    intervals, interval_minutes, horizon_hours
        The horizon, which begins at midnight: a number of intervals, or hours in its place.
    levels : int
        Level 0 is off, and the others are equidistant up to `power_kw`. Power drawn is positive, so `Cost` is the bill.
    capacity_kwh, power_kw : float
        Of the battery, and of the charger.
    trip_kwh, trip_hours : float
        What each trip takes.
    first_departure_hour, second_departure_hour : float
        Hours of the day.
    initial_charge_kwh : float, optional
        Without it, each instance draws one, up to the energy of one trip.
    start : str or timestamp, optional
        The first midnight, for prices that come with dates.

    Examples
    --------
    >>> import models
    >>> car = models.Car(intervals=24, interval_minutes=60, initial_charge_kwh=0)
    >>> print(car.explain([0] * 24))
    violates not_ready in interval 6
    """

    def __init__(
        self,
        intervals: int = USUAL_INTERVALS,
        interval_minutes: float = 15,
        levels: int = 3,
        capacity_kwh: float = 40,
        power_kw: float = 3.7,
        trip_kwh: float = 12,
        trip_hours: float = 3,
        first_departure_hour: float = 7,
        second_departure_hour: float = 17,
        initial_charge_kwh: float | None = None,
        start: Start | None = None,
        horizon_hours: float | None = None,
    ) -> None:
        self.parameters = arguments(locals())
        intervals = settle_intervals(self.parameters)
        hours = real("interval_minutes", interval_minutes, positive=True) / 60
        capacity_kwh = real("capacity_kwh", capacity_kwh, positive=True)
        trip_kwh = real("trip_kwh", trip_kwh, 0)
        trip_hours = real("trip_hours", trip_hours, 0, 24)
        (levels,) = landscape.Grid(1, levels).counts  # refuses what is no number of levels
        powers = np.linspace(0, real("power_kw", power_kw, positive=True), levels)

        edges_hours = np.arange(intervals + 1) * hours + 1e-9
        away = np.zeros(intervals, bool)
        trips = np.zeros(intervals)
        for name in ("first_departure_hour", "second_departure_hour"):
            since_departure = edges_hours - real(name, self.parameters[name], 0, 24)
            trips += np.diff(since_departure // 24)  # a trip is paid for at the end of the interval that reaches it
            away |= since_departure[:-1] % 24 < trip_hours
        most_kwh = min(trip_kwh, capacity_kwh)

        def draw(rng: np.random.Generator) -> dict[str, float]:
            return {"charge_kwh": most_kwh * rng.random()}

        super().__init__(
            step,
            {"charge_kwh": real("initial_charge_kwh", initial_charge_kwh or 0.0, 0, capacity_kwh)},
            intervals=intervals,
            levels=levels,
            data={
                "kwh_per_level": powers[1] * hours,
                "at_home": (~away).astype(float),
                "trip_kwh": trips * trip_kwh,
                "capacity_kwh": capacity_kwh,
            },
            constraints=("not_ready", "full"),
            draw=draw if initial_charge_kwh is None else None,
            power_kw=np.outer(~away, powers),
            interval_minutes=interval_minutes,
            start=start,
        )
