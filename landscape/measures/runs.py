"""Repeated solver runs on one problem, as a measure of a sweep. Run i meets the instance that walk i meets."""

import dataclasses
import inspect
import math
from collections.abc import Callable, Mapping
from typing import Any, Protocol, runtime_checkable

import numpy as np
from numpy.typing import ArrayLike

from landscape.cubes.columns import Columns, concatenate
from landscape.measures.measure import Cost, Measure
from landscape.problems.budgets import default_sizes
from landscape.problems.protocols import Powered
from landscape.problems.stepwise import Stepwise
from landscape.solvers import NoFeasibleSchedule, Objective, Run, ant_colony, cma_es, exact
from landscape.solvers.colony import ANTS
from landscape.solvers.goals import Goal, GoalOrMaker, goal_of
from landscape.solvers.objective import ScaledObjective, given_or_own
from landscape.solvers.results import verified
from landscape.support.checks import one_of
from landscape.support.introspection import takes_any_keyword
from landscape.support.limits import limited
from landscape.support.streams import Purpose, check_seed, generator, stream_keys

Solver = Callable[..., Run | ArrayLike]  # (problem, objective, *, seed, instance, **options)
SOLVERS: dict[str, Solver] = {"ant_colony": ant_colony, "cma_es": cma_es, "exact": exact}
QUANTILES = np.array([0.05, 0.25, 0.5, 0.75, 0.95])
_SCALARS = (
    "objective",
    "mean_absolute_error",
    "evaluations",
    "partial_feasibility",
    "backtracks",
    "gave_up",
    "proved",
    "feasible",
)


@runtime_checkable
class HasUnits(Protocol):
    """An objective, or a function that makes one, whose values have a unit."""

    units: str


@runtime_checkable
class Returned(Protocol):
    """A solver's result that is more than a schedule."""

    schedule: np.ndarray


@runtime_checkable
class Claimed(Protocol):
    """A result that says whether its value is the optimum."""

    objective: float
    proved: bool


def as_solver(solver: str | Solver) -> Solver:
    """A solver from itself or its name."""
    return solver if callable(solver) else SOLVERS[one_of("solver", solver, SOLVERS)]


def option_names(solver: str | Callable[..., object]) -> list[str]:
    """The keywords of a solver that users may set."""
    function = solver if callable(solver) else as_solver(solver)
    parameters = list(inspect.signature(function).parameters.values())
    names = [one.name for one in parameters[2:] if one.kind < one.VAR_KEYWORD]  # after the problem and the objective
    return [name for name in names if name not in ("seed", "instance", "rng")]


def _keywords_for(solver: Callable[..., object], seed: int, index: int) -> dict[str, object]:
    """Those of `seed`, `instance` and `rng` that a user's solver takes."""
    named = inspect.signature(solver).parameters
    keywords: dict[str, object] = {}
    for name, value in (("seed", seed), ("instance", index)):
        if name in named or takes_any_keyword(solver):
            keywords[name] = value
    if "rng" in named:
        keywords["rng"] = generator(stream_keys(seed, Purpose.SOLVER, [index])[0])
    return keywords


def solve_checked(
    solver: Callable[..., object], problem: Stepwise, goal: Goal, seed: int, index: int, options: Mapping[str, object]
) -> Run:
    """One run. A user's solver gets the keywords that it names, and its result is checked, not trusted."""
    if solver in SOLVERS.values():
        return solver(problem, goal, seed=seed, instance=index, **options)  # type: ignore[return-value]
    found = solver(problem, goal, **_keywords_for(solver, seed, index), **options)
    levels = found.schedule if isinstance(found, Returned) else found
    schedule = problem.space.check(np.asarray(levels), "schedule")
    if schedule.ndim != 1:
        raise ValueError(f"a solver must return one schedule or a Run, got shape {schedule.shape}")

    values = ScaledObjective(problem, goal).evaluate(schedule[None])
    value = float(values[0])
    proved = isinstance(found, Claimed) and found.proved and math.isclose(found.objective, value, abs_tol=1e-12)
    if isinstance(found, Run):
        run = found
    else:
        run = Run(schedule, value, problem, stopped="", evaluations=0, convergence=values)
    run = dataclasses.replace(run, schedule=schedule.astype(np.int64), objective=value, problem=problem, proved=proved)
    return verified(run, promises_feasible=False)


def _results_of(run: Run, goal: Goal) -> dict[str, Any]:
    """What a cube keeps of a run. What a solver does not report is left out."""
    share = float(run.problem(run.schedule))
    results: dict[str, Any] = {
        "objective": run.objective,
        "convergence": run.convergence,
        "proved": run.proved,
        "partial_feasibility": share,
        "feasible": share == 1,
    }
    if run.evaluations:
        results["evaluations"] = run.evaluations
    if isinstance(goal, Objective) and goal.target.size:
        results["mean_absolute_error"] = goal.mean_absolute_error(run.schedule)
    ants = run.backtracks.size
    if ants:
        results["backtracks"] = run.backtracks.mean()
        results["gave_up"] = run.gave_up / ants
        results["backtrack_quantiles"] = np.quantile(run.backtracks, QUANTILES)
        results["backtracks_by_interval"] = run.backtracks_by_interval / ants
    return results


class SolverMeasure(Measure):
    """`objective` is what a solver takes, or a function (instance, rng) that makes that for each run."""

    problem: Stepwise

    def __init__(
        self,
        problem: Stepwise,
        solver: str | Solver,
        options: Mapping[str, Any],
        objective: GoalOrMaker | None,
        runs: int,
        seed: int,
    ) -> None:
        self.problem = problem
        self.solver = as_solver(solver)
        self.objective = objective
        known = option_names(solver)
        if takes_any_keyword(self.solver):
            known += options
        self.options = {one_of("solver option", name, known): value for name, value in options.items()}
        self.count = limited("runs", runs, 1, bytes_each=10_000)
        self.seed = check_seed(seed)

    @property
    def repeatable(self) -> bool:
        return self.options.get("seconds") is None  # the clock decides how far a run gets

    @property
    def releases_gil(self) -> bool:
        return False  # the loop over iterations is Python

    def cost(self) -> Cost:
        sizes = default_sizes(self.problem)
        ants = self.options.get("ants", ANTS)
        iterations = self.options.get("iterations") or sizes.iterations
        usual_evaluations = sizes.evaluations if self.solver is cma_es else ants * iterations
        evaluations = int(self.options.get("evaluations") or usual_evaluations)
        numbers_a_run = evaluations // max(ants, 1) + self.problem.intervals + 12
        return Cost(self.count * evaluations, 8 * self.count * numbers_a_run)

    def labels(self) -> dict[str, tuple[str, ...]]:
        power_units = "kW" if isinstance(self.problem, Powered) else "1"
        goal = given_or_own(self.objective, self.problem)
        if isinstance(goal, HasUnits):
            units = goal.units
        elif goal is None:  # the distance to a hidden target
            units = power_units
        else:
            units = "1"
        return {
            "objective": ("best objective", units),
            "convergence": ("best objective so far", units),
            "mean_absolute_error": ("mean absolute error", power_units),
        }

    def compute(self, indices: range) -> Columns:
        return concatenate(map(self._run, indices))

    def finish(self, columns: Columns) -> Columns:
        return columns | {
            "schedule_length": ((), np.asarray(self.problem.intervals)),
            "quantile": (("quantile",), QUANTILES),
        }

    def _run(self, index: int) -> Columns:
        """The columns of one run, with NaN for what it does not have."""
        results = self._solve(index)
        columns: Columns = {}
        for name in _SCALARS:
            columns[name] = (("run",), np.array([results.get(name, np.nan)], float))
        series = {
            "convergence": ("iteration", 1),
            "backtrack_quantiles": ("quantile", QUANTILES.size),
            "backtracks_by_interval": ("interval", self.problem.intervals),
        }
        for name, (dimension, size) in series.items():
            values = results.get(name, np.full(size, np.nan))
            columns[name] = (("run", dimension), values[None])
        return columns

    def _solve(self, index: int) -> dict[str, Any]:
        instance = self.problem.instance(self.seed, index)
        try:
            goal = goal_of(self.objective, instance, self.seed, index)
            run = solve_checked(self.solver, instance, goal, self.seed, index, self.options)
        except NoFeasibleSchedule as failure:  # a finding about the instance, not a fault of the cell
            return {"feasible": False, "partial_feasibility": failure.prefix.size / instance.intervals}
        if run.stopped == "interrupted":
            raise KeyboardInterrupt  # a shortened run must not be stored
        return _results_of(run, goal)
