"""The optima network that users get."""

import math
import os
from typing import TYPE_CHECKING, Literal

from landscape.optima.graphml import graphml_lines
from landscape.optima.network import Network
from landscape.optima.search import Options, Search
from landscape.plots.network import draw_network
from landscape.problems.adapters import as_problem
from landscape.problems.spaces import Space
from landscape.support.atomic import prepared, replacing
from landscape.values.value import ValueLike
from landscape.walks.neighbours import Neighbour

if TYPE_CHECKING:
    from matplotlib.axes import Axes


class OptimaNetwork(Network):
    """The local optima of a problem and the escapes between them, as `optima_network` returns them.

    Attributes
    ----------
    exact : bool
        Whether every point was evaluated. If not, the tables are a part of the truth and the counts are lower bounds.
    status : str
        How the network was found, in words.
    maximize : bool
        Whether higher values are better.
    value_label : str
        What the values are, if `value` was given; else just "value".
    optima : pandas.DataFrame
        A row for each optimum, best first: ``value``, ``rank`` (0 for the best, and equal for ties), ``basin_size``,
        ``basin_share``, ``plateau_size`` and ``funnel``. A constrained problem adds ``feasible``, the ``violation``
        under an objective, and ``island`` when exact. A sample adds ``confirmed``, ``starts``, ``basin_share_lower``
        and ``basin_share_upper``. A funnel or island of −1 means none or unknown.
    points : numpy.ndarray
        The lexicographically first point of each optimum, as (optimum, element).
    edges : pandas.DataFrame
        ``source`` and ``target`` are different optima. ``count`` is the number of points within ``escape_moves`` of
        the source that climb to the target, and ``weight`` is their share of all points within that distance.
    funnels : pandas.DataFrame
        A row for each funnel, best first: the optimum at its ``bottom``, its ``value``, and its number of ``optima``.
    islands : pandas.DataFrame or None
        For a constrained problem, a row for each connected set of feasible points, largest first: ``size`` and
        ``best_value``. A sample lists only those of at most ``plateau_limit`` points.
    measures : dict
        The numbers that a sweep records, such as ``local_optima``. What a sample cannot tell is NaN.
    global_basin_share_ci : tuple of float
        A 95% interval for the share of all points that climb to a global optimum.

    Examples
    --------
    >>> import landscape
    >>> network = landscape.optima_network(lambda x: [2, 1, 1, 3, 0][x[0]], space=landscape.Grid(1, 5),
    ...                                    neighbour="plus_minus_one")
    >>> network.optima["basin_size"].tolist(), network.optima["plateau_size"].tolist()
    ([2, 3], [1, 2])
    """

    def plot(self, *, most: int = 200, ax: "Axes | None" = None) -> "Axes":
        """Draw the best optima, with better ones higher up, and each one's most frequent escape along its funnel.

        Parameters
        ----------
        most : int
            How many optima to draw at most. Infeasible optima of a function are drawn only if none is feasible.
        ax : matplotlib.axes.Axes, optional
            Where to draw. By default it is a new figure.

        Returns
        -------
        matplotlib.axes.Axes
            The axes that were drawn on.

        Examples
        --------
        >>> import landscape, models
        >>> landscape.optima_network(models.NK(10, 3)).plot().get_ylabel()
        'value'
        """
        return draw_network(self, ax, most)

    def to_graphml(self, path: str | os.PathLike[str], *, overwrite: bool = False) -> None:
        """Write the optima and edges, with all their columns, as a directed graph in GraphML.

        Parameters
        ----------
        path : str or path
            The file to write. It appears whole or not at all.
        overwrite : bool
            Whether an existing file may be replaced.

        Examples
        --------
        >>> import landscape, models
        >>> landscape.optima_network(models.NK(10, 3)).to_graphml("nk.graphml", overwrite=True)
        """
        with replacing(prepared(path, overwrite)) as partial, partial.open("w", encoding="utf-8") as file:
            file.writelines(graphml_lines(self))

    def __repr__(self) -> str:
        of_value = "" if self.value_label == Network.value_label else f" of {self.value_label}"
        lines = [f"Optima network{of_value}: {self.status}"]
        for name, value in self.measures.items():
            if name == "global_basin_share" and not self.exact:
                lower, upper = self.global_basin_share_ci
                lines.append(f"  {name}: {lower:.3g} to {upper:.3g} (95% interval)")
            elif isinstance(value, int):
                count = f"{value:,}" if self.exact else f"at least {value:,}"
                lines.append(f"  {name}: {count}")
            elif not math.isnan(value):
                lines.append(f"  {name}: {value:,.6g}")
        return "\n".join(lines)


def optima_network(
    problem: object,
    *,
    space: Space | None = None,
    value: ValueLike | None = None,
    neighbour: Neighbour | str | None = None,
    method: Literal["auto", "enumerate", "sample"] = "auto",
    escape_moves: int = Options.escape_moves,
    decimals: int | None = None,
    seed: int = 0,
    instance: int = 0,
    starts: int = Options.starts,
    evaluations: int = Options.evaluations,
    plateau_limit: int = Options.plateau_limit,
) -> OptimaNetwork:
    """Find a problem's local optima, their basins and funnels, and its feasible islands.

    The model is the local optima network of Ochoa, Tomassini, Vérel and Darabos (2008), with escape edges. A climb
    always moves to the best neighbour, the lexicographically first on a tie, and crosses a plateau to its nearest
    exit. A plateau without an exit is one optimum. Under an objective, less violation counts before a better value.

    Parameters
    ----------
    problem : Problem, Stepwise, function, or a problem of ioh or pymoo
        On a grid, bits or permutations.
    space : Grid, Bits or Permutations, optional
        The space of a plain function.
    value : str or callable, optional
        The quantity whose optima are sought, as for `landscape.sample`: by default a stepwise problem's partial
        feasibility, or a function's objective. Any other value, such as ``"repair"`` or a function
        ``value(instance, points)`` of your own, ranks the points alone, whether they are feasible or not.
    neighbour : str or neighbour, optional
        ``"one_change"`` (the default on grids and bits), ``"plus_minus_one"`` (for up to ten elements), ``"swap"``
        (the default on permutations), ``"insert"`` or ``"reverse"``.
    method : {"auto", "enumerate", "sample"}
        By default, spaces of up to 4,194,304 points are enumerated, unless points times neighbours exceed 2³¹.
    escape_moves : int
        An edge leads from an optimum to each basin that lies within so many moves of it.
    decimals : int, optional
        Round a function's values and violations to so many decimals first. Without it, two numbers tie only if they
        differ by less than about 7 · 10⁻¹⁵ of their size.
    seed, instance : int
        They fix the random parts of a stepwise problem. The seed also fixes the starts of a sample.
    starts : int
        The most uniform points that a sample climbs from.
    evaluations : int
        About how many evaluations a sample may take. At most half of them go to the starts.
    plateau_limit : int
        How many points of a plateau or island a sample searches before it gives up.

    Returns
    -------
    OptimaNetwork
        Its attribute ``exact`` says whether it was enumerated. The counts of a sample are lower bounds.

    Examples
    --------
    >>> import landscape
    >>> network = landscape.optima_network(lambda x: -abs(x.sum() - 2.25), space=landscape.Bits(5))
    >>> network.exact, network.optima["value"].tolist(), network.optima["basin_size"].tolist()
    (True, [-2.75, -2.25], [16, 16])
    """
    options = Options(
        value=value,
        neighbour=neighbour,
        method=method,
        escape_moves=escape_moves,
        decimals=decimals,
        instance=instance,
        starts=starts,
        evaluations=evaluations,
        plateau_limit=plateau_limit,
    )
    network = Search(as_problem(problem, space), seed, options).run()
    return OptimaNetwork(**vars(network))
