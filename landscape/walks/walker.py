"""The settings of walks, checked against one problem."""

from landscape.problems.adapters import AnyProblem
from landscape.problems.spaces import Box, Space
from landscape.support.checks import one_of, whole
from landscape.support.limits import check_memory, limited
from landscape.support.streams import check_seed
from landscape.values.functions import as_value
from landscape.walks.acceptance import KINDS, Rule
from landscape.walks.designs import Independent, LatinHypercube
from landscape.walks.neighbours import Neighbour, as_neighbour
from landscape.walks.settings import WalkSettings
from landscape.walks.starts import as_starts


class Walker:
    """How to walk, and what to keep besides the values.

    `with_points` keeps the points, and each constraint's violation. `with_distances` keeps each point's distance to
    the best points, for the fitness–distance correlation.
    """

    def __init__(
        self, problem: AnyProblem, settings: WalkSettings, *, with_points: bool = False, with_distances: bool = False
    ) -> None:
        self.steps = limited("steps", settings.steps, 1, bytes_each=80)
        self.seed = check_seed(settings.seed)
        self.kind = one_of("kind of walk", settings.kind, KINDS)
        self.neighbour = self._move(settings, problem.space)
        self.value = as_value(problem, settings.value)
        self.starts = as_starts(settings.starts, problem, self.neighbour)
        self.patience = whole("patience", settings.patience)
        self.with_points = with_points
        self.with_distances = with_distances

    @property
    def rule(self) -> Rule | None:
        """Which moves are accepted; None for all."""
        return KINDS[self.kind]

    def _move(self, settings: WalkSettings, space: Space) -> Neighbour:
        neighbour = as_neighbour(settings.neighbour, space)  # checked even where the kind has no use for it
        if self.kind == "uniform":
            return Independent()
        if self.kind != "latin_hypercube":
            return neighbour
        if not isinstance(space, Box):
            raise ValueError(f'kind="latin_hypercube" needs a Box, not {type(space).__name__}; use kind="uniform"')
        check_memory("a Latin hypercube", 24 * self.steps * space.dimension, "use fewer steps")
        return LatinHypercube(self.steps)
