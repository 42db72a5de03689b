"""One side of a benchmark of time and memory, as a script: `python sides.py SIDE INPUT.npz OUTPUT.npz`.

It imports nothing but NumPy until a side is chosen, so a rival's own Python can run it.
"""

import sys
import time
from collections.abc import Callable, Mapping
from pathlib import Path

import numpy as np

Arrays = Mapping[str, np.ndarray]
Work = tuple[Callable[[], object], Callable[[], Arrays]]  # what is timed, and then its answers


def _pairs(codes: np.ndarray, sources: np.ndarray, targets: np.ndarray, counts: np.ndarray) -> np.ndarray:
    """Edges as (source, target, count), with optima known by their codes."""
    return np.unique(np.column_stack([codes[sources], codes[targets], counts]).astype(np.int64), axis=0)


def our_network(given: Arrays) -> Work:
    import models
    from landscape.api.networks import optima_network

    problem = models.NK(int(given["n"]), int(given["k"]))
    optima_network(models.NK(6, 2))

    def answers() -> Arrays:
        two, one = (optima_network(problem, escape_moves=moves) for moves in (2, 1))
        codes, order = two.points @ 2 ** np.arange(int(given["n"]))[::-1], np.lexsort(two.points.T[::-1])
        # GraphFLA counts the points at exactly two moves.
        counts = [network.edges.set_index(["source", "target"])["count"] for network in (two, one)]
        edges = counts[0].sub(counts[1], fill_value=0).loc[lambda count: count > 0].reset_index().to_numpy(np.int64)
        basins = two.optima["basin_size"].to_numpy()
        return {"optima": codes[order], "basins": basins[order], "edges": _pairs(codes, *edges.T)}

    return lambda: optima_network(problem), answers


def graphfla_network(given: Arrays) -> Work:
    from graphfla.landscape import BooleanLandscape

    values, bits, built = given["values"], given["bits"], BooleanLandscape()

    def work() -> None:
        built.build_from_data(bits, values, verbose=False).get_lon(verbose=False)

    def answers() -> Arrays:
        built.get_lon(mlon=False, min_edge_freq=0, verbose=False)  # by default it drops rare and worsening edges
        codes, basins = np.array(built.lon.vs["name"]), np.array(built.lon.vs["size_basin_greedy"])
        sources, targets = np.array(built.lon.get_edgelist()).T
        edges = _pairs(codes, sources, targets, np.array(built.lon.es["weight"]))
        return {"optima": np.sort(codes), "basins": basins[np.argsort(codes)], "edges": edges}

    return work, answers


def our_points(given: Arrays) -> Work:
    from landscape.api.points import analyze_points

    points, values, epsilons, found = given["points"], given["values"], given["epsilons"], {}
    analyze_points(points[:99], values[:99], points[:99, 0])

    def work() -> None:
        found["h_max"] = analyze_points(points, values, points[:, 0], epsilon=epsilons)["entropy"].values.max()

    return work, lambda: found


def orivex_points(given: Arrays) -> Work:
    import orivex

    points, values, found = given["points"], given["values"], {}

    def work() -> None:
        sample = orivex.LandscapeSample(points, values, points.min(axis=0), points.max(axis=0))
        features = orivex.compute(sample, ["ic.h_max", "ic.m0"], y_normalization=None).values
        found["h_max"] = np.array(features["ic.h_max"].value)

    return work, lambda: found


def peak_bytes() -> int:
    """Of this process. On Linux, `getrusage` would include the peak of the process that started it."""
    if (status := Path("/proc/self/status")).exists():
        return 1024 * int(status.read_text().split("VmHWM:")[1].split()[0])
    import resource

    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss


if __name__ == "__main__":
    sides = {side.__name__: side for side in (our_network, graphfla_network, our_points, orivex_points)}
    work, answers = sides[sys.argv[1]](np.load(sys.argv[2]))
    started = time.perf_counter()
    work()
    np.savez(
        sys.argv[3], seconds=time.perf_counter() - started, peak_bytes=peak_bytes(), allow_pickle=False, **answers()
    )
