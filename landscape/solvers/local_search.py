"""Improve a feasible schedule by small edits that keep it feasible.

An edit's change in cost is read from the objective's table, which is cheap. Only an edit that is good enough is
simulated: from its first changed interval, until the state is the same as without the edit.
"""

import numpy as np

from landscape.problems.compiler import STATE_SIZE, step
from landscape.problems.records import Record
from landscape.problems.simulator import Simulator
from landscape.problems.stepwise import Stepwise
from landscape.solvers.edits import INTERVAL, LEVEL, MOST_CHANGES, propose
from landscape.solvers.objective import ScaledObjective
from landscape.support.jit import inlined
from landscape.support.streams import next_uniform

_TIE = 1e-10
_TRIES_PER_INTERVAL = 100
_SIMULATOR_TRIES_PER_INTERVAL = 2  # each try may copy it many times
_MOST_INTERVALS = 1000  # that count for the number of tries
_FUNCTION_TRIES = 20  # a user's function is slow, and each try is one of its evaluations
_TRIES_FOR_A_NEIGHBOUR = 1000


@inlined
def _apply(
    trial: np.ndarray, changes: np.ndarray, count: int, table: np.ndarray, has_target: bool, errors: np.ndarray
) -> tuple[float, int, int]:
    """Edit `trial`. Gives the change in cost, and the first and the last interval that changed, or −1 for the last.

    With a target, the cost is the sum of the squared `errors`, which are kept up to date.
    """
    cost_change = 0.0
    first = trial.size
    last = -1
    for row in range(count):
        interval = changes[row, INTERVAL]
        level = changes[row, LEVEL]
        if level == trial[interval]:
            continue
        added = table[interval, level] - table[interval, trial[interval]] if table.size else 0.0
        if has_target:
            slot = interval % errors.size
            errors[slot] += added
            added *= 2 * errors[slot] - added  # e² − (e − added)², for the new error e
        cost_change += added
        trial[interval] = level
        first = min(first, interval)
        last = max(last, interval)
    return cost_change, first, last


@inlined
def _undo(
    trial: np.ndarray,
    schedule: np.ndarray,
    changes: np.ndarray,
    count: int,
    table: np.ndarray,
    has_target: bool,
    errors: np.ndarray,
) -> None:
    """Take an edit back, so that `trial` equals `schedule` again."""
    for row in range(count):
        interval = changes[row, INTERVAL]
        if has_target:
            errors[interval % errors.size] += table[interval, schedule[interval]] - table[interval, trial[interval]]
        trial[interval] = schedule[interval]


def _anneal(
    best: np.ndarray,
    initial_state: np.ndarray,
    data: Record,
    counts: np.ndarray,
    table: np.ndarray,
    target: np.ndarray,
    tries: int,
    heat: float,
    stream: np.ndarray,
) -> None:
    """Replace `best` by the best schedule met as `heat` falls to 0; without a table, by any feasible neighbour."""
    intervals = best.size
    has_target = target.size > 0
    period = target.size if has_target else intervals
    schedule = best.copy()
    trial = best.copy()
    changes = np.empty((MOST_CHANGES, 2), np.int64)
    errors = np.zeros(period)
    state = np.empty(STATE_SIZE, initial_state.dtype)
    states = np.empty((intervals + 1, STATE_SIZE), state.dtype)  # before each interval of `schedule`
    trial_states = np.empty((intervals + 1, STATE_SIZE), state.dtype)

    for entry in range(STATE_SIZE):
        state[entry] = initial_state[entry]
        states[0, entry] = state[entry]
    for interval in range(intervals):
        step(state, interval, np.int64(schedule[interval]), data)
        for entry in range(STATE_SIZE):
            states[interval + 1, entry] = state[entry]
        if has_target:
            slot = interval % period
            target_of_one_unit = target[slot] * period / intervals
            errors[slot] += table[interval, schedule[interval]] - target_of_one_unit

    cost_above_best = 0.0
    for attempt in range(tries):
        count = propose(schedule, counts, period, stream, changes)
        cost_change, first, last = _apply(trial, changes, count, table, has_target, errors)
        temperature = heat * (1 - attempt / tries)
        accepted = last >= 0 and cost_change < _TIE + temperature * next_uniform(stream)

        end = first  # the trial is simulated up to here
        if accepted:
            for entry in range(STATE_SIZE):
                state[entry] = states[first, entry]
        while accepted and end < intervals:
            accepted = not step(state, end, np.int64(trial[end]), data)
            end += 1
            rejoined = end > last
            for entry in range(STATE_SIZE):
                trial_states[end, entry] = state[entry]
                rejoined &= state[entry] == states[end, entry]
            if rejoined:  # from here on nothing differs
                break
        if not accepted:
            _undo(trial, schedule, changes, count, table, has_target, errors)
            continue

        for row in range(count):
            interval = changes[row, INTERVAL]
            schedule[interval] = trial[interval]
        for interval in range(first + 1, end + 1):
            for entry in range(STATE_SIZE):
                states[interval, entry] = trial_states[interval, entry]
        cost_above_best += cost_change
        if cost_above_best < -_TIE or not table.size:
            for interval in range(intervals):
                best[interval] = schedule[interval]
            cost_above_best = 0.0
            if not table.size:
                return


class LocalSearch:
    """Improves schedules of one instance for one objective."""

    def __init__(self, problem: Stepwise, objective: ScaledObjective, stream: np.ndarray) -> None:
        self.problem = problem
        self.objective = objective
        self.stream = stream
        per_interval = _SIMULATOR_TRIES_PER_INTERVAL if isinstance(problem, Simulator) else _TRIES_PER_INTERVAL
        self._tries = per_interval * min(problem.intervals, _MOST_INTERVALS)
        self._loop = problem.compiler.loop(_anneal)
        self._table = np.empty((0, 0))
        self._target = np.empty(0)
        tabular = objective.tabular
        if tabular:
            spread = np.ptp(tabular.table, axis=1).mean() or 1.0  # so that `heat` has no unit
            self._table = objective.sign * tabular.table / spread
            self._target = tabular.target / spread

    def improve(self, schedule: np.ndarray, value: float, evaluations_left: float) -> tuple[float, int]:
        """Improve `schedule` in place; return its value and the number of calls to a user's function."""
        if self.objective.tabular:
            # No one temperature suits every problem, so each call draws its own.
            heat = 10 ** (-2.5 * next_uniform(self.stream))
            self._edit(schedule, self._tries, heat)
            return self._value_of(schedule), 0

        calls = int(min(_FUNCTION_TRIES, evaluations_left))
        for _ in range(calls):
            neighbour = schedule.copy()
            self._edit(neighbour, _TRIES_FOR_A_NEIGHBOUR, 0.0)
            neighbour_value = self._value_of(neighbour)
            cost, neighbour_cost = self.objective.costs(np.array([value, neighbour_value]))
            if neighbour_cost <= cost:
                schedule[:] = neighbour
                value = neighbour_value
        return value, calls

    def nudge(self, schedule: np.ndarray, value: float) -> float:
        """A small part of what `improve` does, downhill only; return the schedule's new value."""
        if not self.objective.tabular:
            value, _ = self.improve(schedule, value, _FUNCTION_TRIES // 4)
            return value
        self._edit(schedule, schedule.size // 2 + 1, 0.0)
        return self._value_of(schedule)

    def _value_of(self, schedule: np.ndarray) -> float:
        return self.objective.evaluate(schedule[None])[0]

    def _edit(self, schedule: np.ndarray, tries: int, heat: float) -> None:
        problem = self.problem
        self._loop(
            schedule,
            problem.initial_state,
            problem.data,
            problem.space.counts,
            self._table,
            self._target,
            tries,
            heat,
            self.stream,
        )
