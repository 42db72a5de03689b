"""What must stand beside one metric wherever it is shown, lest it be misread."""

from collections.abc import Iterator

import numpy as np
import xarray as xr

from landscape.cubes.records import record_of, unordered_cells
from landscape.cubes.walk_caveats import infeasible_ends, mixed_values
from landscape.cubes.wording import as_sentence, in_cells

# For a cube that does not record the subject of its networks, or whose cells differ in it.
_ANY_NETWORK = "each cell's default value, whatever its walks measured"


def lower_bounds(cube: xr.Dataset, name: str) -> xr.DataArray | None:
    """For each cell, whether this count comes from a sampled network; None if it is no such count."""
    if record_of(cube, name).grows_with_sample and "network_is_exact" in cube:
        return cube["network_is_exact"] == 0
    return None


def infeasible_runs(cube: xr.Dataset) -> Iterator[str]:
    """An infeasible schedule can have a better value than the optimum."""
    if "objective" not in cube.data_vars or "feasible" not in cube.data_vars:
        return
    returned = cube["objective"].notnull()
    infeasible = returned & (cube["feasible"] == 0)
    if infeasible.any():
        yield (
            f"{int(infeasible.sum())} of {int(returned.sum())} runs returned an infeasible schedule, whose objective "
            "counts all the same; compare solvers by their share of feasible results first"
        )


def incomparable(cube: xr.Dataset, name: str) -> list[str]:
    """Why a difference between the cells in this metric may mean nothing."""
    record = record_of(cube, name)
    reasons: list[str] = []
    if record.misleads_unless == "feasible":
        reasons += infeasible_runs(cube)
    if record.misleads_unless == "final_violation":
        reasons += infeasible_ends(cube)
    if "walk" in cube[name].dims:
        reasons += mixed_values(cube)
    unordered = unordered_cells(cube)
    if record.needs_neighbours and unordered.any():
        reasons.append(
            f"successive points are unrelated{in_cells(unordered)}, as they sample the whole space, so metrics of "
            "their order say nothing of the landscape"
        )
    return reasons


def network_subject(cube: xr.Dataset) -> str:
    """What the optima are those of; the walks may have had another value and neighbour."""
    return str(cube["network_is_exact"].attrs.get("subject", _ANY_NETWORK))


def _network_notes(cube: xr.Dataset, name: str) -> Iterator[str]:
    if "network_is_exact" not in cube:
        return
    yield f"optima are those of {network_subject(cube)}"
    sampled = lower_bounds(cube, name)
    if sampled is not None and sampled.any():
        yield f"in {int(sampled.sum())} of {sampled.size} cells the network was sampled, and counts are lower bounds"


def _share_notes(cube: xr.Dataset, name: str) -> Iterator[str]:
    empty = int((cube[name] == -np.inf).sum())
    if empty:
        yield f"no schedule is feasible in {empty} of {cube[name].size} cells, whose logarithm is −inf"


def footnotes(cube: xr.Dataset, name: str) -> list[str]:
    """Whole sentences for a table's note or a figure's foot."""
    notes = incomparable(cube, name)
    source = record_of(cube, name).source
    if source == "network":
        notes += _network_notes(cube, name)
    if source and "of_one_instance" in cube and (cube["of_one_instance"] == 1).any():
        notes.append(f"the {source} is that of one random instance, and differs for others")
    if source == "share":
        notes += _share_notes(cube, name)
    return [as_sentence(note) for note in notes]
