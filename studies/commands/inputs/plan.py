"""The cells of a sweep study."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any

from landscape.api.features import plan_features
from landscape.support.limits import format_bytes
from landscape.sweeps.factories import is_problem
from landscape.sweeps.plan import Plan, plan_sweep
from landscape.sweeps.run import failure
from landscape.sweeps.settings import Settings
from studies.commands.inputs.objectives import take_goal
from studies.commands.inputs.plugins import PlugIn, find_factory, find_function, load_anything, names_a_file
from studies.commands.inputs.study import FEATURE_SETTINGS, SHARE_KEYS, SWEEP_SETTINGS, Study
from studies.commands.inputs.typed_text import TIE
from studies.commands.inputs.values import resolved, resolved_axis


def share_options(study: Study) -> dict[str, Any]:
    """The options of the feasible share that a study of the command share sets."""
    return {name: study[name] for name in SHARE_KEYS if name in study}


def _solver_settings(table: Study) -> dict[str, Any]:
    """The settings that a [solver] table states. What is left of it are the solver's own options."""
    options = dict(table)
    solver = find_function(options.pop("name", "ant_colony"))
    runs = options.pop("runs", Settings.runs)
    objective, _ = take_goal(options)
    return {"solver": solver, "runs": runs, "objective": objective, "solver_options": options}


def _with_functions(settings: dict[str, Any]) -> dict[str, Any]:
    """The settings with each FILE.py:NAME replaced by its function."""
    found = dict(settings)
    for key, value in settings.items():
        if key == "optima_network" and isinstance(value, dict):
            found[key] = _with_functions(value)
        elif key == "metrics" and isinstance(value, list):
            found[key] = [find_function(name) for name in value]
        elif key in ("neighbour", "value", "metrics"):
            found[key] = find_function(value)
    return found


def _settings_among(study: Study, keys: tuple[str, ...]) -> dict[str, Any]:
    return _with_functions({key: study[key] for key in keys if key in study})


def _sweep_settings(study: Study) -> Settings:
    settings = _settings_among(study, SWEEP_SETTINGS)
    if study["command"] == "share":
        settings["walks"] = 0
        settings["feasible_share"] = share_options(study) or True
    if "solver" in study:
        settings |= _solver_settings(study["solver"])
    return Settings.of(settings)


def _from_a_file(reference: str) -> PlugIn | dict[str, PlugIn]:
    """The factory that FILE.py:NAME names, or the factories of a suite, which is a dict of problems."""
    found, digest = load_anything(reference)

    def as_factory(member: Any) -> PlugIn:
        if not callable(member) and not is_problem(member):
            raise ValueError(f"{Path(reference).name} must be a problem or a function, or a dict of these")
        return PlugIn(member, digest)

    if isinstance(found, Mapping):
        return {name: as_factory(member) for name, member in found.items()}
    return as_factory(found)


def _factories_of(study: Study) -> Any:
    """One factory, or several by their short names, so that no cube depends on where a file lies."""
    problems = study.get("problem", "chp")
    if names_a_file(problems):
        return _from_a_file(problems)
    if isinstance(problems, str):
        return find_factory(problems)
    names = [problem.rpartition(":")[2] for problem in problems]
    if len(set(names)) < len(names):  # then the files' names must tell them apart
        names = [Path(problem).name for problem in problems]
    if len(set(names)) < len(names):
        raise ValueError(f"problem lists a name twice: {names}")
    return {name: find_factory(problem) for name, problem in zip(names, problems, strict=True)}


def _grid_of(study: Study) -> dict[tuple[str, ...], object]:
    """The table [sweep], as `landscape.sweep` takes it."""
    grid = {}
    for key, values in study.get("sweep", {}).items():
        names = tuple(name.strip() for name in key.split(TIE))
        grid[names] = resolved_axis(key, values)
    return grid


def fixed_of(study: Study) -> dict[str, Any]:
    """The table [fixed], as a factory takes it."""
    return {name: resolved(value) for name, value in study.get("fixed", {}).items()}


def plan_study(study: Study) -> Plan:
    """The cells of a study."""
    factories = _factories_of(study)
    grid = _grid_of(study)
    fixed = fixed_of(study)
    if study["command"] == "features":
        plan = plan_features(factories, grid, fixed, **_settings_among(study, FEATURE_SETTINGS))
    else:
        plan = plan_sweep(factories, grid, fixed, _sweep_settings(study))
    if all(cell.error for cell in plan.cells):
        raise failure(plan, None)
    return plan


def dry_run(study: Study) -> None:
    """Print the size of the work, and fail for cells that could not be made."""
    plan = plan_study(study)
    cost = plan.cost()
    print(f"cells: {len(plan.cells):,}")
    print(f"evaluations: {cost.evaluations:,}")
    print(f"cube size: about {format_bytes(cost.result_bytes)}")
    if any(cell.error for cell in plan.cells):
        raise failure(plan, None)
