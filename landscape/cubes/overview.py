"""A cube as a table to read: a row for each cell, with its main metrics."""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd
import xarray as xr

from landscape.cubes.footnotes import footnotes, lower_bounds
from landscape.cubes.headlines import metric_names
from landscape.cubes.records import record_of
from landscape.cubes.selection import epsilon_of, long_name, tied_to, value_texts, varied
from landscape.cubes.storage import swept
from landscape.cubes.summary import BLIND, ROUGH, blind_for, blind_marks, replicate_dimension, statistics
from landscape.cubes.wording import as_sentence

DAGGER = "†"
UNDEFINED = "–"
BOUND_NOTE = "< marks an upper bound at 95%: nothing feasible was found, which does not prove that nothing is."
_ASYMMETRY_SHOWN = 0.05  # of the half width


def shown(value: object) -> str:
    """A value with as many digits as a reader needs."""
    if not isinstance(value, float | np.floating):
        return str(value)
    if np.isnan(value):
        return UNDEFINED
    if 1000 <= abs(float(value)) < 1e9:
        return f"{value:,.0f}"
    return f"{value:.3g}"


def _rounded(value: float, margin: float) -> str:
    """A value up to the second digit of the margin."""
    last_digit = math.floor(math.log10(margin)) - 1
    if -8 < last_digit < 7:
        decimals = max(-last_digit, 0)
        return f"{value:z,.{decimals}f}"
    first_digit = math.floor(math.log10(abs(value) or margin))
    decimals = max(first_digit - last_digit, 0)
    return f"{value:.{decimals}e}"


def estimate(mean: float, lower: float, upper: float) -> str:
    """A mean with its interval, both to the second digit of the interval's half width."""
    if math.isnan(mean) and math.isfinite(upper):  # nothing was found, which bounds a share
        return f"< {shown(upper)}"
    margin = (upper - lower) / 2
    has_interval = math.isfinite(mean) and margin > 1e-12 * abs(mean)
    if not has_interval:
        return shown(mean)
    if math.isinf(margin):
        return f"{shown(mean)} [{shown(lower)}, {shown(upper)}]"
    if abs(upper - mean - margin) > _ASYMMETRY_SHOWN * margin:
        return f"{_rounded(mean, margin)} [{_rounded(lower, margin)}, {_rounded(upper, margin)}]"
    return f"{_rounded(mean, margin)} ± {_rounded(margin, margin)}"


def _cells(cube: xr.Dataset, as_text: bool) -> pd.DataFrame:
    """A row for each cell, with the values of the parameters that vary."""
    parameters = varied(cube)
    places = list(np.ndindex(*(cube.sizes[dim] for dim in parameters)))
    columns = {}
    for number, dim in enumerate(parameters):
        positions = [place[number] for place in places]
        for name in (dim, *tied_to(cube, dim)):
            values = np.array(value_texts(cube[name])) if as_text else cube[name].to_numpy()
            columns[name] = values[positions]
    return pd.DataFrame(columns, index=range(len(places)))


def _statistics_by_cell(cube: xr.Dataset, name: str) -> pd.DataFrame:
    """A metric's statistics in the order of `_cells`, and whether each is `blind_` or a `lower_bound_`."""
    found = statistics(cube.isel(epsilon=0, missing_dims="ignore"), name)
    found["blind_"] = blind_marks(cube, name)
    sampled = lower_bounds(cube, name)
    found["lower_bound_"] = False if sampled is None else sampled.variable
    sizes = {dim: cube.sizes[dim] for dim in swept(cube)}
    return pd.DataFrame({key: values.variable.set_dims(sizes).values.ravel() for key, values in found.items()})


def _with_epsilon(title: str, cube: xr.Dataset, name: str) -> str:
    epsilon = epsilon_of(cube, name)
    return f"{title}({epsilon})" if epsilon else title


def _entry(row: Any) -> str:
    """The text for one row of `_statistics_by_cell`."""
    is_bound = math.isnan(row.mean) and math.isfinite(row.ci_upper)
    if not row.total and not is_bound:
        return ""
    text = estimate(row.mean, row.ci_lower, row.ci_upper)
    if row.lower_bound_:
        text = f"≥ {text}"
    if row.blind_:
        text += DAGGER
    return text


def _meaning(cube: xr.Dataset, name: str, title: str) -> str:
    """What a column's title stands for."""
    meaning = f"{title}: {long_name(cube[name])}"
    epsilon = epsilon_of(cube, name)
    return f"{meaning} at ε = {epsilon}" if epsilon else meaning


def _note(cube: xr.Dataset, titles: dict[str, str], entries: pd.DataFrame) -> str:
    """What explains a table. `entries` holds the statistics and the `text` of all its entries."""
    names = list(titles)
    dimensions = [replicate_dimension(cube[name]) for name in names]
    replicates = " or ".join(f"{dim}s" for dim in dict.fromkeys(dimensions) if dim)
    if replicates:
        notes = [f"Mean ± half its 95% interval, over the {replicates} for which it is defined."]
    else:
        notes = ["Intervals, where given, are at 95%."]

    if entries["text"].str.contains("]", regex=False).any():
        notes.append("Brackets hold an interval that is not symmetric.")
    if entries["rough_"].any():
        notes.append(as_sentence(f"intervals {ROUGH}"))
    if ((entries["defined"] > 1) & np.isfinite(entries["mean"]) & entries["ci_upper"].isna()).any():
        notes.append("Values that are all equal have no interval.")
    if entries["text"].str.startswith("<").any():
        notes.append(BOUND_NOTE)

    meanings = [_meaning(cube, name, titles[name]) for name in names if long_name(cube[name]) != name]
    if meanings:
        notes.append("; ".join(meanings) + ".")
    if entries["blind_"].any():
        notes.append(f"{DAGGER} {as_sentence(BLIND)}")
    for name in names:
        notes += [note for note in footnotes(cube, name) if note not in notes]
    if (entries["text"] == "").any():
        notes.append("An entry is empty where the cell has no such result.")
    return " ".join(notes)


def overview(cube: xr.Dataset, metrics: str | Sequence[str] | None = None) -> tuple[pd.DataFrame, str]:
    """The table as text, and the note that explains it."""
    table = _cells(cube, as_text=True)
    titles = {}
    entries = []
    for name in metric_names(cube, metrics):
        title = _with_epsilon(record_of(cube, name).symbol or name, cube, name)
        if title in table:
            title += " (result)"
        rows = _statistics_by_cell(cube, name)
        if record_of(cube, name).share_of_points:  # no hit in a uniform sample only bounds the share
            rows["mean"] = rows["mean"].mask((rows["mean"] == 0) & (rows["ci_upper"] > 0))
        rows["text"] = [_entry(row) for row in rows.itertuples()]
        table[title] = rows["text"]
        left_out = rows["total"] - rows["defined"]
        if left_out.any() and replicate_dimension(cube[name]):
            table[f"{title} left out"] = left_out.astype(str).where(rows["total"] > 0, "")
        titles[name] = title
        entries.append(rows)
    return table, _note(cube, titles, pd.concat(entries))


def overview_numbers(cube: xr.Dataset, metrics: str | Sequence[str] | None = None) -> pd.DataFrame:
    """The same table with a column for each number, unrounded."""
    table = _cells(cube, as_text=False)
    for name in metric_names(cube, metrics):
        title = _with_epsilon(name, cube, name)
        rows = _statistics_by_cell(cube, name)
        table[title] = rows["mean"]
        for column in ("ci_lower", "ci_upper", "defined", "total"):
            table[f"{title}_{column}"] = rows[column]
        if blind_for(cube, name) is not None and "blind" not in cube.dims:
            # It is the same for all metrics of walks, and stands after the last of them.
            table["blind"] = table.pop("blind") if "blind" in table else rows["blind_"]
    return table


def rough_metrics(cube: xr.Dataset, metrics: str | Sequence[str] | None = None) -> list[str]:
    """The table's metrics that have an interval from too few values."""
    return [name for name in metric_names(cube, metrics) if _statistics_by_cell(cube, name)["rough_"].any()]


def with_intervals_folded(frame: pd.DataFrame) -> tuple[pd.DataFrame, str]:
    """A table in which the columns x, x_ci_lower and x_ci_upper have become one of text, and the note on its bounds."""
    note = ""
    for name in frame.columns:
        three = [name, f"{name}_ci_lower", f"{name}_ci_upper"]
        if frame.columns.is_unique and set(three) <= set(frame.select_dtypes("number")):
            texts = [estimate(*numbers) for numbers in frame[three].to_numpy(float, na_value=np.nan)]
            frame = frame.drop(columns=three[1:])
            frame[name] = texts
            if any(text.startswith("<") for text in texts):
                note = BOUND_NOTE
    return frame, note
