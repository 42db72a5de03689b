"""Whether a module is the user's own code or an installed package, and which version that package has."""

import functools
import importlib.metadata
import os
import re
import sys
import sysconfig
from pathlib import Path

from landscape.support.warn import OWN_PACKAGES

_STANDARD_LIBRARY = sysconfig.get_path("stdlib") + os.sep
_PROJECT_FOLDER = Path(__file__).parents[2]
_INSTALL_FOLDERS = {"site-packages", "dist-packages"}


def package_of(module_name: str | None) -> str:
    """The top-level package of a module, such as "scipy" for "scipy.stats"."""
    return (module_name or "").partition(".")[0]


def _location(package: str) -> str:
    """The file of an imported module, or the folder of a package; empty if it has neither."""
    attributes = getattr(sys.modules.get(package), "__dict__", {})
    file = attributes.get("__file__")
    if not file:  # a namespace package has only folders
        return next(iter(attributes.get("__path__", ())), "")
    if "__path__" in attributes:
        return os.path.dirname(file)
    return file


@functools.cache
def _distribution(location: str) -> importlib.metadata.Distribution | None:
    """The distribution whose record of installed files lists this module file or package folder."""
    folder, name = os.path.split(location)
    listed = re.compile(rf"^{re.escape(name)}[/,]", re.MULTILINE)
    for distribution in importlib.metadata.distributions(path=[folder]):
        if listed.search(distribution.read_text("RECORD") or ""):
            return distribution
    return None


@functools.cache
def is_installed_location(location: str) -> bool:
    """Whether a module file or package folder belongs to Python, this project or an installed package."""
    if not location:
        return False
    path = Path(location)
    if path.parent == _PROJECT_FOLDER and path.name in OWN_PACKAGES:
        return True
    if location.startswith(_STANDARD_LIBRARY) or _INSTALL_FOLDERS.intersection(path.parts):
        return True
    return _distribution(location) is not None  # as after `pip install --target`


def is_installed(module_name: str | None) -> bool:
    """Whether a module belongs to Python, this project or an installed package, not to the user's own files."""
    package = package_of(module_name)
    if package in sys.builtin_module_names:
        return True
    return package != "__main__" and is_installed_location(_location(package))


@functools.cache
def _recorded_version(package: str, location: str) -> str:
    same_name = importlib.metadata.distributions(name=package, path=[os.path.dirname(location)])
    distribution = next(iter(same_name), None) or _distribution(location)
    return distribution.version if distribution else ""


def version_of(package: str) -> str:
    """The version of an imported package. It is empty for the standard library and where none is known."""
    if package in sys.stdlib_module_names:
        return ""
    stated = getattr(sys.modules.get(package), "__version__", None)
    if stated is not None:
        return str(stated)
    if is_installed(package):
        return _recorded_version(package, _location(package))
    return ""
