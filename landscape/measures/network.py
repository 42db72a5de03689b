"""The optima network of one instance, as a measure of a sweep."""

import dataclasses
from collections.abc import Mapping
from typing import Any

import numpy as np

from landscape.cubes.columns import Columns
from landscape.measures.measure import Cost, Measure
from landscape.metrics.labels import Label
from landscape.optima.search import Options, Search
from landscape.problems.adapters import AnyProblem
from landscape.support.checks import one_of
from landscape.values.value import Value, ValueLike

_RESULT_BYTES = 8 * 12
_SAME_AS_WALKS = "same"


class NetworkMeasure(Measure):
    """One network a cell.

    `options` is True, or holds keywords of `landscape.optima_network`. The sweep's `neighbour` applies unless they
    name another. Its `value` applies only if they say value="same", since it is otherwise that of the walks alone.
    """

    count = 1

    def __init__(
        self,
        problem: AnyProblem,
        seed: int,
        options: bool | Mapping[str, object],
        neighbour: object = None,
        value: ValueLike | None = None,
    ) -> None:
        if not isinstance(options, bool | Mapping):
            raise ValueError(f"optima_network must be True or a mapping of options, got {options!r}")
        keywords: dict[str, Any] = {"neighbour": neighbour}
        if isinstance(options, Mapping):
            keywords |= options
        known = [option.name for option in dataclasses.fields(Options)]
        for name in keywords:
            one_of("option of optima_network", name, known)
        if keywords.get("value") == _SAME_AS_WALKS:
            keywords["value"] = value
        self.search = Search(problem, seed, Options(**keywords))
        self.problem = self.search.problem
        self.is_drawn = self.problem is not problem

    @property
    def releases_gil(self) -> bool:
        return self.search.exact and self.search.value.compiled and super().releases_gil

    @property
    def value(self) -> Value:
        return self.search.value

    def cost(self) -> Cost:
        return Cost(self.search.evaluations, _RESULT_BYTES)

    def labels(self) -> dict[str, tuple[str, ...]]:
        subject = f"{self.search.value.label} under {self.search.neighbourhood.neighbour} moves"
        return {"network_is_exact": Label(f"whether the network of {subject} was enumerated", subject=subject)}

    def compute(self, indices: range) -> Columns:
        network = self.search.run()
        scalars = network.measures | {"network_is_exact": network.exact, "of_one_instance": self.is_drawn}
        columns: Columns = {name: (("network",), np.array([value], float)) for name, value in scalars.items()}
        columns["global_basin_share_ci"] = (("network", "ci_bound"), np.array([network.global_basin_share_ci]))
        return columns

    def finish(self, columns: Columns) -> Columns:
        """The columns without their first dimension, which has only the one network."""
        finished = {name: (dims[1:], np.asarray(values[0])) for name, (dims, values) in columns.items()}
        finished["ci_bound"] = (("ci_bound",), np.array(["lower", "upper"]))
        return finished
