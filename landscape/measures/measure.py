"""What a sweep asks of anything that it measures in a cell."""

from abc import ABC, abstractmethod
from typing import ClassVar, NamedTuple

from landscape.cubes.columns import Columns
from landscape.problems.adapters import AnyProblem
from landscape.problems.stepwise import Stepwise
from landscape.values.value import Value


class Cost(NamedTuple):
    """The work and memory that a measure needs in one cell."""

    evaluations: int
    result_bytes: int


class Measure(ABC):
    """`count` replicates (walks or runs) of one problem, computed in chunks of any size with the same result."""

    problem: AnyProblem
    count: int
    revision: ClassVar[int] = 1  # raise it when a result changes: stored cells of the same revision are reused

    @property
    def releases_gil(self) -> bool:
        """Whether threads can compute chunks side by side."""
        return isinstance(self.problem, Stepwise) and self.problem.compiled

    @property
    def repeatable(self) -> bool:
        """Whether the seed fixes the results. Only then can a sweep check them by computing a piece again."""
        return True

    @property
    def value(self) -> Value | None:
        """The choice of `value=` that is measured, if there is one."""
        return None

    @abstractmethod
    def cost(self) -> Cost:
        """An estimate, made before anything is computed."""

    def chunk_size(self, workers: int) -> int:
        """How many replicates one task should compute."""
        return 1

    @abstractmethod
    def compute(self, indices: range) -> Columns:
        """Columns whose first dimension runs over these replicates."""

    def finish(self, columns: Columns) -> Columns:
        """The cell's variables and coordinates, from the columns of all replicates."""
        return columns

    def labels(self) -> dict[str, tuple[str, ...]]:
        """Long names and units that differ from the built-in ones."""
        return {}
