import errno
import os
import shlex
import subprocess
import sys
import warnings
from importlib.metadata import version

import pytest

import fem
from fem.errors import InputError, RailthermWarning, SolveError
from meshes import MeshError
from verification.cli import COMMANDS
from verification.cli.frame import as_json_text


@pytest.mark.parametrize("command", ["", *COMMANDS])
def test_every_help_has_an_example(railtherm, command):
    status, out, _ = railtherm(*shlex.split(command), "--help")
    assert status == 0
    assert f"  railtherm {command}" in out.partition("Examples:")[2]


def test_version(railtherm):
    assert railtherm("--version") == (0, f"railtherm {version('railtherm')}\n", "")


@pytest.mark.parametrize("line", ["walk", "run", "run x --jsno", "run x --figures gif", "run x"])
def test_bad_usage_exits_2(railtherm, line):
    status, out, err = railtherm(*line.split())
    assert (status, out) == (2, "")
    assert "error" in err.lower()


@pytest.mark.parametrize(
    ("error", "expected"),
    [
        (InputError("why"), 2),
        (MeshError("why"), 2),
        (SolveError("why"), 1),
        (OSError(errno.ENOSPC, "why"), 2),
        (KeyboardInterrupt(), 130),
    ],
)
def test_each_failure_has_its_status_and_warnings_show_once(
    railtherm, monkeypatch, error, expected
):
    def fail(*_):
        for _ in range(2):
            warnings.warn("check this", RailthermWarning, stacklevel=1)
        raise error

    monkeypatch.setattr(fem, "load_case", fail)
    status, out, err = railtherm("run", "case.toml", "--json")
    assert (status, out) == (expected, "")
    assert err.count("warning: check this\n") == 1
    assert ("error: why" in err) == (expected != 130)


def test_json_refuses_nan():
    with pytest.raises(SolveError):
        as_json_text({"x": [float("nan")]})


def test_a_run_loads_no_report_library_and_suits_an_ascii_terminal(data):
    done = subprocess.run(
        [sys.executable, "-X", "importtime", "-m", "verification", "run", data / "reference.toml"],
        env=os.environ | {"PYTHONIOENCODING": "ascii"},
        capture_output=True,
        text=True,
        check=True,
    )
    assert "90 degC" in done.stdout
    loaded = {line.rpartition("|")[2].strip() for line in done.stderr.splitlines()}
    assert "typer" in loaded
    assert not loaded & {"matplotlib", "jinja2", "xlsxwriter", "rich.console"}
