"""The map from the reference facet to a mesh's facets, straight or curved."""

from typing import NamedTuple

import numpy as np

from meshes.arrays import Array, Indices, Mesh
from meshes.cells import mapped, node_numbers


class FacetPoints(NamedTuple):
    """Points on facets, each as one cell sees it."""

    cells: Indices
    local: Array
    """Reference coordinates in the cell, of shape (direction, point)."""
    places: Array
    normals: Array
    """Of unit length, and out of the cell."""
    tangents: Array
    """How the place changes with the reference facet's coordinates: (point, x, coordinate)."""

    @property
    def stretch(self) -> Array:
        """The facet's size for each unit of the reference facet's."""
        return np.asarray(np.sqrt(np.linalg.det(self.tangents.swapaxes(1, 2) @ self.tangents)))


def on_facets(mesh: Mesh, facets: Indices, within: Array) -> FacetPoints:
    """One point on each of the `facets`, at the reference facet's coordinates `within`."""
    cells, reference = mesh.f2t[0, facets], mesh.refdom
    sides = np.argmax(mesh.t2f[:, cells] == facets, axis=0)
    corners = reference.p[:, np.array(reference.facets)[sides]]
    spans = (corners[:, :, 1:] - corners[:, :, :1])[:, :, [0, -1][: len(within)]]
    local = corners[:, :, 0] + np.einsum("rps,sp->rp", spans, within)
    places, jacobians = mapped(mesh, mesh.p[:, node_numbers(mesh)[:, cells]], local)
    outwards = np.linalg.solve(jacobians.swapaxes(1, 2), reference.normals[sides, :, None])
    normals = outwards[:, :, 0].T / np.linalg.norm(outwards[:, :, 0], axis=1)
    return FacetPoints(cells, local, places, normals, jacobians @ spans.swapaxes(0, 1))


def at_each(mesh: Mesh, facets: Indices, within: Array) -> FacetPoints:
    """The same points `within` every one of the facets, facet by facet."""
    return on_facets(mesh, facets.repeat(within.shape[1]), np.tile(within, len(facets)))


def middles_of(mesh: Mesh, facets: Indices) -> FacetPoints:
    return at_each(mesh, facets, mesh.refdom.brefdom.p.mean(axis=1, keepdims=True))


def sizes_of(mesh: Mesh, facets: Indices) -> Array:
    """Each facet's length or area; only about that, if it is curved."""
    is_triangle = mesh.refdom.brefdom.nnodes == 3
    return middles_of(mesh, facets).stretch / (2 if is_triangle else 1)
