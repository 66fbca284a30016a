"""Where each of a contact's values comes from: the case, a library, or an assumption."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path

from fem.errors import InputError, suggestion
from fem.io.document_errors import fold
from fem.io.series import Series
from fem.standstill.case.keys import HEAT_KEYS, INPUT_SECTIONS, CaseFile, ContactSection
from fem.standstill.case.knowledge import Given, Knowledge
from fem.standstill.case.parts import Strip, Wire
from fem.standstill.case.time_tables import SeriesReader
from fem.standstill.case.untested import lines_to_paste
from fem.standstill.library.alloys import ALLOYS
from fem.standstill.library.laws import ELECTRICAL, THERMAL, ForceLaw
from fem.standstill.library.lookup import known_contacts, look_up_contact, new_copper_on_carbon
from fem.standstill.library.plain_carbon import IMPREGNATED, LEAST_FORCE_N, PLAIN, as_impregnated

_USUAL_FORCE_N = 60.0
_FILLED_IN = f"Assumed: that of new copper on impregnated carbon at {_USUAL_FORCE_N:g} N"
_A_TEST_OR_A_DROP = """Give a standstill test of these parts, at the end of the file:
[[contact.tests]]
amperes = …      # the whole pantograph's
duration_s = …
air_C = …
wire_C = …       # the highest reading at the wire's top; or wire_at_most_C, if it only passed
Or give a measured drop under [contact], as voltage_drop_V with voltage_drop_at_A."""


@dataclass(frozen=True)
class Found:
    """For the keys that a case leaves out: the laws that are `used`, and the values `filled_in`."""

    used: Mapping[str, ForceLaw]
    filled_in: Mapping[str, float]
    electrical: ForceLaw | None
    """The pairing's, whether or not it is used."""


def laws_for(
    file: CaseFile,
    wire: Wire,
    strip: Strip,
    least_force_N: float | None,
    libraries: Sequence[Path],
    reader: SeriesReader,
) -> Found:
    section, missing = file.contact, file.contact.left_to_the_library
    stored = ELECTRICAL in (*section.from_library, *section.by_coupling)
    if not (missing or stored or section.tests) and section.voltage_drop_V is None:
        return Found({}, {}, None)
    pairing = wire.material.name, file.wire.wear, strip.material.name, file.strip.wear
    label = "{1} {0} on {3} {2}".format(*pairing)
    # Two wires have one area, so the place is that of the one further out.
    offset_mm = max(abs(each.offset_mm) for each in (section, file.second_wire) if each)
    entry = look_up_contact(*pairing, libraries, file.coupling, offset_mm)
    laws = entry.laws if entry else {}
    wants_the_heat = (ELECTRICAL in missing or stored) and ELECTRICAL not in laws
    if wants_the_heat and strip.material.name.casefold() == PLAIN:
        tested = *pairing[:2], IMPREGNATED, pairing[3]
        impregnated = look_up_contact(*tested, libraries, file.coupling, offset_mm)
        if impregnated and (least_force_N is None or least_force_N >= LEAST_FORCE_N * (1 - 1e-9)):
            laws = {key: as_impregnated(law) for key, law in impregnated.laws.items()} | dict(laws)
    used = {key: laws[key] for key in missing if key in laws}

    if ELECTRICAL in missing and ELECTRICAL not in laws:
        unknown = [key for key in missing if key not in laws]
        raise _unknown_pairing(file, label, unknown, strip, libraries, reader.origin)
    if used and section.force_N is None and section.total_force_N is None:
        if ELECTRICAL in used:
            raise InputError(
                f"{reader.origin}: contact.force_N: missing. The library gives {', '.join(used)} "
                "against the force. Give it, or the pantograph's contact.total_force_N."
            )
        used = {}
    if used and entry and entry.passed_over:
        reader.warnings.append(
            f"libraries: yours have no contact for {label}, so the built-in one is used. "
            f"They have: {'; '.join(entry.passed_over)}."
        )
    # Once the heat is known, the area and the thermal resistance matter little to the wire.
    filled_in = {
        key: float(new_copper_on_carbon(file.coupling)[key](_USUAL_FORCE_N))
        for key in missing
        if key not in used
    }
    return Found(used, filled_in, laws.get(ELECTRICAL))


def _unknown_pairing(
    file: CaseFile,
    label: str,
    unknown: Sequence[str],
    strip: Strip,
    libraries: Sequence[Path],
    origin: str,
) -> InputError:
    own = [each for each in known_contacts(libraries) if each not in known_contacts([])]
    yours = f" Yours have: {'; '.join(own)}." if own else ""
    lines = [
        f"{origin}: contact.{ELECTRICAL}: the library has no value for {label}. The built-in one "
        f"runs Cu, {', '.join(ALLOYS)}, new or worn, on new or worn carbon-impregnated. It runs "
        f"them on plain carbon from {LEAST_FORCE_N:g} N on each contact, below which that was "
        f"hotter.{yours}",
        _A_TEST_OR_A_DROP,
    ]
    # The published figures are all of carbon strips.
    if strip.material.name in (PLAIN, IMPREGNATED):
        lines.append(lines_to_paste(unknown, file.coupling))
    return InputError("\n".join(lines))


def credits(
    section: ContactSection, found: Found, force: Series | None
) -> tuple[dict[str, str], list[str]]:
    """For the report: each value's source, and the keys that are assumed."""
    sources = {key: _credit(force, law) for key, law in found.used.items()}
    sources |= dict.fromkeys(found.filled_in, _FILLED_IN)
    assumed = [key for key, law in found.used.items() if law.assumed]
    return section.sources | sources, [*section.assumed, *assumed, *found.filled_in]


def _extrapolated(force: Series | None, law: ForceLaw) -> bool:
    low, high = law.tested_N
    return force is not None and not low <= force.values.min() <= force.values.max() <= high


def _credit(force: Series | None, law: ForceLaw) -> str:
    if not _extrapolated(force, law):
        return law.source
    low, high = law.tested_N
    if low == high:
        return f"Held constant from its one value, at {low:g} N, in: {law.source}"
    return f"Extrapolated by a power law outside the tested {low:g} to {high:g} N of: {law.source}"


def _basis(force: Series | None, law: ForceLaw) -> str:
    words = [law.basis, "extrapolated" if _extrapolated(force, law) else ""]
    return ", ".join(word for word in words if word)


def knowledge_of(
    file: CaseFile, found: Found, force: Series | None, reader: SeriesReader
) -> Knowledge:
    section, second = file.contact, file.second_wire
    # A case stored by 0.2.0 has only `by_coupling` to say what the library gave.
    from_library = dict.fromkeys(section.by_coupling, "") | section.from_library
    from_library |= {key: _basis(force, law) for key, law in found.used.items()}
    scatter, library_A = section.scatter, section.library_A
    fitted_to_coupling = ELECTRICAL in section.by_coupling
    if law := found.used.get(ELECTRICAL):
        scatter, library_A, fitted_to_coupling = law.scatter, law.tested_A, bool(law.coupling)
    elif fitted_to_coupling and not library_A:
        library_A = new_copper_on_carbon(file.coupling)[ELECTRICAL].tested_A

    at_A = section.voltage_drop_at_A or section.electrical_resistance_at_A
    if section.current_exponent is not None and not (at_A or library_A or section.tests):
        reader.warnings.append(
            "contact.current_exponent: changes nothing, as the contact's heat is given with no "
            f"current. Add contact.{' or '.join(HEAT_KEYS.values())}."
        )
    reader.warnings += [
        f"contact.tests.{number}.scatter_percent: is only {test.scatter_percent:g} %. For "
        f"{100 * test.scatter_percent:g} %, write {100 * test.scatter_percent:g}."
        for number, test in enumerate(section.tests)
        if test.scatter_percent and test.scatter_percent < 1
    ]
    own_second = tuple(
        key for key in (ELECTRICAL, THERMAL) if getattr(second, key, None) is not None
    )
    if section.tests and ELECTRICAL in own_second:
        raise InputError(
            f"{reader.origin}: second_wire.{ELECTRICAL}: contact.tests speak for every contact. "
            "Remove this key, or give the first contact's resistance in place of the tests."
        )
    stated = {
        "wire": second and (second.bridging or isinstance(second.current_fraction, float)),
        "strip": file.strip.current_fractions,
    }
    return Knowledge(
        given=_given(section, from_library),
        tests=tuple(section.tests),
        from_library=from_library,
        filled_in=tuple(found.filled_in),
        scatter=scatter,
        library_A=library_A,
        measured_at_A=at_A,
        exponent=section.current_exponent,
        factor=section.resistance_factor,
        fitted_to_coupling=fitted_to_coupling,
        sharing_calibrated=section.sharing == "calibrated",
        own_second_wire=own_second,
        stated_shares=tuple(part for part, given in stated.items() if given),
        library_law=found.electrical,
    )


def _given(section: ContactSection, from_library: Mapping[str, str]) -> Given:
    if section.voltage_drop_V is not None:
        return "drop"
    if ELECTRICAL in from_library:
        return "library"
    return "tests" if section.electrical_resistance_ohm is None else "resistance"


def marked_assumed(file: CaseFile, origin: str) -> Iterator[str]:
    """The dotted keys of the case's top-level `assumed`. A table stands for each key it gives."""
    tables = {name: getattr(file, name) for name in (*INPUT_SECTIONS, "limits")}
    known = {
        fold(key): key
        for name, table in tables.items()
        if table is not None
        for key in (name, *(f"{name}.{field}" for field in type(table).model_fields))
    }
    for written in file.assumed:
        if (key := known.get(fold(written))) is None:
            raise InputError(
                f"{origin}: assumed: '{written}' is no input of this case. "
                f"{suggestion(written, known.values())}"
            )
        if key in tables:
            given = tables[key].model_fields_set - {"sources", "assumed"}
            yield from (f"{key}.{name}" for name in type(tables[key]).model_fields if name in given)
        else:
            yield key
