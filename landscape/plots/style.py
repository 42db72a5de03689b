"""Colours, labels and selections that all plots share."""

from collections.abc import Iterator, Mapping
from typing import TYPE_CHECKING, Any

import numpy as np
import xarray as xr

from landscape.checks import one_of
from landscape.cubes.storage import swept

if TYPE_CHECKING:
    from matplotlib.axes import Axes

MARKERS = "os^Dv<>PX*"
MOST_LEGEND_ENTRIES = 12


def axes(ax: "Axes | None") -> "Axes":
    """The given axes, or those of a new figure."""
    if ax is None:
        import matplotlib.pyplot as plt

        ax = plt.subplots(figsize=(5.5, 3.8), layout="constrained")[1]
    return ax


def colours(count: int, ordered: bool = False) -> list[Any]:
    """Colour-blind-safe: distinct hues for a few things, a ramp for many or ordered ones."""
    import seaborn as sns

    return list(sns.color_palette("viridis" if count > 8 or (ordered and count > 4) else "colorblind", count))


def text(value: Any) -> str:
    """A value for a label; a dollar sign in it must not start a formula."""
    value = value.item() if isinstance(value, np.generic | np.ndarray) else value
    return (f"{value:.4g}" if isinstance(value, float) else str(value)).replace("$", r"\$")


def label(values: xr.DataArray) -> str:
    """Long name and unit, and the ε at which a curve was cut."""
    name, units = values.attrs.get("long_name", values.name), values.attrs.get("units", "1")
    at = (
        f" at ε = {text(values['epsilon'].values)}"
        if "epsilon" in values.coords and values.name != "epsilon" and not values["epsilon"].ndim
        else ""
    )
    return text(name) + at + ("" if units == "1" else f" ({text(units)})")


def select(cube: xr.Dataset, name: str, selection: Mapping[str, Any]) -> xr.DataArray:
    """One variable, cut by the selection, without parameters that have only one value."""
    values = cube[one_of("variable", name, map(str, cube.data_vars))]
    for dim, value in selection.items():
        if one_of("dimension", dim, map(str, cube.dims)) in values.dims:
            try:
                values = values.sel({dim: value})
            except KeyError:
                raise ValueError(f"the cube has no {dim}={value}; it has {cube[dim].values.tolist()}") from None
    return values.squeeze([dim for dim in swept(values) if values.sizes[dim] == 1])


def groups(values: xr.DataArray, dims: list[str]) -> Iterator[tuple[str, dict[str, int], dict[str, Any]]]:
    """Legend entry, index and line style for each combination of the dimensions."""
    places = list(np.ndindex(*(values.sizes[dim] for dim in dims)))
    ordered = len(dims) == 1 and values[dims[0]].dtype.kind in "iuf"
    every = -(-len(places) // MOST_LEGEND_ENTRIES)
    for number, (place, colour) in enumerate(zip(places, colours(len(places), ordered), strict=True)):
        index = dict(zip(dims, place, strict=True))
        entry = ", ".join(text(values[dim].values[at]) for dim, at in index.items())
        # Matplotlib hides entries that start with an underscore; a leading space keeps a user's.
        yield (
            f" {entry}" if dims and number % every == 0 else "_",
            index,
            {"color": colour, "marker": MARKERS[number % 10]},
        )


def legend(ax: "Axes", values: xr.DataArray, dims: list[str]) -> None:
    """A legend for `groups`, if there are any."""
    if dims:
        title = ",\n".join(label(values[dim].reset_coords(drop=True)) for dim in dims)
        entries = len(ax.get_legend_handles_labels()[0])
        ax.legend(title=title, fontsize="small", title_fontsize="small", ncols=1 + (entries > 5), framealpha=0.7)


def note_left_out(ax: "Axes", defined: xr.DataArray, total: xr.DataArray, what: str = "walks") -> None:
    """Say above the axes for how many walks or runs the value was undefined."""
    if missing := int((total - defined).sum()):
        worst = float((1 - defined / total).max())
        note = f"undefined, left out: {missing:,} of {int(total.sum()):,} {what}"
        note += f" (up to {worst:.1%} of a cell)" if total.size > 1 else ""
        ax.set_title(note, loc="right", fontsize="x-small", color="0.3")
