"""Which points of a sample no other point beats in every objective."""

import numpy as np

from landscape.support.jit import kernel


def is_nondominated(objectives: np.ndarray) -> np.ndarray:
    """For each row of (point, objective), whether no row is at least as low in all objectives and lower in one.

    In lexicographic order a point can only be dominated by an earlier one, and if it is, then also by an earlier one
    that is not dominated itself. So each point is compared with the non-dominated points found so far.
    """
    order = np.lexsort(objectives.T[::-1])
    nondominated = np.zeros(len(objectives), bool)
    nondominated[order[_front_of(np.ascontiguousarray(objectives[order], float))]] = True
    return nondominated


@kernel
def _front_of(in_order: np.ndarray) -> np.ndarray:
    """The row numbers of the non-dominated points, among points in lexicographic order."""
    front = np.empty(len(in_order), np.int64)
    size = 0
    for row in range(len(in_order)):
        is_dominated = False
        for place in range(size - 1, -1, -1):  # the latest members are the likeliest to dominate
            never_worse = True
            once_better = False
            for objective in range(in_order.shape[1]):
                never_worse &= in_order[front[place], objective] <= in_order[row, objective]
                once_better |= in_order[front[place], objective] < in_order[row, objective]
            if never_worse and once_better:
                is_dominated = True
                break
        if not is_dominated:
            front[size] = row
            size += 1
    return front[:size]
