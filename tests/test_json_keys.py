"""Scripts rely on the JSON keys of a release. Keys may be added, and none may go."""

import json
import shlex
from pathlib import Path

import pytest

from verification import cli, examples

PROMISED = json.loads((Path(__file__).parent / "data/json-keys.json").read_text(encoding="utf-8"))


def paths(value, prefix=""):
    if isinstance(value, list):
        return {prefix, *(path for item in value for path in paths(item, prefix))}
    if not isinstance(value, dict):
        return {prefix}
    return {prefix}.union(*(paths(item, f"{prefix}/{key}") for key, item in value.items()))


def printed_keys(line, capsys):
    with pytest.raises(SystemExit, match="0"):
        cli.main([*shlex.split(line), "--json"])
    return paths(json.loads(capsys.readouterr().out)) - {""}


@pytest.mark.parametrize("line", PROMISED, ids=lambda line: " ".join(line.split()[:2]))
def test_no_promised_key_is_gone(line, capsys, monkeypatch):
    monkeypatch.chdir(Path(examples.__file__).parent)
    assert set(PROMISED[line]) - printed_keys(line, capsys) == set()
