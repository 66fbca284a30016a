"""The heat transfer coefficient of the wire and of the strip."""

from dataclasses import dataclass
from functools import lru_cache
from typing import TypeAlias

import numpy as np

from fem.arrays import Array
from fem.heat_transfer.exposure import radiation_coefficient, strip_convection, wire_convection
from fem.solver.body import Signals
from fem.solver.timeline import ManySignals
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
    wire: Coefficient
    strip: Coefficient
    frozen: tuple[float, float] | None = None
    """The wire's and the strip's convection, where it is frozen."""


def convection_laws(case: Case) -> tuple[Law, Law]:
    """The wire's and the strip's."""
    ambient, strip, diameter = case.ambient, case.strip, case.wire.diameter_in_air
    angle, wind_law = ambient.wind_angle_deg, ambient.wind_law

    def on_wire(surface_C: Array, signals: Signals) -> Array:
        laws = ambient.forced_correlation, ambient.natural_correlation, wind_law
        return wire_convection(surface_C, signals[AIR], signals[WIND], angle, diameter, *laws)

    def on_strip(surface_C: Array, signals: Signals) -> Array:
        sizes = strip.length, strip.height, strip.width
        return strip_convection(surface_C, signals[AIR], signals[WIND], *sizes, angle, wind_law)

    return on_wire, on_strip


def air_around(case: Case) -> Coefficients:
    ambient, strip = case.ambient, case.strip
    air = Coefficients(*convection_laws(case))
    if ambient.h is not None:
        air = Coefficients(ambient.h, ambient.h)
    elif ambient.frozen:
        frozen = frozen_h(case, *convection_laws(case))
        air = Coefficients(*frozen, frozen)
    around_wire, around_strip = air.wire, air.strip
    if ambient.radiation:
        around_wire = _radiating(around_wire, case.wire.emissivity)
        around_strip = _radiating(around_strip, strip.emissivity)
    return Coefficients(_tabulated(around_wire), _tabulated(around_strip), air.frozen)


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
