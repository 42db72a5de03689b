"""Put users' values on a model's intervals."""

from typing import Any

import numpy as np
import pandas as pd

from landscape.checks import finite_array
from models.readers import resample

_PLAIN_UNITS = {"power": "kW", "price": "EUR/kWh", "temperature": "°C"}


def as_time(start: Any) -> pd.Timestamp:
    """A start given as a timestamp or as text in ISO order."""
    try:
        time = pd.to_datetime(start, format="ISO8601") if isinstance(start, str) else pd.Timestamp(start)
    except (ValueError, TypeError):
        time = pd.NaT
    if pd.isna(time) or isinstance(start, int | float):
        raise ValueError(f"start must be a date such as 2024-10-27 or 2024-10-27T06:00, got {start!r}")
    return time


def per_interval(name: str, values: Any, quantity: str, start: Any, intervals: int, minutes: float) -> np.ndarray:
    """One value an interval, from one number, as many as there are intervals, or a Series on a time index."""
    if isinstance(values, pd.Series) and isinstance(values.index, pd.DatetimeIndex):
        if start is None:
            raise ValueError(f"{name} has a time index, so the model needs a start")
        if "unit" not in values.attrs:  # made by hand, not read from a file: the argument's own unit holds
            values = values.copy()
            values.attrs["unit"] = _PLAIN_UNITS[quantity]
        try:
            return resample(values, start, intervals, minutes, quantity)
        except ValueError as error:
            raise ValueError(f"{name}: {error}") from error
    array = finite_array(name, values).astype(float)
    if array.shape not in ((), (intervals,)):
        raise ValueError(f"{name} needs one value for each of the {intervals} intervals, got shape {array.shape}")
    return np.broadcast_to(array, intervals).copy()
