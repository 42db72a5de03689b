"""What a user's function takes, and what it refers to."""

import dis
import functools
import importlib.machinery
import inspect
import itertools
import types
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any

import numpy as np

from landscape.support.packages import is_installed_location, package_of


def _nested(code: types.CodeType) -> Iterator[types.CodeType]:
    """A code object, and those of the functions, classes and comprehensions inside it."""
    yield code
    for constant in code.co_consts:
        if isinstance(constant, types.CodeType):
            yield from _nested(constant)


@functools.lru_cache(maxsize=4096)
def _operands(code: types.CodeType, *operations: str) -> tuple[str, ...]:
    """The names to which the code applies these bytecode operations, sorted."""
    names = set()
    for part in _nested(code):
        for instruction in dis.get_instructions(part):
            if instruction.opname in operations:
                names.add(instruction.argval)
    return tuple(sorted(names))


def names_used(code: types.CodeType) -> list[str]:
    """The names of all globals and attributes in the code."""
    names: set[str] = set()
    for part in _nested(code):
        names.update(part.co_names)
    return sorted(names)


@functools.lru_cache(maxsize=4096)
def attributes_only_written(code: types.CodeType) -> frozenset[str]:
    """The attributes that the code sets or updates, as in `f.calls += 1`, but whose values it never uses."""
    written = set(_operands(code, "STORE_ATTR"))
    for part in _nested(code):
        for before, instruction in itertools.pairwise(dis.get_instructions(part)):
            is_update = before.opname == "COPY"  # `+=` keeps a copy of the object, to store into it afterwards
            if instruction.opname in ("LOAD_ATTR", "LOAD_METHOD") and not is_update:
                written.discard(instruction.argval)
    return frozenset(written)


def globals_read(function: types.FunctionType) -> dict[str, Any]:
    """The global variables that a function reads, by name. `data.use` does not read a global called `use`."""
    names = _operands(function.__code__, "LOAD_GLOBAL", "LOAD_NAME", "LOAD_FROM_DICT_OR_GLOBALS")
    return {name: function.__globals__[name] for name in names if name in function.__globals__}


def closure_values(function: types.FunctionType) -> list[Any]:
    """The values that a function closes over; None for one not yet assigned."""
    values = []
    for cell in function.__closure__ or ():
        try:
            values.append(cell.cell_contents)
        except ValueError:
            values.append(None)
    return values


def required_arguments(function: Callable[..., Any]) -> int:
    """How many positional parameters have no default."""
    plain_function = getattr(function, "py_func", function)  # numba keeps the original there
    parameters = inspect.signature(plain_function).parameters.values()
    positional = [one for one in parameters if one.kind <= one.POSITIONAL_OR_KEYWORD]
    return sum(one.default is one.empty for one in positional)


def takes_any_keyword(function: Callable[..., object]) -> bool:
    """Whether a function has a parameter such as **options."""
    parameters = inspect.signature(function).parameters.values()
    return any(one.kind is one.VAR_KEYWORD for one in parameters)


def rebinds_first_argument(function: Any) -> bool:
    """Whether a function assigns to the name of its first parameter."""
    if not isinstance(function, types.FunctionType):
        return False
    for instruction in dis.get_instructions(function):
        if instruction.opname.startswith("STORE_FAST"):
            # From Python 3.13 on, one instruction may hold two names, of which the first is assigned.
            assigned = np.ravel(instruction.argval)[0]
            if assigned == function.__code__.co_varnames[0]:
                return True
    return False


def _users_source_files(module_name: str) -> list[Path]:
    """The Python files of the user's module or package of this name; none if it is installed or unknown."""
    package = package_of(module_name)
    spec = importlib.machinery.PathFinder.find_spec(package) if package else None
    if spec is None:
        return []
    files = []
    for location in spec.submodule_search_locations or [spec.origin or ""]:
        if is_installed_location(location):
            continue
        if location.endswith(".py"):
            files.append(Path(location))
        elif spec.submodule_search_locations:
            files += sorted(Path(location).rglob("*.py"))
    return files


def imported_sources(code: types.CodeType, found: dict[Path, bytes]) -> None:
    """Add to `found` the user's own files that the code imports as it runs, and those that they import."""
    for module_name in _operands(code, "IMPORT_NAME"):
        for path in _users_source_files(module_name):
            if path not in found:
                found[path] = path.read_bytes()
                imported_sources(compile(found[path], path, "exec"), found)


def snapshot(function: Any) -> Any:
    """A copy that keeps the present values of its globals and closure; so do its helpers in the same module."""
    own_globals = getattr(function, "__globals__", None)
    copies: dict[types.FunctionType, types.FunctionType] = {}

    def frozen(value: Any) -> Any:
        if isinstance(value, np.ndarray):
            return value.copy()
        if not isinstance(value, types.FunctionType) or value.__globals__ is not own_globals:
            return value
        if value not in copies:
            copy_function(value)
        return copies[value]

    def copy_function(original: types.FunctionType) -> None:
        scope = {name: item for name, item in original.__globals__.items() if name.startswith("__")}
        cells = tuple(types.CellType() for _ in original.__closure__ or ())
        copy = types.FunctionType(original.__code__, scope, original.__name__, original.__defaults__, cells)
        copy.__kwdefaults__ = original.__kwdefaults__
        copies[original] = copy  # before its parts are copied, as a function may refer to itself
        for name, value in vars(original).items():
            if not name.startswith("__"):
                setattr(copy, name, frozen(value))
        for name, value in globals_read(original).items():
            scope[name] = frozen(value)
        for cell, content in zip(cells, closure_values(original), strict=True):
            cell.cell_contents = frozen(content)

    return frozen(function)
