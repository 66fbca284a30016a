"""One mesh of several bodies, each with its own nodes."""

from collections.abc import Mapping

import numpy as np

from meshes.arrays import Mesh
from meshes.cells import build_mesh, node_numbers, tagged


def side_by_side(bodies: Mapping[str, Mesh]) -> Mesh:
    """Each is a region of that name. They must all have the same kind of cell."""
    meshes = list(bodies.values())
    first_vertices = np.cumsum([0, *(each.nvertices for each in meshes)])
    first_cells = np.cumsum([0, *(each.nelements for each in meshes)])
    corners = np.hstack(
        [each.t + first for each, first in zip(meshes, first_vertices, strict=False)]
    )
    nodes = np.concatenate([each.p[:, node_numbers(each)] for each in meshes], axis=2)
    regions = {name: np.arange(*first_cells[n : n + 2]) for n, name in enumerate(bodies)}
    return tagged(build_mesh(type(meshes[0]), corners, nodes), regions, {})
