"""Files that are either whole or absent."""

import contextlib
import os
import uuid
from collections.abc import Iterator
from pathlib import Path

PARTIAL_SUFFIX = ".partial"


@contextlib.contextmanager
def replacing(path: Path) -> Iterator[Path]:
    """A path to write to, whose content takes the place of `path` once it is on the disk."""
    unique = uuid.uuid4().hex[:8]
    partial = path.with_name(f".{path.name}.{unique}{PARTIAL_SUFFIX}")
    try:
        yield partial
        with partial.open("r+b") as file:
            os.fsync(file.fileno())
        partial.replace(path)
    except OSError as error:
        raise type(error)(f"cannot write {path}: {error.strerror or error}") from error
    finally:
        partial.unlink(missing_ok=True)


def write_text(path: Path, text: str) -> None:
    """Write UTF-8 atomically."""
    with replacing(path) as partial:
        partial.write_text(text, encoding="utf-8", newline="")


def prepared(path: str | os.PathLike[str], overwrite: bool) -> Path:
    """A file that a user named, with its folder made. One that exists is refused unless `overwrite`."""
    path = Path(path)
    if path.exists() and not overwrite:
        raise FileExistsError(f"{path} exists; choose another name, or set overwrite")
    path.parent.mkdir(parents=True, exist_ok=True)
    return path
