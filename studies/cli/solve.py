"""The flags of the command solve."""

from typing import Annotated, Any

from typer import Option

from studies.cli import flags as f
from studies.cli.dispatch import carry_out
from studies.cli.flags import given, text_flag
from studies.cli.reader_options import set_option
from studies.commands.inputs.typed_text import parse

_READ = (
    "How to read the first file: unit, timezone, stamps, cumulative, where, time_column, start, step_minutes, "
    "dayfirst, decimal, encoding, sheet, scale. For another file use a prefix, as in heat-demand.column=Load. "
    "Repeatable."
)


def _inputs(texts: dict[str, str], column: str | None, read: list[str] | None) -> dict[str, object]:
    """Each input as a number, or as the table of a file with its options. --read without a prefix is for the first."""
    inputs = {name: parse(text) for name, text in texts.items()}
    files: dict[str, dict[str, object]] = {}
    for name, value in inputs.items():
        if isinstance(value, str):
            files[name] = {"file": texts[name]}

    first_file = next(iter(files), "")
    for key, text in f.assignments(read, "--read", given(column=column)).items():
        name, _, option = key.partition(".")
        if not option or name == "where":  # where.COLUMN is an option, not a prefix
            name = first_file
            option = key
        if name not in files:
            raise ValueError(f"the option {key} is for a file that was not given")
        set_option(files[name], option, text)
        if option == "sheet":
            files[name][option] = parse(text)
    return inputs | files


def solve(
    target: Annotated[str | None, text_flag("Power to follow: a file, or a number of kW.", "FILE")] = None,
    prices: Annotated[str | None, text_flag("Electricity prices: a file, or a number of EUR/kWh.", "FILE")] = None,
    heat_demand: Annotated[str | None, text_flag("Heat demand: a file, or a number of kW (VDI 4655).", "FILE")] = None,
    outdoor_temperature: Annotated[str | None, text_flag("Gives the heating demand: a file, or °C.", "FILE")] = None,
    column: Annotated[str | None, text_flag("The start of the column's name in the first file.", "NAME")] = None,
    read: Annotated[list[str] | None, text_flag(_READ, "NAME=VALUE")] = None,
    start: Annotated[str | None, text_flag("Such as 2024-10-27 (the file's first time).", "DATE")] = None,
    objective: Annotated[str | None, text_flag("For prices: profit, cost or price_shortfall (profit).", "NAME")] = None,
    solver: Annotated[str, Option(help="ant_colony, exact or cma_es.", metavar="NAME")] = "ant_colony",
    iterations: Annotated[int | None, text_flag("The colony's budget (1000).", "N")] = None,
    seconds: Annotated[float | None, text_flag("A time budget for the colony or the exact solver.", "S")] = None,
    seed: f.Seed = 0,
    **flags: Any,
) -> None:
    """Find a feasible schedule for a target or for prices.

    With a file and no --intervals or --horizon-hours, one day by the clock is planned.
    Ctrl-C keeps the colony's best schedule so far.

    \b
    landscape solve --prices smard.csv --column Deutschland --start 2024-10-27 --levels 4 --out plan
    """
    texts = given(target=target, prices=prices, heat_demand=heat_demand, outdoor_temperature=outdoor_temperature)
    inputs = _inputs(texts, column, read)

    fixed = f.single_values({**flags, "start": start})
    fixed |= given(heat_demand_kw=inputs.get("heat_demand"), outdoor_temperature=inputs.get("outdoor_temperature"))
    options = given(name=solver, objective=objective, iterations=iterations, seconds=seconds)
    options |= given(target=inputs.get("target"), prices=inputs.get("prices"))
    study = {"command": "solve", "problem": flags["problem"], "seed": seed, "fixed": fixed, "solver": options}
    carry_out(study, flags)
