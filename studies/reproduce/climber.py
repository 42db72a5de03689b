"""A hill climber that follows a feasibility function until its schedule is feasible."""

import numpy as np

from landscape import Stepwise
from landscape.values.functions import as_value


def climb(problem: Stepwise, value: str, climbs: int, most_evaluations: int, rng: np.random.Generator) -> np.ndarray:
    """The evaluations that each climb takes until it is feasible; inf if the budget ends first.

    A climb starts at a uniform schedule. It gives one random interval another level, and keeps the change unless the
    value falls. The climbs advance side by side, so that each round of proposals is one call.
    """
    evaluate = as_value(problem, value).evaluator(problem)
    counts = problem.space.counts
    schedules = problem.space.uniform(rng, climbs)
    found = evaluate(schedules)
    values = found["value"]
    evaluations = np.where(found["feasible"], 1, np.inf)

    for evaluation in range(2, most_evaluations + 1):
        climbing = np.flatnonzero(np.isinf(evaluations))
        if not climbing.size:
            break
        proposals = schedules[climbing]
        rows = np.arange(climbing.size)
        intervals = rng.integers(problem.intervals, size=climbing.size)
        shifts = rng.integers(1, counts[intervals])
        proposals[rows, intervals] = (proposals[rows, intervals] + shifts) % counts[intervals]

        found = evaluate(proposals)
        kept = found["value"] >= values[climbing]
        schedules[climbing[kept]] = proposals[kept]
        values[climbing[kept]] = found["value"][kept]
        evaluations[climbing[found["feasible"]]] = evaluation
    return evaluations


def median_with_interval(evaluations: np.ndarray) -> tuple[float, float, float]:
    """The median and its 95% interval, which needs no law for the data: its ends are two of the sorted climbs."""
    from scipy.stats import binom

    ordered = np.sort(evaluations)
    left_out = int(binom.ppf(0.025, ordered.size, 0.5)) - 1  # at each end
    median = float(np.quantile(ordered, 0.5, method="inverted_cdf"))
    if left_out < 0:
        return median, np.nan, np.nan
    return median, float(ordered[left_out]), float(ordered[-1 - left_out])
