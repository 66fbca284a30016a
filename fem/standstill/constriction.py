"""Taking the bodies' own resistance off a measured contact resistance, which already holds it."""

from collections.abc import Mapping
from dataclasses import replace

from fem.errors import InputError
from fem.standstill.case.case import Case
from fem.standstill.part import Part


def own_resistance(case: Case, parts: Mapping[str, Part]) -> float:
    """The wire's and the strip's, under the contact, at the starting temperature."""
    return sum(part.sides[case.leading_touch].resistance or 0.0 for part in parts.values())


def net_of_the_bodies(case: Case, parts: Mapping[str, Part]) -> Case:
    """For the solver alone: its document still holds the measured value."""
    place, given = f"{case.origin}: contact.subtract_bodies", case.contact.electrical_resistance
    if len(case.layout.touches) > 1:
        raise InputError(f"{place}: serves one wire on one strip. Subtract by hand for more.")
    if (own := own_resistance(case, parts)) > given.values.min():
        raise InputError(
            f"{place}: the bodies alone have {own * 1e3:.3g} mΩ, more than the contact's "
            f"{given.values.min() * 1e3:.3g} mΩ. Check the contact's area and its length."
        )
    net = replace(given, values=given.values - own)
    return replace(case, contacts=(replace(case.contact, electrical_resistance=net),))
