"""The settings of walks. Each is declared here once, and from here becomes a keyword, a study's key and a flag."""

# ruff: noqa: RUF009 (`_setting` returns a dataclass field)

from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, field, fields
from typing import Any, NamedTuple, TypeAlias

import numpy as np
from numpy.typing import ArrayLike

from landscape.problems.budgets import USUAL_SIZES
from landscape.support.checks import Usual
from landscape.values.value import ValueLike
from landscape.walks.neighbours import NeighbourLike

Metric = Callable[[np.ndarray], object]  # a user's: one number for one series
Metrics: TypeAlias = str | Metric | Iterable[str | Metric] | Mapping[str, Metric]


class Flag(NamedTuple):
    """How a setting appears in the command."""

    help: str
    kind: type  # of the flag's text: int, str, bool, or list for values that are separated by commas
    sweepable: bool  # whether it may be an axis of a sweep
    default: object


def _setting(default: object, kind: type, help: str, *, sweepable: bool = False, for_metrics: bool = False) -> Any:
    """A field of `WalkSettings`. One that is only `for_metrics` is no keyword of `sample` and `trace`."""
    return field(default=default, metadata={"flag": Flag(help, kind, sweepable, default), "for_metrics": for_metrics})


@dataclass(frozen=True)
class WalkSettings:
    """The keywords that describe walks, as the user gave them. `Walker` and `WalkMeasure` check them."""

    walks: int = _setting(Usual(USUAL_SIZES.walks), int, "Walks in each cell (1000; 30 for a simulator or distances).")
    steps: int = _setting(2000, int, "Points of a walk, the start included (2000).", sweepable=True)
    seed: int = _setting(0, int, "Fixes every result (0).")
    neighbour: NeighbourLike | None = _setting(
        None, str, "The move, such as plus_minus_one, one_change, swap or FILE.py:FUNCTION.", sweepable=True
    )
    kind: str = _setting(
        "random",
        str,
        "random, adaptive, feasibility_first, neutral, uniform or latin_hypercube (random).",
        sweepable=True,
    )
    starts: ArrayLike | None = _setting(None, str, "feasible or uniform_feasible (uniform over all points).")
    patience: int = _setting(1000, int, "Refused moves in a row after which a walk stays where it is (1000).")
    epsilon: ArrayLike | None = _setting(
        None, list, "Sensitivities of the token metrics (a grid from 0).", for_metrics=True
    )
    max_lag: int | None = _setting(None, int, "The longest lag of the autocorrelation (50).", for_metrics=True)
    metrics: Metrics = _setting(
        (), list, "More metrics: fitness_distance_correlation, feasible_neighbours.", for_metrics=True
    )
    keep_series: bool = _setting(False, bool, "Store every walk's values too.", for_metrics=True)
    value: ValueLike | None = _setting(
        None,
        str,
        "prefix (Eq. 5), repair or distance; for a function, objective or violation; or FILE.py:FUNCTION.",
        sweepable=True,
    )


FLAGS: dict[str, Flag] = {setting.name: setting.metadata["flag"] for setting in fields(WalkSettings)}
SWEEPABLE = tuple(name for name, flag in FLAGS.items() if flag.sweepable)
SAMPLE_SETTINGS = tuple(setting.name for setting in fields(WalkSettings) if not setting.metadata["for_metrics"])
