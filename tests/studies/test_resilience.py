"""The command as a process: killed, out of disk space, and on a cluster."""

import functools
import os
import resource
import runpy
import signal
import subprocess
import sys
import threading
import time
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import pytest
import xarray as xr
from distributed import Client, LocalCluster, get_task_stream

import landscape
import models
from studies.cli import main

COMMAND = [sys.executable, "-P", "-m", "studies"]  # like the installed script, it ignores modules in the working folder
SWEEP = ["sweep", "--problem", "models.py:make", "--param", "size=4,5,6,7", "--walks", "16", "--steps", "300"]
# Its last cell waits for a file, so a test can act at a known point of the sweep; the few trial points pass.
PLUGIN = """
import multiprocessing, os, time, landscape
from neighbouring_package.sums import total

def make(size):
    def value(x):
        checks_a_worker = os.path.exists({folder!r} + "/cluster") and not multiprocessing.parent_process()
        holds = size == 7 and len(x) > 8 and not checks_a_worker
        if holds and os.path.exists({folder!r} + "/hold"):
            open({folder!r} + f"/waiting-{{os.getpid()}}", "w").close()
            while os.path.exists({folder!r} + "/hold"):
                time.sleep(0.02)
        return total(x)
    return landscape.Problem(value, landscape.Bits(size), batched=True)
"""


@pytest.fixture
def folder(tmp_path):
    (tmp_path / "models.py").write_text(PLUGIN.format(folder=str(tmp_path)))
    (tmp_path / "neighbouring_package").mkdir()
    (tmp_path / "neighbouring_package" / "__init__.py").touch()
    (tmp_path / "neighbouring_package" / "sums.py").write_text("def total(x): return x.sum(axis=-1)")
    yield tmp_path
    (tmp_path / "hold").unlink(missing_ok=True)


@pytest.fixture(scope="module")
def cluster():
    settings = {"n_workers": 2, "threads_per_worker": 1, "host": "127.0.0.1", "dashboard_address": "127.0.0.1:0"}
    with LocalCluster(**settings) as cluster:
        yield cluster


def assert_is_the_unbroken_result(folder):
    def make(size):
        return landscape.Problem(lambda x: x.sum(axis=-1), landscape.Bits(size))

    expected = landscape.sweep(make, {"size": [4, 5, 6, 7]}, walks=16, steps=300, workers=1)
    xr.testing.assert_equal(landscape.load(folder / "out"), expected)


@pytest.fixture
def resume(folder, monkeypatch, no_figures):
    """Run the sweep in this process, which is quicker than in a new one."""
    monkeypatch.chdir(folder)
    monkeypatch.setattr(sys, "path", sys.path.copy())
    yield lambda *flags: main([*SWEEP, "--out", "out", *flags])
    for name in ("neighbouring_package", "neighbouring_package.sums"):
        sys.modules.pop(name, None)


def waiting_process(folder, is_running):
    """The id of the process that has come to the hold."""
    deadline = time.monotonic() + 120
    while not (waiting := list(folder.glob("waiting-*"))):
        assert is_running()
        assert time.monotonic() < deadline
        time.sleep(0.05)
    return int(waiting[0].name.partition("-")[2])


@pytest.mark.parametrize(("how", "code"), [(signal.SIGKILL, -9), (signal.SIGINT, 130)])
def test_a_killed_sweep_resumes(folder, resume, how, code):
    (folder / "hold").touch()
    line = [*COMMAND, *SWEEP, "--out", "out", "--workers", "1"]
    # A test run that a script put in the background ignores Ctrl-C, and would pass that on.
    heed_interrupts = functools.partial(signal.signal, signal.SIGINT, signal.SIG_DFL)
    process = subprocess.Popen(line, cwd=folder, stderr=subprocess.PIPE, text=True, preexec_fn=heed_interrupts)
    waiting_process(folder, lambda: process.poll() is None)
    process.send_signal(how)
    assert "Traceback" not in process.communicate(timeout=60)[1]
    assert process.returncode == code
    kept = {path: path.stat().st_mtime_ns for path in folder.glob("out/cells/*.cell")}
    assert len(kept) == 3
    (folder / "hold").unlink()
    assert resume() == 0
    assert kept == {path: path.stat().st_mtime_ns for path in kept}
    assert_is_the_unbroken_result(folder)


@pytest.mark.parametrize("limit_bytes", [5_000, 100_000])  # too little for a cell, and for the cube
def test_a_full_disk_ends_cleanly_and_resumes(folder, resume, limit_bytes):
    def limit():
        resource.setrlimit(resource.RLIMIT_FSIZE, (limit_bytes, limit_bytes))

    result = subprocess.run(
        [*COMMAND, *SWEEP, "--out", "out"], cwd=folder, preexec_fn=limit, capture_output=True, text=True
    )
    assert (result.returncode, result.stderr.count("\n")) == (1, 1), result.stderr
    assert "cannot write" in result.stderr
    assert not (folder / "out" / "cube.nc").exists()
    assert resume() == 0
    assert_is_the_unbroken_result(folder)


def test_an_active_client_gives_the_local_cube(cluster):
    def sweep():
        solver = {"solver": "ant_colony", "runs": 3, "solver_options": {"iterations": 5}}
        return landscape.sweep(models.CHP, {"intervals": [8, 24]}, fixed={"hot_water": "random"}, walks=20, **solver)

    local = sweep()
    with Client(cluster), get_task_stream() as stream:
        xr.testing.assert_identical(sweep(), local)
    assert len(stream.data) >= 6  # the runs alone


def test_a_simulator_gives_the_local_cube_on_a_cluster(cluster):
    factory = runpy.run_path(Path(__file__).parents[2] / "docs" / "examples" / "heat_pump.py")["heat_pump"]

    def compare():
        return landscape.compare(factory, {"intervals": [6]}, instances=2, steps=20, solver_options={"iterations": 2})

    local = compare()
    with Client(cluster):
        xr.testing.assert_identical(compare(), local)


def test_a_plugin_reaches_workers_that_cannot_import_it_and_a_worker_may_die(folder, resume, cluster):
    def kill_the_waiting_worker():
        worker = waiting_process(folder, lambda: not finished.is_set())
        if worker != os.getpid():
            os.kill(worker, signal.SIGKILL)
        (folder / "hold").unlink()
        return worker

    (folder / "cluster").touch()
    (folder / "hold").touch()
    finished = threading.Event()
    with ThreadPoolExecutor(1) as pool:
        killing = pool.submit(kill_the_waiting_worker)
        code = resume("--scheduler", cluster.scheduler_address)
        finished.set()
    assert killing.result() != os.getpid()
    assert code == 0
    assert_is_the_unbroken_result(folder)
