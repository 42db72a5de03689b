"""The house's heat demand on the plant's intervals, with energy conserved."""

import math

import numpy as np
import pandas as pd

from models.chp import vdi

HEATING_LIMIT = 15.0  # °C outdoors, above which the house is not heated
DRAWS_A_DAY = 10


class Horizon:
    """Intervals of equal length on the reference year, which repeats."""

    def __init__(self, start: pd.Timestamp, intervals: int, interval_minutes: float) -> None:
        self.hours = interval_minutes / 60
        first_minute = start.hour * 60 + start.minute + start.second / 60
        self.edges = first_minute + np.arange(intervals + 1) * interval_minutes  # in minutes from the first midnight
        self.days = vdi.days_of_year(start, math.ceil(self.edges[-1] / vdi.MINUTES_A_DAY))

    def mean_power_kw(self, year_kwh: np.ndarray) -> np.ndarray:
        """The mean power in each interval, from the energy of each (day, minute) of the year.

        It is the difference of the energy used up to the interval's two edges. That energy is the sum of the days
        before, of the day's whole minutes, and of the part of the minute in which the edge lies.
        """
        distinct_days, row_of_day = np.unique(self.days, return_inverse=True)
        minutes_kwh = year_kwh[distinct_days]
        before_minute_kwh = np.pad(np.cumsum(minutes_kwh, axis=1), ((0, 0), (1, 0)))
        before_day_kwh = np.concatenate([[0.0], np.cumsum(before_minute_kwh[row_of_day, -1])])

        day, minute = np.divmod(self.edges, vdi.MINUTES_A_DAY)
        day = day.astype(int)
        whole_minute = minute.astype(int)
        row = np.append(row_of_day, 0)[day]  # the last edge may be the midnight after the last day
        within_minute_kwh = (minute - whole_minute) * minutes_kwh[row, whole_minute]
        energy_kwh = before_day_kwh[day] + before_minute_kwh[row, whole_minute] + within_minute_kwh
        return np.diff(energy_kwh) / self.hours

    def random_draws_kw(self, daily_kwh: np.ndarray, rng: np.random.Generator) -> np.ndarray:
        """The power in each interval if each day's energy is drawn a few times, at random and in random shares."""
        uniform = rng.random((self.days.size, 2, DRAWS_A_DAY))
        day = np.arange(self.days.size)[:, None]
        minutes = (day + uniform[:, 0]) * vdi.MINUTES_A_DAY
        sizes_kwh = -np.log1p(-uniform[:, 1])  # exponential numbers, once scaled to a sum, are uniform shares
        sizes_kwh *= daily_kwh[:, None] / sizes_kwh.sum(axis=1, keepdims=True)
        bins = np.searchsorted(self.edges, minutes.ravel(), side="right")
        binned_kwh = np.bincount(bins, sizes_kwh.ravel(), self.edges.size + 1)
        return binned_kwh[1:-1] / self.hours  # the outer bins are before and after the horizon


def heating_from_temperature_kw(outdoor: np.ndarray, annual_kwh: float, region: int) -> np.ndarray:
    """Proportional to the kelvins below the heating limit, such that the reference year takes `annual_kwh`."""
    return np.maximum(HEATING_LIMIT - outdoor, 0) * annual_kwh / vdi.degree_hours(region, HEATING_LIMIT)
