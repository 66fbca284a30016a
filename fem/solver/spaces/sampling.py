"""A space's shape functions and their slopes, at any points of its cells."""

from typing import Any

import numpy as np

from fem.arrays import Array, Indices, Sparse
from fem.solver.spaces.quadrature import sampling_matrix
from meshes.cells import mapped, node_numbers, shape_functions


def values_at(basis: Any, cells: Indices, local: Array) -> Sparse:
    """From nodal values to those at the points, each given by its cell and its `local` place."""
    values = shape_functions(basis.elem, local)[0]
    return sampling_matrix(values[:, :, None], basis.element_dofs[:, cells], basis.N)


def slopes_at(basis: Any, cells: Indices, local: Array) -> Sparse:
    """The same for the slopes: first all those along x, then those along y, and so on."""
    mesh = basis.mesh
    jacobians = mapped(mesh, mesh.p[:, node_numbers(mesh)[:, cells]], local)[1]
    in_the_reference = shape_functions(basis.elem, local)[1]
    slopes = np.einsum("prx,nrp->nxp", np.linalg.inv(jacobians), in_the_reference)
    return sampling_matrix(slopes[..., None], basis.element_dofs[:, cells], basis.N)
