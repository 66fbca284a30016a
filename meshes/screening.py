"""Facets that face each other and are near, but that thin bodies keep apart."""

from itertools import chain
from typing import NamedTuple

import numpy as np
from scipy import sparse
from scipy.spatial import KDTree

from meshes.arrays import Array, Indices, Mask, Mesh
from meshes.facets import middles_of
from meshes.overlaps import FACING, Overlap, covered_shares

_MORE_THAN_ONCE = 1.02


def back_to_back(pieces: Overlap, gaps: Array, bodies: Indices) -> Mask:
    """The pieces between the far faces of two thin bodies, which seem to overlap.

    The same two bodies meet between those faces: in a piece that faces the other way and overlaps
    less, or in a facet that they share.
    """
    mesh, sides = pieces.mesh, bodies[pieces.cells]
    normals = middles_of(mesh, pieces.facets[0]).normals.T
    corners = mesh.p[:, mesh.facets[:, pieces.facets]]
    widths = np.linalg.norm(np.ptp(corners, axis=1), axis=0).min(axis=0)
    suspects = np.flatnonzero(gaps < -1e-9 * widths)
    halfway = pieces.places.T[suspects] + normals[suspects] * gaps[suspects, None] / 2

    own_meetings = _Meetings(pieces.places.T, normals, sides.T, gaps)
    both = zip(own_meetings, _shared(mesh, bodies), strict=True)
    every = _Meetings._make(np.concatenate(members) for members in both)
    near = KDTree(every.places).query_ball_point(halfway, (widths - gaps / 2)[suspects])
    own = suspects.repeat([len(each) for each in near])
    other = np.fromiter(chain.from_iterable(near), int, len(own))
    is_between = (
        (np.einsum("px,px->p", normals[own], every.normals[other]) < FACING)
        & (every.bodies[own] == every.bodies[other]).all(axis=1)
        & (every.gaps[other] > gaps[own] * (1 - 1e-6))
    )
    return np.isin(np.arange(len(pieces)), own[is_between])


class _Meetings(NamedTuple):
    """Where two `bodies` meet. Each normal points out of the first, which has the lower number."""

    places: Array
    normals: Array
    bodies: Indices
    gaps: Array


def _shared(mesh: Mesh, bodies: Indices) -> _Meetings:
    sides = bodies[mesh.f2t]
    facets = np.flatnonzero((mesh.f2t[1] >= 0) & (sides[0] != sides[1]))
    if not len(facets):
        none = np.zeros((0, mesh.dim()))
        return _Meetings(none, none, np.zeros((0, 2), dtype=int), np.zeros(0))
    middles, sides = middles_of(mesh, facets), sides[:, facets]
    normals = middles.normals * np.where(sides[0] < sides[1], 1, -1)
    return _Meetings(middles.places.T, normals.T, np.sort(sides, axis=0).T, np.zeros(len(facets)))


def across_a_layer(pieces: Overlap, touching: Overlap, bodies: Indices) -> Mask:
    """The pieces with a third body between their facets. `touching` has all that those touch."""
    mesh = pieces.mesh
    facets, beyond = touching.facets.ravel(), bodies[touching.cells[::-1]].ravel()
    shape = mesh.nfacets, bodies.max() + 1
    touches = sparse.csr_array((np.ones(len(facets)), (facets, beyond)), shape=shape)
    share_a_body = (touches[pieces.facets[0]] * touches[pieces.facets[1]]).sum(axis=1) > 0
    is_crowded = covered_shares(mesh, [touching])[pieces.facets] > _MORE_THAN_ONCE
    return np.asarray(share_a_body & is_crowded.all(axis=0))


def widths_of(pieces: Overlap) -> Array:
    """A segment's length, or a triangle's least height."""
    if pieces.mesh.dim() == 2:
        return pieces.sizes
    edges = np.linalg.norm(pieces.corners - np.roll(pieces.corners, 1, axis=1), axis=2)
    return np.asarray(2 * pieces.sizes / edges.max(axis=1))
