"""Compiled code on disk that is never stale, and whose loss only costs compiling again.

numba's own cache keeps an index that processes race for (numba issue 4807), trusts whatever a file holds, and does not
see a change in a function that was inlined. Here each signature has one file, named after it, which is used only if
its checksum, its signature and the fingerprint of all the code in it are right.
"""

import contextlib
import functools
import hashlib
import pickle
from collections.abc import Callable
from pathlib import Path
from typing import Any

import numba
from numba.core.caching import FunctionCache
from numba.core.serialize import dumps

from landscape.support.atomic import replacing
from landscape.support.fingerprint import fingerprint

_SETTINGS = Path(__file__).with_name("jit.py").read_bytes(), numba.__version__
_CHECKSUM_BYTES = 32


class _CheckedFiles:
    """Stands in for numba's index and data files."""

    def __init__(self, stem: Path, function: Callable[..., object]) -> None:
        self.stem = stem
        self.function = function

    @functools.cached_property
    def code(self) -> str:
        """The fingerprint of the function, of all that it inlines, and of the compiler's settings."""
        checks_bounds = numba.config.BOUNDSCHECK  # type: ignore[attr-defined]
        return str(fingerprint(self.function, _SETTINGS, checks_bounds, follow_installed=True))

    def _path(self, key: tuple[object, ...]) -> Path:
        signature_and_processor = repr(key[:2])
        return self.stem.with_name(f"{self.stem.name}.{fingerprint(signature_and_processor)}.nbc")

    def save(self, key: tuple[object, ...], data: object) -> None:
        content = dumps((self.code, key, data))
        checksum = hashlib.sha256(content).digest()
        with replacing(self._path(key)) as partial:
            partial.write_bytes(checksum + content)

    def load(self, key: tuple[object, ...]) -> object:
        stored = self._path(key).read_bytes()
        checksum = stored[:_CHECKSUM_BYTES]
        content = stored[_CHECKSUM_BYTES:]
        if hashlib.sha256(content).digest() != checksum:
            return None
        code, stored_key, data = pickle.loads(content)
        if code != self.code or stored_key != key:
            return None
        return data

    def flush(self) -> None:
        for path in self.stem.parent.glob(f"{self.stem.name}.*.nbc"):
            path.unlink(missing_ok=True)


class CodeCache(FunctionCache):
    """The cache of one kernel. Making one raises RuntimeError if no folder is writable."""

    def __init__(self, function: Callable[..., object]) -> None:
        super().__init__(function)
        stem = Path(self.cache_path) / self._impl.filename_base
        self._cache_file = _CheckedFiles(stem, function)

    def load_overload(self, sig: Any, target_context: Any) -> Any:
        with contextlib.suppress(Exception):  # whatever is wrong with a file, compiling again mends it
            return super().load_overload(sig, target_context)

    def save_overload(self, sig: Any, data: Any) -> None:
        with contextlib.suppress(OSError):  # a full disk
            super().save_overload(sig, data)
