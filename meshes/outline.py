"""Whether a mesh's flat facets stand for a curve, which no halving of its cells restores."""

from typing import Any

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import connected_components

from meshes.arrays import Array, Indices
from meshes.cells import edge_keys, element_of, is_second_order, node_numbers, shape_functions

FLAT_DEG = 0.05
GENTLE_DEG = 46.0
"""A sharper turn is a corner. An octagon's turns just count as a circle's."""
LEAST_FACES = 4
"""A chamfer joins three faces by gentle turns, and is meant to be flat."""
_STRAIGHT_WITHIN = 1e-5


def faces_for_curves(mesh: Any) -> int:
    """How many flat faces of the outline, or between regions, turn gently as a curve does."""
    if mesh.dim() == 1 or has_curved_cells(mesh):
        return 0
    facets = mesh.facets[:, outline_facets(mesh)]
    normals, (first, second) = _normals(mesh.p[:, facets]), neighbours(facets, mesh.nvertices)
    cosines = abs(np.sum(normals[:, first] * normals[:, second], axis=0))

    def joined_within(degrees: float) -> Indices:
        near = cosines > np.cos(np.radians(degrees))
        links = np.ones(near.sum()), (first[near], second[near])
        graph = sparse.coo_array(links, shape=(facets.shape[1],) * 2)
        return np.asarray(connected_components(graph, directed=False)[1])

    _, one_of_each_face = np.unique(joined_within(FLAT_DEG), return_index=True)
    faces_by_surface = np.bincount(joined_within(GENTLE_DEG)[one_of_each_face])
    return int(faces_by_surface[faces_by_surface >= LEAST_FACES].sum())


def has_curved_cells(mesh: Any) -> bool:
    if not is_second_order(mesh):
        return False
    nodes = mesh.p[:, node_numbers(mesh)]
    blends, _ = shape_functions(element_of(mesh, 1), mesh.elem.doflocs.T)
    bulges = nodes - np.einsum("xkc,kn->xnc", nodes[:, : len(blends)], blends)
    return bool(np.any(abs(bulges) > _STRAIGHT_WITHIN * np.ptp(nodes, axis=1).max(axis=0)))


def outline_facets(mesh: Any) -> Indices:
    """Those on the outside, and those between regions."""
    one, other = mesh.f2t
    chosen = other < 0
    for cells in (mesh.subdomains or {}).values():
        chosen |= np.isin(one, cells) != np.isin(other, cells)
    return np.flatnonzero(chosen)


def _normals(corners: Array) -> Array:
    along = corners[:, 1] - corners[:, 0]
    if len(corners) == 2:
        normals = np.array([along[1], -along[0]])
    else:
        normals = np.cross(along, corners[:, -1] - corners[:, 0], axis=0)
    return np.asarray(normals / np.linalg.norm(normals, axis=0))


def neighbours(facets: Indices, vertices: int) -> tuple[Indices, Indices]:
    """Pairs of facets that share an end, or in a solid an edge."""
    sides = np.array([facets, np.roll(facets, 1, axis=0)])
    joints = (facets if len(facets) == 2 else edge_keys(sides, vertices)).ravel()
    order = joints.argsort()
    owners, shared = order % facets.shape[1], np.diff(joints[order]) == 0
    return owners[:-1][shared], owners[1:][shared]
