"""What walks measure, how far they see, and what cubes say about it."""

import warnings
from pathlib import Path

import numpy as np
import pytest

import landscape
import models
from landscape.cubes.walk_caveats import blind_cells, walk_caveats

pytestmark = pytest.mark.filterwarnings("ignore:.*walks")


def test_blind_cells_are_named_and_repair_tells_lengths_apart():
    grid = {"intervals": [4, 96, 192], "value": ["prefix", "repair"]}
    cube = landscape.sweep(models.CHP, grid, fixed={"levels": 30}, walks=6, steps=300, keep_series=True, workers=1)
    assert blind_cells(cube).values.tolist() == [[False, False], [True, False], [True, False]]
    assert not blind_cells(cube.sel(value="repair")).any()
    np.testing.assert_allclose(cube.reach, cube.value_.max("step") * cube.schedule_length)
    lengths = cube.correlation_length.mean("walk")
    assert lengths[1, 0] == pytest.approx(lengths[2, 0].item())
    assert lengths[1, 1] != pytest.approx(lengths[2, 1].item(), rel=0.01)
    assert "2 of 6 cells (intervals=96,192 with value=prefix)" in walk_caveats(cube)[0]
    assert 'value="repair"' in walk_caveats(cube)[0]


def test_the_warning_follows_the_correlation_time_where_lambda_looks_harmless():
    with pytest.warns(UserWarning, match="2000 steps are too short"):
        cube = landscape.analyze(models.CHP(levels=30), walks=40)
    assert 50 * cube.correlation_length.median() < 2000
    assert cube.correlation_length.long_name == "correlation length λ of partial feasibility"


def test_each_cell_is_judged_by_its_own_steps():
    cube = landscape.sweep(lambda: models.NK(20, 0), {"steps": [100, 3000]}, walks=5, workers=1)
    (caveat,) = walk_caveats(cube)
    assert "1 of 2 cells (steps=100)" in caveat


def test_the_violation_has_a_landscape_of_its_own():
    problem = landscape.Problem(lambda x: x.sum(-1), landscape.Bits(20), violation=lambda x: x.sum(-1) - 12)
    totals = landscape.sample(problem, walks=2, steps=200)
    found = landscape.analyze(problem, walks=2, steps=200, value="violation", keep_series=True)
    np.testing.assert_array_equal(found.value, np.maximum(totals - 12, 0))
    assert found.correlation_length.long_name.endswith("of violation")


@pytest.mark.parametrize(
    ("problem", "value", "cause"),
    [
        (models.NK(), "repair", "no value='repair'; choose 'objective'"),
        (models.NK(), "violation", "without a violation"),
        (models.CHP(), "violation", "choose 'prefix' or 'repair'"),
        (models.CHP(), "repiar", "did you mean 'repair'"),
    ],
)
def test_a_value_that_the_problem_lacks_is_refused(problem, value, cause):
    with pytest.raises(ValueError, match=cause):
        landscape.sample(problem, value=value)


def test_own_metrics_keep_the_names_of_newer_results():
    own = {"reach": lambda f: -1, "correlation_time": lambda f: 1e9, "intervals_seen": lambda f: 0}
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        cube = landscape.analyze(models.CHP(intervals=8), walks=3, metrics=own)
    assert (cube.reach == -1).all()
    assert (cube.correlation_time == 1e9).all()
    assert (cube.reach_ == 8).all()


def test_cells_of_functions_and_of_schedules_are_told_apart():
    problems = {"plant": models.CHP(intervals=8), "nk": models.NK(8)}
    cube = landscape.sweep(lambda problem: problem, {"problem": problems}, walks=3, workers=1)
    assert "a function's values in 1 of 2 cells (problem=nk)" in walk_caveats(cube)[0]


def test_cubes_of_the_first_release_are_judged_by_lambda():
    cube = landscape.load(Path(__file__).parents[2] / "fixtures" / "cube_format_1.nc")
    assert blind_cells(cube) is None
    assert walk_caveats(cube.assign(correlation_length=cube.correlation_length * 0)) == []
    assert "too short" in walk_caveats(cube.assign(correlation_length=cube.correlation_length * 1e4))[0]


def test_several_objectives_leave_the_violation_or_a_function_as_the_value():
    def both(x):
        return [x[0], -x[0]]

    box = landscape.Box(0, 1, 1)
    how = {"walks": 2, "steps": 50, "workers": 1}
    problem = landscape.Problem(both, box, violation=lambda x: x[0] + 1, objectives=["up", "down"])
    cube = landscape.analyze(problem, **how)
    assert cube.mean_value.long_name == "mean violation"
    np.testing.assert_allclose(cube.objective_violation_correlation.sel(objective_name=["up", "down"]), [[1, -1]] * 2)
    with pytest.raises(ValueError, match="2 objectives has no value='objective'; choose 'violation'"):
        landscape.sample(problem, value="objective")

    free = landscape.Problem(both, box, objectives=["up", "down"])
    with pytest.raises(ValueError, match="no single value"):
        landscape.sample(free)
    assert (landscape.sample(free, value=lambda it, points: it(points).sum(axis=1), **how) == 0).all()
