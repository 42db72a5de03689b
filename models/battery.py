"""A battery. It uses public names only, so it is also a template for a stepwise problem of your own."""

import datetime
from typing import Any

import numpy as np

import landscape
from models.horizon import USUAL_INTERVALS, arguments, settle_intervals

EMPTY, FULL = 1, 2


def step(state: np.ndarray, interval: int, level: int, battery: Any) -> int:
    state[0] += battery.gain_kwh[level]
    if state[0] < -1e-9:
        return EMPTY
    if state[0] > battery.capacity_kwh + 1e-9:
        return FULL
    return 0


class Battery(landscape.Stepwise):
    """A battery that must stay between empty and full. Negative power is charging, so `Profit` is its trading gain.

    Parameters
    ----------
    intervals, interval_minutes, horizon_hours
        The horizon: a number of intervals, or hours in its place.
    levels : int
        They are equidistant from charging at `power_kw` to discharging at it.
    capacity_kwh, power_kw : float
    efficiency : float
        It applies each way.
    initial_charge_kwh : float, optional
        Without it, each instance draws one.
    start : str or timestamp, optional
        When the first interval begins, for prices and targets that come with dates.

    Examples
    --------
    >>> import models
    >>> print(models.Battery(intervals=3, interval_minutes=60, initial_charge_kwh=5).explain([2, 2, 0]))
    violates empty in interval 1
    """

    def __init__(
        self,
        intervals: int = USUAL_INTERVALS,
        interval_minutes: float = 15,
        levels: int = 3,
        capacity_kwh: float = 10,
        power_kw: float = 4,
        efficiency: float = 0.95,
        initial_charge_kwh: float | None = None,
        start: str | datetime.date | None = None,
        horizon_hours: float | None = None,
    ) -> None:
        self.parameters = arguments(locals())
        intervals = settle_intervals(self.parameters)
        for name in ("interval_minutes", "capacity_kwh", "power_kw", "efficiency"):
            if not 0 < self.parameters[name] < np.inf:
                raise ValueError(f"{name} must be positive and finite, got {self.parameters[name]}")
        if efficiency > 1 or not 0 <= (initial_charge_kwh or 0) <= capacity_kwh:
            raise ValueError("efficiency must be at most 1, and initial_charge_kwh between 0 and capacity_kwh")

        def draw(rng: np.random.Generator) -> dict[str, float]:
            return {"charge_kwh": capacity_kwh * rng.random()}

        (levels,) = landscape.Grid(1, levels).counts  # refuses what is no number of levels
        powers = np.linspace(-power_kw, power_kw, levels)
        drain_kw = np.where(powers < 0, powers * efficiency, powers / efficiency)
        gain_kwh = -drain_kw * interval_minutes / 60
        super().__init__(
            step,
            {"charge_kwh": initial_charge_kwh or 0.0},
            intervals=intervals,
            levels=levels,
            data={"gain_kwh": gain_kwh, "capacity_kwh": float(capacity_kwh)},
            constraints=("empty", "full"),
            draw=draw if initial_charge_kwh is None else None,
            power_kw=powers,
            interval_minutes=interval_minutes,
            start=start,
        )
