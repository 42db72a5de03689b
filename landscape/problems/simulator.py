"""A user's simulation object as a stepwise problem. The package `simulation` beside this file runs it."""

import copy as copying
import dataclasses
import datetime
import math
from collections.abc import Callable, Sequence
from typing import Any, Literal, TypeVar

import numpy as np
from numpy.typing import ArrayLike

from landscape.problems.compiler import PYTHON, StepCompiler
from landscape.problems.records import Record, as_record
from landscape.problems.simulation.model import Key, Model
from landscape.problems.simulation.moments import Moment, Simulation, Start, Stepper, leave_simulation
from landscape.problems.simulation.strategy import Strategy, choose_strategy, measure_costs
from landscape.problems.simulation.trust import audit_simulator
from landscape.problems.stepwise import Stepwise
from landscape.support.checks import one_of
from landscape.support.fingerprint import fingerprint

It = TypeVar("It")  # the user's object
_FAILURE = "failure"


class _PlainLoops(StepCompiler):
    """Hands out loops for a `Stepper`, which is never compiled, and whose errors already name their cause."""

    def checked_step(self, state: np.ndarray, interval: int, level: int, data: Record, strict: bool = False) -> int:
        return self.step(state, int(interval), int(level), data)

    def _new_digest(self) -> str:
        return fingerprint(self.step)

    def _known_mode(self) -> str:
        return PYTHON


class Simulator(Stepwise):
    """A stepwise problem from a simulation object that keeps its own state.

    It gives all that a `Stepwise` gives, at the speed of Python, so its default sizes are smaller. Before its first
    use it is run on a few schedules, alone and side by side, and refused if the two differ.

    An instance remembers the beginnings of schedules that it has simulated, in about 160 MB at most, where that is
    faster than simulating them again.

    Parameters
    ----------
    make : callable
        `make(rng)` gives a fresh object at the start of the horizon. Whatever is random must come from `rng`.
    advance : callable
        `advance(it, interval, level)` runs one interval on the object. It returns 0, or k if the k-th of
        `constraints` (counted from 1) is violated. False counts as 0, and True as 1.
    intervals : int
        The length of a schedule.
    levels : int or sequence of int
        How many levels there are to choose from: one count, or one for each interval.
    constraints : sequence of str
        The names of the constraints.
    copy : callable or "replay", optional
        How to branch. By default the object is deep-copied, or replayed if that fails. A function `copy(it)` of your
        own can be much faster. "replay" makes a fresh object and runs it from the start, and copies nothing.
    save, restore : callable, optional
        In place of `copy`, for a model that cannot be copied, such as an FMU. `save(it)` returns its state, and
        `restore(it, saved)` puts the same object back into that state, as often as needed.
    on_failure : {"raise", "infeasible"}
        What an exception in `advance` does. With "infeasible" it violates a further constraint, called "failure".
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
        make: Callable[[np.random.Generator], It],
        advance: Callable[[It, int, int], int],
        *,
        intervals: int,
        levels: int | Sequence[int] | np.ndarray,
        constraints: Sequence[str] = ("constraint",),
        copy: Callable[[It], It] | Literal["replay"] | None = None,
        save: Callable[[It], Any] | None = None,
        restore: Callable[[It, Any], object] | None = None,
        on_failure: str = "raise",
        key: Callable[[It], Key] | None = None,
        power_kw: ArrayLike | None = None,
        interval_minutes: float | None = None,
        start: str | datetime.date | None = None,
    ) -> None:
        self._declare(intervals, levels, constraints, power_kw, interval_minutes, start)
        _check_functions(make=make, advance=advance)
        optional = {"key": key, "save": save, "restore": restore}
        _check_functions(**{name: given for name, given in optional.items() if given is not None})
        _check_branching(copy, save, restore)
        own_constraints = len(self.constraints)
        failure = None
        if one_of("on_failure", on_failure, ("raise", "infeasible")) == "infeasible":
            name = f"{_FAILURE}_" if _FAILURE in self.constraints else _FAILURE
            self.constraints += (name,)
            failure = len(self.constraints)
        own_copy = copy if callable(copy) else None
        model = Model(make, advance, key, own_copy, save, restore, own_constraints, failure)

        self.data = as_record(None)
        self._draw = _no_named_parts
        self.initial_state, _ = next(self.draws(0, [0]))
        leave_simulation()
        it = model.fresh(self._start.origin)
        self.state_names = model.key_names(it)
        if copy is None and save is None and _can_be_copied(it):
            model = dataclasses.replace(model, copy=copying.deepcopy)
        if own_copy or save:
            it = model.resume(it, model.snapshot(it))
        model.run_until_violation(it, [0])  # so that a plain mistake shows at once

        self._stepper = Stepper(model)
        self.compiler = _PlainLoops(self._stepper, 1, self.data, len(self.constraints), self._audit)

    @property
    def _start(self) -> Start:
        return self.initial_state[0]

    def draw(self, rng: np.random.Generator) -> tuple[np.ndarray, Record]:
        """Initial state and data of one instance."""
        if self._draw is None:
            return self.initial_state.copy(), self.data
        return np.array([Start(rng.bit_generator.state)], object), self.data

    def simulate(self, schedule: ArrayLike, *, seed: int = 0, instance: int = 0) -> Any:
        """Your object after a schedule, or after its first violation, to read fuel, reward or power from.

        Each call on the simulator makes a fresh object and runs it. For many schedules, call it on one
        `simulator.instance()`, which can go on from what it has simulated before.

        Parameters
        ----------
        schedule : array (intervals,)
            The level of each interval.
        seed, instance : int
            They fix the problem's random parts.

        Returns
        -------
        object
            It is yours to keep, unless `make` returns the same object every time.

        Examples
        --------
        >>> import landscape
        >>> def advance(taken, interval, level):
        ...     taken.append(level)
        ...     return sum(taken) > 3
        >>> landscape.Simulator(lambda rng: [], advance, intervals=4, levels=3).simulate([1, 2, 1, 0])
        [1, 2, 1]
        """
        checked = self.space.check(schedule, "schedule")
        if checked.ndim != 1:
            raise ValueError(f"simulate takes one schedule, got shape {checked.shape}")
        levels = checked.tolist()
        is_fixed = self._draw is None
        if is_fixed and self._stepper.model.copy is not None:
            simulation = self._simulation_for_runs()
            if simulation.strategy.remembers_steps:
                return simulation.borrow(simulation.end_of(levels))
            it = simulation.borrow(self._start)
            simulation.model.run_until_violation(it, levels)
            return it
        it, _ = self._stepper.run_alone(self.instance(seed, instance)._start, levels)
        return it

    def _fastest_strategy(self) -> Strategy:
        """The strategy that the timings favour, which are taken once."""
        stepper = self._stepper
        if stepper.fastest_strategy is None:
            leave_simulation()
            costs = measure_costs(stepper.model, self._start.origin, self.space.counts)
            stepper.fastest_strategy = choose_strategy(costs, self.intervals, stepper.model.restore is not None)
        return stepper.fastest_strategy

    def _audit(self) -> None:
        snapshots_are_trusted = audit_simulator(self.instance(), self._stepper)
        fastest = self._fastest_strategy()
        self._stepper.strategy = fastest if snapshots_are_trusted else Strategy(fastest.remembers_steps)

    def _simulation_for_runs(self) -> Simulation:
        """This instance's simulation, for running whole schedules. It remembers nothing unless the audit passes."""
        try:
            if self._fastest_strategy().speeds_up_runs:
                self.compiler.prepare()
        except ValueError:
            # A whole schedule on a fresh object needs no audit, and may avoid the levels at which advance raises.
            self._stepper.fastest_strategy = Strategy()
        return self._stepper.simulation(self._start)

    def _feasible_intervals(self, schedules: np.ndarray) -> np.ndarray:
        simulation = self._simulation_for_runs()
        return np.array([simulation.feasible_intervals(levels) for levels in schedules.tolist()], float)

    def _states_along(self, schedules: np.ndarray) -> np.ndarray:
        if not self.state_names:
            raise ValueError("the states of a Simulator are the numbers of its key; pass key=, or use simulate")
        simulation = self._simulation_for_runs()
        states = np.full((len(self.state_names), len(schedules), self.intervals + 1), np.nan)
        for row, levels in enumerate(schedules.tolist()):
            moments = [self._start, *simulation.follow(levels)]
            states[:, row, : len(moments)] = self._keys(moments).T
        return states

    def state_keys(self, states: np.ndarray) -> np.ndarray:
        """What `key` gave for states (count, 1); without a key, no numbers."""
        return self._keys(states[:, 0].tolist())

    def _keys(self, moments: list[Moment]) -> np.ndarray:
        """An array (moment, entry), with NaN after a failure."""
        size = len(self.state_names)
        if size == 0:
            return np.empty((len(moments), 0))
        keys = []
        for moment in moments:
            key = self._stepper.simulation(moment).start_key() if isinstance(moment, Start) else moment.key
            if key is None:
                key = (math.nan,) * size
            if len(key) != size:
                raise ValueError(f"key must always return {size} numbers, as it does at the start")
            keys.append(key)
        return np.array(keys, float).reshape(len(moments), size)

    def _shown(self, states: np.ndarray) -> np.ndarray:
        return self.state_keys(states)


def _no_named_parts(rng: np.random.Generator) -> dict[str, object]:
    """A simulator always counts as having random parts, since `make` gets a generator."""
    return {}


def _check_functions(**functions: object) -> None:
    for name, given in functions.items():
        if not callable(given):
            raise ValueError(f"{name} must be a function, got {given!r}")


def _check_branching(copy: object, save: object, restore: object) -> None:
    if copy not in (None, "replay") and not callable(copy):
        raise ValueError(f'copy must be a function or "replay", got {copy!r}')
    if (save is None) != (restore is None):
        raise ValueError("save and restore go together: save(it) returns a state, and restore(it, saved) sets it")
    if save is not None and copy is not None:
        raise ValueError("pass either copy, or save and restore, not both")


def _can_be_copied(it: object) -> bool:
    try:
        copying.deepcopy(it)
    except Exception:  # locks, sockets and handles of compiled libraries each refuse in their own way
        return False
    return True
