"""What a reader must know before trusting a cube's numbers."""

import xarray as xr

from landscape.cubes.footnotes import infeasible_runs
from landscape.cubes.network_caveats import network_caveats
from landscape.cubes.share_caveats import share_caveats
from landscape.cubes.walk_caveats import walk_caveats
from landscape.support.warn import warn


def caveats(cube: xr.Dataset) -> list[str]:
    """A sentence for each weakness. They follow from the cube alone, so stored and combined cubes have them too."""
    return [*walk_caveats(cube), *share_caveats(cube), *network_caveats(cube), *infeasible_runs(cube)]


def warn_of_caveats(cube: xr.Dataset) -> None:
    """Give each caveat as a warning."""
    for caveat in caveats(cube):
        warn(caveat)
