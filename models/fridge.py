"""A fridge whose inside warms towards the room unless the compressor runs."""

import math

import numpy as np

from landscape import Stepwise
from landscape.problems.records import Record
from landscape.support.checks import real
from landscape.support.limits import limited
from models.horizon import USUAL_INTERVALS, arguments, settle_intervals
from models.timing import Start

TOO_COLD, TOO_WARM = 1, 2


def step(state: np.ndarray, interval: int, level: int, fridge: Record) -> int:
    settling = fridge.room - level * fridge.kelvin_per_level  # where the temperature would end up at this level
    state[0] = settling + (state[0] - settling) * fridge.kept
    if state[0] < fridge.coldest - 1e-9:
        return TOO_COLD
    if state[0] > fridge.warmest + 1e-9:
        return TOO_WARM
    return 0


class Fridge(Stepwise):
    """A fridge whose inside warms towards the room unless its compressor runs. Its states never coincide.

    Its power is negative, as it consumes, so `Profit` is minus its bill. Temperatures are in °C.

    Parameters
    ----------
    intervals, interval_minutes, horizon_hours
        The horizon: a number of intervals, or hours in its place.
    levels : int
        Level 0 is off, and the highest draws `power_kw`.
    power_kw : float
    cooling_kelvin : float
        How far below the room the inside would settle at full power.
    time_constant_minutes : float
        How slowly the inside settles.
    room_temperature, min_temperature, max_temperature : float
        The room's temperature, and the limits of the inside.
    initial_temperature : float, optional
        Without it, each instance draws one between the limits.
    start : str or timestamp, optional
        When the first interval begins, for prices and targets that come with dates.

    Examples
    --------
    >>> import models
    >>> print(models.Fridge(intervals=8, initial_temperature=7).explain([0] * 8))
    violates max_temperature in interval 1
    """

    def __init__(
        self,
        intervals: int = USUAL_INTERVALS,
        interval_minutes: float = 15,
        levels: int = 2,
        power_kw: float = 0.09,
        cooling_kelvin: float = 45,
        time_constant_minutes: float = 360,
        room_temperature: float = 20,
        min_temperature: float = 2,
        max_temperature: float = 8,
        initial_temperature: float | None = None,
        start: Start | None = None,
        horizon_hours: float | None = None,
    ) -> None:
        self.parameters = arguments(locals())
        intervals = settle_intervals(self.parameters)
        for name in ("interval_minutes", "power_kw", "cooling_kelvin", "time_constant_minutes"):
            real(name, self.parameters[name], positive=True)
        coldest = real("min_temperature", min_temperature)
        warmest = real("max_temperature", max_temperature, coldest)
        levels = limited("levels", levels, 2)
        first = coldest if initial_temperature is None else initial_temperature

        def draw(rng: np.random.Generator) -> dict[str, float]:
            return {"temperature": rng.uniform(coldest, warmest)}

        super().__init__(
            step,
            {"temperature": real("initial_temperature", first, coldest, warmest)},
            intervals=intervals,
            levels=levels,
            data={
                "room": real("room_temperature", room_temperature),
                "kelvin_per_level": cooling_kelvin / (levels - 1),
                "kept": math.exp(-interval_minutes / time_constant_minutes),
                "coldest": coldest,
                "warmest": warmest,
            },
            constraints=("min_temperature", "max_temperature"),
            draw=draw if initial_temperature is None else None,
            power_kw=np.linspace(0, -power_kw, levels),
            interval_minutes=interval_minutes,
            start=start,
        )
