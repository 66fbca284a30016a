"""A strip in two dimensions, length × height. Its two side faces cool it as a sink."""

from collections.abc import Mapping, Sequence
from functools import partial

import numpy as np

from fem.solver.body import HeatedBody
from fem.solver.current import SolvedCurrent
from fem.solver.fields import Field, body_field, mirrored, straight_cells
from fem.solver.medium import Medium
from fem.solver.spaces.space import Space
from fem.standstill.case.case import Case
from fem.standstill.drive import CURRENT_SQUARED, SUN
from fem.standstill.geometry import Geometry
from fem.standstill.part import Frame, Part, Side, frames_of, node_nearest, open_air, reference_C
from meshes.tags import numbered


def strip_medium(case: Case, space: Space) -> Medium:
    return Medium(space, case.strip.materials if case.strip.inserts else case.strip.material)


def plane_strips(case: Case, geometry: Geometry) -> Part:
    """The base is one conductor. In bridging the wires' currents cancel, so none leaves by it."""
    strip, layout, space = case.strip, case.layout, geometry.strip
    medium = strip_medium(case, space)
    patches = [space.boundary(numbered("contact", n)).mean for n in range(len(case.contacts))]
    injected = np.dot(layout.wire_shares, patches)
    unit = SolvedCurrent(
        space, medium.resistivity(reference_C(case)), injected, space.nodes_on("base")
    )
    exposed = space.boundary("top", "base", "ends") + space.cells.scaled(2 / strip.width)
    sunlit = {SUN: space.boundary("top").load(strip.absorptivity)}

    def fields(
        name: str, share: float, bodies: Mapping[str, HeatedBody], frames: Sequence[Frame]
    ) -> dict[str, Field]:
        cells, current = straight_cells(space), unit.times(share)
        field = body_field(bodies[name], cells, current, frames_of(name, frames))
        return {"strip": mirrored(field, 0) if geometry.strip_is_half else field}

    bodies, sides = {}, {}
    for touch in layout.touches:
        name, share = numbered("strip", touch.strip), layout.strip_shares[touch.strip]
        currents, coolings = [unit.times(share)], open_air(exposed)
        bodies[name] = HeatedBody(
            space, medium, case.start_C, coolings, sunlit, currents, CURRENT_SQUARED
        )
        offset = layout.wire_offsets[touch.wire]
        probes = {
            "strip_contact_C": (name, node_nearest(space, offset, float(case.strip_top(offset)))),
            "strip_mean_C": (name, space.cells.mean),
        }
        patch = name, patches[touch.wire]
        sides[touch] = Side(
            patch,
            probes,
            lambda T: unit.power_at(medium.resistivity(T)),
            partial(fields, name, share),
        )
    return Part(bodies, [], sides)
