"""Every example in the docs runs, as does every example in a docstring."""

import doctest
import inspect
import json
import re
import shutil
from pathlib import Path

import matplotlib.pyplot as plt
import pytest

import landscape
from studies.benchmarks.command import README_GRID
from studies.cli import main
from tests.release.surface import PACKAGES

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", ROOT / "CONTRIBUTING.md", *sorted((ROOT / "docs").rglob("*.md"))]
BLOCK = re.compile(r"^```(python|console)\n(.*?)^```", re.MULTILINE | re.DOTALL)


@pytest.fixture
def examples(tmp_path, monkeypatch):
    monkeypatch.chdir(shutil.copytree(ROOT / "docs" / "examples", tmp_path / "examples"))
    yield
    plt.close("all")


def has_examples(page):
    return page.name != "real-simulators.md" and BLOCK.search(page.read_text())  # test_real_simulators.py runs those


@pytest.mark.parametrize("page", list(filter(has_examples, PAGES)), ids=lambda page: page.name)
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


@pytest.mark.slow
def test_the_readmes_sweep_runs_at_full_size(examples):
    arguments = re.search(r"\.venv/bin/landscape (.*)", PAGES[0].read_text())[1]
    assert main(arguments.split()) == 0
    entropy = landscape.load("results").entropy
    assert {name: entropy[name].values.tolist() for name in README_GRID} == README_GRID
    assert entropy.sizes["walk"] == 1000


def public_calls():
    for package in PACKAGES:
        for name in package.__all__:
            if callable(value := getattr(package, name)):
                yield package.__name__, name, value


@pytest.mark.filterwarnings("ignore::UserWarning")
@pytest.mark.parametrize(
    ("package", "name", "value"),
    list(public_calls()),
    ids=lambda part: part if isinstance(part, str) else "",
)
def test_help_explains_every_parameter_and_its_example_runs(package, name, value, examples):
    text = inspect.getdoc(value)
    explained = text.partition("Examples\n")[0]
    if not (inspect.isclass(value) and issubclass(value, Exception)) and "all other keywords" not in explained:
        assert [name for name in inspect.signature(value).parameters if not re.search(rf"\b{name}\b", explained)] == []
    example = doctest.DocTestParser().get_doctest(text, {}, f"{package}.{name}", None, None)
    failed, tried = doctest.DocTestRunner(optionflags=doctest.ELLIPSIS | doctest.NORMALIZE_WHITESPACE).run(example)
    assert (failed, tried > 0) == (0, True)


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    targets = re.findall(r"\]\((?!https?:)([^)#]+)", page.read_text())
    assert [target for target in targets if not (page.parent / target).exists()] == []


def test_the_citation_names_this_release():
    assert f"\nversion: {landscape.__version__}\n" in (ROOT / "CITATION.cff").read_text()
