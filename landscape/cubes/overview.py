"""A cube as a table to read: a row for each cell, with its main metrics."""

import math
from collections.abc import Iterator, Sequence

import numpy as np
import pandas as pd
import xarray as xr

from landscape.cubes.footnotes import footnotes, lower_bounds
from landscape.cubes.headlines import metric_names
from landscape.cubes.records import record_of
from landscape.cubes.selection import epsilon_of, long_name, tied_to, value_texts, varied
from landscape.cubes.storage import swept
from landscape.cubes.summary import (
    BLIND,
    blind_for,
    blind_marks,
    replicate_dimension,
    statistics,
)

DAGGER, UNDEFINED = "†", "–"


def shown(value: object) -> str:
    """A value with as many digits as a reader needs."""
    if isinstance(value, float | np.floating):
        return UNDEFINED if np.isnan(value) else f"{value:,.0f}" if 1000 <= abs(float(value)) < 1e9 else f"{value:.3g}"
    return str(value)


def estimate(mean: float, lower: float, upper: float) -> str:
    """A mean with its interval, both to the second digit of the interval's half width."""
    if math.isnan(mean) and math.isfinite(upper):  # nothing was found, which bounds a share
        return f"< {shown(upper)}"
    margin = (upper - lower) / 2
    if not math.isfinite(mean) or not margin > 1e-12 * abs(mean):
        return shown(mean)
    if math.isinf(margin):
        return f"{shown(mean)} [{shown(lower)}, {shown(upper)}]"
    last_digit = math.floor(math.log10(margin)) - 1

    def rounded(value: float) -> str:
        if -8 < last_digit < 7:
            return f"{value:z,.{max(-last_digit, 0)}f}"
        return f"{value:.{max(math.floor(math.log10(abs(value) or margin)) - last_digit, 0)}e}"

    if abs(upper - mean - margin) > 0.05 * margin:
        return f"{rounded(mean)} [{rounded(lower)}, {rounded(upper)}]"
    return f"{rounded(mean)} ± {rounded(margin)}"


def _cells(cube: xr.Dataset, as_text: bool) -> pd.DataFrame:
    """A row for each cell, with the values of the parameters that vary."""
    parameters = varied(cube)
    places = np.array(list(np.ndindex(*(cube.sizes[dim] for dim in parameters))), int)
    columns = {
        name: (np.array(value_texts(cube[name])) if as_text else cube[name].to_numpy())[places[:, number]]
        for number, dim in enumerate(parameters)
        for name in (dim, *tied_to(cube, dim))
    }
    return pd.DataFrame(columns, index=range(len(places)))


def _by_metric(cube: xr.Dataset, names: list[str]) -> Iterator[tuple[str, str, pd.DataFrame]]:
    """Each metric's name, its ε in brackets, and its statistics in the order of `_cells`."""
    part, sizes = cube.isel(epsilon=0, missing_dims="ignore"), {dim: cube.sizes[dim] for dim in swept(cube)}
    for name in names:
        found = statistics(part, name).assign(blind_=blind_marks(cube, name))
        bounded = lower_bounds(cube, name)
        found["bounded"] = False if bounded is None else bounded.variable
        rows = {key: found[key].variable.set_dims(sizes).values.ravel() for key in found.data_vars}
        yield name, f"({epsilon})" if (epsilon := epsilon_of(cube, name)) else "", pd.DataFrame(rows)


def overview(cube: xr.Dataset, metrics: str | Sequence[str] | None = None) -> tuple[pd.DataFrame, str]:
    """The table as text, and the note that explains it."""
    table, names = _cells(cube, as_text=True), metric_names(cube, metrics)
    meanings, any_blind, any_absent, any_uneven = [], False, False, False
    for name, epsilon, rows in _by_metric(cube, names):
        title = (record_of(cube, name).symbol or name) + epsilon
        title += " (result)" * (title in table)
        table[title] = [
            "≥ " * row.bounded + estimate(row.mean, row.ci_lower, row.ci_upper) + DAGGER * row.blind_
            if row.total
            else ""
            for row in rows.itertuples()
        ]
        if (left_out := rows["total"] - rows["defined"]).any() and replicate_dimension(cube[name]):
            table[f"{title} left out"] = left_out.astype(str).where(rows["total"] > 0, "")
        if (meaning := long_name(cube[name])) != name:
            meanings.append(f"{title}: {meaning}" + (f" at ε = {epsilon[1:-1]}" if epsilon else ""))
        any_uneven |= bool(table[title].str.endswith(("]", f"]{DAGGER}")).any())
        any_blind |= bool(rows["blind_"].any())
        any_absent |= not rows["total"].all()
    replicates = dict.fromkeys(f"{dim}s" for name in names if (dim := replicate_dimension(cube[name])))
    notes = [f"Mean ± half its 95% interval, over the {' or '.join(replicates)} for which it is defined."]
    notes = notes if replicates else ["Intervals, where given, are at 95%."]
    notes += ["Brackets hold an interval that is not symmetric."] * any_uneven
    notes += ["; ".join(meanings) + "."] * bool(meanings) + [f"{DAGGER} {BLIND.capitalize()}."] * any_blind
    notes += dict.fromkeys(note for name in names for note in footnotes(cube, name))
    return table, " ".join(notes + ["An entry is empty where the cell has no such result."] * any_absent)


def overview_numbers(cube: xr.Dataset, metrics: str | Sequence[str] | None = None) -> pd.DataFrame:
    """The same table with a column for each number, unrounded."""
    table = _cells(cube, as_text=False)
    for name, epsilon, rows in _by_metric(cube, metric_names(cube, metrics)):
        table[name + epsilon] = rows["mean"]
        for column in ("ci_lower", "ci_upper", "defined", "total"):
            table[f"{name}{epsilon}_{column}"] = rows[column]
        if blind_for(cube, name) is not None and "blind" not in cube.dims:
            table["blind"] = table.pop("blind") if "blind" in table else rows["blind_"]
    return table
