import errno
import fcntl
import json
import os
import subprocess
import sys

import numpy as np
import pytest
import xarray as xr

import landscape
import models
from landscape.sweeps.folder import locked

GRID = {"intervals": [8, 24], "levels": [3, 4]}
SMALL = {"walks": 21, "steps": 400}


def sweep(grid=GRID, factory=models.CHP, **settings):
    return landscape.sweep(factory, grid, **SMALL | settings)


@pytest.mark.parametrize("how", [{"workers": 2}, {"workers": 2, "chunk_size": 1}, {"workers": 1, "chunk_size": 8}])
def test_workers_and_chunks_change_nothing(how):
    fixed = {"hot_water": "random"}
    xr.testing.assert_identical(sweep(fixed=fixed, **how), sweep(fixed=fixed, workers=1))


def test_a_cell_is_the_same_alone_and_another_seed_differs():
    alone = landscape.analyze(models.CHP(intervals=24, levels=3), **SMALL)
    xr.testing.assert_equal(sweep().sel(intervals=24, levels=3, drop=True), alone)
    assert not sweep(seed=1).entropy.equals(sweep().entropy)


def test_the_cube_holds_what_the_functions_give():
    cube = sweep(keep_series=True)
    for name in ("entropy", "partial_information", "density_basin", "number_of_optima"):
        np.testing.assert_array_equal(cube[name], getattr(landscape, name)(cube.value, cube.epsilon.values))
    for name in (
        "autocorrelation",
        "correlation_length",
        "information_stability",
        "first_entropic_measure",
        "neutrality",
    ):
        np.testing.assert_array_equal(cube[name], getattr(landscape, name)(cube.value))
    np.testing.assert_allclose(cube.pooled_correlation_length, landscape.correlation_length(cube.value, pooled=True))
    assert all({"units", "long_name"} <= variable.attrs.keys() for variable in cube.variables.values())
    assert json.loads(cube.parameters)["store_kg"] == 1500
    assert (cube.seed, cube.format_version, cube.package_version) == (0, 1, landscape.__version__)
    assert "value" not in sweep()


def test_neighbours_and_labelled_values_can_be_swept():
    grid = {
        "neighbour": [landscape.OneChange(), "plus_minus_one"],
        "heat_demand_kw": {"low": [1] * 96, "high": [9] * 96},
    }
    with pytest.warns(UserWarning, match="too short"):
        cube = sweep(grid)
    assert cube.neighbour.values.tolist() == ["one_change", "plus_minus_one"]
    lengths = cube.correlation_length.sel(heat_demand_kw="low").mean("walk")
    assert lengths[0] > 5 * lengths[1]


def test_walks_and_runs_meet_the_same_instances():
    def factory(intervals):
        def make(rng):
            return {"shut": int(rng.integers(2))}

        return landscape.Simulator(make, lambda gate, interval, level: gate["shut"], intervals=intervals, levels=2)

    cube = landscape.compare(
        factory, {"intervals": [3, 5]}, instances=6, steps=5, hardness=False, solver_options={"iterations": 2}
    )
    np.testing.assert_array_equal(cube.mean_value, cube.feasible)
    assert set(cube.feasible.values.ravel()) == {0, 1}
    assert np.isnan(cube.backtracks_by_interval.sel(intervals=3, interval=4)).all()


def computed_cells(**settings):
    totals = [0]
    cube = sweep(**settings, chunk_size=21, progress=lambda done, total: totals.append(total))
    return cube, totals[-1] / 2  # in a folder, a cell's first walk is a task of its own


def test_only_new_and_damaged_cells_are_computed(tmp_path):
    assert computed_cells(out=tmp_path)[1] == 4
    assert computed_cells(out=tmp_path)[1] == 0
    cell = next((tmp_path / "cells").glob("*.cell"))
    cell.write_bytes(cell.read_bytes()[:900])
    wider = GRID | {"levels": [2, 3, 4]}
    cube, cells = computed_cells(grid=wider, out=tmp_path)
    assert cells == 3
    xr.testing.assert_identical(cube, sweep(wider))
    xr.testing.assert_identical(landscape.load(tmp_path), cube)


@pytest.mark.parametrize(
    "change", [{"seed": 1}, {"steps": 401}, {"fixed": {"store_kg": 900}}, {"grid": GRID | {"levels": [3]}}]
)
def test_other_results_are_neither_mixed_nor_overwritten_unasked(tmp_path, change):
    first = sweep(out=tmp_path)
    with pytest.raises(FileExistsError, match="overwrite"):
        sweep(out=tmp_path, **change)
    xr.testing.assert_identical(landscape.load(tmp_path), first)
    xr.testing.assert_identical(sweep(out=tmp_path, overwrite=True, **change), sweep(**change))
    assert computed_cells(out=tmp_path, **change)[1] == 0  # no cell of the replaced sweep is left to be refused


def test_a_cube_of_other_origin_is_not_overwritten(tmp_path):
    landscape.save(sweep(), tmp_path / "cube.nc")
    with pytest.raises(FileExistsError):
        sweep(out=tmp_path)


def test_a_failing_cell_costs_no_other(tmp_path):
    def factory(n):
        return landscape.Problem(lambda x: x[0] if n != 5 else sys.exit(0), landscape.Bits(n), batched=False)

    with pytest.raises(landscape.SweepError, match=r"2 of 4 cells failed, first the cell n=0: dimension") as caught:
        sweep({"n": [0, 4, 5, 6]}, factory, out=tmp_path)
    assert list(caught.value.errors) == ["n=0", "n=5"]
    assert landscape.load(tmp_path).mean_value.notnull().all("walk").values.tolist() == [False, True, False, True]


def test_a_second_run_is_kept_out_of_the_folder(tmp_path):
    script = "import sys, landscape, models; landscape.sweep(models.CHP, {'levels': [3]}, out=sys.argv[1])"
    with locked(tmp_path):
        result = subprocess.run([sys.executable, "-c", script, tmp_path], capture_output=True, text=True)
    assert "another run is using" in result.stderr
    assert not (tmp_path / "cells").exists()


@pytest.mark.parametrize("code", [errno.ENOLCK, errno.EOPNOTSUPP])
def test_a_folder_that_cannot_be_locked_names_a_remedy_that_works(tmp_path, monkeypatch, code):
    def no_locks(*_):
        raise OSError(code, os.strerror(code))

    monkeypatch.setattr(fcntl, "flock", no_locks)
    with pytest.raises(OSError, match=r"cannot lock .* LANDSCAPE_NO_LOCK=1"):
        sweep(out=tmp_path)
    monkeypatch.setenv("LANDSCAPE_NO_LOCK", "1")
    xr.testing.assert_identical(sweep(out=tmp_path), landscape.load(tmp_path))


@pytest.mark.parametrize(
    ("grid", "settings", "cause"),
    [
        ({}, {}, "sweep is empty"),
        ({"levels": []}, {}, "levels has no values"),
        ({"levles": [3]}, {}, "did you mean 'levels'"),
        ({"levels": [3, 3]}, {}, "twice"),
        ({"levels": [1]}, {}, "levels must be at least 2"),
        ({"levels": [3]}, {"fixed": {"levels": 4}}, "both swept and fixed"),
        ({"levels": [3]}, {"epsilons": [0]}, "did you mean 'epsilon'"),
        ({"levels": [3]}, {"metrics": [lambda f: 1]}, "metric name"),
        ({"levels": [3]}, {"solver": "ant_colony", "solver_options": {"ant": 3}}, "did you mean 'ants'"),
        ({"levels": range(2, 1000), "intervals": range(1, 1000)}, {}, "cells is 997,002, past the limit.*GB"),
        ({"levels": range(2, 1000)}, {"walks": 10**6}, "GB of memory"),
        ({"intervals": [10**9]}, {}, "past the limit of 1,000,000 .estimated memory"),
        ({"levels": [3]}, {"steps": 10**12}, "past the limit.*TB"),
    ],
)
def test_bad_input_names_its_cause(grid, settings, cause):
    with pytest.raises(ValueError, match=cause):
        sweep(grid, **settings)


def test_importing_is_quiet_and_light(tmp_path):
    (tmp_path / "models.py").write_text("raise SystemExit('the wrong models')")
    heavy = "{'models', 'studies', 'matplotlib', 'demandlib', 'distributed'}"
    script = f"import landscape, sys, logging; assert not {heavy} & set(sys.modules) and not logging.root.handlers"
    assert subprocess.run([sys.executable, "-c", script], cwd=tmp_path).returncode == 0
