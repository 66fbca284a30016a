"""Pool boiling of a saturated liquid."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from fem.heat_transfer.correlations.arguments import Values, require
from fem.heat_transfer.correlations.correlation import Limit, correlation

_ZUBER_K = 0.131
_FLUID = (
    "density_kg_per_m3",
    "vapour_density_kg_per_m3",
    "latent_heat_J_per_kg",
    "surface_tension_N_per_m",
)


@correlation(
    "q = K λ √ρv (g σ (ρ − ρv))^¼",
    "Zuber, through the ht library; K = π/24 is his own, recalled, where ht defaults to 0.18",
    gives="critical_flux_W_per_m2",
)
def zuber(
    density_kg_per_m3: Values,
    vapour_density_kg_per_m3: Values,
    latent_heat_J_per_kg: Values,
    surface_tension_N_per_m: Values,
    K: Values = _ZUBER_K,
) -> Values:
    """The critical flux, past which vapour blankets the wall."""
    from ht import Zuber

    rho, rho_v = _densities(density_kg_per_m3, vapour_density_kg_per_m3)
    return np.asarray(Zuber(surface_tension_N_per_m, latent_heat_J_per_kg, rho, rho_v, K=K))


def _fluxes(given: Mapping[str, Any], h: Any) -> dict[str, Any]:
    flux, critical = h * given["excess_K"], zuber.bare(*(given[key] for key in _FLUID))
    return {
        "flux_W_per_m2": flux,
        "critical_flux_W_per_m2": critical,
        "flux_over_critical": flux / critical,
    }


@correlation(
    "h = μ λ √(g (ρ − ρv) / σ) (c / (Csf λ Pr^n))³ ΔT²; the critical flux is zuber's",
    "Rohsenow, through the ht library; n = 1 is for water, and other liquids take 1.7",
    Limit(
        "flux_over_critical",
        high=1,
        meaning="The critical flux is passed: vapour blankets the wall, and h is far lower.",
    ),
    gives="h_W_per_m2K",
    derive=_fluxes,
)
def rohsenow(
    excess_K: Values,
    density_kg_per_m3: Values,
    vapour_density_kg_per_m3: Values,
    latent_heat_J_per_kg: Values,
    surface_tension_N_per_m: Values,
    viscosity_Pa_s: Values,
    conductivity_W_per_mK: Values,
    specific_heat_J_per_kgK: Values,
    Csf: Values = 0.013,
    n: Values = 1.0,
) -> Values:
    """Nucleate boiling, on a wall that is `excess_K` above saturation."""
    from ht import Rohsenow

    rho, rho_v = _densities(density_kg_per_m3, vapour_density_kg_per_m3)
    mu, k, c = viscosity_Pa_s, conductivity_W_per_mK, specific_heat_J_per_kgK
    latent, sigma = latent_heat_J_per_kg, surface_tension_N_per_m
    return np.asarray(Rohsenow(rho, rho_v, mu, k, c, latent, sigma, Te=excess_K, Csf=Csf, n=n))


def _densities(liquid: Values, vapour: Values) -> tuple[Values, Values]:
    require(
        liquid > vapour,
        "vapour_density_kg_per_m3: must be below density_kg_per_m3. Are they swapped?",
    )
    return liquid, vapour
