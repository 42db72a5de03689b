"""The cubes of separate jobs as one."""

import json
import os
from collections.abc import Iterable

import numpy as np
import xarray as xr

from landscape.cubes.assemble import as_json
from landscape.cubes.storage import load, swept
from landscape.metrics.labels import describe


def _provenance(cube: xr.Dataset) -> dict[str, object]:
    found = {name: cube.attrs.get(name) for name in ("problem", "source_digest", "package_version")}
    found |= json.loads(cube.attrs.get("settings", "{}"))
    found |= {f"parameter {name}": value for name, value in json.loads(cube.attrs.get("parameters", "{}")).items()}
    return {"swept parameters": sorted(swept(cube)), **found}


def _with_one_kind_of_label(parts: list[xr.Dataset], name: str) -> list[xr.Dataset]:
    """An axis that holds None or a word is labelled with text, so 60 in one cube is "60" in another."""
    if all(part[name].dtype.kind not in "OU" for part in parts):
        return parts
    texts: dict[float | str, str] = {}

    def text(label: object) -> str:
        try:
            return texts.setdefault(float(str(label)), str(label))
        except ValueError:
            return str(label)

    # Text that was given goes first, so that it decides how a number is written.
    for part in sorted(parts, key=lambda part: part[name].dtype.kind not in "OU"):
        list(map(text, part[name].values.tolist()))
    labelled = []
    for part in parts:
        labels = part[name].values.tolist()
        distinct = len(set(map(text, labels))) == len(labels)  # "1.1" and "1.10" may name different things
        values = np.array([*map(text if distinct else str, labels)])
        labelled.append(part.assign_coords({name: (part[name].dims, values, part[name].attrs)}))
    return labelled


def _axis_values(parts: list[xr.Dataset]) -> dict[str, dict[str, object]]:
    """What the labels of all parts stand for."""
    joined: dict[str, dict[str, object]] = {}
    for part in parts:
        for axis, meanings in json.loads(part.attrs.get("axis_values", "{}")).items():
            for label, meaning in meanings.items():
                if joined.setdefault(axis, {}).setdefault(label, meaning) != meaning:
                    raise ValueError(f"the cubes differ in what {axis}={label} stands for")
    return joined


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
    first = _provenance(parts[0])
    for other in map(_provenance, parts[1:]):
        for name in first | other:
            if first.get(name) != other.get(name):
                raise ValueError(f"the cubes differ in {name}: {first.get(name)} and {other.get(name)}")
    axis_values = _axis_values(parts)
    along_axes = {
        str(name) for part in parts for name, coord in part.coords.items() if set(coord.dims) & set(swept(part))
    }
    for name in (name for name in along_axes if all(name in part.coords for part in parts)):
        parts = _with_one_kind_of_label(parts, name)
    try:
        cube = xr.merge(parts, join="outer", compat="no_conflicts", combine_attrs="override")
    except xr.MergeError as error:
        raise ValueError("the cubes hold different results for the same cell") from error
    for name in map(str, cube.variables):  # as in one sweep, a label that the parts do not share gives way
        if len({str(part[name].attrs) for part in parts if name in part.variables}) > 1:
            cube[name].attrs.pop("subject", None)
            cube[name].attrs |= describe(name)
    failed = [part.attrs["failed_cells"] for part in parts if "failed_cells" in part.attrs]
    cube = cube.assign_attrs({"axis_values": as_json(axis_values)} if axis_values else {})
    return cube.assign_attrs({"failed_cells": "\n".join(failed)} if failed else {})
