"""Draw an optima network: better optima higher up, and each funnel in a column of its own."""

from typing import TYPE_CHECKING

import numpy as np
import pandas as pd

from landscape.optima.network import Network
from landscape.support.checks import whole

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_GLOBAL, _OTHER, _UNKNOWN, _GAVE_UP = "#d55e00", "#0173b2", "#949494", "#ece133"
_SMALLEST_AREA, _LARGEST_AREA = 8, 260  # square points


def _main_escapes(optima: pd.DataFrame, edges: pd.DataFrame) -> pd.DataFrame:
    """Each optimum's most frequent escape to one before it in its funnel. Together they form trees."""
    edges = edges[edges["source"].isin(optima.index) & edges["target"].isin(optima.index)]
    funnels = optima["funnel"]
    same = funnels[edges["source"]].to_numpy() == funnels[edges["target"]].to_numpy()
    edges = edges[same & (edges["target"] < edges["source"])]
    return edges.sort_values("count", ascending=False, kind="stable").drop_duplicates("source")


def _across(optima: pd.DataFrame, escapes: pd.DataFrame) -> pd.Series:
    """Each optimum stands between the branches that lead to it."""
    branches: dict[int, list[int]] = {}
    for source, target in sorted(zip(escapes["source"], escapes["target"], strict=True)):
        branches.setdefault(target, []).append(source)
    roots = optima.drop(escapes["source"])
    funnels = roots["funnel"].where(roots["funnel"] >= 0, np.inf)
    waiting, order = [(root, False) for root in funnels.sort_values(kind="stable").index[::-1]], []
    while waiting:
        optimum, is_due = waiting.pop()
        if is_due:
            order.append(optimum)
        else:
            sides = [(branch, False) for branch in branches.get(optimum, [])]
            waiting += [*sides[::2][::-1], (optimum, True), *sides[1::2]]
    gaps = np.cumsum(np.diff(optima["funnel"][order], prepend=0) != 0) * len(order) / 25
    return pd.Series(np.arange(len(order)) + gaps, order).reindex(optima.index)


def draw_network(network: Network, ax: "Axes | None", most: int) -> "Axes":
    """The `most` best optima, with areas that grow with their basins."""
    import matplotlib.pyplot as plt
    from matplotlib.collections import LineCollection
    from matplotlib.lines import Line2D

    optima = network.optima.head(whole("most", most))
    by_violation = "violation" in optima and not optima["feasible"].any()
    if "violation" in optima and not by_violation:  # the values of infeasible optima do not say how good they are
        optima = optima[optima["feasible"]]
    if ax is None:
        ax = plt.subplots(figsize=(6.5, 3.8), layout="constrained")[1]
    escapes, height = _main_escapes(optima, network.edges), "violation" if by_violation else "value"
    places = np.column_stack([_across(optima, escapes), optima[height]])
    ax.add_collection(LineCollection(list(places[escapes[["source", "target"]].to_numpy()]), colors="0.7", lw=0.7))

    basins = optima["basin_size" if network.exact else "starts"].to_numpy()
    areas = np.maximum(_LARGEST_AREA * basins / max(basins.max(), 1), _SMALLEST_AREA)
    best_funnels = network.funnels.index[network.optima["rank"][network.funnels["bottom"]] == 0]
    is_global, is_bottom = optima["funnel"].isin(best_funnels), optima.index.isin(network.funnels["bottom"])
    confirmed = optima.get("confirmed", pd.Series(True, optima.index))
    kinds = {
        "can reach a global optimum" if network.exact else "can reach the best found": (is_global, _GLOBAL),
        "in another funnel": (~is_global & (optima["funnel"] >= 0), _OTHER),
        "funnel unknown": ((optima["funnel"] < 0) & confirmed, _UNKNOWN),
        "plateau too large to search": (~confirmed, _GAVE_UP),
    }
    colours = np.select([chosen for chosen, _ in kinds.values()], [colour for _, colour in kinds.values()], _UNKNOWN)
    rims = np.where(is_bottom, "black", "white").tolist()
    ax.scatter(places[:, 0], places[:, 1], areas, colours.tolist(), edgecolors=rims, linewidths=0.9, zorder=2)
    looks = {name: (colour, "white") for name, (chosen, colour) in kinds.items() if chosen.any()}
    looks |= {"end of a funnel": ("white", "black")} if is_bottom.any() else {}
    handles = [Line2D([], [], ls="", marker="o", mfc=face, mec=rim, label=name) for name, (face, rim) in looks.items()]
    ax.legend(
        handles=handles,
        loc="upper center",
        bbox_to_anchor=(0.5, 0),
        ncols=min(len(handles), 3),
        fontsize="small",
        frameon=False,
        handletextpad=0,
        columnspacing=0.8,
    )

    what, area = ("Local optima", "basin size") if network.exact else ("Sampled optima", "starts that ended there")
    shown = "" if len(optima) == len(network.optima) else f", the best {len(optima):,} of {len(network.optima):,}"
    ax.set_title(f"{what}{shown} (area: {area})", loc="left", fontsize="medium")
    ax.set(xticks=[], ylabel=height)
    ax.yaxis.set_inverted(by_violation or not network.maximize)
    ax.margins(0.05, 0.08)
    ax.spines[["top", "right", "bottom"]].set_visible(False)
    return ax
