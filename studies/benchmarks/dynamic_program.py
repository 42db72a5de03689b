"""A plant's best day as a dynamic program for didppy, a general solver of such programs."""

from typing import Any

import numpy as np

import models

_UNITS_A_KW = 10  # the powers of four levels are whole tenths of a kW, so equal sums are equal states


def _model(plant: models.CHP, profits: np.ndarray) -> Any:
    """The state is the interval, the sum of the powers so far, whether the plant runs, and how long it must stay so."""
    import didppy

    units = np.rint(plant.level_power_kw * _UNITS_A_KW).astype(int).tolist()
    data = plant.data
    without_plant = plant.initial_state[0] - np.cumsum(data.cooling_kelvin)
    kelvin_a_unit = data.kelvin_per_kw / _UNITS_A_KW
    least_units = np.ceil((data.coldest - without_plant) / kelvin_a_unit).astype(int)
    most_units = np.floor((data.hottest - without_plant) / kelvin_a_unit).astype(int)
    has_run_times = max(data.min_on_intervals, data.min_off_intervals) > 1

    model = didppy.Model(maximize=True, float_cost=True)
    intervals = model.add_object_type(number=plant.intervals + 1)
    interval = model.add_element_var(object_type=intervals, target=0)
    produced = model.add_int_var(target=0)
    running = model.add_int_var(target=0)
    locked = model.add_int_var(target=0)
    least = model.add_int_table([*least_units.tolist(), 0])
    most = model.add_int_table([*most_units.tolist(), 0])
    model.add_base_case([interval == plant.intervals])
    best_rest = np.cumsum(profits.max(axis=1)[::-1])[::-1]
    model.add_dual_bound(model.add_float_table([*best_rest.tolist(), 0.0])[interval])

    for level, power in enumerate(units):
        after = produced + power
        conditions = [after >= least[interval], after <= most[interval]]
        effects: list[Any] = [(interval, interval + 1), (produced, after)]
        if has_run_times:
            runs = int(level > 0)
            new_lock = int(data.min_on_intervals if runs else data.min_off_intervals) - 1
            conditions.append((running == runs) | (locked == 0))
            effects.append((running, runs))
            effects.append((locked, (running == runs).if_then_else(didppy.max(locked - 1, 0), new_lock)))
        profit = model.add_float_table([*profits[:, level].tolist(), 0.0])[interval]
        cost = profit + didppy.FloatExpr.state_cost()
        model.add_transition(didppy.Transition(str(level), cost=cost, preconditions=conditions, effects=effects))
    return model


def best_profit(plant: models.CHP, profits: np.ndarray, solver: str) -> float:
    """The optimum for `profits` (interval, level), as the didppy solver of this name proves it."""
    import didppy

    solution = getattr(didppy, solver)(_model(plant, profits), quiet=True).search()
    if not solution.is_optimal:
        raise ValueError(f"didppy's {solver} ended without a proof")
    return solution.cost
