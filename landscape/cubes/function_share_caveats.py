"""Where the feasible share of a function problem may be further off than its interval says, or is only a bound."""

import xarray as xr

from landscape.cubes.records import built_in
from landscape.cubes.wording import in_cells

WIDEST_SURE_INTERVAL = 0.26  # in log₁₀
MOST_MEMORY = 0.5


def function_share_caveats(cube: xr.Dataset) -> list[str]:
    """A sentence for each weakness, with its remedy."""
    share = built_in(cube, "log10_share")
    interval = built_in(cube, "log10_share_ci")
    if share is None or interval is None:
        return []
    lower = interval.isel({interval.dims[-1]: 0}, drop=True)
    upper = interval.isel({interval.dims[-1]: 1}, drop=True)
    weaknesses = {
        "no point drawn was feasible, so only the upper end of its interval is known; allow more evaluations, or give "
        "equalities a wider tolerance": share.isnull() & upper.notnull()
    }

    levels = built_in(cube, "share_levels")
    if levels is not None:
        is_wide = levels.notnull() & share.notnull() & (upper - lower > WIDEST_SURE_INTERVAL)
        weaknesses["it rests on few feasible points, so it is rough; allow more evaluations"] = is_wide & (levels == 0)
        weaknesses[
            "the populations of its multilevel splitting disagree, so it may be too low by more than its interval; "
            "allow more evaluations"
        ] = is_wide & (levels > 0)
    memory = built_in(cube, "chain_memory")
    if memory is not None:
        weaknesses[
            "the chains of its multilevel splitting mixed poorly, so it may be too low by more than its interval; "
            "allow more evaluations"
        ] = memory > MOST_MEMORY
    return [
        f"the feasible share is unsure{in_cells(cells)}: {weakness}"
        for weakness, cells in weaknesses.items()
        if cells.any()
    ]
