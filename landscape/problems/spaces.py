"""Search spaces: how to draw a point, check one, and measure distances."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import ArrayLike

from landscape.support.checks import finite_array, read_only
from landscape.support.limits import limited
from landscape.support.streams import generator, uniform_levels


class Space:
    """Points are vectors of `dimension` numbers."""

    dimension: int
    dtype: type = np.int64  # what users' functions receive: narrow integers would overflow in their arithmetic

    def random(self, key: np.uint64) -> np.ndarray:
        """A uniform point that follows from the key."""
        return self.uniform(generator(key), 1)[0]

    def uniform(self, rng: np.random.Generator, count: int) -> np.ndarray:
        """Independent uniform points, as (count, dimension)."""
        raise NotImplementedError

    def check(self, points: ArrayLike, name: str = "solution") -> np.ndarray:
        """A point or a batch (..., dimension) as an array, if it lies in the space."""
        array = finite_array(name, points)
        if array.ndim == 0 or array.shape[-1] != self.dimension:
            raise ValueError(f"a {name} needs {self.dimension} elements on its last axis, got shape {array.shape}")
        return array

    def distance(self, points: np.ndarray, other: np.ndarray) -> np.ndarray:
        """The number of elements that differ."""
        return np.count_nonzero(points != other, axis=-1)


def _refuse(bad: np.ndarray, points: np.ndarray, complaint: str) -> None:
    """Raise an error that shows the first element of `points` at which `bad` is true."""
    if bad.any():
        place = tuple(np.argwhere(bad)[0])
        raise ValueError(f"{complaint}: element {place[-1]} is {points[place]}")


class Grid(Space):
    """Vectors in which each element takes one of the levels 0 … `levels` − 1.

    The default move is `PlusMinusOne`, and a distance is the number of single level steps.

    Parameters
    ----------
    dimension : int, optional
        The number of elements. It may be left out if `levels` is a sequence.
    levels : int or sequence of int
        The number of levels, for all elements or for each.

    Attributes
    ----------
    counts : ndarray
        The number of levels of each element.

    Examples
    --------
    >>> import landscape
    >>> landscape.Grid(levels=[2, 5, 3]).dimension
    3
    """

    def __init__(self, dimension: int | None = None, levels: int | Sequence[int] | np.ndarray = 2) -> None:
        if np.ndim(levels) == 0:
            self.dimension = limited("dimension", dimension)
            count = limited("levels", levels, 2, bytes_each=8 * self.dimension)
            counts: ArrayLike = np.full(self.dimension, count)
        else:
            counts = [limited("levels", count, 2) for count in np.asarray(levels).tolist()]
            self.dimension = limited("dimension", np.size(counts))
            if dimension not in (None, self.dimension):
                raise ValueError(f"levels has {self.dimension} counts for {dimension} elements")
        self.counts = read_only(counts, np.int64)

    def random(self, key: np.uint64) -> np.ndarray:
        return uniform_levels(np.array([key]), self.counts)[0]

    def uniform(self, rng: np.random.Generator, count: int) -> np.ndarray:
        keys = rng.integers(2**64, size=count, dtype=np.uint64)
        return uniform_levels(keys, self.counts)

    def check(self, points: ArrayLike, name: str = "solution") -> np.ndarray:
        array = super().check(points, name)
        if array.dtype.kind == "f":
            _refuse(array % 1 != 0, array, f"a {name} holds whole level numbers, not fractions")
        outside = (array < 0) | (array >= self.counts)
        if outside.any():
            element = np.argwhere(outside)[0][-1]
            top = self.counts[element] - 1
            _refuse(outside, array, f"level out of range 0..{top} in the {name}")
        return array.astype(np.int16)

    def distance(self, points: np.ndarray, other: np.ndarray) -> np.ndarray:
        """The number of single level steps between points."""
        return np.abs(points - other).sum(axis=-1)

    def __repr__(self) -> str:
        levels = self.counts[0] if np.ptp(self.counts) == 0 else self.counts.tolist()
        return f"Grid(dimension={self.dimension}, levels={levels})"


class Bits(Grid):
    """Bit strings: a grid of two levels whose default move, `OneChange`, flips one bit.

    Parameters
    ----------
    dimension : int
        The number of bits.

    Examples
    --------
    >>> import landscape
    >>> landscape.sample(sum, space=landscape.Bits(1), starts=[0], walks=1, steps=4).values.tolist()
    [[0.0, 1.0, 0.0, 1.0]]
    """

    def __init__(self, dimension: int) -> None:
        super().__init__(dimension, 2)

    def __repr__(self) -> str:
        return f"Bits({self.dimension})"


class Permutations(Space):
    """Orders of 0 … `dimension` − 1.

    The default move is `Swap`, and a distance is the number of positions that differ.

    Parameters
    ----------
    dimension : int
        The number of things to order, at least 2.

    Examples
    --------
    >>> import landscape
    >>> landscape.Permutations(3).check([2, 0, 1]).tolist()
    [2, 0, 1]
    """

    def __init__(self, dimension: int) -> None:
        self.dimension = limited("dimension", dimension, 2)

    def random(self, key: np.uint64) -> np.ndarray:
        return generator(key).permutation(self.dimension)

    def uniform(self, rng: np.random.Generator, count: int) -> np.ndarray:
        in_order = np.tile(np.arange(self.dimension), (count, 1))
        return rng.permuted(in_order, axis=1)

    def check(self, points: ArrayLike, name: str = "solution") -> np.ndarray:
        array = super().check(points, name)
        if (np.sort(array, axis=-1) != np.arange(self.dimension)).any():
            raise ValueError(f"a {name} must hold each of 0..{self.dimension - 1} once")
        return array.astype(np.int64)

    def __repr__(self) -> str:
        return f"Permutations({self.dimension})"


class Box(Space):
    """Vectors between two bounds, with real elements, whole ones, or some of each.

    Functions receive floats. The default move is `RandomStep`, and distances are Euclidean.

    Parameters
    ----------
    lower, upper : float or array_like
        The bounds, which belong to the box, for all elements or for each. An element with equal bounds is fixed.
    dimension : int, optional
        The number of elements. It is needed if no other argument has one entry for each.
    integer : bool or sequence of bool
        Which elements take only whole numbers. Their bounds must be whole too.

    Examples
    --------
    >>> import landscape
    >>> box = landscape.Box([10, 0], [20, 1], integer=[True, False])
    >>> box.check([12, 0.5]).tolist()
    [12.0, 0.5]
    """

    dtype = np.float64

    def __init__(
        self, lower: ArrayLike, upper: ArrayLike, dimension: int | None = None, *, integer: ArrayLike = False
    ) -> None:
        lower = finite_array("lower", lower)
        upper = finite_array("upper", upper)
        integer = finite_array("integer", integer)
        if dimension is None:
            dimension = _dimension_from(lower, upper, integer)
        self.dimension = limited("dimension", dimension)

        fitting_shapes = [(), (self.dimension,)]
        if lower.shape not in fitting_shapes or upper.shape not in fitting_shapes:
            raise ValueError(f"bounds of shapes {lower.shape} and {upper.shape} do not fit dimension {self.dimension}")
        if integer.shape not in fitting_shapes or not np.isin(integer, (0, 1)).all():
            raise ValueError(f"integer must be True or False, for all {self.dimension} elements or for each")
        self.lower = read_only(np.broadcast_to(lower, self.dimension), float)
        self.upper = read_only(np.broadcast_to(upper, self.dimension), float)
        self.integer = read_only(np.broadcast_to(integer, self.dimension), bool)

        _refuse(self.lower > self.upper, self.lower, "lower must be below upper")
        if np.array_equal(self.lower, self.upper):
            raise ValueError("lower must be below upper in at least one element, or the box is a single point")
        for bound in (self.lower, self.upper):
            _refuse(self.integer & (bound % 1 != 0), bound, "an integer element needs whole bounds")

    @property
    def _span(self) -> tuple[np.ndarray, np.ndarray]:
        """Origin and width. A whole number owns half a unit on either side, so that the bounds are no rarer."""
        origin = self.lower - self.integer / 2
        width = self.upper - self.lower + self.integer
        return origin, width

    def to_unit(self, points: np.ndarray) -> np.ndarray:
        """Each coordinate as a share of its range. A fixed element is in the middle of its range."""
        origin, width = self._span
        offsets = points - origin
        return np.divide(offsets, width, out=np.full(offsets.shape, 0.5), where=width > 0)

    def from_unit(self, shares: np.ndarray) -> np.ndarray:
        """The points at these shares of the ranges; uniform shares give uniform points."""
        origin, width = self._span
        points = origin + width * shares
        if self.integer.any():
            points = np.where(self.integer, np.floor(points + 0.5), points)
        return np.clip(points, self.lower, self.upper)

    def uniform(self, rng: np.random.Generator, count: int) -> np.ndarray:
        return self.from_unit(rng.random((count, self.dimension)))

    def check(self, points: ArrayLike, name: str = "solution") -> np.ndarray:
        array = super().check(points, name).astype(np.float64)
        outside = (array < self.lower) | (array > self.upper)
        _refuse(outside, array, f"the {name} lies outside the box")
        _refuse(self.integer & (array % 1 != 0), array, f"the {name} has a fraction in an integer element")
        return array

    def distance(self, points: np.ndarray, other: np.ndarray) -> np.ndarray:
        """The Euclidean distance."""
        return np.linalg.norm(points - other, axis=-1)

    def __repr__(self) -> str:
        integer = f", integer={self.integer.tolist()}" if self.integer.any() else ""
        return f"Box({self.lower.tolist()}, {self.upper.tolist()}{integer})"


def _dimension_from(lower: np.ndarray, upper: np.ndarray, integer: np.ndarray) -> int:
    """The dimension of a box, from the first of its arguments that has an entry for each element."""
    if lower.ndim or upper.ndim:
        return max(lower.size, upper.size)
    if integer.ndim:
        return integer.size
    raise ValueError("a Box with single numbers as bounds needs a dimension")
