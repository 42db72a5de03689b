"""What a solver returns, or raises."""

from collections import Counter
from dataclasses import dataclass, field

import numpy as np
from numpy.typing import ArrayLike

from landscape.problems.overrides import overrides
from landscape.problems.stepwise import Stepwise


@dataclass(frozen=True)
class Run:
    """The best schedule of one solver run.

    Attributes
    ----------
    schedule : numpy.ndarray
        The level of each interval.
    objective : float
        Its value.
    problem : Stepwise
        The instance that was solved, with its random parts fixed.
    stopped : str
        What ended the run: "iterations", "evaluations", "seconds", "interrupted", or for the exact solver "proved" or
        "states".
    evaluations : int
        How many schedules were evaluated; 0 for the exact solver.
    convergence : numpy.ndarray
        The best objective after each iteration.
    backtracks, backtracks_by_interval : numpy.ndarray
        The choices that ants took back: by (iteration, ant), and summed by interval.
    gave_up : int
        How many ants used up their budget of backtracks.
    proved : bool
        Whether no feasible schedule is better.
    feasible : bool
        Only CMA-ES may return an infeasible schedule.

    Examples
    --------
    >>> import landscape, models
    >>> plant = models.CHP(intervals=4, initial_temperature=60)
    >>> run = landscape.solvers.exact(plant, models.Profit(plant, [0.3, -0.1, -0.1, 0.2]))
    >>> run.schedule.tolist(), run.feasible, run.proved
    ([2, 0, 0, 2], True, True)
    """

    schedule: np.ndarray
    objective: float
    problem: Stepwise = field(repr=False)
    stopped: str
    evaluations: int
    convergence: np.ndarray = field(repr=False)
    backtracks: np.ndarray = field(repr=False, default_factory=lambda: np.zeros((0, 0), int))
    backtracks_by_interval: np.ndarray = field(repr=False, default_factory=lambda: np.zeros(0))
    gave_up: int = 0
    proved: bool = False

    @property
    def feasible(self) -> bool:
        return bool(self.problem(self.schedule) == 1)


def verified(run: Run, promises_feasible: bool = True) -> Run:
    """The run, once its schedule has been stepped through alone and in plain Python."""
    explanation = run.problem.explain(run.schedule)
    calls_agree = explanation.feasible == run.feasible
    if not calls_agree and overrides(run.problem, "evaluate"):
        raise ValueError(
            f"{type(run.problem).__name__} overrides evaluate, which gives {run.problem(run.schedule):g} for a "
            f"schedule that by its step is: {explanation}. Solvers follow the step, so evaluate must give 1 exactly "
            "for the schedules that pass it; put every constraint into the step, and pass other values as value="
        )
    if not calls_agree or (promises_feasible and not explanation.feasible):
        raise ValueError(
            f"the solver's schedule is not what it seemed (alone: {explanation}); the step, or a simulator's advance, "
            "must depend on its arguments only, and a step must give the same in Python as compiled"
        )
    return run


class NoFeasibleSchedule(ValueError):
    """No feasible schedule was found.

    Attributes
    ----------
    proved : bool
        Whether there is none.
    prefix : numpy.ndarray
        The longest feasible start that was seen.
    constraint : str
        The constraint that refuses the most levels after it.

    Examples
    --------
    >>> import landscape, models
    >>> plant = models.CHP(heat_demand_kw=60, initial_temperature=60)
    >>> try:
    ...     landscape.solvers.exact(plant, models.Profit(plant, 0.1))
    ... except landscape.solvers.NoFeasibleSchedule as failure:
    ...     print(failure.proved, failure.prefix.size, failure.constraint)
    True 1 min_temperature
    """

    def __init__(
        self, message: str, proved: bool = False, prefix: ArrayLike = (), constraint: str | None = None
    ) -> None:
        super().__init__(message)
        self.proved = proved
        self.prefix = np.asarray(prefix, int)
        self.constraint = constraint


def _refusing_constraints(problem: Stepwise, prefix: np.ndarray) -> list[str]:
    """The constraints that refuse the levels after a prefix, the one that refuses most first."""
    state = problem.initial_state.copy()
    for interval, level in enumerate(prefix.tolist()):
        problem.checked_step(state, interval, level)
    refusals: Counter[str] = Counter()
    for level in range(problem.space.counts[prefix.size]):
        violation = problem.checked_step(state.copy(), prefix.size, level)
        refusals[str(problem.constraint_name(violation))] += 1
    return [name for name, _ in refusals.most_common()]


def dead_end(
    problem: Stepwise, prefix: np.ndarray, proved: bool, max_backtracks: int = 0, out_of_time: bool = False
) -> NoFeasibleSchedule:
    """The error for a search whose deepest dead end came after `prefix`."""
    if proved:
        verdict = "proved infeasible"
    elif out_of_time:
        verdict = "the budget of seconds ran out, so one may exist"
    else:
        verdict = f"the budget of {max_backtracks:,} backtracks ran out, so one may exist"
    names = _refusing_constraints(problem, prefix)
    message = (
        f"no feasible schedule: {verdict}; the deepest prefix has {prefix.size} of {problem.intervals} intervals "
        f"and is stopped by {' and '.join(names)}"
    )
    return NoFeasibleSchedule(message, proved, prefix, names[0])
