from pathlib import Path

import numpy as np
import pytest
import xarray as xr
from scipy import stats

import landscape
import models
from landscape.cubes.assemble import assemble

FIXTURE = Path(__file__).parents[2] / "fixtures" / "cube_format_1.nc"


def sweep(levels, **settings):
    return landscape.sweep(models.CHP, {"levels": levels, "hot_water": ["fixed"]}, walks=30, **settings)


def test_round_trip_with_plain_xarray(tmp_path):
    cube = sweep([2, 3], fixed={"intervals": 8})
    landscape.save(cube, tmp_path / "a.nc")
    with xr.open_dataset(tmp_path / "a.nc") as opened:
        xr.testing.assert_identical(opened, cube)
    with pytest.raises(FileExistsError):
        landscape.save(cube, tmp_path / "a.nc")


def test_format_version_1_opens_whole():
    """The fixture stays as it is for good."""
    cube = landscape.load(FIXTURE)
    with xr.open_dataset(FIXTURE) as stored:
        assert stored.format_version == 1
        for name, values in stored.variables.items():
            xr.testing.assert_identical(cube[name].variable, values)
    np.testing.assert_allclose(cube.entropy, landscape.entropy(cube.value, cube.epsilon.values))
    assert {"entropy", "backtracks", "log10_share"} <= set(landscape.summarize(cube).metric)


def test_other_files_are_refused(tmp_path):
    xr.Dataset(attrs={"format_version": 99}).to_netcdf(tmp_path / "new.nc", engine="h5netcdf")
    xr.Dataset().to_netcdf(tmp_path / "other.nc", engine="h5netcdf")
    (tmp_path / "text.nc").write_text("hello")
    for name, cause in {"new": "format version 99", "other": "not a cube", "text": "not a netCDF"}.items():
        with pytest.raises(ValueError, match=cause):
            landscape.load(tmp_path / f"{name}.nc")


def test_separate_jobs_combine_to_the_whole():
    xr.testing.assert_identical(landscape.combine([sweep([4]), sweep([2, 4]), sweep([3])]), sweep([2, 3, 4]))
    for settings, cause in (
        ({"seed": 1}, "differ in seed"),
        ({"fixed": {"store_kg": 9}}, "differ in parameter store_kg"),
    ):
        with pytest.raises(ValueError, match=cause):
            landscape.combine([sweep([2]), sweep([3], **settings)])


def test_summary_leaves_out_and_counts_undefined_walks():
    cube = xr.Dataset({"score": (("size", "walk"), [[1, 2, np.nan, 6], [np.nan] * 4])}, {"size": [1, 2]})
    some, none = landscape.summarize(cube).to_dict("records")
    lower, upper = stats.ttest_1samp([1, 2, 6], 0).confidence_interval()
    expected = {"mean": 3, "std": 7**0.5, "ci_lower": lower, "ci_upper": upper, "defined": 3, "total": 4}
    assert {name: some[name] for name in expected} == pytest.approx(expected)
    assert none["defined"] == 0
    assert np.isnan([none["mean"], none["std"], none["ci_upper"]]).all()


def test_fixed_length_removes_a_link_that_length_alone_makes():
    lengths, (noise, other) = np.array([10, 20, 30]), np.random.default_rng(0).normal(size=(2, 3, 200))
    backtracks = lengths[:, None] + noise
    cube = xr.Dataset(
        {
            "backtracks": (("intervals", "run"), backtracks),
            "hardness": (("intervals", "run"), np.exp(backtracks)),
            "correlation_length": (("intervals", "walk"), lengths[:, None] + other),
            "schedule_length": ("intervals", lengths),
        }
    )
    table = landscape.rank_correlations(cube, resamples=100).set_index(["metric", "scope"])
    overall, fixed = table.loc["correlation_length"].sort_index(ascending=False).itertuples()
    assert overall.spearman == pytest.approx(
        stats.spearmanr(backtracks.ravel(), cube.correlation_length.values.ravel())[0]
    )
    assert -0.15 < fixed.ci_lower < 0 < fixed.ci_upper < 0.15 < 0.8 < overall.spearman
    assert overall.ci_lower < 0  # three lengths can be in the same order by chance
    assert table.loc["hardness"].spearman.tolist() == pytest.approx([1, 1])


def test_jobs_with_other_prices_do_not_combine():
    def job(levels, price):
        return sweep(
            [levels], solver="ant_colony", runs=1, solver_options={"iterations": 1}, objective=lambda x: price * x.sum()
        )

    assert landscape.combine([job(3, 1), job(4, 1)]).sizes["levels"] == 2
    with pytest.raises(ValueError, match="differ in objective"):
        landscape.combine([job(3, 1), job(4, 2)])


def test_sampled_series_can_be_stored(tmp_path):
    series = landscape.sample(models.CHP(), walks=2, steps=5)
    landscape.save(series, tmp_path / "a.nc")
    xr.testing.assert_identical(landscape.load(tmp_path / "a.nc").value, series)


def test_cells_with_other_labels_are_assembled_by_label():
    def cell(constraints, shares):
        return {"constraint": (("constraint",), np.array(constraints)), "share": (("constraint",), np.array(shares))}

    cells = {(0,): cell(["hot", "cold"], [1, 2]), (1,): cell(["ramp", "cold"], [3, 4])}
    cube = assemble({"size": np.array([1, 2])}, cells, {})
    assert cube.constraint.values.tolist() == ["hot", "cold", "ramp"]
    np.testing.assert_array_equal(cube.share, [[1, 2, np.nan], [np.nan, 4, 3]])


def test_a_number_is_combined_under_the_text_that_was_given_for_it():
    numbers = xr.Dataset({"score": ("start", [1.0, 2.0])}, {"start": [55.5, 60.0]})
    texts = xr.Dataset({"score": ("start", [2.0, 3.0])}, {"start": ["60", "None"]})
    assert landscape.combine([numbers, texts]).score.to_series().to_dict() == {"55.5": 1, "60": 2, "None": 3}
