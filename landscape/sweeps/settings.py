"""The keywords of `analyze`, `sweep` and their kin: their defaults, and the measures that they ask for."""

import dataclasses
import inspect
from collections.abc import Callable, Collection, Mapping
from dataclasses import dataclass, field
from typing import Any, TypeVar

from landscape.measures.hardness import HardnessMeasure
from landscape.measures.measure import Measure
from landscape.measures.network import NetworkMeasure
from landscape.measures.runs import Solver, SolverMeasure
from landscape.measures.share import SHARE_OPTIONS, share_measure
from landscape.measures.walks import WalkMeasure
from landscape.problems.adapters import AnyProblem, as_problem, as_stepwise
from landscape.problems.spaces import Space
from landscape.solvers.goals import GoalOrMaker
from landscape.support.checks import one_of, whole
from landscape.walks.settings import WalkSettings

Options = Mapping[str, Any]
Function = TypeVar("Function", bound=Callable[..., object])


def _is_asked_for(switch: bool | Options) -> bool:
    """True asks for a measure, and so does any mapping of its options, even an empty one."""
    return isinstance(switch, Mapping) or bool(switch)


@dataclass(frozen=True)
class Settings(WalkSettings):
    """All keywords of `sweep` that decide its result."""

    space: Space | None = None
    solver: str | Solver | None = None
    solver_options: Options = field(default_factory=dict)
    objective: GoalOrMaker | None = None
    runs: int = 20
    hardness: bool = False
    feasible_share: bool | Options = False
    optima_network: bool | Options = False

    @classmethod
    def of(cls, keywords: Options) -> "Settings":
        """The settings from a call's keywords. An unknown one is refused, with the nearest spelling."""
        known = [setting.name for setting in dataclasses.fields(cls)]
        for name in keywords:
            one_of("setting", name, known)
        return cls(**keywords)

    def measures(self, source: object) -> list[Measure]:
        """What these settings measure on one problem."""
        problem = as_problem(source, self.space)
        measures: list[Measure] = []
        if whole("walks", self.walks, 0) > 0:
            measures.append(WalkMeasure(problem, self))
        if self.solver is not None:
            stepwise = as_stepwise(problem, "a solver")
            runs = SolverMeasure(stepwise, self.solver, self.solver_options, self.objective, self.runs, self.seed)
            measures.append(runs)
        if self.hardness:
            stepwise = as_stepwise(problem, "hardness")
            measures.append(HardnessMeasure(stepwise, self.objective, self.runs, self.seed))
        if _is_asked_for(self.feasible_share):
            measures.append(self._share_measure(problem))
        if _is_asked_for(self.optima_network):
            measures.append(NetworkMeasure(problem, self.seed, self.optima_network, self.neighbour, self.value))
        if not measures:
            raise ValueError("walks must be at least 1 unless there is a solver, a share or a network to measure")
        return measures

    def _share_measure(self, problem: AnyProblem) -> Measure:
        options = self.feasible_share if isinstance(self.feasible_share, Mapping) else {}
        for name in options:
            one_of("option of feasible_share", name, SHARE_OPTIONS)
        return share_measure(problem, self.seed, **options)


def takes_settings(
    *, only: Collection[str] | None = None, without: Collection[str] = ()
) -> Callable[[Function], Function]:
    """Show a function's `**settings` keyword by keyword, with defaults, in `help` and in notebooks' completion.

    They are all fields of `Settings`, or `only` some, `without` others. A parameter that the function names itself
    keeps its own default.
    """

    def spell_out(function: Function) -> Function:
        signature = inspect.signature(function)
        parameters = [one for one in signature.parameters.values() if one.kind is not one.VAR_KEYWORD]
        for name, default in vars(Settings()).items():
            wanted = (only is None or name in only) and name not in without
            if wanted and name not in signature.parameters:
                parameters.append(inspect.Parameter(name, inspect.Parameter.KEYWORD_ONLY, default=default))
        function.__signature__ = signature.replace(parameters=parameters)  # type: ignore[attr-defined]
        return function

    return spell_out
