"""Where a study runs and where its results go."""

import contextlib
from collections.abc import Iterator
from concurrent.futures import Executor
from dataclasses import dataclass
from pathlib import Path

_CONNECTION_SECONDS = 20


@dataclass(frozen=True)
class Placement:
    """The flags that do not change a result."""

    out: Path
    overwrite: bool = False
    workers: int | None = None
    scheduler: str | None = None
    drawing_pool: Executor | None = None

    @contextlib.contextmanager
    def cluster(self) -> Iterator[None]:
        """Connect to the scheduler, if one is named."""
        if self.scheduler is None:
            yield
            return
        from distributed import Client

        with Client(self.scheduler, timeout=_CONNECTION_SECONDS):
            yield
