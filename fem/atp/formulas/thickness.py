"""Methods C and D: the outside of a body, from the thickness that its heat loss implies."""

import math
from dataclasses import dataclass

from fem.atp.formulas.surfaces import THICKEST_M, Body, Number, area, check_body, clad
from fem.display.shown import Shown
from fem.errors import InputError, require_positive

CONDUCTIVITY_W_PER_MK = 0.025
PRECISION_M = 0.001


@dataclass(frozen=True)
class ThicknessStep(Shown):
    """A `thickness_m`, and the `outside`, mean `surface_m2` and `K_W_per_m2K` that follow."""

    thickness_m: float
    outside: Body
    surface_m2: float
    K_W_per_m2K: float


def grown(inside: Body, d: Number) -> Body:
    return clad(inside, d, d, d, d)


def implied_thickness(
    surface: Number, power: Number, difference: Number, conductivity: Number, films: float
) -> Number:
    """d = λ (ΔT S / W − 1/αe − 1/αi), where `films` is the sum of the last two."""
    return conductivity * (difference * surface / power - films)


def method_c(
    inside: Body,
    power_W: float,
    temperature_difference_K: float,
    *,
    conductivity_W_per_mK: float = CONDUCTIVITY_W_PER_MK,
    inside_h_W_per_m2K: float = math.inf,
    outside_h_W_per_m2K: float = math.inf,
) -> tuple[ThicknessStep, ...]:
    """The iteration table of the insulation's thickness d, from 0 until d moves by at most 1 mm.

    Args:
        inside: The body's inner face.
        power_W, temperature_difference_K: Through the walls, and across them.
        conductivity_W_per_mK: The insulation's.
        inside_h_W_per_m2K, outside_h_W_per_m2K: The surface coefficients; infinite for no film.
    """
    films = film_resistance(inside_h_W_per_m2K, outside_h_W_per_m2K)
    balance = _Balance(inside, power_W, temperature_difference_K, conductivity_W_per_mK, films)
    steps = [balance.at(0.0)]
    # The steps rise towards a root that `_Balance` has bracketed, so they end.
    while len(steps) < 2 or steps[-1].thickness_m - steps[-2].thickness_m > PRECISION_M:
        steps.append(balance.at(balance.following(steps[-1].thickness_m)))
    return tuple(steps)


def method_d(
    inside: Body,
    power_W: float,
    temperature_difference_K: float,
    *,
    conductivity_W_per_mK: float = CONDUCTIVITY_W_PER_MK,
    inside_h_W_per_m2K: float = math.inf,
    outside_h_W_per_m2K: float = math.inf,
) -> ThicknessStep:
    """The root of the equation that `method_c` iterates.

    `inside`, `power_W`, `temperature_difference_K`, `conductivity_W_per_mK`, `inside_h_W_per_m2K`
    and `outside_h_W_per_m2K` are as there.
    """
    from scipy.optimize import brentq

    films = film_resistance(inside_h_W_per_m2K, outside_h_W_per_m2K)
    balance = _Balance(inside, power_W, temperature_difference_K, conductivity_W_per_mK, films)
    return balance.at(brentq(lambda d: balance.following(d) - d, 0, THICKEST_M, xtol=1e-18))


def film_resistance(*coefficients: float) -> float:
    if not all(h > 0 for h in coefficients):
        raise InputError(f"surface coefficients: are {coefficients}. Give numbers above zero.")
    return sum(1 / h for h in coefficients)


@dataclass(frozen=True)
class _Balance:
    inside: Body
    power: float
    difference: float
    conductivity: float
    films: float

    def __post_init__(self) -> None:
        check_body(self.inside, "inside")
        require_positive(
            power_W=self.power,
            temperature_difference_K=self.difference,
            conductivity_W_per_mK=self.conductivity,
        )
        loss = f"{self.power:g} W at {self.difference:g} K"
        if self.following(0.0) < 0:
            raise InputError(
                f"{loss} is more than a body with no insulation would lose through these surface "
                "coefficients. Check them, and the power."
            )
        if self.following(THICKEST_M) > THICKEST_M:
            raise InputError(
                f"{loss} implies insulation thicker than the limit of {THICKEST_M:g} m. "
                "Check that the power is in W and the dimensions are in m."
            )

    def at(self, d: float) -> ThicknessStep:
        outside = grown(self.inside, d)
        surface = math.sqrt(area(self.inside) * area(outside))
        return ThicknessStep(d, outside, surface, self.power / (surface * self.difference))

    def following(self, d: float) -> float:
        S, W, dT = self.at(d).surface_m2, self.power, self.difference
        return float(implied_thickness(S, W, dT, self.conductivity, self.films))
