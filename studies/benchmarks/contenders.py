"""One contender in a benchmark of time and memory, as a script: `python contenders.py NAME INPUT.npz OUTPUT.npz`.

It imports nothing but NumPy until a contender is chosen, so a rival's own Python can run it.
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
    """The optima network of an NK landscape."""
    import landscape
    import models

    bits = int(given["n"])
    problem = models.NK(bits, int(given["k"]))
    landscape.optima_network(models.NK(6, 2))  # compiles

    def answers() -> Arrays:
        network = landscape.optima_network(problem, escape_moves=2)
        codes = network.points @ 2 ** np.arange(bits)[::-1]
        order = np.argsort(codes)
        basins = network.optima["basin_size"].to_numpy()

        # GraphFLA counts the points at exactly two moves.
        ends = ["source", "target"]
        within_two = network.edges.set_index(ends)["count"]
        within_one = landscape.optima_network(problem, escape_moves=1).edges.set_index(ends)["count"]
        at_two = within_two.sub(within_one, fill_value=0)
        edges = at_two[at_two > 0].reset_index().to_numpy(np.int64)
        return {"optima": codes[order], "basins": basins[order], "edges": _pairs(codes, *edges.T)}

    return lambda: landscape.optima_network(problem), answers


def graphfla_network(given: Arrays) -> Work:
    """The same network by GraphFLA, from the values of all points."""
    from graphfla.landscape import BooleanLandscape

    values = given["values"]
    bits = given["bits"]
    built = BooleanLandscape()

    def work() -> None:
        built.build_from_data(bits, values, verbose=False).get_lon(verbose=False)

    def answers() -> Arrays:
        built.get_lon(mlon=False, min_edge_freq=0, verbose=False)  # by default it drops rare and worsening edges
        codes = np.array(built.lon.vs["name"])
        basins = np.array(built.lon.vs["size_basin_greedy"])
        sources, targets = np.array(built.lon.get_edgelist()).T
        edges = _pairs(codes, sources, targets, np.array(built.lon.es["weight"]))
        return {"optima": np.sort(codes), "basins": basins[np.argsort(codes)], "edges": edges}

    return work, answers


def our_points(given: Arrays) -> Work:
    """All metrics of a sample, whose first coordinate serves as the violation."""
    import landscape

    points = given["points"]
    values = given["values"]
    epsilons = given["epsilons"]
    found = {}
    landscape.analyze_points(points[:99], values[:99], points[:99, 0])  # compiles

    def work() -> None:
        cube = landscape.analyze_points(points, values, points[:, 0], epsilon=epsilons)
        found["h_max"] = cube["entropy"].values.max()

    return work, lambda: found


def orivex_points(given: Arrays) -> Work:
    """The information content of the same sample, by orivex."""
    import orivex

    points = given["points"]
    values = given["values"]
    found = {}

    def work() -> None:
        sample = orivex.LandscapeSample(points, values, points.min(axis=0), points.max(axis=0))
        features = orivex.compute(sample, ["ic.h_max", "ic.m0"], y_normalization=None).values
        found["h_max"] = np.array(features["ic.h_max"].value)

    return work, lambda: found


def peak_bytes() -> int:
    """Of this process. On Linux, `getrusage` would include the peak of the process that started it."""
    status = Path("/proc/self/status")
    if status.exists():
        _, _, after_name = status.read_text().partition("VmHWM:")
        return 1024 * int(after_name.split()[0])
    import resource

    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss


def main(name: str, source: str, result: str) -> None:
    """Time the contender of this name, and store its answers with its seconds and peak memory."""
    contenders = {one.__name__: one for one in (our_network, graphfla_network, our_points, orivex_points)}
    work, answers = contenders[name](np.load(source))
    started = time.perf_counter()
    work()
    seconds = time.perf_counter() - started
    np.savez(result, seconds=seconds, peak_bytes=peak_bytes(), allow_pickle=False, **answers())


if __name__ == "__main__":
    main(*sys.argv[1:])
