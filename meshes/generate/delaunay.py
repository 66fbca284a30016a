"""Graded, curved and tagged triangles inside an outline, by Delaunay refinement (Ruppert 1995)."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
from scipy.spatial import Delaunay
from skfem import MeshTri1, MeshTri2

from meshes.arrays import Array, Indices, Mesh
from meshes.cells import edge_keys
from meshes.errors import MeshError
from meshes.generate.curves import Curve
from meshes.generate.grading import SAMPLES, Grading, divide

_MOST_ROUNDS = 100
_MOST_POINTS = 20_000
_WORST_RADIUS_TO_EDGE = 1.3  # no angle under 22°
_RADIUS_TO_SIZE = 0.75


@dataclass(frozen=True)
class Border:
    """The outline's edges: their two vertices, their curve, and their ends' places along it."""

    curves: Sequence[Curve]
    vertices: Indices
    curve: Indices
    fractions: Array

    def midpoints(self) -> Array:
        """On the curves, not on the chords."""
        points = np.empty((2, len(self.curve)))
        for number, curve in enumerate(self.curves):
            own = self.curve == number
            points[:, own] = curve.at(self.fractions[:, own].mean(axis=0))
        return points

    def split(self, edges: Indices, new_vertices: Indices) -> "Border":
        middle = self.fractions[:, edges].mean(axis=0)
        vertices = np.c_[self.vertices, [new_vertices, self.vertices[1, edges]]]
        fractions = np.c_[self.fractions, [middle, self.fractions[1, edges]]]
        vertices[1, edges], fractions[1, edges] = new_vertices, middle
        return Border(self.curves, vertices, np.r_[self.curve, self.curve[edges]], fractions)


def triangulate(loops: Sequence[Sequence[Curve]], size: Grading) -> tuple[Array, Indices, Border]:
    """Points, triangles and border edges of the region that the closed loops bound."""
    points, border = _divide_outline(loops, size)
    for _ in range(_MOST_ROUNDS):
        triangles = _delaunay(points)
        edges = _missing_edges(triangles, border, points.shape[1])
        centres: Array = np.empty((2, 0))
        if not edges.size:
            triangles = triangles[:, _inside(points[:, triangles].mean(axis=1), points, border)]
            centres, edges = _improvements(points, triangles, border, size)
            if not centres.size and not edges.size:
                return _smoothed(points, triangles, border), triangles, border
        added = points.shape[1] + np.arange(edges.size)
        points = np.c_[points, border.midpoints()[:, edges], centres]
        border = border.split(edges, added)
        if points.shape[1] > _MOST_POINTS:
            break
    raise MeshError("The outline cannot be meshed: it crosses itself, or has too thin a part.")


def _divide_outline(loops: Sequence[Sequence[Curve]], size: Grading) -> tuple[Array, Border]:
    curves = [curve for loop in loops for curve in loop]
    cuts = [
        divide(curve.length, np.minimum(size(curve.at(SAMPLES)), curve.longest_edge))
        for curve in curves
    ]
    points = np.hstack([curve.at(cut[:-1]) for curve, cut in zip(curves, cuts, strict=True)])
    curve_of = np.repeat(np.arange(len(curves)), [len(cut) - 1 for cut in cuts])
    loop_of = np.repeat(np.arange(len(loops)), [len(loop) for loop in loops])[curve_of]
    following = [np.roll(np.flatnonzero(loop_of == loop), -1) for loop in range(len(loops))]
    vertices = np.array([np.arange(len(curve_of)), np.concatenate(following)])
    fractions = np.hstack([[cut[:-1], cut[1:]] for cut in cuts])
    return points, Border(curves, vertices, curve_of, fractions)


def _delaunay(points: Array) -> Indices:
    # A far frame keeps straight stretches off the hull, where they would leave flat triangles.
    corners = np.array([[-1, 1, 1, -1], [-1, -1, 1, 1]])
    frame = points.mean(axis=1, keepdims=True) + 2 * np.ptp(points, axis=1).max() * corners
    triangles: Indices = Delaunay(np.c_[points, frame].T).simplices.T
    return triangles[:, triangles.max(axis=0) < points.shape[1]]


def _missing_edges(triangles: Indices, border: Border, count: int) -> Indices:
    sides = np.hstack([triangles[[0, 1]], triangles[[1, 2]], triangles[[2, 0]]])
    return np.flatnonzero(~np.isin(edge_keys(border.vertices, count), edge_keys(sides, count)))


def _inside(places: Array, points: Array, border: Border) -> Indices:
    """Which places have an odd number of border edges to their right."""
    x, y = places[:, :, None]
    (x0, x1), (y0, y1) = points[:, border.vertices]
    on_the_left = ((x1 - x0) * (y - y0) > (x - x0) * (y1 - y0)) == (y1 > y0)
    return np.flatnonzero((((y0 > y) != (y1 > y)) & on_the_left).sum(axis=1) % 2)


def _improvements(
    points: Array, triangles: Indices, border: Border, size: Grading
) -> tuple[Array, Indices]:
    """Circumcentres to add, and border edges to split where a circumcentre would crowd them."""
    a, b, c = (points[0] + 1j * points[1])[triangles]
    u, v = b - a, c - a
    offset = 1j * (u * abs(v) ** 2 - v * abs(u) ** 2) / (2 * (u.conj() * v).imag)
    centre, radius = a + offset, abs(offset)
    shortest = np.min([abs(u), abs(v), abs(u - v)], axis=0)
    wanted = size(points[:, triangles].mean(axis=1))
    # The floor on `shortest` ends the endless splitting that a sharp corner would cause.
    skinny = (radius > _WORST_RADIUS_TO_EDGE * shortest) & (shortest > 0.02 * wanted)
    poor = np.flatnonzero(skinny | (radius > _RADIUS_TO_SIZE * wanted))

    chosen: list[int] = []
    for triangle in poor[np.argsort(-radius[poor].round(12), kind="stable")]:
        if (abs(centre[chosen] - centre[triangle]) > radius[triangle]).all():
            chosen.append(triangle)
    start, end = (points[0] + 1j * points[1])[border.vertices]
    crowds = abs(centre[chosen, None] - (start + end) / 2) < 0.55 * abs(end - start)
    free = centre[chosen][~crowds.any(axis=1)]
    centres = np.array([free.real, free.imag])
    return centres[:, _inside(centres, points, border)], np.flatnonzero(crowds.any(axis=0))


def _smoothed(points: Array, triangles: Indices, border: Border) -> Array:
    """Move inner vertices towards their neighbours' middle, while the worst triangle gains."""
    valence = np.bincount(triangles.ravel(), minlength=points.shape[1])
    for _ in range(3):
        centroids = np.tile(points[:, triangles].mean(axis=1), 3)
        moved = np.array([np.bincount(triangles.ravel(), row) for row in centroids]) / valence
        moved[:, border.vertices[0]] = points[:, border.vertices[0]]
        if _worst_shape(moved, triangles) < _worst_shape(points, triangles):
            break
        points = moved
    return points


def _worst_shape(points: Array, triangles: Indices) -> float:
    a, b, c = (points[0] + 1j * points[1])[triangles]
    area = ((b - a).conj() * (c - a)).imag
    return float(np.min(area / (abs(b - a) ** 2 + abs(c - b) ** 2 + abs(a - c) ** 2)))


def outline_mesh(loops: Sequence[Sequence[Curve]], size: Grading, level: int, region: str) -> Mesh:
    """Isoparametric triangles in the first loop, with the others as holes.

    `size` applies at level 0. Each level splits every triangle in four, and puts the new
    boundary nodes on the true curves.
    """
    points, triangles, border = triangulate(loops, size)
    mesh = MeshTri1(np.ascontiguousarray(points), np.ascontiguousarray(triangles))
    for _ in range(level):
        nodes, facets = _with_midpoints(mesh, border)
        border = border.split(np.arange(facets.size), mesh.nvertices + facets)
        mesh = replace(mesh.refined(), doflocs=nodes)
    nodes, facets = _with_midpoints(mesh, border)
    names = np.array([curve.name for curve in border.curves])[border.curve]
    return (
        MeshTri2(nodes, mesh.t)
        .with_boundaries({str(name): facets[names == name] for name in dict.fromkeys(names)})
        .with_subdomains({region: np.arange(mesh.nelements)})
    )


def _with_midpoints(mesh: Mesh, border: Border) -> tuple[Array, Indices]:
    """The vertices and then a node on each facet, as scikit-fem numbers them; the border facets."""
    keys = edge_keys(mesh.facets, mesh.nvertices)
    order = np.argsort(keys)
    facets = order[np.searchsorted(keys[order], edge_keys(border.vertices, mesh.nvertices))]
    midpoints = mesh.p[:, mesh.facets].mean(axis=1)
    midpoints[:, facets] = border.midpoints()
    return np.ascontiguousarray(np.c_[mesh.p, midpoints]), facets
