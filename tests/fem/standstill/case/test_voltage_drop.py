import pytest

from fem import InputError, load_case, simulate
from fem.standstill.case.case import case_from_document
from verification.examples import packaged_examples

pytestmark = pytest.mark.filterwarnings("ignore::fem.errors.RailthermWarning")
DROP, OHMS = "contact.voltage_drop_V", "contact.electrical_resistance_ohm"
AT_A = "contact.voltage_drop_at_A"
RAMP = {"points": [[0, 0], [50, 100], [100, 0]], "interpolation": "linear"}
TWO_STRIPS = {"strip.count": 2, "strip.spacing_mm": 300}


@pytest.fixture(scope="module")
def case():
    current = {"amperes": 100, "duration_s": 100}
    values = {"solver.model": "1d", "solver.level": 0, "current": current, DROP: 0.5}
    return load_case(packaged_examples()["reference"].main_file, values)


@pytest.mark.parametrize(
    ("values", "joules"),
    [
        ({}, 5000),
        ({"current.points": [[0, 0], [20, 100], [40, 0], [60, 50], [100, 0]]}, 2000),
        ({"current.amperes": 0}, 0),
        ({"current": RAMP}, 2500),
        ({"current": RAMP, DROP: {**RAMP, "points": [[0, 0], [50, 1], [100, 0]]}}, 1e4 / 3),
        ({DROP: {"points": [[0, 0.5], [50, 1]]}}, 7500),
        ({"current.scale": 2}, 20_000),
        ({"current.scale": 0.5}, 2500),
        ({"contact.resistance_factor": 1.5}, 7500),
        ({**TWO_STRIPS, "second_wire": {"offset_mm": 40, "current_fraction": 0.3}}, 5000),
        ({**TWO_STRIPS, "strip.current_fractions": [0.3, 0.7]}, 5000),
        ({AT_A: 50}, 10_000),
        ({AT_A: 200}, 5000),
        ({AT_A: 400, "contact.current_exponent": 0.5}, 2500),
        ({AT_A: 50, "current": RAMP}, 1e4 / 3 + 625 / 3),
        ({OHMS: 0.01, "contact.electrical_resistance_at_A": 200}, 20_000),
        ({"second_wire": {"offset_mm": 40, "bridging": True}}, 10_000),
        ({OHMS: 0.01, "contact.resistance_factor": 2}, 20_000),
    ],
)
def test_the_contacts_heat_is_the_integral_by_hand_and_survives_storage(case, values, joules):
    stored = case_from_document(case.with_values(values).to_document())
    assert simulate(stored, fields=False).energy.contact_J == pytest.approx(joules, rel=1e-6)


def test_a_ramp_is_followed_within_a_hundredth_of_its_peak(case):
    history = simulate(case.with_values({"current": RAMP}), fields=False).history
    assert history["contact_power_W"] == pytest.approx(0.5 * history["current_A"], abs=0.5)


def test_one_replaces_the_other_but_a_file_may_not_hold_both(case):
    assert "electrical_resistance_ohm" not in case.to_document()["contact"]
    assert "voltage_drop_V" not in case.with_values({OHMS: 0.01}).to_document()["contact"]
    document = case.to_document()
    document["contact"]["electrical_resistance_ohm"] = 0.01
    with pytest.raises(InputError, match="Keep one"):
        load_case(document)


def test_a_logged_drop_is_read_in_its_own_unit(case, tmp_path):
    (log := tmp_path / "drop.csv").write_text("time_s,drop (mV)\n0,500\n50,800\n")
    ohms = case.with_values({DROP: str(log)}).contact.electrical_resistance
    assert ohms.values == pytest.approx([0.005, 0.008])
