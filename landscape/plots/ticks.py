"""Ticks for names, round numbers and powers of ten, whose labels never overlap."""

import math
from typing import TYPE_CHECKING

import numpy as np

from landscape.plots import style

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.axis import Axis

ROUND_STEPS = [1, 2, 5, 10]
GAP_EM = 0.6  # between two labels that stand side by side
UPRIGHT_EM = 1.3  # of an x axis for each name that is turned upright, with a little to spare
_SMALLEST_FONT_POINTS = 5  # to which names shrink so that all fit
_LOGARITHMIC_FROM = 30  # the ratio of the largest value to the smallest
_MOST_VALUES_NAMED = 12  # on a linear axis; more get round numbers
_SUPERSCRIPTS = str.maketrans("-0123456789", "⁻⁰¹²³⁴⁵⁶⁷⁸⁹")


def number(value: float, _: float | None = None) -> str:
    """A tick's label. Powers of ten are plain text, since formulas are slow to set and use smaller type."""
    if value == 0 or 1e-3 <= abs(value) < 1e6:
        return f"{value:.8g}".replace("-", "−")
    digits, exponent = f"{value:.5e}".split("e")
    digits = digits.rstrip("0").rstrip(".").replace("-", "−")
    power = "10" + str(int(exponent)).translate(_SUPERSCRIPTS)
    return power if digits == "1" else f"{digits}×{power}"


def font_points_of(axis: "Axis") -> float:
    """The size of its tick labels."""
    return float(axis.majorTicks[0].label1.get_fontsize())


def x_labels_height_points(ax: "Axes") -> float:
    """How far the tick labels reach below the axes."""
    first = ax.xaxis.majorTicks[0].label1
    if not first.get_visible():
        return 0
    measure = style.width_points if first.get_rotation() else style.height_points
    texts = ax.xaxis.get_major_formatter().format_ticks(list(ax.get_xticks()))
    return max((measure(text, font_points_of(ax.xaxis)) for text in texts), default=0)


def _is_x(axis: "Axis") -> bool:
    return axis is axis.axes.xaxis


def _ticks_at(axis: "Axis", places: np.ndarray, side_by_side: bool) -> None:
    """Ticks at those of the places whose labels fit."""
    from matplotlib import ticker

    from landscape.plots.locator import Uncrowded

    axis.set_major_locator(Uncrowded(ticker.FixedLocator(places.tolist()), side_by_side))


def _name_places(axis: "Axis", places: np.ndarray, names: list[str]) -> None:
    by_place = dict(zip(places.tolist(), names, strict=True))
    axis.set_major_formatter(lambda place, _: by_place.get(place, ""))


def _slot_points(places: np.ndarray, width_points: float) -> float:
    """The width that a name may take between its closest neighbours."""
    if places.size < 2:
        return width_points
    gap = np.diff(np.sort(places)).min()
    return width_points * gap / (np.ptp(places) + gap)


def unnamed_note(names: int, width_points: float) -> str:
    """A note if so many names do not all fit along an x axis, even in the smallest type."""
    if names * UPRIGHT_EM * _SMALLEST_FONT_POINTS <= width_points:
        return ""
    return f"Not all {names} names fit along the axis; select fewer, or draw a wider figure."


def names_across(ax: "Axes", places: np.ndarray, names: list[str], width_points: float, ordered: bool) -> None:
    """A name at each place of the x axis. Names that do not fit side by side are wrapped, or else turned upright.

    A reader can guess what lies between `ordered` values, so some of those may be skipped. Others shrink to fit.
    """
    size = font_points_of(ax.xaxis)
    names = [style.text(name) for name in names]
    slot = _slot_points(places, width_points)
    wrapped = [style.wrap(name, slot - GAP_EM * size, size) for name in names]
    too_wide = max(style.width_points(name, size) for name in wrapped) + GAP_EM * size > slot
    too_high = max(name.count("\n") for name in wrapped) > 2
    better_skipped = ordered and max(map(len, names)) <= 3
    upright = too_high or (too_wide and not better_skipped)

    if not upright:
        names = wrapped
    elif slot >= 2 * style.LINE_EM * size:  # there is space for two lines
        names = [style.wrap(name, 9 * size, size) for name in names]
    ax.xaxis.set_tick_params(labelrotation=90 if upright else 0)
    _name_places(ax.xaxis, places, names)

    if ordered or unnamed_note(len(names), width_points):
        _ticks_at(ax.xaxis, places, side_by_side=not upright)
    else:
        ax.xaxis.set_ticks(places)
        ax.xaxis.set_tick_params(labelsize=min(size, slot / UPRIGHT_EM))


def names_up(ax: "Axes", names: list[str], ordered: bool) -> None:
    """A name at 0, 1, 2 and so on of the y axis. Those of a few or of `ordered` values are wrapped."""
    size = font_points_of(ax.yaxis)
    names = [style.text(name) for name in names]
    if ordered or len(names) <= 4:
        names = [style.wrap(name, 8 * size, size) for name in names]
    places = np.arange(len(names))
    _name_places(ax.yaxis, places, names)
    _ticks_at(ax.yaxis, places, side_by_side=False)


def round_ticks(axis: "Axis", whole: bool = False) -> None:
    """Round numbers, as many as fit."""
    from matplotlib import ticker

    from landscape.plots.locator import Uncrowded

    candidates = ticker.MaxNLocator(6, steps=ROUND_STEPS, integer=whole)
    axis.set_major_locator(Uncrowded(candidates, side_by_side=_is_x(axis)))
    axis.set_major_formatter(number)


def log_ticks(axis: "Axis") -> None:
    """For an axis with a log scale: 1 and 3 times the powers of ten, or as many of those as fit."""
    from matplotlib import ticker

    from landscape.plots.locator import Uncrowded

    axis.set_major_locator(Uncrowded(ticker.LogLocator(subs=(1, 3), numticks=30), side_by_side=_is_x(axis)))
    axis.minorticks_off()
    axis.set_major_formatter(number)


def value_ticks(ax: "Axes", values: np.ndarray, names: list[str]) -> None:
    """An x axis with ticks at the values of a parameter, on a log scale if they span a factor of 30."""
    logarithmic = values.min() > 0 and values.max() >= _LOGARITHMIC_FROM * values.min()
    if logarithmic:
        ax.set_xscale("log")
        ax.xaxis.minorticks_off()
    is_tied = any("/" in name for name in names)
    if values.size > _MOST_VALUES_NAMED and not logarithmic and not is_tied:
        round_ticks(ax.xaxis, whole=values.dtype.kind in "iu")
        return
    by_value = dict(zip(values.tolist(), names, strict=True))
    ax.xaxis.set_major_formatter(lambda value, _: by_value.get(value) or number(value))
    _ticks_at(ax.xaxis, values, side_by_side=True)


def ticks_from_zero(axis: "Axis", values: np.ndarray) -> None:
    """For values of 0 and more: powers of ten beside the 0 if they span a factor of 30, and else round numbers."""
    positive = values[(values > 0) & np.isfinite(values)]
    if not positive.size or positive.max() <= _LOGARITHMIC_FROM * positive.min() or (values < 0).any():
        round_ticks(axis)
        return
    lowest = math.ceil(np.log10(positive.min()))
    highest = math.floor(np.log10(positive.max()))
    powers = 10.0 ** np.arange(lowest, highest + 1)
    set_scale = axis.axes.set_xscale if _is_x(axis) else axis.axes.set_yscale
    set_scale("symlog", linthresh=powers[0], linscale=max(0.7, powers.size / 6))
    _ticks_at(axis, np.append(0, powers), side_by_side=_is_x(axis))
    axis.minorticks_off()
    axis.set_major_formatter(number)
