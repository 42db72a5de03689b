"""The exact network, from every point of the space."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from landscape.optima import codes
from landscape.optima.funnels import find_funnels
from landscape.optima.neighbourhood import Neighbourhood
from landscape.optima.network import Network, funnel_table, island_table, optima_table
from landscape.optima.scores import Scorer, Scores
from landscape.support.limits import check_memory
from landscape.support.progress import Progress

BYTES_A_POINT, _BYTES_AN_EDGE = 100, 70
_CHUNK = 2048  # points evaluated at a time: small enough for a function's arrays to stay in the cache
_STAGES = 3


def _chunks(count: int, stage: int, progress: Progress) -> Iterator[tuple[int, int]]:
    for start in range(0, count, _CHUNK):
        progress(1000 * stage + 1000 * start // count, 1000 * _STAGES)
        yield start, min(start + _CHUNK, count)


def _ends(pointers: np.ndarray) -> np.ndarray:
    """Where each chain of pointers ends."""
    while not np.array_equal(further := pointers[pointers], pointers):
        pointers = further
    return pointers


def _climb(
    coding: codes.Coding, ranks: np.ndarray, feasible: np.ndarray, progress: Progress
) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """For each point, the lowest code of the optimum that it climbs to, of its plateau, and of its island."""
    own = np.arange(len(ranks), dtype=np.int32)
    uphill, plateaus, islands = own.copy(), own.copy(), own.copy()
    for start, stop in _chunks(len(ranks), 1, progress):
        codes.look_around(coding, start, stop, ranks, feasible, uphill, plateaus, islands)
    plateaus, stuck = _ends(plateaus), uphill == own
    holds_stuck = np.zeros(len(ranks), bool)
    holds_stuck[plateaus[stuck]] = True
    if (exits := own[holds_stuck[plateaus] & ~stuck]).size:
        codes.cross_plateaus(coding, ranks, exits, uphill)
    return plateaus[_ends(uphill)], plateaus, _ends(islands)


def _edges(
    coding: codes.Coding, members: list[np.ndarray], basins: np.ndarray, escape_moves: int, progress: Progress
) -> pd.DataFrame:
    seen_from, queue = np.full(len(basins), -1, np.int32), np.empty(len(basins), np.int32)
    parts, total = [], 0
    for start, stop in _chunks(len(members), 2, progress):
        reached = [
            codes.escape_basins(coding, optimum, members[optimum], escape_moves, basins, seen_from, queue)
            for optimum in range(start, stop)
        ]
        tried = np.array([len(one) for one in reached])
        pairs = np.repeat(np.arange(start, stop) * len(members), tried) + np.concatenate(reached)
        pairs, counts = np.unique(pairs, return_counts=True)
        source, target = np.divmod(pairs, len(members))
        part = pd.DataFrame({"source": source, "target": target, "count": counts}, dtype=np.int32)
        parts.append(part.assign(weight=counts / tried[source - start])[source != target])
        total += len(parts[-1])
        check_memory("the network's edges", total * _BYTES_AN_EDGE, 'use escape_moves=1 or method="sample"')
    return pd.concat(parts, ignore_index=True)


def enumerate_network(scorer: Scorer, neighbourhood: Neighbourhood, escape_moves: int, progress: Progress) -> Network:
    """Evaluate every point once, and climb from each."""
    coding, size = codes.coding_of(neighbourhood), neighbourhood.size
    scores = Scores(np.empty(size), np.empty(size))
    for start, stop in _chunks(size, 0, progress):
        points = codes.decode(coding, np.arange(start, stop)).astype(neighbourhood.dtype)
        scores.value[start:stop], scores.violation[start:stop] = scorer(points)
    ranks, feasible = scorer.ranks(scores), scorer.feasible(scores) & scorer.constrained
    peaks, plateaus, islands = _climb(coding, ranks, feasible, progress)

    firsts = np.flatnonzero(peaks == np.arange(size))
    firsts = firsts[np.argsort(ranks[firsts], kind="stable")]
    numbers = np.empty(size, np.int32)
    numbers[firsts] = np.arange(len(firsts))
    basins, on_top = numbers[peaks], np.flatnonzero(peaks == plateaus)
    basin_sizes, plateau_sizes = np.bincount(basins), np.bincount(basins[on_top])
    members = np.split(on_top[np.argsort(basins[on_top], kind="stable")], np.cumsum(plateau_sizes)[:-1])
    edges = _edges(coding, members, basins, escape_moves, progress)
    funnels, bottoms = find_funnels(ranks[firsts], edges, np.ones(len(firsts), bool))
    optima = optima_table(
        scorer,
        Scores(scores.value[firsts], scores.violation[firsts]),
        ranks[firsts],
        basin_size=basin_sizes,
        basin_share=basin_sizes / size,
        plateau_size=plateau_sizes,
        funnel=funnels,
    )
    is_global = optima["rank"].to_numpy() == 0
    share = float(basin_sizes[is_global].sum() / size)
    measures = {
        "local_optima": len(optima),
        "global_optima": int(is_global.sum()),
        "funnels": len(bottoms),
        "mean_basin_size": size / len(optima),
        "global_basin_share": share,
        "global_funnel_share": float(is_global[bottoms[funnels]].mean()),
        "network_edges": len(edges),
    }
    table = None
    if scorer.constrained:
        # Climbs from feasible points stay feasible, so each island holds an optimum, and its first is its best.
        inside = np.flatnonzero(feasible[firsts])
        roots, best, of_optimum = np.unique(islands[firsts[inside]], return_index=True, return_inverse=True)
        sizes = np.bincount(islands)[roots]
        order = np.lexsort((best, -sizes))
        table = island_table(sizes[order], scores.value[firsts[inside[best[order]]]])
        optima["island"] = np.append(np.argsort(order)[of_optimum], np.full(len(optima) - len(inside), -1))
        largest = float(sizes.max() / sizes.sum()) if sizes.size else np.nan
        measures |= {"feasible_islands": len(table), "largest_island_share": largest}
    return Network(
        exact=True,
        status=f"exact, from all {size:,} points with the neighbour {neighbourhood.neighbour}",
        maximize=scorer.problem.maximize,
        optima=optima,
        points=codes.decode(coding, firsts),
        edges=edges,
        funnels=funnel_table(optima, bottoms),
        islands=table,
        measures=measures,
        global_basin_share_ci=(share, share),
    )
