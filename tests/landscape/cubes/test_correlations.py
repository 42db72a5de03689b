import numpy as np
import pandas as pd
import pytest
import xarray as xr
from scipy import stats

import landscape
from landscape.cubes.spearman import Points

pytestmark = pytest.mark.filterwarnings("error::UserWarning")

NAMES = [f"p{number}" for number in range(12)]


@pytest.fixture
def features():
    columns = np.random.default_rng(0).normal(size=(12, 2))
    return pd.DataFrame(columns, pd.Index(NAMES, name="problem"), ["log10_share", "roughness"])


@pytest.fixture
def effort(features):
    return np.exp(np.random.default_rng(1).normal(size=12) - 2 * features["log10_share"]).rename("effort")


def cube_of(x, backtracks):
    cells = ("size", "run")
    return xr.Dataset(
        {"hardness": (cells, x), "backtracks": (cells, backtracks), "schedule_length": ("size", [8] * len(x))}
    )


def test_rows_are_matched_by_label_and_infinity_ranks_last(features, effort):
    features.loc["p3", "roughness"] = np.nan
    never = effort.mask(effort == effort.max(), np.inf)
    extras = {"log10_share_ci_upper": 0.0, "share_is_exact": True, "family": "g"}
    found = landscape.rank_correlations(features.assign(**extras), against=never[::-1])
    assert found["metric"].tolist() == ["log10_share", "roughness"]
    expected = [stats.spearmanr(features[name], effort, nan_policy="omit").statistic for name in features]
    assert found["spearman"].tolist() == pytest.approx(expected)
    assert found[["defined", "total"]].values.tolist() == [[12, 12], [11, 12]]
    assert found["ci_upper"][0] < 0


def test_a_cube_a_table_and_every_form_of_performance_agree(features, effort):
    expected = landscape.rank_correlations(features, against=effort)
    cube = features.to_xarray()
    cube["roughness"] = cube["roughness"] + xr.DataArray([-1, 1], dims="walk")
    by_run = effort.to_xarray() * xr.DataArray([0.5, 1.5], dims="run")
    for source, against in ((cube, effort.to_dict()), (cube, by_run), (features.join(effort), "effort")):
        pd.testing.assert_frame_equal(landscape.rank_correlations(source, against=against), expected)


def test_cells_of_two_parameters_are_matched_in_any_order():
    share = np.random.default_rng(0).random((3, 2, 1))
    cube = xr.Dataset({"log10_share": (("a", "b", "c"), share)}, {"a": [1, 2, 3], "b": ["x", "y"], "c": [0]})
    against = -cube["log10_share"].transpose("c", "b", "a").to_series()
    assert landscape.rank_correlations(cube, against=against)["spearman"].tolist() == pytest.approx([-1])
    with pytest.raises(ValueError, match="labelled by a and b"):
        landscape.rank_correlations(cube, against={1: 5, 2: 6, 3: 7})


def test_mistakes_in_the_performance_are_named(features, effort):
    for against, cause in (
        (effort.to_numpy(), "must be a pandas Series"),
        (effort.reset_index(drop=True), "labelled 0, 1, 2, …, but the rows are 'p0'"),
        (pd.concat([effort, effort[:1]]), "several rows for 'p0'"),
        ({"p0": "fast"}, "one number"),
        ("rougness", "did you mean 'roughness'"),
        (None, "pass your own performance"),
    ):
        with pytest.raises(ValueError, match=cause):
            landscape.rank_correlations(features, against=against)
    with pytest.warns(UserWarning, match=r"no value for 1 of 12 rows \('p0'\)"):
        assert landscape.rank_correlations(features, against=effort[1:])["defined"].tolist() == [11, 11]


def test_many_points_have_the_95_percent_interval():
    x, y = np.random.default_rng(0).normal(size=(2, 1, 1000))
    row = landscape.rank_correlations(cube_of(x, y)).iloc[0]
    assert row.ci_upper - row.ci_lower == pytest.approx(2 * 1.96 / np.sqrt(1000), rel=0.06)


def test_the_bootstrap_shows_what_fishers_interval_misses():
    """The variance of ρ is 1/n × 9/5 if x and y share their size and not their sign."""
    rng = np.random.default_rng(0)
    x = rng.normal(size=(1000, 1))
    y = x * rng.choice([-1, 1], x.shape)
    for cube in (cube_of(x, y), cube_of(x.T, y.T)):
        row = landscape.rank_correlations(cube, resamples=1000).iloc[0]
        assert row.ci_upper - row.ci_lower == pytest.approx(2 * 1.96 * np.sqrt(1.8 / 1000), rel=0.08)


def test_one_instance_and_three_cells_claim_nothing():
    cells = np.arange(4.0)[:, None]
    row = landscape.rank_correlations(cube_of(cells, cells)).iloc[0]
    assert row.spearman == pytest.approx(1)
    assert row.ci_lower < 0
    repeated = np.repeat(cells[:3], 30, axis=1)
    row = landscape.rank_correlations(cube_of(repeated, repeated)).iloc[0]
    assert (row.ci_lower, row.ci_upper) == (-1, 1)


def test_the_effective_count_is_that_of_shuffled_cells_and_instances():
    rng = np.random.default_rng(0)
    x, y = rng.normal(size=(2, 5, 1)) + rng.normal(size=(2, 1, 8)) + rng.normal(size=(2, 5, 8))
    x_ranks, y_ranks = (stats.zscore(stats.rankdata(values)).reshape(5, 8) for values in (x, y))
    shuffled = [(x_ranks[rng.permutation(5)][:, rng.permutation(8)] * y_ranks).mean() for _ in range(5000)]
    assert Points(x, y, np.zeros(5)).effective_count() == pytest.approx(1 + 1 / np.var(shuffled), rel=0.05)


def test_few_points_have_bonett_and_wrights_interval():
    x = np.arange(6.0)[:, None]
    row = landscape.rank_correlations(cube_of(x, x[[1, 0, 3, 2, 5, 4]])).iloc[0]
    rho = 1 - 6 * 6 / (6 * 35)
    margin = stats.norm.ppf(0.975) * np.sqrt((1 + rho**2 / 2) / 3)
    assert row.ci_lower == pytest.approx(np.tanh(np.arctanh(rho) - margin))


def test_the_seed_fixes_the_resamples(features, effort):
    first, again, other = (landscape.rank_correlations(features, against=effort, seed=seed) for seed in (1, 1, 2))
    assert first.equals(again)
    assert not first.equals(other)
