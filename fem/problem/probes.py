"""A nodal field between its nodes: at probes, and at its highest."""

from collections.abc import Sequence

import numpy as np
from scipy import sparse

from fem.arrays import Array, Sparse
from fem.problem.problem import Problem
from fem.solver.space import MeshSpace
from meshes.cells import locate

_LATTICE = 9
_ZOOMS = 8


def probe_rows(
    problem: Problem, space: MeshSpace, points: Sequence[Sequence[float]] | None = None
) -> Sparse:
    """The matrix from nodal values to those at the probes, or at other `points`."""
    points = list(problem.probes.values()) if points is None else points
    rows = sparse.lil_array((len(points), space.size))
    for row, point in enumerate(points):
        # A probe just off the given mesh is moved onto it, so that every level reads one place.
        cell, local = locate(problem.mesh, point)
        on_mesh = problem.mesh.mapping().F(np.reshape(local, (-1, 1)), tind=np.array([cell]))
        cell, local = locate(space.mesh, on_mesh.ravel())
        values = _shapes(space, np.reshape(local, (-1, 1)))[:, 0]
        rows[[row], space.basis.element_dofs[:, cell]] = values
    return rows.tocsr()


def highest(space: MeshSpace, nodal: Array) -> tuple[float, Array]:
    """The greatest value and its place, searched for in the cells around the greatest node."""
    dimension, nodes, top = space.mesh.dim(), space.basis.element_dofs, int(nodal.argmax())
    best, place = float(nodal[top]), space.nodes[:, top]
    simplex = space.mesh.refdom.nnodes == dimension + 1
    lattice = np.indices([_LATTICE] * dimension).reshape(dimension, -1) / (_LATTICE - 1) - 0.5
    for cell in np.flatnonzero((nodes == top).any(axis=0)):
        centre = np.full((dimension, 1), 0.5)
        for zoom in range(_ZOOMS):
            local = np.clip(centre + lattice / 2**zoom, 0, 1)
            local = local[:, local.sum(axis=0) <= 1] if simplex else local
            shapes = _shapes(space, local)
            values = nodal[nodes[:, cell]] @ shapes
            i = int(values.argmax())
            centre = local[:, [i]]
        if values[i] > best + 1e-12 * abs(best):
            best, place = float(values[i]), space.nodes[:, nodes[:, cell]] @ shapes[:, i]
    return best, place


def _shapes(space: MeshSpace, local: Array) -> Array:
    return np.array([space.basis.elem.lbasis(local, i)[0] for i in range(space.basis.Nbfun)])
