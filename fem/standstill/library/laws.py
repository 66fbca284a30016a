"""One of a contact's values against the force, and how a library's file gives it."""

import re
from dataclasses import dataclass
from math import inf, log
from typing import Annotated, Literal, Self

import numpy as np
from pydantic import Field, PlainValidator, model_validator

from fem.arrays import Array
from fem.errors import InputError
from fem.io.documents import Finite, NonNegative, Positive, Section
from fem.materials.laws import Points, rising_points
from fem.standstill.library.scatter import ContactScatter

KEYS = ("area_mm2", "thermal_resistance_K_per_W", "electrical_resistance_ohm")
AREA, THERMAL, ELECTRICAL = KEYS
NAMES = {AREA: "area", THERMAL: "thermal resistance", ELECTRICAL: "electrical resistance"}
# A library's file may give a value's basis as the first word of its source, in place of `basis`.
_LEADING_BASIS = re.compile(r"(Measured|Inferred|Assumed)\b")
# Plastic contact makes the area proportional to the force, and no law is extended more steeply.
_STEEPEST_EXPONENT = 1.0
_LEAST_FORCE_N = 1e-3


@dataclass(frozen=True)
class ForceLaw:
    """Points joined by lines or by a power law, and extended as power laws that stay positive."""

    points: Points
    source: str
    assumed: bool = False
    logarithmic: bool = False
    scatter: ContactScatter | None = None
    tested_A: tuple[float, float] | None = None
    """The least and the greatest current through a contact."""
    tested_offset_mm: float | None = None
    basis: str = ""
    """`measured`, `inferred` or `assumed`, if the library says."""
    coupling: str | None = None
    """The one that it serves, if not both."""
    as_copper: bool = False
    """Whether it is an alloy's, assumed from copper's."""
    least_N: float = 0.0
    """For plain carbon's, which is assumed from impregnated carbon's: the least force it serves."""

    @property
    def tested_N(self) -> tuple[float, float]:
        return self.points[0][0], self.points[-1][0]

    def __call__(self, force_N: float | Array) -> Array:
        if not np.all(np.isfinite(force_N) & (np.asarray(force_N) >= 0)):
            raise InputError("force_N: a contact force must be finite and not negative.")
        force = np.maximum(force_N, _LEAST_FORCE_N)
        forces, values = np.transpose(self.points)
        if self.logarithmic:
            inside = np.exp(np.interp(np.log(force), np.log(forces), np.log(values)))
        else:
            inside = np.interp(force, forces, values)
        below = np.minimum(force / forces[0], 1) ** _exponent(self.points[:2])
        above = np.maximum(force / forces[-1], 1) ** _exponent(self.points[-2:])
        return np.asarray(inside * below * above)


def _exponent(segment: Points) -> float:
    (f0, v0), (f1, v1) = segment[0], segment[-1]
    exponent = log(v1 / v0) / log(f1 / f0) if f1 > f0 and v0 and v1 else 0.0
    return max(-_STEEPEST_EXPONENT, min(exponent, _STEEPEST_EXPONENT))


class _Linear(Section):
    intercept: Finite
    slope_per_N: Finite


class _Power(Section):
    coefficient: Positive
    exponent: Annotated[Finite, Field(ge=-10, le=10)]


class GivenLaw(Section):
    points: Annotated[Points, PlainValidator(lambda rows: rising_points(rows, "N"))] = ()
    linear: _Linear | None = None
    power: _Power | None = None
    tested_N: list[Annotated[Positive, Field(ge=_LEAST_FORCE_N, le=1e6)]] | None = None
    tested_A: Positive | None = None
    least_tested_A: Positive | None = None
    tested_offset_mm: NonNegative | None = None
    source: str = ""
    basis: Literal["measured", "inferred", "assumed"] | None = None
    assumed: bool = False
    scatter: ContactScatter | None = None

    @model_validator(mode="after")
    def _check(self) -> Self:
        if sum(map(bool, (self.points, self.linear, self.power))) != 1:
            raise InputError("give exactly one of 'points', 'linear' and 'power'")
        if not (self.source.strip() or self.assumed):
            raise InputError("a library value needs its source. Add 'source', or assumed = true")
        if self.least_tested_A and not self.least_tested_A <= (self.tested_A or 0):
            raise InputError("'least_tested_A' needs a 'tested_A' that is no smaller")
        tested = self.tested_N or []
        if self.points and tested:
            raise InputError("points are their own tested range. Remove 'tested_N'")
        if not self.points and not (len(tested) == 2 and tested[0] < tested[1]):
            raise InputError("a regression needs its range. Add tested_N = [lowest, highest]")
        for force, value in self._points():
            if not (force > 0 and 0 <= value < inf and (value or self.points)):
                raise InputError(f"the law gives {value:g} at {force:g} N. Both must be positive")
        return self

    def _points(self) -> Points:
        """A regression is fixed by its values at the two ends of its range."""
        ends = self.tested_N or []
        if self.linear:
            return tuple((f, self.linear.intercept + self.linear.slope_per_N * f) for f in ends)
        if self.power:
            return tuple((f, self.power.coefficient * f**self.power.exponent) for f in ends)
        return self.points

    def law(self) -> ForceLaw:
        source = self.source.strip() or "Assumed"
        leading = _LEADING_BASIS.match(source)
        basis = "assumed" if self.assumed else self.basis or (leading[1].lower() if leading else "")
        most_A = self.tested_A
        return ForceLaw(
            self._points(),
            source,
            assumed=basis == "assumed",
            logarithmic=bool(self.power),
            scatter=self.scatter,
            tested_A=None if most_A is None else (self.least_tested_A or most_A, most_A),
            tested_offset_mm=self.tested_offset_mm,
            basis=basis,
        )
