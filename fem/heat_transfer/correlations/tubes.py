"""Forced flow in and along tubes. `viscosity_ratio` is μ in the bulk over μ at the wall."""

import numpy as np

from fem.heat_transfer.correlations.arguments import Values, require
from fem.heat_transfer.correlations.correlation import NOTES, Limit, correlation

_LAMINAR, _TURBULENT = Limit("Re", high=2100), Limit("Re", 1e4)
_DIAMETER = "equivalent_diameter_m"


@correlation("Nu = 3.66", NOTES, _LAMINAR)
def laminar_fixed_temperature(Re: Values | None = None) -> Values:
    """Developed laminar flow in a tube at one temperature. Re only checks the range."""
    from ht import laminar_T_const

    return np.asarray(laminar_T_const())


@correlation("Nu = 48/11", f"{NOTES}, which misprints 4.66", _LAMINAR)
def laminar_fixed_flux(Re: Values | None = None) -> Values:
    """Developed laminar flow in an evenly heated tube. Re only checks the range."""
    from ht import laminar_Q_const

    return np.asarray(laminar_Q_const())


@correlation(
    "Nu = 0.023 Re^0.8 Pr^⅓",
    NOTES,
    _TURBULENT,
    Limit("Pr", 0.7, 160),
    Limit("length_over_diameter", 60),
)
def colburn(Re: Values, Pr: Values, length_over_diameter: Values | None = None) -> Values:
    """Turbulent flow in a long tube. The length only checks the range."""
    from ht import turbulent_Colburn

    return np.asarray(turbulent_Colburn(Re, Pr))


@correlation(
    "Nu = 0.023 Re^0.8 Pr^n; n = 0.4 for a heated fluid, 0.3 for a cooled one",
    NOTES,
    _TURBULENT,
    Limit("Pr", 0.7, 160),
)
def dittus_boelter(Re: Values, Pr: Values, heating: bool = True) -> Values:
    """Turbulent flow in a tube."""
    from ht import turbulent_Dittus_Boelter

    return np.asarray(turbulent_Dittus_Boelter(Re, Pr, heating=heating, revised=True))


@correlation(
    "Nu = C Re^0.8 Pr^⅓ (μ/μs)^0.14",
    f"{NOTES}, with C = 0.023; the ht library has 0.027",
    _TURBULENT,
)
def sieder_tate(Re: Values, Pr: Values, viscosity_ratio: Values = 1.0, C: Values = 0.023) -> Values:
    """Turbulent flow of a viscous fluid in a smooth tube."""
    return np.asarray(C * Re**0.8 * np.cbrt(Pr) * viscosity_ratio**0.14)


@correlation(
    "Nu = 1.86 (Re Pr D/L)^⅓ (μ/μs)^0.14",
    f"{NOTES}, which misprints Pr^0.3 and Pr^0.4; the floor is the developed flow's Nu",
    _LAMINAR,
    Limit("entry_Nu", 3.66, meaning="The flow is developed: use laminar-fixed-temperature."),
    derive=lambda given, Nu: {"entry_Nu": Nu / given["viscosity_ratio"] ** 0.14},
)
def sieder_tate_laminar(
    Re: Values, Pr: Values, length_over_diameter: Values, viscosity_ratio: Values = 1.0
) -> Values:
    """Laminar flow entering a tube."""
    from ht import laminar_entry_Seider_Tate

    return np.asarray(
        laminar_entry_Seider_Tate(Re, Pr, L=length_over_diameter, Di=1, mu=viscosity_ratio, mu_w=1)
    )


@correlation(
    "Nu = (f/8) Re Pr (μ/μs)^n / (1.07 + 12.7 √(f/8) (Pr^⅔ − 1)); n = 0.11 heated, 0.25 cooled, "
    "0 for a gas; by default f = (1.82 log₁₀Re − 1.64)⁻², and heated means μ/μs > 1",
    f"{NOTES}, which misprints 1.27 and swaps the exponents",
    Limit("Re", 1e4, 5e6),
    Limit("Pr", 0.5, 2000),
    Limit("viscosity_ratio", 0.08, 40),
)
def petukhov(
    Re: Values,
    Pr: Values,
    viscosity_ratio: Values = 1.0,
    friction_factor: Values | None = None,
    heating: bool | None = None,
    gas: bool = False,
) -> Values:
    """Turbulent flow in a tube, within about 10 %. The friction factor is Darcy's."""
    f = (1.82 * np.log10(Re) - 1.64) ** -2 if friction_factor is None else friction_factor
    heated = viscosity_ratio > 1 if heating is None else heating
    n = 0.0 if gas else np.where(heated, 0.11, 0.25)
    Nu = f / 8 * Re * Pr / (1.07 + 12.7 * np.sqrt(f / 8) * (Pr ** (2 / 3) - 1))
    return np.asarray(Nu * viscosity_ratio**n)


@correlation("Dₑ = (D₂² − D₁²) / D₁", NOTES, gives=_DIAMETER)
def annulus_inner_heated(inner_diameter_m: Values, outer_diameter_m: Values) -> Values:
    """The diameter for a tube's correlation, in an annulus heated on its inner wall."""
    return _gap(inner_diameter_m, outer_diameter_m) / inner_diameter_m


@correlation("Dₑ = (D₂² − D₁²) / D₂", NOTES, gives=_DIAMETER)
def annulus_outer_heated(inner_diameter_m: Values, outer_diameter_m: Values) -> Values:
    """The diameter for a tube's correlation, in an annulus heated on its outer wall."""
    return _gap(inner_diameter_m, outer_diameter_m) / outer_diameter_m


@correlation("Dₑ = (D₂² − n D₁²) / (n D₁)", NOTES, gives=_DIAMETER)
def bundle_diameter(tube_diameter_m: Values, shell_diameter_m: Values, tubes: Values) -> Values:
    """The diameter for a tube's correlation, in flow along a bundle inside a shell."""
    free = shell_diameter_m**2 - tubes * tube_diameter_m**2
    abreast = np.minimum(tubes, 2) * tube_diameter_m
    require(
        (free > 0) & (abreast <= shell_diameter_m),
        "shell_diameter_m: is too small to hold the tubes. Check both diameters and the count.",
    )
    return free / (tubes * tube_diameter_m)


def _gap(inner: Values, outer: Values) -> Values:
    require(outer > inner, "outer_diameter_m: must exceed inner_diameter_m. Are they swapped?")
    return outer**2 - inner**2
