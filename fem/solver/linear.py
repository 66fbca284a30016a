"""Solvers for K + s M, with the fixed nodes held at zero."""

from collections.abc import Callable, Sequence
from functools import reduce
from operator import add, iadd, mul
from typing import TypeAlias

import numpy as np
from scipy.linalg.lapack import dpbtrf, dpbtrs
from scipy.sparse.csgraph import reverse_cuthill_mckee
from scipy.sparse.linalg import splu

from fem.arrays import Array, Indices, Sparse
from fem.errors import SolveError

Solver: TypeAlias = Callable[[Array], Array]
Pencil: TypeAlias = Callable[[float], Solver]
"""From a shift s to the solver for K + s M."""

_MOST_BAND_ENTRIES = 2e7
_SINGULAR = "The system is singular: a property is not positive, or nothing holds a body's level."


def direct_pencil(stiffness: Sparse, mass: Sparse, fixed: Indices, nodes: Array) -> Pencil:
    solver = direct_solvers([stiffness, mass], fixed, nodes)
    return lambda shift: solver(np.array([1.0, shift]))


def direct_solvers(
    matrices: Sequence[Sparse], fixed: Indices, nodes: Array
) -> Callable[[Array], Solver]:
    """From weights to the solver for that sum of the matrices.

    Banded Cholesky where the band is narrow, as on our graded meshes; sparse LU elsewhere.
    """
    order, width = _narrowest_order(reduce(add, map(abs, matrices)), fixed, nodes)
    if len(order) * width > _MOST_BAND_ENTRIES:
        return lambda weights: _sparse_solver(_sum(weights, matrices)[order][:, order], order)
    bands = [_band(matrix, order, width) for matrix in matrices]
    return lambda weights: _banded_solver(_sum(weights, bands), order)


def _sum(weights: Array, matrices: Sequence[Sparse]) -> Sparse:
    return reduce(iadd, map(mul, weights, matrices))


def _narrowest_order(matrix: Sparse, fixed: Indices, nodes: Array) -> tuple[Indices, int]:
    free = np.ones(matrix.shape[0], dtype=bool)
    free[fixed] = False
    places = (nodes / (np.ptp(nodes) or 1.0)).round(12)
    slowest_last = np.argsort([len(np.unique(row)) for row in places])
    orders = [
        reverse_cuthill_mckee(matrix.tocsr(), symmetric_mode=True),
        np.lexsort(places[slowest_last]),
    ]
    candidates = []
    for order in orders:
        rows, columns, _ = _lower_triangle(matrix, order[free[order]])
        candidates.append((order[free[order]], int(np.max(rows - columns, initial=0)) + 1))
    return min(candidates, key=lambda candidate: candidate[1])


def _lower_triangle(matrix: Sparse, order: Indices) -> tuple[Indices, Indices, Array]:
    place = np.full(matrix.shape[0], -1)
    place[order] = np.arange(len(order))
    entries = matrix.tocoo()
    rows, columns = place[entries.row], place[entries.col]
    kept = (rows >= columns) & (columns >= 0) & (entries.data != 0)
    return rows[kept], columns[kept], entries.data[kept]


def _band(matrix: Sparse, order: Indices, width: int) -> Array:
    rows, columns, values = _lower_triangle(matrix, order)
    band = np.zeros((width, len(order)), order="F")
    band[rows - columns, columns] = values
    return band


def _banded_solver(band: Array, order: Indices) -> Solver:
    factor, failed = dpbtrf(band, lower=True, overwrite_ab=True)
    if failed:
        raise SolveError(_SINGULAR)
    return on_free_nodes(lambda load: dpbtrs(factor, load, lower=True)[0], order)


def _sparse_solver(matrix: Sparse, order: Indices) -> Solver:
    try:
        factor = splu(
            matrix.tocsc(), "MMD_AT_PLUS_A", diag_pivot_thresh=0, options={"SymmetricMode": True}
        )
    except RuntimeError as error:
        raise SolveError(_SINGULAR) from error
    return on_free_nodes(factor.solve, order)


def on_free_nodes(solve: Solver, order: Indices) -> Solver:
    def solver(load: Array) -> Array:
        solution = np.zeros(load.shape)
        if len(order):
            solution[order] = solve(load[order])
        return solution

    return solver


def conjugate_gradients(
    apply: Solver, precondition: Solver, load: Array, guess: Array | None, tolerance: float
) -> Array:
    """Improve `guess`, or zero, until its error in energy is `tolerance` of the solution's.

    Unlike scipy's, this measures the error in energy, which means the same on any grading.
    """
    guess, product = (0 * load, 0 * load) if guess is None else (guess, apply(guess))
    solution, residual = guess, load - product
    direction = precondition(residual)
    error = residual @ direction
    allowed = tolerance**2 * max(abs(guess @ product), error)
    for _ in range(500):
        if error <= allowed:
            return solution
        product = apply(direction)
        step = error / (direction @ product)
        solution, residual = solution + step * direction, residual - step * product
        correction = precondition(residual)
        error, previous = residual @ correction, error
        direction = correction + error / previous * direction
    raise SolveError("The linear solver did not converge; check the materials' properties.")
