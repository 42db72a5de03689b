"""The feasible share of one instance of a stepwise problem, as a measure of a sweep."""

import math
import warnings

import numpy as np

from landscape.cubes.columns import Columns
from landscape.feasible.graph import StateGraph, cheap_graph, profile_of
from landscape.feasible.layers import Profile, log_sum
from landscape.feasible.merging import TooManyStates
from landscape.feasible.population import run_population
from landscape.feasible.trials import MOST_LEVELS
from landscape.measures.measure import Cost, Measure
from landscape.measures.sampled_share import SampledShareMeasure
from landscape.problems.adapters import AnyProblem
from landscape.problems.budgets import state_budget
from landscape.problems.stepwise import Stepwise
from landscape.support.checks import whole
from landscape.support.limits import check_memory, limited
from landscape.support.streams import Purpose, check_seed, stream_keys

SHARE_OPTIONS = ("particles", "populations", "max_states")
_DECADE = math.log(10)


def _stacked(profiles: list[Profile]) -> Columns:
    log_survival, dead_ends, violations = map(np.array, zip(*profiles, strict=True))
    return {
        "log_survival": (("population", "interval"), log_survival),
        "dead_end_rate": (("population", "interval"), dead_ends),
        "violations": (("population", "interval", "constraint"), violations),
    }


def _estimate(logs: np.ndarray, particles: int) -> tuple[float, float, float]:
    """The logarithm of the mean of unbiased estimates, from theirs, and its 95% interval.

    Student's interval, carried over by the delta method, suits estimates that agree. Where a few carry the mean, it
    is probably too low; Cox's interval for the mean of a log-normal law allows for that. The wider of the two holds.
    """
    from scipy.special import stdtrit

    count, alive = logs.size, logs[logs > -np.inf]
    mean = log_sum(logs) - math.log(count)
    margin = stdtrit(count - 1, 0.975) * np.exp(logs - mean).std(ddof=1) / math.sqrt(count)
    if alive.size < 2:
        return mean, -np.inf, 0.0
    variance = alive.var(ddof=1)
    centre = alive.mean() + variance / 2 + math.log(alive.size / count)
    cox = stdtrit(alive.size - 1, 0.975) * math.sqrt(variance / alive.size + variance**2 / (2 * alive.size - 2))
    unseen = 3 / (count * particles)  # populations can agree exactly and all miss so rare a part (the rule of three)
    return mean, min(mean - margin, centre - cox) - unseen, min(max(mean + margin, centre + cox) + unseen, 0.0)


class ShareMeasure(Measure):
    """Counted on the state graph where that is cheap, or within `max_states`; else estimated by populations."""

    problem: Stepwise

    def __init__(
        self,
        problem: Stepwise,
        seed: int,
        instance: int = 0,
        particles: int | None = None,
        populations: int | None = None,
        max_states: int | None = None,
    ) -> None:
        self.seed, self.problem, budget = check_seed(seed), problem.instance(seed, instance), state_budget(problem)
        self.is_drawn = self.problem is not problem
        self.max_states = None if max_states is None else whole("max_states", max_states, 0)
        self.populations = whole("populations", budget.populations if populations is None else populations, 2, 10_000)
        self.tried = int(min(MOST_LEVELS, problem.space.counts.max()))
        particle_bytes = 32 * self.tried * problem.initial_state.size
        self.particles = limited("particles", budget.particles if particles is None else particles, 1, particle_bytes)
        if particles is None:
            self.particles = min(self.particles, 10**9 // particle_bytes)
        check_memory("a population", self.particles * particle_bytes / 8, "use fewer particles")
        self.count = self.populations if self.max_states == 0 else 1  # only a sure estimate can be split up

    def cost(self) -> Cost:
        numbers = 2 + len(self.problem.constraints) + int(self.problem.space.counts.max())
        return Cost(self.populations * self.particles * self.tried, 8 * self.problem.intervals * numbers)

    def graph(self) -> StateGraph | None:
        """The state graph, if it is within this measure's budget."""
        try:
            return cheap_graph(self.problem) if self.max_states is None else StateGraph(self.problem, self.max_states)
        except TooManyStates:
            return None

    def compute(self, indices: range) -> Columns:
        if self.max_states != 0 and (graph := self.graph()):
            return self.counted(graph)
        keys = stream_keys(self.seed, Purpose.PARTICLES, indices if self.count > 1 else range(self.populations))
        profiles, coarsest = zip(*(run_population(self.problem, self.particles, key) for key in keys), strict=True)
        return _stacked(list(profiles)) | {"share_resolution": (("population",), np.array(coarsest, float))}

    @staticmethod
    def counted(graph: StateGraph) -> Columns:
        """What `compute` gives for a graph."""
        flexibility = ("population", "interval", "level"), graph.flexibility.to_numpy()[None]
        return _stacked([profile_of(graph)]) | {"flexibility": flexibility}

    def finish(self, columns: Columns) -> Columns:
        exact, resolution = "flexibility" in columns, columns.pop("share_resolution", ((), np.array([np.nan])))[1].min()
        dims, log_survival = columns.pop("log_survival")
        logs, columns["survival"] = np.nansum(log_survival, axis=1), (dims, np.exp(log_survival))
        estimate = lower = upper = logs[0] if exact else np.nan  # that every population died out proves nothing
        # Even a count is only as exact as a sum of logarithms.
        lower, upper, carrying = lower * (1 + 1e-13), upper * (1 - 1e-13), np.nan
        if not exact and logs.max() > -np.inf:
            estimate, lower, upper = _estimate(logs, self.particles)
            carrying = math.exp(2 * log_sum(logs) - log_sum(2 * logs)) / logs.size
        with warnings.catch_warnings():
            warnings.simplefilter("ignore", RuntimeWarning)  # intervals that no population reached
            profile = {name: (dims[1:], np.nanmean(values, axis=0)) for name, (dims, values) in columns.items()}
        scalars = {
            "log10_share": estimate / _DECADE,
            "log10_count": estimate / _DECADE + np.log10(self.problem.space.counts).sum(),
            "share_is_exact": exact,
            "of_one_instance": self.is_drawn,
            "died_out": 0 if exact else np.sum(logs == -np.inf),
            "effective_populations": carrying,
            "share_resolution": resolution,
        }
        return (
            profile
            | {name: ((), np.asarray(value, float)) for name, value in scalars.items()}
            | {
                "log10_share_ci": (("ci_bound",), np.array([lower, upper]) / _DECADE),
                "ci_bound": (("ci_bound",), np.array(["lower", "upper"])),
                "constraint": (("constraint",), np.array(self.problem.constraints)),
            }
        )


def share_measure(
    problem: AnyProblem,
    seed: int,
    instance: int = 0,
    particles: int | None = None,
    populations: int | None = None,
    max_states: int | None = None,
) -> ShareMeasure | SampledShareMeasure:
    """The measure of the feasible share that suits the problem."""
    if isinstance(problem, Stepwise):
        return ShareMeasure(problem, seed, instance, particles, populations, max_states)
    return SampledShareMeasure(
        problem, seed, 8192 if particles is None else particles, 16 if populations is None else populations
    )
