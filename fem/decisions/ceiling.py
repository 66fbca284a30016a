"""The ceiling: all the heat of the contact and of the strip goes into the wire, and none leaves.

No coupling, fraction or thermal resistance makes the wire hotter. Heat that reaches it by way of
the strip comes later and spread out, and that never raises a peak.
"""

from collections.abc import Callable
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np

from fem.errors import silenced
from fem.io.series import Series
from fem.standstill.case.case import Case
from fem.standstill.result import Result
from fem.standstill.simulator import Simulator

_INSULATING_K_PER_W = 1e9


def ceiling_case(case: Case, simulator: Simulator, *, strip_included: bool = False) -> Case:
    """The ceiling as an ordinary case, without an envelope, a stop or a limit on the strip.

    With `strip_included`, the case's contact resistance already holds the strip's own.
    """
    solve = partial(simulator.simulate, thinned=True)
    resistances = [contact.electrical_resistance for contact in case.contacts]
    apart = case.with_values(_insulated(case) | _resistances(resistances))
    with silenced():
        own = 0.0 if strip_included else _strip_resistance(apart, solve)
        warming = _warming_by_the_strip(apart, simulator)
    values = _resistances([_raised(each, own) for each in resistances])
    if warming:
        values["ambient.temperature_C"] = _raised(case.ambient.temperature_C, warming).to_document()
    return apart.with_values(
        values | ({"contact.subtract_bodies": False} if strip_included else {})
    )


def _insulated(case: Case) -> dict[str, Any]:
    values = {
        "envelope": None,
        "limits.stop_C": None,
        "limits.strip_C": None,
        "solver.method": "fem",
        "contact.coupling": "finite",
        "contact.wire_fraction": 1.0,
        "contact.thermal_resistance_K_per_W": _INSULATING_K_PER_W,
    }
    if len(shares := case.layout.wire_shares) > 1:
        values["second_wire.thermal_resistance_K_per_W"] = None
        values["second_wire.current_fraction"] = shares[1] if shares[1] >= 0 else None
    return values


def _resistances(by_wire: list[Series]) -> dict[str, Any]:
    first, *others = by_wire
    values: dict[str, Any] = {"contact.electrical_resistance_ohm": first.to_document()}
    for second in others:
        alike = np.array_equal(second.values, first.values)
        values["second_wire.electrical_resistance_ohm"] = None if alike else second.first
    return values | {"contact.resistance_factor": None}


def _raised(series: Series, amount: float) -> Series:
    return replace(series, values=series.values + amount)


def _strip_resistance(apart: Case, solve: Callable[[Case], Result]) -> float:
    """As the resistance in each contact that makes the same heat; its greatest, if it varies."""
    layout = apart.layout
    resistance = solve(apart.with_values({"current.scale": 0})).strip.resistance_ohm or 0.0
    if not all(material.resistivity.constant for material in apart.strip.materials.values()):
        history = solve(apart.with_values({"contact.wire_fraction": 0.0})).history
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
    return float(np.max(joined["wire_contact_C"] - alone["wire_contact_C"], initial=0))
