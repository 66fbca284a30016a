"""Half the insulated cross-section of a body, between two convex outlines."""

from dataclasses import dataclass, replace
from math import atan2, pi
from typing import Protocol

import numpy as np
from scipy.special import ellipe
from skfem import MeshQuad1, MeshQuad2

from meshes.arrays import Array, Mesh
from meshes.errors import MeshError
from meshes.generate.curves import Point
from meshes.generate.grading import Grading, ticks

_CORNER_CELL = 0.01  # of the thickness there
_GROWTH = 1.0
_MOST_TAPER = 0.4
_WIDEST_TURN = pi / 20


class Outline(Protocol):
    """A convex outline around the origin, symmetric about x = 0."""

    @property
    def corners(self) -> tuple[Point, ...]:
        """Those with x > 0, and any other place where the curvature jumps."""

    def reach(self, angle: Array) -> Array:
        """The distance from the origin, at angles from −π/2 (down) to π/2 (up)."""


@dataclass(frozen=True)
class ShellFace:
    """A rectangle under a half-ellipse. The levels are values of y; a box has crown = eaves."""

    half_width: float
    floor: float
    eaves: float
    crown: float

    @property
    def rise(self) -> float:
        return self.crown - self.eaves

    @property
    def corners(self) -> tuple[Point, ...]:
        return (self.half_width, self.floor), (self.half_width, self.eaves)

    @property
    def area(self) -> float:
        return self.half_width * (2 * (self.eaves - self.floor) + pi / 2 * self.rise)

    @property
    def perimeter(self) -> float:
        minor, major = sorted((self.half_width, self.rise))
        roof = 2 * major * float(ellipe(1 - (minor / major) ** 2))
        return 2 * (self.half_width + self.eaves - self.floor) + roof

    def roof(self, x: Array) -> Array:
        height: Array = self.eaves + self.rise * np.sqrt(1 - (x / self.half_width) ** 2)
        return height

    def reach(self, angle: Array) -> Array:
        cos, sin = np.cos(angle), np.sin(angle)
        below = 1 / np.maximum(cos / self.half_width, sin / self.floor)
        on_roof = angle > atan2(self.eaves, self.half_width)
        # The far root of (r cos/a)² + ((r sin − eaves)/rise)² = 1, in a form that allows rise = 0.
        across, up = cos[on_roof] / self.half_width, sin[on_roof]
        leading = up**2 + (self.rise * across) ** 2
        root = np.sqrt(np.maximum(leading - (self.eaves * across) ** 2, 0))
        reach: Array = below
        reach[on_roof] = (self.eaves * up + self.rise * root) / leading
        return reach


def shell_mesh(inner: Outline, outer: Outline, level: int = 0) -> Mesh:
    """Curved quadrilaterals for x ≥ 0, graded to the corners. Each level halves every cell.

    Cells lie between rays from the origin, so they stretch along a thin wall and their number
    hardly grows as it thins. The boundaries are `inside` and `outside`, and the two cuts on the
    plane of symmetry, `floor_cut` and `roof_cut`.
    """
    corners = np.array([atan2(y, x) for x, y in (*inner.corners, *outer.corners)])
    rays = np.linspace(-pi / 2, pi / 2, 361)
    probes = np.r_[corners, rays]
    depths = outer.reach(probes) / inner.reach(probes) - 1
    if not np.all(depths > 0):
        raise MeshError("The inner outline touches or crosses the outer one.")
    # A ray that meets a wall at a glancing angle sweeps along it quickly.
    sweep = np.maximum(np.abs(np.sin(2 * corners)) / 2, 0.01)
    sizes = _CORNER_CELL * np.minimum(depths[: corners.size], 1) * sweep
    # Where a wall tapers, as at a pinched crown, its thickness must change little across a cell.
    taper = np.abs(np.gradient(np.log(depths[corners.size :]), rays))
    sizes = np.r_[sizes, _MOST_TAPER / np.maximum(taper, 1e-9)]
    around = Grading(probes[None, :], sizes, _GROWTH, _WIDEST_TURN)
    through = Grading(np.zeros((1, 1)), np.array([_CORNER_CELL]), _GROWTH, 0.25)
    grid = MeshQuad1.init_tensor(
        ticks([0, 1], through, level), ticks([-pi / 2, *corners, pi / 2], around, level)
    )
    mesh = MeshQuad2.from_mesh(grid)
    depth, angle = mesh.doflocs
    radius = (1 - depth) * inner.reach(angle) + depth * outer.reach(angle)
    ends = grid.p[:, grid.facets]
    sides = {
        "inside": (0, 0),
        "outside": (0, 1),
        "floor_cut": (1, -pi / 2),
        "roof_cut": (1, pi / 2),
    }
    tags = {name: np.flatnonzero((ends[i] == at).all(axis=0)) for name, (i, at) in sides.items()}
    return (
        replace(mesh, doflocs=radius * np.array([np.cos(angle), np.sin(angle)]))
        .with_boundaries(tags)
        .with_subdomains({"insulation": np.arange(mesh.nelements)})
    )
