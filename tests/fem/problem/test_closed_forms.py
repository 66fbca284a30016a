"""Each expected value is the closed form that its test names."""

from dataclasses import replace

import numpy as np
import pytest
import skfem
from hypothesis import given, strategies as st

from fem import Boundary, RailthermWarning, SolveError, solve

K, RHO, CAPACITY = 400, 2e-8, 4e6
RISE = 0.05**2 / (8 * RHO * K)
approx = pytest.approx


def fed(amperes, **thermal):
    return {
        "west": Boundary(current_A=amperes, **thermal),
        "east": Boundary(potential_V=0, **thermal),
    }


@pytest.mark.parametrize("kind", [skfem.MeshTri, skfem.MeshQuad, skfem.MeshTet, skfem.MeshHex])
def test_parabolic_bar(bar, bar_mesh, kind):
    mesh = bar_mesh(kind)
    point = (0.3, 0.07, 0.1)[: mesh.dim()]
    solution = solve(replace(bar, mesh=mesh, probes={"p": point}, level=1))
    current = 0.05 / RHO * (0.2 if mesh.dim() == 2 else 0.02)
    assert solution.quantities() == approx(
        {
            "peak_C": 20 + RISE,
            "boundaries.west.current_A": current,
            "boundaries.east.current_A": -current,
            "boundaries.west.heat_W": -0.025 * current,
            "boundaries.east.heat_W": -0.025 * current,
            "joule_power_W": 0.05 * current,
            "probes.p.temperature_C": 20 + 4 * RISE * 0.3 * 0.7,
            "probes.p.potential_V": 0.035,
        }
    )
    assert solution.boundaries["west"].current_A == approx(current)
    assert solution.boundaries["east"].current_A == approx(-current)
    assert solution.boundaries["east"].heat_W == approx(-0.05 * current / 2)
    assert solution.joule_power_W == approx(0.05 * current)
    assert solution.energy_imbalance < 1e-9


@given(st.floats(0, 1), st.floats(0, 0.2), st.floats(-25e3, 25e3))
def test_parabola_at_any_point_and_any_datum(bar, x, y, datum):
    ends = {n: replace(b, potential_V=b.potential_V + datum) for n, b in bar.boundaries.items()}
    reading = solve(replace(bar, boundaries=ends, probes={"p": (x, y)})).probes["p"]
    assert reading.temperature_C == approx(20 + 4 * RISE * x * (1 - x))
    assert reading.potential_V - datum == approx(0.05 * (1 - x), abs=1e-8)


def test_peak_between_nodes(bar):
    """20 + 4 R x (1 − x) + 30 x is highest at x = 1/2 + 30/(8 R)."""
    ends = bar.boundaries | {"east": Boundary(potential_V=0, temperature_C=50)}
    solution, x = solve(replace(bar, boundaries=ends)), 0.5 + 30 / (8 * RISE)
    assert solution.peak_C == approx(20 + 4 * RISE * x * (1 - x) + 30 * x)
    assert solution.peak_position_m[0] == approx(x, abs=1e-3)


def test_kohlrausch(bar, metal):
    """U²/8 = ∫ ρ k dT from the ends to the peak, whatever the laws."""
    laws = {"resistivity_slope_per_K": 0.004, "conductivity_W_per_mK": {"poly": [402, -0.1]}}
    rise = solve(replace(bar, regions={"bar": metal | laws}, level=2)).peak_C - 20
    rho_k = np.polynomial.Polynomial([RHO, 0.004 * RHO]) * np.polynomial.Polynomial([K, -0.1])
    assert rho_k.integ()(rise) == approx(0.05**2 / 8, rel=1e-5)


def test_two_regions_in_series_with_no_ground(bar, metal):
    ends = {
        "west": Boundary(current_A=100, temperature_C=20),
        "east": Boundary(current_A=-100),
    }
    regions = {"a": metal, "b": metal | {"resistivity_ohm_m": 3 * RHO}}
    solution = solve(replace(bar, regions=regions, boundaries=ends, thickness_m=0.01))
    density = 100 / 0.002
    heat = RHO * density**2
    assert solution.probes["middle"].potential_V == approx(3 * RHO * density / 2)
    assert solution.probes["middle"].temperature_C - 20 == approx((3 / 4 + 1 / 8) * heat / K)
    assert solution.fields.potential_V.max() == approx(2 * RHO * density)


@pytest.mark.parametrize(("h", "air_C"), [(15, 25), (0, -270)])
def test_flux_and_source_leave_by_convection_and_radiation(bar, h, air_C):
    """The load is what a face at 200 °C loses, by Newton's and Stefan's laws."""
    lost = h * (200 - air_C) + 0.8 * 5.670374419e-8 * (473.15**4 - (air_C + 273.15) ** 4)
    ends = {
        "west": Boundary(flux_W_per_m2=lost - 1000),
        "east": Boundary(h_W_per_m2K=h, emissivity=0.8, ambient_C=air_C),
    }
    solution = solve(replace(bar, boundaries=ends, heat_W_per_m3={"bar": 1000}))
    assert solution.peak_C == approx(200 + (lost - 500) / K)
    assert solution.boundaries["east"].heat_W == approx(-0.2 * lost)
    assert solution.probes["middle"].potential_V is None


def test_a_flux_and_convection_on_overlapping_groups_add(bar):
    """Both ends take q, and one gives 2q to the air."""
    ends = {"ends": Boundary(flux_W_per_m2=400), "east": Boundary(h_W_per_m2K=10, ambient_C=0)}
    assert solve(replace(bar, boundaries=ends)).peak_C == approx(800 / 10 + 400 / K)


def test_quenched_slab_follows_its_fourier_series(bar):
    ends = {"ends": Boundary(temperature_C=0)}
    with pytest.warns(UserWarning, match="overshoots"):
        solution = solve(replace(bar, boundaries=ends, end_s=1000, initial_C=100, level=3))
    n, times = np.arange(1, 400, 2)[:, None], solution.history["time_s"][10:]
    decay = np.exp(-((n * np.pi) ** 2) * 1e-4 * times)
    middle = (400 / (n * np.pi) * np.sin(n * np.pi / 2) * decay).sum(axis=0)
    assert solution.history["probes.middle.temperature_C"][10:] == approx(middle, abs=0.02)
    assert solution.boundaries["ends"].heat_W == approx(-160 * K * decay[:, -1].sum(), rel=1e-3)
    assert (solution.peak_C, solution.peak_time_s) == (approx(100), 0)
    assert solution.energy_imbalance < 1e-9


def test_a_coarse_mesh_that_overshoots_is_said_to(bar):
    ends = {"ends": Boundary(temperature_C=0)}
    with pytest.warns(RailthermWarning, match="overshoots"):
        assert solve(replace(bar, boundaries=ends, end_s=50, initial_C=100)).peak_C == 100


@pytest.fixture
def adiabatic(bar, metal):
    """1 + b ΔT = exp(t/τ), with τ = ρc/(b ρ J²) = 50 s."""
    regions = {"bar": metal | {"resistivity_slope_per_K": 0.004}}
    return replace(bar, regions=regions, boundaries=fed(0.2 * 1e15**0.5), end_s=25, initial_C=20)


def test_adiabatic_heating_is_exponential(adiabatic):
    solution = solve(adiabatic)
    assert solution.peak_C - 20 == approx(np.expm1(0.5) / 0.004, rel=1e-4)
    assert solution.energy_imbalance < 1e-5


@pytest.mark.parametrize("end_s", [200, 1e7])
def test_runaway_has_a_time_and_no_temperature(adiabatic, end_s):
    solution = solve(replace(adiabatic, end_s=end_s))
    assert solution.failure.kind == "runaway"
    assert solution.failure.time_s == approx(50 * np.log(1 + 0.004 * 980), rel=1e-3)
    assert solution.peak_C is solution.probes["middle"].temperature_C is None
    with pytest.raises(SolveError, match="runaway"):
        solution.quantities()


def test_steady_runaway_begins_at_the_critical_current(adiabatic):
    """b ΔT = sec(m/2) − 1 at the middle, with m² = b ρ J²/k; so it ends at m = π."""
    steady = replace(adiabatic, end_s=None, initial_C=None, level=2)
    critical = 0.2 * np.pi * (K / (0.004 * RHO)) ** 0.5
    below = solve(replace(steady, boundaries=fed(0.8 * critical, temperature_C=20)))
    assert below.peak_C - 20 == approx((1 / np.cos(0.4 * np.pi) - 1) / 0.004, rel=1e-4)
    molten = solve(replace(steady, boundaries=fed(0.95 * critical, temperature_C=20)))
    assert (molten.failure.kind, molten.peak_C, molten.fields) == ("melting", None, None)
    with pytest.raises(SolveError, match="runaway"):
        solve(replace(steady, boundaries=fed(1.05 * critical, temperature_C=20)))


@pytest.mark.parametrize("time", [{}, {"end_s": 10, "initial_C": 20}])
def test_a_body_at_rest_stays_so(bar, time):
    solution = solve(replace(bar, boundaries=fed(0, temperature_C=20), **time))
    assert (solution.peak_C, solution.energy_imbalance) == (20, 0)
