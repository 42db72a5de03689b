"""The default ε grid of a function, whose scale is only known once all its walks are done.

The ladder is the sequence …, 0.1, 0.2, 0.5, 1, 2, 5, 10, …, and a rung is a position in it. Each chunk of walks takes
its curves at ε = 0 and on the rungs that span its changes. Beyond those a curve is constant, so every walk's curves on
any other rungs follow exactly, whatever the chunks were.

For example, a chunk whose changes lie between 0.3 and 1.5 is measured at 0, 0.2, 0.5, 1 and 2. If another chunk makes
the cell's grid reach from 0.05 to 10, the values at 0.2 serve for 0.05 and 0.1 too, and those at 2 for 5 and 10.
"""

import numpy as np

from landscape.cubes.columns import Columns
from landscape.metrics.information import WIDE_EPSILONS, one_two_five
from landscape.metrics.token_ranks import rounding_of

_LADDER = np.array(one_two_five(range(-307, 308)))
_USUAL_RUNGS = np.searchsorted(_LADDER, WIDE_EPSILONS[1:])  # every grid has these
_DECIDING_CURVES = ("entropy", "partial_information", "density_basin")
_VISIBLE = 0.01  # a change in one of those curves


def _epsilons(rungs: np.ndarray) -> np.ndarray:
    return np.append(0.0, _LADDER[rungs])


def spanning_rungs(values: np.ndarray) -> tuple[np.ndarray, Columns]:
    """The epsilons for series (walk, step), and the columns that `onto_one_grid` needs to place them."""
    slack = rounding_of(values) * np.abs(values)
    changes = np.abs(np.diff(values)) - slack[:, :-1] - slack[:, 1:]
    largest = changes.max()
    if largest > 0:
        smallest = np.where(changes > 0, changes, np.inf).min()
        rung_below = np.searchsorted(_LADDER, smallest) - 1
        rung_above = np.searchsorted(_LADDER, largest)
        first, last = np.clip([rung_below, rung_above], 0, _LADDER.size - 1)
    else:  # flat walks have the same curves on any rung
        first = last = _USUAL_RUNGS[0]
    spans = np.tile([first, last], (len(values), 1))
    return _epsilons(np.arange(first, last + 1)), {"_rungs": (("walk", "end"), spans)}


def _on_rungs(curves: np.ndarray, spans: np.ndarray, rungs: np.ndarray) -> np.ndarray:
    """Curves (walk, ε) at 0 and on these rungs. Each was measured at 0 and on the rungs of its span (walk, 2)."""
    first, last = spans[:, :1], spans[:, 1:]
    nearest_measured = np.clip(rungs, first, last)
    positions = np.zeros((len(curves), 1 + rungs.size), int)  # position 0 holds ε = 0
    positions[:, 1:] = 1 + nearest_measured - first
    return np.take_along_axis(curves, positions, axis=1)


def _telling_rungs(columns: Columns, spans: np.ndarray) -> np.ndarray:
    """The usual rungs, and all from where a mean curve visibly leaves its value at 0 to where the last one settles."""
    rungs = np.arange(spans[:, 0].min(), spans[:, 1].max() + 1)
    sums = [np.nansum(_on_rungs(columns[name][1], spans, rungs), axis=0) for name in _DECIDING_CURVES]
    means = np.array(sums) / len(spans)

    distance_from_start = np.abs(means[:, 1:] - means[:, :1]).max(axis=0)
    visibly_moved = rungs[distance_from_start > _VISIBLE]
    if not visibly_moved.size:
        return _USUAL_RUNGS
    still_changing = rungs[np.diff(means).any(axis=0)]
    first = max(visibly_moved[0] - 1, 0)
    return np.union1d(_USUAL_RUNGS, np.arange(first, still_changing[-1] + 1))


def onto_one_grid(columns: Columns) -> np.ndarray:
    """Choose the grid of ε for a whole cell, put all curves in `columns` on it, and return it."""
    _, spans = columns.pop("_rungs")
    spans = np.nan_to_num(spans, nan=_USUAL_RUNGS[0]).astype(int)  # a walk that failed throughout has no span
    rungs = _telling_rungs(columns, spans)
    for name, (dimensions, curves) in columns.items():
        if dimensions == ("walk", "epsilon"):
            columns[name] = (dimensions, _on_rungs(curves, spans, rungs))
    return _epsilons(rungs)
