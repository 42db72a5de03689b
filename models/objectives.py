"""Objectives on electrical power, for any stepwise problem that has a power for each level."""

import numpy as np
from numpy.typing import ArrayLike

from landscape import Stepwise
from landscape.problems.protocols import Powered
from landscape.solvers import Objective
from landscape.support.checks import real
from models.timing import per_interval


def _powered(model: Stepwise) -> Powered:
    if not isinstance(model, Powered):
        raise ValueError(
            f"{type(model).__name__} has no power_table; give it power_kw= and interval_minutes=, or use "
            "landscape.solvers.Objective or a function"
        )
    return model


def _on_intervals(model: Powered, name: str, values: ArrayLike, quantity: str) -> np.ndarray:
    """The user's values as one for each interval of the model's horizon."""
    start = getattr(model, "start", None)
    plants = len(model.power_table) / model.horizon  # a fleet's table lists one plant after another
    most_kw = np.abs(model.power_table).max() * plants
    return per_interval(
        name, values, quantity, start, model.horizon, model.interval_minutes, model=model, most_kw=most_kw
    )


def _money_table(model: Powered, rates: np.ndarray) -> np.ndarray:
    """The energy of each (interval, level) times the interval's rate."""
    rate_of_row = np.resize(rates, len(model.power_table))  # repeated for each plant of a fleet
    return model.power_table * rate_of_row[:, None] * model.interval_minutes / 60


class LoadBalancing(Objective):
    """The Euclidean distance in kW between the power and a target; minimised.

    Parameters
    ----------
    plant : Stepwise
        Any problem with a power for each level.
    target_kw : float, array or Series
        One number, one for each interval, or a Series that is cut from the plant's `start` on.

    Examples
    --------
    >>> import models
    >>> print(models.LoadBalancing(models.CHP(intervals=2), [3, 4])([0, 0]))
    5.0
    """

    units = "kW"

    def __init__(self, plant: Stepwise, target_kw: ArrayLike) -> None:
        model = _powered(plant)
        super().__init__(model.power_table, _on_intervals(model, "target_kw", target_kw, "power"))


class Cost(Objective):
    """Energy times price (Eq. 17 of Bremer and Lehnhoff, 2021); minimised.

    Parameters
    ----------
    plant : Stepwise
        Any problem with a power for each level.
    prices : float, array or Series
        In EUR/kWh, for all intervals or for each. A Series has its own unit, and is cut from the plant's `start` on.

    Examples
    --------
    >>> import models
    >>> print(models.Cost(models.CHP(intervals=2, interval_minutes=60), [1, 3])([2, 0]))
    4.7
    """

    units = "EUR"

    def __init__(self, plant: Stepwise, prices: ArrayLike) -> None:
        model = _powered(plant)
        self.prices = _on_intervals(model, "prices", prices, "price")
        super().__init__(_money_table(model, self.prices))


class PriceShortfall(Objective):
    """Energy times the price's distance to the highest price (Eq. 18); minimised. It also rewards producing less.

    Parameters
    ----------
    plant, prices
        As for `Cost`.

    Examples
    --------
    >>> import models
    >>> print(models.PriceShortfall(models.CHP(intervals=2, interval_minutes=60), [1, 3])([2, 2]))
    9.4
    """

    units = "EUR"

    def __init__(self, plant: Stepwise, prices: ArrayLike) -> None:
        model = _powered(plant)
        self.prices = _on_intervals(model, "prices", prices, "price")
        super().__init__(_money_table(model, self.prices.max() - self.prices))


class Profit(Objective):
    """Revenue less running costs; maximised.

    Parameters
    ----------
    plant, prices
        As for `Cost`.
    running_cost : float
        In EUR for each kWh.

    Examples
    --------
    >>> import models
    >>> print(models.Profit(models.CHP(intervals=2, interval_minutes=60), [1, 3], running_cost=1)([2, 2]))
    9.4
    """

    units = "EUR"

    def __init__(self, plant: Stepwise, prices: ArrayLike, running_cost: float = 0.0) -> None:
        model = _powered(plant)
        self.prices = _on_intervals(model, "prices", prices, "price")
        margins = self.prices - real("running_cost", running_cost)
        super().__init__(_money_table(model, margins), maximize=True)
