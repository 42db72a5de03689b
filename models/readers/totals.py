"""Running totals, such as the readings of a meter."""

import numpy as np
import pandas as pd

from models.readers.durations import row_durations_ns
from models.readers.units import KWH


def differences(readings: pd.Series, unit: str | None) -> pd.Series:
    """What was added from each reading to the next; NaN where the total falls, and before a gap."""
    if unit not in (None, *KWH):
        raise ValueError(f"a running total cannot be in {unit}; leave cumulative out, or set unit to kWh or the like")
    if len(readings) < 3:
        raise ValueError("a running total needs at least three readings")
    added = np.diff(readings.to_numpy())
    # What a gap adds would otherwise count as that of one short row.
    times_ns = readings.index.asi8
    rows_spanned = np.diff(times_ns) / row_durations_ns(times_ns[:-1])
    is_unknown = (added < 0) | (np.abs(rows_spanned - 1) > 0.2)
    return pd.Series(np.where(is_unknown, np.nan, added), readings.index[:-1])


def looks_like_a_total(series: pd.Series, unit: str | None) -> bool:
    """Whether energies, or many values of no known unit, only ever rise."""
    if unit not in (None, *KWH):
        return False
    values = series.dropna().to_numpy()
    steps = np.diff(values)
    rises = (steps > 0).sum()
    falls = (steps < 0).sum()
    fewest_rises = 3 if unit else 8
    if rises < fewest_rises or falls > rises // 500:  # a meter may be replaced
        return False
    is_even = np.allclose(steps, steps[0])
    starts_near_zero = values[0] <= 20 * steps[0]
    is_short_ramp = is_even and starts_near_zero and rises < 200  # such as 1, 2, 3, …
    return not is_short_ramp


def are_added_since_last(values: np.ndarray, readings: np.ndarray) -> bool:
    """Whether each value is the rise of the readings up to its own row, and not that from there to the next."""
    added = np.diff(readings)
    is_known = np.isfinite(added)
    if is_known.sum() < 2:
        return False
    fits_since_last = np.isclose(values[1:], added, rtol=0.01)[is_known].mean()
    fits_until_next = np.isclose(values[:-1], added, rtol=0.01)[is_known].mean()
    return fits_since_last >= 0.9 and fits_since_last > fits_until_next
