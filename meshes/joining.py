"""Bodies that touch but were meshed apart: joining them, and finding those that cannot be."""

from itertools import chain
from typing import NamedTuple

import numpy as np
from scipy.spatial import KDTree

from meshes.arrays import Array, Indices, Mask, Mesh
from meshes.cells import (
    build_mesh,
    distances_to_sides,
    is_second_order,
    mapped,
    node_numbers,
    tagged,
)
from meshes.splitting import components

_COINCIDENT = 1e-5  # of a facet's shortest edge
_TOWARDS_CORNERS = 0.9
_MOST_BULGE = 0.25  # of its chord, for a facet that spans about a quarter of a circle


class Touches(NamedTuple):
    """Pairs of outer facets that lie against each other."""

    facets: Indices
    """Of shape (2, pair)."""
    places: Array
    slit: Mask
    """Whether both are of one body and the same regions, as the lips of a crack are."""


def bodies_of(mesh: Mesh, among: Mask | None = None, seams: Indices | None = None) -> Indices:
    """A label for each cell, shared by those that facets join. Cells not `among` join none.

    `seams` are further pairs of cells that are joined.
    """
    pairs = mesh.f2t[:, mesh.f2t[1] >= 0]
    pairs = pairs if seams is None else np.c_[pairs, seams]
    first, second = pairs if among is None else pairs[:, among[pairs].all(axis=0)]
    return components(first, second, mesh.nelements)


def touches(mesh: Mesh) -> Touches:
    """Where a point of one outer facet lies on another that faces it, or in another body."""
    outer = mesh.boundary_facets()
    cells, corners = mesh.f2t[0, outer], mesh.p[:, mesh.facets[:, outer]]
    centres, tolerances = corners.mean(axis=1), _tolerances(corners)
    sides = np.argmax(mesh.t2f[:, cells] == outer, axis=0)
    origins, normals = _planes(mesh, cells)
    outward = normals[sides, :, np.arange(len(outer))].T

    spokes = corners - centres[:, None]
    samples = np.c_[
        centres, np.hstack((centres[:, None] + _TOWARDS_CORNERS * spokes).swapaxes(0, 1))
    ]
    near = KDTree(samples.T).query_ball_point(centres.T, np.linalg.norm(spokes, axis=0).max(axis=0))
    host = np.repeat(np.arange(len(outer)), [len(each) for each in near])
    sample = np.fromiter(chain.from_iterable(near), int, len(host))
    facing = np.einsum("xp,xp->p", outward[:, host], outward[:, sample % len(outer)]) < -0.5
    host, places, guest = host[facing], samples[:, sample[facing]], sample[facing] % len(outer)

    heights = np.einsum("sxp,sxp->sp", normals[:, :, host], places - origins[:, :, host])
    allowed = np.minimum(tolerances[host], tolerances[guest])
    on_facet = heights[sides[host], np.arange(len(host))] >= -allowed
    body = bodies_of(mesh)[cells]
    apart = body[host] != body[guest]
    # Two polygons that stand for one curve cross each other. Curved cells are not polygons.
    found = (heights <= allowed).all(axis=0) & (on_facet | (apart & (not is_second_order(mesh))))
    if is_second_order(mesh):
        central = np.flatnonzero(~found & (sample[facing] < len(outer)))
        found[central] = _on_one_curve(mesh, cells, sides, host[central], guest[central])
    pairs, slit = np.array([host, guest])[:, found], ~apart[found]
    for region in (mesh.subdomains or {}).values():
        slit &= np.equal(*np.isin(cells[pairs], region))
    return Touches(outer[pairs], places[:, found], slit)


def _on_one_curve(
    mesh: Mesh, cells: Indices, sides: Indices, host: Indices, guest: Indices
) -> Mask:
    """Whether the middle of each guest facet lies on its host, as nearly as parabolas can.

    `host` and `guest` index the outer facets, of which `cells` and `sides` tell the places.
    """
    nodes = mesh.p[:, node_numbers(mesh)[:, cells]]
    corners = mesh.refdom.p[:, np.array(mesh.refdom.facets)[sides]]
    middles = mapped(mesh, nodes, corners.mean(axis=2))[0]
    vertices = mesh.p[:, mesh.facets[:, mesh.t2f[sides, cells]]]
    bulge = np.linalg.norm(middles - vertices.mean(axis=1), axis=0)
    chord = np.linalg.norm(vertices - np.roll(vertices, 1, axis=1), axis=0).min(axis=0)
    # A parabola strays from its circle by about bulge³/chord².
    slack = 3 * bulge * np.minimum(bulge / chord, _MOST_BULGE) ** 2 + _COINCIDENT * chord
    on_it = np.zeros(len(host), dtype=bool)
    if (curved := np.flatnonzero((bulge > _COINCIDENT * chord)[host])).size:
        host, guest = host[curved], guest[curved]
        gaps = distances_to_sides(mesh, nodes[:, :, host] - middles[:, None, guest], sides[host])
        on_it[curved] = gaps <= np.maximum(slack[host], slack[guest])
    return on_it


def joined(mesh: Mesh, pairs: Indices) -> Mesh:
    """The mesh with each pair of facets made one, if their corners coincide. Groups are kept."""
    first, second = vertices = mesh.facets[:, pairs].swapaxes(0, 1)
    gaps = np.linalg.norm(mesh.p[:, first][:, :, None] - mesh.p[:, second][:, None], axis=0)
    coincide = gaps.min(axis=1).max(axis=0) <= _tolerances(mesh.p[:, vertices[0]])
    # A facet that lies on two others has a foil between them, which merging would crush or bypass.
    partners = np.bincount(np.unique(np.sort(pairs, axis=0), axis=1).ravel())
    coincide &= (partners[pairs] == 1).all(axis=0)
    if not coincide.any():
        return mesh
    twins = np.take_along_axis(second, gaps.argmin(axis=1), axis=0)
    merged = components(first[:, coincide], twins[:, coincide], mesh.nvertices)
    whole = build_mesh(type(mesh), merged[mesh.t], mesh.p[:, node_numbers(mesh)])

    every = np.sort(np.c_[whole.facets, merged[mesh.facets]], axis=0)
    _, earliest, which = np.unique(every, axis=1, return_index=True, return_inverse=True)
    moved = earliest[which.ravel()[whole.nfacets :]]
    boundaries = {name: np.unique(moved[own]) for name, own in (mesh.boundaries or {}).items()}
    return tagged(whole, dict(mesh.subdomains or {}), boundaries)


def _tolerances(corners: Array) -> Array:
    edges = np.linalg.norm(corners - np.roll(corners, 1, axis=1), axis=0)
    return np.asarray(_COINCIDENT * edges.min(axis=0))


def _planes(mesh: Mesh, cells: Indices) -> tuple[Array, Array]:
    """The middle and the outward unit normal of each side of these cells: (side, x, cell)."""
    corners = mesh.p[:, mesh.t[:, cells]]
    sides = corners[:, np.array(mesh.refdom.facets)].swapaxes(0, 1)
    along = sides[:, :, -1] - sides[:, :, len(mesh.refdom.facets[0]) // 2 - 1]
    if mesh.dim() == 2:
        normals = np.stack([along[:, 1], -along[:, 0]], axis=1)
    else:
        across = sides[:, :, -2] - sides[:, :, 0]
        normals = np.cross(along, across, axis=1)
    middles = sides.mean(axis=2)
    outwards = np.sign(np.einsum("sxc,sxc->sc", normals, middles - corners.mean(axis=1)))
    lengths = np.maximum(np.linalg.norm(normals, axis=1), np.finfo(float).tiny)
    return middles, normals * (outwards / lengths)[:, None]
