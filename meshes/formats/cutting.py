"""A scikit-fem mesh has one kind of cell, so other meshes are cut into triangles or tetrahedra."""

from dataclasses import replace
from itertools import product

import numpy as np

from meshes.arrays import Array, Indices
from meshes.cells import positions_in
from meshes.errors import MeshError
from meshes.formats.contents import (
    CORNERS,
    MESH_TYPES,
    PLACES,
    SIDES,
    Contents,
    ElementBlock,
    Group,
    kind_of,
    shape_of,
)

_COMPLETE = {
    "quad8": "quad9",
    "hexahedron20": "hexahedron27",
    "wedge15": "wedge18",
    "pyramid13": "pyramid14",
}


def of_one_kind(contents: Contents, dimension: int) -> Contents:
    points, blocks = contents.points, []
    listed = sorted({block.kind for block in contents.blocks if block.dimension == dimension})
    if len({len(PLACES[kind]) > CORNERS[kind] for kind in listed}) > 1:
        raise MeshError(f"it mixes {' and '.join(listed)} cells. Mesh it with one order.")
    for block in contents.blocks:
        if block.kind in _COMPLETE:
            points, block = _completed(points, block)
        blocks.append(block)
    kinds = {block.kind for block in blocks if block.dimension == dimension}
    if dimension < 2 or (len(kinds) == 1 and kinds <= MESH_TYPES.keys()):
        return replace(contents, points=points, blocks=blocks)
    simplices = "triangles" if dimension == 2 else "tetrahedra"
    notes = (*contents.notes, f"Its {' and '.join(listed)} cells are cut into {simplices}.")
    return replace(contents, points=points, blocks=list(map(cut, blocks)), notes=notes)


def _completed(points: Array, block: ElementBlock) -> tuple[Array, ElementBlock]:
    """Adds the middles of square faces and of cubes, where the serendipity functions put them."""
    kind, known = _COMPLETE[block.kind], PLACES[block.kind]
    corners = np.arange(CORNERS[kind])
    squares = [side for side in SIDES[shape_of(kind)] if len(side) == 4]
    parts = [known[part] for part in [*squares, corners.tolist()]]
    centres = np.array([part.mean(axis=0) for part in parts])
    weights = np.zeros((len(PLACES[kind]) - len(known), len(known)))
    for row, index in zip(weights, positions_in(centres, PLACES[kind][len(known) :]), strict=True):
        part = parts[index]
        middles = np.array([(a + b) / 2 for a, b in product(part, part)])
        own = (known[:, None] == middles).all(axis=2).any(axis=1)
        row[own] = 1 / 2 if len(part) == 4 else 1 / 4
        row[corners[own[corners]]] = -1 / 4
    added = (weights @ points[block.nodes]).reshape(-1, 3)
    numbers = len(points) + np.arange(len(added)).reshape(len(block.nodes), -1)
    return np.r_[points, added], replace(block, kind=kind, nodes=np.c_[block.nodes, numbers])


def cut(block: ElementBlock) -> ElementBlock:
    """Every cell and face is cut from its lowest-numbered corner, so that neighbours agree."""
    shape, places = shape_of(block.kind), PLACES[block.kind]
    if CORNERS[block.kind] == block.dimension + 1:
        return block
    simplex = "triangle" if block.dimension == 2 else "tetra"
    second_order = len(places) > CORNERS[block.kind]
    kind = kind_of(simplex, {2: 6, 3: 10}[block.dimension]) if second_order else simplex
    barycentric = np.c_[1 - PLACES[kind].sum(axis=1), PLACES[kind]]
    corners = block.nodes[:, : CORNERS[block.kind]]
    lowest = corners.argmin(axis=1)
    rows, parents = [], []
    for side in SIDES[shape]:
        start = corners[:, side].argmin(axis=1)
        for apex, turn in product(range(corners.shape[1]), range(len(side))):
            if apex in side:
                continue
            cells = np.flatnonzero((lowest == apex) & (start == turn))
            for base in _fan(np.roll(side, -turn)):
                columns = positions_in(places, barycentric @ places[[apex, *base]])
                rows.append(block.nodes[cells][:, columns])
                parents.append(cells)
    parent = np.concatenate(parents)
    groups: dict[Group, Indices] = {
        group: np.flatnonzero(np.isin(parent, own)) for group, own in block.groups.items()
    }
    return ElementBlock(kind, block.dimension, np.concatenate(rows), groups)


def _fan(side: Indices) -> list[Indices]:
    return [side[[0, 1, 2]], side[[0, 2, 3]]] if len(side) == 4 else [side]


def right_handed(block: ElementBlock, points: Array) -> ElementBlock:
    """Straight cells, each numbered so that its area or volume is positive."""
    if block.dimension < 2:
        return block
    places = PLACES[block.kind]
    nodes = points[block.nodes, : block.dimension]
    # The Jacobian of the nearest affine map.
    jacobians = np.linalg.pinv(places - places.mean(axis=0)) @ (nodes - nodes[:, :1])
    mirrored = block.nodes[:, positions_in(places, places[:, ::-1])]
    left_handed = np.linalg.det(jacobians) < 0
    return replace(block, nodes=np.where(left_handed[:, None], mirrored, block.nodes))
