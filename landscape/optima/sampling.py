"""A part of the network, from climbs. All that it counts is proved, so its counts are lower bounds."""

import math
from collections.abc import Iterable, Sequence

import numpy as np
import pandas as pd

from landscape.optima.climbing import Climber, Summit, keys_of
from landscape.optima.funnels import find_funnels
from landscape.optima.network import Network, funnel_table, island_table, optima_table
from landscape.optima.scores import Scores
from landscape.support.binomial import share_interval
from landscape.support.progress import Progress

_FEWEST_STARTS = 5  # a basin that fewer starts hit may be smaller than their share by any factor
_FOR_STARTS, _FOR_ESCAPES = 0.5, 0.9  # shares of the budget after which no new one begins; islands get the rest


def _scores(summits: Sequence[Summit]) -> Scores:
    return Scores(np.array([one.value for one in summits]), np.array([one.violation for one in summits]))


def _descend_funnels(climber: Climber, summits: list[Summit], escape_moves: int, progress: Progress) -> None:
    """From each optimum, try escapes until one leads to a better optimum, and go on from that."""
    waiting, tried = summits[::-1], set()
    while waiting:
        summit = waiting.pop()
        if summit in tried or not summit.confirmed:
            continue
        tried.add(summit)
        for key in climber.within(summit.members, escape_moves):
            if climber.scorer.evaluations >= _FOR_ESCAPES * climber.budget:
                return
            progress(climber.scorer.evaluations, climber.budget)
            reached = climber.climb(key)
            summit.escapes[reached] += 1
            if summit.escapes[reached] == 1:
                own_rank, rank = climber.scorer.ranks(_scores([summit, reached]))
                if rank <= own_rank:
                    waiting.append(reached)
                if rank < own_rank:
                    break
        else:
            listed = summit.plateau_size == len(summit.members)
            summit.complete = listed and all(reached.confirmed for reached in summit.escapes)


def _edges(summits: list[Summit]) -> pd.DataFrame:
    numbers = {summit: number for number, summit in enumerate(summits)}
    rows = [
        (numbers[source], numbers[target], count, count / total if source.complete else math.nan)
        for source in summits
        if (total := source.escapes.total())
        for target, count in source.escapes.items()
        if target is not source and target.confirmed
    ]
    types = {"source": np.int32, "target": np.int32, "count": np.int32, "weight": float}
    return pd.DataFrame(sorted(rows), columns=list(types)).astype(types)


def _islands(climber: Climber, feasible: list[Summit]) -> tuple[pd.DataFrame, int]:
    """The islands that are small enough to be listed, and the fewest islands that there can be."""
    listed: set[bytes] = set()
    sizes, best_values, too_large = [], [], False
    for summit in feasible:
        if summit.key in listed:
            continue
        if (island := climber.island(summit.key)) is None:
            too_large = True
            continue
        scores = climber.scorer(np.array([climber.point(key) for key in sorted(island)]))
        sizes.append(len(island))
        best_values.append(scores.value[climber.scorer.ranks(scores).argmin()])
        listed |= island
    order = np.argsort(-np.array(sizes), kind="stable")
    return island_table(np.array(sizes, int)[order], np.array(best_values, float)[order]), len(sizes) + too_large


def sample_network(climber: Climber, starts: Iterable[np.ndarray], escape_moves: int, progress: Progress) -> Network:
    """Climb from uniform starts, then follow escapes as an iterated local search does."""
    scorer, ends = climber.scorer, []
    for start in starts:
        ends.append(climber.climb(keys_of(start[None])[0]))
        ends[-1].starts += 1
        progress(scorer.evaluations, climber.budget)
        if scorer.evaluations >= _FOR_STARTS * climber.budget:
            break
    _descend_funnels(climber, ends, escape_moves, progress)

    summits = sorted(climber.summits.values(), key=lambda summit: summit.key)
    summits = [summits[place] for place in np.argsort(scorer.ranks(_scores(summits)), kind="stable")]
    scores, edges = _scores(summits), _edges(summits)
    ranks, hits = scorer.ranks(scores), np.array([summit.starts for summit in summits])
    confirmed, is_best = np.array([summit.confirmed for summit in summits]), ranks == ranks[0]
    funnels, bottoms = find_funnels(ranks, edges, np.array([summit.complete for summit in summits]))
    best_is_known = scorer.stepwise and scores.value[0] == 1
    # A climb that gave up may belong to any basin. The first hit only reveals a basin, and says nothing of its size.
    lost = int(hits[~confirmed & ~(is_best & best_is_known)].sum())
    lower, upper = share_interval(hits - 1, np.minimum(hits + lost, len(ends)), len(ends))
    shares = np.where(confirmed & (hits >= _FEWEST_STARTS), hits / len(ends), np.nan)
    optima = optima_table(
        scorer,
        scores,
        ranks,
        basin_size=shares * math.prod(climber.neighbourhood.counts.astype(float).tolist()),
        basin_share=shares,
        plateau_size=np.array([summit.plateau_size for summit in summits]),
        funnel=funnels,
        confirmed=confirmed,
        starts=hits,
        basin_share_lower=np.where(confirmed, lower, np.nan),
        basin_share_upper=np.where(confirmed, upper, np.nan),
    )
    # Unless nothing can be better, the global optimum may be one that no climb found.
    sure = hits[is_best].sum() * best_is_known
    share_ci = share_interval(sure, hits[is_best | ~confirmed].sum(), len(ends))
    # A plateau too large to search leads to an optimum of its own if no confirmed one is better.
    one_more = (is_best & ~confirmed).any() and not climber.spent
    measures = {
        "local_optima": max(int(confirmed.sum() + one_more), 1),
        "global_optima": max(int((is_best & confirmed).sum() + one_more), 1) if best_is_known else math.nan,
        "funnels": max(len(bottoms), 1),
        "mean_basin_size": math.nan,
        "global_basin_share": float(sure / len(ends)) if best_is_known and not lost else math.nan,
        "global_funnel_share": math.nan,
        "network_edges": len(edges),
    }
    islands = None
    if scorer.constrained:
        islands, fewest = _islands(climber, [summits[place] for place in np.flatnonzero(scorer.feasible(scores))])
        measures |= {"feasible_islands": fewest, "largest_island_share": math.nan}
    status = f"sampled, from {len(ends):,} starts with the neighbour {climber.neighbourhood.neighbour}"
    status += "; the counts are lower bounds"
    if lost:
        status += f"; {lost:,} of the climbs gave up, at plateau_limit or the end of the evaluations"
    return Network(
        exact=False,
        status=status,
        maximize=scorer.problem.maximize,
        optima=optima,
        points=np.array([climber.point(summit.key) for summit in summits], np.int64),
        edges=edges,
        funnels=funnel_table(optima, bottoms),
        islands=islands,
        measures=measures,
        global_basin_share_ci=(float(share_ci[0]), float(share_ci[1])),
    )
