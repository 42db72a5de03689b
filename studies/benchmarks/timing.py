"""Timing, and the check that both sides did the same work."""

import time
from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np


class Row(NamedTuple):
    work: str
    seconds: float
    against: str
    its_seconds: float
    result: str


def race(ours: Callable[[], Any], theirs: Callable[[], Any], *, rounds: int = 5) -> tuple[float, float, Any, Any]:
    """The best times and the results. Turns alternate, so that a busy machine slows both; ours is warmed up first."""
    ours()
    seconds, results = np.empty((rounds, 2)), [None, None]
    for turn, side in np.ndindex(rounds, 2):
        started = time.perf_counter()
        results[side] = (ours, theirs)[side]()
        seconds[turn, side] = time.perf_counter() - started
    return seconds[:, 0].min(), seconds[:, 1].min(), results[0], results[1]


def faster(work: str, ours: float, rival: str, theirs: float) -> Row:
    """A row for a speed-up."""
    return Row(work, ours, rival, theirs, f"{theirs / ours:.3g}× as fast")


def agree(work: str, ours: Any, theirs: Any, tolerance: float = 1e-9) -> None:
    """Refuse to report a ratio for different answers."""
    if not np.allclose(ours, theirs, rtol=0, atol=tolerance, equal_nan=True):
        raise ValueError(f"the answers differ for {work}, by up to {np.nanmax(np.abs(np.subtract(ours, theirs))):g}")


def agree_in_mean(work: str, ours: np.ndarray, theirs: np.ndarray) -> None:
    """For sides with different random numbers: paired values differ by less than five standard errors."""
    differences = ours - theirs
    agree(work, differences.mean(), 0, 5 * differences.std(ddof=1) / np.sqrt(differences.size))
