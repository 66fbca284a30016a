"""Mean Nusselt numbers of cylinders and spheres across a flow, on the diameter."""

import numpy as np

from fem.heat_transfer.correlations.arguments import Values
from fem.heat_transfer.correlations.correlation import NOTES, Limit, correlation

# Hilpert's bands end at Re = 4, 40, 4e3, 4e4 and 4e5.
_C = np.array([0.989, 0.911, 0.683, 0.193, 0.027])
_M = np.array([0.330, 0.385, 0.466, 0.618, 0.805])
_CROSSINGS = (_C[:-1] / _C[1:]) ** (1 / np.diff(_M))
# CIGRE's bands end at Re = 5e3, 5e4 and 2e5.
_CIGRE = ((0.583, 0.471), (0.148, 0.633), (0.0208, 0.814))


@correlation(
    "Nu = B Re^n; (B, n) = " + ", ".join(map(str, _CIGRE)) + ", changing where the curves cross",
    "CIGRE TB 601's constants, as in the linerate library",
    Limit("Re", 35, 2e5),
)
def cigre_smooth(Re: Values) -> Values:
    """A smooth conductor across a wind."""
    return np.asarray(np.max([B * np.power(Re, n) for B, n in _CIGRE], axis=0))


@correlation(
    "Nu = C Re^m Pr^⅓; (C, m) = "
    + ", ".join(f"({C:g}, {m:g})" for C, m in zip(_C, _M, strict=True))
    + ", changing where the curves cross",
    "Bausseron 2014, eq. 2.93 for the fourth band; the others and the range are recalled",
    Limit("Re", 0.4, 4e5),
    Limit("Pr", 0.7),
)
def hilpert(Re: Values, Pr: Values) -> Values:
    """A cylinder across a flow."""
    band = np.searchsorted(_CROSSINGS, Re)
    return np.asarray(_C[band] * Re ** _M[band] * np.cbrt(Pr))


@correlation(
    "Nu = 0.3 + 0.62 √Re Pr^⅓ (1 + (Re/282000)^⅝)^⅘ / (1 + (0.4/Pr)^⅔)^¼",
    NOTES,
    Limit("Re", 100, 1e7),
    Limit("Pe", 0.2),
    derive=lambda given, _: {"Pe": given["Re"] * given["Pr"]},
)
def churchill_bernstein(Re: Values, Pr: Values) -> Values:
    """A cylinder across a flow."""
    from ht import Nu_cylinder_Churchill_Bernstein

    return np.asarray(Nu_cylinder_Churchill_Bernstein(Re, Pr))


@correlation(
    "Nu = (0.4 √Re + 0.06 Re^⅔) Pr^0.4 (μ/μs)^¼",
    f"{NOTES}; the ht library has Pr^0.3",
    Limit("Re", 40, 1e5),
    Limit("Pr", 0.67, 300),
    Limit("viscosity_ratio", 0.25, 5.2),
)
def whitaker_cylinder(Re: Values, Pr: Values, viscosity_ratio: Values = 1.0) -> Values:
    """A cylinder across a flow."""
    return np.asarray((0.4 * np.sqrt(Re) + 0.06 * Re ** (2 / 3)) * Pr**0.4 * viscosity_ratio**0.25)


@correlation("Nu = 0.37 Re^0.53", NOTES, Limit("Re", 4.4e4, 1.5e5))
def sphere_stagnation(Re: Values) -> Values:
    """The stagnation point of a sphere."""
    return np.asarray(0.37 * Re**0.53)


@correlation(
    "Nu = 2 + (0.4 √Re + 0.06 Re^⅔) Pr^0.4 (μ/μs)^¼",
    NOTES,
    Limit("Re", 3.5, 7.6e4),
    Limit("Pr", 0.71, 380),
    Limit("viscosity_ratio", 1, 3.2),
)
def whitaker_sphere(Re: Values, Pr: Values, viscosity_ratio: Values = 1.0) -> Values:
    """A sphere in a flow."""
    return 2 + whitaker_cylinder.bare(Re, Pr, viscosity_ratio)


@correlation(
    "Nu = 2 + 0.03 Pr^0.33 Re^0.54 + 0.35 Pr^0.36 Re^0.58",
    NOTES,
    Limit("Pr", 0.71, 380),
    Limit("viscosity_ratio", 1, 3.2),
)
def katsnelson_timofeyeva(Re: Values, Pr: Values, viscosity_ratio: Values | None = None) -> Values:
    """A sphere in a flow, at any Re. The viscosity ratio only checks the range."""
    return np.asarray(2 + 0.03 * Pr**0.33 * Re**0.54 + 0.35 * Pr**0.36 * Re**0.58)
