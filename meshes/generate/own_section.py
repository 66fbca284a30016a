"""A wire's section from the user's own plane mesh, with a boundary named `contact`."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
import skfem

from meshes.arrays import Array, Mesh
from meshes.cells import edge_keys
from meshes.errors import MeshError
from meshes.generate.curves import Point
from meshes.quality import mesh_quality
from meshes.refinement import refine_mesh

MOST_CELLS = 5_000
_KINDS = {
    kind.__name__: kind
    for kind in (skfem.MeshTri1, skfem.MeshTri2, skfem.MeshQuad1, skfem.MeshQuad2)
}


@dataclass(frozen=True)
class OwnSection:
    """Plain numbers, so that it can be compared and stored. The contact's middle is the origin."""

    kind: str
    points_m: tuple[tuple[float, ...], ...]
    cells: tuple[tuple[int, ...], ...]
    contact: tuple[tuple[int, ...], ...]
    """Each edge's two vertices."""

    symmetric = False

    @classmethod
    def of(cls, mesh: Mesh) -> "OwnSection":
        if type(mesh).__name__ not in _KINDS:
            raise MeshError("it is not a plane mesh.")
        if mesh.nelements > MOST_CELLS:
            raise MeshError(f"it has {mesh.nelements:,} cells, and the limit is {MOST_CELLS:,}.")
        named = {name.casefold(): facets for name, facets in mesh.boundaries.items()}
        facets = np.intersect1d(named.get("contact", []), mesh.boundary_facets()).astype(int)
        if not 0 < len(facets) < len(mesh.boundary_facets()):
            raise MeshError(
                "no part of its outline is a group named 'contact'. Name the part that touches."
            )
        edges = mesh.facets[:, facets]
        places = mesh.p[:, edges].reshape(2, -1)
        middle = (places.min(axis=1) + places.max(axis=1)) / 2
        if mesh.p[1].mean() < middle[1]:
            raise MeshError("its contact is not on the underside. Draw it with y upwards.")
        arrays = (mesh.doflocs - middle[:, None], mesh.t, edges)
        return cls(type(mesh).__name__, *(tuple(map(tuple, each.T.tolist())) for each in arrays))

    @classmethod
    def from_document(cls, document: Mapping[str, Any]) -> "OwnSection":
        try:
            keys = ("points_m", "cells", "contact")
            section = cls(
                document["kind"], **{key: tuple(map(tuple, document[key])) for key in keys}
            )
            points = np.array(section.points_m, dtype=float)
            vertices = {v for row in (*section.cells, *section.contact) for v in row}
            in_plane = points.shape[1] == 2 and (np.abs(points) < 1e3).all()
            if not in_plane or not vertices <= set(range(len(points))):
                raise ValueError
            if not np.isfinite(section.area) or mesh_quality(section._coarsest).inverted:
                raise ValueError
        except (LookupError, TypeError, ValueError, OverflowError):
            raise MeshError("it is not a stored section. Give the name of a mesh file.") from None
        return section

    def to_document(self) -> dict[str, Any]:
        tables = {
            key: list(map(list, getattr(self, key))) for key in ("points_m", "cells", "contact")
        }
        return {"kind": self.kind, **tables}

    @cached_property
    def area(self) -> float:
        return float(skfem.Basis(self._coarsest, self._coarsest.elem()).dx.sum())

    @cached_property
    def perimeter(self) -> float:
        return self._length("rim") + self.contact_width

    @cached_property
    def convex_perimeter(self) -> float:
        """That of a thread drawn tight round the section, which leaves out grooves and holes."""
        from scipy.spatial import ConvexHull

        # In the plane, a hull's "area" is its perimeter.
        return float(ConvexHull(self._fine.p[:, self._fine.boundary_nodes()].T).area)

    @cached_property
    def contact_width(self) -> float:
        return self._length("contact")

    @property
    def breadth(self) -> float:
        return float(np.ptp(self._coarsest.doflocs[0]))

    @property
    def top(self) -> Point:
        return 0.0, float(self._coarsest.doflocs[1].max())

    def mesh(self, contact_width: float, level: int, *, half: bool = False) -> Mesh:
        """The contact is the mesh's own, whatever its width. Level 0 is the mesh as given."""
        return refine_mesh(self._coarsest, times=level)

    def _length(self, name: str) -> float:
        mesh = self._fine
        ends: Array = mesh.p[:, mesh.facets[:, mesh.boundaries[name]]]
        return float(np.linalg.norm(ends[:, 1] - ends[:, 0], axis=0).sum())

    @cached_property
    def _fine(self) -> Mesh:
        """Its chords give lengths within 0.05 % on any usable curved mesh."""
        return refine_mesh(self._coarsest, times=2)

    @cached_property
    def _coarsest(self) -> Mesh:
        points, cells = (np.ascontiguousarray(np.transpose(a)) for a in (self.points_m, self.cells))
        mesh = _KINDS[self.kind](points, cells)
        outline, count = mesh.boundary_facets(), points.shape[1]
        keys = edge_keys(mesh.facets[:, outline], count)
        touching = np.isin(keys, edge_keys(np.transpose(self.contact), count))
        boundaries = {"contact": outline[touching], "rim": outline[~touching]}
        return mesh.with_boundaries(boundaries).with_subdomains({"wire": np.arange(mesh.nelements)})
