"""The wire and the strip as solids. x runs along the strip, y up, and z along the wire."""

from collections.abc import Mapping, Sequence
from functools import partial

import numpy as np

from fem.errors import InputError
from fem.solver.body import HeatedBody
from fem.solver.current import SolvedCurrent
from fem.solver.fields import (
    Field,
    body_field,
    cut_across,
    cut_along,
    mirrored,
    section_means,
    solid_cells,
    some_frames,
)
from fem.solver.spaces.quadrature import Quadrature
from fem.solver.spaces.swept import SweptSpace, product
from fem.standstill.case.case import Case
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
from fem.standstill.strip import strip_medium
from fem.standstill.wire import open_rim, wire_body, wire_probes
from meshes.tags import numbered

MOST_UNKNOWNS = 800_000
_BYTES_PER_UNKNOWN = 5_000


def check_solids(case: Case, geometry: Geometry) -> None:
    if len(case.layout.strip_shares) > 1:
        raise InputError(f"{case.origin}: solver.model: '3d' has one strip. Use '2.5d' for more.")
    if (unknowns := geometry.solid_unknowns) > MOST_UNKNOWNS:
        raise InputError(
            f"{case.origin}: solver.level: level {geometry.level} in 3D has about {unknowns:,} "
            f"unknowns, which need {unknowns * _BYTES_PER_UNKNOWN / 1e9:,.1f} GB. The limit is "
            f"{MOST_UNKNOWNS:,}. Lower the level, and check the error bar: each level has eight "
            "times the unknowns of the last."
        )


def solid_wire(case: Case, geometry: Geometry) -> Part:
    """The right end is at U = 0. So is the left by symmetry, or else it is fed its share."""
    space, wire, left = geometry.solid_wire, case.wire, case.current.left_fraction
    patch = space.side("contact", over="patch").mean
    injected = -patch if _halved(space)[1] else left * space.end("left").mean - patch
    resistivity = wire.material.resistivity(reference_C(case))
    current = SolvedCurrent(space, resistivity, injected, space.nodes_on_end("right"))
    rim = product(open_rim(case, space.section.boundary("rim")), space.axis.cells)
    exposed = [rim, *_beside_the_patch(space)]

    middle = node_nearest(space.axis, 0)
    contact, top = (node_nearest(space.section, *point) for point in ((0, 0), wire.shape.top))
    probes = [np.kron(probe, middle) for probe in (contact, space.section.cells.mean, top)]
    # The wire's own resistance is what it has beyond that of an even flow along it.
    right, length = 1 - left, geometry.patch_length
    along = (left**2 + right**2) * (geometry.wire_length - length) / 2
    along += (left**2 - left * right + right**2) * length / 3

    def own(temperature_C: float) -> float:
        resistivity = wire.material.resistivity(temperature_C)
        return current.power_at(resistivity) - float(resistivity) * along / wire.area

    def section_mean(name: str, z: float) -> Functional:
        place = point_on(space.axis, abs(z) if _halved(space)[1] else z)
        return name, np.kron(space.section.cells.mean, place)

    bodies, sides = {}, {}
    for touch in case.layout.touches:
        name, share = numbered("wire", touch.wire), current.times(touch.share)
        bodies[name] = wire_body(case, space, exposed, [share])
        fields, means = partial(_fields, "wire", name, share, 0.0), partial(section_mean, name)
        sides[touch] = Side((name, patch), wire_probes(name, *probes), own, fields, means)
    return Part(bodies, [], sides)


def solid_strip(case: Case, geometry: Geometry) -> Part:
    """As in the plane, the base is one conductor, by which no current leaves at a section break."""
    space, layout = geometry.solid_strip, case.layout
    medium = strip_medium(case, space)
    contacts = [numbered("contact", number) for number in range(len(case.contacts))]
    patches = [space.side(name, over="patch").mean for name in contacts]
    resistivity = medium.resistivity(reference_C(case))
    injected = np.dot(layout.wire_shares, patches)
    current = SolvedCurrent(space, resistivity, injected, space.nodes_on_side("base"))
    beside = _beside_the_patch(space, contacts)
    exposed = [space.side("top", "base", "ends"), space.end("right"), *beside]
    sunlit = {SUN: space.side("top").load(case.strip.absorptivity)}
    body = HeatedBody(
        space, medium, case.start_C, open_air(*exposed), sunlit, [current], CURRENT_SQUARED
    )
    sides = {}
    for touch, offset in zip(layout.touches, layout.wire_offsets, strict=True):
        middle = node_nearest(space, offset, float(case.strip_top(offset)), 0)
        sides[touch] = Side(
            ("strip", patches[touch.wire]),
            {"strip_contact_C": ("strip", middle), "strip_mean_C": ("strip", space.cells.mean)},
            lambda T: current.power_at(medium.resistivity(T)),
            partial(_fields, "strip", "strip", current, offset),
        )
    return Part({"strip": body}, [], sides)


def _beside_the_patch(
    space: SweptSpace, contacts: Sequence[str] = ("contact",)
) -> list[Quadrature]:
    is_short = "beyond" in space.axis.mesh.subdomains
    return [space.side(*contacts, over="beyond")] if is_short else []


def _halved(space: SweptSpace) -> tuple[bool, bool]:
    """In x, and in z."""
    return "symmetry" in space.section.mesh.boundaries, "symmetry" in space.axis.mesh.boundaries


def _fields(
    name: str,
    body: str,
    current: SolvedCurrent,
    x: float,
    bodies: Mapping[str, HeatedBody],
    frames: Sequence[Frame],
) -> dict[str, Field]:
    """Cuts through the contact at every frame, and the solid at its hottest and at the end."""
    space = bodies[body].space
    assert isinstance(space, SweptSpace)
    in_x, in_z = _halved(space)

    def whole(field: Field, *halved: bool) -> Field:
        for axis in np.flatnonzero(halved):
            field = mirrored(field, int(axis))
        return field

    solid = body_field(bodies[body], solid_cells(space), current, frames_of(body, frames))
    kept = sorted({int(solid.temperature_C.max(axis=1).argmax()), len(frames) - 1})
    return {
        **({"wire_axis": whole(section_means(space, solid), in_z)} if name == "wire" else {}),
        "wire_section" if name == "wire" else "strip": whole(cut_across(space, solid), in_x),
        f"{name}_along_wire": whole(cut_along(space, solid, x), in_z),
        f"{name}_solid": whole(some_frames(solid, kept), in_x, False, in_z),
    }
