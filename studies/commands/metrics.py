"""Metrics of series, or of a sample of points, that were recorded elsewhere."""

from collections.abc import Sequence
from pathlib import Path

import numpy as np
import xarray as xr

from landscape.api.points import analyze_points
from landscape.cubes.assemble import as_json, assemble, attributes
from landscape.cubes.caveats import warn_of_caveats
from landscape.cubes.columns import Columns, concatenate
from landscape.cubes.storage import CUBE_NAME
from landscape.measures.walk_metrics import finish_series, series_columns
from landscape.measures.walks import EXAMPLE_STEPS
from landscape.metrics.information import SHARE_EPSILONS, check_epsilon
from landscape.metrics.series import as_rows
from landscape.support.checks import one_of, whole
from landscape.sweeps.folder import locked, save_without_cells
from models.readers.names import listed
from models.readers.number_tables import Request
from models.readers.points import points_of_table
from models.readers.table import read_table
from models.readers.text import check_switch, reading, warn_of_remarks
from models.readers.walk_tables import UnlikeColumnsError
from models.readers.walks import named_walks
from models.readers.where import parse_where
from studies.commands.inputs.placement import Placement
from studies.commands.inputs.study import Study, write_study
from studies.commands.outputs.files import FROM_CUBE, refuse_to_overwrite
from studies.commands.outputs.results import present

_READER_KEYS = ("file", "column", "walks_in", "decimal", "encoding", "sheet", "where", "skip_missing")
_POINT_KEYS = ("points", "coordinates", "violation", "maximize", "normalize")
_FEWEST_STEPS = 3


def measure(study: Study) -> xr.Dataset:
    """The cube of the file that the study names. A printed line says what was read."""
    given = study.get("series", {})
    options = {one_of("reader option", key, _READER_KEYS + _POINT_KEYS): value for key, value in given.items()}
    path = Path(options.pop("file", ""))
    check_switch(**{key: options.get(key) for key in ("skip_missing", "points", "maximize", "normalize")})
    request = Request(
        column=options.get("column"),
        walks_in=options.get("walks_in"),
        decimal=options.get("decimal"),
        where=parse_where(options.get("where")),
        skip_missing=options.get("skip_missing", False),
    )
    for_points = [key for key in _POINT_KEYS if options.get(key)]
    if options.get("points") or "coordinates" in options:
        cube = _measure_points(path, options, request, study)
    elif for_points:
        raise ValueError(f"{for_points[0]} is for a sample of points; add --points")
    else:
        cube = _measure_walks(path, options, request, study)
    warn_of_remarks(path, request.remarks)
    return cube


def _measure_points(path: Path, options: Study, request: Request, study: Study) -> xr.Dataset:
    def names(key: str) -> list[str]:
        given = options.get(key, [])
        return [str(name) for name in given] if isinstance(given, list) else [str(given)]

    with reading(path) as file:
        table = read_table(file, encoding=options.get("encoding"), decimal=request.decimal, sheet=options.get("sheet"))
        x, y, violation = points_of_table(table, request, names("coordinates"), names("violation"))
    switches = {key: options.get(key, False) for key in ("maximize", "normalize")}
    cube = analyze_points(x, y, violation, epsilon=study.get("epsilon"), **switches)
    violations = "" if violation is None else f", violations {listed(violation)}"
    print(
        f"read {path.name}: {len(x):,} points, coordinates {listed(x)}, column {y.name!r}{violations}, "
        f"first value {y.iloc[0]:.10g}"
    )
    recorded = {name: value for name, value in options.items() if name != "points"}
    return cube.assign_attrs(problem=path.name, parameters=as_json(recorded))


def _measure_walks(path: Path, options: Study, request: Request, study: Study) -> xr.Dataset:
    """By default, the epsilons are shares of the largest change in the file."""
    try:
        with reading(path) as file:
            found, names = named_walks(file, request, options.get("encoding"), options.get("sheet"))
    except UnlikeColumnsError as error:
        raise ValueError(f"{error}; if each row is a point with its value, add --points") from None
    walks = [walk for walk in found if len(walk) >= _FEWEST_STEPS]
    if not walks:
        as_rows("each metric", found[0], _FEWEST_STEPS)  # raises the metrics' own error
    if too_short := len(found) - len(walks):
        request.remarks.append(
            f"left out {too_short:,} of {len(found):,} series, for having under {_FEWEST_STEPS} values"
        )
    shortest = min(map(len, walks))
    longest = max(map(len, walks))
    largest_change = max(np.abs(np.diff(walk)).max() for walk in walks)
    usual_epsilons = np.array(SHARE_EPSILONS) * largest_change
    epsilons = np.unique(check_epsilon(study.get("epsilon", usual_epsilons)))
    usual_max_lag = min(50, shortest - 1)
    max_lag = whole("max_lag", study.get("max_lag", usual_max_lag), 1, shortest - 1)

    settings = {"walks": len(walks), "steps": shortest}
    if shortest == longest:
        columns = _columns(np.asarray(walks), epsilons, max_lag)
        lengths = f"{shortest:,}"
    else:
        columns = _unequal_columns(walks, epsilons, max_lag)
        lengths = f"{shortest:,} to {longest:,}"
        settings["most_steps"] = longest
    columns["example_walk"] = (("example_step",), walks[0][:EXAMPLE_STEPS])

    source = ""
    if any(names):
        noun = "column" if len(names) == 1 else "columns"
        source = f", {noun} {listed(names)}"
    shape = f"{len(walks):,} series of {lengths} values"
    print(f"read {path.name}: {shape}{source}, first value {walks[0][0]:.10g}")
    return assemble({}, {(): columns}, {}).assign_attrs(attributes(path.name, options, settings))


def _columns(walks: np.ndarray, epsilons: np.ndarray, max_lag: int) -> Columns:
    """The metrics of walks (walk, step)."""
    return finish_series(series_columns(walks, epsilons, max_lag), epsilons, walks.shape[1])


def _unequal_columns(walks: Sequence[np.ndarray], epsilons: np.ndarray, max_lag: int) -> Columns:
    """Each walk's own metrics. Pooling needs walks of one length."""
    parts = []
    for walk in walks:
        columns = _columns(walk[None], epsilons, max_lag)
        parts.append({name: (dims, values) for name, (dims, values) in columns.items() if "walk" in dims})
    return concatenate(parts) | {"epsilon": (("epsilon",), epsilons)}


def run(study: Study, placement: Placement | None) -> None:
    """Measure the file and store the results. Without a folder, they are only printed."""
    cube = measure(study)
    warn_of_caveats(cube)
    if placement is None:
        present(cube, None)
        return
    with locked(placement.out):
        refuse_to_overwrite(placement.out, study, (CUBE_NAME, *FROM_CUBE), placement.overwrite)
        write_study(study, placement.out)
        save_without_cells(cube, placement.out)
        present(cube, placement.out)
