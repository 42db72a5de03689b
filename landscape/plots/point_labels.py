"""Names beside the points of a scatter plot, kept apart. Importing this module imports Matplotlib."""

from collections.abc import Sequence

import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.backend_bases import RendererBase
from matplotlib.collections import LineCollection

from landscape.plots import style

_DIRECTIONS = np.array([(1, 0), (-1, 0), (0, 1), (0, -1), (1, 1), (-1, 1), (1, -1), (-1, -1)])
_DISTANCES_POINTS = (3.5, 9, 16, 24, 33, 43, 54)  # a name beyond the first gets a line to its point
_POINT_RADIUS_POINTS = 2.5


def _overlaps(centre: np.ndarray, half: np.ndarray, centres: np.ndarray, halves: np.ndarray) -> float:
    """The area that a box has in common with other boxes. Each is given by its centre and half its size."""
    depths = np.clip(half + halves - np.abs(centres - centre), 0, None)
    return float(depths.prod(axis=1).sum())


def place_names(points: np.ndarray, sizes: np.ndarray, area: np.ndarray) -> np.ndarray:
    """For each point, the offset of its name's centre. All three are (x, y) in points, the area starting at (0, 0).

    Each name in turn tries the places around its point, nearest first. It takes the first that covers no point and no
    earlier name and lies within the area; if there is none, the one that covers least.
    """
    centres = points.copy()  # of everything that a name should not cover
    halves = np.full(points.shape, _POINT_RADIUS_POINTS)
    offsets = []
    for point, half in zip(points, sizes / 2, strict=True):
        candidates = np.concatenate([_DIRECTIONS * (half + distance) for distance in _DISTANCES_POINTS])
        costs = []
        for offset in candidates:
            centre = point + offset
            outside = np.clip(np.abs(centre - area / 2) + half - area / 2, 0, None).sum()
            costs.append(_overlaps(centre, half, centres, halves) + 100 * outside)
        best = candidates[np.argmin(costs)]
        offsets.append(best)
        centres = np.vstack([centres, point + best])
        halves = np.vstack([halves, half])
    return np.array(offsets)


class PointLabels(Artist):
    """Names points of the axes. It moves the names whenever the axes are drawn, since only then is their size known."""

    zorder = -1  # before the names and their lines

    def __init__(self, ax: Axes, points: np.ndarray, names: Sequence[str], font_points: float) -> None:
        super().__init__()
        self._ax = ax
        self._points = points
        self._sizes = np.array([(style.width_points(name, font_points) + 1, 1.2 * font_points) for name in names])
        self._names = [
            ax.annotate(name, point, (0, 0), textcoords="offset points", ha="center", va="center", size=font_points)
            for name, point in zip(names, map(tuple, points), strict=True)
        ]
        self._lines = LineCollection([], colors="0.6", linewidths=0.4, zorder=0.5)
        ax.add_collection(self._lines, autolim=False)
        for artist in (self, self._lines, *self._names):
            artist.set_in_layout(False)
        ax.add_artist(self)

    def draw(self, renderer: RendererBase) -> None:
        ax = self._ax
        pixels_a_point = ax.figure.dpi / style.POINTS_AN_INCH
        pixels = ax.transData.transform(self._points)
        within_axes = (pixels - ax.bbox.min) / pixels_a_point
        area = np.array(ax.bbox.size) / pixels_a_point
        offsets = place_names(within_axes, self._sizes, area)
        for name, offset in zip(self._names, offsets, strict=True):
            name.set_position(tuple(offset))

        to_the_edge = offsets - np.sign(offsets) * self._sizes / 2
        is_far = np.abs(to_the_edge).max(axis=1) > _DISTANCES_POINTS[0] + 1
        ends = ax.transData.inverted().transform(pixels + to_the_edge * pixels_a_point)
        self._lines.set_segments(list(np.stack([self._points, ends], axis=1)[is_far]))
