"""Compile generic loops around one step function.

A loop is a plain function that calls the global `step`. It is copied with that global replaced, so LLVM inlines the
step. The copy is named after the step's fingerprint, which gives each step its own entry in the disk cache.

Loops copy a state entry by entry, up to the constant `STATE_SIZE`. LLVM unrolls that, and keeps the state in registers.
"""

import inspect
import numbers
import threading
import types
from collections.abc import Callable
from typing import Any

import numba
import numpy as np

from landscape.problems.records import Record
from landscape.support import jit
from landscape.support.fingerprint import fingerprint
from landscape.support.introspection import closure_values, globals_read, required_arguments, snapshot
from landscape.support.warn import warn

MOST_LANES = 512
_LANE_BYTES = 16_384  # the states of a batch of lanes stay in the first-level cache
_VECTOR_LANES = 8  # floats in the widest vector register
_NO_CONSTRAINT = 2**31 - 1  # what `try_levels` records for a fraction or a negative number
NAN_STATE = "step made the state NaN, which no comparison refuses; explain a schedule to see where"

# The modes in which a step can run.
LEAN = "lean"  # compiled, without counting references to arrays
ALLOCATING = "allocating"  # compiled, for a step that makes arrays
PYTHON = "python"

_modes: dict[str, str] = {}
_loops: dict[tuple[str, str, Any], Any] = {}
_lock = threading.RLock()

# Placeholders that loops import; `StepCompiler` fills them in.
step: Any = None
STATE_SIZE: Any = None
LANES: Any = None
LANE_STATES: Any = None


def _copy(function: Any, tag: str, replacements: dict[str, Any], closure: Any = None) -> types.FunctionType:
    """A copy of a function with some of its globals replaced, and `tag` added to its name."""
    # Cached code imports the module it came from, and a user's module may not be importable.
    scope = {**function.__globals__, **replacements, "__name__": __name__}
    copy = types.FunctionType(function.__code__, scope, function.__name__, function.__defaults__, closure)
    plain_name = function.__name__.strip("<>")
    copy.__qualname__ = f"{plain_name}_{tag}"
    return copy


def _jitted(value: Any, tag: str, allocates: bool, seen: dict[Any, Any]) -> Any:
    """A compiled copy of a function and of the plain helpers that it calls; any other value as it is."""
    function = getattr(value, "py_func", value)
    if not isinstance(function, types.FunctionType):
        return value
    module_name = function.__module__ or ""
    if module_name.startswith(("numpy", "numba")):
        return value
    if function in seen:
        return seen[function]

    contents = [_jitted(content, tag, allocates, seen) for content in closure_values(function)]
    closure = tuple(map(types.CellType, contents))
    copy = _copy(function, f"{tag}_{len(seen)}", {}, closure or None)
    seen[function] = jit.inlined(copy, allocates=allocates)
    for name, content in globals_read(function).items():
        copy.__globals__[name] = _jitted(content, tag, allocates, seen)
    return seen[function]


def _with_data(function: Callable[..., int]) -> Callable[..., int]:
    """The step as a function of four arguments, with the present values of its globals frozen."""
    if not callable(function):
        raise ValueError(f"step must be a function (state, interval, level, data), got {function!r}")
    count = required_arguments(function)
    if count not in (3, 4):
        raise ValueError(
            f"step must take (state, interval, level) or (state, interval, level, data), not {count} arguments"
        )
    function = snapshot(function)
    if count == 4:
        return function
    parameters = list(inspect.signature(function).parameters)
    if parameters[3:4] == ["data"]:
        return function
    return lambda state, interval, level, data: function(state, interval, level)


def _bad_verdict(verdict: object, returned_by: str = "step") -> ValueError:
    return ValueError(
        f"{returned_by} must return 0 or the number of the violated constraint, as in 'return 1 if ... else 0', "
        f"got {verdict!r}"
    )


def checked_verdict(verdict: Any, constraints: int, returned_by: str = "step") -> int:
    """What a step returned, if it is 0 or the number of a constraint."""
    if type(verdict) is not int:
        is_number = isinstance(verdict, numbers.Real | np.bool_)
        if not is_number or not float(verdict).is_integer():
            raise _bad_verdict(verdict, returned_by)
    number = int(verdict)
    if number == _NO_CONSTRAINT:
        raise _bad_verdict("a fraction or a negative number", returned_by)
    if not 0 <= number <= constraints:
        raise ValueError(f"{returned_by} returned {number}, but constraints names only {constraints}")
    return number


def try_levels(
    states: np.ndarray, intervals: np.ndarray, levels: np.ndarray, data: Any, children: np.ndarray, edges: np.ndarray
) -> int:
    """Step from each state with each of its row of `levels`. One interval, or one row, may stand for all states.

    The states that allowed levels lead to fill `children`, whose number is returned. `edges` (state, level) gets each
    one's row there, or minus the number of the constraint that refused it.
    """
    child_count = 0
    state = np.empty(STATE_SIZE, states.dtype)
    for row in range(len(states)):
        interval = intervals[row if len(intervals) > 1 else 0]
        level_row = row if len(levels) > 1 else 0
        for trial in range(levels.shape[1]):
            for entry in range(STATE_SIZE):
                state[entry] = states[row, entry]
            returned = step(state, interval, levels[level_row, trial], data)
            verdict = np.int64(returned)
            if verdict != returned or not 0 <= verdict < _NO_CONSTRAINT:
                verdict = np.int64(_NO_CONSTRAINT)
            # The next child overwrites a refused one, which is faster than a branch.
            for entry in range(STATE_SIZE):
                children[child_count, entry] = state[entry]
            edges[row, trial] = child_count if verdict == 0 else -verdict
            child_count += verdict == 0
    return child_count


def _lane_count(state_size: int) -> int:
    """How many schedules a loop steps side by side: whole vectors, as many as the cache holds."""
    vector_bytes = 8 * _VECTOR_LANES * state_size
    vectors = max(1, _LANE_BYTES // vector_bytes)
    return min(vectors * _VECTOR_LANES, MOST_LANES)


def _reason(error: Exception) -> str:
    """The line of numba's long message that says what it could not compile."""
    for line in str(error).splitlines():
        if line.strip() and not line.startswith("Failed in"):
            return line
    return ""


class StepCompiler:
    """Hands out loops for one step function: compiled, or plain Python if numba cannot compile the step.

    `audit` is called before the first loop is handed out, and raises if the step breaks the rules.
    """

    def __init__(
        self,
        function: Callable[..., int],
        state_size: int,
        data: Record,
        constraints: int,
        audit: Callable[[], None],
    ) -> None:
        self.step = _with_data(function)
        self.state_size = state_size
        self.constraints = constraints
        self.tried_past_violations = False  # a further audit, which only `Stepwise.states` needs
        self._data = data
        self._audit = audit
        self._mode: str | None = None
        self._digest: str | None = None

    def checked_step(self, state: np.ndarray, interval: int, level: int, data: Record, strict: bool = False) -> int:
        """One uncompiled step, with errors that name the input. `strict` refuses True, which may mean "feasible"."""
        try:
            verdict = self.step(state, int(interval), int(level), data)
        except Exception as error:
            raise ValueError(f"step raised {error!r} for interval {interval}, level {level}") from error
        if strict and (isinstance(verdict, bool) or not isinstance(verdict, numbers.Integral)):
            raise _bad_verdict(verdict)
        return checked_verdict(verdict, self.constraints)

    def __fingerprint__(self) -> str:
        return self.digest

    @property
    def digest(self) -> str:
        """The fingerprint of the step and all that it reads."""
        if self._digest is None:
            self._digest = self._new_digest()
        return self._digest

    def _new_digest(self) -> str:
        return fingerprint(self.step, self.state_size, follow_installed=True)

    @property
    def mode(self) -> str:
        """Decided at first use, and sent along to workers so that they do not warn again."""
        return self.prepare()

    def prepare(self) -> str:
        """Find the mode and audit the step, unless that was done; return the mode."""
        with _lock:
            if self._mode is None:
                self._mode = self._known_mode()  # set first, because the audit asks for loops
                try:
                    self._audit()
                except BaseException:
                    self._mode = None
                    raise
            return self._mode

    def _known_mode(self) -> str:
        """The mode, found once in a process for each step and types of data."""
        if jit.IS_OFF:
            return PYTHON
        field_types = [(type(field), getattr(field, "dtype", None)) for field in self._data]
        key = self.digest + repr(field_types)
        if key not in _modes:
            _modes[key] = self._find_mode()
        return _modes[key]

    def _find_mode(self) -> str:
        """The fastest mode in which `try_levels` compiles."""
        states = np.empty((0, self.state_size))
        intervals = np.empty(0, np.int64)
        levels = np.empty((0, 0), np.int64)
        edges = np.empty((0, 0), np.int32)
        arguments = (states, intervals, levels, self._data, states, edges)
        for mode in (LEAN, ALLOCATING):
            try:
                signature = tuple(map(numba.typeof, arguments))
                self._loop(try_levels, mode).compile(signature)
            except Exception as error:  # numba signals unsupported code with many unrelated exception classes
                reason = _reason(error)
            else:
                return mode
        warn(f"numba cannot compile the step function, so it runs uncompiled and far slower: {reason}")
        return PYTHON

    def loop(self, function: Callable[..., Any]) -> Any:
        """`function` with this step in it."""
        return self._loop(function, self.mode)

    def _loop(self, function: Callable[..., Any], mode: str) -> Any:
        if mode == PYTHON:  # not kept: an uncompiled step may hold any state
            return _copy(function, mode, {"step": self.checked_step, "STATE_SIZE": self.state_size})
        with _lock:
            if (self.digest, mode, function) not in _loops:
                self._digest = None  # a module that the step reads may have changed, and code must match its name
            key = (self.digest, mode, function)
            if key not in _loops:
                _loops[key] = self._kernel(function, mode)
            return _loops[key]

    def _kernel(self, function: Callable[..., Any], mode: str) -> Any:
        tag = f"{self.digest}_{mode}"
        lanes = _lane_count(self.state_size)
        replacements = {
            "step": _jitted(self.step, tag, mode == ALLOCATING, {}),
            "STATE_SIZE": self.state_size,
            "LANES": lanes,
            "LANE_STATES": lanes * self.state_size,
        }
        return jit.kernel(_copy(function, tag, replacements))
