"""numba with the project's settings, and the primitives it lacks."""

import contextlib
import math
from collections.abc import Callable
from typing import Any

import numba
import numpy as np
from llvmlite import ir
from numba.core import cgutils, types
from numba.extending import intrinsic

from landscape.support.code_cache import CodeCache

_intrinsic: Any = intrinsic  # its own annotation counts the typing context as an argument


IS_OFF: bool = bool(numba.config.DISABLE_JIT)  # type: ignore[attr-defined]


def _compiled(function: Callable[..., Any], **options: Any) -> Any:
    if IS_OFF:  # NUMBA_DISABLE_JIT=1: the random streams overflow on purpose
        return np.errstate(all="ignore")(function)
    return numba.njit(error_model="numpy", **options)(function)


def kernel(function: Callable[..., Any]) -> Any:
    """Compile on first call, without the GIL, and keep the result on disk where a folder is writable."""
    dispatcher = _compiled(function, nogil=True)
    with contextlib.suppress(RuntimeError):  # numba found no writable cache folder
        dispatcher._cache = CodeCache(function)
    return dispatcher


def inlined(function: Callable[..., Any], *, allocates: bool = False) -> Any:
    """A piece of a kernel. Counting references to arrays would cost more than a whole step, so it is off."""
    return _compiled(function, forceinline=True, _nrt=allocates)


@_intrinsic
def _high_word(_context: Any, left: Any, right: Any) -> Any:
    """The upper 64 bits of the product of two uint64."""

    def generate(_context: Any, builder: Any, _signature: Any, values: Any) -> Any:
        wide = ir.IntType(128)
        wide_left = builder.zext(values[0], wide)
        wide_right = builder.zext(values[1], wide)
        product = builder.mul(wide_left, wide_right)
        upper_half = builder.lshr(product, wide(64))
        return builder.trunc(upper_half, ir.IntType(64))

    return types.uint64(types.uint64, types.uint64), generate


@_intrinsic(prefer_literal=True)
def _stack_memory(_context: Any, size: Any, dtype: Any) -> Any:
    """A pointer to `size` items on the stack, which LLVM knows to overlap with no array, so loops vectorise."""
    if not isinstance(size, types.IntegerLiteral):
        return None

    def generate(context: Any, builder: Any, _signature: Any, _values: Any) -> Any:
        item = context.get_data_type(dtype.dtype)
        block = cgutils.alloca_once(builder, ir.ArrayType(item, size.literal_value))
        block.align = math.gcd(64, size.literal_value * 8)
        return builder.bitcast(block, item.as_pointer())

    return types.CPointer(dtype.dtype)(size, dtype), generate


@_intrinsic
def _prefer_wide_vectors(_context: Any) -> Any:
    """Let the calling kernel use 512-bit vectors where the processor has them; LLVM's default stops at 256."""

    def generate(context: Any, builder: Any, _signature: Any, _values: Any) -> Any:
        # llvmlite's own `add` knows no attributes with values.
        set.add(builder.function.attributes, '"prefer-vector-width"="512"')
        return context.get_dummy_value()

    return types.none(), generate


def _high_word_in_python(left: np.uint64, right: np.uint64) -> np.uint64:
    return np.uint64(int(left) * int(right) >> 64)


def _do_nothing() -> None:
    pass


# Each primitive has a stand-in, so that kernels also run as plain Python.
high_word: Any = _high_word_in_python if IS_OFF else _high_word
stack_memory: Any = np.empty if IS_OFF else _stack_memory
carray: Any = np.reshape if IS_OFF else numba.carray
prefer_wide_vectors: Any = _do_nothing if IS_OFF else _prefer_wide_vectors
