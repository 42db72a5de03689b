"""Whether a function is given batches never changes what it returns."""

import numpy as np
import pytest

from landscape import Box, Grid, Problem

SPACE = Grid(12, 3)
WEIGHTS = np.linspace(-0.3, 0.4, 12)
COUNTS = np.arange(-5, 7)
# Rows that uniform trial points hardly ever hold, and as many of them as there are elements.
POINTS = np.vstack([np.zeros(12), np.ones(12), np.full(12, 2), np.eye(12)[:5], np.tri(12)[4:8] * 2]).astype(int)


def with_a_rare_branch(x):
    if (x.sum(axis=-1) == 0).any():
        return x @ COUNTS - 100
    return x @ COUNTS


def adds_through_a_view(x):
    first = x[..., 0]
    first += 0
    return first + x.sum(axis=-1)


def catches_the_refusal(x):
    try:
        return x @ COUNTS + 5 * x.max()
    except Exception:
        return x @ COUNTS


NOT_PROVABLE = [
    lambda x: x @ WEIGHTS,
    lambda x: x @ COUNTS + (x.max() if isinstance(x, np.ndarray) else 0),
    lambda x: x @ COUNTS + (x.max() if hasattr(x, "ndim") else 0),
    catches_the_refusal,
    lambda x: x @ COUNTS + 5.0 * x.max(),
    lambda x: x @ COUNTS + np.min(x),
    lambda x: x @ COUNTS + np.any(x),
    lambda x: x @ COUNTS + np.maximum.reduce(x, axis=None),
    lambda x: x @ COUNTS + 1e-12 * x.sum(),
    lambda x: x @ COUNTS + 1e-12 * len(x),
    lambda x: x @ COUNTS + 1e-12 * x.shape[0],
    lambda x: x @ COUNTS + 1e-12 * x[0].sum(axis=-1),
    lambda x: (x + 1e-12 * x.sum(axis=0, keepdims=True)).sum(axis=-1),
    lambda x: (x + 1e-12 * np.roll(x, 1)).sum(axis=-1),
    lambda x: x @ COUNTS + (np.asarray(x).max() < 2),
    with_a_rare_branch,
    adds_through_a_view,
]
PROVABLE = [
    lambda x: x @ COUNTS + 5.0 * x.max(axis=-1),
    lambda x: 10 * x.shape[-1] + np.sum(x**2 - 10 * np.cos(2 * np.pi * x * WEIGHTS), -1),
    lambda x: np.float64(2) * (WEIGHTS * x).sum(axis=-1),
    lambda x: np.where(x[..., 0] > 1, x[..., 1], -1.0),
    lambda x: (x[..., 1:] == x[..., :-1]).astype(float).mean(-1),
    lambda x: np.linalg.norm(np.diff(x) - np.roll(x, 1, axis=-1)[..., 1:], axis=-1),
    lambda x: np.stack([x[..., [0, 3]].sum(-1), x.min(-1)], axis=-1).max(-1),
    lambda x: ((x - x.mean(axis=-1, keepdims=True)) ** 2).clip(0, 1).sum(-1),
]


@pytest.mark.filterwarnings("ignore:.*seems to take batches")
@pytest.mark.parametrize("function", NOT_PROVABLE + PROVABLE)
def test_a_function_gets_batches_only_where_rows_provably_stay_apart(function):
    problem = Problem(function, SPACE)
    assert problem.batched["function"] == (function in PROVABLE)
    expected = [function(point.copy()) for point in POINTS]
    np.testing.assert_array_equal(problem(POINTS), expected)


@pytest.mark.filterwarnings("ignore:.*seems to take batches")
def test_a_penalty_that_trial_points_never_meet_stays_with_its_point():
    problem = Problem(sum, SPACE, violation=lambda x: x @ COUNTS + 100 * (x.sum(-1) == 0).any())
    assert (problem.violation(POINTS) > 50).tolist() == [True] + [False] * 11


def test_a_function_that_takes_only_batches_gets_them():
    assert Problem(lambda batch: batch[:, 0] + batch.sum(axis=1), SPACE)([2] * 12) == 26


def test_a_violation_that_can_be_read_both_ways_is_warned_of():
    def violation(batch):
        return np.array([np.sum(x) - 1 for x in batch])

    with pytest.warns(UserWarning, match="say batched=True or batched=False"):
        problem = Problem(sum, Box(0, 1, 2), violation=violation)
    assert problem.violation([0.75, 0.75]) == 0.5


@pytest.mark.filterwarnings("error")
def test_only_a_function_that_seems_to_take_batches_is_warned_of():
    def vectorised(x):
        return np.asarray(x).sum(axis=-1)

    with pytest.warns(UserWarning, match="seems to take batches"):
        Problem(vectorised, SPACE)
    Problem(vectorised, SPACE, batched=False)
    Problem(lambda x: 0 * vectorised(x), SPACE)
    Problem(sum, SPACE)


def test_a_log_of_values_holds_numbers_after_the_trial():
    log = []

    def logged(x):
        log.append(x.sum(axis=-1))
        return log[-1]

    assert Problem(logged, SPACE).batched["function"]
    assert np.hstack(log)[-1] == float(log[-1]) == log[0][0]
