"""What a reader would notice, measured on the drawn figure."""

import io
import itertools

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
import pytest
import xarray as xr
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure
from matplotlib.text import Text

from landscape import plots
from landscape.metrics.labels import describe
from landscape.plots.page import fix_layout, paper

THREE_AXES = {"intervals": [24, 48, 96], "interval_minutes": [5, 15, 30], "levels": [3, 5, 30]}
DATES = {"start": [str(day) for day in pd.date_range("2024-01-01", periods=12, freq="MS")], "levels": [3, 10]}
PROBLEMS = {
    "problem": ["chp", "battery with losses", r"sphere $x_{1$", "_NK landscape (N = 12)"],
    "seeded": [True, False],
}
LOGARITHMIC = {"interval_minutes": [1 / 6, 0.5, 1, 4 / 3, 2, 3, 5, 10, 15, 20, 30, 60], "levels": [*range(2, 14)]}
CUBES = {"three axes": THREE_AXES, "dates": DATES, "problems": PROBLEMS, "logarithmic": LOGARITHMIC}


def made_up(grid):
    rng, shape, axes = np.random.default_rng(0), [*map(len, grid.values()), 4], (*grid, "walk")
    cube = xr.Dataset(
        {
            "correlation_length": (axes, 20 * rng.random(shape)),
            "entropy": ((*axes, "epsilon"), rng.random([*shape, 5])),
            "autocorrelation": ((*axes, "lag"), rng.random([*shape, 51])),
        },
        grid | {"epsilon": [0, 1e-4, 0.01, 0.1, 1], "lag": range(51)},
    )
    cube["correlation_length"][..., 0] = np.nan
    for name in cube.variables:
        cube[name].attrs = describe(name)
    return cube


def tick_labels(ax):
    for axis in (ax.xaxis, ax.yaxis):
        low, high = sorted(axis.get_view_interval())
        ticks = axis.get_major_ticks() + axis.get_minor_ticks()
        yield from (label for tick in ticks if low <= tick.get_loc() <= high for label in (tick.label1, tick.label2))


def faults(figure):
    """Text that overlaps or leaves the figure, legends over data, and lines that look alike."""
    FigureCanvasAgg(figure)
    fix_layout(figure)
    figure.draw_without_rendering()
    legends = [*figure.legends, *filter(None, (ax.get_legend() for ax in figure.axes))]
    texts = [*figure.texts]
    for ax in figure.axes:
        titles = [child for child in ax.get_children() if isinstance(child, Text)]
        texts += [*tick_labels(ax), ax.xaxis.label, ax.yaxis.label, *titles]
    boxes = [(text.get_text(), text.get_window_extent()) for text in texts if text.get_visible() and text.get_text()]
    boxes += [("the legend", legend.get_window_extent()) for legend in legends]
    found = [
        f"{a} overlaps {b}" for (a, one), (b, other) in itertools.combinations(boxes, 2) if one.fully_overlaps(other)
    ]
    page = figure.bbox.padded(1)
    found += [f"{name} is cut off" for name, box in boxes if not all(page.contains(*at) for at in box.corners())]
    for ax in figure.axes:
        found += ["a legend covers data" for legend in legends if legend.get_window_extent().overlaps(ax.bbox)]
        looks = [(line.get_color(), line.get_marker(), str(line._unscaled_dash_pattern)) for line in ax.lines]
        found += ["two lines look alike"] * (len(set(looks)) < len(looks))
    return found


@pytest.mark.parametrize(
    ("name", "kind", "width"),
    [
        ("three axes", "metrics", "single"),
        ("three axes", "metrics", "double"),
        ("three axes", "heatmap", "single"),
        ("three axes", "correlogram", "double"),
        ("three axes", "distribution", "single"),
        ("three axes", "matrix", "single"),
        ("dates", "metrics", "single"),
        ("dates", "heatmap", "double"),
        ("dates", "distribution", "double"),
        ("problems", "metrics", "double"),
        ("problems", "heatmap", "single"),
        ("problems", "epsilon_curves", "single"),
        ("problems", "clusters", "double"),
        ("logarithmic", "metrics", "single"),
        ("logarithmic", "heatmap", "single"),
    ],
)
def test_figures_for_a_journal_are_legible(name, kind, width):
    figure = plots.figure(made_up(CUBES[name]), kind, width=width)
    assert faults(figure) == []
    assert figure.get_figwidth() == {"single": 3.5, "double": 7}[width]
    assert figure.get_figheight() <= 9
    assert {text.get_fontsize() for text in figure.findobj(Text) if text.get_text()} == {8}


@pytest.mark.parametrize(("kind", "width"), [("metrics", "single"), ("metrics", "double"), ("heatmap", None)])
def test_every_problem_of_a_suite_is_named(kind, width):
    names = [f"g{number}" for number in range(1, 25)]
    figure = plots.figure(made_up({"problem": names, "solver": ["a", "b"]}), kind, width=width)
    assert faults(figure) == []
    assert [label.get_text() for label in figure.axes[0].get_xticklabels()] == names


def test_names_that_cannot_fit_are_owned_up_to():
    figure = plots.figure(made_up({"problem": [f"g{n}" for n in range(90)]}), metrics="entropy", width="single")
    assert faults(figure) == []
    assert "Not all 90 names fit" in figure.texts[0].get_text()


def test_labelled_points_keep_their_names_apart():
    rng = np.random.default_rng(1)
    table = pd.DataFrame({"log10_share": -rng.exponential(4, 24)}, [f"g{number}" for number in range(1, 25)])
    effort = 10 ** (1 - table["log10_share"] / 4 + rng.normal(0, 0.3, 24))
    ax = plots.against(table, "log10_share", effort, ax=Figure(figsize=(6, 4), layout="constrained").subplots())
    assert faults(ax.figure) == []
    assert [text.get_text() for text in ax.texts] == table.index.tolist()


@pytest.mark.parametrize(("width", "inches"), [("84mm", 3.3071), ("8.4cm", 3.3071), ("3in", 3), ("252pt", 3.4869)])
def test_each_unit_of_width(width, inches):
    assert paper(width).width_inches == pytest.approx(inches, abs=1e-4)


def test_the_check_notices_each_fault():
    ax = Figure(figsize=(2, 2)).subplots()
    ax.plot([0, 1], "k", [1, 0], "k", label="a line")
    ax.set_xticks([0.5, 0.51], ["one", "two"])
    ax.set_title("a title that is far too long for this figure")
    ax.legend()
    found = " ".join(faults(ax.figure))
    assert all(fault in found for fault in ("one overlaps two", "figure is cut off", "covers data", "look alike"))


@pytest.mark.parametrize("layout", [None, "constrained"])
def test_given_axes_hold_three_parameters_with_the_legend_beside_them(layout):
    ax = Figure(figsize=(6.4, 4.8), layout=layout).subplots()
    assert plots.correlogram(made_up(THREE_AXES), ax=ax) is ax
    assert len(ax.lines) == 27 + 1  # and the one at zero
    assert faults(ax.figure) == []


def test_a_log_axis_at_column_width():
    ax = Figure(figsize=(3.5, 2.6), layout="constrained").subplots()
    plots.metric(made_up({"interval_minutes": [2, 5, 15, 30, 60], "levels": [3, 5]}), "entropy", ax=ax)
    assert faults(ax.figure) == []
    assert ax.get_xscale() == "log"
    assert {"2", "60"} <= {label.get_text() for label in ax.get_xticklabels()} <= {"2", "5", "15", "30", "60"}


def test_a_third_parameter_gets_panels_that_hold_its_values():
    cube = made_up(THREE_AXES)
    means = cube.entropy.sel(epsilon=0).mean("walk")
    lines, maps = plots.metric(cube, "entropy").figure, plots.heatmap(cube, "entropy").figure
    for levels, of_lines, of_map in zip([3, 5, 30], lines.axes, maps.axes[:3], strict=True):
        assert of_lines.get_title() == of_map.get_title() == f"number of levels = {levels}"
        np.testing.assert_allclose([line.get_ydata() for line in of_lines.lines], means.sel(levels=levels).T)
        np.testing.assert_allclose(of_map.collections[0].get_array(), means.sel(levels=levels).T)
        assert of_map.collections[0].get_clim() == pytest.approx((means.values.min(), means.values.max()))
    plt.close("all")


def test_a_slice_is_never_silent(monkeypatch):
    ax = plots.heatmap(made_up(THREE_AXES), "entropy", ax=Figure().subplots())
    assert "Only the slice at number of levels = 3" in ax.get_title("right")
    monkeypatch.setattr("landscape.plots.chart.MOST_PANELS", 2)
    fewer = plots.figure(made_up(THREE_AXES), metrics="entropy")
    assert [ax.get_title() for ax in fewer.axes] == ["number of levels = 3", "number of levels = 30"]
    assert "2 of the 3 values of levels" in fewer.texts[0].get_text()


def test_dates_are_in_order_without_midnight_and_problems_are_not_joined():
    ax = plots.metric(made_up({"start": ["2024-07-01 00:00:00", "2024-01-01 00:00:00"]}), "entropy", ax=Figure().gca())
    assert [label.get_text() for label in ax.get_xticklabels()] == ["2024-01-01", "2024-07-01"]
    assert ax.lines[0].get_linestyle() == "-"
    ax = plots.metric(made_up(PROBLEMS), "entropy", ax=Figure().gca())
    assert {line.get_linestyle() for line in ax.lines} == {"None"}


def test_files_embed_truetype_whatever_the_settings():
    figure, before = plots.figure(made_up({"levels": [3, 5]}), width="84mm"), dict(plt.rcParams)
    figure.savefig(pdf := io.BytesIO(), format="pdf")
    assert b"/FontFile2" in pdf.getvalue()
    assert b"/Type3" not in pdf.getvalue()
    assert b"/MediaBox [ 0 0 238.11" in pdf.getvalue()  # 84 mm in points
    assert dict(plt.rcParams) == before


@pytest.mark.parametrize(
    ("choice", "cause"),
    [
        ({"which": "matrix", "metrics": "entropy"}, "2 to 10 metrics"),
        ({"width": "wide"}, "single, double"),
        ({"which": "heatmp"}, "did you mean 'heatmap'"),
        ({"which": "survival"}, "no data for survival; it can give metrics"),
        ({"metrics": "autocorrelation"}, "select one value of lag"),
        ({"x": "level"}, "did you mean 'levels'"),
    ],
)
def test_mistakes_are_named(choice, cause):
    with pytest.raises(ValueError, match=cause):
        plots.figure(made_up(THREE_AXES), **choice)
