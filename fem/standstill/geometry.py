"""A case's meshes and their spaces. A body that is symmetric is meshed on its half with x ≥ 0."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

from fem.conduction.space import MeshSpace
from fem.inputs.case import Case
from meshes import strip_mesh, wire_axis_mesh, wire_section_mesh


@dataclass(frozen=True)
class Geometry:
    """All that the meshes depend on, so that cases with equal geometries can share one."""

    model: str
    level: int
    order: int
    wire_area: float
    wire_radius: float
    arm_length: float
    strip_sizes: tuple[float, float, float]
    contact_width: float
    wire_offsets: tuple[float, ...]
    strip_places: tuple[float, ...]

    @classmethod
    def of(cls, case: Case) -> "Geometry":
        solver, wire, strip = case.solver, case.wire, case.strip
        return cls(
            *(solver.model, solver.level, solver.order, wire.area, wire.radius, wire.arm_length),
            (strip.length, strip.height, strip.width),
            *(case.contact.width, case.layout.wire_offsets, case.layout.strip_places),
        )

    @property
    def meshes(self) -> dict[str, Any]:
        section = {} if self.model == "1d" else {"wire_section": self._section_mesh}
        return {"wire_axis": self._axis_mesh, **section, "strip": self._strip_mesh}

    @property
    def strip_is_half(self) -> bool:
        return self.wire_offsets == (0,)

    @cached_property
    def axis(self) -> MeshSpace:
        return MeshSpace(self._axis_mesh, self.order, extent=self.wire_area)

    @cached_property
    def section(self) -> MeshSpace:
        return MeshSpace(self._section_mesh, self.order, extent=2 * self.strip_sizes[2])

    @cached_property
    def strip(self) -> MeshSpace:
        extent = self.strip_sizes[2] * (2 if self.strip_is_half else 1)
        return MeshSpace(self._strip_mesh, self.order, extent)

    @property
    def _axis_mesh(self) -> Any:
        zone_length = self.strip_sizes[2]
        return wire_axis_mesh(self.arm_length, zone_length, self.level, zones=self.strip_places)

    @property
    def _section_mesh(self) -> Any:
        return wire_section_mesh(self.wire_radius, self.contact_width, self.level, half=True)

    @property
    def _strip_mesh(self) -> Any:
        sizes = *self.strip_sizes[:2], self.contact_width, self.wire_offsets
        return strip_mesh(*sizes, self.level, half=self.strip_is_half)
