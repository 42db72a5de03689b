"""A plant's optimum as a mixed-integer linear program with one binary for each interval and level.

The binary x[t, l] is 1 if the plant runs at level l in interval t. Every constraint is a matrix over the intervals
times (in Kronecker's sense) one over the levels. "One level in each interval" is the identity times a row of ones.
"""

import math
from collections.abc import Iterator
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from landscape.support.limits import MAX_BYTES
from models.chp.plant import CHP

if TYPE_CHECKING:
    from scipy.optimize import LinearConstraint
    from scipy.sparse import sparray

_INFEASIBLE = 2  # a status of scipy.optimize.milp
_MARGINS_KELVIN = (0.0, 1e-4)  # the solver's own tolerance may let the store pass a limit by a hair


class Solved(NamedTuple):
    """What HiGHS found, in terms of the costs that it was given."""

    schedule: np.ndarray | None  # feasible by the plant's own step
    bound: float
    closed: bool  # whether the gap was closed or, without a schedule, nothing is feasible


def _rows(over_intervals: "np.ndarray | sparray", over_levels: np.ndarray) -> "sparray":
    """Rows of coefficients for the binaries, which are ordered by interval and then by level."""
    from scipy import sparse

    return sparse.kron(sparse.coo_array(over_intervals), np.atleast_2d(over_levels).astype(float), format="csr")


def _store_limits(plant: CHP, margin_kelvin: float) -> "LinearConstraint":
    """The temperature is that of a store left alone, plus what is left of the heat of all intervals so far."""
    from scipy.linalg import toeplitz
    from scipy.optimize import LinearConstraint
    from scipy.signal import lfilter

    data = plant.data
    kept_share = 1 - data.loss_share
    initial_temperature = plant.initial_state[0]
    # The loss is that of the initial temperature, less `loss_share` of all that the store has cooled since.
    cooling_kelvin = data.cooling_kelvin + data.loss_share * (initial_temperature - data.room_temperature)
    left_alone = initial_temperature - lfilter([1], [1, -kept_share], cooling_kelvin)

    running = plant.level_power_kw > 0
    heating_kelvin = plant.level_power_kw * data.kelvin_per_kw + np.where(running, data.running_kelvin, 0)
    kept_since = np.tril(toeplitz(kept_share ** np.arange(plant.intervals)))  # (now, when the heat was made)
    return LinearConstraint(
        _rows(kept_since, heating_kelvin),
        data.coldest + margin_kelvin - left_alone,
        data.hottest - margin_kelvin - left_alone,
    )


def _change_less_later(intervals: int, duration: float) -> Iterator["sparray"]:
    """The rows y[t] − y[t − 1] − y[t + ahead] for each `ahead` within the duration, where y[−1] is 0.

    If they are at most 0, a y that turns to 1 stays 1 for the duration. If at least −1, one that turns to 0 stays 0.
    """
    from scipy import sparse

    change = (sparse.eye_array(intervals) - sparse.eye_array(intervals, k=-1)).tocsr()
    for ahead in range(1, min(int(duration), intervals)):
        later = sparse.eye_array(intervals - ahead, intervals, k=ahead)
        yield change[: intervals - ahead] - later


def _switching_limits(plant: CHP) -> Iterator["LinearConstraint"]:
    """Run times, the hold time and the ramp."""
    from scipy import sparse
    from scipy.optimize import LinearConstraint

    data = plant.data
    power_kw = plant.level_power_kw
    running = power_kw > 0
    each_level = np.eye(plant.levels)
    for rows in _change_less_later(plant.intervals, data.min_on_intervals):
        yield LinearConstraint(_rows(rows, running), ub=0)
    for rows in _change_less_later(plant.intervals, data.min_off_intervals):
        yield LinearConstraint(_rows(-rows, running), ub=1)
    for rows in _change_less_later(plant.intervals, data.hold_intervals):
        # The first row is left out: the plant was off before, so being off in the first interval is no change.
        yield LinearConstraint(_rows(rows, each_level)[1:], ub=0)

    too_steep = np.abs(power_kw[:, None] - power_kw) > data.ramp_kw
    too_steep &= running & running[:, None]
    if too_steep.any():
        level_before = _rows(sparse.eye_array(plant.intervals, k=-1), each_level)
        too_far_now = _rows(sparse.eye_array(plant.intervals), too_steep)
        yield LinearConstraint(level_before + too_far_now, ub=1)


def solve_linear_program(plant: CHP, costs: np.ndarray, seconds: float, gap: float) -> Solved:
    """Minimise `costs` (interval, level) with HiGHS, until the relative `gap` is closed or the `seconds` are over."""
    from scipy import sparse
    from scipy.optimize import Bounds, LinearConstraint, milp

    unit = np.ptp(costs, axis=1).mean() * 1e-3 or 1.0  # keeps the solver's absolute tolerances out of the result
    one_level = LinearConstraint(_rows(sparse.eye_array(plant.intervals), np.ones(plant.levels)), 1, 1)
    switching_limits = list(_switching_limits(plant))
    bound = -math.inf
    for margin_kelvin in _MARGINS_KELVIN:
        result = milp(
            costs.ravel() / unit,
            constraints=[one_level, _store_limits(plant, margin_kelvin), *switching_limits],
            integrality=1,
            bounds=Bounds(0, 1),
            options={"time_limit": seconds, "mip_rel_gap": gap},
        )
        is_same_problem = margin_kelvin == 0  # with a margin it is another, which proves nothing about this one
        if result.x is None:
            return Solved(None, bound, is_same_problem and result.status == _INFEASIBLE)
        if is_same_problem:
            bound = result.mip_dual_bound * unit
        schedule = result.x.reshape(costs.shape).argmax(axis=1)
        if plant(schedule) == 1:
            return Solved(schedule, bound, is_same_problem and result.success)
    return Solved(None, bound, False)


def fits_in_memory(plant: CHP) -> bool:
    """Whether the program may be built: the store's balance takes a row of all earlier choices for each interval."""
    return 40 * plant.intervals**2 * plant.levels <= MAX_BYTES
