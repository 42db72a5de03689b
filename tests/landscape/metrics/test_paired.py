import numpy as np
import pytest
from scipy import stats

import landscape


def test_feasibility_by_hand():
    violation = [0, 2, 0, -1, 3]
    assert landscape.feasibility_ratio(violation) == 3 / 5
    assert landscape.boundary_crossings(violation) == 3 / 4


def test_correlations_equal_scipy():
    f, other = np.random.default_rng(0).integers(6, size=(2, 50))
    assert landscape.fitness_violation_correlation(f, other) == pytest.approx(stats.spearmanr(f, other)[0])
    assert landscape.fitness_violation_correlation(f, other, maximize=True) == pytest.approx(
        -stats.spearmanr(f, other)[0]
    )
    assert landscape.fitness_distance_correlation(f, other) == pytest.approx(stats.pearsonr(f, other)[0])
    assert np.isnan(landscape.fitness_violation_correlation(f, np.zeros(50)))


def test_ideal_zone_by_rank_and_by_range():
    f, violation = [1, 2, 3, 100], [0, 3, 1, 2]
    assert landscape.ideal_zone(f, violation) == 1 / 4
    assert landscape.ideal_zone(f, violation, by="range") == 2 / 4
    assert landscape.ideal_zone(f, violation, by="range", maximize=True) == 0


def test_series_must_match():
    with pytest.raises(ValueError, match="one shape"):
        landscape.fitness_distance_correlation([1, 2, 3], [1, 2])


def test_a_violation_of_minus_infinity_is_a_met_constraint():
    values, violation = [1, 2, 3, 4], [-np.inf, 2, -np.inf, 5]
    met = [0, 2, 0, 5]
    for metric in (landscape.feasibility_ratio, landscape.boundary_crossings):
        assert metric(violation) == metric(np.array(violation)) == metric(met)
    for metric in (landscape.fitness_violation_correlation, landscape.ideal_zone):
        assert metric(values, violation) == metric(values, met)
