import re
import tomllib
from itertools import product

import numpy as np
import pytest
from hypothesis import given, strategies as st

from fem import load_case
from fem.contact.published import field_resistances
from fem.errors import InputError
from fem.standstill.case.case import case_from_document
from fem.standstill.library.alloys import ALLOYS
from fem.standstill.library.laws import KEYS
from fem.standstill.library.lookup import known_contacts, look_up_contact
from verification.examples import packaged_examples

AREA, THERMAL, ELECTRICAL = KEYS
STRIP = "carbon-impregnated"
ENTRY = f'[[contacts]]\nwire = "cu"\nwire_wear = "new"\nstrip = "{STRIP}"\nstrip_wear = "new"\n'


def depot(values):
    document = {
        "wire": {"material": "Cu", "section_mm2": 107},
        "strip": {"material": STRIP, "length_mm": 700, "height_mm": 30, "width_mm": 50},
        "contact": {"force_N": 30},
        "current": {"amperes": 90, "duration_s": 100},
        "ambient": {"temperature_C": 20},
    }
    return load_case(document, values)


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
    assert [law.assumed for law in laws("CuSn").values()] == [True, False, True]


@given(st.sampled_from(known_contacts([])), st.floats(0, 1e4), st.floats(1, 100))
def test_more_force_always_makes_a_better_contact(label, force, more):
    wire_wear, wire, _, strip_wear, strip = label.split()
    for key, law in look_up_contact(wire, wire_wear, strip, strip_wear, []).laws.items():
        light, firm = law(force), law(force + more)
        assert 0 < min(light, firm) <= max(light, firm) < np.inf
        assert (firm > light) == (key == AREA)


@pytest.mark.parametrize("coupling", ["semi-infinite", "finite"])
@pytest.mark.parametrize("wire", ["Cu", *ALLOYS])
def test_every_usual_pairing_runs_and_says_what_it_rests_on(wire, coupling):
    for wire_wear, strip_wear in product(("new", "worn"), repeat=2):
        values = {"wire.material": wire, "wire.wear": wire_wear, "strip.wear": strip_wear}
        case = depot({**values, "contact.coupling": coupling, "contact.force_N": 90})
        bases = [case.bases[f"contact.{key}"].partition(",")[0] for key in KEYS]
        assert all(bases)
        assert [f"contact.{key}" in case.assumed for key in KEYS] == [b == "assumed" for b in bases]
        assert bases[2] == ("inferred" if wire == "Cu" else "assumed")
        assert case.contact_scatter.tests == (4 if wire_wear == strip_wear == "new" else 16)


def test_an_alloy_has_coppers_resistance_times_its_resistivity():
    """Bausseron 2014, section 3.5.1.3: CuSn is 25 % more resistive."""
    assert laws("CuSn")[ELECTRICAL](30.0) == pytest.approx(1.25 * 0.008)


def test_the_finite_coupling_has_the_fields_resistances():
    for row in field_resistances():
        entry = look_up_contact(row.wire, row.wire_wear, STRIP, "new", [], "finite")
        assert entry.laws[THERMAL](row.force_N) == pytest.approx(row.field_K_per_W, abs=0.006)


def test_switching_the_coupling_switches_the_values_of_a_stored_case_too():
    case = depot({"wire.wear": "worn"})
    stored, finite = case_from_document(case.to_document()), {"contact.coupling": "finite"}
    assert stored.contact_scatter == case.contact_scatter
    switched = case.with_values(finite)
    assert (case.contact.thermal_resistance.first, switched.contact.thermal_resistance.first) == (
        371,
        0.23,
    )
    assert stored.with_values(finite).to_document() == switched.to_document()
    mine = stored.with_values({f"contact.{ELECTRICAL}": 0.02}).with_values(finite)
    assert (mine.contact.electrical_resistance.first, mine.contact_scatter) == (0.02, None)


@pytest.mark.parametrize("coupling", ["semi-infinite", "finite"])
def test_the_lines_of_a_refusal_can_be_pasted(coupling):
    values = {"strip.wear": "very-worn", "contact.coupling": coupling}
    with pytest.raises(InputError) as refusal:
        depot(values)
    pasted = tomllib.loads("[contact]\n" + str(refusal.value).partition("# under [contact]")[2])
    own = {f"contact.{key}": value for key, value in pasted["contact"].items()}
    case = depot({**values, **own, "envelope": pasted["envelope"]})
    assert case.envelope[f"contact.{ELECTRICAL}"] == (0.016, 0.042)  # section 2.6.1.1
    assert {f"contact.{key}" for key in KEYS} <= set(case.assumed)


@pytest.mark.parametrize(
    ("values", "warning"),
    [
        ({"contact.force_N": 200}, "contact.force_N: 200 N is outside the tested range, 30 to 60"),
        (
            {"contact.force_N": {"points": [[0, 40], [100, 80]], "interpolation": "linear"}},
            "80 N .* the electrical resistance for 50 % of the run",
        ),
        ({"contact.force_N": {"points": [[0, 40], [75, 20], [500, 5]]}}, "20 N .* 25 % of"),
        ({"current.amperes": 200}, "current.amperes: 200 A through one contact"),
        ({"current.amperes": 180, "second_wire.offset_mm": 40}, None),
        ({"current.amperes": 200, f"contact.{ELECTRICAL}": 0.01}, None),
        ({"second_wire.offset_mm": -250}, "second_wire.offset_mm: -250 mm"),
        ({"contact.offset_mm": 200}, None),
        ({"wire.material": "CuSn"}, "wire.material: .* assumed"),
        ({"wire.lost_area_percent": 20}, "wire.lost_area_percent: .* Set wire.wear"),
        ({"wire.lost_area_percent": 20, "wire.wear": "worn"}, "do not say how worn"),
    ],
)
def test_leaving_the_tests_gives_one_warning(values, warning):
    found = depot(values).warnings
    assert [bool(re.search(warning or "", each)) for each in found] == [True] * bool(warning)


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
