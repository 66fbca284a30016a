import json
from pathlib import Path

import pytest

import fem
from verification.bench import BENCHMARKS
from verification.cli import bench


def test_run_prints_one_json_object_and_writes_nothing(railtherm, data):
    status, out, _ = railtherm("run", data / "reference.toml", "--json", "--set", "solver.model=1d")
    found = json.loads(out)
    assert (status, found["verdict"]) == (0, "critical")
    # The fin's Laplace solution, inverted numerically.
    assert found["wire"]["peak_C"] - 20 == pytest.approx(100.025, rel=1e-3)
    assert not list(Path().iterdir())


def test_a_file_in_the_way_is_refused_before_the_solve(railtherm, data, monkeypatch):
    monkeypatch.setattr(fem, "simulate", lambda *_, **__: pytest.fail("solved"))
    Path("history.csv").write_text("mine")
    status, _, err = railtherm("run", data / "reference.toml", "--out", ".")
    assert (status, Path("history.csv").read_text()) == (2, "mine")
    assert "history.csv" in err


@pytest.mark.parametrize("name", ["reference", "depot", "logged"])
def test_each_example_is_listed_printed_copied_and_solved(railtherm, name):
    listed = {e["name"]: e for e in json.loads(railtherm("example", "--json")[1])["examples"]}
    assert railtherm("example", name, "--out", "here")[0] == 0
    text = Path("here/case.toml").read_text(encoding="utf-8")
    assert railtherm("example", name)[1].strip() == text.strip()
    assert text.startswith(f"# {listed[name]['description']}\n")
    status, out, _ = railtherm("run", "here/case.toml", "--json")
    assert status == 0
    assert json.loads(out)["energy_imbalance"] < 1e-4


def test_the_reference_example_is_the_tested_case(railtherm, data):
    assert (
        railtherm("example", "reference")[1].strip()
        == (data / "reference.toml").read_text().strip()
    )


def test_an_edited_example_is_kept(railtherm):
    railtherm("example", "depot", "--out", ".")
    Path("case.toml").write_text("mine")
    assert railtherm("example", "depot", "--out", ".")[0] == 2
    assert Path("case.toml").read_text() == "mine"


def test_a_misspelt_example_gets_a_suggestion(railtherm):
    status, _, err = railtherm("example", "depo")
    assert status == 2
    assert "Did you mean 'depot'?" in err


def test_the_help_names_every_benchmark():
    assert bench._NAMES.split(", ") == list(BENCHMARKS)
