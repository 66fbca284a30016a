"""A wire as fins, with a zone over each strip: isothermal in `1d`, a meshed section in `2.5d`."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from functools import partial

import numpy as np

from fem.arrays import Array
from fem.solver.body import HeatedBody
from fem.solver.current import Current, KnownCurrent, SolvedCurrent
from fem.solver.fields import Field, body_field, mirrored, straight_cells
from fem.solver.medium import Medium
from fem.solver.spaces.quadrature import Quadrature
from fem.solver.spaces.space import Lump, MeshSpace, Space
from fem.solver.system import Link
from fem.standstill.case.case import Case
from fem.standstill.case.parts import Touch
from fem.standstill.drive import CURRENT_SQUARED, SUN
from fem.standstill.geometry import Geometry
from fem.standstill.part import (
    Frame,
    Functional,
    Part,
    Side,
    frames_of,
    node_nearest,
    open_air,
    point_on,
    reference_C,
)
from meshes.tags import numbered


def finned_wires(case: Case, geometry: Geometry) -> Part:
    """Each stretch of a wire's axis meets the zones at its ends at their mean temperature."""
    axis, wire, layout = geometry.axis, case.wire, case.layout
    stretch = np.searchsorted(layout.strip_places, axis.cells.points[0])
    exposed = axis.cells.scaled(wire.shape.convex_perimeter / wire.area)
    zone_of = _lumped_zone if geometry.model == "1d" else _sectioned_zone
    bodies, links, sides = {}, [], {}
    for number, share in enumerate(layout.wire_shares):
        along = (1 - bar_share(case)) * along_the_line(case, share)
        arms = numbered("arms", number)
        zones: dict[float, Functional] = {}
        for touch in (touch for touch in layout.touches if touch.wire == number):
            name = numbered("zone", layout.touches.index(touch))
            zone, side = zone_of(case, geometry, name, touch, *along[touch.strip :][:2])
            bodies[name], mean = zone, (name, zone.space.cells.mean)
            links += [
                Link(mean, (arms, axis.boundary(root).mean)) for root in roots_of(touch.strip)
            ]
            place = layout.strip_places[touch.strip]
            zones[place] = mean
            sides[touch] = side._replace(
                fields=partial(_with_axis, side, axis, arms, along),
                along=partial(_section_mean, axis, arms, zones, case.strip.width, place),
            )
        density = along[stretch] / wire.area
        bodies[arms] = wire_body(case, axis, [exposed], [KnownCurrent(density**2)])
    return Part(bodies, links, sides)


def along_the_line(case: Case, share: float) -> Array:
    """The current in each stretch of a wire with this share. It falls by each strip's share."""
    drawn: Array = np.cumsum([0, *case.layout.strip_shares])
    return share * (case.current.left_fraction - drawn)


def bar_share(case: Case) -> float:
    """Of the current along the line. Wire and bar carry it side by side, by their conductances."""
    if case.bar is None:
        return 0.0
    wire, bar = (
        each.area / float(each.material.resistivity(reference_C(case)))
        for each in (case.wire, case.bar)
    )
    return bar / (wire + bar)


def wire_body(
    case: Case, space: Space, exposed: Sequence[Quadrature], currents: Sequence[Current]
) -> HeatedBody:
    """The sun falls on the wire's breadth, and its heat is spread round the rim."""
    wire = case.wire
    sunlit = wire.shape.breadth * space.cells.measure / wire.area
    return HeatedBody(
        space,
        Medium(space, wire.material),
        case.start_C,
        coolings=open_air(*exposed),
        heatings={SUN: wire.absorptivity * sunlit * exposed[0].mean},
        currents=currents,
        joule_signal=CURRENT_SQUARED,
    )


def open_rim(case: Case, rim: Quadrature) -> Quadrature:
    """The rim, weighted down to the convex outline: a groove's walls shelter each other."""
    shape = case.wire.shape
    sheltered = shape.perimeter - shape.convex_perimeter
    return rim.scaled(1 - sheltered / (shape.perimeter - case.contact.width))


def wire_probes(body: str, contact: Array, mean: Array, top: Array) -> dict[str, tuple[str, Array]]:
    probes = {"wire_contact_C": contact, "wire_mean_C": mean, "wire_top_C": top}
    return {name: (body, probe) for name, probe in probes.items()}


def _lumped_zone(
    case: Case, _: Geometry, name: str, touch: Touch, entering: float, leaving: float
) -> tuple[HeatedBody, Side]:
    wire, length, whole = case.wire, case.strip.width, np.ones(1)
    space = Lump(wire.area * length)
    rim = wire.shape.convex_perimeter * length - case.contact.area
    # As in the thesis, the contact's whole current runs the zone; so does any that passes by.
    squared = touch.share**2 + max(entering * leaving, 0)
    current = KnownCurrent(squared / wire.area**2)
    zone = wire_body(case, space, [space.cells.scaled(rim / space.cells.measure)], [current])
    return zone, Side(
        (name, whole), wire_probes(name, whole, whole, whole), lambda _: None, lambda *_: {}
    )


def _sectioned_zone(
    case: Case, geometry: Geometry, name: str, touch: Touch, entering: float, leaving: float
) -> tuple[HeatedBody, Side]:
    wire, space = case.wire, geometry.section
    # The current arrives evenly through the section, and leaves by the contact.
    resistivity = wire.material.resistivity(reference_C(case))
    unit = SolvedCurrent(space, resistivity, space.cells.mean, space.nodes_on("contact"))
    across = unit.times(touch.share)
    along = KnownCurrent((entering**2 + entering * leaving + leaving**2) / (3 * wire.area**2))
    contact, top = node_nearest(space, 0, 0), node_nearest(space, *wire.shape.top)

    def fields(bodies: Mapping[str, HeatedBody], frames: Sequence[Frame]) -> dict[str, Field]:
        field = body_field(bodies[name], straight_cells(space), across, frames_of(name, frames))
        return {"wire_section": mirrored(field, 0) if wire.shape.symmetric else field}

    probes = wire_probes(name, contact, space.cells.mean, top)
    side = Side(
        (name, space.boundary("contact").mean),
        probes,
        lambda T: unit.power_at(wire.material.resistivity(T)),
        fields,
    )
    rim = open_rim(case, space.boundary("rim"))
    return wire_body(case, space, [rim], [across, along]), side


def _section_mean(
    axis: MeshSpace,
    arms: str,
    zones: Mapping[float, Functional],
    zone_length: float,
    contact: float,
    distance: float,
) -> Functional:
    """A zone has one mean along its whole length."""
    x = contact + distance
    for place, mean in zones.items():
        if abs(x - place) <= zone_length / 2:
            return mean
    return arms, point_on(axis, x)


def roots_of(strip: int) -> tuple[str, str]:
    return numbered("left_root", strip), numbered("right_root", strip)


def _with_axis(
    zone: Side,
    axis: MeshSpace,
    name: str,
    along: Array,
    bodies: Mapping[str, HeatedBody],
    frames: Sequence[Frame],
) -> dict[str, Field]:
    return {
        "wire_axis": axis_field(axis, name, along, bodies, frames),
        **zone.fields(bodies, frames),
    }


def axis_field(
    axis: MeshSpace,
    name: str,
    along: Array,
    bodies: Mapping[str, HeatedBody],
    frames: Sequence[Frame],
) -> Field:
    """Each stretch has its own potential, which is zero at the zone before it, or else after it."""
    arms, roots = bodies[name], [roots_of(strip) for strip in range(len(along) - 1)]
    tips = axis.nodes_on("ends")
    fed = np.zeros(axis.size)
    fed[[tips[0], *(axis.nodes_on(left)[0] for left, _ in roots[1:]), tips[1]]] = (
        along[0],
        *-along[1:],
    )
    grounded = axis.nodes_on(roots[0][0], *(right for _, right in roots))
    current = SolvedCurrent(axis, arms.medium.resistivity(arms.start_C), fed, grounded)
    field = body_field(arms, straight_cells(axis), current, frames_of(name, frames))
    cells = np.r_[field.cells, [axis.nodes_on(*pair) for pair in roots]]
    return replace(field, cells=cells)
