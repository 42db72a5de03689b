import numpy as np
import orivex
import pandas as pd
import pytest
import xarray as xr
from hypothesis import given, settings
from hypothesis import strategies as st
from orivex.features.information_content import EPSILON
from scipy.spatial.distance import cdist, pdist
from scipy.stats import pearsonr, spearmanr

import landscape
from landscape.api.points import analyze_points
from landscape.metrics.distances import nearest_neighbour_tour, survey
from studies.commands.outputs.results import present


def rugged(count, dimension, repeats=0):
    rng = np.random.default_rng(dimension)
    X = rng.uniform(-5, 5, (count, dimension))
    X = np.concatenate([X, X[:repeats]])
    return X, (X**2 - 10 * np.cos(2 * np.pi * X)).sum(axis=1) + rng.normal(size=len(X))


@settings(max_examples=30, deadline=None, derandomize=True)
@given(st.integers(1, 300), st.integers(1, 9), st.sampled_from([2, 5, 1000]))
def test_tour_and_mean_distance_equal_a_distance_matrix(count, dimension, levels):
    rows = np.random.default_rng(count).integers(levels, size=(count, dimension)).astype(float)
    points, counts = np.unique(rows, axis=0, return_counts=True)
    matrix, expected = cdist(points, points), [0]
    while len(expected) < len(points):
        matrix[:, expected[-1]] = np.inf
        expected.append(matrix[expected[-1]].argmin())
    found, apart = survey(points, counts), pdist(rows)
    assert nearest_neighbour_tour(points, found.neighbours).tolist() == expected
    assert found.mean_distance == pytest.approx(apart[apart > 0].mean() if apart.any() else np.nan, nan_ok=True)


@pytest.mark.parametrize(("dimension", "repeats"), [(1, 0), (2, 150), (30, 0)])
def test_information_content_agrees_with_orivex(dimension, repeats):
    X, y = rugged(1200, dimension, repeats)
    sample = orivex.LandscapeSample(X, y, [-5] * dimension, [5] * dimension)
    theirs = orivex.compute(sample, ["ic.h_max", "ic.m0", "ic.eps_s", "ic.eps_max"], y_normalization=None).values
    cube = analyze_points(X, y, epsilon=EPSILON)
    entropy, moves = cube["entropy"].values, cube.attrs["distinct_points"] - 1
    assert entropy.max() == pytest.approx(theirs["ic.h_max"].value, abs=1e-12)
    assert np.log10(EPSILON[entropy < 0.05][0]) == theirs["ic.eps_s"].value
    assert np.median(EPSILON[entropy == entropy.max()]) == theirs["ic.eps_max"].value
    assert (cube["partial_information"].values[0] * moves - 1) / (moves - 1) == pytest.approx(theirs["ic.m0"].value)
    assert entropy.max() <= cube["first_entropic_measure"] < entropy.max() + 0.01


@pytest.mark.parametrize("maximize", [False, True])
def test_distance_and_constraint_metrics_equal_scipy(maximize):
    X, y = rugged(400, 3, repeats=40)
    violation = pd.DataFrame({"left": X[:, 0], "ball": (X**2).sum(axis=1) - 30})
    cube = analyze_points(pd.DataFrame(X), pd.Series(y), violation, maximize=maximize)
    costs, total = -y if maximize else y, violation.clip(lower=0).sum(axis=1).to_numpy()
    best, everyone, feasible = pdist(X[costs <= np.quantile(costs, 0.1)]), pdist(X), total == 0
    expected = {
        "dispersion": best[best > 0].mean() / everyone[everyone > 0].mean(),
        "fitness_distance_correlation": pearsonr(y, np.linalg.norm(X - X[costs.argmin()], axis=1))[0],
        "violation_distance_correlation": spearmanr(total[~feasible], cdist(X[~feasible], X[feasible]).min(axis=1))[0],
        "fitness_violation_correlation": spearmanr(costs, total)[0],
        "feasibility_ratio": feasible.mean(),
    }
    assert {name: float(cube[name]) for name in expected} == pytest.approx(expected)
    assert cube["constraint_feasibility_ratio"].to_series().to_dict() == (violation <= 0).mean().to_dict()


def test_by_hand_on_a_line():
    # In order, the values are 0, 1, 0, 1, 1: the documented "+-+0".
    cube = analyze_points([4, 0, 2, 1, 3], [1, 0, 0, 1, 1], [1, 0, 1, 0, 0], epsilon=[0, 1], optima=[[0]])
    assert cube["entropy"].values == pytest.approx([np.log(3) / np.log(6), 0])
    assert cube["partial_information"].values.tolist() == [0.75, 0]
    assert cube["boundary_crossings"] == 0.75
    assert cube["fitness_distance_correlation"] == pytest.approx(2 / np.sqrt(12))


def test_a_huge_penalty_does_not_flatten_the_other_slopes():
    assert analyze_points(range(6), [1e30, 1, 2, 1, 2, 1], epsilon=0)["partial_information"] == 1


def test_repeats_of_a_flat_sample_stay_flat():
    cube = analyze_points([0, 0, 0, 1, 2, 2, 3], [0.1] * 7)
    assert (cube["information_stability"], cube["neutrality"]) == (0, 1)
    assert np.isnan(cube["dispersion"])


def test_row_order_and_units_do_not_matter():
    X, y = rugged(200, 3)
    cube = analyze_points(X, y, epsilon=0, normalize=True)
    xr.testing.assert_allclose(analyze_points(X[::-1] * [1, 1e3, 1e-3], y[::-1], epsilon=0, normalize=True), cube)
    assert analyze_points(X * 1e200, y)["dispersion"] == pytest.approx(float(analyze_points(X, y)["dispersion"]))


def test_failed_points_count_only_as_infeasible():
    cube = analyze_points(range(5), [1, 3, np.nan, 2, 6], [0, 0, np.inf, 1, 0])
    assert (cube["feasibility_ratio"], cube["mean_value"], cube.attrs["points_without_value"]) == (0.6, 3, 1)


def test_the_cube_is_stored_summarised_and_presented(tmp_path, capsys):
    X, y = rugged(100, 2)
    cube = analyze_points(X, y, X)
    landscape.save(cube, tmp_path / "cube.nc")
    xr.testing.assert_identical(landscape.load(tmp_path), cube)
    assert landscape.summarize(cube).set_index("metric").loc["dispersion", "mean"] == cube["dispersion"]
    present(cube, None)
    assert "feasible" in capsys.readouterr().out


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (([1, 2, 3], [1, 2]), "X has 3 rows, but y has 2"),
        (([1, 1, 2], [1, 2, 3]), "3 distinct points"),
        (([1, 2, 3], [1, np.nan, 3]), "y is missing.*row 1"),
        (([1, np.inf, 3], [1, 2, 3]), "X is missing.*row 1"),
        (([1, 2, 3], [1, 2, 3], [0, 0, np.nan]), "violation is missing.*row 2"),
        (([1, 2, 3], np.ones((3, 2))), "one value for each point"),
        ((pd.DataFrame({"kind": list("abc")}), [1, 2, 3]), "column 'kind'"),
        ((pd.DataFrame({"x": [1, 2, 3]}), pd.Series([3, 2, 1]).sort_values()), "different orders"),
        ((pd.DataFrame({"x": ["0.5", "0.5", "2", "3"]}), [1, 2, 3, 4]), "numbers as text"),
        ((["AC", "AG", "TTT"], [1, 2, 3]), "one length"),
        ((pd.DataFrame({"x": [1, 2, 3], "kind": ["a", None, "b"]}), [1, 2, 3]), "X is missing.*row 1"),
        ((np.zeros(10**6 + 1), [1]), "past the limit"),
    ],
)
def test_bad_samples_are_refused(arguments, message):
    with pytest.raises(ValueError, match=message):
        analyze_points(*arguments)


@pytest.mark.parametrize("normalize", [False, True])
def test_unequal_words_lie_one_apart(normalize):
    rng = np.random.default_rng(0)
    X = pd.DataFrame({"size": [0, 1, *rng.random(58)], "kind": rng.choice(["oak", "elm", "ash", "fir"], 60)})
    X["side"] = pd.Categorical(rng.choice([10, 70], 60))
    y = rng.random(60)
    distances = np.sqrt((X["size"] - 0.5) ** 2 + (X["kind"] != "elm") + (X["side"] != 70))
    cube = analyze_points(X, y, optima=[[0.5, "elm", 70]], normalize=normalize)
    assert cube["fitness_distance_correlation"] == pytest.approx(pearsonr(y, distances)[0])


@pytest.mark.parametrize("alphabet", ["01", "ACGT"])
def test_strings_stand_for_points(alphabet):
    rng = np.random.default_rng(0)
    sites = rng.choice(list(alphabet), (50, 6))
    y = rng.random(50)
    distances = np.sqrt((sites != alphabet[0]).sum(axis=1))
    cube = analyze_points(["".join(row) for row in sites], y, optima=[alphabet[0] * 6])
    assert cube["fitness_distance_correlation"] == pytest.approx(pearsonr(y, distances)[0])


def test_a_violation_of_minus_infinity_is_met():
    assert analyze_points(range(4), [1, 3, 2, 5], [-np.inf, 2, 0, -np.inf])["feasibility_ratio"] == 0.75


def test_ideal_zones_are_the_best_half_and_fifth_of_both():
    # Value and violation rise together, so the zones hold a half and a fifth of the points.
    cube = analyze_points(range(100), range(100), np.arange(100) + 1)
    assert (cube["ideal_zone_25"], cube["ideal_zone_4"]) == pytest.approx((0.5, 0.2), abs=0.011)
