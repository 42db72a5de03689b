import dataclasses
import importlib
import re
import sys
import threading

import numpy as np
import pandas as pd
import pytest

from landscape.support.fingerprint import fingerprint
from landscape.support.introspection import snapshot
from landscape.support.packages import is_installed


def defined(source):
    scope = {"np": np, "__name__": "users_file"}
    exec(source, scope)
    return scope["f"]


@pytest.mark.parametrize(
    "template",
    [
        "def f(x): return x + {}",
        "def f(x, y={}): return x + y",
        "TABLE = np.full(5000, {})\ndef f(x): return TABLE[x]",
        "def g(x): return {}\ndef f(x): return [g(i) for i in x]",
        "f = (lambda k: lambda x: k)({})",
        "class C:\n def __call__(self): return {}\nf = C()",
        "class C:\n def go(self): return self.k\nc = C(); c.k = {}; f = c.go",
        "class C:\n def __getitem__(self, i): return {}\nc = C()\ndef f(x): return c[x]",
        "a, b = type(np)('a'), type(np)('a.b'); a.b, b.k = b, {}\ndef f(x): return a.b.k",
        "f = np.vectorize(lambda x: {})",
        "f = np.arange({}).dot",
        "f = np.arange(4).reshape({}, -1)",
        "def f(x, *, y={}): return x + y",
        "def f(x): return f.scale * x\nf.scale = {}",
        "import typing\nclass C(typing.NamedTuple):\n a: int\n def go(self): return {}\nf = C(1)",
        "class C(dict):\n def go(self): return {}\nf = C()",
        "class C(list): pass\nf = C(); f.k = {}",
        "class C(float):\n def go(self): return {}\nf = C(1)",
        "import enum\nclass C(enum.IntEnum):\n A = 1\n def go(self): return {}\nf = C.A",
        "import collections\nf = collections.defaultdict(lambda: {})",
        "f = np.ma.array([0, 0], mask=[{} == 1, False], fill_value=0)",
        "class C:\n def __init__(self, k): self.k = k\nC.USUAL = C({})\ndef f(x): return C.USUAL.k",
        "def f(x):\n class Inner:\n  k = K\n return Inner.k\nK = {}",
    ],
)
def test_follows_whatever_decides_a_result(template):
    one, again, other = (fingerprint(defined(template.format(value))) for value in (1, 1, 2))
    assert one == again != other


def test_the_names_of_arguments_count():
    template = "def g({0}, {1}): return {0} - {1}\ndef f(x): return g(a=x, b=1)"
    assert fingerprint(defined(template.format("a", "b"))) != fingerprint(defined(template.format("b", "a")))


def test_another_package_in_the_clone_is_the_users_own():
    assert [is_installed(name) for name in ("landscape", "numpy", "tests")] == [True, True, False]


def test_series_count_with_their_times_and_unit():
    series = pd.Series([1.0, 2.0], pd.date_range("2024", periods=2))
    in_watts = series.copy()
    in_watts.attrs["unit"] = "W"
    assert len({fingerprint(one) for one in (series, series.copy(), series * 2, series.shift(freq="D"), in_watts)}) == 4


def test_common_objects_are_stable_and_opaque_ones_are_named():
    @dataclasses.dataclass(slots=True)
    class Settings:
        size: int

    common = Settings(1), re.compile("a"), threading.Lock()
    assert fingerprint(common) == fingerprint(common)
    opaque = (x for x in ())
    assert fingerprint(opaque) == fingerprint(opaque)
    assert (fingerprint(common).opaque, fingerprint({opaque}).opaque) == (set(), {"builtins.generator"})
    for_compiling = [fingerprint(opaque, follow_installed=True) for _ in range(2)]
    assert for_compiling[0] != for_compiling[1]
    assert fingerprint(for_compiling[0]) == fingerprint(for_compiling[1])


def test_an_attribute_is_not_taken_for_a_global_of_its_name():
    one, other = (defined(f"use = {value}\ndef f(data): return data.use") for value in (1, 2))
    assert fingerprint(one) == fingerprint(other)


def test_a_snapshot_keeps_globals_and_attributes():
    function = defined("K = 2\ndef f(x): return K * f.scale * x\nf.scale = 3")
    copy = snapshot(function)
    function.__globals__["K"] = function.scale = 0
    assert copy(5) == 30


@pytest.mark.parametrize(
    ("folder", "record", "installed"),
    [("site-packages", "", True), ("target", "some_model.py,,", True), ("work-packages", "another.py,,", False)],
)
def test_installed_code_counts_by_its_version_and_own_code_by_its_content(tmp_path, folder, record, installed):
    def fingerprint_of(place, version, factor):
        root = tmp_path / place / folder
        (root / "some_model.dist-info").mkdir(parents=True)
        (root / "some_model.dist-info" / "METADATA").write_text(f"Name: some_model\nVersion: {version}\n")
        (root / "some_model.dist-info" / "RECORD").write_text(record)
        (root / "some_model.py").write_text(f"def f(x): return {factor} * x")
        with pytest.MonkeyPatch.context() as patch:
            patch.syspath_prepend(root)
            found = fingerprint(importlib.import_module("some_model").f)
        del sys.modules["some_model"]
        return found

    first = fingerprint_of("a", version=1, factor=1)
    assert (fingerprint_of("b", version=2, factor=1) != first) == installed
    assert (fingerprint_of("c", version=1, factor=2) == first) == installed


def test_files_imported_inside_a_function_count(tmp_path, monkeypatch):
    monkeypatch.syspath_prepend(tmp_path)
    (tmp_path / "late_helper.py").write_text("from later_helper import K")
    function, found = defined("def f(x):\n import late_helper\n return late_helper.K"), []
    for value in (1, 1, 2):
        (tmp_path / "later_helper.py").write_text(f"K = {value}")
        importlib.invalidate_caches()
        found.append(fingerprint(function))
    assert found[0] == found[1] != found[2]


@pytest.mark.parametrize(
    ("body", "counts"),
    [("f.n += 1", False), ("f.n = x", False), ("return f.n * x", True), ("f.n += 1; return f.n * x", True)],
)
def test_an_attribute_counts_unless_the_function_only_writes_it(body, counts):
    one, other = (fingerprint(defined(f"def f(x): {body}\nf.n = {n}")) for n in (1, 2))
    assert (one != other) == counts
