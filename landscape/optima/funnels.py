"""Funnels: where escapes that never worsen the value lead."""

import numpy as np
import pandas as pd


def find_funnels(ranks: np.ndarray, edges: pd.DataFrame, complete: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The best funnel that each optimum can reach, or −1, and the first optimum at the bottom of each funnel.

    The optima come best first. A bottom is a set of equally good optima that reach each other and nothing else that
    is as good. That is only known where the escapes of all of them are `complete`.
    """
    no_worse = ranks[edges["target"].to_numpy()] <= ranks[edges["source"].to_numpy()]
    source = edges["source"].to_numpy()[no_worse]
    target = edges["target"].to_numpy()[no_worse]
    bottoms = _bottoms(source, target, complete)
    return _best_bottom_reached(source, target, bottoms, len(ranks)), bottoms


def _bottoms(source: np.ndarray, target: np.ndarray, complete: np.ndarray) -> np.ndarray:
    """The first optimum of each strongly connected component whose escapes are all known, and all stay inside."""
    from scipy.sparse import csgraph, csr_array

    count = len(complete)
    graph = csr_array((np.ones(len(source)), (source, target)), shape=(count, count))
    _, components = csgraph.connected_components(graph, connection="strong")
    leaves = components[source] != components[target]
    may_be_left = np.zeros(count, bool)
    may_be_left[components[source[leaves]]] = True
    may_be_left[components[~complete]] = True
    labels, firsts = np.unique(components, return_index=True)
    return np.sort(firsts[~may_be_left[labels]])


def _best_bottom_reached(source: np.ndarray, target: np.ndarray, bottoms: np.ndarray, count: int) -> np.ndarray:
    """For each of `count` optima, the position of the first of the `bottoms` that it reaches, or −1.

    One search for shortest paths finds them all. It follows the edges backwards from an added node, whose edge to
    bottom k is k strides long, plus 1. Each escape is 1 long, so no path of escapes makes up for a stride, and the
    whole strides in an optimum's distance tell its best bottom.
    """
    from scipy.sparse import csgraph, csr_array

    added_node = count
    stride = count + 1
    tails = np.append(target, np.full(len(bottoms), added_node)).astype(np.int32)
    heads = np.append(source, bottoms).astype(np.int32)
    lengths = np.append(np.ones(len(source)), 1.0 + stride * np.arange(len(bottoms)))
    backwards = csr_array((lengths, (tails, heads)), shape=(count + 1, count + 1))
    distances = csgraph.dijkstra(backwards, indices=added_node)[:count]
    return np.where(np.isfinite(distances), distances, -1).astype(np.int64) // stride
