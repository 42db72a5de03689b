from pathlib import Path

import numpy as np
import pytest
import xarray as xr
from matplotlib.figure import Figure

import landscape
from landscape import plots
from landscape.metrics.labels import describe
from landscape.plots.figures import KINDS, kinds_of


@pytest.fixture
def cube():
    return landscape.load(Path(__file__).parents[2] / "fixtures" / "cube_format_1.nc")


@pytest.fixture
def ax():
    return Figure().subplots()


def test_metric_draws_means_with_units_and_counts_what_it_left_out(cube, ax):
    cube.correlation_length[:] = np.arange(3.0)
    cube.correlation_length[0, 0, 0] = np.nan
    assert plots.metric(cube, "correlation_length", "intervals", levels=3, ax=ax) is ax
    assert ax.lines[0].get_ydata().tolist() == [1.5, 1]
    assert (ax.get_xlabel(), ax.get_ylabel()) == ("schedule length d (intervals)", "correlation length λ (steps)")
    assert "1 of 6 walks" in ax.get_title("right")


def test_heatmap_puts_each_mean_in_its_place(cube, ax):
    plots.heatmap(cube, "entropy", x="levels", y="intervals", ax=ax)
    np.testing.assert_allclose(ax.collections[0].get_array(), cube.entropy.sel(epsilon=0).mean("walk"))


def test_walk_marks_each_token(ax):
    plots.walk([0, 1, 0, 1, 1], ax=ax)
    assert [marks.get_offsets()[:, 0].tolist() for marks in ax.collections] == [[1, 3], [4], [2]]


def test_labels_are_no_formulas(ax):
    cube = xr.Dataset({"cost": (("tariff", "walk"), [[1, 2], [3, 4]])}, {"tariff": [r"$\bad{$", "b"]})
    plots.metric(cube, "cost", ax=ax).figure.draw_without_rendering()
    assert ax.get_xticklabels()[0].get_text() == r"\$\bad{\$"


def test_mistakes_are_named(cube, ax):
    with pytest.raises(ValueError, match="did you mean 'entropy'"):
        plots.metric(cube, "entropi", ax=ax)
    with pytest.raises(ValueError, match="no levels=99"):
        plots.correlogram(cube, levels=99, ax=ax)


def test_every_figure_of_a_cube_of_the_first_release(cube):
    kinds = kinds_of(cube)
    assert set(KINDS) - set(kinds) == {"value_against_violation", "flexibility", "clusters"}
    for kind in kinds:
        assert plots.figure(cube, kind).axes[0].has_data()


def test_blind_cells_are_marked(cube, ax):
    cube["intervals_seen"] = cube.schedule_length.copy().assign_attrs(describe("intervals_seen"))
    cube["intervals_seen"][1, 0] = 5
    plots.metric(cube, "entropy", "intervals", ax=ax)
    (rings,) = (marks for marks in ax.collections if marks.get_gid() == "blind")
    assert rings.get_offsets().tolist() == [pytest.approx([12, cube.entropy.values[1, 0, :, 0].mean()])]
    assert "no walk saw the end" in ax.get_title("right")
    texts = plots.heatmap(cube, "entropy", ax=Figure().gca()).texts
    assert [text.get_position() for text in texts if "†" in text.get_text()] == [(1, 0)]
    assert "no walk saw" not in plots.metric(cube, "objective", ax=Figure().gca()).get_title("right")


def test_each_cell_is_drawn_on_its_own_epsilons_and_padding_is_not_left_out(ax):
    curves = [[[0.9, 0.5, 0, np.nan]] * 2, [[0.8, np.nan, 0.1, 0.6]] * 2]
    cube = xr.Dataset({"entropy": (("problem", "walk", "epsilon"), curves)}, {"epsilon": [0, 0.5, 1, 0.001]})
    plots.epsilon_curve(cube.assign_coords(problem=["a", "b"]), ax=ax)
    assert [line.get_xydata().tolist() for line in ax.lines] == [
        [[0, 0.9], [0.5, 0.5], [1, 0]],
        [[0, 0.8], [0.001, 0.6], [1, 0.1]],
    ]
    assert ax.get_title("right") == ""


def test_tied_parameters_are_named(ax):
    cube = xr.Dataset({"funnels": ("on", [1, 4])}, {"on": [0, 30], "off": ("on", [0, 60])})
    plots.metric(cube, "funnels", ax=ax)
    assert ax.get_xlabel() == "on / off"
    assert [label.get_text() for label in ax.get_xticklabels()] == ["0 / 0", "30 / 60"]


def test_flexibility_puts_each_share_at_its_time_and_level(ax):
    shares = xr.DataArray([[0.5, 0.5], [1, 0], [0.2, 0.8]], dims=("interval", "level"))
    (mesh,) = plots.flexibility(shares, hours=[6.5, 7.5, 8.5], ax=ax).collections
    assert mesh.get_array().tolist() == [[0.5, 1, 0.2], [0.5, None, 0.8]]
    assert ax.get_xlim() == (6, 9)
    with pytest.raises(ValueError, match="each of the 3 intervals"):
        plots.flexibility(shares, hours=[1, 2], ax=ax)
    cube = xr.concat([shares, shares * np.nan], "size").to_dataset(name="flexibility")
    counted, estimated, _ = plots.figure(cube.assign_coords(level=("level", [0, 1], {"within_cell": 1}))).axes
    assert (len(counted.collections), estimated.texts[0].get_text()) == (1, "no map")


def test_clouds_pair_the_right_numbers_from_each_source():
    dims = "walk", "step"
    traced = xr.Dataset({"value": (dims, [[0, 1, 3], [3, 1, np.nan]]), "violation": (dims, [[0, 0, 2], [2, 5, 0]])})
    swept = xr.concat([traced + 1, traced], "size").assign_coords(size=[1, 2])
    for source, at in ((traced, {}), (traced.set_coords("violation").value, {}), (swept, {"size": 2})):
        ax = plots.fitness_cloud(source, ax=Figure().gca(), **at)
        assert ax.collections[0].get_offsets().tolist() == [[0, 1], [1, 3], [3, 1]]  # no step from walk to walk
        assert ax.lines[0].get_xydata().tolist() == [[0, 1], [1, 3], [3, 1]]
        infeasible, feasible = plots.value_against_violation(source, ax=Figure().gca(), **at).collections
        assert feasible.get_offsets().tolist() == [[0, 0], [0, 1]]
        assert infeasible.get_offsets().tolist() == [[2, 3], [2, 3], [5, 1]]
    with pytest.raises(ValueError, match="no violation"):
        plots.value_against_violation(traced.value)


def test_a_dimension_within_the_cells_gets_the_lines(cube, ax):
    plots.metric(cube, "backtrack_quantiles", "intervals", levels=3, ax=ax)
    expected = cube.backtrack_quantiles.sel(levels=3).mean("run").T
    np.testing.assert_allclose([line.get_ydata() for line in ax.lines], expected)


@pytest.mark.parametrize(("band", "ends"), [("quartiles", [1, 3]), ("std", [2 - 2.5**0.5, 2 + 2.5**0.5])])
def test_bands_span_what_they_are_named_after(band, ends, ax):
    cube = xr.Dataset({"score": (("problem", "walk"), [range(5), range(5)])}, {"problem": ["a", "b"]})
    (bars,) = plots.metric(cube, "score", band=band, ax=ax).collections
    np.testing.assert_allclose(bars.get_segments()[0][:, 1], ends)


def test_an_estimated_flexibility_map_states_its_error(ax):
    dims = "interval", "level"
    found = xr.Dataset({"flexibility": (dims, [[0.5, 0.5], [1, 0]])})
    found["flexibility_error"] = dims, [[0.012, 0.012], [0, 0]]
    note = plots.flexibility(found, ax=ax).get_title("right").replace("\n", " ")
    assert "± 0.012" in note
    assert "no sampled schedule" in note
