"""What the values of a study stand for: files become series, references become functions, "none" becomes None."""

import datetime
from pathlib import Path
from typing import Any

from studies.commands.inputs.plugins import find_function, names_a_file
from studies.commands.inputs.series import read_input
from studies.commands.inputs.study import FUNCTION_KEYS, is_path
from studies.commands.inputs.typed_text import TIE


def resolved(value: Any) -> Any:
    """The value that a factory gets for a value of the study file."""
    if isinstance(value, datetime.date):
        return value.isoformat()
    if isinstance(value, dict):
        return read_input(value)
    if value == "none":
        return None
    return value


def _label_of_input(value: Any) -> str:
    """A file's table is labelled by the file's name and its options, as in "load.csv Load 0.5"."""
    if not isinstance(value, dict):
        return str(value)
    options = [str(option) for key, option in value.items() if key != "file"]
    return " ".join([Path(value.get("file", "")).name, *options])


def _resolved_together(value: Any) -> Any:
    """One value for all of some tied parameters, or a list with one for each."""
    if isinstance(value, list):
        return [resolved(one) for one in value]
    return resolved(value)


def resolved_axis(name: str, values: Any) -> Any:
    """A swept parameter's values. Files are labelled by name, so that no cube depends on where they lie."""
    if not isinstance(values, list):
        values = [values]
    if TIE in name:
        return [_resolved_together(value) for value in values]
    if name in FUNCTION_KEYS and any(names_a_file(value) for value in values):
        return [find_function(value) for value in values]
    if name == "priority":  # where "none" is a name
        return values

    if is_path(name):
        labels = [Path(value).name for value in values]
    elif any(isinstance(value, dict) for value in values):
        labels = [_label_of_input(value) for value in values]
    else:
        return [resolved(value) for value in values]
    if len(set(labels)) < len(labels):
        raise ValueError(f"{name} lists two files of the same name: {labels}")
    return {label: resolved(value) for label, value in zip(labels, values, strict=True)}
