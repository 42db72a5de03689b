"""Metrics of a sample of points that has no order of its own."""

import math
from typing import NamedTuple

import numpy as np

from landscape.metrics.distances import nearest_distances, survey
from landscape.metrics.information import one_two_five
from landscape.metrics.paired import pearson, ranks
from landscape.metrics.token_counts import rounding_of


class Distinct(NamedTuple):
    """The distinct rows of a sample, in lexicographic order."""

    points: np.ndarray
    of_row: np.ndarray  # for each row of the sample, its place in `points`
    counts: np.ndarray

    def mean(self, values: np.ndarray) -> np.ndarray:
        """Each point's mean over its rows. Equal values keep their value, which a plain sum would round away."""
        least = np.full(len(self.points), np.inf)
        np.minimum.at(least, self.of_row, values)
        excess = values - least[self.of_row]
        return least + np.bincount(self.of_row, excess) / self.counts


def distinct(points: np.ndarray) -> Distinct:
    """Merge the rows that are the same point."""
    found, of_row, counts = np.unique(points, axis=0, return_inverse=True, return_counts=True)
    return Distinct(found, of_row.ravel(), counts)


def dispersion(sample: Distinct, costs: np.ndarray, best_share: float, mean_distance: float) -> float:
    """The mean distance among the rows of lowest cost, ties included, over the `mean_distance` among all rows."""
    best = costs <= np.quantile(costs, best_share)
    if best.all():  # the values do not tell the best rows from the others
        return np.nan
    counts = np.bincount(sample.of_row[best], minlength=len(sample.points))
    is_among_best = counts > 0
    among_best = survey(sample.points[is_among_best], counts[is_among_best])
    return among_best.mean_distance / mean_distance


def violation_distance_correlation(points: np.ndarray, violation: np.ndarray) -> float:
    """Spearman's correlation, over the infeasible points, of violation and distance to the nearest feasible one."""
    feasible = violation <= 0
    if not feasible.any() or np.count_nonzero(~feasible) < 2:
        return np.nan
    distances = nearest_distances(points[~feasible], points[feasible])
    return float(pearson(ranks(violation[~feasible]), ranks(distances)))


def slope_epsilons(slopes: np.ndarray) -> np.ndarray:
    """0, then steps of 1-2-5 from below the gentlest hundredth of the slopes to the first beyond the steepest."""
    sizes = np.abs(slopes[slopes != 0])
    if not sizes.size:
        return np.zeros(1)
    lowest_power = math.floor(math.log10(np.quantile(sizes, 0.01)))
    highest_power = math.ceil(math.log10(sizes.max()))
    steps = np.array(one_two_five(range(lowest_power, highest_power + 1)))
    first_beyond = np.searchsorted(steps, sizes.max())
    return np.append(0.0, steps[: first_beyond + 1])


def slope_series(values: np.ndarray, lengths: np.ndarray, epsilons: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """A series and epsilons whose tokens are those of the tour's slopes at `epsilons`.

    Its changes are the signed ranks of the slopes. In a running sum of the slopes themselves, one steep slope would
    round all gentle ones after it away.
    """
    changes = np.diff(values)
    thresholds = np.unique(np.concatenate([[0], epsilons, np.abs(changes) / lengths]))
    rounding = rounding_of(values) * np.abs(values)
    sure_slopes = (np.abs(changes) - rounding[1:] - rounding[:-1]) / lengths
    signed_ranks = np.sign(changes) * np.searchsorted(thresholds, sure_slopes)
    series = np.append(0, np.cumsum(signed_ranks))
    epsilon_ranks = np.searchsorted(thresholds, epsilons).astype(float)
    return series, epsilon_ranks
