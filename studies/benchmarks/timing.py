"""Timing, and the check that both contenders did the same work."""

import time
from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np


class Row(NamedTuple):
    """A line of the printed table: our work and time, and what it is set against."""

    work: str
    seconds: float
    against: str
    its_seconds: float
    result: str


def race(ours: Callable[[], Any], theirs: Callable[[], Any], *, rounds: int = 5) -> tuple[float, float, Any, Any]:
    """Our best time, their best time, our result and theirs.

    Turns alternate, so that a busy machine slows both. Ours is warmed up first.
    """
    ours()
    our_seconds = []
    their_seconds = []
    for _ in range(rounds):
        started = time.perf_counter()
        our_result = ours()
        handed_over = time.perf_counter()
        their_result = theirs()
        their_seconds.append(time.perf_counter() - handed_over)
        our_seconds.append(handed_over - started)
    return min(our_seconds), min(their_seconds), our_result, their_result


def faster(work: str, ours: float, rival: str, theirs: float) -> Row:
    """A row for a speed-up."""
    return Row(work, ours, rival, theirs, f"{theirs / ours:.3g}× as fast")


def agree(work: str, ours: Any, theirs: Any, tolerance: float = 1e-9) -> None:
    """Refuse to report a ratio for different answers."""
    if not np.allclose(ours, theirs, rtol=0, atol=tolerance, equal_nan=True):
        largest = np.nanmax(np.abs(np.subtract(ours, theirs)))
        raise ValueError(f"the answers differ for {work}, by up to {largest:g}")


def agree_in_mean(work: str, ours: np.ndarray, theirs: np.ndarray) -> None:
    """For contenders with different random numbers: paired values differ by less than five standard errors."""
    differences = ours - theirs
    standard_error = differences.std(ddof=1) / np.sqrt(differences.size)
    agree(work, differences.mean(), 0, 5 * standard_error)
