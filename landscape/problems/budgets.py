"""Default amounts of work, by how fast a problem's step is."""

from typing import NamedTuple

from landscape.problems.simulator import Simulator
from landscape.problems.stepwise import Stepwise


class Sizes(NamedTuple):
    """Default sizes of walks and solver runs."""

    walks: int
    iterations: int  # of a colony
    evaluations: int  # of CMA-ES


class StateBudget(NamedTuple):
    """Default sizes of the work that branches from many states. An edge is one call of the step."""

    states: int  # of a whole graph
    cheap_edges: int  # of a graph that is built unasked, for a share or a gap
    checked_edges: int  # of the check that follows a graph's states without rounding
    particles: int  # of a population that estimates the share
    populations: int  # few large ones are more precise than many small ones
    box_edges: int  # of a search through the best states of boxes
    guide_nodes: tuple[int, ...]  # in each layer of the guides that are tried in turn
    pilot_schedules: int  # that test a guide


USUAL_SIZES = Sizes(walks=1000, iterations=1000, evaluations=20_000)
_SIMULATOR_SIZES = Sizes(walks=30, iterations=50, evaluations=2000)

_COMPILED = StateBudget(
    states=5_000_000,
    cheap_edges=25_000_000,
    checked_edges=5_000_000,
    particles=2048,
    populations=4,
    box_edges=50_000_000,
    guide_nodes=(512, 2048, 8192, 32_768),
    pilot_schedules=512,
)
_UNCOMPILED = StateBudget(
    states=200_000,
    cheap_edges=300_000,
    checked_edges=300_000,
    particles=256,
    populations=8,
    box_edges=1_000_000,
    guide_nodes=(128, 512, 2048),
    pilot_schedules=256,
)
_SIMULATOR = StateBudget(
    states=20_000,
    cheap_edges=20_000,
    checked_edges=20_000,
    particles=128,
    populations=8,
    box_edges=50_000,
    guide_nodes=(64, 256, 1024),
    pilot_schedules=128,
)


def default_sizes(problem: object) -> Sizes:
    """Smaller sizes for a simulator, which is some hundred times slower than a compiled step."""
    return _SIMULATOR_SIZES if isinstance(problem, Simulator) else USUAL_SIZES


def state_budget(problem: Stepwise) -> StateBudget:
    """The sizes at which each kind of work takes some seconds at most."""
    if isinstance(problem, Simulator):
        return _SIMULATOR
    if not problem.compiled:
        return _UNCOMPILED
    if problem.intervals > 200:  # errors add up over the intervals
        return _COMPILED._replace(particles=4096)
    return _COMPILED
