import numpy as np
import pandas as pd
import pytest
import xarray as xr

from models.readers import read_walks

WALKS = [[0.5, 2.0, -1.25], [4.0, 0.75, 6.5]]


@pytest.mark.parametrize(
    "content",
    [
        "0.5\n2\n-1.25\n",
        "0.5,2,-1.25",
        "0,5 2 -1,25",
        "objective value\n0.5\n\n2\n-1.25\n",
        "Güte\n0,5\n2\n-1,25\n",
        "# seed 7\n# f\n5e-1\n2\n-1.25\n",
        "Run of 3 May\nSeed:,7\n\nstep,f\n2,-1.25\n0,0.5\n1,2\n",
        ",0\n0,0.5\n1,2.0\n2,-1.25\n",
        "0,0.5\n1,2.0\n2,-1.25\n",
        "time;f\n10:00;0,5\n10:01;2\n10:02;-1,25\n",
        "step,f\n-,kW\n0,0.5\n1,2\n2,-1.25\nTotal,1.25",
    ],
)
def test_one_walk(write, content):
    assert read_walks(write(content)).tolist() == WALKS[:1]


@pytest.mark.parametrize(
    "content",
    [
        "walk_1,walk_2\n0.5,4\n2,0.75\n-1.25,6.5\n",
        "step,a,b\n-,-,-\n0,0.5,4\n1,2,0.75\n2,-1.25,6.5\n",
        "# a b\n0.5 4\n2 0.75\n-1.25 6.5\n",
        "step,0,1\n0,0.5,4\n1,2,0.75\n2,-1.25,6.5\n",
        "walk,0,1,2\n0,0.5,2,-1.25\n1,4,0.75,6.5\n",
        "step 1;step 2;step 3\n0,5;2;-1,25\n4;0,75;6,5\n",
        "run 1,0.5,2,-1.25\nrun 2,4,0.75,6.5\n",
        "walk,f\na,0.5\na,2\na,-1.25\nb,4\nb,0.75\nb,6.5\n",
        "step,walk,f\n1,0,2\n0,0,0.5\n0,1,4\n1,1,0.75\n2,0,-1.25\n2,1,6.5\n",
    ],
)
def test_many_walks(write, content):
    assert read_walks(write(content)).tolist() == WALKS


@pytest.mark.parametrize("header", [False, True])
@pytest.mark.parametrize("index", [False, True])
@pytest.mark.parametrize("shape", [(3, 30), (30, 2)])
def test_a_bare_matrix_needs_walks_in(tmp_path, header, index, shape):
    matrix, path = np.random.default_rng(0).normal(size=shape), tmp_path / "matrix.csv"
    pd.DataFrame(matrix).to_csv(path, header=header, index=index)
    with pytest.raises(ValueError, match="set walks_in to rows or columns"):
        read_walks(path)
    np.testing.assert_array_equal(read_walks(path, walks_in="rows"), matrix)
    np.testing.assert_array_equal(read_walks(path, walks_in="columns"), matrix.T)


@pytest.mark.parametrize("content", ["0,1,2,3,4", "0\n1\n2\n3\n4\n"])
def test_a_walk_that_counts_is_no_index(write, content):
    assert read_walks(write(content)).tolist() == [[0, 1, 2, 3, 4]]


def test_named_quantities_need_column(write):
    path = write("step,objective,violation\n0,0.5,0\n1,2,0\n2,-1.25,1\n")
    with pytest.raises(ValueError, match="'objective', 'violation'.*set column"):
        read_walks(path)
    assert read_walks(path, "obj").tolist() == WALKS[:1]


def test_decimal_commas_or_two_columns(write):
    path = write("3,5\n2,25\n")
    with pytest.raises(ValueError, match="set decimal"):
        read_walks(path)
    assert read_walks(path, decimal=",").tolist() == [[3.5, 2.25]]
    assert read_walks(path, decimal=".", walks_in="rows").tolist() == [[3, 5], [2, 25]]


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("f\n1\nnan\n2\n", "line 3, column 1: 'nan'"),
        ("f\nNaN\n1\n2\n", "line 2, column 1: 'NaN'"),
        ('f\n1\n""\n2\n', "line 3, column 1"),
        ("f\nabout 1.5\n1\n2\n", "line 2, column 1: 'about 1.5'"),
        ("a,b\n1,oops\n3,4\n5,6\n", "line 2, column 2: 'oops'"),
        ("a,b\n1,2\n3,inf\n", "line 3, column 2"),
        ("a,b\n1,2\n3\n5,6\n", "line 3, column 2: a value is missing"),
        ("step,f\n0,1\n1,2\n0,3\n1,4\n", "lines 2 and 4 are both step 0"),
        ("step,f\n0,1\n1,2\n3,3\n", "line 3: the step after 1 is missing"),
        ("a,b\n1,\n2,\n", "line 2, column 2: a value is missing"),
        ("name,f\nfirst,\nsecond,2\nthird,3\n", "line 2, column 2: a value is missing"),
        ("a,b\n", "no rows of numbers"),
    ],
)
def test_errors_name_the_place(write, content, message):
    with pytest.raises(ValueError, match=message):
        read_walks(write(content))


def test_workbook(workbook):
    assert read_walks(workbook(Walks=[["step", "A", "B"], *zip(range(3), *WALKS, strict=True)])).tolist() == WALKS


def test_npy(tmp_path):
    path = tmp_path / "walks.npy"
    for array, walks_in, expected in [
        (WALKS, None, WALKS),
        (np.transpose(WALKS), "columns", WALKS),
        ([1, 2], None, [[1, 2]]),
    ]:
        np.save(path, array)
        assert read_walks(path, walks_in=walks_in).tolist() == expected
    for array, message in [([{}], "plain numbers"), ([[1, 2], [3, np.nan]], "walk 1, step 1"), ([1j], "real numbers")]:
        np.save(path, array)
        with pytest.raises(ValueError, match=message):
            read_walks(path)
    path.write_bytes(path.read_bytes()[:-1])
    with pytest.raises(ValueError, match="not a complete"):
        read_walks(path)


@pytest.mark.parametrize("engine", ["h5netcdf", "scipy"])
def test_netcdf(tmp_path, engine):
    path = tmp_path / "walks.nc"
    dataset = xr.Dataset({"fitness": (("step", "walk"), np.transpose(WALKS)), "other": (("walk", "t"), WALKS)})
    dataset.to_netcdf(path, engine=engine)
    assert read_walks(path).tolist() == read_walks(path, "oth").tolist() == WALKS
    dataset.assign(twin=dataset["fitness"]).to_netcdf(path, engine=engine)
    with pytest.raises(ValueError, match="set column to one of .*'twin'"):
        read_walks(path)
    path.write_bytes(path.read_bytes()[:60])
    with pytest.raises(ValueError, match="not a readable netCDF"):
        read_walks(path)


@pytest.mark.parametrize(
    "header", ["Trial Number,Value,Depth", "x1,x2,y", "x,y,z", "trial,a,b", "step,x1,x2", "f,g,h", "run,f,g"]
)
def test_unlike_columns_are_not_taken_for_walks(write, header):
    path = write(header + "\n0,7.5,4\n1,6,9\n2,6.5,3\n")
    with pytest.raises(ValueError, match="different quantities; set column"):
        read_walks(path)
    assert read_walks(path, header.split(",")[2]).tolist() == [[4, 9, 3]]


@pytest.mark.parametrize(
    "content",
    [
        "a,b\n1,3\n2,4\n,5\n",
        "walk,f\n0,1\n0,2\n1,3\n1,4\n1,5\n",
        "run 1,1,2\nrun 2,3,4,5\n",
        "evaluations raw_y x0\n1 1 9\n2 2 9\nevaluations raw_y x0\n1 3 9\n2 4 9\n3 5 9\n",
        '"function evaluation" "current f(x)" "best"\n1 1 9\n2 2 9\n'
        '"function evaluation" "current f(x)" "best"\n1 3 9\n2 4 9\n3 5 9\n',
    ],
)
def test_runs_of_unequal_length(write, content):
    assert [walk.tolist() for walk in read_walks(write(content))] == [[1, 2], [3, 4, 5]]


def test_a_log_that_ioh_wrote(tmp_path):
    ioh = pytest.importorskip("ioh")
    problem, runs = ioh.get_problem("Sphere", 1, 2), []
    logger = ioh.logger.Analyzer(root=str(tmp_path), store_positions=True)
    problem.attach_logger(logger)
    for points in np.random.default_rng(0).uniform(-5, 5, (2, 60, 2)):
        runs.append(np.array([problem(x) for x in points]) - problem.optimum.y)
        problem.reset()
    logger.close()
    with pytest.warns(UserWarning, match="only improvements"):
        walks = read_walks(next(tmp_path.rglob("*.dat")))
    for walk, run in zip(walks, runs, strict=True):
        improvements = np.unique(np.minimum.accumulate(run))[::-1]
        np.testing.assert_allclose(walk[: improvements.size], improvements, atol=1e-5)


def test_failed_trials_can_be_left_out(write, tmp_path):
    path = write(",number,value,params_depth,state\n0,0,0.5,4,COMPLETE\n1,1,,9,FAIL\n2,2,0.7,3,COMPLETE\n")
    with pytest.raises(ValueError, match="line 3.*set skip_missing to true"):
        read_walks(path, "value")
    assert read_walks(path, "value", skip_missing=True).tolist() == [[0.5, 0.7]]
    assert read_walks(path, "value", where={"state": "COMPLETE"}).tolist() == [[0.5, 0.7]]
    np.save(tmp_path / "padded.npy", [[1, 2, np.nan], [3, 4, 5]])
    assert [len(walk) for walk in read_walks(tmp_path / "padded.npy", skip_missing=True)] == [2, 3]


def test_series_one_under_another_are_not_joined(tmp_path):
    path = tmp_path / "meter.csv"
    path.write_text(
        "stamp,kind,value\n" + "".join(f"0{hour}:00,in,{hour}.5\n0{hour}:00,out,0.0\n" for hour in range(3))
    )
    with pytest.raises(ValueError, match="set where to kind=in"):
        read_walks(path)
    assert read_walks(path, where="kind=in").tolist() == [[0.5, 1.5, 2.5]]


@pytest.mark.parametrize("counter", ["number", "trial", ""])
def test_a_sorted_log_is_walked_in_the_order_of_its_numbers(write, counter):
    path = write(f"{counter},value,depth\n1,2,4\n0,0.5,9\n10,-1.25,3\n")
    with pytest.warns(UserWarning, match="read in the order of"):
        assert read_walks(path, "value").tolist() == WALKS[:1]


@pytest.mark.filterwarnings("error")
def test_an_id_that_repeats_gives_no_order(write):
    assert read_walks(write("id,value\n7,0.5\n3,2\n7,-1.25\n")).tolist() == WALKS[:1]


@pytest.mark.filterwarnings("error")
def test_an_array_whose_steps_may_run_downwards_asks_for_walks_in(tmp_path):
    path = tmp_path / "chains.npy"
    chains = np.random.default_rng(0).normal(size=(40, 10)).cumsum(axis=0)
    np.save(path, chains)
    with pytest.warns(UserWarning, match="may be 10 walks of 40; set walks_in"):
        read_walks(path)
    assert read_walks(path, walks_in="rows").shape == (40, 10)
    np.save(path, chains.T[:, :6])  # many short walks, which do run along the rows
    assert read_walks(path).shape == (10, 6)


@pytest.mark.parametrize("coordinates", ["", " +1.0e+00 -2.0e+00 +5.0e-01"])
def test_a_coco_log(write, coordinates):
    lines = []
    for optimum, walk in zip((-7, 3), WALKS, strict=True):
        lines.append(
            f"% f evaluations | g evaluations | best noise-free fitness - Fopt ({optimum:e}) + sum g_i+ | "
            "measured fitness | best measured fitness or single-digit g-values | x1 | x2..."
        )
        lines += [f"{i} 0 {value - optimum:+e} {value:+e} 0{coordinates}" for i, value in enumerate(walk, 1)]
    assert read_walks(write("\n".join(lines))).tolist() == WALKS
