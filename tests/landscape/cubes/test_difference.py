import numpy as np
import pandas as pd
import pytest
import xarray as xr
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats
from statsmodels.stats.multitest import multipletests

import landscape
import models
from landscape.cubes.difference import difference


def made_up(seed=0, undefined=0.2):
    rng = np.random.default_rng(seed)
    values = rng.normal(size=(4, 2, 30)) + 5 * rng.normal(size=30) + 0.4 * np.arange(4)[:, None, None]
    values[rng.random(values.shape) < undefined] = np.nan
    return xr.Dataset({"score": (("size", "kind", "walk"), values)}, {"size": [8, 16, 32, 64], "kind": ["a", "b"]})


def assert_agrees(row, first, second, confidence=0.95):
    test = stats.ttest_rel(second, first, nan_policy="omit")
    expected = [np.nanmean(second - first), *test.confidence_interval(confidence), test.pvalue, test.df + 1]
    mean, lower, upper, p_value, pairs = expected
    assert [row.mean, row.defined] == pytest.approx([mean, pairs], rel=1e-9)
    assert (row.p_value < 1 - confidence) == (not row.ci_lower <= 0 <= row.ci_upper)
    if pairs < 10 or pairs >= 25 * stats.skew(second - first, nan_policy="omit") ** 2:
        assert [row.ci_lower, row.ci_upper, row.p_value] == pytest.approx([lower, upper, p_value], rel=1e-9)
    else:  # skewed, which makes it more cautious
        assert row.ci_lower <= lower + 1e-9 < upper - 1e-9 <= row.ci_upper
        assert row.p_value >= p_value - 1e-9


@given(st.integers(0, 99), st.floats(0, 0.4), st.sampled_from(["successive", "first", "all"]))
def test_each_row_is_scipys_paired_test(seed, undefined, pairs):
    cube = made_up(seed, undefined)
    found = difference(cube, "score", along="size", pairs=pairs, confidence=0.9, kind="b")
    assert len(found) == len(found.drop_duplicates(["size_first", "size_second"])) == (6 if pairs == "all" else 3)
    row = list(found.itertuples())[seed % len(found)]
    assert_agrees(row, *cube.score.sel(kind="b", size=[row.size_first, row.size_second]).values, 0.9)


def test_the_plants_correlation_length_where_some_walks_are_flat():
    cube = landscape.sweep(models.CHP, {"intervals": [8, 48]}, fixed={"levels": 10}, walks=100, steps=600)
    (row,) = difference(cube, "correlation_length", intervals=(48, 8)).itertuples()
    assert 2 < row.defined < row.total == 100
    assert_agrees(row, *cube.correlation_length.sel(intervals=[48, 8]).values)
    (row,) = difference(cube, "entropy").itertuples()
    assert_agrees(row, *cube.entropy.sel(epsilon=0).values)


@pytest.mark.parametrize(("ours", "theirs"), [("holm", "holm"), ("fdr", "fdr_bh")])
def test_corrections_span_all_rows_that_have_a_test(ours, theirs):
    cube = made_up()
    cube.score[1, 0] = np.nextafter(cube.score.values[0, 0], np.inf)  # equal but for rounding, which is no finding
    found = difference(cube, "score", along="size", pairs="all", correction=ours)
    (equal,) = found[found.p_value.isna()].itertuples()
    assert (equal.kind, equal.size_first, equal.size_second, equal.mean) == ("a", 8, 16, 0)
    tested = found.dropna()
    assert len(tested) == 11
    np.testing.assert_allclose(tested.p_adjusted, multipletests(tested.p_value, method=theirs)[1])


def test_dates_are_selected_in_any_form():
    cube = made_up().isel(size=0, drop=True).rename(kind="start")
    cube["start"] = ["2024-01-01 00:00:00", "2024-07-01 00:00:00"]
    (row,) = difference(cube, "score", start=("2024-01-01", pd.Timestamp("2024-07-01"))).itertuples()
    assert_agrees(row, *cube.score.values)


@pytest.mark.parametrize(
    ("name", "choice", "cause"),
    [
        ("score", {}, "size or kind"),
        ("score", {"size": (8, 16), "kind": ("a", "b")}, "size or kind"),
        ("score", {"size": (8, 8)}, "different values"),
        ("score", {"size": (8, 9)}, "no size=9"),
        ("score", {"size": 8, "kind": "a"}, "nothing to compare"),
        ("score", {"along": "size", "correction": "holms"}, "did you mean 'holm'"),
        ("funnels", {"along": "size"}, "no pairs"),
    ],
)
def test_mistakes_are_named(name, choice, cause):
    with pytest.raises(ValueError, match=cause):
        difference(made_up().assign(funnels=("size", [1, 2, 3, 4])), name, **choice)


def test_a_row_is_blind_or_empty_if_either_of_its_cells_is():
    reach = np.random.default_rng(0).random((4, 10))
    reach[3] = np.nan  # a cell without walks
    results = {"reach": (("size", "walk"), reach), "schedule_length": 8, "intervals_seen": ("size", [8, 8, 7, 8])}
    found = difference(xr.Dataset(results, {"size": [1, 2, 3, 4]}), "reach")
    assert found["blind"].tolist() == [False, True, True]
    assert found["total"].tolist() == [10, 10, 0]
