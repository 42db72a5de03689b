"""Which feasibility function leads a search to feasible schedules, and whether the walk metrics can tell."""

import itertools

import numpy as np
import pandas as pd
import xarray as xr

import landscape
from landscape.support.progress import progress_bar
from landscape.support.streams import Purpose, generator, stream_keys
from landscape.values.functions import as_value
from studies.reproduce import scenarios
from studies.reproduce.climber import climb, median_with_interval
from studies.reproduce.colony import colony_runs
from studies.reproduce.section import REGIMES, Section
from studies.reproduce.verdicts import bootstrap, with_interval

FUNCTIONS = {"prefix": "Eq. 5", "repair": "repair"}
_METRICS = {"correlation_length": "λ", "entropy": "H(0)", "partial_information": "M(0)"}
_START = {"initial_temperature": 60}
_AXES = ["regime", "intervals", "levels"]
_COLOURS = {"prefix": "#d55e00", "repair": "#0b5fa5"}


def _spearman(x: np.ndarray, y: np.ndarray) -> float:
    """The rank correlation; NaN if either side is constant."""
    from scipy.stats import rankdata

    with np.errstate(invalid="ignore", divide="ignore"):
        return float(np.corrcoef(rankdata(x), rankdata(y))[0, 1])


def _measure_plant(section: Section, regime: str, intervals: int, levels: int) -> list[dict[str, object]]:
    """A row for each feasibility function: its correlation with the distance, and the effort of climbing it."""
    plant = scenarios.plant(regime, intervals=intervals, levels=levels, **_START)
    sample_key, climb_key = stream_keys(section.seed, Purpose.START, range(2))
    schedules = plant.space.uniform(generator(sample_key), section.pick(64, 2048))
    nearest = landscape.state_graph(plant).nearest(schedules)
    distances = pd.Series(np.count_nonzero(nearest != schedules, axis=1))

    rows = []
    for value in FUNCTIONS:
        values = as_value(plant, value).evaluator(plant)(schedules)["value"]
        correlation = landscape.rank_correlations(pd.DataFrame({"value": values}), against=distances).iloc[0]
        evaluations = climb(plant, value, section.pick(8, 60, 200), _budget(section), generator(climb_key))
        effort, effort_lower, effort_upper = median_with_interval(evaluations)
        row = {
            "regime": regime,
            "intervals": intervals,
            "levels": levels,
            "value": value,
            "correlation": correlation["spearman"],
            "correlation_lower": correlation["ci_lower"],
            "correlation_upper": correlation["ci_upper"],
            "effort": effort,
            "effort_lower": effort_lower,
            "effort_upper": effort_upper,
        }
        rows.append(row)
    return rows


def _budget(section: Section) -> int:
    """The evaluations after which a climb is given up."""
    return section.pick(300, 20_000, 100_000)


def _measure_plants(section: Section, grid: dict[str, list[int]]) -> pd.DataFrame:
    plants = list(itertools.product(REGIMES, grid["intervals"], grid["levels"]))
    rows = []
    with progress_bar("guidance") as report:
        for done, (regime, intervals, levels) in enumerate(plants, 1):
            rows += _measure_plant(section, regime, intervals, levels)
            report(done, len(plants))
    return pd.DataFrame(rows)


def _with_cell_means(cells: pd.DataFrame, walks: xr.Dataset, runs: xr.Dataset) -> pd.DataFrame:
    """The table with each cell's mean walk metrics and mean backtracks."""
    metrics = walks[list(_METRICS)].sel(epsilon=0, drop=True).mean("walk")
    backtracks = runs["backtracks"].mean("run")
    means = metrics.assign(backtracks=backtracks).to_dataframe().reset_index()
    return cells.merge(means, on=[*_AXES, "value"])


def _draw(section: Section, cells: pd.DataFrame) -> None:
    """Correlation and effort against the number of levels, with a line for each function and schedule length."""
    caption = (
        "Top: rank correlation of the value with the true distance to feasibility; −1 is a perfect guide. Bottom: "
        "median evaluations of a hill climber until it is feasible. Bands are 95% intervals."
    )
    lengths = {cells["intervals"].min(): "--", cells["intervals"].max(): "-"}
    shown = cells[cells["intervals"].isin(lengths)].replace(np.inf, np.nan)
    with section.by_regime("guidance", caption, 2, sharex=True, sharey="row") as columns:
        for regime, axes in columns:
            for (value, length), line in shown[shown["regime"] == regime].groupby(["value", "intervals"]):
                label = f"{FUNCTIONS[value]}, {length} intervals"
                colour = _COLOURS[value]
                for ax, name in zip(axes, ("correlation", "effort"), strict=True):
                    ax.plot(line["levels"], line[name], lengths[length], marker="o", color=colour, label=label)
                    lower, upper = line[f"{name}_lower"], line[f"{name}_upper"]
                    ax.fill_between(line["levels"], lower, upper, color=colour, alpha=0.15, linewidth=0)
            axes[0].set(ylabel="correlation with the distance")
            axes[1].set(xlabel="number of power levels", ylabel="evaluations until feasible", yscale="log")
            if regime == REGIMES[0]:
                axes[0].legend(frameon=False)


def _effort_text(median: float, lower: float, upper: float, budget: int) -> str:
    return with_interval(median, lower, upper, ",.0f").replace("inf", f"> {budget:,}")


def _longest_table(cells: pd.DataFrame, budget: int) -> pd.DataFrame:
    """The results at the longest schedules, with both functions side by side."""
    longest = cells[cells["intervals"] == cells["intervals"].max()]
    rows = []
    for (regime, levels), plant in longest.groupby(["regime", "levels"], sort=False):
        row = {"regime": regime, "levels": levels}
        for cell in plant.itertuples():
            correlation = with_interval(cell.correlation, cell.correlation_lower, cell.correlation_upper)
            row[f"correlation, {FUNCTIONS[cell.value]}"] = correlation
        for cell in plant.itertuples():
            effort = _effort_text(cell.effort, cell.effort_lower, cell.effort_upper, budget)
            row[f"evaluations, {FUNCTIONS[cell.value]}"] = effort
        rows.append(row)
    return pd.DataFrame(rows)


def _advantage(metric: np.ndarray, effort: np.ndarray, backtracks: np.ndarray) -> float:
    """How much stronger the metric's correlation with effort is than that with backtracks, whatever their signs."""
    return abs(_spearman(metric, effort)) - abs(_spearman(metric, backtracks))


def _prediction_table(cells: pd.DataFrame) -> pd.DataFrame:
    """For each regime, function and walk metric: does it predict the climber's effort better than backtracks?"""
    rows = []
    for (regime, value), group in cells.groupby(["regime", "value"], sort=False):
        for name, symbol in _METRICS.items():
            defined = group.dropna(subset=[name, "backtracks"])
            if len(defined) < 2:
                continue
            metric, effort, backtracks = defined[[name, "effort", "backtracks"]].to_numpy(float).T
            row = {
                "regime": regime,
                "metric": f"{symbol}, {FUNCTIONS[value]}",
                "with effort": with_interval(*bootstrap(_spearman, metric, effort)),
                "with backtracks": with_interval(*bootstrap(_spearman, metric, backtracks)),
                "stronger with effort by": with_interval(*bootstrap(_advantage, metric, effort, backtracks)),
                "plants": len(defined),
            }
            rows.append(row)
    return pd.DataFrame(rows)


def guidance(section: Section) -> None:
    """Which feasibility function guides a search"""
    grid = {
        "intervals": section.pick([24], [24, 48, 72, 96]),
        "levels": section.pick([3, 4], [2, 3, 4, 5, 7, 10]),
    }
    sizes = {"walks": section.pick(5, 100, 1000), "steps": section.pick(200, 2000)}
    walks = section.sweep("guidance_walks", {**grid, "value": list(FUNCTIONS)}, fixed=_START, **sizes)
    runs = colony_runs(section, "guidance_ants", grid, section.pick(2, 12, 50), fixed=_START)
    cells = _with_cell_means(_measure_plants(section, grid), walks, runs)

    section.notes.append(
        "The default plant from 60 °C. The distance of a schedule is the fewest intervals that must change to make it "
        "feasible; its correlation with each function is taken over uniform schedules. A hill climber changes one "
        f"interval at a time, accepts ties, and gives up after {_budget(section):,} evaluations."
    )
    _draw(section, cells)
    section.file("guidance_cells", cells)
    caption = (
        f"At {grid['intervals'][-1]} intervals: rank correlation with the distance, and median evaluations until "
        "feasible, with 95% intervals. guidance_cells.csv has every length."
    )
    section.table("guidance", caption, _longest_table(cells, _budget(section)))
    caption = (
        "Rank correlations of each walk metric with the effort of climbing the same function, and with the ants' "
        "backtracks. The 95% intervals resample the plants; – where one side is constant."
    )
    section.table("guidance_prediction", caption, _prediction_table(cells))
