"""The paper's claims, each as an effect computed from the cubes of one plant.

The paper's symbols: d is the schedule length, λ the correlation length, H the entropy and M the partial information.
"""

import math

import numpy as np
import xarray as xr

from studies.reproduce.verdicts import Finding, bootstrap, mean_effect

NOTABLE_CHANGE = 0.1  # what "barely matters" stays under, and what "changes the picture" passes
JUMP = "Diversity jumps between 2 and 3 minutes"


def _mean(values: np.ndarray) -> np.ndarray:
    return np.nanmean(values, axis=-1)


def _along(values: xr.DataArray, dim: str) -> tuple[np.ndarray, np.ndarray]:
    """The ascending coordinate, and the values as (coordinate, walk or run)."""
    ordered = values.sortby(dim).transpose(dim, ...)
    return ordered[dim].to_numpy(), ordered.to_numpy()


def _trend(claim: str, symbol: str, values: xr.DataArray, dim: str, **region: float) -> Finding:
    """The effect is the mean at the largest value of `dim` minus the mean at the smallest."""
    coordinate, data = _along(values, dim)

    def change(rows: np.ndarray) -> np.ndarray:
        return _mean(rows[-1]) - _mean(rows[0])

    measure = f"mean {symbol} at {coordinate[-1]:g} {dim} minus that at {coordinate[0]:g}"
    pairs = data[-1] - data[0]
    # Where walks lack a value, the two means are over different walks, and their difference is no mean of pairs.
    effect = bootstrap(change, data) if np.isnan(pairs).any() else mean_effect(pairs)
    return Finding(claim, measure, *effect, **region)


def length_grows(cube: xr.Dataset) -> Finding:
    """Longer schedules give a smoother landscape."""
    return _trend("λ grows with d", "λ", cube["correlation_length"], "intervals", above=0)


def entropy_falls(cube: xr.Dataset, epsilon: float) -> Finding:
    """Longer schedules give a less diverse landscape."""
    claim = f"Entropy falls with d, at ε = {epsilon:g}"
    entropy = cube["entropy"].sel(epsilon=epsilon)
    return _trend(claim, f"H({epsilon:g})", entropy, "intervals", below=0)


def _largest_change(claim: str, before: xr.Dataset, after: xr.Dataset, **region: float) -> Finding:
    """The effect is the largest relative change among three metrics, from one cube to the other."""

    def stacked(cube: xr.Dataset) -> np.ndarray:
        metrics = cube[["correlation_length", "entropy", "partial_information"]].sel(epsilon=0)
        return metrics.to_dataarray().transpose("variable", "intervals", "walk").to_numpy()

    def change(old: np.ndarray, new: np.ndarray) -> float:
        ratios = _mean(_mean(new)) / _mean(_mean(old))
        return np.abs(ratios - 1).max()

    measure = "largest relative change of λ, H(0) or M(0), each averaged over d"
    effect = bootstrap(change, stacked(before), stacked(after))
    return Finding(claim, measure, *effect, **region)


def hot_water_barely_matters(fixed: xr.Dataset, random: xr.Dataset) -> Finding:
    """Random draws of hot water leave the landscape as it is with a fixed profile."""
    return _largest_change("Random hot water barely matters", fixed, random, below=NOTABLE_CHANGE)


def levels_change_the_picture(few: xr.Dataset, many: xr.Dataset) -> Finding:
    """The landscape of 30 power levels differs from that of 3."""
    return _largest_change("30 levels change the picture", few, many, above=NOTABLE_CHANGE)


def diversity_jumps(cube: xr.Dataset) -> Finding:
    """Most of the entropy's change with the interval length comes between 2 and 3 minutes."""
    minutes, data = _along(cube["entropy"].sel(epsilon=0), "interval_minutes")

    def share(rows: np.ndarray) -> float:
        means = _mean(rows)
        rise = means[minutes == 3] - means[minutes == 2]
        return rise.item() / np.ptp(means)

    measure = "rise of mean H(0) from 2 to 3 min, as a share of its range over all interval lengths"
    return Finding(JUMP, measure, *bootstrap(share, data), above=0.5)


def spread_widens(cube: xr.Dataset) -> Finding:
    """Walks differ more from one another when intervals are long."""
    minutes, data = _along(cube["correlation_length"], "interval_minutes")
    defined_share = np.isfinite(data).mean(axis=1)
    finest = int(np.argmax(defined_share >= 0.5))

    def widening(rows: np.ndarray) -> float:
        return np.nanstd(rows[-1], ddof=1) - np.nanstd(rows[finest], ddof=1)

    measure = (
        f"standard deviation of λ at {minutes[-1]:g} min minus that at {minutes[finest]:.3g} min, "
        "the finest at which half the walks have a λ"
    )
    return Finding("Coarser intervals widen the spread of λ", measure, *bootstrap(widening, data), above=0)


def share_rises(cube: xr.Dataset) -> Finding:
    """The feasible share is higher at the most levels than at the paper's three."""
    most_levels = cube["levels"].max().item()
    ends = cube.sel(levels=[3, most_levels])
    with np.errstate(invalid="ignore"):  # a share that is proved to be 0 has no margin
        effect = float(np.diff(ends["log10_share"])[0])
        distances = abs(ends["log10_share"] - ends["log10_share_ci"])
    margins = distances.max("ci_bound").fillna(0)
    margin = math.hypot(*margins.values)  # the two errors are independent
    measure = f"log₁₀ of the share at {most_levels} levels minus that at 3"
    return Finding("More levels raise the feasible share", measure, effect, effect - margin, effect + margin, above=0)


def backtracking_grows(cube: xr.Dataset) -> Finding:
    """Ants take back more choices on longer schedules."""
    return _trend("Backtracking grows with d", "backtracks an ant", cube["backtracks"], "intervals", above=0)


def backtracking_is_subexponential(cube: xr.Dataset) -> Finding:
    """On a logarithmic scale, backtracking rises less steeply among long schedules than among short ones."""
    lengths, data = _along(cube["backtracks"], "intervals")
    places = [0, len(lengths) // 2, len(lengths) - 1]
    first, middle, last = lengths[places]

    def bend(rows: np.ndarray) -> float:
        logs = np.log(_mean(rows[places]))
        early_slope, late_slope = np.diff(logs) / np.diff(lengths[places])
        return late_slope - early_slope

    measure = (
        f"slope of ln(mean backtracks) over d from {middle} to {last} minus that from {first} to {middle}; "
        "undefined without backtracks"
    )
    return Finding("Backtracking grows less than exponentially", measure, *bootstrap(bend, data), below=0)


def backtracking_falls(cube: xr.Dataset) -> Finding:
    """Ants take back fewer choices at the most levels than at the paper's three."""
    backtracks = cube["backtracks"].sel(levels=cube["levels"] >= 3)
    return _trend("Backtracking falls with more levels", "backtracks an ant", backtracks, "levels", below=0)


def wins_minus_losses(own: xr.Dataset, rival: xr.Dataset) -> tuple[float, float, float]:
    """The share of instances that a solver wins minus the share that it loses, with its interval."""

    def error(cube: xr.Dataset) -> np.ndarray:
        if_feasible = cube["objective"].round(9).where(cube["feasible"] == 1, np.inf)
        return if_feasible.transpose(..., "run").to_numpy()

    won = error(own) < error(rival)
    lost = error(own) > error(rival)
    outcomes = won.astype(float) - lost
    if np.ptp(outcomes) > 0:
        return bootstrap(np.mean, outcomes)
    # Resampling shows nothing if all ended alike, but a binomial bound limits the share of instances that would not.
    outcome = float(outcomes.flat[0])
    unseen_share = 1 - 0.025 ** (1 / outcomes.shape[-1])
    return outcome, outcome - unseen_share * (1 + outcome), outcome + unseen_share * (1 - outcome)


def ants_beat_cma(ants: xr.Dataset, rival: xr.Dataset) -> Finding:
    """With the same number of evaluations, the ants find the better schedule more often than CMA-ES."""
    measure = "share of instances won minus share lost; a feasible result wins first, then the lower error"
    return Finding("The ants beat CMA-ES", measure, *wins_minus_losses(ants, rival), above=0)
