"""Dry air at sea level, as an ideal gas.

Viscosity and conductivity are the dilute-gas terms of Lemmon and Jacobsen, Int. J. Thermophys.
25 (2004) 21. Dissociation, which matters above about 1700 °C, is left out.
"""

from typing import NamedTuple

import numpy as np

from fem.arrays import Array

ZERO_C_IN_K = 273.15
RANGE_C = (-100.0, 2000.0)
PRANDTL = 0.7  # Bausseron 2014, eq. 2.92

GRAVITY = 9.80665
_PRESSURE_PA = 101325.0
_GAS_CONSTANT_J_PER_KGK = 287.05


class Air(NamedTuple):
    conductivity_W_per_mK: Array
    kinematic_viscosity_m2_per_s: Array
    expansion_per_K: Array

    def grashof(self, excess_K: float | Array, length_m: float) -> Array:
        """Positive on either side of the air's temperature: a cold surface drives a flow too."""
        beta, nu = self.expansion_per_K, self.kinematic_viscosity_m2_per_s
        return np.asarray(GRAVITY * length_m**3 * beta * np.abs(excess_K) / nu**2)

    def reynolds(self, speed_m_per_s: float | Array, length_m: float) -> Array:
        return np.asarray(np.abs(speed_m_per_s) * length_m / self.kinematic_viscosity_m2_per_s)


def air_at(film_C: float | Array) -> Air:
    """The properties at a film temperature, held beyond `RANGE_C` for a solver's trial steps."""
    T = np.minimum(np.maximum(film_C, RANGE_C[0]), RANGE_C[1]) + ZERO_C_IN_K
    x = np.log(T / 103.3)
    log_collision = 0.431 + x * (-0.4623 + x * (0.08406 + x * (0.005341 - 0.00331 * x)))
    mu_micro = 0.0266958 / 0.36**2 * np.sqrt(28.9586 * T) * np.exp(-log_collision)
    reduced = T / 132.6312
    k_milli = 1.308 * mu_micro + 1.405 * reduced**1.1 - 1.036 * reduced**0.3
    nu = 1e-6 * _GAS_CONSTANT_J_PER_KGK / _PRESSURE_PA * T * mu_micro
    return Air(1e-3 * k_milli, nu, 1 / T)
