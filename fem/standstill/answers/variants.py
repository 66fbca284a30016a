"""The one set of variants that fit what is known of a case's contact.

The range, the ceiling and every figure that advises a user are each the worst over this set. It
holds the corners of what is not known, as heating is monotonic between them. A bar's clamp is the
one exception, which `clamps.py` explains.
"""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from itertools import product
from typing import Any, Literal, TypeAlias

import numpy as np

from fem.errors import InputError
from fem.io.documents import key_parts
from fem.standstill.answers.clamps import clamps_of, fitting_clamp, margin_between_clamps
from fem.standstill.case.case import Case, restated
from fem.standstill.case.heat import PowerLaw, with_law
from fem.standstill.case.knowledge import Knowledge
from fem.standstill.case.parts import Contact
from fem.standstill.evidence import Evidence
from fem.standstill.inference import Inference, Surface, with_clamp, with_inferred, with_surface
from fem.standstill.library.laws import AREA, ELECTRICAL, THERMAL
from fem.standstill.library.lookup import new_copper_on_carbon
from fem.standstill.spreads import Unknown

COUPLINGS = ("semi-infinite", "finite")
CONSTRICTION_FRACTION = 0.5
"""The wire's fraction of heat that is made in the strip's constriction. Libraries assume it."""

End = Literal["given", "hot", "cool", "steep", "top of the scatter"]
Sharing: TypeAlias = tuple[str, float]
"""A coupling, and the wire's fraction."""
Values: TypeAlias = tuple[tuple[str, Any], ...]
_LAWS = {"hot": PowerLaw.hottest, "cool": PowerLaw.coolest, "steep": PowerLaw.steepest}


@dataclass(frozen=True)
class Variant:
    """One guess at a contact. It fits the same case at any other current or force.

    Attributes:
        end: Of the contact's level, and of how that follows the current. `steep` is the hot level
            with the least exponent throughout. `top of the scatter` moves the level alone.
        sharing: None keeps the case's own.
        shares: The keys that share the current unevenly, with their values.
        surface: The wire's, which a test and the job have alike.
        clamp: Likewise, that of a bar whose clamp is unknown.
    """

    end: End = "given"
    sharing: Sharing | None = None
    shares: Values = ()
    surface: Surface = "given"
    clamp: float | None = None


AS_GIVEN = Variant()
VariantsOf: TypeAlias = Callable[[Case], list[Variant]]


def as_given(_: Case) -> list[Variant]:
    return [AS_GIVEN]


def hot_variants(case: Case) -> list[Variant]:
    """Those that could be the hottest, in the wire or in the strip."""
    corners = product(
        _sharings(case), _uneven_shares(case) or [()], _surfaces(case), clamps_of(case)
    )
    hot = [Variant("hot", *corner) for corner in corners]
    return [AS_GIVEN, *hot, *_with_the_steepest_steps(case, hot)]


def _with_the_steepest_steps(case: Case, hot: list[Variant]) -> list[Variant]:
    """Under the semi-infinite coupling, the strip peaks just after each step up in the heat.

    Less heat before the step makes that step larger, so a constant resistance may be its worst.
    """
    steps = not case.current.unscaled.constant
    if not steps or case.limits.strip_C is None or "current" not in unknowns_of(case):
        return []
    spiking = (each for each in hot if each.sharing and each.sharing[0] == "semi-infinite")
    return [replace(each, end="steep") for each in spiking]


def cool_variants(case: Case) -> list[Variant]:
    """Those that could be the coolest."""
    if set(unknowns_of(case)) <= {"sharing", "clamp"}:
        return hot_variants(case)  # the resistance has one value, so each sharing has one variant
    surfaces = _surfaces(case)
    if surfaces == ["given", "oxidised"] and case.ambient.sunny and case.wire.surface == "unknown":
        surfaces = ["bright", "oxidised"]  # a bright wire takes least from the job's sun
    corners = product(_sharings(case), [()], surfaces, clamps_of(case))
    return [AS_GIVEN, *(Variant("cool", *corner) for corner in corners)]


def unknowns_of(case: Case) -> tuple[Unknown, ...]:
    """What the set spans."""
    known = case.knowledge
    follows = known.exponent is None and (known.tests or known.measured_at_A or known.library_A)
    spanned: dict[Unknown, Any] = {
        "clamp": len(clamps_of(case)) > 1,
        "current": follows,
        "scatter": known.scatter and not known.tests,
        "shares": _uneven_shares(case),
        "sharing": not known.sharing_calibrated,
        "surface": len(_surfaces(case)) > 1,
        "tests": known.tests,
    }
    return tuple(name for name, varies in spanned.items() if varies)


def film_fraction(case: Case) -> float:
    """k_w/(k_w + k_s): the wire's part of heat that is made in a film between the two."""
    wire = case.wire.material.conductivity(case.start_C)
    under = (case.strip.material_under(contact.offset) for contact in case.contacts)
    strip = min(float(material.conductivity(case.start_C)) for material in under)
    return float(wire / (wire + strip))


def _sharings(case: Case) -> list[Sharing]:
    known, own = case.knowledge, (case.contact.coupling, case.contact.wire_fraction)
    if known.sharing_calibrated:
        return [own]
    fractions = [CONSTRICTION_FRACTION]
    if known.tests or not known.whole_from_bench:
        fractions.append(film_fraction(case))
    return list(dict.fromkeys([own, *product(COUPLINGS, fractions)]))


def _surfaces(case: Case) -> list[Surface]:
    """A contact looks too good if its test is repeated with too little radiation or much sun."""
    tests = case.knowledge.tests
    # A test with a set-up of its own may have had another surface than the one that is stated.
    surfaces = case.wire.surface, case.bar and case.bar.surface
    stated = case.ambient.radiation and "unknown" not in surfaces
    if not tests or (stated and not any(test.set for test in tests)):
        return ["given"]
    in_the_sun = any("sun_w_per_m2" in key_parts(key) for test in tests for key in test.set)
    return ["given", "oxidised", "bright"] if in_the_sun else ["given", "oxidised"]


def _uneven_shares(case: Case) -> list[Values]:
    """A drop fixes only the total, so each contact in turn may be the best of the scatter.

    The others are then the worst, and it takes most of the current and of the heat.
    """
    known, layout = case.knowledge, case.layout
    if known.given != "drop" or known.tests or len(layout.touches) == 1:
        return []
    law = known.library_law
    scatter = (law and law.scatter) or new_copper_on_carbon(COUPLINGS[0])[ELECTRICAL].scatter
    assert scatter is not None
    ratio = scatter.high / scatter.low
    by_strip, by_wire = list(_favoured_strips(case, ratio)), list(_favoured_wires(case, ratio))
    both = product(by_strip or [()], by_wire or [()])
    return [strips + wires for strips, wires in both if strips + wires]


def _favoured_strips(case: Case, ratio: float) -> Iterator[Values]:
    count = len(case.layout.strip_shares)
    if count == 1 or "strip" in case.knowledge.stated_shares:
        return
    symmetric = case.current.left_fraction == 0.5
    for best in range((count + 1) // 2 if symmetric else count):
        shares = ((ratio if n == best else 1) / (ratio + count - 1) for n in range(count))
        yield (("strip.current_fractions", tuple(shares)),)


def _favoured_wires(case: Case, ratio: float) -> Iterator[Values]:
    known, offsets = case.knowledge, case.layout.wire_offsets
    if len(offsets) == 1 or "wire" in known.stated_shares or ELECTRICAL in known.own_second_wire:
        return
    symmetric = offsets[0] == -offsets[1] and not case.strip.inserts and not known.own_second_wire
    for second in (1,) if symmetric else (1, ratio):
        yield (("second_wire.current_fraction", second / (ratio + 1)),)


def varied(case: Case, variant: Variant, inference: Inference) -> Case:
    """The case that the solver takes for one variant. Change its keys before this, not after."""
    if variant == AS_GIVEN:
        return inference.as_given(case)
    shared = _with_sharing(case, variant.sharing)
    values = {key: list(v) if isinstance(v, tuple) else v for key, v in variant.shares}
    job = with_surface(shared.with_values(values) if values else shared, variant.surface)
    if not case.knowledge.tests:
        return _at_an_end(with_clamp(job, variant.clamp), variant.end)
    clamp, evidence = fitting_clamp(shared, variant.surface, variant.clamp, inference)
    evidence = replace(evidence, at_odds=bool(contradictions(case, inference)))
    laws = {"cool": evidence.coolest, "steep": evidence.steepest}
    law, between = laws.get(variant.end, evidence.hottest), margin_between_clamps(clamp)
    factor = 1 / between if variant.end == "cool" else between
    return with_inferred(with_clamp(job, clamp), lambda amperes: factor * law(amperes))


def contradictions(case: Case, inference: Inference) -> list[tuple[int, int]]:
    """Pairs of tests that no variant repeats together. The first of each pair is the hotter."""
    if len(case.knowledge.tests) < 2:
        return []
    common = None
    for evidence in _every_evidence(case, inference):
        common = evidence.conflicts if common is None else common & evidence.conflicts
        if not common:
            break
    return sorted(common or ())


def _every_evidence(case: Case, inference: Inference) -> Iterator[Evidence]:
    for sharing, surface, clamp in product(_sharings(case), _surfaces(case), clamps_of(case)):
        yield fitting_clamp(_with_sharing(case, sharing), surface, clamp, inference)[1]


def _with_sharing(case: Case, sharing: Sharing | None) -> Case:
    """A library's values are looked up again, as each coupling has its own."""
    if sharing is None or sharing == (case.contact.coupling, case.contact.wire_fraction):
        return case
    values = dict(zip(("contact.coupling", "contact.wire_fraction"), sharing, strict=True))
    try:
        return case.with_values(values)
    except InputError:
        # A user's library may serve one coupling only. Its values then stand for both.
        stored = case.to_document()["contact"] | {"by_coupling": []}
        kept = {AREA, THERMAL, ELECTRICAL, "scatter", "library_A", "from_library", "by_coupling"}
        return restated(case, {f"contact.{key}": stored.get(key) for key in kept} | values)


def level_of(case: Case, end: End) -> float:
    """An end of the bench's scatter, as a multiple of the case's own resistance."""
    if not (scatter := case.contact_scatter) or case.knowledge.tests or end == "given":
        return 1.0
    return scatter.low if end == "cool" else max(scatter.high, 1.0)


def _at_an_end(case: Case, end: End) -> Case:
    """Of the level and of the law against the current, for a contact that has no tests."""
    known, layout, level, contacts = case.knowledge, case.layout, level_of(case, end), []
    for wire, contact in enumerate(case.contacts):
        contact = replace(
            contact,
            nominal_resistance=contact.nominal_resistance.scaled(level),
            electrical_resistance=contact.electrical_resistance.scaled(level),
            guessed=True,
        )
        if end in ("hot", "steep") and not (wire and ELECTRICAL in known.own_second_wire):
            contact = _without_untested_force(contact, known)
        known_A = known.known_A(wire, abs(layout.wire_shares[wire]) * max(layout.strip_shares))
        if known_A and end in _LAWS:
            law = _LAWS[end](known_A, known.exponents)
            contact = with_law(contact, law, wire, layout, case.current)
        contacts.append(contact)
    return replace(case, contacts=tuple(contacts))


def _without_untested_force(contact: Contact, known: Knowledge) -> Contact:
    """A library's resistance earns no credit for a force above the greatest that was tested."""
    law, nominal = known.library_law, contact.nominal_resistance
    if known.given != "library" or law is None or contact.force is None:
        return contact
    force_N = contact.force.after(nominal.times)
    credit = np.maximum(law(np.minimum(force_N, law.tested_N[1])) / law(force_N), 1)
    held = replace(nominal, values=nominal.values * credit)
    return replace(contact, nominal_resistance=held, electrical_resistance=held)
