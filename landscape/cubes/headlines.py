"""Which of a cube's variables are shown when the user names none."""

from collections.abc import Sequence

import xarray as xr

from landscape.cubes.records import built_in, is_built_in, is_unordered_sample, record_of
from landscape.cubes.storage import swept
from landscape.metrics.catalogue import RESULTS
from landscape.support.checks import one_of

_SHOWN_WITHOUT_HEADLINES = 4


def _curve_dimensions(cube: xr.Dataset, name: str) -> list[str]:
    """The dimensions along which a walk, run or cell has several values of a variable, ε aside."""
    allowed = {*swept(cube), "walk", "run", "epsilon"}
    return [str(dim) for dim in cube[name].dims if dim not in allowed]


def single_numbers(cube: xr.Dataset) -> list[str]:
    """The variables with one number for each walk, run or cell, at each ε if they depend on it."""
    allowed = {*swept(cube), "walk", "run", "epsilon"}
    return [str(name) for name, values in cube.data_vars.items() if allowed.issuperset(values.dims)]


def own_metrics(cube: xr.Dataset) -> list[str]:
    """The variables that users' functions made."""
    return [name for name in single_numbers(cube) if "walk" in cube[name].dims and not is_built_in(cube, name)]


def built_in_numbers(cube: xr.Dataset) -> list[str]:
    """The `single_numbers` that are built-in results, in the order of the catalogue."""
    names = [name for name in single_numbers(cube) if is_built_in(cube, name)]
    order = list(RESULTS)
    return sorted(names, key=lambda name: order.index(name.removesuffix("_")))


def _has_violation(cube: xr.Dataset) -> bool:
    """Whether the problem is a function with constraints, as only those have these results."""
    only_with_violation = ("fitness_violation_correlation", "nondominated_share", "final_violation")
    return any(built_in(cube, name) is not None for name in only_with_violation)


def _is_dull(cube: xr.Dataset, name: str) -> bool:
    values = cube[name]
    match record_of(cube, name).dull_if:
        case "undefined":
            return bool(values.isnull().all())
        case "zero":
            return not (values > 0).any()
        case "one":
            return not (values < 1).any()
    return False


def meaningful(cube: xr.Dataset, names: list[str]) -> list[str]:
    """Without the metrics of the points' order, if that order means nothing."""
    if is_unordered_sample(cube):
        return [name for name in names if not record_of(cube, name).needs_neighbours]
    return names


def headlines(cube: xr.Dataset) -> list[str]:
    """The variables worth a first look, users' own among them. Those of constraints lead where there are any."""
    candidates = built_in_numbers(cube)
    leading = []
    if _has_violation(cube):
        leading = [name for name in candidates if record_of(cube, name).of_constraints]
    usual = [name for name in candidates if record_of(cube, name).headline and name not in leading]
    names = meaningful(cube, [*leading, *usual, *own_metrics(cube)])
    names = [name for name in names if not _is_dull(cube, name)]
    if names:
        return names
    if is_unordered_sample(cube) and "mean_value" in cube:
        return ["mean_value"]
    return single_numbers(cube)[:_SHOWN_WITHOUT_HEADLINES]


def metric_names(cube: xr.Dataset, metrics: str | Sequence[str] | None) -> list[str]:
    """The chosen metrics, or else the main ones; each has one number for a walk, run or cell."""
    if metrics is None:
        metrics = headlines(cube)
    names = [metrics] if isinstance(metrics, str) else list(metrics)
    if not names:
        raise ValueError("there is no metric to show")
    for name in names:
        one_of("variable", name, map(str, cube.data_vars))
        curve_over = _curve_dimensions(cube, name)
        if curve_over:
            raise ValueError(f"{name} is a curve over {curve_over[0]}; select one value of {curve_over[0]}")
    return names
