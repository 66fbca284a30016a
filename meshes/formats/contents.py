"""What a mesh file holds, in meshio's names and node order, whatever its format."""

from dataclasses import dataclass, field
from typing import Any, TypeAlias

import numpy as np
import skfem

from meshes.arrays import Array, Indices
from meshes.cells import positions_in

Group: TypeAlias = tuple[str | None, int | None]
"""A name and a number, of which either may be missing."""


@dataclass(frozen=True)
class ElementBlock:
    """Elements of one kind, with a row of `nodes` each, and the rows that are in each group."""

    kind: str
    dimension: int
    nodes: Indices
    groups: dict[Group, Indices] = field(default_factory=dict)


@dataclass(frozen=True)
class Contents:
    points: Array
    """Of shape (point, 3)."""
    blocks: list[ElementBlock]


MESH_TYPES: dict[str, Any] = {
    "line": skfem.MeshLine1,
    "triangle": skfem.MeshTri1,
    "triangle6": skfem.MeshTri2,
    "quad": skfem.MeshQuad1,
    "quad9": skfem.MeshQuad2,
    "tetra": skfem.MeshTet1,
    "tetra10": skfem.MeshTet2,
    "hexahedron": skfem.MeshHex1,
    "hexahedron27": skfem.MeshHex2,
}

# Each node's reference coordinates in halves, in VTK's order.
_HEXAHEDRON = (
    "000 200 220 020 002 202 222 022 100 210 120 010 102 212 122 012 001 201 221 021 "
    "011 211 101 121 110 112 111"
)
_SHAPES = {
    ("line", "line3"): (2, "0 2 1"),
    ("triangle", "triangle6"): (3, "00 20 02 10 11 01"),
    ("quad", "quad9"): (4, "00 20 22 02 10 21 12 01 11"),
    ("tetra", "tetra10"): (4, "000 200 020 002 100 110 010 001 101 011"),
    ("hexahedron", "hexahedron27"): (8, _HEXAHEDRON),
}
CORNERS = {"vertex": 1} | {kind: count for kinds, (count, _) in _SHAPES.items() for kind in kinds}
PLACES: dict[str, Array] = {"vertex": np.zeros((1, 0))} | {
    kind: np.array([[int(half) / 2 for half in node] for node in nodes.split()[:count]])
    for kinds, (corners, nodes) in _SHAPES.items()
    for kind, count in zip(kinds, (corners, None), strict=True)
}


def file_columns(kind: str) -> Indices:
    """Where a file's row has each of scikit-fem's nodes."""
    return positions_in(PLACES[kind], MESH_TYPES[kind].elem.doflocs)
