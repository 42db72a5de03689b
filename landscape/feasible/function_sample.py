"""Uniform feasible points of a function problem."""

import math

import numpy as np

from landscape.feasible.small_spaces import batch_size, numbered_points, size_within
from landscape.feasible.splitting.chains import Sampler
from landscape.feasible.splitting.moves import WANTED_ACCEPTANCE
from landscape.feasible.splitting.pilot import MOST_STEPS, TUNING_STEPS, mixing_steps, tuned
from landscape.feasible.splitting.populations import FEWEST_EVALUATIONS, split
from landscape.problems.function import Problem, feasibility_of
from landscape.support.checks import whole
from landscape.support.limits import check_memory
from landscape.support.streams import Purpose, generator, stream_keys
from landscape.support.warn import warn

USUAL_EVALUATIONS = 2**25
STARTS_IN_A_BLOCK = 1024
_DRAWS_FOR_STARTS = 128  # uniform points at a time
_UNIFORM_PART = 16  # at most one in so many evaluations goes into uniform points, or into listing a small space
_FIRST_LOOK = 2**15  # uniform points, after which it shows whether more of them would be enough
_SPREADING = 4  # times the steps in which a chain forgets its violation


def feasible_points(problem: Problem, count: int, seed: int, evaluations: int | None = None) -> np.ndarray:
    """`count` feasible points (count, dimension), drawn uniformly and with replacement.

    They are exactly uniform if the space is small or enough of it is feasible. Otherwise they come from splitting.
    """
    count = whole("count", count, 0)
    budget = USUAL_EVALUATIONS if evaluations is None else whole("evaluations", evaluations, 4 * FEWEST_EVALUATIONS)
    return _feasible_points(problem, count, stream_keys(seed, Purpose.SAMPLES, [0])[0], budget)


class BlockOfStarts:
    """The starts of a block of walks, found as they are asked for.

    The first are the feasible ones in a fixed sequence of uniform points. If that runs out, one search finds the rest.
    """

    def __init__(self, problem: Problem, key: np.uint64) -> None:
        self.problem = problem
        self.rng = generator(key)
        self.search_key = self.rng.integers(2**64, dtype=np.uint64)
        self.draws_left = size_within(problem.space, _FIRST_LOOK) or _FIRST_LOOK
        self.starts: list[np.ndarray] = []

    def start(self, row: int) -> np.ndarray:
        """The start of this walk of the block."""
        space = self.problem.space
        while len(self.starts) <= row and self.draws_left > 0:
            points = space.uniform(self.rng, min(_DRAWS_FOR_STARTS, batch_size(space)))
            self.starts.extend(_feasible_among(self.problem, points, self.rng).astype(space.dtype))
            self.draws_left -= len(points)
        if len(self.starts) <= row:
            missing = STARTS_IN_A_BLOCK - len(self.starts)
            self.starts.extend(_feasible_points(self.problem, missing, self.search_key, USUAL_EVALUATIONS))
        return self.starts[row]


def feasible_starts(
    problem: Problem, seed: int, indices: range, blocks: dict[int, BlockOfStarts] | None = None
) -> np.ndarray:
    """A feasible start for each of these walks. They are found in fixed blocks, so chunks of walks do not matter.

    `blocks` keeps the starts by the number of their block, for the next chunk of the same walks.
    """
    blocks = {} if blocks is None else blocks
    starts = []
    for index in indices:
        block, row = divmod(index, STARTS_IN_A_BLOCK)
        if block not in blocks:
            key = stream_keys(seed, Purpose.START, [block])[0]
            blocks.clear()  # walks come in order, so the last block is enough to keep
            blocks[block] = BlockOfStarts(problem, key)
        starts.append(blocks[block].start(row))
    return np.array(starts)


def _feasible_points(problem: Problem, count: int, key: np.uint64, budget: int) -> np.ndarray:
    """By the cheapest route that works: uniform points, the list of all points, or splitting."""
    if not problem.constrained:
        raise ValueError("feasible points need a stepwise problem, or a Problem with a violation")
    space = problem.space
    check_memory("the feasible points", 32 * count * space.dimension, "ask for fewer")
    rng = generator(key)
    allowance = budget // _UNIFORM_PART
    size = None if problem.noisy else size_within(space, allowance)

    points, spent = _among_uniform_points(problem, count, rng, size or allowance)
    if len(points) < count and size is not None:
        points = _among_all_points(problem, count, rng, size)
    elif len(points) < count:
        splitting_key = rng.integers(2**64, dtype=np.uint64)
        points = _by_splitting(Sampler(problem, splitting_key, budget - spent), count)
    return points[:count].astype(space.dtype)


def _feasible_among(problem: Problem, points: np.ndarray, rng: np.random.Generator) -> np.ndarray:
    violation = np.asarray(feasibility_of(problem, points, rng).violation)
    return points[violation <= 0]


def _among_uniform_points(
    problem: Problem, count: int, rng: np.random.Generator, allowance: int
) -> tuple[np.ndarray, int]:
    """Feasible points and the number of points drawn. It gives up early if the allowance would not yield `count`."""
    batches = [np.empty((0, problem.space.dimension))]
    found = 0
    drawn = 0
    while found < count and drawn < allowance:
        if drawn >= _FIRST_LOOK and found / drawn * allowance < count:
            break
        size = min(max(count, drawn), batch_size(problem.space), allowance - drawn)
        batches.append(_feasible_among(problem, problem.space.uniform(rng, size), rng))
        found += len(batches[-1])
        drawn += size
    return np.concatenate(batches), drawn


def _among_all_points(problem: Problem, count: int, rng: np.random.Generator, size: int) -> np.ndarray:
    batches = numbered_points(problem.space, range(size))
    feasible = np.concatenate([_feasible_among(problem, batch, rng) for batch in batches])
    if not len(feasible):
        raise ValueError(f"none of the {size:,} points of the space is feasible")
    return feasible[rng.integers(len(feasible), size=count)]


def _by_splitting(sampler: Sampler, count: int) -> np.ndarray:
    """Draw from the populations' last points by their weights, and let chains carry the copies apart."""
    for_spreading = min(count * MOST_STEPS, sampler.budget // 4)
    sampler.budget -= for_spreading
    found = split(sampler)
    sampler.budget += for_spreading
    if not found.log_weights.size:
        raise ValueError(
            f"no feasible point was found in {sampler.evaluations:,} evaluations of multilevel splitting, which is no "
            "proof that there is none; allow more evaluations, or give equalities a wider tolerance"
        )
    if not found.is_sure:
        warn(
            "the feasible points may be far from uniform, as the chains that found them mixed poorly or their "
            "populations disagree; allow more evaluations"
        )

    points = found.drawn(sampler, count)
    moves = found.pilot.levels[-1].moves
    acceptance = WANTED_ACCEPTANCE
    tuning_cost = 2 * TUNING_STEPS * len(found.pilot.points.violations)
    if sampler.evaluations_left >= 2 * tuning_cost:
        _, moves, acceptance = tuned(sampler, found.pilot.points, moves, limit=0.0)
    steps = min(_SPREADING * mixing_steps(acceptance, points), sampler.evaluations_left // count)
    return sampler.run(points, moves, 0.0, -math.inf, steps).ends.coordinates
