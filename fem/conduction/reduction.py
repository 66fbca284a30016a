"""A few dozen vectors that span a linear body's response: a rational Krylov basis."""

from collections.abc import Sequence
from math import ceil, log

import numpy as np
from scipy.linalg import svd

from fem.arrays import Array, Sparse
from fem.conduction.space import Space

_DROPPED_BELOW = 1e-7


def krylov_shifts(shortest: float, longest: float, tolerance: float) -> Array:
    """Rates, in 1/s, that cover responses over these times, well within the tolerance."""
    slowest, fastest = 1 / longest, 30 / shortest
    # The error of such a basis falls exponentially with the number of shifts in each decade.
    count = ceil(log(fastest / slowest) * log(1 / tolerance) / 16.5) + 1
    return np.geomspace(slowest, fastest, count)


def krylov_basis(
    space: Space, stiffness: Sparse, mass: Sparse, loads: Sequence[Array], shifts: Array
) -> Array:
    """Orthonormal columns that match the response to each load, and its slope, at each shift.

    The first column is uniform, so the reduced body conserves energy exactly.
    """
    pencil = space.pencil(stiffness, mass, np.arange(0))
    block = _independent(np.column_stack([mass @ np.ones(space.size), *loads]), 1e-10)
    responses = []
    for shift in shifts:
        solve = pencil(shift)
        response = solve(block)
        responses += [response, solve(mass @ response)]
    vectors = np.hstack(responses)
    vectors /= np.linalg.norm(vectors, axis=0)
    uniform = np.full((space.size, 1), space.size**-0.5)
    left, singular, _ = svd(vectors - vectors.mean(axis=0), full_matrices=False, check_finite=False)
    return np.hstack([uniform, left[:, singular > _DROPPED_BELOW]])


def _independent(columns: Array, tolerance: float) -> Array:
    norms = np.linalg.norm(columns, axis=0)
    left, singular, _ = svd(columns[:, norms > 0] / norms[norms > 0], full_matrices=False)
    kept: Array = left[:, singular > tolerance]
    return kept
