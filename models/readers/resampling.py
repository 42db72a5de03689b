"""From a time series to one value for each interval of a horizon."""

import datetime as dt
import math
from numbers import Integral

import numpy as np
import pandas as pd

from landscape.support.warn import warn
from models.readers.durations import HOUR_NS, row_durations_ns
from models.readers.typical_year import repeated
from models.readers.units import CELSIUS, KW, KWH, KWH_PER_PRICE_UNIT, UNITS_OF, normalise_unit

_LAST_YEAR = 2260  # that pandas can hold in nanoseconds


def resample(
    series: pd.Series, start: pd.Timestamp | str, intervals: int, interval_minutes: float, quantity: str
) -> np.ndarray:
    """Return the time-weighted mean of a series over each interval of elapsed time from `start`.

    Each row holds until the next one, or for the series' resolution there if rows are left out. A gap or a missing
    value inside the horizon raises a ValueError. A typical weather year repeats, so it serves any start.

    Parameters
    ----------
    series : pandas.Series
        Values on an index of interval starts, with their unit in ``attrs["unit"]``, as `read_series` returns them.
    start : str or pandas.Timestamp
        When the first interval begins, with the year first. Without an offset, it is a time in the series' zone.
    intervals : int
        The number of intervals.
    interval_minutes : float
        The length of each.
    quantity : {"power", "price", "temperature"}
        What the values are. A power may be given as the energy of each row, which is conserved.

    Returns
    -------
    numpy.ndarray
        One value for each interval, in kW, EUR/kWh or °C.

    Examples
    --------
    >>> import pandas as pd
    >>> from models.readers import resample
    >>> heat = pd.Series([1.5, 2.5], pd.date_range("2024-01-15", periods=2, freq="15min"))
    >>> heat.attrs["unit"] = "kWh"
    >>> resample(heat, "2024-01-15", 3, 10, "power").tolist()
    [6.0, 8.0, 10.0]
    """
    if not isinstance(intervals, Integral) or intervals < 1:
        raise ValueError(f"intervals must be a whole number of at least 1, not {intervals!r}")
    if not (math.isfinite(interval_minutes) and interval_minutes * 60e9 >= 1):
        raise ValueError(f"interval_minutes must be a positive number, not {interval_minutes!r}")
    label = "the series" if series.name is None else repr(str(series.name))
    if not isinstance(series.index, pd.DatetimeIndex) or series.index.hasnans or series.index.has_duplicates:
        raise ValueError(f"{label} needs an index of times, each given once")
    unit = _unit(series, quantity, label)
    series = series.sort_index()
    start = parse_start(start)
    if series.index.tz is not None:
        start = in_zone(start, series.index.tz)
    elif start.tz is not None:
        warn_of_unknown_zone(label, series, start, start.tz)
        start = start.tz_localize(None)
    if series.attrs.get("typical_year") and len(series):
        whole_years = int(intervals * interval_minutes / (365 * 1440))
        last_year = min(start.year + whole_years + 2, _LAST_YEAR)
        series = repeated(series, range(start.year - 1, last_year + 1))
    steps = _StepFunction(series, unit, label)
    return steps.means(steps.edges_ns(start.value, int(intervals), round(interval_minutes * 60e9)))


class _StepFunction:
    """A sorted series as values that each hold from their row's start to its end."""

    def __init__(self, series: pd.Series, unit: str, label: str) -> None:
        self.label = label
        self.zone = series.index.tz
        self.starts_ns = series.index.as_unit("ns").asi8
        durations_ns = row_durations_ns(self.starts_ns)
        self.ends_ns = self.starts_ns + durations_ns
        self.values = _convert(series.to_numpy(dtype=float, na_value=np.nan), unit, durations_ns / HOUR_NS)

    def edges_ns(self, start_ns: int, intervals: int, interval_ns: int) -> np.ndarray:
        """The edges of the intervals, which must lie within the series."""
        end_ns = start_ns + intervals * interval_ns
        slack_ns = intervals  # a length such as a seventh of an hour is rounded, by up to a nanosecond each
        first_ns = int(self.starts_ns[0])
        last_ns = int(self.ends_ns[-1])
        if start_ns < first_ns or end_ns > last_ns + slack_ns:
            missing_ns = start_ns if start_ns < first_ns else max(start_ns, last_ns)
            raise ValueError(
                f"{self.label} has no value for {self._shown(missing_ns)}: it runs from {self._shown(first_ns)} to "
                f"{self._shown(last_ns)}; choose another start or fewer intervals"
            )
        edges_ns = start_ns + interval_ns * np.arange(intervals + 1)
        nearest_end_ns = self.ends_ns[np.abs(self.ends_ns - end_ns).argmin()]
        if abs(nearest_end_ns - end_ns) <= slack_ns:
            edges_ns[-1] = nearest_end_ns
        return edges_ns

    def means(self, edges_ns: np.ndarray) -> np.ndarray:
        """The mean between each two edges: a weighted sum over pieces that each lie in one interval and one row."""
        row_edges_ns = np.concatenate([self.starts_ns, self.ends_ns])
        is_inside = (row_edges_ns > edges_ns[0]) & (row_edges_ns < edges_ns[-1])
        cuts_ns = np.union1d(edges_ns, row_edges_ns[is_inside])
        piece_starts_ns = cuts_ns[:-1]
        rows = np.searchsorted(self.starts_ns, piece_starts_ns, side="right") - 1
        self._refuse_missing(piece_starts_ns, rows)
        intervals = np.searchsorted(edges_ns, piece_starts_ns, side="right") - 1
        weights = np.diff(cuts_ns) / np.diff(edges_ns)[intervals]
        return np.bincount(intervals, self.values[rows] * weights, len(edges_ns) - 1)

    def _refuse_missing(self, times_ns: np.ndarray, rows: np.ndarray) -> None:
        """`rows` are the last that begin before each of the times."""
        in_gap = times_ns >= self.ends_ns[rows]
        missing = np.flatnonzero(in_gap | ~np.isfinite(self.values[rows]))
        if not missing.size:
            return
        first = missing[0]
        reason = "the value is missing"
        if in_gap[first]:
            gap_start_ns = self.ends_ns[rows[first]]
            gap_end_ns = self.starts_ns[rows[first] + 1]
            reason = f"there is a gap from {self._shown(gap_start_ns)} to {self._shown(gap_end_ns)}"
            if self.zone is None and gap_end_ns - gap_start_ns == HOUR_NS:
                reason += "; if the clocks went forward then, set timezone to the file's zone"
        raise ValueError(f"{self.label} has no value for {self._shown(times_ns[first])}: {reason}")

    def _shown(self, time_ns: int) -> str:
        return str(pd.Timestamp(time_ns, tz=self.zone))


def _unit(series: pd.Series, quantity: str, label: str) -> str:
    if quantity not in UNITS_OF:
        raise ValueError(f"quantity must be one of {', '.join(UNITS_OF)}, not {quantity!r}")
    stated = series.attrs.get("unit")
    if not stated and quantity == "temperature":
        stated = "°C"
    unit = normalise_unit(str(stated))
    if unit is None or unit not in UNITS_OF[quantity]:
        problem = f"is in {stated}, which is no known unit of {quantity}" if stated else "names no known unit"
        raise ValueError(f"{label} {problem}; set unit to one of {', '.join(UNITS_OF[quantity])}")
    return unit


def _convert(values: np.ndarray, unit: str, durations_hours: np.ndarray) -> np.ndarray:
    """In kW, EUR/kWh or °C."""
    if unit in KW:
        return values * KW[unit]
    if unit in KWH:
        return values * KWH[unit] / durations_hours
    if unit in KWH_PER_PRICE_UNIT:
        return values / KWH_PER_PRICE_UNIT[unit]
    factor, offset = CELSIUS[unit]
    celsius = values * factor + offset
    return np.where(celsius < -273.15, np.nan, celsius)  # weather services write -999 for a missing value


def parse_start(start: dt.date | str) -> pd.Timestamp:
    """The option `start` as a time."""
    # pandas would read 03.04.2024 as the fourth of March, and 2024 as nanoseconds.
    is_clear = not isinstance(start, int | float)
    if isinstance(start, str):
        is_clear = start.strip()[:4].isdigit()
    try:
        time = pd.Timestamp(start if is_clear else None).as_unit("ns")
    except (ValueError, TypeError, AttributeError):
        time = pd.NaT
    if pd.isna(time):
        raise ValueError(f"{start!r} is not a time with the year first; set start like 2024-01-31 13:00")
    return time


def in_zone(start: pd.Timestamp, zone: dt.tzinfo) -> pd.Timestamp:
    """The same instant if the start has an offset, and otherwise the same time on the zone's clocks."""
    if start.tz:
        return start.tz_convert(zone)
    placed = start.tz_localize(zone, ambiguous="NaT", nonexistent="NaT")
    if pd.isna(placed):
        raise ValueError(f"the clocks of {zone} skip or repeat {start}; give start an offset such as +01:00")
    return placed


def warn_of_unknown_zone(label: str, series: pd.Series, start: pd.Timestamp, zone: dt.tzinfo) -> None:
    """For a series without a zone that is about to be set against times with one."""
    if series.attrs.get("undated") and series.index[0] == start.tz_localize(None):  # laid from this very start
        return
    warn(
        f"{label} has no time zone, so its times are taken to be in {zone}; set timezone to the zone of its file "
        "(or call tz_localize on the Series) to confirm or correct that"
    )
