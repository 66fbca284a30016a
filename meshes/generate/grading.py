"""Cell sizes that grow geometrically away from chosen points."""

from collections.abc import Iterable
from dataclasses import dataclass
from itertools import pairwise
from math import ceil

import numpy as np

from meshes.arrays import Array

GROWTH = 1.45
"""Enough for quadratic elements round a long contact, whose field falls as a logarithm."""

_NEAR_AN_END = np.geomspace(1e-9, 0.5, 150)
SAMPLES = np.unique(np.r_[np.linspace(0, 1, 65), _NEAR_AN_END, 1 - _NEAR_AN_END].round(12))
"""Fractions of a stretch, dense at its ends, where the smallest cells are."""
_SPACINGS = np.diff(SAMPLES)


@dataclass(frozen=True)
class Grading:
    """h(x) = min over the foci of (their size + growth · distance), and at most `largest`."""

    foci: Array
    """Coordinates, of shape (dimensions, count)."""
    sizes: Array
    growth: float
    largest: float

    def __call__(self, points: Array) -> Array:
        distance = np.sqrt(np.square(points[:, None, :] - self.foci[:, :, None]).sum(axis=0))
        sizes = self.sizes[:, None] + self.growth * distance
        return np.asarray(sizes.min(axis=0, initial=self.largest))


def divide(length: float, size: Array, level: int = 0) -> Array:
    """Fractions that cut a stretch into cells of the size wanted at `SAMPLES`.

    Each level halves every cell in the stretched coordinate ∫ dx/h, so the levels are nested.
    """
    steps = length * _SPACINGS * 2 / (size[1:] + size[:-1])
    stretched = np.append(0.0, steps.cumsum())
    cells = max(1, ceil(stretched[-1] - 1e-6)) * 2**level
    return np.asarray(np.interp(np.linspace(0, stretched[-1], cells + 1), stretched, SAMPLES))


def ticks(marks: Iterable[float], grading: Grading, level: int) -> Array:
    """Graded coordinates along a line, with a node on every mark."""
    ordered = np.unique(list(marks))
    # Marks apart by round-off alone would leave a sliver.
    ordered = ordered[np.append(True, np.diff(ordered) > 1e-9 * (ordered[-1] - ordered[0]))]
    pieces = [ordered[:1]]
    for start, end in pairwise(ordered):
        size = grading(start + (end - start) * SAMPLES[None, :])
        pieces += [start + (end - start) * divide(end - start, size, level)[1:-1], np.array([end])]
    return np.concatenate(pieces)
