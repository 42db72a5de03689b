"""Study files: the TOML that states a run, and that every result folder holds."""

import dataclasses
import os
import tomllib
from collections.abc import Callable
from pathlib import Path
from typing import Any

import tomli_w

from landscape.support.atomic import write_text
from landscape.support.checks import one_of
from landscape.sweeps.earlier import keep_earlier, mark_release, other_release
from landscape.walks.settings import WalkSettings
from models.readers.text import read_lines

Study = dict[str, Any]  # as in the file, but with absolute paths
STUDY_NAME = "study.toml"
MAX_STUDY_BYTES = 10**7

_WALK_SETTINGS = [setting.name for setting in dataclasses.fields(WalkSettings)]
SWEEP_SETTINGS = (*_WALK_SETTINGS, "hardness", "feasible_share", "optima_network")
SHARE_KEYS = ("particles", "populations", "max_states", "evaluations")
FEATURE_SETTINGS = ("seed", "walks", "steps", "points", "neighbour", "value", "feasible_share")
FUNCTION_KEYS = ("neighbour", "value", "solver")  # each takes a built-in name, or FILE.py:NAME
_PLUG_IN_KEYS = (*FUNCTION_KEYS, "problem", "name", "metrics")  # "name" is that in [solver]

_KEYS = {
    "sweep": ("problem", "fixed", "sweep", "solver", *SWEEP_SETTINGS),
    "solve": ("problem", "fixed", "solver", "seed"),
    "share": ("problem", "fixed", "sweep", "seed", "samples", *SHARE_KEYS),
    "features": ("problem", "fixed", "sweep", "with_intervals", *FEATURE_SETTINGS),
    "reproduce": ("studies", "size", "seed"),
    "metrics": ("series", "epsilon", "max_lag"),
}
_TABLES = ("fixed", "sweep", "solver", "series")
_SWITCHES = ("keep_series", "hardness", "with_intervals")
_SWITCHES_OR_OPTIONS = ("feasible_share", "optima_network")


def is_path(name: str) -> bool:
    """Whether a key or parameter of this name holds a path."""
    return name in ("file", "path") or name.endswith(("_file", "_path"))


def with_paths(value: Any, change: Callable[[str], str], name: str = "") -> Any:
    """A copy of a study with `change` applied to every path. `name` is the key under which `value` stands."""
    if isinstance(value, dict):
        return {key: with_paths(item, change, key) for key, item in value.items()}
    if isinstance(value, list):
        return [with_paths(item, change, name) for item in value]
    if not isinstance(value, str):
        return value
    if name in _PLUG_IN_KEYS and ".py:" in value:
        file, _, function = value.rpartition(":")
        return f"{change(file)}:{function}"
    if is_path(name):
        return change(value)
    return value


def _check_type(key: str, value: object) -> None:
    if key in _TABLES and not isinstance(value, dict):
        raise ValueError(f"{key} must be a table, such as [{key}]")
    if key in _SWITCHES and not isinstance(value, bool):
        raise ValueError(f"{key} must be true or false, got {value!r}")
    if key in _SWITCHES_OR_OPTIONS and not isinstance(value, bool | dict):
        raise ValueError(f"{key} must be true or false, or a table of options, got {value!r}")


def _check_problems(problems: object, may_be_several: bool) -> None:
    names = problems if may_be_several and isinstance(problems, list) else [problems]
    if not all(isinstance(name, str) for name in names):
        raise ValueError('problem must be a name or "file.py:factory"; a sweep may list several')


def checked(study: Study, folder: Path) -> Study:
    """The study, if it has known keys only, with its paths taken from `folder`."""
    study = {"command": "sweep", **study}
    known = _KEYS[one_of("command", study["command"], _KEYS)]
    for key, value in study.items():
        one_of("key", key, ("command", *known))
        _check_type(key, value)
    _check_problems(study.get("problem", ""), may_be_several="sweep" in known)

    def absolute(path: str) -> str:
        return os.path.abspath(folder / Path(path).expanduser())

    return with_paths(study, absolute)


def read_study(path: Path) -> Study:
    """A study file, or that of a result folder."""
    if path.is_dir():
        path = path / STUDY_NAME
    if path.stat().st_size > MAX_STUDY_BYTES:
        raise ValueError(f"{path} is past the limit of 10 MB for a study file")
    try:
        lines = read_lines(path)[0]
        return checked(tomllib.loads("\n".join(lines)), path.parent)
    except ValueError as error:
        raise ValueError(f"{path}: {error}") from error


def write_study(study: Study, out: Path) -> None:
    """Leave the study in its result folder, ahead of the results. A file that says the same, with comments, is kept."""
    if (out / STUDY_NAME).exists():
        release = other_release(out)
        if release:
            keep_earlier(out, release)
    mark_release(out)
    if holds(out, study):
        return

    def relative(path: str) -> str:
        try:
            return Path(os.path.relpath(path, out.absolute())).as_posix()
        except ValueError:  # another drive
            return path

    write_text(out / STUDY_NAME, tomli_w.dumps(with_paths(study, relative)))


def holds(out: Path, study: Study) -> bool:
    """Whether the folder's study file states this study."""
    try:
        return read_study(out / STUDY_NAME) == study
    except (OSError, ValueError):
        return False
