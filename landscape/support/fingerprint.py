"""A digest of what an object would compute, equal across processes, so that stale results are not reused.

Data counts by its content. A user's function counts by its bytecode, defaults, attributes and closure, and by every
global that it reads, which may be further functions, classes or modules. Installed code counts by name and version.
A class may say what it consists of with a method `__fingerprint__`.

No digest sees a file that the code opens as it runs, or the inside of a native handle. See `sweeps/recheck.py`.
"""

import collections
import copyreg
import functools
import hashlib
import inspect
import sys
import types
import uuid
from collections.abc import Iterator, Mapping
from pathlib import Path, PurePath
from typing import Any

import numpy as np

from landscape.support.introspection import (
    attributes_only_written,
    closure_values,
    globals_read,
    imported_sources,
    names_used,
)
from landscape.support.packages import is_installed, package_of, version_of
from landscape.support.warn import OWN_PACKAGES

# Their `repr` is their whole content.
_PLAIN = (type(None), bool, int, float, complex, str, bytes, range, slice, type(...), np.generic, np.dtype, PurePath)
_CONTAINERS = (np.ndarray, tuple, list, Mapping, set, frozenset)
_KNOWN_TO_NUMBA = ("numpy", "numba", "scipy")  # numba has its own versions of their functions
_STARRED = inspect.CO_VARARGS | inspect.CO_VARKEYWORDS
_WITHOUT_CONTENT = ("_thread", "threading", "_io", "logging")  # the modules of locks, streams and loggers
_HEX_DIGITS = 20


class Fingerprint(str):
    """A digest as text, which also knows what it could not see."""

    of_content: str  # the digest of all that could be read
    opaque: frozenset[str]  # the types of the objects that could not, such as native handles


def fingerprint(*values: Any, follow_installed: bool = False) -> Fingerprint:
    """Hash data by content, and functions by their code and all that it refers to.

    `follow_installed` is for code that numba compiles: it reads the code of installed packages too. As nothing checks
    compiled code afterwards, such a fingerprint is unique if anything is opaque.
    """
    digest = _Digest(follow_installed)
    digest.add(values)
    digest.add_module_contents()
    of_content = digest.hash.hexdigest()[:_HEX_DIGITS]
    if follow_installed and digest.opaque:
        result = Fingerprint(uuid.uuid4().hex[:_HEX_DIGITS])
    else:
        result = Fingerprint(of_content)
    result.of_content = of_content
    result.opaque = frozenset(digest.opaque)
    return result


class _Digest:
    """A hash that is fed by a depth-first search through objects."""

    def __init__(self, follow_installed: bool) -> None:
        self.hash = hashlib.sha256()
        self.follow_installed = follow_installed
        self.opaque: set[str] = set()
        self.path: list[int] = []  # the objects being visited, to end cycles
        self.seen: set[Any] = set()  # functions and classes count once, however often they are met
        self.names: set[str] = set()  # of the globals and attributes in all code met
        self.modules: list[types.ModuleType] = []
        self.sources: dict[Path, bytes] = {}  # of the files that functions import as they run

    def write(self, *parts: Any) -> None:
        self.hash.update(repr(parts).encode())

    def add(self, value: Any) -> None:
        if type(value) in _PLAIN:
            self.write(value)
        elif id(value) in self.path:
            self.write("cycle", self.path.index(id(value)))
        else:
            self.path.append(id(value))
            self.add_by_kind(value)
            self.path.pop()

    def add_by_kind(self, value: Any) -> None:
        if isinstance(value, Fingerprint):
            self.write(value.of_content)
            self.opaque |= value.opaque
        elif isinstance(value, _PLAIN):
            self.write(value)
            self.add_users_subclass(value)
        elif isinstance(value, _CONTAINERS):
            self.add_items(value)
            self.add_users_subclass(value)
        elif isinstance(value, types.CodeType):
            self.add_code(value)
        elif isinstance(value, types.ModuleType):
            self.add_module(value)
        elif isinstance(value, types.FunctionType):
            self.add_function(value)
        elif isinstance(value, type):
            self.add_class(value)
        else:
            self.add_object(value)

    def add_items(self, container: Any) -> None:
        if isinstance(container, np.ndarray):
            self.add_array(container)
        elif isinstance(container, Mapping):
            self.add(list(container.items()))
            if isinstance(container, collections.defaultdict):
                self.add(container.default_factory)
        elif isinstance(container, set | frozenset):
            self.add(sorted(fingerprint(item) for item in container))
        else:
            field_names = getattr(container, "_fields", None)
            self.write("sequence", len(container), field_names)
            for item in container:
                self.add(item)

    def add_array(self, array: np.ndarray) -> None:
        self.write(array.dtype.descr, array.shape)
        if array.dtype.hasobject:
            self.add(array.tolist())
        else:
            self.hash.update(array.tobytes())
        if hasattr(array, "mask"):
            self.add(array.mask)

    def add_users_subclass(self, value: Any) -> None:
        """The methods and attributes that a user's class adds to a number or container, as a NamedTuple's do."""
        if not is_installed(type(value).__module__):
            self.add(type(value))
            self.add(getattr(value, "__dict__", None))

    def add_code(self, code: types.CodeType) -> None:
        self.write(code.co_argcount, code.co_posonlyargcount, code.co_kwonlyargcount, code.co_flags & _STARRED)
        self.write(code.co_code, code.co_names, code.co_varnames, code.co_exceptiontable)
        self.add(code.co_consts)

    def add_name(self, module_name: str | None, name: str) -> None:
        package = package_of(module_name)
        # This project counts by the revisions of its measures, so that results which did not change outlive a release.
        version = "" if package in OWN_PACKAGES else version_of(package)
        self.write(module_name, name, version)

    def follows(self, module_name: str | None) -> bool:
        """Whether this module's code counts by its content, not just by its name."""
        package = package_of(module_name)
        if not is_installed(package):
            return True
        if package in _KNOWN_TO_NUMBA or package in sys.stdlib_module_names:
            return False
        return self.follow_installed

    def add_module(self, module: types.ModuleType) -> None:
        self.add_name(module.__name__, "")
        if module not in self.modules and self.follows(module.__name__):
            self.modules.append(module)

    def add_module_contents(self) -> None:
        """Add what any of the code met could read from any of the modules met. That may bring in more of both."""
        while True:
            unseen = []
            for module in self.modules:
                for name in sorted(self.names & vars(module).keys()):
                    if (module, name) not in self.seen:
                        self.seen.add((module, name))
                        unseen.append((name, vars(module)[name]))
            if not unseen:
                break
            self.add(unseen)
        self.add(list(self.sources.values()))

    def add_function(self, function: types.FunctionType) -> None:
        self.add(closure_values(function))
        if not self.follows(function.__module__):
            self.add_name(function.__module__, function.__qualname__)
            return
        self.add((function.__code__, function.__defaults__, function.__kwdefaults__))
        if function in self.seen:
            return
        self.seen.add(function)
        self.names.update(names_used(function.__code__))
        imported_sources(function.__code__, self.sources)
        records = attributes_only_written(function.__code__)  # such as a counter of calls
        self.add({name: value for name, value in vars(function).items() if name not in records})
        self.add(globals_read(function))

    def add_class(self, cls: type) -> None:
        if is_installed(cls.__module__):
            self.add_name(cls.__module__, cls.__qualname__)
            return
        self.write(cls.__qualname__)
        if cls in self.seen:
            return
        self.seen.add(cls)
        self.add(cls.__bases__)
        # A copy, because asking an instance for its state stores `__slotnames__` in its class.
        for name, member in list(vars(cls).items()):
            is_method = isinstance(member, types.FunctionType | staticmethod | classmethod)
            if is_method or not name.startswith(("__", "_abc")):
                self.add((name, member))

    def add_object(self, value: Any) -> None:
        module_name = type(value).__module__
        is_pandas = package_of(module_name) == "pandas"
        if hasattr(type(value), "__fingerprint__"):
            self.add(value.__fingerprint__())
        elif isinstance(value, property):
            self.add((value.fget, value.fset))
        elif module_name in _WITHOUT_CONTENT or _is_slot(value):
            self.write(type(value).__name__)
        elif isinstance(value, types.MethodType):
            self.add((value.__func__, value.__self__))
        elif isinstance(value, functools.cached_property):
            self.add(value.func)
        elif hasattr(value, "py_func"):  # a numba dispatcher
            self.add(value.py_func)
        elif hasattr(value, "_defn"):  # a numba intrinsic
            self.add(value._defn)
        elif isinstance(value, staticmethod | classmethod) or hasattr(value, "cache_info"):
            self.add(value.__wrapped__)
        elif is_pandas and hasattr(value, "index") and hasattr(value, "attrs"):  # a Series or DataFrame
            column_names = list(getattr(value, "columns", ()))
            self.add((value.to_numpy(), value.index, column_names, value.attrs))
        elif is_pandas and hasattr(value, "values"):  # an Index
            self.add((np.asarray(value.values), str(value.dtype)))
        else:
            self.add_pickled_state(value)

    def add_pickled_state(self, value: Any) -> None:
        """Add what pickle would store of an object. One that cannot be pickled is opaque, and counts by its type."""
        cls = type(value)
        self.add(cls)
        reducer = copyreg.dispatch_table.get(cls)
        try:
            recipe = reducer(value) if reducer else value.__reduce_ex__(4)
        except Exception:  # each kind of handle refuses in its own way
            self.opaque.add(f"{cls.__module__}.{cls.__qualname__}")
            return
        if isinstance(recipe, str):  # a global, such as a built-in function
            self.add_name(getattr(value, "__module__", None), recipe)
            return
        for part in recipe[1:]:
            self.add(list(part) if isinstance(part, Iterator) else part)


def _is_slot(value: Any) -> bool:
    """Whether this is a descriptor of Python's own that only gives access to an instance's field."""
    return inspect.isdatadescriptor(value) and is_installed(type(value).__module__)
