import pytest

from studies.cli import main


@pytest.fixture
def command(tmp_path, monkeypatch, capsys):
    """Run `landscape` in an empty folder; gives the exit code, the output and the errors."""
    monkeypatch.chdir(tmp_path)

    def run(line, *more):
        return main([*line.split(), *map(str, more)]), *capsys.readouterr()

    return run


@pytest.fixture
def no_figures(monkeypatch):
    """Leave a cube's figures out, for tests to which they only add time."""
    monkeypatch.setattr("studies.commands.outputs.figures.kinds_of", lambda cube: [])
