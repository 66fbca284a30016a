"""Following the hottest point of some nodes through time."""

from collections.abc import Sequence

import numpy as np

from fem.arrays import Array
from fem.conduction.span import Block, Span, state_of

_VALUES_AT_ONCE = 100_000
_SEARCH = np.linspace(0, 1, 25)


class Hottest:
    """The highest rise among some nodes, at each of a span's times.

    Between two times, it is looked for among the nodes that were the hottest at any.
    """

    def __init__(self, span: Span, parts: Sequence[slice], times: Array, weights: Array) -> None:
        self._span, self._times = span, times
        blocks = (block for block in span.blocks if block.nodes in parts)
        self._rows = np.concatenate([_hottest_rows(block, weights) for block in blocks])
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
        return state_of(self._span, weights)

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


def _hottest_rows(block: Block, weights: Array) -> Array:
    """What takes the weights to each of a body's nodes that is ever its hottest."""
    own, count = (block.mix @ weights).T, max(_VALUES_AT_ONCE // len(block.basis), 64)
    nodes: set[int] = set()
    for first in range(0, len(own), count):
        nodes.update((own[first : first + count] @ block.basis.T).argmax(axis=1).tolist())
    return block.basis[sorted(nodes)] @ block.mix


def _summit(times: Array, values: Array) -> list[float]:
    """The best of some even times, and the top of the parabola through it and its neighbours."""
    best = int(values.argmax())
    if not 0 < best < len(times) - 1:
        return [times[best]]
    before, here, after = values[best - 1 : best + 2]
    shift = (after - before) / (2 * (2 * here - before - after) or 1.0)
    return [times[best], times[best] + shift * (times[1] - times[0])]
