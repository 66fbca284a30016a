"""Whole runs against closed forms, reference values and the finite elements."""

from math import log, pi

import numpy as np
import pytest

import fem
import verification
from verification.finite_differences import simulate

TIMES = [120, 600, 1200]
STRIP_RISES = [90.811, 58.513, 36.973]
"""scikit-fem and NGSolve, agreeing to 0.002 K."""
CONTACT_MINUS_TOP = [5.129, 3.911, 2.596]
"""The Fourier series on the disc."""
VARYING = {
    "conductivity_W_per_mK": {"poly": [12, -0.01]},
    "density_kg_per_m3": 2200,
    "specific_heat_J_per_kgK": {"points": [[0, 700], [900, 1900]]},
    "resistivity_ohm_m": {"poly": [1e-5, 2e-8]},
}


def steady(case, amperes, seconds, values=None):
    current = {"amperes": amperes, "duration_s": seconds}
    return case.with_values({"current": current, **(values or {})})


def rises(result, name):
    return np.interp(TIMES, result.history["time_s"], result.history[name]) - 20


@pytest.fixture(scope="module")
def default(reference):
    return verification.simulate(reference.with_values({"solver.method": "fd"}))


@pytest.fixture(scope="module")
def elements(reference):
    return fem.simulate(reference)


def test_the_1d_wire_follows_the_laplace_solution_of_the_fin(reference):
    result = simulate(reference.with_values({"solver.model": "1d"}))
    assert rises(result, "wire_mean_C") == pytest.approx([58.517, 100.025, 89.561], rel=1e-3)
    assert result.history["wire_power_W"][TIMES] == pytest.approx([48.69, 37.125, 24.647], rel=1e-4)
    assert set(result.fields) == {"wire_axis", "strip"}


def test_the_default_grid_is_near_the_reference_values(default, elements):
    across = rises(default, "wire_contact_C") - rises(default, "wire_top_C")
    assert across == pytest.approx(CONTACT_MINUS_TOP, rel=0.01)
    assert rises(default, "strip_contact_C") == pytest.approx(STRIP_RISES, rel=0.01)
    assert default.wire.peak_C - 20 == pytest.approx(elements.wire.peak_C - 20, rel=0.02)
    assert default.energy_imbalance < 1e-10


def test_refining_reaches_the_reference_strip(reference, default):
    coarse = simulate(reference.with_values({"solver.level": 0}), fields=False)
    extrapolated = (4 * rises(default, "strip_contact_C") - rises(coarse, "strip_contact_C")) / 3
    assert extrapolated == pytest.approx(STRIP_RISES, rel=1e-3)
    resistance = (4 * default.strip.resistance_ohm - coarse.strip.resistance_ohm) / 3
    assert resistance == pytest.approx(0.47399e-3, rel=2e-3)


def test_the_result_has_the_form_of_the_finite_elements(default, elements):
    assert default.integration == "backward-euler"
    assert list(default.history) == list(elements.history)
    assert np.array_equal(default.history["time_s"], elements.history["time_s"])
    for name, theirs in elements.fields.items():
        ours = default.fields[name]
        for end in (np.min, np.max):
            assert end(ours.points_m, 0) == pytest.approx(end(theirs.points_m, 0), abs=1e-4)
        assert ours.potential_V[-1].max() == pytest.approx(theirs.potential_V[-1].max(), rel=0.03)


def test_the_current_density_carries_the_whole_current(default):
    strip, axis = default.fields["strip"], default.fields["wire_axis"]
    x, y = strip.points_m.T
    base = y == y.min()
    leaving = -0.05 * np.trapezoid(strip.current_density_A_per_m2[-1, base, 1], x[base])
    assert leaving == pytest.approx(60, rel=1e-3)
    assert abs(axis.current_density_A_per_m2[-1]) == pytest.approx(30 / 107e-6)


@pytest.mark.parametrize(
    "values",
    [
        {"contact.offset_mm": 345, "current.left_fraction": 1, "contact.coupling": "finite"},
        {"contact.coupling": "finite", "contact.thermal_resistance_K_per_W": 0},
        {
            "wire.material": "Cu",
            "strip.material": VARYING,
            "ambient.h_W_per_m2K": None,
            "ambient.radiation": True,
            "ambient.sun_W_per_m2": 900,
            "ambient.wind_m_per_s": {"points": [[0, 0], [30.3, 4]]},
            "ambient.temperature_C": {"points": [[0, 20], [60, 30]], "interpolation": "linear"},
        },
    ],
)
def test_two_way_agrees_with_the_finite_elements(reference, values):
    case = steady(reference, 150, 60).with_values(values)
    ours, theirs = simulate(case, two_way=True), fem.simulate(case, fields=False)
    for name, history in theirs.history.items():
        zero = 20 if name.endswith("_C") else 0
        assert ours.history[name][-1] - zero == pytest.approx(history[-1] - zero, rel=0.02), name
    assert ours.wire.time_to_limit_s == pytest.approx(theirs.wire.time_to_limit_s, rel=0.01)
    assert ours.energy_imbalance < 1e-5


def test_the_thesis_grid_spreads_its_one_contact_node_too_widely(reference):
    """One node of a Δx × Δy lattice is as hot as a line source at e^−γ √(Δx² + Δy²)/4, and the
    middle of an even source of width l_c as one at l_c/2e. The strip makes no heat of its own here.
    """
    short = {"strip.length_mm": 10, "strip.height_mm": 6, "strip.material.resistivity_ohm_m": 1e-9}
    case = steady(reference, 90, 120, short)
    ours = simulate(case.with_values({"solver.grid": "thesis"})).history
    theirs = fem.simulate(case, fields=False).history
    spread = log(np.exp(-np.euler_gamma) * 5**0.5 / 4 * 2 * np.e)
    expected = spread * theirs["strip_power_W"][-1] / (pi * 10 * 0.05)
    found = [(each["strip_contact_C"] - each["strip_mean_C"])[-1] for each in (theirs, ours)]
    assert found[0] - found[1] == pytest.approx(expected, rel=0.02)


def test_a_stop_ends_the_run_at_its_temperature(reference):
    case = steady(reference, 150, 100, {"limits.stop_C": 100})
    ours, theirs = simulate(case, two_way=True), fem.simulate(case)
    assert ours.failure is None
    assert ours.wire.peak_C == pytest.approx(100, abs=0.01)
    assert ours.stopped_at_s == pytest.approx(theirs.stopped_at_s, rel=0.005)


def test_melting_is_a_failure(reference):
    case = steady(reference, 400, 100, {"output.interval_s": 10})
    ours, theirs = simulate(case, two_way=True), fem.simulate(case, fields=False)
    assert (ours.failure.body, ours.failure.kind) == (theirs.failure.body, theirs.failure.kind)
    assert ours.failure.time_s == pytest.approx(theirs.failure.time_s, rel=0.05)
    assert getattr(ours, ours.failure.body).peak_C is None
    assert ours.verdict == "critical"


def test_a_melt_too_quick_for_the_grid_is_flagged(reference):
    with pytest.warns(fem.RailthermWarning, match="less than one cell"):
        result = simulate(steady(reference, 5000, 60, {"solver.level": 0}))
    assert result.verdict == "critical"
    assert result.failure.time_s < 1e-3


def test_no_current_leaves_everything_at_the_air_s_temperature(reference):
    result = simulate(steady(reference, 0, 10, {"wire.material": "Cu", "solver.level": 0}))
    assert (result.verdict, result.wire.peak_C, result.strip.peak_C) == ("safe", 20, 20)
