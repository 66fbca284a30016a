"""How many wires lie on how many strips, and how they share the current."""

from dataclasses import replace

import numpy as np

from fem.errors import InputError
from fem.standstill.case.contact import check_place
from fem.standstill.case.keys import CaseFile, SecondWireSection, StripSection
from fem.standstill.case.parts import Contact, Layout, Strip
from fem.standstill.case.time_tables import SeriesReader


def resolve_layout(
    file: CaseFile, first: Contact, strip: Strip, wire_width: float, reader: SeriesReader
) -> tuple[tuple[Contact, ...], Layout]:
    """Each wire's contact, and the layout."""
    contacts: tuple[Contact, ...] = (first,)
    shares: tuple[float, ...] = (1.0,)
    if section := file.second_wire:
        contacts = first, _second_contact(section, first, reader)
        check_place(contacts[1], strip, f"{reader.origin}: second_wire")
        if abs(contacts[1].offset - first.offset) < wire_width * (1 - 1e-9):
            raise InputError(
                f"{reader.origin}: second_wire.offset_mm: the two wires would overlap. Keep it "
                f"{wire_width * 1e3:.4g} mm or more from contact.offset_mm."
            )
        shares = _wire_shares(section, first, contacts[1], reader.origin)
    offsets = tuple(contact.offset for contact in contacts)
    return contacts, Layout(offsets, shares, *_strips(file.strip, reader.origin))


def _second_contact(section: SecondWireSection, first: Contact, reader: SeriesReader) -> Contact:
    second = replace(first, offset=section.offset_mm / 1e3)
    if (given := section.thermal_resistance_K_per_W) is not None:
        series = reader.series("second_wire.thermal_resistance_K_per_W", given)
        second = replace(second, thermal_resistance=series)
    if (given := section.electrical_resistance_ohm) is not None:
        series = reader.series("second_wire.electrical_resistance_ohm", given)
        second = replace(second, electrical_resistance=series)
    return second


def _wire_shares(
    section: SecondWireSection, first: Contact, second: Contact, origin: str
) -> tuple[float, float]:
    share = section.current_fraction
    if section.bridging:
        if share is not None:
            raise InputError(
                f"{origin}: second_wire.current_fraction: in bridging, the whole current leaves "
                "by the second wire. Remove this key."
            )
        return 1.0, -1.0
    if share == "resistance":
        one, other = first.electrical_resistance, second.electrical_resistance
        if one is not other and not one.constant:
            raise InputError(
                f"{origin}: second_wire.current_fraction: 'resistance' needs the two contacts' "
                "resistances to keep one ratio, and the first varies. Give a number."
            )
        share = one.first / (one.first + other.first) if one.first + other.first else 0.5
    return (0.5, 0.5) if share is None else (1 - share, share)


def _strips(section: StripSection, origin: str) -> tuple[tuple[float, ...], tuple[float, ...]]:
    """Their places along the wire, and their shares."""
    count, spacing = section.count, section.spacing_mm or 0.0
    if count > 1 and spacing <= section.width_mm:
        raise InputError(
            f"{origin}: strip.spacing_mm: {count} strips need the distance between their middles, "
            f"which is more than their width of {section.width_mm:g} mm."
        )
    shares = section.current_fractions or [1 / count] * count
    if len(shares) != count or abs(sum(shares) - 1) > 1e-3:
        raise InputError(
            f"{origin}: strip.current_fractions: give one for each of strip.count = {count}, "
            "adding up to 1."
        )
    places = (np.arange(count) - (count - 1) / 2) * spacing / 1e3
    return tuple(places.tolist()), tuple(share / sum(shares) for share in shares)
