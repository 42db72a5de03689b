"""Tables, figures and tests carry what is needed to read their numbers."""

import numpy as np
import pytest

import landscape
import models
from landscape.cubes.methods import methods

pytestmark = pytest.mark.filterwarnings("ignore:.*walks")


def test_an_infeasible_win_is_marked():
    plant, solvers = models.CHP(24, initial_temperature=60), {"exact": "exact", "full": lambda problem, goal: [2] * 24}
    with pytest.warns(UserWarning, match="2 of 4 runs returned an infeasible schedule"):
        cube = landscape.sweep(plant, {"solver": solvers}, objective=models.LoadBalancing(plant, 4.7), walks=0, runs=2)
    assert "feasible runs" in landscape.table(cube)
    assert "infeasible schedule" in landscape.table(cube, metrics="objective")
    with pytest.warns(UserWarning, match="infeasible schedule"):
        landscape.difference(cube, "objective", along="solver")


def test_correlations_do_not_pool_the_ways_of_measuring():
    plant, size = models.CHP(24, min_on_minutes=60), {"instances": 5, "steps": 50, "solver_options": {"iterations": 3}}
    both = landscape.rank_correlations(landscape.compare(plant, {"value": ["prefix", "repair"]}, workers=1, **size))
    alone = landscape.rank_correlations(landscape.compare(plant, {"value": ["repair"]}, workers=1, **size))
    assert both[both["value"] == "repair"].drop(columns="value").reset_index(drop=True).equals(alone)


def test_a_network_follows_the_neighbour_and_says_what_it_is_of():
    plant = models.CHP(10, levels=2, min_on_minutes=60, min_off_minutes=60)
    cube = landscape.sweep(plant, {"neighbour": ["plus_minus_one", "one_change"]}, walks=0, optima_network=True)
    alone = [len(landscape.optima_network(plant, neighbour=name).optima) for name in cube.neighbour.values]
    assert cube.local_optima.values.tolist() == alone != alone[::-1]
    assert "one random instance" in landscape.table(cube)
    default = landscape.analyze(plant, walks=0, optima_network=True)
    assert "Local optima of partial feasibility under one_change moves were found" in methods(default)


@pytest.mark.filterwarnings("ignore:the optima network was sampled")
def test_a_sampled_count_is_a_lower_bound():
    cube = landscape.sweep(models.NK, {"n": [6, 24]}, walks=0, optima_network={"evaluations": 2000})
    rows = landscape.table(cube, metrics="local_optima").splitlines()
    assert ["≥" in row for row in rows[2:4]] == [False, True]
    assert r"$\ge " in landscape.table(cube, metrics="local_optima", format="latex")


def test_a_share_says_whose_it_is():
    def note(**fixed):
        return landscape.table(
            landscape.sweep(models.CHP, {"store_kg": [5, 1500]}, fixed=fixed, walks=0, feasible_share=True)
        )

    assert "one random instance" in note(intervals=8)
    assert "one random instance" not in note(intervals=8, initial_temperature=60)
    assert "No schedule is feasible in 1 of 2 cells" in note(intervals=8, initial_temperature=60)


def test_combined_values_lose_the_first_parts_label_and_mixed_problems_are_told_apart():
    size = {"walks": 3, "steps": 30, "workers": 1}
    parts = [landscape.sweep(models.CHP(8), {"value": [value]}, **size) for value in ("prefix", "repair")]
    assert landscape.combine(parts).correlation_length.long_name == "correlation length λ"
    with pytest.warns(UserWarning, match="one kind"):
        mixed = landscape.sweep({"plant": models.CHP(8), "bits": landscape.Problem(np.sum, landscape.Bits(6))}, **size)
    assert "compare only cells of one kind" in landscape.table(mixed)


def test_a_tied_parameter_selects():
    cube = landscape.sweep(models.CHP, {("intervals", "store_kg"): [(8, 200), (16, 900)]}, walks=3, steps=30)
    assert landscape.table(cube, store_kg=900) == landscape.table(cube, intervals=16)
