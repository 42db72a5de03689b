"""Climbs in a space that is too large to list. They follow the rule of the enumeration, or say that they gave up."""

import math
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass, field

import numpy as np

from landscape.optima.neighbourhood import CHANGE, Neighbourhood
from landscape.optima.scores import Scorer, Scores

_SORTABLE = np.dtype(">u2")  # as bytes, such points sort lexicographically


def keys_of(points: np.ndarray) -> list[bytes]:
    """Each point in a form that can be hashed and sorted."""
    return np.ascontiguousarray(points, _SORTABLE).view(f"V{_SORTABLE.itemsize * points.shape[1]}").ravel().tolist()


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
    """Remembers where each point led, and stops evaluating at the `budget`."""

    def __init__(self, scorer: Scorer, neighbourhood: Neighbourhood, budget: int, plateau_limit: int) -> None:
        self.scorer, self.neighbourhood, self.budget, self.plateau_limit = scorer, neighbourhood, budget, plateau_limit
        self.summits: dict[bytes | str, Summit] = {}
        self._ends: dict[bytes, Summit] = {}

    @property
    def spent(self) -> bool:
        return self.scorer.evaluations >= self.budget

    def point(self, key: bytes) -> np.ndarray:
        return np.frombuffer(key, _SORTABLE).astype(self.neighbourhood.dtype)

    def climb(self, key: bytes) -> Summit:
        """The summit that steepest ascent reaches from a point."""
        path = []
        while key not in self._ends:
            path.append(key)
            points, scores, ranks = self._look(key)
            if ranks.min() < ranks[0] and not self.spent:
                key = min(keys_of(points[ranks == ranks.min()]))
                continue
            found = self._leave_plateau(key, scores, is_alone=np.count_nonzero(ranks <= ranks[0]) == 1)
            if isinstance(found, Summit):
                self._ends[key] = found
            else:
                key = found
        self._ends |= dict.fromkeys(path, self._ends[key])
        return self._ends[key]

    def _look(self, key: bytes, leading: int | None = None) -> tuple[np.ndarray, Scores, np.ndarray]:
        points = self.neighbourhood.around(self.point(key), leading)
        scores = self.scorer(points)
        return points, scores, self.scorer.ranks(scores)

    def _leave_plateau(self, key: bytes, scores: Scores, is_alone: bool) -> bytes | Summit:
        """The nearest exit, the first on a tie; or the plateau as a summit."""
        value, violation, counts = float(scores.value[0]), float(scores.violation[0]), self.neighbourhood.counts
        leading, unbeatable = len(counts), self.scorer.stepwise and value == 1
        if self.scorer.stepwise and self.neighbourhood.kind == CHANGE:
            # What follows a schedule's first violation cannot open an exit, so it need not be searched.
            leading = min(round(value * len(counts)) + 1, len(counts))
        seen, layer, searched = {key}, [] if is_alone else [key], 0
        while layer:
            further: set[bytes] = set()
            for member in layer:
                if self.spent or (len(seen) + len(further) if unbeatable else searched) > self.plateau_limit:
                    return self.summits.setdefault(
                        f"{value:.13g} {violation:.13g}", Summit(key, value, violation, False)
                    )
                points, _, ranks = self._look(member, leading)
                if ranks.min() < ranks[0]:
                    return member
                further.update(other for other in keys_of(points[ranks == ranks[0]]) if other not in seen)
                searched += 1
            seen, layer = seen | further, sorted(further)
        first = min(seen)[: leading * _SORTABLE.itemsize].ljust(len(key), b"\0")
        size = len(seen) * math.prod(counts[leading:].astype(float).tolist())
        summit = self.summits.setdefault(first, Summit(first, value, violation, True, size, sorted(seen)))
        self._ends |= dict.fromkeys(seen, summit)
        return summit

    def within(self, members: list[bytes], moves: int) -> Iterator[bytes]:
        """The other points within so many moves of these, the nearest first."""
        seen, layer = set(members), members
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
        seen, waiting = {key}, [key]
        while waiting:
            if len(seen) > self.plateau_limit or self.spent:
                return None
            points = self.neighbourhood.around(self.point(waiting.pop()))
            fresh = sorted(set(keys_of(points[self.scorer.feasible(self.scorer(points))])) - seen)
            seen.update(fresh)
            waiting += fresh
        return seen
