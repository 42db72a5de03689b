"""The true distance to feasibility, against enumeration."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import landscape
import models
from landscape.feasible.nearest import FeasiblePaths
from tests import reference

pytestmark = pytest.mark.filterwarnings("ignore:.*walks")


def changes(schedules, others):
    return (schedules[:, None] != others[None]).sum(axis=-1)


@given(reference.plants(most_intervals=5, most_levels=4))
def test_distances_and_nearest_schedules_equal_enumeration(keywords):
    plant = models.CHP(**keywords)
    everything = reference.all_schedules(keywords["intervals"], keywords["levels"])
    feasible = reference.feasible_schedules(keywords)
    graph = landscape.state_graph(plant)
    as_starts = {"starts": everything[:: len(everything) // 9 + 1], "walks": 9, "steps": 70, "workers": 1}
    found = landscape.trace(plant, value="distance", **as_starts)
    values = found.value.values.ravel()
    points = found.point.values.reshape(len(values), -1)
    np.testing.assert_array_equal(values == 1, plant(points) == 1)
    if not len(feasible):
        assert (values == 0).all()
        with pytest.raises(ValueError, match="proved infeasible"):
            graph.nearest(everything)
        return

    np.testing.assert_array_equal(values, 1 - changes(points, feasible).min(axis=1) / plant.intervals)
    nearest = graph.nearest(everything)
    assert (changes(nearest, feasible).min(axis=1) == 0).all()
    np.testing.assert_array_equal((nearest != everything).sum(axis=1), changes(everything, feasible).min(axis=1))


@given(st.lists(st.integers(2, 4), min_size=1, max_size=4), st.integers(0, 1000))
def test_any_graph_with_dead_ends_and_unequal_numbers_of_levels(counts, seed):
    rng = np.random.default_rng(seed)
    sizes = [1] + [3] * len(counts)
    layers = [rng.integers(-2, 3, (size, count), np.int32) for size, count in zip(sizes, counts, strict=False)]
    everything = np.array(list(np.ndindex(*counts)))

    def is_path(schedule):
        state = 0
        for edges, level in zip(layers, schedule, strict=True):
            state = edges[state, level]
            if state < 0:
                return False
        return True

    feasible = everything[[is_path(schedule) for schedule in everything]]
    expected = changes(everything, feasible).astype(float).min(axis=1, initial=np.inf)
    np.testing.assert_array_equal(FeasiblePaths(layers).distances(everything), expected)


@pytest.mark.parametrize("intervals", [255, 256])
def test_distances_past_what_a_byte_holds(intervals):
    only_zeros = FeasiblePaths([np.array([[0, -1]], np.int32)] * intervals)
    schedules = np.tril(np.ones((intervals, intervals), int))
    assert only_zeros.distances(schedules).tolist() == list(range(1, intervals + 1))


def test_of_equally_near_schedules_the_closest_level_is_taken_and_then_the_lower():
    paths = FeasiblePaths([np.array([[0, 0, -1, 0, -1, -1]], np.int32)])
    assert paths.nearest(np.arange(6)[:, None]).ravel().tolist() == [0, 1, 1, 3, 3, 3]


def test_fitness_distance_correlation_uses_the_distance_to_the_feasible_set_of_each_instance():
    plant = models.CHP(intervals=6, interval_minutes=60, store_kg=400)
    how = {"walks": 3, "steps": 200, "workers": 1}
    cube = landscape.analyze(plant, metrics=["fitness_distance_correlation"], **how)
    walked = landscape.trace(plant, **how)
    everything = reference.all_schedules(6, 3)
    for walk in range(3):
        feasible = everything[plant(everything, instance=walk) == 1]
        distances = changes(walked.point.values[walk], feasible).min(axis=1)
        expected = np.corrcoef(walked.value[walk], distances)[0, 1]
        assert cube.fitness_distance_correlation[walk].item() == pytest.approx(expected)
    assert cube.distance_is_exact == 1


def test_without_a_graph_the_distance_is_refused_and_the_correlation_says_so():
    plant = models.CHP(loss_kw_per_kelvin=0.002)
    with pytest.raises(ValueError, match='use value="repair"'):
        landscape.sample(plant, value="distance", workers=1)
    with pytest.warns(UserWarning, match="best point"):
        cube = landscape.analyze(plant, metrics=["fitness_distance_correlation"], walks=2, steps=50, workers=1)
    assert cube.distance_is_exact == 0


def test_distances_take_fewer_walks_by_default_and_keep_the_reach():
    plant = models.CHP(intervals=40, levels=5, store_kg=300, initial_temperature=68)
    cube = landscape.analyze(plant, value="distance", steps=20, workers=1)
    by_prefix = landscape.analyze(plant, walks=30, steps=20, workers=1)
    np.testing.assert_array_equal(cube.reach, by_prefix.reach)
    assert by_prefix.intervals_seen < cube.intervals_seen == 40
    assert landscape.analyze(plant, metrics="fitness_distance_correlation", steps=5, workers=1).sizes["walk"] == 30
