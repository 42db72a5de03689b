"""Check results from elsewhere (a folder, a worker) by computing a piece of them again.

A seed fixes every result. So if a measure's first walks or runs come out differently, by a single bit, then something
is not as it was, even if no fingerprint can see it: a model file, a native handle, a setting that a worker lacks.

The checks get a fixed share of the work. With a twentieth, a measure of 1000 walks is checked in every cell, one of
10 runs in every second cell, and one that cannot be split in every twentieth. The first cell is always checked.
Where that may leave a cell out, a few `trial_values` of its problem are compared, and those of a user's `value=`.
"""

import collections
from fractions import Fraction

import numpy as np

from landscape.measures.measure import Measure
from landscape.problems.adapters import AnyProblem
from landscape.problems.audit import take_steps
from landscape.problems.function import outcome_of
from landscape.problems.stepwise import Stepwise
from landscape.support.fingerprint import fingerprint
from landscape.support.streams import Purpose, generator, stream_keys
from landscape.sweeps.tasks import Outcome
from landscape.values.value import Value

CHECKED_SHARE = Fraction(1, 20)
NOISE_REMEDY = "give the function a parameter rng and draw from that, or use the rng of draw or make"
_REPLICATES_FOR_EACH_CHECKED = 200
_TRIAL_POINTS = 8


def piece_of(measure: Measure) -> range:
    """The replicates that are computed again: the first, or the first few of very many."""
    size = min(measure.count // _REPLICATES_FOR_EACH_CHECKED, measure.chunk_size(workers=1))
    return range(max(size, 1))


def share_of_piece(measure: Measure) -> Fraction:
    """The part of a measure's work that its piece is."""
    return Fraction(len(piece_of(measure)), measure.count)


def digest_of(outcome: Outcome) -> str:
    """A text that two outcomes share if they are equal bit for bit, or both failures."""
    if isinstance(outcome, Exception):
        return "failed"
    _, failures = outcome.get("failed_points", ((), 0))
    return f"{fingerprint(sorted(outcome.items()))}:{int(np.sum(failures))}"


def digest_of_trial(values: np.ndarray) -> str:
    """As `digest_of`, for `trial_values`."""
    return f"{fingerprint(values)}:{np.isnan(values).sum()}"


def failures_in(digest: str) -> int:
    """The number of failed evaluations, which a digest holds after its colon."""
    _, _, failures = digest.partition(":")
    return int(failures or 0)


class CheckBudget:
    """Says which measures to check, so that each kind of measure spends about `share` of its work on checks."""

    def __init__(self, share: Fraction) -> None:
        self.share = share
        self.debts: dict[type, Fraction] = collections.defaultdict(Fraction)  # in the work of one cell

    def allows(self, measure: Measure) -> bool:
        """Whether it is this measure's turn. Ask once for each measure, in order."""
        if not measure.repeatable:
            return False
        kind = type(measure)
        self.debts[kind] = max(self.debts[kind] - self.share, Fraction(0))
        return self.debts[kind] == 0

    def charge(self, measure: Measure) -> None:
        """Record that this measure's piece was checked."""
        self.debts[type(measure)] += share_of_piece(measure)


def trial_values(problem: AnyProblem, value: Value | None = None) -> np.ndarray:
    """A few results that show what the problem's code, or else the value's, does here and now; none if it fails."""
    try:
        with np.errstate(all="ignore"):
            if isinstance(problem, Stepwise) and value is None:
                return _trial_steps(problem.instance())
            rng = generator(stream_keys(0, Purpose.AUDIT, [0])[0])
            points = problem.space.uniform(rng, _TRIAL_POINTS)
            if value is not None:
                instance = problem.instance() if isinstance(problem, Stepwise) else problem
                return value.evaluator(instance)(points, rng)["value"]
            assert not isinstance(problem, Stepwise)
            evaluated = outcome_of(problem, points, rng)
            return np.concatenate([np.ravel(part) for part in evaluated if part is not None])
    except ValueError:
        return np.empty(0)


def _trial_steps(instance: Stepwise) -> np.ndarray:
    """The states and verdicts along a few schedules."""
    steps = take_steps(instance)
    states = np.array([step.after for step in steps])
    verdicts = [step.verdict for step in steps]
    return np.append(instance.state_keys(states), verdicts)
