"""What is shown unasked suits the problem, and follows from the catalogue."""

import numpy as np
import pytest
import xarray as xr
from scipy import stats

import landscape
from landscape.cubes.headlines import headlines, own_metrics
from landscape.cubes.methods import methods
from landscape.metrics.catalogue import RESULTS, Result

pytestmark = pytest.mark.filterwarnings("ignore:walks of", "ignore:intervals from fewer")

SIZE = {"walks": 4, "steps": 50, "workers": 1}


def above(limit, **options):
    """Minimise x in [0, 1], where only x ≥ limit is feasible."""
    space = landscape.Box(0, 1, 1)
    return landscape.Problem(lambda x: x[:, 0], space, violation=lambda x: limit - x[:, 0], batched=True, **options)


def test_one_entry_adds_a_metric_of_walks(monkeypatch):
    entry = Result("range of the values", symbol="R", of_series=lambda f: np.ptp(f, axis=1), headline=True)
    monkeypatch.setitem(RESULTS, "value_range", entry)
    cube = landscape.analyze(above(0.5), keep_series=True, **SIZE)
    np.testing.assert_array_equal(cube.value_range, cube.value.max("step") - cube.value.min("step"))
    assert "R: range of the values" in landscape.table(cube)
    assert own_metrics(cube) == []


def test_a_users_metric_may_have_the_name_of_a_result():
    cube = landscape.analyze(above(0.5), metrics={"ended_feasible": np.mean, "correlation_time": np.max}, **SIZE)
    assert sorted(own_metrics(cube)) == ["correlation_time", "ended_feasible"]
    row = landscape.summarize(cube).set_index("metric").loc["ended_feasible"]
    assert row.ci_upper == pytest.approx(stats.ttest_1samp(cube.ended_feasible, 0).confidence_interval().high)


def test_constraint_metrics_lead_and_a_uniform_sample_has_none_of_order():
    cube = landscape.sweep(above, {"limit": [0.5, 2], "kind": ["random", "uniform"]}, **SIZE)
    of_points = ["fitness_violation_correlation", "ideal_zone_25", "ideal_zone_4"]
    of_order = ["correlation_length", "entropy", "partial_information"]
    assert headlines(cube.sel(kind="random")) == ["feasibility_ratio", "boundary_crossings", *of_points, *of_order]
    assert headlines(cube.sel(kind="uniform")) == ["feasibility_ratio", *of_points]
    assert "unrelated in 1 of 2 cells (kind=uniform)" in landscape.table(cube)

    ratios = landscape.summarize(cube).query("metric == 'feasibility_ratio'").set_index(["kind", "limit"])
    hits = round(200 * ratios.loc[("uniform", 0.5), "mean"])
    assert ratios.loc[("uniform", 0.5), "ci_lower"] == pytest.approx(stats.binomtest(hits, 200).proportion_ci().low)
    assert np.isnan(ratios.loc[("random", 2), "ci_upper"])  # the points of a walk are not independent
    assert f"< {1 - 0.025 ** (1 / 200):.3g}" in landscape.table(cube, "markdown", kind="uniform")


def test_walks_that_ended_infeasible_do_not_look_like_optima():
    with pytest.warns(
        UserWarning, match=r"4 of the walks ended on infeasible points in 1 of 2 cells \(limit=2\)"
    ) as got:
        cube = landscape.sweep(above, {"limit": [0.1, 2.0]}, kind="feasibility_first", patience=50, **SIZE)
    assert got[0].filename == __file__
    assert headlines(cube)[:2] == ["ended_feasible", "final_violation"]
    assert "no optimum" in landscape.table(cube, metrics="final_value")
    assert headlines(cube.sel(limit=0.1)) == ["walk_length", "final_value"]
    assert "no optimum" not in landscape.table(cube, limit=0.1)


def test_methods_give_step_size_sample_size_and_tolerance():
    from scipy.optimize import LinearConstraint

    on_a_line = LinearConstraint([[1, 1]], 1, 1)
    problem = landscape.Problem(np.sum, landscape.Box(0, 1, 2), violation=on_a_line, equality_tolerance=0.2)
    assert "step of up to 10% of the range" in methods(landscape.analyze(problem, **SIZE))
    assert "size=0.02" in methods(landscape.analyze(problem, neighbour=landscape.RandomStep(0.02), **SIZE))
    share = {"particles": 500, "populations": 2}
    text = methods(landscape.analyze(problem, kind="uniform", feasible_share=share, **SIZE))
    for part in ("4 uniform samples of 50 points", "tolerance of 0.2", "Pearson's 95% interval (1,000 evaluations)"):
        assert part in text
    assert "λ" not in text


def test_methods_name_a_users_value_and_each_way_to_the_share():
    def margin(problem, points):
        return points[:, 0]

    assert "The value of a point was given by margin." in methods(landscape.analyze(above(0.5), value=margin, **SIZE))
    nan = np.nan
    results = {
        "log10_share": [-1, -9, -9, -3, nan],
        "share_is_exact": [1, 0, 0, 0, 0],
        "share_levels": [0, 7, 8, nan, 0],
        "effective_share": [nan, nan, nan, 0.9, nan],
    }
    text = methods(xr.Dataset({name: ("problem", values) for name, values in results.items()}))
    ways = text.partition("share was ")[2].split("; and ")
    assert [way.split()[2] for way in ways] == ["in", "uniform", "multilevel", "importance"]
    assert [way.split(" in ")[-1][:6] for way in ways] == ["1 of 5", "1 of 5", "2 of 5", "1 of 5"]


@pytest.mark.parametrize(
    "axis", ["name", "cube", "source", "along", "pairs", "format", "note", "confidence", "change", "p_value", "rough"]
)
def test_an_axis_may_have_any_name(axis):
    scores = np.arange(3)[:, None, None] * [[1], [10]] * np.arange(1, 11)
    cube = xr.Dataset({"score": ((axis, "size", "walk"), scores)}, {axis: ["a", "b", "c"], "size": [1, 10]})
    assert landscape.difference(cube, "score", **{axis: ("a", "c")})["mean"].tolist() == [11, 110]
    found = landscape.difference(cube, "score", size=(1, 10), **{axis: ["b"]})
    assert found[[axis, "mean"]].values.tolist() == [["b", 49.5]]
    assert landscape.table(cube, **{axis: ["b"]}) == landscape.table(cube.sel({axis: ["b"]}))


def test_a_keyword_keeps_its_own_meaning_beside_an_axis_of_its_name():
    cube = xr.Dataset({"score": (("format", "walk"), np.arange(20).reshape(2, 10))}, {"format": ["csv", "json"]})
    assert landscape.table(cube, format="csv").startswith("format,score,")
    assert len(landscape.table(cube, "csv", format="json").splitlines()) == 2
    assert landscape.table(cube.rename(format="name"), name="csv") == landscape.table(cube.isel(format=0))
