"""The ceiling: all the heat of the contact and of the strip goes into the wire, and none leaves.

No coupling, fraction or thermal resistance makes the wire hotter. Heat that reaches it by way of
the strip comes later and spread out, and that never raises a peak.
"""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any, TypeVar

import numpy as np

from fem.errors import silenced
from fem.io.series import Series
from fem.standstill.case.case import Case
from fem.standstill.simulator import Simulator

_INSULATING_K_PER_W = 1e9
_Key = TypeVar("_Key")


def ceiling_case(case: Case, simulator: Simulator, *, strip_included: bool = False) -> Case:
    """The ceiling of one variant, without an envelope, a stop or a limit on the strip.

    With `strip_included`, the case's contact resistance already holds the strip's own.
    """
    case = simulator.inference.as_given(case)
    apart = case.with_values(_insulated(case))
    with silenced():
        own = 0.0 if strip_included else _strip_resistance(apart, case, simulator)
        warming = _warming_by_the_strip(apart, simulator)
    if warming:
        warmer = _raised(case.ambient.temperature_C, warming).to_document()
        apart = apart.with_values({"ambient.temperature_C": warmer})
    subtract = case.contact.subtract_bodies and not strip_included
    return _with_heat_of(case, apart, more_ohms=own, subtract_bodies=subtract)


def undominated(cases: Mapping[_Key, Case]) -> dict[_Key, Case]:
    """Those whose ceiling may be the highest: no other with the same parts has more heat."""
    kept: dict[_Key, Case] = {}
    for key, case in cases.items():
        if not any(_has_no_less_heat(other, case) for other in kept.values()):
            kept = {k: other for k, other in kept.items() if not _has_no_less_heat(case, other)}
            kept[key] = case
    return kept


def _has_no_less_heat(one: Case, other: Case) -> bool:
    def parts(case: Case) -> tuple[object, ...]:
        surface = case.ambient.radiation, case.wire.emissivity, case.wire.absorptivity
        bar = case.bar and (case.bar.clamp, case.bar.emissivity, case.bar.absorptivity)
        return case.layout, case.contact.area, case.contact.subtract_bodies, surface, bar

    if parts(one) != parts(other):
        return False
    for touch in one.layout.touches:
        more, less = (case.contacts[touch.wire].electrical_resistance for case in (one, other))
        times = np.unique(np.r_[0, one.current.duration, more.times, less.times])
        excess = one.heat_share(touch) * more.across(times)
        excess -= other.heat_share(touch) * less.across(times)
        if (excess < 0).any():
            return False
    return True


def _insulated(case: Case) -> dict[str, Any]:
    """With no heat yet, and with no value left for a library to look up."""
    values = {
        "envelope": None,
        "limits.stop_C": None,
        "limits.strip_C": None,
        "limits.bar_C": None,
        "solver.method": "fem",
        "contact.coupling": "finite",
        "contact.wire_fraction": 1.0,
        "contact.area_mm2": float(f"{case.contact.area * 1e6:.15g}"),
        "contact.thermal_resistance_K_per_W": _INSULATING_K_PER_W,
        "contact.electrical_resistance_ohm": 0.0,
        "contact.subtract_bodies": False,
    }
    if len(shares := case.layout.wire_shares) > 1:
        values["second_wire.thermal_resistance_K_per_W"] = None
        values["second_wire.current_fraction"] = shares[1] if shares[1] >= 0 else None
    return values


def _with_heat_of(
    variant: Case, case: Case, more_ohms: float = 0.0, subtract_bodies: bool = False
) -> Case:
    contacts = (
        replace(
            contact,
            electrical_resistance=_raised(heated.electrical_resistance, more_ohms),
            strip_factors=heated.strip_factors,
            subtract_bodies=subtract_bodies,
            guessed=True,
        )
        for contact, heated in zip(case.contacts, variant.contacts, strict=True)
    )
    return replace(case, contacts=tuple(contacts))


def _raised(series: Series, amount: float) -> Series:
    return replace(series, values=series.values + amount)


def _strip_resistance(apart: Case, variant: Case, simulator: Simulator) -> float:
    """As the resistance in each contact that makes the same heat; its greatest, if it varies."""
    layout = apart.layout
    idle = simulator.simulate(apart.with_values({"current.scale": 0}), thinned=True)
    resistance = idle.strip.resistance_ohm or 0.0
    if not all(material.resistivity.constant for material in apart.strip.materials.values()):
        hot_strip = _with_heat_of(variant, apart.with_values({"contact.wire_fraction": 0.0}))
        history = simulator.simulate(hot_strip, thinned=True).history
        squared = history["current_A"] ** 2 * sum(share**2 for share in layout.strip_shares)
        flowing = squared > 1e-2 * squared.max()
        resistance = float(
            np.max(history["strip_joule_W"][flowing] / squared[flowing], initial=resistance)
        )
    return resistance / sum(share**2 for share in layout.wire_shares)


def _warming_by_the_strip(apart: Case, simulator: Simulator) -> float:
    """The most, in K, that a strip in the sun or in cooling air can warm an idle wire."""
    if not apart.ambient.sunny and apart.ambient.temperature_C.constant:
        return 0.0
    idle = apart.with_values(
        {"current.scale": 0, "output.interval_s": apart.current.duration / 500}
    )
    touching = idle.with_values({"contact.thermal_resistance_K_per_W": 0})
    alone, joined = (simulator.simulate(each).history for each in (idle, touching))
    # One of the two may have needed more cycles to settle.
    without = np.interp(joined["time_s"], alone["time_s"], alone["wire_contact_C"])
    return float(np.max(joined["wire_contact_C"] - without, initial=0))
