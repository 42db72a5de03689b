"""How often the intervals and p-values of cubes hold their level, on data whose truth is known.

Tables and the bands of plots show the intervals of `summarize`, so its rows stand for them too.
"""

import functools
import math
import warnings
from collections.abc import Callable, Iterator, Sequence
from typing import NamedTuple

import numpy as np
import pandas as pd
import xarray as xr

import landscape
import models
from landscape.cubes.spearman import Points, spearman
from landscape.cubes.summary import ROUGH

SIZES = (3, 5, 10, 30)
_LEVEL = 0.05
_RESAMPLES = 200
_OTHER_SIZE = 6  # of the dimension that a design holds fixed: cells or instances
_PLANT_WALKS = 20_000
_PLANT_RUNS = 2000

Shape = tuple[int, ...]
Design = Callable[[np.random.Generator, int], tuple[np.ndarray, np.ndarray]]  # x and y, each (cell, instance)


class Population(NamedTuple):
    """A distribution with a known mean, and the variable of a cube that holds its draws."""

    draw: Callable[[np.random.Generator, Shape], np.ndarray]
    mean: float
    variable: str = "score"


class Row(NamedTuple):
    """Shares of the trials. One that gives NaN makes no claim, and does not count in `holds`."""

    statistic: str
    data: str
    samples: int
    given: float  # not NaN, and for a correlation narrower than −1 to 1
    warned: bool
    holds: float  # the interval covers the truth, or the test of a true hypothesis does not reject it at 5%


POPULATIONS = {
    "normal": Population(lambda rng, shape: rng.normal(10, 3, shape), 10),
    "exponential": Population(lambda rng, shape: rng.exponential(1, shape), 1),
    "lognormal": Population(lambda rng, shape: rng.lognormal(0, 1, shape), math.exp(0.5)),
    "Poisson": Population(lambda rng, shape: rng.poisson(1, shape), 1),
    "5, or one in ten 7": Population(lambda rng, shape: 5 + 2 * rng.binomial(1, 0.1, shape), 5.2),
    "feasible at 0.5": Population(lambda rng, shape: rng.binomial(1, 0.5, shape), 0.5, "feasible"),
    "feasible at 0.9": Population(lambda rng, shape: rng.binomial(1, 0.9, shape), 0.9, "feasible"),
    "own 0/1 metric at 0.2": Population(lambda rng, shape: rng.binomial(1, 0.2, shape), 0.2),
}


def _resampling(values: xr.DataArray) -> Population:
    defined = values.dropna(values.dims[0]).to_numpy()
    return Population(lambda rng, shape: rng.choice(defined, shape), defined.mean(), str(values.name))


def plant_populations() -> dict[str, Population]:
    """Real results: many walks and runs on plants stand for all."""
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")  # the walks' caveats do not bear on their distribution
        walks = landscape.analyze(models.CHP(48, levels=10), walks=_PLANT_WALKS).isel(epsilon=0)
        plant = models.CHP(48, min_on_minutes=60, min_off_minutes=60)
        short = {"iterations": 10}
        runs = landscape.analyze(plant, walks=0, solver="ant_colony", runs=_PLANT_RUNS, solver_options=short)
    return {
        "λ of a plant": _resampling(walks["correlation_length"]),
        "H of a plant": _resampling(walks["entropy"]),
        "backtracks on a plant": _resampling(runs["backtracks"]),
    }


def _noting_warnings(function: Callable[[], pd.DataFrame]) -> tuple[pd.DataFrame, bool]:
    """A table, and whether its intervals were called rough."""
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        table = function()
    return table, any(ROUGH in str(warning.message) for warning in caught)


def _coverage(table: pd.DataFrame, truth: float, warned: bool) -> tuple[float, bool, float]:
    """The last three fields of a `Row`."""
    given = table.dropna(subset="ci_lower")
    covers = (given["ci_lower"] <= truth) & (truth <= given["ci_upper"])
    return len(given) / len(table), warned, covers.mean()


def mean_rows(data: str, population: Population, samples: int, trials: int) -> Iterator[Row]:
    """`summarize`, with a cell for each trial."""
    values = population.draw(np.random.default_rng(samples), (trials, samples))
    cube = xr.Dataset({population.variable: (("trial", "run"), values)})
    table, warned = _noting_warnings(lambda: landscape.summarize(cube))
    yield Row("mean", data, samples, *_coverage(table, population.mean, warned))


def difference_rows(data: str, population: Population, samples: int, trials: int) -> Iterator[Row]:
    """`difference` between two cells of one distribution, and from a constant, which keeps the differences skewed."""
    first, second = population.draw(np.random.default_rng(samples), (2, trials, samples))
    is_share = population.variable == "feasible"
    constant = 0 if is_share else population.mean
    comparisons = {
        "difference of like cells": (first, 0),
        "difference from a constant": (np.full(first.shape, constant), population.mean - constant),
    }
    for statistic, (baseline, truth) in comparisons.items():
        cube = xr.Dataset({population.variable: (("cell", "trial", "run"), [baseline, second])})
        compare = functools.partial(landscape.difference, cube, population.variable, along="cell", correction="none")
        table, warned = _noting_warnings(compare)
        yield Row(statistic, data, samples, *_coverage(table, truth, warned))
        if truth == 0:
            # A p-value without an interval comes with a warning of its own.
            p_values = table.dropna(subset=["p_value", "ci_lower"])["p_value"]
            yield Row(f"p, {statistic}", data, samples, len(p_values) / trials, warned, (p_values >= _LEVEL).mean())


def _crossed(rng: np.random.Generator, cells: int, instances: int) -> np.ndarray:
    """Values to which the cell, the instance number and chance all add."""
    of_cells = rng.normal(size=(cells, 1))
    of_instances = rng.normal(size=(1, instances))
    return of_cells + 0.5 * of_instances + 0.5 * rng.normal(size=(cells, instances))


def _constant_in_cells(rng: np.random.Generator, cells: int) -> tuple[np.ndarray, np.ndarray]:
    x = np.repeat(rng.random((cells, 1)), _OTHER_SIZE, axis=1)
    return x, _crossed(rng, cells, _OTHER_SIZE)


def _related(rng: np.random.Generator, cells: int, instances: int) -> tuple[np.ndarray, np.ndarray]:
    """Normal values with a correlation of 0.8."""
    x = _crossed(rng, cells, instances)
    return x, 0.8 * x + 0.6 * _crossed(rng, cells, instances)


def _unrelated(population: str) -> Design:
    return lambda rng, cells: tuple(POPULATIONS[population].draw(rng, (2, cells, 1)))


_RELATED_SPEARMAN = 6 / math.pi * math.asin(0.8 / 2)
# Each design takes the number of samples, and has the rank correlation beside it.
DESIGNS: dict[str, tuple[Design, float]] = {
    "one instance, unrelated": (_unrelated("lognormal"), 0),
    "one instance, unrelated counts": (_unrelated("Poisson"), 0),
    "one instance, unrelated 0/1": (_unrelated("own 0/1 metric at 0.2"), 0),
    "one instance, related": (lambda rng, cells: _related(rng, cells, 1), _RELATED_SPEARMAN),
    "one cell, related": (lambda rng, instances: _related(rng, 1, instances), _RELATED_SPEARMAN),
    "predictor constant within cells": (_constant_in_cells, 0),
    "cells of 6 instances, unrelated": (
        lambda rng, n: (_crossed(rng, n, _OTHER_SIZE), _crossed(rng, n, _OTHER_SIZE)),
        0,
    ),
    "instances of 6 cells, unrelated": (
        lambda rng, n: (_crossed(rng, _OTHER_SIZE, n), _crossed(rng, _OTHER_SIZE, n)),
        0,
    ),
    "cells of 6 instances, related": (lambda rng, cells: _related(rng, cells, _OTHER_SIZE), _RELATED_SPEARMAN),
}


def correlation_row(data: str, samples: int, trials: int) -> Row:
    """The interval of `rank_correlations`. That of −1 to 1 holds, but does not count as given."""
    design, truth = DESIGNS[data]
    rng = np.random.default_rng(samples)
    found = []
    for trial in range(trials):
        x, y = design(rng, samples)
        points = Points(x.astype(float), y.astype(float), np.zeros(len(x)))
        found.append(spearman(points, _RESAMPLES, trial))
    table = pd.DataFrame(found)
    _, warned, holds = _coverage(table, truth, warned=False)
    informative = table["ci_upper"] - table["ci_lower"] < 2
    return Row("rank correlation", data, samples, informative.mean(), warned, holds)


def table(trials: int = 4000, correlation_trials: int = 400, sizes: Sequence[int] = SIZES) -> pd.DataFrame:
    """A row for each statistic and kind of data, with the outcome for each number of samples."""
    rows: list[Row] = []
    for data, population in (POPULATIONS | plant_populations()).items():
        for samples in sizes:
            rows += mean_rows(data, population, samples, trials)
            rows += difference_rows(data, population, samples, trials)
    for data in DESIGNS:
        rows += [correlation_row(data, samples, correlation_trials) for samples in sizes]

    outcomes: dict[tuple[str, str], dict[str, str]] = {}
    for row in rows:
        remark = "warned" if row.warned else f"{row.given:.0%} given"
        of_case = outcomes.setdefault((row.statistic, row.data), {"statistic": row.statistic, "data": row.data})
        of_case[f"holds at {row.samples}"] = f"{row.holds:.0%} ({remark})"
    return pd.DataFrame(outcomes.values()).sort_values("statistic", kind="stable")
