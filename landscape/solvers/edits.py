"""Random small edits of a schedule, for the local search.

A store ties intervals together, so besides setting a stretch of intervals to one level, an edit may set two or three at
once (more here, less there), swap two stretches, or shift one by an interval. An edit is written to the first rows of
an array `changes`, each row an (interval, level).
"""

import numpy as np

from landscape.support.jit import inlined
from landscape.support.streams import next_uniform

_LONGEST = 12  # stretch
MOST_CHANGES = 3 * _LONGEST
INTERVAL, LEVEL = range(2)  # the columns of `changes`


@inlined
def _below(stream: np.ndarray, count: int) -> int:
    """A uniform whole number from 0 to `count` − 1."""
    return int(next_uniform(stream) * count)


@inlined
def _append(changes: np.ndarray, count: int, interval: int, level: int) -> int:
    changes[count, INTERVAL] = interval
    changes[count, LEVEL] = level
    return count + 1


@inlined
def _partner(first: int, intervals: int, period: int, stream: np.ndarray) -> int:
    """A second interval: anywhere, at the same time in another unit of a fleet, or nearby."""
    reach = _below(stream, 3)
    if reach == 0:
        return _below(stream, intervals)
    if reach == 1 and period < intervals:
        units_on = _below(stream, intervals // period)
        return (first + period * units_on) % intervals
    nearby = first + _below(stream, 2 * _LONGEST) - _LONGEST
    return min(max(nearby, 0), intervals - 1)


@inlined
def _set_stretch(
    schedule: np.ndarray, counts: np.ndarray, start: int, stream: np.ndarray, changes: np.ndarray, count: int
) -> int:
    """Set a stretch, mostly a short one, to any level or to one beside the present."""
    level = _below(stream, counts[start])
    if _below(stream, 2):
        level = schedule[start] + 2 * _below(stream, 2) - 1
    length = 1 + int(next_uniform(stream) ** 4 * _LONGEST)
    for interval in range(start, min(start + length, schedule.size)):
        count = _append(changes, count, interval, level)
    return count


@inlined
def _swap_stretches(schedule: np.ndarray, first: int, second: int, stream: np.ndarray, changes: np.ndarray) -> int:
    length = 1 + int(next_uniform(stream) ** 3 * _LONGEST)
    longest_that_fits = schedule.size - max(first, second)
    count = 0
    for offset in range(min(length, longest_that_fits)):
        count = _append(changes, count, first + offset, schedule[second + offset])
        count = _append(changes, count, second + offset, schedule[first + offset])
    return count


@inlined
def _shift_stretch(schedule: np.ndarray, start: int, stream: np.ndarray, changes: np.ndarray) -> int:
    """Rotate a stretch by one interval, to the left or to the right."""
    length = min(2 + _below(stream, 2 * _LONGEST), schedule.size - start)
    turn = 1 if _below(stream, 2) else length - 1
    count = 0
    for offset in range(length):
        source = start + (offset + turn) % length
        count = _append(changes, count, start + offset, schedule[source])
    return count


@inlined
def propose(schedule: np.ndarray, counts: np.ndarray, period: int, stream: np.ndarray, changes: np.ndarray) -> int:
    """Fill `changes` with a random edit, and return its number of rows. `period` is the horizon of one unit."""
    # Of eight edits, one sets one stretch, three set two, one sets three, two swap, and one shifts.
    kind = _below(stream, 8)
    first = _below(stream, schedule.size)
    second = _partner(first, schedule.size, period, stream)
    if kind <= 4:
        count = _set_stretch(schedule, counts, first, stream, changes, 0)
        if kind >= 1:
            count = _set_stretch(schedule, counts, second, stream, changes, count)
        if kind == 4:
            third = _below(stream, schedule.size)
            count = _set_stretch(schedule, counts, third, stream, changes, count)
    elif kind <= 6:
        count = _swap_stretches(schedule, first, second, stream, changes)
    else:
        count = _shift_stretch(schedule, first, stream, changes)

    for row in range(count):
        top = counts[changes[row, INTERVAL]] - 1
        changes[row, LEVEL] = min(max(changes[row, LEVEL], 0), top)
    return count
