"""Several contacts, against the single contact that each reduces to, and against symmetry."""

import numpy as np
import pytest

from fem import InputError, load_result, save_result, simulate

pytestmark = pytest.mark.filterwarnings("ignore::fem.errors.RailthermWarning")

APART = {"strip.length_mm": 3000, "contact.offset_mm": -700, "second_wire.offset_mm": 700}
CLOSE = {"contact.offset_mm": -20, "second_wire.offset_mm": 20}


def run(reference, values, fields=False):
    return simulate(reference.with_values(values), fields=fields)


def rises(result):
    return [result.wire.peak_C - 20, result.strip.peak_C - 20]


@pytest.mark.parametrize("coupling", ["semi-infinite", "finite"])
@pytest.mark.parametrize("layout", [APART, {"strip.count": 2, "strip.spacing_mm": 6000}])
def test_two_contacts_far_apart_each_match_one_at_half_the_current(reference, coupling, layout):
    # The wire's own Joule heat depends on where its current comes from, so it is left out here.
    shared = {"contact.coupling": coupling, "strip.length_mm": 3000, "wire.arm_length_m": 3}
    shared |= {"wire.material.resistivity_ohm_m": 1e-14} if "strip.count" in layout else {}
    two, one = run(reference, shared | layout), run(reference, shared | {"current.scale": 0.5})
    assert rises(two) == pytest.approx(rises(one), rel=1e-3)
    assert two.history["contact_2_wire_C"] == pytest.approx(one.history["wire_contact_C"], rel=1e-3)
    assert two.history["wire_power_W"] == pytest.approx(2 * one.history["wire_power_W"], rel=2e-3)
    assert two.energy_imbalance < 1e-6


def test_the_split_follows_the_two_resistances(reference):
    second = {"second_wire.electrical_resistance_ohm": 0.024}
    result = run(reference, CLOSE | second | {"second_wire.current_fraction": "resistance"})
    assert [each["current_fraction"] for each in result.to_dict()["contacts"]] == [0.75, 0.25]
    assert result.history["contact_power_W"][1] == pytest.approx(0.006 * 90**2)  # in parallel


def test_a_second_wire_that_takes_it_all_is_the_one_followed(reference):
    two = run(reference, APART | {"second_wire.current_fraction": 1}, fields=True)
    one = run(reference, {"strip.length_mm": 3000, "contact.offset_mm": 700})
    assert two.history["wire_contact_C"] == pytest.approx(one.history["wire_contact_C"], rel=1e-4)
    assert two.fields["wire_section"].temperature_C.max() == pytest.approx(two.wire.peak_C)


def test_the_current_along_a_wire_falls_by_each_strip_s_share(reference):
    values = {"strip.count": 3, "strip.spacing_mm": 300, "strip.current_fractions": [0.5, 0.3, 0.2]}
    axis = run(reference, values | {"current.left_fraction": 0.9}, fields=True).fields["wire_axis"]
    nodes = [abs(axis.points_m[:, 0] - x).argmin() for x in (-0.8, -0.15, 0.15, 0.8)]
    amperes = axis.current_density_A_per_m2[1, nodes, 0] * 107e-6
    assert amperes == pytest.approx(90 * np.array([0.9, 0.4, 0.1, -0.1]), rel=1e-6)


@pytest.mark.parametrize("coupling", ["semi-infinite", "finite"])
def test_bridging_is_symmetric_and_conserves_energy_with_varying_properties(reference, coupling):
    varying = {"wire.material": "Cu", "ambient.h_W_per_m2K": None, "solver.level": 0}
    bridging = {"second_wire.bridging": True, "contact.coupling": coupling}
    result = run(reference, CLOSE | varying | bridging)
    history = result.history
    assert history["contact_1_wire_C"] == pytest.approx(history["contact_2_wire_C"], rel=1e-5)
    assert history["contact_power_W"][1] == pytest.approx(2 * 0.008 * 90**2)
    assert result.energy_imbalance < 1e-4


def test_a_layout_is_stored_with_its_result(reference, tmp_path):
    result = run(reference, CLOSE | {"strip.count": 2, "strip.spacing_mm": 400, "solver.level": 0})
    save_result(result, tmp_path / "r.npz")
    assert load_result(tmp_path / "r.npz").to_dict() == result.to_dict()


@pytest.mark.parametrize(
    ("values", "key"),
    [
        ({"second_wire.offset_mm": 5}, "overlap"),
        ({"second_wire.offset_mm": 400}, "second_wire.offset_mm: 400"),
        (CLOSE | {"second_wire.bridging": True, "second_wire.current_fraction": 1}, "bridging"),
        ({"strip.count": 2}, "strip.spacing_mm"),
        ({"strip.current_fractions": [0.5, 0.5]}, "strip.current_fractions"),
    ],
)
def test_an_impossible_layout_is_refused(reference, values, key):
    with pytest.raises(InputError, match=key):
        reference.with_values(values)
