"""Where a cube's optima networks were only sampled."""

import xarray as xr


def network_caveats(cube: xr.Dataset) -> list[str]:
    """A sentence if any cell's counts are lower bounds."""
    if "network_is_exact" not in cube:
        return []
    sampled = cube["network_is_exact"] == 0
    if not sampled.any():
        return []
    where = ""
    if sampled.size > 1:
        where = f" in {int(sampled.sum())} of {sampled.size} cells (where network_is_exact is 0)"
    return [
        f"the optima network was sampled{where}, so its counts of optima, funnels, edges and islands are lower bounds "
        "that grow with its starts and evaluations, and what a sample cannot tell is NaN"
    ]
