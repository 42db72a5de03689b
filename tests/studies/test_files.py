"""The commands on users' files."""

import itertools
import pickle
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import landscape
import models
from landscape.api.points import analyze_points
from landscape.support.fingerprint import fingerprint
from studies.cli.reader_options import set_option
from studies.commands import metrics, solve
from studies.commands.inputs.objectives import take_goal
from studies.commands.inputs.series import read_input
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


def test_several_problems_share_a_file_without_dates():
    study = {"problem": ["chp", "battery"], "fixed": {"heat_demand_kw": {"file": "heat.txt"}}}
    table = {"file": "heat.txt", "start": "2010-01-15"}
    assert with_timing(study)["fixed"]["heat_demand_kw"] == table | {"step_minutes": 15}
    Path("hourly.py").write_text("def make(interval_minutes=60): ...")
    study["problem"] = ["chp", "hourly.py:make"]
    assert with_timing(study)["fixed"]["heat_demand_kw"] == table


def test_a_file_is_parsed_once_and_its_warnings_come_when_it_is_used(monkeypatch):
    calls = []
    read_series = models.read_series
    monkeypatch.setattr(models, "read_series", lambda *given, **more: calls.append(1) or read_series(*given, **more))
    table = {"file": "naive.csv", "step_minutes": 5, "scale": 3}
    with_timing({"fixed": {"heat_demand_kw": table}})
    with pytest.warns(UserWarning, match="times of its own"):
        assert read_input(table).tolist() == [6] * 6
    assert len(calls) == 1
    Path("naive.csv").write_text("time,kW\n2024-07-01 00:00,1\n2024-07-01 01:00,5\n")
    with pytest.warns(UserWarning, match="times of its own"):
        assert read_input(table).tolist() == [3, 15]


@pytest.mark.parametrize("alphabets", [["01"] * 3, ["AK", "CL", "GT"], ["AIK", "NC", "FT"]])
@pytest.mark.parametrize("columns", [["code"], ["a", "b", "c"], ["code", "a", "b", "c"]])
def test_points_with_bits_or_letters(alphabets, columns):
    table = pd.DataFrame(itertools.product(*alphabets), columns=["a", "b", "c"])
    fitness = np.random.default_rng(0).random(len(table))
    changes = (table != table.iloc[fitness.argmax()]).sum(axis=1)
    table["code"] = table.a + table.b + table.c
    table[columns].assign(fitness=fitness).to_csv("table.csv", index=False)
    cube = metrics.measure({"series": {"file": "table.csv", "points": True, "maximize": True}})
    assert cube["fitness_distance_correlation"] == pytest.approx(np.corrcoef(fitness, np.sqrt(changes))[0, 1])


@pytest.mark.filterwarnings("ignore:walks of")
def test_a_table_of_genotypes_is_no_walk():
    Path("table.csv").write_text("code,fitness\nAC,1\nAL,3\nKC,2\nKL,5\n")
    with pytest.warns(UserWarning, match="analyse them with --points"):
        metrics.measure({"series": {"file": "table.csv"}})


def test_trials_that_all_lack_a_coordinate():
    Path("trials.csv").write_text("value,params_a,params_b\n1,3,\n2,,0.5\n4,5,\n3,8,\n")
    options = {"file": "trials.csv", "points": True, "skip_missing": True}
    with pytest.raises(ValueError, match="every row lacks a coordinate, one of 'params_a', 'params_b'"):
        metrics.measure({"series": options})
    assert metrics.measure({"series": options | {"coordinates": "params_a"}})["mean_value"] == pytest.approx(8 / 3)


def test_a_violation_of_minus_infinity_is_met():
    Path("sample.csv").write_text("x1,y,g\n0,1,-inf\n1,3,2\n2,2,0\n3,5,-inf\n")
    cube = metrics.measure({"series": {"file": "sample.csv", "points": True, "violation": "g"}})
    assert cube["feasibility_ratio"] == 0.75


def test_read_flags_add_up_their_conditions():
    table = {}
    for option, text in [("where.area", "A"), ("where.kind", "7"), ("scale", "2"), ("column", "3")]:
        set_option(table, option, text)
    assert table == {"where": "area=A,kind=7", "scale": 2, "column": "3"}
