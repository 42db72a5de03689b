"""Results of walks whose every point is known in advance."""

import numpy as np
import pytest

import landscape
import models

pytestmark = pytest.mark.filterwarnings("ignore:.*walks", "ignore:.*evaluations failed")
LINE = landscape.Grid(1, 10)


def following(*proposals):
    """The settings of one walk that starts at the first of these levels and proposes the others, the last for ever."""
    remaining = list(proposals[1:])

    def scripted(point, rng):
        return [remaining.pop(0) if len(remaining) > 1 else remaining[0]]

    return {"neighbour": scripted, "starts": [proposals[0]], "walks": 1, "workers": 1}


def level(x):
    return float(x[0])


def test_an_accepted_move_restores_the_patience():
    walk = following(5, 9, 9, 4, 9, 9, 3, 9)
    assert landscape.sample(level, space=LINE, kind="adaptive", patience=3, steps=3, **walk)[0, -1] == 3


def test_refused_proposals_count_as_evaluations():
    problem = landscape.Problem(lambda x: 1 / int(x[0] - 9), LINE, on_failure="infeasible", batched=False)
    cube = landscape.analyze(problem, kind="adaptive", patience=3, steps=3, **following(5, 9))
    assert (cube.failed_points.item(), cube.failed_share.item()) == (3, 0.75)


def test_a_constraint_is_met_at_zero():
    problem = landscape.Problem(level, LINE, violation=lambda x: [x[0] - 1, x[0] - 2], batched=False)
    cube = landscape.analyze(problem, steps=4, **following(0, 1, 2, 3))
    assert cube.constraint_feasibility_ratio.values.tolist() == [[0.5, 0.75]]


def distance_correlation(problem, points, **settings):
    remaining = [[point] for point in points[1:]]

    def scripted(point, rng):
        return remaining.pop(0) if remaining else point

    how = {"neighbour": scripted, "starts": [points[0]], "walks": 1, "workers": 1, "steps": len(points), **settings}
    return landscape.analyze(problem, metrics="fitness_distance_correlation", **how).fitness_distance_correlation.item()


@pytest.mark.parametrize(("optima", "distances"), [([[0], [9]], [1, 2, 4, 1]), (None, [0, 1, 3, 7])])
@pytest.mark.parametrize("value", ["objective", "violation"])
def test_distances_lead_to_the_nearest_optimum_or_else_to_the_best_point(optima, distances, value):
    problem = landscape.Problem(level, landscape.Box(0, 9, 1), optima=optima, violation=lambda x: 9 - x[0])
    found = distance_correlation(problem, [1, 2, 4, 8], value=value)
    assert found == pytest.approx(np.corrcoef([1, 2, 4, 8], distances)[0, 1])


def test_the_repeats_of_a_stuck_walk_do_not_count_in_the_correlation():
    problem = landscape.Problem(lambda x: x[0] ** 2, landscape.Box(0, 9, 1), optima=[0])
    # Proposals come two at a time, and the second is dropped when the first is accepted.
    found = distance_correlation(problem, [8, 5, 5, 1, 1], kind="adaptive", patience=2, steps=20)
    assert found == pytest.approx(np.corrcoef([64, 25, 1], [8, 5, 1])[0, 1])


def test_the_interval_of_the_violation_was_seen():
    plant = models.CHP(intervals=8, interval_minutes=60, initial_temperature=60, heat_demand_kw=4)
    stay = {"neighbour": lambda point, rng: point, "walks": 1, "steps": 3, "workers": 1}
    cube = landscape.analyze(plant, starts=[2] * 8, **stay)  # 4.9 K an hour, so the third hour is too hot
    assert (cube.reach.item(), cube.intervals_seen.item()) == (2, 3)


def test_feasible_neighbours_are_those_of_each_walks_own_instance():
    plant = models.CHP(intervals=3, interval_minutes=60, levels=2)
    start = np.array([0, 1, 0])
    cube = landscape.analyze(plant, starts=start, metrics="feasible_neighbours", walks=6, steps=3, workers=1)
    expected = [np.mean(plant(start ^ np.eye(3, dtype=int), instance=walk) == 1) for walk in range(6)]
    assert len(set(expected)) > 1
    np.testing.assert_allclose(cube.feasible_neighbours, expected, atol=0.08)
