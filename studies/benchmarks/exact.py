"""The state graph against HiGHS, and the feasible share against plain resampling, which release 1.0.0 used."""

import json
from collections.abc import Iterator
from functools import partial

import numpy as np

import landscape
import models
from landscape.problems.compiler import STATE_SIZE, step
from landscape.problems.records import Record
from landscape.support.streams import new_stream, next_uniform
from models.chp.linear_program import solve_linear_program
from studies.benchmarks.command import python
from studies.benchmarks.sides import peak_bytes
from studies.benchmarks.timing import Row, faster, race
from studies.reproduce import scenarios

HIGHS_SECONDS = 20
PARTICLES, POPULATIONS, LEVELS_TRIED = 8192, 16, 8


def _resample(
    initial_state: np.ndarray, data: Record, counts: np.ndarray, stream: np.ndarray, tally: np.ndarray
) -> float:
    """log₁₀ of one population's estimate, with the tallies by constraint and of dead ends that 1.0.0 kept."""
    parents, children = np.empty((PARTICLES, STATE_SIZE)), np.empty((PARTICLES * LEVELS_TRIED, STATE_SIZE))
    state, log10_share = np.empty(STATE_SIZE), 0.0
    for parent in range(PARTICLES):
        for entry in range(STATE_SIZE):
            parents[parent, entry] = initial_state[entry]
    for interval in range(counts.size):
        levels, born = counts[interval], 0
        tried = min(levels, LEVELS_TRIED)
        for parent in range(PARTICLES):
            born_before = born
            offset = int(next_uniform(stream) * levels) if tried < levels else 0
            for trial in range(tried):
                for entry in range(STATE_SIZE):
                    state[entry] = parents[parent, entry]
                level = (offset + trial * levels // tried) % levels if tried < levels else trial
                violation = step(state, interval, level, data)
                for entry in range(STATE_SIZE):
                    children[born, entry] = state[entry]
                born += violation == 0
                tally[interval, violation] += 1
            stuck = born == born_before
            for level in range(levels if stuck and tried < levels else 0):
                for entry in range(STATE_SIZE):
                    state[entry] = parents[parent, entry]
                if not step(state, interval, level, data):
                    stuck = False
                    break
            tally[interval, -1] += stuck
        log10_share += np.log10(born / (PARTICLES * tried))
        for parent in range(PARTICLES):
            child = min(int((parent + next_uniform(stream)) * born / PARTICLES), born - 1)
            for entry in range(STATE_SIZE):
                parents[parent, entry] = children[child, entry]
    return log10_share


def resampled_log10_share(problem: landscape.Stepwise) -> float:
    """The mean of the populations' estimates."""
    loop, given = problem.compiler.loop(_resample), (problem.initial_state, problem.data, problem.space.counts)
    tally = np.zeros((problem.intervals, len(problem.constraints) + 2), np.int64)
    logs = np.array([loop(*given, new_stream(np.uint64(key)), tally) for key in range(POPULATIONS)])
    return float(logs.max() + np.log10(np.mean(10 ** (logs - logs.max()))))


def use_the_whole_budget(levels: int, intervals: int) -> None:
    """Print the process's peak bytes, after everything was read from a graph, or it was refused."""
    try:
        graph = landscape.state_graph(models.CHP(intervals, levels=levels, initial_temperature=60))
        outcome, _ = f"{graph.states:,} states", (graph.blind_backtracks, graph.sample(9))
    except landscape.TooManyStates:
        outcome = "refused"
    print(json.dumps([peak_bytes(), outcome]))


def _optimum_rows() -> Iterator[Row]:
    for regime in scenarios.REGIMES:
        plant = scenarios.plant(regime, levels=4, initial_temperature=60)
        goal = scenarios.profit_day(plant, np.random.default_rng(0))
        highs = partial(solve_linear_program, plant, goal.level_costs(), HIGHS_SECONDS, 1e-6)
        ours, theirs, run, solved = race(partial(landscape.solvers.exact, plant, goal), highs, rounds=1)
        if not run.proved or not goal(solved.schedule) - 1e-9 <= run.objective <= 1e-6 - solved.bound:
            raise ValueError(f"the optimum of a price day, {regime}, lies outside what HiGHS allows")
        rival = "HiGHS" if solved.closed else f"HiGHS, stopped unproved at {HIGHS_SECONDS} s"
        yield faster(f"prove a price day, {regime}", ours, rival, theirs)


def rows() -> Iterator[Row]:
    yield from _optimum_rows()
    problems: dict[str, landscape.Stepwise] = {
        f"{levels} levels, {regime}": scenarios.plant(regime, levels=levels, initial_temperature=60)
        for levels in (3, 4, 30, 1000)
        for regime in scenarios.REGIMES
    }
    for name, problem in (problems | {"fridge": models.Fridge().instance()}).items():
        rival = partial(resampled_log10_share, problem)
        rival()
        ours, theirs, found, resampled = race(partial(landscape.feasible_share, problem, workers=1), rival, rounds=3)
        work = f"share, {name} ({found.attrs['status']}: {found['log10_share'].item():.2f})"
        yield faster(work, ours, f"resampling ({resampled:.2f})", theirs)
    for levels, intervals in ((30, 96), (30, 640), (1000, 96)):
        call = partial(python, "-c", f"import {__name__} as it; it.use_the_whole_budget({levels}, {intervals})")
        seconds, _, output, _ = race(call, str, rounds=1)
        peak, states = json.loads(output)
        work = f"graph of {levels} levels, d = {intervals} ({states}), whole process"
        yield Row(work, seconds, "", np.nan, f"{peak / 1e6:.0f} MB at the peak")
