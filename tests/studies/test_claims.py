import numpy as np
import pandas as pd
import pytest
import scipy.stats
import xarray as xr

from studies.reproduce import claims, scenarios
from studies.reproduce.claims_map import conclusion, where_the_jump_holds
from studies.reproduce.verdicts import Finding, bootstrap

LENGTHS, MINUTES = {"intervals": [10, 20, 30]}, {"interval_minutes": [1, 2, 3, 30]}


def made_up(axis, means, spreads=0.2):
    """A cube whose every metric has exactly these means and standard deviations along the axis."""
    noise = np.random.default_rng(len(means) + int(100 * np.sum(means))).normal(size=(len(means), 100))
    noise = (noise - noise.mean(axis=1, keepdims=True)) / noise.std(axis=1, keepdims=True)
    values = xr.DataArray(np.c_[means] + np.reshape(spreads, (-1, 1)) * noise, axis | {"walk": range(100)})
    curve, runs = values.expand_dims(epsilon=[0.0]), values.rename(walk="run")
    walks = {"correlation_length": values, "entropy": curve, "partial_information": curve}
    return xr.Dataset(walks | {"backtracks": runs, "objective": runs, "feasible": xr.ones_like(runs)})


def share(difference):
    means = xr.DataArray([-5, -5 + difference], {"levels": [3, 9]})
    return xr.Dataset(
        {"log10_share": means, "log10_share_ci": means + xr.DataArray([-0.1, 0.1], {"ci_bound": ["lower", "upper"]})}
    )


BASE = made_up(LENGTHS, [1, 1, 1])
CASES = {  # how to make the finding, then inputs that hold, fail and are undecided
    "length": (lambda x: claims.length_grows(made_up(LENGTHS, [1, 9, x])), 2, 0, 1),
    "entropy": (lambda x: claims.entropy_falls(made_up(LENGTHS, [1, 9, x]), 0), 0, 2, 1),
    "hot water": (lambda x: claims.hot_water_barely_matters(BASE, made_up(LENGTHS, [x] * 3)), 1.01, 0.5, 1.1),
    "30 levels": (lambda x: claims.levels_change_the_picture(BASE, made_up(LENGTHS, [x] * 3)), 0.5, 1.01, 1.1),
    "jump": (lambda x: claims.diversity_jumps(made_up(MINUTES, [0, 0, x, 1])), 0.9, 0.1, 0.5),
    "spread": (lambda x: claims.spread_widens(made_up(MINUTES, [1] * 4, [1, 1, 1, x])), 2, 0.3, 1),
    "share": (lambda x: claims.share_rises(share(x)), 1, -1, 0.12),
    "grows": (lambda x: claims.backtracking_grows(made_up(LENGTHS, [1, 1, x])), 2, 0.5, 1),
    "exponential": (lambda x: claims.backtracking_is_subexponential(made_up(LENGTHS, [1, 2, x])), 3, 9, 4),
    "falls": (lambda x: claims.backtracking_falls(made_up({"levels": [2, 3, 9]}, [0, 2, x])), 1, 3, 2),
    "rival": (lambda x: claims.ants_beat_cma(BASE, made_up(LENGTHS, [x] * 3)), 2, 0, 1.01),
}


@pytest.mark.parametrize("name", CASES)
def test_each_claim_can_hold_fail_and_be_undecided(name):
    finding, *inputs = CASES[name]
    assert [finding(value).verdict for value in inputs] == ["holds", "fails", "undecided"]


def test_runs_without_any_backtrack_give_no_interval_and_no_growth_rate():
    none = made_up(LENGTHS, [0, 0, 0], 0)
    growth = claims.backtracking_grows(none)
    assert (growth.effect, growth.verdict) == (0, "undecided")
    assert claims.backtracking_is_subexponential(none).verdict == "undecided"


def test_an_infeasible_result_loses_however_low_its_error():
    rival = made_up(LENGTHS, [0, 0, 0]).assign(feasible=lambda cube: 0 * cube.feasible)
    found = claims.ants_beat_cma(BASE, rival)
    fewest_wins = scipy.stats.binomtest(100, 100).proportion_ci().low
    assert (found.effect, found.lower, found.upper) == pytest.approx((1, 2 * fewest_wins - 1, 1))


def test_the_bootstrap_matches_the_standard_error_and_needs_enough_data():
    values = np.random.default_rng(0).normal(size=400)
    _, lower, upper = bootstrap(np.mean, values)
    assert upper - lower == pytest.approx(2 * 1.96 * values.std() / 20, rel=0.1)
    assert Finding("", "", *bootstrap(np.mean, np.ones(3)), above=0).verdict == "undecided"


def test_the_bootstrap_of_few_runs_is_as_wide_as_students_interval():
    values = scipy.stats.norm.ppf((np.arange(12) + 0.5) / 12)
    expected = scipy.stats.ttest_1samp(values, 0).confidence_interval()
    _, lower, upper = bootstrap(np.mean, values)
    assert upper - lower == pytest.approx(expected.high - expected.low, rel=0.07)


def test_the_scan_names_the_starts_from_which_the_jump_holds():
    starts = {"initial_temperature": [62, 63, 64], "verdict": ["fails", "holds", "holds"]}
    verdicts = pd.DataFrame({"regime": "store only", "claim": claims.JUMP, **starts})
    assert where_the_jump_holds(verdicts).endswith("a start of 63, 64 °C (store only).")
    assert "none" in where_the_jump_holds(verdicts.head(1))


def test_a_house_is_scaled_to_its_load():
    assert scenarios.plant("constrained", load=0.6, store_kg=500).heat_demand_kw.mean() == pytest.approx(0.6 * 12.6)


def test_the_map_says_whether_any_plant_bears_out_every_claim():
    plants = [{"regime": "store only", "load": load, "store_kg": 500} for load in (0.3, 0.6)]
    verdicts = pd.DataFrame([plant | {"claim": claim, "verdict": "holds"} for plant in plants for claim in "ab"])
    verdicts.loc[0, "verdict"] = "undecided"
    assert conclusion(verdicts) == "All 2 claims hold on 1 of the 2 plants: store only, load 0.6, 500 kg."
    verdicts.loc[3, "verdict"] = "fails"
    assert conclusion(verdicts).startswith("None of the 2 plants bears out all 2 claims. At most 1 hold")
