"""Markov chains that run side by side within a limit on the violation, so that each step is one batch of points."""

from typing import NamedTuple

import numpy as np

from landscape.feasible.splitting.moves import Moves
from landscape.problems.function import Outcome, Problem, feasibility_of, typical_violations
from landscape.support.jit import kernel
from landscape.support.streams import generator, new_stream, next_uniform

_SMALLEST_VIOLATION = np.finfo(float).tiny


class Points(NamedTuple):
    """Points (count, dimension), as floats whatever the space, and the violation of each."""

    coordinates: np.ndarray
    violations: np.ndarray

    def take(self, rows: np.ndarray) -> "Points":
        """Copies of these rows."""
        return Points(self.coordinates[rows], self.violations[rows])


class Run(NamedTuple):
    """What some chains did. A hit is a step after which a chain was within the next limit."""

    ends: Points
    hits: np.ndarray  # by chain
    kept_hits: Points  # for each chain that has any, one of its hits, drawn uniformly
    tried: np.ndarray  # proposals, by kind of move
    accepted: np.ndarray


@kernel
def _accept(
    coordinates: np.ndarray,
    violations: np.ndarray,
    proposals: np.ndarray,
    proposed_violations: np.ndarray,
    kinds: np.ndarray,
    limit: float,
    tried: np.ndarray,
    accepted: np.ndarray,
) -> None:
    """Move each chain whose proposal is within the limit."""
    for chain in range(len(coordinates)):
        tried[kinds[chain]] += 1
        if proposed_violations[chain] <= limit:
            accepted[kinds[chain]] += 1
            violations[chain] = proposed_violations[chain]
            for element in range(coordinates.shape[1]):
                coordinates[chain, element] = proposals[chain, element]


@kernel
def _count_hits(
    coordinates: np.ndarray,
    violations: np.ndarray,
    next_limit: float,
    hits: np.ndarray,
    kept_coordinates: np.ndarray,
    kept_violations: np.ndarray,
    stream: np.ndarray,
) -> None:
    """A chain's k-th hit replaces the one that it kept with the chance 1/k, which leaves each hit as likely."""
    for chain in range(len(coordinates)):
        if violations[chain] > next_limit:
            continue
        hits[chain] += 1
        if next_uniform(stream) * hits[chain] < 1:
            kept_violations[chain] = violations[chain]
            for element in range(coordinates.shape[1]):
                kept_coordinates[chain, element] = coordinates[chain, element]


class Sampler:
    """Draws and moves points of one problem, and counts the evaluations.

    Its violation is the sum of the constraints' violations, each over its typical size, so that all of them fall
    together whatever their units. It is 0 exactly where the problem's own violation says that a point is feasible.
    """

    def __init__(self, problem: Problem, key: np.uint64, budget: int) -> None:
        self.problem = problem
        self.budget = budget
        self.evaluations = 0
        self.rng = generator(key)
        self._stream = new_stream(key)
        self._weights: np.ndarray | None = None

    @property
    def evaluations_left(self) -> int:
        return self.budget - self.evaluations

    def uniform(self, count: int) -> Points:
        """Independent uniform points. The first ones set the constraints' weights."""
        coordinates = self.problem.space.uniform(self.rng, count).astype(float)
        outcome = self._evaluated(coordinates.copy())
        if self._weights is None:
            self._weights = 1 / typical_violations(np.asarray(outcome.constraints))
        return Points(coordinates, self._violations(outcome))

    def run(self, starts: Points, moves: Moves, limit: float, next_limit: float, steps: int) -> Run:
        """Let a chain take `steps` steps from each start, refusing every proposal whose violation is past `limit`."""
        chains = Points(starts.coordinates.copy(), starts.violations.copy())
        kept = Points(starts.coordinates.copy(), starts.violations.copy())
        hits = np.zeros(len(starts.violations), np.int64)
        tried = np.zeros(moves.kind_count, np.int64)
        accepted = np.zeros(moves.kind_count, np.int64)
        for _ in range(steps):
            proposals = moves.propose(chains.coordinates, self._stream)
            proposed_violations = np.full(hits.size, np.nan)  # within no limit
            usable = np.flatnonzero(proposals.usable)
            if usable.size:
                outcome = self._evaluated(proposals.points.take(usable, axis=0))
                proposed_violations[usable] = self._violations(outcome)
            _accept(*chains, proposals.points, proposed_violations, proposals.kinds, limit, tried, accepted)
            _count_hits(*chains, next_limit, hits, *kept, self._stream)
        return Run(chains, hits, kept, tried, accepted)

    def resampled(self, weights: np.ndarray, count: int) -> np.ndarray:
        """`count` row numbers, each row about as often as its share of the weights (systematic resampling)."""
        cumulative = np.cumsum(weights)
        marks = (self.rng.random() + np.arange(count)) / count * cumulative[-1]
        rows = np.searchsorted(cumulative, marks, side="right")
        return np.minimum(rows, np.flatnonzero(weights)[-1])  # rounding may put the last mark past the end

    def _evaluated(self, coordinates: np.ndarray) -> Outcome:
        """The function may change `coordinates`."""
        self.evaluations += len(coordinates)
        points: np.ndarray = coordinates.astype(self.problem.space.dtype, copy=False)
        return feasibility_of(self.problem, points, self.rng, disposable=True)

    def _violations(self, outcome: Outcome) -> np.ndarray:
        total = np.asarray(outcome.violation)
        constraints = np.asarray(outcome.constraints)
        weighted = total
        if self._weights is not None and 1 < self._weights.size == constraints.shape[1]:
            weighted = np.einsum("pc,c->p", np.maximum(constraints, 0), self._weights)
        return np.where(total > 0, np.maximum(weighted, _SMALLEST_VIOLATION), 0.0)
