"""A bare wire against CIGRE TB 601 (smooth conductor) and IEEE 738.

The standards' heat balances are restated here, with their own air, and share no code with the
product. The restatement is itself held to figures that linerate 5.0.0 computed.
"""

from math import cos, pi, radians, sin, sqrt

import numpy as np
import pytest
from scipy.optimize import brentq

from fem import load_case, simulate

pytestmark = pytest.mark.filterwarnings("ignore::fem.errors.RailthermWarning")

AREA, AIR_C = 107e-6, 35
D = 2 * sqrt(AREA / pi)
LINERATE = [  # wind, angle, CIGRE and IEEE, at 500 A under 1000 W/m²
    (0.1, 90, 133.6, 134.9),
    (0.6, 90, 93.0, 90.7),
    (0.6, 45, 100.9, 98.7),
    (0.6, 20, 118.6, 115.4),
    (2, 45, 74.8, 71.7),
]


def cigre(T, wind, angle):
    """Convection, in W/m."""
    film = (T + AIR_C) / 2
    k = 2.368e-2 + 7.23e-5 * film - 2.763e-8 * film**2
    mu = 17.239e-6 + 4.635e-8 * film - 2.03e-11 * film**2
    nu = mu * (1 + 0.00367 * film) / 1.293
    Re, Ra = wind * D / nu, 9.807 * D**3 * (T - AIR_C) / (film + 273.15) / nu**2 * 1005 * mu / k
    across = 0.148 * Re**0.633 if Re >= 5000 else 0.583 * Re**0.471 * (Re >= 35)
    forced = across * (sin(angle) ** 2 + 0.0169 * cos(angle) ** 2) ** 0.225
    natural = 0.48 * Ra**0.25 if Ra >= 1e4 else 0.85 * Ra**0.188 if Ra >= 100 else 1.02 * Ra**0.148
    return pi * k * (T - AIR_C) * max(forced, natural)


def ieee(T, wind, angle):
    film, rise = (T + AIR_C) / 2, T - AIR_C
    k, density = 2.424e-2 + 7.477e-5 * film - 4.407e-9 * film**2, 1.293 / (1 + 0.00367 * film)
    Re = wind * D * density * (film + 383.4) / (1.458e-6 * (film + 273) ** 1.5)
    slant = 1.194 - cos(angle) + 0.194 * cos(2 * angle) + 0.368 * sin(2 * angle)
    forced = slant * max(1.01 + 1.35 * Re**0.52, 0.754 * Re**0.6) * k * rise
    return max(forced, 3.645 * sqrt(density) * D**0.75 * rise**1.25)


def steady_C(convection, wind, angle_deg, amperes, sun):
    def gain(T):
        joule = 1.724e-8 * (1 + 3.93e-3 * (T - 20)) * amperes**2 / AREA
        radiated = pi * D * 0.7 * 5.670374e-8 * ((T + 273.15) ** 4 - (AIR_C + 273.15) ** 4)
        return joule + 0.8 * sun * D - radiated - convection(T, wind, radians(angle_deg))

    return brentq(gain, AIR_C + 1e-3, 600)


@pytest.fixture(scope="module")
def bare(data):
    return load_case(data / "bare-wire.toml", {"solver.level": 0})


def ours_C(bare, wind, angle, amperes, sun, **more):
    air = {"wind_m_per_s": wind, "wind_angle_deg": angle, "sun_W_per_m2": sun, **more}
    values = {f"ambient.{key}": value for key, value in air.items()}
    result = simulate(bare.with_values(values | {"current.amperes": amperes}), fields=False)
    return result.history["wire_at_-5000mm_C"][-1]


@pytest.mark.parametrize(("wind", "angle", "by_cigre", "by_ieee"), LINERATE)
def test_the_restated_standards_match_linerate(wind, angle, by_cigre, by_ieee):
    found = [steady_C(law, wind, angle, 500, 1000) for law in (cigre, ieee)]
    assert found == pytest.approx([by_cigre, by_ieee], abs=0.1)


def drawn(count):
    rng = np.random.default_rng(601)
    winds, angles = 5 * rng.random(count) ** 3, rng.uniform(0, 90, count)
    return np.c_[
        winds, angles, rng.choice([400, 500], count), rng.choice([0, 1000], count)
    ].tolist()


# The worst weather is a cross wind that has just overtaken natural convection.
HARD = [(*row[:2], 500, 1000) for row in [*LINERATE, (0.138, 85), (0.15, 90)]]


@pytest.mark.parametrize("weather", HARD + drawn(12))
def test_a_bare_wire_is_never_far_under_the_cooler_standard(bare, weather):
    cooler, hotter = sorted(steady_C(law, *weather) for law in (cigre, ieee))
    assert cooler - 2.5 < ours_C(bare, *weather) < hotter + 0.08 * (hotter - AIR_C)


@pytest.mark.parametrize(("wind", "angle", "stored_C"), [(0.1, 90, 129.1), (0.6, 20, 106.2)])
def test_the_thesis_law_gives_what_release_0_1_0_gave(bare, wind, angle, stored_C):
    assert ours_C(bare, wind, angle, 500, 1000, wind_law="thesis") == pytest.approx(
        stored_C, abs=0.1
    )


def test_an_assumed_cross_wind_that_may_decide_the_verdict_is_flagged(bare):
    breezy = bare.with_values({"ambient.wind_m_per_s": 0.6, "limits.wire_C": 75})
    assumed = simulate(breezy, fields=False)
    along = simulate(breezy.with_values({"ambient.wind_angle_deg": 0}), fields=False)
    assert (assumed.verdict, along.verdict) == ("safe", "critical")
    assert "wind_angle_deg: not given" in " ".join(assumed.warnings)
    assert "wind_angle_deg" not in " ".join(along.warnings)


def test_a_short_arm_that_may_decide_the_verdict_is_flagged(bare):
    long = simulate(bare.with_values({"limits.wire_C": 90}), fields=False)
    short = simulate(long.case.with_values({"output": {}, "wire.arm_length_m": 0.5}), fields=False)
    assert (short.verdict, long.verdict) == ("safe", "critical")
    assert "wire.arm_length_m" in " ".join(short.warnings)


def test_an_unknown_surface_is_no_cooler_than_either_known_one(bare):
    values = {"wire.emissivity": None, "wire.absorptivity": None, "ambient.sun_W_per_m2": 900}
    unknown, *known = (
        simulate(bare.with_values(values | {"wire.surface": surface}), fields=False).wire.peak_C
        for surface in (None, "bright", "oxidised")
    )
    assert unknown > max(known)
