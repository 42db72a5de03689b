"""What a release promises: its public names with their parameters and members, and the command's flags.

`python -m tests.release.surface > tests/fixtures/surface_X.Y.Z.json` records it for a new release.
"""

import dataclasses
import inspect
import json

import typer

import landscape
import models
from studies.cli.app import build_app

PACKAGES = (landscape, landscape.solvers, landscape.plots, models, models.readers)


def parameters(function):
    """Each parameter as [name, kind, default]."""
    try:
        found = inspect.signature(function).parameters.values()
    except ValueError:
        return []
    return [[one.name, one.kind.name, "required" if one.default is one.empty else repr(one.default)] for one in found]


def members(cls):
    names = {name for base in cls.__mro__ if base.__module__ != "builtins" for name in vars(base)}
    names |= {field.name for field in dataclasses.fields(cls)} if dataclasses.is_dataclass(cls) else set()
    return sorted(name for name in names if not name.startswith("_"))


def surface():
    calls, classes = {}, {}
    for package in PACKAGES:
        for name in package.__all__:
            value, full_name = getattr(package, name), f"{package.__name__}.{name}"
            calls[full_name] = parameters(value) if callable(value) else []
            if inspect.isclass(value):
                classes[full_name] = members(value)
    commands = {
        name: sorted(flag for parameter in command.params for flag in parameter.opts)
        for name, command in typer.main.get_command(build_app()).commands.items()
    }
    return {"calls": calls, "classes": classes, "commands": commands}


if __name__ == "__main__":
    parts = (
        f'"{kind}": {{\n'
        + ",\n".join(f" {json.dumps(name)}: {json.dumps(item)}" for name, item in found.items())
        + "\n}"
        for kind, found in surface().items()
    )
    print("{" + ",\n".join(parts) + "}")
