"""The reference case against values from other methods.

The wire's come from the fin's Laplace solution and a Fourier series on the disc; the strip's from
scikit-fem and NGSolve scripts that agree to 0.002 K.
"""

import numpy as np
import pytest

from fem import simulate

TIMES = [120, 600, 1200]


def at(result, name, times=TIMES):
    return np.interp(times, result.history["time_s"], result.history[name])


@pytest.mark.parametrize("integration", ["reduced", "stepper"])
def test_the_1d_wire_and_the_strip(reference, integration):
    case = reference.with_values({"solver.model": "1d", "solver.integration": integration})
    result = simulate(case, fields=False)
    assert result.integration == integration
    assert at(result, "wire_contact_C") - 20 == pytest.approx([58.517, 100.025, 89.561], rel=1e-3)
    assert at(result, "wire_power_W") == pytest.approx([48.690, 37.125, 24.647], rel=1e-4)
    assert at(result, "strip_contact_C") - 20 == pytest.approx([90.811, 58.513, 36.973], rel=1e-3)
    assert result.strip.resistance_ohm == pytest.approx(0.47399e-3, rel=1e-3)
    assert result.energy_imbalance < 1e-4


def test_the_section(reference):
    result = simulate(reference)
    drop = at(result, "wire_contact_C") - at(result, "wire_top_C")
    assert drop == pytest.approx([5.129, 3.911, 2.596], rel=5e-3)
    assert (result.integration, result.verdict) == ("reduced", "critical")
    assert result.wire.peak_time_s == 600
    assert result.wire.peak_C == pytest.approx(result.fields["wire_section"].temperature_C.max())
    assert at(result, "wire_contact_C", result.wire.time_to_limit_s) == pytest.approx(90, abs=1e-3)
    assert list(result.history["time_s"]) == list(range(1201))
    assert result.energy.contact_J == pytest.approx(
        0.008 * (120 * 90**2 + 480 * 75**2 + 600 * 60**2)
    )
    assert result.energy_imbalance < 1e-4


def test_at_60_newtons(reference):
    contact = {
        "area_mm2": 8,
        "thermal_resistance_K_per_W": 245,
        "electrical_resistance_ohm": 0.0068,
    }
    case = reference.with_values({"contact": contact})
    lumped = simulate(case.with_values({"solver.model": "1d"}), fields=False)
    sectioned = simulate(case, fields=False)
    assert at(lumped, "wire_mean_C", 600) - 20 == pytest.approx(86.385, rel=1e-3)
    drop = at(sectioned, "wire_contact_C", 600) - at(sectioned, "wire_top_C", 600)
    assert drop == pytest.approx(3.121, rel=5e-3)


def test_the_fields_carry_the_current(reference):
    """Ohm's law in the arms, and all 75 A through the strip's base."""
    fields = simulate(reference.with_values({"current.left_fraction": 0.8})).fields
    axis, strip = fields["wire_axis"], fields["strip"]
    frame, z = list(axis.time_s).index(600), axis.points_m[:, 0]
    expected = np.where(z < 0, 60, -15) / 107e-6
    assert axis.current_density_A_per_m2[frame, :, 0] == pytest.approx(expected, rel=1e-6)
    assert axis.potential_V[frame, z.argmin()] == pytest.approx(60 * 1.72e-8 / 107e-6, rel=1e-6)
    base = np.flatnonzero(np.isclose(strip.points_m[:, 1], -0.03))
    base = base[np.argsort(strip.points_m[base, 0])]
    down = -strip.current_density_A_per_m2[frame, base, 1]
    assert 0.05 * np.trapezoid(down, strip.points_m[base, 0]) == pytest.approx(75, rel=0.03)
