"""One row of features for each problem of a suite, or each cell of a sweep."""

import dataclasses
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import pandas as pd

from landscape.api.sweeps import Folder
from landscape.cubes.feature_table import RECIPE, feature_table
from landscape.measures.features import FeatureSamples, FeatureWalks
from landscape.measures.measure import Measure
from landscape.problems.adapters import as_problem
from landscape.problems.function import Problem
from landscape.problems.spaces import Space
from landscape.support.checks import whole
from landscape.support.progress import Progress
from landscape.support.warn import warn
from landscape.sweeps.axes import Grid
from landscape.sweeps.factories import name_of
from landscape.sweeps.failures import SweepError
from landscape.sweeps.plan import Plan, plan_sweep
from landscape.sweeps.run import run_plan
from landscape.sweeps.settings import Options, Settings
from landscape.values.value import ValueLike
from landscape.walks.neighbours import NeighbourLike

USUAL_WALKS = 30
USUAL_STEPS = 10_000  # a smooth function in a box has a correlation time of about 100 steps


@dataclasses.dataclass(frozen=True)
class _FeatureSettings(Settings):
    """Settings that ask each problem for the features that it has."""

    walks: int = USUAL_WALKS
    steps: int = USUAL_STEPS
    feasible_share: bool | Options = True
    points: int | None = None

    def measures(self, source: object) -> list[Measure]:
        problem = as_problem(source, self.space)
        measures: list[Measure] = [FeatureWalks(problem, self)]
        if isinstance(problem, Problem):
            if problem.constrained or problem.optima is not None:
                measures.append(FeatureSamples(problem, self, self.points))
            if not problem.constrained:
                return measures
        if self.feasible_share is not False:
            only_share = Settings(walks=0, seed=self.seed, feasible_share=self.feasible_share)
            measures += only_share.measures(problem)
        return measures


def _measures_of_kind(plan: Plan, kind: type[Measure]) -> list[Any]:
    found = []
    for cell in plan.cells:
        found += [measure for measure in cell.measures if isinstance(measure, kind)]
    return found


def _recipe(samples: list[FeatureSamples]) -> str:
    """The sentence on uniform samples for the methods paragraph."""
    sizes = sorted({measure.walker.steps for measure in samples})
    points = f"{sizes[0]:,}" if len(sizes) == 1 else f"{sizes[0]:,} to {sizes[-1]:,}"
    return (
        f"Feasibility ratios, ideal zones and all correlations other than those along a walk come from "
        f"{samples[0].count} samples of {points} independent, uniform points each, not from the walks."
    )


def plan_features(problems: object, grid: Grid | None, fixed: Mapping[str, object] | None, **settings: Any) -> Plan:
    """The plan whose cube `feature_table` reduces. The keywords are those of `features` that decide its result."""
    checked = _FeatureSettings.of(settings)
    whole("walks", checked.walks)
    if grid is not None and not isinstance(grid, Mapping):
        raise ValueError(f'grid must be a mapping such as {{"intervals": [16, 96]}}, got {grid!r}')
    if not grid and not isinstance(problems, Mapping | list | tuple):
        problems = {name_of(problems): problems}
    plan = plan_sweep(problems, grid or {}, fixed or {}, checked)

    samples = _measures_of_kind(plan, FeatureSamples)
    if samples:
        plan.attributes[RECIPE] = _recipe(samples)
    walked_values = {measure.walker.value.name for measure in _measures_of_kind(plan, FeatureWalks)}
    if {"objective", "violation"} <= walked_values and "value" not in plan.axes:
        warn(
            "the walks follow the objective of some problems and the violation of those with several objectives; "
            'to compare their ruggedness, use value="violation"'
        )
    return plan


def features(
    problems: object,
    grid: Grid | None = None,
    *,
    fixed: Mapping[str, object] | None = None,
    seed: int = 0,
    walks: int = USUAL_WALKS,
    steps: int = USUAL_STEPS,
    points: int | None = None,
    neighbour: NeighbourLike | None = None,
    space: Space | None = None,
    value: ValueLike | None = None,
    feasible_share: bool | Options = True,
    intervals: bool = False,
    out: Folder | None = None,
    overwrite: bool = False,
    workers: int | None = None,
    progress: Progress | None = None,
) -> pd.DataFrame:
    """Describe each problem of a suite, or each cell of a sweep, by one row of numbers.

    Ratios, correlations and ideal zones come from uniform samples. Ruggedness and boundary crossings come from random
    walks, and `log10_share` from `feasible_share`. A problem has NaN for a feature that does not apply to it.

    Parameters
    ----------
    problems : mapping of problems or factories, or one of them
        The suite, by name. Problems of pymoo, ioh and COCO serve as they are.
    grid, fixed : mapping, optional
        The swept and the fixed parameters of factories, as for `sweep`.
    seed : int
        Fixes every result.
    walks : int
        The number of walks, and of uniform samples. Each feature is a mean over them.
    steps : int
        The points of a walk. For a simulator or a costly function, take fewer.
    points : int, optional
        The points of a uniform sample: by default 1000 for each variable, and at most 10,000.
    neighbour, space
        As for `sample`.
    value : str or callable, optional
        Whose ruggedness the walks measure, as for `sample`. By default it is the objective; for several objectives the
        violation; and for a stepwise problem its partial feasibility.
    feasible_share : bool or mapping
        Whether to measure the share. A mapping gives the options of `feasible_share`.
    intervals : bool
        Add each feature's 95% interval, as `NAME_ci_lower` and `NAME_ci_upper`. The share always has them.
    out, overwrite, workers, progress
        As for `sweep`. With `out`, a later call computes only the rows that are missing.

    Returns
    -------
    pandas.DataFrame
        A row for each problem or cell, and columns named as in cubes. `entropy` and `partial_information` are those at
        ε = 0. What is measured for each constraint or objective has its smallest and largest value, as `NAME_min` and
        `NAME_max`. Where no feasible point was found, `log10_share` is NaN and `log10_share_ci_upper` is a bound.
        `attrs["caveats"]` lists the warnings, and `attrs["methods"]` says what was done.

    Raises
    ------
    SweepError
        If rows failed, once the others are done. Its `table` holds those.

    Examples
    --------
    >>> import landscape
    >>> def at_most(ones):
    ...     return landscape.Problem(sum, landscape.Bits(6), violation=lambda x: sum(x) - ones)
    >>> table = landscape.features({"tight": at_most(1), "loose": at_most(3)}, walks=5, points=200, steps=300)
    >>> (64 * 10 ** table["log10_share"]).round().to_dict()
    {'tight': 7.0, 'loose': 42.0}
    """
    plan = plan_features(
        problems,
        grid,
        fixed,
        seed=seed,
        walks=walks,
        steps=steps,
        points=points,
        neighbour=neighbour,
        space=space,
        value=value,
        feasible_share=feasible_share,
    )
    folder = None if out is None else Path(out)
    try:
        cube = run_plan(plan, workers, progress=progress, out=folder, overwrite=overwrite)
    except SweepError as error:
        if error.cube is not None:
            error.table = feature_table(error.cube, intervals)
        raise
    return feature_table(cube, intervals)
