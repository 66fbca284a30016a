"""The map from the reference cell to each cell, straight or curved, and back from a point."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np
import skfem

from meshes.arrays import Array, Indices, Mesh
from meshes.errors import MeshError

MOST_CELLS = 1_000_000

_ELEMENTS = {
    (1, 2): (skfem.ElementLineP1, skfem.ElementLineP2),
    (2, 3): (skfem.ElementTriP1, skfem.ElementTriP2),
    (2, 4): (skfem.ElementQuad1, skfem.ElementQuad2),
    (3, 4): (skfem.ElementTetP1, skfem.ElementTetP2),
    (3, 8): (skfem.ElementHex1, skfem.ElementHex2),
}


def element_of(mesh: Mesh, order: int) -> Any:
    return _ELEMENTS[mesh.dim(), mesh.refdom.nnodes][order - 1]()


def is_simplex(mesh: Mesh) -> bool:
    return bool(mesh.refdom.nnodes == mesh.dim() + 1)


def is_second_order(mesh: Mesh) -> bool:
    return bool(len(mesh.elem.doflocs) > mesh.refdom.nnodes)


def node_numbers(mesh: Mesh) -> Indices:
    """Of shape (node, cell), the corners first."""
    numbers: Indices = mesh.dofs.element_dofs if is_second_order(mesh) else mesh.t
    return numbers


def reference_edges(mesh: Mesh) -> Indices:
    """The two corners of each edge of the reference cell, of shape (2, edge)."""
    return np.array([[[0, 1]], mesh.refdom.facets, mesh.refdom.edges][mesh.dim() - 1]).T


def edge_lengths(mesh: Mesh, cells: Indices | slice = slice(None)) -> Array:
    """From corner to corner, of shape (edge, cell)."""
    start, end = mesh.t[:, cells][reference_edges(mesh)]
    lengths: Array = np.linalg.norm(mesh.p[:, end] - mesh.p[:, start], axis=0)
    return lengths


def shape_functions(element: Any, local: Array) -> tuple[Array, Array]:
    """Values (node, point) and slopes (node, direction, point) at reference points."""
    functions = [element.lbasis(local, node) for node in range(len(element.doflocs))]
    return np.array([value for value, _ in functions]), np.array([slope for _, slope in functions])


def mapped(mesh: Mesh, nodes: Array, local: Array) -> tuple[Array, Array]:
    """Places (x, cell) and Jacobians (cell, x, direction) in the cells with these `nodes`.

    `local` has one reference point for all the cells, or one for each.
    """
    values, slopes = shape_functions(mesh.elem(), local)
    # Offsets from a corner keep the digits of a small cell far from the origin.
    offsets = nodes - nodes[:, :1]
    places = nodes[:, 0] + np.einsum("xnc,nc->xc", offsets, values)
    return places, np.einsum("xnc,nrc->cxr", offsets, slopes)


def build_mesh(kind: Any, corners: Indices, nodes: Array) -> Mesh:
    """A mesh from each cell's vertex numbers, and its nodes' places (x, node, cell)."""
    vertices = np.empty((len(nodes), corners.max() + 1))
    vertices[:, corners] = nodes[:, : len(corners)]
    mesh = kind(vertices, np.ascontiguousarray(corners))
    if not is_second_order(mesh):
        return mesh
    places = np.empty((len(nodes), mesh.dofs.N))
    places[:, mesh.dofs.element_dofs] = nodes
    return replace(mesh, doflocs=places)


def tagged(mesh: Mesh, regions: dict[str, Indices], boundaries: dict[str, Indices]) -> Mesh:
    return replace(mesh, _subdomains=regions, _boundaries=boundaries)


def positions_in(table: Array, wanted: Array) -> Indices:
    """Which row of `table` each row of `wanted` is."""
    found: Indices = abs(wanted[..., None, :] - table).sum(axis=-1).argmin(axis=-1)
    return found


def edge_keys(pairs: Indices, count: int) -> Indices:
    """One integer for each undirected edge between `count` vertices."""
    keys: Indices = pairs.min(axis=0).astype(np.int64) * count + pairs.max(axis=0)
    return keys


_GAP_STRAIGHT = 0.05  # of the shortest edge: the gap under a chord that spans 23° of a circle
_GAP_CURVED = 0.005
_ROUND_OFF_M = 2e-12
_MOST_STEPS = 30


def locate(
    mesh: Mesh, point: Sequence[float] | Array, among: Indices | None = None, slack_m: float = 0.0
) -> tuple[int, Array]:
    """The cell that holds a point in metres, and the point's reference coordinates in it.

    Facets cut inside a curved surface. So a point outside by up to 5 % of the nearest cell's
    shortest edge (0.5 % on a second-order mesh) is taken to the nearest point of the mesh,
    and so is one within `slack_m`. With `among`, only those cells are searched.
    """
    place = np.asarray(point, dtype=float).reshape(-1, 1)
    shown = f"({', '.join(f'{x:g}' for x in place[:, 0])}) m"
    if len(place) != mesh.dim() or not (abs(place) < 1e100).all():
        raise MeshError(f"The point {shown} needs {mesh.dim()} finite coordinates on this mesh.")
    cells = np.arange(mesh.nelements) if among is None else among
    distance, cell, local = _nearest_point(mesh, place, cells)
    shortest = edge_lengths(mesh, np.array([cell])).min()
    allowed = (_GAP_CURVED if is_second_order(mesh) else _GAP_STRAIGHT) * shortest
    if distance > max(allowed, slack_m) + _ROUND_OFF_M:
        raise MeshError(f"The point {shown} is {distance:.3g} m outside the mesh.")
    return cell, local


def distance_to(mesh: Mesh, point: Sequence[float] | Array, cells: Indices) -> float:
    """From a point to the nearest of some cells."""
    place = np.asarray(point, dtype=float).reshape(-1, 1)
    is_a_point = len(place) == mesh.dim() and (abs(place) < 1e100).all()
    return _nearest_point(mesh, place, cells)[0] if is_a_point else np.inf


def _nearest_point(mesh: Mesh, place: Array, among: Indices) -> tuple[float, int, Array]:
    """Its distance, its cell, and its reference coordinates there."""
    cells = _candidates(mesh, place, among)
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
    return float(distance), int(cells[cell]), local


def distances_to_sides(mesh: Mesh, nodes: Array, sides: Indices) -> Array:
    """From the origin to one side of each of the cells with these `nodes`."""
    distances = np.empty(len(sides))
    for side, (start, spans) in enumerate(_faces(mesh)[1 : 1 + len(mesh.refdom.facets)]):
        if (own := sides == side).any():
            distances[own] = _nearest(mesh, nodes[:, :, own], start, spans)[1]
    return distances


def _candidates(mesh: Mesh, place: Array, among: Indices) -> Indices:
    """The cells whose boxes come as near as the nearest node does."""
    offsets = mesh.p[:, node_numbers(mesh)[:, among]] - place[:, :, None]
    low, high = offsets.min(axis=1), offsets.max(axis=1)
    bulge = (high - low) / 2 * is_second_order(mesh)
    to_box = np.linalg.norm(np.maximum(np.maximum(low, -high) - bulge, 0), axis=0)
    return np.asarray(among[to_box <= np.linalg.norm(offsets, axis=0).min() * (1 + 1e-12)])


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
