"""The heat transfer coefficient of the wire and of the strip."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import lru_cache
from typing import TypeAlias

import numpy as np

from fem.analytical.fin import frozen_convection
from fem.analytical.heat_transfer.exposure import (
    radiation_coefficient,
    strip_convection,
    wire_convection,
)
from fem.arrays import Array
from fem.conduction.body import Signals
from fem.conduction.timeline import Timeline
from fem.inputs.case import Case
from fem.standstill.drive import AIR, CONTACT_POWER, CURRENT_SQUARED, THERMAL_RESISTANCE, WIND
from fem.standstill.drive import partition as partition_of
from meshes.tags import numbered

Coefficient: TypeAlias = float | Callable[[Array, Signals], Array]
"""h in W/m²K: a number, or a function of the surface's temperature and the signals."""

_EXCESSES_K = np.r_[-np.geomspace(300, 1e-3, 260), 0, np.geomspace(1e-3, 30, 210)[:-1]]
_EXCESSES_K = np.r_[_EXCESSES_K, np.geomspace(30, 5000, 450)]


@dataclass(frozen=True)
class Air:
    wire: Coefficient
    strip: Coefficient
    frozen: tuple[float, float] | None = None
    """The wire's and the strip's convection, where it was fixed from the steady state."""


def air_around(case: Case, timeline: Timeline) -> Air:
    ambient, strip = case.ambient, case.strip

    def on_wire(surface_C: Array, signals: Signals) -> Array:
        diameter, angle = case.wire.shape.breadth, ambient.wind_angle_deg
        laws = ambient.forced_correlation, ambient.natural_correlation
        return wire_convection(surface_C, signals[AIR], signals[WIND], angle, diameter, *laws)

    def on_strip(surface_C: Array, signals: Signals) -> Array:
        sizes = strip.length, strip.height, strip.width
        return strip_convection(surface_C, signals[AIR], signals[WIND], *sizes)

    air = Air(on_wire, on_strip)
    if ambient.h is not None:
        air = Air(ambient.h, ambient.h)
    elif ambient.frozen:
        frozen = _frozen(case, timeline, on_wire, on_strip)
        air = Air(*frozen, frozen)
    around_wire, around_strip = air.wire, air.strip
    if ambient.radiation:
        around_wire = _radiating(around_wire, case.wire.emissivity)
        around_strip = _radiating(around_strip, strip.emissivity)
    return Air(_tabulated(around_wire), _tabulated(around_strip), air.frozen)


def _tabulated(law: Coefficient) -> Coefficient:
    """The same h within 0.01 %, at a tenth of the cost: the solver asks for it very often."""
    if not callable(law):
        return law

    @lru_cache(maxsize=1)
    def table(air_C: float, wind: float) -> tuple[Array, Array]:
        surface_C = air_C + _EXCESSES_K
        return surface_C, law(surface_C, {AIR: air_C, WIND: wind})

    return lambda surface_C, signals: np.interp(surface_C, *table(signals[AIR], signals[WIND]))


def _radiating(convection: Coefficient, emissivity: float) -> Coefficient:
    def h(surface_C: Array, signals: Signals) -> Array:
        convected = convection(surface_C, signals) if callable(convection) else convection
        return convected + radiation_coefficient(surface_C, signals[AIR], emissivity)

    return h


def _frozen(
    case: Case,
    timeline: Timeline,
    on_wire: Callable[[Array, Signals], Array],
    on_strip: Callable[[Array, Signals], Array],
) -> tuple[float, float]:
    """h at the steady state of the run's mean signals: the fin's zone, and an isothermal strip."""
    mean = {
        name: float(np.average(values[1], weights=timeline.durations))
        for name, values in timeline.samples.items()
    }
    wire, strip, touch = case.wire, case.strip, case.leading_touch
    power = touch.share**2 * mean[numbered(CONTACT_POWER, touch.wire)]
    resistance = mean[numbered(THERMAL_RESISTANCE, touch.wire)]
    share = float(partition_of(case, resistance, touch.wire).wire_share(case.current.duration))
    fin = frozen_convection(
        lambda surface_C: on_wire(np.asarray(surface_C), mean),
        air_C=mean[AIR],
        section_m2=wire.area,
        arm_length_m=wire.arm_length,
        zone_length_m=strip.width,
        contact_area_m2=case.contact.area,
        conductivity_W_per_mK=float(wire.material.conductivity(case.start_C)),
        resistivity_ohm_m=float(wire.material.resistivity(case.start_C)),
        current_A=abs(touch.share) * mean[CURRENT_SQUARED] ** 0.5,
        contact_power_W=share * power,
        left_fraction=case.current.left_fraction,
    )
    surface = 2 * (strip.length * (strip.height + strip.width) + strip.height * strip.width)
    rises = np.r_[0, np.geomspace(1e-3, 2e3, 400)]
    h = on_strip(mean[AIR] + rises, mean)
    on_the_strip = np.interp((1 - share) * power, h * surface * rises, h)
    return fin.h_W_per_m2K, float(on_the_strip)
