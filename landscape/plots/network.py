"""Draw an optima network: better optima higher up, and each funnel in a column of its own."""

from collections import defaultdict
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd

from landscape.optima.network import Network
from landscape.plots import style
from landscape.support.checks import whole

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_GLOBAL = "#d55e00"
_OTHER = "#0173b2"
_UNKNOWN = "#949494"
_GAVE_UP = "#ece133"
_SMALLEST_AREA, _LARGEST_AREA = 8, 260  # square points
_GAP_BETWEEN_FUNNELS = 1 / 25  # of the number of optima


def _main_escapes(optima: pd.DataFrame, edges: pd.DataFrame) -> pd.DataFrame:
    """Each optimum's most frequent escape to one before it in its funnel. Together they form trees."""
    edges = edges[edges["source"].isin(optima.index) & edges["target"].isin(optima.index)]
    funnels = optima["funnel"]
    same_funnel = funnels[edges["source"]].to_numpy() == funnels[edges["target"]].to_numpy()
    edges = edges[same_funnel & (edges["target"] < edges["source"])]
    return edges.sort_values("count", ascending=False, kind="stable").drop_duplicates("source")


def _left_to_right(optima: pd.DataFrame, escapes: pd.DataFrame) -> list[int]:
    """The optima in an order in which each stands between the branches that lead to it, funnel after funnel.

    The branches go to its left and right by turns. A stack replaces recursion, since a tree can be very deep.
    """
    branches = defaultdict(list)
    for source, target in sorted(zip(escapes["source"], escapes["target"], strict=True)):
        branches[target].append(source)
    root_funnels = optima.drop(escapes["source"])["funnel"]
    unknown_last = root_funnels.where(root_funnels >= 0, np.inf)
    stack = list(unknown_last.sort_values(kind="stable").index[::-1])

    order = []
    while stack:
        optimum = stack.pop()
        its_branches = branches.pop(optimum, [])
        if its_branches:  # it comes back without them, between them
            right = its_branches[::2]
            left = its_branches[1::2]
            stack += [*reversed(right), optimum, *left]
        else:
            order.append(optimum)
    return order


def _places_across(optima: pd.DataFrame, escapes: pd.DataFrame) -> pd.Series:
    order = _left_to_right(optima, escapes)
    starts_a_funnel = np.diff(optima["funnel"][order], prepend=0) != 0
    gaps = np.cumsum(starts_a_funnel) * len(order) * _GAP_BETWEEN_FUNNELS
    return pd.Series(np.arange(len(order)) + gaps, order).reindex(optima.index)


def _groups(network: Network, optima: pd.DataFrame) -> dict[str, tuple[pd.Series, str]]:
    """Which optima get which colour, by the legend's text. The first group that holds an optimum counts."""
    bottom_ranks = network.optima["rank"][network.funnels["bottom"]]
    best_funnels = network.funnels.index[bottom_ranks == 0]
    leads_to_the_best = optima["funnel"].isin(best_funnels)
    has_a_funnel = optima["funnel"] >= 0
    confirmed = optima.get("confirmed", pd.Series(True, optima.index))
    the_best = "a global optimum" if network.exact else "the best found"
    return {
        f"can reach {the_best}": (leads_to_the_best, _GLOBAL),
        "in another funnel": (has_a_funnel & ~leads_to_the_best, _OTHER),
        "funnel unknown": (~has_a_funnel & confirmed, _UNKNOWN),
        "plateau too large to search": (~confirmed, _GAVE_UP),
    }


def _draw_optima(ax: "Axes", network: Network, optima: pd.DataFrame, places: np.ndarray) -> None:
    """A disc for each optimum, and the legend."""
    from matplotlib.lines import Line2D

    def key(name: str, face: str, rim: str) -> Line2D:
        return Line2D([], [], linestyle="", marker="o", markerfacecolor=face, markeredgecolor=rim, label=name)

    groups = _groups(network, optima)
    members, colours = zip(*groups.values(), strict=True)
    faces = np.select(members, colours, _UNKNOWN).tolist()
    ends_a_funnel = optima.index.isin(network.funnels["bottom"])
    rims = np.where(ends_a_funnel, "black", "white").tolist()
    basins = optima["basin_size" if network.exact else "starts"].to_numpy()
    areas = np.maximum(_LARGEST_AREA * basins / max(basins.max(), 1), _SMALLEST_AREA)
    ax.scatter(places[:, 0], places[:, 1], areas, faces, edgecolors=rims, linewidths=0.9, zorder=2)

    keys = [key(name, colour, "white") for name, (chosen, colour) in groups.items() if chosen.any()]
    if ends_a_funnel.any():
        keys.append(key("end of a funnel", "white", "black"))
    ax.legend(
        handles=keys,
        loc="upper center",
        bbox_to_anchor=(0.5, 0),
        ncols=min(len(keys), 3),
        fontsize="small",
        frameon=False,
        handletextpad=0,
        columnspacing=0.8,
    )


def _title(network: Network, shown: int) -> str:
    title = "Local optima" if network.exact else "Sampled optima"
    if shown < len(network.optima):
        title += f", the best {shown:,} of {len(network.optima):,}"
    area = "basin size" if network.exact else "starts that ended there"
    return f"{title} (area: {area})"


def draw_network(network: Network, ax: "Axes | None", most: int) -> "Axes":
    """Draw the `most` best optima, with areas that grow with their basins."""
    import matplotlib.pyplot as plt
    from matplotlib.collections import LineCollection

    optima = network.optima.head(whole("most", most))
    height = "value"
    if "violation" in optima:  # the values of infeasible optima do not say how good they are
        if optima["feasible"].any():
            optima = optima[optima["feasible"]]
        else:
            height = "violation"
    if ax is None:
        _, ax = plt.subplots(figsize=(6.5, 3.8), layout="constrained")

    escapes = _main_escapes(optima, network.edges)
    places = np.column_stack([_places_across(optima, escapes), optima[height]])
    segments = places[escapes[["source", "target"]].to_numpy()]
    ax.add_collection(LineCollection(list(segments), colors="0.7", linewidths=0.7))
    _draw_optima(ax, network, optima, places)

    ax.set_title(_title(network, len(optima)), loc="left", fontsize="medium")
    ax.set(xticks=[], ylabel=style.text(network.value_label) if height == "value" else height)
    ax.yaxis.set_inverted(height == "violation" or not network.maximize)
    ax.margins(0.05, 0.08)
    ax.spines[["top", "right", "bottom"]].set_visible(False)
    return ax
