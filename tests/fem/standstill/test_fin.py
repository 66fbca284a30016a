import numpy as np
import pytest
from hypothesis import given, strategies as st
from scipy.integrate import solve_bvp

from fem.errors import InputError
from fem.standstill.fin import SteadyFin

A, K, RHO_EL, ZONE, PATCH, CURRENT, POWER = 107e-6, 390, 1.72e-8, 0.05, 5e-6, 300, 25
PERIMETER = 2 * np.sqrt(np.pi * A)
WIRE = {
    "section_m2": A,
    "arm_length_m": 1.0,
    "zone_length_m": ZONE,
    "contact_area_m2": PATCH,
    "conductivity_W_per_mK": K,
    "resistivity_ohm_m": RHO_EL,
    "current_A": CURRENT,
    "contact_power_W": POWER,
}


def fin(h=10, **changes):
    return SteadyFin(h_W_per_m2K=h, **WIRE | changes)


@given(st.floats(1, 200), st.floats(0.1, 3), st.floats(0, 1))
def test_the_profile_matches_solve_bvp(h, length, left):
    joule = RHO_EL / A * (CURRENT * np.array([[left], [1 - left]])) ** 2

    def slopes(_, y):
        return np.vstack([y[2:], (h * PERIMETER * y[:2] - joule) / (K * A)])

    def ends(zone, far):
        gain = POWER + RHO_EL * ZONE * CURRENT**2 / A + K * A * zone[2:].sum()
        return [zone[0] - zone[1], gain - h * (PERIMETER * ZONE - PATCH) * zone[0], *far[2:]]

    z = np.linspace(0, length, 200)
    solution = solve_bvp(slopes, ends, z, np.zeros((4, z.size)), tol=1e-6, max_nodes=10_000)
    assert solution.success
    found = fin(h, arm_length_m=length, left_fraction=left)
    positions = np.outer([-1, 1], z + ZONE / 2)
    assert found.rise_K(positions) == pytest.approx(solution.sol(z)[:2], rel=1e-5, abs=1e-6)
    assert found.rise_K(0.0) == pytest.approx(found.zone_rise_K)


def test_long_arms_and_no_zone_give_eq_2_113():
    m = np.sqrt(10 * PERIMETER / (K * A))
    far = RHO_EL / K * (CURRENT / 2 / (m * A)) ** 2
    found = fin(arm_length_m=1e4, zone_length_m=0, contact_area_m2=0)
    assert found.rise_K(np.array([0, 1e4])) == pytest.approx([far + POWER / (2 * A * m * K), far])


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"h": 0}, "no steady state"),
        ({"h": np.nan}, "h_W_per_m2K"),
        ({"section_m2": 0}, "section_m2"),
        ({"left_fraction": 50}, "left_fraction"),
        ({"contact_area_m2": 5}, "contact_area_m2"),
    ],
)
def test_bad_input_is_refused(change, message):
    with pytest.raises(InputError, match=message):
        fin(**change)


def test_a_position_off_the_wire_is_refused():
    with pytest.raises(InputError, match="off the wire"):
        fin().rise_K(1.1)
