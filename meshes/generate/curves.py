"""The named pieces of a plane outline."""

from dataclasses import dataclass, replace
from math import dist, inf, pi
from typing import TypeAlias

import numpy as np

from meshes.arrays import Array

Point: TypeAlias = tuple[float, float]

_WIDEST_TURN = pi / 6


@dataclass(frozen=True)
class Segment:
    name: str
    start: Point
    end: Point

    def at(self, fraction: Array) -> Array:
        return np.outer(self.start, 1 - fraction) + np.outer(self.end, fraction)

    @property
    def length(self) -> float:
        return dist(self.start, self.end)

    @property
    def longest_edge(self) -> float:
        return inf

    def part(self, start: float, end: float) -> "Segment":
        (x0, x1), (y0, y1) = self.at(np.array([start, end])).tolist()
        return Segment(self.name, (x0, y0), (x1, y1))


@dataclass(frozen=True)
class Arc:
    """Part of an ellipse with its axes along x and y. Angles run anticlockwise from x."""

    name: str
    centre: Point
    radii: Point
    start: float
    end: float

    def at(self, fraction: Array) -> Array:
        angle = self.start + (self.end - self.start) * fraction
        (x, y), (a, b) = self.centre, self.radii
        return np.array([x + a * np.cos(angle), y + b * np.sin(angle)])

    @property
    def length(self) -> float:
        """Exact for a circle; an upper bound, which only sizes cells, for an ellipse."""
        return max(self.radii) * abs(self.end - self.start)

    @property
    def longest_edge(self) -> float:
        """An edge that turns further could fold its curved triangle over."""
        return max(self.radii) * _WIDEST_TURN

    def part(self, start: float, end: float) -> "Arc":
        turn = self.end - self.start
        return replace(self, start=self.start + start * turn, end=self.start + end * turn)


Curve: TypeAlias = Segment | Arc
