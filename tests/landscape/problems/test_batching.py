"""Whether a function is given batches never changes what it returns."""

import numpy as np
import pytest

from landscape import Box, Grid, Problem

SPACE = Grid(12, 3)
WEIGHTS = np.linspace(-0.3, 0.4, 12)
# Rows that uniform trial points hardly ever hold, and as many of them as there are elements.
POINTS = np.vstack([np.zeros(12), np.ones(12), np.full(12, 2), np.eye(12)[:5], np.tri(12)[4:8] * 2]).astype(int)


def with_a_rare_branch(x):
    if (x.sum(axis=-1) == 0).any():
        return x @ WEIGHTS - 100
    return x @ WEIGHTS


def adds_through_a_view(x):
    first = x[..., 0]
    first += 0
    return first + x.sum(axis=-1)


NOT_PROVABLE = [
    lambda x: x @ WEIGHTS + 5.0 * x.max(),
    lambda x: x @ WEIGHTS + np.min(x),
    lambda x: x @ WEIGHTS + np.any(x),
    lambda x: x @ WEIGHTS + np.maximum.reduce(x, axis=None),
    lambda x: x @ WEIGHTS + 1e-12 * x.sum(),
    lambda x: x @ WEIGHTS + 1e-12 * len(x),
    lambda x: x @ WEIGHTS + 1e-12 * x.shape[0],
    lambda x: x @ WEIGHTS + 1e-12 * x[0].sum(axis=-1),
    lambda x: (x + 1e-12 * x.sum(axis=0, keepdims=True)).sum(axis=-1),
    lambda x: (x + 1e-12 * np.roll(x, 1)).sum(axis=-1),
    lambda x: x @ WEIGHTS + (np.asarray(x).max() < 2),
    with_a_rare_branch,
    adds_through_a_view,
]
PROVABLE = [
    lambda x: x @ WEIGHTS + 5.0 * x.max(axis=-1),
    lambda x: 10 * x.shape[-1] + np.sum(x**2 - 10 * np.cos(2 * np.pi * x * WEIGHTS), -1),
    lambda x: np.where(x[..., 0] > 1, x[..., 1], -1.0),
    lambda x: (x[..., 1:] == x[..., :-1]).astype(float).mean(-1),
    lambda x: np.linalg.norm(np.diff(x) - np.roll(x, 1, axis=-1)[..., 1:], axis=-1),
    lambda x: np.stack([x[..., [0, 3]].sum(-1), x.min(-1)], axis=-1).max(-1),
    lambda x: ((x - x.mean(axis=-1, keepdims=True)) ** 2).clip(0, 1).sum(-1),
]


@pytest.mark.parametrize("function", NOT_PROVABLE + PROVABLE)
def test_a_function_gets_batches_only_where_rows_provably_stay_apart(function):
    problem = Problem(function, SPACE)
    assert problem.batched["function"] == (function in PROVABLE)
    expected = [function(point.copy()) for point in POINTS]
    np.testing.assert_allclose(problem(POINTS), expected, rtol=0, atol=1e-13)


def test_a_penalty_that_trial_points_never_meet_stays_with_its_point():
    problem = Problem(sum, SPACE, violation=lambda x: x @ WEIGHTS + 100 * (x.sum(-1) == 0).any())
    assert (problem.violation(POINTS) > 50).tolist() == [True] + [False] * 11


def test_a_function_that_takes_only_batches_gets_them():
    assert Problem(lambda batch: batch[:, 0] + batch.sum(axis=1), SPACE)([2] * 12) == 26


def test_a_violation_that_can_be_read_both_ways_is_warned_of():
    def violation(batch):
        return np.array([np.sum(x) - 1 for x in batch])

    with pytest.warns(UserWarning, match="say batched=True or batched=False"):
        problem = Problem(sum, Box(0, 1, 2), violation=violation)
    assert problem.violation([0.75, 0.75]) == 0.5
