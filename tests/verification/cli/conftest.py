import pytest

from verification.cli import main


@pytest.fixture
def railtherm(capsys, tmp_path, monkeypatch):
    """Run a command line in an empty folder, for its exit status, stdout and stderr."""
    monkeypatch.chdir(tmp_path)

    def call(*arguments):
        with pytest.raises(SystemExit) as stop:
            main([str(argument) for argument in arguments])
        return stop.value.code, *capsys.readouterr()

    return call
