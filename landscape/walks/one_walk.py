"""One walk: from a start, moves are proposed in batches, evaluated, and accepted or refused."""

import functools
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from landscape.problems.adapters import AnyProblem
from landscape.problems.calls import stacked
from landscape.problems.function import Problem
from landscape.problems.stepwise import Stepwise
from landscape.support.streams import generator
from landscape.values.of_schedules import affordable_paths
from landscape.values.value import Found
from landscape.walks.acceptance import Rule, first_accepted, merit
from landscape.walks.neighbours import Mover
from landscape.walks.walker import Walker

BATCH_ELEMENTS = 2**18  # of the points evaluated in one call; fixed, as a function's rounding may depend on it

Evaluate = Callable[[np.ndarray], Found]


class Walk(NamedTuple):
    """What was found at the points that a walk visited, and what it cost."""

    found: Found
    evaluations: int  # the start, and every proposal that was judged
    failures: int  # among those


class InstanceWalker:
    """Takes walks on one instance. What they share, such as its state graph, is made once."""

    def __init__(self, instance: AnyProblem, walker: Walker) -> None:
        self.instance = instance
        self.walker = walker
        self._evaluate = walker.value.evaluator(instance)
        self._batch_size = max(1, BATCH_ELEMENTS // instance.space.dimension)
        self._true_distance = _true_distance(instance) if walker.with_distances else None
        # Where the best points are unknown, the best point of each walk stands in for them.
        self.guesses_distances = walker.with_distances and self._true_distance is None

    def walk(self, start: np.ndarray, move: Mover, noise_key: np.uint64) -> Walk:
        """The walk from `start`. It is shorter than `steps` if it got stuck."""
        instance = self.instance
        rule = self.walker.rule
        noisy = isinstance(instance, Problem) and instance.noisy
        rng = generator(noise_key) if noisy else None

        # Points that nothing else needs are written once, in the type that the function receives.
        points_needed = rule is not None or self.walker.with_distances or self.walker.with_points
        disposable = isinstance(instance, Problem) and not points_needed
        if disposable:
            start = start.astype(instance.space.dtype)
        evaluate = functools.partial(self._evaluate, rng=rng, disposable=disposable)

        parts = [self._with_extras(start[None], evaluate(start[None].copy()))]
        refusals = 0
        failures = 0
        if rule is None:
            self._take_every_move(start, move, evaluate, parts)
        else:
            refusals, failures = self._take_accepted_moves(rule, start, move, evaluate, parts)

        found = _joined(parts)
        if self.guesses_distances:
            self._add_distance_to_best(found)
        if "violation" in found:
            failures += int(np.isnan(found["value"]).sum())
        return Walk(found, len(found["value"]) + refusals, failures)

    def _take_every_move(self, point: np.ndarray, move: Mover, evaluate: Evaluate, parts: list[Found]) -> None:
        """Append to `parts` what is found along the rest of the walk."""
        for taken in range(1, self.walker.steps, self._batch_size):
            count = min(self.walker.steps - taken, self._batch_size)
            points = move(point, count, True)
            point = points[-1].copy()  # before the function can change it
            parts.append(self._with_extras(points, evaluate(points)))

    def _take_accepted_moves(
        self, rule: Rule, point: np.ndarray, move: Mover, evaluate: Evaluate, parts: list[Found]
    ) -> tuple[int, int]:
        """Append a part for each accepted move. Gives the number of refused moves, and of failures among them."""
        patience = self.walker.patience
        maximize = self.walker.value.maximizes(self.instance)
        refusals = 0
        refusals_in_a_row = 0
        failures = 0
        while len(parts) < self.walker.steps and refusals_in_a_row < patience:
            # Batches grow with the refusals, so few proposals are wasted while most are accepted.
            count = min(refusals_in_a_row + 2, patience - refusals_in_a_row, self._batch_size)
            proposals = move(point, count, False)
            found = evaluate(proposals)
            row = first_accepted(rule, found, parts[-1], maximize)

            refused = count if row is None else row
            refusals += refused
            failures += int(np.isnan(found["value"][:refused]).sum())
            if row is None:
                refusals_in_a_row += refused
                continue
            refusals_in_a_row = 0
            accepted = proposals[[row]]  # a copy, so that the batch can be freed
            at_accepted = {name: series[[row]] for name, series in found.items()}
            parts.append(self._with_extras(accepted, at_accepted))
            point = accepted[0]
        return refusals, failures

    def _with_extras(self, points: np.ndarray, found: Found) -> Found:
        """`found`, with the points and their distances if those are wanted."""
        if self._true_distance is not None:
            found["distance"] = self._true_distance(points)
        if self.walker.with_points or self.guesses_distances:
            found["point"] = points
        return found

    def _add_distance_to_best(self, found: Found) -> None:
        points = found["point"] if self.walker.with_points else found.pop("point")
        if "objective" in found:
            best = merit(found["objective"], self.instance.maximize).argmax()
        else:
            best = merit(found["value"], self.walker.value.maximizes(self.instance)).argmax()
        found["distance"] = self.instance.space.distance(points, points[best])


def _true_distance(instance: AnyProblem) -> Callable[[np.ndarray], np.ndarray] | None:
    """The function that gives the distance to the nearest feasible schedule or known optimum, if there is one."""
    if isinstance(instance, Stepwise):
        paths = affordable_paths(instance)
        return None if paths is None else paths.distances
    optima = instance.optima
    if optima is None:
        return None

    def to_nearest_optimum(points: np.ndarray) -> np.ndarray:
        return np.min([instance.space.distance(points, optimum) for optimum in optima], axis=0)

    return to_nearest_optimum


def _joined(parts: list[Found]) -> Found:
    joined = {}
    for name in parts[0]:
        # A batch in which every evaluation failed did not learn the number of constraints, so it must be padded.
        join = stacked if name == "constraint_violation" else np.concatenate
        joined[name] = join([part[name] for part in parts])
    return joined
