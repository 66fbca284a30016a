"""The `1d` wire and the contact's partition, solved in the Laplace domain and inverted.

For constant properties, steps of current and the semi-infinite coupling. It uses no code of the
solvers or of `fem.standstill.partition`.
"""

from collections.abc import Callable
from typing import Any

import numpy as np

from fem import Case


def talbot(transform: Callable[[Any], Any], time: float, terms: int = 24) -> float:
    """The inverse transform on the fixed Talbot contour (Abate and Valkó 2004)."""
    angle, r = np.pi * np.arange(1, terms) / terms, 2 * terms / (5 * time)
    cot = 1 / np.tan(angle)
    s = r * np.r_[1, angle * (cot + 1j)]
    weights = np.r_[0.5, 1 + 1j * (angle + (angle * cot - 1) * cot)]
    return float(r / terms * np.sum(weights * np.exp(s * time) * transform(s)).real)


def effusivities(case: Case) -> list[float]:
    materials, T = (case.wire.material, case.strip.material), case.start_C
    return [float(np.sqrt(each.conductivity(T) * each.capacity(T))) for each in materials]


def wire_power(case: Case, time: float) -> float:
    return _response(case, lambda s: _contact_heat(case, s), time)


def zone_rise(case: Case, h: float, time: float) -> float:
    wire, zone, left = case.wire, case.strip.width, case.current.left_fraction
    material, A, T = wire.material, wire.area, case.start_C
    kA, perimeter = material.conductivity(T) * A, 2 * np.sqrt(np.pi * A)
    joule = material.resistivity(T) / A

    def transfer(s: Any) -> Any:
        uptake = material.capacity(T) * A * s + h * perimeter  # W/K for each metre
        m = np.sqrt(uptake / kA)
        reach = np.tanh(m * wire.arm_length) / m  # the length of arm that the zone feels
        made = _contact_heat(case, s) + joule * (zone + reach * (left**2 + (1 - left) ** 2))
        return made / (uptake * (zone + 2 * reach) - h * case.contact.area)

    return _response(case, transfer, time)


def _contact_heat(case: Case, s: Any) -> Any:
    """The wire's heat for 1 A²: two half-spaces of impedance 1/(e√s), with R_t between them."""
    contact = case.contact
    wire, strip = (1 / (e * np.sqrt(s)) for e in effusivities(case))
    between = contact.thermal_resistance.first * contact.area
    share = (strip + contact.wire_fraction * between) / (wire + strip + between)
    return contact.electrical_resistance.first * share


def _response(case: Case, transfer: Callable[[Any], Any], time: float) -> float:
    """The sum of the responses to each step of I² so far."""
    amperes = case.current.amperes
    steps = zip(amperes.times, np.diff(amperes.values**2, prepend=0), strict=False)
    return float(
        sum(
            jump * talbot(lambda s: transfer(s) / s, time - start)
            for start, jump in steps
            if start < time
        )
    )
