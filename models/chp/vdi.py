"""A detached house's year of heat demand by VDI 4655, from demandlib."""

import contextlib
import functools
import importlib.metadata
import warnings
import zipfile
from pathlib import Path

import numpy as np
import pandas as pd
import platformdirs

from landscape.support.atomic import replacing
from landscape.support.checks import read_only

YEAR = 2010  # that of the test reference years; it fixes the weekdays
DAYS, MINUTES_A_DAY = 365, 1440
HEATING, HOT_WATER = range(2)


def _compute(region: int, persons: int) -> np.ndarray:
    from demandlib import vdi

    house = {
        "name": "house",
        "house_type": "EFH",  # detached
        "N_Pers": persons,
        "N_WE": 1,  # dwellings
        "Q_Heiz_a": 1,  # a year's heating, hot water and electricity; 1 gives shares
        "Q_TWW_a": 1,
        "W_a": 1,
        "summer_temperature_limit": 15,
        "winter_temperature_limit": 5,
    }
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")  # about its electricity profile and its own use of pandas
        climate = vdi.Climate().from_try_data(region)
        curves = vdi.Region(YEAR, climate, houses=[house]).get_load_curve_houses()["house"]["EFH"]
    heating_and_water = curves[["Q_Heiz_TT", "Q_TWW_TT"]].to_numpy(float)
    return heating_and_water.T.reshape(2, DAYS, MINUTES_A_DAY)


@functools.lru_cache(maxsize=8)
def year_shares(region: int, persons: int) -> np.ndarray:
    """The share of the year's energy in each minute, as (HEATING or HOT_WATER, day, minute).

    demandlib takes a second for it, so it is kept in the user's cache folder where that is writable.
    """
    version = importlib.metadata.version("demandlib")
    path = platformdirs.user_cache_path("feasibility-landscape") / f"vdi4655-{version}-{region}-{persons}.npz"
    with contextlib.suppress(OSError, ValueError, KeyError, EOFError, zipfile.BadZipFile), np.load(path) as stored:
        return read_only(stored["shares"])
    shares = _compute(region, persons)
    with contextlib.suppress(OSError):
        path.parent.mkdir(parents=True, exist_ok=True)
        with replacing(path) as partial, partial.open("wb") as file:
            np.savez(file, shares=shares)
    return read_only(shares)


def days_of_year(start: pd.Timestamp, count: int) -> np.ndarray:
    """For `count` dates from `start` on, the day of the reference year, from 0; 29 February counts as the 28th."""
    days = np.datetime64(start.date()) + np.arange(count)
    dates = pd.DatetimeIndex(days.astype("datetime64[s]"))
    from_leap_day_on = dates.is_leap_year & (dates.day_of_year >= 60)
    return np.asarray(dates.day_of_year) - np.where(from_leap_day_on, 2, 1)


@functools.cache
def degree_hours(region: int, heating_limit: float) -> float:
    """The region's kelvin hours a year below the heating limit, from its test reference year."""
    from demandlib import vdi

    weather = Path(vdi.__file__).parent / "resources_weather" / f"TRY2010_{region:02d}_Jahr.dat"
    outdoor = vdi.read_dwd_weather_file(str(weather))["TAMB"]
    return float(np.maximum(heating_limit - outdoor, 0).sum())
