"""The stepwise problem."""

import copy
import datetime
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import Self

import numpy as np
from numpy.typing import ArrayLike

from landscape.problems.audit import audit, try_corners, try_past_violations
from landscape.problems.compiler import PYTHON, StepCompiler, checked_verdict
from landscape.problems.loops import count_feasible, record_states
from landscape.problems.records import Record, as_record, frozen
from landscape.problems.spaces import Grid
from landscape.support.checks import finite_array, one_of, read_only, real, whole
from landscape.support.limits import check_memory, limited
from landscape.support.streams import Purpose, generators, stream_keys


@dataclass(frozen=True)
class Explanation:
    """What a schedule does, up to its first violation."""

    feasible_intervals: int  # also the index of the violating interval, if there is one
    constraint: str | None  # None for a feasible schedule
    states: dict[str, np.ndarray]  # at the start, and after each interval up to and including the violating one

    @property
    def feasible(self) -> bool:
        return self.constraint is None

    def __str__(self) -> str:
        if self.feasible:
            return f"feasible for all {self.feasible_intervals} intervals"
        return f"violates {self.constraint} in interval {self.feasible_intervals}"


class Stepwise:
    """A problem whose schedules are checked one interval after another.

    From this one step come partial feasibility (Eq. 5 of Bremer and Lehnhoff, 2021), compiled walks, the ants, counts
    and optima. Before its first use, the step is tried on a few whole schedules, and refused if it breaks the rules.

    Parameters
    ----------
    step : callable
        `step(state, interval, level, data)` changes the float array `state` in place. It returns 0, or k if the k-th
        of `constraints` (counted from 1) is violated. It must have no other effect, since it is also called for
        choices that are then dropped. `data` may be left out of its signature.
    initial_state : mapping or sequence of float
        The state before the first interval, with or without names.
    intervals : int
        The length of a schedule.
    levels : int or sequence of int
        How many levels there are to choose from: one count, or one for each interval.
    data : mapping, optional
        Numbers, strings and arrays that the step needs. It receives them as a named tuple.
    constraints : sequence of str
        The names of the constraints.
    draw : callable, optional
        `draw(rng)` gives the random parts of one instance: new values for named state entries or data fields.
    power_kw : array, optional
        The electrical power of each level, or of each (interval, level); consumption is negative. With it, the price
        and target objectives of `models` and the command `landscape solve` apply.
    interval_minutes : float, optional
        The length of an interval; needed with `power_kw`.
    start : str or timestamp, optional
        When the first interval begins; needed for prices and targets that come with dates.

    Examples
    --------
    >>> import landscape
    >>> def step(state, interval, level):
    ...     state[0] += level
    ...     return 1 if state[0] > 3 else 0
    >>> problem = landscape.Stepwise(step, {"used": 0}, intervals=4, levels=3, constraints=["budget"])
    >>> print(problem([1, 2, 1, 0]), problem.explain([1, 2, 1, 0]))
    0.5 violates budget in interval 2
    """

    maximize = True  # partial feasibility is better when higher

    def __init__(
        self,
        step: Callable[..., int],
        initial_state: Mapping[str, float] | Sequence[float] | np.ndarray,
        *,
        intervals: int,
        levels: int | Sequence[int] | np.ndarray,
        data: Mapping[str, object] | None = None,
        constraints: Sequence[str] = ("constraint",),
        draw: Callable[[np.random.Generator], Mapping[str, object]] | None = None,
        power_kw: ArrayLike | None = None,
        interval_minutes: float | None = None,
        start: str | datetime.date | None = None,
    ) -> None:
        self._declare(intervals, levels, constraints, power_kw, interval_minutes, start)
        if not isinstance(initial_state, Mapping):
            values = np.atleast_1d(initial_state)
            initial_state = {f"state_{entry}": value for entry, value in enumerate(values)}
        self.state_names = tuple(initial_state)
        self.initial_state = finite_array("initial_state", list(initial_state.values())).astype(float)
        if self.initial_state.ndim != 1:
            raise ValueError("each entry of initial_state must be a single number")
        self.data = as_record(data)
        self._draw = draw
        state_size = limited("state size", len(self.state_names))
        self.compiler = StepCompiler(step, state_size, self.data, len(self.constraints), self._audit)
        try_corners(self, step)

    def _declare(
        self,
        intervals: int,
        levels: int | Sequence[int] | np.ndarray,
        constraints: Sequence[str],
        power_kw: ArrayLike | None,
        interval_minutes: float | None,
        start: str | datetime.date | None,
    ) -> None:
        """Check and keep the arguments that a `Simulator` has too."""
        self.space = Grid(limited("intervals", intervals), levels)
        self.constraints = (constraints,) if isinstance(constraints, str) else tuple(constraints)
        if power_kw is None:
            return
        powers = finite_array("power_kw", power_kw)
        shape = (self.intervals, int(self.space.counts.max()))
        if powers.shape not in (shape, shape[1:]):
            raise ValueError(f"power_kw needs the shape {shape[1:]} or {shape}, got {powers.shape}")
        minutes = real("interval_minutes, which power_kw needs,", interval_minutes, positive=True)
        table = np.broadcast_to(read_only(powers, float), shape)
        # Only a problem that has these is `Powered`, and a subclass may bring its own as properties.
        vars(self).update(power_table=table, horizon=self.intervals, interval_minutes=minutes, start=start)

    def _audit(self) -> None:
        audit(self.instance())

    @property
    def intervals(self) -> int:
        return self.space.dimension

    @property
    def compiled(self) -> bool:
        """Whether numba could compile the step."""
        return self.compiler.mode != PYTHON

    def __call__(self, schedule: ArrayLike, *, seed: int = 0, instance: int = 0) -> np.ndarray:
        """Partial feasibility of a schedule or a batch (..., intervals); `seed` and `instance` fix random parts."""
        schedules = self.space.check(schedule, "schedule")
        shares = self.instance(seed, instance).evaluate(schedules.reshape(-1, self.intervals))
        return shares.reshape(schedules.shape[:-1])[()]

    def evaluate(self, schedules: np.ndarray) -> np.ndarray:
        """Partial feasibility of checked int16 schedules (count, intervals)."""
        return self._feasible_intervals(schedules) / self.intervals

    def _feasible_intervals(self, schedules: np.ndarray) -> np.ndarray:
        return count_feasible(self.compiler, schedules, self.initial_state, self.data)

    def states(self, schedules: ArrayLike, *, seed: int = 0, instance: int = 0) -> dict[str, np.ndarray]:
        """The states along many schedules at once, also past a violation.

        A refused step leaves the state as the step function left it, and the next interval goes on from there.

        Parameters
        ----------
        schedules : array (..., intervals)
            One schedule, or a batch.
        seed, instance : int
            They fix the problem's random parts.

        Returns
        -------
        dict of numpy.ndarray
            By name, an array (..., intervals + 1): the entry at the start, and after each interval. For a `Simulator`,
            the entries are the numbers of its `key`.

        Examples
        --------
        >>> import landscape
        >>> def step(state, interval, level):
        ...     state[0] += level
        ...     return 1 if state[0] > 3 else 0
        >>> problem = landscape.Stepwise(step, {"used": 0}, intervals=4, levels=3)
        >>> problem.states([[1, 2, 1, 2], [0, 0, 1, 0]])["used"].tolist()
        [[0.0, 1.0, 3.0, 4.0, 6.0], [0.0, 0.0, 0.0, 1.0, 1.0]]
        """
        checked = self.space.check(schedules, "schedules")
        rows = checked.reshape(-1, self.intervals)
        size_bytes = 8 * len(self.state_names) * len(rows) * (self.intervals + 1)
        check_memory("the table of states", size_bytes, "pass fewer schedules at once")
        entries = self.instance(seed, instance)._states_along(rows)
        shape = (*checked.shape[:-1], self.intervals + 1)
        return {name: entry.reshape(shape) for name, entry in zip(self.state_names, entries, strict=True)}

    def _states_along(self, schedules: np.ndarray) -> np.ndarray:
        """An array (entry, schedule, intervals + 1)."""
        if self.compiled and not self.compiler.tried_past_violations:
            try_past_violations(self)
            self.compiler.tried_past_violations = True
        return record_states(self.compiler, schedules, self.initial_state, self.data)

    def explain(self, schedule: ArrayLike, *, seed: int = 0, instance: int = 0) -> Explanation:
        """The states that one schedule passes through, its first violation and the constraint violated."""
        levels = self.space.check(schedule, "schedule")
        if levels.ndim != 1:
            raise ValueError(f"explain takes one schedule, got shape {levels.shape}")
        fixed = self.instance(seed, instance)
        trace = [fixed.initial_state]
        feasible_intervals = 0
        violation = 0
        for interval, level in enumerate(levels.tolist()):
            state = trace[-1].copy()
            violation = fixed.checked_step(state, interval, level)
            trace.append(state)
            if violation:
                break
            feasible_intervals += 1
        entries = self._shown(np.array(trace)).T
        states = dict(zip(self.state_names, entries, strict=True))
        return Explanation(feasible_intervals, self.constraint_name(violation), states)

    def _shown(self, states: np.ndarray) -> np.ndarray:
        """The numbers that `explain` shows for states (count, entry)."""
        return states

    def state_keys(self, states: np.ndarray) -> np.ndarray:
        """The numbers of states (count, entry) on which the future depends; states with equal keys are merged.

        That is the whole state. A subclass may leave out what it only keeps for the record.
        """
        return states

    def constraint_name(self, violation: int) -> str | None:
        """The name behind a number that `step` returned."""
        if checked_verdict(violation, len(self.constraints)) == 0:
            return None
        return self.constraints[violation - 1]

    def instance(self, seed: int = 0, index: int = 0) -> Self:
        """The problem with its random parts fixed as walk or run number `index` of this `seed` has them."""
        if self._draw is None:
            return self
        index = whole("instance", index, 0)
        fixed = copy.copy(self)
        fixed.initial_state, fixed.data = next(self.draws(seed, [index]))
        fixed._draw = None
        return fixed

    def draws(self, seed: int, indices: Iterable[int]) -> Iterator[tuple[np.ndarray, Record]]:
        """Initial state and data of each instance."""
        for rng in generators(stream_keys(seed, Purpose.INSTANCE, indices)):
            yield self.draw(rng)

    def draw(self, rng: np.random.Generator) -> tuple[np.ndarray, Record]:
        """Initial state and data of one instance; the data is `self.data` itself if no part of it is random."""
        state = self.initial_state.copy()
        data = self.data
        drawn = self._draw(rng) if self._draw else {}
        for name, value in drawn.items():
            if name in self.state_names:
                state[self.state_names.index(name)] = value
                continue
            one_of("name returned by draw", name, (*self.state_names, *data._fields))
            value = frozen(value)
            declared = getattr(data, name)
            if isinstance(declared, np.ndarray) and np.shape(value) != declared.shape:
                raise ValueError(f"draw gave {name} the shape {np.shape(value)}, but data has {declared.shape}")
            data = data._replace(**{name: value})
        return state, data

    def checked_step(self, state: np.ndarray, interval: int, level: int) -> int:
        """One uncompiled step, with errors that name the input."""
        return self.compiler.checked_step(state, interval, level, self.data)
