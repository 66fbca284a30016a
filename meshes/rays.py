"""Facets that face each other from afar."""

import numpy as np

from meshes.arrays import Array, Indices, Mesh
from meshes.facets import middles_of
from meshes.overlaps import FACING

_MOST_RAYS = 200


def first_across(
    mesh: Mesh, one: Indices, other: Indices, bodies: Indices
) -> tuple[Indices, Array, float] | None:
    """The nearest two outer facets that a normal of `one` joins, its place, and their distance.

    The distance is negative where two `bodies` overlap. Only a sample of the normals is followed.
    """
    if not (len(one) and len(other)):
        return None
    one = one[:: -(-len(one) // _MOST_RAYS)]
    starts, ends = middles_of(mesh, one), middles_of(mesh, other)
    radii = np.linalg.norm(mesh.p[:, mesh.facets[:, other]] - ends.places[:, None], axis=0).max(0)
    found: list[tuple[float, int, int]] = []
    for ray, (start, normal) in enumerate(zip(starts.places.T, starts.normals.T, strict=True)):
        offsets = ends.places - start[:, None]
        along = normal @ offsets
        is_hit = np.linalg.norm(offsets - np.outer(normal, along), axis=0) < radii
        is_own_back = (along <= 0) & (bodies[ends.cells] == bodies[starts.cells[ray]])
        hits = np.flatnonzero(is_hit & (normal @ ends.normals < FACING) & ~is_own_back)
        # A body that lies beyond the far side of this one does not overlap it.
        depth = np.ptp(normal @ mesh.p[:, mesh.t[0, bodies == bodies[starts.cells[ray]]]])
        found += [(float(along[hit]), ray, int(hit)) for hit in hits if along[hit] > -depth / 2]
    found = [each for each in found if abs(each[0]) > 1e-6 * radii[each[2]]]
    if not found:
        return None
    distance, ray, hit = min(found, key=lambda each: abs(each[0]))
    return np.array([one[ray], other[hit]]), starts.places[:, ray], distance
