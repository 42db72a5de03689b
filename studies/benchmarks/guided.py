"""Guided sampling: its cost beside the share by populations alone, its effective share, and its flexibility map."""

from collections.abc import Iterator
from functools import partial

import numpy as np
import xarray as xr

import landscape
import models
from landscape.feasible.graph import cheap_graph
from landscape.feasible.population import run_population
from landscape.problems.budgets import state_budget
from studies.benchmarks.command import python
from studies.benchmarks.contenders import peak_bytes
from studies.benchmarks.counted_models import heat_pump
from studies.benchmarks.timing import Row, race
from studies.reproduce import scenarios

LOSS_KW_PER_KELVIN = 0.002


def _plant(regime: str, levels: int, loss_kw_per_kelvin: float = LOSS_KW_PER_KELVIN) -> models.CHP:
    return scenarios.plant(regime, levels=levels, initial_temperature=60, loss_kw_per_kelvin=loss_kw_per_kelvin)


def _samples_and_map(problem: landscape.Stepwise) -> xr.Dataset:
    landscape.feasible_sample(problem, 1000)
    return landscape.feasible_share(problem, workers=1)


def _share_by_populations(problem: landscape.Stepwise) -> None:
    """All that a share without a guide takes: the attempt at a graph, and the populations."""
    cheap_graph(problem)
    budget = state_budget(problem)
    for key in range(budget.populations):
        run_population(problem, budget.particles, np.uint64(key))


def print_peak_bytes() -> None:
    """Of a process that takes the samples and the map of the largest plant."""
    _samples_and_map(_plant(list(scenarios.REGIMES)[-1], 30))
    print(peak_bytes())


def _cost_row(name: str, problem: landscape.Stepwise) -> Row:
    ours, theirs, found, _ = race(partial(_samples_and_map, problem), partial(_share_by_populations, problem), rounds=3)
    result = f"{ours / theirs:.2f}× as long; effective share {found['effective_share'].item():.1%}"
    return Row(f"1000 samples, share and map, {name}", ours, "the share by populations alone", theirs, result)


def _map_row(regime: str, levels: int) -> Row:
    plant = _plant(regime, levels, loss_kw_per_kelvin=0)
    estimate = partial(landscape.feasible_share, plant, max_states=0, workers=1)
    ours, theirs, found, exact = race(estimate, lambda: landscape.state_graph(plant).flexibility, rounds=1)
    worst = abs(found["flexibility"] - exact).max().item()
    return Row(f"map with the graph off, {levels} levels, {regime}", ours, "the graph", theirs, f"within {worst:.3f}")


def rows() -> Iterator[Row]:
    """The lossy plant in both regimes, a fridge and a heat pump; then plants without a loss, whose map is known."""
    for regime in scenarios.REGIMES:
        for levels in (4, 30):
            yield _cost_row(f"lossy plant, {levels} levels, {regime}", _plant(regime, levels))
    yield _cost_row("fridge", models.Fridge().instance())
    yield _cost_row("heat pump with a tank and a room", heat_pump())
    for regime in scenarios.REGIMES:
        for levels in (4, 10):
            yield _map_row(regime, levels)

    in_a_process = partial(python, "-c", f"import {__name__} as it; it.print_peak_bytes()")
    seconds, _, peak, _ = race(in_a_process, str, rounds=1)
    yield Row(
        "samples, share and map of 30 lossy levels, whole process",
        seconds,
        "",
        np.nan,
        f"{int(peak) / 1e6:.0f} MB at the peak",
    )
