"""The shape factors of shells that have a closed form."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import partial
from math import cosh, log, pi, sinh

import numpy as np

from fem.arrays import Array
from fem.atp.shape_factor import conduct
from meshes.generate.curves import Point
from meshes.generate.shell import Outline, ShellFace
from verification.checks.study import Family, Study


@dataclass(frozen=True)
class Ellipse:
    across: float
    up: float
    corners: tuple[Point, ...] = ()

    def reach(self, angle: Array) -> Array:
        reach: Array = 1 / np.hypot(np.cos(angle) / self.across, np.sin(angle) / self.up)
        return reach


def _shape_factor(inner: Outline, outer: Outline) -> float:
    return conduct(inner, outer).shape_factor


def _corner_constant(d: float) -> float:
    """What each corner of a frame round a square of side 2 adds to its four plane walls."""
    inner, outer = (ShellFace(a, -a, a, a) for a in (1, 1 + d))
    return _shape_factor(inner, outer) / 4 - 2 / d


def _studies() -> Iterator[Study]:
    yield Study(
        "Shape factor, annulus",
        partial(_shape_factor, Ellipse(1, 1), Ellipse(1.5, 1.5)),
        expected=2 * pi / log(1.5),
        tolerance=1e-5,
        relative=True,
        source="Radial conduction, 2π/ln(r_e/r_i)",
    )
    yield Study(
        "Shape factor, confocal ellipses",
        partial(_shape_factor, *(Ellipse(cosh(mu), sinh(mu)) for mu in (0.5, 0.8))),
        expected=2 * pi / (0.8 - 0.5),
        tolerance=1e-5,
        relative=True,
        source="Elliptic coordinates, 2π/ln((a_e + b_e)/(a_i + b_i))",
    )
    for d in (0.005, 0.2):
        yield Study(
            f"Shape factor, corner of a {1e3 * d:g} mm frame",
            partial(_corner_constant, d),
            expected=1 - 2 * log(2) / pi,
            tolerance=2e-4,
            source="The conformal map of a right-angled bend, 1 − 2 ln 2/π",
        )


FAMILY = Family(
    "shells",
    "Shape factors of insulated shells",
    "Steady conduction between two isothermal outlines, on the meshes that check the ATP's "
    "geometric mean. The annulus has radii of 1 and 1.5 m. The ellipses have semi-axes cosh μ and "
    "sinh μ, for μ = 0.5 and 0.8. The frames surround a square of side 2 m, so their corners are "
    "too far apart to affect one another.",
    _studies,
)
