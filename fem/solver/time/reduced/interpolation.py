"""A few points that stand for a whole surface or volume (Drmač and Gugercin's Q-DEIM, 2016).

A body's temperature takes only some shapes, and so does any smooth function of it. Its values at
one point for each shape then give its whole load.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from scipy.linalg import eigh, qr

from fem.arrays import Array, Indices
from fem.solver.spaces.quadrature import Quadrature
from fem.solver.time.reduced.krylov import Projected

_ALL_UP_TO = 300
_KINKS = (0.01, 0.03, 0.1, 0.3, 0.6, 0.9)


class Points(NamedTuple):
    reading: Array
    """From the weights of a body's basis to the rises at the points."""
    loads: Array
    """On the basis: a column for a unit of the function at each point."""
    totals: Array
    """Each column's sum over the body."""


def typical_rises(body: Projected, cooled: Array, shifts: Array) -> Array:
    """Nodal responses to each of the body's loads, at each time scale. The largest rise is 1."""
    patterns = body.patterns[:, body.patterns.any(axis=0)]
    weights = [np.linalg.solve(cooled + shift * body.mass, patterns) for shift in shifts]
    rises = body.basis @ np.hstack(weights)
    return np.asarray(rises / abs(rises).max(axis=0))


def chosen_points(
    basis: Array,
    rises: Array,
    where: Quadrature,
    importance: Array,
    load_of: Callable[[Array], Array],
    tolerance: float,
    kinked: bool,
) -> Points:
    """Points among those of `where`, enough to follow a function of `rises` within `tolerance`.

    `importance` weighs the error at each point. `load_of` gives the nodal load of a function.
    A `kinked` function, such as h where the wind gives way to buoyancy, needs many more points.
    """
    points: Indices
    cardinal: Array
    if kinked and len(importance) <= _ALL_UP_TO:
        points, cardinal = np.arange(len(importance)), np.eye(len(importance))
    else:
        sampled = where.at(rises)
        hinges = [np.maximum(sampled - level, 0) for level in (_KINKS if kinked else ())]
        # Loads act together, so a body's shapes mix before the law bends them.
        mixed = np.hstack([sampled, (sampled + sampled.mean(axis=1, keepdims=True)) / 2])
        samples = np.hstack([np.ones((len(sampled), 1)), sampled, mixed * abs(mixed), *hinges])
        points, cardinal = _interpolating(samples, importance, tolerance)
    loads = np.column_stack([load_of(shape) for shape in cardinal])
    return Points(where.rows(points) @ basis, basis.T @ loads, loads.sum(axis=0))


def _interpolating(samples: Array, importance: Array, tolerance: float) -> tuple[Indices, Array]:
    """Points, and for each the shape among the samples' that is 1 there and 0 at the others."""
    weights = np.sqrt(importance / importance.sum())[:, None]
    if samples.shape[1] > 2 * len(samples):  # fewer columns with the same shapes and sizes
        samples = qr(samples.T, mode="r", check_finite=False)[0][: len(samples)].T
    weighted = weights * samples
    squares, mixes = eigh(weighted.T @ weighted, check_finite=False)
    kept = squares > tolerance**2
    shapes = samples @ (mixes[:, kept] / np.sqrt(squares[kept]))
    pivots = qr((weights * shapes).T, mode="r", pivoting=True, check_finite=False)[1]
    points = pivots[: shapes.shape[1]]
    return points, np.linalg.inv(shapes[points].T) @ shapes.T
