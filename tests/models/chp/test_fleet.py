import numpy as np
import pytest

import models
from landscape.solvers import ant_colony
from studies.reproduce import scenarios
from tests import reference

SHARED = {"intervals": 3, "interval_minutes": 15, "store_kg": 150, "heat_demand_kw": [4, 4, 4]}
PAIR = [
    SHARED | {"levels": 3, "initial_temperature": 55, "min_on_minutes": 30},
    SHARED | {"levels": 2, "initial_temperature": 57},
]


def test_feasibility_and_optimum_equal_enumeration(uncompiled):
    fleet = models.Fleet([models.CHP(**given) for given in PAIR], feed_in_limit_kw=6)
    totals = {}
    for one in reference.feasible_schedules(PAIR[0]).tolist():
        for other in reference.feasible_schedules(PAIR[1]).tolist():
            totals[*one, *other] = np.array(
                [reference.power_kw(a, 3) + reference.power_kw(b, 2) for a, b in zip(one, other, strict=True)]
            )
    allowed = {x: total for x, total in totals.items() if total.max() <= 6}
    assert 0 < len(allowed) < len(totals)
    everything = [x for x in reference.all_schedules(6, 3) if x[3:].max() < 2]
    assert {tuple(x) for x in everything if fleet(x) == 1} == allowed.keys()
    run = ant_colony(fleet, models.LoadBalancing(fleet, [9, 2, 5]), iterations=20, local_search=True)
    assert run.objective == pytest.approx(min(np.linalg.norm(total - [9, 2, 5]) for total in allowed.values()))


@pytest.mark.slow
def test_ten_plants_under_a_tight_limit():
    fleet = models.Fleet(scenarios.fleet("constrained").plants, feed_in_limit_kw=16)
    run = ant_colony(fleet, models.LoadBalancing(fleet, 20), iterations=2, max_backtracks=5000)
    assert fleet.power_kw(run.schedule).sum(axis=0).max() <= 16
    for plant, schedule, temperature in zip(
        fleet.plants, run.schedule.reshape(10, 96), run.problem.data.temperatures, strict=True
    ):
        given = plant.parameters | {"initial_temperature": temperature, "heat_demand_kw": plant.heat_demand_kw}
        assert reference.feasible_prefix(schedule.tolist(), given) == 96


def test_plants_must_share_their_intervals():
    with pytest.raises(ValueError, match="must share intervals"):
        models.Fleet([models.CHP(), models.CHP(intervals=8)])
