"""A case's meshes and their spaces. A body that is symmetric is meshed on its half with x ≥ 0."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

from fem.solver.spaces.rectangle import RectangleSpace
from fem.solver.spaces.space import MeshSpace
from fem.solver.spaces.swept import SweptSpace
from fem.standstill.case.case import Case
from fem.standstill.case.parts import WireShape
from meshes import strip_mesh, wire_axis_mesh
from meshes.generate.grading import GROWTH
from meshes.generate.strip import strip_ticks
from meshes.generate.wire import sweep_mesh
from meshes.tags import numbered

_GROWTH_ROUND_A_PATCH = 0.85
"""A short patch's field falls as 1/r, which needs more cells than a long contact's."""


@dataclass(frozen=True)
class Geometry:
    """All that the meshes depend on, so that cases with equal geometries can share one."""

    model: str
    level: int
    order: int
    wire_shape: WireShape
    arm_length: float
    strip_sizes: tuple[float, float, float]
    contact_width: float
    wire_offsets: tuple[float, ...]
    strip_places: tuple[float, ...]
    inserts: tuple[tuple[float, float, float], ...]
    strip_heights: tuple[tuple[float, float], ...]
    patch_length: float
    evenly_fed: bool
    """Whether a solid wire has the same current from each side."""

    @classmethod
    def of(cls, case: Case) -> "Geometry":
        solver, wire, strip = case.solver, case.wire, case.strip
        return cls(
            model=solver.model,
            level=solver.level,
            order=solver.order,
            wire_shape=wire.shape,
            arm_length=wire.arm_length,
            strip_sizes=(strip.length, strip.height, strip.width),
            contact_width=case.contact.width,
            wire_offsets=case.layout.wire_offsets,
            strip_places=case.layout.strip_places,
            inserts=strip.inserts.boxes if strip.inserts else (),
            strip_heights=strip.heights,
            patch_length=case.contact.length,
            evenly_fed=solver.model == "3d" and case.current.left_fraction == 0.5,
        )

    @property
    def meshes(self) -> dict[str, Any]:
        section = {} if self.model == "1d" else {"wire_section": self._section_mesh}
        if self.model == "3d":
            sweeps = {"wire_axis": self._wire_sweep, "strip_width": self._strip_sweep}
            return {**section, "strip": self._strip_mesh, **sweeps}
        return {"wire_axis": self._axis_mesh, **section, "strip": self._strip_mesh}

    @property
    def strip_is_half(self) -> bool:
        mirrored = {(-right, -left, depth) for left, right, depth in self.inserts}
        worn_evenly = {(-x, height) for x, height in self.strip_heights} == set(self.strip_heights)
        return self.wire_offsets == (0,) and mirrored == set(self.inserts) and worn_evenly

    @property
    def strip_is_a_rectangle(self) -> bool:
        """Of one material, so that it is the product of two lines."""
        return not (self.inserts or self.strip_heights)

    @cached_property
    def axis(self) -> MeshSpace:
        return MeshSpace(self._axis_mesh, self.order, extent=self.wire_shape.area)

    @cached_property
    def section(self) -> MeshSpace:
        return self._on(self._section_mesh, self.strip_sizes[2])

    @cached_property
    def strip(self) -> MeshSpace | RectangleSpace:
        (length, height, width), half = self.strip_sizes, self.strip_is_half
        if not self.strip_is_a_rectangle:
            return self._on(self._strip_mesh, width)
        sizes, reach = (length, height, self.contact_width), self.contact_width / 2
        x, y = strip_ticks(*sizes, self.wire_offsets, self.level, half, (), self._strip_growth)
        contacts = {
            numbered("contact", number): (offset - reach, offset + reach)
            for number, offset in enumerate(self.wire_offsets)
        }
        return RectangleSpace(x, y, self.order, width * (2 if half else 1), contacts, half)

    @property
    def wire_length(self) -> float:
        return 2 * self.arm_length + self.strip_sizes[2]

    @cached_property
    def solid_wire(self) -> SweptSpace:
        return SweptSpace(self._on(self._section_mesh), self._on(self._wire_sweep))

    @cached_property
    def solid_strip(self) -> SweptSpace:
        return SweptSpace(self._on(self._strip_mesh), self._on(self._strip_sweep))

    @property
    def solid_unknowns(self) -> int:
        """About how many the solids would have, from their coarsest meshes."""
        cells = {name: mesh.nelements for name, mesh in replace(self, level=0).meshes.items()}
        # A triangle is half a rectangle, and each rectangle brings one vertex.
        vertices = cells["wire_section"] / 2 * cells["wire_axis"] * len(self.wire_offsets)
        vertices += cells["strip"] * cells["strip_width"]
        return int(vertices * (self.order * 2**self.level) ** 3)

    def _on(self, mesh: Any, extent: float = 1.0) -> MeshSpace:
        return MeshSpace(mesh, self.order, extent * (2 if "symmetry" in mesh.boundaries else 1))

    @property
    def _wire_sweep(self) -> Any:
        return self._sweep(self.wire_length, 0.5, GROWTH, half=self.evenly_fed)

    @property
    def _strip_sweep(self) -> Any:
        return self._sweep(self.strip_sizes[2], 1.0, 1.0, half=True)

    def _sweep(self, length: float, first: float, growth: float, *, half: bool) -> Any:
        finest = first * min(self.contact_width, self.patch_length)
        return sweep_mesh(length, self.patch_length, finest, self.level, half=half, growth=growth)

    @property
    def _axis_mesh(self) -> Any:
        zone_length = self.strip_sizes[2]
        return wire_axis_mesh(
            self.arm_length, zone_length, level=self.level, zones_m=self.strip_places
        )

    @property
    def _section_mesh(self) -> Any:
        return self.wire_shape.mesh(self.contact_width, self.level, half=self.wire_shape.symmetric)

    @property
    def _strip_growth(self) -> float:
        return _GROWTH_ROUND_A_PATCH if self.patch_length < self.strip_sizes[2] else GROWTH

    @property
    def _strip_mesh(self) -> Any:
        sizes = *self.strip_sizes[:2], self.contact_width
        return strip_mesh(
            *sizes,
            offset_m=self.wire_offsets,
            level=self.level,
            growth=self._strip_growth,
            half=self.strip_is_half,
            inserts_m=self.inserts,
            heights_m=self.strip_heights,
        )
