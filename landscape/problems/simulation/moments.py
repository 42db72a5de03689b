"""Simulate each prefix of a schedule once.

The loops around a step only ever copy a state and pass it on. So a simulator's state is a reference to a `Moment`: a
node in the tree of schedule prefixes, which knows the step that led to it. To step on from a moment, the user's object
must be brought there. It is resumed from the nearest snapshot on the way back to the start, and the remaining steps
are replayed. With the levels 2, 0, 1 simulated and a snapshot after 2:

    start ──2──▶ snapshot ──0──▶ ● ──1──▶ ●        2, 0, 1 again:  no call at all
                                 └───2──▶ ○        2, 0, 2:        resume, replay 0, then advance by 2

A model that has no snapshots is the same mechanism, with `make` as the only way back.
"""

import threading
from collections.abc import Iterator
from typing import Any

import numpy as np

from landscape.problems.records import Record
from landscape.problems.simulation.model import Model, Origin
from landscape.problems.simulation.snapshots import Snapshots
from landscape.problems.simulation.strategy import Strategy

MOST_STEPS = 100_000  # that are remembered, at about 300 bytes each
IMPURE = (
    'the simulator does not give the same for the same schedule: {}. If its copies share anything, pass copy="replay" '
    "or a copy function of your own; save must hold all that changes, make must give a fresh start, and whatever is "
    "random must come from its rng"
)


class Moment:
    """A point in the simulation of one instance: its start, or the end of a step. It never changes."""

    __slots__ = ("__weakref__", "before", "interval", "key", "level", "start", "verdict")

    def __init__(
        self, before: "Moment", interval: int, level: int, verdict: int, key: tuple[float, ...] | None
    ) -> None:
        self.start: Start = before.start
        self.before = before
        self.interval = interval
        self.level = level
        self.verdict = verdict
        self.key = key  # None after a failure

    def levels(self) -> list[int]:
        """The levels that led here."""
        levels = []
        moment = self
        while not isinstance(moment, Start):
            levels.append(moment.level)
            moment = moment.before
        return levels[::-1]


class Start(Moment):
    """The moment before the first interval. What is remembered belongs to one such object, not to equal ones."""

    __slots__ = ("origin",)

    def __init__(self, origin: Origin) -> None:
        self.origin = origin
        self.verdict = 0

    @property
    def start(self) -> "Start":  # type: ignore[override]
        return self

    def __reduce__(self) -> tuple[type, tuple[Origin]]:
        return Start, (self.origin,)


class Simulation:
    """One instance of a simulator at work: the user's object, and what is remembered of the steps so far."""

    def __init__(self, model: Model, strategy: Strategy, start: Start) -> None:
        self.model = model
        self.strategy = strategy
        self.start = start
        self._steps: dict[tuple[Moment, int, int], Moment] = {}
        self._snapshots = Snapshots()
        self._start_snapshot: Any = None  # outside the budget, as all else can be replayed from it
        self._start_key: tuple[float, ...] | None = None
        self._it: Any = None
        self._it_is_at: Moment | None = None  # None if the object is not known to be anywhere
        self._it_is_copy = False
        self._steps_since_snapshot = 0

    def step(self, moment: Moment, interval: int, level: int, spacing: float) -> Moment:
        """The moment after one more interval. A snapshot is taken once `spacing` steps have passed without one."""
        if moment is self.start:
            self._it_is_at = None  # between schedules, other code may have touched an object that `make` reuses
        known = self._steps.get((moment, interval, level))
        if known is not None:
            return known

        self._go_to(moment)
        if self._steps_since_snapshot >= spacing:  # after a long replay, which the next level is then spared
            self._take_snapshot(moment)
            self._go_to(moment)
        verdict = self._advance(moment, interval, level)
        after = Moment(moment, interval, level, verdict, self.model.key_after(self._it, verdict))
        self._it_is_at = after
        if not verdict and self._steps_since_snapshot >= spacing:
            self._take_snapshot(after)

        if self.strategy.remembers_steps:
            if len(self._steps) == MOST_STEPS:
                self._steps.clear()
            self._steps[moment, interval, level] = after
        return after

    def follow(self, levels: list[int]) -> Iterator[Moment]:
        """The moments after each interval of a schedule. It goes on past violations, but not past a failure."""
        moment: Moment = self.start
        spacing = self.strategy.run_spacing if self.strategy.remembers_steps else np.inf
        for interval, level in enumerate(levels):
            moment = self.step(moment, interval, level, spacing)
            yield moment
            if moment.key is None:
                return

    def end_of(self, levels: list[int]) -> Moment:
        """The moment after a schedule, or after its first violation."""
        for moment in self.follow(levels):
            if moment.verdict:
                break
        return moment

    def feasible_intervals(self, levels: list[int]) -> int:
        """The number of intervals before a schedule's first violation."""
        if not self.strategy.remembers_steps:
            return self.model.run_until_violation(self.borrow(self.start), levels)
        end = self.end_of(levels)
        return end.interval if end.verdict else len(levels)

    def start_key(self) -> tuple[float, ...]:
        """The key before the first interval."""
        if self._start_key is None:
            self._start_key = self.model.key_of(self.borrow(self.start))
        return self._start_key

    def borrow(self, moment: Moment) -> Any:
        """The object at a moment, which the caller may change. Unless it is a copy, the next call takes it back."""
        self._go_to(moment)
        self._it_is_at = None
        return self._it

    def distrust_object(self) -> None:
        """Note that `make` is called from elsewhere, which may reset or close the object in use here."""
        self._it_is_at = None
        if self.model.restore is not None:
            self._snapshots = Snapshots()
            self._start_snapshot = None

    def _go_to(self, moment: Moment) -> None:
        """Bring the object to a moment, from the nearest point on the way there that is at hand."""
        to_replay = []
        nearest = moment
        while nearest is not self._it_is_at and nearest is not self.start and nearest not in self._snapshots:
            to_replay.append(nearest)
            nearest = nearest.before
        if nearest is not self._it_is_at:
            self._resume(nearest)
        for past in reversed(to_replay):
            verdict = self._advance(past.before, past.interval, past.level)
            if verdict != past.verdict:
                change = f"after the levels {past.levels()}, advance returned {past.verdict}, and then {verdict}"
                raise ValueError(IMPURE.format(change))
        self._it_is_at = moment

    def _resume(self, moment: Moment) -> None:
        """Set the object to the start, or to a moment that has a snapshot."""
        self._it_is_at = None
        self._steps_since_snapshot = 0
        snapshot = self._start_snapshot if moment is self.start else self._snapshots.use(moment)
        if snapshot is not None:
            self._it = self.model.resume(self._it, snapshot)
            self._it_is_copy = self.model.copy is not None
            return
        self._it = self.model.fresh(self.start.origin)
        self._it_is_copy = False
        if self.strategy.keeps_start:
            self._start_snapshot = self.model.snapshot(self._it)

    def _advance(self, moment: Moment, interval: int, level: int) -> int:
        self._it_is_at = None  # in case of an exception or Ctrl-C halfway
        self._steps_since_snapshot += 1
        return self.model.run_interval(self._it, interval, level, moment.levels)

    def _take_snapshot(self, moment: Moment) -> None:
        self._steps_since_snapshot = 0
        if self._it_is_copy:  # nobody else has it, so it can be the snapshot, and is only copied if needed again
            self._it_is_at = None
            self._snapshots.add(moment, self._it)
        else:
            self._snapshots.add(moment, self.model.snapshot(self._it))


class _Current(threading.local):
    """A thread has one simulation at a time. That bounds the memory, and lets `make` return the same object again."""

    simulation: Simulation | None = None


_current = _Current()


def leave_simulation() -> None:
    """Call this before `make` is called outside a `Simulation`."""
    if _current.simulation is not None:
        _current.simulation.distrust_object()


class Stepper:
    """A model as a step function `(state, interval, level, data)`, whose state is an array of one moment."""

    def __init__(self, model: Model) -> None:
        self.model = model
        self.strategy = Strategy()  # until the audit has shown that snapshots can be trusted
        self.fastest_strategy: Strategy | None = None  # by the timings, once there are any

    def __fingerprint__(self) -> Model:
        return self.model

    def __call__(self, state: np.ndarray, interval: int, level: int, data: Record) -> int:
        moment = state[0]
        after = self.simulation(moment).step(moment, interval, level, self.strategy.branch_spacing)
        state[0] = after
        return after.verdict

    def simulation(self, moment: Moment) -> Simulation:
        """The simulation of the instance that this moment belongs to. Any other is forgotten."""
        current = _current.simulation
        if current is None or current.start is not moment.start or current.strategy is not self.strategy:
            current = Simulation(self.model, self.strategy, moment.start)
            _current.simulation = current
        return current

    def run_alone(self, start: Start, levels: list[int]) -> tuple[Any, int]:
        """A fresh object after these levels or their first violation, and the number of feasible intervals."""
        leave_simulation()
        it = self.model.fresh(start.origin)
        return it, self.model.run_until_violation(it, levels)
