"""Warnings name the user's line."""

import inspect

import pytest

from landscape.support.warn import warn


def test_a_warning_skips_any_number_of_our_frames():
    ours = {"__name__": "landscape.somewhere", "warn": warn}
    exec("def deep(n):\n    return deep(n - 1) if n else warn('look', RuntimeWarning)", ours)
    for depth in (0, 5):
        with pytest.warns(RuntimeWarning, match="look") as caught:
            ours["deep"](depth)
        assert caught[0].filename == __file__
        assert caught[0].lineno == inspect.currentframe().f_lineno - 2
