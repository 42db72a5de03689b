"""Distributions, the matrix, clusters, and features against a performance."""

import subprocess
import sys

import matplotlib
import numpy as np
import pandas as pd
import pytest
import xarray as xr
from matplotlib.figure import Figure
from scipy import stats

from landscape import plots
from landscape.plots.figures import kinds_of

NAN = np.nan


@pytest.fixture
def ax():
    return Figure().subplots()


@pytest.fixture
def table():
    """Two families of problems, in mixed order. Of the share of c, only an upper bound is known."""
    columns = {
        "log10_share": [-1, -9, NAN, -2, -8],
        "log10_share_ci_lower": [-1.1, -9.1, NAN, -2.1, -8.1],
        "log10_share_ci_upper": [-0.9, -8.9, -12, -1.9, -7.9],
        "feasibility_ratio": [0.1, 0, 0, 0.09, 0],
        "entropy": [0.2, 0.8, 0.9, 0.1, 0.7],
        "constant": 3,
        "unknown": NAN,
        "comment": "text",
    }
    return pd.DataFrame(columns, list("abcde"))


def by_gid(ax, gid):
    (found,) = (collection for collection in ax.collections if collection.get_gid() == gid)
    return found


def test_each_violin_has_its_cells_values_and_undefined_share(ax):
    values = np.random.default_rng(0).normal(size=(2, 2, 200)) + np.array([[0, 10], [20, 30]])[..., None]
    values[0, 1, :116] = NAN
    values[1, 0, 0] = NAN
    cube = xr.Dataset({"score": (("size", "depth", "walk"), values)}, {"size": [20, 10], "depth": [1, 2]})
    plots.distribution(cube, "score", "size", ax=ax)

    cells = values[::-1].reshape(4, -1)  # sizes are sorted
    places = [-0.2, 0.2, 0.8, 1.2]
    np.testing.assert_allclose(by_gid(ax, "medians").get_offsets(), np.c_[places, np.nanmedian(cells, axis=1)])
    bars = np.array(by_gid(ax, "quartiles").get_segments())[..., 1]
    np.testing.assert_allclose(bars, np.nanquantile(cells, [0.25, 0.75], axis=1).T)
    for violin, place, cell in zip(ax.collections[:4], places, cells, strict=True):
        box = violin.get_paths()[0].get_extents()
        assert ((box.x0 + box.x1) / 2, box.y0, box.y1) == pytest.approx((place, np.nanmin(cell), np.nanmax(cell)))
    assert {text.get_text(): text.get_position()[0] for text in ax.texts} == pytest.approx({"<1%": -0.2, "58%": 1.2})


def test_few_values_are_drawn_singly_and_one_cell_gets_a_histogram(ax):
    cube = xr.Dataset({"score": (("size", "run"), [[1, 2, 2, NAN], [NAN] * 4])}, {"size": [1, 2]})
    plots.distribution(cube, "score", ax=ax)
    assert ax.collections[0].get_offsets()[:, 1].tolist() == [1, 2, 2]
    assert [text.get_text() for text in ax.texts] == ["25%", "100%"]

    ax = plots.distribution(cube, "score", size=1, ax=Figure().gca())
    assert [bar.get_height() for bar in ax.patches] == [1, 0, 2]
    assert "1 of 4 runs (25%)" in ax.get_title("right")
    with pytest.raises(ValueError, match="no distribution"):
        plots.distribution(cube.mean("run"), "score")


def test_the_matrix_pairs_each_walk_with_the_run_on_its_instance():
    rng = np.random.default_rng(0)
    lengths, entropies, backtracks = rng.random((3, 2, 6))
    lengths[0, 0] = NAN
    cube = xr.Dataset({"correlation_length": (("size", "walk"), lengths), "entropy": (("size", "walk"), entropies)})
    cube["backtracks"] = ("run", "size"), backtracks.T[:5]
    _, against_length, against_entropy = plots.figure(cube.assign_coords(size=[1, 2]), "matrix").axes

    assert (against_length.get_ylabel(), against_entropy.get_xlabel()) == ("backtracks", "entropy")
    for ax, metric in ((against_length, lengths), (against_entropy, entropies)):
        pairs = np.c_[metric[:, :5].ravel(), backtracks[:, :5].ravel()]
        pairs = pairs[~np.isnan(pairs[:, 0])]
        assert sorted(ax.collections[0].get_offsets().tolist()) == sorted(pairs.tolist())
        assert float(ax.get_title().replace("−", "-")) == pytest.approx(stats.spearmanr(pairs).statistic, abs=0.005)


def test_clusters_put_alike_problems_together_and_say_what_they_drop(table):
    figure = plots.figure(table)
    ax = figure.axes[0]
    rows = [label.get_text() for label in ax.get_yticklabels()]
    columns = [label.get_text().replace("\n", "") for label in ax.get_xticklabels()]
    assert {"a", "d"} in ({*rows[:2]}, {*rows[-2:]})
    drawn = pd.DataFrame(ax.collections[0].get_array().filled(NAN), rows, columns).sort_index()
    assert drawn["entropy"].tolist() == [0.25, 0.75, 1, 0, 0.5]
    assert drawn["feasibility_ratio"].tolist() == [1, 0, 0, 0.5, 0]
    (bound,) = ax.texts
    assert bound.get_position() == (columns.index("log10_share") + 0.5, rows.index("c") + 0.5)
    assert "as they do not vary: constant, unknown." in figure.texts[0].get_text()
    with pytest.raises(ValueError, match="this table has no data for clusters"):
        plots.figure(table.head(2), "clusters")


def test_against_matches_rows_by_label_and_draws_bounds_and_infinities(table, ax):
    effort = pd.Series({"e": np.inf, "d": NAN, "c": 9, "b": 5, "a": 1}, name="effort")
    plots.against(table, "log10_share", effort, ax=ax)
    a, b, e = ax.collections[0].get_offsets().tolist()
    assert (a, b, e[0]) == ([-1, 1], [-9, 5], -8)
    assert e[1] > 9
    assert by_gid(ax, "bound").get_offsets().tolist() == [[-12, 9]]
    assert {text.get_text(): text.xy for text in ax.texts[1:]} == {
        "a": (-1, 1),
        "b": (-9, 5),
        "c": (-12, 9),
        "e": (*e,),
    }
    assert (ax.texts[0].get_text(), ax.get_ylabel()) == ("∞", "effort")
    assert "undefined: d." in ax.get_title("right")
    with pytest.raises(ValueError, match="did you mean 'log10_share'"):
        plots.against(table, "log_share", effort, ax=ax)


def test_against_takes_a_cube_of_several_parameters(ax):
    scores = np.arange(8.0).reshape(2, 2, 2)
    cube = xr.Dataset({"score": (("size", "kind_", "walk"), scores)}, {"size": [5, 6], "kind_": ["x", "y"]})
    effort = xr.DataArray([[1, 2], [3, 4]], {"kind_": ["x", "y"], "size": [5, 6]})
    plots.against(cube, "score", effort, ax=ax)
    expected = {"5, x": (0.5, 1), "5, y": (2.5, 3), "6, x": (4.5, 2), "6, y": (6.5, 4)}
    assert {text.get_text(): text.xy for text in ax.texts} == expected


def test_a_bound_is_an_arrow_and_no_missing_value(table):
    figure = plots.figure(table, "metrics", metrics="log10_share")
    arrows = by_gid(figure.axes[0], "bound")
    assert arrows.get_offsets().tolist() == [[2, -12]]
    assert arrows.get_paths()[0].vertices[:, 1].max() == 0  # it points down
    assert "Left out" not in figure.texts[0].get_text()

    stacked = pd.concat({"small": table, "large": table}, names=["size", "problem"])
    assert [text.get_text() for text in plots.figure(stacked, "heatmap", metrics="log10_share").axes[0].texts].count(
        "<-12"
    ) == 2


def test_a_count_from_a_sampled_network_is_a_lower_bound(ax):
    cube = xr.Dataset({"local_optima": ("size", [3, 40]), "network_is_exact": ("size", [1, 0])}, {"size": [5, 50]})
    arrows = by_gid(plots.metric(cube, "local_optima", ax=ax), "bound")
    assert arrows.get_offsets().tolist() == [[50, 40]]
    assert arrows.get_paths()[0].vertices[:, 1].min() == 0  # it points up


def test_a_uniform_sample_gets_no_figures_of_successive_points():
    cube = xr.Dataset({"autocorrelation": (("walk", "lag"), [[1, 0.1]]), "example_walk": ("example_step", [1, 2])})
    assert kinds_of(cube) == ["correlogram", "walk"]
    assert kinds_of(cube.assign_attrs(settings='{"kind": "uniform"}')) == []


@pytest.mark.parametrize("axis", ["name", "x", "band", "width", "blind_", "length"])
def test_an_axis_may_have_the_name_of_a_keyword(axis):
    scores = np.arange(8.0).reshape(2, 2, 2)
    cube = xr.Dataset({"score": ((axis, "size", "walk"), scores)}, {axis: ["a", "b"], "size": [1, 2]})
    selection = {axis: ["b"]}
    assert plots.metric(cube, "score", ax=Figure().gca(), **selection).lines[0].get_ydata().tolist() == [4.5, 6.5]
    assert plots.figure(cube, "metrics", **selection).axes[0].lines[0].get_ydata().tolist() == [4.5, 6.5]


def test_seaborn_leaves_settings_random_state_and_pyplot_alone(table):
    import matplotlib.pyplot as plt

    cube = xr.Dataset({"score": (("size", "walk"), [[1, 2], [3, 4]])}, {"size": [1, 2]})
    before = dict(matplotlib.rcParams), plt.get_fignums(), str(np.random.get_state())  # noqa: NPY002
    plots.figure(cube, "distribution")
    plots.figure(table, "matrix")
    plots.figure(table, "clusters")
    assert (dict(matplotlib.rcParams), plt.get_fignums(), str(np.random.get_state())) == before  # noqa: NPY002


def test_importing_the_package_imports_no_plotting_library():
    script = "import sys, landscape; assert not {'matplotlib', 'seaborn'} & set(sys.modules)"
    subprocess.run([sys.executable, "-c", script], check=True)
