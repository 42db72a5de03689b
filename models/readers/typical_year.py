"""Weather years that stand for any year."""

import calendar
import datetime as dt
from collections.abc import Iterable

import numpy as np
import pandas as pd


def is_patchwork(wall: pd.DatetimeIndex) -> bool:
    """Whether the twelve months follow each other but come from years in no order."""
    inner = wall[:-1]  # the last row may end at New Year
    if inner.month.nunique() != 12 or not inner.month.is_monotonic_increasing:
        return False
    year_changes = np.diff(inner.year)
    return bool((year_changes < 0).any() and (year_changes > 0).any())


def year_for(wall: pd.DatetimeIndex) -> int:
    """One of the times' years that has all their days: that of a 29 February, or else the first."""
    leap_days = wall[_is_february(wall, 29)]
    return leap_days[0].year if len(leap_days) else wall[0].year


def in_year(wall: pd.DatetimeIndex, year: int) -> pd.DatetimeIndex:
    """The same days and times in another year; NaT for a 29 February that it lacks."""
    parts = pd.DataFrame({"year": year, "month": wall.month, "day": wall.day})
    days = pd.DatetimeIndex(pd.to_datetime(parts, errors="coerce")).as_unit("ns")
    time_of_day = wall - wall.normalize()
    return days + time_of_day


def repeated(series: pd.Series, years: Iterable[int]) -> pd.Series:
    """The series on each of these years, in standard time. A missing 29 February is the 28th again."""
    zone = series.index.tz
    if zone is not None:
        first = series.index[0]
        standard = dt.timezone(first.utcoffset() - (first.dst() or dt.timedelta()))
        without_zone = series.tz_convert(standard).tz_localize(None)
        return repeated(without_zone, years).tz_localize(standard).tz_convert(zone)

    wall = series.index
    lacks_leap_day = not _is_february(wall, 29).any()
    pieces = []
    for year in years:
        moved = series.set_axis(in_year(wall, year))
        pieces.append(moved)
        if calendar.isleap(year) and lacks_leap_day:
            pieces.append(moved[_is_february(wall, 28)].shift(freq=pd.Timedelta(days=1)))
    joined = pd.concat(pieces)
    kept = joined.index.notna() & ~joined.index.duplicated()
    return joined[kept].sort_index()


def _is_february(wall: pd.DatetimeIndex, day: int) -> np.ndarray:
    return (wall.month == 2) & (wall.day == day)
