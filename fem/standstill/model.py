"""A case as a list of conductors, and the links that join them into one system."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from functools import partial
from math import ceil, log

import numpy as np

from fem.errors import InputError
from fem.memo import Memo
from fem.solver import terms
from fem.solver.body import HeatedBody
from fem.solver.system import Link, System
from fem.solver.time.reduced.krylov import krylov_shifts, rounded_h
from fem.solver.time.reduced.reduction import Reduction
from fem.solver.time.timeline import Timeline
from fem.standstill.air import Coefficient, Coefficients, air_around
from fem.standstill.bar import finned_bars
from fem.standstill.case.case import Case
from fem.standstill.drive import (
    AIR,
    CONTACT_POWER,
    PARTITION,
    SKIPPED,
    THERMAL_RESISTANCE,
    WIND,
    skips_cycles,
)
from fem.standstill.geometry import Geometry
from fem.standstill.part import Part, Side, reference_C
from fem.standstill.solids import check_solids, solid_strip, solid_wire
from fem.standstill.strip import plane_strips
from fem.standstill.wire import finned_wires
from meshes.tags import numbered

_ROOM_FOR_SMALL_MODELS = 6

# What meshes each of a case's conductors.
_PLANE_BUILDERS = {"wire": finned_wires, "strip": plane_strips, "bar": finned_bars}
_SOLID_BUILDERS = {"wire": solid_wire, "strip": solid_strip}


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
    """By conductor: its meshed bodies, and the links among them or to another conductor's."""
    system: System
    """With the finite coupling, its first links are the contacts."""
    store: Store

    @property
    def sides(self) -> dict[str, Side]:
        """Of the conductors that meet at the contact which histories and maps follow."""
        touch = self.case.leading_touch
        return {name: part.sides[touch] for name, part in self.parts.items() if part.sides}

    def resistance(self, conductor: str) -> float | None:
        """Its own, under that contact, at the starting temperature."""
        side = self.sides.get(conductor)
        return side.resistance(self.case.start_C) if side else None

    def reduction(self, timeline: Timeline) -> Reduction:
        case, tolerance = self.case, self.case.solver.tolerance
        shifts = krylov_shifts(*timeline.scales, tolerance)
        key = (
            *self.parts.values(),
            case.ambient.sunny,
            shifts.tobytes(),
            tolerance,
            highest_h := _highest_h(case, self.air),
            *(None if callable(h) else rounded_h(h) for h in self.air.h.values()),
        )

        def built() -> Reduction:
            # Always for one sharing, so that a result does not depend on which came first.
            system = _system(_evenly_shared(case), self.parts, self.air)
            return Reduction(system, shifts, reference_C(case), highest_h, tolerance)

        def serving() -> Reduction:
            return self.store.reductions.get(key, built, room=_room(case)).serving(self.system)

        heats = tuple(map(case.heat_share, case.layout.touches))
        sharing = case.contact.wire_fraction, case.contact.coupling, heats
        further = case.bar and case.bar.clamp, skips_cycles(case)
        return self.store.shared_reductions.get((key, sharing, further), serving, room=_room(case))


def _evenly_shared(case: Case) -> Case:
    """It heats both sides of each contact, so a basis built for it serves any sharing."""
    contacts = (
        replace(each, coupling="finite", wire_fraction=0.5, strip_factors=())
        for each in case.contacts
    )
    return replace(case, contacts=tuple(contacts))


def is_linear(case: Case) -> bool:
    """Whether the reduced path solves it with no iteration, and so as a smooth function."""
    ambient, materials = case.ambient, [each.solid.material for each in case.conductors]
    materials += case.strip.materials.values()
    return (
        all(material.constant for material in materials)
        and (ambient.h is not None or ambient.frozen)
        and not ambient.radiation
        and all(contact.thermal_resistance.constant for contact in case.contacts)
    )


def _highest_h(case: Case, air: Coefficients) -> float:
    """The h of the strongest wind, to a factor of 4. Zero where a basis for calm air serves."""
    ambient = case.ambient
    strip_h = air.h["strip"]
    if not callable(strip_h) or not (ambient.radiation or ambient.wind.values.any()):
        return 0.0
    strongest = {AIR: case.start_C, WIND: float(ambient.wind.values.max())}
    h = float(strip_h(np.array(case.start_C + 100), strongest))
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
        *(each.solid for each in case.conductors),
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
        name: _in_the_air(body, air.h[conductor], case)
        for conductor, part in parts.items()
        for name, body in part.bodies.items()
    }
    contacts = _join(case, parts, bodies)
    own = (link for part in parts.values() for link in part.links)
    clamp = case.bar.clamp if case.bar else 0.0
    clamps = (Link(a, b, 1 / (clamp * length)) for p in parts.values() for a, b, length in p.clamps)
    return System(bodies, [*contacts, *own, *clamps])


def _parts(case: Case, geometry: Geometry) -> dict[str, Part]:
    if geometry.model == "3d":
        check_solids(case, geometry)
    builders = _SOLID_BUILDERS if geometry.model == "3d" else _PLANE_BUILDERS
    return {each.name: builders[each.name](case, geometry) for each in case.conductors}


def _in_the_air(body: HeatedBody, h: Coefficient, case: Case) -> HeatedBody:
    # A solved current remembers its last paths, so each run has a copy of its own.
    currents = [current.times(1.0) for current in body.currents]
    coolings = [replace(cooling, h=h) for cooling in body.coolings]
    # With no sun, its loads would only widen the reduced basis.
    heatings = body.heatings if case.ambient.sunny else {}
    sunlit = {signal: terms.source(load) for signal, load in heatings.items()}
    return replace(
        body, start_C=case.start_C, heatings=sunlit, coolings=coolings, currents=currents
    )


def _join(case: Case, parts: Mapping[str, Part], bodies: dict[str, HeatedBody]) -> list[Link]:
    """Add each contact's heat to the bodies, and return the links that the coupling needs."""
    links = []
    for touch in case.layout.touches:
        contact = case.contacts[touch.wire]
        wire, strip = (parts[name].sides[touch].patch for name in ("wire", "strip"))
        tau, crossing = terms.finite_coupling(contact.wire_fraction)
        heat = terms.source(case.heat_share(touch))
        for (name, patch), share, sign in ((wire, tau, 1), (strip, 1 - tau, -1)):
            heatings = {numbered(CONTACT_POWER, touch.wire): share * heat * patch}
            if contact.coupling == "semi-infinite":
                heatings[numbered(PARTITION, touch.wire)] = sign * heat * patch
            if contact.coupling == "semi-infinite" and skips_cycles(case):
                heatings[numbered(SKIPPED, touch.wire)] = sign * heat * patch
            bodies[name] = replace(bodies[name], heatings={**bodies[name].heatings, **heatings})
        if contact.coupling == "finite":
            given, signal = contact.thermal_resistance, numbered(THERMAL_RESISTANCE, touch.wire)
            links.append(Link(wire, strip, given.first / crossing if given.constant else signal))
    return links


def own_resistance(case: Case, parts: Mapping[str, Part]) -> float:
    """The wire's and the strip's, under the contact, at the starting temperature."""
    sides = (part.sides[case.leading_touch] for part in parts.values() if part.sides)
    return sum(side.resistance(case.start_C) or 0.0 for side in sides)


def net_of_the_bodies(case: Case, parts: Mapping[str, Part]) -> Case:
    """With the bodies' own resistance taken off the contact's. Its document is left as it was."""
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
