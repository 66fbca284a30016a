"""The wire and the strip, joined by their contact."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace

from fem.conduction.modes import find_modes, reducible
from fem.conduction.reduced import integrate_modes
from fem.conduction.reduction import krylov_shifts
from fem.conduction.span import Span
from fem.conduction.stepper import Stepper
from fem.conduction.system import Link, System
from fem.conduction.timeline import Timeline
from fem.errors import InputError
from fem.inputs.case import Case
from fem.standstill.air import Air, air_around
from fem.standstill.drive import CONTACT_POWER, PARTITION, THERMAL_RESISTANCE, shortest_time
from fem.standstill.part import Part
from fem.standstill.strip import plane_strip
from fem.standstill.wire import lumped_wire, sectioned_wire

_WIRES = {"1d": lumped_wire, "2.5d": sectioned_wire}


@dataclass(frozen=True)
class Model:
    case: Case
    air: Air
    parts: Mapping[str, Part]
    """`wire` and `strip`."""
    system: System
    """With the finite coupling, its first link is the contact."""

    def integration(self, timeline: Timeline) -> str:
        wanted, linear = self.case.solver.integration, reducible(self.system, timeline)
        if wanted == "reduced" and not linear:
            raise InputError(
                f"{self.case.origin}: solver.integration: 'reduced' needs constant properties, "
                "h and thermal resistance, and no radiation. Use 'auto'."
            )
        return "reduced" if linear and wanted != "stepper" else "stepper"

    def spans(self, timeline: Timeline) -> Iterator[Span]:
        if self.integration(timeline) == "stepper":
            solver = self.case.solver
            return Stepper(self.system, timeline, solver.tolerance).steps(solver.substeps)
        shifts = krylov_shifts(
            shortest_time(timeline.times), timeline.times[-1], self.case.solver.tolerance
        )
        return integrate_modes(find_modes(self.system, shifts), timeline)


def build_model(case: Case, timeline: Timeline) -> Model:
    air, contact = air_around(case, timeline), case.contact
    wire, strip = _WIRES[case.solver.model](case, air.wire), plane_strip(case, air.strip)
    bodies, links = {**wire.bodies, **strip.bodies}, [*wire.links, *strip.links]
    tau = contact.wire_fraction
    for (name, patch), share, sign in ((wire.patch, tau, 1), (strip.patch, 1 - tau, -1)):
        heatings = {**bodies[name].heatings, CONTACT_POWER: share * patch}
        if contact.coupling == "semi-infinite":
            heatings[PARTITION] = sign * patch
        bodies[name] = replace(bodies[name], heatings=heatings)
    if contact.coupling == "finite":
        resistance = contact.thermal_resistance
        given = resistance.first if resistance.constant else THERMAL_RESISTANCE
        links.insert(0, Link(wire.patch, strip.patch, given))
    return Model(case, air, {"wire": wire, "strip": strip}, System(bodies, links))
