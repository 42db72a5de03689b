"""Points with letters, words or bit strings as numbers, such that two unequal ones lie a distance of 1 apart."""

import math

import numpy as np
import pandas as pd

from landscape.support.limits import check_memory


def has_text(table: pd.DataFrame) -> bool:
    return any(dtype.kind not in "biuf" for dtype in table.dtypes)


def split_sequences(table: pd.DataFrame) -> pd.DataFrame:
    """A lone column of strings of one length, such as ACGT or 0101, as a column for each site; others as they are."""
    column = table.iloc[:, 0]
    if table.shape[1] > 1 or not all(isinstance(cell, str) for cell in column):
        return table
    cells = column.astype(str)
    lengths = cells.str.len()
    are_bits = cells.str.fullmatch("[01]+").all()
    if lengths.max() < 2 or (_has_numbers(cells) and not are_bits):
        return table
    if lengths.nunique() > 1:
        raise ValueError(f"the sequences in X must have one length, but have {lengths.min()} to {lengths.max()} sites")
    sites = pd.DataFrame([list(cell) for cell in cells])
    return sites.astype(int) if are_bits else sites.astype("category")


def encoded(table: pd.DataFrame, copies: int) -> tuple[np.ndarray, np.ndarray]:
    """The points as floats, NaN where missing, and which of their columns stand for categories.

    Two categories become 0 and 1. More become a column each, which is √½ in the rows of that category and 0 in the
    others: A, C and G are (√½, 0, 0), (0, √½, 0) and (0, 0, √½). Memory must suffice for so many `copies`.
    """
    blocks = []
    is_category = []
    for name, column in table.items():
        if column.dtype.kind in "biuf":
            blocks.append(column.to_numpy(float, na_value=np.nan)[:, None])
            is_category.append(False)
            continue
        _refuse_other_text(name, column)
        codes, categories = pd.factorize(column.astype(object), sort=True)
        width = len(categories) if len(categories) > 2 else 1
        is_category += [True] * width
        check_memory("the sample", copies * 8 * len(table) * len(is_category), "use fewer points or categories")
        if width == 1:
            block = codes[:, None].astype(float)
        else:
            is_own_column = codes[:, None] == np.arange(width)
            block = np.where(is_own_column, math.sqrt(0.5), 0.0)
        block[codes < 0] = np.nan
        blocks.append(block)
    return np.hstack(blocks), np.array(is_category)


def _refuse_other_text(name: object, column: pd.Series) -> None:
    """Numbers that were read as text, and names of the rows, would pass for categories and spoil every distance."""
    if isinstance(column.dtype, pd.CategoricalDtype):
        return
    cells = column.dropna()
    if not all(isinstance(cell, str) for cell in cells):
        raise ValueError(f"X must hold numbers or text, but its column {name!r} holds {column.dtype}; convert it")
    if cells.nunique() == len(column):
        raise ValueError(f"X has different text in every row of its column {name!r}; drop it, or convert it to numbers")
    if _has_numbers(cells):
        raise ValueError(
            f"X has numbers as text in its column {name!r}; convert it to numbers, or with astype('category')"
        )


def _has_numbers(cells: pd.Series) -> bool:
    numbers = pd.to_numeric(cells.astype(object), errors="coerce")
    return bool(np.isfinite(numbers).any())  # INF is three amino acids
