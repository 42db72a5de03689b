"""The ant colony: construct, evaluate, deposit."""

import math
import time
from typing import NamedTuple

import numpy as np

from landscape.problems.adapters import as_stepwise
from landscape.problems.budgets import default_sizes
from landscape.problems.stepwise import Stepwise
from landscape.solvers.construction import MAX_BACKTRACKS, Ants
from landscape.solvers.learning import NOTHING_YET, Best, Learning, Parameters
from landscape.solvers.local_search import LocalSearch
from landscape.solvers.objective import Objective, ScaledObjective, ScheduleFunction
from landscape.solvers.priority import Priority, priority_weights
from landscape.solvers.results import Run, verified
from landscape.support.checks import real, whole
from landscape.support.limits import check_memory, limited
from landscape.support.progress import progress_bar
from landscape.support.streams import Purpose, stream_keys

ANTS = 10
_ANTS_BEFORE_GIVING_UP = 10


class _Budget(NamedTuple):
    """The limits of a run; infinite where there is none."""

    iterations: float
    evaluations: float
    seconds: float


def _checked_budget(
    problem: Stepwise, ants: int, iterations: int | None, evaluations: int | None, seconds: float | None
) -> _Budget:
    if iterations is None and evaluations is None and seconds is None:
        iterations = default_sizes(problem).iterations
    budget = _Budget(
        math.inf if iterations is None else whole("iterations", iterations),
        math.inf if evaluations is None else whole("evaluations", evaluations, ants),
        math.inf if seconds is None else real("seconds", seconds, positive=True),
    )
    if seconds is None:
        most_iterations = min(budget.iterations, budget.evaluations / ants)
        check_memory("the run's record", most_iterations * (16 * ants + 200), "stop sooner")
    return budget


class _Colony:
    """A run in progress."""

    def __init__(
        self, team: Ants, objective: ScaledObjective, priority: np.ndarray, parameters: Parameters, local_search: bool
    ) -> None:
        self.team = team
        self.ants = team.trails.backtracks.size
        self.objective = objective
        self.priority = priority
        self.gamma = float(parameters.gamma)
        self.learning = Learning(team.problem, parameters, self.ants, has_floor=objective.tabular is not None)
        self.search = LocalSearch(team.problem, objective, team.stream) if local_search else None
        self.best = NOTHING_YET
        self.evaluations = 0
        self.gave_up = 0
        self.history: list[tuple[float, np.ndarray]] = []  # each iteration's best value so far, and backtracks

    @property
    def has_schedule(self) -> bool:
        return self.best is not NOTHING_YET

    def run(self, budget: _Budget) -> str:
        """Iterate until a budget is spent, and return its name."""
        if budget.seconds < math.inf:
            self.team.warm_up()
        started = time.monotonic()
        self.team.deadline = started + budget.seconds
        with progress_bar("Ant colony") as report:
            while True:
                self._iterate(budget.evaluations)
                iterations = len(self.history)
                seconds = time.monotonic() - started
                share = max(
                    iterations / budget.iterations, self.evaluations / budget.evaluations, seconds / budget.seconds
                )
                report(int(1000 * share), 1000)
                if self.team.called_off:
                    return "seconds"
                if iterations >= budget.iterations:
                    return "iterations"
                if self.evaluations + self.ants > budget.evaluations:
                    return "evaluations"
                if seconds >= budget.seconds:
                    return "seconds"

    def _iterate(self, most_evaluations: float) -> None:
        team = self.team
        schedules = team.construct(self.priority, self.learning.pheromone, self.gamma)
        finished = self.ants - team.called_off
        self.evaluations += finished
        self.gave_up += finished - len(schedules)
        if not len(schedules) and not self.has_schedule and self.gave_up >= _ANTS_BEFORE_GIVING_UP:
            schedules = team.scout()
            if not len(schedules):
                raise team.failure()
        if len(schedules):
            self._learn_from(schedules, most_evaluations)
        self.history.append((self.best.value, team.trails.backtracks.copy()))

    def _learn_from(self, schedules: np.ndarray, most_evaluations: float) -> None:
        values = self.objective.evaluate(schedules)
        costs = self.objective.costs(values)
        leader = costs.argmin()
        if self.search:
            evaluations_left = most_evaluations - self.evaluations
            values[leader], calls = self.search.improve(schedules[leader], values[leader], evaluations_left)
            costs = self.objective.costs(values)
            self.evaluations += calls
        if costs[leader] < self.best.cost:
            self.best = Best(costs[leader], values[leader], schedules[leader].copy())
        self.learning.update(schedules, costs, self.best)

    def result(self, stopped: str) -> Run:
        backtracks = np.array([counts for _, counts in self.history], np.int64)
        return Run(
            schedule=self.best.schedule.astype(np.int64),
            objective=float(self.best.value),
            problem=self.team.problem,
            stopped=stopped,
            evaluations=self.evaluations,
            convergence=np.array([value for value, _ in self.history]),
            backtracks=backtracks.reshape(-1, self.ants),
            backtracks_by_interval=self.team.trails.by_interval,
            gave_up=self.gave_up,
        )


def ant_colony(
    problem: Stepwise,
    objective: Objective | ScheduleFunction | None = None,
    *,
    ants: int = ANTS,
    iterations: int | None = None,
    evaluations: int | None = None,
    seconds: float | None = None,
    seed: int = 0,
    instance: int = 0,
    priority: Priority = "none",
    local_search: bool = False,
    variant: str = Parameters.variant,
    alpha: float = Parameters.alpha,
    beta: float = Parameters.beta,
    gamma: float = Parameters.gamma,
    kappa: float = Parameters.kappa,
    rho: float = Parameters.rho,
    mu: float = Parameters.mu,
    max_backtracks: int = MAX_BACKTRACKS,
) -> Run:
    """Optimise with ants that build only feasible schedules (Bremer and Lehnhoff, 2021), and count their backtracks.

    The defaults are the paper's colony. As an optimiser it is far stronger with `priority="objective"` and
    `local_search=True`.

    Parameters
    ----------
    problem : Stepwise or Simulator
    objective : Objective or callable, optional
        A function of a schedule is minimised. By default, the problem's own objective.
    ants : int
        Ants in each iteration.
    iterations, evaluations, seconds : optional
        The first budget reached ends the run, and so does Ctrl-C. With none, there are 1000 iterations, or 50 for a
        simulator. Only `seconds` makes the result depend on the machine. It is checked after each iteration, and
        while an ant backtracks.
    seed, instance : int
        They fix the run and the problem's random parts.
    priority : str, array or callable
        The heuristic ν of Eq. 15: "none", "highest", "objective", a table (interval, level), or a function
        `(problem, objective)` that gives one.
    local_search : bool
        Improve each iteration's best schedule by small feasible edits.
    variant : {"ant_system", "max_min"}
        Who deposits pheromone.
    alpha, beta : float
        The powers of pheromone and priority in Eq. 15.
    gamma : float
        The chance of taking the heaviest level, not one drawn by weight.
    kappa, rho, mu : float
        The share of ants that deposit, the evaporation and the least pheromone (Eq. 16).
    max_backtracks : int
        An ant gives up after this many.

    Returns
    -------
    Run

    Raises
    ------
    NoFeasibleSchedule
        If no ant arrived.

    Examples
    --------
    >>> import landscape, models
    >>> plant = models.CHP(intervals=24, levels=4, min_on_minutes=60)
    >>> run = landscape.solvers.ant_colony(plant, models.LoadBalancing(plant, 2.0), iterations=50)
    >>> run.feasible, run.backtracks.shape
    (True, (50, 10))
    """
    parameters = Parameters(alpha, beta, gamma, kappa, rho, mu, variant)
    ants = limited("ants", ants)
    budget = _checked_budget(problem, ants, iterations, evaluations, seconds)
    problem = as_stepwise(problem, "ant_colony").instance(seed, instance)
    scaled = ScaledObjective(problem, objective)
    weights = priority_weights(priority, problem, scaled.tabular or objective, beta)
    key = stream_keys(seed, Purpose.SOLVER, [whole("instance", instance, 0)])[0]
    team = Ants(problem, ants, key, whole("max_backtracks", max_backtracks, 0))
    colony = _Colony(team, scaled, weights, parameters, local_search)
    try:
        stopped = colony.run(budget)
    except KeyboardInterrupt:
        if not colony.has_schedule:
            raise
        stopped = "interrupted"
    if not colony.has_schedule:
        raise team.failure()
    return verified(colony.result(stopped))
