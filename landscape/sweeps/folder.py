"""A result folder: finished cells, each stored under a digest of all that determines it, and the cube."""

import contextlib
import io
import json
import os
import sys
import zipfile
from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple

import filelock
import numpy as np
import xarray as xr

from landscape.cubes.columns import Columns
from landscape.cubes.storage import CUBE_NAME, save
from landscape.support.atomic import PARTIAL_SUFFIX, replacing, write_text
from landscape.sweeps.earlier import keep_earlier, mark_release, other_release

CELLS_NAME = "cells"
_IN_CUBE_NAME = "in_cube.txt"  # its presence marks the cube as made from this folder's cells
_NO_LOCK = "LANDSCAPE_NO_LOCK"
_DIMENSIONS = "__dimensions__"
_CHECKS = "__checks__"


def _cannot_lock(folder: Path, cause: object) -> OSError:
    return OSError(
        f"cannot lock {folder} ({cause}); choose a writable folder on a local disk, or, if this file system has no "
        f"locks and no other run uses the folder, set {_NO_LOCK}=1"
    )


def _refusal(path: Path) -> OSError:
    """filelock reports a file system that has no locks as a lock that is taken, so the system is asked directly."""
    if sys.platform != "win32":
        import fcntl

        try:
            with path.open("a") as file:
                fcntl.flock(file, fcntl.LOCK_EX | fcntl.LOCK_NB)
        except BlockingIOError:
            pass
        except OSError as error:
            return _cannot_lock(path.parent, error.strerror)
    return OSError(f"another run is using {path.parent}; wait for it, or choose another folder")


@contextlib.contextmanager
def locked(folder: Path) -> Iterator[None]:
    """Keep other runs out. The system frees the lock however the process ends; one thread may take it again."""
    folder.mkdir(parents=True, exist_ok=True)
    with contextlib.ExitStack() as stack:
        if not os.environ.get(_NO_LOCK):
            path = folder.resolve() / ".lock"
            try:
                lock = filelock.FileLock(path, is_singleton=True)
                stack.enter_context(lock.acquire(timeout=0))
            except filelock.Timeout:
                raise _refusal(path) from None
            except (OSError, NotImplementedError) as error:
                raise _cannot_lock(folder, error) from error
        yield


def save_without_cells(cube: xr.Dataset, folder: Path) -> None:
    """Store a cube that was not made from the folder's cells, so that no sweep takes it for its own."""
    (folder / CELLS_NAME / _IN_CUBE_NAME).unlink(missing_ok=True)
    save(cube, folder / CUBE_NAME, overwrite=True)


class StoredCell(NamedTuple):
    """A cell's results, and the digests by which a later run checks them (see `recheck.py`)."""

    columns: Columns
    piece_digests: list[str]  # one for each measure
    trial_digest: str | None


class CellStore:
    """The cells in a locked folder, for a sweep whose cells have these `keys`. Nothing changes before `begin`."""

    def __init__(self, folder: Path, keys: set[str]) -> None:
        self.folder = folder
        self.keys = keys
        self.cells = folder / CELLS_NAME
        self.in_cube = self.cells / _IN_CUBE_NAME
        self.other_release = other_release(self.cells) if self.cells.is_dir() else None

    def _files(self) -> dict[str, Path]:
        return {path.stem: path for path in self.cells.glob("*.cell")}

    def keys_in_cube(self) -> set[str]:
        """The keys of the cells from which the folder's cube was made."""
        return set(self.in_cube.read_text().split()) if self.in_cube.exists() else set()

    def refuse_other_results(self) -> None:
        """Raise FileExistsError if the sweep would drop anything that is stored.

        Another release's cells cannot be told from another sweep's, so `begin` sets them aside.
        """
        has_foreign_cube = (self.folder / CUBE_NAME).exists() and not self.in_cube.exists()
        stored_keys = self._files().keys() | self.keys_in_cube()
        has_foreign_cells = not self.other_release and not stored_keys <= self.keys
        if has_foreign_cube or has_foreign_cells:
            raise FileExistsError(
                f"{self.folder} holds results that this sweep would not reproduce (other values, settings, data or "
                "code); choose another folder, or set overwrite"
            )

    def begin(self, reused: set[str]) -> None:
        """Make way for the sweep, which computes all its cells but the `reused` ones."""
        if self.other_release:
            self._set_aside(self.other_release, reused)
        # What is computed afresh goes now, so that an interruption cannot leave old cells among new ones.
        outdated = (self._files().keys() & self.keys) - reused
        for key in outdated:
            (self.cells / f"{key}.cell").unlink()
        if outdated and self.in_cube.exists():
            self._list_in_cube(self.keys_in_cube() - outdated)
        self.cells.mkdir(exist_ok=True)
        mark_release(self.cells)
        for place in (self.folder, self.cells):
            for leftover in place.glob(f".*{PARTIAL_SUFFIX}"):
                leftover.unlink()

    def _set_aside(self, release: str, reused: set[str]) -> None:
        """Nothing goes before all is kept, and the mark changes last, so an interruption here loses nothing."""
        unusable = [path for key, path in self._files().items() if key not in reused]
        keep_earlier(self.folder, release, unusable)
        for path in (self.folder / CUBE_NAME, self.in_cube, *unusable):
            path.unlink(missing_ok=True)

    def _list_in_cube(self, keys: set[str]) -> None:
        write_text(self.in_cube, "\n".join(sorted(keys)))

    def read(self, key: str) -> StoredCell | None:
        """A stored cell; None if it is absent or fails its checksum."""
        path = self.cells / f"{key}.cell"
        try:
            with path.open("rb") as file, np.load(file, allow_pickle=False) as arrays:
                dimensions = json.loads(arrays[_DIMENSIONS].item())
                columns = {name: (tuple(dims), arrays[name]) for name, dims in dimensions.items()}
                piece_digests, trial_digest = json.loads(arrays[_CHECKS].item())
        except (OSError, ValueError, KeyError, EOFError, zipfile.BadZipFile):
            return None
        return StoredCell(columns, piece_digests, trial_digest)

    def write(self, key: str, cell: StoredCell) -> None:
        """Store a cell as a NumPy archive."""
        arrays = {name: values for name, (_, values) in cell.columns.items()}
        dimensions = {name: dims for name, (dims, _) in cell.columns.items()}
        arrays[_DIMENSIONS] = np.array(json.dumps(dimensions))
        arrays[_CHECKS] = np.array(json.dumps([cell.piece_digests, cell.trial_digest]))
        archive = io.BytesIO()
        np.savez(archive, **arrays)  # type: ignore[arg-type]
        with replacing(self.cells / f"{key}.cell") as partial:
            partial.write_bytes(archive.getbuffer())

    def finish(self, cube: xr.Dataset) -> None:
        """Store the cube. Only then do the cells go that belong to a sweep which it overwrites."""
        files = self._files()
        self._list_in_cube(files.keys() & self.keys)
        save(cube, self.folder / CUBE_NAME, overwrite=True)
        for key in files.keys() - self.keys:
            files[key].unlink()
