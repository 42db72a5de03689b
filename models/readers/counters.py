"""Columns that count the rows, such as "step" or "time (s)", instead of holding values."""

import re
from collections.abc import Sequence

INDEX_NAME = re.compile(r"index|idx|id|i|nr\.?|no\.?|number|#|unnamed: 0", re.IGNORECASE)

_COUNTER_NAME = re.compile(r"(time[ _]?|zeit)?(steps?|schritt|index)|t|time|zeit|interval|period|slot", re.IGNORECASE)
_MINUTES_OF = {"h|hours?|stunden?": 60, "min|minutes?|minuten": 1, "s|seconds?|sekunden?": 1 / 60}


def counts_time(name: str) -> bool:
    """Whether a column of this name counts steps or elapsed time."""
    without_unit = re.sub(r" ?[\[(].*", "", name)
    return bool(_COUNTER_NAME.fullmatch(without_unit) or unit_minutes(name))


def unit_minutes(name: str) -> float | None:
    """The unit of a counter such as "hour" or "time (s)", in minutes."""
    for unit, minutes in _MINUTES_OF.items():
        alone = rf"(?=..)({unit})"  # a single letter may be anything
        after_a_name = rf"(t|time|zeit)[ _\[(]+(in )?({unit})[\])]?"
        if re.fullmatch(f"{alone}|{after_a_name}", name, re.IGNORECASE):
            return minutes
    return None


def count_on(cells: Sequence[str]) -> bool:
    """Whether the cells are 0, 1, 2, … or 1, 2, 3, …"""
    if cells[0] not in ("0", "1"):
        return False
    return all(cell == str(number) for number, cell in enumerate(cells, int(cells[0])))
