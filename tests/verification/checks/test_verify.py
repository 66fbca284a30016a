"""The command, its report, and the ways in which a study must fail."""

import csv
import json
from math import inf, nan

import pytest
from hypothesis import given, strategies as st

from fem import InputError, equations as forms
from fem.solver import terms
from fem.solver.body import Cooling
from fem.solver.current import SolvedCurrent
from verification import Study, verify, write_outputs
from verification.checks import suite
from verification.checks.study import carry_out
from verification.cli import main

FORMS = {
    "conduction": (forms.conduction, "form"),
    "storage": (forms.storage, "form"),
    "convection": (Cooling, "flux"),
    "joule_heating": (SolvedCurrent, "joule"),
    "contact_heating": (terms, "contact_heating"),
    "anisotropic_conduction": (forms.anisotropic_conduction, "form"),
}
"""Where the solver takes each term from."""


@pytest.fixture
def command(capsys):
    def call(*arguments):
        with pytest.raises(SystemExit) as stop:
            main(["verify", *map(str, arguments)])
        return stop.value.code, *capsys.readouterr()

    return call


def own(compute, name="Mine", **changes):
    return Study(name, compute, **{"expected": 2, "tolerance": 0.1, "source": "Theory", **changes})


def test_the_json(command):
    status, out, _ = command("--only", "nafems", "--json")
    found = json.loads(out)
    assert (status, found["passed"], found["only"]) == (0, True, "nafems")
    assert [study["expected"] for study in found["studies"]] == [927.0, 36.603, 18.254, 59.82]
    for study in found["studies"]:
        assert study["passed"]
        assert abs(study["value"] - study["expected"]) <= study["tolerance"]
        assert "NAFEMS" in study["source"]


def test_the_list_runs_nothing(command, monkeypatch):
    monkeypatch.setattr(suite, "carry_out", lambda _: pytest.fail("ran"))
    listed = json.loads(command("--list", "--json")[1])["studies"]
    assert {study["family"] for study in listed} == {family.key for family in suite.FAMILIES}
    assert len(command("--list")[1].splitlines()) == len(listed)


@pytest.mark.parametrize("line", ["--only nothing-such", "--list --out here"])
def test_bad_usage_exits_2(command, line):
    status, out, err = command(*line.split())
    assert (status, out) == (2, "")
    assert "--list" in err


def test_the_forms_as_they_are_pass(command):
    assert command("--only", "time, wire axis")[0] == 0
    assert command("--only", "heat, wire axis")[0] == 0


@pytest.mark.filterwarnings("ignore::RuntimeWarning")
@pytest.mark.parametrize("factor", [-1, 1.01])
@pytest.mark.parametrize("name", FORMS)
def test_a_wrong_form_exits_1(command, monkeypatch, name, factor):
    right = getattr(*FORMS[name])
    monkeypatch.setattr(*FORMS[name], lambda *arguments: factor * right(*arguments))
    only = {
        "storage": "time, wire axis",
        "contact_heating": "its heat: quadratic",
        "anisotropic_conduction": "anisotropy: quadratic",
    }.get(name, "heat, wire axis")
    status, out, _ = command("--only", only, "--json")
    assert (status, json.loads(out)["passed"]) == (1, False)


@pytest.mark.parametrize(
    ("study", "fault"),
    [
        (own(lambda: 2.2), "Off by 0.2"),
        (own(lambda: 2.3, relative=True), "0.2 is allowed"),
        (own(lambda: nan), "not finite"),
        (own(lambda: inf), "not finite"),
        (own(lambda: 2, expected=nan), "not finite"),
        (own(lambda: None), "TypeError"),
        (own(lambda: 1 / 0), "ZeroDivisionError"),
        (own(lambda: ([4, 2, 1], [nan, 4, 1])), "finite and positive"),
        (own(lambda: ([2, 1], [0, 0])), "finite and positive"),
        (own(lambda: ([2, 2], [4, 1])), "different sizes"),
        (own(lambda: ([2, 1], [4])), "different sizes"),
        (own(lambda: ([2, 1], [2, 1])), "Off by 1"),
        (own(lambda: ([2, 1], [4, 1]), largest_error=0.5), "exceeds 0.5"),
        (own(lambda: 2, largest_error=0.5), "needs (sizes, errors)"),
    ],
)
def test_a_bad_study_is_a_failed_row(study, fault):
    verification = verify(only="mine", extra=[study, own(lambda: 2.05, "Mine too")])
    found = json.loads(json.dumps(verification.to_dict(), allow_nan=False))
    assert [row["passed"] for row in (found, *found["studies"])] == [False, False, True]
    assert fault in found["studies"][0]["fault"]


@given(st.floats(0.5, 5), st.permutations([0.3, 0.1, 0.07]))
def test_a_power_law_gives_its_order_whatever_the_sizes_sequence(order, sizes):
    outcome = carry_out(own(lambda: (sizes, [3 * h**order for h in sizes])))
    assert outcome.value == pytest.approx(order)
    assert outcome.sizes == (0.3, 0.1, 0.07)


def test_a_study_that_cannot_be_judged_is_refused():
    for tolerance in (nan, inf, -1):
        with pytest.raises(InputError, match="Mine: tolerance"):
            own(lambda: 2, tolerance=tolerance)
    with pytest.raises(InputError, match="Mine: compute"):
        own(2.0)
    with pytest.raises(InputError, match="two studies are called 'Mine'"):
        verify(extra=[own(lambda: 2)] * 2)


def test_the_report_shows_failures_and_keeps_text_as_text(tmp_path):
    studies = [own(lambda: ([2, 1], [4, 1]), "=Mine <b>: $x^$"), own(lambda: 1 / 0, "Mine too")]
    page = write_outputs(tmp_path, verify(only="mine", extra=studies)).read_text(encoding="utf-8")
    for text in ("1 of 2 failed", "Only those matching", "ZeroDivisionError", "&lt;b&gt;", "sympy"):
        assert text in page
    assert (tmp_path / "figures/own.png").exists()
    with (tmp_path / "studies.csv").open(encoding="utf-8") as file:
        rows = [(row["name"][:2], row["passed"]) for row in csv.DictReader(file)]
    assert rows == [("'=", "True"), ("Mi", "False")]
