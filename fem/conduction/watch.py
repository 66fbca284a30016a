"""Following the hottest point of some nodes through time."""

from collections.abc import Iterator, Sequence

import numpy as np

from fem.arrays import Array
from fem.conduction.span import Span

_VALUES_AT_ONCE = 100_000
_SEARCH = np.linspace(0, 1, 25)


class Hottest:
    """The highest rise among some nodes, at each of a span's times.

    Between two times, it is looked for among the nodes that were the hottest at any.
    """

    def __init__(self, span: Span, parts: Sequence[slice], times: Array, weights: Array) -> None:
        self._span, self._times = span, times
        nodes = {node for part in parts for node in _hottest_nodes(span.basis, part, weights)}
        self._rows = span.basis[sorted(nodes)]
        self.rises: Array = (self._rows @ weights).max(axis=0)
        self.peak_index = int(self.rises.argmax())

    def peak(self) -> tuple[float, float, Array]:
        """The highest rise, its time and the weights then, searched for between the times too."""
        best, last = self.peak_index, len(self._times) - 1
        times = self._times[[best]]
        if best < last:
            before, after = self._times[max(best - 1, 0)], self._times[best + 1]
            finer = before + _SEARCH * (after - before)
            times = np.append(times, _summit(finer, self._highest(finer)))
        weights = self._span.weights(times)
        rises = (self._rows @ weights).max(axis=0)
        best = int(np.argmax(rises >= rises.max() - 1e-12 * abs(rises[0])))
        return float(rises[best]), float(times[best]), weights[:, best]

    def state(self, weights: Array) -> Array:
        return self._span.basis @ weights

    def reaches(self, rise: float) -> float | None:
        """When the rise is first reached: by a search, and then along a straight line."""
        if self.rises[self.peak_index] < rise:
            return None
        first = int(np.argmax(self.rises >= rise))
        before, after = self._times[first - 1] if first else self._span.start, self._times[first]
        for _ in range(2):
            times = before + _SEARCH * (after - before)
            rises = self._highest(times)
            first = 1 + int(np.argmax(np.append(rises[1:-1] >= rise, True)))
            before, after = times[first - 1 : first + 1]
        return float(np.interp(rise, rises[first - 1 : first + 1], (before, after)))

    def _highest(self, times: Array) -> Array:
        highest: Array = (self._rows @ self._span.weights(times)).max(axis=0)
        return highest


def _hottest_nodes(basis: Array, part: slice, weights: Array) -> Iterator[int]:
    count = max(_VALUES_AT_ONCE // (part.stop - part.start), 64)
    for first in range(0, weights.shape[1], count):
        rises = weights[:, first : first + count].T @ basis[part].T
        yield from (part.start + rises.argmax(axis=1)).tolist()


def _summit(times: Array, values: Array) -> list[float]:
    """The best of some even times, and the top of the parabola through it and its neighbours."""
    best = int(values.argmax())
    if not 0 < best < len(times) - 1:
        return [times[best]]
    before, here, after = values[best - 1 : best + 2]
    shift = (after - before) / (2 * (2 * here - before - after) or 1.0)
    return [times[best], times[best] + shift * (times[1] - times[0])]
