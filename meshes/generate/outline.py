"""Curved triangles inside an outline, tagged by its curves' names."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
from skfem import MeshTri1, MeshTri2

from meshes.arrays import Array, Indices, Mesh
from meshes.cells import edge_keys
from meshes.generate.curves import Curve
from meshes.generate.delaunay import Border, triangulate
from meshes.generate.grading import Grading


def outline_mesh(loops: Sequence[Sequence[Curve]], size: Grading, level: int, region: str) -> Mesh:
    """Isoparametric triangles in the first loop, with the others as holes.

    `size` applies at level 0. Each level splits every triangle in four, and puts the new
    boundary nodes on the true curves.
    """
    points, triangles, border = triangulate(loops, size)
    mesh = MeshTri1(np.ascontiguousarray(points), np.ascontiguousarray(triangles))
    for _ in range(level):
        nodes, facets = _with_midpoints(mesh, border)
        border = border.split(np.arange(facets.size), mesh.nvertices + facets)
        mesh = replace(mesh.refined(), doflocs=nodes)
    nodes, facets = _with_midpoints(mesh, border)
    names = np.array([curve.name for curve in border.curves])[border.curve]
    return (
        MeshTri2(nodes, mesh.t)
        .with_boundaries({str(name): facets[names == name] for name in dict.fromkeys(names)})
        .with_subdomains({region: np.arange(mesh.nelements)})
    )


def _with_midpoints(mesh: Mesh, border: Border) -> tuple[Array, Indices]:
    """The vertices and then a node on each facet, as scikit-fem numbers them; the border facets."""
    keys = edge_keys(mesh.facets, mesh.nvertices)
    order = np.argsort(keys)
    facets = order[np.searchsorted(keys[order], edge_keys(border.vertices, mesh.nvertices))]
    midpoints = mesh.p[:, mesh.facets].mean(axis=1)
    midpoints[:, facets] = border.midpoints()
    return np.ascontiguousarray(np.c_[mesh.p, midpoints]), facets
