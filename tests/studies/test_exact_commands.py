"""The commands share and solve with the state graph, and axes from flags."""

from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import landscape
import models
from studies.commands.outputs.profile import hours_of_day
from studies.commands.outputs.schedules import schedule_table
from tests import reference

PLUGIN = """
import landscape

class Tank:
    litres = 10

def advance(tank, interval, level):
    tank.litres += 10 * level - 10
    return 0 if 0 <= tank.litres <= 20 else 1

def tank(intervals=4):
    return landscape.Simulator(
        lambda rng: Tank(), advance, intervals=intervals, levels=3, key=lambda it: it.litres,
        power_kw=[0, -1, -2], interval_minutes=60,
    )

def steady(problem, objective):
    return [1] * problem.intervals

def first_flips(point, rng):
    return [1 - min(point[0], 1), *point[1:]]
"""


def test_share_counts_draws_and_samples(command):
    code, output, _ = command("share --intervals 6 --initial-temperature 68 --samples 50 --out a")
    given = {"intervals": 6, "interval_minutes": 15, "levels": 3, "initial_temperature": 68}
    feasible = reference.feasible_schedules(given | {"heat_demand_kw": models.CHP(6).heat_demand_kw})
    assert code == 0
    assert f"{np.log10(len(feasible) / 3**6):.3f} (exact)" in output
    assert all(row in feasible.tolist() for row in pd.read_csv("a/samples.csv").to_numpy().tolist())
    assert Path("a/report.html").read_text().count("data:image/png") == 2


def test_share_takes_lists(command, no_figures):
    assert command("share --intervals 4,6 --levels 2,3 --initial-temperature 68 --samples 5 --out a")[0] == 0
    assert landscape.load("a").share_is_exact.values.tolist() == [[1, 1], [1, 1]]
    samples = pd.read_csv("a/samples.csv")
    assert samples.groupby(["intervals", "levels"]).size().tolist() == [5] * 4
    assert samples["interval_5"].notna().equals(samples["intervals"] == 6)


def test_solve_takes_a_simulator_and_a_solver_and_gives_the_gap(command):
    Path("mine.py").write_text(PLUGIN)
    _, output, _ = command("solve --problem mine.py:tank --prices 0.5 --solver mine.py:steady --out a")
    assert "gap to the proved optimum of -1.5 EUR: 0.5 EUR (33.33%)" in output  # the tank can spare one hour's filling
    assert "proved optimal" in command("solve --problem mine.py:tank --prices 0.5 --solver exact --out b")[1]
    assert pd.read_csv("b/schedule.csv")["power_kw"].sum() == -3


def test_axes_from_flags_and_again_from_the_study_file(command, no_figures):
    Path("mine.py").write_text(PLUGIN)
    size = "--walks 2 --steps 9 --workers 1"
    line = f"sweep --problem battery,mine.py:tank --intervals 4 --neighbour one_change,mine.py:first_flips {size}"
    assert command(line, *"--solver exact,mine.py:steady --runs 1 --out a".split())[0] == 0  # noqa: SIM905
    cube = landscape.load("a")
    labels = [cube[name].values.tolist() for name in ("problem", "neighbour", "solver")]
    assert labels == [["battery", "tank"], ["one_change", "first_flips"], ["exact", "steady"]]
    assert command("run a --out b")[0] == 0
    assert landscape.load("b").identical(cube)

    tied = "--param interval_minutes+levels=30:2,60:5 --param min_on_minutes+min_off_minutes=0,60"
    assert command(f"sweep --horizon-hours 6 {tied} --value prefix,repair {size} --out c")[0] == 0
    cube = landscape.load("c").squeeze("horizon_hours")
    assert (cube.levels.values.tolist(), cube.min_off_minutes.values.tolist()) == ([2, 5], [0, 60])
    assert cube.schedule_length.sel(value="repair", min_on_minutes=0).values.tolist() == [12, 6]


def test_an_infeasible_cell_costs_no_others_samples(command, no_figures):
    code, _, errors = command(
        "share --intervals 6 --initial-temperature 60 --param store_kg=5,1500 --samples 3 --out a"
    )
    assert (code, "store_kg=5 gets no samples" in errors) == (0, True)
    assert pd.read_csv("a/samples.csv")["store_kg"].tolist() == [1500] * 3


def test_a_schedules_table_holds_the_state_at_the_end_of_each_interval():
    plant = models.CHP(intervals=3, initial_temperature=60, heat_demand_kw=0)
    first, second, _ = schedule_table(plant, None, np.array([2, 0, 0]))["temperature"]
    assert first > second > 60  # the first interval heats, and the second only loses a little


def test_a_profile_stands_at_the_middle_of_each_interval():
    plant = models.CHP(intervals=2, interval_minutes=30, start="2024-01-15 06:30")
    assert hours_of_day(plant).tolist() == [6.75, 7.25]


def test_the_share_of_a_function_takes_its_seed_and_budget(command, no_figures):
    ball = "landscape.Problem(sum, landscape.Box(-1, 1, 3), violation=lambda x: (x * x).sum(axis=-1) - 1)"
    Path("mine.py").write_text(f"import landscape\nball = {ball}\n")
    options = {"seed": 5, "particles": 500, "populations": 4, "evaluations": 50_000}
    flags = " ".join(f"--{name} {value}" for name, value in options.items())
    assert command(f"share --problem mine.py:ball {flags} --out a")[0] == 0
    expected = landscape.feasible_share(eval(ball), **options)["log10_share"].item()
    assert landscape.load("a")["log10_share"].item() == expected == pytest.approx(np.log10(np.pi / 6), abs=0.05)
