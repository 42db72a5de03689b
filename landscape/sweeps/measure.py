"""What a sweep asks of anything that it measures in a cell."""

from abc import ABC, abstractmethod
from collections.abc import Iterable
from typing import Any, NamedTuple

import numpy as np

Columns = dict[
    str, tuple[tuple[str, ...], np.ndarray]
]  # name: (dimensions, values); a name of a dimension is its index


class Cost(NamedTuple):
    """Of one cell."""

    evaluations: int
    result_bytes: int


class Measure(ABC):
    """`count` replicates (walks or runs) of one problem, computed in chunks of any size with the same result."""

    problem: Any
    count: int

    @property
    def releases_gil(self) -> bool:
        """Whether threads can compute chunks side by side."""
        return self.problem.compiled

    @abstractmethod
    def cost(self) -> Cost: ...

    def chunk_size(self, workers: int) -> int:
        return 1

    @abstractmethod
    def compute(self, indices: range) -> Columns:
        """Columns whose first dimension runs over these replicates."""

    def finish(self, columns: Columns) -> Columns:
        """The cell's variables and coordinates, from the columns of all replicates."""
        return columns

    def labels(self) -> dict[str, tuple[str, str]]:
        """Long names and units that differ from the built-in ones."""
        return {}


def concatenate(chunks: Iterable[Columns]) -> Columns:
    """Join chunks along their first dimension; other dimensions are padded with NaN to the longest."""
    chunks = list(chunks)
    joined = {}
    for name, (dimensions, _) in list(chunks[0].items()):
        parts = [chunk.pop(name)[1] for chunk in chunks]
        shape = np.max([part.shape for part in parts], axis=0)
        for place, part in enumerate(parts):
            if part.shape[1:] != tuple(shape[1:]):
                padding = [(0, 0), *((0, missing) for missing in shape[1:] - part.shape[1:])]
                parts[place] = np.pad(part.astype(float), padding, constant_values=np.nan)
        joined[name] = dimensions, np.concatenate(parts)
    return joined
