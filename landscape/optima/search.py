"""Check what was asked for, and choose between enumeration and sampling."""

from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from landscape.optima.climbing import Climber
from landscape.optima.enumeration import BYTES_A_POINT, enumerate_network
from landscape.optima.neighbourhood import Neighbourhood
from landscape.optima.network import Network
from landscape.optima.ranking import PointRanker
from landscape.optima.sampling import sample_network
from landscape.problems.adapters import AnyProblem
from landscape.problems.stepwise import Stepwise
from landscape.support.checks import one_of, whole
from landscape.support.limits import check_memory
from landscape.support.progress import progress_bar
from landscape.support.streams import Purpose, check_seed, stream_keys
from landscape.values.functions import as_value
from landscape.values.value import ValueLike
from landscape.walks.neighbours import Neighbour

MOST_POINTS = 2**22  # to enumerate unasked
MOST_PAIRS = 2**31  # of a point and a neighbour, likewise
_PROBES = 16
_NEEDS_ONE_VALUE = "an optima network needs a function that gives one point the same value each time"


@dataclass(frozen=True)
class Options:
    """The keywords of `landscape.optima_network` that a sweep can set."""

    neighbour: Neighbour | str | None = None
    method: str = "auto"
    escape_moves: int = 2
    decimals: int | None = None
    instance: int = 0
    starts: int = 1000
    evaluations: int = 2_000_000
    plateau_limit: int = 256
    value: ValueLike | None = None


class Search:
    """The checked work for one network."""

    def __init__(self, problem: AnyProblem, seed: int, options: Options) -> None:
        self.seed = check_seed(seed)
        instance = whole("instance", options.instance, 0)
        if isinstance(problem, Stepwise):
            problem = problem.instance(self.seed, instance)
        elif problem.noisy:
            raise ValueError(f"{_NEEDS_ONE_VALUE}; wrap it in one without rng, such as its mean under a fixed seed")
        self.problem = problem
        self.value = as_value(problem, options.value)
        self._value_was_chosen = options.value is not None
        self.escape_moves = whole("escape_moves", options.escape_moves, 1, 100)
        self.decimals = None if options.decimals is None else whole("decimals", options.decimals, -100, 100)
        self.starts = whole("starts", options.starts, 1, 10**7)
        self.plateau_limit = whole("plateau_limit", options.plateau_limit)
        budget = whole("evaluations", options.evaluations)
        self.neighbourhood = Neighbourhood(problem.space, options.neighbour)

        size = self.neighbourhood.size
        moves = len(self.neighbourhood.moves)
        method = one_of("method", options.method, ("auto", "enumerate", "sample"))
        is_affordable = size <= MOST_POINTS and size * moves <= MOST_PAIRS
        self.exact = method == "enumerate" or (method == "auto" and is_affordable)
        self.evaluations = size if self.exact else budget
        if self.exact:
            if size > 2**31:
                raise ValueError('the space has more than two billion points, too many to list; use method="sample"')
            check_memory(f"enumerating {size:,} points", size * BYTES_A_POINT, 'use method="sample"')
        else:
            visited_points = budget // (moves + 1)
            bytes_a_point = 200 + 4 * problem.space.dimension
            check_memory("remembering the climbs", visited_points * bytes_a_point, "use fewer evaluations")

    def run(self) -> Network:
        ranker = PointRanker(self.problem, self.value, self.decimals)
        self._refuse_noise(ranker)
        ranker.evaluations = 0  # the check is not charged to the budget
        with progress_bar("Finding optima") as progress:
            if self.exact:
                network = enumerate_network(ranker, self.neighbourhood, self.escape_moves, progress)
            else:
                climber = Climber(ranker, self.neighbourhood, self.evaluations, self.plateau_limit)
                network = sample_network(climber, self._uniform_points(self.starts), self.escape_moves, progress)
        if network.optima["value"].isna().all():
            raise ValueError('the function failed at every point that was tried; on_failure="raise" shows why')
        return replace(network, value_label=self.value.label) if self._value_was_chosen else network

    def _uniform_points(self, count: int) -> Iterator[np.ndarray]:
        keys = stream_keys(self.seed, Purpose.NETWORK, range(count))
        return map(self.problem.space.random, keys)

    def _refuse_noise(self, ranker: PointRanker) -> None:
        """Under noise, a point would be an optimum or not by chance. This finds noise that is not declared."""
        points = np.array(list(self._uniform_points(_PROBES)), self.neighbourhood.dtype)
        if not np.allclose(ranker.scores(points), ranker.scores(points), rtol=1e-14, atol=0, equal_nan=True):
            raise ValueError(_NEEDS_ONE_VALUE)
