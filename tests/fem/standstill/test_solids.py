"""The 3D model, against NGSolve's values and against the models that it contains."""

import numpy as np
import pytest

from fem import InputError, simulate

pytestmark = pytest.mark.filterwarnings("ignore::fem.errors.RailthermWarning")

SOLID = {"solver.model": "3d", "contact.coupling": None, "contact.patch_length_mm": 5}
COARSE = SOLID | {"solver.level": 0}
# NGSolve, orders 3 and 4 agreeing to 0.02 %, at 120, 600 and 1200 s.
NGSOLVE = {
    "wire_contact_C": [67.46, 82.59, 66.84],
    "wire_top_C": [49.41, 70.05, 58.82],
    "strip_contact_C": [796.6, 587.3, 392.4],
    "wire_power_W": [33.76, 23.44, 15.01],
}


def run(reference, values, fields=False):
    return simulate(reference.with_values(values), fields=fields)


def rises(result):
    return [result.wire.peak_C - 20, result.strip.peak_C - 20]


@pytest.fixture(scope="module")
def solid(reference):
    return run(reference, SOLID, fields=True)


@pytest.mark.parametrize("key", NGSOLVE)
def test_the_defaults_meet_ngsolve(solid, key):
    found = solid.history[key][[120, 600, 1200]] - (20 if key.endswith("_C") else 0)
    assert found == pytest.approx(NGSOLVE[key], rel=1e-3)
    assert solid.energy_imbalance < 1e-8


def test_the_cuts_and_the_solids_hold_the_peaks(solid):
    for name, field in solid.fields.items():
        if name != "wire_axis":
            peak_C = getattr(solid, name.partition("_")[0]).peak_C
            assert field.temperature_C.max() == pytest.approx(peak_C), name


def test_no_cell_of_a_mirrored_solid_is_inside_out(solid):
    for name, volume in (("wire_solid", 107e-6 * 2.05), ("strip_solid", 0.7 * 0.03 * 0.05)):
        corners = solid.fields[name].points_m[solid.fields[name].cells]
        x, y = corners[:, : corners.shape[1] // 2, :2].T
        areas = (x * np.roll(y, -1, axis=0) - y * np.roll(x, -1, axis=0)).sum(axis=0) / 2
        volumes = areas * (corners[:, -1, 2] - corners[:, 0, 2])
        assert volumes.min() > 0
        assert volumes.sum() == pytest.approx(volume, rel=5e-3)


def test_the_quarter_model_is_the_whole_one(reference):
    uneven = {"current.left_fraction": 0.5 + 1e-9, "contact.offset_mm": 1e-6}
    quarter, whole = run(reference, COARSE), run(reference, COARSE | uneven)
    assert whole.unknowns > 1.9 * quarter.unknowns
    assert rises(whole) == pytest.approx(rises(quarter), rel=1e-5)


def test_each_arm_carries_its_share(reference):
    axis = run(reference, COARSE | {"current.left_fraction": 0.8}, fields=True).fields["wire_axis"]
    nodes = [abs(axis.points_m[:, 0] - z).argmin() for z in (-0.5, 0.5)]
    amperes = axis.current_density_A_per_m2[1, nodes, 0] * 107e-6
    assert amperes == pytest.approx([72, -18], rel=1e-3)


def test_a_full_width_patch_on_insulated_sides_gives_the_plane_strip(reference):
    still = {"ambient.h_W_per_m2K": 0, "solver.level": 0, "current.scale": 0.5}
    plane, swept = run(reference, still), run(reference, still | {"solver.model": "3d"})
    assert swept.history["strip_contact_C"] == pytest.approx(plane.history["strip_contact_C"], 1e-4)
    assert swept.strip.resistance_ohm == pytest.approx(plane.strip.resistance_ohm)


def test_the_stepper_agrees_and_conserves_energy_with_varying_properties(reference):
    short = COARSE | {"current": {"amperes": 60, "duration_s": 30}}
    barely = {"strip.material.conductivity_W_per_mK": {"poly": [10, 1e-7]}}
    barely |= {"wire.material.resistivity_slope_per_K": 1e-7}
    reduced, stepped = run(reference, short), run(reference, short | barely)
    assert stepped.integration == "stepper"
    assert rises(stepped) == pytest.approx(rises(reduced), rel=1e-3)
    varying = {"wire.material": "Cu", "ambient.h_W_per_m2K": None, "ambient.radiation": True}
    assert run(reference, short | varying).energy_imbalance < 1e-6


def test_too_fine_a_mesh_is_refused_with_its_memory(reference):
    with pytest.raises(InputError, match=r"solver.level: .* unknowns, which need [\d.,]+ GB"):
        run(reference, SOLID | {"solver.level": 4})


def test_a_patch_longer_than_the_strip_is_wide_is_refused(reference):
    with pytest.raises(InputError, match=r"contact\.patch_length_mm"):
        reference.with_values(SOLID | {"contact.patch_length_mm": 51})


def test_a_patch_outside_3d_is_said_to_be_unused(reference):
    assert "serves only" in reference.with_values({"contact.patch_length_mm": 5}).warnings[0]
