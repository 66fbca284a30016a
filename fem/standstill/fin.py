"""The steady wire: two fins with insulated ends, on either side of an isothermal contact zone.

This is Bausseron 2014, eqs. 2.108–2.113, with arms of finite length and the zone's own Joule heat
and convection. The thesis's form is the limit of long arms and a short zone.
"""

from dataclasses import dataclass
from math import isfinite, pi, sqrt, tanh

import numpy as np

from fem.arrays import Array
from fem.errors import InputError


@dataclass(frozen=True, kw_only=True)
class SteadyFin:
    """Rises are above the air. `contact_power_W` is the wire's share of the contact's heat."""

    section_m2: float
    arm_length_m: float
    zone_length_m: float
    contact_area_m2: float
    conductivity_W_per_mK: float
    resistivity_ohm_m: float
    current_A: float
    contact_power_W: float
    h_W_per_m2K: float
    left_fraction: float = 0.5

    def __post_init__(self) -> None:
        for name, value in vars(self).items():
            if not isfinite(value) or (value < 0 and name not in ("current_A", "contact_power_W")):
                raise InputError(f"{name}: {value:g} is not physical. Give a finite value ≥ 0.")
        if self.h_W_per_m2K == 0:
            raise InputError("h_W_per_m2K: an uncooled wire has no steady state. Give h above 0.")
        for name in ("section_m2", "arm_length_m", "conductivity_W_per_mK"):
            if getattr(self, name) == 0:
                raise InputError(f"{name}: cannot be zero. Give a positive value.")
        if self.left_fraction > 1:
            raise InputError("left_fraction: exceeds the whole current. Give 0 to 1.")
        if self.contact_area_m2 > self._perimeter * self.zone_length_m:
            raise InputError("contact_area_m2: exceeds the zone's surface. Give it in m².")

    @property
    def zone_rise_K(self) -> float:
        """From the zone's balance (2.110–2.113)."""
        A, L_c, m = self.section_m2, self.zone_length_m, self._decay
        arm = self.conductivity_W_per_mK * A * m * tanh(m * self.arm_length_m)
        rim = self.h_W_per_m2K * (self._perimeter * L_c - self.contact_area_m2)
        power = self.contact_power_W + self.resistivity_ohm_m * L_c * self.current_A**2 / A
        return (power + arm * sum(self._far_rises)) / (2 * arm + rim)

    def rise_K(self, position_m: float | Array) -> Array:
        """The profile (2.108), from the middle of the zone. The left arm is at negative z."""
        m, L = self._decay, self.arm_length_m
        z = np.maximum(np.abs(position_m) - self.zone_length_m / 2, 0)
        if not np.all(z <= L * (1 + 1e-9)):
            end = L + self.zone_length_m / 2
            raise InputError(f"position_m: off the wire. Keep within ±{end:g} m.")
        # cosh m(L − z) / cosh mL, in a form that cannot overflow.
        shape = (np.exp(-m * z) + np.exp(-m * (2 * L - z))) / (1 + np.exp(-2 * m * L))
        K = np.where(np.asarray(position_m) < 0, *self._far_rises)
        return np.asarray(K + (self.zone_rise_K - K) * shape)

    @property
    def _perimeter(self) -> float:
        return 2 * sqrt(pi * self.section_m2)

    @property
    def _decay(self) -> float:
        """m of 2.107."""
        kA = self.conductivity_W_per_mK * self.section_m2
        return sqrt(self.h_W_per_m2K * self._perimeter / kA)

    @property
    def _far_rises(self) -> tuple[float, float]:
        """K₁ and K₂ of 2.109: the rise that each arm's own current gives."""
        K = self.resistivity_ohm_m * self.current_A**2 / self.section_m2
        K /= self.h_W_per_m2K * self._perimeter
        return K * self.left_fraction**2, K * (1 - self.left_fraction) ** 2
