"""The exact network, from every point of the space.

A point is known by its code, its place in lexicographic order. Every point is evaluated once and given a pointer to
where a climb goes next. On a line of five points whose values are to be minimised:

    code      0  1  2  3  4
    value     2  1  1  3  0
    uphill    1  1  2  4  4     the best neighbour if it is better, and otherwise the point itself
    plateau   0  1  1  3  4     the lowest code among connected points of equal value
    peak      1  1  1  4  4     the plateau at which the pointers end

So there are two optima, with basins of three and two points.
"""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from landscape.optima import codes
from landscape.optima.funnels import find_funnels
from landscape.optima.neighbourhood import Neighbourhood
from landscape.optima.network import Network, funnel_table, island_table, optima_table
from landscape.optima.ranking import PointRanker, Scores
from landscape.support.limits import check_memory
from landscape.support.progress import Progress

BYTES_A_POINT = 100
_BYTES_AN_EDGE = 70
_CHUNK = 2048  # points evaluated at a time: small enough for a function's arrays to stay in the cache
_STAGES = _EVALUATING, _CLIMBING, _ESCAPING = range(3)


def enumerate_network(
    ranker: PointRanker, neighbourhood: Neighbourhood, escape_moves: int, progress: Progress
) -> Network:
    """Evaluate every point once, and climb from each."""
    coding = codes.coding_of(neighbourhood)
    size = neighbourhood.size
    scores = Scores(np.empty(size), np.empty(size))
    for start, stop in _chunks(size, _EVALUATING, progress):
        points = codes.decode(coding, np.arange(start, stop)).astype(neighbourhood.dtype)
        scores.value[start:stop], scores.violation[start:stop] = ranker.scores(points)
    ranks = ranker.ranks(scores)
    on_island = scores.feasible if ranker.constrained else np.zeros(size, bool)
    peaks, plateaus, island_roots = _climb(coding, ranks, on_island, progress)

    # Optima are numbered best first. `firsts` holds the lowest code of each.
    firsts = _best_first(np.flatnonzero(peaks == np.arange(size)), ranks)
    optimum_numbers = np.empty(size, np.int32)
    optimum_numbers[firsts] = np.arange(len(firsts))
    basins = optimum_numbers[peaks]
    basin_sizes = np.bincount(basins)
    on_top = np.flatnonzero(peaks == plateaus)
    plateau_sizes = np.bincount(basins[on_top])
    on_top = on_top[np.argsort(basins[on_top], kind="stable")]
    members = np.split(on_top, np.cumsum(plateau_sizes)[:-1])

    edges = _edges(coding, members, basins, escape_moves, progress)
    funnels, bottoms = find_funnels(ranks[firsts], edges, complete=np.ones(len(firsts), bool))
    optima = optima_table(
        ranker,
        scores.of(firsts),
        ranks[firsts],
        basin_size=basin_sizes,
        basin_share=basin_sizes / size,
        plateau_size=plateau_sizes,
        funnel=funnels,
    )
    is_global = optima["rank"].to_numpy() == 0
    global_share = float(basin_sizes[is_global].sum() / size)
    measures = {
        "local_optima": len(optima),
        "global_optima": int(is_global.sum()),
        "funnels": len(bottoms),
        "mean_basin_size": size / len(optima),
        "global_basin_share": global_share,
        "global_funnel_share": float(is_global[bottoms[funnels]].mean()),
        "network_edges": len(edges),
    }

    islands = None
    if ranker.constrained:
        # If climbs from feasible points stay feasible, each island's best point is an optimum.
        candidates = firsts if ranker.feasible_is_better else _best_first(np.arange(size), ranks)
        islands, island_numbers = _islands(island_roots, candidates[on_island[candidates]], scores)
        optima["island"] = island_numbers[island_roots[firsts]]
        measures["feasible_islands"] = len(islands)
        sizes = islands["size"]
        measures["largest_island_share"] = float(sizes.max() / sizes.sum()) if len(sizes) else np.nan
    return Network(
        exact=True,
        status=f"exact, from all {size:,} points with the neighbour {neighbourhood.neighbour}",
        maximize=ranker.maximize,
        optima=optima,
        points=codes.decode(coding, firsts),
        edges=edges,
        funnels=funnel_table(optima, bottoms),
        islands=islands,
        measures=measures,
        global_basin_share_ci=(global_share, global_share),
    )


def _chunks(count: int, stage: int, progress: Progress) -> Iterator[tuple[int, int]]:
    """The start and stop of each chunk. Each stage fills an equal part of the progress bar."""
    for start in range(0, count, _CHUNK):
        progress(1000 * stage + 1000 * start // count, 1000 * len(_STAGES))
        yield start, min(start + _CHUNK, count)


def _best_first(points: np.ndarray, ranks: np.ndarray) -> np.ndarray:
    return points[np.argsort(ranks[points], kind="stable")]


def _ends(pointers: np.ndarray) -> np.ndarray:
    """Where each chain of pointers ends. Every round doubles the length of the jumps."""
    while True:
        further = pointers[pointers]
        if np.array_equal(further, pointers):
            return pointers
        pointers = further


def _climb(
    coding: codes.Coding, ranks: np.ndarray, feasible: np.ndarray, progress: Progress
) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """For each point, the lowest code of the optimum that it climbs to, of its plateau, and of its island."""
    own = np.arange(len(ranks), dtype=np.int32)
    uphill = own.copy()
    plateaus = own.copy()
    islands = own.copy()
    for start, stop in _chunks(len(ranks), _CLIMBING, progress):
        codes.look_around(coding, start, stop, ranks, feasible, uphill, plateaus, islands)
    plateaus = _ends(plateaus)

    # A point without a better neighbour goes on through an exit of its plateau, if that has one.
    is_stuck = uphill == own
    holds_stuck_point = np.zeros(len(ranks), bool)
    holds_stuck_point[plateaus[is_stuck]] = True
    exits = own[holds_stuck_point[plateaus] & ~is_stuck]
    if exits.size:
        codes.cross_plateaus(coding, ranks, exits, uphill)
    return plateaus[_ends(uphill)], plateaus, _ends(islands)


def _edges(
    coding: codes.Coding, members: list[np.ndarray], basins: np.ndarray, escape_moves: int, progress: Progress
) -> pd.DataFrame:
    """For each optimum, whose points are its `members`, how many nearby points lie in each other basin."""
    optima = len(members)
    seen_from = np.full(len(basins), -1, np.int32)
    queue = np.empty(len(basins), np.int32)
    parts = []
    edge_count = 0
    for start, stop in _chunks(optima, _ESCAPING, progress):
        reached = [
            codes.escape_basins(coding, optimum, members[optimum], escape_moves, basins, seen_from, queue)
            for optimum in range(start, stop)
        ]
        tried = np.array([len(targets) for targets in reached])
        # Each pair of source and target becomes one number, so that np.unique can count the pairs.
        sources = np.repeat(np.arange(start, stop), tried)
        pairs, counts = np.unique(sources * optima + np.concatenate(reached), return_counts=True)
        source, target = np.divmod(pairs, optima)
        part = pd.DataFrame({"source": source, "target": target, "count": counts}, dtype=np.int32)
        part["weight"] = counts / tried[source - start]
        parts.append(part[source != target])
        edge_count += len(parts[-1])
        check_memory("the network's edges", edge_count * _BYTES_AN_EDGE, 'use escape_moves=1 or method="sample"')
    return pd.concat(parts, ignore_index=True)


def _islands(roots: np.ndarray, candidates: np.ndarray, scores: Scores) -> tuple[pd.DataFrame, np.ndarray]:
    """The table of islands, largest first, and for each root its island's number, or −1 if it is infeasible.

    `candidates` are feasible points, best first, among which is the best point of every island.
    """
    island_roots, best_places = np.unique(roots[candidates], return_index=True)
    sizes = np.bincount(roots)[island_roots]
    order = np.lexsort((best_places, -sizes))
    numbers = np.full(len(roots), -1)
    numbers[island_roots[order]] = np.arange(len(order))
    best_points = candidates[best_places[order]]
    return island_table(sizes[order], scores.value[best_points]), numbers
