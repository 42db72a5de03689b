"""Put users' values on a model's intervals."""

import datetime as dt
from collections.abc import Iterable, Iterator, Mapping, Sequence
from typing import TypeGuard

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from landscape.support.checks import finite_array
from landscape.support.warn import warn
from models.readers import resample
from models.readers.resampling import in_zone, warn_of_unknown_zone

Start = str | dt.date

_PLAIN_UNITS = {"power": "kW", "price": "EUR/kWh", "temperature": "°C"}
_HOTTEST_WEATHER_CELSIUS = 60
_LOWEST_USUAL_PRICE = 0.002  # in EUR/kWh, as a mean over the horizon
_HIGHEST_USUAL_PRICE = 5
_OVERLOAD = 10  # a summer day's demand in watts is about 20 times a plant's power in kW; a peak of hot water, 3 times


def as_time(start: Start) -> pd.Timestamp:
    """A start given as a timestamp or as text in ISO order."""
    try:
        time = pd.to_datetime(start, format="ISO8601") if isinstance(start, str) else pd.Timestamp(start)
    except (ValueError, TypeError):
        time = pd.NaT
    if pd.isna(time) or isinstance(start, int | float):
        raise ValueError(f"start must be a date such as 2024-10-27 or 2024-10-27T06:00, got {start!r}")
    return time


def interval_starts(start: Start, intervals: int, minutes: float) -> pd.DatetimeIndex:
    """When each interval begins."""
    elapsed = pd.to_timedelta(np.arange(intervals) * minutes, unit="min")
    return as_time(start) + elapsed.round("ms")


def _has_times(values: object) -> TypeGuard[pd.Series]:
    return isinstance(values, pd.Series) and isinstance(values.index, pd.DatetimeIndex)


def _first_zone(values: Iterable[object]) -> dt.tzinfo | None:
    for series in filter(_has_times, values):
        if series.index.tz:
            return series.index.tz
    return None


def in_zone_of(start: pd.Timestamp, values: Iterable[object]) -> pd.Timestamp:
    """The start in the zone of the first Series that has one, so that it is the same instant for all of them."""
    zone = _first_zone(values)
    return start if zone is None else in_zone(start, zone)


def _series_in(model: object) -> Iterator[tuple[str, pd.Series]]:
    """The time series that a model keeps: as attributes, among its `parameters`, or in its `plants`."""
    attributes = getattr(model, "__dict__", {})
    parameters = attributes.get("parameters")
    kept = {**attributes, **parameters} if isinstance(parameters, Mapping) else attributes
    for name, value in kept.items():
        if _has_times(value):
            yield name, value
    plants = attributes.get("plants")
    if isinstance(plants, tuple | list):
        for plant in plants:
            yield from _series_in(plant)


def _warn_of_series_without_zone(model: object, start: pd.Timestamp, zone: dt.tzinfo) -> None:
    """Warn of a model's series that were cut from a start without a zone, now that the start has one."""
    for name, series in _series_in(model):
        if series.index.tz is None:
            warn_of_unknown_zone(name, series, start, zone)


def joint_start(starts: Sequence[pd.Timestamp], models: Sequence[object], values: object = None) -> pd.Timestamp:
    """The start of models that run side by side: the first one's, in the first zone among them and `values`."""
    zoned_starts = [start for start in starts if start.tz]
    zone = zoned_starts[0].tz if zoned_starts else _first_zone([values])
    if zone is None:
        return starts[0]
    zones = {start.tz for start in zoned_starts}
    if len(set(zoned_starts)) > 1 and len(zones) > 1:
        warn(
            f"the plants start at different instants, {min(zoned_starts)} and {max(zoned_starts)}; give start an "
            "offset, or read their series with one timezone"
        )
    for start, model in zip(starts, models, strict=True):
        if start.tz is None:
            _warn_of_series_without_zone(model, start, zone)
    return in_zone(starts[0], zone)


def per_interval(
    name: str,
    values: ArrayLike,
    quantity: str,
    start: Start | None,
    intervals: int,
    minutes: float,
    *,
    model: object = None,
    most_kw: float | None = None,
) -> np.ndarray:
    """One value an interval, from one number, as many as there are intervals, or a Series on a time index.

    `model` is the finished model whose own series the values meet. `most_kw` is the most power that it can give,
    which shows a power in the wrong unit.
    """
    if _has_times(values):
        if start is None:
            raise ValueError(f"{name} has a time index, so the model needs a start")
        series = _with_name_and_unit(values, name, quantity)
        try:
            found = resample(series, start, intervals, minutes, quantity)
        except ValueError as error:
            raise ValueError(f"{name}: {error}") from error
        if series.index.tz and pd.Timestamp(start).tz is None:
            _warn_of_series_without_zone(model, pd.Timestamp(start), series.index.tz)
        # pandas keeps the unit through arithmetic and drops it elsewhere, which is easy to miss.
        unit = series.attrs["unit"] or _PLAIN_UNITS[quantity]
        remedy = f", read as {unit}; if that is not its unit, set unit for the file or attrs['unit'] for the Series"
        typical = np.abs(found).mean()
        if quantity == "price" and typical > 0 and not _LOWEST_USUAL_PRICE < typical < _HIGHEST_USUAL_PRICE:
            warn(f"{name} come to about {typical:.2g} EUR/kWh{remedy}")
    else:
        array = finite_array(name, values).astype(float)
        if array.shape not in ((), (intervals,)):
            raise ValueError(f"{name} needs one value for each of the {intervals} intervals, got shape {array.shape}")
        found = np.broadcast_to(array, intervals).copy()
        conversion = "watts, divide it by 1000" if quantity == "power" else "kelvin, subtract 273.15"
        remedy = f"; if that is in {conversion}"

    if quantity == "temperature" and found.max() > _HOTTEST_WEATHER_CELSIUS:
        warn(f"{name} reaches {found.max():.4g} °C, which suggests kelvin or °F{remedy}")
    if quantity == "power" and most_kw:
        mean_kw = np.abs(found).mean()
        if mean_kw > _OVERLOAD * most_kw:
            comparison = f"{name} averages {mean_kw:,.6g} kW against the model's {most_kw:.3g} kW"
            warn(f"{comparison}, which suggests watts{remedy}")
    return found


def _with_name_and_unit(series: pd.Series, name: str, quantity: str) -> pd.Series:
    """A Series that was made by hand, and not read from a file, takes the name and the unit of its argument."""
    series = series.copy(deep=False)
    series.attrs.setdefault("unit", _PLAIN_UNITS[quantity])
    if series.name is None:
        series.name = name
    return series
