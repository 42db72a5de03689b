"""The results of one cell, before they are labelled."""

from collections.abc import Iterable

import numpy as np

# name: (dimensions, values); under the name of a dimension stands its index
Columns = dict[str, tuple[tuple[str, ...], np.ndarray]]


def _padded(part: np.ndarray, row_shape: tuple[int, ...]) -> np.ndarray:
    """With NaN appended along every dimension but the first, so that its rows have this shape."""
    if part.shape[1:] == row_shape:
        return part
    padding = [(0, 0)]
    for size, wanted in zip(part.shape[1:], row_shape, strict=True):
        padding.append((0, wanted - size))
    return np.pad(part.astype(float), padding, constant_values=np.nan)


def _joined(parts: list[np.ndarray]) -> np.ndarray:
    if len(parts) == 1:
        return parts[0]
    largest = np.max([part.shape for part in parts], axis=0)
    row_shape = tuple(largest[1:])
    for number, part in enumerate(parts):
        parts[number] = _padded(part, row_shape)
    return np.concatenate(parts)


def concatenate(chunks: Iterable[Columns]) -> Columns:
    """Join chunks along their first dimension; other dimensions are padded with NaN to the longest.

    The chunks are emptied on the way, so that only one column at a time is held twice.
    """
    chunks = list(chunks)
    joined = {}
    for name in list(chunks[0]):
        dimensions = chunks[0][name][0]
        parts = [chunk.pop(name)[1] for chunk in chunks]
        joined[name] = (dimensions, _joined(parts))
    return joined
