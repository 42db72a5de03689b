"""ioh's problems, with their constraints and known optima. Those that ioh can make again can also be pickled."""

import enum
import importlib.metadata
import uuid
from collections.abc import Callable, Sequence
from typing import Protocol, Self

import numpy as np

from landscape.problems.definition import Definition, integer_offset
from landscape.problems.spaces import Bits, Box, Grid, Space

_PROBE_POINTS = 4


class _MetaData(Protocol):
    name: str
    problem_id: int
    instance: int
    n_variables: int
    optimization_type: enum.Enum


class _Solution(Protocol):
    x: Sequence[float]
    y: float


class _Constraint(Protocol):
    enforced: enum.Enum
    weight: float
    exponent: float

    def is_feasible(self, x: list[float]) -> bool: ...
    def violation(self) -> float: ...


class _Bounds(Protocol):
    lb: Sequence[float]
    ub: Sequence[float]


class _Constraints(Protocol):
    def n(self) -> int: ...
    def __getitem__(self, number: int) -> _Constraint: ...


class IohProblem(Protocol):
    """What is used of ioh's problem classes."""

    meta_data: _MetaData
    bounds: _Bounds
    optimum: _Solution
    optima: Sequence[_Solution]  # only of problems that list several
    constraints: _Constraints

    def __call__(self, x: list) -> float | list[float]: ...
    @classmethod
    def create(cls, problem_id: int, instance: int, dimension: int) -> Self: ...


def _all_constraints(source: IohProblem) -> list[_Constraint]:
    return [source.constraints[number] for number in range(source.constraints.n())]


def _constraints(source: IohProblem) -> list[_Constraint]:
    """The constraints that count. ioh ignores some, and walks keep to the bounds anyway."""
    enforced = [constraint for constraint in _all_constraints(source) if constraint.enforced.name != "NOT"]
    return [constraint for constraint in enforced if not hasattr(constraint, "lb")]


def _bounds(source: IohProblem) -> tuple[np.ndarray, np.ndarray]:
    return np.asarray(source.bounds.lb), np.asarray(source.bounds.ub)


def _takes_whole_numbers(source: IohProblem) -> bool:
    return np.asarray(source.bounds.lb).dtype.kind != "f"


def _address(source: IohProblem) -> tuple[int, int, int]:
    """The arguments from which the problem's class makes it."""
    meta = source.meta_data
    return meta.problem_id, meta.instance, meta.n_variables


def _description(source: IohProblem) -> str:
    """All that a user can change in a problem after ioh made it."""
    meta = source.meta_data
    kind = (type(source).__module__, type(source).__name__, meta.optimization_type.name)
    vectors = [np.asarray(vector).tolist() for vector in (*_bounds(source), source.optimum.x)]
    constraints = [
        (type(constraint).__name__, constraint.enforced.name, constraint.weight, constraint.exponent)
        for constraint in _all_constraints(source)
    ]
    return repr((kind, meta.name, meta.problem_id, meta.instance, vectors, source.optimum.y, constraints))


def _probed(source: IohProblem) -> list[float]:
    """The values at a few fixed points, by which two problems can be compared."""
    lower, upper = _bounds(source)
    points = np.random.default_rng(0).uniform(lower, upper, (_PROBE_POINTS, lower.size))
    if _takes_whole_numbers(source):
        points = points.round().astype(int)
    return np.ravel(source(points.tolist())).tolist()


def _twin(source: IohProblem) -> IohProblem | None:
    """The same problem made anew, if it is ioh's own, unchanged, and the same each time that it is made."""
    cls = type(source)
    if not cls.__module__.startswith("ioh.") or "Wrapped" in cls.__name__:
        return None
    try:
        twin = cls.create(*_address(source))
        second_twin = cls.create(*_address(source))
    except Exception:  # ioh does not know this number
        return None
    if _description(twin) != _description(source) or _probed(twin) != _probed(second_twin):
        return None
    return twin


def _violation(constraint: _Constraint, solution: list[float]) -> float:
    """ioh's number says how far a point is off only where it calls the point infeasible, and it may have any sign."""
    if constraint.is_feasible(solution):
        return 0.0
    return abs(constraint.violation()) or 1.0


class _Evaluation:
    """A batch of points on an ioh problem. `probes` is None if the problem cannot be made again."""

    def __init__(self, source: IohProblem, offset: np.ndarray | int, probes: list[float] | None) -> None:
        self.source = source
        self.offset = offset
        self.probes = probes
        self.dtype = int if _takes_whole_numbers(source) else float
        self.identity = uuid.uuid4().hex if probes is None else importlib.metadata.version("ioh")

    def __call__(self, points: np.ndarray) -> object:
        solutions = (points + self.offset).astype(self.dtype).tolist()
        constraints = _constraints(self.source)
        if not constraints:
            return self.source(solutions)
        values = []
        violations = []
        for solution in solutions:
            values.append(self.source(solution))
            violations.append([_violation(constraint, solution) for constraint in constraints])
        return np.array(values), np.array(violations)

    def __fingerprint__(self) -> object:
        """Without the problem's counters, which change with every evaluation."""
        return self.identity, _description(self.source), self.offset

    def __reduce__(self) -> tuple[Callable[..., "_Evaluation"], tuple[object, ...]]:
        if self.probes is None:
            raise TypeError("an ioh problem that was wrapped or changed cannot be pickled")
        return _rebuilt, (type(self.source), _address(self.source), self.offset, self.probes)


def _rebuilt(
    cls: type[IohProblem], address: tuple[int, int, int], offset: np.ndarray | int, probes: list[float]
) -> _Evaluation:
    source = cls.create(*address)
    if not np.allclose(_probed(source), probes, rtol=1e-12, atol=0):
        raise ValueError(f"ioh's problem {address[0]} differs in this process; install the same ioh on every worker")
    return _Evaluation(source, offset, probes)


def _optima(evaluation: _Evaluation, space: Space) -> list[np.ndarray] | None:
    """ioh lists a placeholder where it knows no optimum, so each must lie in the space and give its stated value."""
    listed = getattr(evaluation.source, "optima", None) or [evaluation.source.optimum]
    confirmed = []
    for solution in listed:
        if not np.isfinite(solution.y):
            continue
        try:
            point = space.check(np.asarray(solution.x) - evaluation.offset)
        except ValueError:
            continue
        result = evaluation(point[None])
        value, violation = result if isinstance(result, tuple) else (result, 0)
        gives_its_value = np.allclose(np.asarray(value), solution.y, rtol=1e-9, atol=1e-6)
        if gives_its_value and not np.any(violation):
            confirmed.append(point)
    return confirmed or None


def _own_space(source: IohProblem) -> Space:
    """The space that the problem's bounds span."""
    lower, upper = _bounds(source)
    is_whole = _takes_whole_numbers(source)
    if not is_whole or lower.any():
        return Box(lower, upper, integer=is_whole)
    if (upper == 1).all():
        return Bits(upper.size)
    return Grid(levels=upper + 1)


def from_ioh(source: IohProblem, space: Space | None) -> Definition:
    """The problem on `space`, or on the space that its bounds span."""
    space = space or _own_space(source)
    lower, upper = _bounds(source)
    if space.dimension != lower.size:
        raise ValueError(f"the ioh problem has {lower.size} variables, but the space has {space.dimension}")
    offset: np.ndarray | int = 0
    if _takes_whole_numbers(source):
        if isinstance(space, Box) and not space.integer.all():
            raise ValueError("the ioh problem takes whole numbers, so its Box needs integer=True")
        offset = integer_offset(space, lower, upper, "ioh")

    twin = _twin(source)
    probes = None if twin is None else _probed(twin)
    optima = _optima(_Evaluation(twin or source, offset, None), space)  # so that a logger sees no optimum
    return Definition(
        _Evaluation(source, offset, probes),
        space,
        constrained=bool(_constraints(source)),
        maximize=source.meta_data.optimization_type.name == "MAX",
        optima=optima,
    )
