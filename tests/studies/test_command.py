import subprocess
import sys
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
import xarray as xr

import landscape
import models
from landscape.walks.settings import FLAGS

ANY_IMAGE = (Path(__file__).parents[2] / "docs" / "images" / "walk.png").read_bytes()
SMALL = "--walks 10 --steps 300"
PLUGIN = """
import landscape
def make(size, label="a"):
    return landscape.Problem(lambda x: {factor} * x.sum(axis=-1), landscape.Bits(size))
"""


def write_prices(day, path="prices.csv"):
    times = pd.date_range(f"{day} 00:00", f"{day} 23:00", freq="h", tz="Europe/Berlin")
    rows = [
        f"{time:%d.%m.%Y %H:%M};{time + pd.Timedelta(hours=1):%d.%m.%Y %H:%M};{hour},50;7"
        for hour, time in enumerate(times)
    ]
    Path(path).write_text("\n".join(["Datum von;Datum bis;Nord [€/MWh];Süd [€/MWh]", *rows]), encoding="utf-8-sig")


def test_sweep_leaves_cube_summary_figures_and_its_study(command):
    code, shown, _ = command(
        f"sweep --intervals 8,16 --levels 3,4 --interval-minutes 1/2 --param store-kg=50 {SMALL} --out a"
    )
    assert code == 0
    assert "H(0)" in shown
    grid = {"intervals": [8, 16], "interval_minutes": [0.5], "levels": [3, 4], "store_kg": [50]}
    expected = landscape.sweep(models.CHP, grid, walks=10, steps=300)
    xr.testing.assert_identical(landscape.load("a"), expected)
    row = pd.read_csv("a/summary.csv").query("metric == 'entropy' and epsilon == 0").iloc[0]
    assert row["mean"] == pytest.approx(expected.entropy[0, 0, 0, 0, :, 0].mean().item())
    assert command("plot a/cube.nc --figure heatmap,distribution --out b")[0] == 0
    names = {
        f"{name}.{kind}"
        for name in ("metrics", "heatmap", "correlogram", "epsilon_curves", "walk", "distribution")
        for kind in ("png", "pdf")
    }
    assert {path.name for path in Path("a").glob("*.p??")} == names
    redrawn = {"heatmap.png", "heatmap.pdf", "distribution.png", "distribution.pdf"}
    assert {path.name for path in Path("b").iterdir()} == {*redrawn, "report.html"}
    assert all(Path("a", name).read_bytes() == Path("b", name).read_bytes() for name in redrawn)


def test_every_walk_setting_has_a_flag_that_reaches_the_walks(command, no_figures):
    line = "sweep --intervals 8 --walks 3 --steps 50,60 --kind adaptive --patience 2 --seed 7 --keep-series --out a"
    assert command(line)[0] == 0
    grid = {"intervals": [8], "kind": ["adaptive"], "steps": [50, 60]}
    expected = landscape.sweep(models.CHP, grid, walks=3, patience=2, seed=7, keep_series=True)
    xr.testing.assert_identical(landscape.load("a"), expected)
    assert command("run a/study.toml --out b")[0] == 0
    xr.testing.assert_identical(landscape.load("b"), expected)
    shown = command("sweep --help")[1]
    assert [name for name in FLAGS if f"--{name.replace('_', '-')} " not in shown] == []


def test_a_value_from_a_file_is_an_axis_beside_the_built_in_ones(command, no_figures):
    Path("mine.py").write_text("def energy(instance, schedules):\n    return schedules.sum(axis=1) * 1.0\n")
    assert (
        command("sweep --intervals 8 --kind random --value prefix,mine.py:energy --walks 3 --steps 50 --out a")[0] == 0
    )
    assert landscape.load("a")["mean_value"].dims == ("intervals", "value", "kind", "walk")
    assert 'value = [\n    "prefix",\n    "../mine.py:energy",' in Path("a/study.toml").read_text()
    points = landscape.trace(models.CHP(8), walks=3, steps=50)["point"]
    found = landscape.load("a")["mean_value"].sel(intervals=8, value="energy", kind="random")
    np.testing.assert_allclose(found, points.sum("element").mean("step"))


def test_dry_run_writes_nothing(command):
    assert (
        "cells: 6\nevaluations: 12,000,000\ncube size: about 5."
        in command("sweep --intervals 8,16 --levels 3,4,5 --out a --dry-run")[1]
    )
    assert not Path("a").exists()


def test_plugins_changed_source_combining_and_labels_that_stay_text(command, no_figures):
    Path("mine.py").write_text(PLUGIN.format(factor=1))
    line = f"sweep --problem mine.py:make --param label==1+1 {SMALL} --param"
    assert [command(f"{line} size={size} --out {size}")[0] for size in (4, 6)] == [0, 0]
    assert command("combine 4 6 --out both")[0] == 0
    assert landscape.load("both")["size"].values.tolist() == [4, 6]
    assert set(pd.read_csv("both/summary.csv").label) == {"'=1+1"}
    before = landscape.load("4")
    Path("mine.py").write_text(PLUGIN.format(factor=2))
    assert "overwrite" in command(f"{line} size=4 --out 4")[2]
    assert command(f"{line} size=4 --out 4 --overwrite")[0] == 0
    np.testing.assert_allclose(landscape.load("4").mean_value, 2 * before.mean_value)
    assert "differ in source_digest" in command("combine 4 6 --out again")[2]


def test_study_paths_are_relative_to_the_file_and_changed_data_is_noticed(command, no_figures):
    Path("in").mkdir()
    Path("in/heat.csv").write_text("time,heat (kWh)\n2024-01-01 00:00,2\n2024-01-01 00:30,3\n")
    study = 'walks = 5\n[fixed]\nstart = 2024-01-01\nintervals = 4\nheat_demand_kw = {file = "heat.csv"}\n'
    study += "[sweep]\nlevels = [3]"
    Path("in/a.toml").write_text(study, encoding="utf-8-sig")
    assert command("run in/a.toml --out out")[0] == 0
    expected = landscape.analyze(models.CHP(4, heat_demand_kw=[4, 4, 6, 6]), walks=5)
    np.testing.assert_array_equal(landscape.load("out").mean_value[0], expected.mean_value)
    assert 'file = "../in/heat.csv"' in Path("out/study.toml").read_text()
    Path("in/heat.csv").write_text("time,heat (kWh)\n2024-01-01 00:00,2\n2024-01-01 00:30,4\n")
    assert "would not reproduce" in command("run out --out out")[2]


def test_a_failed_cell_is_named_and_the_rest_is_kept(command, no_figures):
    code, _, errors = command(f"sweep --levels 1,3 {SMALL} --out a")
    assert code == 1
    assert "the cell levels=1: levels must be at least 2" in errors
    assert landscape.load("a").entropy.sel(levels=3).notnull().all()


@pytest.mark.parametrize(("day", "quarter_hours"), [("2024-10-27", 100), ("2024-03-31", 92), ("2024-05-12", 96)])
def test_solve_plans_a_day_by_the_clock(command, day, quarter_hours):
    write_prices(day)
    assert command(f"solve --prices prices.csv --column Nord --start {day} --iterations 3 --out a")[0] == 0
    table = pd.read_csv("a/schedule.csv")
    np.testing.assert_allclose(table.price_eur_per_kwh, (np.arange(quarter_hours) // 4 + 0.5) / 1000)
    assert table.temperature.between(50, 70).all()
    assert "exists" in command("run a --out a")[2]
    assert command("run a --out b")[0] == 0
    assert Path("a/schedule.csv").read_text() == Path("b/schedule.csv").read_text()


@pytest.mark.parametrize(("day", "quarter_hours"), [("2024-10-27", 100), ("2024-03-31", 92)])
def test_solve_on_the_smard_file(command, public_data, day, quarter_hours):
    line = f"solve --column Deutschland --start {day} --iterations 3 --out a --prices"
    assert command(line, public_data / "smard_new_2024_hourly.csv")[0] == 0
    assert len(pd.read_csv("a/schedule.csv")) == quarter_hours


def test_solve_exactly(command):
    shown = command("solve --target 1.3 --intervals 8 --initial-temperature 60 --solver exact --out a")[1]
    assert "LoadBalancing: 0 kW" in shown
    assert "proved optimal" in shown


def test_compare_and_share(command, monkeypatch):
    monkeypatch.setattr("studies.commands.outputs.figures.render_kind", lambda *_: {"png": ANY_IMAGE})
    plant = "--min-on-minutes 60 --min-off-minutes 60"
    assert command(f"compare --intervals 24,48 {plant} --instances 6 --iterations 5 --out a")[0] == 0
    assert set(pd.read_csv("a/correlations.csv").scope) == {"overall", "fixed length"}
    assert {"against_backtracks", "matrix", "convergence"} <= {path.stem for path in Path("a").glob("*.png")}
    assert "log10 of the feasible share: -" in command(f"share --intervals 24 {plant} --particles 100 --out b")[1]
    np.testing.assert_allclose(pd.read_csv("b/profile.csv").filter(regex="survival|ended").sum(axis=1), 1)
    assert command("plot b --figure survival --format png --out c")[0] == 0
    assert Path("c/survival.png").exists()


def test_metrics_of_a_recorded_series(command, no_figures):
    Path("walk.csv").write_text("fitness\n0\n1\n0\n1\n1\n")
    assert "0.613" in command("metrics walk.csv")[1]
    assert command("metrics walk.csv --epsilon 0,1 --out a")[0] == 0
    assert landscape.load("a").partial_information.values.tolist() == [[0.75, 0]]


@pytest.mark.parametrize(
    ("line", "cause"),
    [
        ("sweep --levels 1 --out a", "levels must be at least 2"),
        ("sweep --levels three --out a", "whole number, got 'three'"),
        ("sweep --levels , --out a", "no values"),
        ("sweep --levles 3 --out a", "--levels"),
        ("sweep --walks many --out a", "--walks"),
        ("sweep --param stor_kg=3 --out a", "did you mean 'store_kg'"),
        ("sweep --epsilon -1 --out a", "negative"),
        ("sweep --levels 3", "--out"),
        ("sweep --problem absent.py:make --out a", "no plug-in file"),
        ("sweep --problem broken.py:make --out a", "broken.py, line 2: NameError"),
        ("run typo.toml --out a", "did you mean 'walks'"),
        ("plot absent.nc", "no cube"),
        ("solve --out a", "nothing to optimise"),
        ("solve --prices prices.csv --out a", "column"),
        ("solve --prices prices.csv --column Nord --start 2024-05-12T12:00 --out a", "2024-05-13 00:00"),
        ("reproduce fig --out a", "unknown study"),
    ],
)
def test_errors_take_one_line_and_leave_nothing(command, line, cause):
    Path("typo.toml").write_text("wakls = 3")
    Path("broken.py").write_text("\nmissing")
    write_prices("2024-05-12")
    code, _, errors = command(line)
    assert code != 0
    assert errors.count("\n") == 1
    assert cause in errors
    assert not Path("a").exists()


def test_help_imports_nothing_heavy():
    script = "import sys, studies.cli; studies.cli.main(['--help']); assert 'numpy' not in sys.modules"
    assert "reproduce" in subprocess.check_output([sys.executable, "-c", script], text=True)


def test_flat_walks_are_counted_and_no_old_figure_stays(command, no_figures):
    Path("a").mkdir()
    Path("a/heatmap.png").write_text("a user's own")
    assert "heatmap.png exists" in command(f"sweep {SMALL} --out a")[2]
    shown = command(f"sweep --intervals 1,2 --initial-temperature 60 {SMALL} --out a --overwrite")[1]
    assert "λ left out" in shown
    assert not Path("a/heatmap.png").exists()


@pytest.mark.parametrize("other", ["metrics walk.csv", "share --intervals 4 --particles 20", "combine a"])
def test_a_sweep_does_not_take_another_commands_cube_for_its_own(command, no_figures, other):
    Path("walk.csv").write_text("fitness\n0\n1\n0\n1\n1\n")
    sweep = f"sweep --levels 3 {SMALL} --out a"
    assert command(sweep)[0] == 0
    assert command(f"{other} --out a --overwrite")[0] == 0
    before = landscape.load("a")
    assert "overwrite" in command(sweep)[2]
    xr.testing.assert_identical(landscape.load("a"), before)
