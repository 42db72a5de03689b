"""A plug-in: place queens so that none attacks another."""

import numpy as np

import landscape


def queens(size=8):
    """Element i is the row of the queen in column i, so only diagonals can clash."""
    columns = np.arange(size)

    def clashes(rows):
        return 2 * size - len(set(rows + columns)) - len(set(rows - columns))

    return landscape.Problem(clashes, landscape.Permutations(size), violation=clashes)
