"""The sentences of the methods paragraph that say how the feasible share was found."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import xarray as xr

from landscape.cubes.records import built_in, recorded
from landscape.cubes.wording import span


def _given_sizes(cube: xr.Dataset) -> str:
    """The sizes that the user chose, in a sweep's `feasible_share` or in the call of `feasible_share` itself."""
    settings = recorded(cube, "settings")
    options: Any = settings.get("feasible_share")
    if not isinstance(options, Mapping):
        options = settings
    sizes = [f"{name} = {options[name]}" for name in ("particles", "populations") if options.get(name) is not None]
    return ", ".join(sizes) or "default sizes"


def _or_missing(cube: xr.Dataset, name: str) -> xr.DataArray:
    values = built_in(cube, name)
    return xr.full_like(cube["log10_share"], np.nan, float) if values is None else values


def _ways(cube: xr.Dataset) -> dict[str, xr.DataArray]:
    """Each way in which shares were found, with the cells that it served. A way's own results tell which those are."""
    is_exact = _or_missing(cube, "share_is_exact")
    levels = _or_missing(cube, "share_levels")
    evaluations = _or_missing(cube, "share_evaluations")
    sizes = _given_sizes(cube)

    exact = is_exact == 1
    split = levels > 0
    guided = _or_missing(cube, "effective_share").notnull()
    stratified = ~exact & ~guided & _or_missing(cube, "died_out").notnull()
    has_result = cube["log10_share"].notnull() | levels.notnull()
    sampled = has_result & ~(exact | split | guided | stratified)

    def effort(cells: xr.DataArray) -> str:
        spent = evaluations.where(cells)
        return f"{span(spent, ',.0f')} evaluations" if spent.notnull().any() else sizes

    return {
        "counted exactly": exact,
        f"estimated from uniform points, with Clopper and Pearson's 95% interval ({effort(sampled)})": sampled,
        f"estimated by multilevel splitting, with a 95% interval from independent populations ({effort(split)})": split,
        "estimated by importance sampling of guided schedules, checked against stratified sampling, with a 95% "
        f"interval ({sizes})": guided,
        f"estimated from stratified sampling, with a 95% interval ({sizes})": stratified,
    }


def share_sentences(cube: xr.Dataset) -> list[str]:
    """How the share was found, in how many cells each way, and what stands where nothing feasible was found."""
    cell_count = cube["log10_share"].size
    clauses = []
    for way, cells in _ways(cube).items():
        if cells.all():
            clauses.append(way)
        elif cells.any():
            clauses.append(f"{way} in {int(cells.sum())} of {cell_count} cells")
    sentences = [f"The feasible share was {'; and '.join(clauses)}."] if clauses else []
    if "log10_share_ci" in cube:
        upper = cube["log10_share_ci"].sel(ci_bound="upper")
        if (cube["log10_share"].isnull() & np.isfinite(upper)).any():
            sentences.append("Where no feasible point was found, we give the upper end of that interval as a bound.")
    return sentences
