"""Commands that start from stored cubes."""

from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

import pandas as pd
import xarray as xr

import landscape
from landscape.cubes.caveats import warn_of_caveats
from landscape.cubes.difference import difference
from landscape.cubes.headlines import single_numbers
from landscape.cubes.overview import DAGGER, estimate, overview
from landscape.cubes.selection import AXIS_MARK, position, select, value_texts
from landscape.cubes.storage import CUBE_NAME
from landscape.cubes.summary import BLIND
from landscape.cubes.tables import table
from landscape.plots.figures import KINDS, Choices, kinds_of
from landscape.support.atomic import prepared, write_text
from landscape.support.checks import one_of
from landscape.support.warn import warn
from landscape.sweeps.folder import locked, save_without_cells
from studies.commands.inputs.typed_text import parse
from studies.commands.outputs import figures
from studies.commands.outputs.files import FROM_CUBE, REPORT_NAME, is_foreign, refuse_foreign, refuse_to_overwrite
from studies.commands.outputs.results import present, report_cube, tables_of
from studies.commands.outputs.terminal import print_table

_TABLE_FORMATS = {".tex": "latex", ".md": "markdown", ".csv": "csv"}
_CORRECTIONS = {"holm": "by Holm's method", "fdr": "for the false discovery rate", "none": "not at all"}


def _values_at(cube: xr.Dataset, dim: str, text: str) -> list[object]:
    """The cube's values for the text of one --at. A label wins over a list or a number that looks the same."""
    axis = cube[one_of("dimension", dim, map(str, cube.dims))]
    labels = {*value_texts(axis), *map(str, axis.values)}
    parts = [text] if text in labels else [part.strip() for part in text.split(",")]
    wanted = [part if part in labels else parse(part) for part in parts]
    places = [position(cube, dim, value) for value in wanted]
    return axis.values[places].tolist()


def _selection(cube: xr.Dataset, at: Mapping[str, str]) -> dict[str, list[object]]:
    return {dim: _values_at(cube, dim, text) for dim, text in at.items()}


def _load_metrics(path: Path) -> xr.Dataset:
    cube = landscape.load(path)
    if not single_numbers(cube):
        raise ValueError(f"{path} holds series, not metrics; use landscape metrics")
    return cube


def _kinds_for(cube: xr.Dataset, choices: Choices) -> list[str]:
    """The figures that the choices are about; without choices, all."""
    possible = kinds_of(cube)
    if choices.y:
        return ["heatmap"]
    if choices.metrics or choices.x:
        return [kind for kind in ("metrics", "heatmap") if kind in possible] or ["metrics"]
    return possible


def _wants_a_new_report(out: Path, overwrite: bool) -> bool:
    """A result folder keeps its own report, and somebody else's is only replaced when asked."""
    report = out / REPORT_NAME
    if is_foreign(report):
        if not overwrite:
            warn(f"{report} is not ours, so it stays; set overwrite to replace it")
        return overwrite
    return not (report.exists() and (out / CUBE_NAME).exists())


def redraw(
    path: Path,
    out: Path | None,
    kinds: Sequence[str],
    choices: Choices,
    at: Mapping[str, str],
    width: str | None,
    formats: Sequence[str],
    overwrite: bool,
) -> None:
    """Figures, and a report of them unless the folder has its own; nothing is computed again."""
    whole = landscape.load(path)
    cube = select(whole, _selection(whole, at))
    kinds = [one_of("figure", kind, KINDS) for kind in kinds] or _kinds_for(cube, choices)
    formats = [one_of("format", suffix.lower(), figures.FORMATS) for suffix in formats or figures.DEFAULT_FORMATS]
    if not kinds:
        raise ValueError(f"{path} has no data for a figure; landscape table shows its numbers")
    if out is None:
        out = path if path.is_dir() else path.parent
    refuse_foreign(out, [f"{kind}.{suffix}" for kind in kinds for suffix in formats], overwrite)

    # All figures are drawn before any is written, so that a mistake leaves nothing behind.
    dpi = figures.PRINT_DPI if width else figures.SCREEN_DPI
    with_png = list(dict.fromkeys(["png", *formats]))  # the report needs it
    files = {}
    for kind in kinds:
        drawing = landscape.plots.figure(cube, kind, width=width, **choices._asdict())
        files[kind] = figures.rendered(drawing, with_png, dpi)

    out.mkdir(parents=True, exist_ok=True)
    for kind in kinds:
        figures.write_figure(out / kind, {suffix: files[kind][suffix] for suffix in formats})
    if _wants_a_new_report(out, overwrite):
        images = {kind: files[kind]["png"] for kind in kinds}
        tables = tables_of(cube) if single_numbers(cube) else []
        report_cube(cube, out, images, tables, choices.band)
    warn_of_caveats(cube)
    print(f"Figures are in {out}: {', '.join(kinds)}")


def _table_format(format: str | None, out: Path | None) -> Any:
    """The given format, or that of the file's name. None stands for a table to read on the terminal."""
    if format or out is None:
        return format
    if out.suffix not in _TABLE_FORMATS:
        raise ValueError(f"cannot tell the format of {out}; end its name in .tex, .md or .csv, or set format")
    return _TABLE_FORMATS[out.suffix]


def _print_or_write(text: str, out: Path | None, overwrite: bool) -> None:
    if out is None:
        print(text, end="")
        return
    write_text(prepared(out, overwrite), text)
    print(f"The table is {out}")


def tabulate(
    path: Path, metrics: Sequence[str], at: Mapping[str, str], format: str | None, out: Path | None, overwrite: bool
) -> None:
    """The overview of a stored cube, to read or in a format."""
    cube = _load_metrics(path)
    part = select(cube, _selection(cube, at))
    if "epsilon" in at and part.sizes["epsilon"] > 1:
        raise ValueError("a table shows one epsilon; summary.csv has a row for each")
    chosen_format = _table_format(format, out)
    if chosen_format:
        _print_or_write(table(part, chosen_format, metrics=metrics or None), out, overwrite)
    else:
        rows, note = overview(part, metrics or None)
        print_table(rows, note, len(rows))
    warn_of_caveats(part)


def _readable(found: pd.DataFrame) -> pd.DataFrame:
    """The differences with each interval beside its mean, and parameters as the other tables show them."""
    parameters = found.loc[:, :"mean"].columns.drop(["metric", "mean"])
    rows = pd.DataFrame({name: value_texts(xr.DataArray(found[name].tolist())) for name in parameters})
    *others, first, _ = parameters  # the last two hold the values that are compared
    rows.columns = [*others, f"{first.removesuffix('_first')} from", "to"]

    differences = []
    for _, row in found.iterrows():
        text = estimate(row["mean"], row["ci_lower"], row["ci_upper"])
        differences.append(text + DAGGER if row.get("blind") else text)
    rows["difference"] = differences
    rows["p"] = found["p_value"]
    rows["adjusted p"] = found["p_adjusted"]
    rows["pairs"] = found["defined"]
    return rows


def _difference_note(found: pd.DataFrame, metric: str, correction: str) -> str:
    note = (
        f"The paired difference in {metric}, second minus first, ± half its 95% interval. The p-values are adjusted "
        f"{_CORRECTIONS[correction]}, and are – where all pairs are equal or too few are defined."
    )
    if "blind" in found and found["blind"].any():
        note += f" {DAGGER} In at least one of the two cells, {BLIND}."
    return note


def compare_cells(
    path: Path,
    metric: str,
    at: Mapping[str, str],
    options: Mapping[str, Any],
    format: str | None,
    out: Path | None,
    overwrite: bool,
) -> None:
    """Paired differences in a stored cube. `options` are keywords of `difference`."""
    cube = _load_metrics(path)
    selection: dict[str, Any] = {}  # marked, since an axis may have the name of a keyword
    for dim, values in _selection(cube, at).items():
        selection[AXIS_MARK + dim] = values[0] if len(values) == 1 else values
    found = difference(cube, metric, **options, **selection)
    note = _difference_note(found, metric, options["correction"])

    chosen_format = _table_format(format, out)
    if chosen_format == "csv":
        _print_or_write(table(found, "csv"), out, overwrite)
    elif chosen_format:
        _print_or_write(table(_readable(found), chosen_format, note=note), out, overwrite)
    else:
        print_table(_readable(found), note, len(found))


def join(paths: list[Path], out: Path, overwrite: bool) -> None:
    """Combine cubes into one, with its summary, figures and report."""
    cube = landscape.combine(paths)
    with locked(out):
        refuse_to_overwrite(out, {}, (CUBE_NAME, *FROM_CUBE), overwrite)
        save_without_cells(cube, out)
        warn_of_caveats(cube)
        present(cube, out)
