"""From wall times to instants: time zones, and days of 23 and 25 hours."""

import datetime as dt
from collections.abc import Iterator
from zoneinfo import ZoneInfo, available_timezones

import numpy as np
import pandas as pd

from models.readers.stamps import offset_minutes

BERLIN = ZoneInfo("Europe/Berlin")
_HOUR = pd.Timedelta(hours=1)


def parse_zone(name: str | dt.tzinfo) -> dt.tzinfo:
    """A zone from a name such as Europe/Berlin or UTC+01:00."""
    if isinstance(name, dt.tzinfo):
        return name
    try:
        # The database's CET has summer time, as people who write CET expect.
        return ZoneInfo(name)
    except (KeyError, ValueError, OSError):
        minutes = offset_minutes(name)
    if minutes is None or abs(minutes) >= 24 * 60:
        raise ValueError(f"unknown zone {name!r}; set timezone to a name such as Europe/Berlin, UTC or UTC+01:00")
    return dt.timezone(dt.timedelta(minutes=minutes))


def offsets_of(zone: dt.tzinfo) -> set[dt.timedelta]:
    """The offsets of a zone's winter and summer."""
    return {zone.utcoffset(dt.datetime(2020, month, 1)) or dt.timedelta() for month in (1, 7)}


def standard_time(zone: dt.tzinfo) -> dt.timezone:
    """The zone without its summer time."""
    return dt.timezone(min(offsets_of(zone)))


def is_skipped(wall: pd.DatetimeIndex, zone: dt.tzinfo) -> np.ndarray:
    """Which of the times the zone's clocks skip in spring."""
    return wall.tz_localize(zone, ambiguous=np.ones(len(wall), bool), nonexistent="NaT").isna()


def is_repeated(wall: pd.DatetimeIndex, zone: dt.tzinfo) -> np.ndarray:
    """Which of the times the zone's clocks show twice in autumn."""
    return wall.tz_localize(zone, ambiguous="NaT", nonexistent="shift_forward").isna()


def localise(wall: pd.DatetimeIndex, offsets_minutes: np.ndarray, zone: dt.tzinfo) -> pd.DatetimeIndex:
    """Place wall times in a zone, NaT where the clocks skip them. A row's own offset wins."""
    # Of two equal times, the first is summer time.
    local = wall.tz_localize(zone, ambiguous=~wall.duplicated(), nonexistent="NaT")
    by_offsets = _instants(wall, np.nan_to_num(offsets_minutes)).tz_convert(zone)
    return local.where(np.isnan(offsets_minutes), by_offsets)


def _instants(wall: pd.DatetimeIndex, offsets_minutes: np.ndarray) -> pd.DatetimeIndex:
    offsets = offsets_minutes.astype("i8").astype("timedelta64[m]")
    return (wall - offsets).tz_localize("UTC")


def zone_of_offsets(wall: pd.DatetimeIndex, offsets_minutes: np.ndarray) -> dt.tzinfo:
    """A zone whose clocks show these wall times, so that a start without an offset means what the file means."""
    stated = ~np.isnan(offsets_minutes)
    wall = wall[stated]
    offsets_minutes = offsets_minutes[stated]
    instants = _instants(wall, offsets_minutes)

    def fits(zone: dt.tzinfo, count: int) -> bool:
        shown = instants[:count].tz_convert(zone).tz_localize(None)
        return bool((shown == wall[:count]).all())

    for zone in _likeliest_zones(offsets_minutes):
        if fits(zone, 1) and fits(zone, len(wall)):  # most zones fail quickly on the first row
            return zone
    return dt.UTC


def _likeliest_zones(offsets_minutes: np.ndarray) -> Iterator[dt.tzinfo]:
    yield BERLIN
    if np.ptp(offsets_minutes) == 0 and abs(offsets_minutes[0]) < 24 * 60:
        yield dt.timezone(dt.timedelta(minutes=offsets_minutes[0]))
    yield from map(ZoneInfo, ["Europe/London", "Europe/Helsinki", "America/New_York"])
    yield from map(ZoneInfo, sorted(available_timezones()))


def follows_clock(wall: pd.DatetimeIndex, has_value: np.ndarray, zone: dt.tzinfo) -> bool | None:
    """Whether the rows skip and repeat the hours that the zone's clocks do; None if they meet no clock change."""
    skipped = is_skipped(wall, zone)
    repeated = is_repeated(wall, zone)
    if (skipped & has_value).any():
        return False
    if wall[repeated].has_duplicates:
        return True
    if len(wall) > 1 and abs(_steps(wall)).min() > _HOUR:  # too coarse to show it
        return None
    # In spring, a short step takes an hour longer on the clock.
    kept = wall[~skipped].unique().sort_values()
    elapsed = _steps(kept.tz_localize(zone, ambiguous=np.ones(len(kept), bool)))
    jumps_forward = (_steps(kept) - elapsed == _HOUR) & (elapsed <= _HOUR)
    if jumps_forward.any():
        return True
    return False if repeated.any() else None


def _steps(times: pd.DatetimeIndex) -> pd.TimedeltaIndex:
    return times[1:] - times[:-1]
