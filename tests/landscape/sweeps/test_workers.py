"""Workers give what one process gives, or say why they cannot."""

import importlib
import multiprocessing
import os
import sys
import threading
import warnings
from concurrent.futures import ThreadPoolExecutor

import loky
import numpy as np
import pytest
import xarray as xr
from dask.callbacks import Callback
from distributed import Client, LocalCluster

import landscape
import models
from landscape.sweeps import execute, local_dask
from landscape.sweeps.tasks import Job, Task

pytestmark = pytest.mark.filterwarnings("ignore:.*walks")
MODULE = "LIMIT = 20\ndef profit(x): return float(min(x.sum(), LIMIT))\n"


@pytest.fixture(scope="module")
def pool():
    """One pool for all tests, as its processes take seconds to start."""
    pool = loky.ProcessPoolExecutor(1)
    close = pool.shutdown
    pool.shutdown = lambda **_: None
    yield pool
    close(kill_workers=True)


@pytest.fixture
def processes(monkeypatch, pool):
    monkeypatch.setattr(execute, "_PROCESS_START_SECONDS", -1)
    monkeypatch.setattr(loky, "ProcessPoolExecutor", lambda *_, **__: pool)


@pytest.fixture
def cluster():
    settings = {"n_workers": 1, "threads_per_worker": 2, "processes": False, "dashboard_address": None}
    with LocalCluster(host="127.0.0.1", protocol="tcp://", **settings) as cluster, Client(cluster) as client:
        yield client


@pytest.fixture
def users_code(tmp_path, monkeypatch):
    """A single file and a package, each with a setting that the script has changed."""
    (tmp_path / "users_package").mkdir()
    (tmp_path / "users_package" / "__init__.py").touch()
    for path in ("users_file.py", "users_package/model.py"):
        (tmp_path / path).write_text(MODULE)
    monkeypatch.syspath_prepend(tmp_path)
    modules = [importlib.import_module(name) for name in ("users_file", "users_package.model")]
    for module in modules:
        module.LIMIT = 16
    yield modules
    for name in ("users_file", "users_package.model", "users_package"):
        del sys.modules[name]


def on_bits(function, size=6):
    return landscape.Problem(function, landscape.Bits(size), maximize=True, batched=False)


def leaving_a_trace(function, folder, name):
    """The function, which also makes a file when it runs in another process."""
    home = os.getpid()

    def traced(x):
        if os.getpid() != home and np.all(x == 1):  # walks get there, but the few trial points do not
            (folder / f"{name}.elsewhere").touch()
        return function(x)

    return traced


def noisy(now_and_then):
    rng = np.random.default_rng(1)
    return lambda x: x.sum() + (rng.random() < 0.01 if now_and_then else rng.random())


def test_settings_in_users_files_and_packages_reach_the_workers(processes, users_code, tmp_path):
    functions = {"file": users_code[0].profit, "package": users_code[1].profit, "lambda": lambda x: sum(x) ** 2}
    problems = {name: on_bits(leaving_a_trace(one, tmp_path, name), 17) for name, one in functions.items()}
    climbs = {"kind": "neutral", "walks": 3, "steps": 5, "starts": np.ones(17, int)}
    with warnings.catch_warnings():
        warnings.filterwarnings("error", ".*(one core|checked)")
        cube = landscape.sweep(problems, workers=2, **climbs)
    assert cube.final_value.max("walk").values.tolist() == [16, 16, 289]
    assert {path.stem for path in tmp_path.glob("*.elsewhere")} == set(functions)


def test_generators_and_handles_give_what_one_worker_gives(processes):
    def sweep(workers):
        lock = threading.Lock()
        functions = {"first": np.sum, "noise": noisy(False), "rare noise": noisy(True), "sound": np.sum}
        functions["global"] = lambda x: x.sum() + np.random.rand()  # noqa: NPY002
        functions["handle"] = lambda x: x.sum() + lock.locked()
        problems = {name: on_bits(one) for name, one in functions.items()}
        np.random.seed(0)  # noqa: NPY002
        return landscape.sweep(problems, walks=4, steps=300, workers=workers, keep_series=True)

    with pytest.warns(UserWarning, match="runs on one core, because") as caught:
        two = sweep(2)
    xr.testing.assert_identical(two, sweep(1))
    assert {warning.filename for warning in caught} == {__file__}


def test_a_difference_that_shows_only_along_a_walk_keeps_the_work_here(processes):
    home = os.getpid()

    def profit(x):  # as if a worker had lost a setting; no uniform point comes near either limit
        return float(min(x.sum(), 36 if os.getpid() == home else 40))

    with pytest.warns(UserWarning, match="one core, because a walk or run gives other results in a worker"):
        cube = landscape.analyze(on_bits(profit, 40), kind="adaptive", walks=4, steps=600, workers=2)
    assert cube.final_value.values.tolist() == [36] * 4


def test_results_that_never_repeat_are_not_held_against_the_workers(processes):
    with pytest.warns(UserWarning, match="could not be checked") as caught:
        landscape.analyze(on_bits(np.sum), walks=3, steps=9, workers=2, metrics={"luck": lambda f: hash(os.urandom(8))})
    assert not any("one core" in str(warning.message) for warning in caught)


class NeedsTwo(Exception):
    def __init__(self, code, text):
        super().__init__(f"{code}: {text}")


class Rewords(Exception):
    def __init__(self, text):
        super().__init__(f"solver {text}")


class HoldsALock(Exception):
    def __init__(self, text):
        super().__init__(text)
        self.lock = threading.Lock()


def assert_each_exception_costs_its_cell():
    def solver(problem, objective):
        match problem.intervals:
            case 5:
                raise NeedsTwo(3, "diverged")
            case 6:
                raise Rewords("diverged")
            case 7:
                raise HoldsALock("diverged")
            case 8:
                raise KeyError("diverged")
        return [0] * problem.intervals

    with pytest.raises(landscape.SweepError, match="4 of 6 cells failed.*NeedsTwo: 3: diverged") as caught:
        landscape.sweep(models.CHP, {"intervals": range(4, 10)}, walks=0, solver=solver, runs=1, workers=2)
    errors = list(caught.value.errors.values())
    assert [str(error) for error in errors[1:3]] == ["Rewords: solver diverged", "HoldsALock: diverged"]
    assert type(errors[3]) is KeyError
    assert caught.value.cube.objective.notnull().sum() == 2


def test_an_exception_that_cannot_be_pickled_costs_only_its_cell(processes):
    assert_each_exception_costs_its_cell()


def total(seed):
    return landscape.sample(on_bits(np.sum, 8), walks=4, steps=20, seed=seed, workers=2).sum().item()


def test_a_pools_worker_does_not_start_workers(monkeypatch):
    expected = total(0)
    monkeypatch.setattr(execute, "_PROCESS_START_SECONDS", -1)
    with multiprocessing.get_context("fork").Pool(1) as pool:
        assert pool.apply_async(total, [0]).get(60) == expected


def test_a_dask_task_does_not_wait_for_its_own_cluster(cluster):
    assert [future.result(60) for future in cluster.map(total, range(3))] == list(map(total, range(3)))


def test_a_cluster_reports_exceptions_and_refuses_what_it_would_get_wrong(cluster):
    assert_each_exception_costs_its_cell()
    with pytest.raises(ValueError, match="its own generator.*parameter rng"):
        landscape.sample(on_bits(noisy(True)), walks=2, steps=9)

    def analyze(error):
        def metric(series):
            return 1 + error * (threading.current_thread() is not threading.main_thread())

        return landscape.analyze(on_bits(np.sum), walks=2, steps=9, metrics=[metric])

    with pytest.raises(ValueError, match="other results in a worker"):
        analyze(error=1e-6)
    with pytest.warns(UserWarning, match="round differently"):
        analyze(error=1e-15)


@pytest.mark.parametrize("callback_is_lost", [False, True])
def test_dask_finishes_one_measure_before_the_next(monkeypatch, callback_is_lost):
    if callback_is_lost:
        monkeypatch.setattr(Callback, "__enter__", lambda self: None)
        monkeypatch.setattr(Callback, "__exit__", lambda self, *_: None)
    tasks = [Task(measure, range(first, first + 1)) for measure in "abcd" for first in range(5)]
    received = []
    with ThreadPoolExecutor(1) as pool:
        jobs = (Job(task, lambda task=task: task) for task in tasks)
        local_dask.run_jobs(pool, jobs, lambda task, result: received.append((task, result)), graph_size=15)
    assert {task for task, result in received if task == result} == set(tasks)
    measures = [task.measure for task, _ in received]
    assert measures == sorted(measures, key=measures.index)
    assert len(measures) == 20
