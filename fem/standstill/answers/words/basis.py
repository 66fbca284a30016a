"""What an answer rests on, and which of its inputs are assumed."""

import re
from collections import defaultdict
from collections.abc import Iterator, Sequence

from fem.standstill.answers.variants import unknowns_of
from fem.standstill.answers.words import conditions
from fem.standstill.answers.words.figures import between, duration, listed
from fem.standstill.answers.words.strength import tension_phrases
from fem.standstill.carrying import widening
from fem.standstill.case.case import Case
from fem.standstill.case.keys import HEAT_KEYS, StandstillTest
from fem.standstill.frozen import extremes
from fem.standstill.inference import tested_case
from fem.standstill.library.laws import AREA, THERMAL

_UNITS = {"mm2": "mm²", "K_per_W": "K/W", "ohm": "Ω", "C": "°C", "m_per_s": "m/s", "deg": "°"}
_UNITS |= {"percent": "%", "W_per_m2": "W/m²", "W_per_m2K": "W/m²K", "W_per_mK": "W/mK"}
_UNIT = re.compile(
    r"_(K_per_W|[WJm]_per_\w+|kg_per_m3|per_K|ohm(_m)?|mm2?|m|k?N|kW|[CVAs]|deg|percent)$"
)
_MOST_NAMED_TESTS = 3


def rests_on(case: Case, contradictions: Sequence[tuple[int, int]]) -> tuple[str, ...]:
    level = _tests(case, contradictions) if case.knowledge.tests else _level(case)
    return (*level, *_beyond_the_known_currents(case), *_sharing(case), *_surroundings(case))


def on_an_assumed_contact(case: Case) -> bool:
    """Whether its heat is assumed, or any value that the case itself gives it."""
    known = case.knowledge
    supplied = {*known.from_library, *known.filled_in} - set(HEAT_KEYS)
    values = {*HEAT_KEYS, "tests", "area_mm2", "thermal_resistance_K_per_W"} - supplied
    return any(f"contact.{key}" in case.assumed for key in values)


def assumed(case: Case) -> tuple[str, ...]:
    """A phrase for each table of the case, with each value that is one number."""
    document = case.to_document()
    if case.bar:
        sizes = 1e6 * case.bar.area, 1e3 * case.bar.perimeter, 1e3 * case.bar.breadth
        document["bar"] |= zip(("section_mm2", "perimeter_mm", "width_mm"), sizes, strict=True)
    document["contact"] = {**filled_in_values(case), **document["contact"]}
    phrases: dict[str, list[str]] = defaultdict(list)
    properties: dict[str, list[str]] = defaultdict(list)
    for key in case.assumed:
        section, *inner, name = key.split(".")
        words = _UNIT.sub("", name).replace("_", " ")
        if inner:
            properties[section].append(words)
        elif type(value := document[section].get(name)) in (int, float):
            unit = found[1] if (found := _UNIT.search(name)) else ""
            phrases[section].append(f"{words} {value:.4g} {_UNITS.get(unit, unit)}".strip())
        else:
            phrases[section].append(words)
    for section, names in properties.items():
        phrases[section].append(f"its material's {listed(list(dict.fromkeys(names)))}")
    return tuple(f"{part.replace('_', ' ')}: {', '.join(each)}" for part, each in phrases.items())


def filled_in_values(case: Case) -> dict[str, float]:
    """Those of the contact that neither the case nor a library gave, in the file's units."""
    values = {AREA: 1e6 * case.contact.area, THERMAL: case.contact.thermal_resistance.first}
    return {key: values[key] for key in case.knowledge.filled_in}


def outside_the_known_A(case: Case) -> tuple[float, float] | None:
    """The currents through one contact at which it is known, if the profile leaves them."""
    known, share = case.knowledge, abs(case.leading_touch.share)
    span = known.known_A(case.leading_touch.wire, share)
    if known.tests:
        tested = (tested_case(case, number) for number in range(len(known.tests)))
        through = [each.current.unscaled_peak * abs(each.leading_touch.share) for each in tested]
        span = min(through), max(through)
    if span is None:
        return None
    least, greatest = span[0] / share, span[1] / share
    amperes = case.current.amperes.values
    peak = extremes(case.current.amperes, case.current.duration)[1]
    smallest = amperes[amperes > 0].min(initial=peak)
    inside = least <= 1.001 * smallest and peak <= 1.001 * greatest
    return None if inside else span


def _tests(case: Case, contradictions: Sequence[tuple[int, int]]) -> Iterator[str]:
    tests, differences = case.knowledge.tests, list[str]()
    for number, test in enumerate(tests):
        tested = tested_case(case, number)
        differences += widening(tested, case, number).differences
        if number >= _MOST_NAMED_TESTS:
            continue
        sentence = (
            f"A test of {test.amperes:g} A for {duration(test.duration_s)}, "
            f"{conditions.weather(tested)}: the wire {_outcome(test)}"
        )
        if test.wire_C is not None and test.wire_C >= case.limits.wire_C:
            sentence += ", over this case's limit"
        sentence += f" ({test.source})." if test.source else "."
        if (tested_parts := conditions.parts(tested)) != conditions.parts(case):
            sentence += tested_parts.replace("The parts are", " Its parts were")
        else:
            sentence += " It is taken to be of these same parts."
        yield sentence
    if len(tests) > _MOST_NAMED_TESTS:
        yield f"Further tests ({len(tests) - _MOST_NAMED_TESTS}), listed with the inputs."
    for hot, cool in contradictions:
        one, other = (f"{tests[n].amperes:g} A that {_outcome(tests[n])}" for n in (hot, cool))
        yield f"The test of {one} contradicts the test of {other}, so the range spans both."

    scatters = [100 * test.scatter for test in tests]
    inferred = any(test.scatter_percent is None for test in tests)
    basis = ", as inferred from published tests" if inferred else ""
    yield (
        f"Repeats may differ by {between(min(scatters), max(scatters), '%')} of the rise{basis}. "
        "A test speaks for its own wear, force and place on the strip, in its own air."
    )
    if differences:
        changed = listed(list(dict.fromkeys(differences)))
        yield f"The test had another {changed}, so the range is widened by an assumed rule."
    if case.knowledge.given != "tests":
        yield from _level(case)


def _outcome(test: StandstillTest) -> str:
    return f"{'stayed under' if test.wire_C is None else 'reached'} {test.reading_C:g} °C"


def _level(case: Case) -> Iterator[str]:
    known, scatter, duration_s = case.knowledge, case.contact_scatter, case.current.duration
    contact = case.contact_as_written
    if known.given == "library":
        bench = f"the scatter of {scatter.tests} bench tests" if scatter else "one value"
        worse = " About one such contact in twenty is worse." if scatter else ""
        yield f"No test of these parts. The library gives the contact, from {bench}.{worse}"
        return
    if contact.voltage_drop:
        value = f"drop of {between(*extremes(contact.voltage_drop, duration_s), 'V')}"
    else:
        milliohms = contact.electrical_resistance.scaled(1e3)
        value = f"resistance of {between(*extremes(milliohms, duration_s), 'mΩ')}"
    if known.measured_at_A:
        yield f"A {value} across each contact, with {known.measured_at_A:g} A in the pantograph."
    else:
        yield (
            f"A {value} across each contact. It was given with no current, so it is taken at its "
            "word for the whole profile."
        )
    if scatter:
        yield f"The resistance may be {scatter.low:.2g} to {scatter.high:.2g} times that."


def _beyond_the_known_currents(case: Case) -> Iterator[str]:
    known = case.knowledge
    if known.factor != 1:
        yield f"Every contact's resistance is multiplied by {known.factor:g}, as the case asks."
    if span := outside_the_known_A(case):
        follows = "between a constant resistance and a constant drop"
        if known.exponent is not None:
            follows = f"to follow the current with the stated exponent of {known.exponent:g}"
        elif len(known.tests) > 1:
            follows += ", as far as the tests allow"
        each = " through one contact" if len(case.layout.touches) > 1 else ""
        yield (
            f"The resistance is known at {between(*span, 'A')}{each}. At other currents it is "
            f"taken {follows}."
        )


def _sharing(case: Case) -> Iterator[str]:
    unknowns = unknowns_of(case)
    if "sharing" not in unknowns:
        yield "The wire's share of the heat is stated to be calibrated, and is not varied."
    if "clamp" in unknowns:
        yield "The bar's clamp is not known. It may be anything from a gap of air to perfect."
    if "shares" in unknowns:
        yield "A drop does not say how the contacts share the current, so one may take most of it."


def _surroundings(case: Case) -> Iterator[str]:
    if case.bar or case.current.is_repeated:
        skin = ", and so is the skin effect in the bar" if case.bar else ""
        yield f"Arcs and welding, as a contact makes or breaks under load, are left out{skin}."
    for phrase in tension_phrases(case):
        yield f"A tension of {phrase}. Strength when hot is not computed."
    if case.envelope:
        yield f"It holds over the case's bounds on {listed(list(case.envelope))}."
