"""How a colony learns: its parameters, and the way from the costs of an iteration to pheromone."""

import math
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from landscape.problems.stepwise import Stepwise
from landscape.solvers.pheromone import Pheromone
from landscape.support.checks import one_of, real

_SMALLEST_F = 1e-6  # a perfect schedule deposits much, but not infinitely much
_P_BEST = 0.05  # of the max-min system: the chance that a converged colony's wheel rebuilds its best schedule
_BEST_DEPOSITS_EVERY = 5  # iterations of the max-min system


@dataclass(frozen=True)
class Parameters:
    """The defaults are those that the paper found by tuning."""

    alpha: float = 0.82
    beta: float = 0.87
    gamma: float = 0.5
    kappa: float = 0.145
    rho: float = 0.51
    mu: float = 0.12
    variant: str = "ant_system"

    def __post_init__(self) -> None:
        maxima = {"alpha": 10, "beta": 10, "gamma": 1, "kappa": 1, "rho": 1}
        for name, maximum in maxima.items():
            real(name, getattr(self, name), 0, maximum)
        real("mu", self.mu, 1e-9)
        one_of("variant", self.variant, ("ant_system", "max_min"))


class Best(NamedTuple):
    """The best schedule so far."""

    cost: float
    value: float
    schedule: np.ndarray


NOTHING_YET = Best(math.inf, math.nan, np.empty(0, np.int16))


def _least_to_most_pheromone(problem: Stepwise, alpha: float) -> float:
    """The ratio of the max-min system's limits, at which a converged colony rebuilds its best with `_P_BEST`."""
    right_choice = _P_BEST ** (1 / problem.intervals)
    other_levels = problem.space.counts.mean() - 1
    odds = min(1.0, (1 - right_choice) / (right_choice * other_levels))
    return odds ** (1 / max(alpha, 0.1))


class Learning:
    """Turns the costs of an iteration into pheromone. `has_floor` says whether cost 0 is the best conceivable."""

    def __init__(self, problem: Stepwise, parameters: Parameters, ants: int, has_floor: bool) -> None:
        self.parameters = parameters
        self.has_floor = has_floor
        self.pheromone = Pheromone(
            problem.intervals, float(parameters.mu), float(parameters.rho), float(parameters.alpha)
        )
        self._depositing_ants = max(1, round(parameters.kappa * ants))
        self._root_length = math.sqrt(problem.intervals)
        self._least_to_most = _least_to_most_pheromone(problem, parameters.alpha)
        self._worst_cost = -math.inf
        self._updates = 0

    def deposits(self, costs: np.ndarray, best: Best) -> np.ndarray:
        """1/F, where F is the cost over the root of the schedule length.

        A function has no known best value. Its best schedule so far deposits the schedule length, which keeps the
        choices an ant gets wrong at about one, and its worst deposits half of that.
        """
        if not self.has_floor:
            span = (self._worst_cost - best.cost) or 1.0
            place = (costs - best.cost) / span
            costs = (1 + place) / self._root_length
        return self._root_length / np.maximum(costs, _SMALLEST_F * self._root_length)

    def update(self, schedules: np.ndarray, costs: np.ndarray, best: Best) -> None:
        """Evaporate, and let this iteration's schedules deposit."""
        self._updates += 1
        if not self.has_floor:
            self._worst_cost = max(self._worst_cost, costs.max())
        if self.parameters.variant == "max_min":
            self._update_max_min(schedules, costs, best)
            return
        chosen = costs.argsort(kind="stable")[: self._depositing_ants]
        deposits = self.deposits(costs[chosen], best)
        self.pheromone.update(schedules.take(chosen, axis=0), deposits, float(self.parameters.mu))

    def _update_max_min(self, schedules: np.ndarray, costs: np.ndarray, best: Best) -> None:
        """One ant deposits, so no edge can pass the best schedule's deposit, where all edges start."""
        highest, deposit = self.deposits(np.array([best.cost, costs.min()]), best)
        schedule = schedules[costs.argmin()]
        if self._updates == 1:
            self.pheromone.common = highest
        if self._updates % _BEST_DEPOSITS_EVERY == 0:
            schedule = best.schedule
            deposit = highest
        self.pheromone.update(schedule[None], np.array([deposit]), highest * self._least_to_most)
