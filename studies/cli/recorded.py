"""The flags of the command that analyses what was recorded elsewhere."""

from pathlib import Path
from typing import Annotated

from typer import Argument, Option

from studies.cli import flags as f
from studies.cli.dispatch import carry_out
from studies.cli.flags import given, split_names, text_flag
from studies.cli.reader_options import set_option
from studies.commands.inputs.typed_text import parse_list


def metrics(
    file: Annotated[Path, Argument(help="CSV, xlsx, zip, .npy or netCDF, with walks or points.", show_default=False)],
    column: Annotated[str | None, text_flag("The column or netCDF variable with the values.", "NAME")] = None,
    read: Annotated[
        list[str] | None,
        text_flag(
            "How to read it: walks_in (rows or columns), where, skip_missing, decimal, encoding, sheet. Repeatable.",
            "NAME=VALUE",
        ),
    ] = None,
    points: Annotated[bool, Option("--points", help="Each row is a point with its value, in no order.")] = False,
    coordinates: Annotated[
        str | None,
        text_flag("The points' columns, or the start of their names (the other numbers, or letters).", "NAMES"),
    ] = None,
    violation: Annotated[str | None, text_flag("The points' constraint columns; 0 or less is met.", "NAMES")] = None,
    maximize: Annotated[bool, Option("--maximize", help="Higher values of points are better.")] = False,
    normalize: Annotated[bool, Option("--normalize", help="Scale each coordinate to the range 0 to 1.")] = False,
    epsilon: f.Epsilon = None,
    out: f.OptionalOut = None,
    overwrite: f.Overwrite = False,
) -> None:
    """Analyse series, or a sample of points, that were recorded elsewhere.

    \b
    landscape metrics trials.csv --column value --read skip_missing=true
    landscape metrics sample.csv --points --column y --violation g1,g2
    """
    series = given(
        coordinates=split_names(coordinates) or None,
        violation=split_names(violation) or None,
        points=points or None,
        maximize=maximize or None,
        normalize=normalize or None,
    )
    for option, text in f.assignments(read, "--read", given(file=str(file), column=column)).items():
        set_option(series, option, text)
    epsilons = parse_list(epsilon) if epsilon else None
    study = given(command="metrics", epsilon=epsilons, series=series)
    carry_out(study, {"out": out, "overwrite": overwrite})
