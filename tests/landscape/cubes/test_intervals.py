"""Intervals and p-values hold their level, or say that they may not."""

import itertools

import numpy as np
import pytest
import xarray as xr
from scipy import stats

import landscape
from landscape.cubes.intervals import paired_shares_interval
from landscape.cubes.summary import interval_notes, statistics
from landscape.support.binomial import share_interval
from studies.benchmarks import intervals as simulation

pytestmark = pytest.mark.filterwarnings("error::UserWarning")


def cube_of(name, *cells):
    return xr.Dataset({name: (("size", "run"), np.array(cells, float))}, {"size": np.arange(len(cells))})


def bounds(cube, **options):
    return landscape.summarize(cube, **options)[["ci_lower", "ci_upper"]].to_numpy()


@pytest.mark.parametrize("confidence", [0.95, 0.8])
def test_a_share_of_runs_has_the_exact_binomial_interval(confidence):
    cube = cube_of("feasible", [1] * 5, [1, 1, 0, 1, 1], [0] * 5, [1, 0, *[np.nan] * 3])
    counts = [(5, 5), (4, 5), (0, 5), (1, 2)]
    expected = [stats.binomtest(hits, runs).proportion_ci(confidence) for hits, runs in counts]
    np.testing.assert_allclose(bounds(cube, confidence=confidence), expected, atol=1e-9)


def test_tables_show_the_95_percent_interval():
    assert "1.00 [0.48, 1.00]" in landscape.table(cube_of("feasible", [1] * 5))
    assert "4.5 ± 2.2" in landscape.table(cube_of("score", range(10)))  # 2.262 × 3.028 / √10


def test_a_users_zeros_and_ones_are_a_share_unless_other_cells_show_counts():
    hits = [1, 0, 0, 0] * 3
    np.testing.assert_allclose(bounds(cube_of("hit", hits))[0], stats.binomtest(3, 12).proportion_ci())
    assert bounds(cube_of("count", hits, range(12)))[0, 0] < 0


def test_equal_values_have_no_interval():
    cube = cube_of("score", [0.1] * 3, [0] * 3)
    assert np.isnan(bounds(cube)).all()
    assert "all equal have no interval" in landscape.table(cube)


def test_few_values_are_called_rough_wherever_their_interval_is_shown():
    few, enough = cube_of("score", range(9)), cube_of("score", range(10))
    for silent in (landscape.summarize, lambda cube: landscape.table(cube, "csv")):
        silent(enough)
        with pytest.warns(UserWarning, match="fewer than 10 values.*score") as caught:
            silent(few)
        assert caught[0].filename == __file__
    assert ["fewer than 10" in landscape.table(cube) for cube in (few, enough)] == [True, False]
    assert [len(interval_notes(statistics(cube, "score"))) for cube in (few, enough)] == [1, 0]


def test_a_skewed_sample_reaches_as_far_as_halls_interval():
    values = np.random.default_rng(0).lognormal(size=30)
    ((lower, upper),) = bounds(cube_of("score", values))
    assert lower == pytest.approx(stats.ttest_1samp(values, 0).confidence_interval().low)
    # Hall's transformation of the standardised mean, written out as a polynomial.
    s, skewness = (values.mean() - upper) / values.std(ddof=1), stats.skew(values)
    transformed = s + skewness * s**2 / 3 + skewness**2 * s**3 / 27 + skewness / (6 * 30)
    assert np.sqrt(30) * transformed == pytest.approx(stats.t.ppf(0.025, 29))
    np.testing.assert_allclose(bounds(cube_of("score", -values)), [[-upper, -lower]])


def test_shares_are_compared_by_the_sign_test():
    (row,) = landscape.difference(cube_of("feasible", [1] * 5, [0] * 5), "feasible").itertuples()
    assert (row.mean, row.p_value) == (-1, pytest.approx(0.0625))
    assert row.ci_lower == -1 < 0 < row.ci_upper
    (row,) = landscape.difference(cube_of("feasible", [0] * 9 + [1] * 6, [1] * 13 + [0] * 2), "feasible").itertuples()
    assert row.p_value == pytest.approx(stats.binomtest(9, 11).pvalue)


def test_equal_differences_get_no_interval_and_no_p_of_zero():
    first = np.array([0.1, 0.7, 1e3, 3.3, 12.9])
    with pytest.warns(UserWarning, match="same amount"):
        (row,) = landscape.difference(cube_of("score", first, first + 0.1), "score").itertuples()
    assert row.p_value == pytest.approx(0.0625)
    assert np.isnan([row.ci_lower, row.ci_upper]).all()


@pytest.mark.parametrize("pairs", [3, 5, 30])
def test_the_interval_of_paired_shares_covers_by_enumeration(pairs):
    rises, falls = np.array([(up, down) for up in range(pairs + 1) for down in range(pairs + 1 - up)]).T
    lower, upper = paired_shares_interval(rises, falls, np.full(rises.size, pairs), 0.95)
    outcomes = np.column_stack([rises, falls, pairs - rises - falls])
    coverages = []
    for rise, fall in itertools.product([0.01, 0.1, 0.3, 0.49], repeat=2):
        chances = stats.multinomial.pmf(outcomes, pairs, [rise, fall, 1 - rise - fall])
        coverages.append(chances[(lower <= rise - fall) & (rise - fall <= upper)].sum())
    assert 0.94 < min(coverages) < 0.995


@pytest.mark.parametrize("data", simulation.POPULATIONS)
def test_means_and_differences_hold_their_level_or_warn(data):
    population = simulation.POPULATIONS[data]
    for samples in (3, 5, 30):
        rows = [*simulation.mean_rows(data, population, samples, 2000)]
        rows += simulation.difference_rows(data, population, samples, 2000)
        for row in rows:
            assert row.warned == (samples < 10 and population.variable != "feasible"), row
            assert row.warned or row.holds > 0.92, row
            assert samples < 30 or row.given > 0.9, row


@pytest.mark.parametrize("data", simulation.DESIGNS)
def test_rank_correlations_hold_their_level(data):
    for samples in (3, 5, 30):
        row = simulation.correlation_row(data, samples, trials=60)
        assert row.holds >= 0.9, row
        assert samples < 30 or row.given > 0.75, row


def test_a_sampled_share_is_bounded_at_95_percent():
    assert share_interval(3, 3, 20) == pytest.approx(tuple(stats.binomtest(3, 20).proportion_ci(0.95)))
