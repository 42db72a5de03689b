import itertools
from fractions import Fraction

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import landscape
from studies.benchmarks.metrics import orivex_features
from tests import reference


def test_worked_case():
    f = [0, 1, 0, 1, 1]
    assert landscape.tokens(f).tolist() == [1, -1, 1, 0]
    assert landscape.tokens(f).dtype == np.int8
    assert landscape.token_string(f) == "+-+0"
    assert landscape.entropy(f) == pytest.approx(0.6131, abs=5e-5)
    assert (landscape.partial_information(f), landscape.information_stability(f), landscape.number_of_optima(f)) == (
        0.75,
        1,
        1,
    )


@settings(max_examples=300)
@given(st.lists(st.integers(0, 12), min_size=3, max_size=60), st.lists(st.integers(0, 13), min_size=1, max_size=9))
def test_equal_the_literal_equations_in_exact_arithmetic(counts, thresholds):
    f, epsilons = (np.array(counts) + 80) / 96, np.array(thresholds) / 96
    strings = [reference.tokens([Fraction(k, 96) for k in counts], Fraction(k, 96)) for k in thresholds]
    runs = [[len(list(run)) for token, run in itertools.groupby(string) if token == 0] for string in strings]
    assert landscape.tokens(f, epsilons).T.tolist() == strings
    for metric, expected in {
        landscape.entropy: [reference.pair_entropy(string, equal=False) for string in strings],
        landscape.density_basin: [reference.pair_entropy(string, equal=True) for string in strings],
        landscape.partial_information: [reference.slopes(string) / len(string) for string in strings],
        landscape.number_of_optima: [reference.slopes(string) // 2 for string in strings],
        landscape.longest_neutral_run: [max(lengths, default=0) for lengths in runs],
        landscape.neutrality: [sum(length - 1 for length in lengths) / (len(f) - 2) for lengths in runs],
    }.items():
        np.testing.assert_allclose(metric(f, epsilons), expected, atol=1e-12, err_msg=metric.__name__)
    highest = max(reference.pair_entropy(reference.tokens(counts, k), equal=False) for k in range(13))
    assert landscape.first_entropic_measure(f) == pytest.approx(highest)


@given(st.lists(st.floats(-1e6, 1e6), min_size=3, max_size=40, unique_by=lambda x: round(x, 3)))
def test_stability_is_where_all_tokens_vanish(f):
    stability = landscape.information_stability(f)
    assert not landscape.tokens(f, stability).any()
    assert landscape.tokens(f, stability * 0.99).any() or stability < 1e-6


@pytest.mark.parametrize("dtype", [np.float32, np.float64])
def test_a_difference_equal_to_epsilon_is_flat(dtype):
    assert not landscape.tokens((np.arange(97) / 96).astype(dtype), 1 / 96).any()


def test_unsigned_series_can_fall():
    assert landscape.tokens(np.array([3, 1, 2], np.uint8)).tolist() == [-1, 1]


def test_agrees_with_orivex_after_conversion():
    from orivex.features.information_content import EPSILON

    series = np.random.default_rng(0).normal(size=(3, 300)).cumsum(axis=1)
    highest, m0 = orivex_features(series).T
    np.testing.assert_allclose(landscape.entropy(series, EPSILON).max(axis=1), highest)
    np.testing.assert_allclose((landscape.partial_information(series) * 299 - 1) / 298, m0)


@pytest.mark.parametrize(
    ("call", "cause"),
    [
        (lambda: landscape.entropy([0, np.nan, 1]), r"NaN at index \[1\]"),
        (lambda: landscape.correlation_length([0, np.inf, 1]), "infinite"),
        (lambda: landscape.entropy([0, 1]), "too short"),
        (lambda: landscape.tokens(3.0), "too short"),
        (lambda: landscape.autocorrelation([0, 1, 2]), "too short: max_lag=50"),
        (lambda: landscape.entropy([0, 1, 2], -0.1), "epsilon must not be negative"),
        (lambda: landscape.entropy([0, 1, 2], np.nan), "epsilon must be finite"),
        (lambda: landscape.entropy(["a", "b", "c"]), "real numbers"),
        (lambda: landscape.entropy([[0, 1, 2], [0, 1]]), "rectangular"),
    ],
)
def test_bad_input_names_its_cause(call, cause):
    with pytest.raises(ValueError, match=cause):
        call()
