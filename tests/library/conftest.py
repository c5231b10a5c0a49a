import pytest

from hubline.cli import main


@pytest.fixture
def hubline(capsys, tmp_path, monkeypatch):
    """Run a command in an empty folder. Gives its exit code, output and errors."""
    monkeypatch.chdir(tmp_path)

    def run(*arguments):
        with pytest.raises(SystemExit) as stop:
            main([str(argument) for argument in arguments])
        return stop.value.code, *capsys.readouterr()

    return run
