"""Metrics of several objectives, against their definitions and published figures."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from hypothesis.extra.numpy import arrays
from pymoo.problems import get_problem

import landscape
from landscape.measures.objectives import objective_columns
from landscape.metrics.dominance import is_nondominated


@settings(max_examples=60, deadline=None, derandomize=True)
@given(arrays(float, st.tuples(st.integers(1, 12), st.integers(2, 4)), elements=st.integers(0, 3)))
def test_nondominated_points_are_those_of_the_definition(points):
    expected = [not any((other <= point).all() and (other < point).any() for other in points) for point in points]
    assert is_nondominated(points).tolist() == expected


@pytest.mark.parametrize("maximize", [False, True])
def test_the_metrics_of_five_points_by_hand(maximize):
    costs = np.array([[[1, 4], [2, 3], [3, 1], [np.nan, np.nan], [4, 2]]])
    violation = np.array([[0, 1, 2, np.inf, 3]])
    columns = objective_columns(-costs if maximize else costs, violation, maximize)
    found = {name: values[0].tolist() for name, (_, values) in columns.items()}
    assert found["objective_violation_correlation"] == pytest.approx([1, -0.8])
    assert found["objective_ideal_zone_25"] == [0.5, 0]
    assert found["objective_ideal_zone_4"] == [0.25, 0]
    assert found["nondominated_share"] == 3 / 4
    assert found["nondominated_feasible_share"] == 1 / 3


# The figures for 5 variables in the public repository rrut_thesis_code.
@pytest.mark.filterwarnings("ignore::UserWarning")
@pytest.mark.parametrize(
    ("name", "feasibility_ratio", "largest_correlation"),
    [("mw2", 0.0077, 0.986), ("mw7", 0.0178, 0.751), ("mw13", 0.0552, 0.636), ("ctp7", 0.408, 0.087)],
)
def test_published_features_are_met(name, feasibility_ratio, largest_correlation):
    cube = landscape.analyze(get_problem(name, n_var=5), kind="uniform", walks=20, steps=5000, workers=1).mean("walk")
    assert cube.objective_name.values.tolist() == ["F0", "F1"]
    assert cube.feasibility_ratio == pytest.approx(feasibility_ratio, abs=0.005)
    assert cube.objective_violation_correlation.max() == pytest.approx(largest_correlation, abs=0.02)


def test_several_objectives_are_no_value():
    with pytest.raises(ValueError, match="2 objectives"):
        landscape.sample(get_problem("mw7"), value="objective", walks=1, steps=10)
