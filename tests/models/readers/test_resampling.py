import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

from models.readers import resample

DAY = "2024-01-15"


def series(values, unit="kW", minutes=None, start=DAY, zone=None):
    minutes = 60 * np.arange(len(values)) if minutes is None else minutes
    result = pd.Series(values, pd.Timestamp(start, tz=zone) + pd.to_timedelta(minutes, unit="min"), dtype=float)
    result.attrs["unit"] = unit
    return result


@pytest.mark.parametrize(
    ("unit", "quantity", "expected"),
    [
        ("W", "power", 0.05),
        ("kW", "power", 50),
        ("MW", "power", 50_000),
        ("Wh", "power", 0.2),
        ("kWh", "power", 200),
        ("MWh", "power", 200_000),
        ("EUR/MWh", "price", 0.05),
        ("ct/kWh", "price", 0.5),
        ("EUR/kWh", "price", 50),
        ("°C", "temperature", 50),
        (None, "temperature", 50),
        ("°F", "temperature", 10),
    ],
)
def test_units(unit, quantity, expected):
    assert resample(series([40, 60], unit, [0, 15]), DAY, 1, 30, quantity) == pytest.approx([expected])


@pytest.mark.parametrize(
    ("unit", "quantity"), [(None, "power"), ("hp", "power"), ("kWh", "price"), ("%", "temperature")]
)
def test_unknown_or_wrong_units(unit, quantity):
    with pytest.raises(ValueError, match="set unit"):
        resample(series([1, 2], unit), DAY, 1, 60, quantity)


def test_intervals_that_straddle_rows():
    assert resample(series([1, 4, 10]), f"{DAY} 00:30", 3, 45, "power") == pytest.approx([2, 4, 10])


def test_a_change_of_resolution_is_no_gap():
    energy = series([2, 4, 1, 2, 3, 4], "kWh", [0, 60, 120, 135, 150, 165])
    assert resample(energy, DAY, 6, 30, "power").tolist() == [2, 2, 4, 4, 6, 14]
    energy = series([1, 2, 3, 4, 5, 6, 7], "kWh", [0, 15, 30, 45, 60, 120, 180])
    assert resample(energy, DAY, 4, 60, "power").tolist() == [10, 5, 6, 7]


def test_a_logger_may_jitter():
    assert resample(series([3] * 6, minutes=[0, 10.1, 19.9, 30, 40.2, 50]), DAY, 1, 55, "power") == pytest.approx([3])


@pytest.mark.parametrize(
    ("minutes", "gap"),
    [
        ([0, 60, 120, 240, 300], "03:00"),
        ([0, 120, 180, 240, 300], "01:00"),
        ([0, 15, 30, 60, 90, 105, 120, 135, 150], "00:45"),  # every other row left out
        ([0, 60, 120, 195, 210, 225, 240], "03:00"),  # the first quarter-hour left out
        ([0, 60, 120, 150, 165, 180, 195], "02:15"),  # the second
    ],
)
def test_a_gap_names_its_time(minutes, gap):
    with pytest.raises(ValueError, match=f"no value for {DAY} {gap}:00: there is a gap"):
        resample(series([1] * len(minutes), minutes=minutes), DAY, 10, max(minutes) / 10, "power")


def test_only_the_horizon_matters():
    holed = series([np.nan, 1, 2, 3, np.nan], minutes=[0, 60, 120, 600, 660])
    assert resample(holed, f"{DAY} 01:00", 2, 60, "power").tolist() == [1, 2]
    assert resample(holed, f"{DAY} 10:00", 1, 60, "power").tolist() == [3]
    for start, named in [("00:30", "00:30"), ("10:30", "11:00"), ("11:30", "12:00"), ("05:00", "05:00")]:
        with pytest.raises(ValueError, match=f"no value for {DAY} {named}"):
            resample(holed, f"{DAY} {start}", 1, 60, "power")


def test_starts_and_zones():
    berlin = series(range(25), start="2024-10-27", zone="Europe/Berlin")
    assert resample(berlin, "2024-10-27", 25, 60, "power").tolist() == list(range(25))
    assert resample(berlin, "2024-10-27 03:00", 1, 60, "power") == [4]
    assert resample(berlin, "2024-10-27 01:00Z", 1, 60, "power") == [3]
    with pytest.warns(UserWarning, match="taken to be in Asia/Tokyo; set timezone"):
        assert resample(series([1, 2, 3]), pd.Timestamp(f"{DAY} 01:00", tz="Asia/Tokyo"), 1, 60, "power") == [2]
    with pytest.raises(ValueError, match="give start an offset"):
        resample(berlin, "2024-10-27 02:30", 1, 60, "power")


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (("03.04.2024", 1, 60, "power"), "set start"),
        (("2024-01-14", 1, 60, "power"), "no value for 2024-01-14"),
        ((DAY, 10**12, 60, "power"), "fewer intervals"),
        ((DAY, 0, 60, "power"), "intervals must"),
        ((DAY, 1, float("nan"), "power"), "interval_minutes must"),
        ((DAY, 1, 60, "speed"), "quantity must"),
    ],
)
def test_bad_arguments(arguments, message):
    with pytest.raises(ValueError, match=message):
        resample(series([1, 2]), *arguments)


@given(st.data(), st.integers(2, 30), st.integers(2, 30), st.integers(1, 5000))
def test_energy_is_conserved(data, hours, quarters, intervals):
    minutes = np.r_[60 * np.arange(hours), 60 * hours + 15 * np.arange(quarters + 1)]
    energy_kwh = data.draw(st.lists(st.floats(0, 1e3), min_size=len(minutes), max_size=len(minutes)))
    interval_minutes = (minutes[-1] + 15) / intervals
    power_kw = resample(series(energy_kwh, "kWh", minutes), DAY, intervals, interval_minutes, "power")
    assert power_kw.sum() * interval_minutes / 60 == pytest.approx(sum(energy_kwh))


@given(st.lists(st.floats(-100, 100), min_size=12, max_size=12), st.integers(0, 59), st.integers(1, 90))
def test_equals_the_mean_over_minutes(values, offset_minutes, interval_minutes):
    expected = np.repeat(values, 60)[offset_minutes:][: 7 * interval_minutes].reshape(7, -1).mean(axis=1)
    result = resample(series(values), f"{DAY} 00:{offset_minutes:02}", 7, interval_minutes, "power")
    assert result == pytest.approx(expected, abs=1e-9)


def test_a_coarser_stretch_in_the_middle_is_a_resolution_if_it_lasts_a_day():
    def energies(hours):
        quarters = 15 * np.arange(40)
        minutes = [*quarters, *(600 + 60 * np.arange(hours)), *(600 + 60 * hours + quarters)]
        return series(np.ones(len(minutes)), "kWh", minutes)

    assert resample(energies(24), DAY, 35, 60, "power").tolist() == [4] * 10 + [1] * 24 + [4]
    with pytest.raises(ValueError, match="gap"):
        resample(energies(6), DAY, 17, 60, "power")
