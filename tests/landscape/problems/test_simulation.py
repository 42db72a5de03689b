"""What a simulator remembers changes how often it is called, and nothing else.

The timings are given, not measured, so these tests do not depend on the machine.
"""

import copy
import math
import pickle
import time
import weakref
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import landscape
from landscape.problems.simulation import moments, snapshots
from landscape.problems.simulation.strategy import Costs, Strategy, choose_strategy, measure_costs
from landscape.solvers import Objective, ant_colony
from landscape.support.fingerprint import fingerprint

pytestmark = pytest.mark.filterwarnings("ignore:.*walks", "error:the simulator")
INTERVALS = 12
COST = Objective(np.sin(np.arange(3 * INTERVALS)).reshape(INTERVALS, 3))
SLOW_STEP = Costs(make_seconds=1e-2, step_seconds=1e-3, snapshot_seconds=1e-4)
CALLS = []  # "make", or the levels up to a step
ALIVE = weakref.WeakSet()


class Tank:
    def __init__(self, rng):
        CALLS.append("make")
        self.litres = int(rng.integers(1, 4))
        self.levels = ()

    def advance(self, interval, level):
        self.levels += (level,)
        CALLS.append(self.levels)
        self.litres += level - 1 - 2 * (interval == 7)
        return not 0 <= self.litres <= 4


ONLY_ONE = Tank(np.random.default_rng(0))


def reset_the_only_one(rng):
    ONLY_ONE.__init__(rng)
    return ONLY_ONE


BRANCHING = {
    "copy": {"copy": copy.copy},
    "copy of one object": {"copy": copy.copy, "make": reset_the_only_one},
    "replay": {"copy": "replay", "make": reset_the_only_one},
    "save": {
        "save": lambda tank: vars(tank).copy(),
        "restore": lambda tank, saved: vars(tank).update(saved),
        "make": reset_the_only_one,
    },
}


def tank(costs=SLOW_STEP, make=Tank, **options):
    """An audited simulator that believes these timings."""
    problem = landscape.Simulator(
        make, Tank.advance, intervals=INTERVALS, levels=3, key=lambda it: it.litres, **options
    )
    if options.get("copy") == "replay":
        costs = costs._replace(snapshot_seconds=math.inf)
    problem._stepper.fastest_strategy = choose_strategy(costs, INTERVALS, "save" in options)
    problem.compiler.prepare()
    CALLS.clear()
    return problem


def tank_step(state, interval, level):
    state[0] += level - 1 - 2 * (interval == 7)
    return 0 if 0 <= state[0] <= 4 else 1


def results_of(problem):
    fixed = problem.instance(0, 1)
    schedules = np.random.default_rng(0).integers(3, size=(10, INTERVALS))
    run = ant_colony(fixed, COST, iterations=3, ants=4)
    return [
        landscape.sample(problem, walks=2, steps=25, neighbour="one_change", starts="feasible", workers=1).values,
        run.schedule,
        run.backtracks,
        fixed(schedules),
        fixed.states(schedules)["state_0"],
        landscape.state_graph(fixed).log10_count,
    ]


@pytest.fixture(scope="module")
def twins_results():
    """From the same model as a step on an array, which remembers nothing."""

    class Uncompiled:
        def __call__(self, state, interval, level):
            return tank_step(state, interval, level)

    twin = landscape.Stepwise(
        Uncompiled(), [0], intervals=INTERVALS, levels=3, draw=lambda rng: {"state_0": rng.integers(1, 4)}
    )
    with pytest.warns(UserWarning, match="uncompiled"):
        return results_of(twin)


SECONDS = st.sampled_from([1e-6, 1e-4, 3e-4, 1e-2])


@given(
    costs=st.builds(Costs, SECONDS, SECONDS, SECONDS),
    branching=st.sampled_from(list(BRANCHING)),
    most_steps=st.sampled_from([7, 10**5]),
    most_bytes=st.sampled_from([0, 5000, 10**8]),
)
def test_no_strategy_or_budget_changes_a_result(twins_results, costs, branching, most_steps, most_bytes):
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(moments, "MOST_STEPS", most_steps)
        patch.setattr(snapshots, "MOST_BYTES", most_bytes)
        np.testing.assert_equal(results_of(tank(costs, **BRANCHING[branching])), twins_results)


@pytest.mark.parametrize("branching", ["copy", "save"])
@pytest.mark.parametrize("neighbour", ["plus_minus_one", "one_change"])
def test_a_walk_makes_one_object_and_simulates_no_prefix_twice(branching, neighbour):
    problem = tank(**BRANCHING[branching])
    landscape.sample(problem, walks=1, steps=200, neighbour=neighbour, workers=1)
    assert CALLS.count("make") == 1
    assert len(CALLS) == len(set(CALLS)) > 50


def test_a_colony_and_its_objective_simulate_no_prefix_twice():
    fixed = tank().instance()
    run = ant_colony(fixed, lambda schedule: fixed.simulate(schedule).litres, iterations=10)
    assert run.backtracks.sum() > 0
    assert CALLS.count("make") == 1
    assert len(CALLS) == len(set(CALLS))


def test_a_costly_copy_is_not_made():
    copies = []
    problem = tank(Costs(1e-5, 1e-6, 1e-2), copy=lambda it: copies.append(1) or copy.copy(it))
    copies.clear()
    results_of(problem)
    assert copies == []


def test_the_strategy_by_hand():
    assert choose_strategy(SLOW_STEP, 96, False) == Strategy(True, True, 1, 1)
    assert choose_strategy(Costs(1, 2**-20, 2**-15), 96, False) == Strategy(False, True, 128, 1)
    assert choose_strategy(Costs(0.1, 2**-8, 1), 96, False) == Strategy(True, False, 1024, math.inf)
    assert choose_strategy(Costs(0.1, 2**-8, 1), 96, True).keeps_start


def test_each_cost_is_timed_by_its_own_call(monkeypatch):
    now = [0]

    def taking(seconds, result):
        def call(*_):
            now[0] += seconds
            return result

        return call

    problem = landscape.Simulator(taking(12, []), taking(3, 0), intervals=5, levels=2, copy=taking(7, []))
    monkeypatch.setattr(time, "perf_counter", lambda: now[0])
    assert measure_costs(problem._stepper.model, problem._start.origin, problem.space.counts) == Costs(12, 3, 7)


def test_snapshots_stay_within_their_budget(monkeypatch):
    def copy_with_ballast(it):
        copied = copy.copy(it)
        copied.ballast = np.zeros(10_000)[:]
        ALIVE.add(copied)
        return copied

    def make(rng):
        it = Tank(rng)
        it.ballast = np.zeros(10_000)
        return it

    monkeypatch.setattr(snapshots, "MOST_BYTES", 20 * 80_000)
    fixed = tank(make=make, copy=copy_with_ballast).instance()
    fixed(np.random.default_rng(0).integers(3, size=(200, INTERVALS)))
    assert len(set(CALLS)) > 300
    assert 10 < len(ALIVE) <= 22  # with the start, and the object in use


def test_remembered_steps_stay_within_their_budget(monkeypatch):
    monkeypatch.setattr(moments, "MOST_STEPS", 50)
    fixed = tank().instance()
    fixed(np.random.default_rng(0).integers(3, size=(200, INTERVALS)))
    assert len(fixed._stepper.simulation(fixed._start)._steps) <= 50


@pytest.mark.parametrize("costs", [SLOW_STEP, Costs(1e-2, 1e-6, 1e-5)], ids=["slow step", "slow make"])
@pytest.mark.parametrize("fixed", [False, True])
def test_simulate_gives_an_object_of_ones_own(costs, fixed):
    problem = tank(costs).instance() if fixed else tank(costs)
    feasible = [2, 1, 1, 1, 1, 1, 1, 2, 1, 1, 1, 1]
    first = problem.simulate(feasible)
    litres = first.litres
    first.litres = -99
    stopped = problem.simulate([2] * INTERVALS)
    assert (first.levels, first.litres) == (tuple(feasible), -99)
    assert problem.simulate(feasible).litres == litres == problem.explain(feasible).states["state_0"][-1]
    assert (stopped.litres, len(stopped.levels)) == (5, problem.explain([2] * INTERVALS).feasible_intervals + 1)


@pytest.mark.parametrize("branching", BRANCHING)
def test_simulating_another_instance_does_not_disturb_a_run(branching):
    problem = tank(**BRANCHING[branching])

    def nosy(schedule):
        problem.simulate(schedule, instance=5)
        return COST(schedule)

    runs = [ant_colony(problem, goal, iterations=5) for goal in (nosy, lambda schedule: COST(schedule))]
    np.testing.assert_array_equal(runs[0].backtracks, runs[1].backtracks)


def test_a_later_call_sees_a_changed_model():
    limit = [9]
    problem = landscape.Simulator(
        lambda rng: [], lambda it, interval, level: interval >= limit[0], intervals=4, levels=2
    )
    problem._stepper.fastest_strategy = choose_strategy(SLOW_STEP, 4, False)
    assert problem([0] * 4) == 1
    limit[0] = 2
    assert problem([0] * 4) == 0.5


def test_a_replay_that_comes_out_otherwise_is_an_error():
    leak = [0]

    def make(rng):
        it = Tank(rng)
        it.litres -= leak[0]
        return it

    fixed = tank(make=make, copy="replay").instance()
    fixed([1] * INTERVALS)
    leak[0] = 9
    with pytest.raises(ValueError, match="advance returned 0, and then 1"):
        fixed([1, 1, 2] + [1] * 9)


def test_what_is_remembered_is_neither_sent_nor_digested():
    problem = landscape.Simulator(list_of, append_level, intervals=4, levels=2)
    before = fingerprint(problem)
    fixed = problem.instance()
    ant_colony(fixed, sum, iterations=2)
    assert fingerprint(problem) == before
    assert b"Simulation" not in pickle.dumps(fixed)
    assert pickle.loads(pickle.dumps(fixed))([1] * 4) == 0.5


def list_of(rng):
    return []


def append_level(taken, interval, level):
    taken.append(level)
    return sum(taken) > 2


def test_threads_share_no_object():
    def advance(taken, interval, level):
        time.sleep(0)  # lets another thread in
        return append_level(taken, interval, level)

    fixed = landscape.Simulator(list_of, advance, intervals=8, levels=2).instance()
    fixed._stepper.fastest_strategy = choose_strategy(SLOW_STEP, 8, False)
    batches = np.random.default_rng(0).integers(2, size=(4, 50, 8))
    with ThreadPoolExecutor(4) as pool:
        found = list(pool.map(fixed, batches))
    np.testing.assert_array_equal(found, (batches.cumsum(axis=-1) <= 2).mean(axis=-1))


def test_a_reused_object_may_be_touched_between_schedules():
    fixed = tank(**BRANCHING["replay"]).instance()
    state = fixed.initial_state.copy()
    fixed.checked_step(state, 0, 1)  # the object now stands after this step, which is remembered
    ONLY_ONE.litres = -99
    assert fixed([1] * INTERVALS) >= 7 / INTERVALS


def test_the_least_recently_used_snapshots_go_first(monkeypatch):
    monkeypatch.setattr(snapshots, "MOST_BYTES", 4000)  # four of the smallest
    kept = snapshots.Snapshots()
    keys = [Tank(np.random.default_rng(0)) for _ in range(5)]
    for key in keys[:4]:
        kept.add(key, 0)
    kept.use(keys[0])
    kept.add(keys[4], 0)
    assert [key in kept for key in keys] == [True, False, True, True, True]
