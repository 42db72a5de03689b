"""The flags of the commands that start from stored cubes."""

from pathlib import Path
from typing import Annotated

from typer import Argument, Option

from studies.cli import flags as f
from studies.cli.flags import text_flag

Cube = Annotated[Path, Argument(help="A cube file, or a result folder.", show_default=False)]
Metrics = Annotated[list[str] | None, text_flag("The metrics to show (the main ones). Repeatable.", "NAMES")]
At = Annotated[
    list[str] | None, text_flag("Keep these values, such as levels=3 or epsilon=0.05. Repeatable.", "NAME=VALUES")
]
TableFormat = Annotated[str | None, text_flag("latex, markdown or csv (by the name of --out).", "FORMAT")]
TableFile = Annotated[Path | None, text_flag("A .tex, .md or .csv file for the table (it is printed).", "FILE")]
Replace = Annotated[bool, Option("--overwrite", help="Replace the file.")]


def plot(
    cube: Cube,
    out: Annotated[Path | None, text_flag("The folder for the figures (that of the cube).", "DIR")] = None,
    figure: Annotated[list[str] | None, text_flag("Such as metrics, heatmap or correlogram (all).", "NAMES")] = None,
    metric: Metrics = None,
    x: Annotated[str | None, text_flag("The parameter along the x axis.", "NAME")] = None,
    y: Annotated[str | None, text_flag("The parameter along a heat map's y axis.", "NAME")] = None,
    lines: Annotated[str | None, text_flag("The parameter with a line for each value.", "NAME")] = None,
    at: At = None,
    band: Annotated[str, Option(help="ci, std or quartiles.", metavar="NAME")] = "ci",
    width: Annotated[str | None, text_flag("For a journal: single, double, or such as 84mm.", "WIDTH")] = None,
    format: Annotated[list[str] | None, text_flag("pdf, svg or png (png,pdf).", "FORMATS")] = None,
    overwrite: Annotated[bool, Option("--overwrite", help="Replace a report or figure that is not ours.")] = False,
) -> None:
    """Redraw the figures of a stored cube, for the screen or a journal.

    Parameters without a place on an axis or among the lines get panels. With --metric, --x or --y, only the figures
    that use them are drawn.
    """
    from landscape.plots.figures import Choices
    from studies.commands.stored import redraw

    choices = Choices(f.split_names(metric) or None, x, y, lines, band)
    selection = f.assignments(at, "--at")
    redraw(cube, out, f.split_names(figure), choices, selection, width, f.split_names(format), overwrite)


def table(
    cube: Cube,
    metric: Metrics = None,
    at: At = None,
    format: TableFormat = None,
    out: TableFile = None,
    overwrite: Replace = False,
) -> None:
    """Show a stored cube as a table, or write it as LaTeX, Markdown or CSV."""
    from studies.commands.stored import tabulate

    tabulate(cube, f.split_names(metric), f.assignments(at, "--at"), format, out, overwrite)


def difference(
    cube: Cube,
    metric: Annotated[str, Argument(help="Such as correlation_length.", show_default=False)],
    at: At = None,
    along: Annotated[str | None, text_flag("The parameter whose values are compared.", "NAME")] = None,
    pairs: Annotated[str, Option(help="successive, first or all.", metavar="NAME")] = "successive",
    correction: Annotated[str, Option(help="For many comparisons: holm, fdr or none.", metavar="NAME")] = "holm",
    format: TableFormat = None,
    out: TableFile = None,
    overwrite: Replace = False,
) -> None:
    """Compare the cells of a stored cube with a paired test.

    --at intervals=48,96 compares these two values, and --along intervals compares each with the next.
    """
    from studies.commands.stored import compare_cells

    options = {"along": along, "pairs": pairs, "correction": correction}
    compare_cells(cube, metric, f.assignments(at, "--at"), options, format, out, overwrite)


def combine(
    cubes: Annotated[list[Path], Argument(help="Cube files, or result folders.", show_default=False)],
    out: f.Out,
    overwrite: f.Overwrite = False,
) -> None:
    """Join the cubes of separate jobs."""
    from studies.commands.stored import join

    join(cubes, out, overwrite)


COMMANDS = (plot, table, difference, combine)
