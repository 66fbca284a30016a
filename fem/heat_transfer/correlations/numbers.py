"""The dimensionless numbers, and h from Nu."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from fem.heat_transfer.correlations.air import GRAVITY
from fem.heat_transfer.correlations.arguments import Values, require
from fem.heat_transfer.correlations.correlation import correlation

_DEFINITION = "Definition"


@correlation("Re = U L / ν", _DEFINITION, gives="Re")
def reynolds(
    speed_m_per_s: Values, length_m: Values, kinematic_viscosity_m2_per_s: Values
) -> Values:
    """Inertia over viscosity."""
    return speed_m_per_s * length_m / kinematic_viscosity_m2_per_s


@correlation("Pr = μ c / k", _DEFINITION, gives="Pr")
def prandtl(
    viscosity_Pa_s: Values, specific_heat_J_per_kgK: Values, conductivity_W_per_mK: Values
) -> Values:
    """The diffusion of momentum over that of heat."""
    return viscosity_Pa_s * specific_heat_J_per_kgK / conductivity_W_per_mK


@correlation("Nu = h L / k", _DEFINITION)
def nusselt(h_W_per_m2K: Values, length_m: Values, conductivity_W_per_mK: Values) -> Values:
    """Convection over conduction in the fluid."""
    return h_W_per_m2K * length_m / conductivity_W_per_mK


@correlation("h = Nu k / L", _DEFINITION, gives="h_W_per_m2K")
def h_from_nusselt(Nu: Values, length_m: Values, conductivity_W_per_mK: Values) -> Values:
    """The convection coefficient, from the fluid's conductivity."""
    return Nu * conductivity_W_per_mK / length_m


@correlation("Gr = g β ΔT L³ / ν²", _DEFINITION, gives="Gr")
def grashof(
    excess_K: Values,
    length_m: Values,
    expansion_per_K: Values,
    kinematic_viscosity_m2_per_s: Values,
) -> Values:
    """Buoyancy over viscosity. The excess is the size of the temperature difference."""
    return GRAVITY * expansion_per_K * excess_K * length_m**3 / kinematic_viscosity_m2_per_s**2


@correlation("Ra = Gr Pr", _DEFINITION, gives="Ra")
def rayleigh(Gr: Values, Pr: Values) -> Values:
    """Buoyancy over diffusion."""
    return Gr * Pr


@correlation("Bi = h L / k", _DEFINITION, gives="Bi")
def biot(h_W_per_m2K: Values, length_m: Values, conductivity_W_per_mK: Values) -> Values:
    """Convection over conduction in the solid."""
    return h_W_per_m2K * length_m / conductivity_W_per_mK


@correlation("Fo = a t / L²", _DEFINITION, gives="Fo")
def fourier(diffusivity_m2_per_s: Values, time_s: Values, length_m: Values) -> Values:
    """Time over the time that heat takes to diffuse."""
    return diffusivity_m2_per_s * time_s / length_m**2


def _regime(_: Mapping[str, Any], Ri: Any) -> dict[str, Any]:
    return {"regime": np.select([Ri < 0.1, Ri > 10], ["forced", "natural"], "mixed")}


@correlation(
    "Ri = Gr / Re²: forced below 0.1, natural above 10, else mixed",
    "Definition; the thresholds are the customary ones",
    gives="Ri",
    derive=_regime,
)
def regime(Gr: Values, Re: Values) -> Values:
    """Whether convection is forced, mixed or natural."""
    require(Re > 0, "regime: Re: is 0, so convection is natural and Gr/Re² has no value.")
    return Gr / Re**2
