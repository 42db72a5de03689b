"""What it costs to check and resume a sweep, and to describe a suite."""

import tempfile
import time
from collections.abc import Iterator
from pathlib import Path

import xarray as xr

import landscape
import models
from landscape.measures.function_share import USUAL_PARTICLES, USUAL_POPULATIONS
from landscape.sweeps.chunks import Collector
from landscape.sweeps.execute import run_tasks, worker_count
from landscape.sweeps.plan import Cell, plan_sweep
from landscape.sweeps.resume import SweepFolder
from landscape.sweeps.settings import Settings
from studies.benchmarks.command import README_GRID
from studies.benchmarks.timing import Row, agree, faster, race

_ROUNDS = 3


def _readme_cells() -> list[Cell]:
    return plan_sweep(models.CHP, README_GRID, {}, Settings()).cells


def _compute(pieces_apart: bool) -> None:
    """The README's cells, with or without the digests that a folder keeps for later checks."""
    workers = worker_count(None)
    collector = Collector(_readme_cells(), workers, None, pieces_apart, lambda *_: None, lambda *_: None)
    run_tasks(collector.tasks(), collector.total, collector.measures, collector.deliver, workers)


def _seconds_of_checking(out: Path) -> float:
    folder = SweepFolder(out, _readme_cells())
    stored = folder.read(skipped=set())
    started = time.perf_counter()
    changed = folder.first_changed(stored, worker_count(None), show_progress=False)
    seconds = time.perf_counter() - started
    if changed or len(stored) < len(folder.cells):
        raise ValueError("the check raised a false alarm on the README's sweep")
    return seconds


def resume_rows() -> Iterator[Row]:
    """The README's sweep: resumed against fresh, and the checks at both ends."""
    with tempfile.TemporaryDirectory() as out:

        def resumed() -> xr.Dataset:
            return landscape.sweep(models.CHP, README_GRID, out=out)

        def fresh() -> xr.Dataset:
            return landscape.sweep(models.CHP, README_GRID, out=out, overwrite=True)

        resumed_seconds, fresh_seconds, stored, cube = race(resumed, fresh, rounds=_ROUNDS)
        agree("the resumed sweep", stored["entropy"], cube["entropy"], 0)
        yield faster("the README's sweep, resumed and checked", resumed_seconds, "a fresh one", fresh_seconds)

        seconds = min(_seconds_of_checking(Path(out)) for _ in range(_ROUNDS))

    with_digests, without, *_ = race(lambda: _compute(True), lambda: _compute(False), rounds=_ROUNDS)
    yield Row("checking its stored cells", seconds, "computing it", without, f"{seconds / without:.1%}")
    added = f"{with_digests / without - 1:+.1%}"
    yield Row("computing it with digests for those checks", with_digests, "without", without, added)


def feature_rows() -> Iterator[Row]:
    """The features of pymoo's 24 g-problems, against a default sweep whose share comes from uniform points alone."""
    from pymoo.problems import get_problem

    suite = {f"g{number}": get_problem(f"g{number}") for number in range(1, 25)}
    no_splitting = {"particles": USUAL_PARTICLES, "evaluations": USUAL_PARTICLES * USUAL_POPULATIONS}
    landscape.features(suite["g24"])  # compiles the metrics

    started = time.perf_counter()
    table = landscape.features(suite)
    feature_seconds = time.perf_counter() - started

    started = time.perf_counter()
    cube = landscape.sweep(suite, feasible_share=no_splitting)
    sweep_seconds = time.perf_counter() - started

    sampled = cube["log10_share"].to_series()
    common = sampled > -2  # where both are the plain sample's share
    agree("the common shares", table["log10_share"][common], sampled[common])
    shares = f"{table['log10_share'].count()} shares against {sampled.count()}"
    result = f"{feature_seconds / sweep_seconds:.2g}× as long, {shares}"
    yield Row("features of the 24 g-problems", feature_seconds, "a sweep without splitting", sweep_seconds, result)


def rows() -> Iterator[Row]:
    yield from resume_rows()
    yield from feature_rows()
