"""The keywords of `analyze`, `sweep` and their kin: their defaults, their types, and the measures that they ask for."""

import dataclasses
import inspect
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import Any, TypedDict, TypeVar, get_args

from numpy.typing import ArrayLike

from landscape.measures.hardness import HardnessMeasure
from landscape.measures.measure import Measure
from landscape.measures.network import NetworkMeasure
from landscape.measures.runs import Solver, SolverMeasure
from landscape.measures.share import SHARE_OPTIONS, share_measure
from landscape.measures.walks import Metrics, WalkMeasure, WalkSettings
from landscape.problems.adapters import as_problem, as_stepwise
from landscape.problems.spaces import Space
from landscape.solvers.goals import GoalOrMaker
from landscape.support.checks import one_of, whole
from landscape.walks.neighbours import NeighbourLike

Options = Mapping[str, Any]
Function = TypeVar("Function", bound=Callable[..., object])


class CommonKeywords(TypedDict, total=False):
    """For editors and type checkers; the defaults stand in `Settings`."""

    steps: int
    space: Space | None
    neighbour: NeighbourLike | None
    kind: str
    starts: ArrayLike | None
    patience: int
    value: str | None
    epsilon: ArrayLike | None
    max_lag: int | None
    metrics: Metrics
    keep_series: bool
    solver_options: Options
    objective: GoalOrMaker | None
    hardness: bool
    feasible_share: bool | Options
    optima_network: bool | Options


class TuneKeywords(CommonKeywords, total=False):
    runs: int


class CompareKeywords(CommonKeywords, total=False):
    seed: int
    solver: str | Solver | None


class Keywords(CompareKeywords, total=False):
    walks: int
    runs: int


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
        known = [setting.name for setting in dataclasses.fields(cls)]
        return cls(**{one_of("setting", name, known): value for name, value in keywords.items()})

    def measures(self, source: object) -> list[Measure]:
        problem = as_problem(source, self.space)
        measures: list[Measure] = [WalkMeasure(problem, self)] if whole("walks", self.walks, 0) else []
        if self.solver is not None:
            stepwise = as_stepwise(problem, "a solver")
            measures.append(
                SolverMeasure(stepwise, self.solver, self.solver_options, self.objective, self.runs, self.seed)
            )
        if self.hardness:
            measures.append(HardnessMeasure(as_stepwise(problem, "hardness"), self.objective, self.runs, self.seed))
        if self.feasible_share or self.feasible_share == {}:
            given = self.feasible_share if isinstance(self.feasible_share, Mapping) else {}
            options = {one_of("option of feasible_share", name, SHARE_OPTIONS): given[name] for name in given}
            measures.append(share_measure(problem, self.seed, **options))
        if self.optima_network or self.optima_network == {}:
            measures.append(NetworkMeasure(problem, self.seed, self.optima_network, self.neighbour))
        if not measures:
            raise ValueError("walks must be at least 1 unless there is a solver, a share or a network to measure")
        return measures


def naming_keywords(function: Function) -> Function:
    """Show `**settings: Unpack[...]` keyword by keyword, with defaults, in `help` and in notebooks' completion."""
    signature = inspect.signature(function)
    *named, rest = signature.parameters.values()
    (keywords,), defaults = get_args(rest.annotation), Settings()
    spelled_out = [
        inspect.Parameter(name, rest.KEYWORD_ONLY, default=getattr(defaults, name)) for name in keywords.__annotations__
    ]
    function.__signature__ = signature.replace(parameters=[*named, *spelled_out])  # type: ignore[attr-defined]
    return function
