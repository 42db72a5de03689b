"""Kauffman's NK landscapes, whose ruggedness is set by k."""

import numpy as np

from landscape import Bits, Problem
from landscape.support.checks import whole
from landscape.support.limits import check_memory


class NK(Problem):
    """Kauffman's NK landscape: the mean of n random contributions, to be maximised.

    Each contribution is uniform in [0, 1), and depends on its own bit and on k others that are chosen at random.

    Parameters
    ----------
    n : int
        The number of bits.
    k : int
        The number of other bits in each contribution: 0 gives one peak, and n − 1 a random landscape.
    landscape_seed : int
        Fixes the links and the contributions.

    Examples
    --------
    >>> import landscape, models
    >>> cube = landscape.analyze(models.NK(n=20, k=3), walks=20)
    >>> round(cube["pooled_autocorrelation"].sel(lag=1).item(), 1)  # about 1 − (k + 1) / n
    0.8
    """

    def __init__(self, n: int = 20, k: int = 2, landscape_seed: int = 0) -> None:
        self.parameters = {"n": n, "k": k, "landscape_seed": landscape_seed}
        space = Bits(n)
        n = space.dimension
        k = whole("k", k, 0, min(n - 1, 60))
        check_memory("the table of contributions", 8 * n * 2 ** (k + 1), "use a smaller k")
        rng = np.random.default_rng(whole("landscape_seed", landscape_seed, 0))
        choices = [rng.choice(n - 1, k, replace=False) for _ in range(n)]
        others = np.array(choices, int).reshape(n, k)
        offsets = np.column_stack([np.zeros(n, int), others + 1])  # the bit itself, and the k others after it
        links = (np.arange(n)[:, None] + offsets) % n
        contributions = rng.random((n, 2 ** (k + 1)))

        def fitness(bits: np.ndarray) -> np.ndarray:
            patterns = bits[:, links] @ 2 ** np.arange(k + 1)  # each contribution's bits as one number
            return contributions[np.arange(n), patterns].mean(axis=1)

        super().__init__(fitness, space, maximize=True, batched=True)
