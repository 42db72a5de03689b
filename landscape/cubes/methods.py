"""A methods paragraph, made from what a cube records."""

import json
import re
from collections.abc import Mapping, Sequence

import xarray as xr

from landscape.cubes.footnotes import network_subject
from landscape.cubes.selection import long_name, tied_to, value_texts, varied
from landscape.cubes.storage import swept

_DEFAULT_NEIGHBOURS = {
    "Grid": "the ±1 neighbour (each element goes up, stays or goes down with equal chance)",
    "Bits": "flipping one random bit",
    "Permutations": "swapping two random positions",
    "Box": "a random step in every coordinate",
}
_ANY_DEFAULT = (
    "the default neighbour of the space (±1 in every element on a grid, one flip on bits, one swap on permutations, "
    "and a random step in a box)"
)
_DEFAULT_GOAL = " on the problem's own objective or, where it has none, the distance to a random feasible schedule"
_STARTS = {
    None: "uniformly random points",
    "feasible": "feasible schedules built by a blind ant",
    "uniform_feasible": "schedules drawn uniformly from the feasible ones",
}
_VALUES = {
    "prefix": "partial feasibility, the share of the horizon before the first violation",
    "repair": "the share of intervals that keep their level when the schedule is repaired",
    "violation": "its constraint violation",
}


def _listed(items: Sequence[str]) -> str:
    if len(items) > 12:
        return f"{len(items)} values from {items[0]} to {items[-1]}"
    return " and ".join(filter(None, [", ".join(items[:-1]), *items[-1:]]))


def _plain(value: object) -> str:
    """A recorded value without the digest that identifies its code or data."""
    if isinstance(value, list):
        return f"[{', '.join(map(_plain, value))}]" if len(value) <= 6 else f"{len(value)} given values"
    return f"{value:.10g}" if isinstance(value, float) else re.sub(r", digest \w+", "", str(value))


def _assignments(values: Mapping[str, object]) -> str:
    return ", ".join(f"{name} = {_plain(value)}" for name, value in values.items() if value is not None)


def _design(cube: xr.Dataset) -> list[str]:
    sentences, axes = [], []
    for dim in varied(cube):
        first, *tied = (
            f"{long_name(cube[name])} over {_listed(value_texts(cube[name]))}" for name in (dim, *tied_to(cube, dim))
        )
        axes.append(first + "".join(f", together with {other}" for other in tied))
    if axes:
        sentences.append(f"We varied {'; '.join(axes)}{', in all combinations' if len(axes) > 1 else ''}.")
    single = [name for dim in swept(cube) if cube.sizes[dim] == 1 for name in (dim, *tied_to(cube, dim))]
    single += [str(name) for name, coordinate in cube.coords.items() if not coordinate.ndim]
    fixed = {name: value_texts(cube[name])[0] for name in single} | json.loads(cube.attrs.get("parameters", "{}"))
    if text := _assignments(fixed):
        sentences.append(f"The {'other ' * bool(axes)}parameters were {text}.")
    problems = json.loads(cube.attrs.get("axis_values", "{}")).get("problem", {})
    for label in cube["problem"].values.ravel().tolist() if problems and "problem" in cube.coords else ():
        if isinstance(record := problems.get(label), dict) and (text := _assignments(record.get("parameters", {}))):
            sentences.append(f"For {label}, they were {text}." if fixed else f"The parameters of {label} were {text}.")
    if failed := cube.attrs.get("failed_cells"):
        sentences.append(f"These cells failed and have no results: {'; '.join(str(failed).splitlines())}.")
    return sentences


def _is_stepwise(cube: xr.Dataset) -> bool:
    """Whether every cell that has walks holds a stepwise problem."""
    if "example_walk" not in cube:
        return False
    if "intervals_seen" in cube.data_vars:
        return bool((cube["intervals_seen"].notnull() | cube["example_walk"].isnull()).all())
    return "partial feasibility" in cube["example_walk"].attrs.get("long_name", "")


def _neighbour(cube: xr.Dataset, settings: Mapping[str, object]) -> str:
    if settings.get("neighbour"):
        return f"the neighbour {_plain(settings['neighbour'])}"
    space = settings.get("space") or json.loads(cube.attrs.get("parameters", "{}")).get("space")
    return _DEFAULT_NEIGHBOURS.get("Grid" if _is_stepwise(cube) else str(space).partition("(")[0], _ANY_DEFAULT)


def _walks(cube: xr.Dataset, settings: Mapping[str, object], in_each: str) -> list[str]:
    count, axes = cube.sizes["walk"], swept(cube)
    length = f" of {settings['steps']:,} steps" if isinstance(settings.get("steps"), int) else ""
    if "seed" not in settings:
        return [f"We analysed {count:,} recorded series{length}."]
    kind = f"{settings['kind']} " if "kind" in settings else ""
    sentence = f"{in_each} took {count:,} {kind}walk{'s' * (count > 1)}{length}"
    starts = settings.get("starts")
    if "starts" not in axes:
        origin = _STARTS.get(starts, f"the starts {starts}") if isinstance(starts, str | None) else "given points"
        sentence += f", starting from {origin}"
    if "neighbour" not in axes and settings.get("kind") != "uniform":
        sentence += f" and moving by {_neighbour(cube, settings)}"
    sentences = [sentence + "."]
    if "value" not in axes:
        value = settings.get("value") or ("prefix" if _is_stepwise(cube) else None)
        label = cube.get("example_walk", cube).attrs.get("long_name", "value")
        if meaning := _VALUES.get(str(value), "" if label == "value" else f"its {label}"):
            sentences.append(f"The value of a point was {meaning}.")
    else:
        meanings = (f"{value} is {_VALUES[value]}" for value in cube["value"].values.tolist() if value in _VALUES)
        sentences += [f"The value {meaning}." for meaning in meanings if "value" not in settings]
    if "correlation_length" in cube:
        sentences.append(
            "The correlation length of a walk is λ = −1 / ln ρ(1), where ρ(1) is its autocorrelation at lag 1. "
            "Entropy H(ε) and partial information M(ε) describe its rises, falls and changes of at most ε."
        )
    return sentences


def _runs(cube: xr.Dataset, settings: Mapping[str, object], in_each: str) -> list[str]:
    solver = f"the solver {_plain(settings['solver'])}" if settings.get("solver") else "each solver"
    options = settings.get("solver_options")
    details = f" ({_assignments(options)})" if isinstance(options, Mapping) and options else ""
    details += ", otherwise with its default options," if details else " with its default options"
    goal = f" on the objective {_plain(settings['objective'])}" if settings.get("objective") else _DEFAULT_GOAL
    return [f"{in_each} made {cube.sizes['run']:,} runs of {solver}{details}{goal}."]


def _share(cube: xr.Dataset, settings: Mapping[str, object]) -> str:
    exact = cube["share_is_exact"] == 1 if "share_is_exact" in cube else xr.DataArray(False)
    if exact.all():
        return "The feasible share was counted exactly."
    given = options if isinstance(options := settings.get("feasible_share"), Mapping) else settings
    sizes = _assignments({name: given.get(name) for name in ("particles", "populations")}) or "default sizes"
    how = "stratified sampling, with a" if "share_is_exact" in cube else "uniform points, with Clopper and Pearson's"
    estimated = f"estimated from {how} 95% interval ({sizes})"
    counted = f"counted exactly in {int(exact.sum())} of {exact.size} cells, and otherwise " * bool(exact.any())
    return f"The feasible share was {counted}{estimated}."


def methods(cube: xr.Dataset) -> str:
    """What was measured and how, in sentences that an author can adapt."""
    settings = json.loads(cube.attrs.get("settings", "{}"))
    release = f"feasibility-landscape {cube.attrs.get('package_version', '')}".strip()
    seed = f" and the seed {cube.attrs['seed']}" if "seed" in cube.attrs else ""
    sentences = [f"We studied {cube.attrs.get('problem', 'the problem')} with {release}{seed}.", *_design(cube)]
    in_each = "In each cell we" if varied(cube) else "We"
    if "walk" in cube.dims:
        sentences += _walks(cube, settings, in_each)
    if "objective" in cube and "run" in cube.dims:
        sentences += _runs(cube, settings, in_each)
    if "dispersion" in cube and "walk" not in cube.dims:
        sentences.append("The points were given, and the information metrics follow a nearest-neighbour tour of them.")
    if "network_is_exact" in cube:
        exact = (cube["network_is_exact"] != 0).all()
        how = "by enumerating the space" if exact else "by sampling wherever the space was too large to enumerate"
        sentences.append(f"Local optima of {network_subject(cube)} were found {how}.")
    if "log10_share" in cube:
        sentences.append(_share(cube, settings))
    if "of_one_instance" in cube and (cube["of_one_instance"] == 1).any():
        sentences.append("The problem has random parts, so that holds for one instance, which the seed fixes.")
    if replicates := " or ".join(f"{dim}s" for dim in ("walk", "run") if cube.sizes.get(dim, 0) > 1):
        sentences.append(
            f"We report means with Student's 95% intervals, over the {replicates} for which a metric is defined."
        )
        if varied(cube) and "seed" in cube.attrs:
            sentences.append(f"The {replicates} use the same random numbers in every cell, so cells are paired.")
    return " ".join(sentences)
