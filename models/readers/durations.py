"""How long each row of a series lasts."""

import numpy as np
import pandas as pd

HOUR_NS = 3_600 * 10**9
_SAME_STEP = 1.2  # steps within this ratio are one resolution: loggers jitter, and days and months differ in length


def usual_step_ns(times_ns: np.ndarray) -> int:
    """The median step between ascending times, which is one that occurs; 0 without two times."""
    if len(times_ns) < 2:
        return 0
    return int(np.quantile(np.diff(times_ns), 0.5, method="lower"))


def row_durations_ns(starts_ns: np.ndarray) -> np.ndarray:
    """How long each row holds: until the next one, or for the resolution around it if rows are left out.

    Rows that begin at minutes 0, 15, 30, 75, 90 and 105 all last 15 minutes, since a single long step is a gap. Rows at
    0, 15, 30, 90 and 150 last 15, 15, 60, 60 and 60, since a run of long steps that closes the file is a resolution.
    """
    if len(starts_ns) < 2:
        raise ValueError("a series needs at least two rows to show how long each one lasts")
    steps_ns = np.diff(starts_ns)
    resolutions_ns = _resolutions_ns(steps_ns, usual_step_ns(starts_ns))
    reaches_next = steps_ns <= _SAME_STEP * resolutions_ns[:-1]
    durations_ns = np.where(reaches_next, steps_ns, resolutions_ns[:-1])
    return np.append(durations_ns, resolutions_ns[-1])


def _resolutions_ns(steps_ns: np.ndarray, usual_ns: int) -> np.ndarray:
    """The resolution at each row. There is one more row than there are steps."""
    regular_ns = pd.Series(np.append(_regular_steps_ns(steps_ns, usual_ns), np.nan))
    if regular_ns.isna().all():
        return np.full(len(regular_ns), steps_ns.min())
    # The row that ends a run belongs to it if the next row leaves it the time.
    until_next_ns = np.append(steps_ns, np.inf)
    run_before_ns = regular_ns.shift()
    run_before_ns = run_before_ns.where(run_before_ns <= _SAME_STEP * until_next_ns)
    # Other rows get the finer resolution around them.
    around_ns = np.fmin(regular_ns.ffill(), regular_ns.bfill())
    return regular_ns.fillna(run_before_ns).fillna(around_ns).to_numpy().astype("i8")


def _regular_steps_ns(steps_ns: np.ndarray, usual_ns: int) -> np.ndarray:
    """For each step, the mean step of its run of equal ones; NaN if that run is a gap and not a resolution."""
    ratios = steps_ns[1:] / steps_ns[:-1]
    changes = (ratios > _SAME_STEP) | (ratios < 1 / _SAME_STEP)
    firsts = np.flatnonzero(np.append(True, changes))
    lengths = np.diff(firsts, append=len(steps_ns))
    spans_ns = np.add.reduceat(steps_ns, firsts)
    run_steps_ns = spans_ns // lengths

    is_fine = run_steps_ns <= _SAME_STEP * usual_ns
    lasts_a_day = (lengths > 2) & (spans_ns >= 23 * HOUR_NS)
    opens_or_closes = (firsts == 0) | (firsts == firsts[-1])
    is_resolution = is_fine | lasts_a_day | (opens_or_closes & (run_steps_ns <= HOUR_NS))
    is_resolution &= lengths > 1
    return np.repeat(np.where(is_resolution, run_steps_ns, np.nan), lengths)
