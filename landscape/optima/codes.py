"""Kernels over a whole space, whose points are known by their codes: their places in lexicographic order."""

import math
from typing import NamedTuple

import numpy as np

from landscape.optima.neighbourhood import CHANGE, REORDER, WRAP, Neighbourhood
from landscape.support.jit import inlined, kernel


class Coding(NamedTuple):
    """A neighbourhood, as kernels can take it."""

    kind: int
    moves: np.ndarray
    counts: np.ndarray
    strides: np.ndarray
    set_bits: np.ndarray  # of each subset of a permutation's items


def coding_of(neighbourhood: Neighbourhood) -> Coding:
    """A permutation is coded by digits that say how many later items are smaller."""
    counts = np.array(neighbourhood.counts, np.int64)
    strides = np.array([math.prod(counts[element + 1 :].tolist()) for element in range(len(counts))])
    subsets = np.arange(2 ** len(counts) if neighbourhood.kind == REORDER else 0)
    return Coding(neighbourhood.kind, neighbourhood.moves, counts, strides, np.bitwise_count(subsets).astype(np.int64))


@inlined
def _decode(coding: Coding, code: int, point: np.ndarray) -> None:
    rest = np.uint32(code)
    for element in range(len(point) - 1, -1, -1):
        count = np.uint32(coding.counts[element])
        point[element], rest = rest % count, np.uint32(rest // count)
        if coding.kind == REORDER:
            for later in range(element + 1, len(point)):
                point[later] += point[later] >= point[element]


@kernel
def decode(coding: Coding, codes: np.ndarray) -> np.ndarray:
    """The points (code, element)."""
    points = np.empty((len(codes), len(coding.counts)), np.int64)
    for row in range(len(codes)):
        _decode(coding, codes[row], points[row])
    return points


@kernel
def _around(coding: Coding, code: int, point: np.ndarray, codes: np.ndarray) -> None:
    """Fill `codes` with those of the neighbours. `point` is scratch."""
    kind, moves, counts, strides, set_bits = coding
    _decode(coding, code, point)
    for move in range(len(moves)):
        other = 0
        if kind == CHANGE:
            element, turn = np.uint64(moves[move, 0]), moves[move, 1]
            other = code + (turn - counts[element] * (point[element] + turn >= counts[element])) * strides[element]
        elif kind == REORDER:
            unused = len(set_bits) - 1
            for place in range(len(point)):
                bit = 1 << point[np.uint64(moves[move, place])]
                other, unused = other + set_bits[np.uint64(unused & (bit - 1))] * strides[place], unused ^ bit
        else:
            for place in range(len(point)):
                level, count = point[place] + moves[move, place], counts[place]
                other += (level % count if kind == WRAP else min(max(level, 0), count - 1)) * strides[place]
        codes[move] = other


@inlined
def _root(parents: np.ndarray, code: int) -> int:
    while parents[code] != code:
        parents[code] = parents[parents[code]]
        code = parents[code]
    return code


@inlined
def _join(parents: np.ndarray, first: int, second: int) -> None:
    """The root of a set is its lowest code."""
    first, second = _root(parents, first), _root(parents, second)
    parents[max(first, second)] = min(first, second)


@kernel
def look_around(
    coding: Coding,
    start: int,
    stop: int,
    ranks: np.ndarray,
    feasible: np.ndarray,
    uphill: np.ndarray,
    plateaus: np.ndarray,
    islands: np.ndarray,
) -> None:
    """Point `uphill` at each point's best neighbour if that is better, and join neighbours into plateaus and islands.

    The sets are joined as they are met, since a graph of all neighbours would take gigabytes.
    """
    point, codes = np.empty(len(coding.counts), np.int64), np.empty(len(coding.moves), np.int64)
    for code in range(start, stop):
        _around(coding, code, point, codes)
        best, best_rank = np.int64(-1), ranks[code]
        for other in codes:
            rank = ranks[other]
            if rank < best_rank or (rank == best_rank and other < best):
                best, best_rank = other, rank
            if rank == ranks[code] and other < code:
                _join(plateaus, code, other)
            if feasible[code] and other < code and feasible[other]:
                _join(islands, code, other)
        uphill[code] = code if best < 0 else best


@kernel
def cross_plateaus(coding: Coding, ranks: np.ndarray, exits: np.ndarray, uphill: np.ndarray) -> None:
    """Point the other points of plateaus at their nearest exit, the lowest on a tie."""
    point, codes = np.empty(len(coding.counts), np.int64), np.empty(len(coding.moves), np.int64)
    queue, depths = np.empty(len(ranks), np.int32), np.zeros(len(ranks), np.int32)
    head, tail = 0, len(exits)
    for place in range(tail):
        queue[place] = exits[place]
    while head < tail:
        code, head = np.int64(queue[head]), head + 1
        exit_ = uphill[code] if depths[code] else code
        _around(coding, code, point, codes)
        for other in codes:
            if ranks[other] == ranks[code]:
                if uphill[other] == other:
                    uphill[other], depths[other], queue[tail], tail = exit_, depths[code] + 1, other, tail + 1
                elif depths[other] == depths[code] + 1:
                    uphill[other] = min(uphill[other], exit_)


@kernel
def escape_basins(
    coding: Coding,
    optimum: int,
    members: np.ndarray,
    escape_moves: int,
    basins: np.ndarray,
    seen_from: np.ndarray,
    queue: np.ndarray,
) -> np.ndarray:
    """The basin of each point that is within `escape_moves` of the optimum's `members` and is not one of them."""
    point, codes = np.empty(len(coding.counts), np.int64), np.empty(len(coding.moves), np.int64)
    head, tail = 0, len(members)
    for place in range(tail):
        queue[place], seen_from[members[place]] = members[place], optimum
    for _ in range(escape_moves):
        layer, head = range(head, tail), tail
        for place in layer:
            _around(coding, np.int64(queue[place]), point, codes)
            for other in codes:
                if seen_from[other] != optimum:
                    seen_from[other], queue[tail], tail = optimum, other, tail + 1
    reached = np.empty(tail - len(members), np.int32)
    for place in range(len(reached)):
        reached[place] = basins[queue[len(members) + place]]
    return reached
