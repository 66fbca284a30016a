"""Means and extremes of a series over many spans of time at once."""

import numpy as np

from fem.arrays import Array, Indices

_ROUNDING_S = 1e-3  # hours in decimals, and a spreadsheet's dates, miss the second by less


class Spans:
    """The rows from each start to each end, both included. A span without rows takes the next."""

    def __init__(self, times_s: Array, starts_s: Array, ends_s: Array) -> None:
        first = np.searchsorted(times_s, starts_s - _ROUNDING_S)
        self.first: Indices = np.minimum(first, len(times_s) - 1)
        last = np.searchsorted(times_s, ends_s + _ROUNDING_S) - 1
        self.last: Indices = np.maximum(last, self.first)

    def mean(self, values: Array) -> Array:
        sums = np.concatenate([[0.0], np.cumsum(values - values[-1])])  # centred, for precision
        count = self.last + 1 - self.first
        return np.asarray(values[-1] + (sums[self.last + 1] - sums[self.first]) / count)

    def max(self, values: Array) -> Array:
        """Two blocks of 2^k rows cover any span, so all spans together take n log n."""
        levels = np.frexp(self.last + 1 - self.first)[1] - 1
        found, blocks = np.empty(len(levels)), values
        for level in range(levels.max() + 1):
            size, here = 2**level, levels == level
            found[here] = np.maximum(blocks[self.first[here]], blocks[self.last[here] + 1 - size])
            blocks = np.maximum(blocks[:-size], blocks[size:])
        return found

    def departure(self, values: Array, centre: Array) -> Array:
        """The farthest that the values get from each span's `centre`."""
        return np.maximum(self.max(values) - centre, self.max(-values) + centre)
