import numpy as np
import pytest

import landscape
from landscape.problems import budgets as defaults


def place_queen(state, column, row, board):
    rows, rising, falling = int(state[0]), int(state[1]), int(state[2])
    if (rows | rising | falling) >> row & 1:
        return 1
    state[0], state[1], state[2] = (
        rows | 1 << row,
        ((rising | 1 << row) << 1) & board.all_rows,
        (falling | 1 << row) >> 1,
    )
    return 0


def add_and_check(state, interval, level, data):
    state[0] += data.gain[interval, level]
    return 1 if state[0] < data.lowest[interval] else 2 if state[0] > data.highest[interval] else 0


def spend_budgets(state, interval, level, data):
    total = 0.0
    for entry in range(4):
        state[entry] += data.use[level, entry]
        total += data.mix[entry] * state[entry]
    if state[0] > data.restart_above:
        state[0] = 0.0
    for entry in range(4):
        if state[entry] > data.most[entry]:
            return 1
    if total > data.most_mixed:
        return 2
    return 3 if interval == data.exact_in and state[0] != data.exactly else 0


@pytest.fixture(scope="session")
def budgets():
    """Up to four sums of `use` (level, entry), with limits on each, on a mix of them, or on the first one exactly."""

    def make(use, most, intervals, mix=(), most_mixed=np.inf, exactly=None, restart_above=np.inf):
        def padded(values):
            values = np.array(values, float)
            return np.pad(values, [(0, 0)] * (values.ndim - 1) + [(0, 4 - values.shape[-1])])

        data = {"use": padded(use), "most": padded(most), "mix": padded(mix), "most_mixed": float(most_mixed)}
        data |= {"exact_in": -1 if exactly is None else intervals - 1, "exactly": float(exactly or 0)}
        data |= {"restart_above": float(restart_above)}
        shape = {"intervals": intervals, "levels": len(use), "constraints": ["each", "mixed", "exact"]}
        return landscape.Stepwise(spend_budgets, [0] * 4, data=data, **shape)

    return make


@pytest.fixture(scope="session")
def queens():
    return lambda size: landscape.Stepwise(
        place_queen, [0, 0, 0], intervals=size, levels=size, data={"all_rows": 2**size - 1}
    )


@pytest.fixture(scope="session")
def corridor():
    """A sum of gains (interval, level) that must stay between limits; one compiled step serves many tests."""

    def make(gain, lowest, highest, first=0.0):
        gain = np.array(gain, float)
        limits = {"lowest": np.full(len(gain), lowest, float), "highest": np.full(len(gain), highest, float)}
        shape = {"intervals": len(gain), "levels": gain.shape[1], "constraints": ["low", "high"]}
        return landscape.Stepwise(add_and_check, [first], data={"gain": gain} | limits, **shape)

    return make


@pytest.fixture
def guides_of(monkeypatch):
    """Fix the nodes a layer of every guide, to make it poor or quick."""
    return lambda nodes: monkeypatch.setattr(defaults, "_COMPILED", defaults._COMPILED._replace(guide_nodes=(nodes,)))
