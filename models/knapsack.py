"""The multidimensional knapsack as a stepwise problem: one item an interval, left out (0) or packed (1)."""

import os
from typing import Protocol, Self

import numpy as np
from numpy.typing import ArrayLike

from landscape import Stepwise
from landscape.solvers import Objective
from landscape.support.checks import finite_array, whole
from models.readers import read_orlib


class _Data(Protocol):
    weights: np.ndarray  # (items, constraints)
    capacities: np.ndarray


def step(load: np.ndarray, item: int, packed: int, knapsack: _Data) -> int:
    for resource in range(len(load)):
        load[resource] += packed * knapsack.weights[item, resource]
        if load[resource] > knapsack.capacities[resource]:
            return resource + 1
    return 0


class Knapsack(Stepwise):
    """The multidimensional knapsack: pack items (level 1) or leave them out (level 0) within every capacity.

    Parameters
    ----------
    profits : array of shape (items,)
        What each item earns.
    weights : array of shape (constraints, items)
        How much of each capacity an item takes; none is negative.
    capacities : array of shape (constraints,)
        The limits.
    optimum : float, optional
        The best profit, if it is known.

    Attributes
    ----------
    objective : landscape.solvers.Objective
        The profit, which solvers maximise if they are given no other objective.
    optimum : float or None
        As given.

    Examples
    --------
    >>> import models
    >>> knapsack = models.Knapsack([10, 7, 5], [[5, 4, 3]], [7])
    >>> knapsack.explain([0, 1, 1]).feasible, knapsack.explain([1, 1, 0]).feasible
    (True, False)
    """

    def __init__(
        self, profits: ArrayLike, weights: ArrayLike, capacities: ArrayLike, optimum: float | None = None
    ) -> None:
        profits = finite_array("profits", profits).ravel()
        capacities = finite_array("capacities", capacities).ravel()
        weights = np.atleast_2d(finite_array("weights", weights)).astype(float)
        if weights.shape != (capacities.size, profits.size) or (weights < 0).any():
            raise ValueError(f"weights must be non-negative, of shape {capacities.size, profits.size}")
        super().__init__(
            step,
            {f"load_{resource}": 0.0 for resource in range(capacities.size)},
            intervals=profits.size,
            levels=2,
            data={"weights": weights.T, "capacities": capacities * (1 + 1e-12)},  # a full knapsack fits
            constraints=[f"capacity_{resource}" for resource in range(capacities.size)],
        )
        self.objective = Objective(np.outer(profits, [0, 1]), maximize=True)
        self.optimum = optimum

    @classmethod
    def from_orlib(cls, path: str | os.PathLike[str], index: int = 0) -> Self:
        """Read a problem from one of OR-Library's mknap1, mknapcb or mknap2 files.

        Parameters
        ----------
        path : str or path
            The file.
        index : int, default 0
            Which of its problems, counted from 0.

        Returns
        -------
        Knapsack
            With the file's `optimum`, if it gives one.

        Examples
        --------
        >>> from pathlib import Path
        >>> import models
        >>> _ = Path("small.txt").write_text("3 1 12\\n10 7 5\\n5 4 3\\n7\\n")
        >>> models.Knapsack.from_orlib("small.txt").optimum
        12.0
        """
        problems = read_orlib(path)
        index = whole("index", index, 0, len(problems) - 1)
        return cls(*problems[index])
