"""The walk loop: a start, a move and an acceptance rule."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from landscape.problems.adapters import AnyProblem
from landscape.problems.calls import stacked
from landscape.problems.stepwise import Stepwise
from landscape.support.streams import Purpose, stream_keys
from landscape.values.functions import Found, evaluator
from landscape.walks.lanes import shares_in_lanes
from landscape.walks.neighbours import Mover, Neighbour, PlusMinusOne
from landscape.walks.starts import Starts, start_points

# A rule sees, for each proposal, the signs of its gain in value and of its relief of the violation; 1 is better.
Rule = Callable[[np.ndarray, np.ndarray], np.ndarray]
KINDS: dict[str, Rule | None] = {
    "random": None,  # every move is taken
    "uniform": None,
    "latin_hypercube": None,
    "adaptive": lambda gain, relief: gain > 0,
    "neutral": lambda gain, relief: gain == 0,
    "feasibility_first": lambda gain, relief: np.where(relief == 0, gain, relief) > 0,
}
BATCH_ELEMENTS = 2**18  # of the points evaluated in one call; fixed, as a function's rounding may depend on it


@dataclass(frozen=True)
class Walker:
    """How to walk, and what to keep besides the values."""

    steps: int
    seed: int
    neighbour: Neighbour
    value: str
    kind: str = "random"
    starts: Starts = None
    patience: int = 1000
    with_distances: bool = False
    with_points: bool = False  # and with the violation of each constraint


@dataclass
class Walks:
    """A chunk of walks. A walk that is stuck stays where it is until its series end."""

    starts: np.ndarray
    series: dict[str, np.ndarray]  # (walk, step, ...)
    moves: np.ndarray  # how many were accepted
    evaluations: np.ndarray  # the start, and every proposal that was judged
    failures: np.ndarray  # among those
    met: np.ndarray | None = None  # (walk, constraint): the share of points that meet it


def instance_of(problem: AnyProblem, seed: int, index: int) -> AnyProblem:
    """The problem that walk number `index` sees."""
    return problem.instance(seed, index) if isinstance(problem, Stepwise) else problem


def run_walks(problem: AnyProblem, walker: Walker, indices: range) -> Walks:
    """The walks with these numbers."""
    keys, starts = (
        stream_keys(walker.seed, Purpose.MOVE, indices),
        start_points(problem, walker.starts, walker.seed, indices),
    )
    walks = Walks(starts, {}, *(np.full(len(indices), count) for count in (walker.steps - 1, walker.steps, 0)))
    plain = (walker.kind, walker.neighbour, walker.value) == ("random", PlusMinusOne(), "prefix")
    if (
        plain
        and not (walker.with_distances or walker.with_points)
        and isinstance(problem, Stepwise)
        and problem.compiled
    ):
        walks.series["value"] = shares_in_lanes(problem, walker.seed, indices, keys, starts, walker.steps)
        return walks

    noise_keys, met, constraints = stream_keys(walker.seed, Purpose.NOISE, indices), [], []
    # Made in one go, since each walk's points push the code that seeds a generator out of the cache.
    movers = [walker.neighbour.mover(problem.space, key) for key in reversed(keys)]
    for row, index in enumerate(indices):
        instance = instance_of(problem, walker.seed, index)
        found, walks.evaluations[row], walks.failures[row] = _walk(
            instance, walker, starts[row], movers.pop(), noise_keys[row]
        )
        taken = len(found["value"])
        walks.moves[row] = taken - 1
        if (table := found.pop("constraint_violation", None)) is not None:
            met.append(np.where(np.isinf(table).all(), np.inf, (table <= 0).mean(axis=0, keepdims=True)))
            if walker.with_points:
                constraints.append(np.pad(table, ((0, walker.steps - taken), (0, 0)), "edge"))
        for name, series in found.items():
            if not row:
                walks.series[name] = np.empty((len(indices), walker.steps, *series.shape[1:]))
            walks.series[name][row, :taken] = series
            if taken < walker.steps:
                walks.series[name][row, taken:] = series[-1]
    if met:
        walks.met = np.nan_to_num(stacked(met), posinf=0)  # inf stood for a walk on which everything failed
    if constraints:
        walks.series["constraint_violation"] = stacked(constraints).reshape(len(indices), walker.steps, -1)
    return walks


def _walk(
    problem: AnyProblem, walker: Walker, start: np.ndarray, move: Mover, noise_key: np.uint64
) -> tuple[Found, int, int]:
    """What was found at the points of one walk, and its numbers of evaluations and of failures."""
    accepts, batch = KINDS[walker.kind], max(1, BATCH_ELEMENTS // start.size)
    optima = None if isinstance(problem, Stepwise) else problem.optima
    # Points that nothing else needs are written once, in the type that the function receives.
    disposable = not (accepts or walker.with_distances or walker.with_points or isinstance(problem, Stepwise))
    evaluate = evaluator(problem, walker.value, noise_key, disposable)
    parts: list[Found] = []

    def record(points: np.ndarray, found: Found) -> None:
        if walker.with_distances and optima is not None:
            found["distance"] = np.min([problem.space.distance(points, optimum) for optimum in optima], axis=0)
        if walker.with_points or (walker.with_distances and optima is None):
            found["point"] = points
        parts.append(found)

    point = start.astype(problem.space.dtype) if disposable else start
    record(start[None], evaluate(point[None].copy()))
    taken, refused, rejections, failures = 1, 0, 0, 0
    while taken < walker.steps and refused < walker.patience:
        # Under a rule, proposals come in growing batches, so few are wasted while most are accepted.
        count = walker.steps - taken if accepts is None else min(refused + 2, walker.patience - refused)
        points = move(point, min(count, batch), accepts is None)
        last, found = points[-1].copy(), evaluate(points)
        if accepts is not None:
            maximize = problem.maximize and walker.value != "violation"
            chosen = np.flatnonzero(accepts(*_improvement(found, parts[-1], maximize)))[:1]
            rejected = int(chosen[0]) if chosen.size else len(points)
            refused, rejections = 0 if chosen.size else refused + rejected, rejections + rejected
            failures += int(np.isnan(found["value"][:rejected]).sum())
            points, found = points[chosen], {name: series[chosen] for name, series in found.items()}
        if len(points):
            record(points, found)
            point, taken = last if accepts is None else points[0], taken + len(points)

    joined = {
        name: (stacked if name == "constraint_violation" else np.concatenate)([part[name] for part in parts])
        for name in parts[0]
    }
    if walker.with_distances and optima is None:
        points = joined["point"] if walker.with_points else joined.pop("point")
        best = _merit(joined.get("objective", joined["value"]), problem.maximize).argmax()
        joined["distance"] = problem.space.distance(points, points[best])
    return joined, taken + rejections, failures + ("violation" in joined and int(np.isnan(joined["value"]).sum()))


def _merit(values: np.ndarray, maximize: bool) -> np.ndarray:
    """Higher is better, and a failure is worst."""
    return np.fmax(values if maximize else -values, -np.inf)


def _improvement(proposals: Found, current: Found, maximize: bool) -> tuple[np.ndarray, np.ndarray]:
    def sign(new: np.ndarray, old: np.ndarray) -> np.ndarray:
        return (new > old[-1]).astype(int) - (new < old[-1])

    gain = sign(*(_merit(found["value"], maximize) for found in (proposals, current)))
    if "violation" not in current:
        return gain, np.zeros_like(gain)
    return gain, sign(*(-np.maximum(found["violation"], 0) for found in (proposals, current)))
