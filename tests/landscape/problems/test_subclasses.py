"""Measures see what a subclass of Problem overrides."""

import numpy as np
import pytest

import landscape


class Tightened(landscape.Problem):
    def evaluate_all(self, points, rng=None, *, disposable=False):
        outcome = super().evaluate_all(points, rng)
        return outcome._replace(violation=outcome.violation + 2, constraints=outcome.constraints + 2)


class Penalised(landscape.Problem):
    def evaluate(self, points, role="function", rng=None):
        values, violation, _ = self.evaluate_all(points, rng)
        return values + 10 * np.maximum(violation, 0) if role == "function" else violation


def at_most_three_ones(cls):
    return cls(sum, landscape.Bits(6), violation=lambda x: sum(x) - 3)


def test_a_share_follows_an_override_of_evaluate_all():
    found = landscape.feasible_share(at_most_three_ones(Tightened), workers=1)
    assert 10 ** found.log10_count.item() == pytest.approx(1 + 6)


@pytest.mark.filterwarnings("error")
def test_an_override_of_evaluate_may_call_evaluate_all():
    problem = at_most_three_ones(Penalised)
    assert problem([1] * 6) == 6 + 10 * 3
    assert landscape.sample(problem, starts=[1] * 6, walks=1, steps=1, workers=1).item() == 6 + 10 * 3
