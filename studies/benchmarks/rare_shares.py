"""Rare feasible shares of function problems, against values that are known from a formula or a published count."""

import math
import warnings
from collections.abc import Callable, Iterable
from typing import NamedTuple

import numpy as np
import pandas as pd

import landscape

SEEDS = 20
TOLERATED_ERROR = 0.15  # in log₁₀
QUEENS_SOLUTIONS = {16: 14_772_512, 20: 39_029_188_884, 27: 234_907_967_154_122_528}  # OEIS A000170


class Known(NamedTuple):
    """A problem, and the true log₁₀ of its feasible share."""

    problem: landscape.Problem
    log10_share: float


def _problem(violation: Callable[[np.ndarray], np.ndarray], space: object) -> landscape.Problem:
    return landscape.Problem(violation, space, violation=violation, batched=True)  # type: ignore[arg-type]


def _log10_ball_volume(dimension: int, radius: float) -> float:
    return math.log10(math.pi ** (dimension / 2) / math.gamma(dimension / 2 + 1) * radius**dimension)


def queens(size: int, solutions: int | None = None) -> Known:
    """The violation is the number of queens that stand on a diagonal which another one has taken."""
    columns = np.arange(size)

    def clashes(rows: np.ndarray) -> np.ndarray:
        rising = np.bitwise_or.reduce(1 << (rows + columns), axis=1)
        falling = np.bitwise_or.reduce(1 << (rows - columns + size), axis=1)
        bits = np.unpackbits(np.column_stack([rising, falling]).view(np.uint8), axis=1)
        return 2 * size - bits.sum(axis=1, dtype=np.uint8)

    share = (solutions or QUEENS_SOLUTIONS[size]) / math.factorial(size)
    return Known(_problem(clashes, landscape.Permutations(size)), math.log10(share))


def ball(dimension: int, radius: float) -> Known:
    """In the middle of the cube from −1 to 1."""
    problem = _problem(lambda x: np.einsum("pe,pe->p", x, x) - radius**2, landscape.Box(-1, 1, dimension))
    return Known(problem, _log10_ball_volume(dimension, radius / 2))


def simplex(dimension: int) -> Known:
    """The corner of the unit cube in which the elements add up to at most 1."""
    problem = _problem(lambda x: np.einsum("pe->p", x) - 1, landscape.Box(0, 1, dimension))
    return Known(problem, -math.log10(math.factorial(dimension)))


def cycle_colourings(nodes: int, colours: int) -> Known:
    """Neighbours on a cycle must differ. The chromatic polynomial counts the ways."""
    problem = _problem(lambda x: (x == np.roll(x, 1, axis=1)).sum(axis=1), landscape.Grid(nodes, colours))
    count = (colours - 1) ** nodes + (-1) ** nodes * (colours - 1)
    return Known(problem, math.log10(count / colours**nodes))


def few_ones(bits: int, most: int) -> Known:
    """Bit strings with at most so many ones."""
    count = sum(math.comb(bits, ones) for ones in range(most + 1))
    return Known(_problem(lambda x: x.sum(axis=1) - most, landscape.Bits(bits)), math.log10(count / 2**bits))


def two_regions(dimension: int, steepness: float = 1.0) -> Known:
    """A cube and a narrow plate of the same volume, in opposite corners.

    The violation is the distance to the nearer one. `steepness` multiplies that to the plate, and so hides it.
    """
    cube = np.full(dimension, 0.02)  # half-widths
    plate = np.append(np.full(dimension - 1, 0.04), 0.02 / 2 ** (dimension - 1))

    def distance(x: np.ndarray) -> np.ndarray:
        to_cube = (np.abs(x - 0.25) - cube).max(axis=1)
        to_plate = (np.abs(x - 0.75) - plate).max(axis=1)
        return np.minimum(to_cube, steepness * to_plate)

    return Known(_problem(distance, landscape.Box(0, 1, dimension)), math.log10(2 * np.prod(2 * cube)))


def sphere_on_a_plane(dimension: int, tolerance: float = 1e-4) -> Known:
    """Two equalities: the radius is 0.8, and the point lies on a plane through the centre, askew to all axes."""

    def violation(x: np.ndarray) -> np.ndarray:
        off_the_sphere = np.linalg.norm(x, axis=1) - 0.8
        off_the_plane = x.sum(axis=1) / math.sqrt(dimension)
        return np.abs(np.column_stack([off_the_sphere, off_the_plane])) - tolerance

    problem = landscape.Problem(lambda x: x[:, 0], landscape.Box(-1, 1, dimension), violation=violation, batched=True)
    surface = (dimension - 1) / 0.8 * 10 ** _log10_ball_volume(dimension - 1, 0.8)
    return Known(problem, math.log10(surface * (2 * tolerance) ** 2 / 2**dimension))


MODELS: dict[str, Callable[[], Known]] = {
    "16 queens": lambda: queens(16),
    "20 queens": lambda: queens(20),
    "27 queens": lambda: queens(27),
    "ball, 10 dimensions": lambda: ball(10, 0.2),
    "ball, 50 dimensions": lambda: ball(50, 1.0),
    "simplex, 10 dimensions": lambda: simplex(10),
    "simplex, 50 dimensions": lambda: simplex(50),
    "3 colours on a cycle of 60": lambda: cycle_colourings(60, 3),
    "at most 10 ones in 100 bits": lambda: few_ones(100, 10),
    "two regions, one narrow": lambda: two_regions(6),
    "two regions, the narrow one steep": lambda: two_regions(6, steepness=3),
    "two regions, the narrow one hidden": lambda: two_regions(6, steepness=6),  # past what splitting can see
    "two equalities, 6 dimensions": lambda: sphere_on_a_plane(6),
}


def trials(known: Known, seeds: Iterable[int]) -> pd.DataFrame:
    """A row for each seed of the default call."""
    rows = []
    for seed in seeds:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore", UserWarning)  # the status repeats them
            found = landscape.feasible_share(known.problem, seed=seed, workers=1)
        lower, upper = found["log10_share_ci"].to_numpy()
        rows.append(
            {
                "warned": "unsure" in found.attrs["status"],
                "error": found["log10_share"].item() - known.log10_share,
                "covered": lower <= known.log10_share <= upper,
                "evaluations": found["share_evaluations"].item(),
            }
        )
    return pd.DataFrame(rows)


def table(seeds: int = SEEDS) -> pd.DataFrame:
    """A row for each model: how many results carry no warning, and how good those are."""
    rows = []
    for name, make in MODELS.items():
        known = make()
        found = trials(known, range(seeds))
        sure = found[~found["warned"]]
        rows.append(
            {
                "model": name,
                "log₁₀ share": known.log10_share,
                f"no warning, of {seeds}": len(sure),
                "of those covered": sure["covered"].sum(),
                f"of those within {TOLERATED_ERROR}": (sure["error"].abs() <= TOLERATED_ERROR).sum(),
                "their worst error": sure["error"].abs().max(),
                "median million evaluations": found["evaluations"].median() / 1e6,
            }
        )
    return pd.DataFrame(rows)
