"""The heat transfer coefficient of each conductor."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import lru_cache, partial
from typing import TypeAlias

import numpy as np

from fem.arrays import Array
from fem.heat_transfer.exposure import strip_convection, wire_convection
from fem.solver import terms
from fem.solver.body import Signals
from fem.solver.terms import radiation_coefficient
from fem.solver.time.timeline import ManySignals
from fem.standstill.case.case import Case
from fem.standstill.drive import AIR, WIND
from fem.standstill.frozen import Law, frozen_h

Coefficient: TypeAlias = float | Law
"""h in W/m²K: a number, or a function of the surface's temperature and the signals."""

_EXCESSES_K = np.r_[-np.geomspace(300, 1e-3, 260), 0, np.geomspace(1e-3, 30, 210)[:-1]]
_EXCESSES_K = np.r_[_EXCESSES_K, np.geomspace(30, 5000, 450)]
# Closer, for the kink where natural convection overtakes a light wind.
_EXCESSES_IN_WIND_K = np.union1d(_EXCESSES_K, np.geomspace(0.5, 29.9, 400))


@dataclass(frozen=True)
class Coefficients:
    h: Mapping[str, Coefficient]
    """By conductor, for convection and radiation together."""
    frozen: Mapping[str, float] | None = None
    """By conductor, for convection alone, where that is frozen."""


def convection_laws(case: Case) -> dict[str, Law]:
    """By conductor."""
    ambient, strip = case.ambient, case.strip
    angle, wind_law = ambient.wind_angle_deg, ambient.wind_law

    def on_a_cylinder(diameter: float, surface_C: Array, signals: Signals) -> Array:
        laws = ambient.forced_correlation, ambient.natural_correlation, wind_law
        return wire_convection(surface_C, signals[AIR], signals[WIND], angle, diameter, *laws)

    def on_strip(surface_C: Array, signals: Signals) -> Array:
        sizes = strip.length, strip.height, strip.width
        return strip_convection(surface_C, signals[AIR], signals[WIND], *sizes, angle, wind_law)

    laws: dict[str, Law] = {
        "wire": partial(on_a_cylinder, case.wire.diameter_in_air),
        "strip": on_strip,
    }
    return laws | ({"bar": partial(on_a_cylinder, case.bar.diameter_in_air)} if case.bar else {})


def air_around(case: Case) -> Coefficients:
    ambient, laws = case.ambient, convection_laws(case)
    frozen = frozen_h(case, laws) if ambient.h is None and ambient.frozen else None
    given = (frozen or laws) if ambient.h is None else dict.fromkeys(laws, ambient.h)
    hs = {}
    for name, solid, *_ in case.conductors:
        h = _convecting(given[name])
        hs[name] = _tabulated(_radiating(h, solid.emissivity) if ambient.radiation else h)
    return Coefficients(hs, frozen)


def _convecting(h: Coefficient) -> Coefficient:
    if callable(h):
        return lambda surface_C, signals: terms.convection(h(surface_C, signals))
    return terms.convection(h)


def _tabulated(law: Coefficient) -> Coefficient:
    """The same h at a tenth of the cost: within 0.01 %, and 0.1 % at a kink above 0.5 K."""
    if not callable(law):
        return law

    @lru_cache(maxsize=1)
    def table(air_C: float, wind: float) -> tuple[Array, Array]:
        surface_C = air_C + (_EXCESSES_IN_WIND_K if wind else _EXCESSES_K)
        return surface_C, law(surface_C, {AIR: air_C, WIND: wind})

    def h(surface_C: Array, signals: Signals) -> Array:
        if np.ndim(signals[AIR]) or np.ndim(signals[WIND]):
            # Weather at many times at once. Single precision is twice as quick, and ample for h.
            weather: ManySignals = {name: np.float32(signals[name]) for name in (AIR, WIND)}
            return law(surface_C.astype(np.float32), weather)
        return np.asarray(np.interp(surface_C, *table(signals[AIR], signals[WIND])))

    return h


def _radiating(convection: Coefficient, emissivity: float) -> Coefficient:
    def h(surface_C: Array, signals: Signals) -> Array:
        convected = convection(surface_C, signals) if callable(convection) else convection
        return convected + radiation_coefficient(surface_C, signals[AIR], emissivity)

    return h
