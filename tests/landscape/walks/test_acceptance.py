"""Walks that refuse moves, on landscapes small enough to follow by hand."""

import inspect

import numpy as np
import pytest

import landscape
import models
from landscape.walks.settings import FLAGS, SAMPLE_SETTINGS

pytestmark = pytest.mark.filterwarnings("ignore:.*walks")


def to_the_right(point, rng):
    return np.minimum(point + 1, 3)


def along_a_line(values, violations, **settings):
    problem = landscape.Problem(
        lambda x: values[x[0]], landscape.Grid(1, 4), violation=lambda x: violations[x[0]], batched=False
    )
    return landscape.analyze(problem, neighbour=to_the_right, starts=[0], walks=1, steps=4, patience=3, **settings)


@pytest.mark.parametrize(
    ("kind", "values", "violations", "moves"),
    [
        ("feasibility_first", [3, 2, 2, 1], [0, 0, 0, 0], 1),  # a tie is refused
        ("feasibility_first", [3, 3, 2, 1], [1, 1, 1, 1], 0),
        ("feasibility_first", [1, 2, 3, 0], [2, 1, 0, 1], 2),  # the violation comes before the value
        ("feasibility_first", [3, 2, 4, 0], [-2, -1, -3, 0], 1),  # feasible points have equal violations
        ("adaptive", [3, 2, 2, 1], [0, 1, 0, 0], 1),
        ("neutral", [2, 2, 1, 1], [0, 1, 0, 0], 1),
    ],
)
def test_a_walk_stops_at_the_first_move_that_its_rule_refuses(kind, values, violations, moves):
    cube = along_a_line(values, violations, kind=kind)
    assert cube.walk_length.item() == moves
    assert cube.final_value.item() == values[moves]
    assert cube.final_violation.item() == max(violations[moves], 0)
    assert cube.ended_feasible.item() == (violations[moves] <= 0)


def test_the_violation_is_lowered_whichever_way_the_objective_goes():
    problem = landscape.Problem(sum, landscape.Bits(5), violation=sum, maximize=True)
    assert landscape.sample(problem, kind="adaptive", value="violation", starts=[1] * 5, walks=1, steps=6)[0, -1] == 0


def test_a_climb_on_schedules_says_whether_it_ended_feasible():
    cube = landscape.analyze(models.CHP(intervals=48), kind="adaptive", walks=20, steps=9, patience=5, workers=1)
    np.testing.assert_array_equal(cube.ended_feasible, cube.final_value == 1)
    assert 0 < cube.ended_feasible.mean() < 1


@pytest.mark.parametrize("patience", [1, 7])
def test_patience_counts_the_refusals_in_a_row(patience):
    proposals = []

    def counted(point, rng):
        proposals.append(point)
        return point

    how = {"space": landscape.Bits(2), "neighbour": counted, "kind": "adaptive", "walks": 1, "workers": 1}
    landscape.sample(sum, patience=patience, **how)
    assert len(proposals) == patience


def test_every_setting_is_a_keyword_with_its_default():
    for call, names in ((landscape.analyze, FLAGS), (landscape.sample, SAMPLE_SETTINGS)):
        parameters = inspect.signature(call).parameters
        assert [parameters[name].default for name in names] == [FLAGS[name].default for name in names]
    with pytest.raises(ValueError, match="unknown setting 'epsilon'"):
        landscape.sample(sum, space=landscape.Bits(2), epsilon=[0])
