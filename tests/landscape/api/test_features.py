import math

import numpy as np
import pandas as pd
import pytest
from pymoo.problems import get_problem

import landscape
import models
from landscape import features

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")
SMALL = {"walks": 4, "steps": 200, "points": 1000, "workers": 1}


def strip(width, sign=1):
    """Feasible where x₀ ≤ width and x₁ ≤ 0.9; the objective is ±x₀."""
    return landscape.Problem(
        lambda x: sign * x[..., 0], landscape.Box(0, 1, 2), violation=lambda x: x - [width, 0.9], batched=True
    )


def test_features_have_their_known_values():
    bowl = landscape.Problem(lambda x: x.sum(axis=-1), landscape.Bits(8), optima=[0] * 8, batched=True)
    table = features({"narrow": strip(0.1), "opposed": strip(0.5, sign=-1), "bowl": bowl}, **SMALL)
    assert table.index.tolist() == ["narrow", "opposed", "bowl"]
    strips = table.iloc[:2]
    np.testing.assert_allclose(strips["feasibility_ratio"], [0.09, 0.45], atol=0.025)
    np.testing.assert_allclose(10 ** strips["log10_share"], [0.09, 0.45], atol=0.005)
    np.testing.assert_allclose(strips["constraint_feasibility_ratio_min"], [0.1, 0.5], atol=0.025)
    np.testing.assert_allclose(strips["constraint_feasibility_ratio_max"], 0.9, atol=0.025)
    assert np.sign(strips["fitness_violation_correlation"]).tolist() == [1, -1]
    assert table.loc["bowl", "fitness_distance_correlation"] == pytest.approx(1)
    assert table.loc["bowl", ["log10_share", "feasibility_ratio"]].isna().all()
    assert [name for name in table if "_ci_" in name] == ["log10_share_ci_lower", "log10_share_ci_upper"]
    assert "4 samples of 1,000 independent, uniform points" in table.attrs["methods"]


def test_each_feature_comes_from_its_kind_of_sample():
    row = features(strip(0.5), seed=3, intervals=True, feasible_share=False, **SMALL).iloc[0]
    walks = landscape.analyze(strip(0.5), seed=3, walks=4, steps=200, workers=1).isel(epsilon=0)
    samples = landscape.analyze(strip(0.5), seed=3, walks=4, steps=1000, kind="uniform", workers=1)
    for name in ("boundary_crossings", "correlation_length", "entropy"):
        assert row[name] == pytest.approx(walks[name].mean().item())
    for name in ("feasibility_ratio", "ideal_zone_4"):
        assert row[name] == pytest.approx(samples[name].mean().item())
    margin = 3.182446 * walks.entropy.std(ddof=1).item() / 2  # Student's t for three degrees of freedom
    assert row["entropy_ci_upper"] - row["entropy"] == pytest.approx(margin)
    assert "log10_share" not in row


def test_a_factory_gives_a_row_for_each_cell_and_resumes(tmp_path):
    def run(widths):
        totals = [0]
        grid = {"width": widths, "sign": [1, -1]}
        table = features(strip, grid, out=tmp_path, progress=lambda done, total: totals.append(total), **SMALL)
        return table, totals[-1]

    first, tasks = run([0.2])
    wider, more_tasks = run([0.2, 0.4])
    assert wider.index.names == ["width", "sign"]
    assert (more_tasks, run([0.2, 0.4])[1]) == (tasks, 0)
    pd.testing.assert_frame_equal(wider.loc[[0.2]], first)


def test_a_stepwise_problem_has_its_share_and_ruggedness():
    plant = models.CHP(intervals=4, initial_temperature=51)
    row = features({"plant": plant}, **SMALL).loc["plant"]
    schedules = np.array(list(np.ndindex(3, 3, 3, 3)))
    assert row["log10_share"] == pytest.approx(math.log10(np.mean(plant(schedules) == 1)))
    assert row["entropy"] > 0


def test_a_failed_row_costs_no_other():
    with pytest.raises(landscape.SweepError, match="1 of 2 cells failed") as caught:
        features(strip, {"width": [0.5, math.nan]}, **SMALL)
    assert caught.value.table["feasibility_ratio"].notna().tolist() == [True, False]


def test_walks_on_unlike_values_are_warned_of():
    suite = {"one": strip(0.5), "several": get_problem("ctp7", n_var=2)}
    with pytest.warns(UserWarning, match="objective of some problems and the violation"):
        features(suite, feasible_share=False, **SMALL)


def test_published_figures_are_met():
    """Those of the repository rrut_thesis_code, for 5 variables."""
    suite = {name: get_problem(name, n_var=5) for name in ("mw2", "mw7", "mw13", "ctp7")}
    table = features(suite, walks=5, steps=10, feasible_share=False, workers=1)
    np.testing.assert_allclose(table["feasibility_ratio"], [0.0077, 0.0178, 0.0552, 0.408], atol=0.005)
    np.testing.assert_allclose(table["objective_violation_correlation_max"], [0.986, 0.751, 0.636, 0.087], atol=0.02)


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ({"problems": {}}, "has no values"),
        ({"problems": strip, "grid": [0.1]}, "grid must be a mapping"),
        ({"problems": strip(0.5), "walks": 0}, "walks must be at least 1"),
        ({"problems": strip(0.5), "points": 2}, "points must be at least 3"),
        ({"problems": strip(0.5), "feasible_share": {"particle": 9}}, "did you mean 'particles'"),
    ],
)
def test_bad_input_names_its_cause(arguments, cause):
    with pytest.raises(ValueError, match=cause):
        features(**arguments)
