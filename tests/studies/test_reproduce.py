import re
from pathlib import Path

import pandas as pd

from studies.commands.inputs.placement import Placement
from studies.reproduce.command import STUDIES
from studies.reproduce.report import write_report
from studies.reproduce.section import Section


def test_every_study_reaches_the_self_contained_report(command):
    assert command("reproduce table1 --quick --workers 1 --out a")[0] == 0
    assert command("reproduce", *(set(STUDIES) - {"table1"}), "--quick", "--workers", 1, "--out", "a")[0] == 0
    page = Path("a/report.html").read_text()
    assert re.findall(r'<h2 id="(\w+)"', page) == list(STUDIES)
    assert (
        page.count("data:image/png") == len(list(Path("a").glob("*.png"))) == len(list(Path("a").glob("*.pdf"))) == 20
    )
    assert not re.search(r'(src|href)="(?!data:|#)', page)
    assert pd.read_csv("a/claims.csv").groupby("regime").size().tolist() == [12, 12]
    assert pd.read_csv("a/claims_map.csv").groupby("regime").size().tolist() == [11, 11]
    assert "exists" in command("reproduce fig1 --out a")[2]


def test_labels_stay_text(tmp_path):
    label = '<script>alert("x")</script>'
    section = Section(
        "a", label, Placement(tmp_path), "default", 0, notes=[label], tables=[(label, pd.DataFrame({label: [label]}))]
    )
    write_report([section], tmp_path / "report.html")
    page = (tmp_path / "report.html").read_text()
    assert "<script" not in page
    assert page.count("&lt;script&gt;") == 5
