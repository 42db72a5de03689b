"""The command features, on a suite in a user's file."""

from pathlib import Path

import numpy as np
import pandas as pd
import pytest

SUITE = """
import landscape

def at_most(ones):
    return landscape.Problem(lambda x: x @ [1, 2, 3, 4, 5, 6], landscape.Bits(6), violation=lambda x: sum(x) - ones)

problems = {"tight": at_most(1), "=middle": at_most(2), "loose": at_most(3)}
numbers = {"one": 1}
"""
SMALL = "--walks 3 --steps 60 --points 50 --workers 1"


@pytest.fixture(autouse=True)
def suite(command):
    Path("suite.py").write_text(SUITE)


def test_a_suite_gives_its_table_figures_and_report(command):
    code, shown, _ = command(f"features --problem suite.py:problems {SMALL} --seed 4 --out a")
    assert code == 0
    assert "log10_share" in shown
    table = pd.read_csv("a/features.csv", index_col="problem")
    assert table.index.tolist() == ["tight", "'=middle", "loose"]
    np.testing.assert_allclose(64 * 10 ** table["log10_share"], [1 + 6, 1 + 6 + 15, 1 + 6 + 15 + 20])
    assert all(Path(f"a/{kind}.pdf").exists() for kind in ("clusters", "metrics", "matrix"))
    report = Path("a/report.html").read_text(encoding="utf-8")
    assert report.count("data:image/png") == 3
    assert all(words in report for words in ("the seed 4", "3 samples of 50"))


def test_a_sweep_of_a_factory_resumes_and_spares_a_users_table(command, monkeypatch):
    monkeypatch.setattr("studies.commands.features._draw", lambda *_: [])
    line = f"features --problem suite.py:at_most {SMALL} --no-share --with-intervals --param"
    assert command(f"{line} ones=1,2 --out a")[0] == 0
    first = pd.read_csv("a/features.csv")
    assert "entropy_ci_upper" in first
    assert "log10_share" not in first
    assert command(f"{line} ones=1,2,3 --out a")[0] == 0
    pd.testing.assert_frame_equal(pd.read_csv("a/features.csv").head(2), first)
    assert command("run a --out b")[0] == 0
    assert Path("b/features.csv").read_text() == Path("a/features.csv").read_text()

    Path("c").mkdir()
    Path("c/features.csv").write_text("my own")
    assert "features.csv exists" in command(f"{line} ones=1 --out c")[2]
    assert Path("c/features.csv").read_text() == "my own"


def test_a_dict_of_other_things_is_refused(command):
    assert "suite.py:numbers must be a problem" in command("features --problem suite.py:numbers --out a")[2]
