"""A user's simulation object as a stepwise problem.

The loops around a step only ever copy a state and pass it on. So here the state is one reference to a moment of the
simulation, which never changes: a step makes a new moment from a copy of the object, or by a replay.
"""

import copy as copying
import datetime
import math
import warnings
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import Any, Generic, Literal, TypeVar

import numpy as np
from numpy.typing import ArrayLike

from landscape.problems.audit import find_difference, take_steps
from landscape.problems.compiler import StepCompiler, checked_verdict
from landscape.problems.records import Record, as_record
from landscape.problems.stepwise import Stepwise
from landscape.support.fingerprint import fingerprint

Model = TypeVar("Model")
Key = Mapping[str, float] | Sequence[float] | float
_IMPURE = (
    'the simulator does not give the same for the same schedule: {}. If its copies share anything, pass copy="replay" '
    "or a copy function of your own; make must give a fresh start, and whatever is random must come from its rng"
)


@dataclass(frozen=True, eq=False, slots=True)
class _Moment:
    origin: Mapping[str, Any]  # the state of the generator that `make` is given
    key: tuple[float, ...] | None = None  # None at the start
    model: Any = None  # when branching by copy
    before: "_Moment | None" = None  # when branching by replay, with the interval and level that led from there
    choice: tuple[int, int] = (0, 0)


def _as_state(moment: _Moment) -> np.ndarray:
    return np.array([moment], object)


class _Stepper(Generic[Model]):
    """The step of a simulator."""

    def __init__(
        self,
        make: Callable[[np.random.Generator], Model],
        advance: Callable[[Model, int, int], int],
        key: Callable[[Model], Key] | None,
    ) -> None:
        self.make, self.advance, self.key = make, advance, key
        self.copy: Callable[[Model], Model] | None = None
        # A replay keeps one object alive at a time, so `make` may reset and return the same one.
        self.live: tuple[_Moment, Model] | None = None

    def __getstate__(self) -> dict[str, object]:
        return vars(self) | {"live": None}

    def fresh(self, origin: Mapping[str, Any]) -> Model:
        rng, self.live = np.random.Generator(np.random.Philox(0)), None
        rng.bit_generator.state = origin
        try:
            model = self.make(rng)
        except Exception as error:
            raise ValueError(f"make(rng) raised {error!r}") from error
        if model is None:
            raise ValueError("make(rng) must return the simulator, but returned None")
        return model

    def named_key(self, model: Model) -> Mapping[str, float]:
        key = self.key(model) if self.key else ()
        named = key if isinstance(key, Mapping) else {f"state_{at}": value for at, value in enumerate(np.ravel(key))}
        try:
            return {name: float(value) for name, value in named.items()}
        except (TypeError, ValueError) as error:
            raise ValueError(f"key must return numbers, but returned {key!r}") from error

    def key_after(self, model: Model, verdict: object) -> tuple[float, ...]:
        key = tuple(self.named_key(model).values()) if self.key else ()
        if not verdict and any(map(math.isnan, key)):
            raise ValueError("the simulator's key became NaN, which no comparison refuses")
        return key

    def doubts(self, origin: Mapping[str, Any], level: int) -> Iterator[str]:
        """What a look inside the object shows, which verdicts alone may not. A harmless log or clock can show too."""

        def contents(model: Model) -> str:
            return fingerprint(vars(model) if hasattr(model, "__dict__") else model)

        def advanced(model: Model) -> str:
            self.advance(model, 0, level)
            return contents(model)

        if (before := contents(model := self.fresh(origin))) != contents(model):  # it cannot be looked into
            return
        if self.copy and advanced(self.copy(model)) and contents(model) != before:
            yield 'advancing a copy changes the original; if its future depends on that part, pass copy="replay"'
        elif advanced(self.fresh(origin)) != advanced(self.fresh(origin)):
            yield "two fresh objects differ after the same interval; whatever is random must come from the rng of make"

    def _at(self, moment: _Moment) -> Model:
        """An object at this moment that may be changed."""
        if self.copy:
            return self.copy(self.fresh(moment.origin) if moment.model is None else moment.model)
        live, self.live = self.live, None
        if live and live[0] is moment:
            return live[1]
        choices, model = [], self.fresh(moment.origin)
        while moment.before is not None:
            choices.append(moment.choice)
            moment = moment.before
        for interval, level in reversed(choices):  # repair may have skipped an interval
            self.advance(model, interval, level)
        return model

    def __call__(self, state: np.ndarray, interval: int, level: int, data: Record) -> int:
        model, origin = self._at(state[0]), state[0].origin
        verdict = self.advance(model, interval, level)
        key = self.key_after(model, verdict)
        state[0] = _Moment(origin, key, model) if self.copy else _Moment(origin, key, None, state[0], (interval, level))
        self.live = None if self.copy else (state[0], model)
        return verdict


class Simulator(Stepwise):
    """A stepwise problem from a simulation object that keeps its own state.

    It gives all that a `Stepwise` gives, at the speed of Python, so its default sizes are smaller. Before its first
    use it is run on a few schedules, alone and side by side, and refused if the two differ.

    Parameters
    ----------
    make : callable
        `make(rng)` gives a fresh object at the start of the horizon. Whatever is random must come from `rng`.
    advance : callable
        `advance(it, interval, level)` runs one interval on the object. It returns 0, or k if the k-th of
        `constraints` (counted from 1) is violated.
    intervals : int
        The length of a schedule.
    levels : int or sequence of int
        How many levels there are to choose from: one count, or one for each interval.
    constraints : sequence of str
        The names of the constraints.
    copy : callable or "replay", optional
        How to branch. By default the object is deep-copied, or replayed if that fails. A function `copy(it)` of your
        own can be much faster. "replay" makes a fresh object and runs it from the start, and copies nothing.
    key : callable, optional
        `key(it)` gives all the numbers on which the object's future depends, with or without names. With it,
        `state_graph` and `solvers.exact` apply, and `explain` shows these numbers.
    power_kw, interval_minutes, start : optional
        As for `Stepwise`: they open the problem to prices and targets.

    Examples
    --------
    >>> import landscape
    >>> class Tank:
    ...     litres = 10
    >>> def advance(tank, interval, level):
    ...     tank.litres += 10 * level - 10
    ...     return 1 if tank.litres < 0 else 2 if tank.litres > 20 else 0
    >>> problem = landscape.Simulator(
    ...     lambda rng: Tank(), advance, intervals=3, levels=3, constraints=["dry", "full"], key=lambda it: it.litres
    ... )
    >>> print(problem.explain([2, 2, 0]))
    violates full in interval 1
    >>> round(10 ** landscape.state_graph(problem).log10_count)
    17
    """

    def __init__(
        self,
        make: Callable[[np.random.Generator], Model],
        advance: Callable[[Model, int, int], int],
        *,
        intervals: int,
        levels: int | Sequence[int] | np.ndarray,
        constraints: Sequence[str] = ("constraint",),
        copy: Callable[[Model], Model] | Literal["replay"] | None = None,
        key: Callable[[Model], Key] | None = None,
        power_kw: ArrayLike | None = None,
        interval_minutes: float | None = None,
        start: str | datetime.date | None = None,
    ) -> None:
        self._declare(intervals, levels, constraints, power_kw, interval_minutes, start)
        for name, given in {"make": make, "advance": advance, "key": key or make}.items():
            if not callable(given):
                raise ValueError(f"{name} must be a function, got {given!r}")
        if not (copy in (None, "replay") or callable(copy)):
            raise ValueError(f'copy must be a function or "replay", got {copy!r}')
        self._stepper, self.data = _Stepper(make, advance, key), as_record(None)
        self._draw = lambda rng: {}  # every instance has a generator of its own
        self.initial_state, _ = next(self.draws(0, [0]))
        model = self._stepper.fresh(self.initial_state[0].origin)
        self.state_names = tuple(self._stepper.named_key(model))
        self._stepper.copy = copy if callable(copy) else None if copy or not _can_be_copied(model) else copying.deepcopy
        self.compiler = StepCompiler(self._stepper, 1, self.data, len(self.constraints), self._audit, compilable=False)
        self.compiler.checked_step(self.initial_state.copy(), 0, 0, self.data, strict=True)

    def _audit(self) -> None:
        fixed = self.instance()

        def run_alone(levels: list[int]) -> int:
            return min(int(fixed._feasible_intervals(np.array([levels]))[0]), len(levels))

        difference = find_difference(fixed, take_steps(fixed), run_alone)
        if difference:
            raise ValueError(_IMPURE.format(difference))
        for doubt in self._stepper.doubts(self.initial_state[0].origin, int(self.space.counts[0]) - 1):
            warnings.warn(f"the simulator's results may be wrong: {doubt}", stacklevel=2)

    def draw(self, rng: np.random.Generator) -> tuple[np.ndarray, Record]:
        """Initial state and data of one instance."""
        return _as_state(_Moment(rng.bit_generator.state)) if self._draw else self.initial_state.copy(), self.data

    def _feasible_intervals(self, schedules: np.ndarray) -> np.ndarray:
        stepper, passed = self._stepper, np.full(len(schedules), self.intervals)
        for row, schedule in enumerate(schedules.tolist()):
            model = stepper.fresh(self.initial_state[0].origin)
            for interval, level in enumerate(schedule):
                try:
                    verdict = stepper.advance(model, interval, level)
                except Exception as error:
                    raise ValueError(f"advance raised {error!r} after the levels {schedule[: interval + 1]}") from error
                if checked_verdict(verdict, len(self.constraints)):
                    passed[row] = interval
                    break
            else:
                stepper.key_after(model, 0)
        return passed

    def _states_along(self, schedules: np.ndarray) -> np.ndarray:
        if not self.state_names:
            raise ValueError("the states of a Simulator are the numbers of its key; pass key=")
        states = np.empty((len(self.state_names), len(schedules), self.intervals + 1))
        for row, schedule in enumerate(schedules.tolist()):
            model = self._stepper.fresh(self.initial_state[0].origin)
            states[:, row, 0] = self._stepper.key_after(model, 1)
            for interval, level in enumerate(schedule):
                self._stepper.advance(model, interval, level)
                states[:, row, interval + 1] = self._stepper.key_after(model, 1)
        return states

    def state_keys(self, states: np.ndarray) -> np.ndarray:
        """What `key` gave for states (count, 1); without a key, no numbers."""
        stepper = self._stepper
        keys = [
            tuple(stepper.named_key(stepper.fresh(moment.origin)).values()) if moment.key is None else moment.key
            for moment in states[:, 0]
        ]
        if {len(key) for key in keys} - {len(self.state_names)}:
            raise ValueError(f"key must always return {len(self.state_names)} numbers, as it does at the start")
        return np.array(keys, float).reshape(len(states), len(self.state_names))

    def _shown(self, states: np.ndarray) -> np.ndarray:
        return self.state_keys(states)


def _can_be_copied(model: object) -> bool:
    try:
        copying.deepcopy(model)
    except Exception:  # locks, sockets and handles of compiled libraries each refuse in their own way
        return False
    return True
