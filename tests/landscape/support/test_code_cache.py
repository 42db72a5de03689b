import errno
import os
import subprocess
import sys

import numba
import numpy as np
import pytest

from landscape.problems import budgets
from landscape.support.jit import inlined, kernel


@pytest.fixture
def folder(tmp_path, monkeypatch):
    monkeypatch.setattr(numba.config, "CACHE_DIR", str(tmp_path))
    return tmp_path


def halved(x):
    return piece(x) // 2


piece = inlined(lambda x: x)


def result_and_source(x):
    """Each kernel is new, as in a new process."""
    fresh = kernel(halved)
    return fresh(x), "disk" if fresh.stats.cache_hits else "compiled"


def test_a_damaged_or_misplaced_file_is_compiled_again(folder):
    assert [result_and_source(x) for x in (7, 7.0, 7)] == [(3, "compiled"), (3, "compiled"), (3, "disk")]
    one, other = files = list(folder.rglob("*.nbc"))
    whole = [path.read_bytes() for path in files]
    for contents in (whole[::-1], [b"", b""], [content[:-99] + b"0" * 99 for content in whole]):
        one.write_bytes(contents[0])
        other.write_bytes(contents[1])
        assert result_and_source(7) == (3, "compiled")
    assert result_and_source(7) == (3, "disk")


def test_a_change_in_an_inlined_piece_is_seen(folder, monkeypatch):
    assert result_and_source(8) == (4, "compiled")
    monkeypatch.setitem(globals(), "piece", inlined(lambda x: 3 * x))
    assert result_and_source(8) == (12, "compiled")


def test_a_full_disk_only_costs_compiling(folder, monkeypatch):
    def full(_):
        raise OSError(errno.ENOSPC, "No space left on device")

    monkeypatch.setattr(os, "fsync", full)
    assert result_and_source(8) == (4, "compiled")
    assert [path for path in folder.rglob("*") if path.is_file()] == []


EVERY_KIND_OF_KERNEL = """
import landscape, models, numpy as np
plant = models.CHP(intervals=20, levels=4, min_on_minutes=30, initial_temperature=66, heat_demand_kw=5)
goal, size = models.Profit(plant, np.sin(np.arange(20))), {"walks": 2, "steps": 40, "workers": 1}
cubes = [landscape.analyze(plant, value=value, **size) for value in ("prefix", "repair")]
cubes.append(landscape.analyze(lambda x: x.sum(-1), space=landscape.Bits(5), **size))
cubes.append(landscape.feasible_share(plant, max_states=0, particles=16, populations=2, workers=1))
found = [cube[name].to_numpy().ravel() for cube in cubes for name in cube.data_vars]
found += [landscape.solvers.exact(plant, goal).schedule, landscape.state_graph(plant).sample(1)[0]]
found = np.concatenate([*found, landscape.solvers.ant_colony(plant, goal, iterations=2).schedule])
"""


@pytest.mark.filterwarnings("ignore::UserWarning")
def test_with_numba_switched_off_the_results_are_the_same(tmp_path, monkeypatch):
    monkeypatch.setattr(budgets, "_COMPILED", budgets._UNCOMPILED)  # default sizes follow the speed of the step
    script = f"{EVERY_KIND_OF_KERNEL}np.save({str(tmp_path / 'found.npy')!r}, found)"
    subprocess.run([sys.executable, "-c", script], env=os.environ | {"NUMBA_DISABLE_JIT": "1"}, check=True)
    exec(EVERY_KIND_OF_KERNEL, scope := {})
    np.testing.assert_allclose(np.load(tmp_path / "found.npy"), scope["found"], atol=1e-9)
