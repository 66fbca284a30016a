"""A few dozen vectors that span a linear body's response: a rational Krylov basis."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property, lru_cache, reduce
from math import ceil, log, log2
from operator import add

import numpy as np
from scipy.linalg import svd

from fem.arrays import Array, Sparse
from fem.solver.body import HeatedBody
from fem.solver.system import System

_DROPPED_BELOW = 1e-7
_KEPT_WHOLE, _FEW_NODES = 120, 4
_AIR_ACTS_BELOW = 0.5
"""In 1/s. A quicker response hardly feels the air."""


@dataclass(frozen=True)
class Projected:
    """A body's matrices in its basis. `surfaces` has one for each cooling, at unit h."""

    basis: Array
    stiffness: Array
    mass: Array
    surfaces: Sequence[Array]
    patterns: Array
    """The loads that the basis was built for, as columns."""

    @cached_property
    def means(self) -> Array:
        """The rows that give the body's mean under each load."""
        totals = self.patterns[0] / self.basis[0, 0]  # the first vector is uniform
        return np.asarray((self.patterns[:, totals != 0] / totals[totals != 0]).T)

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


def project_bodies(
    system: System, shifts: Array, further_hs: Sequence[float] = (), closely: bool = False
) -> dict[str, Projected]:
    """Each body on its own, with a basis that depends on no link's resistance.

    The basis also serves the `further_hs` and those between. `closely` adds an h that varies much
    over the surface.
    """
    projected = {}
    for name, body in system.bodies.items():
        surfaces = [cooling.surface.mass(1.0) for cooling in body.coolings]
        patterns = [body.joule_load, *body.heatings.values(), *system.jumps[:, system.parts[name]]]
        patterns.append(sum((each.surface.load(1.0) for each in body.coolings), 0 * patterns[0]))
        loads = _independent(
            np.column_stack([body.mass @ np.ones(body.space.size), *patterns]), 1e-10
        )
        # A body with a load on nearly every node, as from a clamp, has nothing to reduce.
        is_small = closely and body.space.size <= _KEPT_WHOLE
        if is_small or 2 * loads.shape[1] > body.space.size > _FEW_NODES:
            basis = _orthonormal(np.eye(body.space.size))
        else:
            basis = _orthonormal(_spanning(body, surfaces, loads, shifts, further_hs, closely))
        stiffness, mass, *others = (
            basis.T @ (matrix @ basis) for matrix in (body.stiffness, body.mass, *surfaces)
        )
        projected[name] = Projected(
            basis, stiffness, mass, others, basis.T @ np.column_stack(patterns)
        )
    return projected


def _spanning(
    body: HeatedBody,
    surfaces: Sequence[Sparse],
    loads: Array,
    shifts: Array,
    further_hs: Sequence[float],
    closely: bool,
) -> Array:
    vectors = _responses(body, surfaces, rounded_h(body.h), loads, shifts)
    slow = shifts[shifts < _AIR_ACTS_BELOW]
    for h in further_hs:
        vectors += _responses(body, surfaces, h, loads, slow)
    if closely and len(slow):
        uneven = _uneven_losses(body, np.hstack(vectors[: 2 * len(slow) : 2]))
        vectors += _responses(body, surfaces, rounded_h(body.h), uneven, slow)[::2]
    return np.hstack(vectors)


def _responses(
    body: HeatedBody, surfaces: Sequence[Sparse], h: float, loads: Array, shifts: Array
) -> list[Array]:
    """To each load at each shift, and their slopes against the shift."""
    cooled = reduce(add, (h * surface for surface in surfaces), body.stiffness)
    pencil, vectors = body.space.pencil(cooled, body.mass, np.arange(0)), []
    for solve in map(pencil, shifts):
        response = solve(loads)
        vectors += [response, solve(body.mass @ response)]
    return vectors


def _uneven_losses(body: HeatedBody, rises: Array) -> Array:
    """The loads of an h that follows these rises."""
    rises = rises / abs(rises).max(axis=0)
    losses = [
        sum(each.surface.load(each.surface.at(rise) ** 2) for each in body.coolings)
        for rise in rises.T
    ]
    return _independent(np.column_stack(losses), 1e-2)


def _orthonormal(vectors: Array) -> Array:
    """The first column is uniform, so the reduced body conserves energy exactly."""
    vectors = vectors / np.linalg.norm(vectors, axis=0)
    uniform = np.full((len(vectors), 1), len(vectors) ** -0.5)
    left, singular, _ = svd(vectors - vectors.mean(axis=0), full_matrices=False, check_finite=False)
    return np.hstack([uniform, left[:, singular > _DROPPED_BELOW]])


def _independent(columns: Array, tolerance: float) -> Array:
    norms = np.linalg.norm(columns, axis=0)
    left, singular, _ = svd(columns[:, norms > 0] / norms[norms > 0], full_matrices=False)
    kept: Array = left[:, singular > tolerance]
    return kept
