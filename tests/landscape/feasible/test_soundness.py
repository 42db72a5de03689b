"""What is called exact or proved equals enumeration, also where rounding decides."""

import collections
import math
from unittest import mock

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import landscape
from landscape.feasible import merging
from landscape.solvers import NoFeasibleSchedule, Objective, exact
from tests import reference


def assert_equals_enumeration(problem):
    levels = int(problem.space.counts[0])
    schedules = reference.all_schedules(problem.intervals, levels)
    feasible = schedules[problem(schedules) == 1]
    table = np.random.default_rng(0).normal(size=(problem.intervals, levels))
    assert 10 ** landscape.state_graph(problem).log10_count == pytest.approx(len(feasible))
    if not len(feasible):
        with pytest.raises(NoFeasibleSchedule, match="proved infeasible"):
            exact(problem, Objective(table))
        return
    run = exact(problem, Objective(table))
    assert run.proved
    assert run.objective == pytest.approx(table[np.arange(problem.intervals), feasible].sum(axis=1).min())


@st.composite
def met_exactly(draw, kinds):
    """Uses in tenths or hundredths, and limits that one schedule's sums meet in decimal arithmetic."""
    rng = np.random.default_rng(draw(st.integers(0, 2**32)))
    entries, levels, intervals = draw(st.integers(1, 4)), draw(st.integers(2, 3)), draw(st.integers(4, 8))
    unit = draw(st.sampled_from([10, 100]))
    use = rng.integers(1, 10, (levels, entries))
    sums = use[rng.integers(levels, size=intervals)].sum(axis=0)
    mix = rng.choice([-1, 1], entries)
    loose = {"use": use / unit, "most": [100] * entries, "intervals": intervals}
    limits = {
        "each": {"most": sums / unit},
        "mixed": {"mix": mix, "most_mixed": mix @ sums / unit},
        "equal": {"exactly": sums[0] / unit},
        "restart": {"most": sums / unit + 1e-9, "restart_above": use[:, 0].sum() / unit, "exactly": 0},
    }
    return loose | limits[draw(st.sampled_from(kinds))]


@settings(max_examples=150)
@given(met_exactly(["each", "mixed", "equal", "restart"]))
def test_limits_that_sums_meet_exactly(budgets, given):
    assert_equals_enumeration(budgets(**given))


@settings(max_examples=150)
@given(met_exactly(["each", "mixed", "restart"]))
def test_corners_alone_suffice_for_a_monotone_step(budgets, given):
    """Large graphs rest on them, since their members are too many to follow."""
    with mock.patch.object(merging, "holds_for_every_member", return_value=True):
        assert_equals_enumeration(budgets(**given))


@pytest.mark.parametrize(
    ("use", "most", "count"), [([[0.3, 0.1], [0.2, 0.3]], [2.0, 1.2], 35), ([[0.9, 0.7], [0.1, 0.8]], [3.8, 4.4], 10)]
)
def test_two_budgets_in_tenths(budgets, use, most, count):
    problem = budgets(use, most, 6)
    found = landscape.feasible_share(problem)
    assert found.status == "exact"
    assert 10 ** found.log10_count.item() == pytest.approx(count)
    assert (problem(landscape.state_graph(problem).sample(100)) == 1).all()


def test_a_sum_that_must_equal_its_limit_after_many_intervals(budgets):
    """The lowest and the highest sum near 11 both miss it, so corners alone would not notice."""
    ways = {0.0: 1}
    for _ in range(40):
        before, ways = ways, collections.Counter()
        for total, count in before.items():
            for use in (0.1, 0.2, 0.7):
                ways[total + use] += count
    graph = landscape.state_graph(budgets([[0.1], [0.2], [0.7]], [100], 40, exactly=11.0))
    assert graph.log10_count == pytest.approx(math.log10(ways[11.0]))


def test_members_that_take_different_branches_of_the_step_are_not_merged(budgets):
    """0.1 + 0.2 + 0.3 is above 0.6, and restarts; 0.3 + 0.2 + 0.1 does not. No verdict shows it."""
    assert landscape.state_graph(budgets([[0.1], [0.2], [0.3]], [100], 8, restart_above=0.6)).tolerance == 0


def test_with_slack_several_decimal_entries_still_merge(budgets):
    graph = landscape.state_graph(budgets([[0.3, 0.1, 0.7], [0.2, 0.3, 0.1]], [100, 12 + 1e-9, 100], 60))
    assert graph.tolerance > 0
    assert graph.states <= 61 * 62 / 2  # one for each number of times that level 1 was chosen
    assert 10**graph.log10_count == pytest.approx(sum(math.comb(60, times) for times in range(31)))


def test_a_simulator_runs_each_schedule_of_the_check_once():
    class Tank:
        level = 2

    def advance(tank, interval, level):
        tank.level += level - 1
        return int(not 0 <= tank.level <= 4)

    problem = landscape.Simulator(lambda rng: Tank(), advance, intervals=3, levels=3, key=lambda tank: tank.level)
    assert not problem.compiled  # the audit is over
    with mock.patch.object(type(problem), "evaluate", autospec=True, side_effect=type(problem).evaluate) as evaluate:
        assert 10 ** landscape.state_graph(problem).log10_count == pytest.approx(25)
    assert 0 < sum(len(call.args[1]) for call in evaluate.call_args_list) <= 27
