import pytest

from landscape.problems import compiler


@pytest.fixture
def uncompiled(monkeypatch):
    """Run steps as plain Python, which gives the same results and is faster for a few tiny problems."""
    monkeypatch.setattr(compiler.StepCompiler, "_known_mode", lambda self: compiler.PYTHON)
