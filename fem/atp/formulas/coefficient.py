"""The heat through the walls, K, and its class."""

import numpy as np

from fem.atp.formulas.surfaces import Number, require_non_negative
from fem.errors import InputError, require_positive

CLASS_LIMITS = {"IR": 0.40, "IN": 0.70}
UNCERTAINTY_LIMITS_PERCENT = {"heating": 5.0, "cooling": 10.0}
DIRECTIONS = {"heating": 1, "cooling": -1}
"""The sign of Ti − Te, and of the fans' heat: it adds to a heater's, and a cooler removes it."""

_ROUNDING = 1 + 1e-12  # a K that is on a limit stays in its class


def delivered_power(
    power_W: Number,
    length_m: float,
    section_mm2: float,
    resistivity_ohm_mm2_per_m: float,
    voltage_V: float,
) -> Number:
    """A reading `power_W`, or an array of them, less the loss in both cores of its cable, in W.

    The cable has `length_m`, and cores of `section_mm2` and `resistivity_ohm_mm2_per_m`. The
    supply is at `voltage_V`.
    """
    require_positive(section_mm2=section_mm2, voltage_V=voltage_V)
    require_non_negative(length_m=length_m, resistivity_ohm_mm2_per_m=resistivity_ohm_mm2_per_m)
    require_non_negative(power_W=np.min(power_W, initial=0))
    require_non_negative(power_W=np.max(power_W, initial=0))
    delivered = less_cable_loss(
        power_W, length_m, section_mm2, resistivity_ohm_mm2_per_m, voltage_V
    )
    if np.any(delivered < power_W / 2):
        raise InputError("cable: would lose over half of the power. Check its section and voltage.")
    return delivered


def less_cable_loss(
    power_W: Number,
    length_m: float,
    section_mm2: float,
    resistivity_ohm_mm2_per_m: float,
    voltage_V: float,
) -> Number:
    """Unchecked, since a logger reads a little below zero while a heater is off."""
    resistance = 2 * length_m * resistivity_ohm_mm2_per_m / section_mm2
    return power_W * (1 - power_W * resistance / voltage_V**2)


def k_coefficient(power_W: float, surface_m2: float, temperature_difference_K: float) -> float:
    """K = `power_W` / (`surface_m2` × `temperature_difference_K`), in W/m²K."""
    require_positive(
        power_W=power_W, surface_m2=surface_m2, temperature_difference_K=temperature_difference_K
    )
    return power_W / (surface_m2 * temperature_difference_K)


def insulation_class(K_W_per_m2K: float) -> str | None:
    """`IR`, `IN`, or None above both limits. `K_W_per_m2K` is not rounded first."""
    require_positive(K_W_per_m2K=K_W_per_m2K)
    met = (name for name, limit in CLASS_LIMITS.items() if K_W_per_m2K <= limit * _ROUNDING)
    return next(met, None)


def straddled_classes(K_W_per_m2K: float, expanded: float) -> tuple[str, ...]:
    """The classes whose limit lies within K ± U."""
    low, high = K_W_per_m2K - expanded, K_W_per_m2K + expanded
    return tuple(name for name, limit in CLASS_LIMITS.items() if low <= limit * _ROUNDING < high)
