"""The optima network of one instance, as a measure of a sweep."""

import dataclasses
from collections.abc import Mapping

import numpy as np

from landscape.cubes.columns import Columns
from landscape.measures.measure import Cost, Measure
from landscape.optima.search import Options, Search
from landscape.problems.adapters import AnyProblem
from landscape.support.checks import one_of
from landscape.values.functions import VALUES, value_of

_RESULT_BYTES = 8 * 12


class NetworkMeasure(Measure):
    """One network a cell. `options` is True, or holds keywords of `landscape.optima_network`, which go first."""

    count = 1

    def __init__(
        self, problem: AnyProblem, seed: int, options: bool | Mapping[str, object], neighbour: object = None
    ) -> None:
        if not isinstance(options, bool | Mapping):
            raise ValueError(f"optima_network must be True or a mapping of options, got {options!r}")
        known = [option.name for option in dataclasses.fields(Options)]
        given = {} if isinstance(options, bool) else options
        checked = {one_of("option of optima_network", name, known): value for name, value in given.items()}
        checked = {"neighbour": neighbour} | checked
        self.search = Search(problem, seed, Options(**checked))  # type: ignore[arg-type]
        self.problem, self.is_drawn = self.search.problem, self.search.problem is not problem

    @property
    def releases_gil(self) -> bool:
        return self.search.exact and super().releases_gil

    def cost(self) -> Cost:
        return Cost(self.search.evaluations, _RESULT_BYTES)

    def labels(self) -> dict[str, tuple[str, str]]:
        subject, neighbour = VALUES[value_of(self.problem, None)], self.search.neighbourhood.neighbour
        return {"network_is_exact": (f"whether the network of {subject} under {neighbour} moves was enumerated", "1")}

    def compute(self, indices: range) -> Columns:
        network = self.search.run()
        scalars = network.measures | {"network_is_exact": network.exact, "of_one_instance": self.is_drawn}
        return {
            **{name: (("network",), np.array([value], float)) for name, value in scalars.items()},
            "global_basin_share_ci": (("network", "ci_bound"), np.array([network.global_basin_share_ci])),
        }

    def finish(self, columns: Columns) -> Columns:
        own = {name: (dims[1:], np.asarray(values[0])) for name, (dims, values) in columns.items()}
        return own | {"ci_bound": (("ci_bound",), np.array(["lower", "upper"]))}
