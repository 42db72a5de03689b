"""The kinds of walk, and the rules by which some of them refuse moves."""

from collections.abc import Callable

import numpy as np

from landscape.values.value import Found

# A rule says which proposals it accepts. For each, it is given how the value and the violation compare with those of
# the current point: 1 if better, 0 if equal, and −1 if worse.
Rule = Callable[[np.ndarray, np.ndarray], np.ndarray]


def _better_value(by_value: np.ndarray, by_violation: np.ndarray) -> np.ndarray:
    return by_value > 0


def _equal_value(by_value: np.ndarray, by_violation: np.ndarray) -> np.ndarray:
    return by_value == 0


def _less_violation_then_better_value(by_value: np.ndarray, by_violation: np.ndarray) -> np.ndarray:
    return np.where(by_violation == 0, by_value, by_violation) > 0


KINDS: dict[str, Rule | None] = {
    "random": None,  # every move is taken
    "uniform": None,
    "latin_hypercube": None,
    "adaptive": _better_value,
    "neutral": _equal_value,
    "feasibility_first": _less_violation_then_better_value,
}


def merit(values: np.ndarray, maximize: bool) -> np.ndarray:
    """The values, turned so that higher is better. A failed evaluation (NaN) is worst."""
    return np.fmax(values if maximize else -values, -np.inf)


def _comparison(new: np.ndarray, old: np.ndarray) -> np.ndarray:
    """1, 0 or −1. Unlike the sign of a difference, this also holds for two infinities."""
    return (new > old).astype(int) - (new < old)


def first_accepted(rule: Rule, proposals: Found, visited: Found, maximize: bool) -> int | None:
    """The row of the first proposal that the rule accepts as a move from the last of the `visited` points."""
    by_value = _comparison(merit(proposals["value"], maximize), merit(visited["value"][-1], maximize))
    if "violation" in visited:
        proposed_violation = np.maximum(proposals["violation"], 0)
        current_violation = np.maximum(visited["violation"][-1], 0)
        by_violation = _comparison(-proposed_violation, -current_violation)
    else:
        by_violation = np.zeros_like(by_value)
    accepted = np.flatnonzero(rule(by_value, by_violation))
    return int(accepted[0]) if accepted.size else None
