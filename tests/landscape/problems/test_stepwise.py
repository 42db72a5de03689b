import os
import subprocess
import sys
import types
import warnings
from fractions import Fraction

import numpy as np
import pytest

import landscape
import models
from landscape.walks.neighbours import as_neighbour
from tests import reference


def budget(state, interval, level, data):
    state[0] += level
    return 1 if state[0] > data.limit else 0


def make(step=budget, **changes):
    return landscape.Stepwise(step, [0], **{"intervals": 12, "levels": 3, "data": {"limit": 10}, **changes})


@pytest.mark.parametrize(
    "problem",
    [
        models.CHP(hot_water="random"),
        models.CHP(levels=6, intervals=50, min_on_minutes=60, min_off_minutes=30),
        models.CHP(levels=7, intervals=200),
        models.CHP(levels=126, intervals=1),
        models.CHP(levels=3000, intervals=33),
        make(levels=[2, 3, 5] * 4),
    ],
)
def test_the_fast_path_equals_evaluating_each_point(problem):
    found = landscape.sample(problem, walks=4, steps=1300, seed=3)
    for walk in range(4):
        plain = landscape.Problem(problem.instance(3, walk), problem.space, batched=True)
        np.testing.assert_array_equal(found[walk], landscape.sample(plain, walks=4, steps=1300, seed=3)[walk])


def test_rho_of_a_tiny_plant_equals_that_of_its_transition_matrix():
    given = {
        "intervals": 4,
        "interval_minutes": 15,
        "levels": 3,
        "initial_temperature": 68.0,
        "heat_demand_kw": [3] * 4,
    }
    f = np.array([reference.feasible_prefix(x, given) for x in reference.all_schedules(4, 3)]) / 4
    one = np.array([[2, 1, 0], [1, 1, 1], [0, 1, 2]]) / 3
    transitions, f = np.kron(np.kron(one, one), np.kron(one, one)), f - f.mean()
    found = landscape.analyze(models.CHP(**given), walks=500)
    assert found.autocorrelation[:, 1].mean().item() == pytest.approx(f @ transitions @ f / (f @ f), abs=0.005)


def test_a_step_that_cannot_be_compiled_warns_once_and_gives_the_same():
    def exact(state, interval, level, data):
        state[0] += float(Fraction(int(level)))
        return int(state[0] > data.limit)

    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        slow, fast = make(exact), make()
        goal = landscape.solvers.Objective(-np.tile(np.arange(3), (12, 1)))
        for call in (
            lambda p: landscape.sample(p, walks=3, steps=40),
            lambda p: landscape.solvers.ant_colony(p, goal, iterations=2, local_search=True).schedule,
            lambda p: landscape.feasible_share(p, particles=20, populations=2).log10_share,
        ):
            np.testing.assert_array_equal(call(slow), call(fast))
        assert not make(exact).compiled
    assert ["runs uncompiled" in str(warning.message) for warning in caught] == [True]


def test_closures_helpers_and_allocating_steps_are_compiled():
    def with_limit(limit):
        def over(total):
            return total > limit

        def step(state, interval, level):
            state[0] += np.ones(level).sum()
            return 1 if over(state[0]) else 0

        return make(step, data=None)

    assert with_limit(3).compiled
    assert [with_limit(limit)([1] * 12) for limit in (3, 6)] == [3 / 12, 6 / 12]


def test_random_parts_are_drawn_once_a_walk():
    problem = make(draw=lambda rng: {"limit": int(rng.integers(-1, 1)) * 200 + 100})
    values = landscape.sample(problem, walks=30, steps=20)
    assert set(values.mean("step").values) == {0, 1}


def test_a_neighbour_of_another_kind_walks_on_it_too():
    assert str(as_neighbour(None, make().space)) == "plus_minus_one"
    assert (landscape.sample(make(), neighbour="one_change", starts="feasible", walks=9, steps=3)[:, 0] == 1).all()


@pytest.mark.parametrize(
    ("step", "cause"),
    [
        (lambda state, interval, level: None, "must return 0 or the number"),
        (lambda state, interval, level: True, "must return 0 or the number"),
        (lambda state, interval, level: 2, "constraints names only 1"),
        (lambda state, interval, level: [0] * 5 and [0, 0][interval], "IndexError.* interval 11"),
        (lambda state: 0, "must take"),
    ],
)
def test_a_broken_step_is_named(step, cause):
    with pytest.raises(ValueError, match=cause):
        make(step)


SCRIPT = """
import numba.core.event, landscape
def step(state, interval, level, data):
    state[0] += level * data.size
    return 1 if state[0] > LIMIT else 0
for LIMIT in {limits}:
    with numba.core.event.install_recorder("numba:compile") as compiled:
        problem = landscape.Stepwise(step, [0], intervals=8, levels=2, data=dict(size=1))
        print(problem([1] * 8), len(compiled.buffer) > 0)
"""


def run_script(folder, limits, prefix="", **environment):
    (folder / "script.py").write_text(prefix + SCRIPT.format(limits=limits))
    environment = os.environ | {"NUMBA_CACHE_DIR": str(folder / "cache")} | environment
    return subprocess.check_output([sys.executable, "script.py"], cwd=folder, env=environment, text=True).split()


def test_a_second_run_compiles_nothing_and_an_edited_step_is_not_stale(tmp_path):
    assert run_script(tmp_path, [2]) == ["0.25", "True"]
    assert run_script(tmp_path, [2, 4]) == ["0.25", "False", "0.5", "True"]


def test_runs_without_a_writable_cache_folder(tmp_path):
    refuse = "import numba.core.caching as c, os\nc._CacheLocator.ensure_cache_path = lambda self: os.mkdir('')\n"
    plant = "import models\nassert models.CHP().heat_demand_kw.size == 96\n"
    assert run_script(tmp_path, [2], refuse + plant, XDG_CACHE_HOME=str(tmp_path / "script.py")) == ["0.25", "True"]
    assert not (tmp_path / "cache").exists()


def test_globals_are_frozen_when_the_problem_is_made():
    scope, problems = {}, []
    exec(
        "def over(interval): return interval >= LIMIT\ndef step(state, interval, level): return int(over(interval))",
        scope,
    )
    for scope["LIMIT"] in (3, 6):
        problems.append(make(scope["step"]))
    assert [problem.explain([0] * 12).feasible_intervals for problem in problems] == [3, 6]
    assert problems[0]([0] * 12) == 3 / 12


def test_a_module_that_changes_between_two_loops_poisons_no_cache():
    package = types.ModuleType("users_package")
    package.config = types.ModuleType("users_package.config")
    package.config.LIMIT = 100

    def step(state, interval, level):
        state[0] = package.config.LIMIT
        return int(interval >= package.config.LIMIT)

    problem = make(step)
    assert problem([0] * 12) == 1
    package.config.LIMIT = 6
    assert problem.states([0] * 12)["state_0"][-1] == 6
    package.config.LIMIT = 100
    assert make(step).states([0] * 12)["state_0"][-1] == 100


def test_default_arguments_are_not_data():
    without_data = make(lambda state, interval, level, limit=3: int(interval >= limit))
    with_data = make(lambda state, interval, level, data, less=4: int(interval >= data.limit - less))
    assert without_data([0] * 12) == 3 / 12
    assert with_data.explain([0] * 12).feasible_intervals == 6


def test_mistakes_that_would_pass_every_schedule_are_errors():
    def rebinding(state, interval, level):
        state = state + level
        return int(state[0] > 3)

    def random(state, interval, level):
        state[0] += np.random.default_rng().random()
        return 0

    def root(state, interval, level):
        state[0] = np.sqrt(state[0] - (interval == 5))
        return int(state[0] > 3)

    for step, cause in ((rebinding, "in place"), (random, "put random parts in draw")):
        with pytest.raises(ValueError, match=cause):
            make(step)
    for call in (lambda problem: problem([0] * 12), landscape.sample):
        with pytest.raises(ValueError, match="NaN"):
            call(make(root))


def test_states_go_on_past_a_violation():
    schedules = np.random.default_rng(0).integers(3, size=(2, 5, 12))
    used = make().states(schedules)["state_0"]
    assert (used[..., 0] == 0).all()
    np.testing.assert_array_equal(used[..., 1:], schedules.cumsum(axis=-1))
    assert used.max() > 11


def test_states_belong_to_the_instance():
    plant = models.CHP(intervals=6)
    explained = plant.explain([1] * 6, seed=3, instance=2).states["temperature"]
    found = plant.states([1] * 6, seed=3, instance=2)["temperature"]
    np.testing.assert_array_equal(found[: explained.size], explained)


def test_states_refuse_a_step_that_leaves_an_array_past_a_violation():
    def look_up(state, interval, level, data):
        state[0] += level * data.sizes[int(state[0])]
        return 1 if state[0] > 10 else 0

    with pytest.raises(ValueError, match="past a violation.*IndexError"):
        make(look_up, data={"sizes": np.ones(11)}).states([0] * 12)


def test_a_global_named_like_a_field_of_data_is_not_compiled_in():
    digests = set()
    for limit in (1, 2):
        scope = {"limit": limit}
        exec("def step(state, interval, level, data): return int(interval >= data.limit)", scope)
        digests.add(make(scope["step"]).compiler.digest)
    assert len(digests) == 1
