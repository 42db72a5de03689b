import pytest

from studies.cli import main


@pytest.fixture
def command(tmp_path, monkeypatch, capsys):
    """Run `landscape` in an empty folder; gives the exit code, the output and the errors."""
    monkeypatch.chdir(tmp_path)

    def run(line, *more):
        return main([*line.split(), *map(str, more)]), *capsys.readouterr()

    return run
