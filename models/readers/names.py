"""The names of columns: finding the one that a user means, and listing them in messages."""

import re
from collections import Counter
from collections.abc import Iterable, Sequence

from models.readers.text import check_legible

_MOST_LISTED = 20


def fitting_names(names: Sequence[str], wanted: str) -> list[int]:
    """The positions of the names that are `wanted` exactly, or else in another spelling, or else start with it."""
    if wanted in names:
        return [i for i, name in enumerate(names) if name == wanted]
    wanted = _plainly(wanted)
    plain_names = [_plainly(name) for name in names]
    if wanted in plain_names:
        return [i for i, name in enumerate(plain_names) if name == wanted]
    return [i for i, name in enumerate(plain_names) if name.startswith(wanted)]


def choose_name(names: Sequence[str], wanted: str, guessed_encoding: bool = False, option: str = "column") -> int:
    """The position of the one name that fits `wanted`. The error tells the user to set `option`."""
    positions = fitting_names(names, wanted)
    if len(positions) == 1:
        return positions[0]
    if positions:
        fitting = listed(names[i] for i in positions)
        raise ValueError(f"{wanted!r} fits several columns; set {option} to one of {fitting}")
    if guessed_encoding:
        for name in names:
            check_legible(name)
    raise ValueError(f"no column starts with {wanted!r}; set {option} to one of {listed(names)}")


def distinct_names(names: Sequence[str]) -> list[str]:
    """The names, with the column's number for those that are empty or shared."""
    counts = Counter(names)
    distinct = []
    for number, name in enumerate(names, 1):
        is_own = name and counts[name] == 1
        distinct.append(name if is_own else f"column {number} {name}".strip())
    return distinct


def listed(names: Iterable[object]) -> str:
    """The first few names in quotes, for a message."""
    quoted = [repr(str(name)) for name in names]
    text = ", ".join(quoted[:_MOST_LISTED])
    if len(quoted) > _MOST_LISTED:
        text += f" and {len(quoted) - _MOST_LISTED} more"
    return text


def _plainly(name: str) -> str:
    """In lower case, with one space between words."""
    words = re.sub("[_-]", " ", name).casefold().split()
    return " ".join(words)
