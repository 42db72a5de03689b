"""The rivals do the same work. Nothing is timed here."""

import numpy as np
import pytest

from studies.benchmarks import ants, dynamic_program, metrics, numpy_walks, timing
from studies.reproduce import scenarios
from tests import reference


@pytest.mark.parametrize("regime", scenarios.REGIMES)
def test_numpy_plant(regime):
    plant = scenarios.plant(regime, initial_temperature=57)
    schedules = np.random.default_rng(0).integers(3, size=(300, 32)).repeat(3, axis=1)
    np.testing.assert_array_equal(numpy_walks.feasibility(plant, np.full(300, 57.0), schedules), plant(schedules))


def test_numpy_curves():
    series, epsilons = np.random.default_rng(0).integers(9, size=(20, 12)) / 96, np.arange(10) / 96
    np.testing.assert_allclose(metrics.numpy_curves(series, epsilons), metrics.our_curves(series, epsilons), atol=1e-12)


def test_python_colony_learns_a_reachable_target():
    plant = scenarios.plant("constrained", intervals=12, initial_temperature=60)
    assert ants.python_colony(plant, [1.3] * 8 + [0] * 4, iterations=200) == 0


def test_different_answers_are_refused():
    with pytest.raises(ValueError, match="answers differ"):
        timing.agree_in_mean("work", np.array([1.0, 1.1, 0.9]), np.zeros(3))


@pytest.mark.parametrize("regime", scenarios.REGIMES)
def test_the_dynamic_program_finds_the_best_of_all_schedules(regime):
    plant = scenarios.plant(regime, intervals=7, levels=4, initial_temperature=68)
    profits = np.random.default_rng(0).normal(size=(7, 4)) + np.arange(4)
    schedules = reference.all_schedules(7, 4)
    feasible = schedules[plant(schedules) == 1]
    expected = profits[np.arange(7), feasible].sum(axis=1).max()
    assert dynamic_program.best_profit(plant, profits, "ForwardRecursion") == pytest.approx(expected)
