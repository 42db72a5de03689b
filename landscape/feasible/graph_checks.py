"""Check a finished state graph against real schedules, for what the probes of `merging` cannot show."""

import math

import numpy as np

from landscape.feasible.grouping import group_rows
from landscape.feasible.layers import branch
from landscape.problems.budgets import state_budget
from landscape.problems.overrides import partial_feasibility
from landscape.problems.stepwise import Stepwise
from landscape.support.streams import Purpose

Examples = dict[int, list[float]]  # some values of each entry in which the members of a state differ

_FEW_SCHEDULES = 10**6
_SHORT_DIGITS = 8
_PATHS_TRIED = 1000


def _are_short_decimals(values: list[float]) -> bool:
    """Whether most of these numbers have few decimal digits, but for rounding, as 0.30000000000000004 has."""
    short = [math.isclose(value, float(f"{value:.{_SHORT_DIGITS}g}"), rel_tol=1e-12) for value in values]
    return 2 * sum(short) >= len(short)


def _worth_following(problem: Stepwise, examples: Examples) -> bool:
    """Following every member takes many times as long as the graph, so it is kept for where it is cheap or needed.

    It is needed where a sum can equal a limit, and that takes round numbers.
    """
    if not examples:  # all members of a state are equal to the bit
        return False
    if np.log(problem.space.counts).sum() <= math.log(_FEW_SCHEDULES):
        return True
    return any(_are_short_decimals(values) for values in examples.values())


def holds_for_every_member(problem: Stepwise, layers: list[np.ndarray], examples: Examples) -> bool:
    """Whether the states that schedules really reach, unrounded, fare as the merged states that they belong to.

    This finds a step that is not monotone: `sum == 0.6` refuses the lowest and the highest member of a state, and
    allows one between them. If the members are too many for the budget, a random choice of them is followed.
    """
    if not _worth_following(problem, examples):
        return True
    rng = np.random.default_rng(int(Purpose.AUDIT))
    edges_left = state_budget(problem).checked_edges
    levels_ahead = int(problem.space.counts.sum())
    members = problem.initial_state[None].copy()
    merged_state = np.zeros(1, np.int32)  # of each member
    for interval, edges in enumerate(layers):
        children = branch(problem, members, interval)
        expected = edges.take(merged_state, axis=0)
        if not np.array_equal(np.minimum(children.edges, 0), np.minimum(expected, 0)):
            return False
        edges_left -= expected.size
        levels_ahead -= edges.shape[1]

        targets = expected[expected >= 0]
        distinct = group_rows(np.column_stack([children.keys, targets]), 0, expected=len(members))
        assert distinct is not None  # there is no limit
        rows = np.empty(distinct.size, np.int64)
        rows[distinct.of_row] = np.arange(len(targets))
        affordable = max(edges_left // max(levels_ahead, 1), 1)
        if rows.size > affordable:
            rows = rng.choice(rows, affordable, replace=False)
        members = children.states.take(rows, axis=0)
        merged_state = targets.take(rows)
    return True


def holds_when_run_alone(problem: Stepwise, layers: list[np.ndarray]) -> bool:
    """Whether random schedules, each run from the start, end where the graph says. A key may omit something."""
    rng = np.random.default_rng(int(Purpose.AUDIT))
    schedules = np.zeros((_PATHS_TRIED, len(layers)), np.int16)
    intervals_passed = np.zeros(_PATHS_TRIED)
    rows = np.arange(_PATHS_TRIED)  # of the schedules that are still feasible
    states = np.zeros(_PATHS_TRIED, int)
    for interval, edges in enumerate(layers):
        # Most choices keep to the allowed levels, so that schedules get far; about one in each does not care.
        careful = rng.random((rows.size, 1)) > 1 / len(layers)
        preference = rng.random((rows.size, edges.shape[1]))
        preference[careful & (edges[states] >= 0)] += 1
        levels = preference.argmax(axis=1)
        schedules[rows, interval] = levels

        targets = edges[states, levels]
        rows = rows[targets >= 0]
        states = targets[targets >= 0]
        intervals_passed[rows] += 1

    distinct, first_rows = np.unique(schedules, axis=0, return_index=True)
    return np.array_equal(partial_feasibility(problem, distinct), intervals_passed[first_rows] / len(layers))
