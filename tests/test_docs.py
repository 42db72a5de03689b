"""Every example in the docs runs, and the reference covers every public name."""

import json
import re
import shutil
from pathlib import Path

import matplotlib.pyplot as plt
import pytest

import landscape
import models
from studies.benchmarks.command import README_GRID
from studies.cli import main

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
BLOCK = re.compile(r"^```(python|console)\n(.*?)^```", re.MULTILINE | re.DOTALL)


@pytest.fixture
def examples(tmp_path, monkeypatch):
    monkeypatch.chdir(shutil.copytree(ROOT / "docs" / "examples", tmp_path / "examples"))
    yield
    plt.close("all")


@pytest.mark.parametrize("page", [page for page in PAGES if BLOCK.search(page.read_text())], ids=lambda page: page.name)
def test_examples_run(page, examples):
    scope = {"__name__": "example"}
    for kind, code in BLOCK.findall(page.read_text()):
        if kind == "python":
            exec(compile(code, page.name, "exec"), scope)
        else:
            for line in code.splitlines():
                assert main(line.split()[1:]) == 0, line


def test_the_notebook_runs(examples):
    scope = {"__name__": "notebook"}
    for cell in json.loads(Path("tour.ipynb").read_text())["cells"]:
        if cell["cell_type"] == "code":
            exec("".join(cell["source"]), scope)
    assert len(plt.get_fignums()) == 5


def test_the_readmes_sweep_runs_at_full_size(examples):
    arguments = re.search(r"\.venv/bin/landscape (.*)", PAGES[0].read_text())[1]
    assert main(arguments.split()) == 0
    entropy = landscape.load("results").entropy
    assert {name: entropy[name].values.tolist() for name in README_GRID} == README_GRID
    assert entropy.sizes["walk"] == 1000


def test_the_reference_has_every_public_name():
    words = set(re.findall(r"\w+", (ROOT / "docs" / "api.md").read_text()))
    for package in (landscape, landscape.solvers, landscape.plots, models, models.readers):
        assert set(package.__all__) <= words


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    targets = re.findall(r"\]\((?!https?:)([^)#]+)", page.read_text())
    assert [target for target in targets if not (page.parent / target).exists()] == []
