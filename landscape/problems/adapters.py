"""Turn what users pass as a problem into a `Problem` or `Stepwise`."""

from typing import cast

from landscape.problems.calls import Function
from landscape.problems.function import Problem
from landscape.problems.libraries import library_of
from landscape.problems.spaces import Space
from landscape.problems.stepwise import Stepwise

AnyProblem = Problem | Stepwise


def as_problem(problem: object, space: Space | None = None) -> AnyProblem:
    """The problem itself, or a `Problem` around a function or a problem of ioh, pymoo or COCO."""
    if isinstance(problem, Problem | Stepwise):
        if space is not None and repr(space) != repr(problem.space):
            raise ValueError(f"the problem has its own space, {problem.space}; leave space= out")
        return problem
    if library_of(problem) is not None:
        return Problem(cast(Function, problem), space)
    if not callable(problem) or isinstance(problem, type):
        raise ValueError(f"expected a Problem, a Stepwise or a function of a solution, got {problem!r}")
    if space is None:
        raise ValueError(
            "a plain function needs a space: pass space=, or wrap it as landscape.Problem(function, space)"
        )
    return Problem(problem, space)


def as_stepwise(problem: object, needed_for: str) -> Stepwise:
    """The problem, if it is stepwise."""
    if not isinstance(problem, Stepwise):
        raise ValueError(f"{needed_for} needs a stepwise problem, got {type(problem).__name__}")
    return problem
