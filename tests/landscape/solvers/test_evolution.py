import numpy as np
import pytest

import landscape
import models
from landscape.solvers import NoFeasibleSchedule, cma_es
from tests import reference

TIGHT = {"intervals": 6, "levels": 3, "initial_temperature": 67, "store_kg": 600, "heat_demand_kw": [3] * 6}
TIGHT["interval_minutes"] = 15
PRICES = [1, 5, 2, 7, 3, 4]


def test_cma_es_solves_a_small_case_without_global_random_state():
    plant = models.CHP(intervals=6, initial_temperature=60)
    goal = models.LoadBalancing(plant, [0, 1.3, 4.7, 0, 1.3, 1.3])
    before = repr(np.random.get_state())  # noqa: NPY002
    run, again = (cma_es(plant, goal, evaluations=1500) for _ in range(2))
    assert (run.schedule.tolist(), run.feasible) == ([0, 1, 2, 0, 1, 1], True)
    np.testing.assert_array_equal(run.convergence, again.convergence)
    assert repr(np.random.get_state()) == before  # noqa: NPY002
    hopeless = models.CHP(intervals=6, heat_demand_kw=500)
    assert not cma_es(hopeless, goal, evaluations=50).feasible


def test_cma_es_leaves_the_global_generator_alone_on_long_schedules():
    plant = models.CHP(300, levels=4, initial_temperature=60)
    before = np.random.get_state()[1:3]  # noqa: NPY002
    landscape.solvers.cma_es(plant, models.LoadBalancing(plant, 2.0), evaluations=150)
    np.testing.assert_equal(np.random.get_state()[1:3], before)  # noqa: NPY002


def best_profit(plant):
    return models.Profit(plant, PRICES)(reference.feasible_schedules(TIGHT)).max()


def test_partial_feasibility_as_a_users_penalty_gives_the_default_run():
    plant = models.CHP(**TIGHT)
    goal = models.Profit(plant, PRICES)
    runs = [
        cma_es(plant, goal, evaluations=300, penalty=penalty)
        for penalty in (None, "prefix", lambda instance, schedules: instance(schedules))
    ]
    for run in runs[1:]:
        np.testing.assert_array_equal(run.convergence, runs[0].convergence)


def test_the_search_follows_its_penalty():
    """With a flat objective, only the penalty can lead to a schedule of 12 given levels out of 3¹²."""
    plant = models.CHP(intervals=12, store_kg=10**6, initial_temperature=60)
    wanted = np.arange(12) % 3
    seen = []

    def closeness(instance, schedules):
        values = -np.abs(schedules - wanted).sum(axis=1)
        seen.append(values.max())
        return values

    cma_es(plant, lambda schedule: 0.0, evaluations=700, penalty=closeness)
    assert max(seen) == 0


def test_among_feasible_schedules_the_objective_alone_picks_the_result():
    plant = models.CHP(intervals=4, store_kg=10**6, initial_temperature=60)
    seen = []

    def total(schedule):
        seen.append(schedule.sum())
        return float(schedule.sum())

    run = cma_es(plant, total, evaluations=200, penalty=lambda instance, schedules: 99.0 * schedules.sum(axis=1))
    assert run.objective == min(seen) < max(seen)


@pytest.mark.parametrize("penalty", [None, "distance"])
def test_the_decoder_evaluates_only_feasible_schedules_and_finds_the_best(penalty):
    plant = models.CHP(**TIGHT)
    profit = models.Profit(plant, PRICES)
    seen = []

    def loss(schedule):
        seen.append(schedule.copy())
        return -profit(schedule)

    run = cma_es(plant, loss, evaluations=600, decoder=True, penalty=penalty)
    assert plant([2] * 6) < 1
    assert (plant(np.array(seen)) == 1).all()
    assert -run.objective == pytest.approx(best_profit(plant))


def test_the_decoder_says_when_it_cannot_work():
    hopeless = models.CHP(intervals=6, heat_demand_kw=500)
    with pytest.raises(NoFeasibleSchedule, match="proved infeasible"):
        cma_es(hopeless, sum, decoder=True)
    keyless = landscape.Simulator(lambda rng: [], lambda it, interval, level: 0, intervals=3, levels=2)
    with pytest.raises(landscape.TooManyStates, match="key"):
        cma_es(keyless, sum, decoder=True)
