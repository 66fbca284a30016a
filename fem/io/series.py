"""A quantity against time."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np

from fem.arrays import Array


@dataclass(frozen=True, eq=False)
class Series:
    """Each value holds until the next, or is joined to it. The end values hold beyond the ends."""

    times: Array
    values: Array
    linear: bool = False
    source: str = ""

    @classmethod
    def of(cls, value: float) -> "Series":
        return cls(np.zeros(1), np.array([float(value)]))

    @cached_property
    def constant(self) -> bool:
        return bool(np.all(self.values == self.values[0]))

    @cached_property
    def first(self) -> float:
        """The value just after time 0."""
        return float(self.after(np.zeros(1))[0])

    @property
    def changes(self) -> Array:
        """The times of its jumps or bends."""
        if not self.linear:
            return np.extract(np.diff(self.values) != 0, self.times[1:])
        slopes = np.r_[0, np.diff(self.values) / np.diff(self.times), 0]
        return np.extract(~np.isclose(slopes[1:], slopes[:-1], rtol=1e-9, atol=0), self.times)

    def after(self, times: Array) -> Array:
        if self.linear:
            values: Array = np.interp(times, self.times, self.values)
        else:
            values = self.values[np.maximum(self.times.searchsorted(times, "right") - 1, 0)]
        return values

    def across(self, grid: Array) -> Array:
        """Its values at the start, middle and end of each interval of a grid of its changes."""
        if len(self.times) == 1:
            return np.full((3, len(grid) - 1), self.values[0])
        middle = self.after((grid[:-1] + grid[1:]) / 2)
        if not self.linear:
            return np.array([middle, middle, middle])
        return np.array([self.after(grid[:-1]), middle, self.after(grid[1:])])

    def scaled(self, factor: float) -> "Series":
        return replace(self, values=self.values * factor)

    def to_table(self) -> dict[str, Any]:
        return {
            "points": np.c_[self.times, self.values].tolist(),
            "interpolation": "linear" if self.linear else "hold",
            **({"source": self.source} if self.source else {}),
        }

    def to_document(self) -> float | dict[str, Any]:
        return float(self.values[0]) if self.constant and not self.source else self.to_table()
