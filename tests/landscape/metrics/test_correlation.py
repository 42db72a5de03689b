import numpy as np
import pytest
import xarray as xr
from scipy.signal import lfilter
from statsmodels.tsa.stattools import acf

import landscape


def ar1(phi, walks, steps):
    noise = np.random.default_rng(0).normal(size=(walks, steps + 500))
    return lfilter([1], [1, -phi], noise)[:, 500:]


@pytest.mark.parametrize(("steps", "max_lag"), [(300, 50), (17, 16), (2, 1), (101, 0)])
def test_equals_statsmodels(steps, max_lag):
    series = ar1(0.7, 4, steps) + 1e3
    expected = [acf(row, nlags=max_lag, fft=False) for row in series]
    np.testing.assert_allclose(landscape.autocorrelation(series, max_lag), expected, atol=1e-10)


def test_ar1_has_its_known_length():
    assert landscape.correlation_length(ar1(0.8, 1, 400_000)[0]) == pytest.approx(-1 / np.log(0.8), rel=0.02)


def test_short_walks_warn_and_pooling_removes_their_bias():
    series, truth = ar1(0.95, 3000, 60), -1 / np.log(0.95)
    with pytest.warns(UserWarning, match="too short"):
        assert np.nanmean(landscape.correlation_length(series)) < 0.6 * truth
    assert landscape.correlation_length(series, pooled=True) == pytest.approx(truth, rel=0.06)


def test_pooled_is_the_literal_ensemble_estimate():
    series = ar1(0.5, 5, 40) + np.arange(5)[:, None]
    centred = series - series.mean()
    expected = [(centred[:, : 40 - lag] * centred[:, lag:]).mean() / centred.var() for lag in range(8)]
    np.testing.assert_allclose(landscape.autocorrelation(series, 7, pooled=True), expected)
    labelled = xr.DataArray(series, dims=["walk", "step"]).chunk(walk=2)
    np.testing.assert_allclose(landscape.autocorrelation(labelled, 7, pooled=True), expected)
    assert landscape.correlation_length(labelled, pooled=True).values == pytest.approx(-1 / np.log(expected[1]))


def test_flat_and_alternating_series_have_no_length():
    assert np.isnan(landscape.autocorrelation([0.1] * 77, 3)).all()
    assert np.isnan(landscape.correlation_length([[0.1] * 10, [0, 1] * 5])).all()


def test_data_arrays_stay_lazy_and_follow_the_step_dimension():
    series = ar1(0.5, 6, 200)
    labelled = xr.DataArray(series.T, dims=["step", "walk"]).chunk(walk=2, step=50)
    found = landscape.autocorrelation(labelled, 5)
    assert found.chunks is not None
    assert found.dims == ("walk", "lag")
    np.testing.assert_array_equal(found, landscape.autocorrelation(series, 5))
    np.testing.assert_array_equal(landscape.tokens(labelled, [0, 1]), landscape.tokens(series, [0, 1]))
    assert landscape.entropy(labelled, [0.0, 0.5]).epsilon.values.tolist() == [0, 0.5]
