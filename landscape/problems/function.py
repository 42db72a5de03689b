"""Problems given as plain functions."""

import hashlib
from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from landscape.problems.batching import with_batching
from landscape.problems.calls import REMEDY, Call, Function, shown
from landscape.problems.definition import EQUALITY_TOLERANCE
from landscape.problems.from_scipy import ScipyViolation, is_scipy_violation
from landscape.problems.libraries import definition_of, library_of
from landscape.problems.spaces import Space
from landscape.support.checks import finite_array, one_of, read_only, real
from landscape.support.streams import Purpose, generator, stream_keys
from landscape.support.warn import warn

SCALING_POINTS = 1000


class Outcome(NamedTuple):
    """Of a batch of points. Where an evaluation failed, the value is NaN and every violation is inf."""

    values: np.ndarray  # by point, or (point, objective) if there are several objectives
    violation: np.ndarray | None = None  # the total; None unless the problem is constrained
    constraints: np.ndarray | None = None  # (point, constraint)

    @property
    def failed(self) -> np.ndarray:
        """Whether the evaluation of each point failed."""
        first_values = self.values if self.values.ndim == 1 else self.values[:, 0]
        return np.isnan(first_values)


class Problem:
    """A function on a space, with its constraints and what else the metrics can use.

    Parameters
    ----------
    function : callable, or a problem of pymoo, ioh or COCO
        Gives the value of a solution, which is a 1-D array. If it has a parameter `rng`, it is given a NumPy generator
        for its noise, and each walk has its own. Another library's problem brings its space and its constraints.
    space : Grid, Bits, Permutations or Box
        Where the solutions lie.
    violation : callable, SciPy constraint, list of SciPy constraints, or True, optional
        A function gives a solution's constraint violation, as one number or as one for each constraint. A constraint
        is met at 0 or less, and the total of several is the sum of their positive parts. Each row of a
        `LinearConstraint`, `NonlinearConstraint` or `Bounds` is one constraint. True says that `function` returns the
        tuple (value, violation).
    maximize : bool
        Whether higher values are better.
    optima : array_like, optional
        Known best solutions, for the fitness–distance correlation.
    batched : bool, optional
        Whether the functions take a batch (count, dimension) and return a row for each solution. By default a function
        gets batches if it takes nothing else, or if it provably treats each row as it treats one solution.
    constraints : sequence of str, optional
        The names of the constraints. By default they are numbered from 0.
    on_failure : {"raise", "infeasible"}
        What an exception, NaN or infinity from either function does. With "infeasible", the point has the value NaN
        and the violation inf; the metrics of values leave it out, and the cube counts it in `failed_points`. A
        violation of −inf is no failure: it is a constraint that is met, and is read as 0.
    objectives : sequence of str, optional
        The names of the objectives, if `function` returns a number for each of several.
    equality_tolerance : float
        How closely the equalities of SciPy's constraints or of a pymoo problem must be met.
    scale_constraints : bool or sequence of float
        Divide each constraint's violation by a scale, so that units do not decide which one dominates the total. With
        True, the scale is the constraint's mean violation where it is violated, among 1000 fixed uniform points.

    Examples
    --------
    >>> import landscape
    >>> problem = landscape.Problem(sum, landscape.Bits(3), violation=lambda x: [x[0] - x[1], sum(x) - 1])
    >>> float(problem([1, 0, 1])), float(problem.violation([1, 0, 1]))
    (2.0, 2.0)
    """

    def __init__(
        self,
        function: Function,
        space: Space | None = None,
        *,
        violation: Any = None,
        maximize: bool = False,
        optima: ArrayLike | None = None,
        batched: bool | None = None,
        constraints: Sequence[str] | None = None,
        on_failure: str = "raise",
        objectives: Sequence[str] | None = None,
        equality_tolerance: float = EQUALITY_TOLERANCE,
        scale_constraints: bool | ArrayLike = False,
    ) -> None:
        tolerance = real("equality_tolerance", equality_tolerance, 0)
        has_equalities = False
        if _brings_its_definition(function, violation):
            definition = definition_of(function, space, tolerance)
            function = definition.function
            space = definition.space
            violation = definition.constrained
            batched = True
            maximize = maximize or definition.maximize
            optima = definition.optima if optima is None else optima
            constraints = definition.constraints if constraints is None else constraints
            objectives = definition.objectives if objectives is None else objectives
            has_equalities = definition.has_equalities
        if not isinstance(space, Space):
            raise ValueError(f"space must be a Grid, Bits, Permutations or Box, got {space!r}")
        if is_scipy_violation(violation):
            violation = ScipyViolation(violation, space, tolerance, batched)
            has_equalities = violation.has_equalities

        self.space: Space = space
        self.maximize = bool(maximize)
        self.optima = None if optima is None else np.atleast_2d(space.check(optima, "optimum"))
        self.on_failure = one_of("on_failure", on_failure, ("raise", "infeasible"))
        self.equality_tolerance = tolerance if has_equalities else None
        self.constraints = _names("constraints", constraints)
        self.objectives = _names("objectives", objectives)
        if len(self.objectives) == 1:
            self.objectives = ()

        self.functions = {"function": function}
        if violation is True:
            self.functions["violation"] = function
        elif violation is not None and violation is not False:
            self.functions["violation"] = violation
        if self.constraints and "violation" not in self.functions:
            raise ValueError("constraints names the parts of a violation, so it needs violation=")

        self._calls = self._calls_for(returns_pair=violation is True, batched=batched)
        self.batched = {role: self._calls.get(role, self._calls["function"]).batched for role in self.functions}
        self.noisy = any(call.takes_rng for call in self._calls.values())
        self.constraint_scales: np.ndarray | None = None  # until they are known, as finding them evaluates points
        self.constraint_scales = self._scales_for(scale_constraints)
        self._warn_of_unused_overrides()

    def _calls_for(self, returns_pair: bool, batched: bool | None) -> dict[str, Call]:
        """One call for each distinct function, by its role."""
        tolerant = self.on_failure == "infeasible"
        function = self.functions["function"]
        call = Call.of(
            function, "function", self.space, pair=returns_pair, tolerant=tolerant, value_count=self._value_count
        )
        calls = {"function": with_batching(call, self.space, batched)}

        violation = self.functions.get("violation", function)
        if violation is not function:
            call = Call.of(violation, "violation", self.space, tolerant=tolerant)
            if isinstance(violation, ScipyViolation):
                batched = True
            calls["violation"] = with_batching(call, self.space, batched)
        return calls

    def _scales_for(self, scale_constraints: bool | ArrayLike) -> np.ndarray | None:
        if scale_constraints is False or scale_constraints is None:
            return None
        if "violation" not in self.functions:
            if scale_constraints is True:  # so that one setting serves a suite in which some problems have none
                return None
            raise ValueError("scale_constraints needs a problem with a violation")
        if scale_constraints is True:
            rng = generator(stream_keys(0, Purpose.PROBE, [0])[0])
            outcome = self._outcome(self.space.uniform(rng, SCALING_POINTS), rng)
            return read_only(typical_violations(np.asarray(outcome.constraints)))
        scales = np.atleast_1d(finite_array("scale_constraints", scale_constraints))
        if scales.ndim != 1 or not np.all(scales > 0):
            raise ValueError(f"scale_constraints must be True, or a positive number for each constraint, got {scales}")
        return read_only(scales, float)

    def _warn_of_unused_overrides(self) -> None:
        for method in ("__call__", "violation"):
            if _overrides(self, method):
                warn(
                    f"{type(self).__name__} overrides {method}, which walks and shares never call; "
                    "pass the changed function to Problem, or override evaluate"
                )

    @property
    def constrained(self) -> bool:
        """Whether a point can be infeasible, by a violation or by a failure."""
        return "violation" in self.functions or self.on_failure == "infeasible"

    @property
    def _functions_are_independent(self) -> bool:
        """Whether value and violation come from two functions, of which neither can void the other by failing."""
        return "violation" in self._calls and self.on_failure == "raise"

    @property
    def _value_count(self) -> int:
        return len(self.objectives) or 1

    def __call__(self, solution: ArrayLike, *, rng: np.random.Generator | int | None = None) -> np.ndarray:
        """The value of a solution, or of a batch (..., dimension).

        Parameters
        ----------
        solution : array_like
            Points of the space.
        rng : Generator or int, optional
            The source of a noisy function's noise, or its seed. By default the noise follows from the points.

        Returns
        -------
        float or ndarray
            A value for each point. Several objectives lie along a last axis.
        """
        return self._check_and_evaluate(solution, "function", rng)

    def violation(self, solution: ArrayLike, *, rng: np.random.Generator | int | None = None) -> np.ndarray:
        """The total constraint violation of a solution, or of a batch (..., dimension).

        Parameters
        ----------
        solution : array_like
            Points of the space.
        rng : Generator or int, optional
            As for a call of the problem itself.

        Returns
        -------
        float or ndarray
            A violation for each point, which is feasible at 0 or less.
        """
        return self._check_and_evaluate(solution, "violation", rng)

    def _check_and_evaluate(self, solution: ArrayLike, role: str, rng: np.random.Generator | int | None) -> np.ndarray:
        points = self.space.check(solution)
        noise = None if rng is None else np.random.default_rng(rng)
        results = self.evaluate(points.reshape(-1, self.space.dimension), role, noise)
        return results.reshape(points.shape[:-1] + results.shape[1:])[()]

    def evaluate(
        self, points: np.ndarray, role: str = "function", rng: np.random.Generator | None = None
    ) -> np.ndarray:
        """Values (`role` "function") or total violations ("violation") of checked points (count, dimension)."""
        if role != "function" and not self.constrained:
            raise ValueError("this problem has no violation function")
        if not len(points):
            return np.empty(0)
        if self._functions_are_independent:
            table = self._table(role, points, rng or self._noise_for(points))
            return self._values_in(table) if role == "function" else _total(self._scaled(table))
        values, violation, _ = self.evaluate_all(points, rng)
        return values if role == "function" or violation is None else violation

    def evaluate_all(
        self, points: np.ndarray, rng: np.random.Generator | None = None, *, disposable: bool = False
    ) -> Outcome:
        """Values, total violations and each constraint's, for checked points (count, dimension), in one evaluation.

        `disposable` points are not copied, so the function may change them.
        """
        return self._outcome(points, rng, disposable)

    def _outcome(self, points: np.ndarray, rng: np.random.Generator | None, disposable: bool = False) -> Outcome:
        """What the problem's own functions give, each called once."""
        rng = rng or self._noise_for(points)
        has_one_call = "violation" not in self._calls
        table = self._table("function", points, rng, disposable and has_one_call)
        values = self._values_in(table)
        if not self.constrained:
            return Outcome(values)

        if not has_one_call:
            constraints = self._table("violation", points, rng)
        elif "violation" not in self.functions:
            constraints = np.zeros((len(points), 1))
        elif table.shape[1] > self._value_count:
            constraints = table[:, self._value_count :]
        else:  # the value is also the violation, or every point failed
            constraints = table

        if self.on_failure == "infeasible":
            has_values = np.isfinite(table[:, : self._value_count]).all(axis=1)
            failed = ~(has_values & np.isfinite(constraints).all(axis=1))
            values = values.copy()
            values[failed] = np.nan
            if failed.all():  # the number of constraints may be unknown
                constraints = np.full((len(points), len(self.constraints) or 1), np.inf)
                return Outcome(values, np.full(len(points), np.inf), constraints)
            constraints = np.where(failed[:, None], np.inf, constraints)
        constraints = self._scaled(constraints)
        return Outcome(values, _total(constraints), constraints)

    def _values_in(self, table: np.ndarray) -> np.ndarray:
        """The values among the function's results. A table of failed points has one column for all objectives."""
        if not self.objectives:
            return table[:, 0]
        count = len(self.objectives)
        return np.broadcast_to(table[:, :count], (len(table), count)).copy()

    def _scaled(self, constraints: np.ndarray) -> np.ndarray:
        """The violations (point, constraint) over their scales, if their number is the one that the user stated."""
        count = constraints.shape[1]
        if self.constraints and count != len(self.constraints):
            raise ValueError(f"the violation has {count} numbers, but constraints names {len(self.constraints)}")
        if self.constraint_scales is None:
            return constraints
        if self.constraint_scales.size not in (1, count):
            raise ValueError(
                f"the violation has {count} numbers, but scale_constraints has {self.constraint_scales.size}"
            )
        return constraints / self.constraint_scales

    def _table(
        self, role: str, points: np.ndarray, rng: np.random.Generator | None, disposable: bool = False
    ) -> np.ndarray:
        """The results of one function, as (point, number). Only failures that the user allows are left not finite."""
        table = self._calls[role](points, rng, disposable)
        if np.isfinite(table).all():
            return table
        violations = table[:, self._value_count :] if role == "function" else table
        violations[violations == -np.inf] = 0.0
        not_finite = np.argwhere(~np.isfinite(table))
        if self.on_failure == "raise" and len(not_finite):
            row, column = not_finite[0]
            raise ValueError(
                f"the {role} returned {table[row, column]}, which is not finite, for {shown(points[row])}; {REMEDY}"
            )
        return table

    def _noise_for(self, points: np.ndarray) -> np.random.Generator | None:
        """A generator that follows from the points. A problem keeps none, because copies of it would replay it."""
        if not self.noisy:
            return None
        content = points.astype(self.space.dtype).tobytes()
        digest = hashlib.blake2b(content, digest_size=7).digest()
        key = stream_keys(0, Purpose.NOISE, [int.from_bytes(digest)])[0]
        return generator(key)


def _overrides(problem: Problem, method: str) -> bool:
    return getattr(type(problem), method) is not getattr(Problem, method)


def outcome_of(
    problem: Problem, points: np.ndarray, rng: np.random.Generator | None, disposable: bool = False
) -> Outcome:
    """What measures see: `problem.evaluate_all`, or what `evaluate` gives if a subclass overrides only that."""
    if _overrides(problem, "evaluate_all") or not _overrides(problem, "evaluate"):
        return problem.evaluate_all(points, rng, disposable=disposable)
    noise: dict[str, Any] = {"rng": rng} if problem.noisy else {}
    values = np.asarray(problem.evaluate(points, **noise), float)
    if not problem.constrained:
        return Outcome(values)
    violation = np.asarray(problem.evaluate(points, "violation", **noise), float)
    return Outcome(values, violation, problem.evaluate_all(points, rng).constraints)


def feasibility_of(problem: Problem, points: np.ndarray, rng: np.random.Generator, disposable: bool = False) -> Outcome:
    """As `outcome_of`, but a separate objective is not called, and the values are then 0."""
    is_overridden = _overrides(problem, "evaluate") or _overrides(problem, "evaluate_all")
    if is_overridden or not problem._functions_are_independent:
        return outcome_of(problem, points, rng, disposable)
    constraints = problem._scaled(problem._table("violation", points, rng, disposable))
    return Outcome(np.zeros(len(points)), _total(constraints), constraints)


def _brings_its_definition(function: object, violation: object) -> bool:
    """Whether this is a library's problem whose constraints the user did not replace."""
    if library_of(function) is None:
        return False
    is_its_own_method = getattr(violation, "__self__", None) is function  # COCO's `problem.constraint`
    if violation is None or is_its_own_method:
        return True
    if not callable(function):
        raise ValueError(f"a {library_of(function)} problem brings its own constraints; leave violation= out")
    return False


def _names(parameter: str, given: Sequence[str] | None) -> tuple[str, ...]:
    if given is None:
        return ()
    if isinstance(given, str):
        return (given,)
    names = tuple(map(str, given))
    if len(set(names)) < len(names):
        raise ValueError(f"{parameter} lists a name twice: {list(names)}")
    return names


def _total(constraints: np.ndarray) -> np.ndarray:
    """The sum of the positive parts. A single constraint keeps its sign, and so shows its slack."""
    if constraints.shape[1] == 1:
        return constraints[:, 0]
    return np.maximum(constraints, 0).sum(axis=1)


def typical_violations(constraints: np.ndarray) -> np.ndarray:
    """A scale for each column of (point, constraint): its mean violation where it is violated.

    A constraint that was never violated gets its mean slack, or 1 if it shows none.
    """
    scales = np.ones(constraints.shape[1])
    for number, column in enumerate(constraints.T):
        evaluated = column[np.isfinite(column)]
        if np.any(evaluated > 0):
            scales[number] = evaluated[evaluated > 0].mean()
        elif np.any(evaluated < 0):
            scales[number] = -evaluated.mean()
    return scales


def constraint_names(problem: Problem, count: int) -> np.ndarray | None:
    """The labels of a violation's `count` numbers; None for a single one without a name."""
    if problem.constraints:
        return np.array(problem.constraints)
    if count > 1:
        return np.array([f"constraint_{number}" for number in range(count)])
    return None
