"""The strip in two dimensions, length × height. Its two side faces cool it as a sink."""

from collections.abc import Sequence

from fem.conduction.body import Body, Cooling
from fem.conduction.current import SolvedCurrent
from fem.conduction.medium import Medium
from fem.conduction.nodal import Field, body_field, mirrored, straight_cells
from fem.conduction.space import MeshSpace
from fem.inputs.case import Case
from fem.standstill.air import Coefficient
from fem.standstill.drive import AIR_RISE, CURRENT_SQUARED, SUN
from fem.standstill.geometry import is_half, strip_of
from fem.standstill.part import Frame, Part, frames_of, node_nearest


def plane_strip(case: Case, h: Coefficient) -> Part:
    strip, contact, solver = case.strip, case.contact, case.solver
    mesh = strip_of(case)
    half = is_half(mesh)
    space = MeshSpace(mesh, solver.order, extent=strip.width * (2 if half else 1))
    medium = Medium(space, strip.material)
    patch = space.boundary("contact").mean
    current = SolvedCurrent(space, medium.resistivity(case.start_C), patch, space.nodes_on("base"))
    exposed = space.boundary("top", "base", "ends") + space.cells.scaled(2 / strip.width)
    body = Body(
        space,
        medium,
        case.start_C,
        coolings=[Cooling(exposed, h, AIR_RISE)],
        heatings={SUN: space.boundary("top").load(strip.absorptivity)},
        currents=[current],
        joule_signal=CURRENT_SQUARED,
    )

    def fields(frames: Sequence[Frame]) -> dict[str, Field]:
        field = body_field(body, straight_cells(space), current, frames_of("strip", frames))
        return {"strip": mirrored(field, 0) if half else field}

    probes = {
        "strip_contact_C": ("strip", node_nearest(space, contact.offset, 0)),
        "strip_mean_C": ("strip", space.cells.mean),
    }
    return Part({"strip": body}, [], ("strip", patch), probes, current.power, fields)
