"""Repair one interval: take the allowed level that is nearest to the schedule's own, the lower on a tie."""

import numpy as np

from landscape.problems.stepwise import Stepwise


def nth_nearest(own: int, attempt: int, top: int) -> int:
    """The level of this attempt: down and up in turn, and once one end is reached, the remaining levels in order.

    For `own` 1 and `top` 4, the attempts 0 to 4 give 1, 0, 2, 3, 4.
    """
    reach = (attempt + 1) >> 1
    level = own - reach if attempt & 1 else own + reach
    if top - own < reach:
        level = top - attempt
    if own < reach:
        level = attempt
    return level


def repaired_step(instance: Stepwise, state: np.ndarray, interval: int, own: int) -> tuple[np.ndarray, int] | None:
    """The state after the nearest allowed level, and that level; None if no level is allowed."""
    top = int(instance.space.counts[interval]) - 1
    for attempt in range(top + 1):
        level = nth_nearest(own, attempt, top)
        after = state.copy()
        if not instance.checked_step(after, interval, level):
            return after, level
    return None
