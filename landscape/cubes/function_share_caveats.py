"""Where the feasible share of a function problem may be further off than its interval says, or is only a bound."""

import xarray as xr

from landscape.cubes.records import built_in
from landscape.cubes.wording import in_cells
from landscape.feasible.splitting.populations import MOST_MEMORY, WIDEST_SURE_INTERVAL

_ONLY_A_BOUND = (
    "no point drawn was feasible, so only the upper end of its interval is known; "
    "allow more evaluations, or give equalities a wider tolerance"
)
_FEW_POINTS = "it rests on few feasible points, so it is rough; allow more evaluations"
_MAY_BE_LOW = "so it may be too low by more than its interval; allow more evaluations"
_DISAGREEMENT = f"the populations of its multilevel splitting disagree, {_MAY_BE_LOW}"
_POOR_MIXING = f"the chains of its multilevel splitting mixed poorly, {_MAY_BE_LOW}"


def function_share_caveats(cube: xr.Dataset) -> list[str]:
    """A sentence for each weakness, with its remedy."""
    share = built_in(cube, "log10_share")
    interval = built_in(cube, "log10_share_ci")
    if share is None or interval is None:
        return []
    over_bounds = [dim for dim in interval.dims if dim not in share.dims]
    lower, upper = interval.min(over_bounds), interval.max(over_bounds)
    weaknesses = {_ONLY_A_BOUND: share.isnull() & upper.notnull()}

    levels = built_in(cube, "share_levels")  # NaN in the cells of stepwise problems
    if levels is not None:
        is_wide = share.notnull() & (upper - lower > WIDEST_SURE_INTERVAL)
        weaknesses[_FEW_POINTS] = is_wide & (levels == 0)
        weaknesses[_DISAGREEMENT] = is_wide & (levels > 0)
    memory = built_in(cube, "chain_memory")
    if memory is not None:
        weaknesses[_POOR_MIXING] = memory > MOST_MEMORY
    return [
        f"the feasible share is unsure{in_cells(cells)}: {weakness}"
        for weakness, cells in weaknesses.items()
        if cells.any()
    ]
