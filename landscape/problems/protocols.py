"""What some problems offer beyond their kind, and what some parts ask of them."""

from collections.abc import Mapping
from typing import Protocol, runtime_checkable

import numpy as np


@runtime_checkable
class Powered(Protocol):
    """A stepwise problem whose levels are electrical powers, so that prices and targets apply to it."""

    @property
    def power_table(self) -> np.ndarray:
        """kW by (interval, level)."""

    @property
    def horizon(self) -> int:
        """The intervals of time; a fleet's schedule holds that many for each plant."""

    @property
    def interval_minutes(self) -> float: ...


@runtime_checkable
class Parametrised(Protocol):
    """A problem that knows the arguments which made it, for a cube's record."""

    parameters: Mapping[str, object]


@runtime_checkable
class Labelled(Protocol):
    """A factory that gives the long names and units of its parameters."""

    labels: Mapping[str, tuple[str, str]]


def parameters_of(problem: object) -> Mapping[str, object]:
    """The problem's own record of its parameters, if it keeps one."""
    if isinstance(problem, Parametrised) and isinstance(problem.parameters, Mapping):
        return problem.parameters
    return {}
