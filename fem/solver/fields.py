"""Fields at the nodes of straight-sided cells, and cuts through solids, for plots and ParaView."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import permutations, product

import numpy as np

from fem.arrays import Array, Indices
from fem.solver.body import HeatedBody
from fem.solver.current import SolvedCurrent
from fem.solver.rectangle import RectangleSpace
from fem.solver.space import MeshSpace, Space
from fem.solver.swept import SweptSpace
from meshes.cells import positions_in


@dataclass(frozen=True)
class Field:
    """One body's fields, with a frame for each of `time_s`.

    Scalars have the shape (frames, nodes), and vectors (frames, nodes, dimensions).
    """

    points_m: Array
    cells: Indices
    cell_type: str
    """As meshio names it: `line`, `triangle`, `quad` and so on."""
    time_s: Array
    temperature_C: Array
    potential_V: Array
    electric_field_V_per_m: Array
    current_density_A_per_m2: Array


_SQUARE = [(0, 0), (1, 0), (1, 1), (0, 1)]
_BOXES: dict[tuple[int, int], tuple[str, Sequence[tuple[int, ...]]]] = {
    (1, 2): ("line", [(0,), (1,)]),
    (2, 4): ("quad", _SQUARE),
    (3, 8): ("hexahedron", [(*corner, z) for z in (0, 1) for corner in _SQUARE]),
}
_SIMPLICES = {(2, 3): "triangle", (3, 4): "tetra"}


def straight_cells(space: MeshSpace | RectangleSpace) -> tuple[str, Indices]:
    """Each element, cut so that all of its nodes are corners."""
    if isinstance(space, RectangleSpace):
        return "quad", _quads(*space.shape)[:, ::-1]
    element, order = space.basis.elem, space.order
    shape = (space.mesh.dim(), element.refdom.nnodes)
    origins = np.array(list(product(range(order), repeat=shape[0])))
    if shape in _SIMPLICES:
        name, children = _SIMPLICES[shape], _small_simplices(origins)
    else:
        name, corners = _BOXES[shape]
        children = origins[:, None] + np.array(corners)
    local = positions_in(element.doflocs * order, children)
    return name, np.vstack([space.basis.element_dofs[child].T for child in local])


def _small_simplices(origins: Array) -> Array:
    """Freudenthal's: each walks across a cube of the lattice, one axis at a time.

    Those with x ≥ y ≥ z fill one large simplex, which a shear takes to the reference cell.
    """
    axes = np.eye(origins.shape[1])
    walks = [np.cumsum([0 * axes[0], *steps], axis=0) for steps in permutations(axes)]
    walks = [
        walk if np.linalg.det(walk[1:]) > 0 else walk[[1, 0, *range(2, len(walk))]]
        for walk in walks
    ]
    sheared = -np.diff(np.concatenate([origins[:, None] + walk for walk in walks]), append=0)
    return np.asarray(sheared[(sheared >= 0).all(axis=(1, 2))])


def _quads(rows: int, columns: int) -> Indices:
    """Between the nodes of a grid, which are numbered row by row."""
    first = np.arange(rows * columns).reshape(rows, columns)[:-1, :-1].reshape(-1, 1)
    return np.asarray(first + np.array([0, 1, columns + 1, columns]))


def body_field(
    body: HeatedBody,
    cells: tuple[str, Indices],
    current: SolvedCurrent | None,
    frames: Sequence[tuple[float, Array, float]],
) -> Field:
    """Each frame is a time, the body's rise, and the factor on `current`."""
    space = body.space
    project = _Projection(space)
    potentials, fields, densities = [], [], []
    for _, rise, drive in frames:
        resistivity = body.medium.resistivity(body.start_C + space.cells.at(rise))
        potential = drive * current.potential(resistivity, 1e-6) if current else 0 * rise
        field = -space.gradient(potential)
        potentials.append(potential)
        fields.append(project(field))
        densities.append(project(field / resistivity))
    return Field(
        points_m=space.nodes.T,
        cells=cells[1],
        cell_type=cells[0],
        time_s=np.array([time for time, _, _ in frames]),
        temperature_C=body.start_C + np.array([rise for _, rise, _ in frames]),
        potential_V=np.array(potentials),
        electric_field_V_per_m=np.array(fields),
        current_density_A_per_m2=np.array(densities),
    )


def mirrored(half: Field, axis: int) -> Field:
    """The whole of a body that was solved on one side of a plane through the origin."""
    flip, vector_flip = (
        np.where(np.arange(vectors.shape[-1]) == axis, -1.0, 1.0)
        for vectors in (half.points_m, half.electric_field_V_per_m)
    )
    off_plane = np.flatnonzero(half.points_m[:, axis] > 1e-12 * np.ptp(half.points_m[:, axis]))
    image = np.arange(len(half.points_m))
    image[off_plane] = len(image) + np.arange(len(off_plane))

    def doubled(values: Array, sign: Array | float = 1.0) -> Array:
        return np.concatenate([values, values[:, off_plane] * sign], axis=1)

    # Reversing a cell's nodes undoes the mirror's turning it inside out; a prism swaps its ends.
    nodes = half.cells.shape[1]
    prism = half.cell_type in ("wedge", "hexahedron")
    order = np.roll(np.arange(nodes), nodes // 2) if prism else np.arange(nodes)[::-1]
    return replace(
        half,
        points_m=np.r_[half.points_m, half.points_m[off_plane] * flip],
        cells=np.r_[half.cells, image[half.cells[:, order]]],
        temperature_C=doubled(half.temperature_C),
        potential_V=doubled(half.potential_V),
        electric_field_V_per_m=doubled(half.electric_field_V_per_m, vector_flip),
        current_density_A_per_m2=doubled(half.current_density_A_per_m2, vector_flip),
    )


class _Projection:
    """From a vector at the quadrature points to the nearest continuous one, in L²."""

    def __init__(self, space: Space) -> None:
        mass = space.mass(1.0)
        self._cells, self._solve = space.cells, space.pencil(0 * mass, mass, np.arange(0))(1.0)

    def __call__(self, vector: Array) -> Array:
        return self._solve(np.column_stack([self._cells.load(part) for part in vector]))


_VALUES = ("temperature_C", "potential_V", "electric_field_V_per_m", "current_density_A_per_m2")


def solid_cells(space: SweptSpace) -> tuple[str, Indices]:
    """Each of the section's straight cells, between each two layers of nodes."""
    name, plane = straight_cells(space.section)
    x, y = space.section.nodes[:, plane]
    clockwise = (x * np.roll(y, -1, axis=1) - y * np.roll(x, -1, axis=1)).sum(axis=1) < 0
    plane = np.where(clockwise[:, None], plane[:, ::-1], plane) * space.axis.size
    layers = _layers(space)
    faces = [plane[:, None, :] + ends[None, :, None] for ends in (layers[:-1], layers[1:])]
    cells = np.concatenate(faces, axis=-1).reshape(-1, 2 * plane.shape[1])
    return "wedge" if name == "triangle" else "hexahedron", cells


def cut_across(space: SweptSpace, solid: Field) -> Field:
    """The section at z = 0."""
    layer = abs(space.axis.nodes[0]).argmin()
    values = {key: _grid(space, solid, key)[:, :, layer] for key in _VALUES}
    name, cells = straight_cells(space.section)
    return replace(solid, points_m=space.section.nodes.T, cells=cells, cell_type=name, **values)


def cut_along(space: SweptSpace, solid: Field, x: float) -> Field:
    """The upright plane at this x. Its coordinates are z and y, and its vectors' parts z, y, x."""
    corners, (xs, ys) = straight_cells(space.section)[1], space.section.nodes
    ends = np.array([corners.ravel(), np.roll(corners, -1, axis=1).ravel()])
    gaps = np.round((xs[ends] - x) / np.ptp(xs), 12)
    crossing = (gaps[0] * gaps[1] <= 0) & (gaps[0] != gaps[1])
    ends, weights = (
        ends[:, crossing],
        abs(gaps[::-1, crossing]) / abs(gaps[:, crossing]).sum(axis=0),
    )
    heights = (weights * ys[ends]).sum(axis=0)
    distinct = np.unique((heights / np.ptp(ys)).round(10), return_index=True)[1]
    ends, weights, layers = ends[:, distinct], weights[:, distinct], _layers(space)

    def sampled(key: str) -> Array:
        values = np.einsum("ep,fepl...->fpl...", weights, _grid(space, solid, key)[:, ends])
        values = values[:, :, layers].reshape(len(values), -1, *values.shape[3:])
        return np.asarray(values[..., ::-1] if values.ndim == 3 else values)

    z, y = np.meshgrid(space.axis.nodes[0, layers], heights[distinct])
    cells = _quads(*z.shape)
    points, values = np.c_[z.ravel(), y.ravel()], {key: sampled(key) for key in _VALUES}
    return replace(solid, points_m=points, cells=cells, cell_type="quad", **values)


def section_means(space: SweptSpace, solid: Field) -> Field:
    """Along the axis, with each vector's part along it."""
    mean = space.section.cells.mean
    values = {key: np.einsum("s,fsl...->fl...", mean, _grid(space, solid, key)) for key in _VALUES}
    values = {key: each[..., 2:] if each.ndim == 3 else each for key, each in values.items()}
    name, cells = straight_cells(space.axis)
    return replace(solid, points_m=space.axis.nodes.T, cells=cells, cell_type=name, **values)


def some_frames(field: Field, frames: list[int]) -> Field:
    return replace(field, **{key: getattr(field, key)[frames] for key in ("time_s", *_VALUES)})


def _layers(space: SweptSpace) -> Indices:
    return np.argsort(space.axis.nodes[0])


def _grid(space: SweptSpace, solid: Field, key: str) -> Array:
    values: Array = getattr(solid, key)
    return values.reshape(len(values), space.section.size, space.axis.size, *values.shape[2:])
