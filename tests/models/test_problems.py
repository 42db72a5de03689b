import ast
import inspect

import numpy as np
import pytest

import landscape
import models
from landscape.solvers import ant_colony
from tests import reference


def test_battery_by_hand():
    battery = models.Battery(4, 60, capacity_kwh=5, power_kw=2, efficiency=0.8, initial_charge_kwh=1)
    found = battery.explain([0, 1, 2, 2])
    np.testing.assert_allclose(found.states["charge_kwh"], [1, 2.6, 2.6, 0.1, -2.4])
    assert found.constraint == "empty"
    assert models.Cost(battery, [1, 0, 0, 0])([0, 1, 1, 1]) == -2
    assert battery.compiled


def test_the_battery_uses_public_names_only():
    nodes = list(ast.walk(ast.parse(inspect.getsource(inspect.getmodule(models.Battery)))))
    used = {
        node.attr for node in nodes if isinstance(node, ast.Attribute) and getattr(node.value, "id", "") == "landscape"
    }
    assert used == {"Stepwise", "Grid"} < set(landscape.__all__)
    assert {node.module for node in nodes if isinstance(node, ast.ImportFrom)} == {"typing", "models.horizon"}


def test_fridge_follows_newtons_cooling(uncompiled):
    fridge = models.Fridge(intervals=8, initial_temperature=5)
    found = fridge.explain([0] * 8)
    np.testing.assert_allclose(found.states["temperature"], 20 - 15 * np.exp(-np.arange(7) / 24))
    assert str(found) == "violates max_temperature in interval 5"
    assert fridge.power_table[0].tolist() == [0, -0.09]


def test_knapsack_equals_enumeration(uncompiled):
    rng, choices = np.random.default_rng(0), reference.all_schedules(10, 2)
    profits, weights = rng.integers(1, 50, 10), rng.integers(1, 20, (5, 10))
    capacities = [45, 50, 60, 55, 65]
    knapsack = models.Knapsack(profits, weights, capacities)
    fits = (choices @ weights.T <= capacities).all(axis=1)
    np.testing.assert_array_equal(knapsack(choices) == 1, fits)
    assert ant_colony(knapsack, iterations=50, local_search=True).objective == (choices @ profits)[fits].max()


@pytest.mark.parametrize(
    ("index", "optimum"),
    [
        *enumerate([3800, 8706.1, 4015, 6120, 12400]),
        # These have another number of constraints, so every loop is compiled again.
        pytest.param(5, 10618, marks=pytest.mark.slow),
        pytest.param(6, 16537, marks=pytest.mark.slow),
    ],
)
def test_the_ants_reach_the_or_library_optima(public_data, index, optimum):
    knapsack = models.Knapsack.from_orlib(public_data / "mknap1.txt", index)
    run = ant_colony(knapsack, priority="objective", local_search=True)
    assert run.objective == pytest.approx(optimum, rel=1e-9 if index < 5 else 0.01)


def test_sat_by_hand():
    assert models.SAT(3, [[1, -2], [2], [-1, -2, 3]])([[0, 0, 0], [0, 1, 0], [1, 1, 0], [1, 1, 1]]).tolist() == [
        1,
        1,
        1,
        0,
    ]
    with pytest.raises(ValueError, match="outside"):
        models.SAT(2, [[3]])


def test_uf20_has_eight_solutions(public_data):
    sat = models.SAT.from_dimacs(public_data / "uf20-01.cnf")
    blocks = np.arange(2**20).reshape(64, -1, 1)
    assert sum((sat.violation(block >> np.arange(20) & 1) == 0).sum() for block in blocks) == 8


@pytest.mark.parametrize("k", [0, 3, 7])
def test_nk_has_its_closed_form(k):
    cube = landscape.sweep(models.NK, {"landscape_seed": range(4)}, fixed={"n": 24, "k": k}, walks=20, workers=1)
    # Each contribution's mean is not part of the landscape's variance, which shows at small k.
    expected = 1 - (k + 1) / 24 / (1 - 2.0 ** -(k + 1))
    assert cube.pooled_autocorrelation.sel(lag=1).mean().item() == pytest.approx(expected, abs=0.012)


def test_a_car_must_be_charged_by_both_departures(uncompiled):
    car = models.Car(24, 60, 2, power_kw=4, initial_charge_kwh=0)  # away from 7 to 10 and from 17 to 20 o'clock
    assert str(car.explain([1, 1] + [0] * 22)) == "violates not_ready in interval 6"
    assert str(car.explain([0] * 4 + [1] * 8 + [0] * 12)) == "violates not_ready in interval 16"
    schedule = [0] * 4 + [1] * 9 + [0] * 11
    assert car.explain(schedule).states["charge_kwh"][[6, 7, 13, 17]].tolist() == [8, 0, 12, 0]
    assert models.Cost(car, 0.5)(schedule) == 12
