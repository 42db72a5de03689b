import json

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

import landscape
import models
from landscape.solvers import NoFeasibleSchedule, Objective, ant_colony
from landscape.solvers.construction import Ants
from landscape.solvers.hardness import blind_ants
from landscape.solvers.learning import Best, Learning, Parameters
from landscape.solvers.pheromone import Pheromone
from studies.reproduce import scenarios
from tests import reference

STRONGEST = {"priority": "objective", "local_search": True}


def sum_to(state, interval, level, data):
    state[0] += level * data.sizes[interval]
    if state[0] > data.total:
        return 1
    return 2 if interval == len(data.sizes) - 1 and state[0] < data.total else 0


def subset_sum(sizes, total, levels=2):
    data = {"sizes": sizes, "total": total}
    return landscape.Stepwise(
        sum_to, [0], intervals=len(sizes), levels=levels, data=data, constraints=["over", "under"]
    )


def anything(problem):
    return Objective(np.zeros((problem.intervals, problem.space.counts.max())))


@given(reference.plants(), st.booleans(), st.sampled_from(["ant_system", "max_min"]))
def test_every_schedule_is_feasible_by_the_slow_simulator(given, local_search, variant):
    plant = models.CHP(**given)
    goal = models.LoadBalancing(plant, 2.5)
    try:
        run = ant_colony(plant, goal, iterations=4, local_search=local_search, variant=variant, max_backtracks=2000)
    except NoFeasibleSchedule as failure:
        prefix = failure.prefix.tolist()
    else:
        prefix = run.schedule.tolist()
        assert len(prefix) == given["intervals"]
        assert run.objective == pytest.approx(
            np.linalg.norm([reference.power_kw(x, given["levels"]) - 2.5 for x in prefix])
        )
    assert reference.feasible_prefix(prefix, given) == len(prefix)


def test_backtracks_by_hand():
    # Highest first, for 4 of (3, 2, 2): 3, 3+0, dead end; back to 3, nothing left; back to the start; 0, 2, 2.
    problem = subset_sum([3, 2, 2], 4)
    run = ant_colony(problem, anything(problem), ants=2, iterations=1, priority="highest", gamma=1)
    assert run.schedule.tolist() == [0, 1, 1]
    assert run.backtracks.tolist() == [[2, 2]]
    assert run.backtracks_by_interval.tolist() == [2, 2, 0]


def test_one_pheromone_update_by_hand():
    pheromone = Pheromone(2, 0.12, rho=0.5, alpha=1.0)
    pheromone.update(np.array([[1, 2], [1, 0]], np.int16), np.array([4.0, 0.1]), 0.12)
    count, before, level, tau, _ = pheromone.edges
    # Edge 0→1 gets both deposits; 1→0 would hold 0.06 + 0.05, so it is at the minimum like every other edge.
    assert count.tolist() == [1, 1]
    assert (before[:, 0].tolist(), level[:, 0].tolist(), pheromone.common) == ([0, 1], [1, 2], 0.12)
    assert tau[:, 0].tolist() == pytest.approx([0.06 + 0.5 * 4.1, 0.06 + 0.5 * 4])


def test_choices_follow_equation_15_among_the_feasible_levels():
    problem, pheromone = subset_sum([1, 1], 2, levels=4), Pheromone(2, 1.0, rho=1.0, alpha=0.5)
    pheromone.update(np.array([[1, 1]], np.int16), np.array([16.0]), 1.0)
    first = Ants(problem, 20_000, np.uint64(1)).construct(np.tile([1.0, 1, 3, 9], (2, 1)), pheromone, 0.25)[:, 0]
    expected = 0.75 * np.array([1, 4, 3]) / 8 + 0.25 * np.array([0, 1, 0])
    assert stats.chisquare(np.bincount(first), 20_000 * expected)[1] > 0.001


@given(st.lists(st.integers(1, 30), min_size=2, max_size=8), st.integers(1, 60))
def test_subset_sum_verdicts_equal_enumeration(sizes, total):
    problem = subset_sum(sizes, total)
    if total in reference.all_schedules(len(sizes), 2) @ sizes:
        assert ant_colony(problem, anything(problem), iterations=1).schedule @ sizes == total
    else:
        with pytest.raises(NoFeasibleSchedule, match="proved infeasible"):
            ant_colony(problem, anything(problem))


def test_a_large_infeasible_instance_ends_with_its_deepest_prefix():
    plant = models.CHP(initial_temperature=60, heat_demand_kw=[3] * 60 + [500] * 36)
    with pytest.raises(NoFeasibleSchedule, match="budget of 100,000 backtracks ran out") as caught:
        ant_colony(plant, anything(plant))
    assert (caught.value.proved, caught.value.prefix.size, caught.value.constraint) == (False, 60, "min_temperature")


@pytest.mark.parametrize("regime", scenarios.REGIMES)
def test_pheromone_is_what_learns(regime):
    def error_kw(**options):
        cube = landscape.analyze(
            scenarios.plant(regime, levels=4), walks=0, solver="ant_colony", solver_options=options, runs=6, workers=1
        )
        return cube.mean_absolute_error.mean().item()

    assert error_kw() <= 0.044
    assert error_kw(variant="max_min") < 0.1
    assert error_kw(alpha=0) > 0.5


@pytest.mark.parametrize("options", [{}, STRONGEST, {"variant": "max_min"}])
def test_the_unit_does_not_matter(options):
    plant = scenarios.plant("constrained", levels=4, intervals=48)
    prices = scenarios.solar_prices(2 * scenarios.hours_of(plant))
    assert prices.min() < 0
    target = np.full(48, 2.15)  # half-way between two levels, so ties abound
    goals = [lambda k: models.Cost(plant, prices * k), lambda k: Objective(plant.power_table * k, target * k)]
    if options is not STRONGEST:
        goals.append(lambda k: lambda x: k * plant.power_kw(x) @ prices)
    for goal in goals:
        one, other = (ant_colony(plant, goal(factor), iterations=40, **options) for factor in (1, 1000))
        np.testing.assert_array_equal(one.schedule, other.schedule)
        assert other.objective == pytest.approx(1000 * one.objective)


def test_budgets_and_ctrl_c_return_the_best_so_far():
    plant, seen = models.CHP(intervals=24), []

    def interrupted(x):
        if len(seen) == 35:
            raise KeyboardInterrupt
        seen.append(float(x.sum()))
        return seen[-1]

    run = ant_colony(plant, interrupted)
    assert (run.stopped, run.feasible, run.objective, run.backtracks.shape) == (
        "interrupted",
        True,
        min(seen[:30]),
        (3, 10),
    )
    calls = []
    run = ant_colony(plant, lambda x: calls.append(1) or x.sum(), evaluations=95, local_search=True)
    assert run.stopped == "evaluations"
    assert len(calls) == run.evaluations <= 95
    assert ant_colony(plant, anything(plant), seconds=1e-9).stopped == "seconds"


def test_a_thousand_levels():
    plant = models.CHP(levels=1000, initial_temperature=60)
    run = ant_colony(plant, models.LoadBalancing(plant, 1.4), iterations=5, **STRONGEST)
    assert run.feasible
    assert run.objective < 2


@pytest.mark.parametrize("goal", [scenarios.heavy_target, scenarios.profit_day])
def test_the_strongest_colony_is_near_the_exact_optimum(goal):
    gaps = []
    for index in range(3):
        plant = scenarios.plant("constrained", levels=4, intervals=24).instance(0, index)
        objective = goal(plant, np.random.default_rng(index))
        exact = models.exact_optimum(plant, objective, gap=4e-3)
        gaps.append(abs(ant_colony(plant, objective, iterations=200, **STRONGEST).objective / exact.bound - 1))
    assert np.median(gaps) < 0.01


def test_tuning_finds_that_pheromone_helps():
    cube = landscape.tune(
        models.CHP(intervals=32), {"alpha": (0, 1)}, trials=8, runs=3, solver_options={"iterations": 100}
    )
    assert sorted((cube.alpha * 8).astype(int).values) == list(range(8))  # a Halton sequence fills every eighth
    assert (cube.problem, json.loads(cube.parameters)["intervals"]) == ("CHP", 32)
    errors = cube.objective.mean("run").sortby("alpha")
    assert errors[0] == errors.max() > 1.5 * errors.min()


@pytest.mark.parametrize(
    ("factory", "objective", "least"),
    [
        (scenarios.random_plant, None, 0.8),
        pytest.param(scenarios.random_plant, scenarios.profit_day, 0.8, marks=pytest.mark.slow),
        pytest.param(scenarios.random_car, scenarios.cost_day, 0.6, marks=pytest.mark.slow),
    ],
)
def test_hardness_orders_problems_for_their_objective(factory, objective, least):
    runs = {"solver": "ant_colony", "objective": objective, "runs": 2, "workers": 1}
    cube = landscape.sweep(factory, {"number": range(5000, 5016)}, walks=0, hardness=True, **runs)
    assert stats.spearmanr(cube.hardness.mean("run"), cube.backtracks.mean("run"))[0] > least


def test_hardness_sees_what_the_objective_does_to_the_ants():
    """Blind ants charge this car in time; ants that save money do not."""
    car = models.Car(trip_kwh=8, initial_charge_kwh=0, capacity_kwh=99)
    thrifty, lavish = (landscape.hardness(car, objective=goal(car, 0.3)) for goal in (models.Cost, models.Profit))
    assert thrifty > 0.01 > lavish
    assert np.isnan(landscape.hardness(models.CHP(heat_demand_kw=60)))


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"rho": 2}, "rho must be between"),
        ({"alpha": np.nan}, "alpha must be a finite"),
        ({"ants": 0}, "ants must be at least 1"),
        ({"priority": "objectiv"}, "did you mean 'objective'"),
        ({"priority": [1, 0, 1]}, "priority must be positive"),
        ({"objective": Objective(np.ones((4, 3)))}, r"objective is for \(4, 3\)"),
        ({"objective": lambda x: np.nan}, "not finite"),
    ],
)
def test_bad_input_names_its_cause(options, cause):
    plant = models.CHP()
    with pytest.raises(ValueError, match=cause):
        ant_colony(plant, **{"objective": anything(plant), **options})


def test_a_pause_changes_nothing():
    problem = subset_sum([9, 7, 7, 5, 5, 3, 3, 2], 21)
    found = []
    for pause in (1, 3, 10**9):
        ants = Ants(problem, 20, np.uint64(5), max_backtracks=12)
        ants._pause = pause
        schedules = ants.construct_blindly()
        found.append((schedules.tolist(), ants.trails.backtracks.tolist(), ants.trails.by_interval.tolist()))
    assert found[0] == found[1] == found[2]
    assert 0 < len(found[0][0]) < 20


def odd_total_simulator():
    def advance(total, interval, level):
        total[0] += 2 * level
        return interval == 59 and total[0] != 61

    return landscape.Simulator(lambda rng: [0], advance, intervals=60, levels=2)


@pytest.mark.parametrize("make", [lambda: subset_sum([2] * 60, 61), odd_total_simulator], ids=["compiled", "simulator"])
def test_seconds_stop_an_ant_that_is_lost(make):
    """No sum of twos is odd, which an ant only learns from about 10¹⁷ dead ends."""
    problem = make()
    with pytest.raises(NoFeasibleSchedule, match="seconds ran out") as caught:
        ant_colony(problem, anything(problem), seconds=0.01, max_backtracks=10**15)
    assert (caught.value.proved, caught.value.prefix.size) == (False, 59)


def test_seconds_keep_the_ants_that_arrived_before_one_was_lost():
    problem = subset_sum([1] + [2] * 59, 61)  # without the 1, an ant is lost
    priority = np.array([[1, 9]] + [[1, 1]] * 59)
    run = ant_colony(
        problem, anything(problem), ants=500, gamma=0, priority=priority, seconds=0.2, max_backtracks=10**15
    )
    assert (run.stopped, run.feasible, run.gave_up) == ("seconds", True, 0)
    assert 0 < run.evaluations < 500
    assert run.backtracks[0, run.evaluations] > 0
    assert not run.backtracks[0, run.evaluations + 1 :].any()


def test_solvers_name_an_overridden_evaluate_that_disagrees_with_the_step():
    class Stricter(models.CHP):
        def evaluate(self, schedules):
            return super().evaluate(schedules) / 2

    plant = Stricter(intervals=6)
    with pytest.raises(ValueError, match="Stricter overrides evaluate, which gives 0.5"):
        ant_colony(plant, anything(plant), iterations=1)


def test_in_the_max_min_system_the_best_so_far_deposits_every_fifth_iteration():
    learning = Learning(subset_sum([1, 1], 1), Parameters(variant="max_min", rho=1), ants=1, has_floor=True)
    best = Best(0.1, 0.1, np.array([0, 1], np.int16))
    depositors = []
    for _ in range(10):
        learning.update(np.array([[1, 0]], np.int16), np.array([0.11]), best)
        depositors.append(learning.pheromone.edges.level[0, 0])  # with rho = 1, only the last deposit is left
    assert depositors == [1, 1, 1, 1, 0] * 2


def test_a_cube_gives_the_share_of_ants_that_give_up():
    """Without backtracks, an ant arrives only if it leaves out the 3 and takes the first 2."""
    problem = subset_sum([3, 2, 2], 4)
    options = {"ants": 2000, "iterations": 1, "max_backtracks": 0}
    cube = landscape.analyze(
        problem, walks=0, solver="ant_colony", objective=anything(problem), solver_options=options, runs=1, workers=1
    )
    assert cube.gave_up.item() == pytest.approx(0.75, abs=0.04)


def test_branching_is_the_geometric_mean_of_the_allowed_levels():
    """The only schedule is 0, 1, 1. Both levels are allowed in its first two intervals, and one in the last."""
    assert blind_ants(subset_sum([3, 2, 2], 4), 0, 0).branching == pytest.approx(4 ** (1 / 3))
