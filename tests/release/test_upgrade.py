"""Folders of earlier releases run again and lose nothing.

Each fixture is what that release wrote for `landscape sweep --intervals 4,6 --walks 3 --steps 20`, less its figures.
"""

import shutil
from pathlib import Path

import numpy as np
import pytest
import xarray as xr

import landscape
import models
from landscape.measures.walks import WalkMeasure
from landscape.sweeps import earlier
from studies.cli import main
from tests.studies.conftest import no_figures  # noqa: F401

pytestmark = [pytest.mark.filterwarnings("ignore:.*walks"), pytest.mark.usefixtures("no_figures")]


def contents(folder):
    return {path.relative_to(folder): path.read_bytes() for path in folder.rglob("[!.]*") if path.is_file()}


@pytest.fixture(params=["1.0.0", "1.1.0"])
def release(request):
    return request.param


@pytest.fixture(params=["finished", "interrupted"])
def folder(request, tmp_path, release):
    folder = Path(shutil.copytree(Path(__file__).parents[1] / "fixtures" / f"folder_{release}", tmp_path / "out"))
    if request.param == "interrupted":
        for name in ("cube.nc", "summary.csv", "cells/in_cube.txt"):
            (folder / name).unlink()
        next(folder.glob("cells/*.cell")).unlink()
    return folder


def sweep(**settings):
    chunks = [0]
    size = {"walks": 3, "steps": 20, "chunk_size": 3, "progress": lambda done, total: chunks.append(total)}
    cube = landscape.sweep(models.CHP, {"intervals": [4, 6]}, **size | settings)
    return cube, chunks[-1] / 2  # in a folder, each cell has two tasks


def assert_all_is_kept(before, folder, release):
    before.pop(Path("cells/in_cube.txt"), None)  # a list of the cells beside it, and no result
    assert contents(folder / "earlier" / release) == before


@pytest.mark.parametrize("overwrite", [False, True])
def test_a_script_runs_again(folder, release, overwrite):
    for only_of_the_command in ("study.toml", "summary.csv", ".release"):
        (folder / only_of_the_command).unlink(missing_ok=True)
    before = contents(folder)
    with pytest.warns(UserWarning, match=rf"results of release {release}. They are kept in .*earlier"):
        cube, _ = sweep(out=folder, overwrite=overwrite)
    assert_all_is_kept(before, folder, release)
    xr.testing.assert_identical(cube, sweep()[0])
    assert sweep(out=folder)[1] == 0
    with pytest.raises(FileExistsError):
        sweep(out=folder, seed=1)


def test_a_command_runs_again(folder, release, capsys):
    before = contents(folder)
    assert main(["sweep", "--intervals", "4,6", "--walks", "3", "--steps", "20", "--out", str(folder)]) == 0
    assert capsys.readouterr().err.count("They are kept") == 1
    assert_all_is_kept(before, folder, release)
    old = landscape.load(Path(__file__).parents[1] / "fixtures" / f"folder_{release}")
    new = landscape.load(folder)
    assert (old.package_version, new.package_version) == (release, landscape.__version__)
    xr.testing.assert_equal(old.mean_value, new.mean_value)


def test_a_command_without_cells_runs_again_once(tmp_path):
    (tmp_path / "study.toml").write_text('command = "share"\nproblem = "chp"\nseed = 0\n[fixed]\nintervals = 4\n')
    (tmp_path / "profile.csv").write_text("as 1.0.0 left it")
    before, arguments = contents(tmp_path), ["share", "--intervals", "4", "--out", str(tmp_path)]
    assert [main(arguments), main(arguments)] == [0, 1]
    assert_all_is_kept(before, tmp_path, "1.0.0")


@pytest.mark.parametrize(("revisions_later", "computed"), [(0, 0), (1, 2)])
def test_a_later_release_reuses_the_cells_that_it_did_not_change(tmp_path, monkeypatch, revisions_later, computed):
    sweep(out=tmp_path)
    monkeypatch.setattr(earlier, "__version__", "9.0")
    monkeypatch.setattr(landscape, "__version__", "9.0")
    monkeypatch.setattr(WalkMeasure, "revision", WalkMeasure.revision + revisions_later)
    with pytest.warns(UserWarning, match="They are kept"):
        assert sweep(out=tmp_path)[1] == computed
    assert len(list(tmp_path.glob("earlier/*/cells/*.cell"))) == computed


def test_a_later_release_sets_aside_cells_whose_results_it_changed_unannounced(tmp_path, monkeypatch):
    sweep(out=tmp_path)
    compute = WalkMeasure.compute
    monkeypatch.setattr(earlier, "__version__", "9.0")

    def compute_otherwise(self, indices):
        return compute(self, indices) | {"mean_value": (("walk",), np.zeros(len(indices)))}

    monkeypatch.setattr(WalkMeasure, "compute", compute_otherwise)
    with pytest.warns(UserWarning, match="They are kept"):
        assert sweep(out=tmp_path)[1] == 2
    assert len(list(tmp_path.glob("earlier/*/cells/*.cell"))) == 2
