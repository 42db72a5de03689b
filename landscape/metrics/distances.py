"""Exact Euclidean distances among many points, without ever holding a distance matrix.

Trees stop helping beyond about ten dimensions, and the mean distance needs every pair anyway. So all pairs are met
once, a cache-sized tile at a time, and that one pass also notes each point's nearest neighbours for the tour.
"""

from typing import NamedTuple

import numpy as np

from landscape.support.jit import carray, inlined, kernel, prefer_wide_vectors, stack_memory
from landscape.support.progress import Progress

_TILE = 64  # points whose distances to one other point are computed side by side
_GROUP = 4  # coordinates added at a time
_REMEMBERED = 12  # neighbours of each point; only when all are visited does the tour search the remaining points
_TILES_A_CALL = 16  # between two reports of progress, and chances to interrupt


class Survey(NamedTuple):
    """What one pass over all pairs of distinct points gives."""

    mean_distance: float
    neighbours: np.ndarray  # (point, rank): the nearest first, and the lower index on a tie; −1 where there is none


def _padded(points: np.ndarray) -> np.ndarray:
    """With coordinates of 0 added, to fill the last group."""
    added = -points.shape[1] % _GROUP
    return np.ascontiguousarray(np.pad(points, ((0, 0), (0, added))), np.float64)


def _tiled(rows: np.ndarray) -> np.ndarray:
    """(tile, coordinate, lane). The last tile is filled with copies of the last point."""
    filled = np.pad(rows, ((0, -len(rows) % _TILE), (0, 0)), "edge")
    tiles = filled.reshape(-1, _TILE, rows.shape[1])
    return np.ascontiguousarray(tiles.transpose(0, 2, 1))


@inlined
def _to_tile(rows: np.ndarray, row: int, tiles: np.ndarray, tile: int, distances: np.ndarray) -> None:
    """Fill `distances` with those from one point to each point of a tile."""
    for lane in range(_TILE):
        distances[lane] = 0.0
    for first in range(0, rows.shape[1], _GROUP):
        for lane in range(_TILE):
            total = distances[lane]
            for offset in range(_GROUP):
                coordinate = np.uint64(first + offset)
                gap = rows[row, coordinate] - tiles[tile, coordinate, lane]
                total += gap * gap
            distances[lane] = total
    for lane in range(_TILE):
        distances[lane] = np.sqrt(distances[lane])


@inlined
def _remember(near: np.ndarray, names: np.ndarray, row: int, distance: float, name: int) -> None:
    """Insert a neighbour into a point's list, which is sorted by distance, then name. Its last place is scratch."""
    place = _REMEMBERED
    while place and (distance, name) < (near[row, place - 1], names[row, place - 1]):
        near[row, place] = near[row, place - 1]
        names[row, place] = names[row, place - 1]
        place -= 1
    near[row, place] = distance
    names[row, place] = name


@kernel
def _survey_tiles(
    rows: np.ndarray,
    tiles: np.ndarray,
    start: int,
    stop: int,
    weights: np.ndarray,
    own_names: np.ndarray,
    near: np.ndarray,
    names: np.ndarray,
) -> float:
    """Meet the points of these tiles with all points before them, and give the weighted sum of the distances.

    A point's name is its index in the caller's order. `near` and `names` hold the distances and names of its nearest
    neighbours so far, and its radius is the distance of the last of them: only a nearer point has to be remembered.
    """
    prefer_wide_vectors()
    distances = carray(stack_memory(_TILE, np.float64), _TILE)
    sums = carray(stack_memory(_TILE, np.float64), _TILE)
    radii = carray(stack_memory(_TILE, np.float64), _TILE)
    total = 0.0
    for tile in range(start, stop):
        first = tile * _TILE
        lanes = min(_TILE, len(rows) - first)
        for lane in range(_TILE):
            sums[lane] = 0.0
            radii[lane] = np.inf if lane < lanes else -1.0
        for row in range(first + lanes):
            _to_tile(rows, row, tiles, tile, distances)
            done = max(row - first + 1, 0)  # within the tile, each pair is met once
            for lane in range(done):
                distances[lane] = 0.0
            weight = weights[row]
            radius = near[row, _REMEMBERED - 1]
            close = 0  # counted without a branch, so that this loop is vectorised
            for lane in range(_TILE):
                sums[lane] += weight * distances[lane]
                close += (distances[lane] <= radius) | (distances[lane] <= radii[lane])
            if not close:
                continue
            for lane in range(done, lanes):
                if distances[lane] <= radius:
                    _remember(near, names, row, distances[lane], own_names[first + lane])
                if distances[lane] <= radii[lane]:
                    _remember(near, names, first + lane, distances[lane], own_names[row])
                    radii[lane] = near[first + lane, _REMEMBERED - 1]
        for lane in range(lanes):
            total += sums[lane] * weights[first + lane]
    return total


def survey(points: np.ndarray, counts: np.ndarray, progress: Progress | None = None) -> Survey:
    """Meet all pairs of distinct `points`, each of which stands for `counts` rows of a sample."""
    # In sorted order, nearly every point met would be nearer than those before, and would have to be remembered.
    golden_section = np.arange(len(points)) * (np.sqrt(5) - 1) / 2 % 1
    order = np.argsort(golden_section, kind="stable")
    rows = _padded(points[order])
    tiles = _tiled(rows)
    weights = counts[order].astype(float)
    near = np.full((len(rows), _REMEMBERED + 1), np.inf)
    names = np.full((len(rows), _REMEMBERED + 1), -1)
    total = 0.0
    for start in range(0, len(tiles), _TILES_A_CALL):
        stop = min(start + _TILES_A_CALL, len(tiles))
        total += _survey_tiles(rows, tiles, start, stop, weights, order, near, names)
        if progress:
            progress(stop**2, len(tiles) ** 2)
    pairs = (weights.sum() ** 2 - (weights**2).sum()) / 2
    mean_distance = total / pairs if pairs else np.nan
    return Survey(mean_distance, neighbours=names[np.argsort(order), :_REMEMBERED])


@kernel
def _nearest(rows: np.ndarray, row: int, tiles: np.ndarray, count: int, names: np.ndarray) -> int:
    """The name of the nearest of the first `count` tiled points: the lowest on a tie."""
    prefer_wide_vectors()
    distances = carray(stack_memory(_TILE, np.float64), _TILE)
    least = np.inf
    name = -1
    for tile in range((count + _TILE - 1) // _TILE):
        _to_tile(rows, row, tiles, tile, distances)
        close = 0
        for lane in range(_TILE):
            close += distances[lane] <= least
        if not close:
            continue
        first = tile * _TILE
        for lane in range(min(_TILE, count - first)):
            if (distances[lane], names[first + lane]) < (least, name):
                least = distances[lane]
                name = names[first + lane]
    return name


@kernel
def _lower_to_nearest(targets: np.ndarray, tiles: np.ndarray, least: np.ndarray) -> None:
    """Lower each tiled point's `least` distance to that of its nearest target."""
    prefer_wide_vectors()
    distances = carray(stack_memory(_TILE, np.float64), _TILE)
    for tile in range(len(tiles)):
        for target in range(len(targets)):
            _to_tile(targets, target, tiles, tile, distances)
            for lane in range(_TILE):
                least[tile, lane] = min(least[tile, lane], distances[lane])


def nearest_distances(points: np.ndarray, targets: np.ndarray) -> np.ndarray:
    """For each point, the distance to the nearest target."""
    tiles = _tiled(_padded(points))
    least = np.full((len(tiles), _TILE), np.inf)
    for start in range(0, len(targets), _TILES_A_CALL * _TILE):
        _lower_to_nearest(_padded(targets[start : start + _TILES_A_CALL * _TILE]), tiles, least)
    return least.ravel()[: len(points)]


def nearest_neighbour_tour(points: np.ndarray, neighbours: np.ndarray) -> np.ndarray:
    """The order of a tour from point 0 that always goes to the nearest unvisited point, the lowest on a tie."""
    rows = _padded(points)
    # The unvisited points are kept at the front of the tiles: the last of them takes the place of a visited one.
    tiles = _tiled(rows)
    point_at = np.arange(len(rows))
    place_of = list(range(len(rows)))
    visited = [False] * len(rows) + [True]  # the last entry answers for the neighbour −1
    tour = [0]
    for remaining in range(len(rows) - 1, 0, -1):
        here = tour[-1]
        visited[here] = True
        place = place_of[here]
        last = point_at[remaining]
        tiles[place // _TILE, :, place % _TILE] = rows[last]
        point_at[place] = last
        place_of[last] = place

        ahead = next((other for other in neighbours[here].tolist() if not visited[other]), None)
        if ahead is None:
            ahead = _nearest(rows, here, tiles, remaining, point_at)
        tour.append(ahead)
    return np.array(tour)
