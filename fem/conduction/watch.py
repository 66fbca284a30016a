"""Following the hottest point of some nodes through time."""

from collections.abc import Sequence

import numpy as np

from fem.arrays import Array
from fem.conduction.span import Span

_VALUES_AT_ONCE = 200_000


class Hottest:
    """The highest rise among some nodes, at each of a span's times."""

    def __init__(self, span: Span, parts: Sequence[slice], times: Array, weights: Array) -> None:
        self._span, self._parts, self._times = span, parts, times
        self.rises = self._highest(weights)
        self.peak_index = int(self.rises.argmax())

    def peak(self) -> tuple[float, float, Array]:
        """The highest rise, its time and the state then, searched for between the times too."""
        times, rises, best = self._times, self.rises, self.peak_index
        for _ in range(0 if best == len(times) - 1 else 3):
            before = times[best - 1] if best else times[0]
            times = np.unique(np.r_[np.linspace(before, times[best + 1], 16), times[best]])
            rises = self._highest(self._span.weights(times))
            best = int(rises.argmax())
            if best == len(times) - 1:
                break
        state = self._span.basis @ self._span.weights(times[[best]])[:, 0]
        return float(rises[best]), float(times[best]), state

    def reaches(self, rise: float) -> float | None:
        """When the rise is first reached, to a millionth of the gap between two times."""
        if self.rises[self.peak_index] < rise:
            return None
        first = int(np.argmax(self.rises >= rise))
        before, after = self._times[first - 1] if first else self._span.start, self._times[first]
        for _ in range(4):
            times = np.linspace(before, after, 33)
            reached = self._highest(self._span.weights(times[1:-1])) >= rise
            first = int(np.argmax(np.r_[reached, True]))
            before, after = times[first : first + 2]
        return float(after)

    def _highest(self, weights: Array) -> Array:
        highest, count = np.full(weights.shape[1], -np.inf), 1 + _VALUES_AT_ONCE // weights.shape[1]
        for part in self._parts:
            for first in range(part.start, part.stop, count):
                rises = self._span.basis[first : min(first + count, part.stop)] @ weights
                np.maximum(highest, rises.max(axis=0), out=highest)
        return highest
