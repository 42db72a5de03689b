"""The commands and their flags. Each turns its flags into a study and hands it on."""

import importlib
from pathlib import Path
from typing import Annotated, Any

import typer
from typer import Argument, Option

from studies.cli import flags as f
from studies.cli.flags import given, text_flag

app = typer.Typer(
    add_completion=False,
    rich_markup_mode=None,
    pretty_exceptions_enable=False,
    context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 110},
)
_MODULES = {"reproduce": "studies.reproduce.command"}


def _carry_out(study: dict[str, Any], flags: dict[str, Any]) -> None:
    from studies.commands.sweep import dry_run
    from studies.how import How
    from studies.study import checked

    study = checked(study, Path())
    command = study["command"]
    if flags.get("dry_run"):
        if command != "sweep":
            raise ValueError(f"--dry-run is for sweeps, and this study is one of {command}")
        dry_run(study)
        return
    if flags["out"] is None and command != "metrics":
        raise ValueError("name the folder for the results with --out DIR")
    how = flags["out"] and How(flags["out"], flags["overwrite"], flags.get("workers"), flags.get("scheduler"))
    importlib.import_module(_MODULES.get(command, f"studies.commands.{command}")).run(study, how)


def _sweep_study(flags: dict[str, Any], **settings: Any) -> dict[str, Any]:
    epsilon = None if flags["epsilon"] is None else f.parse_list(flags["epsilon"])
    grid = {name: f.parse_list(text) for name, text in f.parameters(flags).items()}
    return given(
        problem=flags["problem"], steps=flags["steps"], seed=flags["seed"], epsilon=epsilon, **settings, sweep=grid
    )


def _show_version(wanted: bool) -> None:
    if wanted:
        from importlib.metadata import version

        print(version("feasibility-landscape"))
        raise typer.Exit


@app.callback()
def _root(
    version: Annotated[
        bool, Option("--version", help="Show the version.", callback=_show_version, is_eager=True)
    ] = False,
) -> None:
    """Measure how hard it is to find feasible solutions of a constrained problem."""


@app.command()
def sweep(
    out: f.OptionalOut = None,
    problem: f.Problem = "chp",
    intervals: f.Intervals = None,
    interval_minutes: f.IntervalMinutes = None,
    levels: f.Levels = None,
    min_on_minutes: f.MinOn = None,
    min_off_minutes: f.MinOff = None,
    hot_water: f.HotWater = None,
    initial_temperature: f.InitialTemperature = None,
    param: f.Params = None,
    neighbour: f.Neighbour = None,
    walks: Annotated[int, Option(help="Walks in each cell.")] = 1000,
    steps: f.Steps = 2000,
    epsilon: f.Epsilon = None,
    seed: f.Seed = 0,
    keep_series: Annotated[bool, Option("--keep-series", help="Store every walk's values too.")] = False,
    workers: f.Workers = None,
    scheduler: f.Scheduler = None,
    overwrite: f.Overwrite = False,
    dry_run: f.DryRun = False,
) -> None:
    """Sweep a problem's landscape into a cube, a summary and figures.

    VALUES are separated by commas, and every combination is a cell. The same command resumes a run that was stopped.

    \b
    landscape sweep --intervals 16,96 --levels 3,30 --out results
    landscape sweep --problem my_file.py:factory --param size=10,20,40 --out results
    """
    _carry_out(_sweep_study(locals(), walks=walks, keep_series=keep_series), locals())


@app.command()
def compare(
    out: f.OptionalOut = None,
    problem: f.Problem = "chp",
    intervals: f.Intervals = None,
    interval_minutes: f.IntervalMinutes = None,
    levels: f.Levels = None,
    min_on_minutes: f.MinOn = None,
    min_off_minutes: f.MinOff = None,
    hot_water: f.HotWater = None,
    initial_temperature: f.InitialTemperature = None,
    param: f.Params = None,
    neighbour: f.Neighbour = None,
    instances: Annotated[int, Option(help="Instances in each cell; each gets a walk and a colony run.")] = 30,
    steps: f.Steps = 2000,
    iterations: Annotated[int, Option(help="Iterations of a colony run.")] = 1000,
    epsilon: f.Epsilon = None,
    seed: f.Seed = 0,
    workers: f.Workers = None,
    scheduler: f.Scheduler = None,
    overwrite: f.Overwrite = False,
    dry_run: f.DryRun = False,
) -> None:
    """Set landscape metrics against the ants' backtracking.

    \b
    landscape compare --intervals 32,96 --levels 3,5 --min-on-minutes 60 --min-off-minutes 60 --out results
    """
    solver = {"name": "ant_colony", "runs": instances, "iterations": iterations}
    _carry_out(_sweep_study(locals(), walks=instances, hardness=True, solver=solver), locals())


def _inputs(files: dict[str, str | None], column: str | None, read: list[str] | None) -> dict[str, Any]:
    """Numbers and file tables by name. --read without a prefix is for the first file."""
    found = {name: f.parse(text) for name, text in files.items() if text is not None}
    tables = {name: {"file": files[name]} for name, value in found.items() if isinstance(value, str)}
    for key, text in f.assignments(read, "--read", given(column=column)).items():
        name, _, option = key.rpartition(".")
        if not (table := tables.get(name or next(iter(tables), ""))):
            raise ValueError(f"the option {key} is for a file that was not given")
        table[option] = f.parse(text) if option in ("dayfirst", "scale", "sheet") else text
    return found | tables


@app.command()
def solve(
    out: f.Out,
    target: Annotated[str | None, text_flag("Power to follow: a file, or a number of kW.", "FILE")] = None,
    prices: Annotated[str | None, text_flag("Electricity prices: a file, or a number of EUR/kWh.", "FILE")] = None,
    heat_demand: Annotated[str | None, text_flag("Heat demand: a file, or a number of kW (VDI 4655).", "FILE")] = None,
    outdoor_temperature: Annotated[str | None, text_flag("Gives the heating demand: a file, or °C.", "FILE")] = None,
    column: Annotated[str | None, text_flag("The start of the column's name in the first file.", "NAME")] = None,
    read: Annotated[
        list[str] | None,
        text_flag(
            "How to read the first file: unit, timezone, dayfirst, decimal, encoding, sheet, scale. For another file "
            "use a prefix, as in heat-demand.column=Load. Repeatable.",
            "NAME=VALUE",
        ),
    ] = None,
    start: Annotated[str | None, text_flag("Such as 2024-10-27 (the file's first time).", "DATE")] = None,
    objective: Annotated[str | None, text_flag("For prices: profit, cost or price_shortfall (profit).", "NAME")] = None,
    solver: Annotated[str, Option(help="ant_colony, exact or cma_es.", metavar="NAME")] = "ant_colony",
    iterations: Annotated[int | None, text_flag("The colony's budget (1000).", "N")] = None,
    seconds: Annotated[float | None, text_flag("A time budget for the colony or the exact solver.", "S")] = None,
    problem: f.Problem = "chp",
    intervals: f.Intervals = None,
    interval_minutes: f.IntervalMinutes = None,
    levels: f.Levels = None,
    min_on_minutes: f.MinOn = None,
    min_off_minutes: f.MinOff = None,
    hot_water: f.HotWater = None,
    initial_temperature: f.InitialTemperature = None,
    param: f.Params = None,
    seed: f.Seed = 0,
    overwrite: f.Overwrite = False,
) -> None:
    """Find a feasible schedule for a target or for prices.

    With a file and no --intervals, one day by the clock is planned. Ctrl-C keeps the colony's best schedule so far.

    \b
    landscape solve --prices smard.csv --column Deutschland --start 2024-10-27 --levels 4 --out plan
    """
    flags = dict(locals())
    files = {"target": target, "prices": prices, "heat_demand": heat_demand, "outdoor_temperature": outdoor_temperature}
    inputs = _inputs(files, column, read)
    fixed = given(
        heat_demand_kw=inputs.pop("heat_demand", None), outdoor_temperature=inputs.pop("outdoor_temperature", None)
    )
    options = given(name=solver, objective=objective, iterations=iterations, seconds=seconds) | inputs
    _carry_out(
        {
            "command": "solve",
            "problem": problem,
            "seed": seed,
            "fixed": f.single_values(flags) | fixed,
            "solver": options,
        },
        flags,
    )


@app.command()
def share(
    out: f.Out,
    problem: f.Problem = "chp",
    intervals: f.Intervals = None,
    interval_minutes: f.IntervalMinutes = None,
    levels: f.Levels = None,
    min_on_minutes: f.MinOn = None,
    min_off_minutes: f.MinOff = None,
    hot_water: f.HotWater = None,
    initial_temperature: f.InitialTemperature = None,
    param: f.Params = None,
    particles: Annotated[int | None, text_flag("Size of each population (8192).", "N")] = None,
    seed: f.Seed = 0,
    overwrite: f.Overwrite = False,
) -> None:
    """Estimate the feasible share, and where and why schedules fail."""
    study = given(command="share", problem=problem, seed=seed, particles=particles, fixed=f.single_values(locals()))
    _carry_out(study, locals())


@app.command()
def run(
    study: Annotated[Path, Argument(help="A TOML study file, or a result folder.", show_default=False)],
    out: f.OptionalOut = None,
    workers: f.Workers = None,
    scheduler: f.Scheduler = None,
    overwrite: f.Overwrite = False,
    dry_run: f.DryRun = False,
) -> None:
    """Run a study file."""
    flags = dict(locals())
    from studies.study import read_study

    _carry_out(read_study(study), flags)


@app.command()
def reproduce(
    out: f.Out,
    studies: Annotated[list[str] | None, Argument(help="Which studies (all).", show_default=False)] = None,
    full: Annotated[bool, Option("--full", help="The paper's size everywhere; takes hours.")] = False,
    quick: Annotated[bool, Option("--quick", help="A tiny size, to try it out.")] = False,
    seed: f.Seed = 0,
    workers: f.Workers = None,
    scheduler: f.Scheduler = None,
    overwrite: f.Overwrite = False,
) -> None:
    """Run the paper's experiments and write report.html.

    \b
    Landscapes: fig1 fig2 fig3
    Solvers:    fig5 table1 table2 fig6 (with table3) many_levels fig7 fig8 fig9 tuning gap
    The link:   share link hardness
    """
    if full and quick:
        raise ValueError("choose either --full or --quick")
    size = "full" if full else "quick" if quick else "default"
    _carry_out({"command": "reproduce", "studies": studies or [], "size": size, "seed": seed}, locals())


@app.command()
def metrics(
    file: Annotated[Path, Argument(help="CSV, xlsx, .npy or netCDF, with one walk or many.", show_default=False)],
    column: Annotated[str | None, text_flag("The column or netCDF variable with the values.", "NAME")] = None,
    read: Annotated[
        list[str] | None,
        text_flag("How to read it: walks_in (rows or columns), decimal, encoding, sheet.", "NAME=VALUE"),
    ] = None,
    epsilon: f.Epsilon = None,
    out: f.OptionalOut = None,
    overwrite: f.Overwrite = False,
) -> None:
    """Analyse series that were recorded elsewhere."""
    series = f.assignments(read, "--read", given(file=str(file), column=column))
    _carry_out(given(command="metrics", epsilon=epsilon and f.parse_list(epsilon), series=series), locals())


@app.command()
def plot(
    cube: Annotated[Path, Argument(help="A cube file, or a result folder.", show_default=False)],
    out: Annotated[Path | None, text_flag("The folder for the figures (that of the cube).", "DIR")] = None,
) -> None:
    """Redraw the figures of a stored cube."""
    from studies.commands.stored import redraw

    redraw(cube, out)


@app.command()
def combine(
    cubes: Annotated[list[Path], Argument(help="Cube files, or result folders.", show_default=False)],
    out: f.Out,
    overwrite: f.Overwrite = False,
) -> None:
    """Join the cubes of separate jobs."""
    from studies.commands.stored import join

    join(cubes, out, overwrite)


@app.command()
def parameters(problem: f.Problem = "chp") -> None:
    """List a problem's parameters and their defaults."""
    import inspect

    from studies.plugins import find_factory

    for name, parameter in inspect.signature(find_factory(problem)).parameters.items():
        print(name, "(required)" if parameter.default is parameter.empty else f"= {parameter.default}")


@app.command()
def benchmark(
    names: Annotated[list[str] | None, Argument(help="walks, metrics, ants, command or scaling (all).")] = None,
) -> None:
    """Time this package beside its rivals on the same work."""
    from studies.benchmarks import run_benchmarks

    run_benchmarks(names or [])
