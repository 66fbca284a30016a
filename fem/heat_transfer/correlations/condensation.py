"""Film condensation. Properties are the liquid's, and W is the condensate from all the tubes."""

from collections.abc import Callable, Mapping
from typing import Any

import numpy as np

from fem.heat_transfer.correlations.air import GRAVITY
from fem.heat_transfer.correlations.arguments import Values, require
from fem.heat_transfer.correlations.correlation import NOTES, Correlation, Limit, correlation

_VERTICAL, _HORIZONTAL = 0.925, 0.95


def _film(C: float, load: Values, rho: Values, mu: Values, k: Values) -> Values:
    return np.asarray(C * k * np.cbrt(rho**2 * GRAVITY / (mu * load)))


def _laminar_film(C: float, load: str) -> Callable[[Callable[..., Values]], Correlation[...]]:
    def film_reynolds(given: Mapping[str, Any], h: Any) -> dict[str, Any]:
        """4Γ/μ, with Γ taken back out of h, so that each layout states its Γ once."""
        mu, k = given["viscosity_Pa_s"], given["conductivity_W_per_mK"]
        return {"film_Re": 4 * GRAVITY * (given["density_kg_per_m3"] / mu) ** 2 * (C * k / h) ** 3}

    return correlation(
        f"h = {C} (k³ ρ² g / (μ Γ))^⅓; Γ = {load}; film_Re = 4Γ/μ",
        NOTES if C == _VERTICAL else f"{NOTES}, which misprints D for L",
        Limit("film_Re", high=2100, meaning="The film is turbulent."),
        gives="h_W_per_m2K",
        derive=film_reynolds,
    )


@correlation("T = (T_vapour + 3 T_wall) / 4", f"{NOTES}, which misprints a minus", gives="film_C")
def condensate_temperature(vapour_C: Values, wall_C: Values) -> Values:
    """The temperature at which to take a condensate's properties."""
    require(wall_C <= vapour_C, "wall_C: is above vapour_C, so nothing condenses. Check both.")
    return (vapour_C + 3 * wall_C) / 4


@_laminar_film(_VERTICAL, "W / (n π D)")
def condensation_vertical(
    condensate_kg_per_s: Values,
    diameter_m: Values,
    density_kg_per_m3: Values,
    viscosity_Pa_s: Values,
    conductivity_W_per_mK: Values,
    tubes: Values = 1,
) -> Values:
    """Condensation on one vertical tube, or on several."""
    load = condensate_kg_per_s / (tubes * np.pi * diameter_m)
    return _film(_VERTICAL, load, density_kg_per_m3, viscosity_Pa_s, conductivity_W_per_mK)


@_laminar_film(_HORIZONTAL, "W / (n L)")
def condensation_horizontal(
    condensate_kg_per_s: Values,
    length_m: Values,
    density_kg_per_m3: Values,
    viscosity_Pa_s: Values,
    conductivity_W_per_mK: Values,
    tubes: Values = 1,
) -> Values:
    """Condensation on one horizontal tube, or on a row of them side by side."""
    load = condensate_kg_per_s / (tubes * length_m)
    return _film(_HORIZONTAL, load, density_kg_per_m3, viscosity_Pa_s, conductivity_W_per_mK)


@_laminar_film(_HORIZONTAL, "W / (n^⅔ L)")
def condensation_bundle(
    condensate_kg_per_s: Values,
    length_m: Values,
    density_kg_per_m3: Values,
    viscosity_Pa_s: Values,
    conductivity_W_per_mK: Values,
    tubes: Values,
) -> Values:
    """Condensation on a bundle of horizontal tubes, which drip on those below."""
    load = condensate_kg_per_s / (tubes ** (2 / 3) * length_m)
    return _film(_HORIZONTAL, load, density_kg_per_m3, viscosity_Pa_s, conductivity_W_per_mK)
