"""A case's contacts: how many, how they share the current, and their values or the library's."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

from fem.errors import InputError
from fem.io.series import Series
from fem.standstill.case.force import GivenForce, resolve_force
from fem.standstill.case.keys import CaseFile, SecondWireSection, StripSection
from fem.standstill.case.parts import Contact, Layout, Strip, Supply, Wire
from fem.standstill.case.time_tables import SeriesReader
from fem.standstill.case.untested import lines_to_paste
from fem.standstill.case.voltage import equivalent_resistance
from fem.standstill.library.alloys import ALLOYS
from fem.standstill.library.laws import AREA, ELECTRICAL, KEYS, THERMAL, ForceLaw
from fem.standstill.library.lookup import known_contacts, look_up_contact
from fem.standstill.library.scatter import ContactScatter

NARROWEST_CONTACT_M = 1e-6


@dataclass(frozen=True)
class ResolvedContact:
    contact: Contact
    sources: Mapping[str, str]
    assumed: Sequence[str]
    force: GivenForce | None
    scatter: ContactScatter | None
    laws: Mapping[str, ForceLaw]
    """Those that the library gave."""


def resolve_contact(
    file: CaseFile, wire: Wire, strip: Strip, libraries: Sequence[Path], reader: SeriesReader
) -> ResolvedContact:
    section = file.contact
    given = resolve_force(file, reader)
    force = given.each if given else None
    missing = section.left_to_the_library
    laws = _laws(file, wire, strip, libraries, missing, reader) if missing else {}
    values, drop = {}, None
    for key in KEYS:
        if key in laws:
            assert given is not None
            values[key] = _following(given.each, laws[key])
        elif key == AREA:
            values[key] = Series.of(getattr(section, key))
        elif key == ELECTRICAL and section.voltage_drop_V is not None:
            drop = reader.series("contact.voltage_drop_V", section.voltage_drop_V)
            values[key] = Series.of(0.0)  # until the layout says what current it carries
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
        wire_fraction=section.wire_fraction,
        subtract_bodies=section.subtract_bodies,
        coupling=_coupling(file),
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
    return ResolvedContact(
        contact,
        sources={**section.sources, **{key: _credit(force, law) for key, law in laws.items()}},
        assumed=[*section.assumed, *(key for key, law in laws.items() if law.assumed)],
        force=given,
        laws=laws,
        scatter=laws[ELECTRICAL].scatter if ELECTRICAL in laws else section.scatter,
    )


def _coupling(file: CaseFile) -> str:
    return file.contact.coupling or ("finite" if file.solver.model == "3d" else "semi-infinite")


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


def _laws(
    file: CaseFile,
    wire: Wire,
    strip: Strip,
    libraries: Sequence[Path],
    missing: Sequence[str],
    reader: SeriesReader,
) -> dict[str, ForceLaw]:
    origin = reader.origin
    pairing = wire.material.name, file.wire.wear, strip.material.name, file.strip.wear
    entry = look_up_contact(*pairing, libraries, _coupling(file))
    if unknown := [key for key in missing if not entry or key not in entry.laws]:
        own = [label for label in known_contacts(libraries) if label not in known_contacts([])]
        others = f" Yours have: {'; '.join(own)}." if own and not entry else ""
        raise InputError(
            f"{origin}: contact.{unknown[0]}: the library has no value for {pairing[1]} "
            f"{pairing[0]} on {pairing[3]} {pairing[2]}. Give {', '.join(unknown)} under "
            f"[contact], or add the pairing to a library of your own.{others} The built-in one "
            f"runs Cu, {', '.join(ALLOYS)}, new or worn, on new or worn carbon-impregnated.\n"
            + lines_to_paste(unknown, _coupling(file))
        )
    if (file.contact.force_N is None and file.contact.total_force_N is None) or entry is None:
        raise InputError(
            f"{origin}: contact.force_N: missing. The library gives {', '.join(missing)} "
            "against the force. Give it, or the pantograph's contact.total_force_N."
        )
    if entry.passed_over:
        reader.warnings.append(
            f"libraries: yours have no contact for {pairing[1]} {pairing[0]} on {pairing[3]} "
            f"{pairing[2]}, so the built-in one is used. They have: {'; '.join(entry.passed_over)}."
        )
    return {key: entry.laws[key] for key in missing}


def _following(force: Series, law: ForceLaw) -> Series:
    times = force.times
    if force.linear and len(times) < 1000:
        # A law is curved, so a ramp of force needs points along it.
        times = np.interp(np.arange(16 * len(times) - 15) / 16, np.arange(len(times)), times)
    return Series(times, law(force.after(times)), force.linear)


def _untested(force: Series, law: ForceLaw) -> list[float]:
    low, high = law.tested_N
    return [F for F in (force.values.min(), force.values.max()) if not low <= F <= high]


def _credit(force: Series | None, law: ForceLaw) -> str:
    if force is None or not _untested(force, law):
        return law.source
    low, high = law.tested_N
    if low == high:
        return f"Held constant from its one value, at {low:g} N, in: {law.source}"
    return f"Extrapolated by a power law outside the tested {low:g} to {high:g} N of: {law.source}"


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
    layout = Layout(offsets, shares, *_strips(file.strip, reader.origin))
    if first.voltage_drop and np.ptp([share for share in layout.strip_shares if share]) > 1e-3:
        raise InputError(
            f"{reader.origin}: strip.current_fractions: with contact.voltage_drop_V, the strips "
            "share the current equally. Remove this key, or give the electrical resistance."
        )
    return contacts, layout


def heating(file: CaseFile, contact: Contact, share: float, current: Supply) -> Contact:
    """With the resistance that the solver takes. `share` of the current passes through it."""
    resistance = contact.electrical_resistance
    if drop := contact.voltage_drop:
        whole = equivalent_resistance(drop, current, file.current.scale)
        resistance = whole.scaled(1 / abs(share) if share else 0.0)
    return replace(contact, electrical_resistance=resistance.scaled(file.contact.resistance_factor))


def _second_contact(section: SecondWireSection, first: Contact, reader: SeriesReader) -> Contact:
    second = replace(first, offset=section.offset_mm / 1e3)
    if (given := section.thermal_resistance_K_per_W) is not None:
        series = reader.series("second_wire.thermal_resistance_K_per_W", given)
        second = replace(second, thermal_resistance=series)
    if (given := section.electrical_resistance_ohm) is not None:
        series = reader.series("second_wire.electrical_resistance_ohm", given)
        second = replace(second, electrical_resistance=series, voltage_drop=None)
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
