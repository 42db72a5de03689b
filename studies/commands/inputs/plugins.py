"""Find a problem factory, a neighbour or a solver: a built-in one by name, or `file.py:name` in a user's file."""

import hashlib
import inspect
import sys
import traceback
import types
from collections.abc import Callable, Mapping
from pathlib import Path
from typing import Any

import models
from landscape.problems.protocols import Labelled
from landscape.support.checks import one_of
from landscape.support.packages import is_installed
from landscape.sweeps.factories import is_problem, name_of

BUILT_IN: dict[str, Callable[..., object]] = {
    "chp": models.CHP,
    "battery": models.Battery,
    "car": models.Car,
    "fridge": models.Fridge,
    "nk": models.NK,
    "knapsack": models.Knapsack.from_orlib,
    "sat": models.SAT.from_dimacs,
}


def _run_file(path: Path) -> types.ModuleType:
    """Run a file as a module. It gets a name of its own, so that even a file called models.py shadows nothing."""
    module = types.ModuleType(f"landscape_plugin_{path.stem}".replace(".", "_"))
    module.__file__ = str(path)
    sys.modules[module.__name__] = module
    if str(path.parent) not in sys.path:
        sys.path.append(str(path.parent))
    try:
        exec(compile(path.read_bytes(), path, "exec"), vars(module))
    except Exception as error:
        place = path.name
        for frame in traceback.extract_tb(error.__traceback__):
            if frame.filename == str(path):
                place = f"{path.name}, line {frame.lineno}"
        raise ValueError(f"{place}: {error!r}") from error
    return module


class PlugIn:
    """A factory or a problem from a user's file, as a factory that knows the digest of its source."""

    def __init__(self, found: Callable[..., object], source_digest: str) -> None:
        self._make = (lambda: found) if is_problem(found) else found
        self.__name__ = name_of(found)
        self.__signature__ = inspect.signature(self._make)
        self.source_digest = source_digest
        self.labels: Mapping[str, tuple[str, str]] = found.labels if isinstance(found, Labelled) else {}

    def __call__(self, **parameters: object) -> object:
        return self._make(**parameters)


def names_a_file(name: object) -> bool:
    """Whether a name stands for something in a user's file."""
    return isinstance(name, str) and (":" in name or name.endswith(".py"))


def _source_digest(module_names: set[str], folder: Path) -> str:
    """A digest of the files of those of the modules that are the user's own and lie in this folder."""
    digest = hashlib.sha256()
    for name in sorted(module_names):
        source = Path(getattr(sys.modules[name], "__file__", None) or "")
        if source.suffix == ".py" and source.is_relative_to(folder) and not is_installed(name):
            digest.update(source.read_bytes())
    return digest.hexdigest()[:20]


def load_anything(reference: str) -> tuple[object, str]:
    """What `file.py:name` names, and a digest of the file and of the neighbouring files that it imports."""
    file, _, name = reference.rpartition(":")
    if not file.endswith(".py"):
        raise ValueError(f"name the plug-in as file.py:factory, got {reference!r}")
    path = Path(file).resolve()
    if not path.is_file():
        raise FileNotFoundError(f"there is no plug-in file {file}")
    imported_before = set(sys.modules)
    module = _run_file(path)
    imported_by_it = set(sys.modules) - imported_before
    digest = _source_digest(imported_by_it | {module.__name__}, path.parent)
    public_names = [one for one in vars(module) if not one.startswith("_")]
    return getattr(module, one_of(f"name in {path.name}:", name, public_names)), digest


def load(reference: str) -> tuple[Any, str]:
    """The problem or function that `file.py:name` names, and a digest of its source."""
    found, digest = load_anything(reference)
    if not callable(found) and not is_problem(found):
        file, _, name = reference.rpartition(":")
        raise ValueError(f"{name} in {Path(file).name} must be a problem or a function")
    return found, digest


def find_factory(problem: str) -> Callable[..., object]:
    """A built-in factory, or a plug-in."""
    if names_a_file(problem):
        return PlugIn(*load(problem))
    return BUILT_IN[one_of("problem", problem, BUILT_IN)]


def find_function(name: object) -> object:
    """A user's neighbour, value or solver; a built-in one's name stays as it is."""
    if not names_a_file(name):
        return name
    function, _ = load(str(name))
    return function
