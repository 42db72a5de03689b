"""Multidimensional knapsack problems in the layouts of OR-Library's mknap1, mknapcb and mknap2 files."""

import math
import re
from collections import deque
from typing import NamedTuple

import numpy as np

from models.readers.text import FilePath, read_lines, reading


class KnapsackData(NamedTuple):
    """Maximise ``profits @ x`` subject to ``weights @ x <= capacities``."""

    profits: np.ndarray  # (items,)
    weights: np.ndarray  # (constraints, items)
    capacities: np.ndarray  # (constraints,)
    optimum: float | None


def read_orlib(path: FilePath) -> list[KnapsackData]:
    """Read the multidimensional knapsack problems of an OR-Library file.

    The first line of numbers shows the layout. One number counts the problems of mknap1 or mknapcb, and three open a
    single one: items, constraints and optimum, then profits, weights and capacities. Two numbers open a problem of
    mknap2: constraints and items, then profits, capacities, weights and optimum.

    Parameters
    ----------
    path : str or path
        The file.

    Returns
    -------
    list of KnapsackData
        Named tuples of `profits` (items), `weights` (constraints, items), `capacities` (constraints) and `optimum`,
        which is None if the file gives 0.

    Examples
    --------
    >>> from pathlib import Path
    >>> from models.readers import read_orlib
    >>> _ = Path("small.txt").write_text("1 3\\n10 7 5\\n7\\n5 4 3\\n12\\n")
    >>> (problem,) = read_orlib("small.txt")
    >>> problem.weights.tolist(), problem.optimum
    ([[5.0, 4.0, 3.0]], 12.0)
    """
    with reading(path) as file:
        lines = _without_prose(read_lines(file)[0])
        first_line = next((line for line in lines if line.strip()), "")
        opening_numbers = len(first_line.split())
        numbers = _Numbers(lines)
        problems: list[KnapsackData] = []
        if opening_numbers == 2:
            while numbers.left:
                problems.append(_mknap2_problem(numbers, f"problem {len(problems) + 1}"))
            return problems
        count = 1 if opening_numbers == 3 else numbers.take_count("the number of problems")
        for number in range(1, count + 1):
            problems.append(_mknap1_problem(numbers, f"problem {number} of {count}"))
        if numbers.left:
            line, _ = numbers.left[0]
            raise ValueError(f"line {line}: numbers follow the last of {count} problems; is the layout that of mknap1?")
        return problems


def _without_prose(lines: list[str]) -> list[str]:
    """Blank mknap2's introduction with its annotated example, and the title and rules around each problem."""
    titles = [i for i, line in enumerate(lines) if re.fullmatch(r"\s*problem\s+\S+\s*", line, re.IGNORECASE)]
    first_problem = 0
    if titles:
        # Only the example has comments, and it may have a title too.
        annotated = [i for i, line in enumerate(lines[: titles[-1]]) if "//" in line]
        example_end = max(annotated, default=-1)
        first_problem = min(title for title in titles if title > example_end)
    blank = {*range(first_problem), *titles}
    comment_or_rule = re.compile(r"//.*|^\s*\++\s*$")
    return ["" if i in blank else comment_or_rule.sub("", line) for i, line in enumerate(lines)]


class _Numbers:
    """The numbers of a file, to be taken one after another. `what` names them in errors."""

    def __init__(self, lines: list[str]) -> None:
        self.left: deque[tuple[int, float]] = deque()  # each with its line
        for line, text in enumerate(lines, 1):
            self.left.extend((line, _finite(word, line)) for word in text.split())

    def take(self, count: int, what: str) -> np.ndarray:
        if len(self.left) < count:
            raise ValueError(f"the file ends in {what}, after {len(self.left)} of {count} numbers")
        return np.array([self.left.popleft()[1] for _ in range(count)])

    def take_count(self, what: str) -> int:
        if not self.left:
            raise ValueError(f"the file ends before {what}")
        line, value = self.left.popleft()
        if not (1 <= value <= 1e9 and value.is_integer()):
            raise ValueError(f"line {line}: {what} must be a whole number from 1 to 10^9, not {value:g}")
        return int(value)

    def take_optimum(self, problem: str) -> float | None:
        (optimum,) = self.take(1, f"the optimum of {problem}")
        return float(optimum) or None  # 0 stands for "not known"


def _finite(word: str, line: int) -> float:
    try:
        value = float(word)
    except ValueError:
        value = math.nan
    if not math.isfinite(value):
        raise ValueError(f"line {line}: {word[:40]!r} is not a number")
    return value


def _mknap1_problem(numbers: _Numbers, name: str) -> KnapsackData:
    items = numbers.take_count(f"the number of items of {name}")
    constraints = numbers.take_count(f"the number of constraints of {name}")
    optimum = numbers.take_optimum(name)
    profits = numbers.take(items, f"the profits of {name}")
    weights = numbers.take(constraints * items, f"the weights of {name}")
    capacities = numbers.take(constraints, f"the capacities of {name}")
    return KnapsackData(profits, weights.reshape(constraints, items), capacities, optimum)


def _mknap2_problem(numbers: _Numbers, name: str) -> KnapsackData:
    constraints = numbers.take_count(f"the number of constraints of {name}")
    items = numbers.take_count(f"the number of items of {name}")
    profits = numbers.take(items, f"the profits of {name}")
    capacities = numbers.take(constraints, f"the capacities of {name}")
    weights = numbers.take(constraints * items, f"the weights of {name}")
    optimum = numbers.take_optimum(name)
    return KnapsackData(profits, weights.reshape(constraints, items), capacities, optimum)
