"""Funnels: where escapes that never worsen the value lead."""

import numpy as np
import pandas as pd


def find_funnels(ranks: np.ndarray, edges: pd.DataFrame, complete: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The best funnel that each optimum can reach, or −1, and the first optimum at the bottom of each funnel.

    The optima come best first. A bottom is a set of equally good optima that reach each other and nothing else that
    is as good. That is only known where the escapes of all of them are `complete`.
    """
    from scipy.sparse import csgraph, csr_array

    count, source, target = len(ranks), edges["source"].to_numpy(), edges["target"].to_numpy()
    no_worse = ranks[target] <= ranks[source]
    source, target = source[no_worse], target[no_worse]
    backwards = csr_array((np.ones(len(source)), (target, source)), shape=(count + 1, count + 1))
    groups = csgraph.connected_components(backwards, connection="strong")[1][:count]
    is_open = np.zeros(count + 1, bool)
    is_open[groups[source][groups[source] != groups[target]]] = is_open[groups[~complete]] = True
    labels, firsts = np.unique(groups, return_index=True)
    bottoms = np.sort(firsts[~is_open[labels]])
    # One search from an added node finds them all: its edge to a worse bottom is longer than any path of escapes.
    lengths = 1.0 + (count + 1) * np.arange(len(bottoms))
    entries = csr_array((lengths, (np.full(len(bottoms), count, np.int32), bottoms.astype(np.int32))), backwards.shape)
    distances = csgraph.dijkstra(backwards + entries, indices=count)[:count]
    return np.where(np.isfinite(distances), distances, -1).astype(np.int64) // (count + 1), bottoms
