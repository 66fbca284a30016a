"""What depends smoothly on a positive coefficient, from its values for the last few."""

from collections import deque
from collections.abc import Callable
from math import inf

import numpy as np

from fem.arrays import Array

_REMEMBERED = 5
_FITTED_POINTS = 500
_SENSITIVITY = 3
"""Heat follows the local resistivity once, and under a given voltage the mean one twice."""
_MOST_GAIN = 16
"""By which a mix may magnify the errors of the results in it."""


class Recall:
    """The mix of past coefficients that is nearest to a new one also mixes their results.

    Its weights sum to 1, so values that all the results share, as on a boundary, are kept.
    """

    def __init__(self) -> None:
        self._past: deque[tuple[Array, Array, float]] = deque(maxlen=_REMEMBERED)

    def keep(self, coefficient: Array, result: Array, tolerance: float) -> None:
        if np.min(coefficient) > 0:  # an iteration may stray where nothing is physical
            self._past.append((coefficient, result, tolerance))

    def guess(self, coefficient: Array, otherwise: Array) -> Array:
        """A start for an iteration, however far off."""
        return self._mixed(self._weights(coefficient)) if self._past else otherwise

    def or_computed(
        self, coefficient: Array, tolerance: float, compute: Callable[[], Array]
    ) -> Array:
        """The mix, if it should be within `tolerance` of the result everywhere."""
        if self._past and all(then <= tolerance for _, _, then in self._past):
            weights = self._weights(coefficient)
            if _SENSITIVITY * self._doubt(coefficient, weights) <= tolerance:
                return self._mixed(weights)
        else:
            self._past.clear()
        self.keep(coefficient, result := compute(), tolerance)
        return result

    def _weights(self, coefficient: Array) -> Array:
        past = np.array([_sampled(each) for each, _, _ in self._past]) / _sampled(coefficient) - 1
        if not np.isfinite(past).all():
            return np.asarray(np.eye(len(past))[-1])
        # The misfit and the curvature, as in `_doubt`.
        terms = np.c_[past, past**2]
        # Coefficients that are nearly alike would magnify the errors of their results.
        earlier = np.linalg.lstsq((terms[:-1] - terms[-1]).T, -terms[-1], rcond=1e-3)[0]
        return np.asarray(np.r_[earlier, 1 - earlier.sum()])

    def _doubt(self, coefficient: Array, weights: Array) -> float:
        """What the mix leaves of each order of a series in the gaps to the past coefficients."""
        if not coefficient.min() > 0 or abs(weights).sum() > _MOST_GAIN:
            return inf
        gaps = np.array([each for each, _, _ in self._past]) / coefficient - 1
        squares = gaps * gaps
        first, second, third = (abs(weights @ power) for power in (gaps, squares, squares * gaps))
        # The factors are as in the series of 1/ρ², the steepest way in which heat follows ρ.
        return float(np.max(first + 1.5 * second + 2 * third))

    def _mixed(self, weights: Array) -> Array:
        results = np.array([result for _, result, _ in self._past])
        return np.asarray(results[-1] + weights @ (results - results[-1]))


def _sampled(coefficient: Array) -> Array:
    return np.take(coefficient, np.arange(_FITTED_POINTS) * np.size(coefficient) // _FITTED_POINTS)
