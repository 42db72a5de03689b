"""COCO's problems, with their bounds and constraints. Those that COCO can make again can also be pickled."""

import importlib.metadata
import uuid
from collections.abc import Callable
from typing import NamedTuple, Protocol

import numpy as np

from landscape.problems.definition import Definition, objective_names
from landscape.problems.spaces import Box, Space

_PROBE_POINTS = 3


class CocoProblem(Protocol):
    """What is used of `cocoex.Problem`."""

    id: str | None  # None once the problem has been freed
    id_triple: tuple[int, int, int]  # function, dimension, instance
    suite: bytes
    is_observed: bool
    lower_bounds: np.ndarray
    upper_bounds: np.ndarray
    number_of_constraints: int
    number_of_integer_variables: int
    number_of_objectives: int

    def __call__(self, x: np.ndarray) -> float | np.ndarray: ...
    def constraint(self, x: np.ndarray) -> np.ndarray: ...


class _Address(NamedTuple):
    """All that COCO needs to make a problem."""

    suite: str
    function: int
    dimension: int
    instance: int


def _made(address: _Address) -> CocoProblem:
    import cocoex

    options = f"dimensions: {address.dimension}"
    suite = cocoex.Suite(address.suite, f"instances: {address.instance}", options)
    return suite.get_problem_by_function_dimension_instance(address.function, address.dimension, address.instance)


def _probed(source: CocoProblem) -> list[float]:
    """The values at a few fixed points, by which two problems can be compared."""
    shape = (_PROBE_POINTS, source.lower_bounds.size)
    points = np.random.default_rng(0).uniform(source.lower_bounds, source.upper_bounds, shape)
    return np.ravel([source(point) for point in points]).tolist()


class _Evaluation:
    """A batch of points on a COCO problem. `address` is None if the problem cannot be made again."""

    def __init__(self, source: CocoProblem, address: _Address | None, probes: list[float]) -> None:
        self.source = source
        self.address = address
        self.probes = probes
        self.identity = uuid.uuid4().hex if address is None else importlib.metadata.version("coco-experiment")

    def __call__(self, points: np.ndarray) -> object:
        rows = np.ascontiguousarray(points, float)
        values = np.array([np.copy(self.source(row)) for row in rows])  # COCO may reuse the array that it returns
        if not self.source.number_of_constraints:
            return values
        return values, np.array([np.copy(self.source.constraint(row)) for row in rows])

    def __fingerprint__(self) -> object:
        return self.identity, self.address

    def __reduce__(self) -> tuple[Callable[..., "_Evaluation"], tuple[object, ...]]:
        if self.address is None:
            raise TypeError("a COCO problem that is observed or noisy cannot be pickled")
        return _rebuilt, (self.address, self.probes)


def _rebuilt(address: _Address, probes: list[float]) -> _Evaluation:
    source = _made(address)
    if not np.allclose(_probed(source), probes, rtol=1e-12, atol=0):
        raise ValueError(f"COCO's problem {source.id} differs in this process; install the same COCO on every worker")
    return _Evaluation(source, address, probes)


def _evaluation(source: CocoProblem) -> _Evaluation:
    """On a twin of the problem where there is one, because a suite frees each problem as soon as it yields the next.

    An observer must see the evaluations, so an observed problem is used itself.
    """
    if source.is_observed:
        return _Evaluation(source, None, [])
    address = _Address(source.suite.decode(), *source.id_triple)
    try:
        twin = _made(address)
    except Exception:  # COCO has its own exception for each part of an address
        return _Evaluation(source, None, [])
    probes = _probed(twin)
    is_noisy = probes != _probed(twin)
    if twin.id != source.id or is_noisy:
        return _Evaluation(source, None, [])
    return _Evaluation(twin, address, probes)


def from_coco(source: CocoProblem, space: Space | None) -> Definition:
    """The problem on `space`, or in the box of its bounds."""
    if source.id is None:
        raise ValueError(
            "this COCO problem has been freed, as a suite does when it yields the next one; "
            "take problems with suite.get_problem(...), or wrap each in landscape.Problem inside the loop"
        )
    dimension = source.lower_bounds.size
    if space is None:
        is_whole = np.arange(dimension) < source.number_of_integer_variables
        space = Box(source.lower_bounds, source.upper_bounds, integer=is_whole)
    if space.dimension != dimension:
        raise ValueError(f"the COCO problem has {dimension} variables, but the space has {space.dimension}")
    return Definition(
        _evaluation(source),
        space,
        constrained=source.number_of_constraints > 0,
        objectives=objective_names(source.number_of_objectives),
    )
