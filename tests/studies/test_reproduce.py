import re
from pathlib import Path

import pandas as pd
import pytest

from studies.commands.inputs.placement import Placement
from studies.reproduce.command import STUDIES
from studies.reproduce.report import write_report
from studies.reproduce.section import Section


def test_a_later_study_joins_the_report(command):
    assert command("reproduce guidance --quick --workers 1 --out a")[0] == 0
    assert command("reproduce fig3 --quick --workers 1 --out a")[0] == 0
    assert re.findall(r'<h2 id="(\w+)"', Path("a/report.html").read_text()) == ["fig3", "guidance"]
    assert len(pd.read_csv("a/claims.csv")) == 4
    assert "exists" in command("reproduce fig1 --out a")[2]


@pytest.mark.slow
def test_every_study_reaches_the_self_contained_report(command):
    assert command("reproduce", *STUDIES, "--quick", "--workers", 1, "--out", "a")[0] == 0
    page = Path("a/report.html").read_text()
    assert re.findall(r'<h2 id="(\w+)"', page) == list(STUDIES)
    assert (
        page.count("data:image/png") == len(list(Path("a").glob("*.png"))) == len(list(Path("a").glob("*.pdf"))) == 20
    )
    assert not re.search(r'(src|href)="(?!data:|#)', page)
    assert pd.read_csv("a/claims.csv").groupby("regime").size().tolist() == [12, 12]
    assert pd.read_csv("a/claims_map.csv").groupby("regime").size().tolist() == [11, 11]


def test_labels_stay_text(tmp_path):
    label = '<script>alert("x")</script>'
    section = Section(
        "a", label, Placement(tmp_path), "default", 0, notes=[label], tables=[(label, pd.DataFrame({label: [label]}))]
    )
    write_report([section], tmp_path / "report.html")
    page = (tmp_path / "report.html").read_text()
    assert "<script" not in page
    assert page.count("&lt;script&gt;") == 5
