"""One row of features for each problem of a suite or cell of a sweep, with figures and a report."""

from pathlib import Path

import pandas as pd
import xarray as xr

from landscape import plots
from landscape.cubes.feature_table import feature_table
from landscape.cubes.headlines import headlines
from landscape.cubes.overview import with_intervals_folded
from landscape.cubes.selection import only_varied
from landscape.plots.feature_table import as_cube
from landscape.plots.figures import KINDS
from studies.commands.inputs.placement import Placement
from studies.commands.inputs.plan import plan_study
from studies.commands.inputs.study import Study, read_study
from studies.commands.outputs.figures import rendered, write_figure
from studies.commands.outputs.files import refuse_to_overwrite, remove_earlier_outputs
from studies.commands.outputs.report import write_report
from studies.commands.outputs.results import failed_cells
from studies.commands.outputs.tables import write_csv
from studies.commands.outputs.terminal import print_table
from studies.commands.sweep import run_into_folder

FEATURES_NAME = "features.csv"


def _main_features(table: pd.DataFrame) -> list[str]:
    """The share, and then the other headline features; without those that only one of several rows has."""
    names = sorted(headlines(as_cube(table)), key=lambda name: name != "log10_share")
    fewest = min(2, len(table))
    return [name for name in names if name == "log10_share" or table[name].count() >= fewest]


def _draw(table: pd.DataFrame, main: list[str], out: Path) -> list[tuple[str, bytes]]:
    """Write those of the figures that the table has the data for. Gives their captions and PNG files."""
    cube = only_varied(as_cube(table))
    drawn = []
    for kind, metrics in {"clusters": None, "metrics": main, "matrix": None}.items():
        if KINDS[kind].has_data(cube):
            files = rendered(plots.figure(cube, kind, metrics=metrics))
            write_figure(out / kind, files)
            drawn.append((KINDS[kind].caption, files["png"]))
    return drawn


def _present(cube: xr.Dataset, with_intervals: bool, out: Path) -> None:
    table = feature_table(cube, with_intervals)
    main = _main_features(table)
    readable, note = with_intervals_folded(table.reset_index())
    print_table(readable[[*table.index.names, *main]], f"All features are in {FEATURES_NAME}. {note}")

    remove_earlier_outputs(out)
    write_csv(table.reset_index(), out / FEATURES_NAME)
    write_report(
        out,
        f"Features of {cube.attrs['problem']}",
        figures=_draw(table, main, out),
        tables=[(f"Means over the samples or walks; a dash is a feature that does not apply. {note}", readable)],
        warnings=failed_cells(cube) + table.attrs["caveats"],
        methods=table.attrs["methods"],
    )
    print(f"Results are in {out}; open report.html there")


def _holds_features(out: Path) -> bool:
    """Whether this command wrote the folder, so that the table there is its own to replace."""
    try:
        return read_study(out)["command"] == "features"
    except (OSError, ValueError):
        return False


def run(study: Study, placement: Placement) -> None:
    """Compute the rows that are missing, then write the table, the figures and the report."""
    out = placement.out
    if not _holds_features(out):
        refuse_to_overwrite(out, study, (FEATURES_NAME,), placement.overwrite)
    with_intervals = study.get("with_intervals", False)
    run_into_folder(plan_study(study), study, placement, lambda cube: _present(cube, with_intervals, out))
