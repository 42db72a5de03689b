"""The exact solver against didppy and HiGHS, and the memory of the state graph."""

import json
import math
import time
from collections.abc import Iterator
from functools import partial

import numpy as np

import landscape
import models
from models.chp.linear_program import solve_linear_program
from studies.benchmarks.command import python
from studies.benchmarks.contenders import peak_bytes
from studies.benchmarks.dynamic_program import best_profit
from studies.benchmarks.timing import Row, agree, faster, race
from studies.reproduce import scenarios

HIGHS_SECONDS = 20
DIDPPY_SOLVERS = ("ForwardRecursion", "BreadthFirstSearch", "CAASDy", "CABS")  # the fastest counts


def use_the_whole_budget(levels: int, intervals: int) -> None:
    """Print the process's peak bytes, after everything was read from a graph, or it was refused."""
    try:
        graph = landscape.state_graph(models.CHP(intervals, levels=levels, initial_temperature=60))
        _ = graph.blind_backtracks, graph.sample(9)
        outcome = f"{graph.states:,} states"
    except landscape.TooManyStates:
        outcome = "refused"
    print(json.dumps([peak_bytes(), outcome]))


def _against_didppy(work: str, plant: models.CHP, goal: models.Profit) -> Row:
    ours = partial(landscape.solvers.exact, plant, goal)
    rows = []
    for solver in DIDPPY_SOLVERS:
        rival = partial(best_profit, plant, -goal.level_costs(), solver)
        our_seconds, its_seconds, run, optimum = race(ours, rival, rounds=2)
        agree(f"{work} by {solver}", run.objective, optimum)
        rows.append(faster(work, our_seconds, f"didppy, {solver}", its_seconds))
    return min(rows, key=lambda row: row.its_seconds)


def _against_highs(work: str, plant: models.CHP, goal: models.Profit) -> Row:
    ours = partial(landscape.solvers.exact, plant, goal)
    rival = partial(solve_linear_program, plant, goal.level_costs(), HIGHS_SECONDS, 1e-6)
    our_seconds, its_seconds, run, solved = race(ours, rival, rounds=1)
    least = goal(solved.schedule) - 1e-9
    most = -solved.bound + 1e-6
    if not run.proved or not least <= run.objective <= most:
        raise ValueError(f"the answers differ for {work}: our optimum lies outside what HiGHS allows")
    name = "HiGHS" if solved.closed else f"HiGHS, stopped unproved at {HIGHS_SECONDS} s"
    return faster(work, our_seconds, name, its_seconds)


def _memory_row(levels: int, intervals: int) -> Row:
    started = time.perf_counter()
    output = python("-c", f"import {__name__} as it; it.use_the_whole_budget({levels}, {intervals})")
    seconds = time.perf_counter() - started
    peak, outcome = json.loads(output)
    work = f"graph of {levels} levels, d = {intervals} ({outcome}), whole process"
    return Row(work, seconds, "", math.nan, f"{peak / 1e6:.0f} MB at the peak")


def rows() -> Iterator[Row]:
    """A price day in both regimes, and three large graphs."""
    for regime in scenarios.REGIMES:
        plant = scenarios.plant(regime, levels=4, initial_temperature=60)
        goal = scenarios.profit_day(plant, np.random.default_rng(0))
        work = f"prove a price day, {regime}"
        yield _against_didppy(work, plant, goal)
        yield _against_highs(work, plant, goal)
    for levels, intervals in ((30, 96), (30, 640), (1000, 96)):
        yield _memory_row(levels, intervals)
