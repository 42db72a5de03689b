import numpy as np
import pytest
import scipy.stats

import models
from studies.reproduce.climber import climb, median_with_interval


def test_a_climbers_effort_is_that_worked_out_by_hand():
    # One interval and three levels, of which only "off" is feasible: the others overheat the store. A third of the
    # climbs start there. The others draw one of the two other levels, accept the tie, and need two more on average.
    plant = models.CHP(intervals=1, initial_temperature=70, heat_demand_kw=0)
    evaluations = climb(plant, "prefix", 4000, 100, np.random.default_rng(0))
    assert evaluations.mean() == pytest.approx(1 + 2 / 3 * 2, abs=0.08)
    assert np.isinf(climb(plant, "prefix", 4000, 1, np.random.default_rng(0))).mean() == pytest.approx(2 / 3, abs=0.03)


def test_a_climber_finds_the_only_feasible_schedule_of_729():
    # The store is at its lower limit, and only full power meets the demand.
    plant = models.CHP(intervals=6, initial_temperature=50, heat_demand_kw=12)
    assert np.isfinite(climb(plant, "prefix", 50, 300, np.random.default_rng(0))).all()


@pytest.mark.parametrize("count", [8, 60, 201])
def test_the_medians_interval_is_scipys(count):
    values = np.random.default_rng(count).exponential(size=count)
    _, lower, upper = median_with_interval(values)
    assert (lower, upper) == tuple(scipy.stats.quantile_test(values).confidence_interval())
