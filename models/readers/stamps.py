"""From cells to wall times and their offsets from UTC."""

import datetime as dt
import re
from collections.abc import Sequence
from functools import lru_cache

import numpy as np
import pandas as pd

_MONTH_NAMES = "jan|jän feb mar|mär|mrz apr may|mai jun jul aug sep oct|okt nov dec|dez"
_MONTHS = {name: month for month, names in enumerate(_MONTH_NAMES.split(), 1) for name in names.split("|")}
_MONTH = rf"(?:{'|'.join(_MONTHS)})[a-z]*\.?"
_YEAR = r"(?:\d{4}|\d\d)"
_DATE = (
    rf"\d{{4}}[-/.]\d\d?[-/.]\d\d?|\d\d?[-/.]\d\d?[-/.]{_YEAR}"
    rf"|\d\d?\.?[ -]?{_MONTH}[ -]?{_YEAR}|{_MONTH} \d\d?,? \d{{4}}"
)
_CLOCK = (
    r"(?P<hour>\d\d?):(?P<minute>\d\d)(?::(?P<second>\d\d(?:\.\d+)?))?\s*(?P<half>[ap]m)?(?:uhr)?"
    r"\s*\(?(?P<zone>z|ces?t|mes?z|ees?t|wes?t|(?:utc|gmt)?[+-]\d\d?(?::?\d\d)?|utc|gmt)?\)?"
)
_RANGE_END = r"(?:(?:\s+-\s+|\s*–\s*|\s+(?:bis|to)\s+)\w.*\d:\d\d.{0,14})?"
_WEEKDAY = r"(?:(?:mo|tu|di|we|mi|th|do|fr|sa|su|so)[a-z]*\.?,?\s+)?"

# A date, perhaps with a time; a time alone; 13-14 for an hour; and digits alone, such as 2024013113.
STAMP = re.compile(rf"{_WEEKDAY}(?P<date>{_DATE})(?:(?:,?\s+|[t_]){_CLOCK})?{_RANGE_END}", re.IGNORECASE)
CLOCK = re.compile(rf"{_CLOCK}{_RANGE_END}", re.IGNORECASE)
HOUR_RANGE = re.compile(r"([01]?\d|2[0-3])\s*[-–]\s*(?:[01]?\d|2[0-4])(?:\s*(?:h|uhr))?", re.IGNORECASE)
COMPACT = re.compile(r"((?:1[89]|20)\d\d)(0[1-9]|1[0-2])([0-3]\d)(?:[T :]?([0-2]\d)(?::?(\d\d))?(?::?(\d\d))?(Z)?)?")
SERIAL = re.compile(r"[2-6]\d{4}(?:[.,]\d+)?|1\d{9}(?:\d{3})?(?:\.0+)?")  # spreadsheet days, or Unix (milli)seconds

_OFFSET_HOURS = {"z": 0, "utc": 0, "gmt": 0, "wet": 0, "west": 1, "cet": 1, "mez": 1, "cest": 2, "mesz": 2}
_OFFSET_HOURS |= {"eet": 2, "eest": 3}
_SECONDS_A_DAY = 86_400
_SPREADSHEET_DAY_0 = dt.datetime(1899, 12, 30)


@lru_cache(maxsize=64)
def offset_minutes(zone: str) -> int | None:
    """Read a label such as CEST, +01:00 or UTC+1."""
    label = zone.lower()
    if label in _OFFSET_HOURS:
        return 60 * _OFFSET_HOURS[label]
    match = re.fullmatch(r"(?:utc|gmt)?([+-])(\d\d?):?(\d\d)?", label)
    if not match:
        return None
    sign, hours, minutes = match.groups("0")
    size = 60 * int(hours) + int(minutes)
    return -size if sign == "-" else size


def spell_out(cell: str) -> str:
    """Rewrite a time that is a bare number in ISO style."""
    if match := COMPACT.fullmatch(cell):
        year, month, day, hour, minute, second, _ = match.groups("00")
        zone = match[7] or ""
        return f"{year}-{month}-{day} {hour}:{minute}:{second}{zone}"
    if not SERIAL.fullmatch(cell):
        return cell
    number = float(cell.replace(",", "."))
    if number > 1e9:
        unix_seconds = number / 1000 if number > 1e12 else number
        return dt.datetime.fromtimestamp(unix_seconds, dt.UTC).isoformat()
    # Five decimals of a day are only good to the second, so a time that near a minute is that minute.
    seconds = number * _SECONDS_A_DAY
    at_whole_minute = 60 * round(seconds / 60)
    seconds = at_whole_minute if abs(seconds - at_whole_minute) < 0.9 else round(seconds)
    return str(_SPREADSHEET_DAY_0 + dt.timedelta(seconds=seconds))


def parse_stamps(cells: Sequence[str], lines: np.ndarray, dayfirst: bool | None) -> tuple[pd.DatetimeIndex, np.ndarray]:
    """Each row's wall time, and its offset in minutes (NaN where it states none)."""
    dates = []
    seconds = []
    offsets_minutes = []
    first_lines: dict[str, int] = {}  # of each date, which is then parsed only once
    for cell, line in zip(cells, lines, strict=True):
        match = STAMP.fullmatch(cell)
        second = second_of_day(match) if match else None
        if match is None or second is None:
            raise ValueError(f"line {line}: {cell[:60]!r} is not a date and time")
        dates.append(match["date"])
        first_lines.setdefault(match["date"], line)
        seconds.append(second)
        offsets_minutes.append(offset_minutes(match["zone"] or ""))
    if dayfirst is None:
        dayfirst = _shows_day_first(first_lines)
    day_numbers = {date: _day_number(date, line, dayfirst) for date, line in first_lines.items()}
    midnights_ns = np.array([day_numbers[date] for date in dates]) * _SECONDS_A_DAY * 10**9
    since_midnight_ns = np.rint(np.multiply(seconds, 1e9)).astype("i8")
    wall = pd.DatetimeIndex((midnights_ns + since_midnight_ns).astype("datetime64[ns]"))
    return wall, np.array(offsets_minutes, dtype=float)


def second_of_day(match: re.Match[str]) -> float | None:
    """The seconds since midnight in a match of `STAMP` or `CLOCK`; None if no clock shows that time."""
    hour = int(match["hour"] or 0)
    minute = int(match["minute"] or 0)
    second = float(match["second"] or 0)
    if match["half"]:
        hour %= 12
        if match["half"].lower() == "pm":
            hour += 12
    total = 3600 * hour + 60 * minute + second
    if minute >= 60 or second >= 60 or total > _SECONDS_A_DAY:
        return None
    return total


def _day_and_month(date: str) -> tuple[int, int] | None:
    """The first two numbers of a date that does not say which of them is the day."""
    match = re.match(r"(\d\d?)[-/.](\d\d?)[-/.]", date)
    return (int(match[1]), int(match[2])) if match else None


def _shows_day_first(first_lines: dict[str, int]) -> bool:
    """Whether the dates start with the day, which a number above 12 shows."""
    pairs = {date: pair for date in first_lines if (pair := _day_and_month(date))}
    for first, second in pairs.values():
        if max(first, second) > 12:
            return first > 12
    for date, (first, second) in pairs.items():
        if first != second and "." not in date:  # dates with points start with the day everywhere
            raise ValueError(
                f"line {first_lines[date]}: {date!r} may start with the day or the month; set dayfirst to true or false"
            )
    return True


def _day_number(date: str, line: int, dayfirst: bool) -> int:
    """Days since 1970."""
    numbers = [int(digits) for digits in re.findall(r"\d+", date)]
    hint = ""
    if name := re.search(_MONTH, date, re.IGNORECASE):
        day, year = numbers
        month = _MONTHS[name[0][:3].lower()]
    elif pair := _day_and_month(date):
        day, month = pair if dayfirst else pair[::-1]
        year = numbers[2]
        hint = f" with the {'day' if dayfirst else 'month'} first; correct it or set dayfirst"
    else:
        year, month, day = numbers
    if year < 100:
        year += 2000 if year < 69 else 1900
    if not 1700 <= year <= 2200:
        raise ValueError(f"line {line}: the year of {date!r} is not between 1700 and 2200")
    try:
        return (dt.date(year, month, day) - dt.date(1970, 1, 1)).days
    except ValueError:
        raise ValueError(f"line {line}: {date!r} is not a date{hint}") from None
