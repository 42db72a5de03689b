"""From the times as written to one instant for each row, and whether they are starts or ends."""

import datetime as dt
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from models.readers.durations import row_durations_ns, usual_step_ns
from models.readers.stated_zones import Stated
from models.readers.zones import (
    BERLIN,
    follows_clock,
    is_repeated,
    is_skipped,
    localise,
    offsets_of,
    standard_time,
    zone_of_offsets,
)

MOMENT = pd.Timedelta(milliseconds=1)
_DAY_NS = 86_400 * 10**9
_FIVE_MINUTES_NS = 300 * 10**9
_SUNDAY = 6


@dataclass(frozen=True)
class Rows:
    """The rows of a series as the file has them."""

    wall: pd.DatetimeIndex  # what a clock on the wall showed
    offsets_minutes: np.ndarray  # from UTC; NaN where a row states none
    values: np.ndarray
    lines: np.ndarray

    @property
    def has_value(self) -> np.ndarray:
        return ~np.isnan(self.values)

    def select(self, kept: np.ndarray | slice) -> "Rows":
        return Rows(self.wall[kept], self.offsets_minutes[kept], self.values[kept], self.lines[kept])


class RepeatedTimeError(ValueError):
    """Two rows give different values for one time."""


def place(rows: Rows, stated: Stated, asked: dt.tzinfo | None) -> tuple[pd.DatetimeIndex, pd.DatetimeIndex | None]:
    """The rows' instants, NaT where the clocks skip a time; and, if it fits better, a reading of them as ends.

    Many meters write an end on the clock that ran during its interval: 03:00 twice in autumn, 02:00 in spring.
    """
    index = _localised(rows, stated, asked)
    faults = _faults(index, rows)
    if faults:
        just_before = replace(rows, wall=rows.wall - MOMENT)
        ends = _localised(just_before, stated, asked) + MOMENT
        if ends.tz is not None and _faults(ends, rows) < faults:
            return index, ends
    return index, None


def _faults(index: pd.DatetimeIndex, rows: Rows) -> int:
    """How many values have no instant, and how many steps are not the usual one."""
    lost_values = index.isna() & rows.has_value
    times_ns = np.sort(index.dropna().asi8)
    odd_steps = np.diff(times_ns) != usual_step_ns(times_ns)
    return int(lost_values.sum() + odd_steps.sum())


def _localised(rows: Rows, stated: Stated, asked: dt.tzinfo | None) -> pd.DatetimeIndex:
    if stated.zone is None or stated.loose:
        zone = _likely_zone(rows, stated.zone, asked)
        return rows.wall if zone is None else localise(rows.wall, rows.offsets_minutes, zone)
    index = localise(rows.wall, rows.offsets_minutes, stated.zone)
    is_refuted = (index.isna() & rows.has_value).any() or index.dropna().has_duplicates
    if asked is None or not is_refuted:
        return index
    # The rows contradict the file's statement, so the option may correct it.
    corrected = localise(rows.wall, rows.offsets_minutes, asked)
    return corrected if _faults(corrected, rows) < _faults(index, rows) else index


def _likely_zone(rows: Rows, label: dt.tzinfo | None, asked: dt.tzinfo | None) -> dt.tzinfo | None:
    """The zone of a file that states none, or only a `label` such as MEZ, which may or may not have summer time."""
    # The option says what the label means, if it can mean that. Otherwise it asks for a conversion.
    if asked and (label is None or _are_compatible(asked, label)):
        return asked
    if not np.isnan(rows.offsets_minutes).all():
        return BERLIN if label is BERLIN else zone_of_offsets(rows.wall, rows.offsets_minutes)
    region = label if label and len(offsets_of(label)) > 1 else BERLIN
    follows = follows_clock(rows.wall, rows.has_value, region)
    if follows:
        return region
    if label and follows is False:
        return standard_time(label)
    return label


def _are_compatible(one: dt.tzinfo, other: dt.tzinfo) -> bool:
    return offsets_of(one) <= offsets_of(other) or offsets_of(other) <= offsets_of(one)


def padded_rows(rows: Rows, zone: dt.tzinfo, are_ends: bool) -> np.ndarray:
    """Which rows only fill the hour that the zone's clocks skip with zeros.

    Zeros there may also be true values of a file without summer time. So they count as padding only if the file
    shows that it follows the clocks, by having the repeated hour twice and no other time.
    """
    twice = rows.wall[rows.wall.duplicated()]
    if len(twice) and np.isnan(rows.offsets_minutes).all():
        shifts = [MOMENT, pd.Timedelta(0)] if are_ends else [pd.Timedelta(0), MOMENT]
        for shift in shifts:
            skipped = is_skipped(rows.wall - shift, zone)
            if is_repeated(twice - shift, zone).all() and (rows.values[skipped] == 0).all():
                return skipped
    return np.zeros(len(rows.wall), bool)


def short_of_the_end(wall: pd.DatetimeIndex) -> pd.Timedelta:
    """The minute or second by which times such as 00:14, 00:29, … fall short of their intervals' ends."""
    step_ns = _step_ns(wall)
    if step_ns >= _FIVE_MINUTES_NS:
        for short in (pd.Timedelta(minutes=1), pd.Timedelta(seconds=1)):
            if ((wall + short).asi8 % step_ns == 0).all():
                return short
    return pd.Timedelta(0)


def sign_of_ends(wall: pd.DatetimeIndex) -> str | None:
    """What suggests that the times are ends."""
    first = wall.min()
    step_ns = _step_ns(wall)
    begins_a_step_after_midnight = 0 < step_ns < _DAY_NS / 2 and first.value % _DAY_NS == step_ns
    if begins_a_step_after_midnight and wall.max().value % _DAY_NS == 0:
        return f"the rows run from {first:%H:%M} to midnight"
    if short_of_the_end(wall):
        return f"the rows have times such as {first:%H:%M:%S}"
    return None


def _step_ns(wall: pd.DatetimeIndex) -> int:
    return usual_step_ns(np.unique(wall.asi8))


def ends_to_starts(series: pd.Series) -> pd.Series:
    """Move each row back by its length."""
    mirrored_ns = -series.index.asi8[::-1]  # with time running backwards, ends are starts
    durations_ns = row_durations_ns(mirrored_ns)[::-1]
    return series.set_axis(series.index - pd.to_timedelta(durations_ns, unit="ns"))


def sorted_and_unique(index: pd.DatetimeIndex, rows: Rows) -> pd.Series:
    """The rows' values on their instants, without the rows that overlapping exports repeat."""
    _refuse_values_at_skipped_times(index, rows)
    frame = pd.DataFrame({"time": index, "value": rows.values, "line": rows.lines}).dropna(subset="time")
    repeats = frame.duplicated(["time", "value"])
    if index.tz is None:
        # If rows repeat only early on Sundays, that may be an unknown zone's clock change.
        early_on_sunday = (frame["time"].dt.day_of_week == _SUNDAY) & (frame["time"].dt.hour < 4)
        if early_on_sunday[repeats].all():
            repeats[:] = False
    frame = frame[~repeats]
    repeated_times = frame["time"][frame["time"].duplicated()]
    if len(repeated_times):
        time = repeated_times.iloc[0]
        first, second, *_ = sorted(frame["line"][frame["time"] == time])
        raise RepeatedTimeError(f"lines {first} and {second} both give a value for {time}")
    times = pd.DatetimeIndex(frame["time"]).rename(None)
    return pd.Series(frame["value"].to_numpy(), times).sort_index()


def _refuse_values_at_skipped_times(index: pd.DatetimeIndex, rows: Rows) -> None:
    lost = rows.select(index.isna() & rows.has_value)
    if not len(lost.wall):
        return
    message = (
        f"line {lost.lines[0]}: the clocks of {index.tz} skip {lost.wall[0]:%Y-%m-%d %H:%M}; "
        f"if the file ignores summer time, set timezone to {standard_time(index.tz)}"
    )
    if (lost.values == 0).all():
        lines = ", ".join(map(str, np.sort(lost.lines)[:12]))
        message += f"; if zeros only pad that hour, delete their lines ({lines})"
    raise ValueError(message)
