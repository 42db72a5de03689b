"""Spearman's rank correlation of points (cell, instance), with a 95% interval.

Such points are not independent: those of one cell share its parameters, and those of one instance number share their
random parts. A predictor that is constant within six cells rests on six values, however many instances there are.

The interval spans three others, each of which is too narrow in some case:

- a bootstrap of the instance numbers, which misses what differs between cells;
- a bootstrap of the cells, which misses what differs between instances. Both fail with few of them;
- Fisher's interval for the effective number of points, which holds for few points, but not with many ties.
"""

from typing import NamedTuple

import numpy as np

_TAIL = 0.025
_NORMAL_QUANTILE = 1.959964  # leaves that tail
_FEWEST_POINTS = 3
_WEIGHTS_A_BATCH = 2**21


class Correlation(NamedTuple):
    """An estimate with its bounds; all are NaN if x or y is constant."""

    spearman: float
    ci_lower: float
    ci_upper: float


def _ranks(values: np.ndarray, weights: np.ndarray) -> np.ndarray:
    """The ranks of points in resamples that hold each point `weights` (resample, point) times.

    Ties share their mean rank. Ranks are scaled to lie about 0, in a range of 1.
    """
    order = values.argsort()
    _, first_of_tie, tie_of_sorted = np.unique(values[order], return_index=True, return_inverse=True)
    tie_of_point = tie_of_sorted[order.argsort()]
    tie_weights = np.add.reduceat(weights[:, order], first_of_tie, axis=1)
    middles = tie_weights.cumsum(axis=1) - tie_weights / 2
    total = np.maximum(tie_weights.sum(axis=1, keepdims=True), 1)
    return (middles / total - 0.5)[:, tie_of_point]


class Points:
    """Pairs of x and y, each (cell, instance). Cells are ranked within their group, so that groups drop out."""

    def __init__(self, x: np.ndarray, y: np.ndarray, group_of_cell: np.ndarray) -> None:
        self.x = x
        self.y = y
        self.defined = ~np.isnan(x) & ~np.isnan(y) & ~np.isnan(group_of_cell)[:, None]
        groups = np.unique(group_of_cell[self.defined.any(axis=1)])
        # For each group, a mask of its points.
        self.groups = [self.defined & (group_of_cell == group)[:, None] for group in groups]

    def correlations(self, weights: np.ndarray) -> np.ndarray:
        """The correlation in each resample, which holds the points so many times: (resample, cell, instance)."""
        xy, xx, yy = np.zeros((3, len(weights)))
        for members in self.groups:
            own_weights = weights[:, members]
            x = _ranks(self.x[members], own_weights)
            y = _ranks(self.y[members], own_weights)
            xy += (own_weights * (x * y)).sum(axis=1)
            xx += (own_weights * (x * x)).sum(axis=1)
            yy += (own_weights * (y * y)).sum(axis=1)
        enough = weights[:, self.defined].sum(axis=1) >= _FEWEST_POINTS
        with np.errstate(invalid="ignore"):
            return np.where(enough, xy / np.sqrt(xx * yy), np.nan)

    def _unit_ranks(self, values: np.ndarray) -> np.ndarray:
        """Ranks (cell, instance) whose squares add up to 1, with 0 where there is no point."""
        ranks = np.zeros(values.shape)
        for members in self.groups:
            ranks[members] = _ranks(values[members], np.ones((1, members.sum())))[0]
        return ranks / np.sqrt((ranks**2).sum())

    def effective_count(self) -> float:
        """The number of independent points among which an unrelated predictor's correlation would vary as much.

        Among n independent points its variance is 1 / (n − 1). Here the ranks' sum of squares has three parts: between
        cells, between instances, and the rest. Shuffling the cells and the instances of x gives each part the variance
        (its share in x) × (its share in y) / (its degrees of freedom). For example, if x is constant within 6 cells,
        and half of y lies between them, the variance is 1 × 0.5 / 5, as among 11 points.
        """
        has_cell = self.defined.any(axis=1)
        has_instance = self.defined.any(axis=0)
        cells = int(has_cell.sum())
        instances = int(has_instance.sum())
        ranks = np.array([self._unit_ranks(self.x), self._unit_ranks(self.y)])

        between_cells = ranks.sum(axis=2) ** 2 / instances  # (x or y, cell)
        between_instances = (ranks.sum(axis=1) ** 2 / cells).sum(axis=1)
        rest = np.maximum(1 - between_cells.sum(axis=1) - between_instances, 0)

        variance = 0.0
        for members in self.groups:
            own_cells = members.any(axis=1)
            if own_cells.sum() > 1:
                variance += between_cells[:, own_cells].sum(axis=1).prod() / (own_cells.sum() - 1)
        if instances > 1:
            variance += between_instances.prod() / (instances - 1)
        if instances > 1 and cells > 1:
            variance += rest.prod() / ((cells - 1) * (instances - 1))
        # Gaps lie at the same places in x and y, so shuffling would thin the products out.
        count = int(self.defined.sum())
        variance *= cells * instances / count
        return float(min(1 + 1 / variance, count)) if variance > 0 else count


def _fisher_interval(estimate: float, count: float) -> tuple[float, float]:
    """With Bonett and Wright's (2000) variance for ranks. It needs more than three points."""
    # A perfect ranking is taken to lie halfway to the next best one, as its z would be infinite.
    highest = 1 - 6 / (count * (count**2 - 1))
    z = np.arctanh(np.clip(estimate, -highest, highest))
    margin = _NORMAL_QUANTILE * np.sqrt((1 + estimate**2 / 2) / (count - _FEWEST_POINTS))
    return float(np.tanh(z - margin)), float(np.tanh(z + margin))


def _resampled(points: Points, axis: int, resamples: int, seed: int) -> np.ndarray:
    """The correlation in bootstrap resamples of the cells (axis 0) or of the instance numbers (axis 1)."""
    size = points.x.shape[axis]
    random = np.random.default_rng(seed)
    batch_size = max(_WEIGHTS_A_BATCH // points.x.size, 1)
    found = []
    for first in range(0, resamples, batch_size):
        picks = random.integers(size, size=(min(batch_size, resamples - first), size))
        times_picked = np.array([np.bincount(pick, minlength=size) for pick in picks], float)
        weights = times_picked[:, :, None] if axis == 0 else times_picked[:, None, :]
        found.append(points.correlations(np.broadcast_to(weights, (len(picks), *points.x.shape))))
    return np.concatenate(found)


def spearman(points: Points, resamples: int, seed: int) -> Correlation:
    """The correlation with its interval. That is all of −1 to 1 if it rests on too few points, or on too few untied."""
    estimate = float(points.correlations(np.ones((1, *points.x.shape)))[0])
    if np.isnan(estimate):
        return Correlation(np.nan, np.nan, np.nan)
    could_be_anything = Correlation(estimate, -1.0, 1.0)
    count = points.effective_count()
    if count < _FEWEST_POINTS + 1e-9:
        return could_be_anything

    bounds = [estimate, *_fisher_interval(estimate, count)]
    for axis, size in enumerate(points.x.shape):
        if size == 1:
            continue
        again = _resampled(points, axis, resamples, seed)
        if np.isnan(again).mean() > 2 * _TAIL:  # without a few of the points, x or y is constant
            return could_be_anything
        bounds.extend(np.nanquantile(again, [_TAIL, 1 - _TAIL]))
    return Correlation(estimate, float(min(bounds)), float(max(bounds)))
