import copy
import random
import threading

import numpy as np
import pytest
import xarray as xr

import landscape
import models
from landscape.solvers import ant_colony, exact
from tests import reference

pytestmark = pytest.mark.filterwarnings("ignore:.*walks", "error:the simulator")
PLANT = models.CHP(intervals=10, store_kg=400, min_on_minutes=30, min_off_minutes=30)


class Plant:
    """The plant as one would write it without this package."""

    def __init__(self, rng):
        self.celsius, self.on, self.minutes_since_switch = 50 + 20 * rng.random(), False, 30

    def run(self, interval, level):
        if (level > 0) != self.on:
            if self.minutes_since_switch < 30:
                return 3 if self.on else 4
            self.on, self.minutes_since_switch = level > 0, 0
        self.minutes_since_switch = min(self.minutes_since_switch + 15, 30)
        heat_kw = [0, 1.3, 4.7][level] * 12.6 / 4.7 - DEMAND_KW[interval] - 1.5 / 24
        self.celsius += heat_kw * 900 / (400 * 4.186)
        return 1 if self.celsius < 50 else 2 if self.celsius > 70 else 0

    def key(self):
        return {"celsius": self.celsius, "on": self.on, "minutes": self.minutes_since_switch}


DEMAND_KW = PLANT.heat_demand_kw.tolist()
ONLY_ONE = Plant(np.random.default_rng(0))


def locked_plant(rng):
    plant = Plant(rng)
    plant.lock = threading.Lock()
    return plant


def reset_the_only_one(rng):
    ONLY_ONE.__init__(rng)
    return ONLY_ONE


SAVED = {
    "make": reset_the_only_one,
    "save": lambda plant: vars(plant).copy(),
    "restore": lambda plant, saved: vars(plant).update(saved),
}


def simulator(make=Plant, **options):
    given = {"intervals": 10, "levels": 3, "constraints": PLANT.constraints, "key": Plant.key}
    return landscape.Simulator(make, Plant.run, power_kw=[0, 1.3, 4.7], interval_minutes=15, **given | options)


@pytest.mark.parametrize(
    "options",
    [{}, {"copy": copy.copy}, {"make": locked_plant}, {"make": reset_the_only_one, "copy": "replay"}, SAVED],
    ids=["deep copy", "own copy", "cannot be copied", "one object", "saved"],
)
def test_a_class_agrees_with_the_plant(options):
    ours, prices = simulator(**options), np.sin(np.arange(10))
    for call in (
        lambda problem: landscape.sample(problem, walks=4, steps=60, seed=2),
        lambda problem: landscape.sample(problem, walks=2, steps=10, value="repair", starts="uniform_feasible"),
        lambda problem: landscape.feasible_share(problem, instance=1).violations,
        lambda problem: landscape.feasible_share(problem).log10_share,
        lambda problem: landscape.state_graph(problem).blind_backtracks,
        lambda problem: ant_colony(problem, models.Profit(problem, prices), iterations=3).backtracks,
        lambda problem: exact(problem, models.LoadBalancing(problem, 2 + prices)).schedule,
    ):
        np.testing.assert_allclose(call(ours), call(PLANT), atol=1e-12)
    np.testing.assert_allclose(ours.explain([1] * 10).states["celsius"], PLANT.explain([1] * 10).states["temperature"])


def test_without_a_key_the_share_is_estimated_and_the_optimum_unproved():
    ours = simulator(key=None, copy=copy.copy)
    with pytest.raises(landscape.TooManyStates, match="pass key="):
        landscape.state_graph(ours)
    lower, upper = landscape.feasible_share(ours).log10_share_ci.values
    assert upper - 0.3 < lower < landscape.state_graph(PLANT).log10_share < upper
    run = exact(ours, models.Profit(ours, np.sin(np.arange(10))))
    assert (run.feasible, run.proved) == (True, False)


def test_its_default_sizes_are_small():
    cube = landscape.analyze(simulator(copy=copy.copy), steps=5, solver="ant_colony", runs=1, workers=1)
    assert (cube.sizes["walk"], cube.sizes["iteration"]) == (30, 50)
    assert '"walks": 30' in cube.settings


def test_it_resumes_in_a_folder(tmp_path):
    def sweep(**how):
        size = {"instances": 2, "steps": 9, "solver_options": {"iterations": 2}}
        return landscape.compare(lambda intervals: simulator(intervals=intervals), {"intervals": [4, 6]}, **size, **how)

    first, tasks = sweep(out=tmp_path), []
    xr.testing.assert_identical(sweep(out=tmp_path, progress=lambda *counts: tasks.append(counts)), first)
    assert tasks == []


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"copy": lambda plant: plant}, 'not give the same for the same schedule.*copy="replay"'),
        ({"make": lambda rng: Plant(np.random.default_rng())}, "must come from its rng"),
        ({"key": lambda plant: plant.on}, "the key must hold all that changes"),
        ({"make": lambda rng: None}, "must return the simulator"),
        ({"key": lambda plant: "warm"}, "key must return numbers"),
        ({"copy": "deep"}, 'a function or "replay"'),
        ({"save": vars}, "save and restore go together"),
        (SAVED | {"copy": copy.copy}, "either copy, or save and restore"),
        (SAVED | {"save": lambda plant: None}, r"save\(it\) must return the state"),
        (SAVED | {"save": lambda plant: {"on": plant.on}}, "save must hold all that changes"),
        ({"copy": lambda plant: None}, "must return the copy"),
        ({"on_failure": "ignore"}, "unknown on_failure"),
        ({"levels": 4}, "power_kw needs the shape"),
    ],
)
def test_a_faulty_simulator_is_refused(options, cause):
    with pytest.raises(ValueError, match=cause):
        landscape.feasible_share(simulator(**options))


class Store:
    def __init__(self, rng):
        self.charge, self.waited, self.history = 2.0, 0, []


def wait_five_times(store, interval, level):
    store.charge, store.waited = store.charge + level - 1, store.waited + (level == 1)
    return int(not 0 <= store.charge <= 5 or (interval == 5 and store.waited != 5))


def small(advance, **options):
    return landscape.Simulator(Store, advance, intervals=6, levels=3, **options)


def test_a_key_that_omits_something_proves_nothing():
    with pytest.raises(ValueError, match="the key must hold all that changes"):
        landscape.feasible_share(small(wait_five_times, key=lambda store: store.charge))
    graph = landscape.state_graph(small(wait_five_times, key=lambda store: [store.charge, store.waited]))
    assert round(10**graph.log10_count) == 6 * 2


def test_a_key_that_becomes_nan_is_not_feasible():
    def advance(store, interval, level):
        store.charge += np.nan if level == 2 else level
        return int(store.charge > 99)

    with pytest.raises(ValueError, match="NaN"):
        small(advance, key=lambda store: store.charge)([2, 0, 0, 0, 0, 0])


@pytest.mark.parametrize(
    ("advance", "doubt"),
    [
        (lambda store, interval, level: store.history.append(level) or 0, "advancing a copy changes the original"),
        (lambda store, interval, level: setattr(store, "charge", random.random()) or 0, "two fresh objects differ"),
    ],
)
def test_faults_that_no_verdict_shows_get_a_warning(advance, doubt):
    with pytest.warns(UserWarning, match=doubt):
        landscape.sample(small(advance, copy=copy.copy), walks=1, steps=2)


def test_states_are_the_key_also_past_a_violation():
    schedules = np.random.default_rng(0).integers(3, size=(20, 6))
    charge = small(wait_five_times, key=lambda store: {"charge": store.charge}).states(schedules)["charge"]
    assert (charge[:, 0] == 2).all()
    np.testing.assert_array_equal(charge[:, 1:], 2 + (schedules - 1).cumsum(axis=1))
    with pytest.raises(ValueError, match="pass key="):
        small(wait_five_times).states(schedules)


def diverge_when_full(store, interval, level):
    store.charge += level - 1
    if store.charge > 4:
        raise RuntimeError("the solver did not converge")
    return store.charge < 0


def test_a_failure_is_an_error_that_speaks_of_advance():
    problem = small(diverge_when_full)
    with pytest.raises(ValueError, match=r"^advance raised RuntimeError.* after the levels \[.*on_failure"):
        landscape.feasible_share(problem)
    with pytest.raises(ValueError, match=r"after the levels \[2, 1, 2, 2\]"):
        problem([2, 1, 2, 2, 0, 0])
    assert problem([1] * 6) == 1
    for returned, cause in ((None, "^advance must return 0"), (2, "^advance returned 2")):
        with pytest.raises(ValueError, match=cause):
            small(lambda *_, returned=returned: returned, on_failure="infeasible")


def test_a_failure_may_count_as_a_violation():
    problem = small(diverge_when_full, on_failure="infeasible", key=lambda store: store.charge)
    schedules = reference.all_schedules(6, 3)
    charges = 2 + (schedules - 1).cumsum(axis=1)
    feasible = ((charges >= 0) & (charges <= 4)).all(axis=1)
    np.testing.assert_array_equal(problem(schedules) == 1, feasible)
    assert round(10 ** landscape.state_graph(problem).log10_count) == feasible.sum()
    assert str(problem.explain([2] * 6)) == "violates failure in interval 2"
    assert str(problem.explain([0] * 6)) == "violates constraint in interval 2"
    np.testing.assert_array_equal(problem.states([2, 2, 2, 0, 0, 0])["state_0"], [2, 3, 4] + [np.nan] * 4)


@pytest.mark.parametrize(
    ("advance", "doubt"),
    [
        (lambda store, interval, level: store.charge > 0, "True from advance means a violation"),
        (lambda store, interval, level: store.chrage, "advance raised AttributeError"),
    ],
)
def test_a_mistake_that_refuses_everything_gets_a_warning(advance, doubt):
    with pytest.warns(UserWarning, match=doubt):
        landscape.sample(small(advance, on_failure="infeasible"), walks=1, steps=2)


OWN_GENERATOR = np.random.RandomState()


@pytest.fixture
def global_generators_restored():
    states = np.random.get_state(), random.getstate()  # noqa: NPY002
    yield
    np.random.set_state(states[0])  # noqa: NPY002
    random.setstate(states[1])


@pytest.mark.parametrize("source", [np.random, random, OWN_GENERATOR], ids=["NumPy", "random", "of the module"])
def test_rare_draws_from_a_generator_outside_the_object_are_replayed(source, global_generators_restored):
    def make(rng):
        source.seed(3)
        return Store(rng)

    def advance(store, interval, level):
        store.charge += level - 1 - 0.5 * (source.random() < 0.1)
        return store.charge < 0

    source.seed(3)
    losses = [0.5 * (source.random() < 0.1) for _ in range(6)]
    problem = landscape.Simulator(make, advance, intervals=6, levels=3, key=lambda store: store.charge)
    charges = 2 + (reference.all_schedules(6, 3) - 1 - losses).cumsum(axis=1)
    assert round(10 ** landscape.state_graph(problem).log10_count) == (charges >= 0).all(axis=1).sum()


def test_a_global_generator_that_make_does_not_seed_gets_a_warning(global_generators_restored):
    with pytest.warns(UserWarning, match="global generator that make does not seed"):
        landscape.sample(small(lambda store, interval, level: random.random() < 0), walks=1, steps=2)


def test_a_saved_state_that_omits_what_no_verdict_has_shown_yet_is_replayed():
    def advance(store, interval, level):
        store.waited += 1
        return store.waited > 10**4

    problem = small(advance, save=lambda store: store.charge, restore=lambda store, saved: None)
    with pytest.warns(UserWarning, match="copy or save must hold all that changes"):
        assert not problem.compiled
    assert (problem(np.zeros((2000, 6), int)) == 1).all()
