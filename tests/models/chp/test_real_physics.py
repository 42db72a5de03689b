"""The loss to the room, the heat curve and the hold time, against a plant in joules and minutes."""

import itertools

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import landscape
import models
from models.chp.linear_program import solve_linear_program
from tests import reference


def keeps_the_rules(schedule, given):
    powers = [reference.power_kw(level, given["levels"]) for level in schedule]
    minutes = given["interval_minutes"]

    def finished_runs(values):
        """Value and minutes of each run but the last. The plant has long been off."""
        runs = [(value, len(list(run)) * minutes) for value, run in itertools.groupby(values)]
        return runs[:-1] if values[0] else runs[1:-1]

    if any(lasted < given["hold_minutes"] for _, lasted in finished_runs(powers)):
        return False
    if any(running and lasted < given["min_on_minutes"] for running, lasted in finished_runs([p > 0 for p in powers])):
        return False
    celsius = given["initial_temperature"]
    for power, demand_kw in zip(powers, given["heat_demand_kw"], strict=True):
        heat_kw = power * 12.6 / 4.7
        if power and given["min_heat_kw"] is not None:
            heat_kw = np.interp(power, [1.3, 4.7], [given["min_heat_kw"], 12.6])
        loss_kw = 1.5 / 24 + given["loss_kw_per_kelvin"] * (celsius - 20)
        celsius += (heat_kw - demand_kw - loss_kw) * 60_000 * minutes / (given["store_kg"] * 4186)
        if not 50 <= celsius <= 70:
            return False
    return True


def feasible_schedules(given):
    everything = reference.all_schedules(given["intervals"], given["levels"]).tolist()
    return [schedule for schedule in everything if keeps_the_rules(schedule, given)]


PLANTS = st.fixed_dictionaries(
    {
        "intervals": st.just(5),
        "interval_minutes": st.just(15),
        "levels": st.integers(2, 4),
        "store_kg": st.just(200),
        "initial_temperature": st.integers(52, 68),
        "heat_demand_kw": st.lists(st.integers(0, 7), min_size=5, max_size=5),
        "loss_kw_per_kelvin": st.sampled_from([0.002, 0.05]),
        "min_heat_kw": st.sampled_from([None, 1, 6]),
        "hold_minutes": st.sampled_from([20, 45]),
        "min_on_minutes": st.sampled_from([0, 60]),
    }
)


def test_energy_balance_by_hand():
    # 4.7 kW of heat less 2 of demand and 0.01 × 40 of loss is 8,280 kJ in an hour, into 6,279 kJ/K.
    engine = {"min_power_kw": 1.5, "min_heat_kw": 4.7, "rated_heat_kw": 12.5}
    plant = models.CHP(2, 60, 4, 60, heat_demand_kw=2, standby_loss_kwh_per_day=0, loss_kw_per_kelvin=0.01, **engine)
    temperatures = plant.explain([1, 2]).states["temperature"]
    assert temperatures[1] == pytest.approx(60 + 8280 / 6279)
    halfway_kw = 8.6 - 2 - 0.01 * (temperatures[1] - 20)
    assert temperatures[2] == pytest.approx(temperatures[1] + halfway_kw * 3600 / 6279)


def test_each_detail_works_alone():
    def after(level, **details):
        plant = models.CHP(1, 60, 3, 60, heat_demand_kw=0, standby_loss_kwh_per_day=0, **details)
        return (plant.explain([level]).states["temperature"][1] - 60) * 6279 / 3600

    assert after(0, loss_kw_per_kelvin=0.01, room_temperature=10) == pytest.approx(-0.5)
    assert [after(level, min_heat_kw=5) for level in range(3)] == pytest.approx([0, 5, 12.6])
    held = models.CHP(4, initial_temperature=60, hold_minutes=30)
    assert str(held.explain([0, 1, 2, 2])) == "violates hold_time in interval 2"
    assert held.explain([0, 1, 1, 2]).feasible


def test_the_default_plant_has_none_of_it():
    assert models.CHP().state_names == ("temperature",)
    assert len(models.CHP(min_on_minutes=60, hold_minutes=15).state_names) == 3
    assert "hold_time" not in models.CHP().constraints


@settings(max_examples=40)
@given(PLANTS, st.integers(0, 2**32))
def test_verdicts_counts_and_optima_equal_enumeration(given, seed):
    plant = models.CHP(**given)
    feasible = feasible_schedules(given)
    everything = reference.all_schedules(5, given["levels"])
    assert everything[plant(everything) == 1].tolist() == feasible
    assert 10 ** landscape.state_graph(plant).log10_count == pytest.approx(len(feasible))
    costs = np.random.default_rng(seed).random((5, given["levels"]))
    solved = solve_linear_program(plant, costs, 60, 1e-9)
    assert solved.closed
    cheapest = min(feasible, key=lambda schedule: costs[range(5), schedule].sum(), default=None)
    assert (None if solved.schedule is None else solved.schedule.tolist()) == cheapest


def test_a_fleet_keeps_each_plants_physics():
    plain = {"intervals": 3, "interval_minutes": 15, "levels": 3, "store_kg": 150, "heat_demand_kw": [4, 4, 4]}
    plain |= {"initial_temperature": 56, "min_on_minutes": 0}
    plain |= {"loss_kw_per_kelvin": 0, "min_heat_kw": None, "hold_minutes": 0}
    real = plain | {"loss_kw_per_kelvin": 0.05, "min_heat_kw": 6, "hold_minutes": 30}
    fleet = models.Fleet([models.CHP(**real), models.CHP(**plain)], feed_in_limit_kw=6)
    pairs = itertools.product(feasible_schedules(real), feasible_schedules(plain))
    expected = [one + other for one, other in pairs if (2, 2) not in zip(one, other, strict=True)]
    everything = reference.all_schedules(6, 3)
    assert everything[fleet(everything) == 1].tolist() == expected
    assert 10 ** landscape.state_graph(fleet).log10_count == pytest.approx(len(expected))
    assert fleet.explain([1, 2, 2, 0, 0, 0]).constraint == "hold_time"
    assert fleet.explain([1, 1, 2, 1, 1, 2]).constraint == "feed_in_limit"


@pytest.mark.parametrize(
    ("given", "cause"),
    [
        ({"loss_kw_per_kelvin": -1}, "loss_kw_per_kelvin must be at least 0"),
        ({"loss_kw_per_kelvin": 8}, "divide it by 1000"),
        ({"min_heat_kw": 13}, "min_heat_kw must be between 0 and 12.6"),
        ({"min_heat_kw": 5, "min_power_kw": 4.7}, "cannot differ"),
        ({"hold_minutes": 60, "min_power_kw": 4.7}, "levels that differ in power"),
    ],
)
def test_bad_input_names_its_cause(given, cause):
    with pytest.raises(ValueError, match=cause):
        models.CHP(**given)
