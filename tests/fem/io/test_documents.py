"""Reading, overriding and checking TOML documents."""

import math
from contextlib import suppress
from copy import deepcopy
from typing import Literal

import pytest
from hypothesis import given, settings, strategies as st
from pydantic import model_validator

from fem.errors import InputError
from fem.io.documents import (
    Celsius,
    Finite,
    Fraction,
    Positive,
    Section,
    lookup,
    override,
    parse_overrides,
    read_document,
    validate,
)


class Polynomial(Section):
    poly: list[Finite]


class Contact(Section):
    force_N: Positive
    share: Fraction = 0.5
    count: int = 1
    resistance: Positive | Polynomial = 1.0
    material: str | dict = "Cu"
    wear: Literal["new", "worn"] | None = None

    @model_validator(mode="after")
    def _plausible(self):
        if self.count > 4:
            raise ValueError("too many contacts. Give 4 at most.")
        return self


class Case(Section):
    format: int = 1
    contact: Contact
    air_C: Celsius = 20.0


def test_case_and_spaces_do_not_matter():
    case = validate(Case, {"CONTACT": {" force_n": 30, "Wear": "Worn "}}, "a.toml")
    assert (case.contact.force_N, case.contact.wear) == (30, "worn")


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"force_N": None}, ".force_N: missing. Add it."),
        ({"force_N": None, "forse_N": 1}, ".forse_N: unknown key. Did you mean 'force_N'?"),
        ({"air_C": 1}, ".air_C: unknown key. It belongs at the top."),
        ({"force_N": -1}, ".force_N: must be above 0, not -1."),
        ({"force_N": math.nan}, ".force_N: must be a finite number, not nan."),
        ({"force_N": True}, ".force_N: must be a number, not 'true'."),
        ({"count": True}, ".count: must be a whole number, not 'true'."),
        ({"count": 5}, ": too many contacts. Give 4 at most."),
        ({"share": 2}, ".share: must be at most 1, not 2."),
        ({"wear": "old"}, ".wear: must be 'new' or 'worn', not 'old'."),
        ({"resistance": 0}, ".resistance: must be above 0, not 0."),
        ({"resistance": "x"}, ".resistance: must be a number or a table, not 'x'."),
        ({"resistance": {"poly": [1, "x"]}}, ".resistance.poly.1: must be a number, not 'x'."),
        ({"material": 3}, ".material: must be text in quotes or a table, not 3."),
    ],
)
def test_one_fault_is_one_line(changes, message):
    with pytest.raises(InputError) as error:
        validate(Case, {"contact": override({"force_N": 1}, changes)}, "a.toml")
    assert str(error.value) == f"a.toml: contact{message}"


def test_two_spellings_of_a_key_are_refused():
    with pytest.raises(InputError, match="contact: 'force_N' is given twice"):
        validate(Contact, {"force_N": 1, "force_n": 2}, "a.toml", "contact")


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("a = 1", "format: missing"),
        ("format = 2", "newer"),
        ("format = true", "no format"),
        ("format = 1\na = 0,5", "(?s)line 2.*with a point"),
        ("format = 1\na = “Cu”", "(?s)line 2.*curly"),
        ("format = 1\na = 1\na = 2", "line 3.*twice"),
        ("a = " + "[" * 40 + "]" * 40, "nested"),
        ("a = " + "[" * 4000, "nested"),
        ("a." * 4000 + "a = 1", "nested"),
    ],
    ids=lambda text: text[:20],
)
def test_unreadable_documents(tmp_path, text, message):
    (tmp_path / "a.toml").write_text(text, encoding="utf-8")
    with pytest.raises(InputError, match=message):
        read_document(tmp_path / "a.toml")


def test_overrides_copy_only_what_they_change():
    document = {"Current": {"steps": [{"amperes": 1}, {"amperes": 2}]}, "old": 1}
    before = deepcopy(document)
    values = parse_overrides(["current.steps.0.amperes=9", 'box."a.b" = [1, 2]', "x.y=2.5d"])
    changed = override(document, values | {"old": None, "absent.key": None})
    assert changed == {
        "Current": {"steps": [{"amperes": 9}, {"amperes": 2}]},
        "box": {"a.b": [1, 2]},
        "x": {"y": "2.5d"},
    }
    assert document == before
    assert lookup(changed, "current.steps.1") is document["Current"]["steps"][1]


@pytest.mark.parametrize("setting", ["a", "=1", "a..b=1", "list.1=0", "list.x=0", "list.0.a=0"])
def test_impossible_overrides(setting):
    with pytest.raises(InputError):
        override({"list": [1]}, parse_overrides([setting]))


PIECES = [*'[]{}=,."\n#-e09', "nan", "inf", "true", "1e999", "9" * 400, "2026-01-01", "contact"]


@settings(max_examples=200, deadline=None)
@given(st.lists(st.tuples(st.integers(0, 70), st.integers(0, 3), st.sampled_from(PIECES))))
def test_damage_gives_finite_values_or_a_message(tmp_path_factory, edits):
    text = "format = 1\n[contact]\nforce_N = 30\nresistance = { poly = [1, 2] }\n"
    for place, length, piece in edits:
        text = text[:place] + piece + text[place + length :]
    path = tmp_path_factory.getbasetemp() / "damaged.toml"
    path.write_text(text)
    with suppress(InputError):
        assert 0 < validate(Case, read_document(path), "a.toml").contact.force_N < math.inf
