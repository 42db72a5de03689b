import dataclasses
import inspect
import json

import numpy as np
import pytest
import xarray as xr

import landscape
import models
from landscape.sweeps.settings import Settings

pytestmark = pytest.mark.filterwarnings("ignore:.*walks")
SMALL = {"walks": 3, "steps": 40, "workers": 1}


def assert_cell_equals(cube, problem, **settings):
    xr.testing.assert_equal(
        cube.mean_value.reset_coords(drop=True), landscape.analyze(problem, **SMALL | settings).mean_value
    )


def test_parameters_move_together(tmp_path):
    grid = {("min_on_minutes", "min_off_minutes"): [0, 60], ("intervals", "store_kg"): [(8, 200), (16, 900)]}
    cube = landscape.sweep(models.CHP, grid, out=tmp_path, **SMALL)
    assert cube.mean_value.dims == ("min_on_minutes", "intervals", "walk")
    assert (cube.min_off_minutes.values.tolist(), cube.store_kg.values.tolist()) == ([0, 60], [200, 900])
    assert cube.store_kg.units == "kg"
    assert not {"min_off_minutes", "store_kg"} & json.loads(cube.parameters).keys()
    assert_cell_equals(cube.sel(min_on_minutes=60, intervals=8), models.CHP(8, 15, 3, None, 60, 60, store_kg=200))
    xr.testing.assert_identical(landscape.load(tmp_path), cube)


def test_a_held_horizon_is_recorded():
    cube = landscape.sweep(models.CHP, {"interval_minutes": [15, 60]}, fixed={"horizon_hours": 24}, **SMALL)
    assert cube.schedule_length.values.tolist() == [96, 24]
    assert {"horizon_hours": 24, "intervals": None}.items() <= json.loads(cube.parameters).items()


def test_problems_are_an_axis_and_can_be_combined():
    factories, given = {"plant": models.CHP, "battery": models.Battery}, {"fixed": {"store_kg": 300}, **SMALL}
    cube = landscape.sweep(factories, {"intervals": [8, 16]}, **given)
    assert_cell_equals(cube.sel(problem="plant", intervals=8), models.CHP(8, store_kg=300))
    assert_cell_equals(cube.sel(problem="battery", intervals=16), models.Battery(16))
    assert json.loads(cube.axis_values)["problem"]["battery"]["parameters"]["capacity_kwh"] == 10
    parts = [landscape.sweep(factories, {"intervals": [length]}, **given) for length in (8, 16)]
    xr.testing.assert_identical(landscape.combine(parts), cube)


def test_problems_of_two_kinds_share_one_sorted_epsilon_grid():
    sphere = landscape.Problem(lambda x: (x**2).sum(-1), landscape.Box(-1, 1, 4))
    cube = landscape.sweep({"plant": models.CHP(8), "sphere": sphere}, **SMALL)
    assert cube.indexes["epsilon"].is_monotonic_increasing
    alone = landscape.analyze(sphere, **SMALL).entropy
    np.testing.assert_array_equal(cube.entropy.sel(problem="sphere", epsilon=alone.epsilon), alone)


def all_off(problem, objective):
    return np.zeros(problem.intervals, int)


def best_of_random(problem, objective, *, rng, tries=5):
    schedules = rng.integers(3, size=(tries, problem.intervals))
    return schedules[objective(schedules).argmin()]


def test_solvers_are_an_axis_and_their_results_are_checked():
    plant = models.CHP(8, initial_temperature=51)
    goal, solvers = models.LoadBalancing(plant, 1.3), ["exact", "ant_colony", all_off, best_of_random]
    settings = {
        "walks": 0,
        "runs": 2,
        "objective": goal,
        "solver_options": {"iterations": 20, "tries": 3},
        "workers": 1,
    }
    cube = landscape.sweep(plant, {"solver": solvers}, **settings)
    assert cube.solver.values.tolist() == ["exact", "ant_colony", "all_off", "best_of_random"]
    assert cube.proved.mean("run").values.tolist() == [1, 0, 0, 0]
    assert cube.objective.sel(solver="all_off").values == pytest.approx([1.3 * 8**0.5] * 2)
    assert cube.feasible.sel(solver=["exact", "all_off"]).mean("run").values.tolist() == [1, 0]
    assert len(set(cube.objective.sel(solver="best_of_random").values)) == 2
    with pytest.raises(ValueError, match="out of range"):
        landscape.sweep(plant, {"solver": [lambda problem, goal: [7] * 8]}, walks=0, runs=1)


def test_a_run_for_another_objective_is_scored_again():
    def surrogate(problem, objective, **options):
        return landscape.solvers.exact(problem, models.LoadBalancing(problem, options["target_kw"]))

    plant, own = models.CHP(8, initial_temperature=65), {"solver": surrogate, "solver_options": {"target_kw": 0}}
    cube = landscape.analyze(plant, objective=models.LoadBalancing(plant, 2), walks=0, runs=1, **own)
    assert (cube.objective.item(), cube.proved.item()) == (pytest.approx(2 * 8**0.5), 0)


@pytest.mark.parametrize("name", ["level", "reach", "solver", "flexibility"])
def test_a_parameter_keeps_a_name_that_a_later_result_has(name):
    scope = {"models": models}
    exec(f"def factory({name}): return models.CHP({name})", scope)
    cube = landscape.sweep(scope["factory"], {name: [4, 6]}, feasible_share=True, **SMALL)
    assert cube.schedule_length.to_series().to_dict() == {4: 4, 6: 6}
    assert set(landscape.summarize(cube)[name]) == {4, 6}


def test_numbers_and_their_text_are_one_label_when_combined(tmp_path):
    def factory(limit=None):
        return landscape.Problem(lambda x: x.sum(-1) * (limit or 1), landscape.Bits(6), batched=True)

    cube = landscape.combine(landscape.sweep(factory, {"limit": given}, **SMALL) for given in ([None, 60], [60, 65.5]))
    landscape.save(cube, tmp_path / "cube.nc")
    assert sorted(landscape.load(tmp_path).limit.values.tolist()) == ["60", "65.5", "None"]
    assert cube.mean_value.notnull().all()


@pytest.mark.parametrize(
    ("source", "grid", "cause"),
    [
        (models.CHP, {("levels", "intervals"): [(3, 8, 1)]}, "one value for all, or one each"),
        (models.CHP, {("levels", "intervals"): [3], "intervals": [8]}, "intervals is swept twice"),
        (models.CHP, {("levels", "intervals"): [(3, 8), (3, 9)]}, "put first a parameter that differs"),
        ([models.CHP, models.Battery], {"store_kg": [300]}, "unknown parameter of Battery 'store_kg'"),
        (models.CHP(8), {"levels": [3]}, "for one problem, use analyze"),
    ],
)
def test_a_bad_axis_is_named(source, grid, cause):
    with pytest.raises(ValueError, match=cause):
        landscape.sweep(source, grid)


def test_every_setting_is_a_named_keyword():
    settings = {setting.name for setting in dataclasses.fields(Settings)}
    assert settings < inspect.signature(landscape.sweep).parameters.keys()


def test_a_value_axis_goes_to_a_factory_with_any_keywords_unless_it_names_a_built_in_value():
    def own(instance, points):
        return points.sum(axis=-1)

    def factory(**keywords):
        given.append(keywords)
        return landscape.Problem(lambda x: x.sum(axis=-1), landscape.Bits(4), batched=True)

    given = []
    landscape.sweep(factory, {"value": [own]}, **SMALL)
    landscape.sweep(factory, {"value": ["objective", own]}, **SMALL)
    assert given == [{"value": own}, {}, {}]


def test_logarithmic_trials_fill_each_decade():
    def solver(problem, objective, rate):
        return [0] * problem.intervals

    trials = {"trials": 8, "logarithmic": True, "runs": 1, "workers": 1}
    cube = landscape.tune(models.CHP(4, initial_temperature=65), {"rate": (1, 10**4)}, solver=solver, **trials)
    assert sorted(np.floor(np.log10(cube.rate.values))) == [0, 0, 1, 1, 2, 2, 3, 3]
