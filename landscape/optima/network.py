"""What enumeration and sampling both give."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from landscape.optima.ranking import PointRanker, Scores


@dataclass(frozen=True, eq=False, repr=False)
class Network:
    """The tables and numbers of an optima network, which `landscape.OptimaNetwork` describes."""

    exact: bool
    status: str
    maximize: bool
    optima: pd.DataFrame
    points: np.ndarray
    edges: pd.DataFrame
    funnels: pd.DataFrame
    islands: pd.DataFrame | None
    measures: dict[str, float]
    global_basin_share_ci: tuple[float, float]
    value_label: str = "value"


def optima_table(ranker: PointRanker, scores: Scores, ranks: np.ndarray, **columns: np.ndarray) -> pd.DataFrame:
    """A row for each optimum, best first."""
    table = pd.DataFrame({"value": scores.value}).rename_axis("optimum")
    if ranker.violation_comes_first:
        table["violation"] = scores.violation
    if ranker.constrained:
        table["feasible"] = scores.feasible
    _, dense_ranks = np.unique(ranks, return_inverse=True)
    return table.assign(rank=dense_ranks, **columns)


def funnel_table(optima: pd.DataFrame, bottoms: np.ndarray) -> pd.DataFrame:
    """A row for each funnel, best first."""
    funnels = optima["funnel"].to_numpy()
    columns = {
        "bottom": bottoms,
        "value": optima["value"].to_numpy()[bottoms],
        "optima": np.bincount(funnels[funnels >= 0]),
    }
    return pd.DataFrame(columns).rename_axis("funnel")


def island_table(sizes: np.ndarray, best_values: np.ndarray) -> pd.DataFrame:
    """A row for each feasible island."""
    return pd.DataFrame({"size": sizes, "best_value": best_values}).rename_axis("island")
