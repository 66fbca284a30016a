"""Ways to split cells. Each child is described within its parent's reference cell."""

from dataclasses import dataclass

import numpy as np
from skfem.assembly import Dofs

from meshes.arrays import Array, Indices, Mesh
from meshes.cells import edge_keys, element_of, is_simplex, positions_in, reference_edges

_KEY_BASE = 2**31
# A tetrahedron's mid-edge nodes form an octahedron: its diagonals, and the ring round each.
_DIAGONALS = np.array([[4, 9], [5, 7], [6, 8]])
_RINGS = np.array([[5, 6, 7, 8], [4, 6, 9, 8], [4, 5, 9, 7]])


@dataclass(frozen=True)
class Children:
    parents: Indices
    vertices: Indices
    """Of shape (corner, child)."""
    corners: Array
    """Reference coordinates in the parent, of shape (direction, corner, child)."""


def split_all(mesh: Mesh) -> Children:
    """Halve every edge. The new vertices are the nodes of the quadratic element."""
    element, corners = element_of(mesh, 2), mesh.refdom.p.T
    numbers = Dofs(mesh, element).element_dofs
    halved = positions_in(element.doflocs, (corners[:, None] + corners) / 2)
    pattern = np.broadcast_to(halved, (mesh.nelements, *halved.shape))
    if is_simplex(mesh) and mesh.dim() == 2:
        pattern = np.concatenate([pattern, np.tile([3, 4, 5], (mesh.nelements, 1, 1))], axis=1)
    elif is_simplex(mesh) and mesh.dim() == 3:
        pattern = np.concatenate([pattern, _inner_tetrahedra(mesh)], axis=1)
    parents = np.repeat(np.arange(mesh.nelements), pattern.shape[1])
    local = pattern.reshape(len(parents), -1).T
    return Children(parents, numbers[local, parents], element.doflocs.T[:, local])


def _inner_tetrahedra(mesh: Mesh) -> Indices:
    """Four round the shortest diagonal, which keeps the shapes from worsening level by level."""
    middles = mesh.p[:, mesh.t[reference_edges(mesh)]].mean(axis=1)
    start, end = _DIAGONALS.T - 4
    shortest = np.linalg.norm(middles[:, start] - middles[:, end], axis=0).argmin(axis=0)
    choices = [
        [[*diagonal, ring[i - 1], ring[i]] for i in range(4)]
        for diagonal, ring in zip(_DIAGONALS, _RINGS, strict=True)
    ]
    chosen: Indices = np.array(choices)[shortest]
    return chosen


def split_marked(mesh: Mesh, marked: Indices) -> Children:
    """Halve the marked simplices' edges, by longest-edge bisection until no node hangs.

    The method is Rivara's (1984).
    """
    edges, points = reference_edges(mesh), mesh.p[:, : mesh.nvertices]
    parents, vertices = np.arange(mesh.nelements), mesh.t.astype(np.int64)
    corners = np.repeat(mesh.refdom.p[:, :, None], mesh.nelements, axis=2)
    cut = np.empty(0, dtype=np.int64)  # the edge that each new vertex halves
    wanted = edge_keys(vertices[:, marked][edges], _KEY_BASE)
    while True:
        keys = edge_keys(vertices[edges], _KEY_BASE)
        cells = np.flatnonzero(np.isin(keys, np.r_[cut, wanted.ravel()]).any(axis=0))
        if not cells.size:
            return Children(parents, vertices, corners)
        start, end = vertices[:, cells][edges]
        lengths = np.linalg.norm(points[:, end] - points[:, start], axis=0)
        # Ties go by key, so that neighbours split the face they share in the same way.
        longest = np.lexsort((keys[:, cells], lengths), axis=0)[-1]
        fresh = np.setdiff1d(keys[longest, cells], cut)
        cut = np.r_[cut, fresh]
        points = np.c_[points, points[:, np.array(np.divmod(fresh, _KEY_BASE))].mean(axis=1)]
        order = np.argsort(cut)
        middle = mesh.nvertices + order[np.searchsorted(cut[order], keys[longest, cells])]

        a, b = edges[:, longest]
        halfway = (corners[:, a, cells] + corners[:, b, cells]) / 2
        twins = len(parents) + np.arange(len(cells))
        parents, vertices = np.r_[parents, parents[cells]], np.c_[vertices, vertices[:, cells]]
        corners = np.concatenate([corners, corners[:, :, cells]], axis=2)
        vertices[a, cells] = vertices[b, twins] = middle
        corners[:, a, cells] = corners[:, b, twins] = halfway
