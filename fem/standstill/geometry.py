"""A case's meshes. A body that is symmetric is meshed on its half with x ≥ 0."""

from typing import Any

from fem.inputs.case import Case
from meshes import strip_mesh, wire_axis_mesh, wire_section_mesh


def axis_of(case: Case) -> Any:
    return wire_axis_mesh(case.wire.arm_length, case.strip.width, case.solver.level)


def section_of(case: Case) -> Any:
    return wire_section_mesh(case.wire.radius, case.contact.width, case.solver.level, half=True)


def strip_of(case: Case) -> Any:
    strip, contact = case.strip, case.contact
    sizes = strip.length, strip.height, contact.width, contact.offset
    return strip_mesh(*sizes, case.solver.level, half=contact.offset == 0)


def is_half(mesh: Any) -> bool:
    return "symmetry" in mesh.boundaries


def case_meshes(case: Case) -> dict[str, Any]:
    section = {} if case.solver.model == "1d" else {"wire_section": section_of(case)}
    return {"wire_axis": axis_of(case), **section, "strip": strip_of(case)}
