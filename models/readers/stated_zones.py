"""The time zone that a file states: in the name of its times, in a column, or in the notes around its table."""

import datetime as dt
import re
from collections.abc import Sequence
from contextlib import suppress
from typing import NamedTuple
from zoneinfo import ZoneInfo, available_timezones

import numpy as np

from models.readers.layout import Layout
from models.readers.stamps import offset_minutes, parse_stamps, spell_out
from models.readers.zones import offsets_of, parse_zone

ZONE_COLUMN = re.compile(r"(time[ _]?zone|zeitzone|tz|(utc|gmt)[ _]?offset)([ _]\w+| ?[\[(].*)?", re.IGNORECASE)

_REGION = re.compile(r"\b(Africa|America|Asia|Atlantic|Australia|Europe|Indian|Pacific|US)(/[A-Z][\w-]+)+")
_CLOCKS = {  # by the labels of winter and summer time
    ("CET", "CEST"): "Europe/Berlin",
    ("MEZ", "MESZ"): "Europe/Berlin",
    ("EET", "EEST"): "Europe/Helsinki",
    ("WET", "WEST"): "Europe/Lisbon",
    ("GMT", "BST"): "Europe/London",
    ("EST", "EDT"): "America/New_York",
    ("CST", "CDT"): "America/Chicago",
    ("MST", "MDT"): "America/Denver",
    ("PST", "PDT"): "America/Los_Angeles",
}
_UNCLEAR_ALONE = ("WET", "WEST", "GMT", "BST", "CST", "MST")  # words, or in use for several zones
_MADE_AT = re.compile(r"((export|generat|creat|updat|download)ed|erstellt)\W+(at|on|am|\d)", re.IGNORECASE)
_CLOCK_OR_OFFSET = re.compile(r"(?<![-+\d])\d\d?:\d\d|offset", re.IGNORECASE)
_ZONE_CELL = re.compile(rf"UTC|CES?T|MES?Z|{_REGION.pattern}")
_KEY_AND_NUMBER = r"(?:^|,)\W*(?:{key})(?: ?[\[(]\w+[\])])?[\s\":=,]*([-+]?\d+(?:[.:]\d+)?)(?![\w:-])"
_LARGEST_OFFSET_MINUTES = 14 * 60


class Stated(NamedTuple):
    """What a file says about its zone."""

    zone: dt.tzinfo | None = None
    loose: bool = False  # a label such as MEZ or GMT+1, which is used with and without summer time
    shown: dt.tzinfo | None = None  # the zone of the result, where that differs
    doubt: str | None = None  # why a statement was not used


def zone_in(text: str) -> Stated | None:
    """The zone that a name or a phrase mentions."""
    if region := _REGION.search(text):
        with suppress(ValueError):
            return Stated(parse_zone(region[0]))
    if city := re.search(r"\((?:UTC|GMT)[+-]\d\d:\d\d\) (\w+)", text):  # as Windows writes it
        names = [name for name in available_timezones() if name.endswith(f"/{city[1]}")]
        if names:
            return Stated(ZoneInfo(min(names)))
    # Make labels words of their own, in capitals: "HourUTC" and "time_cet" become "Hour UTC" and "time CET".
    words = re.sub(r"(?<=[a-z\d])(?=UTC|GMT|CES?T|MES?Z)|(?=(?:UTC|utc)\b)|_", " ", text)
    words = re.sub(r"\b(utc|gmt|[ce]es?t|mes?z)\b", lambda match: match[0].upper(), words, flags=re.IGNORECASE)
    for (winter, summer), name in _CLOCKS.items():
        if re.search(rf"\b({winter} ?[/ ] ?{summer}|{summer}/{winter})\b", words):
            return Stated(ZoneInfo(name))
    if offset := re.search(r"\b(?:UTC|GMT) ?([+-]) ?([01]?\d(:?\d\d)?)\b", words):
        return Stated(parse_zone(f"UTC{offset[1]}{offset[2]}"), loose=True)
    if re.search(r"\b(UTC|GMT)\b", words):
        return Stated(dt.UTC)
    for labels, name in _CLOCKS.items():
        if any(re.search(rf"\b{label}\b", words) for label in labels if label not in _UNCLEAR_ALONE):
            return Stated(ZoneInfo(name), loose=True)
    return None


def stated_zone(
    layout: Layout, rows: Sequence[int], wall_ns: np.ndarray, offsets_minutes: np.ndarray, dayfirst: bool | None
) -> tuple[Stated, np.ndarray]:
    """The zone, and each row's offset. What stands nearer to the times wins."""
    if named := zone_in(layout.time_name):
        return named, offsets_minutes
    lacks_offset = np.isnan(offsets_minutes)
    if not lacks_offset.any():
        return Stated(), offsets_minutes
    found = _in_a_column(layout, rows)
    if found is None:
        found = _from_utc_column(layout, rows, wall_ns, dayfirst)
    if isinstance(found, np.ndarray):
        return Stated(), np.where(lacks_offset, found, offsets_minutes)
    return found or _in_notes(layout), offsets_minutes


def _minutes(label: str) -> float | None:
    """An offset as a label, or as a number of hours, minutes or seconds: their ranges do not overlap."""
    if re.fullmatch(r"[-+]?([1-9]\d*|0\d?)([.,]\d+)?", label):
        number = float(label.replace(",", "."))
        if abs(number) <= _LARGEST_OFFSET_MINUTES / 60:
            minutes = number * 60
        elif abs(number) <= _LARGEST_OFFSET_MINUTES:
            minutes = number
        else:
            minutes = number / 60
        if minutes % 15 == 0 and abs(minutes) <= _LARGEST_OFFSET_MINUTES:
            return minutes
    labelled = offset_minutes(label)
    if labelled is None or abs(labelled) > _LARGEST_OFFSET_MINUTES:
        return None
    return labelled


def _in_a_column(layout: Layout, rows: Sequence[int]) -> Stated | np.ndarray | None:
    """The one zone that a column names, or each row's offset in minutes."""
    for column in layout.other_columns:
        name = layout.names[column]
        if not (ZONE_COLUMN.fullmatch(name) or _ZONE_CELL.fullmatch(layout.table.cell(rows[0], column))):
            continue
        cells = layout.table.column(column, rows)
        labels = set(cells) - {""}
        if not labels:
            continue
        if len(labels) == 1 and (stated := zone_in(min(labels))):
            return stated
        minutes = _minutes_of_labels(labels)
        if None in minutes.values():
            return Stated(doubt=f"the column {name!r} names no single known zone")
        return np.array([minutes.get(cell) for cell in cells], dtype=float)
    return None


def _minutes_of_labels(labels: set[str]) -> dict[str, float | None]:
    for (winter, summer), name in _CLOCKS.items():
        if labels == {winter, summer}:
            winter_minutes = min(offsets_of(ZoneInfo(name))).total_seconds() / 60
            return {winter: winter_minutes, summer: winter_minutes + 60}
    return {label: _minutes(label) for label in labels}


def _from_utc_column(
    layout: Layout, rows: Sequence[int], wall_ns: np.ndarray, dayfirst: bool | None
) -> np.ndarray | None:
    """The offsets of local times that stand beside the same times in UTC."""
    for column in layout.twin_columns:
        name = layout.names[column]
        cells = [spell_out(cell) for cell in layout.table.column(column, rows)]
        stated = zone_in(name) or _noted_for(layout, name) or Stated()
        if stated.zone is not dt.UTC and not cells[0].endswith(("Z", "+00:00")):
            continue
        try:
            utc, _ = parse_stamps(cells, np.asarray(rows), dayfirst)
        except ValueError:
            continue
        minutes = (wall_ns - utc.asi8) / 60e9
        are_offsets = (minutes % 15 == 0).all() and np.abs(minutes).max() <= _LARGEST_OFFSET_MINUTES
        if are_offsets and np.ptp(minutes) <= 60:
            return minutes
    return None


def _clauses(layout: Layout) -> list[str]:
    """The parts of the notes that may speak of the rows' zone.

    A zone after a clock time, or beside a word such as "exported", is that of the export and not of the rows.
    """
    notes = [note for note in layout.notes if not _MADE_AT.search(note)]
    clauses = [clause for note in notes for clause in re.split(r"[,;\t]", note)]
    return [clause for clause in clauses if not _CLOCK_OR_OFFSET.search(clause)]


def _subject(layout: Layout, clause: str) -> str | None:
    """The column of times that a clause such as "local_time in Europe/Berlin" speaks of."""
    names = {layout.time_name, *(layout.names[column] for column in layout.twin_columns)} - {""}
    for name in sorted(names, key=len, reverse=True):
        spelling = re.escape(name).replace("_", "[_ ]")
        if re.search(rf'\b{spelling}"?(:| in\b)', clause, re.IGNORECASE):
            return name
    return None


def _mentioned(clauses: list[str]) -> set[Stated]:
    """The zones in these clauses, which may each name a region and a label beside it."""
    texts = clauses + [_REGION.sub("", clause) for clause in clauses]
    return {stated for stated in map(zone_in, texts) if stated}


def _noted_for(layout: Layout, name: str) -> Stated | None:
    """The one zone that the notes give for this column of times."""
    about_it = [clause for clause in _clauses(layout) if _subject(layout, clause) == name]
    mentioned = _mentioned(about_it)
    return mentioned.pop() if len(mentioned) == 1 else None


def _noted_offset(layout: Layout) -> dt.timezone | None:
    """The offset in a note such as "utc_offset_seconds: 3600"."""
    for key in (r"(?:utc|gmt)[ _]?offset\w*", r"time[ _]?zone|zeitzone|tz"):
        for note in layout.notes:
            match = re.search(_KEY_AND_NUMBER.format(key=key), note, re.IGNORECASE)
            minutes = _minutes(match[1]) if match else None
            if minutes is not None:
                return dt.timezone(dt.timedelta(minutes=minutes))
    return None


def _in_notes(layout: Layout) -> Stated:
    if own := _noted_for(layout, layout.time_name):
        return own
    about_no_other = [clause for clause in _clauses(layout) if _subject(layout, clause) in (None, layout.time_name)]
    mentioned = _mentioned(about_no_other)
    regions = {stated for stated in mentioned if isinstance(stated.zone, ZoneInfo) and not stated.loose}
    # Open-Meteo names a region, but writes every row with the one offset that it gives beside it.
    if offset := _noted_offset(layout):
        return Stated(offset, shown=min(regions, key=str).zone if regions else None)
    if len(regions) == 1 and Stated(dt.UTC) not in mentioned:  # labels such as GMT+1 only describe the region
        mentioned = regions
    zones = {stated.zone for stated in mentioned}
    if len(zones) > 1:
        names = " and ".join(sorted(set(map(str, zones))))
        return Stated(doubt=f"the notes name the zones {names}")
    return min(mentioned, key=lambda stated: stated.loose, default=Stated())
