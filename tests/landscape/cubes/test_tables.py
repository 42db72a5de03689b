import io
import shutil
import subprocess

import numpy as np
import pandas as pd
import pytest
import xarray as xr

import landscape
import models
from landscape.cubes.methods import methods
from landscape.cubes.overview import estimate, overview
from landscape.cubes.tables import table
from landscape.metrics.labels import describe

pytestmark = pytest.mark.filterwarnings("ignore:intervals from fewer", "ignore:.*walks")

LABELS = ["[a] 5% & $3_x^2 #1", r"*\input{x} ~<b>|", "=1+1 --λ₁"]


@pytest.fixture
def cube():
    lengths = [[1, 2, 3], [40, np.nan, 41], [1e-12, 2e-12, 3e-12]]
    cube = xr.Dataset(
        {
            "correlation_length": (("plant_type", "walk"), lengths),
            "entropy": (("plant_type", "walk", "epsilon"), np.arange(18).reshape(3, 3, 2) / 100),
            "schedule_length": ("plant_type", [96, 96, 96]),
            "intervals_seen": ("plant_type", [96, 53, 96]),
        },
        {"plant_type": LABELS, "epsilon": [0, 0.05]},
    )
    for name in cube.variables:
        cube[name].attrs = describe(name)
    return cube


@pytest.mark.parametrize(
    ("numbers", "text"),
    [
        ((3.8712, 3.7, 4.0424), "3.87 ± 0.17"),
        ((4.0, 3.82, 4.18), "4.00 ± 0.18"),
        ((12345.6, 12000.6, 12690.6), "12,346 ± 345"),
        ((-25.01, -26.5, -24.7), "-25.01 [-26.50, -24.70]"),
        ((-1.51234, -1.51234, -1.51234), "-1.51"),
        ((2.04e-12, 1.91e-12, 2.17e-12), "2.04e-12 ± 1.3e-13"),
        ((-np.inf, -np.inf, -np.inf), "-inf"),
        ((np.nan,) * 3, "–"),
    ],
)
def test_a_mean_is_rounded_to_its_interval(numbers, text):
    assert estimate(*numbers) == text


@pytest.mark.parametrize("start", "=+-@")
def test_every_start_of_a_formula_is_disarmed(start):
    frame = pd.DataFrame({f"{start}title": [f"{start}A1", f" {start}A1"], "number": [-1.5, 2]})
    assert table(frame, "csv").splitlines() == [f"'{start}title,number", f"'{start}A1,-1.5", f"' {start}A1,2.0"]


def test_bounds_in_a_table_of_features_are_shown_as_bounds():
    columns = {"x": [-2.0, np.nan], "x_ci_lower": [-2.5, -np.inf], "x_ci_upper": [-1.5, -4.55]}
    frame = pd.DataFrame(columns, pd.Index(["a", "b"], name="problem"))
    assert r"a & $-2.00 \pm 0.50$ \\" + "\n" + r"b & $< -4.55$ \\" in table(frame, "latex")
    assert "upper bound" in table(frame)
    assert table(frame, "csv").startswith("problem,x,x_ci_lower,x_ci_upper")


def test_markdown_marks_blind_cells_and_labels_stay_text(cube):
    from markdown_it import MarkdownIt  # it comes with rich

    parsed = MarkdownIt().enable("table").parse(table(cube, epsilon=0.05))
    cells = [token.children for token in parsed if token.type == "inline"]
    assert {part.type for cell in cells for part in cell} == {"text"}
    *texts, note = ("".join(part.content for part in cell) for cell in cells)
    assert texts[:4] == ["plant_type", "λ", "λ left out", "H(0.05)"]
    assert texts[4::4] == LABELS
    assert texts[9:12] == ["40.5 ± 6.4†", "1", "0.090 ± 0.050†"]  # t is 12.71 for two walks, and 4.303 for three
    assert "† No walk saw the end of the horizon" in note


def test_csv_keeps_numbers_and_disarms_formulas(cube):
    rows = pd.read_csv(io.StringIO(table(cube, "csv")))
    assert rows.plant_type.tolist() == [*LABELS[:2], "'" + LABELS[2]]
    assert rows.correlation_length.tolist() == pytest.approx([2, 40.5, 2e-12], abs=0)
    assert rows.blind.tolist() == [False, True, False]
    assert landscape.summarize(cube).query("metric == 'correlation_length'").blind.tolist() == [False, True, False]


@pytest.mark.skipif(not (shutil.which("pdflatex") and shutil.which("pdftotext")), reason="needs LaTeX and poppler")
def test_latex_compiles_and_shows_the_labels(cube, tmp_path):
    document = (
        r"\documentclass{article}\usepackage{booktabs}\begin{document}" + table(cube, "latex") + r"\end{document}"
    )
    (tmp_path / "a.tex").write_text(document, encoding="utf-8")
    subprocess.run(["pdflatex", "-halt-on-error", "-no-shell-escape", "a"], cwd=tmp_path, check=True, input=b"")
    shown = subprocess.check_output(["pdftotext", "-layout", "a.pdf", "-"], cwd=tmp_path, encoding="utf-8")
    assert all(part in shown for part in ("[a] 5% & $3", "#1", r"*\input{x}", "<b>|", "=1+1 --λ", "40.5 ± 6.4†"))


def test_padding_is_not_left_out_but_undefined_values_are():
    problems = {
        "chp": models.CHP(intervals=24),
        "sphere": landscape.Problem(lambda x: (x**2).sum(-1), landscape.Box(-1, 1, 4)),
        "flat": landscape.Problem(lambda x: 0 * x.sum(-1), landscape.Box(-1, 1, 4)),
    }
    cube = landscape.sweep(lambda problem: problem, {"problem": problems, "steps": [20, 60]}, walks=4, workers=1)
    summary = landscape.summarize(cube)
    left_out = summary[summary.defined < summary.total]
    assert not {"entropy", "partial_information", "feasibility_ratio", "reach"} & set(left_out.metric)
    assert "sphere" not in set(left_out.query("metric == 'autocorrelation'").problem)
    assert left_out.query("metric == 'correlation_length' and problem == 'flat'").total.tolist() == [4, 4]
    rows = overview(cube)[0].set_index(["problem", "steps"])
    assert "feasible left out" not in rows
    assert "partial feasibility" not in methods(cube)  # it holds for only one of the problems
    assert rows.loc[("flat", "60"), ["λ", "λ left out", "feasible"]].tolist() == ["–", "4", ""]


def test_a_solver_without_ants_leaves_no_backtracks_out():
    runs = ("solver", "run")
    cube = xr.Dataset(
        {
            "backtracks": (runs, [[1, 2], [np.nan] * 2, [np.nan] * 2]),
            "objective": (runs, [[1, 2], [3, 4], [np.nan] * 2]),
            "feasible": (runs, [[1, 1], [1, 1], [0, 0]]),
        },
        {"solver": ["ants", "no ants", "ants that found nothing"]},
    )
    assert landscape.summarize(cube).query("metric == 'backtracks'").total.tolist() == [2, 0, 2]


def test_each_constraint_is_summarised_and_cubes_need_no_walks():
    ratios = xr.Dataset(
        {"constraint_feasibility_ratio": (("walk", "constraint"), [[0, 1], [0.5, 1]])}, {"constraint": ["cold", "hot"]}
    )
    assert landscape.summarize(ratios)[["constraint", "mean"]].values.tolist() == [["cold", 0.25], ["hot", 1]]
    network = xr.Dataset({"local_optima": ("k", [1, 1234]), "unknown": ("k", [0, 0])}, {"k": [0, 4]})
    assert overview(network)[0].to_dict("list") == {"k": ["0", "4"], "local_optima": ["1", "1,234"]}


def test_methods_say_what_was_done():
    grid, walks = {"intervals": [8, 16], "levels": [4]}, {"walks": 3, "steps": 50, "seed": 7, "neighbour": "one_change"}
    cube = landscape.sweep(models.CHP, grid, **walks).assign_coords(other=("intervals", [1, 2]))
    parts = (landscape.__version__, "seed 7", "over 8 and 16, together with other over 1 and 2", "levels = 4")
    for part in (*parts, "3 random walks of 50 steps", "neighbour one_change", "partial feasibility"):
        assert part in methods(cube)
