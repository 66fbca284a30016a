"""A case's contacts: how many, how they share the current, and their values or the library's."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

from fem.errors import InputError
from fem.io.series import Series
from fem.standstill.case.force import GivenForce, resolve_force
from fem.standstill.case.heat import PowerLaw, resistance_of_drop, with_law
from fem.standstill.case.keys import CaseFile, SecondWireSection, StripSection
from fem.standstill.case.knowledge import Knowledge
from fem.standstill.case.origins import credits, knowledge_of, laws_for
from fem.standstill.case.parts import Contact, Layout, Strip, Supply, Wire
from fem.standstill.case.time_tables import SeriesReader
from fem.standstill.library.laws import AREA, ELECTRICAL, KEYS, THERMAL, ForceLaw

NARROWEST_CONTACT_M = 1e-6
_UNTIL_INFERRED_OHM = 1.0
"""Stands for a resistance that the tests have yet to give. It is far too large to pass as safe."""


@dataclass(frozen=True)
class ResolvedContact:
    contact: Contact
    sources: Mapping[str, str]
    assumed: Sequence[str]
    force: GivenForce | None
    knowledge: Knowledge
    laws: Mapping[str, ForceLaw]
    """Those that the library gave."""


def resolve_contact(
    file: CaseFile, wire: Wire, strip: Strip, libraries: Sequence[Path], reader: SeriesReader
) -> ResolvedContact:
    section = file.contact
    given = resolve_force(file, reader)
    force = given.each if given else None
    least_N = float(force.values.min()) if force else None
    found = laws_for(file, wire, strip, least_N, libraries, reader)
    laws = found.used
    values, drop = {}, None
    for key in KEYS:
        if key in laws:
            assert given is not None
            values[key] = _following(given.each, laws[key])
        elif key in found.filled_in:
            values[key] = Series.of(found.filled_in[key])
        elif key == AREA:
            values[key] = Series.of(getattr(section, key))
        elif key == ELECTRICAL and section.voltage_drop_V is not None:
            drop = reader.series("contact.voltage_drop_V", section.voltage_drop_V)
            values[key] = Series.of(0.0)  # until the layout says what current it carries
        elif key == ELECTRICAL and section.electrical_resistance_ohm is None:
            values[key] = Series.of(_UNTIL_INFERRED_OHM)
        else:
            values[key] = reader.series(f"contact.{key}", getattr(section, key))

    area = float(values[AREA].values.min()) / 1e6
    length = _length(file, strip, reader)
    contact = Contact(
        area=area,
        length=length,
        width=area / length,
        offset=section.offset_mm / 1e3,
        thermal_resistance=values[THERMAL],
        electrical_resistance=values[ELECTRICAL],
        nominal_resistance=values[ELECTRICAL],
        wire_fraction=section.wire_fraction,
        subtract_bodies=section.subtract_bodies,
        coupling=file.coupling,
        force=force,
        voltage_drop=drop,
    )
    _check_fit(contact, wire, strip, reader.origin)
    drawn = getattr(wire.shape, "contact_width", contact.width)
    if file.solver.model != "1d" and abs(drawn / contact.width - 1) > 0.05:
        reader.warnings.append(
            f"wire.section_mesh: its contact is {drawn * 1e3:.3g} mm wide, but the area makes "
            f"it {contact.width * 1e3:.3g} mm. The wire takes the heat over the first."
        )
    sources, assumed = credits(section, found, force)
    knowledge = knowledge_of(file, found, force, reader)
    return ResolvedContact(contact, sources, assumed, given, knowledge, laws)


def _length(file: CaseFile, strip: Strip, reader: SeriesReader) -> float:
    given = file.contact.patch_length_mm
    if given is None:
        return strip.width
    if file.solver.model != "3d":
        if given != file.strip.width_mm:
            reader.warnings.append(
                "contact.patch_length_mm: serves only solver.model = '3d'. This model spreads the "
                "contact over the strip's whole width, which runs cooler than a short patch."
            )
        return strip.width
    if given > file.strip.width_mm:
        raise InputError(
            f"{reader.origin}: contact.patch_length_mm: {given:g} mm is more than the strip's "
            f"width, {file.strip.width_mm:g} mm. Shorten it."
        )
    return given / 1e3


def _following(force: Series, law: ForceLaw) -> Series:
    times = force.times
    if force.linear and len(times) < 1000:
        # A law is curved, so a ramp of force needs points along it.
        times = np.interp(np.arange(16 * len(times) - 15) / 16, np.arange(len(times)), times)
    return Series(times, law(force.after(times)), force.linear)


def _check_fit(contact: Contact, wire: Wire, strip: Strip, origin: str) -> None:
    width = f"{contact.area * 1e6:g} mm² makes a contact {contact.width * 1e3:.3g} mm wide"
    if contact.width >= wire.shape.breadth:
        raise InputError(
            f"{origin}: contact.area_mm2: {width}, which is wider than the wire "
            f"({1e3 * wire.shape.breadth:.3g} mm). Check the area, and the contact's length: "
            "the strip's width, or contact.patch_length_mm."
        )
    if contact.width < NARROWEST_CONTACT_M:
        raise InputError(f"{origin}: contact.area_mm2: {width}; the least is 1 µm. Give it in mm².")
    if contact.width >= strip.length:
        raise InputError(f"{origin}: contact.area_mm2: {width}, so it does not fit on the strip.")
    check_place(contact, strip, f"{origin}: contact")


def check_place(contact: Contact, strip: Strip, section: str) -> None:
    reach = (strip.length - contact.width) / 2
    if abs(contact.offset) > reach * (1 + 1e-12):
        raise InputError(
            f"{section}.offset_mm: {contact.offset * 1e3:g} mm puts the contact off the "
            f"strip. Keep it within ±{reach * 1e3:.6g} mm of the middle."
        )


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


def heating(
    contact: Contact, wire: int, layout: Layout, current: Supply, scale: float, known: Knowledge
) -> Contact:
    """One wire's contact, with the resistance that the solver takes for the case as given."""
    most = max(layout.strip_shares)
    share = abs(layout.wire_shares[wire]) * most
    nominal, drop, at_A = contact.nominal_resistance, contact.voltage_drop, known.measured_at_A
    if drop:
        whole = drop.scaled(1 / at_A) if at_A else resistance_of_drop(drop, current, scale)
        nominal = whole.scaled(1 / share if share else 0.0)
        # Contacts in parallel have one drop, so one with less current has more resistance.
        factors = tuple(most / each if each else 1.0 for each in layout.strip_shares)
        contact = replace(contact, strip_factors=factors)
    nominal = nominal.scaled(known.factor)
    contact = replace(contact, nominal_resistance=nominal, electrical_resistance=nominal)

    # A library's usual contact keeps its resistance, unless the case says how that changes.
    known_A = known.known_A(wire, share)
    if known_A and (at_A or known.exponent is not None):
        return with_law(contact, PowerLaw.hottest(known_A, known.exponents), wire, layout, current)
    return contact


def _second_contact(section: SecondWireSection, first: Contact, reader: SeriesReader) -> Contact:
    second = replace(first, offset=section.offset_mm / 1e3)
    if (given := section.thermal_resistance_K_per_W) is not None:
        series = reader.series("second_wire.thermal_resistance_K_per_W", given)
        second = replace(second, thermal_resistance=series)
    if (given := section.electrical_resistance_ohm) is not None:
        series = reader.series("second_wire.electrical_resistance_ohm", given)
        second = replace(
            second, electrical_resistance=series, nominal_resistance=series, voltage_drop=None
        )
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
        if one is not other and first.voltage_drop:
            raise InputError(
                f"{origin}: second_wire.current_fraction: 'resistance' needs the first contact's "
                "resistance, and the case gives its voltage drop. Give a number."
            )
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
