"""Prove that a function of one solution gives the same results when it is handed a whole batch.

Trial points cannot prove it. `x @ w + 5 * x.max()` runs on a batch, and is right as long as every row holds the
batch's largest element, as random rows nearly always do. So the function is run once on a stand-in for a solution. The
stand-in allows only those operations that NumPy applies to each row by itself when an axis is put in front:

    x**2 + w      x @ integers      x[..., 1:]      x.sum(axis=-1)       allowed
    x.max()       x @ floats        x[0]            if x[..., 0] > 1     refused

A matrix product of floats keeps rows apart, but adds its terms in another order for a batch, and so rounds otherwise.

The stand-in never reveals its numbers, so the function takes the same path for every solution. If the function meets no
refusal, not even one that it catches, it is made of allowed operations alone. A refusal costs only speed: the function
is then called on one solution at a time.
"""

import functools
import numbers
from collections.abc import Callable, Mapping, Sequence
from contextvars import ContextVar
from dataclasses import dataclass, field
from typing import Any, NoReturn

import numpy as np
from numpy.lib.mixins import NDArrayOperatorsMixin

_ELEMENTWISE = {"where", "clip", "round", "around"}
_AXIS_IS_SECOND = {
    *("sum", "prod", "mean", "std", "var", "min", "max", "amin", "amax", "ptp", "median", "any", "all"),
    *("argmin", "argmax", "count_nonzero", "cumsum", "cumprod", "sort", "stack", "concatenate"),
}
_AXIS_BY_KEYWORD = {"norm", "roll", "diff"}
_LAST_AXIS_BY_DEFAULT = {"diff", "sort"}
_METHODS = {"sum", "prod", "mean", "std", "var", "min", "max", "any", "all", "argmin", "argmax", "cumsum", "clip"}


@dataclass
class _Trial:
    """What happened during one run of a function on a stand-in."""

    refused: bool = False
    stand_ins: list[Any] = field(default_factory=list)


_trial: ContextVar[_Trial] = ContextVar("trial")


def _refuse(*_arguments: object, **_keywords: object) -> NoReturn:
    _trial.get().refused = True
    raise TypeError("this operation may mix the rows of a batch")


class _ShapeFromTheEnd:
    """`x.shape[-1]` is the same for a solution and a batch; `x.shape[0]` is not."""

    __len__ = _refuse

    def __init__(self, shape: tuple[int, ...]) -> None:
        self._shape = shape

    def __getitem__(self, axis: int) -> int:
        if not _counts_from_the_end(axis):
            _refuse()
        return self._shape[axis]


class _Leftover(NDArrayOperatorsMixin):
    """What a stand-in becomes after the trial, so that a log in which the function kept it can still be used."""

    _values: np.ndarray

    def __array__(self, dtype: Any = None, copy: bool | None = None) -> np.ndarray:
        return np.array(self._values, dtype)

    def __float__(self) -> float:
        return float(self._values)

    def __repr__(self) -> str:
        return repr(self._values)


class _StandIn(NDArrayOperatorsMixin):
    """One solution, or something that was computed from it."""

    __array__ = _refuse
    __bool__ = _refuse
    __float__ = _refuse
    __index__ = _refuse
    __iter__ = _refuse
    __len__ = _refuse
    __setitem__ = _refuse

    def __init__(self, values: object) -> None:
        self._values = np.asarray(values)
        _trial.get().stand_ins.append(self)

    def __getattribute__(self, name: str) -> Any:
        if name == "__class__":  # `isinstance` asks for it, and would answer otherwise for a real array
            _refuse()
        return object.__getattribute__(self, name)

    @property
    def shape(self) -> _ShapeFromTheEnd:
        return _ShapeFromTheEnd(self._values.shape)

    def astype(self, dtype: type) -> "_StandIn":
        return _StandIn(self._values.astype(dtype))

    def __getattr__(self, name: str) -> Callable[..., object]:
        if name.startswith("_"):  # NumPy looks for optional protocols
            raise AttributeError(name)
        if name not in _METHODS:
            _refuse()
        return functools.partial(getattr(np, name), self)

    def __getitem__(self, index: Any) -> "_StandIn":
        if not isinstance(index, tuple) or index[0] is not Ellipsis:
            _refuse()
        # NumPy may move the axes of several index arrays to the front, where the batch's axis belongs.
        is_basic = all(part is None or isinstance(part, slice | numbers.Integral) for part in index[1:])
        if not is_basic and len(index) > 2:
            _refuse()
        return _StandIn(self._values[index])

    def __array_ufunc__(self, ufunc: np.ufunc, method: str, *operands: Any, **keywords: Any) -> "_StandIn":
        if method != "__call__" or keywords or ufunc.nout != 1:
            _refuse()
        if ufunc is np.matmul:
            left, right = operands
            if left is not self or np.ndim(right) > 2:
                _refuse()
            product = self._values @ right
            if product.dtype.kind not in "biu":
                _refuse()
            return _StandIn(product)
        if ufunc.signature is not None:
            _refuse()
        return _elementwise(ufunc, operands)

    def __array_function__(
        self, function: Any, _types: object, arguments: tuple[Any, ...], keywords: Mapping[str, Any]
    ) -> "_StandIn":
        name = function.__name__
        if name in _ELEMENTWISE and len(arguments) > 1 and not keywords:
            return _elementwise(function, arguments)
        if name in _AXIS_IS_SECOND | _AXIS_BY_KEYWORD:
            return _along_an_axis(function, arguments, keywords)
        _refuse()


def _counts_from_the_end(axis: object) -> bool:
    return isinstance(axis, int) and axis < 0


def _elementwise(function: Callable[..., object], operands: Sequence[Any]) -> _StandIn:
    """Broadcasting must never line up the batch's axis with another axis."""
    axis_counts = {operand._values.ndim for operand in operands if isinstance(operand, _StandIn)}
    constants = [operand for operand in operands if not isinstance(operand, _StandIn)]
    if len(axis_counts) != 1 or any(np.ndim(constant) > min(axis_counts) for constant in constants):
        _refuse()
    plain = [operand._values if isinstance(operand, _StandIn) else operand for operand in operands]
    return _StandIn(function(*plain))


def _along_an_axis(function: Any, arguments: tuple[Any, ...], keywords: Mapping[str, Any]) -> _StandIn:
    """The axis must be counted from the end, where a batch has the same axes as a solution."""
    subject, *options = arguments
    axis = -1 if function.__name__ in _LAST_AXIS_BY_DEFAULT else None
    if options and function.__name__ in _AXIS_IS_SECOND:
        axis = options[0]
    axis = keywords.get("axis", axis)
    has_plain_options = all(isinstance(option, numbers.Real) for option in [*options, *keywords.values()])
    if not _counts_from_the_end(axis) or len(options) > 1 or not has_plain_options:
        _refuse()
    if isinstance(subject, _StandIn):
        return _StandIn(function(subject._values, *options, **keywords))
    if not all(isinstance(part, _StandIn) for part in subject):
        _refuse()
    return _StandIn(function([part._values for part in subject], *options, **keywords))


def keeps_rows_apart(function: Callable[..., object], solution: np.ndarray) -> bool:
    """Whether `function` provably treats each row of a batch as it treats one solution."""
    trial = _Trial()
    token = _trial.set(trial)
    try:
        with np.errstate(all="ignore"):
            result: Any = function(_StandIn(solution))
        parts = result if issubclass(type(result), tuple) else (result,)
        return all(isinstance(part, _StandIn) for part in parts) and not trial.refused
    except Exception:  # a refusal, or code that needs a real array
        return False
    finally:
        _trial.reset(token)
        for stand_in in trial.stand_ins:
            stand_in.__class__ = _Leftover
