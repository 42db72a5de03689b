"""The rival: CMA-ES on a relaxation, with rounding, and with a penalty or a decoder for feasibility."""

import itertools
import math
import warnings
from collections.abc import Callable, Iterator
from types import ModuleType
from typing import Any, NamedTuple

import numpy as np

from landscape.feasible.graph import cheapest_path, state_graph
from landscape.problems.adapters import as_stepwise
from landscape.problems.budgets import default_sizes
from landscape.problems.stepwise import Stepwise
from landscape.solvers.objective import Objective, ScaledObjective, ScheduleFunction
from landscape.solvers.results import Run, dead_end, verified
from landscape.support.checks import real, whole
from landscape.support.progress import progress_bar
from landscape.support.streams import Purpose, generator, stream_keys
from landscape.values.functions import as_value
from landscape.values.value import ValueLike


class _Candidate(NamedTuple):
    """A schedule that was evaluated."""

    rank: tuple[bool, float]  # whether it is infeasible, and its cost; lower is better
    value: float
    schedule: np.ndarray


def _import_cma() -> ModuleType:
    try:
        with warnings.catch_warnings():  # importing it changes the warning filters
            import cma
    except ImportError as error:
        raise ImportError('cma_es needs the package cma: run "pip install cma"') from error
    return cma


def _decoder_of(instance: Stepwise) -> Callable[[np.ndarray], np.ndarray]:
    """The function from schedules to the nearest feasible ones."""
    graph = state_graph(instance)
    if graph.log10_count == -math.inf:
        no_costs = np.zeros((instance.intervals, instance.space.counts.max()))
        raise dead_end(instance, cheapest_path(graph, no_costs), proved=True)
    return lambda schedules: graph.nearest(schedules).astype(np.int16)


class _Fitness:
    """What CMA-ES minimises: the cost of the schedule that a vector stands for, and the penalties."""

    def __init__(
        self,
        instance: Stepwise,
        objective: ScaledObjective,
        penalty: ValueLike | None,
        decoder: bool,
        prefix_weight: float,
        range_weight: float,
    ) -> None:
        self.instance = instance
        self.objective = objective
        self.prefix_weight = real("prefix_weight", prefix_weight, 0)
        self.range_weight = real("range_weight", range_weight, 0)
        self.penalty = None if penalty is None else as_value(instance, penalty).evaluator(instance)
        self.decode = _decoder_of(instance) if decoder else None

    def _feasibility(self, schedules: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """The feasibility function's values, and which schedules are feasible once they are decoded."""
        ones = np.ones(len(schedules))
        if self.penalty is not None:
            found = self.penalty(schedules)
            feasible = found["feasible"] if self.decode is None else ones == 1
            return found["value"], feasible
        values = self.instance.evaluate(schedules) if self.decode is None else ones
        return values, values >= 1

    def __call__(self, vectors: np.ndarray) -> tuple[np.ndarray, _Candidate]:
        """The fitness of each vector, and the best of their schedules."""
        tops = self.instance.space.counts - 1
        levels = vectors * tops
        rounded = np.clip(np.rint(levels), 0, tops).astype(np.int16)
        schedules = rounded if self.decode is None else self.decode(rounded)
        values = self.objective.evaluate(schedules)
        costs = self.objective.costs(values)

        feasibility, feasible = self._feasibility(rounded)
        penalised = costs + self.prefix_weight * (1 - feasibility)
        levels_outside = np.maximum(np.abs(levels - tops / 2) - (tops + 1) / 2, 0)
        fitness = penalised + self.range_weight * (levels_outside / tops).mean(axis=1)

        ranking_costs = np.where(feasible, costs, penalised)
        leader = np.lexsort((ranking_costs, ~feasible))[0]
        rank = (not feasible[leader], ranking_costs[leader])
        return fitness, _Candidate(rank, values[leader], schedules[leader])


def _generations(fitness: _Fitness, population: int, sigma: float, rng: np.random.Generator) -> Iterator[_Candidate]:
    """The best candidate of each generation, without end: a converged search starts anew."""
    cma = _import_cma()
    # A seed of NaN and our own normal numbers keep cma away from NumPy's global generator.
    options: dict[str, Any] = {
        "seed": math.nan,
        "randn": lambda *shape: rng.standard_normal(shape),
        "popsize": population,
        "verbose": -9,
    }
    while True:
        mean = rng.uniform(size=fitness.instance.intervals)
        search = cma.CMAEvolutionStrategy(mean, sigma, dict(options))
        # From 300 intervals on, this self-test draws from the global generator; it can only warn.
        search.adapt_sigma.check_consistency = lambda _: None
        while True:
            vectors = search.ask()
            fitnesses, leader = fitness(np.array(vectors))
            search.tell(vectors, fitnesses.tolist())
            yield leader
            if search.stop():
                break


def cma_es(
    problem: Stepwise,
    objective: Objective | ScheduleFunction | None = None,
    *,
    evaluations: int | None = None,
    seed: int = 0,
    instance: int = 0,
    prefix_weight: float = 1.0,
    range_weight: float = 1.0,
    sigma: float = 0.3,
    population_factor: float = 1.0,
    penalty: ValueLike | None = None,
    decoder: bool = False,
) -> Run:
    """The paper's rival to the ants: CMA-ES on a relaxation, with rounding and two penalties. It needs `cma`.

    Coordinates run from 0 (lowest level) to 1 (highest) and are rounded to levels. A converged search restarts until
    the budget is spent.

    Parameters
    ----------
    problem : Stepwise or Simulator
    objective : Objective or callable, optional
        As for `ant_colony`.
    evaluations : int, optional
        The budget: 20,000 by default, or 2000 for a simulator.
    seed, instance : int
        They fix the run and the problem's random parts.
    prefix_weight, range_weight : float
        The weights of the penalty for infeasibility, and of that for coordinates outside the levels.
    sigma : float
        The first step size.
    population_factor : float
        The population, as a multiple of the usual 4 + 3 ln(intervals).
    penalty : str or callable, optional
        The feasibility function f, as for `value=` in walks: "prefix", "repair", "distance", or a function
        `(instance, schedules)` for which higher is better. `prefix_weight * (1 - f)` is added to the cost, which runs
        from 0 to about 1. The default is partial feasibility, and no penalty with the decoder.
    decoder : bool
        Evaluate each schedule as the nearest feasible one, so that the result is always feasible. It needs the
        problem's `state_graph`.

    Returns
    -------
    Run
        The best feasible schedule seen or, failing that, the best by penalised cost: check `run.feasible`.

    Examples
    --------
    >>> import landscape, models
    >>> plant = models.CHP(intervals=8, initial_temperature=60)
    >>> landscape.solvers.cma_es(plant, models.LoadBalancing(plant, 1.3), evaluations=500).schedule.tolist()
    [1, 1, 1, 1, 1, 1, 1, 1]
    """
    _import_cma()  # before a graph is built in vain
    if evaluations is None:
        evaluations = default_sizes(problem).evaluations
    problem = as_stepwise(problem, "cma_es").instance(seed, instance)
    whole("intervals, for cma_es,", problem.intervals, 2, 5000)
    usual_population = 4 + 3 * math.log(problem.intervals)
    population = round(usual_population * real("population_factor", population_factor, 0.7, 1000))
    generations = whole("evaluations", evaluations, population) // population
    sigma = real("sigma", sigma, positive=True)
    if decoder not in (True, False):
        raise ValueError(f"decoder must be True or False, got {decoder!r}")
    fitness = _Fitness(problem, ScaledObjective(problem, objective), penalty, decoder, prefix_weight, range_weight)
    rng = generator(stream_keys(seed, Purpose.SOLVER, [whole("instance", instance, 0)])[0])

    best = _Candidate((True, math.inf), math.nan, np.empty(0))
    convergence: list[float] = []
    stopped = "evaluations"
    try:
        with progress_bar("CMA-ES") as report:
            for leader in itertools.islice(_generations(fitness, population, sigma, rng), generations):
                if leader.rank < best.rank:
                    best = leader
                convergence.append(best.value)
                report(len(convergence), generations)
    except KeyboardInterrupt:
        if not convergence:
            raise
        stopped = "interrupted"
    run = Run(
        schedule=best.schedule.astype(np.int64),
        objective=float(best.value),
        problem=problem,
        stopped=stopped,
        evaluations=len(convergence) * population,
        convergence=np.array(convergence),
    )
    return verified(run, promises_feasible=decoder)
