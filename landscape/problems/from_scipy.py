"""SciPy's `LinearConstraint`, `NonlinearConstraint` and `Bounds` as a violation."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np

from landscape.problems.batching import with_batching
from landscape.problems.calls import Call
from landscape.problems.spaces import Space


def is_scipy_violation(violation: object) -> bool:
    """Whether `violation=` was given as constraint objects, and not as a function."""
    return isinstance(violation, list | tuple | dict) or _has_limits(violation)


def _has_limits(constraint: object) -> bool:
    return hasattr(constraint, "lb") and hasattr(constraint, "ub") and not callable(constraint)


@dataclass(frozen=True)
class _Product:
    """The quantities that a linear constraint limits, for a batch. The matrix may be sparse."""

    matrix: Any

    def __call__(self, points: np.ndarray, _rng: None) -> np.ndarray:
        return np.asarray(points @ self.matrix.T, float)


def _elements(points: np.ndarray, _rng: None) -> np.ndarray:
    """The quantities that `Bounds` limit."""
    return points.astype(float)


@dataclass(frozen=True)
class _Limited:
    """Some quantities, each between a lower and an upper limit. Equal limits make an equality."""

    quantities: Callable[[np.ndarray, None], np.ndarray]
    lower: np.ndarray
    upper: np.ndarray

    def violations(self, points: np.ndarray, equality_tolerance: float) -> np.ndarray:
        """How far each quantity lies outside its limits, as (point, quantity); 0 or less inside them."""
        quantities = self.quantities(points, None)
        if self.lower.size not in (1, quantities.shape[1]):
            raise ValueError(f"a constraint has {self.lower.size} limits for {quantities.shape[1]} numbers")
        with np.errstate(invalid="ignore"):  # inf − inf, on a side without a limit
            below = np.where(self.lower == -np.inf, -np.inf, self.lower - quantities)
            above = np.where(self.upper == np.inf, -np.inf, quantities - self.upper)
        tolerance = np.where(self.lower == self.upper, equality_tolerance, 0.0)
        return np.maximum(below, above) - tolerance


class ScipyViolation:
    """A violation for batches, with one number for each row of each constraint, in their order."""

    def __init__(self, given: object, space: Space, equality_tolerance: float, batched: bool | None) -> None:
        constraints = given if isinstance(given, list | tuple) else [given]
        if not constraints:
            raise ValueError("violation is an empty list; leave it out if there are no constraints")
        self.parts = [_limited(constraint, space, batched) for constraint in constraints]
        self.equality_tolerance = equality_tolerance

    @property
    def has_equalities(self) -> bool:
        return any(np.any(part.lower == part.upper) for part in self.parts)

    def __call__(self, points: np.ndarray) -> np.ndarray:
        return np.hstack([part.violations(points, self.equality_tolerance) for part in self.parts])


def _limited(constraint: Any, space: Space, batched: bool | None) -> _Limited:
    if not _has_limits(constraint):
        raise ValueError(
            "violation must be one function, or SciPy's LinearConstraint, NonlinearConstraint or Bounds, or a list of "
            f"those; got {constraint!r}"
        )
    lower, upper = np.broadcast_arrays(np.asarray(constraint.lb, float), np.asarray(constraint.ub, float))
    if not np.all(lower <= upper):
        raise ValueError(f"a constraint's lb must not lie above its ub, got lb={lower} and ub={upper}")

    if hasattr(constraint, "fun"):
        call = with_batching(Call.of(constraint.fun, "constraint", space), space, batched)
        return _Limited(call, lower.copy(), upper.copy())
    if not hasattr(constraint, "A"):
        return _Limited(_elements, lower.copy(), upper.copy())
    columns = constraint.A.shape[1]
    if columns != space.dimension:
        raise ValueError(f"a LinearConstraint has {columns} columns, but the space has {space.dimension} elements")
    return _Limited(_Product(constraint.A.copy()), lower.copy(), upper.copy())
