"""K + s M on large unstructured solids, where a factorisation would fill in."""

import numpy as np
from pyamg import smoothed_aggregation_solver
from scipy import sparse

from fem.arrays import Array, Indices, Sparse
from fem.solver.linear import Pencil, Solver, conjugate_gradients, on_free_nodes

_TOLERANCE = 1e-10


def multigrid_pencil(stiffness: Sparse, mass: Sparse, fixed: Indices) -> Pencil:
    free = np.setdiff1d(np.arange(stiffness.shape[0]), fixed)

    def solver(shift: float) -> Solver:
        matrix = sparse.csr_matrix((stiffness + shift * mass)[free][:, free])
        matrix.indices, matrix.indptr = (
            a.astype(np.int32) for a in (matrix.indices, matrix.indptr)
        )
        # Local weights need no random estimate of a spectral radius, so results repeat exactly.
        smooth = ("jacobi", {"weighting": "local"})
        cycle = smoothed_aggregation_solver(matrix, smooth=smooth).aspreconditioner().matvec

        def one(load: Array) -> Array:
            return conjugate_gradients(matrix.__matmul__, cycle, load, None, _TOLERANCE)

        return on_free_nodes(lambda loads: np.apply_along_axis(one, 0, loads), free)

    return solver
