"""A contact's width and electrical resistance, in SI units. Equation numbers are the thesis's."""

from math import pi, sqrt

from fem.errors import InputError, require_positive, warn_of

# In rising powers of the ratio of the spot's radius to the cylinder's.
_TIMSIT = (1.0, -1.41581, 0.06322, 0.15261, 0.1999)
_TIMSIT_WIDEST = 0.8


def hertz_width(
    *,
    force_N: float,
    diameter_m: float,
    length_m: float,
    wire_modulus_Pa: float,
    wire_poisson: float,
    strip_modulus_Pa: float,
    strip_poisson: float,
) -> float:
    """The whole width, in m, over which an elastic cylinder touches a plane (1.5).

    Args:
        force_N, length_m: The load, and the length of wire that bears it.
        diameter_m: The wire's.
        wire_modulus_Pa, strip_modulus_Pa: Young's moduli.
        wire_poisson, strip_poisson: Poisson's ratios.
    """
    require_positive(force_N=force_N, diameter_m=diameter_m, length_m=length_m)
    require_positive(wire_modulus_Pa=wire_modulus_Pa, strip_modulus_Pa=strip_modulus_Pa)
    for key, ratio in (("wire_poisson", wire_poisson), ("strip_poisson", strip_poisson)):
        if not -1 < ratio <= 0.5:
            raise InputError(f"{key}: is {ratio:g}. Give a ratio above −1, and at most 0.5.")
    compliance = (1 - wire_poisson**2) / wire_modulus_Pa + (1 - strip_poisson**2) / strip_modulus_Pa
    width = sqrt(8 * diameter_m * force_N * compliance / (pi * length_m))
    if width > 0.2 * diameter_m:
        _warn("Hertz's contact is over a fifth of the diameter wide. Are the moduli in Pa?")
    if diameter_m > 0.5:
        _warn(f"diameter_m: {diameter_m:g} m is no wire's. Is it in mm?")
    return width


def holm_resistance(resistivity_ohm_m: float, spot_radius_m: float) -> float:
    """The constriction, in Ω, on both sides of a spot of `spot_radius_m` in large bodies (1.30).

    For two materials, `resistivity_ohm_m` is the mean of theirs.
    """
    require_positive(resistivity_ohm_m=resistivity_ohm_m, spot_radius_m=spot_radius_m)
    return resistivity_ohm_m / (2 * spot_radius_m)


def timsit_resistance(
    resistivity_ohm_m: float, spot_radius_m: float, cylinder_radius_m: float
) -> float:
    """Holm's constriction, in Ω, for a spot on the axis of two equal cylinders (1.29).

    The spot has `spot_radius_m`; the cylinders, `cylinder_radius_m` and `resistivity_ohm_m`.
    """
    holm = holm_resistance(resistivity_ohm_m, spot_radius_m)
    require_positive(cylinder_radius_m=cylinder_radius_m)
    ratio = spot_radius_m / cylinder_radius_m
    if ratio > 1:
        raise InputError("spot_radius_m: exceeds cylinder_radius_m. Give both in metres.")
    if ratio > _TIMSIT_WIDEST:
        _warn(f"Timsit's fit is verified for radii in a ratio up to {_TIMSIT_WIDEST:g} only.")
    # The fit dips just below zero as the spot fills the cylinder.
    return holm * max(sum(c * ratio**power for power, c in enumerate(_TIMSIT)), 0.0)


def film_resistance(film_resistivity_ohm_m2: float, area_m2: float) -> float:
    """A film's `film_resistivity_ohm_m2` over `area_m2`, in Ω (1.31). It adds to Holm's (1.32)."""
    require_positive(area_m2=area_m2)
    if film_resistivity_ohm_m2 != 0:
        require_positive(film_resistivity_ohm_m2=film_resistivity_ohm_m2)
    return film_resistivity_ohm_m2 / area_m2


def _warn(message: str) -> None:
    warn_of([message], stacklevel=3)
