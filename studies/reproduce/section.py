"""One study's part of the report, and the means to fill it."""

import contextlib
import warnings
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, TypeVar

import numpy as np
import pandas as pd
import xarray as xr

import landscape
from landscape.cubes.summary import summary_rows
from landscape.support.progress import progress_bar
from studies.commands.inputs.placement import Placement
from studies.commands.outputs import figures
from studies.commands.outputs.tables import write_csv
from studies.reproduce import scenarios
from studies.reproduce.verdicts import Finding

SIZES = ("quick", "default", "full")
REGIMES = list(scenarios.REGIMES)
Size = TypeVar("Size")
Stored = TypeVar("Stored")


@dataclass
class Section:
    """What a study is given to work with, and what it leaves for the report."""

    name: str
    title: str
    placement: Placement
    size: str
    seed: int
    shared: dict[str, Any] = field(default_factory=dict)  # by all studies of a run; see `once`
    notes: list[str] = field(default_factory=list)
    printed: list[str] = field(default_factory=list)  # the notes that the terminal shows too
    warnings: list[str] = field(default_factory=list)
    figures: list[tuple[str, Path]] = field(default_factory=list)
    tables: list[tuple[str, pd.DataFrame]] = field(default_factory=list)
    findings: list[dict[str, Finding]] = field(default_factory=list)  # by regime

    def pick(self, quick: Size, default: Size, full: Size | None = None) -> Size:
        """The value for this run's size."""
        if self.size == "quick":
            return quick
        if self.size == "full" and full is not None:
            return full
        return default

    def announce(self, note: str) -> None:
        """Add a note that the terminal shows too."""
        self.notes.append(note)
        self.printed.append(note)

    def smaller(self, what: str) -> None:
        """Say that the default size is below the paper's."""
        if self.size == "default":
            self.announce(f"Smaller than the paper: {what}. --full runs the paper's size.")

    def once(self, name: str, compute: Callable[[], Stored]) -> Stored:
        """What several studies need. Asking its folder again would check it again, or with --overwrite redo it."""
        if name not in self.shared:
            self.shared[name] = compute()
        return self.shared[name]

    def stored(self, name: str, function: Callable[..., Stored], *arguments: object, **settings: object) -> Stored:
        """Call `sweep` or one of its kin with a folder of its own, so that it resumes."""
        placement = {
            "out": self.placement.out / "cubes" / name,
            "overwrite": self.placement.overwrite,
            "workers": self.placement.workers,
        }
        settings.setdefault("seed", self.seed)
        with progress_bar(name) as progress, warnings.catch_warnings(record=True) as caught:
            result = function(*arguments, **settings, **placement, progress=progress)
        self.warnings += [f"{name}: {warning.message}" for warning in caught]
        return result

    def sweep(
        self, name: str, grid: Mapping[str, object], factory: object = scenarios.plant, **settings: object
    ) -> xr.Dataset:
        """A sweep in both regimes, unless the grid names its own, with its summary beside the cube."""
        cube = self.stored(name, landscape.sweep, factory, {"regime": REGIMES, **grid}, **settings)
        summary, _ = summary_rows(cube)
        write_csv(summary, self.placement.out / "cubes" / name / "summary.csv")
        return cube

    def add_figure(self, name: str, caption: str) -> Path:
        """The stem under which to save a figure for the report."""
        self.figures.append((caption, self.placement.out / f"{name}.png"))
        return self.placement.out / name

    @contextlib.contextmanager
    def figure(self, name: str, caption: str, rows: int, columns: int, **options: Any) -> Iterator[np.ndarray]:
        """A grid of axes to draw on, which is saved for the report when the block ends."""
        with figures.figure(self.add_figure(name, caption), rows, columns, **options) as axes:
            yield axes

    @contextlib.contextmanager
    def by_regime(
        self, name: str, caption: str, rows: int = 1, **options: Any
    ) -> Iterator[Iterator[tuple[str, np.ndarray]]]:
        """Pairs of a regime and its column of axes."""
        with self.figure(name, caption, rows, len(REGIMES), **options) as axes:
            yield zip(REGIMES, axes.T, strict=True)
            for regime, ax in zip(REGIMES, axes[0], strict=True):
                ax.set_title(f"{regime}\n", loc="left", fontweight="bold", linespacing=0.8)

    def file(self, name: str, table: pd.DataFrame) -> None:
        """A table that is too long for the report."""
        write_csv(table, self.placement.out / f"{name}.csv")

    def table(self, name: str, caption: str, table: pd.DataFrame) -> None:
        """A table for the report, the terminal and a CSV file."""
        self.file(name, table)
        self.tables.append((caption, table))

    def judge(self, claim: Callable[..., Finding], *cubes: xr.Dataset, **options: float) -> None:
        """Test a claim in both regimes."""
        by_regime = {}
        for regime in REGIMES:
            parts = [cube.sel(regime=regime) for cube in cubes]
            by_regime[regime] = claim(*parts, **options)
        self.findings.append(by_regime)
