import functools
import math
import warnings

import numpy as np
import pytest

import landscape
import models
from landscape.feasible.share_interval import estimate_of_populations
from studies.benchmarks.accuracy import counted_log10_share
from tests import reference

SMALL = {"intervals": 8, "interval_minutes": 15, "levels": 3, "initial_temperature": 66, "store_kg": 300}
SMALL |= {"min_on_minutes": 30, "min_off_minutes": 45, "heat_demand_kw": [3.0] * 8}


def run_limits_only(intervals, levels):
    """A plant whose store never binds, and its feasible share by counting."""

    @functools.cache
    def ways(left, on, age):
        if not left:
            return 1
        total = (levels - 1 if on else 1) * ways(left - 1, on, min(age + 1, 4))
        return total + ((1 if on else levels - 1) * ways(left - 1, not on, 1) if age == 4 else 0)

    plant = models.CHP(intervals, 15, levels, 60, 60, 60, heat_demand_kw=0, store_kg=1e9)
    return plant, math.log10(ways(intervals, False, 4)) - intervals * math.log10(levels)


@pytest.mark.parametrize("changes", [{}, {"levels": 4, "intervals": 7}, {"levels": 12, "intervals": 4}])
def test_equals_enumeration(changes):
    given = SMALL | changes
    given["heat_demand_kw"] = [3.0] * given["intervals"]
    exact = len(reference.feasible_schedules(given)) / given["levels"] ** given["intervals"]
    counted, estimated = (landscape.feasible_share(models.CHP(**given), max_states=most) for most in (None, 0))
    assert (counted.status, estimated.status) == ("exact", "estimated")
    assert [counted.log10_share.item(), *counted.log10_share_ci.values] == pytest.approx([np.log10(exact)] * 3)
    assert estimated.log10_share.item() == pytest.approx(np.log10(exact), abs=0.02)


@pytest.mark.parametrize(("intervals", "levels"), [(192, 2), (192, 3), (48, 30), (300, 2), (24, 1000)])
def test_equals_the_counting_recurrence(intervals, levels, guides_of):
    guides_of(32)
    plant, exact = run_limits_only(intervals, levels)
    assert landscape.feasible_share(plant, particles=64).log10_share.item() == pytest.approx(exact, abs=1e-6)


def plant_and_share(intervals, levels, start, locked_minutes):
    plant = models.CHP(intervals, 15, levels, 60, locked_minutes, locked_minutes, start=start)
    return plant, counted_log10_share(plant.heat_demand_kw, levels, locked_minutes // 15)


@pytest.mark.parametrize(
    "given",
    [(96, 30, "2010-01-15", 0), (96, 30, "2010-07-15", 60), (672, 4, "2010-07-15", 0), (672, 2, "2010-01-15", 60)],
)
def test_equals_an_independent_count_where_rare_stores_carry_the_share(given):
    plant, exact = plant_and_share(*given)
    assert landscape.feasible_share(plant).log10_share.item() == pytest.approx(exact, abs=0.02)


@pytest.mark.parametrize(("given", "populations"), [((24, 30, "2010-07-15", 60), 3), ((16, 100, "2010-01-15", 0), 5)])
def test_the_interval_covers_the_truth(given, populations, guides_of):
    guides_of(256)
    plant, exact = plant_and_share(*given)
    size = {"particles": 128, "populations": populations, "max_states": 0, "workers": 1}
    bounds = np.array([landscape.feasible_share(plant, seed=seed, **size).log10_share_ci for seed in range(20)])
    assert np.mean((bounds[:, 0] <= exact) & (exact <= bounds[:, 1])) >= 0.8  # 95% falls below this once in 400
    assert 0 < np.median(np.diff(bounds)) < 0.1


@pytest.mark.parametrize("populations", [3, 5, 30])
def test_the_populations_interval_holds_its_level(populations):
    logs = np.random.default_rng(0).normal(-9 - 0.1**2 / 2, 0.1, (2000, populations))  # their mean share is e⁻⁹
    found = np.array([estimate_of_populations(row, particles=10**6) for row in logs])
    assert 0.935 < np.mean((found[:, 1] <= -9) & (found[:, 2] >= -9)) < 0.97


def test_a_fridge_equals_plain_sampling():
    fridge = models.Fridge(intervals=40, initial_temperature=5)
    plain = np.mean(fridge(np.random.default_rng(0).integers(2, size=(200_000, 40))) == 1)
    found = landscape.feasible_share(fridge)
    assert found.status == "estimated"
    assert 10 ** found.log10_share.item() == pytest.approx(plain, abs=4 * math.sqrt(plain / 200_000))


def test_states_of_many_entries_give_a_warning(guides_of):
    guides_of(256)
    fleet = models.Fleet([models.CHP(48, levels=4, initial_temperature=60)] * 2, feed_in_limit_kw=5)
    with pytest.warns(UserWarning, match="the feasible share is unsure"):
        status = landscape.feasible_share(fleet, particles=256).status
    assert "could not be told apart finely" in status
    assert "effective share" in status


def test_a_sweep_holds_exact_and_estimated_cells():
    fixed = {"intervals": 24, "initial_temperature": 66}
    cube = landscape.sweep(models.CHP, {"levels": [3, 1000]}, fixed=fixed, walks=0, feasible_share=True)
    assert cube.share_is_exact.values.tolist() == [1, 0]
    graph = landscape.state_graph(models.CHP(**fixed))
    np.testing.assert_array_equal(cube.flexibility.sel(levels=3, level=[0, 1, 2]), graph.flexibility)
    assert cube.log10_count.sel(levels=3) == pytest.approx(graph.log10_count)
    assert cube.log10_share[1] == landscape.feasible_share(models.CHP(levels=1000, **fixed), workers=2).log10_share


def test_profile_by_hand():
    """Level 1 is a trap: nothing can follow it. Level 2 is never allowed."""

    def step(state, interval, level):
        if state[0]:
            return 1
        state[0] = level
        return 2 if level == 2 else 0

    found = landscape.feasible_share(landscape.Stepwise(step, [0], intervals=2, levels=3, constraints=["trap", "two"]))
    np.testing.assert_allclose(found.survival, [2 / 3, 1 / 3], atol=0.01)
    np.testing.assert_allclose(found.dead_end_rate, [0, 1 / 2], atol=0.01)
    np.testing.assert_allclose(
        found.violations.sel(constraint=["trap", "two"]), [[0, 1 / 3], [1 / 2, 1 / 6]], atol=0.01
    )


def test_the_graph_proves_that_nothing_is_feasible_but_dying_out_does_not():
    assert landscape.feasible_share(models.CHP(heat_demand_kw=30)).log10_share == -np.inf
    with pytest.warns(UserWarning, match="no proof"):
        found = landscape.feasible_share(models.CHP(heat_demand_kw=30), max_states=0, populations=3)
    assert np.isnan(found.log10_share)
    assert found.died_out == 3
    assert "no proof" in found.status


def test_feasible_neighbours_equal_enumeration():
    start = reference.feasible_schedules(SMALL)[5]
    neighbours = [x for x in reference.all_schedules(8, 3) if (x != start).sum() == 1]
    exact = np.mean([reference.feasible_prefix(x, SMALL) == 8 for x in neighbours])
    found = landscape.analyze(models.CHP(**SMALL), starts=start, metrics="feasible_neighbours", walks=30, steps=500)
    assert found.feasible_neighbours.mean().item() == pytest.approx(exact, abs=0.015)


def test_a_few_of_many_levels_are_not_missed_while_states_are_few(corridor):
    """Five of 1000 first levels leave room for any later choice; the others only for the lowest."""
    gain = np.tile(np.arange(1000.0) > 0, (4, 1)) * 1.0
    gain[0] = np.where(abs(np.arange(1000) - 602) <= 2, -9, 0)
    with warnings.catch_warnings(action="ignore"):  # of the map, as guided schedules seldom try these levels
        lower, upper = landscape.feasible_share(corridor(gain, -9, 0), max_states=0).log10_share_ci.values
    assert upper - 0.001 < lower < math.log10(0.005 + 0.995e-9) < upper


def test_a_state_that_spans_many_decades_is_no_worse_than_by_resampling():
    def step(state, interval, level):
        state[0] *= 1.3 if level else 1 / 1.3
        return 1 if interval == 95 and not 0.5 < state[0] < 1.5 else 0

    problem = landscape.Stepwise(step, [1], intervals=96, levels=2)
    found = landscape.feasible_share(problem, max_states=0).log10_share.item()
    assert found == pytest.approx(math.log10((math.comb(96, 48) + math.comb(96, 47)) / 2**96), abs=0.05)
