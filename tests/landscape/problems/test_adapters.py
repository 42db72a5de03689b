"""Other libraries' problems mean here what they mean there."""

import pickle

import ioh
import numpy as np
import pytest
from pymoo.core.problem import ElementwiseProblem
from pymoo.core.variable import Binary, Choice, Integer, Real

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
