"""A stored cell never stands in for another function's results, and valid work resumes."""

import ctypes
import os
import warnings
from fractions import Fraction
from types import SimpleNamespace

import numpy as np
import pytest
import xarray as xr

import landscape
import models
from landscape.sweeps.recheck import CheckBudget

pytestmark = pytest.mark.filterwarnings("ignore:.*walks")


@pytest.fixture
def run(tmp_path):
    """Sweep into one folder. Gives the cube and whether any cell was computed."""

    def run(factory, sizes=(8,), **settings):
        tasks = []
        usual = {"walks": 20, "steps": 30, "workers": 1, "out": tmp_path / "out"}
        cube = landscape.sweep(
            factory, {"size": sizes}, progress=lambda done, total: tasks.append(done), **usual | settings
        )
        return cube, bool(tasks)

    return run


@pytest.fixture
def number(tmp_path):
    """A file that stands for a model file, which no fingerprint sees."""
    path = tmp_path / "number"
    path.write_text("1")
    return path


def on_bits(function, size, **options):
    return landscape.Problem(function, landscape.Bits(size), **{"batched": True} | options)


def scaled_by(path, only_size=None):
    def factory(size):
        def value(x):
            factor = float(path.read_text()) if only_size in (None, size) else 1
            return factor * x.sum(axis=-1)

        return on_bits(value, size)

    return factory


@pytest.mark.parametrize("walks", [1, 20])  # with one walk, only trial values are compared in the later cells
@pytest.mark.parametrize("changed_size", [4, 5, 6])
def test_a_changed_file_is_noticed_in_whichever_cell_it_shows(run, number, walks, changed_size):
    factory = scaled_by(number, changed_size)
    sweep = {"sizes": [4, 5, 6], "walks": walks}
    first, _ = run(factory, **sweep)
    again, computed = run(factory, **sweep)
    assert not computed
    xr.testing.assert_identical(again, first)

    number.write_text("2")
    with pytest.raises(FileExistsError, match=f"the cell size={changed_size} now comes out differently"):
        run(factory, **sweep)
    xr.testing.assert_identical(landscape.load(number.parent / "out"), first)
    afresh, _ = run(factory, overwrite=True, **sweep)
    np.testing.assert_allclose((afresh.mean_value / first.mean_value).sel(size=changed_size), 2)


def test_a_change_in_the_last_bit_of_a_metric_is_noticed(run, number):
    metrics = {"own": lambda series: float(number.read_text())}
    run(lambda size: on_bits(lambda x: x.sum(axis=-1), size), metrics=metrics)
    number.write_text(repr(1 + 2**-52))
    with pytest.raises(FileExistsError, match="comes out differently"):
        run(lambda size: on_bits(lambda x: x.sum(axis=-1), size), metrics=metrics)


def test_a_change_that_only_the_second_measure_reads_is_noticed(run, number):
    def solver(problem, objective):
        return [int(number.read_text())] * problem.intervals

    sweep = {"solver": solver, "runs": 1}
    run(lambda size: models.CHP(size), **sweep)
    number.write_text("2")
    with pytest.raises(FileExistsError, match="comes out differently"):
        run(lambda size: models.CHP(size), **sweep)


def test_a_simulators_model_file_counts(run, number):
    def advance(tank, interval, level):
        tank.level += level - 1
        return 0 if 0 <= tank.level <= tank.size else 1

    def factory(size):
        def make(rng):
            return SimpleNamespace(level=1, size=float(number.read_text()))

        return landscape.Simulator(make, advance, intervals=size, levels=3, key=lambda tank: tank.level)

    sweep = {"sizes": [2], "walks": 0, "feasible_share": True}
    assert run(factory, **sweep)[0].log10_share.item() == pytest.approx(np.log10(4 / 9))
    number.write_text("9")
    with pytest.raises(FileExistsError):
        run(factory, **sweep)
    assert run(factory, overwrite=True, **sweep)[0].log10_share.item() == pytest.approx(np.log10(8 / 9))


def test_overwrite_computes_a_finished_sweep_afresh_and_resumes_an_interrupted_one(tmp_path, number):
    def sweep(stop_after=None):
        totals = []

        def progress(done, total):
            totals.append(total)
            if done == stop_after:
                raise KeyboardInterrupt

        size = {"walks": 1, "steps": 30, "workers": 1, "out": tmp_path / "out", "overwrite": True}
        cube = landscape.sweep(scaled_by(number), {"size": [4, 5, 6]}, progress=progress, **size)
        return cube, totals[-1]

    first, _ = sweep()
    assert sweep()[1] == 3
    with pytest.raises(KeyboardInterrupt):
        sweep(stop_after=2)
    assert len(list(tmp_path.glob("out/cells/*.cell"))) == 2
    assert sweep()[1] == 1

    with pytest.raises(KeyboardInterrupt):
        sweep(stop_after=2)
    number.write_text("3")
    cube, computed = sweep()
    assert computed == 3
    np.testing.assert_allclose(cube.mean_value, 3 * first.mean_value)


def test_cells_that_differ_only_inside_a_handle_resume_and_stay_apart(run, number):
    def factory(size):
        handle = ctypes.pointer(ctypes.c_int(size * int(number.read_text())))
        return on_bits(lambda x: handle[0] * x.sum(axis=-1), 6)

    first, _ = run(factory, [1, 2])
    with pytest.warns(UserWarning, match="cannot be read .*LP_c_int.*computing pieces"):
        again, computed = run(factory, [1, 2])
    assert not computed
    xr.testing.assert_identical(again, first)
    number.write_text("2")
    with pytest.raises(FileExistsError, match="comes out differently"):
        run(factory, [1, 2])


def test_a_parameter_that_only_a_handle_holds_still_counts(run):
    def factory(size, rare_value):
        handle = ctypes.pointer(ctypes.c_int(rare_value))
        return on_bits(lambda x: np.where(x.all(axis=-1), handle[0], x.sum(axis=-1)), size)

    run(factory, [60], fixed={"rare_value": 1})
    with pytest.raises(FileExistsError, match="other values, settings"):
        run(factory, [60], fixed={"rare_value": 2})


def test_results_that_never_repeat_are_reused_with_a_warning(run):
    def factory(size):
        return on_bits(lambda x: x.sum(axis=-1) + hash(os.urandom(8)) / 2**64, size)

    first, _ = run(factory)
    with pytest.warns(UserWarning, match="reused unchecked"):
        xr.testing.assert_identical(run(factory)[0], first)


def test_a_folder_does_not_change_what_a_functions_own_generator_gives(run):
    def factory(size, rng):
        return on_bits(lambda x: x.sum() + rng.random(), size, batched=False)

    cubes = [
        run(factory, [4, 5], walks=2, fixed={"rng": np.random.default_rng(0)}, **where)[0]
        for where in ({}, {"out": None})
    ]
    xr.testing.assert_equal(*cubes)


@pytest.mark.parametrize("chunk_size", [1, 7])
def test_valid_work_raises_no_alarm(run, chunk_size):
    def factory(size):
        return on_bits(lambda x, rng: x.sum() + rng.random(), size, violation=lambda x: x.sum() - 3, batched=False)

    share = {"particles": 50, "populations": 2}
    first, _ = run(factory, [4, 6], feasible_share=share)
    with warnings.catch_warnings():
        warnings.filterwarnings("error", ".*checked")
        again, computed = run(factory, [4, 6], feasible_share=share, chunk_size=chunk_size)
    assert not computed
    xr.testing.assert_identical(again, first)


@pytest.mark.parametrize(("count", "checked"), [(1, [0, 20]), (2, [0, 10, 20]), (20, list(range(21)))])
def test_the_checks_keep_to_their_share_of_the_work(count, checked):
    budget = CheckBudget(Fraction(1, 20))
    measure = SimpleNamespace(count=count, repeatable=True, chunk_size=lambda workers: 1)
    turns = []
    for cell in range(21):
        if budget.allows(measure):
            budget.charge(measure)
            turns.append(cell)
    assert turns == checked
    measure.repeatable = False
    assert not CheckBudget(Fraction(1, 20)).allows(measure)


def test_a_solver_that_the_clock_stops_is_not_held_to_its_earlier_result(run, number):
    def solver(problem, objective, seconds):
        return [int(number.read_text())] * problem.intervals

    sweep = {"solver": solver, "solver_options": {"seconds": 1}, "runs": 1}
    first, _ = run(lambda size: models.CHP(size), **sweep)
    number.write_text("2")
    xr.testing.assert_identical(run(lambda size: models.CHP(size), **sweep)[0], first)


@pytest.mark.parametrize("others", [{}, {"feasible_share": {"particles": 5, "populations": 20}}])
def test_a_changed_file_of_an_own_value_is_noticed_in_a_cell_that_is_passed_over(run, number, others):
    def revenue(problem, points):
        price = float(number.read_text()) if points.shape[1] == 5 else 1
        return price * points.sum(axis=1)

    def factory(size):
        return on_bits(lambda x: x.sum(axis=-1), size, violation=lambda x: x[:, 0])

    sweep = {"sizes": [4, 5], "walks": 5, "value": revenue} | others
    run(factory, **sweep)
    assert not run(factory, **sweep)[1]
    number.write_text("2")
    with pytest.raises(FileExistsError, match="the cell size=5"):
        run(factory, **sweep)


@pytest.mark.parametrize("sweep", [{}, {"walks": 0, "feasible_share": {"particles": 9, "populations": 20}}])
def test_only_failures_that_are_gone_excuse_a_difference(run, number, sweep):
    def factory(size):
        def value(x):
            return np.where(x[:, 0] < float(number.read_text()), np.nan, x.sum(axis=-1))

        return on_bits(value, size, on_failure="infeasible")

    first, _ = run(factory, **sweep)
    number.write_text("0")
    with pytest.warns(UserWarning, match="evaluations that failed then work now"):
        xr.testing.assert_identical(run(factory, **sweep)[0], first)
    number.write_text("2")
    with pytest.raises(FileExistsError):
        run(factory, **sweep)


@pytest.mark.filterwarnings("ignore:.*reused unchecked")
def test_checking_stored_cells_leaves_a_functions_own_generator_as_it_was(run):
    def factory(size, rng):
        return on_bits(lambda x: x.sum() + rng.random(), size, batched=False)

    run(factory, fixed={"rng": np.random.default_rng(0)})
    rng = np.random.default_rng(0)
    assert not run(factory, fixed={"rng": rng})[1]
    assert rng.random() == np.random.default_rng(0).random()
