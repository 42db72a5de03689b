"""Boolean satisfiability: feasible means that every clause holds."""

import os
from collections.abc import Sequence
from typing import Self

import numpy as np

from landscape import Bits, Problem
from models.readers import read_dimacs


class SAT(Problem):
    """A formula in conjunctive normal form. Value and violation are both the number of unsatisfied clauses.

    Parameters
    ----------
    variables : int
        The number of variables, which are the bits of a solution.
    clauses : sequence of sequences of int
        The literals of each clause. A literal k is variable k, counted from 1, and -k is its negation.

    Examples
    --------
    >>> import models
    >>> formula = models.SAT(2, [[1, 2], [-1]])
    >>> int(formula([0, 1])), int(formula([1, 1]))
    (0, 1)
    """

    def __init__(self, variables: int, clauses: Sequence[Sequence[int]]) -> None:
        space = Bits(variables)
        # Short clauses are padded with the literal 0, which never holds.
        longest = max(map(len, clauses), default=0)
        literals = np.zeros((len(clauses), longest), int)
        for row, clause in zip(literals, clauses, strict=True):
            if not all(0 < abs(literal) <= variables for literal in clause):
                raise ValueError(f"the clause {list(clause)} has a literal outside ±1..{variables}")
            row[: len(clause)] = clause

        def unsatisfied(bits: np.ndarray) -> np.ndarray:
            # Row k holds the truth of literal k; negative literals index from the end.
            never = np.zeros((1, len(bits)), bool)
            truth = np.concatenate([never, bits.T == 1, bits.T[::-1] == 0])
            satisfied = truth[literals].any(axis=1)  # (clause, point)
            return np.count_nonzero(~satisfied, axis=0)

        super().__init__(unsatisfied, space, violation=unsatisfied, batched=True)

    @classmethod
    def from_dimacs(cls, path: str | os.PathLike[str]) -> Self:
        """Read a formula from a DIMACS CNF file.

        Parameters
        ----------
        path : str or path
            The file.

        Returns
        -------
        SAT
            The formula.

        Examples
        --------
        >>> from pathlib import Path
        >>> import models
        >>> _ = Path("small.cnf").write_text("p cnf 2 2\\n1 2 0\\n-1 0\\n")
        >>> int(models.SAT.from_dimacs("small.cnf")([0, 0]))
        1
        """
        return cls(*read_dimacs(path))
