"""Real sections, inserts and the bodies' own resistance, each against a simpler equivalent."""

from math import pi, sqrt, tanh

import pytest
from scipy.spatial import ConvexHull

from fem import InputError, load_result, save_result, simulate
from meshes import wire_section_mesh, write_mesh

pytestmark = pytest.mark.filterwarnings("ignore::fem.errors.RailthermWarning")

WORN = {"wire.shape": "grooved", "wire.lost_area_percent": 15, "wire.tilt_deg": 8}
SOLID = {"solver.model": "3d", "contact.patch_length_mm": 10, "solver.level": 0}


def run(reference, values, fields=False):
    return simulate(reference.with_values(values), fields=fields)


@pytest.mark.parametrize("model", [{"solver.model": "1d"}, {}, SOLID | {"solver.level": 1}])
def test_a_worn_wire_s_arms_are_fins_of_its_area_and_outline(reference, model):
    steady = {"current": {"amperes": 40, "duration_s": 30_000}, "output.interval_s": 100}
    steady |= {"wire.material.resistivity_ohm_m": 1e-14, "output.wire_positions_mm": [100, 400]}
    result = run(reference, WORN | steady | model, fields=True)
    m = sqrt(10 * result.case.wire.shape.convex_perimeter / (390 * 0.85 * 107e-6))
    near, far = (result.history[f"wire_at_{mm}mm_C"][-1] - 20 for mm in (100, 400))
    # cosh m(L − z), by the addition formula.
    ratio = (1 - tanh(m * 0.925) * tanh(m * 0.3)) / sqrt(1 - tanh(m * 0.3) ** 2)
    assert far / near == pytest.approx(ratio, rel=3e-3)
    assert result.energy_imbalance < 1e-6


@pytest.mark.parametrize("model", [{}, SOLID | {"contact.patch_length_mm": 50}])
def test_a_user_s_mesh_of_a_disc_is_the_round_wire(reference, tmp_path, model):
    write_mesh(tmp_path / "disc.msh", wire_section_mesh(reference.wire.radius, 1e-4, level=0))
    own = {"wire.section_mesh": str(tmp_path / "disc.msh"), "wire.section_mesh_unit": "m"}
    result, expected = run(reference, own | model, fields=True), run(reference, model)
    assert result.wire.peak_C - 20 == pytest.approx(expected.wire.peak_C - 20, rel=5e-4)
    assert not result.warnings

    save_result(result, tmp_path / "r.npz")
    (tmp_path / "disc.msh").unlink()
    assert load_result(tmp_path / "r.npz").case.wire.shape == result.case.wire.shape


@pytest.mark.parametrize("own", [False, True])
@pytest.mark.parametrize("model", [{"solver.model": "1d"}, {}, SOLID])
def test_grooves_give_no_cooling(reference, tmp_path, model, own):
    """Under its own current alone, a wire settles at ρI²/(A h P), with P a thread's length."""
    values = {"wire.shape": "grooved"}
    shape = reference.with_values(values).wire.shape
    if own:
        write_mesh(tmp_path / "grooved.msh", shape.mesh(1e-4, 0))
        values = {"wire.section_mesh": str(tmp_path / "grooved.msh"), "wire.section_mesh_unit": "m"}
    values |= {"current": {"amperes": 200, "duration_s": 1e5}, "output.interval_s": 1e4}
    values |= {"wire.arm_length_m": 5, "output.wire_positions_mm": [5000], "solver.level": 0}
    result = run(reference, values | model | {"contact.electrical_resistance_ohm": 0})
    thread = ConvexHull(shape.mesh(1e-4, 3).p.T).area
    assert 0.97 < thread / (pi * 12.3e-3) < 1
    rise = 1.72e-8 * 100**2 / (107e-6 * 10 * thread)
    assert result.history["wire_at_5000mm_C"][-1] - 20 == pytest.approx(rise, rel=2e-3)


def test_a_meshed_zone_s_grooves_give_no_cooling(reference):
    """With next to no arms, the zone sheds the contact's heat alone, as the lumped one does."""
    values = WORN | {"wire.arm_length_m": 1e-3, "current": {"amperes": 10, "duration_s": 1e5}}
    values |= {"output.interval_s": 1e4}
    lumped, meshed = (run(reference, values | {"solver.model": m}) for m in ("1d", "2.5d"))
    assert meshed.wire.peak_C - 20 == pytest.approx(lumped.wire.peak_C - 20, rel=3e-3)


def test_a_section_in_the_wrong_unit_is_refused(reference, tmp_path):
    write_mesh(tmp_path / "disc.msh", wire_section_mesh(reference.wire.radius, 1e-4, level=0))
    with pytest.raises(InputError, match="section_mesh_unit"):
        reference.with_values({"wire.section_mesh": str(tmp_path / "disc.msh")})


def test_a_worn_strip_is_a_thinner_one(reference):
    worn, thin = ({"strip.lost_height_mm": 12}, {"strip.height_mm": 18})
    assert run(reference, worn).strip == run(reference, thin).strip


@pytest.mark.parametrize("model", [{}, SOLID])
def test_an_insert_of_nearly_the_whole_strip_is_a_copper_strip(reference, model):
    insert = {"strip.inserts": {"offsets_mm": [0], "length_mm": 699.9}}
    linear = {"resistivity_slope_per_K": 0, "base": "Cu"}
    insert["strip.inserts"]["material"] = linear
    inserted, copper = (
        run(reference, insert | model),
        run(reference, {"strip.material": linear} | model),
    )
    assert inserted.strip.peak_C - 20 == pytest.approx(copper.strip.peak_C - 20, rel=5e-3)
    assert inserted.strip.resistance_ohm == pytest.approx(copper.strip.resistance_ohm, rel=5e-3)


def test_inserts_beside_the_contact_cool_the_strip_and_are_stored(reference, tmp_path):
    base = {"contact.coupling": "finite", "solver.level": 0}
    inserts = {"strip.inserts": {"offsets_mm": [-12, 30], "length_mm": 8, "depth_mm": 20}}
    result = run(reference, base | inserts)
    assert result.strip.peak_C < run(reference, base).strip.peak_C - 1
    assert result.energy_imbalance < 1e-4
    save_result(result, tmp_path / "r.npz")
    assert load_result(tmp_path / "r.npz").case.strip.inserts == result.case.strip.inserts


@pytest.mark.parametrize("model", [{}, SOLID])
def test_subtracting_the_bodies_leaves_the_measured_resistance_in_all(reference, model):
    result = run(reference, {"contact.subtract_bodies": True} | model)
    contact = result.history["contact_power_W"][1] / 90**2
    assert contact + result.wire.resistance_ohm + result.strip.resistance_ohm == pytest.approx(
        0.008
    )
    assert result.wire.resistance_ohm > 0


def test_a_contact_by_an_insert_s_edge_is_flagged(reference):
    values = {"strip.inserts": {"offsets_mm": [4.99], "length_mm": 10}, "solver.level": 0}
    assert "jumps at the edge" in run(reference, values).warnings[0]
    assert not run(reference, values | {"contact.coupling": "finite"}).warnings
