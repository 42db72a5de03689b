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


LOAD = np.array([1, 1, 1, 9, 1, 0, 1, 2, 1, 1])  # no level covers the peak
SCHEDULES = np.random.default_rng(0).integers(3, size=(30, 10), dtype=np.int16)


class Site:
    def __init__(self, rng):
        self.store = 2
        self.clock = 0
        self.loads = iter(LOAD.tolist())
        self.log = []

    def serve(self, load, level):
        self.store += level - load
        return not 0 <= self.store <= 4

    def by_interval(self, interval, level):
        self.clock = interval + 1
        self.log.append(level)
        return self.serve(LOAD[interval], level)

    def by_clock(self, interval, level):
        self.clock += 1
        return self.serve(LOAD[self.clock - 1], level)

    def by_clock_that_stops_at_a_refusal(self, interval, level):
        if self.serve(LOAD[self.clock], level):
            return 1
        self.clock += 1
        return 0

    def by_iterator(self, interval, level):
        return self.serve(next(self.loads), level)

    def by_log(self, interval, level):
        self.log.append(level)
        return self.serve(LOAD[len(self.log) - 1], level)

    def by_checked_clock(self, interval, level):
        if interval != self.clock:
            raise RuntimeError("not the next communication point")
        return self.by_clock(interval, level)

    def by_interval_with_a_counter(self, interval, level):
        self.clock += 1
        return self.serve(LOAD[interval], level)

    def without_time(self, interval, level):
        return self.serve(3, level)


def repaired(advance, make=Site, **options):
    problem = landscape.Simulator(make, advance, intervals=10, levels=3, **options)
    return repair_feasibility(problem.instance(), SCHEDULES)


def repaired_by_hand():
    shares = []
    for schedule in SCHEDULES.tolist():
        store, kept = 2, 0
        for load, own in zip(LOAD, schedule, strict=True):
            allowed = [level for level in range(3) if 0 <= store + level - load <= 4]
            if allowed:
                store += min(allowed, key=lambda level: abs(level - own)) - load
                kept += own in allowed
        shares.append(kept / 10)
    return shares


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("options", [{}, {"copy": "replay"}])
def test_a_simulator_that_follows_interval_is_repaired_without_complaint(options):
    assert repaired(Site.by_interval, **options).tolist() == repaired_by_hand()


@pytest.mark.filterwarnings("error")
def test_a_model_without_time_may_stay_in_a_dead_end():
    assert repaired(Site.without_time).max() <= 0.2


@pytest.mark.parametrize(
    ("advance", "options", "cause"),
    [
        (Site.by_clock, {}, "own clock, in it.clock"),
        (Site.by_clock_that_stops_at_a_refusal, {}, "own clock, in it.clock"),
        (Site.by_iterator, {}, "own clock, in it.loads"),
        (Site.by_checked_clock, {}, "own clock.*communication point"),
        (Site.by_checked_clock, {"on_failure": "infeasible"}, "own clock"),
    ],
)
def test_a_simulator_with_its_own_clock_is_refused(advance, options, cause):
    with pytest.raises(ValueError, match=cause):
        repaired(advance, **options)


def test_a_clock_that_cannot_be_proved_gets_a_warning():
    with pytest.warns(UserWarning, match="own clock, in the length of it.log"):
        repaired(Site.by_log)
    with pytest.warns(UserWarning, match="own clock, where it cannot be seen"):
        repaired(lambda it, interval, level: it[0](interval, level), lambda rng: [Site(rng).by_clock], copy="replay")


@pytest.mark.filterwarnings("ignore:.*own clock")
@pytest.mark.parametrize("copy", [None, "replay"])
def test_a_lasting_dead_end_is_not_refused_for_a_log_or_a_replay(copy):
    def logged(site, interval, level):
        site.log.append(level)
        return site.without_time(interval, level)

    np.testing.assert_array_equal(repaired(logged, copy=copy), repaired(Site.without_time))


def test_a_counter_that_may_be_harmless_gets_a_warning():
    with pytest.warns(UserWarning, match="it.clock, which counts the steps like a clock"):
        assert repaired(Site.by_interval_with_a_counter).tolist() == repaired_by_hand()


def site_step(state, interval, level, data):
    now = int(state[1]) if data.own_clock else interval
    state[0] += level - data.load[now]
    state[1] = now + 1
    return 0 if 0 <= state[0] <= 4 else 1


@pytest.mark.filterwarnings("error")
def test_a_compiled_step_that_counts_time_is_refused_only_where_an_interval_is_skipped():
    def site(own_clock, load=LOAD):
        data = {"own_clock": own_clock, "load": load}
        return landscape.Stepwise(site_step, {"store": 2, "time": 0}, intervals=10, levels=3, data=data)

    assert repair_feasibility(site(False), SCHEDULES).tolist() == repaired_by_hand()
    with pytest.raises(ValueError, match="own clock, in time"):
        repair_feasibility(site(True), SCHEDULES)
    last_peak = np.roll(LOAD, 6)
    np.testing.assert_array_equal(*(repair_feasibility(site(own, last_peak), SCHEDULES) for own in (True, False)))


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
