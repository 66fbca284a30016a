"""A material property as a function of temperature in °C."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise
from math import factorial
from sys import float_info
from typing import Any

import numpy as np
from numpy.polynomial import polynomial

from fem.arrays import Array
from fem.errors import InputError

Points = tuple[tuple[float, float], ...]

ABSOLUTE_ZERO_C = -273.15
MAX_COEFFICIENTS = 12
MAX_POINTS = 2000
_FORMS = "a number, { poly = [c0, c1, ...] } or { points = [[°C, value], ...] }"


@dataclass(frozen=True)
class Property:
    """A polynomial in rising powers of °C, or points joined by lines and held past their ends."""

    poly: tuple[float, ...] = ()
    points: Points = ()

    @classmethod
    def of(cls, spec: Any) -> "Property":
        """Read a property in any of the forms that a file may give it."""
        if isinstance(spec, Mapping):
            if set(spec) == {"points"}:
                return cls.of(_list(spec["points"], "points", MAX_POINTS))
            if set(spec) != {"poly"}:
                raise InputError(f"a table here holds either 'poly' or 'points'. Give {_FORMS}")
            return cls(poly=tuple(map(_number, _list(spec["poly"], "poly", MAX_COEFFICIENTS))))
        if not isinstance(spec, list | tuple):
            return cls(poly=(_number(spec),))
        points = rising_points(spec, "°C")
        if points[0][0] < ABSOLUTE_ZERO_C:
            raise InputError(f"{points[0][0]:g} °C is below absolute zero. Correct the first point")
        return cls(points=points)

    def __call__(self, temperature_C: float | Array) -> Array:
        if self.points:
            return np.asarray(np.interp(temperature_C, *self._columns))
        value = np.full(np.shape(temperature_C), self.poly[-1], dtype=float)
        for coefficient in self.poly[-2::-1]:
            value *= temperature_C
            value += coefficient
        return value

    @cached_property
    def _columns(self) -> Array:
        return np.array(self.points, dtype=float).T.copy()

    @cached_property
    def constant(self) -> bool:
        return not any(self.poly[1:]) and len({value for _, value in self.points}) <= 1

    @cached_property
    def _constant_value(self) -> float:
        return self.points[0][1] if self.points else self.poly[0]

    @property
    def span_C(self) -> tuple[float, float] | None:
        """The temperatures that the points cover; None for a polynomial."""
        return (self.points[0][0], self.points[-1][0]) if self.points else None

    def piece(self, origin_C: float, towards_C: float) -> Array:
        """Coefficients in powers of T − origin, exact between two neighbouring break points."""
        if self.points:
            start, end = self(origin_C), self(towards_C)
            return np.array([start, (end - start) / (towards_C - origin_C)])
        derivatives = (polynomial.polyder(self.poly, n) for n in range(len(self.poly)))
        return np.array(
            [polynomial.polyval(origin_C, d) / factorial(n) for n, d in enumerate(derivatives)]
        )

    def first_non_positive(self, low_C: float, high_C: float) -> float | None:
        """The lowest temperature of the range at which the value is zero or less."""
        if self.constant:
            return None if self._constant_value > 0 else low_C
        if self(low_C) <= 0:
            return low_C
        if self.points:
            zeros = [
                t0 + (t1 - t0) * v0 / (v0 - v1)
                for (t0, v0), (t1, v1) in pairwise(self.points)
                if v0 > 0 >= v1
            ]
        else:
            # Rounding turns a double root into a nearly real pair.
            roots = polynomial.polyroots(self.poly)
            zeros = [float(z.real) for z in roots if abs(z.imag) <= 1e-7 * abs(z)]
        return min((t for t in zeros if low_C <= t <= high_C), default=None)

    def to_document(self) -> Any:
        if self.points:
            return {"points": [list(point) for point in self.points]}
        return self.poly[0] if len(self.poly) == 1 else {"poly": list(self.poly)}


def rising_points(rows: Any, unit: str) -> Points:
    """Pairs of finite numbers whose first members, in `unit`, rise strictly."""
    points = []
    for index, row in enumerate(_list(rows, "points", MAX_POINTS), start=1):
        if not isinstance(row, list | tuple) or len(row) != 2:
            raise InputError(f"point {index} is {row!r}. Write each point as [{unit}, value]")
        points.append((_number(row[0]), _number(row[1])))
    for (before, _), (after, _) in pairwise(points):
        if after <= before:
            raise InputError(
                f"{after:g} {unit} follows {before:g} {unit}. List the points in rising order"
            )
    return tuple(points)


def _list(items: Any, name: str, limit: int) -> list[Any]:
    if not isinstance(items, list | tuple) or not 1 <= len(items) <= limit:
        raise InputError(f"'{name}' must be a list of 1 to {limit} items")
    return list(items)


def _number(value: Any) -> float:
    is_number = isinstance(value, int | float) and not isinstance(value, bool)
    if not (is_number and abs(value) <= float_info.max):
        raise InputError(f"{value!r} is not a finite number. Write one, without quotes or unit")
    return float(value)
