"""Other libraries' problems mean here what they mean there."""

import pickle

import cocoex
import ioh
import numpy as np
import pytest
from pymoo.core.problem import ElementwiseProblem
from pymoo.core.variable import Binary, Choice, Integer, Real
from pymoo.problems import get_problem
from scipy import sparse
from scipy.optimize import Bounds, LinearConstraint, NonlinearConstraint

import landscape
from landscape.api.walks import trace
from landscape.problems.adapters import as_problem
from landscape.support.fingerprint import fingerprint

pytestmark = pytest.mark.filterwarnings("ignore:.*walks")
HOW = {"walks": 3, "steps": 300, "workers": 1}


class Recording(ElementwiseProblem):
    def __init__(self, outputs, **keywords):
        super().__init__(**keywords)
        self.outputs, self.seen = outputs, []

    def _evaluate(self, x, out):
        self.seen.append(x)
        out.update(self.outputs(x))


def test_booleans_are_masks_and_each_point_is_evaluated_once():
    weights = np.arange(1.0, 5)
    source = Recording(
        lambda x: {"F": weights[x].sum(), "G": weights[x].sum() - 3, "H": int(x[0])},
        **{"n_var": 4, "n_ieq_constr": 1, "n_eq_constr": 1, "xl": 0, "xu": 1, "vtype": bool},
    )
    found = trace(source, **HOW)
    assert len(source.seen) == 900
    np.testing.assert_array_equal(found.value, found.point.values @ weights)
    np.testing.assert_array_equal(found.constraint_violation.sel(constraint="G0"), np.maximum(found.value - 3, 0))
    np.testing.assert_array_equal(found.constraint_violation.sel(constraint="H0") > 0, found.point[..., 0] == 1)


@pytest.mark.parametrize("space", [None, landscape.Grid(2, 11)])
def test_integers_keep_to_their_bounds(space):
    source = Recording(lambda x: {"F": x.sum()}, n_var=2, xl=10, xu=20, vtype=int)
    landscape.sample(source, space=space, **HOW)
    assert np.array(source.seen).dtype.kind == "i"
    assert np.unique(source.seen).tolist() == list(range(10, 21))
    with pytest.raises(ValueError, match="outside the bounds of the pymoo problem, 10 to 20"):
        as_problem(source, landscape.Grid(2, 5))


def test_mixed_variables_arrive_by_name():
    variables = {"a": Real(bounds=(0, 1)), "b": Integer(bounds=(2, 4)), "c": Binary(), "d": Choice(options=["x", "y"])}
    source = Recording(lambda x: {"F": x["a"] + x["b"] + x["c"] + (x["d"] == "y")}, vars=variables)
    found = trace(source, **HOW)
    np.testing.assert_allclose(found.value, found.point.sum("element"))
    assert [type(one) for one in source.seen[0].values()] == [float, int, bool, str]
    assert {x["b"] for x in source.seen} == {2, 3, 4}


def test_an_ioh_problem_brings_its_direction():
    assert as_problem(ioh.get_problem("OneMax", 1, 8, ioh.ProblemClass.PBO)).maximize
    assert not as_problem(ioh.get_problem("Sphere", 1, 2)).maximize


def test_an_ioh_budget_is_a_constraint():
    problem = as_problem(ioh.get_problem(2100, problem_class=ioh.ProblemClass.GRAPH))  # at most 10 of 450 nodes
    assert (problem.violation(np.arange(450) < np.array([[3], [10], [11]])) > 0).tolist() == [False, False, True]
    assert problem.optima is None


def test_ioh_optima_count_only_where_they_are_real():
    source = ioh.get_problem(24, 1, 5)
    np.testing.assert_array_equal(as_problem(source).optima, [source.optimum.x])
    assert source.state.evaluations == 0
    assert as_problem(ioh.get_problem("MIS", 1, 16, ioh.ProblemClass.PBO)).optima is None  # a placeholder
    assert len(as_problem(ioh.get_problem(1104, 1, 2, ioh.ProblemClass.CEC2013)).optima) == 4


def test_an_ioh_problem_pickles_and_keeps_its_fingerprint():
    problem = as_problem(ioh.get_problem(3, 7, 4))
    before, copy = fingerprint(problem), pickle.loads(pickle.dumps(problem))
    np.testing.assert_array_equal(landscape.sample(copy, **HOW), landscape.sample(problem, **HOW))
    assert before == fingerprint(problem) == fingerprint(copy) != fingerprint(as_problem(ioh.get_problem(3, 8, 4)))


@pytest.mark.parametrize(
    "change",
    [
        lambda source: source.invert(),
        lambda source: source.set_instance(2),
        lambda source: source.add_constraint(ioh.RealConstraint(lambda x: max(x[0], 0))),
    ],
)
def test_a_changed_ioh_problem_is_not_rebuilt(change):
    change(source := ioh.get_problem(1, 1, 2))
    with pytest.raises(TypeError, match="cannot be pickled"):
        pickle.dumps(as_problem(source))
    assert fingerprint(as_problem(source)) != fingerprint(as_problem(source))


def test_a_pymoo_equality_is_met_within_the_stated_tolerance():
    source = Recording(lambda x: {"F": 0.0, "H": x[0] - 0.5}, n_var=1, n_eq_constr=1, xl=0, xu=1)
    points = [[0.50005], [0.4995], [0.6]]
    assert (as_problem(source).violation(points) <= 0).tolist() == [True, False, False]
    wider = landscape.Problem(source, equality_tolerance=1e-3)
    assert (wider.violation(points) <= 0).tolist() == [True, True, False]
    assert wider.equality_tolerance == 1e-3
    assert as_problem(get_problem("g1")).equality_tolerance is None


def test_scaling_evens_out_the_constraints_of_g16():
    def largest_part(problem):
        points = problem.space.uniform(np.random.default_rng(1), 2000)
        sums = problem.evaluate_all(points).constraints.sum(axis=0)
        return sums.max() / sums.sum()

    assert largest_part(landscape.Problem(get_problem("g16"))) > 0.95
    assert (
        largest_part(landscape.Problem(get_problem("g16"), scale_constraints=True)) < 0.4
    )  # three are mostly violated


def test_several_objectives_keep_their_order_and_their_constraints():
    source = get_problem("mw7", n_var=5)
    problem = as_problem(source)
    points = problem.space.uniform(np.random.default_rng(0), 20)
    objectives, inequalities = source.evaluate(points)
    assert problem.objectives == ("F0", "F1")
    np.testing.assert_array_equal(problem(points), objectives)
    np.testing.assert_array_equal(problem.violation(points), np.maximum(inequalities, 0).sum(axis=1))


def coco(suite, function, dimension, instance=1):
    problems = cocoex.Suite(suite, f"instances: {instance}", f"dimensions: {dimension}")
    return problems.get_problem_by_function_dimension_instance(function, dimension, instance)


@pytest.mark.parametrize(
    "adapt",
    [
        as_problem,
        lambda source: as_problem(source, landscape.Box(-5, 5, 2)),
        lambda source: landscape.Problem(source, landscape.Box(-5, 5, 2), violation=source.constraint),
    ],
)
def test_a_coco_problem_keeps_its_constraints_and_can_be_made_again(adapt):
    source = coco("bbob-constrained", 4, 2, instance=3)
    problem = pickle.loads(pickle.dumps(adapt(source)))
    points = problem.space.uniform(np.random.default_rng(0), 5)
    outcome = problem.evaluate_all(points)
    np.testing.assert_array_equal(outcome.values, [source(point) for point in points])
    np.testing.assert_array_equal(outcome.constraints, [source.constraint(point).copy() for point in points])
    assert outcome.constraints.shape == (5, 10)
    assert fingerprint(problem) == fingerprint(adapt(coco("bbob-constrained", 4, 2, instance=3)))
    assert fingerprint(problem) != fingerprint(adapt(coco("bbob-constrained", 4, 2, instance=2)))


def test_coco_brings_whole_variables_and_several_objectives():
    assert as_problem(coco("bbob-mixint", 1, 5)).space.integer.tolist() == [True] * 4 + [False]
    source = coco("bbob-biobj", 2, 2)
    np.testing.assert_array_equal(as_problem(source)([[0, 1], [2, 3]])[0], source([0, 1]))


def test_a_coco_problem_outlives_the_loop_over_its_suite():
    suite = cocoex.Suite("bbob", "instances: 1", "dimensions: 2 function_indices: 1,2")
    problems = [landscape.Problem(source) for source in suite]
    assert problems[0]([1, 1]) == coco("bbob", 1, 2)([1, 1])
    with pytest.raises(ValueError, match="has been freed"):
        as_problem(next(iter(list(suite))))


def test_a_noisy_coco_problem_is_not_rebuilt():
    source = cocoex.Suite("bbob-noisy", "instances: 1", "dimensions: 2").get_problem(0)
    with pytest.raises(TypeError, match="cannot be pickled"):
        pickle.dumps(as_problem(source))


def test_each_row_of_scipys_constraints_is_a_constraint():
    constraints = [
        LinearConstraint([[1, 1], [1, -1]], lb=[-np.inf, 0], ub=[1, 0.25]),
        NonlinearConstraint(lambda x: x[0] * x[1], 0.5, 0.5),
        LinearConstraint(sparse.csr_array([[0, 2.0]]), lb=3),
        Bounds(0.75, np.inf),
    ]
    problem = landscape.Problem(sum, landscape.Box(0, 2, 2), violation=constraints, equality_tolerance=0.125)
    found = problem.evaluate_all(np.array([[1, 0.5], [0, 2]])).constraints
    assert found.tolist() == [[0.5, 0.25, -0.125, 2, -0.25, 0.25], [1, 2, 0.375, -1, 0.75, -1.25]]
    assert problem.equality_tolerance == 0.125
    assert landscape.Problem(sum, landscape.Bits(2), violation=constraints[0]).violation([1, 1]) == 1


def test_a_scipy_constraint_that_raises_fails_only_its_point():
    constraint = NonlinearConstraint(lambda x: 1 / int(x[0]), -np.inf, 0.5)
    problem = landscape.Problem(sum, landscape.Grid(1, 3), violation=constraint, on_failure="infeasible")
    assert problem.violation([[0], [1], [2]]).tolist() == [np.inf, 0.5, 0]


@pytest.mark.parametrize(
    ("violation", "cause"),
    [
        (LinearConstraint([[1, 2, 3]], ub=1), "3 columns, but the space has 2"),
        (NonlinearConstraint(sum, 2, 1), "lb must not lie above"),
        (NonlinearConstraint(lambda x: x, [0, 0, 0], 1), "3 limits for 2 numbers"),
        ({"type": "ineq", "fun": sum}, "LinearConstraint, NonlinearConstraint or Bounds"),
        ([], "empty list"),
    ],
)
def test_bad_scipy_constraints_name_their_cause(violation, cause):
    with pytest.raises(ValueError, match=cause):
        landscape.Problem(sum, landscape.Bits(2), violation=violation).violation([0, 1])
