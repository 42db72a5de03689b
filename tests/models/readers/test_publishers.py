"""Exports of SMARD, ENTSO-E, Energy-Charts and DWD: made-up values in their layouts, then real files."""

import numpy as np
import pandas as pd
import pytest

from models.readers import read_series, resample

AUTUMN = {  # the two hours that are both 02:00 on 27 October 2024, and the next
    "SMARD": """Datum von;Datum bis;Deutschland/Luxemburg [€/MWh] Originalauflösungen;DE/AT/LU [€/MWh]
27.10.2024 02:00;27.10.2024 03:00;1.001,50;-
27.10.2024 02:00;27.10.2024 03:00;-2,00;-
27.10.2024 03:00;27.10.2024 04:00;-;-""",
    "SMARD with start and end": """Datum;Anfang;Ende;Deutschland/Luxemburg [€/MWh] Originalauflösungen
27.10.2024;02:00;03:00;1.001,50
27.10.2024;02:00;03:00;-2,00
27.10.2024;03:00;04:00;-""",
    "SMARD with time of day": """Datum;Uhrzeit;Deutschland/Luxemburg[€/MWh]
27.10.2024;02:00;1.001,5
27.10.2024;02:00;-2
27.10.2024;03:00;-""",
    "SMARD in English": """Start date;End date;Germany/Luxembourg [€/MWh] Original resolutions
Oct 27, 2024 2:00 AM;Oct 27, 2024 3:00 AM;1,001.50
Oct 27, 2024 2:00 AM;Oct 27, 2024 3:00 AM;-2.00
Oct 27, 2024 3:00 AM;Oct 27, 2024 4:00 AM;-""",
    "older ENTSO-E": '''"MTU (CET/CEST)","Day-ahead Price [EUR/MWh]","Currency","BZN|DE-LU"
"27.10.2024 02:00 - 27.10.2024 03:00","1001.50","EUR"
"27.10.2024 02:00 - 27.10.2024 03:00","-2.00","EUR"
"27.10.2024 03:00 - 27.10.2024 04:00","n/e",""''',
    "newer ENTSO-E": '''"MTU (CET/CEST)","Area","Sequence","Day-ahead Price (EUR/MWh)","Intraday Price (EUR/MWh)"
"27/10/2024 02:00:00 (CEST) - 27/10/2024 02:00:00 (CET)","BZN|NL","Without Sequence","1001.50",""
"27/10/2024 02:00:00 (CET) - 27/10/2024 03:00:00","BZN|NL","Without Sequence","-2.00",""
"27/10/2024 03:00:00 - 27/10/2024 04:00:00","BZN|NL","Without Sequence","",""''',
    "ENTSO-E in UTC": '''"MTU (UTC)","Area","Day-ahead Price (EUR/MWh)"
"27/10/2024 00:00:00 - 27/10/2024 01:00:00","BZN|DE-LU","1001.50"
"27/10/2024 01:00:00 - 27/10/2024 02:00:00","BZN|DE-LU","-2.00"
"27/10/2024 02:00:00 - 27/10/2024 03:00:00","BZN|DE-LU",""''',
    "Energy-Charts": """A notice above the table
Date (GMT+1),Day Ahead Auction (DE-LU)
,"Price (EUR/MWh, EUR/tCO2)"
2024-10-27T02:00+02:00,1001.5
2024-10-27T02:00+01:00,-2
2024-10-27T03:00+01:00,""",
    "Energy-Charts without offsets": """Datum (MEZ);Day Ahead Auktion (DE-LU)
;Preis (EUR/MWh, EUR/tCO2)
27.10.2024 02:00;1001,5
27.10.2024 02:00;-2
27.10.2024 03:00;""",
}
DWD = {
    "TT_TU": "STATIONS_ID;MESS_DATUM;QN_9;TT_TU;RF_TU;eor\n 1;2024010200; 3; -1.5; 9.0;eor\n 1;2024010201;3;-999;9;eor",
    "TT_10": "STATIONS_ID;MESS_DATUM;  QN;TT_10;eor\n 1;202401020000; 3; -1.5;eor\n 1;202401020010; 3;-999;eor",
    "TMK": "STATIONS_ID;MESS_DATUM;QN_4; TMK;eor\n 1;20240102; 3; -1.5;eor\n 1;20240103; 3;-999;eor",
    "LUFT": "STATIONS_ID; MESS_DATUM; QUALITAETS_NIVEAU; STRUKTUR_VERSION; LUFTTEMPERATUR;REL_FEUCHTE;eor\n"
    " 1;2024010200; 5;24; -1.5; 90.0;eor\n 1;2024010201; 5;24;-999; 90.0;eor\n\x1a",
}


@pytest.mark.parametrize("content", AUTUMN.values(), ids=AUTUMN)
def test_market_exports(write, content):
    series = read_series(write(content))
    assert list(series.index) == list(pd.date_range("2024-10-27 00:00Z", periods=3, freq="h"))
    assert (str(series.index.tz), series.attrs["unit"]) == ("Europe/Berlin", "EUR/MWh")
    np.testing.assert_array_equal(series, [1001.5, -2, np.nan])


def test_smard_implies_its_zone_and_thousands_mark(write):
    series = read_series(write("Datum;Uhrzeit;Gesamt[MWh]\n01.07.2024;00:00;9.876\n01.07.2024;00:15;9.875"))
    assert (series.index[0], series.iloc[0]) == (pd.Timestamp("2024-06-30 22:00Z"), 9876)


def test_entsoe_auctions_are_chosen_like_columns(write):
    rows = [
        f'"03/04/2025 0{hour}:00:00 - 03/04/2025 0{hour + 1}:00:00","Sequence Sequence {auction}","{auction}{hour}"'
        for hour in (0, 1)
        for auction in (1, 2)
    ]
    path = write("\n".join(['"MTU (CET/CEST)","Sequence","Day-ahead Price (EUR/MWh)"', *rows]))
    with pytest.raises(ValueError, match="set column to one of 'Sequence 1 Day-ahead"):
        read_series(path)
    series = read_series(path, "Sequence 2")
    assert (series.tolist(), series.index[0]) == ([20, 21], pd.Timestamp("2025-04-02 22:00Z"))


@pytest.mark.parametrize(("column", "content"), DWD.items(), ids=DWD)
def test_dwd(write, column, content):
    series = read_series(write(content), column)
    assert (series.index[0], series.attrs["unit"]) == (pd.Timestamp("2024-01-02 00:00Z"), "°C")
    np.testing.assert_array_equal(series, [-1.5, np.nan])
    assert read_series(write(content), column, timezone="Europe/Berlin").index[0].hour == 1


def test_real_smard_and_entsoe_agree(public_data):
    smard = read_series(public_data / "smard_new_2024_hourly.csv", "Deutschland")
    assert (smard.iloc[0], smard.min()) == (0.10, -135.45)
    assert (len(smard["2024-03-31":"2024-03-31"]), len(smard["2024-10-27":"2024-10-27"])) == (23, 25)
    assert resample(smard, "2024-10-27", 100, 15, "price")[8:16] == pytest.approx([0.08223] * 4 + [0.08043] * 4)
    assert read_series(public_data / "smard_new_2024_hourly.csv", "Slow")["2024-08-29 19:00"] == 1022.27
    entsoe = read_series(public_data / "entsoe_old_DE-LU_2024_hourly.csv").dropna()
    shared = smard.index.intersection(entsoe.index)
    assert entsoe["2024-03-01 00:00"] == 62.04
    assert len(shared) >= 23
    assert smard[shared].tolist() == entsoe[shared].tolist()


def test_real_energy_charts(public_data):
    series = read_series(public_data / "energy_charts_2023_15min.csv")
    assert series.iloc[0] == 75.01
    assert [series[pd.Timestamp(f"2023-10-29 02:00+0{hours}:00")] for hours in (2, 1)] == [55.07, 39.91]


def test_real_heat_and_weather(public_data):
    heat = read_series(public_data / "heat_flensburg_2016_hourly.csv", "Overall")
    assert (heat.iloc[0], heat.max(), heat.attrs["unit"], heat.index.tz) == (187, 383, "MW", None)
    weather = read_series(next(public_data.glob("produkt_tu_stunde_*")), "TT_TU")
    assert (weather.iloc[0], weather.min(), str(weather.index.tz)) == (8.0, -11.6, "UTC")
