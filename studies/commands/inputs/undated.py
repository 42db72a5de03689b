"""Give the files of a study that have no dates the start and the step of its problem."""

import inspect
from collections.abc import Callable, Iterator
from copy import deepcopy
from datetime import date
from numbers import Real
from typing import Any

import pandas as pd

from models.readers.undated import UndatedError
from studies.commands.inputs.plugins import find_factory
from studies.commands.inputs.problem import start_among
from studies.commands.inputs.series import read_quietly
from studies.commands.inputs.study import Study

_ANY_START = "2010-01-15"  # for a problem that does not depend on the date


def with_timing(study: Study) -> Study:
    """A copy in which each file without dates has `start` and `step_minutes`. Other studies stay as they are."""
    study = deepcopy(study)
    dated = []
    undated = []
    for table in _file_tables(study):
        try:
            series, _ = read_quietly(table)
        except UndatedError as error:
            undated.append((table, error.needs))
        except (ValueError, OSError):
            continue  # the error comes again when the command reads the file
        else:
            dated.append(series)
    if undated:
        timing = _timing(study, dated)
        for table, needs in undated:
            table |= {name: timing[name] for name in needs if timing[name] is not None}
    return study


def _file_tables(study: Study) -> Iterator[dict[str, object]]:
    for part in ("solver", "fixed", "sweep"):
        for given in study.get(part, {}).values():
            for value in _as_list(given):
                if isinstance(value, dict) and "file" in value:
                    yield value


def _timing(study: Study, dated: list[pd.Series]) -> dict[str, object]:
    """The start and step that all cells share. None for what varies: the reader then asks for the file's own."""
    given = dict(study.get("fixed", {}))
    for name, values in study.get("sweep", {}).items():
        given[name] = _only_one(_as_list(values))
    factories = [find_factory(name) for name in _as_list(study.get("problem", "chp"))]

    start = given.get("start", _only_one(_defaults(factories, "start") or [_ANY_START]))
    if dated and study.get("command", "sweep") != "sweep":  # as `make_problem` will choose it
        start = start_among(dated, given.get("start")).isoformat()
    return {
        "start": None if start is None else str(start),
        "step_minutes": given.get("interval_minutes", _only_one(_defaults(factories, "interval_minutes"))),
    }


def _defaults(factories: list[Callable[..., object]], name: str) -> list[object]:
    """The distinct defaults that the factories have for a parameter."""
    defaults = []
    for factory in factories:
        parameter = inspect.signature(factory).parameters.get(name)
        if parameter is not None and isinstance(parameter.default, str | Real | date):
            defaults.append(parameter.default)
    return list(dict.fromkeys(defaults))


def _only_one(values: list[Any]) -> Any:
    return values[0] if len(values) == 1 else None


def _as_list(given: Any) -> list[Any]:
    return given if isinstance(given, list) else [given]
