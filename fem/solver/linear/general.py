"""K + s M with a further matrix that need not be symmetric, as motion gives."""

from functools import cache, partial

import numpy as np
from scipy.sparse.linalg import LinearOperator, gmres, splu

from fem.arrays import Array, Indices, Sparse
from fem.errors import SolveError
from fem.solver.linear.direct import SINGULAR, Pencil, Solver, on_free_nodes
from fem.solver.linear.iterative import Iterative

_ACCURACY = 1e-9
_RESTART, _RESTARTS = 100, 4


def general_pencil(
    stiffness: Sparse, mass: Sparse, fixed: Indices, symmetric_part: Pencil | None = None
) -> Pencil:
    """By sparse LU; or by GMRES, if the `symmetric_part` has a multigrid cycle to guide it."""
    free = np.setdiff1d(np.arange(stiffness.shape[0]), fixed)
    K, M = (matrix.tocsr()[free][:, free] for matrix in (stiffness, mass))

    def solver(shift: float) -> Solver:
        matrix = K + shift * M
        if symmetric_part is None:
            return on_free_nodes(_factorised(matrix), free)
        guide = symmetric_part(shift)
        assert isinstance(guide, Iterative)
        return on_free_nodes(_by_gmres(matrix, guide.cycle), free)

    return solver


def _factorised(matrix: Sparse) -> Solver:
    try:
        options = {"SymmetricMode": True}  # the pattern is symmetric, if the values are not
        factor = splu(matrix.tocsc(), "MMD_AT_PLUS_A", diag_pivot_thresh=0.01, options=options)
    except RuntimeError as error:
        raise SolveError(SINGULAR) from error
    solve: Solver = factor.solve
    return solve


def _by_gmres(matrix: Sparse, cycle: Solver) -> Solver:
    """Where motion far outweighs conduction the cycle is no guide, and LU takes over."""
    factorised = cache(partial(_factorised, matrix))
    guided = LinearOperator(matrix.shape, lambda x: cycle(matrix @ x), dtype=float)

    def solve(load: Array) -> Array:
        if not np.isfinite(load).all():
            return np.full_like(load, np.nan)  # as from a factorisation: the caller steps back
        if not factorised.cache_info().currsize:
            start = cycle(np.ascontiguousarray(load))
            found, failed = gmres(
                guided, start, rtol=_ACCURACY, restart=_RESTART, maxiter=_RESTARTS
            )
            if not failed:
                return np.asarray(found)
        return factorised()(load)

    return solve
