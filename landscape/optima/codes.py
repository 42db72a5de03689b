"""Kernels over a whole space, whose points are known by their codes: their places in lexicographic order.

A code is a number whose digits are the point's elements: on a grid of 3 × 4 levels, (2, 1) has the code 2 · 4 + 1. A
permutation's digits say how many later items are smaller, so (1, 2, 0) has the digits (1, 1, 0) and the code 1 · 2 + 1.
Indices are cast to unsigned numbers where that spares numba its check for negative ones.
"""

import math
from typing import NamedTuple

import numpy as np

from landscape.optima.neighbourhood import CHANGE, REORDER, WRAP, Neighbourhood
from landscape.support.jit import inlined, kernel


class Coding(NamedTuple):
    """A neighbourhood, as kernels can take it."""

    kind: int
    moves: np.ndarray
    counts: np.ndarray  # of the values that each digit can take
    strides: np.ndarray  # by how much the code grows with each digit
    set_bits: np.ndarray  # of each subset of a permutation's items


def coding_of(neighbourhood: Neighbourhood) -> Coding:
    counts = np.array(neighbourhood.counts, np.int64)
    strides = np.array([math.prod(counts[element + 1 :].tolist()) for element in range(len(counts))])
    subsets = np.arange(2 ** len(counts) if neighbourhood.kind == REORDER else 0)
    set_bits = np.bitwise_count(subsets).astype(np.int64)
    return Coding(neighbourhood.kind, neighbourhood.moves, counts, strides, set_bits)


@inlined
def _decode(coding: Coding, code: int, point: np.ndarray) -> None:
    rest = np.uint32(code)
    for element in range(len(point) - 1, -1, -1):
        count = np.uint32(coding.counts[element])
        point[element] = rest % count
        rest = np.uint32(rest // count)
        if coding.kind == REORDER:  # the later items make way for this one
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
            element = np.uint64(moves[move, 0])
            turn = moves[move, 1]
            wraps_around = point[element] + turn >= counts[element]
            change = turn - counts[element] if wraps_around else turn
            other = code + change * strides[element]
        elif kind == REORDER:
            later_items = len(set_bits) - 1  # a bit for each
            for place in range(len(point)):
                item_bit = 1 << point[np.uint64(moves[move, place])]
                smaller_later_items = np.uint64(later_items & (item_bit - 1))
                other += set_bits[smaller_later_items] * strides[place]
                later_items ^= item_bit
        else:
            for place in range(len(point)):
                level = point[place] + moves[move, place]
                count = counts[place]
                level = level % count if kind == WRAP else min(max(level, 0), count - 1)
                other += level * strides[place]
        codes[move] = other


@inlined
def _root(parents: np.ndarray, code: int) -> int:
    """The root of a point's set in a union-find forest. The path to it is halved on the way."""
    while parents[code] != code:
        parents[code] = parents[parents[code]]
        code = parents[code]
    return code


@inlined
def _join(parents: np.ndarray, first: int, second: int) -> None:
    """Unite the sets of two points. The root of a set is its lowest code."""
    first = _root(parents, first)
    second = _root(parents, second)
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
    point = np.empty(len(coding.counts), np.int64)
    codes = np.empty(len(coding.moves), np.int64)
    for code in range(start, stop):
        _around(coding, code, point, codes)
        best = np.int64(-1)
        best_rank = ranks[code]
        for other in codes:
            rank = ranks[other]
            if rank < best_rank or (rank == best_rank and other < best):
                best = other
                best_rank = rank
            if rank == ranks[code] and other < code:
                _join(plateaus, code, other)
            if feasible[code] and other < code and feasible[other]:
                _join(islands, code, other)
        uphill[code] = code if best < 0 else best


@kernel
def cross_plateaus(coding: Coding, ranks: np.ndarray, exits: np.ndarray, uphill: np.ndarray) -> None:
    """Point the other points of plateaus at their nearest exit, the lowest on a tie, by a breadth-first search."""
    point = np.empty(len(coding.counts), np.int64)
    codes = np.empty(len(coding.moves), np.int64)
    queue = np.empty(len(ranks), np.int32)
    depths = np.zeros(len(ranks), np.int32)  # moves to the nearest exit
    head = 0
    tail = len(exits)
    for place in range(tail):
        queue[place] = exits[place]
    while head < tail:
        code = np.int64(queue[head])
        head += 1
        nearest_exit = uphill[code] if depths[code] else code
        _around(coding, code, point, codes)
        for other in codes:
            if ranks[other] != ranks[code]:
                continue
            if uphill[other] == other:  # reached for the first time
                uphill[other] = nearest_exit
                depths[other] = depths[code] + 1
                queue[tail] = other
                tail += 1
            elif depths[other] == depths[code] + 1:
                uphill[other] = min(uphill[other], nearest_exit)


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
    """The basin of each point that is within `escape_moves` of the optimum's `members` and is not one of them.

    `seen_from` marks the points that this optimum's search has met, so it need not be cleared. `queue` is scratch.
    """
    point = np.empty(len(coding.counts), np.int64)
    codes = np.empty(len(coding.moves), np.int64)
    head = 0
    tail = len(members)
    for place in range(tail):
        queue[place] = members[place]
        seen_from[members[place]] = optimum
    for _ in range(escape_moves):
        layer = range(head, tail)
        head = tail
        for place in layer:
            _around(coding, np.int64(queue[place]), point, codes)
            for other in codes:
                if seen_from[other] != optimum:
                    seen_from[other] = optimum
                    queue[tail] = other
                    tail += 1
    reached = np.empty(tail - len(members), np.int32)
    for place in range(len(reached)):
        reached[place] = basins[queue[len(members) + place]]
    return reached
