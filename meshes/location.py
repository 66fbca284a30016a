"""The cell that holds a point."""

from collections.abc import Sequence

import numpy as np

from meshes.arrays import Array, Indices, Mesh
from meshes.cells import (
    edge_lengths,
    is_second_order,
    is_simplex,
    mapped,
    node_numbers,
    reference_edges,
)
from meshes.errors import MeshError

_GAP_STRAIGHT = 0.05  # of the shortest edge: the gap under a chord that spans 23° of a circle
_GAP_CURVED = 0.005
_ROUND_OFF_M = 2e-12
_MOST_STEPS = 30


def locate(mesh: Mesh, point: Sequence[float] | Array) -> tuple[int, Array]:
    """The cell that holds a point in metres, and the point's reference coordinates in it.

    Facets cut inside a curved surface. So a point outside by up to 5 % of the nearest cell's
    shortest edge (0.5 % on a second-order mesh) is taken to the nearest point of the mesh.
    """
    place = np.asarray(point, dtype=float).reshape(-1, 1)
    shown = f"({', '.join(f'{x:g}' for x in place[:, 0])}) m"
    if len(place) != mesh.dim() or not (abs(place) < 1e100).all():
        raise MeshError(f"The point {shown} needs {mesh.dim()} finite coordinates on this mesh.")
    cells = _candidates(mesh, place)
    nodes = mesh.p[:, node_numbers(mesh)[:, cells]] - place[:, :, None]
    shortest = edge_lengths(mesh, cells).min(axis=0)

    distance, cell, local = np.inf, 0, np.zeros(mesh.dim())
    for start, spans in _faces(mesh):
        found, gaps = _nearest(mesh, nodes, start, spans)
        if gaps.min() < distance:
            cell = int(gaps.argmin())
            distance, local = gaps[cell], found[:, cell]
        if distance < 1e-12 * shortest[cell]:
            break
    allowed = (_GAP_CURVED if is_second_order(mesh) else _GAP_STRAIGHT) * shortest[cell]
    if distance > allowed + _ROUND_OFF_M:
        raise MeshError(f"The point {shown} is {distance:.3g} m outside the mesh.")
    return int(cells[cell]), local


def _candidates(mesh: Mesh, place: Array) -> Indices:
    """The cells whose boxes come as near as the nearest node does."""
    offsets = mesh.p[:, node_numbers(mesh)] - place[:, :, None]
    low, high = offsets.min(axis=1), offsets.max(axis=1)
    bulge = (high - low) / 2 * is_second_order(mesh)
    to_box = np.linalg.norm(np.maximum(np.maximum(low, -high) - bulge, 0), axis=0)
    return np.flatnonzero(to_box <= np.linalg.norm(offsets, axis=0).min() * (1 + 1e-12))


def _faces(mesh: Mesh) -> list[tuple[Array, Array]]:
    """The middle and the directions of the reference cell, then of its facets and edges."""
    corners = mesh.refdom.p
    faces: list[tuple[Array, Array]] = [(corners.mean(axis=1), np.eye(mesh.dim()))]
    if mesh.dim() == 3:
        for facet in mesh.refdom.facets:
            spans = corners[:, [facet[1], facet[-1]]] - corners[:, facet[:1]]
            faces.append((corners[:, facet].mean(axis=1), spans))
    for a, b in reference_edges(mesh).T:
        faces.append((corners[:, [a, b]].mean(axis=1), corners[:, [b]] - corners[:, [a]]))
    return faces


def _nearest(mesh: Mesh, nodes: Array, start: Array, spans: Array) -> tuple[Array, Array]:
    """On one face of each cell, the point nearest the origin and its distance (Gauss–Newton)."""
    local = np.repeat(start[:, None], nodes.shape[2], axis=1)
    for _ in range(_MOST_STEPS):
        places, jacobian = mapped(mesh, nodes, local)
        step = spans @ np.einsum("csx,xc->sc", np.linalg.pinv(jacobian @ spans), places)
        previous, local = local, np.clip(local - step, 0, 1)
        if is_simplex(mesh):
            local /= np.maximum(local.sum(axis=0), 1)
        if abs(local - previous).max() < 1e-14:
            break
    return local, np.linalg.norm(mapped(mesh, nodes, local)[0], axis=0)
