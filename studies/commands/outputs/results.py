"""Summarise a cube into a folder and onto the terminal."""

from collections.abc import Mapping
from pathlib import Path

import pandas as pd
import xarray as xr

import landscape
from landscape.cubes.caveats import caveats
from landscape.cubes.methods import methods
from landscape.cubes.overview import overview
from landscape.cubes.selection import long_name, select, varied
from landscape.cubes.summary import summary_rows
from landscape.plots.figures import KINDS, is_joined
from studies.commands.outputs.figures import CubeFigures, write_figure
from studies.commands.outputs.files import remove_earlier_outputs
from studies.commands.outputs.report import write_report
from studies.commands.outputs.tables import write_csv
from studies.commands.outputs.terminal import print_table

Tables = list[tuple[str, pd.DataFrame]]  # each with its caption
_CORRELATIONS = "Rank correlation with backtracks an ant; – where either does not vary."
_BANDS = {"ci": "95% intervals of the mean", "std": "one standard deviation", "quartiles": "the quartiles"}
_KINDS_WITH_BANDS = ("metrics", "correlogram", "epsilon_curves")


def tables_of(cube: xr.Dataset) -> Tables:
    """The overview and, if the cube holds backtracks, their correlations."""
    table, note = overview(select(cube, {}))
    tables = [(note, table)]
    if is_joined(cube):
        tables.append((_CORRELATIONS, landscape.rank_correlations(cube)))
    return tables


def _title(cube: xr.Dataset) -> str:
    title = str(cube.attrs.get("problem", "Results"))
    axes = [long_name(cube[dim], with_units=False) for dim in varied(cube)]
    if axes:
        title += f", by {' × '.join(axes)}"
    return title


def failed_cells(cube: xr.Dataset) -> list[str]:
    """A warning for each cell that failed."""
    names = cube.attrs.get("failed_cells", "").splitlines()
    return [f"the cell {name} failed and has no results" for name in names]


def report_cube(cube: xr.Dataset, out: Path, images: Mapping[str, bytes], tables: Tables, bands: str = "ci") -> None:
    """The report of a cube, with its figures as PNG by their kind."""
    figures = []
    for kind, image in images.items():
        caption = KINDS[kind].caption
        if kind in _KINDS_WITH_BANDS:
            caption += f" Bands and bars show {_BANDS[bands]}."
        figures.append((caption, image))
    warnings = [*failed_cells(cube), *caveats(cube)]
    write_report(out, _title(cube), figures=figures, tables=tables, warnings=warnings, methods=methods(cube))


def present(cube: xr.Dataset, out: Path | None, figures: CubeFigures | None = None) -> None:
    """Print the overview; with a folder, also write the tables, the figures and the report.

    Pass `figures` if their drawing has already begun.
    """
    tables = tables_of(cube)
    for caption, table in tables:
        print_table(table, caption)
    if out is None:
        return

    remove_earlier_outputs(out)
    summary, _ = summary_rows(cube)  # the printed table's note has said which intervals are rough
    write_csv(summary, out / "summary.csv")
    for _, correlations in tables[1:]:
        write_csv(correlations, out / "correlations.csv")
    images = {}
    for kind, files in (figures or CubeFigures()).finish(cube).items():
        write_figure(out / kind, files)
        images[kind] = files["png"]
    report_cube(cube, out, images, tables)
    print(f"Results are in {out}; open report.html there")
