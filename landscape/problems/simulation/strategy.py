"""Decide from a few timings what is worth remembering of a simulator. That changes its speed, never a result."""

import math
import statistics
import time
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from landscape.problems.simulation.model import Model, Origin

_ROUNDS = 3
_STEPS_A_ROUND = 4
_SLOW_STEP_SECONDS = 20e-6  # several times what it costs to remember a step
_STEPS_PER_SNAPSHOT_TIME = 4  # so that snapshots which are never used add about a quarter to a run


@dataclass(frozen=True)
class Strategy:
    """What to remember. The default remembers nothing, and replays every branch on a fresh object."""

    remembers_steps: bool = False  # their verdicts and keys
    keeps_start: bool = False  # as a snapshot, in place of further calls of `make`
    run_spacing: float = math.inf  # steps between snapshots along whole schedules, as in walks
    branch_spacing: float = math.inf  # the same for callers that try several levels from one moment, as ants do

    @property
    def speeds_up_runs(self) -> bool:
        """Whether whole schedules run faster than each on a fresh object."""
        return self.remembers_steps or self.keeps_start


class Costs(NamedTuple):
    """The time of one call."""

    make_seconds: float
    step_seconds: float
    snapshot_seconds: float  # to take one and resume from it; infinite if the model has no snapshots


def measure_costs(model: Model, origin: Origin, counts: np.ndarray) -> Costs:
    """Time the first intervals at the lowest, middle and highest level. `counts` are the levels of each interval."""
    make_seconds = []
    allowed_seconds = []
    refused_seconds = []
    snapshot_seconds = [math.inf]
    for height in np.linspace(0, 1, _ROUNDS):
        started = time.perf_counter()
        it = model.fresh(origin)
        make_seconds.append(time.perf_counter() - started)
        if model.has_snapshots:
            snapshot_seconds.append(_time_snapshot(model, it))

        levels = [round(height * (count - 1)) for count in counts[:_STEPS_A_ROUND].tolist()]
        for interval, level in enumerate(levels):
            started = time.perf_counter()
            verdict = model.run_interval(it, interval, level, levels.copy)
            seconds = time.perf_counter() - started
            if verdict:
                refused_seconds.append(seconds)
                break
            allowed_seconds.append(seconds)
    # A refusal may come before the costly part of a step.
    step_seconds = statistics.median(allowed_seconds or refused_seconds)
    return Costs(min(make_seconds), step_seconds, min(snapshot_seconds))


def _time_snapshot(model: Model, it: object) -> float:
    started = time.perf_counter()
    snapshot = model.snapshot(it)
    if model.restore is not None:  # with copies, the used object itself becomes the snapshot
        model.resume(it, snapshot)
    return time.perf_counter() - started


def choose_strategy(costs: Costs, intervals: int, restores_in_place: bool) -> Strategy:
    """Take a snapshot only where it is cheaper than the steps that it saves."""
    remembers_steps = costs.step_seconds > _SLOW_STEP_SECONDS
    if costs.snapshot_seconds == math.inf:
        return Strategy(remembers_steps)

    # A saved state may only fit the object that it came from, so such an object is made once.
    keeps_start = restores_in_place or costs.snapshot_seconds < costs.make_seconds
    snapshot_in_steps = costs.snapshot_seconds / max(costs.step_seconds, 1e-9)
    run_spacing = max(1, math.floor(_STEPS_PER_SNAPSHOT_TIME * snapshot_in_steps))
    mean_replay_steps = intervals / 2
    branch_spacing = 1 if snapshot_in_steps < mean_replay_steps else math.inf
    return Strategy(remembers_steps, keeps_start, run_spacing, branch_spacing)
