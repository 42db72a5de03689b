"""The list of commands, and the small ones among them. Each turns its flags into a study and hands it on."""

import inspect
from pathlib import Path
from typing import Annotated, Any

import typer
from typer import Argument, Option

from studies.cli import flags as f
from studies.cli import recorded, solve, stored, sweeps
from studies.cli.dispatch import carry_out
from studies.cli.walk_flags import walk_flags


def _show_version(wanted: bool) -> None:
    if wanted:
        from importlib.metadata import version

        print(version("feasibility-landscape"))
        raise typer.Exit


Version = Annotated[bool, Option("--version", help="Show the version.", callback=_show_version, is_eager=True)]


def _root(version: Version = False) -> None:
    """Measure how hard it is to find feasible solutions of a constrained problem."""


def run(
    context: typer.Context,
    study: Annotated[Path, Argument(help="A TOML study file, or a result folder.", show_default=False)],
    **flags: Any,
) -> None:
    """Run a study file."""
    from studies.commands.inputs.study import read_study

    carry_out(read_study(study), flags, drawing_pool=context.obj)


def reproduce(
    studies: Annotated[list[str] | None, Argument(help="Which studies (all).", show_default=False)] = None,
    full: Annotated[bool, Option("--full", help="The paper's size everywhere; takes hours.")] = False,
    quick: Annotated[bool, Option("--quick", help="A tiny size, to try it out.")] = False,
    seed: f.Seed = 0,
    **flags: Any,
) -> None:
    """Run the paper's experiments and write report.html.

    \b
    The map:    claims_map
    Landscapes: fig1 fig2 fig3 repair
    Robustness: start_scan real_physics
    Searching:  guidance decoder
    Solvers:    fig5 table1 table2 fig6 (with table3) many_levels fig7 fig8 fig9 tuning gap
    The link:   share link hardness
    If named:   suite (needs pymoo)
    """
    if full and quick:
        raise ValueError("choose either --full or --quick")
    size = "default"
    if full:
        size = "full"
    if quick:
        size = "quick"
    carry_out({"command": "reproduce", "studies": studies or [], "size": size, "seed": seed}, flags)


def parameters(problem: f.Problem = "chp") -> None:
    """List a problem's parameters and their defaults."""
    from studies.commands.inputs.plugins import find_factory

    for name, parameter in inspect.signature(find_factory(problem)).parameters.items():
        if parameter.default is parameter.empty:
            print(f"{name} (required)")
        else:
            print(f"{name} = {parameter.default}")


def benchmark(
    names: Annotated[list[str] | None, Argument(help="Which groups (all timed ones).", show_default=False)] = None,
) -> None:
    """Time this package beside its rivals on the same work.

    \b
    Timed:    walks metrics ants exact guided simulators features networks command scaling
    If named: accuracy coverage rare_shares intervals
    """
    from studies.benchmarks import run_benchmarks

    run_benchmarks(names or [])


def build_app(for_command: str | None = None) -> typer.Typer:
    """All commands with their flags.

    The walk settings' flags need the whole package imported. Name the command that is about to run, and they are
    left out unless it has them.
    """
    of_sweep: f.Flags = {}
    if for_command in (None, "sweep", "compare"):
        of_sweep = walk_flags()
    of_compare = {name: flag for name, flag in of_sweep.items() if name != "walks"}  # --instances sets them
    commands: list[Any] = [
        f.with_flags(sweeps.sweep, f.PROBLEMS | of_sweep, f.PLACEMENT_OR_DRY_RUN),
        f.with_flags(sweeps.compare, f.PROBLEMS | of_compare, f.PLACEMENT_OR_DRY_RUN),
        f.with_flags(sweeps.share, f.PROBLEMS, f.PLACEMENT),
        f.with_flags(sweeps.features, f.PROBLEMS, f.PLACEMENT_OR_DRY_RUN),
        f.with_flags(solve.solve, f.ONE_PROBLEM, f.FOLDER),
        recorded.metrics,
        *stored.COMMANDS,
        f.with_flags(run, {}, f.PLACEMENT_OR_DRY_RUN),
        f.with_flags(reproduce, {}, f.PLACEMENT),
        parameters,
        benchmark,
    ]
    app = typer.Typer(
        callback=_root,
        add_completion=False,
        rich_markup_mode=None,
        pretty_exceptions_enable=False,
        context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 110},
    )
    for command in commands:
        app.command()(command)
    return app
