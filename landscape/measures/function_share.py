"""The feasible share of a function problem, as a measure of a sweep: counted, sampled, or found by splitting."""

import math
from collections.abc import Iterator

import numpy as np

from landscape.cubes.columns import Columns
from landscape.feasible.small_spaces import batch_size, log10_size, numbered_points, size_within
from landscape.feasible.splitting.chains import Sampler
from landscape.feasible.splitting.populations import FEWEST_EVALUATIONS, split
from landscape.measures.measure import Cost, Measure
from landscape.measures.objectives import constraint_record
from landscape.problems.calls import stacked
from landscape.problems.function import Problem, constraint_names, feasibility_of
from landscape.support.binomial import share_interval
from landscape.support.checks import whole
from landscape.support.limits import limited
from landscape.support.streams import Purpose, check_seed, generator, stream_keys

USUAL_PARTICLES = 8192
USUAL_POPULATIONS = 16
BUDGET_IN_SAMPLES = 256  # the default budget of evaluations, in multiples of the uniform sample
COUNTED_IN_SAMPLES = 8  # and the largest space that is counted
ENOUGH_HITS = 100  # feasible points, which give an interval of about ±0.09 in log₁₀
_DECADE = math.log(10)
# What a splitting hands from `compute` to `finish`, as the columns of one row. Shares are in log₁₀.
_SPLITTING_FIELDS = ("share", "margin", "levels", "memory", "evaluations")


class FunctionShareMeasure(Measure):
    """Each replicate evaluates a part of a small space, or else `particles` uniform points.

    If the last replicate finds so few feasible points that all together may not find enough, it also runs the
    multilevel splitting. That way the sample is shared among workers, and nothing has to wait for its result.
    """

    problem: Problem
    revision = 2

    def __init__(
        self,
        problem: Problem,
        seed: int,
        particles: int | None = None,
        populations: int | None = None,
        max_states: int | None = None,
        evaluations: int | None = None,
    ) -> None:
        if not problem.constrained:
            raise ValueError("the feasible share needs a stepwise problem, or a Problem with a violation")
        self.problem = problem
        self.seed = check_seed(seed)
        self.populations = whole("populations", USUAL_POPULATIONS if populations is None else populations, 1, 10_000)
        self.count = self.populations
        if evaluations is not None:
            evaluations = whole("evaluations", evaluations, self.populations)
        is_sized_by_user = particles is not None or populations is not None
        if particles is None:
            particles = self._particles_within(evaluations)
        self.particles = limited("particles", particles, 1, 8 * problem.space.dimension)

        sample_size = self.particles * self.populations
        if evaluations is None and is_sized_by_user and max_states is None:
            max_states = sample_size
        usual_budget = sample_size if is_sized_by_user else BUDGET_IN_SAMPLES * sample_size
        self.evaluations = usual_budget if evaluations is None else evaluations
        if self.evaluations < sample_size:
            raise ValueError(
                f"particles × populations is {sample_size:,}, which is more than evaluations={self.evaluations:,}"
            )
        most_counted = COUNTED_IN_SAMPLES * sample_size if max_states is None else whole("max_states", max_states, 0)
        if evaluations is not None:
            most_counted = min(most_counted, evaluations)
        self.counted_size = None if problem.noisy else size_within(problem.space, most_counted)
        self.point_count = self.counted_size or sample_size

    def _particles_within(self, evaluations: int | None) -> int:
        """The usual number, unless the sample would then take more than a quarter of the user's budget."""
        if evaluations is None:
            return USUAL_PARTICLES
        return max(1, min(USUAL_PARTICLES, evaluations // (4 * self.populations)))

    @property
    def releases_gil(self) -> bool:
        return False

    def cost(self) -> Cost:
        return Cost(self.point_count, 8 * (12 + 3 * len(self.problem.constraints)))

    def compute(self, indices: range) -> Columns:
        tallies = [self._tally(index) for index in indices]
        splittings = np.full((len(indices), len(_SPLITTING_FIELDS)), np.nan)
        if indices[-1] == self.count - 1 and self._needs_splitting(tallies[-1]):
            splittings[-1] = self._splitting()
        evaluated = np.nan_to_num([tally[0, 0] for tally in tallies], posinf=0)
        sizes = np.array([len(self._part(index)) for index in indices])
        return {
            "failed_points": (("population",), sizes - evaluated),  # for a sweep's check of stored cells
            "tallies": (("population", "tally"), stacked(tallies)),
            "splittings": (("population", "field"), splittings),
        }

    def _part(self, index: int) -> range:
        """The numbers of one replicate's points."""
        return range(index * self.point_count // self.count, (index + 1) * self.point_count // self.count)

    def _batches(self, index: int, rng: np.random.Generator) -> Iterator[np.ndarray]:
        """The points of one replicate."""
        space = self.problem.space
        if self.counted_size is not None:
            yield from numbered_points(space, self._part(index))
            return
        for done in range(0, self.particles, batch_size(space)):
            yield space.uniform(rng, min(batch_size(space), self.particles - done))

    def _tally(self, index: int) -> np.ndarray:
        """One row: how many points could be evaluated, were feasible, and met each constraint; inf if none could."""
        rng = generator(stream_keys(self.seed, Purpose.PARTICLES, [index])[0])
        rows = []
        for points in self._batches(index, rng):
            outcome = feasibility_of(self.problem, points, rng)
            if outcome.failed.all():
                continue
            is_feasible = np.asarray(outcome.violation) <= 0
            is_met = np.asarray(outcome.constraints) <= 0
            rows.append(np.column_stack([~outcome.failed, is_feasible, is_met]).sum(axis=0, keepdims=True))
        if not rows:
            return np.full((1, 1), np.inf)
        return stacked(rows).sum(axis=0, keepdims=True)

    def _needs_splitting(self, tally: np.ndarray) -> bool:
        """From one replicate's tally. The factor 2 allows for the others finding fewer feasible points than it did."""
        if self.counted_size is not None or self.evaluations - self.point_count < FEWEST_EVALUATIONS:
            return False
        hits = tally[0, 1] if tally.size > 1 else 0
        return hits * self.count < 2 * ENOUGH_HITS

    def _splitting(self) -> list[float]:
        key = stream_keys(self.seed, Purpose.SPLITTING, [0])[0]
        sampler = Sampler(self.problem, key, self.evaluations - self.point_count)
        found = split(sampler)
        fields = dict.fromkeys(_SPLITTING_FIELDS, math.nan)
        fields["levels"] = len(found.pilot.levels)
        fields["evaluations"] = sampler.evaluations
        if found.has_estimate:
            log_share, margin = found.estimate
            fields["share"] = log_share / _DECADE
            fields["margin"] = margin / _DECADE
            fields["memory"] = found.memory
        elif found.pilot.last_limit == 0:  # only the pilot got through, and its error is unknown
            fields["share"] = found.pilot.log_share / _DECADE
            fields["margin"] = math.inf
        return list(fields.values())

    def finish(self, columns: Columns) -> Columns:
        totals = np.nan_to_num(columns["tallies"][1], posinf=0).sum(axis=0)
        if totals.size == 1:  # every point failed
            totals = np.zeros(2 + (len(self.problem.constraints) or 1))
        evaluated, hits = totals[:2]
        shares, intervals = self._log10_shares(totals[1:])
        splitting = dict(zip(_SPLITTING_FIELDS, columns["splittings"][1][-1], strict=True))

        scalars = {
            "log10_share": shares[0],
            "share_is_exact": self.counted_size is not None,
            "share_levels": 0,
            "share_evaluations": self.point_count + np.nan_to_num(splitting["evaluations"]),
        }
        interval = intervals[0]
        if hits < ENOUGH_HITS and _improves_on_the_sample(splitting, interval):
            interval = _interval_of(splitting, interval)
            scalars["log10_share"] = np.clip(splitting["share"], *interval)
            scalars["share_levels"] = splitting["levels"]
            scalars["chain_memory"] = splitting["memory"]
        if math.isfinite(log10_size(self.problem.space)):
            scalars["log10_count"] = scalars["log10_share"] + log10_size(self.problem.space)
        if self.problem.on_failure == "infeasible":
            scalars["sampled_failed_share"] = 1 - evaluated / self.point_count

        results: Columns = {name: ((), np.asarray(value, float)) for name, value in scalars.items()}
        results["log10_share_ci"] = ("ci_bound",), interval
        results["ci_bound"] = ("ci_bound",), np.array(["lower", "upper"])
        names = constraint_names(self.problem, len(shares) - 1)
        if names is not None:
            results["log10_constraint_share"] = ("constraint",), shares[1:]
            results["log10_constraint_share_ci"] = ("constraint", "ci_bound"), intervals[1:]
            results["constraint"] = ("constraint",), names
        return results | constraint_record(self.problem)

    def _log10_shares(self, hits: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """The share of each number of hits, and its interval on a last axis. In a sample, no hit proves nothing."""
        with np.errstate(divide="ignore"):
            shares = np.log10(hits / self.point_count)
            if self.counted_size is not None:
                return shares, np.column_stack([shares, shares])
            intervals = np.log10(np.column_stack(share_interval(hits, hits, self.point_count)))
        return np.where(hits > 0, shares, np.nan), intervals


def _improves_on_the_sample(splitting: dict[str, float], sample_interval: np.ndarray) -> bool:
    """The sample stays where its interval, which always holds, is narrower or shows that splitting lost a region."""
    if np.isnan(splitting["share"]):
        return False
    lower, upper = sample_interval
    if lower == -np.inf:
        return True
    is_narrower = 2 * splitting["margin"] < upper - lower
    return bool(is_narrower and splitting["share"] + splitting["margin"] >= lower)


def _interval_of(splitting: dict[str, float], sample_interval: np.ndarray) -> np.ndarray:
    """The splitting's 95% interval. Where it has none, all that is known is the sample's."""
    if math.isinf(splitting["margin"]):
        return sample_interval
    return np.minimum(splitting["share"] + np.array([-1, 1]) * splitting["margin"], 0)
