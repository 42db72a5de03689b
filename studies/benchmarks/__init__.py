"""This package beside its rivals, on the same work in one run; and how often its estimates are right."""

import importlib
import os
import platform
import warnings

import pandas as pd

from landscape.support.checks import one_of
from studies.benchmarks.timing import Row
from studies.commands.outputs.terminal import print_table

# Each name is a module of this package. A timed one has a function `rows`.
TIMED = ("walks", "metrics", "ants", "exact", "guided", "simulators", "networks", "sweeps", "command", "scaling")
# A check has a function `table`. Checks take long, and run only when they are named.
CHECKS = ("accuracy", "coverage", "rare_shares", "intervals")


def _table_of(name: str) -> pd.DataFrame:
    group = importlib.import_module(f"{__name__}.{name}")
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", ".*walks")  # their caveats are about findings, not speed
        if name in CHECKS:
            return group.table()
        return pd.DataFrame(list(group.rows()), columns=Row._fields)


def run_benchmarks(names: list[str]) -> None:
    """Print a table for each named group, or for all timed ones. Answers that disagree end the run."""
    chosen = [one_of("benchmark", name, TIMED + CHECKS) for name in names or TIMED]
    print(f"{platform.system()} {platform.machine()}, {os.cpu_count()} cores, Python {platform.python_version()}")
    for name in chosen:
        table = _table_of(name)
        print_table(table.rename(columns=lambda column: column.replace("_", " ")), most_rows=len(table))
