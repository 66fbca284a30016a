"""A rigid bar: a second fin beside each wire, with a zone of its own over each strip."""

from collections.abc import Mapping, Sequence

import numpy as np

from fem.arrays import Array
from fem.solver.body import HeatedBody
from fem.solver.current import KnownCurrent
from fem.solver.fields import Field
from fem.solver.medium import Medium
from fem.solver.spaces.space import Lump, MeshSpace, Space
from fem.solver.system import Link
from fem.standstill.case.case import Case
from fem.standstill.case.parts import Touch
from fem.standstill.drive import CURRENT_SQUARED, SUN
from fem.standstill.geometry import Geometry
from fem.standstill.part import Frame, Functional, Part, open_air
from fem.standstill.wire import along_the_line, axis_field, bar_share, roots_of
from meshes.tags import numbered


def finned_bars(case: Case, geometry: Geometry) -> Part:
    """The bar has the wire's nodes. The clamp joins each to its twin, over that node's length."""
    assert case.bar
    bar, layout, length = case.bar, case.layout, case.strip.width
    axis = MeshSpace(geometry.axis.mesh, geometry.order, extent=bar.area)
    stretch = np.searchsorted(layout.strip_places, axis.cells.points[0])
    lengths, nodes, whole = axis.cells.load(1 / bar.area), np.eye(axis.size), np.ones(1)
    wire_mean = whole if geometry.model == "1d" else geometry.section.cells.mean
    currents = [bar_share(case) * along_the_line(case, share) for share in layout.wire_shares]
    bodies, links = {}, []
    clamps: list[tuple[Functional, Functional, float]] = []
    for number, along in enumerate(currents):
        arms, held = numbered("bar arms", number), numbered("arms", number)
        bodies[arms] = _bar_body(case, axis, along[stretch] ** 2)
        clamps += [
            ((held, n), (arms, n), float(own)) for n, own in zip(nodes, lengths, strict=True)
        ]
    for number, touch in enumerate(layout.touches):
        zone, arms = numbered("bar zone", number), numbered("bar arms", touch.wire)
        entering, leaving = currents[touch.wire][touch.strip :][:2]
        mean_square = (entering**2 + entering * leaving + leaving**2) / 3
        bodies[zone] = _bar_body(case, Lump(bar.area * length), mean_square)
        links += [
            Link((zone, whole), (arms, axis.boundary(end).mean)) for end in roots_of(touch.strip)
        ]
        clamps.append(((numbered("zone", number), wire_mean), (zone, whole), length))

    def probes(touch: Touch) -> dict[str, Functional]:
        return {"bar_contact_C": (numbered("bar zone", layout.touches.index(touch)), whole)}

    def fields(
        touch: Touch, solved: Mapping[str, HeatedBody], frames: Sequence[Frame]
    ) -> dict[str, Field]:
        arms = numbered("bar arms", touch.wire)
        return {"bar_axis": axis_field(axis, arms, currents[touch.wire], solved, frames)}

    return Part(bodies, links, {}, clamps, probes, fields)


def _bar_body(case: Case, space: Space, squared_share: Array | float) -> HeatedBody:
    assert case.bar
    bar, per_metre = case.bar, space.cells.scaled(1 / case.bar.area)
    return HeatedBody(
        space,
        Medium(space, bar.material),
        case.start_C,
        coolings=open_air(per_metre.scaled(bar.perimeter)),
        heatings={SUN: per_metre.load(bar.absorptivity * bar.breadth)},
        currents=[KnownCurrent(squared_share / bar.area**2)],
        joule_signal=CURRENT_SQUARED,
    )
