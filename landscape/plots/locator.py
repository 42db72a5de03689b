"""A tick locator whose labels never overlap, at any size. Importing this module imports Matplotlib."""

from collections.abc import Sequence
from typing import cast

import numpy as np
from matplotlib import ticker
from matplotlib.axis import Axis

from landscape.plots import style
from landscape.plots.ticks import GAP_EM, font_points_of


def _every_nth(places: np.ndarray, half_sizes: np.ndarray) -> list[int]:
    """Of evenly spaced labels, every n-th, for the smallest n at which they fit."""
    for step in range(1, places.size):
        halves = half_sizes[::step]
        if (np.diff(places[::step]) >= halves[1:] + halves[:-1]).all():
            return list(range(0, places.size, step))
    return [0]


def _ends_first(places: np.ndarray, half_sizes: np.ndarray) -> list[int]:
    """Of unevenly spaced labels, the two ends and then each one that overlaps none of those kept."""
    kept = [0]
    for index in (places.size - 1, *range(1, places.size - 1)):
        distances = np.abs(places[kept] - places[index])
        if (distances >= half_sizes[kept] + half_sizes[index]).all():
            kept.append(index)
    return sorted(kept)


class Uncrowded(ticker.Locator):
    """Those of another locator's ticks whose labels fit, decided when the axes are drawn.

    Labels stand `side_by_side` on an x axis, unless they are turned upright.
    """

    def __init__(self, candidates: ticker.Locator, side_by_side: bool) -> None:
        self.candidates = candidates
        self.side_by_side = side_by_side

    def set_axis(self, axis: Axis) -> None:  # type: ignore[override]
        super().set_axis(axis)
        self.candidates.set_axis(axis)

    def nonsingular(self, v0: float, v1: float) -> tuple[float, float]:
        return self.candidates.nonsingular(v0, v1)

    def set_params(self, **options: object) -> None:
        self.candidates.set_params(**options)  # type: ignore[call-arg]

    def __call__(self) -> Sequence[float]:
        axis = cast(Axis, self.axis)
        low, high = sorted(axis.get_view_interval())
        ticks = np.sort(self.candidates())
        in_view = (ticks >= low - 1e-9 * abs(low)) & (ticks <= high + 1e-9 * abs(high))
        ticks = ticks[in_view]
        if ticks.size < 2:
            return list(ticks)

        places = self._places_points(axis, ticks, low, high)
        half_sizes = self._label_sizes_points(axis, ticks) / 2
        gaps = np.diff(places)
        choose = _every_nth if np.ptp(gaps) <= 1e-5 * gaps[0] else _ends_first
        return list(ticks[choose(places, half_sizes)])

    @staticmethod
    def _places_points(axis: Axis, ticks: np.ndarray, low: float, high: float) -> np.ndarray:
        """How far along the axis each tick lies."""
        ax = axis.axes
        length_pixels = ax.bbox.width if axis is ax.xaxis else ax.bbox.height
        length_points = length_pixels * style.POINTS_AN_INCH / ax.figure.dpi
        scaled = axis.get_transform().transform(np.array([low, high, *ticks]))
        start, end = scaled[:2]
        return (scaled[2:] - start) / (end - start) * length_points

    def _label_sizes_points(self, axis: Axis, ticks: np.ndarray) -> np.ndarray:
        """How much of the axis's length each label takes."""
        size = font_points_of(axis)
        texts = axis.get_major_formatter().format_ticks(list(ticks))
        if self.side_by_side:
            return np.array([style.width_points(text, size) + GAP_EM * size for text in texts])
        return np.array([style.height_points(text or " ", size) for text in texts])
