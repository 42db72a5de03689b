"""The interface of a value: the quantity that is measured at each point, and whose landscape a walk describes."""

from abc import ABC, abstractmethod
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, Protocol, TypeAlias

import numpy as np
from numpy.typing import ArrayLike

from landscape.problems.adapters import AnyProblem
from landscape.problems.stepwise import Stepwise

# What was found at some points, with a row for each point. There is always "value", and besides it:
# - on a stepwise problem, "feasible", and "prefix" (Eq. 5) unless the value itself counts the intervals that passed;
# - on a constrained function, the total "violation" and each "constraint_violation";
# - on a function whose objective is not the value, "objective", or "objectives" (point, objective) for several.
Found = dict[str, np.ndarray]


class Evaluator(Protocol):
    """Evaluates checked points (count, dimension) of one instance.

    A noisy function draws from `rng`, and a function may change the points if they are `disposable`.
    """

    def __call__(
        self, points: np.ndarray, rng: np.random.Generator | None = None, disposable: bool = False
    ) -> Found: ...


@dataclass(frozen=True, kw_only=True)
class Value(ABC):
    """One choice of `value=`, with all that other modules need to know of it."""

    name: str  # as users give it, and as cubes record it
    label: str  # as in "correlation length λ of {label}"
    description: str  # as in "The value of a point was {description}."
    compiled: bool = True  # whether it runs no Python code of its own for each point
    costly: bool = False  # whether fewer walks should be the default

    def __str__(self) -> str:
        return self.name

    @abstractmethod
    def applies_to(self, problem: AnyProblem) -> bool:
        """Whether the problem has this value."""

    @abstractmethod
    def evaluator(self, instance: Any) -> Evaluator:
        """Do what is needed once for an instance, and give the function that evaluates its points."""

    def maximizes(self, problem: AnyProblem) -> bool:
        """Whether higher values are better."""
        return True

    def depends_on_intervals_from(self, problem: Stepwise, interval: int, seed: int) -> bool:
        """Whether levels from this interval on matter to the value of schedules that have failed before it."""
        return True


ValueLike: TypeAlias = str | Callable[[Any, np.ndarray], ArrayLike] | Value
