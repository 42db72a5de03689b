"""Run whole schedules through a step. The inner loops are compiled for each step, as `compiler.py` describes."""

import numpy as np

from landscape.problems.compiler import NAN_STATE, STATE_SIZE, StepCompiler, step
from landscape.problems.records import Record


def _count_feasible(schedules: np.ndarray, initial_state: np.ndarray, data: Record, passed: np.ndarray) -> None:
    intervals = schedules.shape[1]
    state = np.empty(STATE_SIZE)
    for row in range(len(schedules)):
        for entry in range(STATE_SIZE):
            state[entry] = initial_state[entry]
        interval = 0
        while interval < intervals:
            level = np.int64(schedules[row, interval])
            if step(state, interval, level, data):
                break
            interval += 1
        passed[row] = interval
        if interval == intervals:
            for entry in range(STATE_SIZE):
                if np.isnan(state[entry]):
                    raise ValueError(NAN_STATE)


def count_feasible(
    compiler: StepCompiler, schedules: np.ndarray, initial_state: np.ndarray, data: Record
) -> np.ndarray:
    """The number of intervals before the first violation of each schedule (count, intervals)."""
    passed = np.empty(len(schedules))
    loop = compiler.loop(_count_feasible)
    loop(np.ascontiguousarray(schedules), initial_state, data, passed)
    return passed


def _record_states(schedules: np.ndarray, initial_state: np.ndarray, data: Record, states: np.ndarray) -> None:
    state = np.empty(STATE_SIZE)
    for row in range(len(schedules)):
        for entry in range(STATE_SIZE):
            state[entry] = initial_state[entry]
            states[entry, row, 0] = state[entry]
        for interval in range(schedules.shape[1]):
            level = np.int64(schedules[row, interval])
            step(state, interval, level, data)
            for entry in range(STATE_SIZE):
                states[entry, row, interval + 1] = state[entry]


def record_states(compiler: StepCompiler, schedules: np.ndarray, initial_state: np.ndarray, data: Record) -> np.ndarray:
    """The states (entry, schedule, intervals + 1) along schedules (count, intervals), whatever the step returns."""
    count, intervals = schedules.shape
    states = np.empty((initial_state.size, count, intervals + 1))
    loop = compiler.loop(_record_states)
    loop(np.ascontiguousarray(schedules), initial_state, data, states)
    return states
