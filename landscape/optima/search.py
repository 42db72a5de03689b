"""Check what was asked for, and choose between enumeration and sampling."""

from dataclasses import dataclass

import numpy as np

from landscape.optima.climbing import Climber
from landscape.optima.enumeration import BYTES_A_POINT, enumerate_network
from landscape.optima.neighbourhood import Neighbourhood
from landscape.optima.network import Network
from landscape.optima.sampling import sample_network
from landscape.optima.scores import Scorer
from landscape.problems.adapters import AnyProblem
from landscape.problems.stepwise import Stepwise
from landscape.support.checks import one_of, whole
from landscape.support.limits import check_memory
from landscape.support.progress import progress_bar
from landscape.support.streams import Purpose, check_seed, stream_keys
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


class Search:
    """The checked work for one network."""

    def __init__(self, problem: AnyProblem, seed: int, options: Options) -> None:
        self.seed, instance = check_seed(seed), whole("instance", options.instance, 0)
        self.problem = problem.instance(self.seed, instance) if isinstance(problem, Stepwise) else problem
        if not isinstance(problem, Stepwise) and problem.noisy:
            raise ValueError(f"{_NEEDS_ONE_VALUE}; wrap it in one without rng, such as its mean under a fixed seed")
        self.escape_moves = whole("escape_moves", options.escape_moves, 1, 100)
        self.decimals = None if options.decimals is None else whole("decimals", options.decimals, -100, 100)
        self.starts = whole("starts", options.starts, 1, 10**7)
        self.plateau_limit = whole("plateau_limit", options.plateau_limit)
        budget, method = whole("evaluations", options.evaluations), options.method
        self.neighbourhood = Neighbourhood(problem.space, options.neighbour)
        size, moves = self.neighbourhood.size, len(self.neighbourhood.moves)
        affordable = size <= MOST_POINTS and size * moves <= MOST_PAIRS
        one_of("method", method, ("auto", "enumerate", "sample"))
        self.exact = method == "enumerate" or (method == "auto" and affordable)
        self.evaluations = size if self.exact else budget
        if self.exact:
            if size > 2**31:
                raise ValueError('the space has more than two billion points, too many to list; use method="sample"')
            check_memory(f"enumerating {size:,} points", size * BYTES_A_POINT, 'use method="sample"')
        else:
            remembered_bytes = budget // (moves + 1) * (200 + 4 * problem.space.dimension)
            check_memory("remembering the climbs", remembered_bytes, "use fewer evaluations")

    def _starts(self, count: int) -> np.ndarray:
        return stream_keys(self.seed, Purpose.NETWORK, range(count))

    def _refuse_noise(self) -> None:
        """Under noise, a point would be an optimum or not by chance. This finds noise that is not declared."""
        scorer, space = Scorer(self.problem, self.decimals), self.problem.space
        points = np.array([space.random(key) for key in self._starts(_PROBES)], self.neighbourhood.dtype)
        if not np.allclose(scorer(points), scorer(points), rtol=1e-14, atol=0, equal_nan=True):
            raise ValueError(_NEEDS_ONE_VALUE)

    def run(self) -> Network:
        self._refuse_noise()
        scorer = Scorer(self.problem, self.decimals)
        with progress_bar("Finding optima") as progress:
            if self.exact:
                network = enumerate_network(scorer, self.neighbourhood, self.escape_moves, progress)
            else:
                climber = Climber(scorer, self.neighbourhood, self.evaluations, self.plateau_limit)
                starts = map(self.problem.space.random, self._starts(self.starts))
                network = sample_network(climber, starts, self.escape_moves, progress)
        if network.optima["value"].isna().all():
            raise ValueError('the function failed at every point that was tried; on_failure="raise" shows why')
        return network
