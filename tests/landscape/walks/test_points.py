"""The points of walks and samples."""

import numpy as np
import orivex
import pytest
from scipy import stats

import landscape
import models
from landscape import Box
from landscape.api.walks import trace

pytestmark = pytest.mark.filterwarnings("ignore:.*walks")


def sphere(x):
    return (x * x).sum(axis=-1)


def test_a_trace_holds_the_points_behind_the_sample():
    plant, how = models.CHP(intervals=30), {"walks": 3, "steps": 600, "seed": 4}
    found = trace(plant, **how)
    np.testing.assert_array_equal(found.value, landscape.sample(plant, **how))
    for walk in range(3):
        np.testing.assert_array_equal(plant(found.point[walk], seed=4, instance=walk), found.value[walk])
    with pytest.raises(ValueError, match="keeping every point"):
        trace(plant, walks=10**5)


def test_a_trace_feeds_orivex():
    box = Box(-5, 5, 3)
    found = trace(sphere, space=box, kind="latin_hypercube", walks=1, steps=150).isel(walk=0)
    given = orivex.LandscapeSample(found.point.values, found.value.values, box.lower, box.upper)
    name = "ela_meta.quad_simple.adj_r2"
    assert orivex.compute(given, [name]).values[name].value == pytest.approx(1)


@pytest.mark.parametrize(
    ("space", "size"),
    [(landscape.Grid(levels=[2, 3]), 6), (landscape.Permutations(3), 6), (Box([1, 0], [3, 1], integer=True), 6)],
)
def test_uniform_points_are_uniform_and_independent(space, size):
    points = trace(sphere, space=space, kind="uniform", walks=1, steps=4000).point.values[0]
    codes = np.unique(points, axis=0, return_inverse=True)[1].ravel()
    assert stats.chisquare(np.bincount(codes[::2] * size + codes[1::2], minlength=size**2)).pvalue > 0.001


def test_a_latin_hypercube_has_one_point_in_each_slice():
    box = Box(0, [1] * 999 + [3], integer=np.arange(1000) == 999)  # wide enough to need several batches
    points = trace(sphere, space=box, kind="latin_hypercube", walks=1, steps=400).point.values[0]
    assert (np.sort(points[:, :-1] * 400 // 1, axis=0) == np.arange(400)[:, None]).all()
    assert np.bincount(points[:, -1].astype(int)).tolist() == [100] * 4
    with pytest.raises(ValueError, match="needs a Box"):
        landscape.sample(sphere, space=landscape.Bits(3), kind="latin_hypercube")


@pytest.mark.parametrize("neighbour", [landscape.RandomStep(0.3), landscape.ProgressiveStep(0.3)])
def test_walks_visit_whole_numbers_evenly(neighbour):
    box = Box([10, 0, 0], [13, 1, 1], integer=[True, True, False])
    points = trace(sphere, space=box, neighbour=neighbour, walks=4, steps=5000).point.values.reshape(-1, 3)
    np.testing.assert_allclose([np.mean(points[:, 0] == x) for x in range(10, 14)], 0.25, atol=0.02)
    np.testing.assert_allclose([np.mean(points[:, 1] == x) for x in range(2)], 0.5, atol=0.02)
    assert np.unique(points[:, 2]).size == len(points)


@pytest.mark.parametrize(
    ("make", "cause"),
    [
        (lambda: Box(0, [1.5, 2], integer=True), "whole bounds"),
        (lambda: Box(0, [1, 2, 3], integer=[0, 2]), "True or False"),
        (lambda: Box(0, 3, integer=[True]).check([0.5]), "fraction"),
        (lambda: landscape.ProgressiveStep(start="edge"), "unknown start"),
    ],
)
def test_bad_boxes_name_their_cause(make, cause):
    with pytest.raises(ValueError, match=cause):
        make()


def test_the_corner_walk_matches_a_literal_one():
    rng, literal = np.random.default_rng(0), []
    falling = rng.random((30, 30)) < 0.5
    x = np.where(falling, 1, -1) * rng.random(falling.shape)
    x[:, 0] = np.sign(x[:, 0])
    for _ in range(1000):
        literal.append(sphere(x))
        x = x + np.where(falling, -0.02, 0.02) * rng.random(x.shape)
        x, falling = np.where(abs(x) > 1, 2 * np.sign(x) - x, x), falling ^ (abs(x) > 1)
    found = trace(
        sphere, space=Box(-1, 1, 30), neighbour=landscape.ProgressiveStep(0.01, "corner"), walks=30, steps=1000
    )
    starts, second = found.point.values[:, 0], found.point.values[:, 1]
    assert ((abs(starts) == 1).sum(axis=1) == 1).all()
    assert (np.sign(second - starts) == -np.sign(starts)).all()
    expected = landscape.first_entropic_measure(np.transpose(literal)).mean()
    assert landscape.first_entropic_measure(found.value).mean() == pytest.approx(expected, abs=0.025)


def test_cubes_have_the_ideal_zones_by_range():
    problem = landscape.Problem(lambda x: x[..., 0] ** 2, Box(0, 1, 2), violation=lambda x: x[..., 1])
    cube = landscape.analyze(problem, kind="uniform", walks=5, workers=1).mean("walk")
    assert cube.ideal_zone_25 == pytest.approx(0.25, abs=0.01)
    assert cube.ideal_zone_25_by_range == pytest.approx(0.5**0.5 * 0.5, abs=0.015)
    assert cube.ideal_zone_4_by_range == pytest.approx(0.2**0.5 * 0.2, abs=0.01)
