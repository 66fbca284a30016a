"""Heat balances of a body at one temperature, written apart from the product's laws.

Nothing here comes from `fem`. The air is IEEE 738's at sea level. Its constants, and those of
CIGRE TB 601, are as linerate 5.0.0 gives them.
"""

from collections.abc import Callable
from math import cos, radians, sin

from scipy.constants import Stefan_Boltzmann, g, zero_Celsius
from scipy.integrate import solve_ivp

_PRANDTL = 0.7


def rise_after(time: float, capacity: float, gain: Callable[[float, float], float]) -> float:
    """θ(time), where capacity · θ′ = gain(t, θ) and θ(0) = 0."""
    path = solve_ivp(lambda t, y: [gain(t, y[0]) / capacity], (0, time), [0], rtol=1e-9, atol=1e-9)
    return float(path.y[0, -1])


def radiated(air_C: float, rise: float, emissivity: float) -> float:
    """In W/m², to surroundings at the air's temperature."""
    cold = air_C + zero_Celsius
    return float(emissivity * Stefan_Boltzmann * ((cold + rise) ** 4 - cold**4))


def cylinder_h(air_C: float, rise: float, wind: float, angle_deg: float, diameter: float) -> float:
    """The larger of Churchill and Chu's h and CIGRE's in a wind, for Reynolds numbers to 5,000."""
    k, nu, buoyancy = _film(air_C, rise)
    Re, Ra = wind * diameter / nu, buoyancy * diameter**3
    forced = _in_wind(Re, angle_deg)
    natural = (0.6 + 0.387 * Ra ** (1 / 6) / (1 + (0.559 / _PRANDTL) ** (9 / 16)) ** (8 / 27)) ** 2
    return float(max(forced, natural) * k / diameter)


def cigre_h(air_C: float, rise: float, wind: float, angle_deg: float, diameter: float) -> float:
    """A smooth conductor's, for Rayleigh numbers of 10² to 10⁴ and Reynolds numbers to 5,000."""
    _, nu, buoyancy = _film(air_C, rise)
    film_C = air_C + rise / 2
    k = 2.368e-2 + 7.23e-5 * film_C - 2.763e-8 * film_C**2
    forced = _in_wind(wind * diameter / nu, angle_deg)
    return float(max(forced, 0.850 * (buoyancy * diameter**3) ** 0.188) * k / diameter)


def bar_h_in_wind(air_C: float, rise: float, wind: float, height: float) -> float:
    """Bausseron 2014, eq. 2.102."""
    k, nu, _ = _film(air_C, rise)
    return float(0.102 * (wind * height / nu) ** 0.675 * _PRANDTL ** (1 / 3) * k / height)


def bar_h_in_still_air(air_C: float, rise: float, L: float, H: float, W: float) -> float:
    """Bausseron 2014, eqs. 2.99 to 2.101, averaged over the faces. The top's flow is turbulent."""
    k, _, buoyancy = _film(air_C, rise)
    top = 0.14 * buoyancy ** (1 / 3)
    base = 0.27 * (buoyancy / L) ** 0.25
    wall = (
        0.68 + 0.67 * (buoyancy * H**3) ** 0.25 / (1 + (0.492 / _PRANDTL) ** (9 / 16)) ** (4 / 9)
    ) / H
    flat, upright = L * W, 2 * (L + W) * H
    return float(k * ((top + base) * flat + wall * upright) / (2 * flat + upright))


def _in_wind(Re: float, angle_deg: float) -> float:
    """CIGRE TB 601's Nusselt number for a wind at this angle to a smooth conductor."""
    angle = radians(angle_deg)
    return float(0.583 * Re**0.471 * (sin(angle) ** 2 + 0.0169 * cos(angle) ** 2) ** 0.225)


def _film(air_C: float, rise: float) -> tuple[float, float, float]:
    """The conductivity, the kinematic viscosity, and Ra for a length of 1 m."""
    T = air_C + rise / 2
    k = 2.424e-2 + 7.477e-5 * T - 4.407e-9 * T**2
    mu = 1.458e-6 * (T + 273) ** 1.5 / (T + 383.4)
    nu = mu * (1 + 0.00367 * T) / 1.293
    return k, nu, g * abs(rise) * _PRANDTL / ((T + zero_Celsius) * nu**2)
