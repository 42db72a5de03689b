"""The commands on users' files."""

import pickle
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import landscape
import models
from landscape.api.points import analyze_points
from landscape.support.fingerprint import fingerprint
from studies.commands import metrics, solve
from studies.commands.inputs.objectives import take_goal
from studies.commands.inputs.undated import with_timing

PLUGIN = """
import models

def make():
    battery = models.Battery(3, 60)
    del battery.start
    return battery
"""


@pytest.fixture(autouse=True)
def files(command, monkeypatch):
    monkeypatch.setattr(solve, "draw_schedule", lambda *_: None)  # slow, and tested elsewhere
    hours = [f"2024-07-01 0{hour}:00" for hour in range(6)]
    rows = [
        f"{time},{area},{price + 10 * i}\n" for area, price in (("A", 10), ("B", 5)) for i, time in enumerate(hours)
    ]
    Path("prices.csv").write_text("HourUTC,area,EUR/MWh\n" + "".join(rows))
    Path("naive.csv").write_text("time,kW\n" + "".join(f"{time},2\n" for time in hours))
    Path("heat.txt").write_text("kW\n3\n0\n7\n2\n")


PRICES = "solve --iterations 2 --out a --prices prices.csv --read where.area=A"


def test_solve_says_what_it_read_and_lays_out_a_file_without_dates(command):
    code, shown, errors = command(f"{PRICES} --heat-demand heat.txt --start 2024-07-01T03:00+02:00 --horizon-hours 1")
    assert (code, errors) == (0, "")
    assert (
        "prices.csv: column 'EUR/MWh', unit EUR/MWh, zone UTC, step 60 min, first value 10 at 2024-07-01 00:00" in shown
    )
    table = pd.read_csv("a/schedule.csv")
    assert (table.heat_demand_kw.tolist(), table.price_eur_per_kwh.tolist()) == ([3, 0, 7, 2], [0.02] * 4)


def test_solve_warns_when_a_file_without_a_zone_meets_one(command):
    line = f"{PRICES} --heat-demand naive.csv --intervals 4 --overwrite"
    assert "set timezone" in command(line)[2]
    assert command(f"{line} --read heat-demand.timezone=UTC")[::2] == (0, "")


def test_a_plug_in_needs_no_start_of_its_own(command):
    Path("mine.py").write_text(PLUGIN)
    assert command(f"{PRICES} --problem mine.py:make --start 2024-07-01T02:00")[0] == 0
    assert pd.read_csv("a/schedule.csv").price_eur_per_kwh.tolist() == [0.03, 0.04, 0.05]


def test_only_files_without_dates_get_the_studys_timing():
    study = {"fixed": {"heat_demand_kw": {"file": "naive.csv"}}, "sweep": {"interval_minutes": [30]}}
    assert with_timing(study) == study
    study["fixed"]["heat_demand_kw"] = {"file": "heat.txt"}
    table = {"file": "heat.txt", "start": "2010-01-15"}
    assert with_timing(study)["fixed"]["heat_demand_kw"] == table | {"step_minutes": 30}
    study["sweep"]["interval_minutes"] = [15, 30]
    assert with_timing(study)["fixed"]["heat_demand_kw"] == table


def test_a_named_objective_serves_a_sweep():
    goal = take_goal({"objective": "cost", "prices": 0.1})[0]
    assert (
        fingerprint(pickle.loads(pickle.dumps(goal))) == fingerprint(goal) != fingerprint(take_goal({"prices": 0.1})[0])
    )
    settings = {"walks": 2, "steps": 5, "runs": 1, "solver": "ant_colony", "solver_options": {"iterations": 30}}
    cube = landscape.sweep(
        models.Battery, {"intervals": [1]}, fixed={"initial_charge_kwh": 5}, objective=goal, workers=1, **settings
    )
    assert cube["objective"].item() == pytest.approx(-4 * 0.25 * 0.1)  # charging at 4 kW for a quarter of an hour
    assert cube["objective"].units == "EUR"


@pytest.mark.filterwarnings("ignore:walks of")
def test_runs_of_unequal_length_get_their_own_metrics():
    runs = [[0, 1, 0, 1, 1], [5, 5], [2, 1, 3]]
    Path("runs.csv").write_text("run,f\n" + "".join(f"{i},{value}\n" for i, run in enumerate(runs) for value in run))
    with pytest.warns(UserWarning, match="left out 1 of 3 series"):
        cube = metrics.measure({"series": {"file": "runs.csv"}, "epsilon": [0]})
    assert cube["mean_value"].values.tolist() == pytest.approx([0.6, 2])
    assert cube["partial_information"].values.tolist() == [[0.75], [1]]


def test_a_sample_of_points(command):
    table = pd.DataFrame(
        np.random.default_rng(0).normal(size=(30, 6)), columns=["x1", "x2", "y", "g1", "g2", "seconds"]
    )
    table.loc[table.g1 > 1, "y"] = np.nan
    table.to_csv("sample.csv")
    assert "add --points" in command("metrics sample.csv")[2]
    assert "set violation to 'g1'" in command("metrics sample.csv --points --read skip_missing=true")[2]
    assert "add --points" in command("metrics sample.csv --column y --maximize")[2]
    code, shown, _ = command("metrics sample.csv --points --violation g --maximize --out a")
    assert code == 0
    assert "30 points, coordinates 'x1', 'x2', column 'y', violations 'g1', 'g2'" in shown
    expected = analyze_points(table[["x1", "x2"]], table.y, table[["g1", "g2"]], maximize=True)
    for name, values in expected.items():
        np.testing.assert_allclose(landscape.load("a")[name], values)
    assert "coordinates 'seconds', 'x2'," in command("metrics sample.csv --coordinates seconds,x2 --violation g")[1]
