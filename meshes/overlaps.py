"""Where the outer facets of bodies lie against each other, though their nodes differ.

Each facet is covered by flat tiles. Two tiles that face each other are seen along the first one's
normal, and what they then have in common is a piece. On a piece, the shape functions of both sides
are smooth, so a quadrature rule integrates their products.
"""

from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property
from itertools import chain

import numpy as np
from scipy.spatial import KDTree
from skfem.quadrature import get_quadrature
from skfem.refdom import RefLine, RefQuad, RefTri

from meshes.arrays import Array, Indices, Mask, Mesh
from meshes.cells import is_second_order
from meshes.clipping import common_parts, measures
from meshes.facets import FacetPoints, at_each, middles_of, on_facets, sizes_of

FACING = -0.8
"""The product of two outward normals is below this if their facets face each other."""
_STRAIGHT_WITHIN = 1e-9
_NEWTON_STEPS = 6
_FURTHER_DEGREES, _HIGHEST_DEGREE = 6, 18
"""On a quadrilateral that is no parallelogram, the shape functions are not polynomials."""
_GENERIC_DIRECTION = np.array([0.8, 0.5, 0.33])


@dataclass(frozen=True)
class Overlap:
    """The pieces that pairs of facets have in common.

    Attributes:
        facets: Of shape (side, piece).
        within: The piece's corners in each side's reference facet: (side, piece, corner, axis).
        corners: Its corners in space, on the first side's tile: (piece, corner, x).
        axes: Unit vectors along that tile: (piece, axis, x).
        straight: Whether both facets are linear images of the reference facet.
    """

    mesh: Mesh
    facets: Indices
    within: Array
    corners: Array
    axes: Array
    straight: Mask

    def __len__(self) -> int:
        return len(self.corners)

    def part(self, chosen: Mask) -> "Overlap":
        by_piece = self.corners[chosen], self.axes[chosen], self.straight[chosen]
        return Overlap(self.mesh, self.facets[:, chosen], self.within[:, chosen], *by_piece)

    @property
    def cells(self) -> Indices:
        return np.asarray(self.mesh.f2t[0, self.facets])

    @property
    def places(self) -> Array:
        return np.asarray(self.corners.mean(axis=1).T)

    @cached_property
    def sizes(self) -> Array:
        return measures((self.corners - self.corners[:, :1]) @ self.axes.swapaxes(1, 2))

    def gaps(self) -> Array:
        """The largest distance between the sides on each piece; negative where they overlap."""
        count = self.corners.shape[1]
        first, second = self._at(np.c_[np.eye(count), np.full(count, 1 / count)])
        across = np.sum((second.places - first.places) * first.normals, axis=0)
        across = across.reshape(len(self), count + 1)
        return np.asarray(across[np.arange(len(self)), abs(across).argmax(axis=1)])

    def points(self, degree: int) -> tuple[FacetPoints, FacetPoints, Array]:
        """A quadrature rule: its points on the first side, those opposite, and its weights."""
        if self.mesh.refdom.brefdom is RefQuad:
            degree *= 2  # a rule for squares has its degree along each axis
        if not self.straight.all() and not is_second_order(self.mesh):
            degree += _FURTHER_DEGREES
        simplex = RefLine if self.mesh.dim() == 2 else RefTri
        # The triangle's rules of odd degree up to 7 may have a negative weight.
        degree = min(degree + degree % 2, _HIGHEST_DEGREE)
        within, shares = get_quadrature(simplex, degree)
        first, second = self._at(np.vstack([1 - within.sum(axis=0), within]))
        seen = abs(np.linalg.det(self.axes.repeat(len(shares), axis=0) @ first.tangents))
        weights = np.outer(self.sizes, shares / shares.sum()).ravel() * first.stretch / seen
        return first, second, weights

    def _at(self, blends: Array) -> list[FacetPoints]:
        """On both sides, the points at these blends of each piece's corners: (corner, point)."""
        count, dimension = blends.shape[1], self.mesh.dim()
        target = np.einsum("pkx,kq->xpq", self.corners, blends).reshape(dimension, -1)
        axes, found = self.axes.repeat(count, axis=0), []
        for facets, corners in zip(self.facets.repeat(count, axis=1), self.within, strict=True):
            within = np.einsum("pks,kq->spq", corners, blends).reshape(dimension - 1, -1)
            bent = np.flatnonzero(~self.straight.repeat(count))
            for _ in range(_NEWTON_STEPS if len(bent) else 0):
                here = on_facets(self.mesh, facets[bent], within[:, bent])
                missed = axes[bent] @ (target[:, bent] - here.places).T[:, :, None]
                step = np.linalg.solve(axes[bent] @ here.tangents, missed)[:, :, 0].T
                within[:, bent] += step
                if not len(bent := bent[abs(step).max(axis=0) > 1e-8]):
                    break
            found.append(on_facets(self.mesh, facets, within))
        return found


@dataclass(frozen=True)
class _Tiles:
    facets: Indices
    within: Array
    corners: Array
    normals: Array
    straight: Mask

    @cached_property
    def centres(self) -> Array:
        return np.asarray(self.corners.mean(axis=1))

    @cached_property
    def radii(self) -> Array:
        return np.asarray(np.linalg.norm(self.corners - self.centres[:, None], axis=2).max(axis=1))


def overlap(mesh: Mesh, one: Indices, other: Indices, ranks: Indices, reach: float) -> Overlap:
    """The pieces between facets of `one` set and of the `other` that are near and face each other.

    Near is within `reach`, or about a facet's own size. The first side of each piece is the one
    whose cell has the lower of the `ranks`.
    """
    tiles = _tiles(mesh, np.union1d(one, other))
    ours, theirs = (np.flatnonzero(np.isin(tiles.facets, each)) for each in (one, other))
    pairs = np.c_[_facing(tiles, ours, theirs, reach), _facing(tiles, theirs, ours, reach)]
    first, second = np.unique(np.sort(pairs, axis=0), axis=1)
    rank = ranks[mesh.f2t[0, tiles.facets]]
    heading = tiles.normals @ _GENERIC_DIRECTION[: mesh.dim()]
    swapped = np.where(
        rank[first] == rank[second], heading[first] < heading[second], rank[first] > rank[second]
    )
    return _pieces(mesh, tiles, np.where(swapped, [second, first], [first, second]))


def covered_shares(mesh: Mesh, overlaps: Iterable[Overlap]) -> Array:
    """How much of each of the mesh's facets the pieces cover, from 0 to about 1."""
    covered = np.zeros(mesh.nfacets)
    for each in overlaps:
        np.add.at(covered, each.facets.ravel(), np.tile(each.sizes, 2))
    if len(touched := np.flatnonzero(covered)):
        covered[touched] /= sizes_of(mesh, touched)
    return covered


def _pieces(mesh: Mesh, tiles: _Tiles, pairs: Indices) -> Overlap:
    origins, normals = tiles.corners[pairs[0], :1], tiles.normals[pairs[0]]
    along = tiles.corners[pairs[0], 1] - origins[:, 0]
    along /= np.linalg.norm(along, axis=1, keepdims=True)
    axes = np.stack([along] if mesh.dim() == 2 else [along, np.cross(normals, along)], axis=1)
    flat = (tiles.corners[pairs] - origins) @ axes.swapaxes(1, 2)
    owners, parts = common_parts(flat[0], flat[1])
    pairs, flat, axes = pairs[:, owners], flat[:, owners], axes[owners]

    within = tiles.within[pairs]
    # Each part's corners, as multiples of a tile's edges, are the same in its reference facet.
    multiples = (parts - flat[:, :, :1]) @ np.linalg.inv(flat[:, :, 1:] - flat[:, :, :1])
    within = within[:, :, :1] + multiples @ (within[:, :, 1:] - within[:, :, :1])
    corners, straight = origins[owners] + parts @ axes, tiles.straight[pairs].all(axis=0)
    return Overlap(mesh, tiles.facets[pairs], within, corners, axes, np.asarray(straight))


def _facing(tiles: _Tiles, ours: Indices, theirs: Indices, reach: float) -> Indices:
    """Pairs of near tiles that face each other, in which ours is the larger."""
    centres, radii = tiles.centres, tiles.radii
    near = KDTree(centres[theirs]).query_ball_point(centres[ours], 2 * radii[ours] + reach)
    own = ours.repeat([len(each) for each in near])
    opposite = theirs[np.fromiter(chain.from_iterable(near), int, len(own))]
    facing = np.einsum("px,px->p", tiles.normals[own], tiles.normals[opposite]) < FACING
    pairs = np.array([own, opposite])[:, facing & (radii[own] >= radii[opposite])]
    apart = np.linalg.norm(centres[pairs[0]] - centres[pairs[1]], axis=1)
    return np.asarray(pairs[:, apart <= radii[pairs].sum(axis=0) + reach])


def _tiles(mesh: Mesh, facets: Indices) -> _Tiles:
    """A curved facet has its edges halved, so that the tiles follow its rim more closely."""
    shape, dimension = mesh.refdom.brefdom, mesh.dim()
    whole = shape.p.T[[[0, 1, 2], [0, 2, 3]]] if shape is RefQuad else shape.p.T[None]
    halved = _halved(whole)
    straight = _is_straight(mesh, facets, halved.reshape(-1, dimension - 1).T)
    split = ~straight & is_second_order(mesh)
    which = np.r_[
        np.flatnonzero(~split).repeat(len(whole)), np.flatnonzero(split).repeat(len(halved))
    ]
    within = np.r_[np.tile(whole, ((~split).sum(), 1, 1)), np.tile(halved, (split.sum(), 1, 1))]

    places = on_facets(mesh, facets[which].repeat(dimension), within.reshape(-1, dimension - 1).T)
    corners = places.places.T.reshape(-1, dimension, dimension)
    edges = corners[:, 1:] - corners[:, :1]
    normals = edges[:, 0, ::-1] * [1, -1] if dimension == 2 else np.cross(edges[:, 0], edges[:, 1])
    outwards = np.sign(np.sum(normals * places.normals.T[::dimension], axis=1))
    normals *= (outwards / np.linalg.norm(normals, axis=1))[:, None]
    return _Tiles(facets[which], within, corners, normals, straight[which])


def _halved(simplices: Array) -> Array:
    """Each as the smaller ones between its corners and the middles of its edges."""
    middles = (simplices[:, :, None] + simplices[:, None]) / 2
    at_corners = middles.reshape(-1, *simplices.shape[1:])
    if simplices.shape[1] == 2:
        return np.asarray(at_corners)
    return np.asarray(np.r_[at_corners, middles[:, [0, 1, 2], [1, 2, 0]]])


def _is_straight(mesh: Mesh, facets: Indices, samples: Array) -> Mask:
    if mesh.refdom.brefdom is not RefQuad and not is_second_order(mesh):
        return np.ones(len(facets), dtype=bool)
    middles = middles_of(mesh, facets).tangents
    tangents = at_each(mesh, facets, samples).tangents.reshape(len(facets), -1, *middles.shape[1:])
    change = abs(tangents - middles[:, None]).max(axis=(1, 2, 3))
    return np.asarray(change <= _STRAIGHT_WITHIN * abs(middles).max(axis=(1, 2)))
