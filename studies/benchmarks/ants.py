"""The colony against the same algorithm in plain Python, and the cost of the hardness estimate."""

import math
import random
from collections.abc import Callable, Iterator, Sequence
from functools import partial

import numpy as np

import landscape
import models
from landscape.problems.records import Record
from landscape.solvers.goals import goal_of, hidden_target
from models.chp.physics import step
from studies.benchmarks.timing import Row, agree_in_mean, faster, race
from studies.reproduce import scenarios
from studies.reproduce.link import FAMILIES, FIRST_NUMBER
from studies.reproduce.paper import TUNED


def _python_ant(
    plant: models.CHP, data: Record, weights: list[dict[int, list[float]]], rng: random.Random
) -> list[int]:
    path: list[int] = []
    untried: list[list[float]] = []
    states, even = [plant.initial_state.tolist()], [1.0] * plant.levels
    while (interval := len(path)) < plant.intervals:
        if len(untried) == interval:
            untried.append(weights[interval].get(path[-1] if path else 0, even).copy())
        left, greedy = untried[-1], rng.random() < TUNED["gamma"]
        while (heaviest := max(left)) > 0:
            if greedy:
                level = rng.choice([level for level, weight in enumerate(left) if weight == heaviest])
            else:
                level = rng.choices(range(len(left)), left)[0]
            state, left[level] = states[-1].copy(), 0.0
            if not step(state, interval, level, data):
                path.append(level)
                states.append(state)
                break
        else:
            del path[-1], states[-1], untried[-1]
    return path


def python_colony(plant: models.CHP, target_kw: list[float], iterations: int = 1000, seed: int = 0) -> float:
    """The best distance that ten ants find, with lists and dicts only."""
    rng, power_kw, best = random.Random(seed), plant.level_power_kw.tolist(), math.inf
    data = plant.data._replace(cooling_kelvin=plant.data.cooling_kelvin.tolist())
    rho, mu, alpha = TUNED["rho"], TUNED["mu"], TUNED["alpha"]
    pheromone: list[dict[tuple[int, int], float]] = [{} for _ in target_kw]
    weights: list[dict[int, list[float]]] = [{} for _ in target_kw]
    for _ in range(iterations):
        paths = [_python_ant(plant, data, weights, rng) for _ in range(10)]
        distances = [math.dist([power_kw[level] for level in path], target_kw) for path in paths]
        path, best = paths[distances.index(min(distances))], min(best, *distances)
        deposit = 1 / max(min(distances) / (plant.intervals * power_kw[-1]), 1e-6)
        for interval, edge in enumerate(zip([0, *path], path, strict=False)):
            taus = {known: tau * (1 - rho) for known, tau in {edge: mu, **pheromone[interval]}.items()}
            taus[edge] += rho * deposit
            pheromone[interval], weights[interval] = {known: tau for known, tau in taus.items() if tau > mu}, {}
            for (before, level), tau in pheromone[interval].items():
                weights[interval].setdefault(before, [1.0] * plant.levels)[level] = (tau / mu) ** alpha
    return best


def _for_each(call: Callable[..., object], problems: Sequence[object], goals: Sequence[object]) -> list[object]:
    return list(map(call, problems, goals))


def rows() -> Iterator[Row]:
    plants = [scenarios.plant("constrained", levels=4).instance(0, index) for index in range(6)]
    cases = [(plant, hidden_target(plant, np.random.default_rng(index))) for index, plant in enumerate(plants)]
    ours, theirs, found, expected = race(
        lambda: [landscape.solvers.ant_colony(plant, goal).objective for plant, goal in cases],
        lambda: [python_colony(plant, goal.target.tolist()) for plant, goal in cases],
        rounds=2,
    )
    agree_in_mean("the ants", np.array(found), np.array(expected))
    yield faster("10,000 ants at d = 96", ours / len(cases), "plain Python", theirs / len(cases))

    for family, (factory, objective) in FAMILIES.items():
        problems = [factory(number, 96).instance() for number in range(FIRST_NUMBER, FIRST_NUMBER + 10)]
        goals = [goal_of(objective, problem, 0, 0) for problem in problems]
        ours, theirs, *_ = race(
            *(partial(_for_each, call, problems, goals) for call in (landscape.hardness, landscape.solvers.ant_colony)),
            rounds=2,
        )
        yield Row(f"hardness of 10 {family}", ours, "their colony runs", theirs, f"{ours / theirs:.1%} of it")
