"""Users' functions as the value."""

import functools

import numpy as np
import pytest
import xarray as xr

import landscape
import models

pytestmark = pytest.mark.filterwarnings("ignore:.*walks", "ignore:.*evaluations failed")
SMALL = {"walks": 4, "steps": 100, "workers": 1}


def equation_5(plant, schedules):
    celsius = plant.states(schedules)["temperature"][:, 1:]
    inside = (celsius >= 50) & (celsius <= 70)
    return np.cumprod(inside, axis=1).mean(axis=1)


def kelvin_hours(plant, schedules, hours=0.25):
    celsius = plant.states(schedules)["temperature"][:, 1:]
    return -np.abs(celsius - celsius.clip(50, 70)).sum(axis=1) * hours


@pytest.mark.parametrize("workers", [1, 2])
def test_equation_5_as_a_function_gives_the_cube_of_prefix(workers):
    grid = {"intervals": [16, 96], "kind": ["random", "adaptive"]}
    how = {"fixed": {"levels": 30}, "walks": 4, "steps": 100, "patience": 20, "keep_series": True}
    expected = landscape.sweep(models.CHP, grid, value="prefix", workers=1, **how)
    found = landscape.sweep(models.CHP, grid, value=equation_5, workers=workers, **how)
    assert (expected.intervals_seen < expected.schedule_length).any()
    xr.testing.assert_equal(found, expected)


def test_a_function_is_an_axis_beside_the_built_in_ones_and_leaves_feasibility_alone():
    cube = landscape.sweep(models.CHP, {"value": ["prefix", kelvin_hours]}, fixed={"intervals": 24}, **SMALL)
    assert cube.value.values.tolist() == ["prefix", "kelvin_hours"]
    for name in ("reach", "feasibility_ratio", "boundary_crossings"):
        np.testing.assert_array_equal(*cube[name])
    assert 0 < cube.feasibility_ratio.mean() < 1


def test_a_function_that_looks_past_violations_is_not_called_blind_and_gets_a_grid_of_its_scale():
    plant = models.CHP(levels=30)
    cube = landscape.analyze(plant, value=functools.partial(kelvin_hours, hours=1), **SMALL)
    assert cube.reach.max() < 90
    assert cube.intervals_seen == 96
    assert cube.correlation_length.long_name == "correlation length λ of kelvin_hours"
    assert cube.entropy.sel(epsilon=1).min() > 0
    assert cube.entropy.isel(epsilon=-1).max() == 0


def test_the_grid_does_not_depend_on_the_chunks():
    def mostly_a_share(plant, schedules):
        return schedules.mean(axis=1)

    how = {"value": mostly_a_share, "starts": [[0] * 24, [2] * 24], "walks": 2, "steps": 3, "workers": 1}
    plant = models.CHP(intervals=24)
    apart = landscape.analyze(plant, chunk_size=1, **how)
    xr.testing.assert_equal(apart, landscape.analyze(plant, chunk_size=2, **how))
    assert apart.epsilon.max() > 1  # the second walk's values are no shares


def test_each_walk_gives_the_function_its_own_instance_and_a_copy_of_its_points():
    def start_temperature(plant, schedules):
        schedules[:] = 0
        return np.full(len(schedules), plant.initial_state[0])

    plant = models.CHP(intervals=8)
    found = landscape.trace(plant, value=start_temperature, **SMALL)
    assert found.value[:, -1].values.tolist() == [plant.instance(0, walk).initial_state[0] for walk in range(4)]
    np.testing.assert_array_equal(found.point, landscape.trace(plant, **SMALL).point)


def test_a_simulator_takes_a_function():
    def advance(tank, interval, level):
        tank[0] += level
        return int(tank[0] > 3)

    def spare(simulator, schedules):
        return 3 - simulator.states(schedules)["litres"][:, -1]

    tank = landscape.Simulator(lambda rng: [0], advance, intervals=5, levels=2, key=lambda tank: {"litres": tank[0]})
    found = landscape.trace(tank, value=spare, walks=2, steps=20, workers=1)
    np.testing.assert_array_equal(found.value, 3 - found.point.sum("element"))


def test_higher_is_better_on_a_function_that_is_minimised_and_failed_points_are_left_out():
    def total(x):
        return 1 / int(x[0]) * x.sum()

    def ones(problem, points):
        return problem(points)

    problem = landscape.Problem(total, landscape.Bits(6), violation=lambda x: x.sum() - 3, on_failure="infeasible")
    climbed = landscape.analyze(problem, value=ones, kind="adaptive", starts=[1, 0, 0, 0, 0, 0], patience=99, **SMALL)
    assert (climbed.final_value == 6).all()
    own = landscape.analyze(problem, value=ones, **SMALL)
    usual = landscape.analyze(problem, **SMALL)
    assert own.failed_points.sum() > 0
    xr.testing.assert_equal(own, usual)


def test_compare_keeps_the_solvers():
    how = {"fixed": {"intervals": 8}, "instances": 2, "steps": 30, "solver_options": {"iterations": 3}, "workers": 1}
    own = landscape.compare(models.CHP, {"levels": [3]}, value=kelvin_hours, **how)
    usual = landscape.compare(models.CHP, {"levels": [3]}, **how)
    xr.testing.assert_equal(own[["backtracks", "objective"]], usual[["backtracks", "objective"]])
    assert (own.mean_value <= 0).all()


@pytest.mark.parametrize(
    ("function", "cause"),
    [
        (lambda schedules: 0, r"must take \(instance, points\)"),
        (lambda plant, schedules: schedules.sum(), r"one number for each row.*int64 of shape \(\)"),
        (lambda plant, schedules: schedules.sum(axis=0), r"one number for each row.*shape \(8,\)"),
        (lambda plant, schedules: [None] * len(schedules), "returned object"),
        (lambda plant, schedules: np.full(len(schedules), -np.inf), r"-inf, which is not finite, for \["),
        (lambda plant, schedules: plant.no_such_thing, "raised AttributeError"),
    ],
)
def test_a_bad_function_names_its_fault(function, cause):
    with pytest.raises(ValueError, match=cause):
        landscape.sample(models.CHP(intervals=8), value=function, **SMALL)


class Squared(models.CHP):
    def evaluate(self, schedules):
        return super().evaluate(schedules) ** 2


def test_a_subclass_with_its_own_evaluate_has_one_landscape():
    shares = landscape.analyze(models.CHP(intervals=24), keep_series=True, **SMALL)
    plant = Squared(intervals=24)
    cube = landscape.analyze(plant, keep_series=True, **SMALL)
    for values in (cube.value, landscape.sample(plant, **SMALL), landscape.trace(plant, **SMALL).value):
        np.testing.assert_array_equal(values, shares.value**2)
    np.testing.assert_array_equal(cube.reach, shares.reach)
    assert cube.value.long_name == "Squared.evaluate"
    np.testing.assert_array_equal(landscape.trace(plant, value="prefix", **SMALL).value, shares.value)


def test_a_subclass_with_its_own_instances_has_one_landscape():
    class AlwaysTheFirst(models.CHP):
        def instance(self, seed=0, index=0):
            return super().instance(seed, 0)

    plant = AlwaysTheFirst(intervals=24)
    np.testing.assert_array_equal(landscape.sample(plant, **SMALL), landscape.trace(plant, **SMALL).value)


def test_an_override_that_walks_cannot_use_is_warned_of():
    class Negated(landscape.Problem):
        def __call__(self, solution):
            return -super().__call__(solution)

    with pytest.warns(UserWarning, match="Negated overrides __call__.*value="):
        landscape.sample(Negated(sum, landscape.Bits(3)), **SMALL)
