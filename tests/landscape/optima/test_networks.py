import itertools
from collections import Counter

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from matplotlib.figure import Figure

import landscape
import models
from landscape.api.networks import optima_network
from landscape.cubes.network_caveats import network_caveats
from landscape.measures.network import NetworkMeasure
from landscape.sweeps.run import run_measure

GRID = landscape.Grid(levels=[3, 2, 4, 3])
CASES = [
    (landscape.Bits(7), "one_change"),
    (GRID, "one_change"),
    (landscape.Grid(levels=[9, 8]), "plus_minus_one"),
    (landscape.Grid(levels=[2, 7, 6]), "plus_minus_one_wrap"),
    *((landscape.Permutations(5), name) for name in ("swap", "insert", "reverse")),
]
COUNTS = ("local_optima", "global_optima", "funnels", "network_edges", "feasible_islands")


def all_points(space):
    if isinstance(space, landscape.Permutations):
        return list(itertools.permutations(range(space.dimension)))
    return list(itertools.product(*map(range, space.counts)))


def neighbours(point, space, name):
    if name == "one_change":
        found = {(*point[:i], level, *point[i + 1 :]) for i, count in enumerate(space.counts) for level in range(count)}
    elif name.startswith("plus"):
        near = [
            [(x + s) % count for s in (-1, 0, 1) if "wrap" in name or 0 <= x + s < count]
            for x, count in zip(point, space.counts.tolist(), strict=True)
        ]
        found = set(itertools.product(*near))
    else:
        found = set()
        for i, j in itertools.permutations(range(len(point)), 2):
            other = list(point)
            if name == "swap":
                other[i], other[j] = other[j], other[i]
            elif name == "insert":
                other.insert(j, other.pop(i))
            else:
                other[i : j + 1] = other[i : j + 1][::-1]
            found.add(tuple(other))
    return found - {point}


def layers(sources, step):
    seen = layer = set(sources)
    while layer:
        yield layer
        layer = {other for one in layer for other in step(one)} - seen
        seen = seen | layer


def closure(source, step):
    return frozenset().union(*layers([source], step))


def plain_network(space, name, cost, feasible):
    """The definitions, spelled out on sets. An optimum is known by its first point."""
    near = {point: neighbours(point, space, name) for point in cost}
    level = {point: [other for other in near[point] if cost[other] == cost[point]] for point in cost}
    exits = {point for point in cost if any(cost[other] < cost[point] for other in near[point])}

    def climb(point):
        for layer in layers([point], level.get):
            if layer & exits:
                return climb(min(near[min(layer & exits)], key=lambda other: (cost[other], other)))
        return min(closure(point, level.get))

    end = {point: climb(point) for point in cost}
    plateaus = {top: closure(top, level.get) for top in set(end.values())}
    edges = {}
    for top, plateau in plateaus.items():
        ring = set().union(*itertools.islice(layers(plateau, near.get), 1, 3))
        edges |= {(top, to): (n, n / len(ring)) for to, n in Counter(map(end.get, ring)).items() if to != top}
    down = {top: [b for a, b in edges if a == top and cost[b] <= cost[a]] for top in plateaus}
    reach = {top: closure(top, down.get) for top in plateaus}
    return {
        "optima": {top: (size, len(plateaus[top])) for top, size in Counter(end.values()).items()},
        "edges": edges,
        "bottoms": {min(reach[top]) for top in reach if all(top in reach[other] for other in reach[top])},
        "global_funnel": np.mean([min(map(cost.get, reach[top])) == min(cost.values()) for top in reach]),
        "islands": sorted(map(len, {closure(one, lambda p: near[p] & feasible) for one in feasible}), reverse=True),
    }


def tables(network):
    tops = list(map(tuple, network.points.tolist()))
    sizes = network.optima[["basin_size", "plateau_size"]].itertuples(index=False, name=None)
    return {
        "optima": dict(zip(tops, sizes, strict=True)),
        "edges": {(tops[a], tops[b]): (n, weight) for a, b, n, weight in network.edges.itertuples(index=False)},
        "bottoms": {tops[bottom] for bottom in network.funnels["bottom"]},
        "global_funnel": network.measures["global_funnel_share"],
        "islands": [] if network.islands is None else network.islands["size"].tolist(),
    }


def random_problem(space, seed, levels, constrained):
    rng, points = np.random.default_rng(seed), all_points(space)
    value = dict(zip(points, rng.integers(levels, size=len(points)).tolist(), strict=True))
    excess = dict(zip(points, (rng.integers(8, size=len(points)) * constrained).tolist(), strict=True))
    violation = (lambda x: excess[tuple(x)]) if constrained else None
    problem = landscape.Problem(lambda x: value[tuple(x)], space, violation=violation, maximize=seed % 2, batched=False)
    cost = {point: (excess[point], -value[point] if seed % 2 else value[point]) for point in points}
    return problem, cost, {point for point in points if constrained and not excess[point]}


def assert_part_of(sample, exact):
    part, whole = tables(sample), tables(exact)
    for name in COUNTS:
        assert not sample.measures.get(name, 0) > exact.measures.get(name, 0), name
    for top, confirmed in zip(map(tuple, sample.points.tolist()), sample.optima["confirmed"], strict=True):
        assert not confirmed or part["optima"][top][1] == whole["optima"][top][1]
    for pair, (count, weight) in part["edges"].items():
        assert count <= whole["edges"][pair][0]
        assert np.isnan(weight) or (count, weight) == whole["edges"][pair]
    assert part["bottoms"] <= whole["bottoms"]
    assert Counter(part["islands"]) <= Counter(whole["islands"])


@pytest.mark.parametrize(("space", "name"), CASES)
@settings(max_examples=6, deadline=None, derandomize=True)
@given(seed=st.integers(0, 999), levels=st.sampled_from([10**9, 12, 5, 2, 1]), constrained=st.booleans())
def test_networks_equal_a_plain_enumeration(space, name, seed, levels, constrained):
    problem, cost, feasible = random_problem(space, seed, levels, constrained)
    exact = optima_network(problem, neighbour=name)
    assert tables(exact) == plain_network(space, name, cost, feasible)
    limits = {"plateau_limit": (3, 200)[seed % 3 > 0], "evaluations": (300, 10_000)[seed % 5 > 0]}
    assert_part_of(optima_network(problem, neighbour=name, method="sample", starts=20, seed=seed, **limits), exact)


def bounded_sum(state, interval, level, data):
    state[0] += data.steps[interval, level]
    return 1 if abs(state[0]) > 2 else 0


def test_stepwise_networks_equal_a_plain_enumeration():
    for seed in range(6):
        steps = np.random.default_rng(seed).integers(-4, 5, (5, 3))
        problem = landscape.Stepwise(bounded_sum, [0], intervals=5, levels=3, data={"steps": steps})
        points = all_points(problem.space)
        cost = dict(zip(points, -problem(points), strict=True))
        exact = optima_network(problem)
        assert tables(exact) == plain_network(problem.space, "one_change", cost, {p for p in cost if cost[p] == -1})
        sample = optima_network(problem, method="sample", starts=60)
        assert_part_of(sample, exact)
        assert (
            sample.global_basin_share_ci[0] <= exact.measures["global_basin_share"] <= sample.global_basin_share_ci[1]
        )


def test_a_long_sample_finds_the_whole_network():
    problem = models.NK(9, 4)
    exact, sample = optima_network(problem), optima_network(problem, method="sample", starts=2000)
    assert tables(sample)["bottoms"] == tables(exact)["bottoms"]
    np.testing.assert_array_equal(sample.points, exact.points)
    np.testing.assert_allclose(sample.optima["basin_share"].fillna(0), exact.optima["basin_share"], atol=0.03)


def test_basin_intervals_cover_where_most_optima_are_met_once():
    problem = models.NK(15, 14)
    exact, sample = optima_network(problem), optima_network(problem, method="sample", starts=30, evaluations=8000)
    truth = dict(zip(map(bytes, exact.points), exact.optima["basin_share"], strict=True))
    found = sample.optima[sample.optima["confirmed"]]
    shares = np.array([truth[bytes(point)] for point in sample.points[found.index]])
    assert ((found["basin_share_lower"] <= shares) & (shares <= found["basin_share_upper"])).mean() >= 0.95
    assert found["basin_size"][found["starts"] == 1].isna().all()
    assert sample.global_basin_share_ci[0] <= exact.measures["global_basin_share"] <= sample.global_basin_share_ci[1]


def test_a_random_landscape_has_the_expected_number_of_optima():
    # Each of the 2^n points is the best of its n + 1 with probability 1 / (n + 1); the standard deviation is near 80.
    table = np.random.default_rng(0).random(2**18)
    problem = landscape.Problem(lambda x: table[x @ 2 ** np.arange(18)], landscape.Bits(18), batched=True)
    assert optima_network(problem, escape_moves=1).measures["local_optima"] == pytest.approx(2**18 / 19, abs=250)


def test_rounding_does_not_tell_equal_tours_apart():
    cities = np.random.default_rng(1).random((6, 2))

    def length(tours):
        return np.linalg.norm(cities[tours] - cities[np.roll(tours, 1, axis=-1)], axis=-1).sum(axis=-1)

    optima = optima_network(length, space=landscape.Permutations(6), neighbour="reverse").optima
    assert optima["plateau_size"][optima["rank"] == 0].sum() == 12  # six first cities, and two directions


def test_decimals_merge_near_ties():
    problem = landscape.Problem(lambda x: [0, 1e-9, 0][x[0]], landscape.Grid(1, 3))
    assert [len(optima_network(problem, neighbour="plus_minus_one", decimals=n).optima) for n in (None, 6)] == [2, 1]


def test_decimals_round_a_tiny_violation_away():
    problem = landscape.Problem(lambda x: 0, landscape.Grid(1, 3), violation=lambda x: [0, 1e-9, 0][x[0]])
    networks = [optima_network(problem, neighbour="plus_minus_one", decimals=n) for n in (None, 6)]
    assert [network.islands["size"].tolist() for network in networks] == [[1, 1], [3]]


def test_a_large_space_is_sampled_and_says_so():
    network, again = (optima_network(models.NK(40, 3), evaluations=5000) for _ in range(2))
    assert not network.exact
    assert "lower bounds" in network.status
    assert "local_optima: at least" in repr(network)
    assert np.isnan(network.measures["global_optima"])
    assert network.optima.equals(again.optima)


@pytest.mark.parametrize("method", ["enumerate", "sample"])
def test_graphml_and_plot_hold_the_network(method, tmp_path):
    network = optima_network(models.NK(9, 4), method=method, starts=20)
    ax = network.plot(most=5, ax=Figure().subplots())
    assert ax.collections[-1].get_offsets()[:, 1].tolist() == network.optima["value"].head(5).tolist()
    network.to_graphml(tmp_path / "nk.graphml")
    with pytest.raises(FileExistsError):
        network.to_graphml(tmp_path / "nk.graphml")
    graph = pytest.importorskip("networkx").read_graphml(tmp_path / "nk.graphml", node_type=int)
    assert graph.graph["exact"] is network.exact
    assert [value for _, value in graph.nodes(data="value")] == network.optima["value"].tolist()
    assert list(graph.edges(data="count")) == list(network.edges.iloc[:, :3].itertuples(index=False, name=None))


@pytest.mark.filterwarnings("ignore:the optima network was sampled")
def test_the_measure_gives_a_cube():
    problem = random_problem(GRID, 0, 5, True)[0]
    cube = run_measure(problem, NetworkMeasure(problem, 0, True), {})
    expected = optima_network(problem).measures | {"network_is_exact": 1}
    assert landscape.summarize(cube).set_index("metric")["mean"].to_dict() == expected | {"of_one_instance": 0}
    assert network_caveats(cube) == []
    sampled = run_measure(problem, NetworkMeasure(problem, 0, {"method": "sample", "starts": 5}), {})
    assert "lower bounds" in network_caveats(sampled)[0]
    with pytest.raises(ValueError, match="did you mean 'starts'"):
        NetworkMeasure(problem, 0, {"start": 5})


@pytest.mark.parametrize(
    ("space", "options", "message"),
    [
        (landscape.Box(0, 1, 2), {}, "not a Box"),
        (landscape.Bits(40), {"method": "enumerate"}, "too many to list"),
        (landscape.Bits(30), {"method": "enumerate"}, "memory"),
        (landscape.Bits(30), {"neighbour": "plus_minus_one"}, "use one_change"),
        (landscape.Bits(3), {"neighbour": lambda x, rng: x}, "must list all neighbours"),
        (landscape.Bits(3), {"method": "exact"}, "unknown method"),
        (landscape.Permutations(5000), {}, "memory"),
    ],
)
def test_what_cannot_be_done_is_refused(space, options, message):
    with pytest.raises(ValueError, match=message):
        optima_network(lambda x: x[0], space=space, **options)


def test_a_function_that_always_fails_has_no_network():
    with pytest.raises(ValueError, match="failed at every point"):
        optima_network(landscape.Problem(lambda x: np.nan, landscape.Bits(3), on_failure="infeasible", batched=False))


def test_noise_is_refused():
    noise = np.random.default_rng(0)
    with pytest.raises(ValueError, match="same value each time"):
        optima_network(lambda x: noise.random(), space=landscape.Bits(3))
    with pytest.raises(ValueError, match="without rng"):
        optima_network(lambda x, rng: rng.random(), space=landscape.Bits(3))


@pytest.mark.parametrize("method", ["enumerate", "sample"])
def test_failures_and_several_constraints_part_the_islands(method):
    def value_and_violations(x):
        return 1 / (int(x[0]) - 2), [x[0] == 6, x[0] - 7]  # fails at 2; 6, 8 and 9 are infeasible

    problem = landscape.Problem(value_and_violations, landscape.Grid(1, 10), violation=True, on_failure="infeasible")
    network = optima_network(problem, neighbour="plus_minus_one", method=method, starts=60)
    assert network.points.ravel().tolist() == [1, 7, 5]
    assert network.islands.to_numpy().tolist() == [[3, 1 / 3], [2, -1], [1, 1 / 5]]


def table_value(space, seed, levels):
    """A user's value that has nothing to do with feasibility, and the cost of each point under it."""
    table = np.random.default_rng(seed).integers(levels, size=space.counts)

    def lottery(instance, points):
        return table[tuple(points.T)]

    return lottery, {point: -table[point] for point in all_points(space)}


def walk_on_a_line(seed):
    steps = np.random.default_rng(seed).integers(-3, 4, (5, 3))
    return landscape.Stepwise(bounded_sum, [0], intervals=5, levels=3, data={"steps": steps})


@pytest.mark.parametrize("stepwise", [False, True])
@pytest.mark.parametrize(("seed", "levels"), [(0, 1000), (1, 8), (2, 3)])
def test_a_users_value_ranks_the_points_alone(stepwise, seed, levels):
    if stepwise:
        problem = walk_on_a_line(seed)
        points = all_points(problem.space)
        feasible = set(itertools.compress(points, problem(points) == 1))
    else:
        problem, _, feasible = random_problem(GRID, seed, 5, True)
    lottery, cost = table_value(problem.space, seed, levels)
    exact = optima_network(problem, value=lottery)
    assert tables(exact) == plain_network(problem.space, "one_change", cost, feasible)
    assert exact.islands["best_value"].max() == -min(map(cost.get, feasible))
    assert "Optima network of lottery" in repr(exact)
    sample = optima_network(problem, value=lottery, method="sample", starts=40)
    assert_part_of(sample, exact)
    assert np.isnan(sample.measures["global_optima"])
    for network in (exact, sample):
        assert network.optima["feasible"].tolist() == [tuple(point) in feasible for point in network.points.tolist()]


def test_the_true_distance_has_no_traps():
    problem = walk_on_a_line(3)
    points = np.array(all_points(problem.space))
    feasible = points[problem(points) == 1]
    changes = (points[:, None] != feasible).sum(axis=2).min(axis=1)
    cost = dict(zip(map(tuple, points.tolist()), changes, strict=True))
    exact = optima_network(problem, value="distance")
    assert tables(exact) == plain_network(problem.space, "one_change", cost, set(map(tuple, feasible.tolist())))
    assert exact.measures["global_basin_share"] == 1
    assert_part_of(optima_network(problem, value="distance", method="sample", starts=40), exact)


def test_the_violation_as_the_value_is_minimised():
    problem, costs, feasible = random_problem(GRID, 1, 5, True)
    cost = {point: excess for point, (excess, _) in costs.items()}
    assert tables(optima_network(problem, value="violation")) == plain_network(GRID, "one_change", cost, feasible)


def test_a_sweeps_network_takes_another_value_only_if_asked():
    problem = random_problem(GRID, 0, 1000, False)[0]
    lottery, _ = table_value(GRID, 0, 1)  # one plateau

    def optima(options):
        cube = landscape.analyze(problem, value=lottery, walks=0, optima_network=options)
        return cube["local_optima"].item(), cube["network_is_exact"].attrs["subject"].split()[0]

    assert optima(True) == (optima_network(problem).measures["local_optima"], "objective")
    assert optima({"value": "same"}) == optima({"value": lottery}) == (1, "lottery")
