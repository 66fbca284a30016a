"""The wire as two arms and a contact zone: isothermal in `1d`, a meshed section in `2.5d`."""

from collections.abc import Sequence
from dataclasses import replace
from math import pi

import numpy as np

from fem.arrays import Array
from fem.conduction.body import Body, Cooling
from fem.conduction.current import Current, KnownCurrent, SolvedCurrent
from fem.conduction.medium import Medium
from fem.conduction.nodal import Field, body_field, mirrored, straight_cells
from fem.conduction.quadrature import Quadrature
from fem.conduction.space import Lump, MeshSpace, Space
from fem.conduction.system import Link
from fem.inputs.case import Case
from fem.standstill.air import Coefficient
from fem.standstill.drive import AIR_RISE, CURRENT_SQUARED, SUN
from fem.standstill.geometry import axis_of, section_of
from fem.standstill.part import Frame, Part, frames_of, node_nearest


def lumped_wire(case: Case, h: Coefficient) -> Part:
    wire, zone_length = case.wire, case.strip.width
    space = Lump(wire.area * zone_length)
    rim = 2 * pi * wire.radius * zone_length - case.contact.area
    exposed = space.cells.scaled(rim / space.cells.measure)
    zone = _wire_body(case, space, exposed, h, [KnownCurrent(1 / wire.area**2)])
    whole = np.ones(1)
    return _with_arms(case, h, zone, patch=whole, contact=whole, top=whole)


def sectioned_wire(case: Case, h: Coefficient) -> Part:
    wire, left = case.wire, case.current.left_fraction
    space = MeshSpace(section_of(case), case.solver.order, extent=2 * case.strip.width)
    # The current arrives evenly through the section, and leaves by the contact.
    resistivity = wire.material.resistivity(np.asarray(case.start_C))
    across = SolvedCurrent(space, resistivity, space.cells.mean, space.nodes_on("contact"))
    along = KnownCurrent((left**2 - left * (1 - left) + (1 - left) ** 2) / (3 * wire.area**2))
    zone = _wire_body(case, space, space.boundary("rim"), h, [across, along])
    part = _with_arms(
        case,
        h,
        zone,
        patch=space.boundary("contact").mean,
        contact=node_nearest(space, 0, 0),
        top=node_nearest(space, 0, 2 * wire.radius),
    )

    def fields(frames: Sequence[Frame]) -> dict[str, Field]:
        section = body_field(zone, straight_cells(space), across, frames_of("zone", frames))
        return {**part.fields(frames), "wire_section": mirrored(section, 0)}

    return replace(part, resistance=across.power, fields=fields)


def _wire_body(
    case: Case, space: Space, exposed: Quadrature, h: Coefficient, currents: Sequence[Current]
) -> Body:
    """The sun falls on the diameter, and its heat is spread round the rim."""
    wire = case.wire
    sunlit = 2 * wire.radius * space.cells.measure / wire.area
    return Body(
        space,
        Medium(space, wire.material),
        case.start_C,
        coolings=[Cooling(exposed, h, AIR_RISE)],
        heatings={SUN: wire.absorptivity * sunlit * exposed.mean},
        currents=currents,
        joule_signal=CURRENT_SQUARED,
    )


def _with_arms(
    case: Case, h: Coefficient, zone: Body, *, patch: Array, contact: Array, top: Array
) -> Part:
    """Join an arm to each side of the zone, at the zone's mean temperature."""
    wire, left = case.wire, case.current.left_fraction
    space = MeshSpace(axis_of(case), case.solver.order, extent=wire.area)
    share = np.where(space.cells.points[0] < 0, left, 1 - left)
    exposed = space.cells.scaled(2 * pi * wire.radius / wire.area)
    arms = _wire_body(case, space, exposed, h, [KnownCurrent((share / wire.area) ** 2)])
    mean = zone.space.cells.mean
    roots = ("left_root", "right_root")

    def fields(frames: Sequence[Frame]) -> dict[str, Field]:
        ends = space.boundary("ends")
        fed = ends.load(np.where(ends.points[0] < 0, left, 1 - left) / wire.area)
        resistivity = arms.medium.resistivity(case.start_C)
        current = SolvedCurrent(space, resistivity, fed, space.nodes_on(*roots))
        field = body_field(arms, straight_cells(space), current, frames_of("arms", frames))
        return {"wire_axis": replace(field, cells=np.r_[field.cells, [space.nodes_on(*roots)]])}

    probes = {"wire_contact_C": contact, "wire_mean_C": mean, "wire_top_C": top}
    return Part(
        bodies={"zone": zone, "arms": arms},
        links=[Link(("zone", mean), ("arms", space.boundary(root).mean)) for root in roots],
        patch=("zone", patch),
        probes={name: ("zone", probe) for name, probe in probes.items()},
        resistance=None,
        fields=fields,
    )
