"""pymoo's problems, with the variables and constraints that they have there."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Protocol

import numpy as np

from landscape.problems.definition import Definition, integer_offset, objective_names
from landscape.problems.spaces import Bits, Box, Grid, Space


class _Variable(Protocol):
    vtype: type
    bounds: tuple[float, float]  # of reals and integers
    options: Sequence[object]  # of a choice


class PymooProblem(Protocol):
    """What is used of `pymoo.core.problem.Problem`."""

    n_var: int
    n_obj: int
    n_ieq_constr: int
    n_eq_constr: int
    vtype: type | None
    xl: np.ndarray
    xu: np.ndarray
    vars: Mapping[str, _Variable]  # only of a problem with mixed variables

    def evaluate(self, X: np.ndarray, *, return_values_of: list[str]) -> tuple[np.ndarray, ...]: ...


@dataclass(frozen=True)
class _Encoding:
    """How points become what pymoo's own algorithms would hand to the problem."""

    dtype: type | None = None
    offset: np.ndarray | int = 0
    mixed: bool = False  # whether a solution is a dictionary of named variables


@dataclass(frozen=True)
class _Evaluation:
    """A batch of points on a pymoo problem, which gives objectives and constraints in one call."""

    source: PymooProblem
    encoding: _Encoding
    equality_tolerance: float

    def __call__(self, points: np.ndarray) -> np.ndarray | tuple[np.ndarray, np.ndarray]:
        if self.encoding.mixed:
            solutions = np.array([_by_name(self.source.vars, point) for point in points])
        else:
            solutions = (points + self.encoding.offset).astype(self.encoding.dtype or points.dtype)
        values, inequalities, equalities = self.source.evaluate(solutions, return_values_of=["F", "G", "H"])
        constraints = np.hstack([inequalities, np.abs(equalities) - self.equality_tolerance])
        if not constraints.size:
            return values
        return values, np.maximum(constraints, 0)


def _by_name(variables: Mapping[str, _Variable], point: np.ndarray) -> dict[str, object]:
    """A point as a solution with mixed variables."""
    solution = {}
    for (name, variable), number in zip(variables.items(), point, strict=True):
        if hasattr(variable, "options"):
            solution[name] = variable.options[int(number)]
        else:
            solution[name] = variable.vtype(number)
    return solution


def _bounds(variable: _Variable) -> tuple[float, float]:
    if hasattr(variable, "options"):
        return 0, len(variable.options) - 1
    if variable.vtype is bool:
        return 0, 1
    return variable.bounds


def _box(lower: object, upper: object, integer: bool | list[bool]) -> Box:
    try:
        return Box(np.asarray(lower), np.asarray(upper), integer=integer)
    except ValueError as error:
        raise ValueError(f"the bounds of the pymoo problem give no space to walk in: {error}") from error


def _offset(source: PymooProblem, space: Space) -> np.ndarray | int:
    if source.xl is None or source.xu is None:
        return 0
    return integer_offset(space, source.xl, source.xu, "pymoo")


def _space_and_encoding(source: PymooProblem, space: Space | None) -> tuple[Space, _Encoding]:
    """The user's space, or else the one that the variables span, and how its points reach the problem."""
    variables = getattr(source, "vars", None)
    if variables:
        if space is not None:
            raise ValueError("a pymoo problem with mixed variables has its own space; leave space= out")
        lower, upper = zip(*map(_bounds, variables.values()), strict=True)
        is_whole = [variable.vtype is not float for variable in variables.values()]
        return _box(lower, upper, is_whole), _Encoding(mixed=True)

    kind = np.dtype(source.vtype or float).kind
    if kind == "b":
        space = space or Bits(source.n_var)
        return space, _Encoding(bool, integer_offset(space, 0, 1, "pymoo"))
    if kind in "iu":
        space = space or _box(source.xl, source.xu, integer=True)
        has_fractions = isinstance(space, Box) and not space.integer.all()
        return space, _Encoding(None if has_fractions else int, _offset(source, space))
    if space is None and kind != "f":
        raise ValueError("pass space= for a pymoo problem whose variables are neither numbers nor booleans")
    space = space or _box(source.xl, source.xu, integer=False)
    offset = _offset(source, space) if isinstance(space, Grid) else 0
    return space, _Encoding(offset=offset)


def from_pymoo(source: PymooProblem, space: Space | None, equality_tolerance: float) -> Definition:
    """The problem on `space`, or on the space that its variables span."""
    space, encoding = _space_and_encoding(source, space)
    inequalities = [f"G{number}" for number in range(source.n_ieq_constr)]
    equalities = [f"H{number}" for number in range(source.n_eq_constr)]
    return Definition(
        _Evaluation(source, encoding, equality_tolerance),
        space,
        constrained=bool(inequalities or equalities),
        constraints=inequalities + equalities,
        objectives=objective_names(source.n_obj),
        has_equalities=bool(equalities),
    )
