import ioh
import numpy as np
import pymoo.problems
import pytest

import landscape
from landscape import Bits, Grid, Problem


def one_max(bits):
    return bits.sum(axis=-1)


def test_one_max_has_its_closed_form():
    found = landscape.analyze(one_max, space=Bits(20), walks=200, max_lag=10)
    np.testing.assert_allclose(found.pooled_autocorrelation, 0.9 ** np.arange(11), atol=0.01)


def test_tsp_under_reversal_has_its_closed_form():
    n = 20
    distances = np.random.default_rng(0).random((n, n))
    distances += distances.T
    tour = Problem(lambda x: distances[x, np.roll(x, 1, axis=-1)].sum(axis=-1), landscape.Permutations(n))
    rho = landscape.analyze(tour, neighbour=landscape.Reverse(), walks=200).pooled_autocorrelation[1]
    # A true 2-opt move has ρ = 1 − 2(n − 1)/(n(n − 3)). Of the n(n − 1)/2 stretches, 3 give the same tour again.
    assert rho.item() == pytest.approx(1 - (1 - 6 / (n * (n - 1))) * 2 * (n - 1) / (n * (n - 3)), abs=0.004)


@pytest.mark.parametrize(
    "function", [one_max, sum, lambda x: x.sum(), lambda x: x.sum(axis=1), lambda x: sum(x[i] for i in range(7))]
)
def test_functions_of_one_solution_or_of_a_batch_give_the_same(function):
    how = {"space": Grid(7, 3), "walks": 3, "steps": 8}
    np.testing.assert_array_equal(landscape.sample(function, **how), landscape.sample(one_max, **how))


def test_a_function_may_change_its_argument():
    def rude(x):
        total = x.sum()
        x[:] = 0
        return total

    how = {"space": Bits(9), "walks": 2, "steps": 30, "kind": "adaptive", "patience": 50}
    np.testing.assert_array_equal(landscape.sample(rude, **how), landscape.sample(one_max, **how))


def test_adaptive_walks_on_one_max_take_one_move_for_each_zero():
    problem = Problem(one_max, Bits(12), maximize=True, optima=np.ones(12))
    found = landscape.analyze(problem, kind="adaptive", walks=10, steps=40, keep_series=True)
    np.testing.assert_array_equal(found.walk_length, 12 - found.value[:, 0])
    assert (found.final_value == 12).all()
    np.testing.assert_allclose(found.fitness_distance_correlation, -1)


def test_neutral_walks_keep_their_value_and_start_where_told():
    starts = [[0, 0, 0, 0], [1, 1, 0, 0]]
    how = {"space": Bits(4), "kind": "neutral", "starts": starts, "walks": 3, "steps": 20, "keep_series": True}
    found = landscape.analyze(lambda x: x[0] + x[1], **how)
    assert found.value.values.tolist() == [[0] * 20, [2] * 20, [0] * 20]
    assert (found.walk_length == 19).all()


def test_own_neighbour_and_own_metric():
    def next_level(x, rng):
        return (x + 1) % 5

    how = {"space": Grid(1, 5), "neighbour": next_level, "starts": [0], "walks": 2, "steps": 4}
    assert landscape.sample(one_max, **how).values.tolist() == [[0, 1, 2, 3]] * 2
    with pytest.warns(UserWarning, match="too short"):
        assert landscape.analyze(one_max, metrics={"peak": max}, **how).peak.values.tolist() == [3, 3]


def test_long_walks_continue_across_batches():
    values = landscape.sample(one_max, space=Bits(2000), walks=1, steps=500)
    assert (np.abs(np.diff(values)) == 1).all()


def test_constraint_metrics_on_a_known_half_space():
    problem = Problem(lambda x: x[..., 0], landscape.Box(0, 1, 2), violation=lambda x: x[..., 0] - 0.25)
    found = landscape.analyze(problem, neighbour=landscape.RandomStep(1), walks=20).mean("walk")
    assert found.feasibility_ratio.item() == pytest.approx(0.25, abs=0.01)
    assert found.boundary_crossings.item() == pytest.approx(2 * 0.25 * 0.75, abs=0.01)
    assert found.fitness_violation_correlation > 0.98
    assert found.ideal_zone_25.item() == pytest.approx(0.5)


def test_ioh_problems_work_directly():
    how = {"walks": 3, "steps": 50}
    bits = ioh.get_problem("OneMax", 1, 16, ioh.ProblemClass.PBO)
    np.testing.assert_array_equal(landscape.sample(bits, **how), landscape.sample(one_max, space=Bits(16), **how))
    assert (landscape.analyze(bits, kind="adaptive", **how).final_value == 16).all()
    sphere = ioh.get_problem("Sphere", 1, 3)
    expected = landscape.sample(
        lambda x: ((x - sphere.optimum.x) ** 2).sum() + sphere.optimum.y, space=landscape.Box(-5, 5, 3), **how
    )
    np.testing.assert_allclose(landscape.sample(sphere, **how), expected)


def test_constrained_pymoo_problems_work_directly():
    source = pymoo.problems.get_problem("g4")
    starts = np.random.default_rng(0).uniform(source.xl, source.xu, (40, 5))
    found = landscape.sample(source, starts=starts, walks=40, steps=2)[:, 0]
    values, inequalities = source.evaluate(starts)
    np.testing.assert_allclose(found, values[:, 0])
    np.testing.assert_array_equal(found.violation == 0, (inequalities <= 0).all(axis=1))


@pytest.mark.parametrize(
    ("function", "settings", "cause"),
    [
        (lambda x: 1 / int(x[0]), {}, r"raised ZeroDivisionError.* for the solution \[0, "),
        (lambda x: x, {}, r"one number a solution, but returned shape \(4,\)"),
        (lambda x: None, {}, "real number, but returned None"),
        (lambda x: np.nan, {}, "nan, which is not finite"),
        (one_max, {"space": None}, "needs a space"),
        (one_max, {"neighbour": "swap"}, "moves in Permutations, not Bits"),
        (one_max, {"neighbour": "one_chnage"}, "did you mean 'one_change'"),
        (one_max, {"neighbour": lambda x, rng: x + 5}, "out of range"),
        (one_max, {"starts": [0, 1]}, "needs 4 elements"),
        (one_max, {"starts": "feasible"}, "needs a stepwise problem"),
        (one_max, {"seed": -1}, "seed must be at least 0"),
        (one_max, {"walks": 10**6, "steps": 10**6}, "about 8 TB of memory"),
    ],
)
def test_bad_input_names_its_cause(function, settings, cause):
    with pytest.raises(ValueError, match=cause):
        landscape.sample(function, **{"space": Bits(4), "walks": 2, "steps": 30, **settings})


def test_a_penalty_that_is_flat_on_the_trial_points_is_not_taken_for_batched():
    def penalty(x):
        return np.maximum(0, (np.roll(x, 1) & x).sum(axis=-1) - 8)  # on a batch, the roll would cross rows

    expected = landscape.sample(Problem(penalty, Bits(14), batched=False), walks=2)
    np.testing.assert_array_equal(landscape.sample(penalty, space=Bits(14), walks=2), expected)
