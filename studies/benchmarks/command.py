"""What the command adds to the computing."""

import os
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from pathlib import Path

import landscape
import models
from studies.benchmarks.timing import Row, agree, race

README_GRID = {"intervals": [8, 16, 32, 64, 96, 192], "levels": [3, 5, 10, 30]}


def python(*arguments: str, **environment: str) -> str:
    """Run a new interpreter that ignores modules in the working folder, and give its output."""
    command = [sys.executable, "-P", *arguments]
    finished = subprocess.run(command, check=True, capture_output=True, text=True, env=os.environ | environment)
    return finished.stdout


def _as_long(work: str, seconds: float, against: str, its_seconds: float) -> Row:
    return Row(work, seconds, against, its_seconds, f"{seconds / its_seconds:.2g}× as long")


def rows() -> Iterator[Row]:
    """The README's sweep on a second and on a first run, and the help."""
    flags = []
    for name, values in README_GRID.items():
        flags += [f"--{name}", ",".join(map(str, values))]
    with tempfile.TemporaryDirectory() as parent:

        def whole_process(**environment: str) -> Path:
            out = tempfile.mkdtemp(dir=parent)
            python("-m", "studies", "sweep", *flags, "--out", out, **environment)
            return Path(out)

        ours, theirs, out, cube = race(whole_process, lambda: landscape.sweep(models.CHP, README_GRID), rounds=3)
        agree("the command", landscape.load(out)["entropy"], cube["entropy"], 0)
        yield _as_long("the README's sweep, whole process", ours, "its computing", theirs)

        def first_run() -> Path:
            return whole_process(NUMBA_CACHE_DIR=tempfile.mkdtemp(dir=parent))

        second, first, _, out = race(whole_process, first_run, rounds=2)
        agree("the first run", landscape.load(out)["entropy"], cube["entropy"], 0)
        yield _as_long("the same, nothing compiled yet", first, "a second run", second)

    ours, theirs, *_ = race(lambda: python("-m", "studies", "--help"), lambda: python("-c", "import numpy"), rounds=10)
    yield _as_long("landscape --help", ours, "import numpy", theirs)
