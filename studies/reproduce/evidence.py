"""Judge the paper's claims on every plant of a grid, and draw the verdicts."""

import itertools
from collections.abc import Callable, Iterable, Mapping, Sequence
from functools import partial
from typing import TYPE_CHECKING, NamedTuple

import numpy as np
import pandas as pd
import xarray as xr

from studies.reproduce import claims
from studies.reproduce.colony import colony_runs
from studies.reproduce.landscapes import over_interval_length, over_length
from studies.reproduce.section import Section
from studies.reproduce.verdicts import Finding

if TYPE_CHECKING:
    from matplotlib.axes import Axes

Plants = Mapping[str, Sequence[object]]  # the values of each parameter, the regime among them


class Evidence(NamedTuple):
    """A claim, and the cubes that it is judged on. They have a dimension for each parameter of the plants."""

    claim: Callable[..., Finding]
    cubes: list[xr.Dataset]


class Look(NamedTuple):
    """How a verdict is drawn."""

    colour: str
    sign: str
    ink: str


LOOKS = {
    "holds": Look("#0b5fa5", "✓", "white"),
    "undecided": Look("#f2f2f2", "", "black"),
    "fails": Look("#f3c6a5", "×", "#7a3100"),
}


def walk_evidence(section: Section, prefix: str, plants: Plants) -> list[Evidence]:
    """The walks of Figs. 1 to 3 on every plant. The names of the stored cubes begin with `prefix`."""
    walks = section.pick(10, 200, 1000)
    fixed_water = over_length(section, f"{prefix}_fig1", plants, walks)
    random_water = over_length(section, f"{prefix}_fig2a", plants, walks, hot_water="random")
    many_levels = over_length(section, f"{prefix}_fig2b", plants, walks, hot_water="random", levels=30)
    by_minutes = over_interval_length(section, f"{prefix}_fig3", plants, walks)
    return [
        Evidence(claims.length_grows, [fixed_water]),
        Evidence(partial(claims.entropy_falls, epsilon=0), [fixed_water]),
        Evidence(partial(claims.entropy_falls, epsilon=0.05), [fixed_water]),
        Evidence(claims.hot_water_barely_matters, [fixed_water, random_water]),
        Evidence(claims.levels_change_the_picture, [random_water, many_levels]),
        Evidence(claims.diversity_jumps, [by_minutes]),
        Evidence(claims.spread_widens, [by_minutes]),
    ]


def search_evidence(section: Section, prefix: str, plants: Plants, runs: int) -> list[Evidence]:
    """Backtracking and the feasible share on every plant; of each trend, only the cells that decide it."""
    fixed = {"initial_temperature": 60, "intervals": section.pick(12, 96)}
    share = section.sweep(f"{prefix}_share", {**plants, "levels": [3, 30]}, fixed=fixed, walks=0, feasible_share=True)
    by_length = colony_runs(section, f"{prefix}_fig9a", {**plants, "intervals": [32, 96, 192]}, runs)
    ten_levels = colony_runs(section, f"{prefix}_fig9b", {**plants, "levels": [10]}, runs)["backtracks"]
    three_levels = by_length["backtracks"].sel(intervals=96, drop=True).expand_dims(levels=[3])
    by_levels = xr.concat([three_levels, ten_levels], "levels").to_dataset()
    return [
        Evidence(claims.backtracking_grows, [by_length]),
        Evidence(claims.backtracking_is_subexponential, [by_length]),
        Evidence(claims.backtracking_falls, [by_levels]),
        Evidence(claims.share_rises, [share]),
    ]


def judge_plants(evidence: Iterable[Evidence], plants: Plants) -> pd.DataFrame:
    """A row for each claim and plant, with the verdict, the effect and its interval."""
    rows = []
    for claim, cubes in evidence:
        for values in itertools.product(*plants.values()):
            plant = dict(zip(plants, values, strict=True))
            finding = claim(*(cube.sel(plant) for cube in cubes))
            outcome = {name: getattr(finding, name) for name in ("claim", "verdict", "effect", "lower", "upper")}
            rows.append(plant | outcome)
    return pd.DataFrame(rows)


def count_verdicts(verdicts: pd.DataFrame) -> pd.DataFrame:
    """For each claim, on how many plants it holds, is undecided and fails."""
    counts = pd.crosstab(verdicts["claim"], verdicts["verdict"])
    return counts.reindex(verdicts["claim"].unique(), columns=list(LOOKS), fill_value=0).reset_index()


def draw_verdicts(ax: "Axes", verdicts: pd.DataFrame, parameter: str) -> None:
    """A tile for each claim (a row) and value of the parameter (a column)."""
    from matplotlib.colors import ListedColormap

    table = verdicts.pivot(index="claim", columns=parameter, values="verdict").loc[verdicts["claim"].unique()]
    colours = ListedColormap([look.colour for look in LOOKS.values()])
    colour_numbers = table.map(list(LOOKS).index)
    ax.pcolormesh(colour_numbers, cmap=colours, vmin=0, vmax=len(LOOKS) - 1, edgecolor="white", linewidth=1.5)
    for (row, column), verdict in np.ndenumerate(table):
        look = LOOKS[verdict]
        ax.text(column + 0.5, row + 0.55, look.sign, ha="center", va="center", color=look.ink)

    rows, columns = table.shape
    ax.set_xticks(np.arange(columns) + 0.5, [f"{value:g}" for value in table.columns])
    ax.set_yticks(np.arange(rows) + 0.5, table.index)
    ax.set_ylim(rows, 0)
    ax.tick_params(length=0)
    ax.spines[:].set_visible(False)


def add_verdict_legend(ax: "Axes") -> None:
    """Explain the tiles, above the figure that holds these axes."""
    from matplotlib.patches import Patch

    keys = [Patch(color=look.colour, label=f"{verdict} {look.sign}") for verdict, look in LOOKS.items()]
    ax.figure.legend(handles=keys, loc="outside upper right", ncols=len(keys), frameon=False)
