"""The cubes of separate jobs as one."""

import math
import os
from collections.abc import Iterable

import numpy as np
import xarray as xr

from landscape.cubes.assemble import as_json
from landscape.cubes.records import recorded
from landscape.cubes.storage import load, swept
from landscape.metrics.labels import describe


def _provenance(cube: xr.Dataset) -> dict[str, object]:
    """All that must agree between the parts, under the names by which an error calls it."""
    found: dict[str, object] = {"swept parameters": sorted(swept(cube))}
    for name in ("problem", "source_digest", "package_version"):
        found[name] = cube.attrs.get(name)
    found |= recorded(cube, "settings")
    for name, value in recorded(cube, "parameters").items():
        found[f"parameter {name}"] = value
    return found


def _refuse_unlike(parts: list[xr.Dataset]) -> None:
    first = _provenance(parts[0])
    for part in parts[1:]:
        other = _provenance(part)
        for name in first | other:
            if first.get(name) != other.get(name):
                raise ValueError(f"the cubes differ in {name}: {first.get(name)} and {other.get(name)}")


def _shared_parameters(parts: list[xr.Dataset]) -> list[str]:
    """The axes, and the parameters tied to them, that every part has."""
    axes = set(swept(parts[0]))
    along_axes = [str(name) for name, coordinate in parts[0].coords.items() if axes.intersection(coordinate.dims)]
    return [name for name in along_axes if all(name in part.coords for part in parts)]


def _meaning(label: object) -> float | str:
    """The number that a label stands for, or else its text."""
    try:
        number = float(str(label))
    except ValueError:
        return str(label)
    return str(label) if math.isnan(number) else number


def _with_one_kind_of_label(parts: list[xr.Dataset], name: str) -> list[xr.Dataset]:
    """An axis that holds None or a word is labelled with text, so 60 in one cube is "60" in another."""
    with_text = [part for part in parts if part[name].dtype.kind in "OU"]
    if not with_text:
        return parts
    # Text that was given goes first, so that it decides how a number is written.
    spelling: dict[float | str, str] = {}
    for part in with_text + parts:
        for label in part[name].values.tolist():
            spelling.setdefault(_meaning(label), str(label))

    relabelled = []
    for part in parts:
        labels = part[name].values.tolist()
        texts = [spelling[_meaning(label)] for label in labels]
        if len(set(texts)) < len(labels):  # "1.1" and "1.10" name different things here
            texts = [str(label) for label in labels]
        relabelled.append(part.assign_coords({name: (part[name].dims, np.array(texts), part[name].attrs)}))
    return relabelled


def _axis_values(parts: list[xr.Dataset]) -> dict[str, dict[str, object]]:
    """What the labels of all parts stand for."""
    joined: dict[str, dict[str, object]] = {}
    for part in parts:
        for axis, meanings in recorded(part, "axis_values").items():
            known = joined.setdefault(axis, {})
            for label, meaning in meanings.items():
                if known.setdefault(label, meaning) != meaning:
                    raise ValueError(f"the cubes differ in what {axis}={label} stands for")
    return joined


def _generalise_labels(cube: xr.Dataset, parts: list[xr.Dataset]) -> None:
    """As in one sweep, a label that the parts do not share gives way to the built-in one."""
    for name in map(str, cube.variables):
        versions = {str(part[name].attrs) for part in parts if name in part.variables}
        if len(versions) > 1:
            cube[name].attrs.pop("subject", None)
            cube[name].attrs |= describe(name)


def combine(cubes: Iterable[xr.Dataset | str | os.PathLike[str]]) -> xr.Dataset:
    """Join cubes that differ only in the values of their axes, as those of an array job do.

    Settings, fixed parameters, objectives, plug-in source and release must agree. A change in a factory that was
    passed from Python cannot be seen.

    Parameters
    ----------
    cubes : iterable of xarray.Dataset or paths

    Returns
    -------
    xarray.Dataset
        Cells that no part holds are NaN.

    Examples
    --------
    >>> import landscape, models
    >>> parts = [landscape.sweep(models.CHP, {"intervals": [length]}, walks=5) for length in (8, 16)]
    >>> landscape.combine(parts)["intervals"].values.tolist()
    [8, 16]
    """
    parts = [cube if isinstance(cube, xr.Dataset) else load(cube) for cube in cubes]
    if not parts:
        raise ValueError("there are no cubes to combine")
    _refuse_unlike(parts)
    axis_values = _axis_values(parts)
    for name in _shared_parameters(parts):
        parts = _with_one_kind_of_label(parts, name)
    try:
        cube = xr.merge(parts, join="outer", compat="no_conflicts", combine_attrs="override")
    except xr.MergeError as error:
        raise ValueError("the cubes hold different results for the same cell") from error
    _generalise_labels(cube, parts)

    if axis_values:
        cube = cube.assign_attrs(axis_values=as_json(axis_values))
    failed = [part.attrs["failed_cells"] for part in parts if "failed_cells" in part.attrs]
    if failed:
        cube = cube.assign_attrs(failed_cells="\n".join(failed))
    return cube
