"""The colony against the same algorithm in plain Python, and the cost of the hardness estimate."""

import itertools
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

Weights = dict[int, list[float]]  # of one interval's levels, by the level before
Taus = dict[tuple[int, int], float]  # one interval's pheromone above the minimum, by (level before, level)


def _choose(weights: list[float], greedy: bool, rng: random.Random) -> int:
    if not greedy:
        return rng.choices(range(len(weights)), weights)[0]
    heaviest = max(weights)
    return rng.choice([level for level, weight in enumerate(weights) if weight == heaviest])


def _python_ant(plant: models.CHP, data: Record, weights: list[Weights], rng: random.Random) -> list[int]:
    """One ant's feasible schedule, by depth-first search."""
    path: list[int] = []
    untried: list[list[float]] = []  # for each interval reached, the weights of the levels left
    states = [plant.initial_state.tolist()]
    even = [1.0] * plant.levels
    while len(path) < plant.intervals:
        interval = len(path)
        if len(untried) == interval:
            before = path[-1] if path else 0
            untried.append(weights[interval].get(before, even).copy())
        left = untried[-1]
        greedy = rng.random() < TUNED["gamma"]
        while any(left):
            level = _choose(left, greedy, rng)
            left[level] = 0.0
            state = states[-1].copy()
            if not step(state, interval, level, data):
                path.append(level)
                states.append(state)
                break
        else:  # a dead end
            del path[-1], states[-1], untried[-1]
    return path


def _deposited(taus: Taus, edge: tuple[int, int], deposit: float) -> Taus:
    """One interval's pheromone after evaporation and a deposit on one edge."""
    rho = TUNED["rho"]
    mu = TUNED["mu"]
    evaporated = {known: tau * (1 - rho) for known, tau in {edge: mu, **taus}.items()}
    evaporated[edge] += rho * deposit
    return {known: tau for known, tau in evaporated.items() if tau > mu}


def _weights_of(taus: Taus, levels: int) -> Weights:
    weights: Weights = {}
    for (before, level), tau in taus.items():
        weights.setdefault(before, [1.0] * levels)[level] = (tau / TUNED["mu"]) ** TUNED["alpha"]
    return weights


def python_colony(plant: models.CHP, target_kw: list[float], iterations: int = 1000, seed: int = 0) -> float:
    """The best distance that ten ants find, with lists and dicts only."""
    rng = random.Random(seed)
    power_kw = plant.level_power_kw.tolist()
    data = plant.data._replace(cooling_kelvin=plant.data.cooling_kelvin.tolist())
    pheromone: list[Taus] = [{} for _ in target_kw]
    weights: list[Weights] = [{} for _ in target_kw]

    def distance(path: list[int]) -> float:
        return math.dist([power_kw[level] for level in path], target_kw)

    best = math.inf
    for _ in range(iterations):
        paths = [_python_ant(plant, data, weights, rng) for _ in range(10)]
        leader = min(paths, key=distance)
        nearest = distance(leader)
        best = min(best, nearest)
        deposit = 1 / max(nearest / (plant.intervals * power_kw[-1]), 1e-6)
        for interval, edge in enumerate(itertools.pairwise([0, *leader])):
            pheromone[interval] = _deposited(pheromone[interval], edge, deposit)
            weights[interval] = _weights_of(pheromone[interval], plant.levels)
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
        estimates = partial(_for_each, landscape.hardness, problems, goals)
        runs = partial(_for_each, landscape.solvers.ant_colony, problems, goals)
        ours, theirs, *_ = race(estimates, runs, rounds=2)
        yield Row(f"hardness of 10 {family}", ours, "their colony runs", theirs, f"{ours / theirs:.1%} of it")
