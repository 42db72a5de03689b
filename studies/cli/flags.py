"""Flags that several commands share, and how their text becomes the values of a study."""

import functools
import inspect
from collections.abc import Callable, Iterable
from pathlib import Path
from typing import Annotated, Any, NamedTuple

from typer import Option

from studies.commands.inputs.typed_text import TIE, parse, parse_list, split_at_commas

_TIED_VALUES = ":"  # between the values of parameters that move together


class Flag(NamedTuple):
    """A flag as Typer wants it: the annotation and the default of a command's parameter."""

    annotation: object
    default: object = None


Flags = dict[str, Flag]


def text_flag(explanation: str, metavar: str = "VALUES") -> object:
    """An option whose help states its default itself."""
    return Option(help=explanation, metavar=metavar, show_default=False)


_BUILT_IN = "chp, battery, car, fridge, nk, knapsack, sat, or FILE.py:FACTORY."
_ANY_PARAMETER = "Any parameter; see 'landscape parameters'. A+B=1,2 or A+B=1:10,2:20 moves two together. Repeatable."
Problem = Annotated[str, Option(help=_BUILT_IN, metavar="NAME")]
Problems = Annotated[
    str, Option(help=f"{_BUILT_IN} Several become an axis, as does a file's dict of problems.", metavar="NAMES")
]
Epsilon = Annotated[str | None, text_flag("Sensitivities of the token metrics (a grid from 0).")]
Seed = Annotated[int, Option(help="Fixes every result.")]
Out = Annotated[Path, Option(help="The folder for the results.", metavar="DIR", show_default=False)]
OptionalOut = Annotated[Path | None, text_flag("The folder for the results.", "DIR")]
Overwrite = Annotated[
    bool, Option("--overwrite", help="Replace other results in the folder; a finished sweep is computed afresh.")
]

# The parameters that have a flag of their own, in the order in which they become a cube's axes.
_NAMED_PARAMETERS = {
    "intervals": "Schedule length d (plant: 96).",
    "interval_minutes": "Interval length, such as 15 or 1/6 (plant: 15).",
    "horizon_hours": "Hold the horizon at this length, in place of --intervals.",
    "levels": "Number of levels, off included (plant: 3).",
    "min_on_minutes": "The plant's minimum on time (0).",
    "min_off_minutes": "The plant's minimum off time (0).",
    "hot_water": "The house's hot water: fixed or random (fixed).",
    "initial_temperature": "The store's temperature at the start, in °C (random).",
    "hold_minutes": "The least time for which the plant holds any level (0).",
    "min_heat_kw": "The plant's heat at its lowest power (in proportion to the power).",
    "loss_kw_per_kelvin": "The store's loss for each kelvin above the room's temperature (0).",
}
_PARAMETERS = {name: Flag(Annotated[str | None, text_flag(text)]) for name, text in _NAMED_PARAMETERS.items()}
_PARAMETERS["param"] = Flag(Annotated[list[str] | None, text_flag(_ANY_PARAMETER, "NAME=VALUES")])

ONE_PROBLEM = {"problem": Flag(Problem, "chp")} | _PARAMETERS
PROBLEMS = {"problem": Flag(Problems, "chp")} | _PARAMETERS
FOLDER = {"out": Flag(Out, inspect.Parameter.empty), "overwrite": Flag(Overwrite, False)}
PLACEMENT = FOLDER | {
    "workers": Flag(Annotated[int | None, text_flag("Local cores to use (all).", "N")]),
    "scheduler": Flag(Annotated[str | None, text_flag("Run on this dask.distributed scheduler.", "ADDRESS")]),
}
PLACEMENT_OR_DRY_RUN = PLACEMENT | {
    "out": Flag(OptionalOut),
    "dry_run": Flag(Annotated[bool, Option("--dry-run", help="Only print cells, evaluations and size.")], False),
}


def with_flags(command: Callable[..., None], first: Flags, last: Flags) -> Callable[..., None]:
    """The command with shared flags before and after its own. It receives them in its `**flags`."""
    keyword = inspect.Parameter.KEYWORD_ONLY

    def as_parameters(flags: Flags) -> list[inspect.Parameter]:
        return [
            inspect.Parameter(name, keyword, default=flag.default, annotation=flag.annotation)
            for name, flag in flags.items()
        ]

    @functools.wraps(command)
    def extended(**values: Any) -> None:
        command(**values)

    *own, _ = inspect.signature(command).parameters.values()
    own = [parameter.replace(kind=keyword) for parameter in own]
    signature = inspect.Signature([*as_parameters(first), *own, *as_parameters(last)])
    extended.__signature__ = signature  # type: ignore[attr-defined]
    return extended


def split_names(texts: str | Iterable[str] | None) -> list[str]:
    """The distinct names in a flag that lists several with commas, and that may be repeated."""
    if texts is None:
        return []
    if not isinstance(texts, str):
        texts = ",".join(texts)
    return list(dict.fromkeys(split_at_commas(texts)))


def assignments(items: Iterable[str] | None, flag: str, given: dict[str, str] | None = None) -> dict[str, str]:
    """NAME=TEXT items, added to those already `given`."""
    found = dict(given or {})
    for item in items or ():
        name, equals, text = item.partition("=")
        name = name.strip().replace("-", "_")
        if not equals or not name:
            raise ValueError(f"{flag} takes NAME=VALUE, got {item!r}")
        if name in found:
            raise ValueError(f"{name} is given twice")
        found[name] = text
    return found


def _parameter_texts(flags: dict[str, Any], also: Iterable[str]) -> dict[str, str]:
    """The text of each parameter that was set, by a flag of its own or by --param. `also` names further flags."""
    named = {name: flags[name] for name in (*_NAMED_PARAMETERS, *also) if flags.get(name) is not None}
    return assignments(flags["param"], "--param", named)


def _one_for_each(value: object, name: str) -> object:
    """Turn "1:10" into [1, 10] if the name ties two parameters, and likewise for more."""
    if TIE in name and isinstance(value, str) and value.count(_TIED_VALUES) == name.count(TIE):
        return [parse(part) for part in value.split(_TIED_VALUES)]
    return value


def axes(flags: dict[str, Any], also: Iterable[str] = ()) -> dict[str, list[object]]:
    """The values of each parameter that was set, and of the flags that `also` names."""
    found = {}
    for name, text in _parameter_texts(flags, also).items():
        found[name] = [_one_for_each(value, name) for value in parse_list(text)]
    return found


def single_values(flags: dict[str, Any]) -> dict[str, Any]:
    """Parameters for a command that works on one problem. The start is a date, even if it looks like a number."""
    texts = _parameter_texts(flags, ["start"])
    return {name: text if name == "start" else parse(text) for name, text in texts.items()}


def problems(text: str) -> str | list[str]:
    """One problem, or several that are separated by commas; a comma may also be part of one file's path."""
    file = text.rpartition(":")[0]
    if "," not in text or (file and Path(file).is_file()):
        return text
    return [part.strip() for part in text.split(",")]


def given(**values: Any) -> dict[str, Any]:
    """Without what was not given: TOML has no null."""
    return {name: value for name, value in values.items() if value is not None}
