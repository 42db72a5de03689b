"""Time and peak memory at ten times the usual size, each in a process of its own (Linux only)."""

import json
import time
from collections.abc import Iterator

import landscape
import models
from studies.benchmarks.command import python
from studies.benchmarks.contenders import peak_bytes
from studies.benchmarks.timing import Row

USUAL = {"walks": 1000, "steps": 2000, "intervals": 96, "cells": 10}


def measure(walks: int, steps: int, intervals: int, cells: int) -> None:
    """Print the seconds of a sweep, and the process's peak bytes beyond the cube."""
    landscape.analyze(models.CHP(), walks=4)
    started = time.perf_counter()
    grid = {"store_kg": [1500 + cell for cell in range(cells)]}
    cube = landscape.sweep(models.CHP, grid, fixed={"intervals": intervals}, walks=walks, steps=steps)
    seconds = time.perf_counter() - started
    print(json.dumps([seconds, peak_bytes() - cube.nbytes]))


def _in_process(size: dict[str, int]) -> list[float]:
    """What `measure` prints, for the faster of two new processes."""
    script = f"from {__name__} import measure; measure(**{size})"
    trials = [json.loads(python("-c", script)) for _ in range(2)]
    return min(trials)


def rows() -> Iterator[Row]:
    usual_seconds, _ = _in_process(USUAL)
    for name, value in USUAL.items():
        seconds, extra_bytes = _in_process(USUAL | {name: 10 * value})
        result = f"{seconds / usual_seconds:.1f}× as long, {extra_bytes / 1e6:.0f} MB beyond the cube"
        yield Row(f"{10 * value:,} {name}", seconds, f"{value:,} {name}", usual_seconds, result)
