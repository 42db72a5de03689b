"""A part of the network, from climbs. All that it counts is proved, so its counts are lower bounds."""

import math
from collections.abc import Iterable, Sequence

import numpy as np
import pandas as pd

from landscape.optima.climbing import Climber, Summit, keys_of
from landscape.optima.funnels import find_funnels
from landscape.optima.network import Network, funnel_table, island_table, optima_table
from landscape.optima.ranking import Scores
from landscape.support.binomial import share_interval
from landscape.support.progress import Progress

_FEWEST_STARTS = 5  # a basin that fewer starts hit may be smaller than their share by any factor
# The shares of the budget after which no new start, and no new escape, begins. Islands get the rest.
_FOR_STARTS = 0.5
_FOR_ESCAPES = 0.9


def sample_network(climber: Climber, starts: Iterable[np.ndarray], escape_moves: int, progress: Progress) -> Network:
    """Climb from uniform starts, then follow escapes as an iterated local search does."""
    ranker = climber.ranker
    ends = _climb_from(climber, starts, progress)
    _descend_funnels(climber, ends, escape_moves, progress)
    climbs = len(ends)

    summits = _best_first(climber)
    scores = _scores(summits)
    ranks = ranker.ranks(scores)
    edges = _edges(summits)
    funnels, bottoms = find_funnels(ranks, edges, np.array([summit.complete for summit in summits]))
    hits = np.array([summit.starts for summit in summits])
    confirmed = np.array([summit.confirmed for summit in summits])
    is_best = ranks == ranks[0]
    # Unless nothing can be better than the best found, the global optimum may be one that no climb found.
    best_is_global = scores.value[0] == ranker.best_possible_value
    is_surely_global = is_best & best_is_global

    # A climb that gave up may belong to any basin. The first hit only reveals a basin, and says nothing of its size.
    lost_climbs = int(hits[~confirmed & ~is_surely_global].sum())
    most_hits = np.minimum(hits + lost_climbs, climbs)
    lower, upper = share_interval(hits - 1, most_hits, climbs)
    shares = np.where(confirmed & (hits >= _FEWEST_STARTS), hits / climbs, np.nan)
    space_size = math.prod(climber.neighbourhood.counts.astype(float).tolist())
    optima = optima_table(
        ranker,
        scores,
        ranks,
        basin_size=shares * space_size,
        basin_share=shares,
        plateau_size=np.array([summit.plateau_size for summit in summits]),
        funnel=funnels,
        confirmed=confirmed,
        starts=hits,
        basin_share_lower=np.where(confirmed, lower, np.nan),
        basin_share_upper=np.where(confirmed, upper, np.nan),
    )

    sure_global_hits = hits[is_surely_global].sum()
    possible_global_hits = hits[is_best | ~confirmed].sum()
    lowest_share, highest_share = share_interval(sure_global_hits, possible_global_hits, climbs)
    # A plateau too large to search leads to an optimum of its own if no confirmed one is better.
    unlisted_optima = int((is_best & ~confirmed).any() and not climber.spent)
    global_optima = int((is_best & confirmed).sum()) + unlisted_optima
    measures = {
        "local_optima": max(int(confirmed.sum()) + unlisted_optima, 1),
        "global_optima": max(global_optima, 1) if best_is_global else math.nan,
        "funnels": max(len(bottoms), 1),
        "mean_basin_size": math.nan,
        "global_basin_share": float(sure_global_hits / climbs) if best_is_global and not lost_climbs else math.nan,
        "global_funnel_share": math.nan,
        "network_edges": len(edges),
    }
    islands = None
    if ranker.constrained:
        islands, measures["feasible_islands"] = _islands(climber, summits)
        measures["largest_island_share"] = math.nan

    status = f"sampled, from {climbs:,} starts with the neighbour {climber.neighbourhood.neighbour}"
    status += "; the counts are lower bounds"
    if lost_climbs:
        status += f"; {lost_climbs:,} of the climbs gave up, at plateau_limit or the end of the evaluations"
    return Network(
        exact=False,
        status=status,
        maximize=ranker.maximize,
        optima=optima,
        points=np.array([climber.point(summit.key) for summit in summits], np.int64),
        edges=edges,
        funnels=funnel_table(optima, bottoms),
        islands=islands,
        measures=measures,
        global_basin_share_ci=(float(lowest_share), float(highest_share)),
    )


def _climb_from(climber: Climber, starts: Iterable[np.ndarray], progress: Progress) -> list[Summit]:
    """The summit of each start, for as many as their share of the budget allows."""
    ends = []
    for start in starts:
        (key,) = keys_of(start[None])
        summit = climber.climb(key)
        summit.starts += 1
        ends.append(summit)
        progress(climber.ranker.evaluations, climber.budget)
        if climber.ranker.evaluations >= _FOR_STARTS * climber.budget:
            break
    return ends


def _descend_funnels(climber: Climber, summits: list[Summit], escape_moves: int, progress: Progress) -> None:
    """From each optimum, try escapes until one leads to a better optimum, and go on from that."""
    ranker = climber.ranker
    waiting = summits[::-1]
    tried = set()
    while waiting:
        summit = waiting.pop()
        if summit in tried or not summit.confirmed:
            continue
        tried.add(summit)
        for key in climber.within(summit.members, escape_moves):
            if ranker.evaluations >= _FOR_ESCAPES * climber.budget:
                return
            progress(ranker.evaluations, climber.budget)
            reached = climber.climb(key)
            summit.escapes[reached] += 1
            if summit.escapes[reached] > 1:
                continue
            own_rank, reached_rank = ranker.ranks(_scores([summit, reached]))
            if reached_rank <= own_rank:
                waiting.append(reached)
            if reached_rank < own_rank:
                break
        else:  # every escape was tried
            all_members_listed = summit.plateau_size == len(summit.members)
            summit.complete = all_members_listed and all(reached.confirmed for reached in summit.escapes)


def _scores(summits: Sequence[Summit]) -> Scores:
    values = np.array([summit.value for summit in summits])
    violations = np.array([summit.violation for summit in summits])
    return Scores(values, violations)


def _best_first(climber: Climber) -> list[Summit]:
    """All summits that were reached; equally good ones in lexicographic order."""
    summits = sorted(climber.summits.values(), key=lambda summit: summit.key)
    ranks = climber.ranker.ranks(_scores(summits))
    return [summits[place] for place in np.argsort(ranks, kind="stable")]


def _edges(summits: list[Summit]) -> pd.DataFrame:
    numbers = {summit: number for number, summit in enumerate(summits)}
    rows = []
    for source in summits:
        tried = source.escapes.total()
        for target, count in source.escapes.items():
            if target is not source and target.confirmed:
                weight = count / tried if source.complete else math.nan
                rows.append((numbers[source], numbers[target], count, weight))
    types = {"source": np.int32, "target": np.int32, "count": np.int32, "weight": float}
    return pd.DataFrame(sorted(rows), columns=list(types)).astype(types)


def _islands(climber: Climber, summits: list[Summit]) -> tuple[pd.DataFrame, int]:
    """The summits' islands that are small enough to be listed, and the fewest islands that there can be."""
    listed: set[bytes] = set()
    sizes = []
    best_values = []
    met_a_large_one = False
    for summit in summits:
        if summit.violation != 0 or summit.key in listed:
            continue
        island = climber.island(summit.key)
        if island is None:
            met_a_large_one = True
            continue
        points = np.array([climber.point(key) for key in sorted(island)])
        scores = climber.ranker.scores(points)
        sizes.append(len(island))
        best_values.append(scores.value[climber.ranker.ranks(scores).argmin()])
        listed |= island
    largest_first = np.argsort(-np.array(sizes), kind="stable")
    table = island_table(np.array(sizes, int)[largest_first], np.array(best_values, float)[largest_first])
    return table, len(sizes) + int(met_a_large_one)
