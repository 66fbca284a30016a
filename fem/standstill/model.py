"""The wires and the strips, joined by their contacts."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field, replace
from functools import partial
from math import ceil, log

import numpy as np

from fem.arrays import Array
from fem.errors import InputError, warn_of
from fem.memo import Memo
from fem.solver.body import HeatedBody
from fem.solver.krylov import krylov_shifts, rounded_h
from fem.solver.reduction import Reduction, reducible
from fem.solver.relaxation import Relaxation
from fem.solver.span import Span
from fem.solver.stepper import Stepper
from fem.solver.system import Link, System
from fem.solver.timeline import Timeline
from fem.standstill.air import Coefficient, Coefficients, air_around
from fem.standstill.case.case import Case
from fem.standstill.drive import AIR, CONTACT_POWER, PARTITION, THERMAL_RESISTANCE, WIND
from fem.standstill.geometry import Geometry
from fem.standstill.part import Part, Side, reference_C
from fem.standstill.solids import check_solids, solid_strip, solid_wire
from fem.standstill.strip import plane_strips
from fem.standstill.wire import finned_wires
from meshes.tags import numbered

_MANY_CHANGES = 2000
_ROOM_FOR_SMALL_MODELS = 6


@dataclass(frozen=True)
class Store:
    """What one case leaves for the next. Each stage's key holds all that the stage depends on."""

    geometries: Memo[Geometry] = field(default_factory=partial(Memo, 2))
    parts: Memo[dict[str, Part]] = field(default_factory=partial(Memo, 2))
    reductions: Memo[Reduction] = field(default_factory=partial(Memo, 8))
    shared_reductions: Memo[Reduction] = field(default_factory=partial(Memo, 8))
    """Those of `reductions`, each for one sharing of the heat."""


@dataclass(frozen=True)
class StandstillModel:
    case: Case
    air: Coefficients
    parts: Mapping[str, Part]
    """`wire` and `strip`."""
    system: System
    """With the finite coupling, its first links are the contacts."""
    store: Store

    def side(self, part: str) -> Side:
        """At the contact that histories and maps follow."""
        return self.parts[part].sides[self.case.leading_touch]

    def spans(self, timeline: Timeline, ceilings: Mapping[str, float]) -> Iterator[Span]:
        """By the reduced path wherever it serves. `ceilings` are the rises that end each part."""
        solver, system = self.case.solver, self.system
        if solver.integration == "reduced" and not reducible(system):
            raise InputError(
                f"{self.case.origin}: solver.integration: 'reduced' needs a constant conductivity, "
                "density and specific heat. Use 'auto'."
            )
        if solver.integration == "stepper" or not reducible(system):
            return self._stepped(timeline, 0.0, np.zeros(system.size))
        by_body = [ceilings[name] for name, part in self.parts.items() for _ in part.bodies]
        relaxation = Relaxation(
            system, self._reduction(timeline), timeline, solver.tolerance, by_body
        )
        return relaxation.spans(solver.substeps, otherwise=partial(self._stepped, timeline))

    def _stepped(self, timeline: Timeline, start: float, state: Array) -> Iterator[Span]:
        solver, changes = self.case.solver, int(np.sum(timeline.landings >= start))
        if changes > _MANY_CHANGES:
            warn_of([_slow(self.case, start, changes)])
        # Along a ramp the steps' errors all have one sign, and add up.
        tolerance = solver.tolerance / (4 if self.case.current.amperes.linear else 1)
        return Stepper(self.system, timeline, tolerance, state, start).steps(solver.substeps)

    def _reduction(self, timeline: Timeline) -> Reduction:
        case, tolerance = self.case, self.case.solver.tolerance
        shifts = krylov_shifts(*timeline.scales, tolerance)
        key = (
            *self.parts.values(),
            case.ambient.sunny,
            shifts.tobytes(),
            tolerance,
            highest_h := _highest_h(case, self.air),
            *(None if callable(h) else rounded_h(h) for h in (self.air.wire, self.air.strip)),
        )

        def built() -> Reduction:
            # Always for one sharing, so that a result does not depend on which came first.
            system = _system(_evenly_shared(case), self.parts, self.air)
            return Reduction(system, shifts, reference_C(case), highest_h, tolerance)

        def serving() -> Reduction:
            return self.store.reductions.get(key, built, room=_room(case)).serving(self.system)

        heats = tuple(map(case.heat_share, case.layout.touches))
        sharing = case.contact.wire_fraction, case.contact.coupling, heats
        return self.store.shared_reductions.get((key, sharing), serving, room=_room(case))


def _evenly_shared(case: Case) -> Case:
    """It heats both sides of each contact, so a basis built for it serves any sharing."""
    contacts = (
        replace(each, coupling="finite", wire_fraction=0.5, strip_factors=())
        for each in case.contacts
    )
    return replace(case, contacts=tuple(contacts))


def _slow(case: Case, start: float, changes: int) -> str:
    if case.solver.integration == "stepper":
        cause = "That is what solver.integration asks for: 'auto' is far quicker"
    elif start:
        cause = "The reduced path could not hold its error there, as happens near a melt"
    else:
        cause = "The reduced path does not take a conductivity or a heat capacity that varies"
    return f"From {start:g} s the case steps through each of {changes:,} changes, slowly. {cause}."


def is_linear(case: Case) -> bool:
    """Whether the reduced path solves it with no iteration, and so as a smooth function."""
    ambient, materials = case.ambient, (case.wire.material, *case.strip.materials.values())
    return (
        all(material.constant for material in materials)
        and (ambient.h is not None or ambient.frozen)
        and not ambient.radiation
        and all(contact.thermal_resistance.constant for contact in case.contacts)
    )


def _highest_h(case: Case, air: Coefficients) -> float:
    """In the strongest wind, rounded to a factor of 4. Zero where a basis for calm air serves."""
    ambient = case.ambient
    if not callable(air.strip) or not (ambient.radiation or ambient.wind.values.any()):
        return 0.0
    strongest = {AIR: case.start_C, WIND: float(ambient.wind.values.max())}
    h = float(air.strip(np.array(case.start_C + 100), strongest))
    return 40.0 * 4.0 ** max(ceil(log(h / 40, 4)), 0)


def _room(case: Case) -> int:
    """A case's variants take many models in turn. Those on a coarse plane mesh can all be kept."""
    small = case.solver.model != "3d" and case.solver.level <= 1
    return _ROOM_FOR_SMALL_MODELS if small else 1


def parts_of(case: Case, store: Store) -> dict[str, Part]:
    geometry = Geometry.of(case)
    geometry = store.geometries.get(geometry, lambda: geometry)
    key = (
        geometry,
        case.wire,
        case.strip,
        case.layout,
        case.current.left_fraction,
        reference_C(case),
    )
    return store.parts.get(key, lambda: _parts(case, geometry), room=_room(case))


def build_model(case: Case, store: Store) -> StandstillModel:
    air, parts = air_around(case), parts_of(case, store)
    return StandstillModel(case, air, parts, _system(case, parts, air), store)


def _system(case: Case, parts: Mapping[str, Part], air: Coefficients) -> System:
    bodies = {
        name: _in_the_air(body, h, case)
        for part, h in ((parts["wire"], air.wire), (parts["strip"], air.strip))
        for name, body in part.bodies.items()
    }
    links = [*_join(case, parts, bodies), *parts["wire"].links, *parts["strip"].links]
    return System(bodies, links)


def _parts(case: Case, geometry: Geometry) -> dict[str, Part]:
    if geometry.model == "3d":
        check_solids(case, geometry)
        return {"wire": solid_wire(case, geometry), "strip": solid_strip(case, geometry)}
    return {"wire": finned_wires(case, geometry), "strip": plane_strips(case, geometry)}


def _in_the_air(body: HeatedBody, h: Coefficient, case: Case) -> HeatedBody:
    # A solved current remembers its last paths, so each run has a copy of its own.
    currents = [current.times(1.0) for current in body.currents]
    coolings = [replace(cooling, h=h) for cooling in body.coolings]
    sunlit = body.heatings if case.ambient.sunny else {}  # which would only widen the basis
    return replace(
        body, start_C=case.start_C, heatings=sunlit, coolings=coolings, currents=currents
    )


def _join(case: Case, parts: Mapping[str, Part], bodies: dict[str, HeatedBody]) -> list[Link]:
    """Add each contact's heat to the bodies, and return the links that the coupling needs."""
    links = []
    for touch in case.layout.touches:
        contact = case.contacts[touch.wire]
        wire, strip = (parts[name].sides[touch].patch for name in ("wire", "strip"))
        tau, heat = contact.wire_fraction, case.heat_share(touch)
        for (name, patch), share, sign in ((wire, tau, 1), (strip, 1 - tau, -1)):
            heatings = {numbered(CONTACT_POWER, touch.wire): share * heat * patch}
            if contact.coupling == "semi-infinite":
                heatings[numbered(PARTITION, touch.wire)] = sign * heat * patch
            bodies[name] = replace(bodies[name], heatings={**bodies[name].heatings, **heatings})
        if contact.coupling == "finite":
            resistance, signal = (
                contact.thermal_resistance,
                numbered(THERMAL_RESISTANCE, touch.wire),
            )
            links.append(Link(wire, strip, resistance.first if resistance.constant else signal))
    return links


def own_resistance(case: Case, parts: Mapping[str, Part]) -> float:
    """The wire's and the strip's, under the contact, at the starting temperature."""
    return sum(
        part.sides[case.leading_touch].resistance(case.start_C) or 0.0 for part in parts.values()
    )


def net_of_the_bodies(case: Case, parts: Mapping[str, Part]) -> Case:
    """For the solver alone: its document still holds the measured value."""
    place, given = f"{case.origin}: contact.subtract_bodies", case.contact.electrical_resistance
    if len(case.layout.touches) > 1:
        raise InputError(f"{place}: serves one wire on one strip. Subtract by hand for more.")
    own = own_resistance(case, parts)
    if own > given.values.min() and not case.contact.guessed:
        raise InputError(
            f"{place}: the bodies alone have {own * 1e3:.3g} mΩ, more than the contact's "
            f"{given.values.min() * 1e3:.3g} mΩ. Check the contact's area and its length."
        )
    net = replace(given, values=np.maximum(given.values - own, 0))
    return replace(case, contacts=(replace(case.contact, electrical_resistance=net),))
