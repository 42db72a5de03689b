"""Built-in feasibility functions of stepwise problems. Each lies between 0 and 1, and is 1 for feasible schedules."""

import functools
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from landscape.feasible.graph import cheap_graph
from landscape.feasible.nearest import FeasiblePaths
from landscape.problems.adapters import AnyProblem
from landscape.problems.overrides import partial_feasibility
from landscape.problems.stepwise import Stepwise
from landscape.values.repair import repair_feasibility
from landscape.values.value import Evaluator, Found, Value

OfSchedules = Callable[[np.ndarray], np.ndarray]  # a number for each checked schedule (count, intervals)


@dataclass(frozen=True, kw_only=True)
class FeasibilityFunction(Value):
    """A measure of how nearly feasible a schedule is."""

    for_instance: Callable[[Stepwise], OfSchedules]
    stops_at_violation: bool = False  # whether it ignores all intervals after the first violation
    counts_passed_intervals: bool = False  # whether it is the share of intervals whose level the step allowed

    def applies_to(self, problem: AnyProblem) -> bool:
        return isinstance(problem, Stepwise)

    def evaluator(self, instance: Stepwise) -> Evaluator:
        function = self.for_instance(instance)

        def evaluate(points: np.ndarray, rng: np.random.Generator | None = None, disposable: bool = False) -> Found:
            values = function(points)
            found = {"value": values, "feasible": values == 1}
            if not self.counts_passed_intervals:
                found["prefix"] = partial_feasibility(instance, points)
            return found

        return evaluate

    def depends_on_intervals_from(self, problem: Stepwise, interval: int, seed: int) -> bool:
        return not self.stops_at_violation


def prefix_share(instance: Stepwise) -> OfSchedules:
    """The share of intervals before the first violation."""
    return functools.partial(partial_feasibility, instance)


def unrepaired_share(instance: Stepwise) -> OfSchedules:
    """The share of intervals that keep their level while the schedule is repaired."""
    return functools.partial(repair_feasibility, instance)


def affordable_paths(instance: Stepwise) -> FeasiblePaths | None:
    """The instance's feasible paths, unless its state graph is too large to pass through it for every point."""
    graph = cheap_graph(instance)
    return None if graph is None else FeasiblePaths(graph.edges)


def unchanged_share(instance: Stepwise) -> OfSchedules:
    """The share of intervals in which a schedule agrees with the nearest feasible one; 0 if none is feasible."""
    paths = affordable_paths(instance)
    if paths is None:
        raise ValueError(
            'value="distance" needs a small state graph, and this problem has none: too few of its states coincide, '
            'or it is a simulator without a key; use value="repair", which needs no graph'
        )

    def share(schedules: np.ndarray) -> np.ndarray:
        changes = np.minimum(paths.distances(schedules), instance.intervals)
        return 1 - changes / instance.intervals

    return share
