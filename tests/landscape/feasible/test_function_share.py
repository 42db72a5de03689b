"""The feasible share and feasible points of function problems, against formulas and enumeration."""

import itertools
import math

import numpy as np
import pytest
import xarray as xr
from pymoo.problems import get_problem
from scipy import stats
from scipy.optimize import LinearConstraint

import landscape
from landscape import Bits, Box, Grid, Permutations, Problem
from landscape.cubes.function_share_caveats import function_share_caveats
from landscape.feasible.function_sample import feasible_points, feasible_starts
from landscape.feasible.small_spaces import numbered_points, size_within
from landscape.feasible.splitting.chains import Points, Sampler
from landscape.feasible.splitting.moves import first_moves
from landscape.feasible.splitting.populations import Splitting, mean_and_margin
from landscape.measures.function_share import FunctionShareMeasure
from landscape.sweeps.run import run_measure
from studies.benchmarks import rare_shares

pytestmark = pytest.mark.filterwarnings("ignore:the feasible share is unsure")
SQUARE = Box(0, 1, 2)


def violated_by(violation, space, **keywords):
    return Problem(lambda x: x[:, 0], space, violation=violation, batched=True, **keywords)


def share_of(problem, seed=0, chunk_size=None, **options):
    return run_measure(problem, FunctionShareMeasure(problem, seed, **options), {}, workers=1, chunk_size=chunk_size)


def covers(found, truth):
    lower, upper = found.log10_share_ci.values
    return lower <= truth <= upper


@pytest.mark.parametrize(
    ("space", "expected"),
    [
        (Grid(levels=[2, 3, 4]), itertools.product(range(2), range(3), range(4))),
        (Permutations(5), itertools.permutations(range(5))),
        (Box([-1, 0.5, 3], [1, 0.5, 4], integer=[1, 0, 1]), itertools.product([-1, 0, 1], [0.5], [3, 4])),
    ],
)
def test_every_point_of_a_small_space_has_one_number(space, expected):
    size = size_within(space, 120)
    parts = [*numbered_points(space, range(5)), *numbered_points(space, range(5, size))]
    assert np.concatenate(parts).tolist() == [list(point) for point in expected]
    assert size_within(space, size - 1) is None


def test_a_small_space_is_counted():
    found = share_of(rare_shares.queens(8, 92).problem)
    assert found.share_is_exact == 1
    assert 10**found.log10_count == pytest.approx(92)
    np.testing.assert_allclose(10**found.log10_share_ci, 92 / math.factorial(8))
    assert share_of(rare_shares.queens(8, 92).problem, max_states=0, particles=10, evaluations=160).share_is_exact == 0

    nothing = share_of(rare_shares.queens(3, 1).problem)  # fewer points than replicates
    assert nothing.log10_share == -np.inf
    assert function_share_caveats(nothing) == []


def test_a_share_does_not_call_a_separate_objective():
    problem = Problem(lambda x: 1 / 0, Bits(3), violation=lambda x: x.sum(axis=-1))
    assert 10 ** share_of(problem).log10_share == pytest.approx(1 / 8)


def test_a_noisy_problem_is_never_counted():
    problem = violated_by(lambda x, rng: x.sum(axis=1) + rng.normal(size=len(x)), Bits(1))
    found = share_of(problem, particles=500)
    assert found.share_is_exact == 0
    assert covers(found, math.log10((0.5 + stats.norm.cdf(-1)) / 2))


def test_a_sample_with_enough_feasible_points_has_the_binomial_interval():
    problem = violated_by(lambda x: x - [0.5, 0.6], SQUARE)
    found = share_of(problem, particles=250, populations=4)
    assert (found.share_levels, found.share_evaluations) == (0, 1000)
    expected = stats.binomtest(round(1000 * 10 ** found.log10_share.item()), 1000).proportion_ci()
    np.testing.assert_allclose(10**found.log10_share_ci, expected)
    np.testing.assert_allclose(10**found.log10_constraint_share, [0.5, 0.6], atol=0.04)


def test_a_sample_is_honest_at_the_ends():
    def share_below(limit):
        return share_of(violated_by(lambda x: x[:, 0] - limit, SQUARE), particles=250, populations=4)

    nothing = share_below(-1)
    assert np.isnan(nothing.log10_share)
    np.testing.assert_allclose(10**nothing.log10_share_ci, [0, 1 - 0.025**0.001])
    assert "only the upper end" in function_share_caveats(nothing)[0]
    np.testing.assert_allclose(10 ** share_below(2).log10_share_ci, [0.025**0.001, 1])

    failing = Problem(lambda x: 1 / 0, SQUARE, on_failure="infeasible")
    assert share_of(failing, particles=250, populations=4, evaluations=6000).sampled_failed_share == 1


def test_a_sample_with_few_feasible_points_says_that_it_is_rough():
    found = share_of(violated_by(lambda x: x[:, 0] - 0.01, SQUARE), particles=250, populations=4)
    assert found.share_evaluations == 1000
    assert "rests on few feasible points" in function_share_caveats(found)[0]


@pytest.mark.parametrize(
    "space",
    [
        Grid(levels=[2, 5, 3]),
        Permutations(4),
        Box([-2, 0, 1], [3, 2, 1], integer=True),
        Box([0, -1, 0, 7], [1, 2, 3, 7], integer=[0, 0, 1, 0]),
    ],
)
def test_chains_from_one_point_become_uniform_within_their_limit(space):
    problem = violated_by(lambda x: x[:, 0] + 2 * x[:, 1] - x[:, 2], space)
    sampler = Sampler(problem, np.uint64(1), 10**9)
    uniform = sampler.uniform(40_000)
    inside = uniform.take(np.flatnonzero(uniform.violations <= 2))
    moves = first_moves(space, inside.coordinates)
    ends = sampler.run(inside.take(np.zeros(4000, int)), moves, 2, 0, 100).ends

    def cells(points: Points):
        return np.floor(2 * points.coordinates) @ 100.0 ** np.arange(space.dimension)

    labels = np.concatenate([cells(inside), cells(ends)])
    origins = np.arange(labels.size) < len(inside.violations)
    assert stats.chi2_contingency(stats.contingency.crosstab(origins, labels).count).pvalue > 0.001


def mixed_box():
    """Whole numbers 0 to 9 that add up to at most 1, and reals that add up to at most 0.1; one element is fixed."""
    space = Box([0] * 6 + [2.5], [9] * 3 + [1] * 3 + [2.5], integer=[1] * 3 + [0] * 4)
    limits = LinearConstraint([[1e6] * 3 + [0] * 4, [0] * 3 + [1] * 3 + [0]], ub=[1e6, 0.1])
    return rare_shares.Known(violated_by(limits, space), math.log10(4 / 1000 * 0.1**3 / 6))


def failing_half():
    """The left half of a ball is lost, as the function fails there."""

    def violation(x):
        return np.where(x[:, 0] < 0, np.nan, (x**2).sum(axis=1) - 0.01**2)

    problem = violated_by(violation, Box(-1, 1, 3), on_failure="infeasible")
    return rare_shares.Known(problem, math.log10(2 / 3 * math.pi * 0.01**3 / 8))


def wide_plateaus():
    """A staircase, of whose every step only one part in 300 lies on the next."""
    problem = violated_by(lambda x: (x[:, 0] > 1 / 300) * 1.0 + (x.max(axis=1) > 1 / 300), SQUARE)
    return rare_shares.Known(problem, -2 * math.log10(300))


@pytest.mark.parametrize(
    "make",
    [
        lambda: rare_shares.queens(16),
        lambda: rare_shares.cycle_colourings(40, 3),
        lambda: rare_shares.few_ones(40, 2),
        lambda: rare_shares.simplex(10),
        lambda: rare_shares.sphere_on_a_plane(4),
        lambda: rare_shares.two_regions(4),
        mixed_box,
        failing_half,
        wide_plateaus,
    ],
)
def test_splitting_finds_known_shares_without_a_warning(make):
    problem, truth = make()
    found = share_of(problem, particles=512, evaluations=10**7)
    assert found.share_levels > 0
    assert found.log10_share == pytest.approx(truth, abs=0.15)
    assert function_share_caveats(found) == []


def test_short_splittings_are_unbiased_and_keep_to_their_budget():
    counted = []

    def violation(x):
        counted.append(len(x))
        return x.sum(axis=1) - 0.05

    problem = violated_by(violation, Box(0, 1, 3))
    truth = math.log10(0.05**3 / 6)
    errors = []
    covered = []
    for seed in range(30):
        counted.clear()
        found = share_of(problem, seed, particles=16, evaluations=60_000)
        assert sum(counted) == found.share_evaluations <= 60_000
        errors.append(found.log10_share.item() - truth)
        covered.append(covers(found, truth))
    assert stats.ttest_1samp(10 ** np.array(errors), 1).pvalue > 0.001
    assert sum(covered) >= 26


def test_the_interval_of_populations_is_students():
    shares = np.array([0.9, 1.0, 1.1, 1.0])
    mean, margin = mean_and_margin(np.log(shares) - 800)
    assert mean == pytest.approx(-800)
    assert margin == pytest.approx(3.182 * shares.std(ddof=1) / 2, rel=0.01)


def test_populations_that_agree_by_luck_get_the_wanted_margin():
    found = Splitting(None, np.full(16, -3.0), 0.0, None, None)
    assert found.estimate == pytest.approx((-3, 0.08 * math.log(10)))


def test_chains_that_cannot_move_are_detected():
    """The violation is scrambled, so a move lands within a low limit no more often than a uniform point does."""
    problem = violated_by(lambda x: (x @ [7_919, 12_347, 21_001]) % 29_989, Grid(3, 30_000))
    found = share_of(problem, particles=16, evaluations=2 * 10**6)
    assert found.chain_memory > 0.5
    assert any("mixed poorly" in caveat for caveat in function_share_caveats(found))


def test_too_small_a_budget_is_warned_of():
    found = share_of(rare_shares.simplex(20).problem, particles=16, evaluations=100_000)
    assert any("disagree" in caveat for caveat in function_share_caveats(found))


def test_an_equality_without_a_tolerance_gets_a_bound_and_no_share():
    found = share_of(violated_by(lambda x: np.abs(x.sum(axis=1) - 1), SQUARE), particles=256, evaluations=2**20)
    assert np.isnan(found.log10_share)
    assert "wider tolerance" in function_share_caveats(found)[0]


def test_a_sample_that_shows_a_region_which_splitting_lost_has_the_last_word():
    """The violation leads to a tiny region, and gives no hint of a larger one."""

    def violation(x):
        return np.where(x[:, 0] > 1 - 5e-5, 0, np.abs(x - 0.25).max(axis=1) - 1e-4)

    assert covers(share_of(violated_by(violation, SQUARE)), math.log10(5e-5))


def test_a_seed_fixes_a_splitting_whatever_the_chunks():
    problem = rare_shares.simplex(8).problem
    how = {"particles": 16, "evaluations": 100_000}
    found = share_of(problem, 1, **how)
    xr.testing.assert_identical(found, share_of(problem, 1, chunk_size=5, **how))
    assert found.log10_share != share_of(problem, 2, **how).log10_share


def test_the_share_of_a_pymoo_equality_follows_its_tolerance():
    """In g3, the squares of 10 elements between 0 and 1 add up to 1: a shell in one orthant."""
    problem = Problem(get_problem("g3"), equality_tolerance=1e-6)
    found = landscape.feasible_share(problem, particles=512, evaluations=2**21, workers=1)
    shell = math.pi**5 / 120 * ((1 + 1e-6) ** 5 - (1 - 1e-6) ** 5)
    assert found.log10_share == pytest.approx(math.log10(shell / 2**10), abs=0.15)
    assert found.equality_tolerance == 1e-6


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"evaluations": 100, "particles": 100}, "more than evaluations=100"),
        ({"evaluations": 0.5}, "evaluations must be a whole number"),
    ],
)
def test_a_bad_budget_names_its_cause(options, cause):
    with pytest.raises(ValueError, match=cause):
        share_of(rare_shares.simplex(3).problem, **options)


@pytest.mark.parametrize("dimension", [3, 12])  # by rejection, and by splitting
def test_feasible_points_of_a_simplex_are_uniform(dimension):
    points = feasible_points(rare_shares.simplex(dimension).problem, 1000, seed=0)
    assert points.shape == (1000, dimension)
    assert len(np.unique(points, axis=0)) == 1000
    assert points.sum(axis=1).max() <= 1
    assert stats.kstest(points.sum(axis=1), stats.beta(dimension, 1).cdf).pvalue > 0.001
    assert stats.kstest(points[:, 0], stats.beta(1, dimension).cdf).pvalue > 0.001


def test_points_are_drawn_in_proportion_to_their_populations_shares():
    points = Points(np.array([[0.0], [1.0]]), np.zeros(2))
    found = Splitting(None, None, 0.0, points, log_weights=np.log([1, 3]) - 900)
    drawn = found.drawn(Sampler(rare_shares.simplex(1).problem, np.uint64(0), 0), 100).coordinates.ravel()
    assert drawn.sum() == 75
    assert drawn[:25].any()


def test_feasible_points_of_a_small_space_are_uniform():
    points = feasible_points(rare_shares.queens(6, 4).problem, 400, seed=0)
    solutions, counts = np.unique(points, axis=0, return_counts=True)
    assert solutions.tolist() == [[1, 3, 5, 0, 2, 4], [2, 5, 1, 4, 0, 3], [3, 0, 4, 1, 5, 2], [4, 2, 0, 5, 3, 1]]
    assert stats.chisquare(counts).pvalue > 0.001


def test_no_feasible_point_is_an_error_that_says_how_sure_it_is():
    with pytest.raises(ValueError, match="none of the 6 points"):
        feasible_points(rare_shares.queens(3, 1).problem, 1, seed=0)
    with pytest.raises(ValueError, match="no proof"):
        feasible_points(violated_by(lambda x: x[:, 0] + 1, SQUARE), 1, seed=0, evaluations=20_000)


def test_a_feasible_start_depends_on_its_walk_alone():
    starts = feasible_starts(rare_shares.simplex(3).problem, 0, range(1020, 1030))
    np.testing.assert_array_equal(starts[5:], feasible_starts(rare_shares.simplex(3).problem, 0, range(1025, 1030)))
    assert len(np.unique(starts, axis=0)) == 10
    assert starts.sum(axis=1).max() <= 1


@pytest.mark.slow
@pytest.mark.parametrize("model", [name for name in rare_shares.MODELS if "hidden" not in name])
def test_the_default_call_is_close_or_warns(model):
    found = rare_shares.trials(rare_shares.MODELS[model](), range(3))
    assert (found["warned"] | (found["error"].abs() <= 0.15)).all()


def test_a_few_starts_take_few_evaluations_where_feasible_points_are_common():
    sizes = []

    def violation(x):
        sizes.append(len(x))
        return x[:, 0] - 0.02

    assert feasible_starts(violated_by(violation, SQUARE), 0, range(4))[:, 0].max() <= 0.02
    assert sum(sizes) < 1000  # 200 are expected


def test_starts_do_not_depend_on_chunks_where_uniform_points_run_out():
    problem = violated_by(lambda x: x.sum(axis=1) - 1, Bits(6))
    starts = feasible_starts(problem, 0, range(40))
    assert starts.sum(axis=1).max() <= 1
    np.testing.assert_array_equal(starts, [feasible_starts(problem, 0, range(one, one + 1))[0] for one in range(40)])
