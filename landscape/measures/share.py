"""The feasible share of one instance of a stepwise problem, as a measure of a sweep."""

import math
import warnings

import numpy as np

from landscape.cubes.columns import Columns
from landscape.feasible.graph import StateGraph, cheap_graph, profile_of
from landscape.feasible.guide import effective_share
from landscape.feasible.guided_share import guided_share
from landscape.feasible.layers import Profile
from landscape.feasible.population import run_population
from landscape.feasible.share_interval import (
    Estimate,
    combined_estimate,
    counted_estimate,
    disagreement,
    estimate_of_populations,
)
from landscape.feasible.trials import MOST_LEVELS
from landscape.measures.function_share import FunctionShareMeasure
from landscape.measures.measure import Cost, Measure
from landscape.problems.adapters import AnyProblem
from landscape.problems.budgets import state_budget
from landscape.problems.stepwise import Stepwise
from landscape.support.checks import whole
from landscape.support.limits import check_memory, limited
from landscape.support.streams import Purpose, check_seed, stream_keys

SHARE_OPTIONS = ("particles", "populations", "max_states", "evaluations")
_DECADE = math.log(10)
_MAP_DIMS = ("interval", "level")


def _profile_columns(profiles: list[Profile]) -> Columns:
    return {
        "log_survival": (("population", "interval"), np.array([one.log_survival for one in profiles])),
        "dead_end_rate": (("population", "interval"), np.array([one.dead_ends for one in profiles])),
        "violations": (("population", "interval", "constraint"), np.array([one.violations for one in profiles])),
    }


def _mean_profile(columns: Columns) -> Columns:
    """The profile's variables, as means over the populations that reached each interval."""
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", RuntimeWarning)  # intervals that no population reached
        return {
            "dead_end_rate": (("interval",), np.nanmean(columns["dead_end_rate"][1], axis=0)),
            "violations": (("interval", "constraint"), np.nanmean(columns["violations"][1], axis=0)),
            "survival": (("interval",), np.nanmean(np.exp(columns["log_survival"][1]), axis=0)),
        }


class ShareMeasure(Measure):
    """Counted on the state graph where that is cheap, or within `max_states`; else estimated in two ways.

    The replicates are the populations of the first way. The second way, guided sampling, runs with the first of them.
    """

    problem: Stepwise
    revision = 2

    def __init__(
        self,
        problem: Stepwise,
        seed: int,
        instance: int = 0,
        particles: int | None = None,
        populations: int | None = None,
        max_states: int | None = None,
    ) -> None:
        self.seed = check_seed(seed)
        self.problem = problem.instance(seed, instance)
        self.is_drawn = self.problem is not problem
        self.max_states = None if max_states is None else whole("max_states", max_states, 0)

        budget = state_budget(problem)
        self.populations = whole("populations", budget.populations if populations is None else populations, 2, 10_000)
        self.tried_levels = int(min(MOST_LEVELS, problem.space.counts.max()))
        particle_bytes = 32 * self.tried_levels * problem.initial_state.size
        if particles is None:
            particles = min(budget.particles, 10**9 // particle_bytes)
        self.particles = limited("particles", particles, 1, particle_bytes)
        check_memory("a population", self.particles * particle_bytes / 8, "use fewer particles")
        self.guided_schedules = max(self.particles * self.populations // 2, budget.pilot_schedules)
        self.count = self.populations if self.max_states == 0 else 1  # only a sure estimate can be split up

    def cost(self) -> Cost:
        schedules = self.populations * self.particles + self.guided_schedules
        numbers_an_interval = 2 + len(self.problem.constraints) + 2 * int(self.problem.space.counts.max())
        return Cost(schedules * self.tried_levels, 8 * self.problem.intervals * numbers_an_interval)

    def graph(self) -> StateGraph | None:
        """The state graph, if it is within this measure's budget."""
        return cheap_graph(self.problem, self.max_states)

    def compute(self, indices: range) -> Columns:
        graph = self.graph()
        if graph is not None:
            return self.counted(graph)
        if self.count == 1:
            indices = range(self.populations)
        keys = stream_keys(self.seed, Purpose.PARTICLES, indices)
        populations = [run_population(self.problem, self.particles, key) for key in keys]
        columns = _profile_columns([one.profile for one in populations])
        columns["share_resolution"] = ("population",), np.array([one.coarsest for one in populations], float)
        if self.problem.state_names:  # a guide needs a key
            columns |= self._guided_columns(runs_here=0 in indices)
        return columns

    def _guided_columns(self, runs_here: bool) -> Columns:
        """One row from the chunk in which guided sampling runs, and none from the others."""
        summaries = np.empty((0, 4))
        maps = np.empty((0, 2, self.problem.intervals, self.problem.space.counts.max()))
        if runs_here:
            found = guided_share(self.problem, self.guided_schedules, self.seed)
            summaries = np.array([[found.log_share, found.lower, found.upper, found.effective_share]])
            maps = np.array([[found.flexibility, found.flexibility_error]])
        return {"guided": (("row", "summary"), summaries), "maps": (("row", "map", *_MAP_DIMS), maps)}

    @staticmethod
    def counted(graph: StateGraph) -> Columns:
        """What `compute` gives for a graph."""
        flexibility = graph.flexibility.to_numpy()
        maps = np.array([[flexibility, np.where(np.isnan(flexibility), np.nan, 0.0)]])
        return _profile_columns([profile_of(graph)]) | {"maps": (("row", "map", *_MAP_DIMS), maps)}

    def _estimate(self, logs: np.ndarray, columns: Columns) -> tuple[Estimate, dict[str, float]]:
        """The estimate, from each population's and the guide's, and the numbers that say how sure it is."""
        diagnostics = {
            "died_out": float(np.sum(logs == -np.inf)),
            "effective_populations": effective_share(logs) or np.nan,
            "share_resolution": columns["share_resolution"][1].min(),
        }
        if "guided" not in columns:
            return estimate_of_populations(logs, self.particles), diagnostics

        log_share, lower, upper, effective = columns["guided"][1][0]
        guided = Estimate(log_share, lower, upper)
        diagnostics["effective_share"] = effective
        diagnostics["share_disagreement"] = disagreement(guided, logs, self.particles) / _DECADE
        return combined_estimate(guided, effective, logs, self.particles), diagnostics

    def finish(self, columns: Columns) -> Columns:
        logs = np.nansum(columns["log_survival"][1], axis=1)  # each population's share
        is_exact = "share_resolution" not in columns
        if is_exact:
            estimate = counted_estimate(logs[0])
            diagnostics = {"died_out": 0.0, "effective_populations": np.nan, "share_resolution": np.nan}
        else:
            estimate, diagnostics = self._estimate(logs, columns)

        log10_share = estimate.value / _DECADE
        scalars = {
            "log10_share": log10_share,
            "log10_count": log10_share + np.log10(self.problem.space.counts).sum(),
            "share_is_exact": is_exact,
            "of_one_instance": self.is_drawn,
            **diagnostics,
        }
        found = _mean_profile(columns)
        if "maps" in columns:
            flexibility, error = columns["maps"][1][0]
            found["flexibility"] = _MAP_DIMS, flexibility
            found["flexibility_error"] = _MAP_DIMS, error
        for name, value in scalars.items():
            found[name] = (), np.asarray(value, float)
        found["log10_share_ci"] = ("ci_bound",), np.array([estimate.lower, estimate.upper]) / _DECADE
        found["ci_bound"] = ("ci_bound",), np.array(["lower", "upper"])
        found["constraint"] = ("constraint",), np.array(self.problem.constraints)
        return found


def share_measure(
    problem: AnyProblem,
    seed: int,
    instance: int = 0,
    particles: int | None = None,
    populations: int | None = None,
    max_states: int | None = None,
    evaluations: int | None = None,
) -> ShareMeasure | FunctionShareMeasure:
    """The measure of the feasible share that suits the problem."""
    if not isinstance(problem, Stepwise):
        return FunctionShareMeasure(problem, seed, particles, populations, max_states, evaluations)
    refuse_evaluations(evaluations)
    return ShareMeasure(problem, seed, instance, particles, populations, max_states)


def refuse_evaluations(evaluations: int | None) -> None:
    """Raise if a stepwise problem was given the budget of a function."""
    if evaluations is not None:
        raise ValueError("evaluations is for a function with a violation; a stepwise problem takes particles")
