import numpy as np
import pytest
from hypothesis import given, strategies as st

from fem import load_case
from fem.errors import InputError
from fem.standstill.library.lookup import KEYS, known_contacts, look_up_contact
from verification.examples import packaged_examples

AREA, THERMAL, ELECTRICAL = KEYS
STRIP = "carbon-impregnated"
ENTRY = f'[[contacts]]\nwire = "cu"\nwire_wear = "new"\nstrip = "{STRIP}"\nstrip_wear = "new"\n'


def laws(wire="Cu", libraries=()):
    return look_up_contact(wire, "new", STRIP, "new", libraries).laws


def own(library, law, name="bench"):
    (library / "contacts").mkdir(exist_ok=True)
    (library / "contacts" / f"{name}.toml").write_text(f"format = 1\n{ENTRY}{AREA} = {{ {law} }}")
    return laws(libraries=[library])


def test_new_copper_matches_table_4_3_of_the_thesis():
    found, forces = laws(), np.array([30.0, 60.0])
    assert found[AREA](forces).round().tolist() == [5, 8]  # printed to the whole mm²
    assert found[THERMAL](forces) == pytest.approx([464, 245])
    assert found[ELECTRICAL](forces) == pytest.approx([8e-3, 6.8e-3])
    assert (found[AREA].tested_N, found[ELECTRICAL].tested_N) == ((30, 90), (30, 60))


@pytest.mark.parametrize(
    ("wire", "printed"),
    [("Cu", [442, 289, 135]), ("CuMg", [517, 345, 174]), ("CuSn", [575, 407, 238])],
)
def test_thermal_resistances_regress_to_table_3_11(wire, printed):
    forces = np.array([30.0, 60.0, 90.0])
    line = np.polyfit(forces, laws(wire)[THERMAL](forces), 1)
    assert np.polyval(line, forces) == pytest.approx(printed, abs=1)


def test_what_was_not_tested_is_absent_or_assumed():
    assert look_up_contact("Cu", "new", STRIP, "very-worn", []) is None
    assert look_up_contact("Cu", "worn", "carbon", "new", []) is None
    assert {key: law.assumed for key, law in laws("CuSn").items()} == {AREA: True, THERMAL: False}


@given(st.sampled_from(known_contacts([])), st.floats(0, 1e4), st.floats(1, 100))
def test_more_force_always_makes_a_better_contact(label, force, more):
    wire_wear, wire, _, strip_wear, strip = label.split()
    for key, law in look_up_contact(wire, wire_wear, strip, strip_wear, []).laws.items():
        light, firm = law(force), law(force + more)
        assert 0 < min(light, firm) <= max(light, firm) < np.inf
        assert (firm > light) == (key == AREA)


def test_a_users_regressions_override_key_by_key(tmp_path):
    rest = 'tested_N = [20, 80], source = "Synthetic"'
    line = own(tmp_path, f"linear = {{ intercept = -1, slope_per_N = 0.1 }}, {rest}")
    assert line[AREA](np.array([5.0, 50.0, 160.0])) == pytest.approx([0.25, 4, 14])
    assert line[THERMAL] == laws()[THERMAL]
    root = own(tmp_path, f"power = {{ coefficient = 2, exponent = 0.5 }}, {rest}")
    assert root[AREA](np.array([4.0, 49.0, 100.0])) == pytest.approx([4, 14, 20])


@pytest.mark.parametrize(
    ("law", "message"),
    [
        ("points = [[30, 5]]", "needs its source"),
        ("assumed = true", "exactly one"),
        ("points = [[30, 0]], assumed = true", "positive"),
        ("points = [[60, 8], [30, 5]], assumed = true", "rising order"),
        ("power = { coefficient = 1, exponent = 1 }, assumed = true", "needs its range"),
        (
            "linear = { intercept = 5, slope_per_N = -1 }, tested_N = [1, 9], assumed = true",
            "-4 at 9 N",
        ),
    ],
)
def test_a_bad_law_is_refused_with_its_place(tmp_path, law, message):
    with pytest.raises(InputError, match=f"bench.toml.*{AREA}.*{message}"):
        own(tmp_path, law)


def test_two_values_in_one_library_are_refused(tmp_path):
    assert own(tmp_path, "points = [[30, 7]], assumed = true")[AREA](90.0) == 7
    with pytest.raises(InputError, match="Keep one"):
        own(tmp_path, "points = [[30, 6]], assumed = true", "again")


@pytest.mark.parametrize(("force", "outside"), [(10, True), (60, False), (120, True)])
def test_an_extrapolated_value_is_credited_as_one(force, outside):
    case = load_case(packaged_examples()["calibration"].main_file, {"contact.force_N": force})
    source = case.sources[f"contact.{AREA}"]
    assert source.startswith("Extrapolated by a power law") == outside
    assert source.endswith(laws()[AREA].source)
