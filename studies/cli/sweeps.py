"""The flags of the commands that measure a problem: sweep, compare, share and features."""

from typing import Annotated, Any

from typer import Context, Option

from studies.cli import flags as f
from studies.cli.dispatch import carry_out
from studies.cli.flags import given, text_flag
from studies.cli.walk_flags import swept_settings, walk_settings
from studies.commands.inputs.typed_text import TIE, parse_list


def _sweep_study(flags: dict[str, Any]) -> dict[str, Any]:
    """The problem, the walk settings and the axes."""
    axes = f.axes(flags, also=swept_settings(flags))
    return {"problem": f.problems(flags["problem"]), **walk_settings(flags), "sweep": axes}


def sweep(
    context: Context,
    feasible_share: Annotated[bool, Option("--feasible-share", help="Add each cell's feasible share.")] = False,
    optima_network: Annotated[bool, Option("--optima-network", help="Add each cell's optima and funnels.")] = False,
    solver: Annotated[
        str | None, text_flag("Add runs of ant_colony, exact, cma_es or FILE.py:FUNCTION.", "NAMES")
    ] = None,
    runs: Annotated[int | None, text_flag("Runs of each solver in each cell (20).", "N")] = None,
    **flags: Any,
) -> None:
    """Sweep a problem's landscape into a cube, a summary and figures.

    VALUES are separated by commas, and every combination is a cell. The same command resumes a run that was stopped.

    \b
    landscape sweep --intervals 16,96 --levels 3,30 --out results
    landscape sweep --horizon-hours 24 --interval-minutes 5,15,60 --value repair --out results
    landscape sweep --param min_on_minutes+min_off_minutes=0,30,60 --out results
    landscape sweep --problem my_file.py:factory --param size=10,20,40 --out results
    """
    study = _sweep_study(flags)
    if feasible_share:
        study["feasible_share"] = True
    if optima_network:
        study["optima_network"] = True
    if solver is not None:
        study["sweep"]["solver"] = parse_list(solver)
    if runs is not None:
        study["solver"] = {"runs": runs}
    carry_out(study, flags, drawing_pool=context.obj)


def compare(
    context: Context,
    instances: Annotated[int, Option(help="Instances in each cell; each gets a walk and a colony run.")] = 30,
    iterations: Annotated[int | None, text_flag("Iterations of a colony run (1000; 50 for a simulator).", "N")] = None,
    **flags: Any,
) -> None:
    """Set landscape metrics against the ants' backtracking.

    \b
    landscape compare --intervals 32,96 --levels 3,5 --min-on-minutes 60 --min-off-minutes 60 --out results
    """
    study = _sweep_study(flags)
    study["walks"] = instances
    study["hardness"] = True
    study["solver"] = given(name="ant_colony", runs=instances, iterations=iterations)
    carry_out(study, flags, drawing_pool=context.obj)


def _fixed_and_swept(flags: dict[str, Any]) -> dict[str, Any]:
    """A study's tables [fixed] and [sweep]. Only lists and tied parameters are swept."""
    swept = {name: values for name, values in f.axes(flags).items() if len(values) > 1 or TIE in name}
    fixed = {name: value for name, value in f.single_values(flags).items() if name not in swept}
    return given(fixed=fixed, sweep=swept or None)


def share(
    samples: Annotated[
        int | None, text_flag("Also write this many uniform feasible solutions to samples.csv.", "N")
    ] = None,
    particles: Annotated[int | None, text_flag("Size of each of an estimate's populations (by problem).", "N")] = None,
    populations: Annotated[int | None, text_flag("Independent populations of an estimate (by problem).", "N")] = None,
    max_states: Annotated[
        int | None, text_flag("Count exactly up to this many states, or points of a function; 0 estimates.", "N")
    ] = None,
    evaluations: Annotated[int | None, text_flag("For a function: the most evaluations in all.", "N")] = None,
    seed: f.Seed = 0,
    **flags: Any,
) -> None:
    """Count or estimate the feasible share, and show where and why schedules fail.

    VALUES are separated by commas, and every combination is a cell.

    \b
    landscape share --levels 4 --initial-temperature 60 --samples 1000 --out share
    landscape share --levels 2,3,5,10,30 --initial-temperature 60 --out shares
    """
    study: dict[str, Any] = {"command": "share", "problem": f.problems(flags["problem"]), "seed": seed}
    study |= given(particles=particles, populations=populations, max_states=max_states, evaluations=evaluations)
    study |= given(samples=samples)
    carry_out(study | _fixed_and_swept(flags), flags)


def features(
    walks: Annotated[int | None, text_flag("Walks, and uniform samples, of each problem (30).", "N")] = None,
    steps: Annotated[int | None, text_flag("Points of a walk (10,000).", "N")] = None,
    points: Annotated[int | None, text_flag("Points of a sample (1000 a variable, at most 10,000).", "N")] = None,
    neighbour: Annotated[str | None, text_flag("The walks' move, as for sweep.", "NAME")] = None,
    value: Annotated[str | None, text_flag("What the walks measure, as for sweep.", "NAME")] = None,
    evaluations: Annotated[int | None, text_flag("The most evaluations for a function's share.", "N")] = None,
    no_share: Annotated[bool, Option("--no-share", help="Leave out the feasible share.")] = False,
    with_intervals: Annotated[bool, Option("--with-intervals", help="Add every feature's 95% interval.")] = False,
    seed: f.Seed = 0,
    **flags: Any,
) -> None:
    """Describe each problem of a suite by one row of features.

    A suite is a dict of problems in a file. With lists of VALUES, every combination is a row. The same command resumes
    a run that was stopped.

    \b
    landscape features --problem suite.py:problems --out features
    landscape features --intervals 24,96 --levels 3,5,10 --out features
    """
    if no_share and evaluations is not None:
        raise ValueError("--evaluations is the budget of the share, which --no-share leaves out")
    study: dict[str, Any] = {"command": "features", "problem": f.problems(flags["problem"]), "seed": seed}
    study |= given(walks=walks, steps=steps, points=points, neighbour=neighbour, value=value)
    if no_share:
        study["feasible_share"] = False
    if evaluations is not None:
        study["feasible_share"] = {"evaluations": evaluations}
    if with_intervals:
        study["with_intervals"] = True
    carry_out(study | _fixed_and_swept(flags), flags)
