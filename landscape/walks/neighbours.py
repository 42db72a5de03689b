"""Neighbours: how a point becomes the next one."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import ClassVar, Generic, TypeAlias, TypeVar

import numpy as np
from numpy.typing import ArrayLike

from landscape.problems.spaces import Bits, Box, Grid, Permutations, Space
from landscape.support.checks import one_of, real
from landscape.support.streams import generator
from landscape.walks import edits, packed

# (point, count, chain) gives `count` points: each a neighbour of the one before if `chain`, else all of `point`
Mover = Callable[[np.ndarray, int, bool], np.ndarray]
_EDGES = {"stay": packed.STAY, "wrap": packed.WRAP, "reflect": packed.REFLECT}
_ONE = np.ones(1, np.int64)
S = TypeVar("S", bound=Space)


class Neighbour(Generic[S]):
    """A random move in spaces of the class `fits`."""

    fits: ClassVar[type[Space]] = Space

    def mover(self, space: S, key: np.uint64) -> Mover:
        """The moves of one walk."""
        raise NotImplementedError

    def __str__(self) -> str:
        for name, known in NEIGHBOURS.items():
            if known == self:
                return name
        return repr(self)


NeighbourLike: TypeAlias = Neighbour | type[Neighbour] | str | Callable[[np.ndarray, np.random.Generator], ArrayLike]


@dataclass(frozen=True)
class PlusMinusOne(Neighbour[Grid]):
    """Every element of a grid goes up, stays or goes down, a third each (Bremer and Lehnhoff 2021, Eq. 6).

    Parameters
    ----------
    edge : {"stay", "wrap", "reflect"}
        What a move out of range does. The first two keep all points equally likely; "reflect" does not.

    Examples
    --------
    >>> import landscape
    >>> print(landscape.PlusMinusOne("wrap"))
    plus_minus_one_wrap
    """

    edge: str = "stay"
    fits = Grid

    def __post_init__(self) -> None:
        one_of("edge", self.edge, _EDGES)

    def mover(self, space: Grid, key: np.uint64) -> Mover:
        layout = packed.packing(int(space.counts.max()))
        limits = packed.edge_limits(space.counts, _EDGES[self.edge])
        done = 0

        def move(point: np.ndarray, count: int, chain: bool) -> np.ndarray:
            nonlocal done
            points = packed.plus_minus_one(point, limits, layout, key, done, count, chain)
            done += count
            return points

        return move


@dataclass(frozen=True)
class OneChange(Neighbour[Grid]):
    """One random element of a grid takes another of its levels; on bit strings, one bit flips.

    Examples
    --------
    >>> import landscape
    >>> ones = landscape.sample(sum, space=landscape.Bits(8), neighbour=landscape.OneChange(), walks=1, steps=4)
    >>> abs(ones.diff("step")).values.tolist()
    [[1.0, 1.0, 1.0]]
    """

    fits = Grid

    def mover(self, space: Grid, key: np.uint64) -> Mover:
        rng = generator(key)
        binary = isinstance(space, Bits)

        def move(point: np.ndarray, count: int, chain: bool) -> np.ndarray:
            elements = rng.integers(space.dimension, size=count)
            shifts = _ONE if binary else rng.integers(1, space.counts[elements])
            points = np.empty((count, point.size), point.dtype)
            edits.change(point.copy(), elements, shifts, space.counts, chain, points)
            return points

        return move


@dataclass(frozen=True)
class _Reorder(Neighbour[Permutations]):
    """An edit of a permutation at two different random positions."""

    fits = Permutations
    kind: ClassVar[int]

    def mover(self, space: Permutations, key: np.uint64) -> Mover:
        rng = generator(key)
        size = space.dimension

        def move(point: np.ndarray, count: int, chain: bool) -> np.ndarray:
            first = rng.integers(size, size=count)
            second = (first + rng.integers(1, size, size=count)) % size
            points = np.empty((count, size), point.dtype)
            edits.reorder(point, self.kind, first, second, chain, points)
            return points

        return move


class Swap(_Reorder):
    """Two random positions of a permutation trade places.

    Examples
    --------
    >>> import landscape
    >>> how = dict(space=landscape.Permutations(2), starts=[0, 1], walks=1, steps=3)
    >>> landscape.sample(lambda order: order[0], neighbour=landscape.Swap(), **how).values.tolist()
    [[0.0, 1.0, 0.0]]
    """

    kind = edits.SWAP


class Insert(_Reorder):
    """A random element of a permutation moves to another position.

    Examples
    --------
    >>> import landscape
    >>> how = dict(space=landscape.Permutations(2), starts=[0, 1], walks=1, steps=3)
    >>> landscape.sample(lambda order: order[0], neighbour=landscape.Insert(), **how).values.tolist()
    [[0.0, 1.0, 0.0]]
    """

    kind = edits.INSERT


class Reverse(_Reorder):
    """The stretch between two random positions of a permutation is reversed (2-opt).

    Examples
    --------
    >>> import landscape
    >>> how = dict(space=landscape.Permutations(2), starts=[0, 1], walks=1, steps=3)
    >>> landscape.sample(lambda order: order[0], neighbour=landscape.Reverse(), **how).values.tolist()
    [[0.0, 1.0, 0.0]]
    """

    kind = edits.REVERSE


@dataclass(frozen=True)
class RandomStep(Neighbour[Box]):
    """Every coordinate in a box moves by a uniform amount in either direction, and bounces off the walls.

    The move of an integer element is rounded up or down at random, so that its mean stays the same.

    Parameters
    ----------
    size : float
        The longest move, as a share of the coordinate's range.

    Examples
    --------
    >>> import landscape
    >>> x = landscape.sample(sum, space=landscape.Box(0, 100, 1), neighbour=landscape.RandomStep(0.01), walks=1)
    >>> bool(abs(x.diff("step")).max() <= 1)
    True
    """

    size: float = 0.1
    fits = Box
    keeps_direction: ClassVar[bool] = False

    def __post_init__(self) -> None:
        real("size", self.size, 0, 1, positive=True)

    def mover(self, space: Box, key: np.uint64) -> Mover:
        rng = generator(key)
        random_heading = rng.choice([-1.0, 1.0], space.dimension)
        heading: np.ndarray | None = None  # by coordinate, 1 for up and −1 for down
        integers = np.flatnonzero(space.integer)
        value_counts = (space.upper - space.lower + 1)[integers]

        def move(point: np.ndarray, count: int, chain: bool) -> np.ndarray:
            nonlocal heading
            shares = space.to_unit(point)
            if heading is None:
                heading = self._first_heading(shares, random_heading)
            strides = rng.uniform(-self.size, self.size, (count, space.dimension))
            if integers.size:
                unrounded = strides[:, integers] * value_counts
                rounded = np.floor(unrounded + rng.random(unrounded.shape))
                strides[:, integers] = rounded / value_counts
            if chain and self.keeps_direction:
                strides = np.abs(strides) * heading
            if chain:
                strides = np.cumsum(strides, axis=0)

            # A free path folded into the box is a path that bounces: it rises in phase 0 to 1, and falls in 1 to 2.
            phase = (shares + strides) % 2
            ends_turned = phase[-1] > 1
            heading[ends_turned] *= -1
            return space.from_unit(1 - np.abs(1 - phase))

        return move

    def _first_heading(self, shares: np.ndarray, random_heading: np.ndarray) -> np.ndarray:
        return random_heading


@dataclass(frozen=True, repr=False)
class ProgressiveStep(RandomStep):
    """Like `RandomStep`, but a coordinate keeps its direction until it meets a wall, so a walk crosses the box.

    With `start="corner"` this is the progressive random walk of Malan and Engelbrecht (2014).

    Parameters
    ----------
    size : float
        The longest move, as a share of the coordinate's range.
    start : {"uniform", "corner"}
        A "uniform" walk starts anywhere, in any direction. A "corner" walk starts in the zone of a random corner, with
        one coordinate on its wall, and every coordinate heads for the opposite wall.

    Examples
    --------
    >>> import landscape
    >>> malan = landscape.ProgressiveStep(0.01, start="corner")
    >>> x = landscape.sample(sum, space=landscape.Box(-5, 5, 1), neighbour=malan, walks=3, steps=10)
    >>> abs(x[:, 0]).values.tolist()
    [5.0, 5.0, 5.0]
    """

    start: str = "uniform"
    keeps_direction = True

    def __post_init__(self) -> None:
        super().__post_init__()
        one_of("start", self.start, ("uniform", "corner"))

    def _first_heading(self, shares: np.ndarray, random_heading: np.ndarray) -> np.ndarray:
        if self.start == "corner":
            return np.where(shares < 0.5, 1.0, -1.0)
        return random_heading

    def __repr__(self) -> str:
        start = "" if self.start == "uniform" else f", start={self.start!r}"
        return f"ProgressiveStep(size={self.size!r}{start})"


@dataclass(frozen=True)
class OwnMove(Neighbour[Space]):
    """A user's function (point, rng) as a neighbour."""

    function: Callable[[np.ndarray, np.random.Generator], ArrayLike]

    def mover(self, space: Space, key: np.uint64) -> Mover:
        rng = generator(key)

        def move(point: np.ndarray, count: int, chain: bool) -> np.ndarray:
            points = []
            for _ in range(count):
                neighbour = self._checked_call(point.astype(space.dtype), rng)
                points.append(neighbour)
                if chain:
                    point = neighbour
            return space.check(points, "neighbour")

        return move

    def _checked_call(self, point: np.ndarray, rng: np.random.Generator) -> np.ndarray:
        try:
            neighbour = np.array(self.function(point.copy(), rng))
        except Exception as error:
            raise ValueError(f"the neighbour function raised {error!r} for {point.tolist()}") from error
        if neighbour.shape != point.shape:
            raise ValueError(f"the neighbour function must return shape {point.shape}, got {neighbour.shape}")
        return neighbour

    def __str__(self) -> str:
        return getattr(self.function, "__name__", repr(self.function))


NEIGHBOURS: dict[str, Neighbour] = {
    "plus_minus_one": PlusMinusOne(),
    "plus_minus_one_wrap": PlusMinusOne("wrap"),
    "plus_minus_one_reflect": PlusMinusOne("reflect"),
    "one_change": OneChange(),
    "swap": Swap(),
    "insert": Insert(),
    "reverse": Reverse(),
    "random_step": RandomStep(),
    "progressive_step": ProgressiveStep(),
    "progressive_step_corner": ProgressiveStep(start="corner"),
}
_DEFAULTS: dict[type[Space], Neighbour] = {
    Bits: OneChange(),
    Grid: PlusMinusOne(),
    Permutations: Swap(),
    Box: RandomStep(),
}


def as_neighbour(neighbour: object, space: Space) -> Neighbour:
    """A neighbour for `space` from one, its name, a function (point, rng), or None for the space's default."""
    if neighbour is None:
        return next(default for cls, default in _DEFAULTS.items() if isinstance(space, cls))
    if isinstance(neighbour, str):
        neighbour = NEIGHBOURS[one_of("neighbour", neighbour, NEIGHBOURS)]
    elif isinstance(neighbour, type) and issubclass(neighbour, Neighbour):
        neighbour = neighbour()
    elif callable(neighbour) and not isinstance(neighbour, type):
        neighbour = OwnMove(neighbour)
    if not isinstance(neighbour, Neighbour):
        raise ValueError(f"neighbour must be a neighbour, its name or a function (point, rng), got {neighbour!r}")
    if not isinstance(space, neighbour.fits):
        raise ValueError(f"the neighbour {neighbour} moves in {neighbour.fits.__name__}, not {type(space).__name__}")
    return neighbour
