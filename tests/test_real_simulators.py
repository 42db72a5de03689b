"""Run the recipes for other libraries' simulators as they are printed, and check them against enumeration."""

import functools
import re
from pathlib import Path

import numpy as np
import pytest
import xarray as xr

import landscape
from tests import reference

PAGE = Path(__file__).parents[1] / "docs" / "recipes" / "real-simulators.md"
SECTIONS = dict(re.findall(r"^## (.*?)\n(.*?)(?=^## |\Z)", PAGE.read_text(), re.MULTILINE | re.DOTALL))
BLOCK = re.compile(r"^```python\n(.*?)^```", re.MULTILINE | re.DOTALL)
RECIPES = {
    "A CHP unit of pysimmods": (["pysimmods"], "revenue"),
    "A Gymnasium environment": (["gymnasium"], "leftwards"),
    "An FMU": (["fmpy", "pythonfmu"], "bill"),
}


def test_every_recipe_is_run():
    assert list(SECTIONS) == list(RECIPES)


def feasible_one_by_one(problem, schedules):
    """With nothing but the recipe's make and advance: a fresh object for each schedule."""
    model = problem._stepper.model
    feasible = []
    for schedule in schedules.tolist():
        it = model.fresh(problem._start.origin)
        feasible.append(not any(model.advance(it, interval, level) for interval, level in enumerate(schedule)))
    return np.array(feasible)


@pytest.mark.slow
@pytest.mark.filterwarnings("ignore:.*walks", "error:the simulator")
@pytest.mark.parametrize("title", RECIPES)
def test_a_recipe_agrees_with_enumeration_and_resumes(title, tmp_path, monkeypatch):
    libraries, objective_name = RECIPES[title]
    for library in libraries:
        pytest.importorskip(library)
    monkeypatch.chdir(tmp_path)
    *_, code = blocks = BLOCK.findall(SECTIONS[title])
    scope = {"__name__": "recipe"}
    for block in blocks:
        exec(compile(block, PAGE.name, "exec"), scope)

    problem = scope["problem"]
    schedules = reference.all_schedules(problem.intervals, int(problem.space.counts.max()))
    feasible = feasible_one_by_one(problem, schedules)
    assert 0.02 < feasible.mean() < 0.98
    np.testing.assert_array_equal(problem(schedules) == 1, feasible)
    assert scope["share"]["log10_share"].item() == pytest.approx(np.log10(feasible.mean()), abs=0.05)

    objective = scope[objective_name]
    sign = -1 if getattr(objective, "maximize", False) else 1
    costs = np.array([sign * objective(schedule) for schedule in schedules[feasible]])
    run = scope["run"]
    assert run.schedule.tolist() in schedules[feasible].tolist()
    assert (costs < sign * run.objective - 1e-9).mean() < 0.02

    # The recipe's own sweep again: it gives the same cube, and has no task left to report.
    first_cube = scope["cube"]
    tasks = []
    monkeypatch.setattr(
        landscape, "sweep", functools.partial(landscape.sweep, progress=lambda *done: tasks.append(done))
    )
    exec(re.search(r"^cube = .*", code, re.MULTILINE)[0], scope)
    xr.testing.assert_identical(scope["cube"], first_cube)
    assert tasks == []
