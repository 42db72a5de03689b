"""Multidimensional knapsack problems in the layout of OR-Library's mknap1 and mknapcb files."""

import math
from collections.abc import Iterator
from itertools import islice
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
    """Return the problems of a file: after their count, each has items, constraints, optimum and the three arrays."""
    with reading(path) as file:
        lines = read_lines(file)[0]
        numbers = _numbers(lines)
        # A problem cut out of a collection starts with its own three figures.
        single = len(next((words for line in lines if (words := line.split())), [])) == 3
        count = 1 if single else _count(numbers, "the number of problems")
        problems = [_problem(numbers, f"problem {i + 1} of {count}") for i in range(count)]
        for line, _ in numbers:
            raise ValueError(f"line {line}: numbers follow the last of {count} problems; is the layout that of mknap1?")
        return problems


def _numbers(lines: list[str]) -> Iterator[tuple[int, float]]:
    for line, text in enumerate(lines, 1):
        for word in text.split():
            try:
                value = float(word)
            except ValueError:
                value = math.nan
            if not math.isfinite(value):
                raise ValueError(f"line {line}: {word[:40]!r} is not a number")
            yield line, value


def _take(numbers: Iterator[tuple[int, float]], count: int, what: str) -> np.ndarray:
    values = np.array([value for _, value in islice(numbers, count)])
    if len(values) < count:
        raise ValueError(f"the file ends in {what}, after {len(values)} of {count} numbers")
    return values


def _count(numbers: Iterator[tuple[int, float]], what: str) -> int:
    for line, value in numbers:
        if not (1 <= value <= 1e9 and value.is_integer()):
            raise ValueError(f"line {line}: {what} must be a whole number from 1 to 10^9, not {value:g}")
        return int(value)
    raise ValueError(f"the file ends before {what}")


def _problem(numbers: Iterator[tuple[int, float]], name: str) -> KnapsackData:
    items = _count(numbers, f"the number of items of {name}")
    constraints = _count(numbers, f"the number of constraints of {name}")
    optimum = float(_take(numbers, 1, f"the optimum of {name}")[0])
    profits = _take(numbers, items, f"the profits of {name}")
    weights = _take(numbers, constraints * items, f"the weights of {name}").reshape(constraints, items)
    capacities = _take(numbers, constraints, f"the capacities of {name}")
    return KnapsackData(profits, weights, capacities, optimum or None)  # 0 stands for "not known"
