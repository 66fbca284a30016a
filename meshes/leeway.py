"""How far apart two meshed surfaces may lie, and still stand for one true surface.

Nothing here depends on the size of the facets, only on the shape that they draw. So a mesh and its
refinements have the same leeway.
"""

import numpy as np

from meshes.arrays import Array, Indices, Mask, Mesh
from meshes.facets import middles_of, sizes_of
from meshes.outline import FLAT_DEG, GENTLE_DEG, LEAST_FACES, has_curved_cells, neighbours
from meshes.splitting import components

_OF_A_FLAT_SURFACE, _OF_A_CURVED_SURFACE = 1e-4, 5e-3
"""Shares of the smaller surface's width. The second is for second-order facets."""
_SAGS = 2.0
_BULGING = 1e-7


def leeway(mesh: Mesh, pairs: Indices) -> Array:
    """In metres, for each pair of outer facets that face each other: (side, pair)."""
    outer = mesh.boundary_facets()
    surfaces, pairs = _Surfaces(mesh, outer), outer.searchsorted(pairs)
    on, facing = surfaces.smooth[pairs], np.unique(pairs)
    width = surfaces.widths()[on].min(axis=0)
    if has_curved_cells(mesh):
        both_bend = surfaces.bulging(facing)[on].all(axis=0)
        return np.asarray(width * np.where(both_bend, _OF_A_CURVED_SURFACE, _OF_A_FLAT_SURFACE))
    sags, faces = surfaces.sags(facing)
    both_bend = (sags[on] > 0).all(axis=0) & (faces[on].max(axis=0) >= LEAST_FACES)
    return np.asarray(_OF_A_FLAT_SURFACE * width + both_bend * _SAGS * sags[on].max(axis=0))


class _Surfaces:
    """Facets in one plane form a face, and faces that meet at gentle turns a smooth surface."""

    def __init__(self, mesh: Mesh, outer: Indices) -> None:
        self._mesh, self._outer = mesh, outer
        self._middles = middles_of(mesh, outer)
        self._corners = mesh.p[:, mesh.facets[:, outer]]
        self._beside = np.array(neighbours(mesh.facets[:, outer], mesh.nvertices))
        one, other = self._middles.normals[:, self._beside].swapaxes(0, 1)
        self._turns = np.arccos(np.clip(np.sum(one * other, axis=0), -1, 1))
        self._faces, self.smooth = self._joined_within(FLAT_DEG), self._joined_within(GENTLE_DEG)
        self._count = int(self.smooth.max()) + 1

    def widths(self) -> Array:
        """The diagonal of each smooth surface's box."""
        low, high = np.full((2, self._count, self._mesh.dim()), [[[np.inf]], [[-np.inf]]])
        np.minimum.at(low, self.smooth, self._corners.min(axis=1).T)
        np.maximum.at(high, self.smooth, self._corners.max(axis=1).T)
        return np.asarray(np.linalg.norm(high - low, axis=1))

    def bulging(self, among: Indices) -> Mask:
        """Whether any of these facets of each smooth surface is curved out of its plane."""
        offsets = self._middles.places - self._corners.mean(axis=1)
        heights = abs(np.sum(offsets * self._middles.normals, axis=0))
        bulges = heights > _BULGING * self.widths()[self.smooth]
        return np.bincount(self.smooth[among], bulges[among], self._count) > 0

    def sags(self, among: Indices) -> tuple[Array, Indices]:
        """For each smooth surface, how far its faces may lie inside its curve, and their count.

        A chord of width w, which turns by θ into the next, lies w θ / 8 inside its circle. Only the
        faces of these facets count.
        """
        faces, one_of_each = np.unique(self._faces[among], return_index=True)
        counts = np.bincount(self.smooth[among[one_of_each]], minlength=self._count)
        sides, smooth = self._faces[self._beside], self.smooth[self._beside[0]]
        on_a_ridge = (sides[0] != sides[1]) & np.isin(sides, faces).all(axis=0)
        on_a_ridge &= self._turns < np.radians(GENTLE_DEG)
        widths = self._widths_across(np.sort(sides[:, on_a_ridge], axis=0), on_a_ridge)
        # A long face beside a short one is meant to be flat, as beside a rounded corner.
        chords = np.minimum(widths.max(axis=0), 2 * widths.min(axis=0))
        sags = np.zeros(self._count)
        np.maximum.at(sags, smooth[on_a_ridge], chords * self._turns[on_a_ridge] / 8)
        return sags, counts

    def _widths_across(self, faces: Indices, chosen: Mask) -> Array:
        """Of the two `faces` at each chosen pair of neighbours, away from their common ridge."""
        sizes = np.bincount(self._faces, sizes_of(self._mesh, self._outer))[faces]
        if self._mesh.dim() == 2 or not chosen.any():
            return np.asarray(sizes)
        one, other = self._mesh.facets[:, self._outer[self._beside[:, chosen]]].swapaxes(0, 1)
        shared = (one[:, None] == other).any(axis=1)
        ends = self._mesh.p[:, np.take_along_axis(one, np.argsort(~shared, axis=0)[:2], axis=0)]
        ridges = np.unique(faces, axis=1, return_inverse=True)[1].ravel()
        lengths = np.bincount(ridges, np.linalg.norm(ends[:, 0] - ends[:, 1], axis=0))
        return np.asarray(2 * sizes / lengths[ridges])  # the height, if the face is a triangle

    def _joined_within(self, degrees: float) -> Indices:
        first, second = self._beside[:, self._turns < np.radians(degrees)]
        return components(first, second, len(self._outer))
