"""The wires and the strips, joined by their contacts."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field, replace
from functools import partial

from fem.errors import InputError, warn_of
from fem.memo import Memo
from fem.solver.body import HeatedBody
from fem.solver.krylov import Projected, krylov_shifts, project_bodies, rounded_h
from fem.solver.modal_path import integrate_modes
from fem.solver.modes import Modes, find_modes, reducible
from fem.solver.span import Span
from fem.solver.stepper import Stepper
from fem.solver.system import Link, System
from fem.solver.timeline import Timeline
from fem.standstill.air import Coefficient, Coefficients, air_around
from fem.standstill.case.case import Case
from fem.standstill.drive import CONTACT_POWER, PARTITION, THERMAL_RESISTANCE
from fem.standstill.geometry import Geometry
from fem.standstill.part import Part, Side
from fem.standstill.solids import check_solids, solid_strip, solid_wire
from fem.standstill.strip import plane_strips
from fem.standstill.wire import finned_wires
from meshes.tags import numbered

_MANY_CHANGES = 2000


@dataclass(frozen=True)
class Store:
    """What one case leaves for the next. Each stage's key holds all that the stage depends on."""

    geometries: Memo[Geometry] = field(default_factory=partial(Memo, 2))
    parts: Memo[dict[str, Part]] = field(default_factory=partial(Memo, 2))
    projections: Memo[dict[str, Projected]] = field(default_factory=partial(Memo, 8))
    modes: Memo[Modes] = field(default_factory=partial(Memo, 1))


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

    def integration(self, timeline: Timeline) -> str:
        wanted, linear = self.case.solver.integration, reducible(self.system, timeline)
        if wanted == "reduced" and not linear:
            raise InputError(
                f"{self.case.origin}: solver.integration: 'reduced' needs constant properties, "
                "h and thermal resistance, and no radiation. Use 'auto'."
            )
        return "reduced" if linear and wanted != "stepper" else "stepper"

    def spans(self, timeline: Timeline) -> Iterator[Span]:
        solver = self.case.solver
        if self.integration(timeline) == "stepper":
            if len(timeline.landings) > _MANY_CHANGES:
                warn_of([_slow(len(timeline.landings))])
            # Along a ramp the steps' errors all have one sign, and add up.
            tolerance = solver.tolerance / (4 if self.case.current.amperes.linear else 1)
            return Stepper(self.system, timeline, tolerance).steps(solver.substeps)
        return integrate_modes(self._modes(timeline), timeline)

    def _modes(self, timeline: Timeline) -> Modes:
        system, store, contact = self.system, self.store, self.case.contact
        shifts = krylov_shifts(*timeline.scales, self.case.solver.tolerance)
        hs = self.air.wire, self.air.strip
        basis = (
            *self.parts.values(),
            contact.wire_fraction,
            contact.coupling,
            self.case.ambient.sunny,
            shifts.tobytes(),
            *map(rounded_h, hs),
        )

        def find() -> Modes:
            projected = store.projections.get(basis, lambda: project_bodies(system, shifts))
            return find_modes(system, projected, shifts[0], timeline.lags)

        lags = (
            array.tobytes() for lag in timeline.lags.values() for array in (lag.rates, lag.weights)
        )
        return store.modes.get((basis, hs, system.resistances({}).tobytes(), *lags), find)


def _slow(changes: int) -> str:
    return f"The case steps through each of {changes:,} changes, some tens a second."


def parts_of(case: Case, store: Store) -> dict[str, Part]:
    geometry = Geometry.of(case)
    geometry = store.geometries.get(geometry, lambda: geometry)
    constant = all(each.constant for each in (case.wire.material, *case.strip.materials.values()))
    start = None if constant else case.start_C
    key = geometry, case.wire, case.strip, case.layout, case.current.left_fraction, start
    return store.parts.get(key, lambda: _parts(case, geometry))


def build_model(case: Case, store: Store) -> StandstillModel:
    air, parts = air_around(case), parts_of(case, store)
    bodies = {
        name: _in_the_air(body, h, case)
        for part, h in ((parts["wire"], air.wire), (parts["strip"], air.strip))
        for name, body in part.bodies.items()
    }
    links = [*_join(case, parts, bodies), *parts["wire"].links, *parts["strip"].links]
    return StandstillModel(case, air, parts, System(bodies, links), store)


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
        tau = contact.wire_fraction
        for (name, patch), share, sign in ((wire, tau, 1), (strip, 1 - tau, -1)):
            heatings = {numbered(CONTACT_POWER, touch.wire): share * touch.share**2 * patch}
            if contact.coupling == "semi-infinite":
                heatings[numbered(PARTITION, touch.wire)] = sign * touch.share**2 * patch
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
