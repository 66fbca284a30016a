"""The sizes and shapes of a mesh's cells."""

from dataclasses import dataclass
from itertools import combinations

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import connected_components
from skfem.quadrature import get_quadrature

from meshes.arrays import Array, Indices, Mesh
from meshes.cells import (
    edge_lengths,
    element_of,
    is_second_order,
    is_simplex,
    mapped,
    node_numbers,
    reference_edges,
)

_FLAT = 1e-12  # the Jacobian's determinant over the product of its columns' lengths


@dataclass(frozen=True)
class Quality:
    """Measures of a mesh of so many `cells`. Edges are measured from corner to corner.

    Attributes:
        smallest_size_m, largest_size_m: A cell's size is its longest edge.
        worst_aspect_ratio: A cell's longest edge over its shortest.
        smallest_angle_deg: Between the edges' tangents at a corner.
        inverted: How many cells are flat, tangled, or folded over their neighbours.
    """

    cells: int
    smallest_size_m: float
    largest_size_m: float
    worst_aspect_ratio: float
    smallest_angle_deg: float | None
    inverted: int


def mesh_quality(mesh: Mesh) -> Quality:
    """The quality of a `mesh` in metres, of any dimension, straight or curved."""
    lengths = edge_lengths(mesh)
    longest, shortest = lengths.max(axis=0), lengths.min(axis=0)
    # A collapsed edge gives a huge ratio, which a report can still hold, not an infinite one.
    floor = np.maximum(np.finfo(float).eps * longest, np.finfo(float).tiny)
    return Quality(
        cells=int(mesh.nelements),
        smallest_size_m=float(longest.min()),
        largest_size_m=float(longest.max()),
        worst_aspect_ratio=float(np.max(longest / np.maximum(shortest, floor))),
        smallest_angle_deg=_smallest_angle(mesh) if mesh.dim() > 1 else None,
        inverted=len(inverted_cells(mesh)),
    )


def inverted_cells(mesh: Mesh) -> Indices:
    """Flat, tangled and folded cells. Clockwise numbering alone is no fault."""
    nodes = mesh.p[:, node_numbers(mesh)]
    samples = element_of(mesh, 2).doflocs
    if is_simplex(mesh) and not is_second_order(mesh):
        samples = samples[:1]
    elif is_second_order(mesh) and len(samples) <= 10:  # also between the nodes, where they are few
        samples = np.unique(np.concatenate(samples + samples[:, None]) / 2, axis=0)
    positive, negative = np.ones((2, mesh.nelements), dtype=bool)
    for local in samples:
        _, jacobian = mapped(mesh, nodes, local[:, None])
        volume = np.linalg.det(jacobian)
        least = _FLAT * np.linalg.norm(jacobian, axis=1).prod(axis=1)
        positive &= volume > least
        negative &= volume < -least
    sound = positive | negative
    return np.flatnonzero(~sound | _folded(mesh, nodes, sound))


def _folded(mesh: Mesh, nodes: Array, sound: Array) -> Array:
    """The lesser part of each body, where it lies face down on the rest."""
    count, reference = mesh.nelements, mesh.refdom
    outward = np.zeros((reference.nfacets, count, mesh.dim()))
    for side, corners in enumerate(reference.facets):
        _, jacobian = mapped(mesh, nodes, reference.p[:, corners].mean(axis=1, keepdims=True))
        usable = np.linalg.det(jacobian) != 0
        outward[side, usable] = reference.normals[side] @ np.linalg.inv(jacobian[usable])

    shared = np.flatnonzero((mesh.f2t[1] >= 0) & sound[mesh.f2t].all(axis=0))
    first, second = pairs = mesh.f2t[:, shared]
    normals = outward[np.argmax(mesh.t2f[:, pairs] == shared, axis=0), pairs]
    crease = (normals[0] * normals[1]).sum(axis=1) > 0
    # Each cell has two faces in this graph, and a crease joins the front of one to a back.
    links = np.r_[first, first + count], np.r_[second + count * crease, second + count * ~crease]
    graph = sparse.coo_array((np.ones(2 * len(shared)), links), shape=(2 * count, 2 * count))
    front, back = connected_components(graph, directed=False)[1].reshape(2, count)
    fronts = np.bincount(front, minlength=2 * count)
    lesser: Array = (fronts[front] < fronts[back]) | (
        (fronts[front] == fronts[back]) & (front >= back)
    )
    return lesser


def _smallest_angle(mesh: Mesh) -> float:
    nodes, edges, corners = mesh.p[:, node_numbers(mesh)], reference_edges(mesh), mesh.refdom.p
    smallest = np.pi
    for corner in range(mesh.refdom.nnodes):
        _, jacobian = mapped(mesh, nodes, corners[:, [corner]])
        ends = edges[::-1][edges == corner]
        tangents = [jacobian @ (corners[:, end] - corners[:, corner]) for end in ends]
        for a, b in combinations(tangents, 2):
            lengths = np.linalg.norm(a, axis=1) * np.linalg.norm(b, axis=1)
            cosine = np.divide((a * b).sum(axis=1), lengths, np.ones(len(a)), where=lengths > 0)
            smallest = min(smallest, np.arccos(np.clip(cosine.max(), -1, 1)))
    return float(np.degrees(smallest))


def cell_sizes(mesh: Mesh) -> Array:
    """Each cell's length, area or volume, curves included."""
    nodes, sizes = mesh.p[:, node_numbers(mesh)], np.zeros(mesh.nelements)
    points, weights = get_quadrature(mesh.refdom, 3 if is_second_order(mesh) else 2)
    for local, weight in zip(points.T, weights, strict=True):
        sizes += weight * abs(np.linalg.det(mapped(mesh, nodes, local[:, None])[1]))
    return sizes


def facet_sizes(mesh: Mesh) -> Array:
    """Each facet's length or area, curves included. A line's ends count 1 each."""
    if mesh.dim() == 1:
        return np.ones(mesh.nfacets)
    nodes, sizes = mesh.p[:, node_numbers(mesh)], np.zeros(mesh.nfacets)
    points, weights = get_quadrature(mesh.brefdom, 4 if is_second_order(mesh) else 2)
    for side, corners in enumerate(mesh.refdom.facets):
        facets, places = mesh.t2f[side], mesh.refdom.p[:, corners]
        spans = (places - places[:, :1])[:, [1, -1][: mesh.dim() - 1]]
        own = np.zeros(mesh.nelements)
        for local, weight in zip((places[:, :1] + spans @ points).T, weights, strict=True):
            tangents = mapped(mesh, nodes, local[:, None])[1] @ spans
            own += weight * np.sqrt(abs(np.linalg.det(tangents.mT @ tangents)))
        sizes[facets] = own
    return sizes


def count_parts(mesh: Mesh) -> int:
    """How many bodies there are that share no facet."""
    pairs = mesh.f2t[:, mesh.f2t[1] >= 0]
    graph = sparse.coo_array((np.ones(pairs.shape[1]), tuple(pairs)), shape=(mesh.nelements,) * 2)
    return int(connected_components(graph, directed=False)[0])
