"""What a `Simulator` saves by remembering, against a plain loop that makes a fresh object for every schedule.

Each problem is audited before it is timed or counted, which happens once for a problem.
"""

import copy
import functools
import time
import tracemalloc
from collections.abc import Callable, Iterator
from typing import Any

import numpy as np

import landscape
from landscape.api.walks import trace
from studies.benchmarks.timing import Row, agree, faster, race

INTERVALS = 24
LEVELS = 3
STEPS = 1000
COST = landscape.solvers.Objective(np.sin(np.arange(INTERVALS * LEVELS)).reshape(INTERVALS, LEVELS))


def _spend(seconds: float) -> None:
    """Keep the processor busy, as a model does; `time.sleep` cannot wait for microseconds."""
    end = time.perf_counter() + seconds
    while time.perf_counter() < end:
        pass


class _Tank:
    def __init__(self, table_rows: int) -> None:
        self.litres = 3
        self.levels: tuple[int, ...] = ()
        self.table = [[float(row)] for row in range(table_rows)]


class _Model:
    """A tank whose calls take a given time. A table that fresh tanks share makes deep copies costly."""

    def __init__(self, make_seconds: float = 0, step_seconds: float = 0, table_rows: int = 0) -> None:
        self.make_seconds = make_seconds
        self.step_seconds = step_seconds
        self.template = _Tank(table_rows)
        self.prefixes: list[tuple[int, ...]] | None = None  # of all calls of `advance`, while they are counted

    def make(self, rng: object) -> _Tank:
        _spend(self.make_seconds)
        return copy.copy(self.template)

    def advance(self, tank: _Tank, interval: int, level: int) -> bool:
        _spend(self.step_seconds)
        tank.litres += level - 1
        tank.levels += (level,)
        if self.prefixes is not None:
            self.prefixes.append(tank.levels)
        return not 0 <= tank.litres <= 6

    def audited(self) -> landscape.Simulator:
        problem = landscape.Simulator(self.make, self.advance, intervals=INTERVALS, levels=LEVELS)
        problem.compiler.prepare()
        return problem

    def plain_loop(self, schedules: np.ndarray) -> list[float]:
        """Partial feasibility, with a generator and a fresh object for each schedule."""
        shares = []
        for levels in schedules.tolist():
            tank = self.make(np.random.Generator(np.random.Philox(0)))
            passed = 0
            while passed < INTERVALS and not self.advance(tank, passed, levels[passed]):
                passed += 1
            shares.append(passed / INTERVALS)
        return shares


def _walk(problem: landscape.Simulator, steps: int = STEPS, neighbour: str = "plus_minus_one") -> np.ndarray:
    return landscape.sample(problem, walks=1, steps=steps, neighbour=neighbour, workers=1).values[0]


def _colony(problem: landscape.Simulator, iterations: int = 50) -> object:
    return landscape.solvers.ant_colony(problem, COST, iterations=iterations)


def _repeats_row(work: str, job: Callable[[], object], model: _Model) -> Row:
    """How often `advance` is called for each distinct prefix, and the time beside that of those prefixes alone."""
    model.prefixes = []
    started = time.perf_counter()
    job()
    seconds = time.perf_counter() - started
    distinct = len(set(model.prefixes))
    result = f"{len(model.prefixes) / distinct:.2f} calls of advance for each"
    return Row(
        f"step of 1 ms, {work}", seconds, f"{distinct:,} distinct prefixes", distinct * model.step_seconds, result
    )


def _walk_row(work: str, model: _Model, rounds: int) -> Row:
    """A walk against the plain loop, which is given the walk's points."""
    problem = model.audited()
    points = trace(problem, walks=1, steps=STEPS, workers=1)["point"].values[0]
    ours, theirs, found, expected = race(
        functools.partial(_walk, problem), functools.partial(model.plain_loop, points), rounds=rounds
    )
    agree(work, found, expected)
    return faster(work, ours, "a plain loop", theirs)


def _time_and_peak_bytes(job: Callable[..., object], *arguments: Any) -> tuple[float, int]:
    """The time includes that of tracing."""
    tracemalloc.start()
    try:
        started = time.perf_counter()
        job(*arguments)
        return time.perf_counter() - started, tracemalloc.get_traced_memory()[1]
    finally:
        tracemalloc.stop()


def _memory_row(work: str, job: Callable[..., object], problem: landscape.Simulator, size: int) -> Row:
    job(problem, 2)
    seconds, small_bytes = _time_and_peak_bytes(job, problem, size)
    tenfold_seconds, large_bytes = _time_and_peak_bytes(job, problem, 10 * size)
    result = f"peak memory {large_bytes / 1e6:.2f} MB against {small_bytes / 1e6:.2f} MB"
    return Row(
        f"step of 1 µs, costly copy, {10 * size:,} {work}, traced", tenfold_seconds, f"{size:,}", seconds, result
    )


def rows() -> Iterator[Row]:
    slow_step = _Model(step_seconds=1e-3)
    problem = slow_step.audited()
    yield _repeats_row("a walk", lambda: _walk(problem, 300), slow_step)
    yield _repeats_row("a one_change walk", lambda: _walk(problem, 300, "one_change"), slow_step)
    yield _repeats_row("a colony", lambda: _colony(problem), slow_step)

    yield _walk_row("make of 12 ms, step of 12 µs, a walk", _Model(make_seconds=12e-3, step_seconds=12e-6), rounds=1)

    costly_copy = _Model(step_seconds=1e-6, table_rows=1000)
    yield _walk_row("step of 1 µs, costly copy, a walk", costly_copy, rounds=5)
    problem = costly_copy.audited()
    yield _memory_row("steps of a walk", _walk, problem, 10 * STEPS)
    yield _memory_row("iterations of a colony", _colony, problem, 10)
