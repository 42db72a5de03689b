"""Climbs in a space that is too large to list. They follow the rule of the enumeration, or say that they gave up."""

import math
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass, field

import numpy as np

from landscape.optima.neighbourhood import CHANGE, Neighbourhood
from landscape.optima.ranking import PointRanker, Scores

_SORTABLE = np.dtype(">u2")  # as bytes, such points sort lexicographically


def keys_of(points: np.ndarray) -> list[bytes]:
    """Each point as bytes, which can be hashed and sorted."""
    sortable = np.ascontiguousarray(points, _SORTABLE)
    one_row = f"V{_SORTABLE.itemsize * points.shape[1]}"
    return sortable.view(one_row).ravel().tolist()


@dataclass(eq=False)
class Summit:
    """Where climbs ended: an optimum if it is `confirmed`, else all places of one score at which a climb gave up."""

    key: bytes
    value: float
    violation: float
    confirmed: bool
    plateau_size: float = math.nan
    members: list[bytes] = field(default_factory=list)  # of the plateau, but for changes after a schedule's violation
    starts: int = 0
    escapes: "Counter[Summit]" = field(default_factory=Counter)
    complete: bool = False  # whether every escape was followed to an optimum


class Climber:
    """Climbs from points, remembers where each one led, and stops evaluating at the `budget`."""

    def __init__(self, ranker: PointRanker, neighbourhood: Neighbourhood, budget: int, plateau_limit: int) -> None:
        self.ranker = ranker
        self.neighbourhood = neighbourhood
        self.budget = budget
        self.plateau_limit = plateau_limit
        self.summits: dict[bytes | str, Summit] = {}
        self._ends: dict[bytes, Summit] = {}

    @property
    def spent(self) -> bool:
        return self.ranker.evaluations >= self.budget

    def point(self, key: bytes) -> np.ndarray:
        return np.frombuffer(key, _SORTABLE).astype(self.neighbourhood.dtype)

    def climb(self, key: bytes) -> Summit:
        """The summit that steepest ascent reaches from a point."""
        path = []
        while key not in self._ends:
            path.append(key)
            points, scores, ranks = self._look_around(key)
            best_rank = ranks.min()
            if best_rank < ranks[0] and not self.spent:
                key = min(keys_of(points[ranks == best_rank]))
                continue
            here = Summit(key, float(scores.value[0]), float(scores.violation[0]), confirmed=False)
            beats_all_neighbours = bool((ranks[1:] > ranks[0]).all())
            found = self._leave_plateau(here, beats_all_neighbours)
            if isinstance(found, Summit):
                self._ends[key] = found
            else:
                key = found
        summit = self._ends[key]
        self._ends |= dict.fromkeys(path, summit)
        return summit

    def _look_around(self, key: bytes, leading: int | None = None) -> tuple[np.ndarray, Scores, np.ndarray]:
        """The point itself and then its neighbours, with their scores and ranks."""
        points = self.neighbourhood.around(self.point(key), leading)
        scores = self.ranker.scores(points)
        return points, scores, self.ranker.ranks(scores)

    def _leave_plateau(self, here: Summit, beats_all_neighbours: bool) -> bytes | Summit:
        """The nearest point of the plateau that has a better neighbour, the first on a tie; or else the summit.

        The plateau is searched breadth first, a layer of equally near points at a time.
        """
        leading = self._elements_that_matter(here.value)
        is_unbeatable = here.value == self.ranker.best_possible_value
        seen = {here.key}
        layer = [] if beats_all_neighbours else [here.key]
        searched = 0
        while layer:
            further: set[bytes] = set()
            for member in layer:
                # Where no exit can exist, the search can stop as soon as it knows that the plateau is too large.
                effort = len(seen) + len(further) if is_unbeatable else searched
                if self.spent or effort > self.plateau_limit:
                    return self.summits.setdefault(f"{here.value:.13g} {here.violation:.13g}", here)
                points, _, ranks = self._look_around(member, leading)
                if ranks.min() < ranks[0]:
                    return member
                further |= set(keys_of(points[ranks == ranks[0]])) - seen
                searched += 1
            seen |= further
            layer = sorted(further)
        return self._confirm(here, seen, leading)

    def _elements_that_matter(self, value: float) -> int:
        """Under partial feasibility, what follows a schedule's first violation cannot open an exit."""
        dimension = len(self.neighbourhood.counts)
        if self.ranker.stops_at_violation and self.neighbourhood.kind == CHANGE:
            feasible_intervals = round(value * dimension)
            return min(feasible_intervals + 1, dimension)
        return dimension

    def _confirm(self, here: Summit, members: set[bytes], leading: int) -> Summit:
        """Record a plateau without an exit, whose elements after the `leading` ones may take any level."""
        first = min(members)[: leading * _SORTABLE.itemsize].ljust(len(here.key), b"\0")
        free_counts = self.neighbourhood.counts[leading:].astype(float)
        size = len(members) * math.prod(free_counts.tolist())
        violation = here.violation
        if self.ranker.constrained and not self.ranker.feasible_is_better:  # the plateau's points may differ in it
            violation = float(self.ranker.scores(self.point(first)[None]).violation[0])
        summit = Summit(first, here.value, violation, confirmed=True, plateau_size=size, members=sorted(members))
        summit = self.summits.setdefault(first, summit)
        self._ends |= dict.fromkeys(members, summit)
        return summit

    def within(self, members: list[bytes], moves: int) -> Iterator[bytes]:
        """The other points within so many moves of these, the nearest first."""
        seen = set(members)
        layer = members
        for _ in range(moves):
            further = []
            for member in layer:
                for key in keys_of(self.neighbourhood.around(self.point(member))):
                    if key not in seen:
                        seen.add(key)
                        further.append(key)
                        yield key
            layer = further

    def island(self, key: bytes) -> set[bytes] | None:
        """The feasible points that are connected to this one, or None if they are more than the plateau limit."""
        seen = {key}
        waiting = [key]
        while waiting:
            if len(seen) > self.plateau_limit or self.spent:
                return None
            points = self.neighbourhood.around(self.point(waiting.pop()))
            feasible_points = points[self.ranker.scores(points).feasible]
            fresh = sorted(set(keys_of(feasible_points)) - seen)
            seen.update(fresh)
            waiting += fresh
        return seen
