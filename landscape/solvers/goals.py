"""The objective that a run has on its instance."""

from collections.abc import Callable
from typing import Any

import numpy as np

from landscape.problems.stepwise import Stepwise
from landscape.solvers.construction import feasible_schedule
from landscape.solvers.objective import HasObjective, Objective, ScheduleFunction
from landscape.support.introspection import required_arguments
from landscape.support.streams import Purpose, generator, stream_keys

Goal = Objective | ScheduleFunction
GoalOrMaker = Goal | Callable[[Stepwise, np.random.Generator], Goal]


def hidden_target(problem: Stepwise, rng: np.random.Generator) -> Objective:
    """The distance to a random feasible schedule, in kW or in levels."""
    levels = np.tile(np.arange(problem.space.counts.max()), (problem.intervals, 1))
    table = getattr(problem, "power_table", levels)  # a problem may have it without being `Powered`
    schedule = feasible_schedule(problem, rng.integers(2**64, dtype=np.uint64))
    chosen = table[np.arange(problem.intervals), schedule]
    horizon = getattr(problem, "horizon", problem.intervals)
    target = chosen.reshape(-1, horizon).sum(axis=0)  # the plants of a fleet add up
    goal = Objective(table, target)
    goal.units = "1" if table is levels else "kW"
    return goal


def goal_of(objective: GoalOrMaker | None, instance: Stepwise, seed: int, index: int) -> Goal:
    """The objective that run number `index` has on its instance."""
    if objective is None and isinstance(instance, HasObjective):
        return instance.objective
    given: Any = hidden_target if objective is None else objective
    if required_arguments(given) == 1:
        return given
    key = stream_keys(seed, Purpose.OBJECTIVE, [index])[0]
    return given(instance, generator(key))
