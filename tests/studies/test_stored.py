"""From a stored cube to a paper: figures, tables, differences and the report."""

import os
import shutil
from concurrent.futures import ThreadPoolExecutor
from html.parser import HTMLParser
from pathlib import Path

import pandas as pd
import pytest
import xarray as xr
from scipy import stats

import landscape
from studies.commands.outputs.figures import CubeFigures, render_kind
from studies.commands.outputs.pool import drawing_pool
from studies.commands.outputs.report import write_report
from studies.commands.outputs.results import present
from studies.commands.outputs.tables import write_csv
from studies.commands.outputs.terminal import print_table

FIXTURE = Path(__file__).parents[1] / "fixtures" / "cube_format_1.nc"
HOSTILE = '<script>alert("x")</script>'


class Page(HTMLParser):
    def __init__(self, path):
        super().__init__()
        self.tags, self.text = [], ""
        self.feed(Path(path).read_text(encoding="utf-8"))

    def handle_starttag(self, tag, attributes):
        self.tags.append((tag, dict(attributes)))

    def handle_data(self, data):
        self.text += data


@pytest.fixture
def small():
    scores = (("size", "walk"), [[1, 5, 9], [2, 7, 12], [4, 8, 11]])
    return xr.Dataset({"score": scores}, {"size": [1 / 6, 20, 30]}, {"problem": "mine", "seed": 3})


def test_the_report_is_whole_offline_and_labels_stay_text(small, tmp_path):
    present(
        small.assign_coords(size=[HOSTILE, "b", "c"]).assign_attrs(problem=HOSTILE, failed_cells="size=d"), tmp_path
    )
    page = Page(tmp_path / "report.html")
    assert "script" not in dict(page.tags)
    assert [found["src"][:22] for _, found in page.tags if "src" in found] == ["data:image/png;base64,"] * 2
    assert all(found["href"].startswith("#") for _, found in page.tags if "href" in found)
    assert all(part in page.text for part in (HOSTILE, "5.0 ± 9.9", "size=d failed", "the seed 3"))


WIDE = pd.DataFrame({"problem": ["a", "b"]} | {f"a_long_metric_name_{n}": [f"{n}.5 ± 0.25", "–"] for n in range(20)})


def test_a_wide_table_comes_in_blocks_with_every_number_whole(monkeypatch, capsys, tmp_path):
    monkeypatch.setattr("studies.commands.outputs.terminal._WIDTH_OF_A_FILE", 60)
    print_table(WIDE)
    lines = capsys.readouterr().out.splitlines()
    rows = [line.split() for line in lines if "±" in line]
    assert max(map(len, lines)) <= 60
    assert {row[0] for row in rows} == {"a"}
    assert " ".join(word for row in rows for word in row[1:]) == " ".join(WIDE.iloc[0, 1:])

    write_report(tmp_path, "wide", tables=[("", WIDE)])
    page = Page(tmp_path / "report.html")
    blocks = [tag for tag, _ in page.tags].count("table")
    assert 2 < blocks == page.text.count("problem")
    assert all(text in page.text for text in (*WIDE.columns, *WIDE.iloc[0]))


@pytest.mark.parametrize("start", "=+-@")
def test_text_that_starts_like_a_formula_stays_text(start, tmp_path):
    write_csv(pd.DataFrame({"label": [f"{start}SUM(A1)"], "number": [-1.5]}), tmp_path / "a.csv")
    assert (tmp_path / "a.csv").read_text().splitlines()[1] == f"'{start}SUM(A1),-1.5"


def test_an_axis_may_have_the_name_of_a_flag(command, small):
    landscape.save(small.rename(size="along"), "c.nc")
    assert "2.0 ± 2.5" in command("difference c.nc score --at along=1/6,20")[1]


def test_plot_chooses_figure_slice_width_and_format(command):
    line = "plot --figure metrics --metric entropy --x levels --at epsilon=0.1 --width single --format svg,pdf --out a"
    landscape.save(landscape.load(FIXTURE)[["entropy", "correlation_length"]], "c.nc")
    assert command(line, "c.nc")[0] == 0
    assert {path.name for path in Path("a").iterdir()} == {"metrics.svg", "metrics.pdf", "report.html"}
    drawn = Path("a/metrics.svg").read_text(encoding="utf-8")
    assert 'width="252pt"' in drawn
    assert "entropy H at ε = 0.1" in drawn
    assert b"/Type3" not in Path("a/metrics.pdf").read_bytes()


def test_tables_and_differences(command, small):
    landscape.save(small, "c.nc")
    assert r"$20$ & $7 \pm 12$ \\" in command("table c.nc --format latex")[1]
    assert command("difference c.nc score --at size=1/6,30 --out d.csv")[0] == 0
    assert pd.read_csv("d.csv").p_value.tolist() == pytest.approx([stats.ttest_rel([4, 8, 11], [1, 5, 9]).pvalue])
    assert "exists" in command("table c.nc --out d.csv")[2]
    assert "2.0 ± 2.5" in command("difference c.nc score")[1]


@pytest.mark.parametrize(
    ("line", "cause"),
    [
        ("plot c.nc --out a --width wide", "single, double"),
        ("plot c.nc --out a --format jpg", "unknown format 'jpg'"),
        ("plot c.nc --out a --at size=7", "no size=7"),
        ("plot c.nc --out a --at size", "NAME=VALUE"),
        ("plot c.nc --out a --metric scor", "did you mean 'score'"),
        ("plot c.nc --out a --y size", "no data for heatmap"),
        ("table c.nc --out a", "cannot tell the format"),
        ("difference c.nc score --at size=20 --out a/d.md", "nothing to compare"),
    ],
)
def test_errors_take_one_line_and_leave_nothing(command, small, line, cause):
    landscape.save(small, "c.nc")
    code, _, errors = command(line)
    assert (code, errors.count("\n")) == (1, 1)
    assert cause in errors
    assert not Path("a").exists()


def test_only_our_own_report_is_replaced_unasked(command, no_figures):
    sweep, report = "sweep --intervals 8 --walks 4 --steps 300 --out a", Path("a/report.html")
    assert command(sweep)[0] == command(sweep)[0] == 0
    report.unlink()  # as release 1.0.0 left its folders
    assert command(sweep)[0] == 0
    shutil.copy(report, "ours.html")
    report.write_text("my notes on feasibility-landscape")
    assert "report.html exists" in command(sweep)[2]
    assert "is not ours" in command("plot a --figure walk")[2]
    assert report.read_text() == "my notes on feasibility-landscape"
    assert command(f"{sweep} --overwrite")[0] == 0
    assert report.read_bytes() == Path("ours.html").read_bytes()


def test_a_second_process_draws_the_same_bytes_and_may_die(small, tmp_path):
    with drawing_pool() as pool:
        figures = CubeFigures(pool)
        figures.begin(small)
        assert figures.finish(small)["metrics"] == render_kind(small, "metrics")

        pool.submit(os._exit, 1)
        figures = CubeFigures(pool)
        figures.begin(small)
        present(small, tmp_path, figures)
    assert (tmp_path / "metrics.pdf").read_bytes() == render_kind(small, "metrics")["pdf"]


def test_a_warning_from_the_pool_reaches_the_user(small):
    unwritable = small.assign_coords(size=["a", "b", "\u4e2d"])  # the default font lacks the last
    with ThreadPoolExecutor(1) as pool:
        figures = CubeFigures(pool)
        figures.begin(unwritable)
    with pytest.warns(UserWarning, match="missing from font"):
        figures.finish(unwritable)
