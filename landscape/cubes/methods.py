"""A methods paragraph, made from what a cube records."""

import re
from collections.abc import Mapping
from typing import Any

import xarray as xr

from landscape.cubes.footnotes import network_subject
from landscape.cubes.records import built_in, independent_points, is_unordered_sample, record_of, recorded
from landscape.cubes.selection import long_name, tied_to, value_texts, varied
from landscape.cubes.share_methods import share_sentences
from landscape.cubes.storage import swept
from landscape.cubes.wording import listed, span
from landscape.values.functions import VALUES
from landscape.walks.neighbours import NEIGHBOURS, RandomStep

_STEP_IN_A_BOX = f"a random step of up to {RandomStep().size:.0%} of the range in every coordinate"
_DEFAULT_NEIGHBOURS = {
    "Grid": "the ±1 neighbour (each element goes up, stays or goes down with equal chance)",
    "Bits": "flipping one random bit",
    "Permutations": "swapping two random positions",
    "Box": _STEP_IN_A_BOX,
}
_ANY_DEFAULT = (
    "the default neighbour of the space (±1 in every element on a grid, one flip on bits, one swap on permutations, "
    f"and in a box {_STEP_IN_A_BOX})"
)
_DEFAULT_GOAL = "the problem's own objective or, where it has none, the distance to a random feasible schedule"
_STARTS = {
    "feasible": "feasible points",
    "uniform_feasible": "points drawn uniformly from the feasible ones",
}
_SAMPLES = {"uniform": "uniform sample", "latin_hypercube": "Latin hypercube sample"}
_MOST_VALUES_SHOWN = 6

Settings = Mapping[str, Any]


def _plain(value: object) -> str:
    """A recorded value without the digest that identifies its code or data."""
    if isinstance(value, list):
        if len(value) > _MOST_VALUES_SHOWN:
            return f"{len(value)} given values"
        return f"[{', '.join(map(_plain, value))}]"
    if isinstance(value, float):
        return f"{value:.10g}"
    return re.sub(r", digest \w+", "", str(value))


def _assignments(values: Mapping[str, object]) -> str:
    return ", ".join(f"{name} = {_plain(value)}" for name, value in values.items() if value is not None)


def _counted(count: int, thing: str) -> str:
    return f"{count:,} {thing}" if count == 1 else f"{count:,} {thing}s"


def _subject(cube: xr.Dataset) -> str:
    """How a sentence on what was done to each cell begins."""
    return "In each cell we" if varied(cube) else "We"


def _axes(cube: xr.Dataset) -> list[str]:
    """The parameters that vary."""
    axes = []
    for dim in varied(cube):
        names = [dim, *tied_to(cube, dim)]
        ranges = [f"{long_name(cube[name])} over {listed(value_texts(cube[name]))}" for name in names]
        axes.append(", together with ".join(ranges))
    if len(axes) > 1:
        return [f"We varied {'; '.join(axes)}, in all combinations."]
    return [f"We varied {axis}." for axis in axes]


def _fixed_parameters(cube: xr.Dataset) -> dict[str, object]:
    """Those that were fixed, were swept over one value, or of which one value was selected."""
    names = []
    for dim in swept(cube):
        if cube.sizes[dim] == 1:
            names += [dim, *tied_to(cube, dim)]
    names += [str(name) for name, coordinate in cube.coords.items() if not coordinate.ndim]
    single_values = {name: value_texts(cube[name])[0] for name in names}
    return single_values | recorded(cube, "parameters")


def _parameters(cube: xr.Dataset) -> list[str]:
    """The fixed parameters that all cells share, and those of each problem of several."""
    sentences = []
    shared = _assignments(_fixed_parameters(cube))
    if shared:
        which = "other parameters" if varied(cube) else "parameters"
        sentences.append(f"The {which} were {shared}.")
    if "problem" not in cube.coords:
        return sentences
    problems = recorded(cube, "axis_values").get("problem", {})
    for label in cube["problem"].values.ravel().tolist():
        record = problems.get(label)
        own = _assignments(record.get("parameters", {})) if isinstance(record, dict) else ""
        if own:
            sentences.append(f"For {label}, they were {own}." if shared else f"The parameters of {label} were {own}.")
    return sentences


def _failed_cells(cube: xr.Dataset) -> list[str]:
    failed = str(cube.attrs.get("failed_cells", "")).splitlines()
    return [f"These cells failed and have no results: {'; '.join(failed)}."] if failed else []


def _constraints(cube: xr.Dataset) -> list[str]:
    """How the constraints of a function were judged."""
    sentences = []
    tolerance = built_in(cube, "equality_tolerance")
    if tolerance is not None and tolerance.notnull().any():
        sentences.append(f"An equality constraint counted as met within a tolerance of {span(tolerance, 'g')}.")
    scaled = built_in(cube, "constraints_scaled")
    if scaled is not None and (scaled == 1).any():
        where = "" if (scaled == 1).all() else f" in {int((scaled == 1).sum())} of {scaled.size} cells"
        sentences.append(f"Each constraint was divided by a scale of its own{where} before the violations were added.")
    return sentences


def _is_stepwise(cube: xr.Dataset) -> bool:
    """Whether every cell that has walks holds a stepwise problem."""
    if "example_walk" not in cube:
        return False
    seen = built_in(cube, "intervals_seen")
    if seen is None:  # a stored cube may lack it
        return "schedule_length" in cube and bool(cube["schedule_length"].notnull().all())
    return bool((seen.notnull() | cube["example_walk"].isnull()).all())


def _named_neighbour(name: str) -> str:
    known = NEIGHBOURS.get(name)
    if isinstance(known, RandomStep):  # any other size is part of the recorded name
        return f"{name} (steps of up to {known.size:.0%} of the range)"
    return name


def _neighbour(cube: xr.Dataset, settings: Settings) -> str:
    if settings.get("neighbour"):
        return f"the neighbour {_named_neighbour(_plain(settings['neighbour']))}"
    if _is_stepwise(cube):
        return _DEFAULT_NEIGHBOURS["Grid"]
    space = settings.get("space") or recorded(cube, "parameters").get("space")
    class_name = str(space).partition("(")[0]
    return _DEFAULT_NEIGHBOURS.get(class_name, _ANY_DEFAULT)


def _starts(cube: xr.Dataset, starts: object) -> str:
    if starts is None:
        return "uniformly random points"
    if not isinstance(starts, str):
        return "given points"
    if starts == "feasible" and _is_stepwise(cube):
        return "feasible schedules built by a blind ant"
    return _STARTS.get(starts, f"the starts {starts}")


def _sampling(cube: xr.Dataset, settings: Settings) -> str:
    """The number, length, start and move of the walks, as far as they are the same in all cells."""
    kind = settings.get("kind")
    steps = settings.get("steps")
    if kind in _SAMPLES:
        size = f" of {steps:,} points" if isinstance(steps, int) else ""
        return f"{_subject(cube)} took {_counted(cube.sizes['walk'], _SAMPLES[kind])}{size}."

    walks = _counted(cube.sizes["walk"], f"{kind} walk" if kind else "walk")
    sentence = f"{_subject(cube)} took {walks}"
    if isinstance(steps, int):
        sentence += f" of {steps:,} steps"
    if "starts" not in swept(cube):
        sentence += f", starting from {_starts(cube, settings.get('starts'))}"
    if "neighbour" not in swept(cube):
        sentence += f" and moving by {_neighbour(cube, settings)}"
    return f"{sentence}."


def _value(cube: xr.Dataset, settings: Settings) -> list[str]:
    """What the walks measured at each point."""
    if "value" in swept(cube):
        if "value" in settings:  # then the axis is a parameter of the problem
            return []
        built_ins = [VALUES[name] for name in cube["value"].values.tolist() if name in VALUES]
        return [f"The value {value.name} is {value.description}." for value in built_ins if value.description]

    name = settings.get("value")
    label = cube.get("example_walk", cube).attrs.get("long_name", "value")
    if name is None:  # each problem's default, which only the label tells
        name = next((value.name for value in VALUES.values() if label in (value.label, f"{value.label} f")), None)
    if name in VALUES:
        meaning = VALUES[name].description or f"its {VALUES[name].label}"
    elif name is None and label == "value":  # the cells differ
        return []
    else:
        meaning = f"given by {_plain(name or label.removesuffix(' f'))}"
    return [f"The value of a point was {meaning}."]


def _metrics(cube: xr.Dataset) -> list[str]:
    sentences = []
    if "correlation_length" in cube and not is_unordered_sample(cube):
        sentences.append(
            "The correlation length of a walk is λ = −1 / ln ρ(1), where ρ(1) is its autocorrelation at lag 1. "
            "Entropy H(ε) and partial information M(ε) describe its rises, falls and changes of at most ε."
        )
    exact = built_in(cube, "distance_is_exact")
    if exact is not None and (exact == 1).any():
        where = "" if (exact == 1).all() else ", where the problem's state graph was affordable"
        sentences.append(
            f"The fitness–distance correlation uses the fewest intervals that must change to make a schedule "
            f"feasible{where}."
        )
    return sentences


def _walks(cube: xr.Dataset, settings: Settings) -> list[str]:
    if "seed" in settings:
        return [_sampling(cube, settings), *_value(cube, settings), *_metrics(cube)]
    steps = settings.get("steps")
    length = f" of {steps:,} steps" if isinstance(steps, int) else ""
    return [f"We analysed {cube.sizes['walk']:,} recorded series{length}."]


def _runs(cube: xr.Dataset, settings: Settings) -> str:
    solver = f"the solver {_plain(settings['solver'])}" if settings.get("solver") else "each solver"
    options = settings.get("solver_options")
    if isinstance(options, Mapping) and options:
        solver += f" ({_assignments(options)}), otherwise with its default options,"
    else:
        solver += " with its default options"
    goal = f"the objective {_plain(settings['objective'])}" if settings.get("objective") else _DEFAULT_GOAL
    return f"{_subject(cube)} made {_counted(cube.sizes['run'], 'run')} of {solver} on {goal}."


def _networks(cube: xr.Dataset) -> str:
    if (cube["network_is_exact"] != 0).all():
        how = "by enumerating the space"
    else:
        how = "by sampling wherever the space was too large to enumerate"
    return f"Local optima of {network_subject(cube)} were found {how}."


def _statistics(cube: xr.Dataset) -> list[str]:
    replicates = " or ".join(f"{dim}s" for dim in ("walk", "run") if cube.sizes.get(dim, 0) > 1)
    if not replicates:
        return []
    sentences = [
        f"We report means over the {replicates} for which a metric is defined, with Student's 95% intervals, extended "
        "by Hall's transformation where the values are skewed."
    ]
    if any(record_of(cube, str(name)).share_of_runs for name in cube.data_vars):
        sentences.append(f"Shares of the {replicates} have Clopper and Pearson's intervals.")
    if "feasibility_ratio" in cube and independent_points(cube).notnull().any():
        sentences.append("The feasibility ratio of uniform points has Clopper and Pearson's interval.")
    if varied(cube) and "seed" in cube.attrs:
        sentences.append(f"The {replicates} use the same random numbers in every cell, so cells are paired.")
    return sentences


def methods(cube: xr.Dataset) -> str:
    """What was measured and how, in sentences that an author can adapt."""
    settings = recorded(cube, "settings")
    release = f"feasibility-landscape {cube.attrs.get('package_version', '')}".strip()
    seed = f" and the seed {cube.attrs['seed']}" if "seed" in cube.attrs else ""
    sentences = [f"We studied {cube.attrs.get('problem', 'the problem')} with {release}{seed}."]
    sentences += [*_axes(cube), *_parameters(cube), *_failed_cells(cube), *_constraints(cube)]
    if "walk" in cube.dims:
        sentences += _walks(cube, settings)
    if "objective" in cube and "run" in cube.dims:
        sentences.append(_runs(cube, settings))
    if "dispersion" in cube and "walk" not in cube.dims:
        sentences.append("The points were given, and the information metrics follow a nearest-neighbour tour of them.")
    if "network_is_exact" in cube:
        sentences.append(_networks(cube))
    if "log10_share" in cube:
        sentences += share_sentences(cube)
    if "of_one_instance" in cube and (cube["of_one_instance"] == 1).any():
        sentences.append("The problem has random parts, so that holds for one instance, which the seed fixes.")
    sentences += _statistics(cube)
    return " ".join(sentences)
