import dataclasses
import re
import threading

import numpy as np
import pandas as pd
import pytest

from landscape.fingerprint import fingerprint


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
        "f = np.vectorize(lambda x: {})",
        "f = np.arange({}).dot",
    ],
)
def test_follows_whatever_decides_a_result(template):
    one, again, other = (fingerprint(defined(template.format(value))) for value in (1, 1, 2))
    assert one == again != other


def test_series_count_with_their_times_and_unit():
    series = pd.Series([1.0, 2.0], pd.date_range("2024", periods=2))
    in_watts = series.copy()
    in_watts.attrs["unit"] = "W"
    assert len({fingerprint(one) for one in (series, series.copy(), series * 2, series.shift(freq="D"), in_watts)}) == 4


def test_common_objects_are_stable_and_opaque_ones_never_match():
    @dataclasses.dataclass(slots=True)
    class Settings:
        size: int

    common = Settings(1), re.compile("a"), threading.Lock()
    assert fingerprint(common) == fingerprint(common)
    opaque = (x for x in ())
    assert fingerprint(opaque) != fingerprint(opaque)
