"""Results that another release left in a folder: they are kept in `earlier/RELEASE/` before anything replaces them."""

import contextlib
import filecmp
import os
import re
import shutil
from collections.abc import Iterable
from pathlib import Path

from landscape.support.atomic import replacing, write_text
from landscape.support.version import __version__
from landscape.support.warn import warn

_MARK_NAME = ".release"
_UNMARKED = "1.0.0"  # it left no mark
_RESULT_SUFFIXES = (".nc", ".csv", ".png", ".pdf", ".svg", ".html", ".tex", ".toml")


def other_release(folder: Path) -> str | None:
    """The release that wrote the results in this folder, unless it is this one."""
    mark = folder / _MARK_NAME
    if not mark.exists():
        return _UNMARKED
    text = mark.read_text(errors="replace")
    release = re.sub(r"[^\w.+-]", "", text).strip(".")  # it becomes the name of a folder
    if release == __version__:
        return None
    return release or _UNMARKED


def mark_release(folder: Path) -> None:
    """Record that this release writes the folder's results from now on."""
    if other_release(folder):
        write_text(folder / _MARK_NAME, __version__)


def _keep(path: Path, wanted: Path) -> bool:
    """Keep a copy of a file as `wanted`, or under a numbered name if that is taken. False if it was kept before."""
    target = wanted
    number = 1
    while target.exists():
        if filecmp.cmp(path, target, shallow=False):
            return False
        number += 1
        target = wanted.with_stem(f"{wanted.stem}-{number}")
    target.parent.mkdir(parents=True, exist_ok=True)
    if path.suffix in (".nc", ".cell"):  # a link takes no disk space, and these are only ever replaced, never edited
        with contextlib.suppress(OSError):
            os.link(path, target)
    if not target.exists():
        with replacing(target) as partial:
            shutil.copyfile(path, partial)
    return True


def keep_earlier(folder: Path, release: str, cells: Iterable[Path] = ()) -> None:
    """Keep the folder's result files and these stored cells under the name of their release, and say so."""
    aside = folder / "earlier" / release
    files = [path for path in folder.iterdir() if path.suffix in _RESULT_SUFFIXES and path.is_file()]
    newly_kept = [_keep(path, aside / path.relative_to(folder)) for path in (*files, *cells)]
    if any(newly_kept):
        warn(
            f"{folder} holds results of release {release}. They are kept in {aside}, and whatever release "
            f"{__version__} may not give alike is computed again"
        )
