"""Where an estimate of the feasible share may be further off than its interval says."""

import numpy as np
import xarray as xr

from landscape.cubes.function_share_caveats import function_share_caveats
from landscape.cubes.wording import in_cells
from landscape.feasible.share_interval import LOW_EFFECTIVE_SHARE

FEWEST_PARTS = 8  # with fewer boxes along an entry, a box can hide a rare state
PLAINLY_SEEN = -3  # log₁₀ of a share that plain sampling would find, so that rare states cannot carry much of it
FEWEST_CARRYING = 0.75


def _weaknesses(cube: xr.Dataset) -> dict[str, xr.DataArray]:
    """Each weakness of a stepwise problem's estimate, with the cells that have it."""
    share = cube["log10_share"]

    def diagnostic(name: str) -> xr.DataArray:
        return cube[name] if name in cube else xr.full_like(share, np.nan)

    is_guided = diagnostic("effective_share") >= LOW_EFFECTIVE_SHARE  # then the populations are only a check
    died_out = share.isnull() & (diagnostic("died_out") > 0)
    poorly_guided = share.notnull() & (diagnostic("effective_share") < LOW_EFFECTIVE_SHARE)
    contradicted = is_guided & (diagnostic("share_disagreement") > 0)
    carried_by_few = ~is_guided & (diagnostic("effective_populations") < FEWEST_CARRYING)
    coarse = ~is_guided & (diagnostic("share_resolution") < FEWEST_PARTS) & (share < PLAINLY_SEEN)
    return {
        "every population died out, which is no proof that nothing is feasible": died_out,
        f"the effective share of the guided schedules is below {LOW_EFFECTIVE_SHARE:.0%}, so it and the flexibility "
        "map may be off by more than their intervals": poorly_guided,
        "the populations found more than the guided schedules, so these and the flexibility map miss a part of the "
        "feasible set": contradicted,
        "a few populations carry the estimate, so it is rough": carried_by_few,
        "its states could not be told apart finely (many entries, or a Simulator without a key), so it may be too "
        "low by more than its interval": coarse,
    }


def share_caveats(cube: xr.Dataset) -> list[str]:
    """A sentence for each weakness, with its remedy."""
    if "log10_share" not in cube:
        return []
    of_stepwise_problems = [
        f"the feasible share is unsure{in_cells(cells)}: {weakness}; use more particles"
        for weakness, cells in _weaknesses(cube).items()
        if cells.any()
    ]
    return of_stepwise_problems + function_share_caveats(cube)
