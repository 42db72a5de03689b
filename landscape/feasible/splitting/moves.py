"""Proposals for Markov chains. Each is symmetric, so refusing those past a limit keeps points uniform within it."""

import math
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from landscape.problems.spaces import Box, Grid, Space
from landscape.support.jit import inlined, kernel
from landscape.support.streams import next_uniform

WANTED_ACCEPTANCE = 0.35
_SHARE_OF_DIFFERENCES = 0.3  # of the moves in a box
_SHARE_OF_JUMPS = 0.1  # of the moves along a difference
_SHARE_OF_PAIRS = 0.2  # of the moves along the axes
_MOST_ANCHORS = 128
_ROUNDING = 1e-13  # a step this much smaller than its coordinate is lost in rounding
_ONE_ELEMENT, _TWO_ELEMENTS, _EXCHANGE = range(3)  # the kinds of move on a grid
_SWAP, _REVERSAL, _INSERTION = range(3)  # and on permutations


class Proposals(NamedTuple):
    """One for each chain."""

    points: np.ndarray
    kinds: np.ndarray  # the number of the kind of move that made it
    usable: np.ndarray  # False if it left the space, or is the point that it came from


@inlined
def _random_below(count: int, stream: np.ndarray) -> int:
    return int(next_uniform(stream) * count)


@inlined
def _cauchy(stream: np.ndarray) -> float:
    """Mostly near ±1, but now and then far larger, so that a step size need not be right for every point."""
    return math.tan(math.pi * (next_uniform(stream) - 0.5))


@inlined
def _weighted_choice(chances: np.ndarray, stream: np.ndarray) -> int:
    rest = next_uniform(stream)
    for choice in range(chances.size - 1):
        rest -= chances[choice]
        if rest < 0:
            return choice
    return chances.size - 1


@kernel
def _in_a_box(
    points: np.ndarray,
    bounds: np.ndarray,
    is_whole: np.ndarray,
    free: np.ndarray,
    step_sizes: np.ndarray,
    anchors: np.ndarray,
    stream: np.ndarray,
) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """See `BoxMoves`. `bounds` holds the lower and the upper ones, and `free` the elements in which they differ."""
    count, dimension = points.shape
    proposals = points.copy()
    kinds = np.empty(count, np.int64)
    usable = np.ones(count, np.bool_)
    for row in range(count):
        if next_uniform(stream) < _SHARE_OF_DIFFERENCES:
            kinds[row] = dimension
            start = _random_below(len(anchors), stream)
            end = _random_below(len(anchors), stream)
            factor = step_sizes[dimension] * _cauchy(stream)
            if next_uniform(stream) < _SHARE_OF_JUMPS:
                factor = 1.0
            usable[row] = start != end
            for element in range(dimension):
                step = factor * (anchors[end, element] - anchors[start, element])
                proposals[row, element] += np.rint(step) if is_whole[element] else step
        else:
            changes = 2 if next_uniform(stream) < _SHARE_OF_PAIRS else 1
            for _ in range(changes):
                element = free[_random_below(free.size, stream)]
                kinds[row] = element
                step = step_sizes[element] * _cauchy(stream)
                if is_whole[element]:
                    step = math.copysign(np.ceil(abs(step)), step)
                proposals[row, element] += step
        for element in range(dimension):
            usable[row] &= proposals[row, element] >= bounds[0, element]
            usable[row] &= proposals[row, element] <= bounds[1, element]
    return proposals, kinds, usable


@kernel
def _on_a_grid(
    points: np.ndarray, lowest: np.ndarray, counts: np.ndarray, chances: np.ndarray, stream: np.ndarray
) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """See `GridMoves`."""
    count, dimension = points.shape
    proposals = points.copy()
    kinds = np.empty(count, np.int64)
    usable = np.ones(count, np.bool_)
    for row in range(count):
        kinds[row] = _weighted_choice(chances, stream)
        first = _random_below(dimension, stream)
        second = _random_below(dimension, stream)
        if kinds[row] == _EXCHANGE:
            proposals[row, first] = points[row, second]
            proposals[row, second] = points[row, first]
        else:
            for change in range(1 if kinds[row] == _ONE_ELEMENT else 2):
                element = second if change else first
                shift = np.floor(counts[element] ** next_uniform(stream))  # each order of magnitude is as likely
                if next_uniform(stream) < 0.5:
                    shift = -shift
                level = proposals[row, element] - lowest[element]
                proposals[row, element] = lowest[element] + (level + shift) % counts[element]
        usable[row] = proposals[row, first] != points[row, first]
        for element in (first, second):
            usable[row] &= 0 <= proposals[row, element] - lowest[element] < counts[element]
    return proposals, kinds, usable


@kernel
def _of_permutations(
    points: np.ndarray, chances: np.ndarray, stream: np.ndarray
) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """See `PermutationMoves`."""
    count, dimension = points.shape
    proposals = points.copy()
    kinds = np.empty(count, np.int64)
    usable = np.ones(count, np.bool_)
    for row in range(count):
        kinds[row] = _weighted_choice(chances, stream)
        source = _random_below(dimension, stream)
        target = _random_below(dimension, stream)
        usable[row] = source != target
        direction = 1 if source < target else -1
        if kinds[row] == _SWAP:
            proposals[row, source] = points[row, target]
        elif kinds[row] == _REVERSAL:
            for place in range(source, target, direction):
                proposals[row, place] = points[row, source + target - place]
        else:
            for place in range(source, target, direction):
                proposals[row, place] = points[row, place + direction]
        proposals[row, target] = points[row, source]
    return proposals, kinds, usable


@dataclass(frozen=True)
class BoxMoves:
    """Steps along one or two axes, and steps along the difference of two anchors.

    The anchors are points of the pilot run. Their differences follow a thin region that lies askew, and a whole
    difference can jump from one region to another. Kind `i` is a step along axis `i`; the last kind is a difference.
    """

    bounds: np.ndarray
    is_whole: np.ndarray
    free: np.ndarray
    step_sizes: np.ndarray  # by kind
    anchors: np.ndarray

    @property
    def kind_count(self) -> int:
        return self.step_sizes.size

    def propose(self, points: np.ndarray, stream: np.ndarray) -> Proposals:
        return Proposals(
            *_in_a_box(points, self.bounds, self.is_whole, self.free, self.step_sizes, self.anchors, stream)
        )

    def tuned(self, tried: np.ndarray, accepted: np.ndarray, points: np.ndarray) -> "BoxMoves":
        """With anchors from these points, and sizes nearer the wanted acceptance, which falls as steps grow."""
        acceptance = (accepted + WANTED_ACCEPTANCE) / (tried + 1)
        step_sizes = self.step_sizes * np.clip(acceptance / WANTED_ACCEPTANCE, 0.1, 3)
        smallest = np.append(np.where(self.is_whole, 0.5, 0.0), 0.0)
        largest = np.append(self.bounds[1] - self.bounds[0], 1.0)
        stride = math.ceil(len(points) / _MOST_ANCHORS)
        return replace(self, step_sizes=np.clip(step_sizes, smallest, largest), anchors=points[::stride].copy())

    @property
    def lost_in_rounding(self) -> bool:
        """Whether the region has become as thin as floats can tell, as that of an equality without tolerance does."""
        magnitudes = np.abs(self.anchors[:, self.free]).mean(axis=0)
        return bool(np.any(self.step_sizes[self.free] < _ROUNDING * magnitudes))


@dataclass(frozen=True)
class _DiscreteMoves:
    """A few kinds of move, each chosen about as often as it is accepted."""

    chances: np.ndarray  # by kind
    lost_in_rounding = False

    @property
    def kind_count(self) -> int:
        return self.chances.size

    def tuned(self, tried: np.ndarray, accepted: np.ndarray, points: np.ndarray) -> "Moves":
        """With chances that follow the acceptance. No kind is given up, as it may be the only way to some points."""
        acceptance = (accepted + 1) / (tried + 2)
        weights = np.maximum(acceptance, 0.1 * acceptance.max())
        return replace(self, chances=weights / weights.sum())  # type: ignore[return-value]


@dataclass(frozen=True)
class GridMoves(_DiscreteMoves):
    """Shift the level of one element or of two, around the ends; or let two elements exchange their values."""

    lowest: np.ndarray
    counts: np.ndarray

    def propose(self, points: np.ndarray, stream: np.ndarray) -> Proposals:
        return Proposals(*_on_a_grid(points, self.lowest, self.counts, self.chances, stream))


@dataclass(frozen=True)
class PermutationMoves(_DiscreteMoves):
    """Swap two elements, reverse a stretch, or move one element to another place."""

    def propose(self, points: np.ndarray, stream: np.ndarray) -> Proposals:
        return Proposals(*_of_permutations(points, self.chances, stream))


Moves = BoxMoves | GridMoves | PermutationMoves


def first_moves(space: Space, points: np.ndarray) -> Moves:
    """Moves that suit the whole space, of which `points` are uniform points."""
    equal_chances = np.full(3, 1 / 3)
    if isinstance(space, Grid):
        return GridMoves(equal_chances, np.zeros(space.dimension), space.counts.astype(float))
    if not isinstance(space, Box):
        return PermutationMoves(equal_chances)
    widths = space.upper - space.lower
    if space.integer.all():
        return GridMoves(equal_chances, space.lower.copy(), widths + 1)
    return BoxMoves(
        bounds=np.stack([space.lower, space.upper]),
        is_whole=space.integer,
        free=np.flatnonzero(widths),
        step_sizes=np.append(widths / 2, 1 / space.dimension),
        anchors=points[:_MOST_ANCHORS].copy(),
    )
