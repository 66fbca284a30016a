"""The map from the reference cell to each cell, straight or curved."""

from dataclasses import replace
from typing import Any

import numpy as np
import skfem

from meshes.arrays import Array, Indices, Mesh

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
