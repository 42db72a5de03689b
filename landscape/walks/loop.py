"""Take a chunk of walks, and gather what they find into series of equal length."""

from dataclasses import dataclass, field

import numpy as np

from landscape.problems.adapters import AnyProblem
from landscape.problems.calls import stacked
from landscape.problems.overrides import overrides
from landscape.problems.stepwise import Stepwise
from landscape.support.streams import Purpose, stream_keys
from landscape.values.functions import VALUES
from landscape.values.value import Found
from landscape.walks.lanes import shares_in_lanes
from landscape.walks.neighbours import PlusMinusOne
from landscape.walks.one_walk import InstanceWalker
from landscape.walks.starts import start_points
from landscape.walks.walker import Walker


@dataclass
class Walks:
    """A chunk of walks, with a row for each. A walk that is stuck stays where it is until its series end."""

    starts: np.ndarray
    moves: np.ndarray  # how many were accepted
    evaluations: np.ndarray  # the start, and every proposal that was judged
    failures: np.ndarray  # among those
    guessed_distances: np.ndarray  # whether they lead to the walk's best point, as the true best ones are unknown
    series: dict[str, np.ndarray] = field(default_factory=dict)  # (walk, step, ...), named as in `Found`
    met: np.ndarray | None = None  # (walk, constraint): the share of points that meet it


def run_walks(problem: AnyProblem, walker: Walker, indices: range) -> Walks:
    """The walks with these numbers."""
    count = len(indices)
    move_keys = stream_keys(walker.seed, Purpose.MOVE, indices)
    walks = Walks(
        starts=start_points(problem, walker.starts, walker.seed, indices),
        moves=np.full(count, walker.steps - 1),
        evaluations=np.full(count, walker.steps),
        failures=np.zeros(count, int),
        guessed_distances=np.zeros(count, bool),
    )
    if isinstance(problem, Stepwise) and _fits_lanes(problem, walker):
        walks.series["value"] = shares_in_lanes(problem, walker.seed, indices, move_keys, walks.starts, walker.steps)
    else:
        _walk_one_by_one(problem, walker, indices, move_keys, walks)
    return walks


def _fits_lanes(problem: Stepwise, walker: Walker) -> bool:
    """Whether the fast path gives these walks. It calls the step itself, so it would miss a subclass's methods."""
    usual_walk = walker.kind == "random" and walker.neighbour == PlusMinusOne() and walker.value == VALUES["prefix"]
    values_alone = not (walker.with_distances or walker.with_points)
    usual_instances = not any(overrides(problem, method) for method in ("instance", "draw", "draws"))
    return usual_walk and values_alone and usual_instances and problem.compiled


def _walk_one_by_one(problem: AnyProblem, walker: Walker, indices: range, move_keys: np.ndarray, walks: Walks) -> None:
    """Fill `walks`."""
    noise_keys = stream_keys(walker.seed, Purpose.NOISE, indices)
    # Made in one go, since each walk's points push the code that seeds a generator out of the cache.
    movers = [walker.neighbour.mover(problem.space, key) for key in reversed(move_keys)]
    on_instance = None
    shares_met = []
    constraint_series = []
    for row, index in enumerate(indices):
        instance = problem.instance(walker.seed, index) if isinstance(problem, Stepwise) else problem
        if on_instance is None or on_instance.instance is not instance:
            on_instance = InstanceWalker(instance, walker)
        walk = on_instance.walk(walks.starts[row], movers.pop(), noise_keys[row])

        visited = len(walk.found["value"])
        walks.moves[row] = visited - 1
        walks.evaluations[row] = walk.evaluations
        walks.failures[row] = walk.failures
        walks.guessed_distances[row] = on_instance.guesses_distances
        by_constraint = walk.found.pop("constraint_violation", None)
        if by_constraint is not None:
            shares_met.append(_shares_met(by_constraint))
            if walker.with_points:
                constraint_series.append(np.pad(by_constraint, ((0, walker.steps - visited), (0, 0)), "edge"))
        _store_series(walks, row, walk.found, walker.steps)

    if shares_met:
        walks.met = np.nan_to_num(stacked(shares_met), posinf=0)
    if constraint_series:
        walks.series["constraint_violation"] = stacked(constraint_series).reshape(len(indices), walker.steps, -1)


def _shares_met(violations: np.ndarray) -> np.ndarray:
    """The share of a walk's points (step, constraint) that meet each constraint, as one row.

    If every evaluation failed, the number of constraints is unknown. The row is then inf, which `stacked` widens.
    """
    shares = (violations <= 0).mean(axis=0, keepdims=True)
    return np.full_like(shares, np.inf) if np.isinf(violations).all() else shares


def _store_series(walks: Walks, row: int, found: Found, steps: int) -> None:
    """Copy one walk's series into its row. If it got stuck, its last point fills the rest."""
    for name, series in found.items():
        if name not in walks.series:
            walks.series[name] = np.empty((len(walks.starts), steps, *series.shape[1:]))
        stored = walks.series[name][row]
        stored[: len(series)] = series
        if len(series) < steps:
            stored[len(series) :] = series[-1]
