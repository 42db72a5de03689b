"""Objectives, and their conversion to a cost that has no unit."""

import math
from collections.abc import Callable
from typing import Protocol, TypeVar, runtime_checkable

import numpy as np
from numpy.typing import ArrayLike

from landscape.problems.function import Problem
from landscape.problems.spaces import Grid
from landscape.problems.stepwise import Stepwise
from landscape.support.checks import finite_array, read_only
from landscape.support.jit import kernel


@kernel
def _totals(schedules: np.ndarray, table: np.ndarray, slots: int) -> np.ndarray:
    """The chosen entries (schedule, slot). Entries that lie `slots` intervals apart are added up."""
    totals = np.zeros((len(schedules), slots))
    for row in range(len(schedules)):
        for first in range(0, len(table), slots):
            for slot in range(slots):
                totals[row, slot] += table[first + slot, schedules[row, first + slot]]
    return totals


@kernel
def _evaluate(schedules: np.ndarray, table: np.ndarray, target: np.ndarray, values: np.ndarray) -> None:
    """Fill `values` with the distance of each schedule's entries to the target or, if that is empty, their sum."""
    totals = _totals(schedules, table, target.size or len(table))
    for row in range(len(schedules)):
        value = 0.0
        if target.size:
            for slot in range(target.size):
                value += (totals[row, slot] - target[slot]) ** 2
            value = math.sqrt(value)
        else:
            for slot in range(len(table)):
                value += totals[row, slot]
        values[row] = value


class Objective:
    """An objective given as a table, which solvers evaluate in compiled code. Call it on a schedule or a batch.

    Parameters
    ----------
    table : array (intervals, levels)
        Without a target, the objective is the sum of the chosen entries.
    target : array, optional
        With one, it is the chosen entries' Euclidean distance to it, and `mean_absolute_error(schedule)` gives the
        mean distance. If the table has several times the target's length, as for a fleet, entries that lie a target's
        length apart are added first.
    maximize : bool
        Whether a higher sum is better.

    Examples
    --------
    >>> import landscape
    >>> table = [[0, 1, 2], [0, 3, 6]]
    >>> print(landscape.solvers.Objective(table)([2, 1]), landscape.solvers.Objective(table, [4, 0])([1, 0]))
    5.0 3.0
    """

    units = "1"

    def __init__(self, table: ArrayLike, target: ArrayLike | None = None, *, maximize: bool = False) -> None:
        self.table = read_only(finite_array("table", table), float)
        self.maximize = bool(maximize)
        self.target = read_only(() if target is None else finite_array("target", target), float)
        if self.table.ndim != 2:
            raise ValueError(f"table must have the shape (intervals, levels), got {self.table.shape}")
        if target is None:
            return
        if self.target.ndim != 1 or not self.target.size or len(self.table) % self.target.size:
            raise ValueError(f"a target of shape {self.target.shape} does not fit {len(self.table)} intervals")
        if maximize:
            raise ValueError("the distance to a target can only be minimised")

    def __call__(self, schedule: ArrayLike) -> np.ndarray:
        """The value of a schedule, or of a batch (..., intervals)."""
        schedules = Grid(*self.table.shape).check(schedule, "schedule")
        values = self.evaluate(schedules.reshape(-1, len(self.table)))
        return values.reshape(schedules.shape[:-1])[()]

    def evaluate(self, schedules: np.ndarray) -> np.ndarray:
        """Values of checked int16 schedules (count, intervals)."""
        values = np.empty(len(schedules))
        _evaluate(np.ascontiguousarray(schedules), self.table, self.target, values)
        return values

    def mean_absolute_error(self, schedule: ArrayLike) -> float:
        """The mean distance to the target an interval, in the target's unit."""
        if not self.target.size:
            raise ValueError("only an objective with a target has a mean absolute error")
        schedules = Grid(*self.table.shape).check(schedule, "schedule").reshape(1, len(self.table))
        errors = _totals(schedules, self.table, self.target.size) - self.target
        return float(np.abs(errors).mean())

    def level_costs(self) -> np.ndarray:
        """What each choice adds to the cost, lower being better. Units that share a target share it by their size."""
        if not self.target.size:
            return -self.table if self.maximize else self.table
        ranges = np.ptp(self.table, axis=1) + np.finfo(float).tiny
        sizes = ranges.reshape(-1, self.target.size)  # (unit, interval)
        own_targets = sizes / sizes.sum(axis=0) * self.target
        return (self.table - own_targets.reshape(-1, 1)) ** 2


ScheduleFunction = Callable[[np.ndarray], float]
Given = TypeVar("Given")


@runtime_checkable
class HasObjective(Protocol):
    """A problem that brings its own objective, which solvers use if given no other."""

    objective: Objective | ScheduleFunction


def given_or_own(objective: Given | None, problem: Stepwise) -> Given | Objective | ScheduleFunction | None:
    """The given objective, or else the problem's own, if it has one."""
    if objective is None and isinstance(problem, HasObjective):
        return problem.objective
    return objective


class ScaledObjective:
    """An objective of either kind, with a scale that maps its values to costs that do not depend on its unit.

    For a table, cost 0 is the best value conceivable and 1 a typical worst. For a function, the first two different
    values set the scale.
    """

    evaluate: Callable[[np.ndarray], np.ndarray]  # the values of checked schedules (count, intervals)

    def __init__(self, problem: Stepwise, objective: object) -> None:
        objective = given_or_own(objective, problem)
        self.sign = -1.0 if getattr(objective, "maximize", False) else 1.0
        self.tabular = objective if isinstance(objective, Objective) else None
        self._floor = math.nan  # the signed value of cost 0
        self._span = 0.0  # from there to cost 1
        if self.tabular is not None:
            self._scale_by_table(self.tabular, problem)
            self.evaluate = self.tabular.evaluate
        elif callable(objective):
            self.evaluate = Problem(objective, problem.space, batched=False).evaluate
        else:
            raise ValueError(f"the objective must be an Objective or a function of a schedule, got {objective!r}")

    def _scale_by_table(self, objective: Objective, problem: Stepwise) -> None:
        table = objective.table
        shape = (problem.intervals, int(problem.space.counts.max()))
        if table.shape != shape:
            raise ValueError(f"the objective is for {table.shape} intervals and levels, but the problem has {shape}")
        span = float(np.ptp(table, axis=1).sum())
        if objective.target.size:
            span /= math.sqrt(len(table))
            self._floor = 0.0
        else:
            self._floor = float((self.sign * table).min(axis=1).sum())
        self._span = span or 1.0

    def costs(self, values: np.ndarray) -> np.ndarray:
        """The costs of values, lower being better. They are rounded, so that a change of unit cannot break a tie."""
        signed = values if self.sign > 0 else -values
        if not self._span:
            if math.isnan(self._floor):
                self._floor = signed[0]
            self._span = float(np.abs(signed - self._floor).max())
        scale = 1e10 / (self._span or 1.0)
        return np.rint((signed - self._floor) * scale) * 1e-10
