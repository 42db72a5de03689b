"""What the command adds to the computing."""

import subprocess
import sys
import tempfile
from collections.abc import Iterator
from pathlib import Path

import landscape
import models
from studies.benchmarks.timing import Row, agree, race

README_GRID = {"intervals": [8, 16, 32, 64, 96, 192], "levels": [3, 5, 10, 30]}


def python(*arguments: str) -> str:
    """Run a new interpreter that ignores modules in the working folder, and give its output."""
    return subprocess.run([sys.executable, "-P", *arguments], check=True, capture_output=True, text=True).stdout


def rows() -> Iterator[Row]:
    flags = [f"--{name}={','.join(map(str, values))}" for name, values in README_GRID.items()]
    with tempfile.TemporaryDirectory() as parent:

        def whole_process() -> Path:
            out = tempfile.mkdtemp(dir=parent)
            python("-m", "studies", "sweep", *flags, "--out", out)
            return Path(out)

        ours, theirs, out, cube = race(whole_process, lambda: landscape.sweep(models.CHP, README_GRID), rounds=3)
        agree("the command", landscape.load(out)["entropy"], cube["entropy"], 0)
    yield Row("the README's sweep, whole process", ours, "its computing", theirs, f"{ours - theirs:.1f} s more", "4 s")

    ours, theirs, *_ = race(lambda: python("-m", "studies", "--help"), lambda: python("-c", "import numpy"), rounds=10)
    yield Row("landscape --help", ours, "import numpy", theirs, f"{ours / theirs:.2g}× as long", "3×")
