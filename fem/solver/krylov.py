"""A few dozen vectors that span a linear body's response: a rational Krylov basis."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import lru_cache
from math import ceil, log, log2

import numpy as np
from scipy.linalg import svd

from fem.arrays import Array, Sparse
from fem.solver.body import HeatedBody
from fem.solver.space import Space
from fem.solver.system import System

_DROPPED_BELOW = 1e-7


@dataclass(frozen=True)
class Projected:
    """A body's matrices in its basis. `surfaces` has one for each cooling, at unit h."""

    basis: Array
    stiffness: Array
    mass: Array
    surfaces: Sequence[Array]

    def cooled(self, body: HeatedBody) -> Array:
        """The stiffness, with the body's present h."""
        hs = np.array([cooling.h for cooling in body.coolings], dtype=float)
        cooling = sum(h * each for h, each in zip(hs, self.surfaces, strict=True))
        return np.asarray(self.stiffness + cooling)


@lru_cache(maxsize=8)
def krylov_shifts(shortest: float, longest: float, tolerance: float) -> Array:
    """Rates, in 1/s, that cover responses over these times, well within the tolerance."""
    slowest, fastest = 1 / longest, 30 / shortest
    # The error of such a basis falls exponentially with the number of shifts in each decade.
    count = ceil(log(fastest / slowest) * log(1 / tolerance) / 16.5) + 1
    return np.geomspace(slowest, fastest, count)


def rounded_h(h: object) -> float:
    """The h at which a basis is built. One basis serves every h within a factor of √2."""
    assert isinstance(h, float | int)
    return float(2.0 ** round(log2(h) - log2(10)) * 10) if h else 0.0


def project_bodies(system: System, shifts: Array) -> dict[str, Projected]:
    """Each body on its own, with a basis that depends on no link's resistance."""
    projected = {}
    for name, body in system.bodies.items():
        surfaces = [cooling.surface.mass(1.0) for cooling in body.coolings]
        cooled = body.stiffness
        for cooling, surface in zip(body.coolings, surfaces, strict=True):
            cooled = cooled + rounded_h(cooling.h) * surface
        patterns = [body.joule_load, *body.heatings.values(), *system.jumps[:, system.parts[name]]]
        patterns.append(sum((each.surface.load(1.0) for each in body.coolings), 0 * patterns[0]))
        basis = _krylov_basis(body.space, cooled, body.mass, patterns, shifts)
        stiffness, mass, *others = (
            basis.T @ (matrix @ basis) for matrix in (body.stiffness, body.mass, *surfaces)
        )
        projected[name] = Projected(basis, stiffness, mass, others)
    return projected


def _krylov_basis(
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
