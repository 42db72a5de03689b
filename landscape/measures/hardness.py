"""The hardness estimate on the instances and objectives of the solver runs, as a measure of a sweep."""

import numpy as np

from landscape.cubes.columns import Columns
from landscape.measures.measure import Cost, Measure
from landscape.problems.stepwise import Stepwise
from landscape.solvers.colony import ANTS
from landscape.solvers.goals import GoalOrMaker
from landscape.solvers.hardness import Blind, blind_ants, hardness, pilot_iterations
from landscape.support.limits import limited
from landscape.support.streams import check_seed

_NAMES = ("hardness", *Blind._fields)


class HardnessMeasure(Measure):
    problem: Stepwise

    def __init__(self, problem: Stepwise, objective: GoalOrMaker | None, runs: int, seed: int) -> None:
        self.problem = problem
        self.objective = objective
        self.count = limited("runs", runs)
        self.seed = check_seed(seed)

    @property
    def releases_gil(self) -> bool:
        return False  # the loop over iterations is Python

    def cost(self) -> Cost:
        ants_a_run = pilot_iterations(self.problem) * (ANTS + 2)  # two are blind
        return Cost(self.count * ants_a_run, 8 * self.count * len(_NAMES))

    def chunk_size(self, workers: int) -> int:
        return 32

    def compute(self, indices: range) -> Columns:
        table = np.array([self._estimates(index) for index in indices])
        return {name: (("run",), table[:, column]) for column, name in enumerate(_NAMES)}

    def _estimates(self, index: int) -> tuple[float, ...]:
        instance = self.problem.instance(self.seed, index)
        estimate = hardness(instance, self.objective, seed=self.seed, instance=index)
        return estimate, *blind_ants(instance, self.seed, index)
