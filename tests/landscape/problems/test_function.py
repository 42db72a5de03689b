"""Functions that fail, are noisy, have several constraints, or live at any scale."""

import numba
import numpy as np
import pytest
import xarray as xr
from scipy import stats

import landscape
from landscape import Bits, Box, Problem
from landscape.api.walks import trace
from landscape.cubes.walk_caveats import walk_caveats
from landscape.support.fingerprint import fingerprint

pytestmark = pytest.mark.filterwarnings("ignore:.*(walks|failed)")
SQUARE = Box(0, 1, 2)


def raises(x):
    if np.any(x[..., 0] > 0.7):
        raise RuntimeError("diverged")
    return x.sum(axis=-1)


def batch_only(x):
    return raises(x) + 0 * x[:, 0]


FAILING = [
    raises,
    batch_only,
    lambda x: np.where(x[..., 0] > 0.7, np.nan, x.sum(-1)),
    lambda x: -np.inf if x[0] > 0.7 else x.sum(),
]


@pytest.mark.parametrize("function", FAILING)
def test_failed_points_are_infeasible_counted_and_left_out(function):
    how = {"walks": 5, "steps": 60, "workers": 1}
    points = trace(sum, space=SQUARE, **how).point.values
    good = points[..., 0] <= 0.7
    cube = landscape.analyze(Problem(function, SQUARE, on_failure="infeasible"), metrics={"n": len}, **how)
    np.testing.assert_array_equal(cube.failed_points, (~good).sum(axis=1))
    np.testing.assert_allclose(cube.feasibility_ratio, good.mean(axis=1))
    left = [walk[kept].sum(axis=1) for walk, kept in zip(points, good, strict=True)]
    for walk, series in enumerate(left):
        if len(series) > 2:
            assert cube.n[walk] == len(series)
            assert cube.autocorrelation[walk, 1] == pytest.approx(landscape.autocorrelation(series, 1)[1])
            np.testing.assert_array_equal(cube.entropy[walk], landscape.entropy(series, cube.epsilon.values))
    centred = [series - np.concatenate(left).mean() for series in left if len(series) > 2]
    pooled = np.concatenate([one[1:] * one[:-1] for one in centred]).mean() / np.mean(np.concatenate(centred) ** 2)
    assert cube.pooled_autocorrelation[1] == pytest.approx(pooled, abs=0.005)
    assert "evaluations failed" in walk_caveats(cube)[-1]
    with pytest.raises(ValueError, match='on_failure="infeasible"'):
        landscape.analyze(Problem(function, SQUARE, batched=function is batch_only), **how)


@pytest.mark.parametrize("kind", ["random", "feasibility_first"])
@pytest.mark.parametrize("batched", [False, True])
def test_walks_that_fail_throughout_do_not_depend_on_chunks(kind, batched):
    problem = Problem(lambda x: (raises(x), x - 0.3), SQUARE, violation=True, on_failure="infeasible", batched=batched)
    how = {"starts": [[1, 1], [0.3, 0.3], [0.7, 0.5]], "neighbour": landscape.RandomStep(0.01), "kind": kind}
    how |= {"walks": 3, "steps": 20, "patience": 9, "workers": 1}
    for call in (landscape.analyze, trace):
        xr.testing.assert_identical(call(problem, chunk_size=1, **how), found := call(problem, chunk_size=3, **how))
    assert found.value[0].isnull().all()
    assert np.isinf(found.constraint_violation[0]).all()
    assert landscape.feasibility_ratio(found.violation)[0] == 0


def test_a_function_that_always_fails_says_so():
    cube = landscape.analyze(Problem(lambda x: 1 / 0, SQUARE, on_failure="infeasible"), walks=2, steps=9)
    assert cube.correlation_length.isnull().all()
    assert "100% of the evaluations failed" in walk_caveats(cube)[0]


def test_adaptive_walks_leave_failed_starts_and_never_enter_failures():
    problem = Problem(raises, SQUARE, maximize=True, on_failure="infeasible")
    cube = landscape.analyze(problem, kind="adaptive", starts=[0.72, 0.5], walks=3, steps=60, patience=100)
    np.testing.assert_allclose(cube.final_value, 1.65, atol=0.05)
    assert (cube.failed_points > 10).all()


@pytest.mark.parametrize(
    "function", [lambda x, rng: rng.normal(), lambda x, *, rng=None: rng.normal(size=len(x)) + 0 * x[:, 0]]
)
def test_each_walk_has_its_own_noise(function):
    problem = Problem(function, SQUARE)
    before, found = fingerprint(problem), landscape.sample(problem, walks=6, steps=200, chunk_size=4)
    np.testing.assert_array_equal(landscape.sample(problem, walks=6, steps=200, chunk_size=1, workers=1), found)
    assert np.unique(found).size == found.size
    assert stats.kstest(found.values.ravel(), "norm").pvalue > 0.01
    assert problem([0, 0]) == problem([0, 0]) != problem([0, 1])
    assert problem([0, 0], rng=np.random.default_rng(5)) == np.random.default_rng(5).normal()
    assert fingerprint(problem) == before


def test_a_parameter_that_only_shares_the_name_rng_is_left_alone():
    assert Problem(lambda x, rng=(0, 7): rng[1], SQUARE)([0, 0]) == 7


@pytest.mark.parametrize(
    "problem",
    [
        Problem(sum, SQUARE, violation=lambda x: [x[0] - 0.5, x[1] - 0.2]),
        Problem(sum, SQUARE, violation=lambda x: x - [0.5, 0.2]),
        Problem(lambda x: (x.sum(-1), x - [0.5, 0.2]), SQUARE, violation=True, constraints=["left", "low"]),
    ],
)
def test_each_constraint_has_its_ratio(problem):
    assert problem.violation([1, 0]) == 0.5
    cube = landscape.analyze(problem, kind="uniform", walks=2, workers=1).mean("walk")
    np.testing.assert_allclose(cube.constraint_feasibility_ratio, [0.5, 0.2], atol=0.025)
    assert cube.feasibility_ratio == pytest.approx(0.1, abs=0.015)
    assert cube.constraint.values.tolist() == list(problem.constraints or ["constraint_0", "constraint_1"])


@pytest.mark.parametrize("pair", [False, True])
def test_value_and_violation_from_one_function_cost_one_call(pair):
    calls = []

    def function(x):
        calls.append(1)
        return (1.0, 2.0) if pair else 1.0

    landscape.analyze(
        Problem(function, SQUARE, violation=pair or function, batched=False), walks=2, steps=10, workers=1
    )
    assert len(calls) == 20


@pytest.mark.parametrize("on_failure", ["raise", "infeasible"])
@pytest.mark.parametrize("batched", [False, True])
@pytest.mark.parametrize("pair", [False, True])
def test_a_violation_of_minus_infinity_is_met(pair, batched, on_failure):
    def violation(x):
        ones = x.sum(axis=-1)
        return np.stack([-np.inf - ones, ones - 3], axis=-1)

    def function(x):
        return (x.sum(axis=-1), violation(x)) if pair else x.sum(axis=-1)

    problem = Problem(function, Bits(6), violation=pair or violation, batched=batched, on_failure=on_failure)
    points = np.array(list(np.ndindex(*[2] * 6)))
    assert np.sum(problem.violation(points) <= 0) == 1 + 6 + 15 + 20
    cube = landscape.analyze(problem, kind="uniform", walks=1, workers=1)
    assert cube.constraint_feasibility_ratio[0, 0] == 1
    assert cube.feasibility_ratio == pytest.approx(42 / 64, abs=0.04)


def test_a_value_of_minus_infinity_is_still_a_failure():
    assert Problem(sum, SQUARE, violation=lambda x: -np.inf).violation([0, 0]) == 0
    with pytest.raises(ValueError, match="returned -inf"):
        Problem(lambda x: (-np.inf, 0.0), SQUARE, violation=True)([0, 0])


def test_walks_see_the_evaluate_of_a_subclass():
    class Shifted(Problem):
        def evaluate(self, points, role="function", rng=None):
            return super().evaluate(points, role, rng) + 1

    how = {"walks": 2, "steps": 20, "workers": 1}
    plain, shifted = (trace(kind(sum, SQUARE, violation=lambda x: x[0] - 2), **how) for kind in (Problem, Shifted))
    np.testing.assert_array_equal(shifted.value, plain.value + 1)
    np.testing.assert_array_equal(shifted.violation, plain.violation + 1)


def test_an_override_that_walks_cannot_see_is_warned_of():
    class Doubled(Problem):
        def __call__(self, solution):
            return 2 * super().__call__(solution)

    with pytest.warns(UserWarning, match="Doubled overrides __call__"):
        Doubled(sum, SQUARE)


def test_scaling_takes_the_units_out_of_the_total():
    def problem(unit, scales):
        return Problem(sum, SQUARE, violation=lambda x: (x - 0.5) * [1, unit], scale_constraints=scales)

    assert problem(1000, [0.5, 250]).violation([1, 1]) == 1 + 2
    np.testing.assert_allclose(problem(1000, True).constraint_scales, [0.25, 250], rtol=0.06)
    assert problem(1000, True).violation([0.6, 0.9]) == pytest.approx(problem(1, True).violation([0.6, 0.9]))


@pytest.mark.parametrize("neighbour", ["random_step", "progressive_step"])
@pytest.mark.parametrize("kind", ["random", "uniform", "latin_hypercube"])
def test_an_element_with_equal_bounds_stays_fixed(kind, neighbour):
    box = Box([0, 1.5, 2], [1, 1.5, 2], integer=[False, False, True])
    points = trace(sum, space=box, kind=kind, neighbour=neighbour, walks=4, steps=50, workers=1).point.values
    assert (points[..., 1:] == [1.5, 2]).all()
    assert np.ptp(points[..., 0]) > 0.3


@pytest.mark.parametrize(
    ("keywords", "cause"),
    [
        ({"violation": True}, r"tuple \(value, violation\)"),
        ({"violation": lambda x: x, "constraints": ["a"]}, "2 numbers, but constraints names 1"),
        ({"violation": lambda x: x[x > 0.5].tolist() + [0, 0]}, "same number of constraints"),  # noqa: RUF005
        ({"violation": lambda x: "bad", "on_failure": "infeasible"}, "real number"),
        ({"constraints": ["a"]}, "needs violation="),
        ({"on_failure": "ignore"}, "unknown on_failure"),
        ({"violation": lambda x: x, "scale_constraints": [1, 2, 3]}, "2 numbers, but scale_constraints has 3"),
        ({"violation": lambda x: x, "scale_constraints": [1, 0]}, "a positive number for each"),
        ({"objectives": ["cost", "mass"]}, "2 numbers a solution"),
    ],
)
def test_bad_constraints_name_their_cause(keywords, cause):
    with pytest.raises(ValueError, match=cause):
        Problem(sum, SQUARE, **keywords).evaluate_all(SQUARE.uniform(np.random.default_rng(0), 300))


def test_feasibility_first_stays_feasible_where_adaptive_walks_climb_out():
    def make():
        return Problem(lambda x: x.sum(-1), Bits(20), violation=lambda x: x.sum(-1) - 8, maximize=True)

    cube = landscape.sweep(make, {"kind": ["adaptive", "feasibility_first"]}, walks=5, steps=50, patience=300)
    assert cube.final_value.values.tolist() == [[20] * 5, [8] * 5]
    assert cube.final_violation.values.tolist() == [[12] * 5, [0] * 5]
    assert "1 of 2 cells (kind=adaptive)" in walk_caveats(cube)[0]


@pytest.mark.parametrize("scale", [1e-170, 1e-9, 1e12, 1e160])
def test_metrics_and_the_default_grid_follow_any_scale(scale):
    def cube(factor, **how):
        problem = Problem(lambda x: factor * (x * x).sum(-1), Box(-5, 5, 5), optima=[0] * 5)
        return landscape.analyze(problem, walks=3, steps=500, workers=1, keep_series=True, **how)

    plain, scaled = cube(1), cube(scale, chunk_size=2)
    xr.testing.assert_identical(scaled, cube(scale, chunk_size=1))
    for name in ("correlation_length", "correlation_time", "pooled_correlation_length", "fitness_distance_correlation"):
        np.testing.assert_allclose(scaled[name], plain[name])
    np.testing.assert_allclose(scaled.entropy.max("epsilon"), plain.entropy.max("epsilon"))
    np.testing.assert_array_equal(scaled.entropy, landscape.entropy(scaled.value, scaled.epsilon.values))
    assert (scaled.entropy[:, -1] == 0).all()
    assert plain.sizes["epsilon"] == 40


def test_a_compiled_function_gives_the_same_and_names_the_point_that_fails():
    def inverse(x):
        return 1 / (x[0] + x[1] - 2 * x[2] - 2)

    how = {"space": Bits(3), "walks": 1, "steps": 300, "starts": [0, 0, 0]}
    problems = [
        Problem(f, how.pop("space", Bits(3)), batched=False, on_failure="infeasible")
        for f in (inverse, numba.njit(inverse))
    ]
    with np.errstate(divide="ignore"):
        np.testing.assert_array_equal(*(landscape.sample(problem, **how) for problem in problems))
    compiled = Problem(problems[1].functions["function"], Bits(3), batched=False)
    assert compiled(np.zeros((300, 3))).tolist() == [-0.5] * 300
    with pytest.raises(ValueError, match=r"ZeroDivisionError.*\[1, 1, 0\]"):
        landscape.sample(compiled, **how)
