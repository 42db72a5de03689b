"""Call a user's function on many points, and check what it returns."""

import contextlib
import functools
import inspect
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import TypeGuard

import numpy as np
from numba import njit
from numba.extending import is_jitted

from landscape.problems.spaces import Space

Function = Callable[..., object]
REMEDY = 'to count such points as infeasible, use Problem(..., on_failure="infeasible")'
_PLAIN_TYPES = (float, np.integer)
_COMPILING_PAYS = 256  # points in a batch


class _FunctionRaised(ValueError):
    """The user's function raised an exception."""


def shown(point: np.ndarray) -> str:
    """A point on one line of an error message."""
    return np.array2string(point, threshold=40, max_line_width=10**6, separator=", ")


def _failed(count: int) -> np.ndarray:
    """The table of points that all failed. It has a single column, as they did not show how wide it should be."""
    return np.full((count, 1), np.inf)


def stacked(tables: Sequence[np.ndarray]) -> np.ndarray:
    """Join tables (row, number). One in which everything failed has a single column, and is widened to fit."""
    if len(tables) == 1:
        return tables[0]
    widths = {table.shape[1] for table in tables}
    if len(widths) == 1:
        return np.concatenate(tables)
    known_widths = {table.shape[1] for table in tables if table.shape[1] > 1 or np.isfinite(table).any()}
    if len(known_widths) > 1:
        raise ValueError("the violation must have the same number of constraints for every solution")
    widened = [np.broadcast_to(table, (len(table), max(widths))) for table in tables]
    return np.concatenate(widened)


def _takes_rng(function: Function) -> bool:
    """Whether the function has a parameter `rng` that stands for a generator of noise."""
    python_function = getattr(function, "py_func", function)
    try:
        parameter = inspect.signature(python_function).parameters.get("rng")
    except (TypeError, ValueError):  # compiled code without a signature
        return False
    if parameter is None or parameter.kind not in (parameter.POSITIONAL_OR_KEYWORD, parameter.KEYWORD_ONLY):
        return False
    default = parameter.default  # any other default shows that the name means something else
    return default is parameter.empty or default is None or isinstance(default, np.random.Generator)


@functools.lru_cache(maxsize=32)
def _compiled_loop(function: Function, dtype: np.dtype) -> Callable[[np.ndarray, np.ndarray], None] | None:
    """A loop around a function that numba compiled, if it gives one real number for a point."""

    def each(points: np.ndarray, values: np.ndarray) -> None:
        for row in range(len(points)):
            values[row, 0] = function(points[row])

    loop = njit(each)
    try:
        loop(np.empty((0, 1), dtype), np.empty((0, 1)))
    except Exception:  # numba signals unsupported code with many unrelated exception classes
        return None
    return loop


@dataclass(frozen=True)
class Call:
    """How to call one function. Its results are a table (point, number), with the values before any violations."""

    function: Function
    role: str  # what messages call it: "function", "violation" or "constraint"
    dtype: np.dtype
    pair: bool = False  # whether it returns (value, violation)
    tolerant: bool = False  # whether an exception gives a row of inf
    batched: bool = False
    takes_rng: bool = False
    value_count: int = 1  # the number of objectives

    @classmethod
    def of(
        cls,
        function: Function,
        role: str,
        space: Space,
        *,
        pair: bool = False,
        tolerant: bool = False,
        value_count: int = 1,
    ) -> "Call":
        """The call of a function on one point of the space at a time."""
        if not callable(function):
            raise ValueError(f"the {role} must be callable, got {function!r}")
        dtype = np.dtype(space.dtype)
        return cls(function, role, dtype, pair, tolerant, takes_rng=_takes_rng(function), value_count=value_count)

    def __call__(self, points: np.ndarray, rng: np.random.Generator | None, disposable: bool = False) -> np.ndarray:
        """The table for checked points. The function may keep or change its argument: a copy, unless `disposable`."""
        copy = self.tolerant or not disposable
        if self.batched:
            return self._on_batch_or_its_rows(points, rng, copy)
        if len(points) >= _COMPILING_PAYS and self._fits_a_compiled_loop:
            with contextlib.suppress(Exception):  # the plain loop below names the solution to blame
                loop = _compiled_loop(self.function, self.dtype)
                if loop is not None:
                    table = np.empty((len(points), 1))
                    loop(points.astype(self.dtype, order="C", copy=copy), table)
                    return table
        return self._one_by_one(points, rng)

    @property
    def _fits_a_compiled_loop(self) -> bool:
        gives_one_number = not self.pair and self.value_count == 1
        return is_jitted(self.function) and gives_one_number and not self.takes_rng

    def on_batch(self, points: np.ndarray, rng: np.random.Generator | None, copy: bool = True) -> np.ndarray:
        """The table from a single call on all points."""
        result = self._invoke(points.astype(self.dtype, copy=copy), points[0], rng)
        return self._table(result, points.shape)

    def _on_batch_or_its_rows(self, points: np.ndarray, rng: np.random.Generator | None, copy: bool) -> np.ndarray:
        """A batch that raises is repeated row by row, to find the solutions to blame."""
        try:
            return self.on_batch(points, rng, copy)
        except _FunctionRaised:
            if len(points) == 1 and self.tolerant:
                return _failed(1)
            if len(points) == 1:
                raise
            rows = [self(point[None], rng) for point in points]
            if not self.tolerant:
                raise
            return stacked(rows)

    def _one_by_one(self, points: np.ndarray, rng: np.random.Generator | None) -> np.ndarray:
        """A result that is one plain number skips the checks, which would cost more than most functions."""
        may_be_plain = not self.pair and self.value_count == 1
        plain_results = np.empty((len(points), 1))
        other_results = {}
        for row, point in enumerate(points):
            try:
                result = self._invoke(point.astype(self.dtype), point, rng)
            except _FunctionRaised:
                if not self.tolerant:
                    raise
                plain_results[row, 0] = np.inf
                continue
            if may_be_plain and _is_plain_number(result):
                plain_results[row, 0] = result
            else:
                other_results[row] = self._table(result, None)
        if not other_results:
            return plain_results
        return stacked([other_results.get(row, plain_results[row : row + 1]) for row in range(len(points))])

    def _invoke(self, argument: np.ndarray, first_point: np.ndarray, rng: np.random.Generator | None) -> object:
        try:
            if self.takes_rng:
                return self.function(argument, rng=rng)
            return self.function(argument)
        except _FunctionRaised:  # a function that is made of calls, as SciPy's constraints are, has said it all
            raise
        except Exception as error:
            message = f"the {self.role} raised {error!r} for the solution {shown(first_point)}; {REMEDY}"
            raise _FunctionRaised(message) from error

    def _table(self, result: object, batch_shape: tuple[int, ...] | None) -> np.ndarray:
        """A checked result as a table. `batch_shape` is None for the result of one solution."""
        is_lone_failure = batch_shape is None and isinstance(result, float) and not np.isfinite(result)
        if is_lone_failure and (self.pair or self.value_count > 1):
            return _failed(1)
        if not self.pair:
            return self._numbers(result, batch_shape, self.role)
        if not isinstance(result, tuple) or len(result) != 2:
            raise ValueError(f"with violation=True the function must return a tuple (value, violation), got {result!r}")
        values = self._numbers(result[0], batch_shape, "function")
        violations = self._numbers(result[1], batch_shape, "violation")
        if self.tolerant:
            worked = np.isfinite(values).all(axis=1) & (violations < np.inf).all(axis=1)
            if not worked.any():
                return _failed(len(values))
        return np.hstack([values, violations])

    def _numbers(self, result: object, batch_shape: tuple[int, ...] | None, role: str) -> np.ndarray:
        """The values or the violations in a result, as floats with a row for each solution."""
        try:
            array = np.asarray(result)
        except ValueError as error:
            raise ValueError(f"{self._demand(role)}, but its result is ragged") from error
        if array.dtype.kind not in "biuf":
            found = repr(array.item()) if array.size == 1 else f"{array.dtype} of shape {array.shape}"
            raise ValueError(f"the {role} must return a real number, but returned {found}")

        if batch_shape is None:
            count = 1
            fits = array.ndim < 2 or array.size == 1
        else:
            count = batch_shape[0]
            fits = array.ndim in (1, 2) and len(array) == count
        if role == "function":
            fits = fits and array.size == count * self.value_count
        if not fits or not array.size:
            given = "" if batch_shape is None else f" for a batch of shape {batch_shape}"
            raise ValueError(f"{self._demand(role)}, but returned shape {array.shape}{given}")
        return array.astype(float).reshape(count, -1)

    def _demand(self, role: str) -> str:
        """The start of a complaint about a result's shape."""
        if role != "function":
            return f"the {role} must return one number, or one for each constraint, a solution"
        if self.value_count > 1:
            return f"the function must return {self.value_count} numbers a solution, one for each objective"
        return "the function must return one number a solution"


def _is_plain_number(result: object) -> TypeGuard[float]:
    """Whether it is one number that surely fits a float."""
    if isinstance(result, _PLAIN_TYPES):
        return True
    return isinstance(result, int) and abs(result) < 2**63
