"""Repair feasibility, and starts that are uniform over the feasible schedules."""

import numpy as np
import pytest
from hypothesis import given, settings
from scipy import stats

import landscape
import models
from landscape.api.walks import trace
from landscape.values.repair import count_in_python, repair_feasibility
from tests import reference


def literal_repair(plant, schedule):
    state, kept = plant.initial_state, 0
    for interval, own in enumerate(schedule.tolist()):
        for level in sorted(range(plant.levels), key=lambda level: (abs(level - own), level)):
            if not plant.checked_step(trial := state.copy(), interval, level):
                state, kept = trial, kept + (level == own)
                break
    return kept / len(schedule)


@pytest.mark.filterwarnings("error:value=.repair")
@settings(max_examples=40)
@given(reference.plants(most_intervals=14))
def test_both_loops_repair_as_the_definition_says(keywords):
    plant = models.CHP(**keywords)
    schedules = np.random.default_rng(0).integers(plant.levels, size=(140, plant.intervals), dtype=np.int16)
    found, some = repair_feasibility(plant, schedules), schedules[-20:]
    assert found[-20:].tolist() == [literal_repair(plant, schedule) for schedule in some]
    np.testing.assert_array_equal(found == 1, plant(schedules) == 1)
    assert [count_in_python(plant, schedule)[0] / plant.intervals for schedule in some] == found[-20:].tolist()


def test_a_simulator_is_repaired_by_hand():
    def advance(taken, interval, level):
        taken.append(level)
        allowed = {0: {0, 2}, 1: set(), 2: {sum(taken[:-1])}}[interval]
        return int(level not in allowed)

    problem = landscape.Simulator(lambda rng: [], advance, intervals=3, levels=3)
    # 1 becomes 0, the lower of a tie; the second interval allows nothing and leaves no trace.
    starts = [[1, 2, 0], [1, 2, 2], [2, 1, 2]]
    found = landscape.sample(problem, value="repair", starts=starts, walks=3, steps=1, workers=1)
    assert (3 * found[:, 0]).values.tolist() == [1, 0, 2]


def test_uniform_feasible_starts_are_uniform():
    keywords = {"intervals": 4, "interval_minutes": 60, "levels": 3, "initial_temperature": 60, "store_kg": 600}
    keywords["heat_demand_kw"] = [6] * 4
    feasible = reference.feasible_schedules(keywords)
    how = {"starts": "uniform_feasible", "steps": 1, "workers": 1}
    starts = trace(models.CHP(**keywords), walks=1000, **how).point.values[:, 0]
    seen, counts = np.unique(starts, axis=0, return_counts=True)
    assert 10 < len(feasible) < 81
    np.testing.assert_array_equal(seen, feasible)
    assert stats.chisquare(counts).pvalue > 0.001


@pytest.mark.parametrize("temperature", [None, 55])
def test_each_start_is_feasible_on_its_own_instance_whatever_the_chunks(temperature):
    plant = models.CHP(intervals=40, initial_temperature=temperature)
    found = [trace(plant, starts="uniform_feasible", walks=7, steps=1, chunk_size=size, workers=1) for size in (1, 4)]
    np.testing.assert_array_equal(found[0].point, found[1].point)
    assert (found[0].value == 1).all()
