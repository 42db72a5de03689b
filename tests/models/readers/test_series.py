"""Plain CSV and xlsx files, as people save them."""

import datetime as dt
import zipfile

import numpy as np
import pandas as pd
import pytest

from models.readers import read_series, text

TIMES = pd.date_range("2024-03-13 11:00", periods=3, freq="h")
VALUES = [1234.5, -2.25, 3.0]


def table(header="time,load [kW]", stamp="%Y-%m-%d %H:%M", separator=",", cells=("1234.5", "-2.25", "3")):
    return "\n".join([header, *(f"{t:{stamp}}{separator}{cell}" for t, cell in zip(TIMES, cells, strict=True))]) + "\n"


def hours(day, clock_hours):
    return "time,kW\n" + "".join(f"{day} {hour:02}:00,{i}\n" for i, hour in enumerate(clock_hours))


def assert_clean(series, unit="kW"):
    assert list(series.index) == list(TIMES)
    assert series.tolist() == VALUES
    assert series.attrs["unit"] == unit


SAME_AS_CLEAN = {
    "clean": table(),
    "old Mac line ends": table().replace("\n", "\r"),
    "tabs": table("time\tload [kW]", separator="\t"),
    "spaces": table("date time load [kW]", separator="  "),
    "declared separator": "sep=|\n" + table("time|load [kW]", separator="|"),
    "decimal commas": table("Zeit;Last in kW", "%d.%m.%Y %H:%M", ";", ["1.234,5", "−2,25", "3"]),
    "spaces between thousands": table("Zeit;Last (kW)", "%d.%m.%y %H:%M Uhr", ";", ["1\xa0234,5", "-2,25", "3"]),
    "quoted thousands": table(cells=['"1,234.5"', "-2.25", "3"]),
    "quoted decimal commas": table(cells=['"1234,5"', '"-2,25"', "3"]),
    "title": "Site 7, hall 2\nExported:,2024-05-01\n2024-05-01\n\n" + table(),
    "comments": "# meter 7\n# " + table(),
    "unit row": table("time,load\n,kW"),
    "group row": table(",Hall\ntime,load_kw"),
    "empty rows and a total": table().replace("\n", "\n,\n") + "Total,1235.25\n",
    "joined exports": table() + table(),
    "two columns": table("Date;Time;kW", "%d.%m.%Y;%H:%M:%S", ";"),
    "clock ranges": table("Date;Time;kW", "%d.%m.%Y;%H:%M-%H:59", ";"),
    "ranges in one column": table(stamp="%d.%m.%Y %H:%M-%H:59"),
    "hour numbers": table("Datum;Stunde;kW", "%d.%m.%Y;%H", ";"),
    "dashes for units": table("time,load [kW]\n-,-"),
    "end before start": table("end,start,kW", "%Y-%m-%d %H:59,%Y-%m-%d %H:%M"),
    "only ends": "bis;kW\n13.03.2024 12:00;1234,5\n13.03.2024 13:00;-2,25\n13.03.2024 14:00;3\n",
    "date once a day": "Tag;Zeit;kW\n13.03.2024;11:00;1234,5\n;12:00;-2,25\n;13:00;3\n",
    "American": table(stamp="%m/%d/%Y %I:%M %p"),
    "month names": table(stamp="%a %d %b %Y %H:%M"),
    "compact": table(stamp="%Y%m%d%H%M"),
    "serial days": "time,kW\n45364.45833,1234.5\n45364.5,-2.25\n45364.54167,3\n",
    "pandas index": ",time,kW\n0,2024-03-13 11:00,1234.5\n1,2024-03-13 12:00,-2.25\n2,2024-03-13 13:00,3\n",
    "unsorted": "kW,time\n3,2024-03-13 13:00\n1234.5,2024-03-13 11:00\n-2.25,2024-03-13 12:00\n",
    "a column of notes": table("time,note,kW", separator=",fine,"),
}


@pytest.mark.parametrize("content", SAME_AS_CLEAN.values(), ids=SAME_AS_CLEAN)
def test_same_as_a_clean_file(write, content):
    assert_clean(read_series(write(content)))


@pytest.mark.parametrize("title", ["", "My meter\n"])
def test_no_header(write, title):
    assert_clean(read_series(write(title + table(""))), unit=None)


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-32", "cp1252"])
def test_encodings(write, encoding):
    series = read_series(write(table("Zeit,Wärmepreis [€/MWh]"), encoding), "Wärme")
    assert_clean(series, "EUR/MWh")
    assert series.name == "Wärmepreis [€/MWh]"


@pytest.mark.parametrize(
    ("content", "message", "option"),
    [
        (table("time,a,b", separator=",7,"), "set column to one of 'a', 'b'", {"column": "b"}),
        (table("time,kW,kW", separator=",7,"), "set column .* 'column 3 kW'", {"column": "column 3"}),
        (table("time;a", separator=";", cells=["1.234", "2", "3"]), "line 2.*'1.234'.*set decimal", {"decimal": ","}),
        (table(cells=['"1,234"', "2", "3"]), "line 2.*set decimal", {"decimal": "."}),
        (table("time,Wärme °C").encode("cp850"), "code page; set encoding", {"encoding": "cp850"}),
        (table().encode("utf-16-le"), "set encoding", {"encoding": "utf-16-le"}),
    ],
)
def test_the_named_option_settles_an_ambiguity(write, content, message, option):
    with pytest.raises(ValueError, match=message):
        read_series(write(content))
    assert read_series(write(content), **option).iloc[0] == (1234 if "decimal" in option else 1234.5)


def test_day_or_month_first(write):
    path = write(hours("03/04/24", [0, 1]))
    with pytest.raises(ValueError, match="line 2: '03/04/24'.*set dayfirst to true or false"):
        read_series(path)
    assert read_series(path, dayfirst=True).index[0] == pd.Timestamp("2024-04-03")
    assert read_series(path, dayfirst=False).index[0] == pd.Timestamp("2024-03-04")
    assert read_series(write(hours("03.04.24", [0, 1]))).index[0] == pd.Timestamp("2024-04-03")


def test_another_column_shows_the_decimal_mark(write):
    path = write(table("time;a;b", separator=";0,5;", cells=["1.234", "2", "3"]))
    assert read_series(path, "b").tolist() == [1234, 2, 3]


def test_column_matches_by_its_start_and_an_exact_name_wins(write):
    path = write(table("time,Load total,Load", separator=",7,"))
    assert read_series(path, "load").tolist() == VALUES
    assert read_series(path, "load t").tolist() == [7, 7, 7]
    with pytest.raises(ValueError, match="fits several columns"):
        read_series(path, "Lo")
    with pytest.raises(ValueError, match="no column starts with 'x'.*'Load total', 'Load'"):
        read_series(path, "x")


@pytest.mark.parametrize(
    ("header", "unit"),
    [
        ("Preis (Cent/kWh)", "ct/kWh"),
        ("price_eur_per_mwh", "EUR/MWh"),
        ("Price [EUR / kWh]", "EUR/kWh"),
        ("10 kW heat pump [kWh]", "kWh"),
        ("P in W", "W"),
        ("heat kWth", "kW"),
        ("temp_c", "°C"),
        ("Outside (deg F)", "°F"),
        ("PV 10 kW", None),
        ("House C", None),
        ("Price [GBP/MWh]", None),
        ("Sun [W/m²]", None),
        ("Sensor [mW]", None),
        ("K Wh", "kWh"),
        ("energy_k_wh", "kWh"),
        ("Heat (kW h)", "kWh"),
        ("Hall M Wh", None),
    ],
)
def test_units_in_headers(write, header, unit):
    path = write(table(f"time,{header}"))
    assert read_series(path).attrs["unit"] == unit
    assert read_series(path, unit="€/mwh").attrs["unit"] == "EUR/MWh"


@pytest.mark.parametrize("mark", ["", "-", "NaN", "n/e", "N/A", "#DIV/0!"])
def test_missing_values(write, mark):
    np.testing.assert_array_equal(read_series(write(table(cells=[mark, "2", mark]))), [np.nan, 2, np.nan])


@pytest.mark.parametrize(
    ("day", "clock_hours", "first_utc"),
    [("2024-03-31", [0, 1, 3, 4], "2024-03-30 23:00Z"), ("2024-10-27", [1, 2, 2, 3], "2024-10-26 23:00Z")],
)
@pytest.mark.parametrize("newest_first", [False, True])
def test_german_clock_changes_show_the_zone(write, day, clock_hours, first_utc, newest_first):
    header, *rows = hours(day, clock_hours).splitlines()
    series = read_series(write("\n".join([header, *(rows[::-1] if newest_first else rows)])))
    assert str(series.index.tz) == "Europe/Berlin"
    assert list(series.index) == list(pd.date_range(first_utc, periods=4, freq="h"))
    assert series.tolist() == [0, 1, 2, 3]


@pytest.mark.parametrize("day", ["2024-03-31", "2024-10-27"])
def test_24_rows_on_a_clock_change_day_stay_naive(write, day):
    assert list(read_series(write(hours(day, range(24)))).index) == list(pd.date_range(day, periods=24, freq="h"))


def test_timezone_settles_other_clock_changes(write):
    path = write(hours("2024-11-03", [0, 1, 1, 2]))
    with pytest.raises(ValueError, match="lines 3 and 4 .*set timezone"):
        read_series(path)
    index = read_series(path, timezone="America/New_York").index
    assert list(index) == list(pd.date_range("2024-11-03 04:00Z", periods=4, freq="h"))


def test_a_value_in_a_skipped_hour_asks_for_a_fixed_offset(write):
    path = write(hours("2024-03-31", range(4)))
    with pytest.raises(ValueError, match="line 4.*UTC\\+01:00"):
        read_series(path, timezone="Europe/Berlin")
    assert read_series(path, timezone="UTC+01:00").index[3] == pd.Timestamp("2024-03-31 02:00Z")


@pytest.mark.parametrize(
    "stamps",
    [
        ["2024-07-01T00:00+05:30", "2024-07-01T01:00+05:30"],
        ["2024-03-10T01:00-06:00", "2024-03-10T03:00-05:00"],
        ["2024-07-01T00:00Z", "2024-07-01T01:00Z"],
    ],
)
def test_offsets_keep_their_wall_times(write, stamps):
    index = read_series(write("time,kW\n" + "".join(f"{stamp},1\n" for stamp in stamps))).index
    assert [time.isoformat() for time in index] == [pd.Timestamp(stamp).isoformat() for stamp in stamps]


def test_unix_times(write):
    series = read_series(write("timestamp,kW\n1704067200,1\n1704070800,2\n"))
    assert series.index[1] == pd.Timestamp("2024-01-01 01:00Z")


def test_a_day_that_runs_to_24_00_is_stamped_at_interval_ends(write):
    series = read_series(write("".join(f"13.03.2024;{hour}:00;1\n" for hour in (22, 23, 24))))
    assert list(series.index) == list(pd.date_range("2024-03-13 21:00", periods=3, freq="h"))


def test_workbooks(workbook):
    rows = [[time.date(), time.time(), value] for time, value in zip(TIMES, VALUES, strict=True)]
    assert_clean(read_series(workbook(About=[["Version", 2]], Data=[["Title"], [], ["Tag", "Zeit", "kW"], *rows])))
    drifted = [[time - dt.timedelta(milliseconds=3), 1.234] for time in TIMES]
    path = workbook(A=drifted, B=[["Tag", "Zeit", "kW"], *rows])
    with pytest.raises(ValueError, match="set sheet to one of 'A', 'B'"):
        read_series(path)
    assert_clean(read_series(path, sheet="B"))
    assert read_series(path, sheet=0, decimal=",").to_dict() == dict.fromkeys(TIMES, 1.234)


@pytest.mark.parametrize(
    ("content", "options", "message"),
    [
        ("", {}, "empty"),
        ("time,kW\n", {}, "no rows with a date"),
        (table(cells=["1", "about 2", "3"]), {}, "line 3: 'about 2' is not a number"),
        (table(cells=["1", "1_0", "3"]), {}, "line 3"),
        (table(cells=["inf", "2", "3"]), {}, "line 2: 'inf' is not a finite"),
        (table(cells=["1,5", "2,5", "3"]), {}, "line 2 has 3 fields"),
        (table(cells=["1", '"2', "3"]), {}, "line 3.*quote"),
        (table("t;kW", separator=";", cells=["1,5", "2.5", "3"]), {}, "line 3.*decimal mark ','"),
        (table().replace("03-13 12", "02-30 12"), {}, "line 3: '2024-02-30' is not a date"),
        (table().replace("12:00", "noon"), {}, "line 3.*not a date and time"),
        (table().replace("2024-03-13 11:00", "?"), {}, "line 2.*not a date and time"),
        (table().replace("12:00", "11:00"), {}, "lines 2 and 3"),
        (table(), {"unit": "hp"}, "set unit"),
        (table(), {"timezone": "Mars/Base"}, "set timezone"),
        (table(), {"encoding": "runes"}, "set encoding"),
        (table(), {"decimal": ";"}, "decimal must be"),
        (table(), {"sheet": "A"}, "not a workbook"),
        (b"PK\x03\x04broken", {}, "damaged"),
        (b"\x1f\x8b\x08", {}, "unpack"),
    ],
)
def test_errors_take_one_line_and_name_the_file(write, content, options, message):
    with pytest.raises(ValueError, match=f"^data.csv: .*{message}[^\n]*\\Z"):
        read_series(write(content), **options)


def test_a_missing_file(tmp_path):
    with pytest.raises(FileNotFoundError):
        read_series(tmp_path / "absent.csv")


def test_large_files_are_refused(tmp_path, monkeypatch):
    with (tmp_path / "large.csv").open("wb") as file:
        file.truncate(text.MAX_FILE_BYTES + 1)
    with pytest.raises(ValueError, match="limit of 200 MB"):
        read_series(tmp_path / "large.csv")
    monkeypatch.setattr(text, "MAX_FILE_BYTES", 10_000)
    with zipfile.ZipFile(tmp_path / "large.xlsx", "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("xl/worksheets/sheet1.xml", " " * 20_000)
    with pytest.raises(ValueError, match="unpacked"):
        read_series(tmp_path / "large.xlsx")


def test_a_column_of_units_belongs_to_the_numbers_beside_it(write):
    assert_clean(read_series(write(table("time,Einheit,Wert", separator=",kWh,"))), "kWh")
    path = write(table("time,heat,unit,outside", separator=",7,MWh,"))
    assert [read_series(path, name).attrs["unit"] for name in ("heat", "outside")] == ["MWh", None]
    path = write(table("time,value,unit", cells=["1,kWh", "2,kWh", "3000,Wh"]))
    with pytest.raises(ValueError, match="different units; set where to one of 'unit=kWh', 'unit=Wh'"):
        read_series(path)
    assert read_series(path, where="unit=kWh").attrs["unit"] == "kWh"
    assert read_series(write(table("time,status,value", separator=",W,"))).attrs["unit"] is None


def read_list(path, **options):
    return read_series(path, start="2024-01-15", step_minutes=15, **options).tolist()


@pytest.mark.parametrize("header", ["Last [kW]", "Last, kW", '"Last, kW"', "Last (kW, Mittel)", "Halle 2\nLast in kW"])
@pytest.mark.parametrize(
    ("lines", "values"),
    [("0,75\n1,5\n2,5\n3", [0.75, 1.5, 2.5, 3]), ("2.400,25\n870,5\n1.010,0", [2400.25, 870.5, 1010])],
)
def test_one_name_above_commas_makes_them_decimal(write, header, lines, values):
    assert read_list(write(f"{header}\n{lines}\n")) == values


@pytest.mark.parametrize("content", ["0,75\n1,5\n2,5\n", "my heat\n0,75\n1,5\n2,5\n", "0,75\n1.001,5\n2,5\n"])
def test_commas_that_nothing_explains_ask_for_decimal(write, content):
    with pytest.raises(ValueError, match="one number or two; set decimal"):
        read_list(write(content))
    assert read_list(write(content), decimal=",")[0] == 0.75


def test_a_counter_before_a_comma_is_a_column(write):
    assert read_list(write("step, kW\n0,75\n1,5\n2,5\n")) == [75, 5, 5]
    assert read_list(write("".join(f"{row},{row % 3}\n" for row in range(30))))[:4] == [0, 1, 2, 0]


@pytest.mark.parametrize("name", ["ratio", "load [kW]"])
def test_a_dash_under_a_lone_name_is_its_unit(write, name):
    with pytest.warns(UserWarning, match="line 2: the dash is taken for a unit"):
        assert read_list(write(f"{name}\n-\n0.75\n2\n")) == [0.75, 2]
    np.testing.assert_array_equal(read_list(write(f"{name}\n-\n0.75\n-\n2\n")), [np.nan, 0.75, np.nan, 2])


@pytest.mark.filterwarnings("error")
def test_consumption_since_the_last_reading_asks_for_stamps(write):
    def meter(used):
        rows = zip(range(8, 12), [70, 71.5, 74, 74.5], used, strict=True)
        return write("time,total,used\n" + "".join(f"2024-05-06 {h}:00,{total},{kwh}\n" for h, total, kwh in rows))

    with pytest.warns(UserWarning, match="what 'total' has gained since the row before; set stamps"):
        read_series(meter([0, 1.5, 2.5, 0.5]), "used")
    assert read_series(meter([0, 1.5, 2.5, 0.5]), "used", stamps="end")["2024-05-06 08:00"] == 1.5
    assert read_series(meter([1.5, 2.5, 0.5, 1]), "used")["2024-05-06 08:00"] == 1.5
    steady = table("time,total,used", cells=["70,2", "72,2", "74,2"])  # fits starts as well as ends
    assert read_series(write(steady), "used").tolist() == [2, 2, 2]
    with pytest.warns(UserWarning, match="those of readings.*set stamps"):
        read_series(write(table("Ablesezeit,kWh", cells=["", "2", "1"])))


@pytest.mark.parametrize("stamps", ["start", "end"])
@pytest.mark.parametrize("timezone", [None, "Europe/Berlin"])
def test_zeros_that_pad_the_skipped_hour(write, stamps, timezone):
    late = 1 if stamps == "end" else 0
    spring = [f"2024-03-31 {hour + late}:00,{value}\n" for hour, value in enumerate([4, 5, 0, 6, 3])]
    autumn = [f"2024-10-27 {hour + late}:00,{value}\n" for hour, value in [(1, 7), (2, 8), (2, 9), (3, 1)]]
    with pytest.warns(UserWarning, match="left out the zeros from line 3 on"):
        series = read_series(write("".join(spring + autumn)), stamps=stamps, timezone=timezone)
    assert series.tolist() == [4, 5, 6, 3, 7, 8, 9, 1]
    assert list(series.index[:4]) == list(pd.date_range("2024-03-30 23:00Z", periods=4, freq="h"))


def test_zeros_in_the_skipped_hour_may_be_true_values(write):
    path = write("".join(f"2024-03-31 {hour}:00,0\n" for hour in range(5)))
    with pytest.raises(ValueError, match=r"UTC\+01:00; if zeros only pad that hour, delete their lines \(3\)"):
        read_series(path, timezone="Europe/Berlin")
