"""The `1d` wire and the contact's partition, solved in the Laplace domain and inverted.

For constant properties, steps of current and the semi-infinite coupling. It uses no code of the
solvers or of `fem.standstill.partition`.
"""

from collections.abc import Callable
from typing import Any

import mpmath
import numpy as np

from fem import Case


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
        m = mpmath.sqrt(uptake / kA)
        reach = mpmath.tanh(m * wire.arm_length) / m  # the length of arm that the zone feels
        made = _contact_heat(case, s) + joule * (zone + reach * (left**2 + (1 - left) ** 2))
        return made / (uptake * (zone + 2 * reach) - h * case.contact.area)

    return _response(case, transfer, time)


def _contact_heat(case: Case, s: Any) -> Any:
    """The wire's heat for 1 A²: two half-spaces of impedance 1/(e√s), with R_t between them."""
    contact = case.contact
    wire, strip = (1 / (e * mpmath.sqrt(s)) for e in effusivities(case))
    between = contact.thermal_resistance.first * contact.area
    share = (strip + contact.wire_fraction * between) / (wire + strip + between)
    return contact.electrical_resistance.first * share


def _response(case: Case, transfer: Callable[[Any], Any], time: float) -> float:
    """The sum of the responses to each step of I² so far."""
    amperes = case.current.amperes
    steps = zip(amperes.times, np.diff(amperes.values**2, prepend=0), strict=False)

    def step_response(age: float) -> float:
        return float(mpmath.invertlaplace(lambda s: transfer(s) / s, age, method="talbot"))

    return float(sum(jump * step_response(time - start) for start, jump in steps if start < time))
