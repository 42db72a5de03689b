"""Where walks begin. A start depends on the seed and the walk's number alone."""

import functools
import threading
import uuid

import numpy as np
from numpy.typing import ArrayLike

from landscape.feasible.function_sample import BlockOfStarts, feasible_starts
from landscape.feasible.uniform import InstanceSampler
from landscape.problems.adapters import AnyProblem
from landscape.problems.spaces import Box, Grid
from landscape.problems.stepwise import Stepwise
from landscape.solvers.construction import feasible_schedule
from landscape.support.checks import one_of, whole
from landscape.support.streams import Purpose, generator, stream_keys, uniform_levels
from landscape.walks.neighbours import Neighbour, ProgressiveStep

_CORNER = "corner"
_FEASIBLE = "feasible"
_UNIFORM_FEASIBLE = "uniform_feasible"


class _SamplerSlot:
    """Holds the sampler of one set of walks, which its first chunk makes while the other threads wait."""

    def __init__(self) -> None:
        self.lock = threading.Lock()
        self.sampler: InstanceSampler | None = None
        self.blocks: dict[int, BlockOfStarts] = {}  # a function problem's starts


@functools.lru_cache(maxsize=2)  # a graph can be large, so those of a sweep's earlier cells are let go
def _slot_for(token: uuid.UUID, seed: int) -> _SamplerSlot:
    return _SamplerSlot()


class UniformFeasible:
    """Uniform feasible starts for one set of walks. All its chunks in a process share one graph, guide or search."""

    def __init__(self) -> None:
        self._token = uuid.uuid4()  # the same in every copy that is sent to a worker; it affects no result

    def __fingerprint__(self) -> str:
        return _UNIFORM_FEASIBLE

    def draw(self, problem: AnyProblem, seed: int, indices: range) -> np.ndarray:
        """The starts of these walks."""
        slot = _slot_for(self._token, seed)
        with slot.lock:
            if not isinstance(problem, Stepwise):
                return feasible_starts(problem, seed, indices, slot.blocks)
            if slot.sampler is None:
                slot.sampler = InstanceSampler(problem, seed)
        return slot.sampler.sample(indices, stream_keys(seed, Purpose.START, indices))


Starts = np.ndarray | str | UniformFeasible | None  # points that are taken in turn, a rule, or None for uniform points


def as_starts(starts: ArrayLike | None, problem: AnyProblem, neighbour: Neighbour) -> Starts:
    """The user's setting, checked."""
    if starts is None:
        is_from_corner = isinstance(neighbour, ProgressiveStep) and neighbour.start == _CORNER
        return _CORNER if is_from_corner else None
    if isinstance(starts, str):
        one_of("starts", starts, [_FEASIBLE, _UNIFORM_FEASIBLE])
        if not isinstance(problem, Stepwise) and not problem.constrained:
            raise ValueError(f"starts={starts!r} needs a stepwise problem, or a Problem with a violation")
        is_built_by_an_ant = starts == _FEASIBLE and isinstance(problem, Stepwise)
        return starts if is_built_by_an_ant else UniformFeasible()
    points = problem.space.check(starts, "start").reshape(-1, problem.space.dimension)
    whole("the number of starts", len(points))
    return points


def start_points(problem: AnyProblem, starts: Starts, seed: int, indices: range) -> np.ndarray:
    """The first point of each of these walks."""
    if isinstance(starts, np.ndarray):
        return starts[np.array(indices) % len(starts)]
    if isinstance(starts, UniformFeasible):
        return starts.draw(problem, seed, indices)
    space = problem.space
    keys = stream_keys(seed, Purpose.START, indices)
    if starts is None:
        if isinstance(space, Grid):
            return uniform_levels(keys, space.counts)
        return np.array([space.random(key) for key in keys])
    if starts == _CORNER and isinstance(space, Box):
        return np.array([_in_a_corner_zone(space, key) for key in keys])

    assert isinstance(problem, Stepwise)  # `as_starts` leaves no other rule for a function
    instances = (problem.instance(seed, index) for index in indices)
    return np.array([feasible_schedule(instance, key) for instance, key in zip(instances, keys, strict=True)])


def _in_a_corner_zone(space: Box, key: np.uint64) -> np.ndarray:
    """A uniform point with one coordinate moved to its nearer wall.

    The corner zones halve every range, so a uniform point is uniform in a random zone.
    """
    rng = generator(key)
    point = space.uniform(rng, 1)[0]
    element = rng.integers(space.dimension)
    is_in_lower_half = space.to_unit(point)[element] < 0.5
    point[element] = space.lower[element] if is_in_lower_half else space.upper[element]
    return point
