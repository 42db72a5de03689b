"""Optima networks against GraphFLA, and samples against orivex: time and peak memory, each in a process of its own."""

import math
import os
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from pathlib import Path

import numpy as np

import models
from landscape.support.limits import format_bytes
from studies.benchmarks import contenders
from studies.benchmarks.contenders import Arrays
from studies.benchmarks.timing import Row, agree, faster

GRAPHFLA_PYTHON = "GRAPHFLA_PYTHON"  # GraphFLA needs igraph, which is GPL, so it may live in an environment of its own


def _run(contender: str, given: Arrays, python: str = sys.executable, rounds: int = 1) -> Arrays:
    """The answers, seconds and memory of the fastest round. Imports are not timed, but count in the memory."""
    outcomes = []
    with tempfile.TemporaryDirectory() as folder:
        source = Path(folder, "given.npz")
        result = Path(folder, "found.npz")
        np.savez(source, allow_pickle=False, **given)
        command = [python, "-P", contenders.__file__, contender, str(source), str(result)]
        for _ in range(rounds):
            done = subprocess.run(command, capture_output=True, text=True)
            if done.returncode:
                raise ValueError(f"the benchmark's {contender} failed: {done.stderr.strip()[-500:]}")
            with np.load(result) as stored:
                outcomes.append(dict(stored))
    return min(outcomes, key=lambda outcome: float(outcome["seconds"]))


def _memory(outcome: Arrays) -> str:
    return format_bytes(int(outcome["peak_bytes"]))


def network_rows(n: int = 18, k: int = 4) -> Iterator[Row]:
    """Our time includes evaluating all points; GraphFLA is given their values."""
    python = os.environ.get(GRAPHFLA_PYTHON, sys.executable)
    work = f"optima network of NK({n}, {k})"
    if subprocess.run([python, "-P", "-c", "import graphfla"], capture_output=True).returncode:
        remedy = f"not run: install graphfla, or set {GRAPHFLA_PYTHON} to a Python that has it"
        yield Row(work, math.nan, "GraphFLA", math.nan, remedy)
        return
    shifts = np.arange(n)[::-1]
    bits = ((np.arange(2**n)[:, None] >> shifts) & 1).astype(np.int8)
    values = np.concatenate([models.NK(n, k)(part) for part in np.array_split(bits, 16)])
    ours = _run("our_network", {"n": np.array(n), "k": np.array(k)}, rounds=3)
    theirs = _run("graphfla_network", {"bits": bits, "values": values}, python, rounds=3)
    for name in ("optima", "basins", "edges"):
        if not np.array_equal(ours[name], theirs[name]):
            raise ValueError(f"the answers differ for the {name} of the {work}")
    row = faster(work, float(ours["seconds"]), "GraphFLA", float(theirs["seconds"]))
    yield row
    share = f"{_memory(ours)}, {ours['peak_bytes'] / theirs['peak_bytes']:.2f} of its {_memory(theirs)}"
    yield row._replace(work="its peak memory", result=share)


def sample_row(count: int, dimension: int, with_rival: bool = True) -> Row:
    """All metrics of a constrained sample of Rastrigin's function, in which one row in a hundred is a repeat."""
    from orivex.features.information_content import EPSILON

    points = np.random.default_rng(0).uniform(-5, 5, (count, dimension))
    repeats = count // 100
    points[:repeats] = points[-repeats:]
    values = (points**2 - 10 * np.cos(2 * np.pi * points)).sum(axis=1)
    given = {"points": points, "values": values, "epsilons": EPSILON}
    work = f"metrics of {count:,} points in {dimension} dimensions"
    ours = _run("our_points", given)
    if not with_rival:
        return Row(work, float(ours["seconds"]), "nothing", math.nan, f"peak memory {_memory(ours)}")
    theirs = _run("orivex_points", given)
    agree(work, ours["h_max"], theirs["h_max"])
    row = faster(work, float(ours["seconds"]), "orivex, information content only", float(theirs["seconds"]))
    return row._replace(result=f"{row.result}, peak memory {_memory(ours)}")


def rows() -> Iterator[Row]:
    """One network, and three samples of points."""
    yield from network_rows()
    yield sample_row(100_000, 2)
    yield sample_row(20_000, 50)
    yield sample_row(100_000, 50, with_rival=False)  # orivex's time grows with the square, to many minutes
