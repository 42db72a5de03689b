"""Samples, maps and starts without the state graph."""

import pickle
import warnings
from unittest import mock

import numpy as np
import pytest
import xarray as xr
from scipy import stats

import landscape
import models
from landscape.cubes.share_caveats import share_caveats
from landscape.feasible import uniform
from landscape.feasible.guide import Weighted, effective_share
from landscape.feasible.guided_share import _ChoiceTally, guided_share
from landscape.feasible.node_grid import GridMaker, Interpolant
from landscape.feasible.share_interval import Estimate, combined_estimate, disagreement
from landscape.support.streams import Purpose, stream_keys
from landscape.walks.starts import as_starts, start_points
from studies.benchmarks import counted_models
from studies.benchmarks.coverage import coverage_row
from tests import reference

SMALL = {"intervals": 8, "levels": 3, "store_kg": 300, "heat_demand_kw": 3.0, "loss_kw_per_kelvin": 0.05}
SMALL |= {"min_on_minutes": 30, "min_off_minutes": 45}
LOCKED = {"min_on_minutes": 60, "min_off_minutes": 60}


def enumerated(problem):
    schedules = reference.all_schedules(problem.intervals, int(problem.space.counts[0]))
    return schedules[problem(schedules) == 1]


def assert_uniform(sample, feasible):
    drawn, counts = np.unique(sample, axis=0, return_counts=True)
    np.testing.assert_array_equal(drawn, feasible)
    assert stats.chisquare(counts).pvalue > 0.001


@pytest.mark.filterwarnings("ignore:the schedules are feasible")
@pytest.mark.parametrize("nodes", [512, 8], ids=["a fine guide", "a poor guide"])
@pytest.mark.parametrize(
    "make", [lambda: models.CHP(initial_temperature=60, **SMALL), lambda: models.Fridge(10, initial_temperature=5)]
)
def test_samples_of_nonlinear_problems_are_uniform(make, nodes, guides_of):
    problem = make()
    feasible = enumerated(problem)
    assert 30 < len(feasible) < 0.9 * problem.space.counts.prod()
    guides_of(nodes)
    assert_uniform(landscape.feasible_sample(problem, 100 * len(feasible), max_states=0), feasible)


def test_a_poor_guide_leaves_the_share_and_the_map_unbiased(guides_of):
    plant = models.CHP(initial_temperature=60, **SMALL)
    feasible = enumerated(plant)
    guides_of(2)
    found = guided_share(plant, 200_000, seed=0)
    assert found.effective_share < 0.8
    assert found.log_share == pytest.approx(np.log(len(feasible) / 3**8), abs=0.05)
    assert found.lower < np.log(len(feasible) / 3**8) < found.upper
    errors = abs(found.flexibility - (feasible[..., None] == np.arange(3)).mean(axis=0))
    assert errors.max() < 0.05


def test_a_sample_depends_on_its_seed_alone():
    plant = models.CHP(24, initial_temperature=60, loss_kw_per_kelvin=0.002, **LOCKED)
    many = landscape.feasible_sample(plant, 3000, max_states=0)
    np.testing.assert_array_equal(landscape.feasible_sample(plant, 5, max_states=0), many[:5])
    assert (landscape.feasible_sample(plant, 5, max_states=0, seed=1) != many[:5]).any()
    assert many.dtype == np.int64


def test_a_cheap_graph_is_used():
    plant = models.CHP(24, initial_temperature=60)
    np.testing.assert_array_equal(
        landscape.feasible_sample(plant, 9, seed=3), landscape.state_graph(plant).sample(9, seed=3)
    )
    assert (landscape.feasible_share(plant).flexibility_error == 0).all()


@pytest.mark.parametrize("regime", [{}, LOCKED])
def test_the_map_of_a_day_is_that_of_the_graph(regime):
    plant = models.CHP(levels=4, initial_temperature=60, **regime)
    found = landscape.feasible_share(plant, max_states=0, workers=1)
    errors = abs(found.flexibility - landscape.state_graph(plant).flexibility)
    assert errors.max() < 0.01
    assert (errors <= found.flexibility_error).mean() > 0.95
    assert 0.0153 < found.flexibility_error.max() < 0.03  # at least 1.96 √(¼ / 4096), for a share of a half


@pytest.mark.parametrize(
    ("make", "least"),
    [
        (lambda: models.CHP(levels=4, initial_temperature=60, loss_kw_per_kelvin=0.002, **LOCKED), 0.9),
        (models.Fridge, 0.9),
        (counted_models.heat_pump, 0.6),
    ],
)
def test_the_guide_fits_real_physics(make, least):
    found = landscape.feasible_share(make(), particles=512, workers=1)
    assert found.status == "estimated"
    assert least < found.effective_share < 1


@pytest.mark.parametrize("make", [lambda: counted_models.quota(24, 18), lambda: counted_models.tour(10, 60)])
def test_the_interval_covers_on_unlike_models(make, guides_of):
    guides_of(2048)  # too coarse for the tour, whose guide then has holes
    row = coverage_row(make(), 8, particles=512, workers=1)
    assert row["of them covered"] == row["unwarned of 8"] >= 6
    assert row["half-width"] < 0.03


def test_a_guide_that_does_not_fit_is_warned_of(queens, guides_of):
    guides_of(4)
    with pytest.warns(UserWarning, match="may not be uniform"):
        schedules = landscape.feasible_sample(queens(10), 20, max_states=0)
    with warnings.catch_warnings(action="ignore"):
        found = landscape.feasible_share(queens(10), max_states=0, workers=1)
    assert (queens(10)(schedules) == 1).all()
    assert found.effective_share < 0.1
    assert "effective share" in found.status


def test_in_place_of_a_poor_guide_a_dear_graph_is_used(queens, guides_of):
    guides_of(4)
    with mock.patch.object(uniform, "cheap_graph", return_value=None):
        np.testing.assert_array_equal(
            landscape.feasible_sample(queens(8), 9), landscape.state_graph(queens(8)).sample(9)
        )


def test_only_the_graph_proves_that_there_is_nothing_to_draw():
    with pytest.raises(ValueError, match="proved infeasible"):
        landscape.feasible_sample(models.CHP(heat_demand_kw=30), 1)
    with pytest.raises(ValueError, match="no proof"):
        landscape.feasible_sample(models.CHP(heat_demand_kw=30), 1, max_states=0)
    with pytest.raises(ValueError, match="takes particles"):
        landscape.feasible_sample(models.CHP(), 1, evaluations=10**6)


def test_one_guide_serves_all_starting_states_uniformly():
    plant = models.CHP(**SMALL)
    sampler = uniform.InstanceSampler(plant, seed=0)
    keys = stream_keys(0, Purpose.START, range(4000))
    for index in (1, 900):  # one that the guide was made for, and one that it was not
        instance = plant.instance(0, index)
        starts = np.repeat(instance.initial_state[None], keys.size, axis=0)
        assert_uniform(sampler._for_any_start.accept(starts, keys).schedules, enumerated(instance))


@pytest.mark.parametrize("start", [None, 60])
def test_walks_share_one_sampler_whatever_their_chunks(start):
    plant = models.CHP(24, initial_temperature=start, loss_kw_per_kelvin=0.002)
    starts = as_starts("uniform_feasible", plant, None)
    with mock.patch.object(uniform, "tested_guide", wraps=uniform.tested_guide) as guides:
        whole = start_points(plant, starts, 0, range(12))
        chunk = start_points(plant, pickle.loads(pickle.dumps(starts)), 0, range(5, 8))
    assert guides.call_count == 1
    np.testing.assert_array_equal(chunk, whole[5:8])
    assert all(plant(schedule, instance=walk) == 1 for walk, schedule in enumerate(whole))


def test_instances_with_random_data_get_their_own_starts():
    plant = models.CHP(24, initial_temperature=52, store_kg=500, hot_water="random")
    schedules = start_points(plant, as_starts("uniform_feasible", plant, None), 0, range(30))
    assert all(plant(schedule, instance=walk) == 1 for walk, schedule in enumerate(schedules))


def test_interpolation_by_hand():
    kept = np.array([[50, 1], [54.0, 1], [59, 1], [70.5, 1], [50, 0]])
    maker = GridMaker(4, has_every_state=False)
    function = Interpolant(maker.nodes_over(kept), np.array([0, 10.0, 20, 30, 7]))
    between, at_a_state, in_a_hole = function(np.array([[56.0, 1], [54, 1], [64, 0]]))
    assert (between, at_a_state, in_a_hole) == pytest.approx((14, 10, 7))


def test_the_effective_share_by_hand():
    assert effective_share(np.array([0, np.log(3), -np.inf, -np.inf]) - 900) == pytest.approx(4**2 / 10 / 4)


def test_populations_above_the_guided_estimate_widen_it_and_those_below_do_not():
    guided = Estimate(-10, -10.01, -9.99)
    spread = np.array([-0.01, 0, 0, 0.01])
    assert combined_estimate(guided, 0.9, spread - 11, 2048) == guided
    assert combined_estimate(guided, 0.9, spread - 9, 2048).upper > -9
    assert combined_estimate(guided, 0.05, spread - 11, 2048) == pytest.approx((-11, -11.015, -9.99), abs=0.002)
    assert disagreement(guided, spread - 11, 2048) == 0
    assert disagreement(guided, spread - 9, 2048) > 0.9


def test_a_simulator_with_a_key_gets_a_map_and_uniform_samples():
    class Box:
        celsius = 5.0

    def advance(box, interval, level):
        settling = 20 - 35 * level
        box.celsius = settling + (box.celsius - settling) * 0.94
        return int(not 2 <= box.celsius <= 7)

    fridge = landscape.Simulator(lambda rng: Box(), advance, intervals=7, levels=2, key=lambda box: box.celsius)
    feasible = enumerated(fridge)
    found = landscape.feasible_share(fridge, max_states=0, workers=1)
    np.testing.assert_allclose(found.flexibility.sel(level=1), feasible.mean(axis=0), atol=0.03)
    assert_uniform(landscape.feasible_sample(fridge, 20 * len(feasible), max_states=0), feasible)


def test_the_map_by_hand_from_batches_of_unlike_weights(corridor):
    tally = _ChoiceTally(corridor([[0, 0]], 0, 0))
    tally.add(Weighted(np.array([[0]], np.int16), np.array([-900.0])))
    tally.add(Weighted(np.array([[1]], np.int16), np.array([-900 + np.log(3)])))
    np.testing.assert_allclose(tally.shares_and_errors(hidden=0)[0], [[1 / 4, 3 / 4]])


@pytest.mark.parametrize(("gap", "warnings_given"), [(0.0, 0), (0.2, 1)])
def test_populations_that_contradict_the_guide_are_warned_of(gap, warnings_given):
    cube = xr.Dataset({"log10_share": -9.0, "effective_share": 0.95, "share_disagreement": gap})
    assert sum("populations found more" in caveat for caveat in share_caveats(cube)) == warnings_given


def test_a_sample_belongs_to_its_instance():
    plant = models.CHP(8, store_kg=300, heat_demand_kw=3.0)
    schedules = landscape.feasible_sample(plant, 200, seed=2, instance=5)
    assert (plant(schedules, seed=2, instance=5) == 1).all()
    assert (plant(schedules, seed=2, instance=0) < 1).any()
