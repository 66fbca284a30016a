"""The outline of a contact wire's section: round or grooved, new or worn. Lengths are in metres.

It stands on the origin, which is the middle of the contact, with its worn flat level.
"""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property
from math import acos, atan2, cos, pi, radians, sin, sqrt

import numpy as np

from meshes.arrays import Mesh
from meshes.errors import MeshError
from meshes.generate.curves import Arc, Curve, Point, Segment
from meshes.generate.grading import Grading

_SLIVER = 1e-3


@dataclass(frozen=True)
class Groove:
    """A V on each side, with its apex `height` above the centre. Flanks are from the horizontal."""

    neck: float
    height: float
    upper_flank_deg: float
    lower_flank_deg: float

    def corners(self, radius: float) -> tuple[complex, complex, complex]:
        """Of the right-hand V, from the centre: its lower lip, its apex and its upper lip."""
        apex = complex(self.neck / 2, self.height)

        def lip(degrees: float) -> complex:
            along = complex(cos(radians(degrees)), sin(radians(degrees)))
            ahead = (apex * along.conjugate()).real
            return apex + along * (sqrt(ahead**2 + radius**2 - abs(apex) ** 2) - ahead)

        return lip(-self.lower_flank_deg), apex, lip(self.upper_flank_deg)

    def area(self, radius: float) -> float:
        """Of both: each is a sector of the circle, less two triangles on its centre."""
        lower, apex, upper = self.corners(radius)
        triangles = (lower.conjugate() * apex + apex.conjugate() * upper).imag
        return radius**2 * (_angle(upper) - _angle(lower)) - triangles


@dataclass(frozen=True)
class WireProfile:
    """`worn` is the depth of the flat, and `tilt` how far the wire leans over it, in radians."""

    radius: float
    groove: Groove | None = None
    worn: float = 0.0
    tilt: float = 0.0

    def __post_init__(self) -> None:
        if self.groove:
            clear = _angle(self.groove.corners(self.radius)[0]) + pi / 2 - abs(self.tilt)
            if self._flat_angle > clear - 0.02:
                least = 1e3 * self.radius * (1 + cos(max(clear - 0.02, 0)))
                raise MeshError(
                    f"the flat reaches a groove. At this tilt, {least:.2f} mm must remain."
                )
        elif self.worn > self.radius:
            raise MeshError("the flat passes the wire's centre. Half of the section must remain.")

    @property
    def symmetric(self) -> bool:
        return not (self.groove and self.tilt)

    @cached_property
    def area(self) -> float:
        grooves = self.groove.area(self.radius) if self.groove else 0.0
        return pi * self.radius**2 - grooves - segment_area(self.radius, self._flat_angle)

    @cached_property
    def perimeter(self) -> float:
        return sum(curve.length for side in (1, -1) for curve in self._side(side))

    @cached_property
    def convex_perimeter(self) -> float:
        """That of a thread drawn tight round the wire, which spans each groove from lip to lip."""
        if not self.groove:
            return self.perimeter
        lower, apex, upper = self.groove.corners(self.radius)
        flanks, mouth = abs(lower - apex) + abs(upper - apex), abs(upper - lower)
        return self.perimeter - 2 * (flanks - mouth)

    @property
    def breadth(self) -> float:
        """What the sun and the wind meet."""
        return 2 * self.radius

    @property
    def flat_width(self) -> float:
        return 2 * self.radius * sin(self._flat_angle)

    @property
    def top(self) -> Point:
        return self._placed(1j * self.radius)

    def mesh(self, contact_width: float, level: int, *, half: bool = False) -> Mesh:
        """Region: `wire`. Boundaries: `contact`, `rim`, and `symmetry` on the half with x ≥ 0."""
        from meshes.generate.delaunay import outline_mesh

        if not 0 < contact_width < self.breadth:
            raise MeshError("The contact must be narrower than the wire, and wider than zero.")
        right, left = (_touching(self._side(side), contact_width / 2) for side in (1, -1))
        closing = (
            [Segment("symmetry", self.top, (0.0, 0.0))]
            if half
            else [c.part(1, 0) for c in left[::-1]]
        )
        foci = [
            next(c for c in side if c.name == "rim").at(np.zeros(1))[:, 0] for side in (right, left)
        ]
        sizes = [contact_width / 6] * 2
        if self.groove:
            apex = self.groove.corners(self.radius)[1]
            foci += [np.array(self._placed(each)) for each in (apex, -apex.conjugate())]
            sizes += [self.radius / 5] * 2
        grading = Grading(np.transpose(foci), np.array(sizes), growth=1.1, largest=self.radius)
        return outline_mesh([[*right, *closing]], grading, level, "wire")

    @cached_property
    def _flat_angle(self) -> float:
        """Half of what the flat subtends at the centre."""
        angle = acos(max(1 - self.worn / self.radius, -1))
        return angle if angle > _SLIVER else 0.0

    def _placed(self, point: complex) -> Point:
        """From the upright wire's own frame, about its centre."""
        turned = point * complex(cos(self._turn), sin(self._turn))
        return turned.real, turned.imag + self.radius * cos(self._flat_angle)

    @property
    def _turn(self) -> float:
        return self.tilt if self.groove else 0.0

    def _side(self, sign: int) -> list[Curve]:
        """From the origin up to the wire's top: on the right for +1, and on the left for −1."""
        centre, radii = self._placed(0j), (self.radius, self.radius)

        def arc(start: float, end: float) -> Arc:
            return Arc("rim", centre, radii, -pi / 2 + sign * start, -pi / 2 + sign * end)

        turn, flat = sign * self._turn, self._flat_angle
        curves: list[Curve] = [Segment("rim", (0.0, 0.0), (sign * self.flat_width / 2, 0.0))]
        if not self.groove:
            return [*curves[: bool(flat)], arc(flat, pi)]
        corners = self.groove.corners(self.radius)
        lower, apex, upper = (self._placed(complex(sign * c.real, c.imag)) for c in corners)
        below, above = (_angle(lip) + pi / 2 + turn for lip in corners[::2])
        flanks = [Segment("rim", lower, apex), Segment("rim", apex, upper)]
        return [*curves[: bool(flat)], arc(flat, below), *flanks, arc(above, pi + turn)]


def segment_area(radius: float, half_angle: float) -> float:
    return radius**2 * (half_angle - sin(2 * half_angle) / 2)


def depth_for(radius: float, lost_area: float) -> float:
    """Of the flat that takes this area from a circle."""
    angle = _bisect(lambda angle: segment_area(radius, angle) - lost_area, 0.0, pi)
    return radius * (1 - cos(angle))


def groove_for(radius: float, area: float, groove: Groove) -> Groove:
    """The groove at the height, above the centre, that leaves the wire this area."""
    if groove.neck >= 2 * radius:
        raise MeshError("the neck is not narrower than the wire.")

    def excess(height: float) -> float:
        return pi * radius**2 - replace(groove, height=height).area(radius) - area

    highest = 0.8 * sqrt(radius**2 - groove.neck**2 / 4)
    if not excess(0.0) <= 0 <= excess(highest):
        least, most = (1e6 * (area + excess(height)) for height in (0.0, highest))
        raise MeshError(f"this diameter, neck and flanks allow from {least:.1f} to {most:.1f} mm².")
    return replace(groove, height=_bisect(excess, 0.0, highest))


def _bisect(rising: Callable[[float], float], low: float, high: float) -> float:
    for _ in range(52):
        middle = (low + high) / 2
        low, high = (middle, high) if rising(middle) < 0 else (low, middle)
    return low


def _angle(point: complex) -> float:
    return atan2(point.imag, point.real)


def _touching(side: list[Curve], reach: float) -> list[Curve]:
    """The same curves, with their first `reach` of length named `contact`."""
    curves, left = [], reach
    for curve in side:
        share = left / curve.length
        # An edge of the contact that all but meets a corner is put on it.
        if left <= 0.01 * reach:
            curves.append(curve)
        elif left >= curve.length - 0.01 * reach:
            curves.append(replace(curve, name="contact"))
        else:
            curves += [replace(curve.part(0, share), name="contact"), curve.part(share, 1)]
        left -= curve.length
    return curves
