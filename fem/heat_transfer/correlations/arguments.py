"""What a correlation's keys may hold. A key means the same in every correlation."""

from collections.abc import Collection, Mapping
from typing import Any, TypeAlias

import numpy as np

from fem.arrays import Array
from fem.errors import InputError, suggestion

Values: TypeAlias = float | Array

MEANINGS = {
    "Re": "The Reynolds number.",
    "Pr": "The Prandtl number.",
    "Gr": "The Grashof number.",
    "Ra": "The Rayleigh number.",
    "Nu": "The Nusselt number.",
    **dict.fromkeys(("C", "K", "Csf", "n"), "A constant of the formula, without unit."),
    "viscosity_ratio": "μ in the bulk over μ at the wall.",
    "length_over_diameter": "The tube's length over its diameter.",
    "friction_factor": "Darcy's.",
    "heating": "True if the wall heats the fluid.",
    "gas": "True for a gas, false for a liquid.",
    "shape": "The bar's section: one of those in the range.",
    "tubes": "How many tubes.",
    "length_m": "The length in the formula, in m.",
    "diameter_m": "The outside diameter, in m.",
    "inner_diameter_m": "Of the annulus's inner wall, in m.",
    "outer_diameter_m": "Of the annulus's outer wall, in m.",
    "tube_diameter_m": "Of each tube's outside, in m.",
    "shell_diameter_m": "Of the shell's inside, in m.",
    "speed_m_per_s": "The flow's speed, in m/s.",
    "time_s": "The time elapsed, in s.",
    "excess_K": "The size of the difference between the wall and the fluid, in K.",
    "vapour_C": "The vapour's temperature, in °C.",
    "wall_C": "The wall's temperature, in °C.",
    "h_W_per_m2K": "The convection coefficient, in W/m²K.",
    "condensate_kg_per_s": "From all the tubes, in kg/s.",
    "density_kg_per_m3": "The liquid's density, in kg/m³.",
    "vapour_density_kg_per_m3": "The vapour's density, in kg/m³.",
    "viscosity_Pa_s": "The dynamic viscosity, in Pa·s.",
    "kinematic_viscosity_m2_per_s": "The viscosity over the density, in m²/s.",
    "conductivity_W_per_mK": "The thermal conductivity, in W/mK.",
    "diffusivity_m2_per_s": "The thermal diffusivity, in m²/s.",
    "specific_heat_J_per_kgK": "At constant pressure, in J/kgK.",
    "expansion_per_K": "The coefficient of expansion by volume, in 1/K.",
    "latent_heat_J_per_kg": "Of vaporisation, in J/kg.",
    "surface_tension_N_per_m": "Between the liquid and its vapour, in N/m.",
}
_FLAGS = {"heating", "gas"}
_MAY_BE_ZERO = {"Re", "Gr", "Ra", "Nu", "speed_m_per_s", "time_s", "excess_K", "h_W_per_m2K"}
_LARGEST_DIAMETER_M = 5.0


def checked(owner: str, key: str, given: Any, choices: Collection[str] = ()) -> Any:
    """A flag, a choice, or an array of physical values."""
    place = f"{owner}: {key}"
    if key in _FLAGS:
        if not isinstance(given, bool | np.bool_):
            raise InputError(f"{place}: is {given!r}. Give true or false.")
        return bool(given)
    if choices:
        if not isinstance(given, str) or given not in choices:
            raise InputError(f"{place}: {given!r} is unknown. {suggestion(str(given), choices)}")
        return given
    try:
        values = np.asarray(given)
    except ValueError:
        values = np.asarray(None)
    if values.dtype.kind not in "iuf" or not values.size:
        raise InputError(f"{place}: {given!r:.60} is not a number. Give one such as 0.7 or 1e5.")
    values = values.astype(float)
    if key.endswith("_C"):
        fit, wanted = values > -273.15, "a temperature above −273.15 °C"
    elif key == "tubes":
        fit, wanted = (values >= 1) & (values == np.round(values)), "a whole number, 1 or more"
    elif key in _MAY_BE_ZERO:
        fit, wanted = values >= 0, "a finite number, 0 or more"
    else:
        fit, wanted = values > 0, "a finite number above 0"
    if (unfit := values[~(fit & np.isfinite(values))]).size:
        raise InputError(f"{place}: {unfit[0]:g} is not physical. Give {wanted}.")
    return values


def unit_doubts(owner: str, inputs: Mapping[str, Any]) -> list[str]:
    return [
        f"{owner}: {key}: {np.max(value):g} m is very large. Was it typed in mm?"
        for key, value in inputs.items()
        if key.endswith("diameter_m") and np.max(value) > _LARGEST_DIAMETER_M
    ]


def require(holds: Any, fault: str) -> None:
    """For what no single key can show, such as a tube wider than its shell."""
    if not np.all(holds):
        raise InputError(fault)
