"""The default ε grid of a user's feasibility function.

If all its values in a cell lie between 0 and 1, it gets the grid of the built-in ones, so that they can be compared.
Otherwise the grid follows its scale. A chunk of walks cannot know which will hold, so it takes its curves on both.
"""

import numpy as np

from landscape.cubes.columns import Columns
from landscape.measures.walk_metrics import by_walk, series_columns
from landscape.metrics.information import SHARE_EPSILONS

_SPARE = "_on_share_grid_"


def spare_curves(values: np.ndarray, max_lag: int) -> Columns:
    """The curves of series (walk, step) on the grid for shares, and whether each series is one of shares."""
    are_shares = (values.min(axis=1) >= 0) & (values.max(axis=1) <= 1)
    columns = by_walk(_are_shares=are_shares)
    for name, (dimensions, curve) in series_columns(values, np.array(SHARE_EPSILONS), max_lag).items():
        if "epsilon" in dimensions:
            columns[_SPARE + name] = ("walk", "share_epsilon"), curve
    return columns


def choose_curves(columns: Columns) -> np.ndarray | None:
    """Keep one set of curves in a cell's columns. Gives the grid for shares, or None if the grid follows the scale."""
    _, are_shares = columns.pop("_are_shares")
    spare_names = [name for name in columns if name.startswith(_SPARE)]
    spare = {name.removeprefix(_SPARE): columns.pop(name)[1] for name in spare_names}
    if not are_shares.all():
        return None
    del columns["_rungs"]
    for name, curve in spare.items():
        columns[name] = ("walk", "epsilon"), curve
    return np.array(SHARE_EPSILONS)
