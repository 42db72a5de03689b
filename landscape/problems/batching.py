"""Decide whether to call a user's function on batches, where the user did not say."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from landscape.problems.calls import Call
from landscape.problems.spaces import Space
from landscape.problems.stand_in import keeps_rows_apart
from landscape.support.streams import Purpose, generator, stream_keys
from landscape.support.warn import warn

TRIAL_POINTS = 31
_ROUNDING = 1e-9  # a matrix product adds its terms in another order for a batch


def with_batching(call: Call, space: Space, batched: bool | None) -> Call:
    """The call, set to use batches or not. With `batched` None, trial calls decide."""
    if batched is None:
        batched = _takes_batches(call, space)
    return replace(call, batched=batched)


def _takes_batches(call: Call, space: Space) -> bool:
    """Whether the function takes nothing but batches, or provably gives the same results for them."""
    points = _trial_points(space)
    on_batches = replace(call, batched=True, tolerant=False)
    one_by_one = replace(call, batched=False, tolerant=False)

    together = _tried(on_batches.on_batch, points)
    if together is None:
        # One failing point spoils a batch, so a function that may fail gets a second chance on batches of one.
        return call.tolerant and not _ever_works(one_by_one, points) and _ever_works(on_batches, points)
    apart = _tried(one_by_one, points)
    if apart is None:
        return not _ever_works(one_by_one, points)
    if apart.shape != together.shape:
        if not _ever_works(on_batches, points):
            return False
        warn(
            f"the {call.role} returns {apart.shape[1]} numbers for one solution, but {together.shape[1]} for each row "
            "of a batch, and is taken to be written for batches; say batched=True or batched=False"
        )
        return True
    if call.takes_rng or not _agree(together, apart):
        return False
    if np.array_equal(together, apart, equal_nan=True) and keeps_rows_apart(call.function, points[0]):
        return True
    if len(np.unique(apart, axis=0)) > 1:  # equal rows would agree even if the function mixed them
        warn(
            f"the {call.role} seems to take batches, but may round or behave otherwise for them, so it is called on "
            "one solution at a time, which is much slower; to settle it, give Problem batched=True or batched=False"
        )
    return False


def _trial_points(space: Space) -> np.ndarray:
    """A batch that is not square, so that a function which mixes up the two axes fails."""
    count = TRIAL_POINTS - 1 if space.dimension == TRIAL_POINTS else TRIAL_POINTS
    keys = stream_keys(0, Purpose.START, range(count))
    return np.array([space.random(key) for key in keys], space.dtype)


def _tried(evaluate: Callable[..., np.ndarray], points: np.ndarray) -> np.ndarray | None:
    """The results, or None if the function failed or returned something of the wrong shape."""
    try:
        return evaluate(points, generator(np.uint64(0)))
    except ValueError:
        return None


def _ever_works(call: Call, points: np.ndarray) -> bool:
    return any(_tried(call, point[None]) is not None for point in points)


def _agree(together: np.ndarray, apart: np.ndarray) -> bool:
    largest = np.abs(apart[np.isfinite(apart)]).max(initial=0)
    return np.allclose(together, apart, rtol=0, atol=_ROUNDING * largest, equal_nan=True)
